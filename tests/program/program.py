"""The program as a user meets it. Usage, in tests/data: program.py PROGRAM"""

import csv
import io
import json
import os
import re
import select
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
import xml.etree.ElementTree as xml
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GNSS = "papers/gnss-0.gkf papers/gnss-1.gkf"
SERIES = " ".join(f"synthetic/one-{epoch}.gkf" for epoch in range(5)) + " --idealisation 0.0005"
INSTRUMENT = "--instrument direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm"
JOBS = [
    "adjust synthetic/fault-0-blunder.gkf --snoop --variance-components --distance-offset",
    "adjust synthetic/one-0.gkf --free --refraction 0.1",
    "adjust papers/levelling6-0.gkf --solver dense",
    "adjust instruments/stations.gsi --with tables/loop.csv " + INSTRUMENT,
    "analyse tables/campaign-rounds.csv tables/campaign-levelling.csv " + INSTRUMENT,
    f"analyse {GNSS} --reference 1,2,3,4 --method modified-karlsruhe",
    f"analyze {SERIES} --times 0,1,2,3,5 --threads 2",
    "analyse tables/heights-0.csv tables/heights-1.csv --method ratio --neighbours 2",
    "test synthetic/fault-0.gkf synthetic/fault-1.gkf --strain P3,P4,P7,P8 --along P12=1,1 --rigid P1,P2",
    f"test {SERIES} --shift 101@linear --weighted 102,103=1,2@step:2 --known 104@periodic:3",
    f"analyse {ROOT}/doc/examples/rounds.csv --instrument direction=0.3mgon,zenith=0.3mgon,distance=0.5mm"
    " --limit 4mm,8mm --since 2026-04-25",
    f"analyse {ROOT}/doc/examples/track.csv --quantities {ROOT}/doc/examples/track-quantities.csv --zero 2026-05-02"
    " --limits-on readings",
    "design synthetic/fault-0.gkf --tolerance 0.002 --directions 4",
    "design papers/levelling12-plan.gkf --epochs 4",
    f"design plans/dam.csv {INSTRUMENT} --stations R1,R2,R3 --tolerance 4mm --optimise --reference R1,R2,R5",
    f"design plans/blank-values.csv {INSTRUMENT} --tolerance 9cm --optimise --budget 900",
    "simulate papers/levelling12-plan.gkf --runs 20 --moved 1..3 --length 0.002..0.02 --heading same",
    "levels --alpha0 0.001 --power 0.8 --q 3",
]


def run(arguments, status=0, folder=None):
    done = subprocess.run([*COMMAND, *shlex.split(arguments)], capture_output=True, encoding="utf-8", cwd=folder)
    assert done.returncode == status, f"{arguments}: exit {done.returncode}: {done.stderr}"
    return done


def result(arguments):
    def refuse(word):
        raise ValueError(word)

    return json.loads(run(arguments + " --json -").stdout, parse_constant=refuse)


def keys_of(node):
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else []
    return set(node if isinstance(node, dict) else []).union(*map(keys_of, children))


def settings_as_options(job):
    table = run(f"{job} --html -").stdout.partition("<h2>Settings</h2>")[2].partition("</table>")[0]
    rows = re.findall("<td>(.*?)</td><td>(.*?)</td>", table)
    return " ".join(f"--{name} {value}" for name, value in rows)


