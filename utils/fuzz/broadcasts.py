"""Rules for `broadcast` and for holes. The plain reading of a hole is the size that it must get."""

from __future__ import annotations

from context import Context, Rule, Source
from model import INTEGERS, Atom, Base, Dim, Shape, Type, has_known_rank, show_shape
from syntax import Node, call, fixed, typed
from values import function, helper


def _stretchable(g: Context, shape: Shape) -> Shape:
    suffix = shape[g.random.randint(0, len(shape)) :]
    return tuple(Dim(1) if g.chance(0.3) else letter for letter in suffix)


def broadcast(g: Context, want: Type) -> Node | None:
    if not want.shape or not has_known_rank(want.shape):
        return None
    other = _stretchable(g, want.shape)
    # An axis that the other operand has in full may be 1 in this one.
    aligned = (None,) * (len(want.shape) - len(other)) + other
    own = tuple(
        Dim(1) if letter == theirs and g.chance(0.4) else letter
        for letter, theirs in zip(want.shape, aligned, strict=True)
    )
    shapes = g.random.sample((own, other), 2)
    atoms: list[Atom]
    if want.atom in INTEGERS and g.chance(0.6):
        operator, atoms = fixed(g.pick(("+", "-", "*", "max"))), [want.atom] * 2
    elif g.chance(0.5):
        operator, atoms = fixed("select"), [Base.BOOL, want.atom, want.atom]
        shapes.append(_stretchable(g, want.shape))
    else:
        atoms = [g.base(), g.base()]
        operator = function(g.within(want.shape), list(map(Type, atoms)), Type(want.atom))
    return call(want, "broadcast", operator, *map(g.make, map(Type, atoms, shapes)))


def _hole(g: Context, shape: Shape, written: str) -> Node:
    form = g.pick(("(iota/s {})", "(fill {} 2)"))
    return fixed(form.format(written), plain=form.format(show_shape(shape)))


def hole(g: Context, want: Type) -> Node | None:
    """An array whose size is found from what it is added to."""
    if want.atom is not Base.INT or not want.shape or not has_known_rank(want.shape):
        return None
    last = want.shape[-1:]
    if g.chance(0.3):
        return call(want, "+", g.make(want), _hole(g, want.shape[:1], "[_]"))
    if g.chance(0.3):
        name = g.name("x")
        written = f"[Int {' '.join(['_'] * len(want.shape))}]"
        inner = g.binding((name, want)).make(want)
        return typed(want, f"((fn (({name} {written})) %) %)", inner, g.make(want))
    filler = _hole(g, *g.pick(((want.shape, "_"), (last, "[_]"))))
    if g.chance(0.5):
        return typed(want, f"((broadcast + % %) : {want})", g.make(want), filler)
    name = g.name("x")
    biased = helper(g, f"({name} all)", fixed(f"(broadcast + {name} %)", filler))
    return typed(want, f"((% %) : {want})", biased, g.make(want))


def network(g: Context) -> Node:
    """Layers that state only their widths."""
    width = Dim(g.pick((1, 2, 3, 5)))
    node = g.make(Type(Base.INT, (width,)))
    layer = helper(
        g, "(w 2) (b all) (v 1)", fixed('(max 0 (broadcast + (einsum "oi;i=>o" w v) b))')
    )
    for _ in range(g.pick((1, 2, 3))):
        inputs, width = width, Dim(g.pick((2, 3, 4, 9)))
        weights = _hole(g, (width, inputs), f"[{width} _]")
        bias = _hole(g, (width,), g.pick(("_", "[_]")))
        if g.chance(0.3):
            weights = fixed("(% 3)", helper(g, "(scale 0)", fixed("(* scale %)", weights)))
        elif g.chance(0.5):
            names = g.name("f"), g.name("f")
            weights = Node(None, f"(define {names[0]} %)", (weights,), names[0])
            bias = Node(None, f"(define {names[1]} %)", (bias,), names[1])
        node = fixed("(% % % %)", layer, weights, bias, node)
    result = Type(Base.INT, (width,))
    return typed(result, g.pick(("%", f"(% : {result})")), node)


SOURCES: dict[Source, float] = {network: 1}
RULES: dict[Rule, int] = {broadcast: 5, hole: 6}
