"""The arguments of `main`. They go in files, since the compiler would see a literal's value."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from pathlib import Path

from context import Context
from model import FLOATS, Base, Type

# NumPy's name for each atom type that an argument may have, and that of Python's `struct`.
FORMATS = {
    Base.INT: ("<i8", "q"),
    Base.I32: ("<i4", "i"),
    Base.U8: ("|u1", "B"),
    Base.U64: ("<u8", "Q"),
    Base.FLOAT: ("<f8", "d"),
    Base.F32: ("<f4", "f"),
    Base.BOOL: ("|b1", "?"),
}


@dataclass(frozen=True)
class Input:
    """An array in which each variable of `type` is at its limit."""

    name: str
    type: Type
    atoms: tuple[float, ...]
    # Whether `main` takes its items as a stream.
    is_stream: bool = False

    @staticmethod
    def of(g: Context, type_: Type, is_stream: bool = False) -> Input:
        def atom() -> float:
            number = g.random.randint(0 if type_.atom in (Base.U8, Base.U64) else -20, 40)
            return number / 10 if type_.atom in FLOATS else number

        count = math.prod(letter.limit for letter in type_.shape)
        # A long array repeats, with a period that no vector's width divides.
        period = [atom() for _ in range(min(count, 251))]
        if type_.atom is Base.BOOL:
            period = [number % 2 for number in period]
        return Input(g.name("x"), type_, tuple((period * (count // 251 + 1))[:count]), is_stream)

    def write(self, folder: Path) -> Path:
        assert isinstance(self.type.atom, Base)
        extents = tuple(letter.limit for letter in self.type.shape)
        if self.type.atom in (Base.INT, Base.FLOAT) and len(extents) == 1 and extents[0] % 4 == 3:
            # Numbers that were text adapt as literals do.
            path = folder / f"{self.name}.csv"
            path.write_text("".join(f"{atom}\n" for atom in self.atoms), encoding="utf-8")
            return path
        name, code = FORMATS[self.type.atom]
        header = repr({"descr": name, "fortran_order": False, "shape": extents}).ljust(117) + "\n"
        path = folder / f"{self.name}.npy"
        atoms = struct.pack(f"<{len(self.atoms)}{code}", *self.atoms)
        path.write_bytes(
            b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header.encode() + atoms
        )
        return path
