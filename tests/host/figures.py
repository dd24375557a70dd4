"""Every number and flag of the JSON can be had from C, with the same value.

Usage: figures.py LIBRARY. Each `_tree` function rebuilds the JSON of a result from the getters alone.
"""

import ctypes as c
import json
import math
import re
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import api  # noqa: E402
from binding import ENUMS, Library  # noqa: E402
import scenes  # noqa: E402

TEST_ROW = 9
UNTESTED = [math.nan, 0] + [math.nan] * 6 + [0]
DESCRIPTIONS = ("shift", "rigid", "strain")


def rows(values, width):
    return [values[i:i + width] for i in range(0, len(values), width)]


def parted(values, count):
    return rows(values, len(values) // count) if values else [[]] * count


def with_covariance(values, width, keys=("displacement", "covariance")):
    return dict(zip(keys, (values[:width], rows(values[width:], width))))


def test_tree(row):
    v, q, f, critical, alpha, p_value, _, _, outcome = row
    return {"v": v, "q": q, "f": f, "f_prior": v / q if q else math.nan, "critical": critical, "alpha": alpha,
            "p_value": p_value, "rejected": outcome == ENUMS["CGR_OUTCOME_REJECTED"], "testable": outcome > 0}


def made_test(name, *arguments):
    test = cgr.make(name, *arguments)
    return test_tree([cgr.test_value(test, k) for k in range(TEST_ROW - 1)] + [cgr.test_outcome(test)])


def notices_tree(notices):
    return {"notices": [{key: cgr.notices_value(notices, i, "NOTICE_" + key.upper())
                         for key in ("count", "line", "epoch", "observation")}
                        for i in range(cgr.notices_count(notices))]}


def observation_trees(a, network):
    names = {"residual": "RESIDUALS", "redundancy": "REDUNDANCIES", "w": "W", "tau": "TAU", "error": "ERRORS",
             "mdb": "MDB", "effect": "EFFECTS", "bias_to_noise": "BIAS_TO_NOISE", "deviation": "DEVIATIONS"}
    columns = {key: a.array(name) for key, name in names.items()}
    columns |= {"value": network.array("VALUES"), "line": network.array("LINES")}
    columns["type"] = [cgr.observation_type_name(int(kind)) for kind in network.array("TYPES")]
    columns["fate"] = [("left out", "used", "suspect", "rejected")[int(fate)] for fate in a.array("FATES")]
    for key, ends in zip(("from", "to", "backsight"), zip(*rows(network.array("ENDS"), 3))):
        columns[key] = [None if math.isnan(end) else cgr.network_point_id(network, int(end)) for end in ends]
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


def adjustment_tree(a, network):
    tree = {key: a.value(key.upper()) for key in ("unknowns", "defect", "redundancy", "sum_of_squares", "iterations",
                                                  "critical_w", "critical_tau")}
    tree |= notices_tree(cgr.adjustment_notices(a))
    tree |= {"observation_count": a.value("OBSERVATIONS"), "observations": observation_trees(a, network),
             "overall_test": made_test("adjustment_test", a, "ADJUSTMENT_TEST_OVERALL")}
    tree["rejected"] = [tree["observations"][int(i)] for i in a.array("REJECTED")]
    for extra in ("SCALE", "OFFSET"):
        tree["distance_" + extra.lower()] = {"estimate": a.value(extra), "deviation": a.value(extra + "_DEVIATION"),
                                             "test": made_test("adjustment_test", a, "ADJUSTMENT_TEST_" + extra)}
    tree["types"] = [{"redundancy": redundancy, "variance_factor": factor}
                     for redundancy, factor in zip(a.array("TYPE_REDUNDANCIES"), a.array("COMPONENTS"))
                     if not math.isnan(factor)]
    legs, loops = iter(a.array("LOOP_OBSERVATIONS")), a.array("LOOPS")
    tree["loops"] = [{"observations": [next(legs) for _ in range(int(count))], "length": length,
                      "misclosure": misclosure, "tolerance": tolerance, "exceeded": abs(misclosure) > tolerance}
                     for count, length, misclosure, tolerance in zip(*(loops[k::4] for k in range(4)))]
    tree["points"] = []
    for xyz, block, ellipse, ellipsoid in zip(*map(a.by_point, ("COORDINATES", "COVARIANCES", "ELLIPSES",
                                                                "ELLIPSOIDS"))):
        deviations = [math.nan if math.isnan(x) else math.sqrt(variance) for x, variance in zip(xyz, block[::4])]
        if not all(map(math.isnan, xyz)):
            tree["points"].append(dict(zip(("x", "y", "z", "sx", "sy", "sz"), xyz + deviations),
                                       ellipse=ellipse, ellipsoid=ellipsoid))
    return tree


def setup_tree(result):
    transform, axes, variance, freedom, power, noncentrality = result.array("SETUP")
    return {"transform": cgr.transform_name(int(transform)), "axes": cgr.axes_name(int(axes)),
            "dimension": result.value("DIMENSION"), "variance": "known" if math.isinf(freedom) else "estimated",
            "variance_factor": variance, "power": power, "noncentrality": noncentrality}


def frame_tree(values, d):
    return {"matrix": rows(values[:d * d], d), "translation": values[d * d:-4], "scale": values[-4],
            "rotation": values[-3:]}


def epochs_tree(result):
    d, count = result.count("DIMENSION"), result.count("EPOCHS")
    connected, epochs = rows(result.array("CONNECTED"), d), []
    for figures, frame, test in zip(*(parted(result.array(name), count)
                                      for name in ("EPOCH_FIGURES", "FRAMES", "EPOCH_TESTS"))):
        epoch = dict(zip(("time", "points", "all", "redundancy", "defect", "sum_of_squares"), figures))
        values, deviations = parted(frame, 2)
        own, connected = connected[:int(epoch["all"])], connected[int(epoch["all"]):]
        epochs.append(epoch | {"transformation": frame_tree(values, d) | {"deviations": frame_tree(deviations, d)},
                               "test": test_tree(test), "connected": [{"position": x} for x in own]})
    overall, homogeneity = map(test_tree, rows(result.array("OVERALL_TESTS"), TEST_ROW))
    return setup_tree(result) | {"epochs": epochs, "overall_test": overall, "homogeneity": homogeneity}


def noise_tree(values):
    return dict(zip(("horizontal", "vertical", "factor", "scale", "scale_deviation", "as_stated"), values))


def parts_of(hypothesis):
    """The ids of the points of each part."""
    sizes = [cgr.array("hypothesis_copy_part", hypothesis, "HYPOTHESIS_POINT_COUNT", i)[0]
             for i in range(cgr.hypothesis_part_count(hypothesis))]
    return [[cgr.hypothesis_part_point(hypothesis, i, k) for k in range(int(size))] for i, size in enumerate(sizes)]


def part_trees(model):
    widths = {"estimate": 0, "deviations": 0, "shear": 0, "dilatation": 0, "principal_strains": 2, "rotation": 2,
              "principal_directions": model.count("DIMENSION") + 1}
    parts = []
    for i, points in enumerate(parts_of(cgr.make("model_hypothesis", model))):
        arrays = {key: cgr.array("model_copy_part", model, "PART_" + key.upper(), i) for key in widths}
        parts.append({key: rows(arrays[key], width) if width else arrays[key] for key, width in widths.items()}
                     | {"points": points})
    return parts


def fit_tree(model):
    return {"parts": part_trees(model), "test": made_test("model_test", model),
            "rest": made_test("model_test_rest", model),
            "noise": noise_tree([cgr.model_noise(model, k) for k in range(6)])}


def model_tree(model):
    d, q = model.count("DIMENSION"), len(model.array("ESTIMATE"))
    tree = notices_tree(cgr.model_notices(model)) | epochs_tree(model) | fit_tree(model)
    named = {point for part in tree["parts"] for point in part["points"]}
    points = zip(model.by_point("DISPLACEMENTS"), model.by_point("DISPLACEMENT_COVARIANCES"))
    return tree | {"ratio": cgr.test_value(cgr.make("model_test", model), "TEST_RATIO"),
                   "w": (model.array("W") + [math.nan])[0], "covariance": rows(model.array("COVARIANCE"), q),
                   "mdd": model.array("MDD"), "mdd_axes": rows(model.array("MDD_AXES"), q),
                   "points": [with_covariance(vector + block, d) for i, (vector, block) in enumerate(points)
                              if cgr.model_point_id(model, i) in named]}


def removed_tree(result, test):
    pairs = result.array("REMOVED")
    values, deviations = ({"translation": own[:-4], "rotation": own[-4:-1], "scale": own[-1]}
                          for own in (pairs[::2], pairs[1::2]))
    return values | {"centre": result.array("REMOVED_CENTRE"), "deviations": deviations, "test": test}


def point_trees(result):
    """What an identification and a history both have."""
    points = []
    for position, total, vector, block, mdd, w, test, region, enu in zip(*map(result.by_point, (
            "POSITIONS", "TOTALS", "DISPLACEMENTS", "COVARIANCES", "MDD", "W", "POINT_TESTS", "CONFIDENCE", "ENU"))):
        points.append({"position": position, "total_displacement": total, "mdd": mdd, "w": w, "test": test_tree(test),
                       "confidence": with_covariance(region, len(vector), ("semi_axes", "directions"))}
                      | with_covariance(vector + block, len(vector))
                      | with_covariance(enu, 3, ("enu", "enu_covariance")))
    return points


def search_tree(found):
    """The tests of sets. A very large series has no identification, and makes none of them."""
    def test(check, index=0):
        return (made_test("identification_test", found, "IDENTIFICATION_TEST_" + check, index) if found
                else test_tree(UNTESTED))
    model = fit_tree(cgr.make("identification_model", found)) if found else {"rest": test_tree(UNTESTED)}
    model["description_tests"] = {kind: test("DESCRIPTION", "PART_" + kind.upper()) for kind in DESCRIPTIONS}
    return {"model": model, "reference_test": test("REFERENCE"), "object_test": test("OBJECTS"),
            "steps": [{"rest": test("STEP", i)} for i in range(found.count("STEPS") if found else 1)]}


def totals_of(test):
    return {"v": test["v"] if test["q"] else 0, "q": test["q"]}


def identification_tree(found):
    d, count = found.count("DIMENSION"), found.count("POINTS")
    tree = notices_tree(cgr.identification_notices(found)) | epochs_tree(found) | search_tree(found)
    tree |= {key: found.value(key.upper()) for key in ("probability", "proven", "hypotheses")}
    tree["model"] |= totals_of(tree["model"]["test"])
    tree |= {"noise": tree["model"]["noise"], "points": point_trees(found),
             "ranking": [dict(zip(("v", "q", "score"), row)) for row in rows(found.array("RANKING"), 3)],
             "removed": removed_tree(found, made_test("identification_test", found, "IDENTIFICATION_TEST_REMOVED", 0))}
    columns = {"moved": found.array("MOVED_FLAGS"), "probability": found.array("PROBABILITIES"),
               "threshold": found.array("THRESHOLDS"), "detectable": found.array("DETECTABLE")}
    tracks = rows(cgr.array("identification_copy_tracks", found), d * (d + 1))
    for i, point in enumerate(tree["points"]):
        assert len(point["displacement"]) == found.count("WIDTH")
        point |= {key: column[i] for key, column in columns.items()}
        point["track"] = [with_covariance(entry, d) for entry in tracks[i::count]]
    return tree


def event_trees(history, point):
    d, times = history.count("DIMENSION"), history.array("TIMES")
    totals = rows(cgr.array("history_copy_point", history, point, "TRACK_EVENT_TOTALS"), d * (d + 1))
    tests = rows(cgr.array("history_copy_point", history, point, "TRACK_EVENT_TESTS"), TEST_ROW)
    events = []
    for i in range(int(cgr.history_point_value(history, point, "TRACK_EVENTS"))):
        event = {name[len("CGR_EVENT_FIGURE_"):].lower(): cgr.history_event_value(history, point, i, value)
                 for name, value in ENUMS.items() if name.startswith("CGR_EVENT_FIGURE_")}
        values = cgr.array("history_copy_event", history, point, i)
        del event["cause"]
        events.append(event | with_covariance(values, math.isqrt(len(values)), ("estimate", "covariance"))
                      | {"kind": cgr.event_name(int(event["kind"])), "total": totals[i][:d],
                         "time": math.nan if math.isnan(event["epoch"]) else times[int(event["epoch"])],
                         "test": test_tree(tests[i])})
    return events


def track_arrays(history, point):
    def array(name):
        return cgr.array("history_copy_point", history, point, "TRACK_" + name)
    d, axis = history.count("DIMENSION"), array("AXIS")
    readings = zip(rows(array("READINGS"), d), rows(array("READING_COVARIANCES"), d * d))
    return ({"events": event_trees(history, point), "outliers": array("OUTLIERS"),
             "track": [with_covariance(vector + block, d) for vector, block in readings],
             "axis": {"chainage": axis[0], "offset": axis[1]} | with_covariance(axis[2:], 3),
             "passed": [{"at": row[2], "value": row[3]} for row in rows(array("PASSED"), 4)],
             "failure": dict(zip(("time", "earliest", "latest"), array("FAILURE_TIMES"))),
             "next_limit": dict(zip(("time", "earliest", "latest"), array("NEXT_TIMES")))}
            | dict(zip(("white", "correlated"), parted(array("NOISE"), 2)))
            | dict(zip(("measured", "since_previous"), parted(array("LATEST"), 2))))


def track_trees(history):
    d, tracks = history.count("DIMENSION"), []
    columns = {name[len("CGR_TRACK_"):].lower(): cgr.array("history_copy_figure", history, ENUMS[name])
               for name in scenes.values_of("cgr_track_figure")}
    blocks = zip(*map(history.by_point, ("TOTALS", "TOTAL_COVARIANCES", "VELOCITIES", "VELOCITY_COVARIANCES")))
    for i, (total, covariance, velocity, velocity_covariance) in enumerate(blocks):
        own = {key: column[i] for key, column in columns.items()}
        track = {key: own[key] for key in ("moved", "new", "probability", "detectable", "threshold", "unconfirmed",
                                           "lost", "returned", "direction")} | track_arrays(history, i)
        track |= {"id": cgr.history_point_id(history, i), "changed": own["moved"], "value": total[0],
                  "deviation": math.sqrt(covariance[0]), "total_covariance": rows(covariance, d),
                  "velocity": velocity, "velocity_covariance": rows(velocity_covariance, d),
                  "peak": {"length": own["peak"], "epoch": own["peak_epoch"]},
                  "exceeds": {"warning": own["past_warning"], "alarm": own["past_alarm"]}}
        assert cgr.history_point_index(history, track["id"]) == i
        if not math.isnan(own["next_level"]):
            track["next_limit"]["level"] = cgr.level_name(int(own["next_level"]))
        if not math.isnan(own["points"]):
            track["points"] = [cgr.history_point_word(history, i, "TRACK_WORD_POINTS", k)
                               for k in range(int(own["points"]))]
        tracks.append(track)
    assert cgr.history_point_index(history, "no such point") == len(tracks)
    return tracks


def disturbances_tree(row):
    return {"shift": row[:3], "turn": row[3], "tilt": row[4:6], "index": row[6], "constant": row[7], "scale": row[8],
            "refraction": row[9]}


def station_tree(history, station):
    def array(name):
        return cgr.array("history_copy_station", history, station, "STATION_" + name)
    tree = dict(zip(("deviations", "assumed", "drift", "drift_deviations"),
                    map(disturbances_tree, rows(array("DEVIATIONS") + array("ASSUMED") + array("DRIFTS"), 10))))
    return tree | {"position": array("POSITION"),
                   "disturbances": [disturbances_tree(row) for row in rows(array("DISTURBANCES"), 10)],
                   "jumps": [{"epoch": row[0], "sizes": disturbances_tree(row[1:])}
                             for row in rows(array("JUMPS"), 11)]}


def courses_tree(history, view, points):
    """The model of a series has one part for each moved point, and one set in its ranking."""
    tree, test = search_tree(view), test_tree(history.array("MOVED_TEST"))
    parts = [{"estimate": point["displacement"],
              "deviations": [math.sqrt(row[k]) for k, row in enumerate(point["covariance"])]}
             for point in points if point["moved"]]
    tree["model"] |= totals_of(test) | {"parts": parts, "test": test}
    return tree | {"ranking": [totals_of(test) | {"parts": parts, "score": history.value("PROBABILITY")}]}


def history_tree(history):
    found, quantities = cgr.make("history_identification", history), cgr.make("history_quantities", history)
    points = [own | track for own, track in zip(point_trees(history), track_trees(history))]
    noise = {"time_constants": history.array("TIME_CONSTANTS"), "shares": history.array("SHARES")}
    if noise["shares"]:
        tree = courses_tree(history, found, points)
    else:
        tree = identification_tree(found)
        tree["model"]["test"] = test_tree(history.array("MOVED_TEST"))
        points = [own | {"track": drawn["track"]} for own, drawn in zip(points, tree["points"])]
    tree |= notices_tree(cgr.history_notices(history)) | epochs_tree(history)
    tree |= {key: history.value(key.upper()) for key in ("probability", "proven", "hypotheses")}
    assert history.count("QUANTITIES") == (quantities.count("POINTS") if quantities else 0)
    return tree | {
        "noise": noise | noise_tree(history.array("NOISE")), "zero_epoch": history.value("ZERO"), "points": points,
        "removed": removed_tree(history, test_tree(history.array("REMOVED_TEST"))),
        "quantities": track_trees(quantities) if quantities else [],
        "stations": [station_tree(history, i) for i in range(history.count("STATIONS"))],
        "blocks": [{key: cgr.array("history_copy_block", history, i, "BLOCK_" + key.upper())
                    for key in ("estimate", "deviations")} for i in range(history.count("BLOCKS"))]}


def plan_tree(design):
    if math.isnan(design.value("COST")):
        return {}
    network = cgr.make("design_network", design)

    def name(point):
        return None if math.isnan(point) else cgr.network_point_id(network, int(point))
    plan = {key: design.value(key.upper()) for key in ("cost", "full_cost", "set_ups", "least_redundancy")}
    plan["sights"] = [dict(zip(("from", "to", "backsight"), map(name, row))) for row in rows(design.array("SIGHTS"), 3)]
    remedies = [{"kind": cgr.remedy_name(int(row[0])), "largest_mdd": row[1], "failing": row[2], "position": row[3:6],
                 "point": name(row[6])} for row in rows(design.array("REMEDIES"), 7)]
    return {"plan": plan, "remedies": remedies, "rounds_needed": design.value("ROUNDS")}


def design_tree(design):
    d = design.count("DIMENSION")
    points = [dict(zip(("mdd", "mdd_by_direction", "step_mdd"), row), mdd_axes=rows(row[3], d), power=row[4][0])
              for row in zip(*map(design.by_point, ("MDD", "MDD_BY_DIRECTION", "STEP_MDD", "MDD_AXES", "POWER")))]
    assert len(points[0]["step_mdd"]) == design.count("DIRECTIONS")
    tree = {key: design.value(key.upper()) for key in ("largest_mdd", "displacement_circle", "tolerance_met")}
    for point, reference in zip(points, design.array("REFERENCES")):
        point["reference"] = reference
    return tree | plan_tree(design) | setup_tree(design) | notices_tree(cgr.design_notices(design)) | {
        "points": points, "weakest_direction": points[design.count("WEAKEST_POINT")]["mdd_axes"][0],
        "quantities": [{"mdd": design.array("QUANTITY_MDD")[i]} for i in range(design.count("QUANTITIES"))],
        "confusions": [{"correlation": row[2]} for row in rows(design.array("CONFUSIONS"), 3)]}


def simulation_tree(simulation, connection):
    tree = {key: simulation.value(key.upper()) for key in ("runs", "rms_error", "mean_probability")}
    for outcome in ("success", "overfit", "underfit"):
        tree[outcome + "_rate"] = simulation.value(outcome.upper())
        tree[outcome + "_error"] = simulation.value(outcome.upper() + "_ERROR")
    return tree | notices_tree(cgr.connection_notices(connection)) | {
        "lengths": [simulation.value("SHORTEST"), simulation.value("LONGEST")],
        "sums": cgr.array("simulation_copy_sums", simulation)}


def levels_tree(q, redundancy, f, alpha, power):
    def number(name, *arguments):
        value = c.c_double()
        cgr.do(name, *arguments, c.byref(value))
        return value.value
    noncentrality = number("levels_noncentrality", redundancy, f, alpha, power)
    critical = number("levels_critical", q, f, noncentrality, power)
    return {"q": q, "power": power, "noncentrality": noncentrality, "critical": critical,
            "alpha": number("levels_tail", q, f, 0, critical)}


def differences(written, got, path, compared):
    """Words need no counterpart. `compared` collects the keys under which a figure was found equal."""
    if isinstance(written, dict):
        for key, value in written.items():
            yield from differences(value, (got or {}).get(key), path + [key], compared)
    elif isinstance(written, list):
        if got is not None and len(got) != len(written):
            yield f"{path} has {len(written)} items, and {len(got)} in C"
        for i, value in enumerate(written):
            yield from differences(value, got[i] if got and i < len(got) else None, path + [i], compared)
    elif written is None:
        if isinstance(got, (dict, list)):
            yield from differences(dict.fromkeys(got) if isinstance(got, dict) else [None] * len(got), got, path,
                                   compared)
        elif isinstance(got, (int, float)) and math.isfinite(got):
            yield f"{path} is null, and {got} in C"
    elif isinstance(written, str):
        if got not in (None, written):
            yield f"{path} is {written}, and {got} in C"
    elif got is None:
        yield f"{path} has no counterpart in C"
    elif abs(written - got) <= 1e-13 * abs(written):
        compared.update(path)
    else:
        yield f"{path} is {written}, and {got} in C"


def reported(name, *arguments):
    written = json.loads(cgr.text_string(cgr.make(name + "_report", *arguments, "FORMAT_JSON")))
    del written["schema"]  # of the document, and no result
    return written


def written_keys():
    """Those that the writers name, but for words and their lists."""
    text = "".join(path.read_text() for path in (api.ROOT / "lib/report").glob("*/*.c") if path.name != "geojson.c")
    named = re.findall(r'cgri_json_(?:number|bool|vector|matrix|test|open)\(\s*&?j,\s*"(\w+)"', text)
    return set(named + re.findall(r'write_forecast\(j, p, h, "(\w+)"', text)) - {"schema", "warnings", "sights"}


class Figures(unittest.TestCase):
    def test_every_figure_of_every_result_is_the_same_in_c(self):
        compared = set()
        trees = {"adjustment": adjustment_tree, "model": model_tree, "identification": identification_tree,
                 "history": history_tree, "design": design_tree, "simulation": simulation_tree}
        for name, result, *sources in scenes.results(cgr):
            with self.subTest(name):
                got = trees[result.kind](result, *sources)
                self.assertEqual(list(differences(reported(result.kind, result), got, [], compared))[:9], [])
        self.assertEqual(written_keys() - compared, set(), "no scene gives these keys a value")

    def test_the_levels_are_those_of_the_distributions(self):
        options = scenes.options(cgr, alpha=0.01, power=0.8)
        self.assertEqual(list(differences(reported("levels", 2, 12, 30, options), levels_tree(2, 12, 30, 0.01, 0.8),
                                          [], set())), [])

    def test_the_view_of_a_history_has_its_totals(self):
        history = scenes.campaign(cgr)
        view = cgr.make("history_identification", history)
        for array in ("TOTALS", "TOTAL_COVARIANCES"):
            self.assertEqual(view.array(array), history.array(array))

    def test_the_comparison_notices_each_kind_of_fault(self):
        for written, got in ((1.0, None), (True, None), (1.0, math.nan), (1.0, 1.000001), (None, 1.0), (False, 1.0),
                             ([1.0], [1.0, 2.0]), ([{"a": 1.0}], None), (None, {"a": 1.0}), ("a", "b")):
            self.assertTrue(list(differences({"key": written}, {"key": got}, [], set())), (written, got))


if __name__ == "__main__":
    cgr = Library(sys.argv.pop(1))
    unittest.main()
