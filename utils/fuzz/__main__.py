"""Tests `remora` on random programs.

Each well-typed program must give the same output when it is interpreted, when it is compiled, and
when what `remora check --elaborate` prints for it is interpreted. A mutant must do that too, or be
rejected with a located error. Nothing may crash or leak. What goes wrong is shrunk and printed.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from judge import Fault, Judge, Report, source_of
from programs import Program, generate, mutate
from shrink import shrink

# A run-time error ends a file, so the programs that may fail are spaced out, and end their batches.
RISKY_PERIOD = 20


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="utils/fuzz", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--remora", default="remora", help="the command to test")
    parser.add_argument(
        "--target", default="cpu", help="the target to compare; with interp, nothing is compiled"
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="the first program's seed; the others follow"
    )
    parser.add_argument("--count", type=int, default=200, help="how many programs to generate")
    parser.add_argument("--mutants", action="store_true", help="put a mistake in each program")
    parser.add_argument(
        "--batch", type=int, default=RISKY_PERIOD, help="how many programs share a file"
    )
    parser.add_argument("--jobs", type=int, default=1, help="how many files to run at once")
    parser.add_argument(
        "--seconds", type=float, default=float("inf"), help="start no file after this long"
    )
    parser.add_argument(
        "--shrink", type=float, default=30, help="seconds to spend shrinking each kind of fault"
    )
    parser.add_argument("--print", action="store_true", help="print the programs, and run nothing")
    options = parser.parse_args()
    if not 1 <= options.batch <= 1000:
        parser.error("--batch is from 1 to 1000")
    return options


def make_program(seed: int, mutant: bool) -> Program:
    program = generate(seed, risky=(seed + 1) % RISKY_PERIOD == 0)
    return mutate(program) if mutant else program


def describe(program: Program, fault: Fault, seeds: list[int]) -> str:
    comments = [f"seeds {' '.join(map(str, seeds[:10]))}", *fault.detail.splitlines()[:12]]
    return (
        f";;; {fault.kind}\n"
        + "".join(f"; {line[:400]}\n" for line in comments)
        + source_of([program])
    )


def main() -> int:
    options = parse_options()
    seeds = range(options.seed, options.seed + options.count)
    if options.print:
        print(source_of([make_program(seed, options.mutants) for seed in seeds]), end="")
        return 0

    judge = Judge(options.remora, None if options.target == "interp" else options.target)
    deadline = time.monotonic() + options.seconds

    def examine(first: int) -> Report:
        report = Report()
        if time.monotonic() < deadline:
            judge.examine(
                [make_program(seed, options.mutants) for seed in seeds[first:][: options.batch]],
                report,
            )
        return report

    def explain(alike: list[tuple[Program, Fault]]) -> str:
        program, fault = min(alike, key=lambda found: len(found[0].tree.source()))
        return describe(
            *shrink(judge, program, fault, options.shrink), [each.seed for each, _ in alike]
        )

    counts: Counter[str] = Counter()
    kinds: dict[str, list[tuple[Program, Fault]]] = {}
    with ThreadPoolExecutor(options.jobs) as pool:
        for report in pool.map(examine, range(0, len(seeds), options.batch)):
            counts += report.counts
            for program, fault in report.faults:
                kinds.setdefault(fault.kind, []).append((program, fault))
        for explanation in pool.map(explain, kinds.values()):
            print(explanation, flush=True)
    print(*(f"{what}: {count}" for what, count in counts.items()), sep="\n")
    print(f"faults: {sum(map(len, kinds.values()))}")
    return 1 if kinds else 0


if __name__ == "__main__":
    sys.exit(main())
