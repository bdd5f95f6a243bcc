"""Programs of one style as a single source file, which spreads the cost of starting `remora`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from inputs import Input
from model import Type, cell_rank
from programs import Entry, Program, Style
from syntax import PRELUDE

RESULT_FIELD = re.compile(r"(?:^\{|\) )\(result-\d+ ")


def _stream_type(type_: Type) -> str:
    return f"[{' '.join(map(str, (type_.atom, 'omega', *type_.shape[1:])))}]"


def _parameter(given: Input, has_type: bool) -> str:
    if given.is_size:
        return given.name
    return f"({given.name} {given.type if has_type else cell_rank(given.type.shape)})"


def _text(program: Program, plainly: bool) -> str:
    """The program's definitions, and then its expression, or a function of its inputs."""
    definitions: dict[str, str] = {}
    text = program.tree.render(definitions, plainly and not program.style.mutant)
    if program.style.entry is Entry.STREAM:
        (given,) = program.inputs
        spec = given.type if plainly else _stream_type(given.type)
        text = f"(define (main ({given.name} {spec})) {text})"
    elif program.inputs:
        # A parameter needs a type only to name a size that the body uses.
        header = " ".join(
            _parameter(given, any(str(size) in text for size in given.type.free_variables()))
            for given in program.inputs
        )
        text = f"(define (program-{program.seed} {header}) {text})"
    return "".join(f"{line}\n" for line in (*definitions.values(), text))


@dataclass(frozen=True)
class Batch:
    programs: list[Program]

    @property
    def style(self) -> Style:
        return self.programs[0].style

    @property
    def inputs(self) -> list[Input]:
        return [given for program in self.programs for given in program.inputs]

    def _main(self) -> str:
        """Gives a record of all the programs' results."""
        if self.style.entry in (Entry.NONE, Entry.STREAM):
            return ""
        has_types = self.style.entry is Entry.SIZES
        header = " ".join(_parameter(given, has_types) for given in self.inputs)
        fields = " ".join(
            f"(result-{each.seed} (program-{each.seed} {' '.join(x.name for x in each.inputs)}))"
            for each in self.programs
        )
        return f"(define (main {header}) {{{fields}}})\n"

    def source(self, plainly: bool = False) -> str:
        texts = (_text(program, plainly) for program in self.programs)
        return f"{PRELUDE}\n{''.join(texts)}{self._main()}"

    def write_arguments(self, folder: Path) -> list[str]:
        return [given.write(folder) for given in self.inputs]

    def results(self, output: str, plainly: bool) -> list[str]:
        """What each program gave, as far as the run went."""
        lines = output.split("\n")[:-1]
        if self.style.entry is Entry.NONE or not lines:
            return lines
        if self.style.entry is Entry.STREAM:
            return lines if plainly else [f"[{' '.join(lines)}]"]
        return RESULT_FIELD.split(lines[0].removesuffix(")}"))[1:]

    def owners(self, lines: list[int], plainly: bool) -> frozenset[int]:
        """The positions of the programs that have those lines of the source."""
        owners: list[int | None] = [None] * (2 + PRELUDE.count("\n"))
        for at, program in enumerate(self.programs):
            owners += [at] * _text(program, plainly).count("\n")
        found = (owners[line] for line in lines if line < len(owners))
        return frozenset(at for at in found if at is not None)
