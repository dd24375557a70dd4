"""Calls every public function with good arguments, and then with each one spoiled in turn.

Usage: arguments.py LIBRARY. The calls run in a child process, whose output must be one line.
"""

import ctypes as c
import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import api  # noqa: E402

ENUMS = api.enumerators()
HUGE = 2**64 - 1
LIST = b"id,z,sz\nA,1,0.001\nB,2,0.001\n"
CYCLE = b"station,target,Hz [gon],V [gon],SD\nS,A,0,100,50\n"
BLOCK = b"id,cycle,x,y,s\n" + "".join(f"{i},{k},{9 * i + 0.05 * k * (i < 3)},{i * i},0.001\n"
                                      for k in range(2) for i in range(9)).encode()
POINTS = b"""<gama-local><network><points-observations><point id="A" x="0" y="0"/><point id="B" x="0" y="9"/>
</points-observations></network></gama-local>"""
LIMITS = b"point,warning,alarm\n1,0.1,0.2\n"
SAVED = Path("formats/version-1.series")

# Arguments that may be NULL, sizes that may be 0 or huge, and numbers that may be infinite.
NULLABLE = {"user", "callback", "length", "xy", "z", "targets", "matrix_path", "word", "title"}
ANY_SIZE = {"capacity", "nearest", "nodes", "seed", "bytes", "index", "redundancy"}
NONEMPTY = {"cgr_field_create", "cgr_field_create_normals", "cgr_options_set",
            "cgr_connect", "cgr_hypothesis_add_part", "cgr_network_correlate", "cgr_model_power",
            "cgr_simulation_merge", "cgr_options_set_directions", "cgr_options_set_runs"}


def doubles(*values):
    return (c.c_double * len(values))(*values)


def strings(*words):
    return (c.c_char_p * len(words))(*words)


