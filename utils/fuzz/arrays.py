"""Rules for the library functions that rearrange arrays, called directly or reranked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from context import Context, Rule
from model import (
    INT,
    ORDERED,
    Base,
    Box,
    Dim,
    Shape,
    Type,
    has_known_rank,
    is_never_empty,
    show_shape,
    size_limit,
)
from syntax import Node, call, fixed, typed
from values import below


@dataclass(frozen=True)
class Argument:
    cell: Type
    # Whether the function lifts over this argument's frame without being reranked.
    lifts: bool = False
    # Makes a frame of cells, if not every value will do.
    make: Callable[[Shape], Node] | None = None


# A function with the indices that it takes in place, and its arguments.
Usage = tuple[str, list[Argument]]


def cellwise(usage_for: Callable[[Context, Type], Usage | None]) -> Rule:
    """Makes a rule of a function that says how to compute one cell."""

    def rule(g: Context, want: Type) -> Node | None:
        frame, cell = g.split(want.shape) if g.chance(0.6) else ((), want.shape)
        usage = usage_for(g.within(frame), want.shaped(*cell))
        if not usage:
            return None
        function, arguments = usage
        frames = g.frames(frame, len(arguments))
        pairs = list(zip(arguments, frames, strict=True))
        if any(own and not argument.lifts for argument, own in pairs):
            if not all(has_known_rank(argument.cell.shape) for argument in arguments):
                return None
            function = (
                f"~({' '.join(str(len(argument.cell.shape)) for argument in arguments)}){function}"
            )
        nodes = [
            argument.make(own) if argument.make else g.make(argument.cell.in_frame(own))
            for argument, own in pairs
        ]
        return call(want, function, *nodes)

    return rule


def major_axis(want: Type) -> Dim | None:
    return want.shape[0] if want.shape and isinstance(want.shape[0], Dim) else None


def with_length(want: Type, length: Dim) -> Type:
    return want.shaped(length, *want.shape[1:])


def end(g: Context, want: Type) -> Usage:
    return g.pick(("head", "tail")), [Argument(want.in_frame((g.beside(want).nonzero_dim(),)))]


def cut(g: Context, want: Type) -> Usage | None:
    if (length := major_axis(want)) is None:
        return None
    rest = g.beside(want.shaped(*want.shape[1:])).dim()
    function, extra = g.pick(
        ((f"take {length}", rest), (f"drop {rest}", rest), ("behead", Dim(1)), ("curtail", Dim(1)))
    )
    return function, [Argument(with_length(want, length + extra))]


def append(g: Context, want: Type) -> Usage | None:
    if (length := major_axis(want)) is None:
        return None
    parts = g.divide(length)
    return "append", [Argument(with_length(want, part)) for part in parts]


def reorder(g: Context, want: Type) -> Usage | None:
    if major_axis(want) is None:
        return None
    if g.chance(0.4):
        return "reverse", [Argument(want)]
    return "rotate", [Argument(want), Argument(INT, lifts=True)]


def transpose(_: Context, want: Type) -> Usage | None:
    if len(want.shape) != 2 or not has_known_rank(want.shape):
        return None
    return "transpose", [Argument(want.shaped(*reversed(want.shape)), lifts=True)]


def flatten(g: Context, want: Type) -> Usage | None:
    if (length := major_axis(want)) is None:
        return None
    factor = 1 if length.variables else g.pick([n for n in range(1, 9) if length.constant % n == 0])
    axes = [Dim(factor), Dim(length.constant // factor, length.variables)]
    g.random.shuffle(axes)
    return "flatten", [Argument(want.shaped(*axes, *want.shape[1:]))]


def windows(_: Context, want: Type) -> Usage | None:
    match want.shape:
        case (Dim() as count, Dim() as width, *item) if count.constant > 0:
            return f"windows {width}", [Argument(want.shaped(count + width + -1, *item))]
    return None


def index(g: Context, want: Type) -> Usage:
    unguarded = g.takes_risk()
    length = g.beside(want).dim() if unguarded else g.beside(want).nonzero_dim()
    position = None if unguarded else lambda frame: below(g, g.length(length), frame)
    return "index", [Argument(want.in_frame((length,))), Argument(INT, lifts=True, make=position)]


def fill(g: Context, want: Type) -> Usage:
    frame, cell = g.split(want.shape)
    return f"fill {show_shape(frame)}", [Argument(want.shaped(*cell))]


def reshape(g: Context, want: Type) -> Usage | None:
    source = g.beside(Type(want.atom)).shape()
    if not is_never_empty(source) and not g.takes_risk():
        return None
    return f"reshape/s {show_shape(want.shape)}", [Argument(want.shaped(*source))]


def measure(g: Context, want: Type) -> Usage | None:
    if want.atom is not Base.INT:
        return None
    match want.shape:
        case ():
            return "length", [Argument(g.cell().in_frame((g.shallow().repeated(20).dim(),)))]
        case (Dim(rank, ()),) if rank < 4 and g.chance(0.5):
            return "shape-of", [Argument(Type(g.base(), g.shape((rank,))))]
    return "iota/w", [Argument(want.of(g.base()))]


def order(g: Context, want: Type) -> Usage | None:
    if want == INT:
        return g.pick(("argmin", "argmax")), [
            Argument(Type(g.ordered(), (g.nonzero_dim(),)), lifts=True)
        ]
    if len(want.shape) != 1 or major_axis(want) is None or want.atom not in ORDERED:
        return None
    if want.atom is Base.INT and g.chance(0.5):
        return "grade", [Argument(want.of(g.ordered()), lifts=True)]
    return "sort", [Argument(want, lifts=True)]


def _extents(g: Context, limit: int, cell: Shape = ()) -> Argument:
    def make(frame: Shape) -> Node:
        extents = below(g, limit + 1, frame + cell)
        return fixed("(sub1 %)", extents) if g.takes_risk() else extents

    return Argument(Type(Base.INT, cell), lifts=True, make=make)


def boxed(g: Context, want: Type) -> Usage | None:
    """The functions whose result's shape depends on values."""
    box = want.atom
    if want.shape or not isinstance(box, Box) or len(box.hidden) != 1:
        return None
    (hidden,), item = box.hidden, box.contents.shaped(*box.contents.shape[1:])
    if box.contents.shape[:1] != (hidden.letter,) or hidden in item.free_variables():
        return None
    if not hidden.is_dim:
        rank = g.pick((0, 1, 2, 2, 3))
        extents = _extents(g, int(hidden.limit ** (1 / max(1, rank))), (Dim(rank),))
        if item == INT and g.chance(0.5):
            return g.pick(("iota", "iota*")), [extents]
        return (
            None
            if item.shape
            else ("reshape", [extents, Argument(item.shaped(Dim(g.pick((1, 2, 3)))))])
        )
    if item == INT and g.chance(0.5):
        return g.pick(("iota/v", "iota0")), [_extents(g, hidden.limit)]
    source = g.frame()
    if not item.shape and size_limit(source) <= hidden.limit and g.chance(0.5):
        is_shape = (
            item == INT and has_known_rank(source) and len(source) <= hidden.limit and g.chance(0.3)
        )
        return "shape" if is_shape else "ravel", [Argument(item.in_frame(source))]
    length = g.dim()
    length = length if length.limit <= hidden.limit else Dim(hidden.limit)
    return "filter", [
        Argument(Type(Base.BOOL, (length,)), lifts=True),
        Argument(item.in_frame((length,))),
    ]


def explicit_call(g: Context, want: Type) -> Node | None:
    """Instantiation chooses the axis, so the rest is lifted over."""
    frame, cell = g.split(want.shape)
    rest = g.beside(want).dim()
    function = f"(i-app (t-app {g.pick(('head', 'tail'))} {want.atom}) {rest} {show_shape(cell)})"
    return typed(want, f"({function} %)", g.make(want.shaped(*frame, rest + 1, *cell)))


cellwise_index = cellwise(index)

RULES: dict[Rule, int] = {
    cellwise(end): 2,
    cellwise(cut): 5,
    cellwise(append): 6,
    cellwise(reorder): 7,
    cellwise(transpose): 14,
    cellwise(flatten): 3,
    cellwise(windows): 12,
    cellwise_index: 4,
    cellwise(fill): 2,
    cellwise(reshape): 2,
    cellwise(measure): 2,
    cellwise(order): 5,
    cellwise(boxed): 60,
    explicit_call: 1,
}
