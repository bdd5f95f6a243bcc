"""How the atoms of each base type are written, converted and rounded."""

from __future__ import annotations

from context import Context
from model import COMPLEXES, Atom, Base

_NATURALS = "0 0 1 1 2 3 4 5 7 9 31 63 64 100 0x7f 0b101".split()
_FRACTIONS = "0.0 -0.0 1.0 1.0 -1.0 0.5 1.5 2.5 -2.5 0.1 3.0 -7.25 300.0 inf -inf nan".split()
_FLOATS = [*_FRACTIONS, "1e10", "-1e19"]
_COMPLEXES = (
    "0.0+0.0i 1.0+0.0i -0.0-1.0i 2i 1.5-2.0i -2.5+0.1i 3.0+4.0i 1e10-1e-3i -7.25-0.0i 0.5+infi"
).split()


def _signed(bits: int) -> list[str]:
    half = 2 ** (bits - 1)
    return [*_NATURALS, *"-1 -1 -2 -3 -8 -0x10".split(), str(half - 1), str(-half)]


def _unsigned(bits: int) -> list[str]:
    half = 2 ** (bits - 1)
    return [*_NATURALS[::2], "1", "200", str(half - 1), str(half), hex(2 * half - 1)]


LITERALS = {
    Base.INT: [*_signed(64), "255", "256", "4294967297"],
    Base.I32: [*_signed(32), "255", "256"],
    Base.I16: [*_signed(16), "255", "256"],
    Base.I8: _signed(8),
    Base.U64: _unsigned(64),
    Base.U32: _unsigned(32),
    Base.U16: _unsigned(16),
    Base.U8: _unsigned(8),
    Base.FLOAT: _FLOATS,
    Base.F32: _FLOATS,
    # The largest, a subnormal, and a tie.
    Base.F16: [*_FRACTIONS, "65504.0", "1e-7", "2049.0"],
    Base.BF16: [*_FLOATS, "3.38e38", "1e-39", "257.0"],
    Base.COMPLEX: _COMPLEXES,
    Base.C64: _COMPLEXES,
    Base.BOOL: ["#t", "#f"],
    Base.CHAR: ["#\\a", "#\\b", "#\\Z", "#\\é", "#\\λ"],
}
# The types that a literal has if nothing asks for another.
UNMARKED = (Base.INT, Base.FLOAT, Base.COMPLEX, Base.BOOL, Base.CHAR)
# From any atom but a complex.
CONVERSIONS = {atom: f"({atom.value.lower()} %)" for atom in Base} | {
    Base.BOOL: "(= 1 (bit-and (int %) 1))",
    Base.CHAR: "(char (u8 %))",
}
# Drops the bits of a result that a math function may get wrong. A 16-bit float has none.
COARSE = {
    Base.FLOAT: "(float (f32 %))",
    Base.F32: "(f32 (f16 %))",
    Base.F16: "%",
    Base.BF16: "%",
}


def conversion(g: Context, have: Atom, want: Base) -> str:
    if have not in COMPLEXES or want in COMPLEXES:
        return CONVERSIONS[want]
    real = g.pick(("(re %)", "(im %)", "(let ((z %)) (- (re z) (im z)))"))
    return CONVERSIONS[want].replace("%", real)
