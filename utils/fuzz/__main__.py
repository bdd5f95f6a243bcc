"""Tests `remora` on random programs.

A program has a plain reading, which is interpreted, and one with rewrites and infinite arrays,
which is compiled. Both must print the same. A mutant must do that too, or be rejected with a
located error. Nothing may crash or leak. What goes wrong is shrunk and printed.
"""

from __future__ import annotations

import argparse
import os
import shutil
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from batch import Batch
from judge import Fault, Judge, Report
from programs import BLOCK, Entry, Program, Style, generate, style_of
from shrink import shrink


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="utils/fuzz", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--remora", default="remora", help="the command to test")
    add("--target", default="cpu", help="the target to compare; with interp, nothing is compiled")
    add("--seed", type=int, default=0, help="the first program's seed; the others follow")
    add("--count", type=int, default=200, help="how many programs to generate")
    add("--mutants", action="store_true", help="put a mistake in every program")
    add("--no-strict-floats", action="store_true", help="make no program that needs that flag")
    add(
        "--thorough", action="store_true", help="compile every program, and ask every opinion of it"
    )
    add("--batch", type=int, default=BLOCK, help="the most programs that share a file")
    add("--jobs", type=int, default=1, help="how many files to run at once")
    add("--seconds", type=float, default=float("inf"), help="start no file after this long")
    add("--first", action="store_true", help="start no file after a fault is found")
    add("--shrink", type=float, default=30, help="seconds to spend shrinking each kind of fault")
    add("--keep", type=Path, metavar="FOLDER", help="save faulty programs and their arguments")
    add("--print", action="store_true", help="print the programs, and run nothing")
    options = parser.parse_args()
    if not 1 <= options.batch <= BLOCK:
        parser.error(f"--batch is from 1 to {BLOCK}")
    if not options.print and not shutil.which(options.remora):
        parser.error(f"there is no command {options.remora}")
    return options


def make_batches(options: argparse.Namespace, seeds: range) -> Iterator[list[Program]]:
    styles: dict[Style, list[Program]] = {}
    for seed in seeds:
        style = Style(mutant=True) if options.mutants else style_of(seed)
        style = replace(style, strict=False) if options.no_strict_floats else style
        styles.setdefault(style, []).append(generate(seed, style))
    for style, programs in styles.items():
        # A stream's result is all that its `main` can give.
        size = 1 if style.entry is Entry.STREAM else options.batch
        yield from (programs[first : first + size] for first in range(0, len(programs), size))


def describe(batch: Batch, fault: Fault, seeds: list[int]) -> str:
    comments = [f"seeds {' '.join(map(str, seeds[:10]))}", *fault.detail.splitlines()[:12]]
    if batch.style.strict:
        comments.append("with --strict-floats")
    for given in batch.inputs:
        extents = [letter.limit for letter in given.type.shape]
        comments.append(f"{given.name} has extents {extents} and atoms {list(given.atoms[:40])}")
    if batch.source(plainly=True) != batch.source():
        comments += ["the plain reading:", *batch.source(plainly=True).splitlines()[1:]]
    return (
        f";;; {fault.kind}\n" + "".join(f"; {line[:999]}\n" for line in comments) + batch.source()
    )


def save(batch: Batch, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "program.remora").write_text(batch.source(), encoding="utf-8")
    (folder / "plain.remora").write_text(batch.source(plainly=True), encoding="utf-8")
    arguments = batch.write_arguments(folder)
    (folder / "arguments.txt").write_text(" ".join(arguments), encoding="utf-8")


def main() -> int:
    options = parse_options()
    end = options.seed + options.count
    starts = [options.seed, *range((options.seed // BLOCK + 1) * BLOCK, end, BLOCK)]
    blocks = list(map(range, starts, [*starts[1:], end]))
    if options.print:
        for block in blocks:
            for programs in make_batches(options, block):
                print(Batch(programs).source())
        return 0

    command = os.path.abspath(shutil.which(options.remora) or options.remora)
    judge = Judge(command, options.target, options.thorough)
    deadline = time.monotonic() + options.seconds

    def examine(block: range) -> Report:
        nonlocal deadline
        report = Report()
        if time.monotonic() < deadline:
            for programs in make_batches(options, block):
                judge.examine(programs, report)
        if report.faults and options.first:
            deadline = 0
        return report

    def explain(alike: list[tuple[Program, Fault]]) -> str:
        program, fault = min(alike, key=lambda found: found[0].tree.size)
        if not fault.company:
            program, fault = shrink(judge, program, fault, options.shrink)
        batch = Batch(list(fault.company) or [program])
        if options.keep:
            save(batch, options.keep / str(program.seed))
        return describe(
            batch,
            fault,
            [program.seed, *(each.seed for each, _ in alike if each.seed != program.seed)],
        )

    counts: Counter[str] = Counter()
    kinds: dict[str, list[tuple[Program, Fault]]] = {}
    with ThreadPoolExecutor(options.jobs) as pool:
        for report in pool.map(examine, blocks):
            counts += report.counts
            for program, fault in report.faults:
                kinds.setdefault(fault.kind, []).append((program, fault))
        spent = sum(os.times()[:4])
        for explanation in pool.map(explain, kinds.values()):
            print(explanation, flush=True)
    print(*(f"{what}: {count}" for what, count in counts.items()), sep="\n")
    print(f"processor time: {spent:.1f} s")
    print(f"faults: {sum(map(len, kinds.values()))}")
    return 1 if kinds else 0


if __name__ == "__main__":
    sys.exit(main())
