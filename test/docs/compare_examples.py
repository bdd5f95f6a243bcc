"""Runs the programs named on both targets, and fails if one prints nothing or the two differ."""

import runpy
import subprocess
import sys
from pathlib import Path

same_values = runpy.run_path(str(Path(__file__).parent / "../conformance/run.py"))["same_values"]

for program in sys.argv[1:]:
    compiled, interpreted = (
        subprocess.check_output(["remora", "run", f"--target={target}", program], text=True)
        for target in ("cpu", "interp")
    )
    if not compiled or not same_values(compiled, interpreted):
        sys.exit(f"{program}: compiled, it prints\n{compiled}but interpreted\n{interpreted}")
