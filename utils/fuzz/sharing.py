"""Rules for the history of an array that is shared and updated.

The compiler updates an array in place if nothing needs its old value. These programs keep that
value within reach in as many ways as they can, and just as often do not.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from arrays import major_axis
from context import Context, Rule, Source
from control import loop
from functions import value_definition
from model import INT, NUMBERS, Base, Dim, Function, Record, Type, has_known_rank
from parts import at, item
from syntax import Node, fixed, holes, typed
from updates import condition, constant, mixed, named, next_value, rearranged, then_updated, update
from values import in_memory

# Gives a value that holds arrays like those in scope, and the ways to get them out of `{0}`.
Holder = Callable[[Context, Type], tuple[Node, list[str]] | None]


def _updated(g: Context, type_: Type) -> tuple[Node, list[str]]:
    return update(g, named(g, type_), type_), []


def _alias(g: Context, type_: Type) -> tuple[Node, list[str]]:
    if g.chance(0.4):
        return typed(type_, "(if % % %)", condition(g), named(g, type_), named(g, type_)), []
    form = g.pick(("(at % _)", "(iterate zero reverse %)", "(head [%0 %0])", f"(% :> {type_})"))
    return rearranged(g, typed(type_, form, named(g, type_)), type_), []


def _in_record(g: Context, type_: Type) -> tuple[Node, list[str]]:
    record, array = Type(Record((("p", type_), ("q", type_)))), named(g, type_)
    node = typed(record, "{(p %) (q %)}", array, g.pick((array, named(g, type_))))
    if g.chance(0.3):
        node = typed(record, "(iterate zero (fn (({p q} 0)) {(p q) (q p)}) %)", node)
    if g.chance(0.6):
        name = g.name("x")
        changed = then_updated(g.deeper(), typed(type_, f"(field {name} p)"), type_)
        form = f"(let (({name} %)) (with {name} (p %)))"
        node = typed(record, form, node, changed)
    return node, ["(field {0} p)", "(field {0} q)"]


def _in_box(g: Context, type_: Type) -> tuple[Node, list[str]] | None:
    if not isinstance(type_.atom, Base) or not has_known_rank(type_.shape):
        return None
    array = named(g, type_)
    if g.chance(0.5):
        return fixed("(box %)", array), [f"({{0}} :> {type_})"]
    boxes = fixed("[(box %) (box %)]", array, g.pick((array, named(g, type_))))
    return boxes, [f"((at {{0}} {place}) :> {type_})" for place in ("zero", "1")]


def _in_closure(g: Context, type_: Type) -> tuple[Node, list[str]]:
    """It gives the array that it captures, or an update of that."""
    name = g.name("x")
    inner = g.deeper().binding((name, INT))
    body = named(g, type_) if g.chance(0.5) else update(inner, named(g, type_), type_)
    kind = Type(Function((INT,), type_))
    node = typed(kind, f"(fn (({name} Int)) %)", body)
    if g.chance(0.5):
        node = typed(kind, f"(if % % (fn (({name} Int)) %))", condition(g), node, named(g, type_))
    return node, ["({0} zero)", "({0} 1)"]


def _in_two_variables(g: Context, type_: Type) -> tuple[Node, list[str]]:
    """They may start as one array, change places, or become one array."""

    def step(inner: Context, now: list[Node]) -> list[Node]:
        changed = next_value(inner, now[0], type_)
        other = g.pick((*now, now[1], named(inner, type_), None))
        return g.random.sample((changed, other or update(inner, g.pick(now), type_)), 2)

    array = named(g, type_)
    node = loop(g.deeper(), [array, g.pick((array, named(g, type_)))], [type_] * 2, step)
    assert node.type and isinstance(node.type.atom, Record)
    return node, [f"(field {{0}} {name})" for name, _ in node.type.atom.fields]


def _in_each_cell(g: Context, type_: Type) -> tuple[Node, list[str]] | None:
    """Each cell updates the one array, or its own; or a `scan` keeps every state."""
    if not has_known_rank(type_.shape):
        return None
    count = g.pick([2, 3, *(each for each in (9, 17) if g.affords(each * type_.limit))])
    name, place = g.name("x"), g.name("x")
    inner = g.deeper().repeated(count).binding((place, INT), (name, type_))
    function = f"(fn (({name} {len(type_.shape)}) ({place} 0)) %)"
    form = g.pick(("(F % I)", "(F (fill [N] %) I)", "(scan F % I)"))
    form = form.replace("I", "(iota/s [N])").replace("N", str(count)).replace("F", function)
    body = update(inner, g.pick((typed(type_, name), named(inner, type_))), type_)
    node = typed(type_.in_frame((Dim(count),)), form, body, named(g, type_))
    return node, ["(at {0} zero)", "(at {0} -1)"]


HOLDERS: dict[Holder, int] = {
    _updated: 8,
    _alias: 3,
    _in_record: 3,
    _in_box: 2,
    _in_closure: 3,
    _in_two_variables: 5,
    _in_each_cell: 3,
}


def _history(g: Context, type_: Type, finish: Callable[[Context, list[Node]], Node]) -> Node:
    """Shares and updates an array. `finish` gets the last version, and perhaps earlier ones."""
    bindings: list[tuple[str, Node]] = []
    # What gives an array that was put away earlier.
    kept: list[Node] = []

    def bind(node: Node) -> Node:
        nonlocal g
        bindings.append((g.name("x"), node))
        g = g.binding((bindings[-1][0], type_))
        return typed(type_, bindings[-1][0])

    if g.chance(0.15) and (defined := value_definition(g.shallow(), type_)):
        kept.append(defined)
        bind(defined)
    elif all(each != type_ for _, each in g.values) or g.chance(0.2):
        first = constant(g, type_) if g.chance(0.3) else g.deeper().make(type_)
        bind(in_memory(first) if g.chance(0.3) else first)
    for _ in range(g.pick((0, 1, 1, 1, 2))):
        if not (held := g.weighted(HOLDERS)(g.deeper(), type_)):
            continue
        node, readers = held
        if not readers:
            kept += [named(g, type_), bind(node)]
            continue
        bindings.append((g.name("x"), node))
        kept += (typed(type_, reader.replace("{0}", bindings[-1][0])) for reader in readers)
        if g.chance(0.6):
            bind(g.pick(kept[-len(readers) :]))
    kept.append(named(g, type_))
    last = bind(update(g, named(g, type_), type_))
    earlier = [each for each in kept if g.chance(0.55)][-3:]
    node = finish(g, [last, *earlier])
    for name, value in reversed(bindings):
        node = Node(node.type, f"(let (({name} %)) %)", (value, node))
    return node


def _array_type(g: Context) -> Type:
    given = [type_ for _, type_ in g.values if major_axis(type_) is not None]
    if given and g.chance(0.6):
        return g.pick(given)
    atom = g.atom(printable=True) if g.chance(0.4) else g.base(NUMBERS)
    # The shortest arrays become scalars.
    shape = [
        axis + g.pick((1, 2, 5))
        for axis in g.beside(Type(atom)).shape((1, 1, 1, 2, 2, 3))
        if isinstance(axis, Dim)
    ]
    if len(shape) == 2 and g.chance(0.5):
        shape = [min(shape, key=lambda axis: axis.limit)] * 2
    return Type(atom, tuple(shape))


def versions(g: Context) -> Node:
    """Several versions of one array, in full."""
    type_ = _array_type(g)

    def finish(_: Context, arrays: list[Node]) -> Node:
        g.random.shuffle(arrays)
        if g.chance(0.3):
            return typed(type_.in_frame((Dim(len(arrays)),)), f"[{holes(len(arrays))}]", *arrays)
        fields = tuple((name, type_) for name in "abcd"[: len(arrays)])
        template = "{" + " ".join(f"({name} %)" for name, _ in fields) + "}"
        return typed(Type(Record(fields)), template, *arrays)

    return _history(replace(g, depth=g.pick((1, 1, 2, 2, 3))), type_, finish)


def shared(g: Context, want: Type) -> Node | None:
    """The result mixes versions, or the last with one item of each earlier one."""
    if (axis := major_axis(want)) is None:
        return None

    def finish(inner: Context, arrays: list[Node]) -> Node:
        result, *earlier = arrays
        for old in earlier:
            if len(want.shape) == 1 and want.atom in NUMBERS and axis.constant and g.chance(0.5):
                old = at(inner, old, want, [item(inner, axis)])
            result = mixed(inner, want, result, old)
        return result

    return _history(replace(g, depth=min(g.depth, 2)), want, finish)


SOURCES: dict[Source, float] = {versions: 30}
RULES: dict[Rule, int] = {shared: 8}
