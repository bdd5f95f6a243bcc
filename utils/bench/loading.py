"""Times `remora run` on tables of 100 MB and of 10 MB, and `numpy.loadtxt` on the larger.

Remora's time is that of the whole command; NumPy's is that of the call alone.
Example: build/venv/bin/python utils/bench/loading.py
"""

from __future__ import annotations

import argparse
import functools
import io
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

REMORA = Path(__file__).resolve().parents[2] / "build/bin/remora"
COLUMNS = 8
PROGRAM = "(define (main (table all)) (tail table))"


@dataclass
class Dialect:
    cell: str
    separator: str = ","
    line_end: str = "\n"

    def make_block(self) -> bytes:
        text = io.StringIO()
        numbers = np.random.default_rng(1).uniform(-999, 999, (1000, COLUMNS))
        np.savetxt(text, numbers, self.cell, self.separator, self.line_end)
        return text.getvalue().encode()


DIALECTS = {
    "17 digits": Dialect("%.17g"),
    "integers": Dialect("%d"),
    "CRLF": Dialect("%.4f", line_end="\r\n"),
    "tabs": Dialect("%.3f", "\t"),
    "padded": Dialect("%-12.4f"),
    "quoted": Dialect('"%.4f"'),
}


def best_seconds(call: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def run_remora(path: Path) -> str:
    command = [str(REMORA), "run", "-e", PROGRAM, str(path)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def measure(name: str, dialect: Dialect, path: Path) -> None:
    block = dialect.make_block()
    times = []
    for copies in (1, 10**7 // len(block), 10 * (10**7 // len(block))):
        path.write_bytes(block * copies)
        times.append(best_seconds(functools.partial(run_remora, path)))
    start_up, small, large = times
    quote = '"' if '"' in dialect.cell else None
    load = functools.partial(np.loadtxt, delimiter=dialect.separator, quotechar=quote)
    last_row = load(io.BytesIO(block))[-1].tolist()
    if [float(word) for word in run_remora(path).strip("[]\n").split()] != last_row:
        raise SystemExit(f"{name}: the last row differs from NumPy's")
    peer = best_seconds(functools.partial(load, path))
    growth = (large - start_up) / (small - start_up)
    print(f"| {name} | {peer:.2f} | {large:.2f} | {peer / large:.1f} | {growth:.1f} |", flush=True)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("| table | NumPy (s) | Remora (s) | speed-up | 100 MB over 10 MB, less start-up |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for name, dialect in DIALECTS.items():
            measure(name, dialect, Path(folder) / "table.csv")


if __name__ == "__main__":
    main()
