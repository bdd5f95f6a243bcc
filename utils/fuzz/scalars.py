"""Rules for the scalar library, lifted over frames that agree by prefix.

Every float that these give has the same bits on every target, so results are compared exactly.
Without --strict-floats a product may fuse with a sum, so there its factors are `exact`.
"""

from __future__ import annotations

from atoms import COARSE, CONVERSIONS, conversion
from context import Context, Rule, Source
from model import COMPLEXES, FLOATS, INTEGERS, NUMBERS, PARTS, REALS, Base, Type
from syntax import Node, call, fixed, holes, typed
from values import aimed, exact, inexact, parameter_list

INTEGER_BINARY = "+ + - * * min max bit-and bit-or bit-xor shl shr".split()
INTEGER_UNARY = "neg abs signum add1 sub1 square bit-not bit-count id".split()
FLOAT_BINARY = "+ - / +. -. /. min max div mod".split()
FLOAT_UNARY = "neg abs signum add1 sub1 sqrt floor ceiling round".split()
COMPLEX_UNARY = "neg conj square add1 sub1".split()
MATH_UNARY = (
    "exp exp2 expm1 log log2 log10 log1p cbrt sin cos tan asin acos atan"
    " sinh cosh tanh asinh acosh atanh erf erfc lgamma"
).split()
MATH_BINARY = "atan2 expt hypot".split()
# An operand of a math function is one of these, plus from -3 to 4 quarters.
MATH_OFFSETS = (0, 0, 2.125)
COMPARISONS = "= != < <= > >=".split()


def _operand_types(g: Context, want: Type, *atoms: Base) -> list[Type]:
    return list(map(Type, atoms, g.frames(want.shape, len(atoms))))


def binary(g: Context, want: Type) -> Node | None:
    atom = want.atom
    if not isinstance(atom, Base) or atom in (Base.CHAR, *COMPLEXES):
        return None
    name = g.pick(
        INTEGER_BINARY if atom in INTEGERS else FLOAT_BINARY if atom in FLOATS else ("and", "or")
    )
    if atom in NUMBERS and g.chance(0.2):
        return call(want, name, g.make(want), fixed(g.pick(("1", "2", "3", "7"))))
    return call(want, name, *map(g.make, _operand_types(g, want, atom, atom)))


def unary(g: Context, want: Type) -> Node | None:
    if want.atom is Base.BOOL:
        return call(want, "not", g.make(want))
    if want.atom not in REALS:
        return None
    return call(want, g.pick(INTEGER_UNARY if want.atom in INTEGERS else FLOAT_UNARY), g.make(want))


def comparison(g: Context, want: Type) -> Node | None:
    if want.atom is not Base.BOOL:
        return None
    atom = g.base()
    name = g.pick(("=", "!=") if atom in COMPLEXES else COMPARISONS)
    return call(want, name, *map(g.make, _operand_types(g, want, atom, atom)))


def converted(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base):
        return None
    atom = g.pick(tuple(Base))
    return typed(want, conversion(g, atom, want.atom), g.make(want.of(atom)))


def promotion(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base) or want.atom not in FLOATS:
        return None
    integer = g.pick(INTEGERS)
    left, right = _operand_types(g, want, want.atom, integer)
    # The conversion keeps a literal from adapting instead.
    operands = [g.make(left), fixed(CONVERSIONS[integer], g.make(right))]
    if want.atom is Base.FLOAT and g.chance(0.3):
        return call(want, "/", fixed(CONVERSIONS[integer], g.make(left.of(integer))), operands[1])
    g.random.shuffle(operands)
    return call(want, g.pick(("+", "-", "/", "max")), *operands)


def _factor(g: Context, want: Type) -> Node:
    if not g.strict:
        return exact(g, want)
    return inexact(g, want) if g.chance(0.4) else g.make(want)


def float_product(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base) or want.atom not in FLOATS:
        return None
    if g.chance(0.2):
        return call(want, "square", _factor(g, want))
    left, right = _operand_types(g, want, want.atom, want.atom)
    return call(want, g.pick(("*", "*.")), _factor(g, left), _factor(g, right))


def multiply_add(g: Context, want: Type) -> Node | None:
    """What a fused multiply-add could compute."""
    product = float_product(g, want)
    if not product:
        return None
    other = float_product(g.shallow(), want) if g.chance(0.3) else None
    operands = [product, other or _factor(g.shallow(), want)]
    g.random.shuffle(operands)
    return call(want, g.pick("+-"), *operands)


def bare_literal(g: Context, want: Type) -> Node | None:
    """A fraction that takes its type from the other operand, or makes a float of an integer."""
    if want.atom not in FLOATS:
        return None
    is_mixed = want.atom is Base.FLOAT and g.chance(0.5)
    other = g.make(want.of(g.pick(INTEGERS)) if is_mixed else want)
    operands = [other, fixed(g.pick(("0.1", "0.5", "2.7", "1e-3")))]
    g.random.shuffle(operands)
    return call(want, g.pick("+-/*" if g.strict else "+-/"), *operands)


def math_function(g: Context, want: Type) -> Node | None:
    """The few possible results are far from any tie, so rounding hides the permitted error."""
    if not isinstance(want.atom, Base) or want.atom not in FLOATS:
        return None
    name = g.pick(MATH_UNARY + MATH_BINARY)
    types = _operand_types(g, want, *[want.atom] * (2 if name in MATH_BINARY else 1))
    operands = (fixed(f"(+ {g.pick(MATH_OFFSETS)} (/ % 4))", exact(g, type_)) for type_ in types)
    return typed(want, COARSE[want.atom], call(None, name, *operands))