class Program(unittest.TestCase):
    def test_every_output_of_every_verb_is_well_formed(self):
        for job in JOBS:
            self.assertEqual(result(job)["schema"], 1)
            page = run(job + " --html -").stdout
            self.assertNotRegex(run(job).stdout + page, r"\b(nan|inf)\b|\(null\)")
            rows = list(csv.reader(io.StringIO(run(job + " --csv -").stdout)))
            self.assertEqual({len(row) for row in rows[1:]}, {len(rows[0])})
            self.assertNotRegex(page, "src=|href=|url[(]")
            if job.split()[0] not in ("simulate", "levels"):
                self.assertTrue(xml.fromstring(run(job + " --svg -").stdout).tag.endswith("svg"))

    def test_every_json_key_is_documented(self):
        documented = set(re.findall(r"\w+", " ".join(re.findall("`(.*?)`", (ROOT / "doc/output.md").read_text()))))
        for job in JOBS:
            self.assertEqual(keys_of(result(job)) - documented, set(), job)

    def test_the_published_displacements_of_the_gnss_example(self):
        found = result(f"analyse {GNSS} --reference 1,2,3,4")
        self.assertEqual(found["moved"], ["6", "7"])
        for got, wanted in zip(found["points"][6]["displacement"], [-0.01968, -0.02811]):
            self.assertAlmostEqual(got, wanted, delta=1e-4)
        features = json.loads(run(f"analyse {GNSS} --reference 1,2,3,4 --geojson -").stdout)["features"]
        self.assertAlmostEqual(features[6]["properties"]["east"], -0.02811, delta=1e-4)

    def test_quantities_count_in_the_exit_status(self):
        track = f"analyse {ROOT}/doc/examples/track.csv --quantities {ROOT}/doc/examples/track-quantities.csv"
        run(f"{track} --fail-at alarm", 3)
        run(f"{track} --fail-at alarm --fail-if-moved --zero 2026-05-06")
        untested = run(f"{track} --fail-at alarm --exclude R1,R2,R3,R4,R5,R6", 4)
        self.assertIn("not held against their limits", untested.stdout)

    def test_exit_statuses(self):
        run(f"analyse {GNSS} --fail-if-moved", 3)
        run(f"test {GNSS} --move 5 --reference 1 --fail-if-moved", 2)
        run(f"test {GNSS} --move 7 --fail-if-moved", 3)
        run("analyse papers/gnss-0.gkf papers/gnss-0.gkf --fail-if-moved")
        run(f"analyse {GNSS} --smallest 10cm --fail-if-moved")
        run(f"analyse {GNSS} --exclude 3,4,5,6,7,8,9 --transform similarity --fail-if-moved", 4)
        self.assertRegex(run("adjust bad/cut-short.gkf", 1).stderr, "^bad/cut-short.gkf:37: ")
        self.assertIn("two or more", run("analyse papers/gnss-0.gkf", 1).stderr)
        for wrong in ["", "measure", "adjust", "adjust a b", "adjust a --method gct", "analyse a b --alpha 0,05",
                      "analyse a b --alpha", "analyse a b --method best", "analyse a b --method subsets", "test a b",
                      "analyse a b --snoop=1", "analyse a b --json - --csv -", "simulate a --moved 3..1", "analyse -x",
                      "analyse --covariance m a b", "test a b --move A --time step", "levels --q 0",
                      "adjust papers/gnss-0.gkf --csv ./papers/gnss-0.gkf"]:
            self.assertEqual(run(wrong, 2).stdout, "")

    def test_a_failure_has_advice_its_causes_and_json(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "0.csv").write_text("Dam\nid,z,sz,date\nA,1,0.001,01/02/2026\nA,2,0.001,02/02/2026\n")
            Path(folder, "kept.json").write_text("earlier")
            self.assertRegex(run("analyse 0.csv --json kept.json", 1, folder).stderr, "0.csv:3: .*; --date-order dmy")
            self.assertEqual(Path(folder, "kept.json").read_text(), "earlier")
            error = json.loads(run("analyse 0.csv --json -", 1, folder).stdout)["notices"][0]
            self.assertEqual([error[key] for key in ("code", "file", "line")], ["date-order", "0.csv", 3])
            self.assertNotIn("--", error["message"])

    def test_a_saved_field_and_a_saved_list_stand_in_for_their_observations(self):
        with tempfile.TemporaryDirectory() as folder:
            run(f"adjust papers/gnss-0.gkf --field {folder}/0.field --csv {folder}/0.csv")
            self.assertEqual(result(f"analyse {folder}/0.field papers/gnss-1.gkf"), result(f"analyse {GNSS}"))
            self.assertEqual(result(f"analyse {folder}/0.csv papers/gnss-1.gkf")["moved"], ["6", "7"])
            self.assertIn("cannot be written", run(f"analyse {GNSS} --json {folder}/no/such.json", 1).stderr)

    def test_a_saved_field_says_which_fixed_points_go_untested(self):
        with tempfile.TemporaryDirectory() as folder:
            example = (ROOT / "doc/examples/dam-2025.gkf").read_text()
            Path(folder, "0.gkf").write_text(example.replace('adj="XY"', 'fix="xy"', 2))
            for option, warned in [("", True), ("--free", False)]:
                run(f"adjust 0.gkf --field 0.field {option}", folder=folder)
                self.assertEqual("R1 and R2 held fixed" in run("analyse 0.field 0.field", folder=folder).stderr, warned)

    def test_geocentric_displacements_are_also_east_north_and_up(self):
        # On the equator at 90 degrees east, east is -X, north is Z and up is Y.
        places = [(0, 6378137, 0), (900, 6378137, 0), (0, 6378137, 800), (-700, 6378100, -600), (500, 6378200, 900)]
        with tempfile.TemporaryDirectory() as folder:
            for epoch, first in enumerate([places[0], (0.03, 6378137.01, 0.02)]):
                rows = [f"P{i},{x},{y},{z}" for i, (x, y, z) in enumerate([first] + places[1:])]
                Path(folder, f"{epoch}.csv").write_text("\n".join(["id,x,y,z"] + rows))
            job = f"analyse {folder}/0.csv {folder}/1.csv --axes geocentric --sigma 0.001 --transform translation"
            feature = json.loads(run(job + " --geojson -").stdout)["features"][0]
            got = result(job)["points"][0]["enu"] + feature["geometry"]["coordinates"]
            got += [feature["properties"][key] for key in ("east", "north", "up")]
            for value, wanted in zip(got, [-0.03, 0.02, 0.01, 90, 0, 0, -0.03, 0.02, 0.01], strict=True):
                self.assertAlmostEqual(value, wanted, delta=1e-7)

    def test_a_matrix_and_its_factor_belong_to_the_file_before_them(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "0.csv").write_text("id,z\nA,1\nB,2\n")
            Path(folder, "1.csv").write_bytes(b"id,z\nA,1\nB,2.01\n\xc8,3\n")
            Path(folder, "0.txt").write_text("8e-6\n4e-6 8e-6\n")
            job = f"analyse {folder}/0.csv --covariance {folder}/0.txt --variance-factor 4,20 {folder}/1.csv"
            found = result(job + " --sigma 0.001 --variance known --encoding windows-1250")
            # B - A has the variance (8 + 8 - 2 * 4) / 4 + 2 square millimetres.
            self.assertAlmostEqual(found["overall_test"]["v"], 100 / 4, places=6)
            self.assertIn("\u010c", " ".join(found["warnings"]))

    def test_a_job_beyond_the_memory_limit_says_what_it_needs(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "0.csv").write_text("id,z\n" + "".join(f"P{i},{i}\n" for i in range(1000)))
            refused = run("analyse 0.csv 0.csv --sigma 0.001 --memory 20", 1, folder)
            self.assertRegex(refused.stderr, r"needs \d+ MB, and the memory limit is 20 MB")

    def test_a_datum_a_planned_hypothesis_and_merged_runs(self):
        points = result("adjust papers/gnss-0.gkf --datum 9")["points"]
        self.assertAlmostEqual(points[8]["x"], 1570, places=9)
        self.assertAlmostEqual(points[8]["sx"], 0, places=9)
        for got, wanted in zip(result("design papers/gnss-0.gkf --move 7")["mdd"],
                               result("design papers/gnss-0.gkf")["points"][6]["mdd"]):
            self.assertAlmostEqual(got, wanted, places=12)
        job = "simulate papers/gnss-0.gkf --method cidia"
        sums = ",".join(map(str, result(f"{job} --runs 30")["sums"]))
        self.assertEqual(result(f"{job} --runs 20 --first-run 30 --merge {sums}"), result(f"{job} --runs 50"))

    def test_a_chosen_plan_is_read_again_and_its_options_repeat_it(self):
        job = "design plans/dam.csv --instrument direction=0.3mgon,distance=0.6mm --stations C4,R1,R2,R3,R4 --range 350"
        chosen = f"{job} --tolerance 4mm --optimise --least-redundancy 0.2 --set-up-cost 5 --budget 9000 --seed 4"
        with tempfile.TemporaryDirectory() as folder:
            plan = shlex.quote(f"{folder}/plan.csv")
            run(f"{job} --plan {plan}")
            found = result(f"{chosen} --fail-if-unmet --plan {plan}")
            again = result(f"design {plan} --set-up-cost 5")
            self.assertEqual(again["plan"], found["plan"] | {"full_cost": None})
            self.assertAlmostEqual(again["largest_mdd"], found["largest_mdd"], delta=1e-12)
            self.assertEqual(result(f"simulate {plan} --runs 3")["runs"], 3)
            run(f"design {plan} --tolerance 4mm --least-redundancy 0.5 --fail-if-unmet", 3)
            self.assertIn("not replaced", run(f"{job} --csv {plan}", 1).stderr)
        repeated = settings_as_options(chosen)
        self.assertEqual(result(f"design plans/dam.csv {repeated}"), found)
        self.assertIn("What would help most", run(f"{job} --tolerance 1mm --optimise --fail-if-unmet", 3).stdout)
        self.assertRegex(run(f"{job} --range 100", 1).stderr, "no station is within range of R3.*--range")
        for wrong in ["--optimise", "--fail-if-unmet", "--least-redundancy 1", "--reference R1,R2 --move C1"]:
            run(f"{job} {wrong}", 2)
        run("design plans/blank-values.csv --range 100", 2)

    def test_the_settings_in_a_report_repeat_it(self):
        options = "--method cidia --families individual,shift --exclude 9 --reference 1,2,3 --alpha0 0.002 --snoop"
        repeated = settings_as_options(f"analyse {GNSS} {options}")
        self.assertEqual(result(f"analyse {GNSS} {repeated}"), result(f"analyse {GNSS} {options}"))

    def test_names_in_any_script_work_and_output_is_binary(self):
        with tempfile.TemporaryDirectory() as folder:
            for epoch in range(2):
                rows = "".join(f"{name},{i + epoch * (i == 0) / 10}\n" for i, name in enumerate("\u010c\u6e2cabc"))
                Path(folder, f"\u010c\u6e2c {epoch}.csv").write_bytes(("id,z\n" + rows).encode())
            job = "analyse '\u010c\u6e2c 0.csv' '\u010c\u6e2c 1.csv' --sigma 1mm --exclude \u6e2c"
            for _ in range(2):
                self.assertIn("1 of 4 points moved: \u010c.", run(job + " --csv \u0416.csv", folder=folder).stdout)
            piped = subprocess.check_output([*COMMAND, *shlex.split(job), "--csv", "-"], cwd=folder)
            self.assertEqual(piped, Path(folder, "\u0416.csv").read_bytes())
            self.assertNotIn(b"\r\r", piped)

    def test_wildcards_are_expanded_where_no_shell_does_it(self):
        if not COMMAND[-1].endswith(".exe"):
            self.skipTest("the shell expands them here")
        self.assertEqual(result("analyse papers/gnss-?.gkf"), result(f"analyse {GNSS}"))
        self.assertIn("absent*.gkf: ", run("analyse absent*.gkf", 1).stderr)
        with tempfile.TemporaryDirectory() as folder:
            for epoch in range(3):
                Path(folder, f"{epoch}.csv").write_text("id,z,sz\nA,1,0.001\nB,2,0.001\nC,3,0.001\n")
            self.assertIn("is not replaced", run("analyse --csv *.csv", 1, folder).stderr)

    def test_an_output_that_fails_keeps_neither_the_text_nor_the_others_back(self):
        with tempfile.TemporaryDirectory() as folder:
            done = run(f"analyse {GNSS} --json '{folder}/absent/a.json' --csv '{folder}/a.csv'", 1)
            self.assertEqual(done.stdout, run(f"analyse {GNSS}").stdout)
            self.assertIn("a.json", done.stderr)
            self.assertEqual(os.listdir(folder), ["a.csv"])

    def test_an_interrupt_leaves_no_temporary_file(self):
        if len(COMMAND) > 1 or os.name != "posix":
            self.skipTest("the signal would not reach the program")
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as outputs:
            rows = (f"{epoch},P{point},{point}.00{(point * point + epoch * point) % 3},0.001\n"
                    for epoch in range(2) for point in range(8000))
            Path(folder, "many.csv").write_text("epoch,id,z,sz\n" + "".join(rows))
            with subprocess.Popen([*COMMAND, "analyse", f"{folder}/many.csv", "--json", f"{outputs}/a.json"],
                                  stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as program:
                while program.poll() is None and not os.listdir(outputs):
                    pass
                program.send_signal(signal.SIGTERM)
            self.assertEqual(os.listdir(outputs), ["a.json"])
            self.assertEqual(len(json.loads(Path(outputs, "a.json").read_text())["points"]), 8000)

    def test_a_terminal_shows_any_script(self):
        if not hasattr(os, "openpty"):
            self.skipTest("there are no pseudo-terminals")
        screen, terminal = os.openpty()
        subprocess.run([*COMMAND, "adjust", "\u010c\u0416"], stdin=terminal, stdout=terminal, stderr=terminal,
                       timeout=60)
        shown = b""
        while select.select([screen], [], [], 0.5)[0]:
            shown += os.read(screen, 4096)
        os.close(screen)
        os.close(terminal)
        self.assertIn("\u010c\u0416".encode(), shown)

    def test_help_and_manual_name_the_options(self):
        for verb in ("adjust", "analyse", "test", "design", "simulate", "levels"):
            self.assertIn(verb, run("--help").stdout)
            for option in re.findall(r"^  --([\w-]+)", run(f"{verb} --help").stdout, re.M) + ["json"]:
                self.assertIn("\\-\\-" + option.replace("-", "\\-"), run("--manual").stdout)

    def test_the_commands_in_the_manual_run_and_print_what_it_shows(self):
        pages = [ROOT / "README.md", *sorted((ROOT / "doc").glob("*.md"))]
        sessions = [found for page in pages
                    for found in re.findall(r"^\$ congruence (.*)\n((?:(?!```|\$ ).*\n)*)", page.read_text(), re.M)]
        self.assertGreater(len(sessions), 5)
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(ROOT / "doc/examples", folder, dirs_exist_ok=True)
            for arguments, shown in sessions:
                done = run(arguments, folder=folder)
                for line in shown.splitlines():
                    self.assertIn(line.replace("...", "").strip(), done.stdout + done.stderr, arguments)


if __name__ == "__main__":
    COMMAND = [*shlex.split(os.environ.get("MESON_EXE_WRAPPER", "")), str(Path(sys.argv.pop(1)).resolve())]
    unittest.main()
