"""Parts of arrays: the indices of `at` and `set`, and the rules for `at`.

The plain reading of a part has only `index` and lifting.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from context import Context, Rule
from model import INT, Dim, Shape, Type, has_known_rank
from syntax import Node, fixed, typed
from values import below, unforeseen

# A plain reading makes a call for each item, so only a small array has one.
PLAIN_LIMIT = 100


@dataclass(frozen=True)
class Item:
    axis: Dim
    position: Node


@dataclass(frozen=True)
class Slice:
    """Every `step`th of `span` items, which makes `length` of them."""

    length: Dim
    before: Dim
    span: Dim
    after: Dim
    step: int = 1
    # If set, how many items come before it. Then only the sum of `before` and `after` counts.
    start: Node | None = None

    @property
    def axis(self) -> Dim:
        return self.before + self.span + self.after


Index = Item | Slice


def number(g: Context) -> Node:
    """An Int that is cheap to compute, most often from a loop's index."""
    names = [name for name, type_ in g.values if type_ == INT][-2:]
    names += [index.name for index in g.indices if index.is_dim][-1:]
    if g.chance(0.15):
        return g.shallow().make(INT)
    name = g.pick(names) if names and g.chance(0.8) else "zero"
    return typed(INT, g.pick((name, f"(+ {name} {g.random.randrange(1, 9)})")))


def _up_to(g: Context, bound: Dim) -> Node:
    if g.takes_risk():
        return fixed(unforeseen("%"), number(g))
    return fixed(f"(mod % {bound})", number(g))


def item(g: Context, axis: Dim) -> Item:
    """The axis is not empty, unless the context is risky."""
    if axis.constant and g.chance(0.35):
        return Item(axis, fixed(str(g.random.randrange(-axis.constant, axis.constant))))
    return Item(axis, _up_to(g, axis))


def _placed(g: Context, length: Dim, span: Dim, step: int, rest: Dim) -> Slice:
    before, after = g.divide(rest)
    start = _up_to(g, rest + 1) if g.chance(0.3) else None
    return Slice(length, before, span, after, step, start)


def moved(g: Context, index: Index) -> Index:
    """An index of the same axis, whose part has the same shape."""
    if isinstance(index, Item):
        return item(g, index.axis)
    return _placed(g, index.length, index.span, index.step, index.before + index.after)


def whole(axis: Dim) -> Slice:
    return Slice(axis, Dim(0), axis, Dim(0))