class Caller:
    def __init__(self, path, folder):
        self.library = c.CDLL(path)
        self.functions = {function.name: function for function in api.functions()}
        self.handles = {}
        self.folder = folder
        self.generator = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_void_p)(lambda user, hypothesis: 0)

    def call(self, function, arguments):
        raw = getattr(self.library, function.name)
        kinds = {"double": c.c_double, "size_t": c.c_size_t}
        raw.argtypes = [c.c_void_p if "*" in kind or name in ("callback", "generator") else kinds.get(kind, c.c_int)
                        for kind, name in function.parameters]
        raw.restype = c.c_void_p if "*" in function.returns else kinds.get(function.returns, c.c_int)
        return raw(*arguments.values())

    def message(self):
        return c.string_at(self.call(self.functions["cgr_context_message"], {"context": self.handles["cgr_context"]}))

    def make(self, name, **given):
        function = self.functions[name]
        arguments = self.good_arguments(function) | given
        assert self.call(function, arguments) == 0, name
        made = list(arguments.values())[-1][0]
        self.handles[function.parameters[-1][0].split()[0]] = made
        return made

    def make_robots(self):
        """Their handles go by other names than those of their types."""
        plain = dict(self.handles)
        self.handles["robot options"] = options = self.make("cgr_options_create")
        self.do("cgr_options_set_instruments", descriptions=strings(b"direction=1mgon,zenith=1mgon,distance=1mm"))
        self.handles["cycle"] = self.make("cgr_network_parse", bytes=CYCLE, size=len(CYCLE), options=options)
        self.do("cgr_options_set_reading", which=ENUMS["CGR_READING_AIR"], word=b"658nm,12C,1013.25hPa,60%")
        series = self.make("cgr_series_create")
        for time in range(3):
            self.do("cgr_series_append_cycle", time=time)
        self.handles["robots"] = self.make("cgr_series_analyse", series=series)
        self.handles |= plain

    def make_blocks(self):
        plain = dict(self.handles)
        epochs = self.make("cgr_epochs_parse", bytes=BLOCK, size=len(BLOCK))
        series = self.make("cgr_series_create")
        self.do("cgr_series_append_epochs", epochs=epochs)
        self.handles["blocks"] = self.make("cgr_series_analyse", series=series)
        self.handles |= plain

    def make_plan(self):
        plain = dict(self.handles)
        self.handles["planning"] = options = self.make("cgr_options_create")
        self.do("cgr_options_set_instruments", descriptions=strings(b"levelling=1mm"))
        self.do("cgr_options_set_stations", ids=strings(b"*"))
        self.do("cgr_options_set_switch", which=ENUMS["CGR_SWITCH_PLAN"], on=1)
        self.handles["points"] = self.make("cgr_network_parse", bytes=POINTS, size=len(POINTS))
        self.make("cgr_field_read", path=b"plans/dam.csv", options=options)
        self.make("cgr_connect")
        self.handles["plan"] = self.make("cgr_design_create")
        self.handles |= plain

    def do(self, name, **given):
        assert self.call(self.functions[name], self.good_arguments(self.functions[name]) | given) == 0, name

    def make_handles(self):
        self.make("cgr_context_create")
        self.handles["few runs"] = self.make("cgr_options_create")
        self.do("cgr_options_set_runs", options=self.handles["few runs"], count=10)
        self.make("cgr_options_create")
        self.make("cgr_epochs_read")
        self.make("cgr_files_create")
        self.do("cgr_files_read")
        moving = [self.make("cgr_field_read", path=f"papers/gnss-{epoch}.gkf".encode()) for epoch in (0, 1)]
        self.make("cgr_field_read")
        self.handles["spare"] = self.make("cgr_network_create")
        self.make("cgr_network_read", path=b"synthetic/one-0.gkf")
        self.make("cgr_adjust")
        self.make("cgr_connect")
        self.make("cgr_enumerator_create")
        self.make("cgr_enumerator_next")
        for name in ("cgr_evaluate", "cgr_identify", "cgr_design_create", "cgr_simulate", "cgr_model_test",
                     "cgr_field_write"):
            self.make(name)
        self.make_robots()
        self.make_blocks()
        self.make_plan()
        self.make("cgr_series_create")
        append = self.functions["cgr_series_append"]
        for field in moving:
            self.call(append, self.good_arguments(append) | {"field": field})
        self.handles["untouched"] = self.handles["cgr_series"]
        self.make("cgr_series_analyse")
        self.handles["with steps"] = self.make("cgr_series_create")
        for time in range(9):
            self.do("cgr_series_add_step", time=time)
        self.make("cgr_series_create")
        context = {"context": self.handles["cgr_context"]}
        self.handles["cgr_notices"] = self.call(self.functions["cgr_context_notices"], context)

    def good_value(self, function, kind, name):
        handle = kind.replace("const ", "").rstrip(" *")
        if kind.endswith("**"):
            return (c.c_void_p * 1)(1)
        if kind == "cgr_field *const *":
            return (c.c_void_p * 2)(self.handles["cgr_field"], self.handles["cgr_field"])
        if kind == "cgr_network *const *":
            return (c.c_void_p * 2)(self.handles["cgr_network"], self.handles["cgr_network"])
        if kind == "const cgr_options *" and function.returns == "cgr_status":
            return None
        if handle in self.handles:
            return self.handles[handle]
        by_kind = {"double *": (c.c_double * 9999)(), "size_t *": (c.c_size_t * 1)(), "const double *": doubles(1),
                   "const char *const *": strings(b"1"), "double": 0.5, "size_t": 1, "const void *": LIST,
                   "const cgr_part_kind *": (c.c_int * 1)(), "cgr_generator": c.cast(self.generator, c.c_void_p)}
        by_name = {"path": b"papers/gnss-0.gkf", "capacity": 9999, "size": len(LIST), "matrix_size": 0, "q": 2, "f": 9,
                   "matrix": None, "matrix_path": None, "index": 0, "place": 0, "step": 0, "epoch": 0, "value_count": 0,
                   "user": None, "callback": None, "xy": doubles(1, 2), "alpha": 0.05, "axes": 1, "first": 0}
        if name in by_name and not (name == "length" or kind == "double *"):
            return by_name[name]
        return name.encode() if kind == "const char *" else by_kind.get(kind, 0)

    def good_arguments(self, function):
        special = {
            "cgr_air_correction": {"options": self.handles.get("robot options"), "pressure": 1000},
            "cgr_series_append_cycle": {"network": self.handles.get("cycle")},
            "cgr_history_copy_station": {"history": self.handles.get("robots"), "station": 0},
            "cgr_date_convert": {"value": 2026},
            "cgr_field_set_date": {"value": 2026},
            "cgr_connect": {"count": 2},
            "cgr_context_set_memory_limit": {"bytes": 10**10},
            "cgr_field_change_datum": {"targets": doubles(1, 2)},
            "cgr_field_create_normals": {"row_starts": (c.c_size_t * 2)(0, 1), "columns": (c.c_size_t * 1)(0)},
            "cgr_options_set": {"values": doubles(0.01), "words": None},
            "cgr_field_set_freedoms": {"freedoms": ENUMS["CGR_FREEDOM_SHIFT"]},
            "cgr_adjustment_field": {"ids": strings(b"101")},
            "cgr_hypothesis_add_part": {"kind": ENUMS["CGR_PART_WEIGHTED"], "value_count": 1},
            "cgr_hypothesis_set_profile": {"profile": ENUMS["CGR_PROFILE_STEP"], "value_count": 1},
            "cgr_options_set_profile": {"profile": ENUMS["CGR_PROFILE_STEP"], "value_count": 1},
            "cgr_model_power": {"deformation": doubles(0.01, 0), "count": 2},
            "cgr_network_parse": {"bytes": b"<gama-local/>", "size": 13},
            "cgr_network_add_observations": {"network": self.handles.get("spare"), "types": (c.c_int * 1)(),
                                             "to": strings(b"2"), "backsights": None, "deviations": None,
                                             "heights": None, "lengths": None},
            "cgr_network_set_heights": {"index": 1},
            "cgr_notices_report": {"format": ENUMS["CGR_FORMAT_JSON"]},
            "cgr_options_set_reading": {"word": b"id,z"},
            "cgr_options_set_instruments": {"descriptions": strings(b"direction=1mgon")},
            "cgr_series_add_step": {"point_id": None},
            "cgr_series_analyse": {"series": self.handles.get("untouched")},
            "cgr_series_evaluate": {"series": self.handles.get("untouched")},
            "cgr_history_copy_event": {"point": 6},
            "cgr_options_set_geoid": {"value": 1e-5},
            "cgr_series_drop": {"count": 0},
            "cgr_series_update": {"series": self.handles.get("untouched")},
            "cgr_series_copy": {"series": self.handles.get("untouched")},
            "cgr_series_field": {"series": self.handles.get("untouched")},
            "cgr_series_remove": {"series": self.handles.get("with steps"), "item": ENUMS["CGR_ITEM_STEP"]},
            "cgr_series_thin": {"most": 8},
            "cgr_series_load": {"path": bytes(SAVED)},
            "cgr_series_restore": {"bytes": SAVED.read_bytes(), "size": SAVED.stat().st_size},
            "cgr_series_parse": {"bytes": LIMITS, "size": len(LIMITS), "which": ENUMS["CGR_TABLE_LIMITS"]},
            "cgr_series_read": {"path": b"tables/limits.csv", "which": ENUMS["CGR_TABLE_LIMITS"]},
            "cgr_series_set_limit": {"point_id": None},
            "cgr_series_set_signed_limit": {"point_id": None, "limit": ENUMS["CGR_LIMIT_UP"], "sign": 1},
            "cgr_series_set_axis": {"vertices": doubles(1, 2), "chainages": None},
            "cgr_series_set_quantity": {"point_ids": strings(b"1", b"2"), "count": 2},
            "cgr_history_copy_block": {"history": self.handles.get("blocks"), "block": 0},
            "cgr_design_structure": {"series": None},
            "cgr_design_network": {"design": self.handles.get("plan")},
            "cgr_network_sights": {"points": self.handles.get("points"), "options": self.handles.get("planning")},
            "cgr_series_set_known": {"hypothesis": self.handles.get("cgr_hypothesis")},
            "cgr_text_check_target": {"path": f"{self.folder}/saved".encode()},
            "cgr_quantity_parse": {"words": b"2mm"},
            "cgr_simulate": {"options": self.handles.get("few runs")},
            "cgr_simulation_merge": {"sums": doubles(*[0] * 7), "count": 7},
            "cgr_text_save": {"path": f"{self.folder}/saved".encode()},
        }
        good = {name: self.good_value(function, kind, name) for kind, name in function.parameters}
        return good | special.get(function.name, {})

    def spoiled(self, function, good):
        for kind, name in function.parameters:
            optional = name in NULLABLE and kind != "double" or kind == "const cgr_options *"
            if ("*" in kind or kind == "cgr_generator") and not optional and good[name] is not None:
                if not (name == "values" and kind == "double *"):
                    yield name, None
            for bad in (math.nan, math.inf, -math.inf):
                if kind == "double" and not (name == "f" and bad > 0):
                    yield name, bad
                if kind == "const double *" and good[name] is not None:
                    yield name, doubles(bad, *list(good[name])[1:])
            if kind == "size_t" and name not in ANY_SIZE:
                yield name, HUGE
            if name == "count" and kind == "size_t" and function.name in NONEMPTY:
                yield name, 0
            if kind == "const char *const *" and good[name] is not None:
                yield from ((name, strings(None)), (name, strings(b"")))
            if kind.startswith("cgr_") and "*" not in kind and name not in ("callback", "generator"):
                yield from ((name, -1), (name, 999))

    def check_failing(self, function):
        for name, bad in list(self.spoiled(function, self.good_arguments(function))):
            arguments = self.good_arguments(function) | {name: bad}
            assert self.call(function, arguments) != 0, f"{function.name} took {name} = {bad}"
            kind, last = function.parameters[-1]
            assert not kind.endswith("**") or name == last or not arguments[last][0], f"{function.name} left a handle"
        assert self.call(function, self.good_arguments(function)) == 0, f"{function.name}: {self.message()}"

    def check_plain(self, function):
        """A function without a status takes NULL and any index."""
        good = self.good_arguments(function)
        nothing = self.call(function, {name: None if "*" in kind else 0 for kind, name in function.parameters})
        takes_handle = any("*" in kind for kind, _ in function.parameters)
        assert function.returns == "void" or not takes_handle or not nothing or math.isnan(nothing), function.name
        for kind, name in function.parameters:
            if "*" not in kind:
                answer = self.call(function, good | {name: HUGE if kind == "size_t" else 999})
                assert not answer or math.isnan(answer), f"{function.name} took {name}"


def run_calls(path):
    with tempfile.TemporaryDirectory() as folder:
        caller = Caller(path, folder)
        caller.make_handles()
        for function in sorted(caller.functions.values(), key=lambda f: f.name.startswith("cgr_hypothesis")):
            (caller.check_failing if function.returns == "cgr_status" else caller.check_plain)(function)
    print(f"reached the end after {len(caller.functions)} functions")


class Arguments(unittest.TestCase):
    def test_bad_arguments_give_errors_and_nothing_is_printed(self):
        done = subprocess.run([sys.executable, __file__, LIBRARY, "calls"], capture_output=True, text=True)
        self.assertEqual(done.stderr, "")
        self.assertEqual(done.stdout, f"reached the end after {len(api.functions())} functions\n")


if __name__ == "__main__":
    LIBRARY = sys.argv[1]
    if sys.argv[2:]:
        run_calls(LIBRARY)
    else:
        unittest.main(argv=sys.argv[:1])
