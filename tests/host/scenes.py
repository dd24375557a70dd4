"""Results of every kind, which between them give each key of the JSON a value."""

import math
import random
import re

import api

MARKS = [(40 * (i // 2), 6 * (i % 2) + i % 3, 10 + i % 4) for i in range(12)]
GEOCENTRE = (4000000, 1000000, 4850000)
LOAD = [math.sin(1.7 * k) + math.cos(k * k) for k in range(48)]
GON = math.pi / 200


def values_of(enum):
    return re.findall(r"CGR_\w+", re.search(rf"enum {enum} {{(.*?)}}", api.header_text(), re.S)[1])


def options(cgr, switches=(), **settings):
    made = cgr.make("options_create")
    for name in switches:
        cgr.do("options_set_switch", made, "SWITCH_" + name, 1)
    for name, value in settings.items():
        arguments = (value, len(value)) if isinstance(value, list) else value if isinstance(value, tuple) else (value,)
        cgr.do("options_set_" + name, made, *arguments)
    return made


def time_of(epoch):
    return 2020 + epoch / 12


def listed_fields(cgr, epochs, movement, origin=(0, 0, 0), axes="AXES_EN"):
    """Monthly lists of the marks. `movement` gives None for one that was not seen."""
    noise = random.Random(1)
    for epoch in range(epochs):
        seen = {i: shift for i in range(len(MARKS)) if (shift := movement(i, epoch))}
        xyz = [sum(terms) + noise.gauss(0, 0.0005) for i in seen for terms in zip(origin, MARKS[i], seen[i])]
        field = cgr.make("field_create_blocks", 3, [f"P{i}" for i in seen], len(seen), xyz,
                         [0.0005 ** 2 * (k % 4 == 0) for k in range(9)] * len(seen))
        cgr.do("field_set_axes", field, axes)
        cgr.do("field_set_date", field, "CLOCK_YEARS", time_of(epoch))
        yield field


def series_of(cgr, fields):
    series = cgr.make("series_create")
    for field in fields:
        cgr.do("series_append", series, field)
    return series


def add_structure(cgr, series):
    cgr.do("series_set_axis", series, [0, 3, 200, 3], None, 2)
    cgr.do("series_set_quantity", series, "lean", "QUANTITY_KIND_TILT", ["P0", "P1", "P2"], 3)
    cgr.do("series_set_quantity", series, "gap", "QUANTITY_KIND_DISTANCE", ["P3", "P4"], 2)
    cgr.do("series_set_limit", series, None, "LIMIT_LENGTH", 0.01, 0.06)
    cgr.do("series_set_limit", series, "gap", "LIMIT_VALUE", 0.005, 0.01)
    return series


def eventful(mark, epoch):
    """A creep, a settling, a step, a failure, a response, a wild reading, and a mark that is lost."""
    sinking = {0: 0.001 * epoch, 1: 0.03 * (1 - math.exp(-epoch / 6)), 3: 0.02 * (epoch >= 30),
               5: 0.04 * math.log(52 / (52 - epoch)), 7: 0.005 * LOAD[epoch], 8: 0.03 * (epoch == 11)}
    return None if mark == 9 and epoch > 35 else (0, 0, -sinking.get(mark, 0))


def sliding(mark, epoch):
    """The first four marks move as one block, and the last is seen only once."""
    return None if mark == 11 and epoch else (0.02 * (mark < 4 and epoch > 0), 0, 0)


def campaign(cgr):
    return cgr.make("series_analyse", add_structure(cgr, series_of(cgr, listed_fields(cgr, 6, sliding))), None)


def monitored(cgr):
    series = add_structure(cgr, series_of(cgr, listed_fields(cgr, len(LOAD), eventful)))
    cgr.do("series_set_cause", series, "load", [time_of(k) for k in range(len(LOAD))], LOAD, len(LOAD))
    return cgr.make("series_update", series,
                    options(cgr, since=time_of(20), zero=time_of(2), reference=["P2", "P4", "P6", "P10", "P11"]))


def robots(cgr):
    """One robot, whose circle is set anew half way."""
    noise, text = random.Random(2), "time,station,target,Hz [gon],V [gon],SD\n"
    for day in range(1, 25):
        for i, mark in enumerate(MARKS):
            x, y, z = (v - at + noise.gauss(0, 0.0003) for v, at in zip(mark, (90, -50, 0.02 * (i == 3) * (day > 8))))
            text += (f"2026-01-{day:02} 10:00,S,P{i},{(math.atan2(y, x) / GON + 5 * (day > 12)) % 400:.5f},"
                     f"{math.atan2(math.hypot(x, y), z) / GON:.5f},{math.hypot(x, y, z):.4f}\n")
    settings = options(cgr, instruments=["direction=0.3mgon,zenith=0.3mgon,distance=0.5mm"])
    series = cgr.make("series_create")
    cgr.do("series_append_epochs", series, cgr.make("epochs_parse", "log", text, len(text), None, 0, settings))
    return cgr.make("series_analyse", series, settings)


def with_gap(cgr):
    """An epoch without heights is not whole, and has no frame."""
    fields = list(listed_fields(cgr, 6, sliding))
    fields[2] = cgr.make("field_create_blocks", 2, [f"P{i}" for i in range(11)], 11,
                         [v for i in range(11) for v in (MARKS[i][0] + sliding(i, 2)[0], MARKS[i][1])],
                         [0.0005 ** 2, 0, 0, 0.0005 ** 2] * 11)
    cgr.do("field_set_axes", fields[2], "AXES_EN")
    cgr.do("field_set_date", fields[2], "CLOCK_YEARS", time_of(2))
    return cgr.make("series_analyse", series_of(cgr, fields), None)


def histories(cgr):
    yield "campaign", campaign(cgr)
    yield "view of a history", cgr.make("history_identification", campaign(cgr))
    yield "monitored", monitored(cgr)
    yield "robots", robots(cgr)
    yield "gap", with_gap(cgr)
    for epochs, settings in ((2, {}), (5, {"method": "METHOD_GCT"}), (5, {})):
        yield f"list of {epochs} {settings}", cgr.make(
            "series_analyse", add_structure(cgr, series_of(cgr, listed_fields(cgr, epochs, sliding))),
            options(cgr, **settings))
        yield f"geocentric of {epochs} {settings}", cgr.make(
            "series_analyse", series_of(cgr, listed_fields(cgr, epochs, sliding, GEOCENTRE, "AXES_GEOCENTRIC")),
            options(cgr, **settings))


def connected(cgr, name, count):
    return cgr.make("connect", [cgr.make("field_read", f"{name}-{k}.gkf", None) for k in range(count)], count, None)


def hypothesis(cgr, kind, ids, values=()):
    made = cgr.make("hypothesis_create")
    cgr.do("hypothesis_add_part", made, kind, ids, len(ids), list(values) or None, len(values))
    return made


def results(cgr):
    """Each is a name, a result, and the inputs that hold some of its figures."""
    for path, switches in (("synthetic/fault-0-blunder.gkf", ("SNOOP", "DISTANCE_SCALE", "DISTANCE_OFFSET")),
                           ("synthetic/fault-0-loose-point.gkf", ("VARIANCE_COMPONENTS",)),
                           ("formats/every-type.gkf", ()), ("papers/levelling6-0.gkf", ())):
        network = cgr.make("network_read", path, None)
        yield path, cgr.make("adjust", network, options(cgr, switches)), network
    pair, five = connected(cgr, "synthetic/fault", 2), connected(cgr, "synthetic/one", 5)
    for settings in ({}, {"method": "METHOD_MODIFIED_KARLSRUHE", "reference": ["P1", "P2", "P5", "P6", "P9"]},
                     {"method": "METHOD_RATIO"}, {"smallest_movement": 1.0}):
        yield f"pair {settings}", cgr.make("identify", pair, options(cgr, **settings))
    yield "heights", cgr.make("identify", connected(cgr, "papers/levelling6", 2), None)
    yield "two terms", cgr.make("identify", five, options(cgr, profile=("PROFILE_QUADRATIC", None, 0)))
    yield "strain", cgr.make("evaluate", pair, hypothesis(cgr, "PART_STRAIN", ["P3", "P4", "P7", "P8", "P12"]), None)
    yield "one parameter", cgr.make("evaluate", pair, hypothesis(cgr, "PART_DIRECTION", ["P3"], (1, 0)), None)
    fields = list(listed_fields(cgr, 6, sliding))
    yield "model of a series", cgr.make("series_evaluate", series_of(cgr, fields),
                                        hypothesis(cgr, "PART_SHIFT", ["P0", "P1"]),
                                        options(cgr, noise="NOISE_ESTIMATED"))
    yield "design", cgr.make("design_structure", cgr.make("connect", fields[:2], 2, None),
                             add_structure(cgr, cgr.make("series_create")), options(cgr, tolerance=0.005))
    few = cgr.make("field_create_blocks", 1, ["A", "B", "C"], 3, [1, 2, 3], [1e-6, 1e-6, 1e-3])
    yield "design that confuses two marks", cgr.make("design_create", cgr.make("connect", [few, few], 2, None), None)
    planning = options(cgr, ["PLAN", "OPTIMISE"], stations=["R1", "R2", "R3"],
                       instruments=["direction=1mgon,distance=1mm"],
                       reference=["R1", "R2", "R5"], tolerance=0.004, set_up_cost=2.0)
    plan = cgr.make("field_read", "plans/dam.csv", planning)
    yield "plan", cgr.make("design_structure", cgr.make("connect", [plan, plan], 2, None), None, planning)
    yield "simulation", cgr.make("simulate", pair, options(cgr, runs=(1, 0, 40))), pair
    yield from histories(cgr)
