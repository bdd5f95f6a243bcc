"""Rules for the array functions that the library defines in Remora, where results are exact.

Those that round are in `identities.py`.
"""

from __future__ import annotations

from arrays import Argument, Usage, cellwise, major_axis, with_length
from atoms import COARSE
from context import Context, Rule, Source
from model import (
    FLOATS,
    INT,
    INTEGERS,
    NUMBERS,
    REALS,
    Base,
    Box,
    Dim,
    Shape,
    Type,
    Variable,
    has_known_rank,
    show_shape,
)
from syntax import Node, call, fixed, typed
from values import aimed, below, exact, inexact


def _exact(g: Context, cell: Type, lifts: bool = False) -> Argument:
    return Argument(cell, lifts, lambda frame: exact(g, cell.in_frame(frame)))


def _small_numbers(g: Context, result: Type, length: Dim, lifts: bool = False) -> Argument:
    """Items whose sum is exact, and has the type of `result` once it is divided."""
    items = result.in_frame((length,))
    if result.atom is Base.FLOAT and g.chance(0.4):
        return Argument(items, lifts, lambda frame: below(g, 64, frame + items.shape))
    return _exact(g, items, lifts)


def reduction(g: Context, want: Type) -> Usage | None:
    length = g.beside(want).dim()
    items = want.in_frame((length,))
    usages: list[Usage] = []
    if want.atom is Base.BOOL:
        usages.append((g.pick(("any?", "all?")), [Argument(items)]))
    if want.atom is Base.INT:
        usages.append(("count", [Argument(items.of(Base.BOOL))]))
    if want.atom in REALS and (length.constant or g.takes_risk()):
        usages.append((g.pick(("maximum", "minimum")), [Argument(items)]))
    if want.atom in INTEGERS or (want.atom in NUMBERS and length.limit <= 8):
        usages.append(("product", [_exact(g, items)]))
    if want.atom in FLOATS:
        usages.append(("mean", [_small_numbers(g, want, length)]))
    return g.pick(usages) if usages else None


def making(g: Context, want: Type) -> Node | None:
    if len(want.shape) != 1 or (length := major_axis(want)) is None:
        return None
    if want.atom in FLOATS:
        ends = [inexact(g.shallow(), Type(want.atom)) for _ in range(2)]
        return typed(want, f"(linspace % % {length})", *ends)
    if want.atom is not Base.INT:
        return None
    name = g.name("x")
    form = f"(let (({name} %)) {{}})"
    plain = form.format(f"(+ {name} (iota/s [{length}]))")
    start = fixed("(- % 3)", below(g, 8))
    return typed(want, form.format(f"(range {name} (+ {name} {length}))"), start, plain=plain)


def pad(g: Context, want: Type) -> Node | None:
    if (length := major_axis(want)) is None:
        return None
    before, rest = g.divide(length)
    middle, after = g.divide(rest)
    filler = g.shallow().make(want.shaped(*g.pick(((), want.shape[1:]))))
    return typed(want, f"(pad {before} {after} % %)", filler, g.make(with_length(want, middle)))


def sort_by(g: Context, want: Type) -> Usage | None:
    if (length := major_axis(want)) is None:
        return None
    return "sort-by", [Argument(Type(g.ordered(), (length,))), Argument(want)]


def search(g: Context, want: Type) -> Node | None:
    if want.atom is not Base.INT:
        return None
    atom = g.ordered()
    items = g.make(Type(atom, (g.beside(want).dim(),)))
    return typed(want, "(search-sorted (sort %) %)", items, g.make(want.of(atom)))


def quantile(g: Context, want: Type) -> Usage | None:
    """At eighths, between small whole numbers, nothing is rounded."""
    if want.shape or want.atom not in FLOATS:
        return None
    items = _small_numbers(g, want, g.dim(), lifts=True)
    if g.chance(0.5):
        return "median", [items]
    share = Argument(Type(Base.FLOAT), True, lambda frame: fixed("(/ % 8)", below(g, 9, frame)))
    return "quantile", [items, share]


def histogram(g: Context, want: Type) -> Node | None:
    if want.atom is not Base.INT or len(want.shape) != 1 or (bins := major_axis(want)) is None:
        return None
    if not bins.constant:
        return None
    ends = g.pick(("0 8", "-2.5 7.1", "1 1"))
    return typed(want, f"(histogram {bins} {ends} %)", g.make(Type(g.base(REALS), (g.dim(),))))


def product(g: Context, want: Type) -> Usage | None:
    if want.atom not in NUMBERS or len(want.shape) > 2 or not has_known_rank(want.shape):
        return None
    inner = g.beside(want).dim()
    shapes: list[Shape]
    match want.shape:
        case ():
            name, shapes = "dot", [(inner,), (inner,)]
        case (rows, columns) if g.chance(0.3):
            name, shapes = "outer", [(rows,), (columns,)]
        case (rows, columns):
            name, shapes = "matmul", [(rows, inner), (inner, columns)]
        case _:
            return None
    return name, [_exact(g, want.shaped(*shape), lifts=True) for shape in shapes]


def diagonal(g: Context, want: Type) -> Usage | None:
    if len(want.shape) != 1 or (side := major_axis(want)) is None or not g.affords(side.limit**2):
        return None
    return "diagonal", [Argument(want.shaped(side, side), lifts=True)]


def distinct(g: Context) -> Node:
    atom, frame = g.ordered(), g.repeated(4).shape((0, 0, 1))
    length = g.within(frame).dim()
    hidden = Variable(g.name("$h"), length.limit)
    boxes = Type(Box((hidden,), Type(atom, (hidden.letter,))), frame)
    return call(boxes, "unique", g.make(Type(atom, (*frame, length))))


def scaled_identity(g: Context) -> Node:
    side = g.repeated(g.room // 17).dim()
    want = Type(g.base(NUMBERS), (side, side))
    return typed(want, f"(- (eye {side}) %)", g.make(want))


def draws(g: Context) -> Node:
    """Uniform draws are the same everywhere. Normal ones go through math functions."""
    frame, cell = g.split(g.shape())
    want, seeds = Type(Base.FLOAT, frame + cell), g.make(INT.shaped(*frame))
    if want.limit > 100 or g.chance(0.7):
        return call(want, "random", seeds, fixed(show_shape(cell)))
    return typed(want, COARSE[Base.FLOAT], fixed(f"(random-normal % {show_shape(cell)})", seeds))


SOURCES: dict[Source, float] = {
    aimed(cellwise(reduction), tuple(Base)): 2,
    aimed(cellwise(quantile), FLOATS): 0.7,
    aimed(cellwise(product), NUMBERS): 1,
    distinct: 0.5,
    scaled_identity: 0.5,
    draws: 0.5,
}
RULES: dict[Rule, int] = {
    cellwise(reduction): 6,
    making: 6,
    pad: 3,
    cellwise(sort_by): 1,
    search: 2,
    cellwise(quantile): 4,
    histogram: 4,
    cellwise(product): 5,
    cellwise(diagonal): 2,
}
