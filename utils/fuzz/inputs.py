"""The arguments of `main`. They go in files, since the compiler would see a literal's value."""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from pathlib import Path

from context import Context
from model import COMPLEXES, FLOATS, INT, UNSIGNED, Base, Type, Variable

# NumPy's name for each atom type that an argument may have, and that of Python's `struct`.
FORMATS = {
    Base.INT: ("<i8", "q"),
    Base.I32: ("<i4", "i"),
    Base.I16: ("<i2", "h"),
    Base.I8: ("|i1", "b"),
    Base.U64: ("<u8", "Q"),
    Base.U32: ("<u4", "I"),
    Base.U16: ("<u2", "H"),
    Base.U8: ("|u1", "B"),
    Base.FLOAT: ("<f8", "d"),
    Base.F32: ("<f4", "f"),
    Base.F16: ("<f2", "e"),
    Base.BF16: ("<V2", "f"),
    Base.COMPLEX: ("<c16", "d"),
    Base.C64: ("<c8", "f"),
    Base.BOOL: ("|b1", "?"),
}


def _pack(atom: Base, numbers: tuple[float, ...]) -> bytes:
    packed = struct.pack(f"<{len(numbers)}{FORMATS[atom][1]}", *numbers)
    # A BF16 is the upper half of an F32.
    return memoryview(packed).cast("H")[1::2].tobytes() if atom is Base.BF16 else packed


@dataclass(frozen=True)
class Input:
    """An array in which each variable of `type` is at its limit, or a size."""

    name: str
    type: Type
    # A complex is two of these.
    atoms: tuple[float, ...]
    # Whether `main` takes its items as a stream.
    is_stream: bool = False

    @staticmethod
    def of(g: Context, type_: Type, is_stream: bool = False) -> Input:
        def atom() -> float:
            number = g.random.randint(0 if type_.atom in UNSIGNED else -20, 40)
            return number / 10 if type_.atom in FLOATS + COMPLEXES else number

        count = math.prod(letter.limit for letter in type_.shape)
        count *= 2 if type_.atom in COMPLEXES else 1
        # A long array repeats, with a period that no vector's width divides.
        period = [atom() for _ in range(min(count, 251))]
        if type_.atom is Base.BOOL:
            period = [number % 2 for number in period]
        return Input(g.name("x"), type_, tuple((period * (count // 251 + 1))[:count]), is_stream)

    @staticmethod
    def size(variable: Variable) -> Input:
        return Input(variable.name, INT, (variable.limit,))

    @property
    def is_size(self) -> bool:
        return self.name.startswith("$")

    def write(self, folder: Path) -> str:
        """Gives the argument for the command line."""
        if self.is_size:
            return str(self.atoms[0])
        assert isinstance(self.type.atom, Base)
        extents = tuple(letter.limit for letter in self.type.shape)
        if self.type.atom in (Base.INT, Base.FLOAT) and len(extents) == 1 and extents[0] % 4 == 3:
            # Numbers that were text adapt as literals do.
            path = folder / f"{self.name}.csv"
            path.write_text("".join(f"{atom}\n" for atom in self.atoms), encoding="utf-8")
            return path.name
        name, _ = FORMATS[self.type.atom]
        header = repr({"descr": name, "fortran_order": False, "shape": extents}).ljust(117) + "\n"
        path = folder / f"{self.name}.npy"
        atoms = _pack(self.type.atom, self.atoms)
        path.write_bytes(
            b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header.encode() + atoms
        )
        return path.name
