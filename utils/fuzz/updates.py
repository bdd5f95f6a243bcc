"""The ways to update an array with `set` and `scatter`, most often from a part of itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from arrays import major_axis
from context import Context, Rule
from control import loop
from model import BOOL, FLOATS, INT, INTEGERS, NUMBERS, Base, Type, cell_rank, has_known_rank
from parts import (
    Index,
    Item,
    at,
    indices_within,
    item,
    moved,
    number,
    part_type,
    replaced,
    slice_within,
)
from syntax import Node, call, fixed, typed
from values import construct, helper

# Gives an array like its operand, which is a name; or None if it cannot change such an array.
Change = Callable[[Context, Node, Type], Node | None]


def named(g: Context, type_: Type) -> Node:
    """One of the latest arrays of that type. There is one."""
    return typed(type_, g.pick([name for name, each in g.values if each == type_][-3:]))


def condition(g: Context) -> Node:
    if g.chance(0.15):
        return g.shallow().make(BOOL)
    return typed(BOOL, f"(= {g.pick('01')} (bit-and % 1))", number(g))


def mixed(g: Context, type_: Type, left: Node, right: Node) -> Node:
    """Depends on every atom of both, where the atoms allow it."""
    if type_.atom in NUMBERS:
        return typed(type_, g.pick(("(+ % %)", "(- % %)", "(- (add1 %) %)")), left, right)
    if type_.atom is Base.BOOL:
        return call(type_, "!=", left, right)
    return call(type_, "select", construct(g.shallow(), type_.of(Base.BOOL)), left, right)


def rearranged(g: Context, node: Node, type_: Type) -> Node:
    """A view of the same type."""
    forms = ["%"]
    if major_axis(type_) is not None:
        forms += ["%", "(reverse %)", "(rotate % 1)"]
    if len(type_.shape) == 2 and type_.shape[0] == type_.shape[1] and has_known_rank(type_.shape):
        forms += ["(transpose %)"] * 2
    return typed(type_, g.pick(forms), node)


def _similar_part(g: Context, array: Node, type_: Type, indices: list[Index]) -> Node:
    """A part of the array or of one like it, which may overlap the part at `indices`."""
    others = [moved(g, index) if g.chance(0.7) else index for index in indices]
    is_square = len(others) > 1 and others[0].axis == others[1].axis
    if is_square and any(isinstance(index, Item) for index in others[:2]) and g.chance(0.5):
        others[:2] = others[1], others[0]
    source = array if g.chance(0.6) else named(g, type_)
    return rearranged(g, at(g, source, type_, others), part_type(type_, indices))


def _set(g: Context, array: Node, type_: Type) -> Node:
    indices = indices_within(g, type_)
    part = part_type(type_, indices)
    if g.chance(0.3):
        rank = g.pick((0, len(part.shape), g.random.randint(0, len(part.shape))))
        part = part.shaped(*part.shape[:rank])
        value = (construct if g.chance(0.7) else Context.make)(g.shallow(), part)
    else:
        value = _similar_part(g, array, type_, indices)
        if g.chance(0.5):
            value = mixed(g, part, value, _similar_part(g, array, type_, indices))
    return replaced(g, array, type_, indices, value, len(part.shape))


def _scatter(g: Context, array: Node, type_: Type) -> Node | None:
    """The operators give one answer in any order."""
    axis, atom = major_axis(type_), type_.atom
    operators = ["min", "max"] * (atom in INTEGERS + FLOATS) + ["!="] * (atom is Base.BOOL)
    operators += ["+", "+", "bit-xor"] * (atom in INTEGERS)
    if axis is None or not axis.constant or not operators:
        return None
    source = array if g.chance(0.6) else named(g, type_)
    if g.chance(0.4):
        positions = fixed(f"[(mod % {axis})]", number(g))
        values = fixed("[%]", at(g, source, type_, [item(g, axis)]))
    else:
        run = slice_within(g, axis)
        values, places = at(g, source, type_, [run]), fixed(f"(iota/s [{run.length}])")
        if len(type_.shape) == 1 and g.chance(0.5):
            places = fixed("(int %)", at(g, array, type_, [moved(g, run)]))
        positions = fixed(f"(mod (+ (* {g.pick('123')} %) %) {axis})", places, number(g))
    return call(type_, "scatter", fixed(g.pick(operators)), array, positions, values)


def _swap(g: Context, array: Node, type_: Type) -> Node:
    """The second `set` reads atoms that the first replaces."""
    here = indices_within(g, type_)
    there, rank = [moved(g, index) for index in here], len(part_type(type_, here).shape)
    half = replaced(g, array, type_, here, at(g, array, type_, there), rank)
    return replaced(g, half, type_, there, at(g, array, type_, here), rank)


def then_updated(g: Context, first: Node, type_: Type) -> Node:
    """Names `first`, and updates it."""
    name = g.name("x")
    second = update(g.binding((name, type_)), typed(type_, name), type_)
    return typed(type_, f"(let (({name} %)) %)", first, second)


def _twice(g: Context, array: Node, type_: Type) -> Node:
    return then_updated(g, update(g, array, type_), type_)


def _under_if(g: Context, array: Node, type_: Type) -> Node:
    other = update(g, array, type_) if g.chance(0.3) else g.pick((array, array, named(g, type_)))
    return typed(
        type_, "(if % % %)", condition(g), *g.random.sample((update(g, array, type_), other), 2)
    )


def _through_call(g: Context, array: Node, type_: Type) -> Node:
    """The function may get one array for two parameters, and may be called on its own result."""
    own, other, count = (g.name("x") for _ in range(3))
    inner = replace(
        g, values=tuple(each for each in g.values if not isinstance(each[1].atom, Base))
    )
    inner = inner.binding((count, INT), (other, type_), (own, type_))
    spec = g.pick((cell_rank(type_.shape), "all", str(type_)))
    header = f"({own} {spec}) ({other} {spec}) ({count} 0)"
    function = helper(g, header, update(inner, typed(type_, own), type_))
    for _ in range(g.pick((1, 1, 2))):
        array = call(type_, function, array, named(g, type_), number(g))
    return array


def next_value(g: Context, state: Node, type_: Type) -> Node:
    """Now and then each round updates an array from outside the loop, or a constant."""
    if g.chance(0.8):
        return update(g, state, type_)
    outer = named(g, type_) if g.chance(0.6) else constant(g, type_)
    return mixed(g, type_, state, then_updated(g, outer, type_))


def _in_loop(g: Context, array: Node, type_: Type) -> Node:
    return loop(g, [array], [type_], lambda inner, now: [next_value(inner, now[0], type_)])


def _in_item(g: Context, array: Node, type_: Type) -> Node | None:
    """Takes a part out, updates it, and puts it back."""
    indices = indices_within(g, type_)
    part = part_type(type_, indices)
    if major_axis(part) is None:
        return None
    changed = then_updated(g, at(g, array, type_, indices), part)
    if g.chance(0.3):
        indices = [moved(g, index) for index in indices]
    return replaced(g, array, type_, indices, changed, len(part.shape))


def _in_each_item(g: Context, array: Node, type_: Type) -> Node | None:
    cell, name, place = type_.shaped(*type_.shape[1:]), g.name("x"), g.name("x")
    if major_axis(cell) is None or not has_known_rank(cell.shape):
        return None
    inner = g.within(type_.shape[:1]).binding((name, cell), (place, INT))
    template = f"((fn (({name} {len(cell.shape)}) ({place} 0)) %) % (iota/s [{type_.shape[0]}]))"
    return typed(type_, template, update(inner, typed(cell, name), cell), array)


SIMPLE_CHANGES: dict[Change, int] = {_set: 12, _scatter: 3, _swap: 1}
CHANGES = SIMPLE_CHANGES | {
    _twice: 2,
    _under_if: 5,
    _through_call: 4,
    _in_loop: 8,
    _in_item: 2,
    _in_each_item: 4,
}


def update(g: Context, array: Node, type_: Type) -> Node:
    """`array` is a name in scope, and has a major axis."""
    while True:
        change = g.weighted(CHANGES if g.depth > 0 else SIMPLE_CHANGES)
        if node := change(g.deeper(), array, type_):
            return node


def constant(g: Context, type_: Type) -> Node:
    if type_.atom in NUMBERS and g.chance(0.5):
        return typed(type_, f"((fill [{' '.join(map(str, type_.shape))}] 1) : {type_})")
    return construct(g.shallow(), type_)


def single(g: Context, want: Type) -> Node | None:
    """A `set` of any array, to any value."""
    if major_axis(want) is None:
        return None
    indices = indices_within(g, want)
    part = part_type(want, indices)
    rank = g.pick((len(part.shape), g.random.randint(0, len(part.shape))))
    return replaced(g, g.make(want), want, indices, g.make(part.shaped(*part.shape[:rank])), rank)


RULES: dict[Rule, int] = {single: 10}
