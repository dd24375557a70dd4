"""Simulated surveys whose noise is not what they state.

Movements run from the faint to the plain, so that the answers have every degree of certainty.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
Random = np.random.Generator
STATED = 1e-3


@dataclass
class Case:
    files: dict[str, str]
    arguments: list[str]
    lengths: Array  # of the true movements of P1, P2 and so on


@dataclass
class Noise:
    errors: Array  # by epoch, point and axis, in stated deviations
    digit: float = 1e-5


def normal(rng: Random, places: Array, epochs: int) -> Noise:
    return Noise(rng.normal(size=(epochs, *places.shape)))


def flattering(rng: Random, places: Array, epochs: int) -> Noise:
    return Noise(normal(rng, places, epochs).errors * rng.uniform(1.5, 3))


def heavy_tails(rng: Random, places: Array, epochs: int) -> Noise:
    """Student's t on four degrees of freedom, scaled to the stated variance."""
    return Noise(normal(rng, places, epochs).errors / np.sqrt(rng.chisquare(4, (epochs, len(places), 1)) / 2))


def growing(rng: Random, places: Array, epochs: int) -> Noise:
    """As stated at one edge of the site, and two to four times that at the other."""
    across = (places[:, 0] - places[:, 0].min()) / np.ptp(places[:, 0])
    return Noise(normal(rng, places, epochs).errors * (1 + rng.uniform(1, 3) * across)[:, None])


def rounded(rng: Random, places: Array, epochs: int) -> Noise:
    """Rounded to two, five or ten stated deviations."""
    return Noise(normal(rng, places, epochs).errors, STATED * rng.choice([2, 5, 10]))


def table(seen: Array, digit: float) -> str:
    axes = {1: "z", 2: "x,y", 3: "x,y,z"}[seen.shape[2]]
    rows = (f"P{point + 1},{np.datetime64('2020-01-15') + 100 * epoch},"
            + "".join(f"{value:.5f}," for value in digit * np.round(seen[epoch, point] / digit)) + f"{STATED}\n"
            for epoch, point in np.ndindex(seen.shape[:2]))
    return f"id,date,{axes},sigma\n" + "".join(rows)


def draw(rng: Random, flaw: Callable[[Random, Array, int], Noise], epochs: int) -> Case:
    """Up to four of 10 to 40 points step or creep, by 2 to 20 times the actual noise."""
    count, dimension, moved = int(rng.integers(10, 41)), int(rng.integers(1, 4)), int(rng.integers(0, 5))
    places = rng.uniform(100, 500, (count, dimension))
    noise = flaw(rng, places, epochs)
    actual = np.hypot(STATED * noise.errors.std(), noise.digit / np.sqrt(12))
    lengths, seen = np.zeros(count), places + STATED * noise.errors
    lengths[:moved] = actual * np.exp(rng.uniform(np.log(2), np.log(20), moved))
    for point in range(moved):
        heading = rng.normal(size=dimension)
        course = np.linspace(0, 1, epochs) if rng.random() < 0.5 else np.arange(epochs) >= rng.integers(1, epochs)
        seen[:, point] += np.array(course, float)[:, None] * heading * lengths[point] / np.linalg.norm(heading)
    return Case({"list.csv": table(seen, noise.digit)}, ["list.csv"], lengths)


def network(rng: Random, places: Array, sights: Array) -> str:
    """Directions of 0.3 mgon and distances of 1 mm."""
    lines = [f'<point id="P{i + 1}" x="{x:.2f}" y="{y:.2f}" adj="XY"/>' for i, (x, y) in enumerate(places)]
    for station, targets in enumerate(sights):
        lines.append(f'<obs from="P{station + 1}">')
        for target in targets:
            north, east = places[target] - places[station]
            direction = (np.arctan2(east, north) * 200 / np.pi + rng.normal(0, 3e-4)) % 400
            distance = np.hypot(north, east) + rng.normal(0, STATED)
            lines += [f'<direction to="P{target + 1}" val="{direction:.6f}" stdev="3"/>',
                      f'<distance to="P{target + 1}" val="{distance:.5f}" stdev="1"/>']
        lines.append("</obs>")
    return ('<gama-local><network><parameters sigma-apr="1"/><points-observations>\n' + "\n".join(lines)
            + "\n</points-observations></network></gama-local>\n")


def centring(rng: Random) -> Case:
    """A grid of 36 marks that are centred with an unstated error of 0.2 to 0.6 mm. Up to four move by 2 to 6 mm."""
    places = 100.0 * np.array(list(np.ndindex(6, 6))) + rng.uniform(-25, 25, (36, 2))
    places = rng.permutation(places)
    sights = np.argsort(np.linalg.norm(places - places[:, None], axis=2))[:, 1:9]
    lengths, headings = rng.uniform(2e-3, 6e-3, 36) * (np.arange(36) < rng.integers(5)), rng.uniform(0, 2 * np.pi, 36)
    shifts, error = lengths[:, None] * np.c_[np.cos(headings), np.sin(headings)], rng.uniform(2e-4, 6e-4)
    files = {name: network(rng, places + moved * shifts + rng.normal(0, error, places.shape), sights)
             for moved, name in enumerate(["a.gkf", "b.gkf"])}
    return Case(files, list(files), lengths)


def of_pairs(flaw: Callable[[Random, Array, int], Noise]) -> Callable[[Random], Case]:
    return lambda rng: draw(rng, flaw, 2)


def of_campaigns(flaw: Callable[[Random, Array, int], Noise]) -> Callable[[Random], Case]:
    return lambda rng: draw(rng, flaw, int(rng.integers(3, 14)))


FLAWS = {f"{kind}-{flaw.__name__.replace('_', '-')}": make(flaw)
         for kind, make in [("two", of_pairs), ("several", of_campaigns)]
         for flaw in [normal, flattering, heavy_tails, growing, rounded]} | {"two-centring": centring}
