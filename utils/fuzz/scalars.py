"""Rules for the scalar library, lifted over frames that agree by prefix.

Every float that these give has the same bits on every target, so results are compared exactly.
Without --strict-floats a product may fuse with a sum, so there its factors are `exact`.
"""

from __future__ import annotations

from context import Context, Rule
from model import FLOATS, INTEGERS, NUMBERS, Base, Type
from syntax import Node, call, fixed, typed
from values import CONVERSIONS, exact, inexact, parameter_list

INTEGER_BINARY = "+ + - * * min max bit-and bit-or bit-xor shl shr".split()
INTEGER_UNARY = "neg abs signum add1 sub1 square bit-not bit-count id".split()
FLOAT_BINARY = "+ - / +. -. /. min max div mod".split()
FLOAT_UNARY = "neg abs signum add1 sub1 sqrt floor ceiling round".split()
COMPARISONS = "= != < <= > >=".split()


def _operand_types(g: Context, want: Type, *atoms: Base) -> list[Type]:
    return list(map(Type, atoms, g.frames(want.shape, len(atoms))))


def binary(g: Context, want: Type) -> Node | None:
    atom = want.atom
    if not isinstance(atom, Base) or atom is Base.CHAR:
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
    if want.atom not in NUMBERS:
        return None
    return call(want, g.pick(INTEGER_UNARY if want.atom in INTEGERS else FLOAT_UNARY), g.make(want))


def comparison(g: Context, want: Type) -> Node | None:
    if want.atom is not Base.BOOL:
        return None
    atom = g.base()
    return call(want, g.pick(COMPARISONS), *map(g.make, _operand_types(g, want, atom, atom)))


def conversion(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base):
        return None
    return typed(want, CONVERSIONS[want.atom], g.make(want.of(g.base())))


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
    name = g.pick("exp log sin cos tan tanh erf atan2 expt".split())
    types = _operand_types(g, want, *[want.atom] * (2 if name in ("atan2", "expt") else 1))
    operands = (fixed("(/ % 4)", exact(g, type_)) for type_ in types)
    return typed(
        want, "(round (* 61.37 %))", fixed("(%)", fixed(f"{name}{' %' * len(types)}", *operands))
    )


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


RULES: dict[Rule, int] = {
    binary: 16,
    unary: 5,
    comparison: 14,
    conversion: 4,
    promotion: 4,
    float_product: 6,
    multiply_add: 14,
    bare_literal: 6,
    math_function: 3,
    selection: 3,
    first_of_two: 1,
    partial: 5,
    operator_array: 1,
}