def exact_function(g: Context, want: Type) -> Node | None:
    """The library's functions whose results are determined to the bit."""
    atom = want.atom
    if atom is Base.BOOL:
        return call(want, g.pick(("nan?", "finite?")), g.make(want.of(g.base(FLOATS + COMPLEXES))))
    if not isinstance(atom, Base) or atom not in REALS:
        return None
    name = g.pick(("clamp", "fma", "copysign", "pi")) if atom in FLOATS else "clamp"
    if name == "pi":
        return typed(want, "(- % pi)", g.make(want))
    if name == "copysign":
        # The sign of a NaN is not specified.
        magnitude, sign = _operand_types(g, want, atom, atom)
        return call(want, name, g.make(magnitude), inexact(g, sign))
    return call(want, name, *map(g.make, _operand_types(g, want, atom, atom, atom)))


def complex_arithmetic(g: Context, want: Type) -> Node | None:
    """No part of a complex product fuses. Quotients and the like are in `identities.py`."""
    atom = want.atom
    if not isinstance(atom, Base) or atom not in COMPLEXES:
        return None
    if g.chance(0.25):
        return call(want, g.pick(COMPLEX_UNARY), g.make(want))
    if g.chance(0.3):
        parts = _operand_types(g, want, PARTS[atom], PARTS[atom])
        return call(want, "complex", *map(g.make, parts))
    other = g.pick((atom, atom, PARTS[atom], g.base(INTEGERS)))
    left, right = _operand_types(g, want, atom, other)
    # The conversion keeps a literal from adapting instead.
    operands = [g.make(left), fixed(CONVERSIONS[other], g.make(right))]
    g.random.shuffle(operands)
    return call(want, g.pick("+-**"), *operands)


def many_operands(g: Context, want: Type) -> Node | None:
    atom = want.atom
    if not isinstance(atom, Base) or atom is Base.CHAR:
        return None
    if atom in NUMBERS and g.chance(0.25):
        return typed(want, "(- %)", g.make(want), plain="(neg %)")
    names = ["+", "-"] if atom in NUMBERS else ["and", "or"]
    names += ["min", "max"] * (atom in REALS) + ["*"] * (atom in NUMBERS and g.strict)
    names += ["*", "bit-and", "bit-or", "bit-xor"] * (atom in INTEGERS)
    name, count = g.pick(names), g.pick((3, 3, 4))
    nested = f"({name} " * (count - 1) + "%" + " %)" * (count - 1)
    first, *rest = _operand_types(g, want, *[atom] * count)
    operands = [g.make(first), *map(g.shallow().make, rest)]
    return typed(want, f"({name} {holes(count)})", *operands, plain=nested)


def selection(g: Context, want: Type) -> Node | None:
    condition, *branches = g.frames(want.shape, 3)
    return call(
        want,
        "select",
        g.make(Type(Base.BOOL, condition)),
        *(g.make(Type(want.atom, frame)) for frame in branches),
    )


def first_of_two(g: Context, want: Type) -> Node | None:
    kept, dropped = g.frames(want.shape, 2)
    return call(want, "fst", g.make(Type(want.atom, kept)), g.make(Type(g.base(), dropped)))


def partial(g: Context, want: Type) -> Node | None:
    """What fails on some integers: kept from them by arithmetic or a lifted `if`, or not at all."""
    atom = want.atom
    if atom is Base.CHAR and g.takes_risk():
        return call(want, "char", g.make(want.of(Base.INT)))
    if not isinstance(atom, Base) or atom not in INTEGERS:
        return None
    name = g.pick(("div", "div", "mod", "mod", "expt"))
    if not g.risky and g.chance(0.25):
        return call(want, name, g.make(want), fixed(g.pick("2348")))
    left, right = map(g.make, _operand_types(g, want, atom, atom))
    if g.takes_risk():
        return call(want, name, left, right)
    if g.chance(0.5):
        return call(
            want, name, left, fixed("(bit-and % 7)" if name == "expt" else "(bit-or % 1)", right)
        )
    a, b = g.name("x"), g.name("x")
    parameters = parameter_list(g, [(a, Type(atom)), (b, Type(atom))], ranks=True)
    test = f"(< {b} 0)" if name == "expt" else f"(= {b} 0)"
    return call(want, f"(fn ({parameters}) (if {test} {a} ({name} {a} {b})))", left, right)


def operator_array(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base) or want.atom not in INTEGERS:
        return None
    first, second, chooser = g.frames(want.shape, 3)
    operators = " ".join(g.random.sample(("+", "-", "*", "min", "bit-xor"), 3))
    functions = fixed(f"(index [{operators}] (mod % 3))", g.make(Type(Base.INT, chooser)))
    return call(want, functions, g.make(Type(want.atom, first)), g.make(Type(want.atom, second)))


SOURCES: dict[Source, float] = {
    aimed(math_function, FLOATS): 4,
    aimed(exact_function, FLOATS): 1,
    aimed(complex_arithmetic, COMPLEXES): 1,
}
RULES: dict[Rule, int] = {
    binary: 16,
    unary: 5,
    comparison: 14,
    converted: 4,
    promotion: 4,
    float_product: 6,
    multiply_add: 14,
    bare_literal: 6,
    math_function: 5,
    exact_function: 5,
    complex_arithmetic: 50,
    many_operands: 4,
    selection: 3,
    first_of_two: 1,
    partial: 5,
    operator_array: 1,
}