def slice_within(g: Context, axis: Dim) -> Slice:
    margin = min(axis.constant, g.pick((1, 1, 2)))
    span, rest = g.divide(axis) if g.chance(0.5) else (axis + -margin, Dim(margin))
    step = g.pick((1, 1, 1, 2, 3))
    return _placed(g, (span + (step - 1)) // step, span, step, rest)


def _slice_around(g: Context, length: Dim) -> Slice:
    step = g.pick((1, 1, 1, 2, 3))
    span = length * step + -(g.random.randrange(step) if length.constant else 0)
    return _placed(g, length, span, step, g.repeated(length.limit).dim())


def indices_within(g: Context, array: Type) -> list[Index]:
    """Some of the leading axes, of which there is at least one."""
    indices: list[Index] = []
    for axis in array.shape[: g.pick((1, 2, 2, 3, 3))]:
        if not isinstance(axis, Dim):
            break
        if (axis.constant or g.takes_risk()) and g.chance(0.55):
            indices.append(item(g, axis))
        else:
            indices.append(whole(axis) if g.chance(0.25) else slice_within(g, axis))
    return indices


def part_type(array: Type, indices: Sequence[Index]) -> Type:
    kept = (index.length for index in indices if isinstance(index, Slice))
    return array.shaped(*kept, *array.shape[len(indices) :])


def _bound(g: Context, before: Dim, after: Dim, is_end: bool) -> str:
    spellings = [str(before)]
    if (after if is_end else before) == Dim(0):
        spellings += ["_", "_"]
    if after.constant and not after.variables:
        spellings.append(str(-after.constant))
    return g.pick(spellings)


@dataclass(frozen=True)
class Written:
    """Indices as text. Their holes are numbered, and fill the first of a node's children."""

    words: str
    children: tuple[Node, ...]
    # For each index, the name of its first position, or that position.
    starts: tuple[str, ...]
    # The bindings that `words` needs, and the parameter for each child in a plain reading.
    bindings: str
    parameters: str

    @staticmethod
    def of(g: Context, indices: Sequence[Index]) -> Written:
        words, starts, bindings, parameters = [], [], [], []
        children: list[Node] = []
        for index in indices:
            child = index.position if isinstance(index, Item) else index.start
            name, hole = g.name("x"), f"%{len(children)}"
            if child:
                children.append(child)
                parameters.append(f"({name} 0)")
            if isinstance(index, Item):
                words.append(hole)
                starts.append(f"(mod {name} {index.axis})")
                continue
            if child:
                bindings.append(f"({name} {hole})")
                low, high = name, f"(+ {name} {index.span})"
            else:
                low = _bound(g, index.before, index.span + index.after, is_end=False)
                high = _bound(g, index.before + index.span, index.after, is_end=True)
            step = f" {index.step}" if index.step > 1 or g.chance(0.1) else ""
            is_whole = index == whole(index.axis) and g.chance(0.8)
            words.append("_" if is_whole else f"(: {low} {high}{step})")
            starts.append(name if child else str(index.before))
        return Written(
            " ".join(words),
            tuple(children),
            tuple(starts),
            " ".join(bindings),
            " ".join(parameters),
        )

    def node(self, type_: Type, form: str, plain: str | None, *operands: Node) -> Node:
        """`form` has `{}` for each operand. `plain` calls the first `a`, and the second `v0`."""
        count = len(self.children)
        rest = [f"%{count + at}" for at in range(len(operands))]
        template = form.format(*rest)
        if self.bindings:
            template = f"(let ({self.bindings}) {template})"
        if plain:
            named = " ".join(f"({name} all)" for name in ("a", "v0")[: len(operands)])
            arguments = " ".join(f"%{at}" for at in range(count + len(operands)))
            plain = f"((fn ({self.parameters} {named}) {plain}) {arguments})"
        return typed(type_, template, *self.children, *operands, plain=plain)


def _has_plain_reading(g: Context, array: Type) -> bool:
    is_small = has_known_rank(array.shape) and array.limit <= min(PLAIN_LIMIT, g.room)
    return is_small and not g.risky and g.chance(0.6)


def at(g: Context, array: Node, type_: Type, indices: Sequence[Index], frame: Shape = ()) -> Node:
    """`array` has `type_`, and `frame` is the principal one of the positions."""
    written, plain = Written.of(g, indices), "a"
    for axis, index in reversed(list(enumerate(indices))):
        rank = len(part_type(type_.shaped(*type_.shape[axis + 1 :]), indices[axis + 1 :]).shape) + 1
        places = written.starts[axis]
        if isinstance(index, Slice):
            places = f"(+ {places} (* {index.step} (iota/s [{index.length}])))"
        plain = f"((fn ((b {rank})) (index b {places})) {plain})"
    return written.node(
        part_type(type_, indices).in_frame(frame),
        f"(at {{}} {written.words})",
        plain if _has_plain_reading(g, type_) else None,
        array,
    )


def replaced(
    g: Context, array: Node, type_: Type, indices: Sequence[Index], value: Node, value_rank: int
) -> Node:
    """A `set`. `array` has `type_`."""
    written = Written.of(g, indices)

    def plainly(old: str, axis: int, used: int) -> str:
        """`old` lacks the axes before `axis`, and the value its first `used`."""
        if axis == len(indices):
            return f"(fst v{used} {old})"
        index, new, place = indices[axis], f"a{axis}", f"(- p{axis} {written.starts[axis]})"
        if isinstance(index, Item):
            test, inner = f"(= 0 {place})", plainly(new, axis + 1, used)
        else:
            within = f"(and (>= {place} 0) (< {place} {index.span}))"
            test = f"(and {within} (= 0 (mod {place} {index.step})))"
            inner = plainly(new, axis + 1, min(used + 1, value_rank))
            if used < value_rank:
                inner = f"(let ((v{used + 1} (index v{used} (div {place} {index.step})))) {inner})"
        header = f"({new} {len(type_.shape) - axis - 1}) (p{axis} 0)"
        return f"((fn ({header}) (if {test} {inner} {new})) {old} (iota/s [{index.axis}]))"

    plain = plainly("a", 0, 0) if _has_plain_reading(g, type_) else None
    return written.node(type_, f"(set {{}} {written.words} {{}})", plain, array, value)


def view(g: Context, want: Type) -> Node | None:
    """A part of a larger array. Arrays of positions may give it its first axes."""
    frame, cell = g.split(want.shape) if g.chance(0.25) else ((), want.shape)
    indices: list[Index] = []
    for letter in cell[: g.pick((0, 1, 1, 2, 3))]:
        if not isinstance(letter, Dim):
            break
        indices.append(whole(letter) if g.chance(0.25) else _slice_around(g, letter))
    rest = cell[len(indices) :]

    def array() -> Type:
        return want.shaped(*(index.axis for index in indices), *rest)

    count = g.pick((1, 1, 2) if frame or not indices else (0, 0, 1))
    for own in g.frames(frame, count) if count else ():
        added = item(g, g.beside(array()).nonzero_dim())
        if own:
            positions = below(g, str(added.axis), own)
            added = replace(added, position=g.make(INT.shaped(*own)) if g.risky else positions)
        indices.insert(g.random.randint(0, len(indices)), added)
    if not g.affords(array().limit):
        return None
    return at(g, g.make(array()), array(), indices, frame)


RULES: dict[Rule, int] = {view: 14}
