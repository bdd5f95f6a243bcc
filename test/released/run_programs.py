"""Runs each program of a folder on the arguments in its results.cases, and compares the results."""

import runpy
import shlex
import subprocess
import sys
from pathlib import Path

conformance = runpy.run_path(str(Path(__file__).parent / "../conformance/run.py"))

folder = Path(sys.argv[1])
cases = {Path(case.name).name: case for case in conformance["read_cases"](folder / "results.cases")}
programs = sorted(folder.glob("*.remora"))
assert programs and {program.stem for program in programs} == cases.keys()

faults = []
for program in programs:
    case = cases[program.stem]
    arguments = shlex.split(" ".join(case.directives(";args:")))
    wanted = "\n".join(case.directives(";=>"))
    result = subprocess.run(["remora", "run", program, *arguments], capture_output=True, text=True)
    if result.returncode or result.stderr or not conformance["same_values"](result.stdout, wanted):
        faults.append(f"{program}: wanted\n{wanted}\nbut got\n{result.stdout}{result.stderr}")
sys.exit("\n".join(faults) or None)
