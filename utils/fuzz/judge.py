"""Runs programs, many to a file, and finds the ones on which `remora` is wrong."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from batch import Batch
from command import Command, Outcome
from programs import BLOCK, Entry, Program

# The costlier opinions are each asked of one block of programs in so many. No period divides the
# number of styles, so each style has its turn.
PERIODS = {"elaborated": 5, "editor": 14}


@dataclass(frozen=True)
class Fault:
    # Who found it: the interpreter, the target, or another opinion.
    stage: str
    gist: str
    detail: str
    # The positions of the programs to blame, where that is known.
    suspects: frozenset[int] = frozenset()
    # The programs that have the fault only when they share a file.
    company: tuple[Program, ...] = ()

    @property
    def kind(self) -> str:
        return f"{self.stage}: {self.gist}"


@dataclass
class Report:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[tuple[Program, Fault]] = field(default_factory=list)


def _difference(want: str, got: str) -> str:
    pairs = enumerate(zip(want, got, strict=False))
    agreed = next((at for at, (a, b) in pairs if a != b), min(len(want), len(got)))
    start = max(0, agreed - 100)
    return f"expected {want[start : start + 300]}\nbut got  {got[start : start + 300]}"


class Trial:
    """One batch, whose plain reading on the interpreter is what the other opinions must match."""

    def __init__(self, batch: Batch, remora: Command) -> None:
        self.batch, self.remora = batch, remora
        self.arguments = batch.write_arguments(remora.folder)
        self.source = batch.source()
        self.file = remora.write("program.remora", self.source)
        self.status: int | None = 0
        self.expected: list[str] = []

    def failure(self, stage: str, outcome: Outcome, plainly: bool = False) -> Fault:
        suspects = self.batch.owners(outcome.faulty_lines, plainly)
        return Fault(stage, outcome.summary(), outcome.errors, suspects)

    def interpret(self) -> Fault | None:
        plain = self.remora.write("plain.remora", self.batch.source(plainly=True))
        outcome = self.remora("run", "--target=interp", plain, *self.arguments)
        self.status, self.expected = outcome.status, self.batch.results(outcome.output, True)
        last = self.batch.programs[min(len(self.expected), len(self.batch.programs) - 1)]
        if not outcome.is_orderly or (outcome.status and not last.may_fail):
            return self.failure("interp", outcome, plainly=True)
        # The program may fail as it runs, but it must be accepted.
        if outcome.status and not self.expected and self.remora("check", plain).status:
            return self.failure("interp", outcome, plainly=True)
        if not outcome.status and len(self.expected) != len(self.batch.programs):
            return Fault("interp", "wrong number of results", outcome.output)
        return None

    def _compare(self, stage: str, actual: Outcome) -> Fault | None:
        if not actual.is_orderly or (actual.status and not self.status):
            return self.failure(stage, actual)
        results = self.batch.results(actual.output, plainly=False)
        pairs = list(zip(self.expected, results, strict=False))
        if wrong := [at for at, (want, got) in enumerate(pairs) if want != got]:
            return Fault(stage, "wrong value", _difference(*pairs[wrong[0]]), frozenset(wrong))
        # Which of several errors in one expression is met first is not specified.
        if (self.status, len(self.expected)) == (actual.status, len(results)):
            return None
        gist = actual.summary() if actual.status else "a run-time error or a result was missed"
        return Fault(stage, gist, actual.errors, frozenset({len(pairs)}))

    def run(self, target: str) -> Fault | None:
        flags, file = ["--strict-floats"] * self.batch.style.strict, self.file
        if self.batch.style.entry is Entry.SIZES:
            # `run` would compile for the arguments' own shapes.
            file = "program.mlir"
            built = self.remora("build", "--emit=mlir", self.file, "-o", file)
            if built.status != 0:
                return self.failure(target, built)
        outcome = self.remora("run", f"--target={target}", *flags, file, *self.arguments)
        return self._compare(target, outcome)

    def lower(self) -> Fault | None:
        built = self.remora("build", "--emit=linalg", self.file, "-o", "lowered.mlir")
        return self.failure("lowered", built) if built.status != 0 or built.errors else None

    def elaborate(self) -> Fault | None:
        """What inference made of the program is a program too."""
        if self.batch.style.entry is Entry.RANKS:
            # Without its arguments `main` has no explicit form, so only its type is asked for.
            checked = self.remora("check", "--types", self.file)
            return self.failure("elaborated", checked) if checked.status or checked.errors else None
        checked = self.remora("check", "--elaborate", self.file)
        if checked.status != 0 or checked.errors:
            return self.failure("elaborated", checked)
        file = self.remora.write("elaborated.remora", checked.output)
        outcome = self.remora("run", "--target=interp", file, *self.arguments)
        return self._compare("elaborated", outcome)

    def edit(self) -> Fault | None:
        outcome = self.remora.hover(self.source)
        if outcome.status != 0:
            return self.failure("editor", outcome)
        if '"diagnostics":[]' in outcome.output:
            return None
        complaint = re.search(r'"message":"([^"]*)', outcome.output)
        return self.failure("editor", Outcome(0, "", complaint[1] if complaint else "no answer"))


@dataclass(frozen=True)
class Judge:
    remora: str
    target: str
    # Whether every batch gets every opinion.
    is_thorough: bool = False
    # If set, the one opinion to ask, besides the interpreter's.
    only: str | None = None

    def examine(self, programs: list[Program], report: Report) -> None:
        """Adds a verdict on each of `programs`, which have one style, to `report`."""
        if not programs:
            return
        with tempfile.TemporaryDirectory() as folder:
            remora = Command(self.remora, Path(folder))
            fault = self._try_together(Trial(Batch(programs), remora), report)
        if fault and len(programs) == 1:
            report.faults.append((programs[0], fault))
        elif fault:
            before = len(report.faults)
            for group in self._divide(programs, fault):
                self.examine(group, report)
            if len(report.faults) == before:
                gist = f"only among others: {fault.gist}"
                together = replace(fault, gist=gist, company=tuple(programs))
                report.faults.append((programs[0], together))

    def _asks(self, opinion: str, programs: list[Program]) -> bool:
        return self.is_thorough or programs[0].seed // BLOCK % PERIODS[opinion] == 0

    @staticmethod
    def _divide(programs: list[Program], fault: Fault) -> list[list[Program]]:
        suspects = [[program] for at, program in enumerate(programs) if at in fault.suspects]
        if suspects:
            return [
                *suspects,
                [program for at, program in enumerate(programs) if at not in fault.suspects],
            ]
        return [programs[: len(programs) // 2], programs[len(programs) // 2 :]]

    def _sift_mutants(self, trial: Trial, report: Report) -> Fault | bool:
        """Whether all are accepted. If not, gives every verdict, or a fault."""
        checked = trial.remora("check", trial.file)
        if checked.status == 0:
            return True
        fault = trial.failure("check", checked)
        if not checked.is_orderly or not fault.suspects:
            return fault
        report.counts["mutants rejected"] += len(fault.suspects)
        programs = enumerate(trial.batch.programs)
        self.examine([program for at, program in programs if at not in fault.suspects], report)
        return False

    def _try_together(self, trial: Trial, report: Report) -> Fault | None:
        """Gives every verdict, or none and a fault."""
        programs, style = trial.batch.programs, trial.batch.style
        if style.mutant and (sifted := self._sift_mutants(trial, report)) is not True:
            return sifted or None
        if fault := trial.interpret():
            # A mutation can multiply the work, so that there is no result to compare with.
            if style.mutant and trial.status is None and len(programs) == 1:
                report.counts["mutants too long to interpret"] += 1
                return None
            return fault
        reached = len(trial.expected) + 1
        if trial.status and reached < len(programs):
            self.examine(programs[:reached], report)
            self.examine(programs[reached:], report)
            return None

        target = "interp" if style.large and not self.is_thorough else self.target
        opinions: dict[str, Callable[[], Fault | None]] = {target: lambda: trial.run(target)}
        if target != self.target:
            opinions["lowered"] = trial.lower
        if self._asks("elaborated", programs):
            opinions["elaborated"] = trial.elaborate
        if self._asks("editor", programs):
            opinions["editor"] = trial.edit
        for name, opinion in opinions.items():
            if self.only in (None, name) and (fault := opinion()):
                return fault
        report.counts["mutants agree" if style.mutant else "programs agree"] += len(programs)
        report.counts["of which were only interpreted and lowered"] += len(programs) * (
            target != self.target
        )
        report.counts["of which end in a run-time error"] += trial.status == 1
        return None
