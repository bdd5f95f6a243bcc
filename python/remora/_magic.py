"""The `%%remora` cell magic."""

from __future__ import annotations

from typing import Any

from . import _native
from ._program import Program, Source, to_attribute


def load_ipython_extension(shell: Any) -> None:
    """Registers `%%remora`. Importing the package inside IPython does this too."""
    session = _native.Session()

    def remora(line: str, cell: str) -> Any:
        """Runs a cell of Remora, which sees the definitions of earlier cells.

        Its definitions become Python variables, with `_` for `-`. With `%%remora NAME` they
        become the attributes of NAME instead. The last expression's value is the cell's.
        """
        variable = line.strip()
        if variable and not variable.isidentifier():
            raise _native.RemoraError(f"error: %%remora takes a variable's name, not {variable}")
        program = Program(Source("<cell>", session.complete(cell), "cpu"))
        values = program._module.evaluate()
        names = session.remember(cell)
        shell.push(
            {variable: program} if variable else {to_attribute(n): program[n] for n in names}
        )
        for value in values[:-1]:
            print(value)
        return values[-1] if values else None

    shell.register_magic_function(remora, magic_kind="cell")
