"""Rules that rewrite an expression and keep its meaning. The plain reading is the original.

One more rewrite, of a parameter's type to its rank, is made by `values.function`.
"""

from __future__ import annotations

from dataclasses import replace

from context import Context, Rule
from model import INT, Type, cell_rank, has_known_rank
from syntax import Node, fixed, holes, typed
from values import helper


def _original(g: Context, want: Type) -> Node:
    """A rewrite does not count toward the depth."""
    return g.deeper(-1).make(want)


def _variables(g: Context, node: Node) -> list[tuple[str, Type]]:
    return [(name, type_) for name, type_ in g.values if name in node.names]


def _subject(g: Context, body: Node) -> tuple[str, str, Type]:
    """A parameter for `body`, with its argument and type: one of its variables, if it has any."""
    usable = [each for each in _variables(g, body) if has_known_rank(each[1].shape)]
    if not usable:
        return g.name("x"), "zero", INT
    name, type_ = g.pick(usable)
    return name, name, type_


def name_argument(g: Context, want: Type) -> Node:
    node = _original(g, want)
    count = len(node.children)
    movable = [at for at, child in enumerate(node.children) if child.type]
    name = g.name("x")
    if node.template != f"({holes(count)})" or not movable:
        return typed(want, f"(let (({name} %)) {name})", node, plain="%")
    moved = g.pick(movable)
    rest = " ".join(name if at == moved else f"%{at}" for at in range(count))
    return replace(node, template=f"(let (({name} %{moved})) ({rest}))", plain=node.template)


def move_into_function(g: Context, want: Type) -> Node:
    """The variables and the functions that the expression uses become parameters."""
    body = _original(g, want)
    ranks = {name: cell_rank(type_.shape) for name, type_ in _variables(g, body)}
    for callee in g.callees:
        if callee.node.template in body.names:
            ranks[callee.node.template] = "0"
    header = " ".join(f"({name} {g.pick((rank, rank, 'all'))})" for name, rank in ranks.items())
    function = replace(helper(g, header, body), plain="%")
    return typed(want, f"({' '.join(['%', *ranks])})", function, plain="%")


def pass_as_closure(g: Context, want: Type) -> Node:
    """The closure reaches its call through helpers, each of which may wrap it in another."""
    body = _original(g, want)
    name, argument, type_ = _subject(g, body)
    rank, receiver = len(type_.shape), None
    for _ in range(g.pick((1, 1, 2, 3))):
        f, x, y = g.name("x"), g.name("x"), g.name("x")
        passed = g.pick((f, f"(fn (({y} {rank})) ({f} {y}))"))
        use = fixed(f"(% {passed} {x})", receiver) if receiver else fixed(f"({passed} {x})")
        receiver = helper(g, f"({f} 0) ({x} {rank})", use)
    assert receiver
    return typed(want, f"(% (fn (({name} {rank})) %) {argument})", receiver, body, plain="%1")


def add_frame_axis(g: Context, want: Type) -> Node:
    """Lifts the expression over other values of one of its variables, and picks its own cell."""
    before = g.pick(
        [count for count in (0, 1, 2, 4, 8, 16) if g.affords(count * want.limit)] or [0]
    )
    body = _original(g.repeated(before + 1), want)
    name, argument, type_ = _subject(g, body)
    # On another value, an expression without guards could fail.
    other = fixed(argument) if g.risky else g.shallow().make(type_)
    cells = f"(append (fill [{before}] %) [{argument}])"
    lifted = f"((fn (({name} {len(type_.shape)})) %) {cells})"
    template = g.pick((f"(tail {lifted})", f"(index {lifted} (+ zero {before}))"))
    return typed(want, template, body, other, plain="%")


RULES: dict[Rule, int] = {
    name_argument: 5,
    move_into_function: 6,
    pass_as_closure: 4,
    add_frame_axis: 4,
}
