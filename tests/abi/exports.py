"""Headers, version script and exports must agree. Usage: exports.py LIBRARY"""

import re
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import api  # noqa: E402

LAYERS = ("platform core linalg levels field epoch connection statistics search"
          " structure series quality formats report").split()


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


class Interface(unittest.TestCase):
    def test_headers_version_script_and_exports_agree(self):
        declared = {function.name for function in api.functions()}
        script = set(re.findall(r"(cgr_\w+);", (api.ROOT / "lib/congruence.map").read_text()))
        symbols = output_of("nm", "-D", "--defined-only", LIBRARY)
        self.assertEqual(set(re.findall(r"\b(cgr_\w+)\(", api.header_text())), declared)
        self.assertEqual(script, declared)
        self.assertEqual(set(re.findall(r" [^A] (\w+)@@CONGRUENCE_", symbols)), declared)
        self.assertEqual(len(re.findall(r" [^A] ", symbols)), len(declared))

    def test_every_enum_value_is_written_out_and_keeps_its_number(self):
        self.assertEqual(set(re.findall(r"\bCGR_\w+", api.header_text())) - {"CGR_API"}, set(api.enumerators()))
        released = dict(line.split() for line in (api.ROOT / "tests/abi/enums.txt").read_text().splitlines())
        self.assertEqual({name: str(value) for name, value in api.enumerators().items()}, released)

    def test_a_function_that_can_fail_takes_the_context_first(self):
        for function in api.functions():
            if function.returns == "cgr_status":
                self.assertEqual(function.parameters[0][1], "context", function.name)

    def test_nothing_under_the_gpl_is_linked_and_nothing_prints_or_exits(self):
        self.assertNotRegex(output_of("readelf", "-d", LIBRARY), "cholmod|umfpack|spqr")
        imports = output_of("nm", "-D", "--undefined-only", LIBRARY)
        self.assertNotRegex(imports, r" (f?printf|f?puts|perror|_?exit|abort|setlocale|openblas_set\w+)\b")

    def test_no_message_of_the_library_names_an_option_of_the_program(self):
        for path in (api.ROOT / "lib").glob("*/**/*.[ch]"):
            self.assertNotRegex(path.read_text(), r'"[^"\n]*(?<![!\w\]])--[a-z]{3}[^"\n]*"', path)

    def test_no_folder_reaches_upward_and_only_linalg_calls_the_solvers(self):
        for path in (api.ROOT / "lib").glob("*/**/*.[ch]"):
            text, layer = path.read_text(), path.relative_to(api.ROOT / "lib").parts[0]
            for used in re.findall(r'#include "(\w+)/', text):
                self.assertLessEqual(LAYERS.index(used), LAYERS.index(layer), path)
            if layer != "platform":
                self.assertNotRegex(text, r"#include <(unistd|fcntl|pthread|iconv|locale|errno|sys/\w+)\.h>", path)
            if layer != "linalg":
                self.assertNotRegex(text, r"LAPACKE_|cblas_|\bamd_", path)


if __name__ == "__main__":
    LIBRARY = sys.argv.pop(1)
    unittest.main()
