"""Runs programs, many to a file, and finds the ones on which `remora` is wrong."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from programs import Program
from syntax import PRELUDE

LOCATED_ERROR = re.compile(r"^\S*program\.remora:(\d+):\d+: error: .*", re.MULTILINE)
SECONDS = 60
#: What a build with the address sanitizer says whenever it switches stacks.
SANITIZER_NOTICE = re.compile(r"==\d+==WARNING: ASan doesn't fully support makecontext.*\n")


@dataclass(frozen=True)
class Outcome:
    # None after a time-out.
    status: int | None
    output: str
    errors: str

    @property
    def lines(self) -> list[str]:
        return self.output.split("\n")[:-1]

    @property
    def is_orderly(self) -> bool:
        """Whether the command succeeded in silence, or reported a mistake in the program."""
        if self.status == 1:
            return bool(LOCATED_ERROR.search(self.errors)) and "leak" not in self.errors
        return self.status == 0 and not self.errors

    def summary(self) -> str:
        """The gist of a failure, the same for programs that fail alike."""
        if self.status is None:
            return "timed out"
        reason = re.search(r"(?:error: |Assertion ).*", self.errors) or re.search(
            r".+", self.errors
        )
        gist = re.sub(r"\d+", "N", re.sub(r"[\[(<].*[\])>]", "...", reason[0])) if reason else ""
        return f"exit {self.status}: {gist[:100]}"


@dataclass(frozen=True)
class Fault:
    kind: str
    detail: str
    # The positions of the programs to blame, where that is known.
    suspects: frozenset[int] = frozenset()


@dataclass
class Report:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[tuple[Program, Fault]] = field(default_factory=list)


def source_of(programs: list[Program]) -> str:
    text = "".join(program.tree.source() for program in programs)
    return f"{PRELUDE}\n{text}" if "zero" in text else text


def _blamed(programs: list[Program], errors: str) -> frozenset[int]:
    """The positions of the programs on whose lines there are errors."""
    owners = [at for at, program in enumerate(programs) for _ in program.tree.source().splitlines()]
    first = 1 + source_of(programs).count("\n") - len(owners)
    lines = (int(error[1]) - first for error in LOCATED_ERROR.finditer(errors))
    return frozenset(owners[line] for line in lines if 0 <= line < len(owners))


def _compare(stage: str, expected: Outcome, actual: Outcome) -> Fault | None:
    if not actual.is_orderly:
        return Fault(f"{stage}: {actual.summary()}", actual.errors)
    pairs = list(zip(expected.lines, actual.lines, strict=False))
    if wrong := [at for at, (want, got) in enumerate(pairs) if want != got]:
        want, got = pairs[wrong[0]]
        agreed = next(
            (i for i, (a, b) in enumerate(zip(want, got, strict=False)) if a != b),
            min(len(want), len(got)),
        )
        start = max(0, agreed - 100)
        detail = f"expected {want[start : start + 300]}\nbut got  {got[start : start + 300]}"
        return Fault(f"{stage}: wrong value", detail, frozenset(wrong))
    if (expected.status, len(expected.lines)) == (actual.status, len(actual.lines)):
        return None
    # Which of several errors in one expression is met first is not specified.
    kind = actual.summary() if actual.status else "a run-time error was missed"
    return Fault(f"{stage}: {kind}", actual.errors + expected.errors, frozenset({len(pairs)}))


@dataclass(frozen=True)
class Judge:
    remora: str
    # The target that is compared with the interpreter, if any.
    target: str | None
    elaborates: bool = True

    def _call(self, source: str, *words: str) -> Outcome:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "program.remora")
            path.write_text(source, encoding="utf-8")
            environment = os.environ | {
                "REMORA_VERIFY": "1",
                "REMORA_CHECK_LEAKS": "1",
                "TMPDIR": folder,
            }
            try:
                done = subprocess.run(
                    [self.remora, *words, path],
                    input=b"",
                    capture_output=True,
                    env=environment,
                    timeout=SECONDS,
                )
            except subprocess.TimeoutExpired:
                return Outcome(None, "", "")
        return Outcome(
            done.returncode,
            done.stdout.decode(errors="replace"),
            SANITIZER_NOTICE.sub("", done.stderr.decode(errors="replace")),
        )

    def examine(self, programs: list[Program], report: Report) -> None:
        """Adds a verdict on each program to `report`."""
        if not programs:
            return
        fault = self._try_together(programs, report)
        if fault and len(programs) == 1:
            report.faults.append((programs[0], fault))
        elif fault:
            before = len(report.faults)
            for group in self._divide(programs, fault):
                self.examine(group, report)
            if len(report.faults) == before:
                together = f"{fault.detail}\n{source_of(programs)}"
                report.faults.append(
                    (programs[0], Fault(f"only among others: {fault.kind}", together))
                )

    @staticmethod
    def _divide(programs: list[Program], fault: Fault) -> list[list[Program]]:
        suspects = [[program] for at, program in enumerate(programs) if at in fault.suspects]
        if suspects:
            return [
                *suspects,
                [program for at, program in enumerate(programs) if at not in fault.suspects],
            ]
        return [programs[: len(programs) // 2], programs[len(programs) // 2 :]]

    def _try_together(self, programs: list[Program], report: Report) -> Fault | None:
        """Gives every verdict, or none and a fault."""
        source = source_of(programs)
        checked = self._call(source, "check", *["--elaborate"] * self.elaborates)
        if not checked.is_orderly:
            return Fault(f"check: {checked.summary()}", checked.errors)
        if checked.status:
            rejected = _blamed(programs, checked.errors)
            if not rejected or not all(programs[at].is_mutant for at in rejected):
                return Fault(f"rejected: {checked.summary()}", checked.errors, rejected)
            report.counts["mutants rejected"] += len(rejected)
            self.examine(
                [program for at, program in enumerate(programs) if at not in rejected], report
            )
            return None

        expected = self._call(source, "run", "--target=interp")
        if not expected.is_orderly:
            return Fault(f"interp: {expected.summary()}", expected.errors)
        reached = len(expected.lines) + 1
        if expected.status and reached < len(programs):
            self.examine(programs[:reached], report)
            self.examine(programs[reached:], report)
            return None

        fault = None
        if self.elaborates:
            fault = _compare(
                "elaborated", expected, self._call(checked.output, "run", "--target=interp")
            )
        if self.target and not fault:
            fault = _compare(
                self.target, expected, self._call(source, "run", f"--target={self.target}")
            )
        if not fault:
            report.counts.update(
                "mutants agree" if program.is_mutant else "programs agree" for program in programs
            )
            report.counts["of which end in a run-time error"] += expected.status == 1
        return fault
