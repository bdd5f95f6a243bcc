"""Rules for reductions, scans and loops, and for the kernels that are built from them."""

from __future__ import annotations

from arrays import major_axis
from context import Context, Rule
from model import (
    BOOL,
    COMPLEXES,
    FLOATS,
    INT,
    INTEGERS,
    NUMBERS,
    REALS,
    SHORT_FLOATS,
    Base,
    Box,
    Dim,
    Record,
    Shape,
    Type,
    Variable,
    has_known_rank,
)
from syntax import Node, call, fixed, typed
from values import adapt, below, exact, function, in_memory


def associative(g: Context, want: Type, commutative: bool = False) -> str | None:
    """A function on scalars. Floats that are added must be `exact`."""
    a, b = g.name("x"), g.name("x")
    bodies = [] if commutative else [g.pick((a, b))]
    names: list[str] = []
    if want.atom in INTEGERS:
        names = ["+", "+", "+", "*", "min", "max", "bit-and", "bit-or", "bit-xor"]
        bodies.append(f"(+ (+ {a} {b}) (* {a} {b}))")
    elif want.atom in FLOATS:
        names = ["+", "+", "min", "max"]
    elif want.atom in COMPLEXES:
        names = ["+"]
    elif want.atom is Base.BOOL:
        names = ["and", "or", "!="]
    if want.atom in REALS and not commutative:
        bodies.append(f"({g.pick(('if', 'select'))} (< {b} 2) {a} {b})")
    if names and (not bodies or g.chance(0.7)):
        return g.pick(names)
    return f"(fn (({a} 0) ({b} 0)) {g.pick(bodies)})" if bodies else None


def _depends_on_order(operator: str, want: Type, count: int) -> bool:
    """Whether `count` operands may outgrow a 16-bit float, where each of their sums is rounded."""
    return operator == "+" and want.atom in SHORT_FLOATS and count > 60


def _operands(g: Context, operator: str, want: Type) -> Node:
    return exact(g, want) if operator == "+" else g.make(want)


def _reranked(name: str, frame: Shape, *ranks: int) -> str:
    return f"~({' '.join(map(str, ranks))}){name}" if frame else name


def _split(g: Context, want: Type) -> tuple[Shape, Type]:
    frame, cell = g.split(want.shape) if g.chance(0.6) else ((), want.shape)
    return frame, want.shaped(*cell)


def reduction(g: Context, want: Type) -> Node | None:
    frame, item = _split(g, want)
    operator, rank = associative(g, want), len(item.shape)
    assert operator
    seeded = g.chance(0.6)
    length = g.beside(want).dim() if seeded else g.beside(want).nonzero_dim()
    items = _operands(g, operator, item.in_frame((*frame, length)))
    if not seeded:
        return call(want, _reranked("reduce", frame, 0, rank + 1), fixed(operator), items)
    if operator == "+" and g.chance(0.5):
        return call(want, _reranked("sum", frame, rank + 1), items)
    by_items = has_known_rank(item.shape) and not _depends_on_order(operator, want, length.limit)
    if rank and by_items and g.chance(0.3):
        seed = _operands(g, operator, item)
        name = _reranked("reduce/0", frame, 0, rank, rank + 1)
        return call(want, name, fixed(f"~({rank} {rank}){operator}"), seed, items)
    seed = _operands(g, operator, Type(want.atom, g.pick(((), frame))))
    return call(
        want,
        _reranked(g.pick(("reduce", "reduce/L0")), frame, 0, 0, rank + 1),
        fixed(operator),
        seed,
        items,
    )


def inclusive_scan(g: Context, want: Type) -> Node | None:
    frame, cell = _split(g, want)
    operator = associative(g, want)
    if major_axis(cell) is None or not operator:
        return None
    return call(
        want,
        _reranked("iscan", frame, 0, len(cell.shape)),
        fixed(operator),
        _operands(g, operator, want),
    )


def composition(g: Context, want: Type) -> Node | None:
    """Composes affine maps, held as vectors or as records: associative, but not commutative."""
    atom = g.base(INTEGERS)
    f, h, x = g.name("x"), g.name("x"), g.name("x")
    if g.chance(0.5):
        cell, pair, slope, offset = Type(atom, (Dim(2),)), "[{} {}]", "(head {})", "(tail {})"
    else:
        cell = Type(Record((("m", Type(atom)), ("c", Type(atom)))))
        pair, slope, offset = "{{(m {}) (c {})}}", "(field {} m)", "(field {} c)"
    composed = pair.format(
        f"(* {slope.format(f)} {slope.format(h)})",
        f"(+ (* {offset.format(f)} {slope.format(h)}) {offset.format(h)})",
    )
    rank = len(cell.shape)
    operator = fixed(f"(fn (({f} {rank}) ({h} {rank})) {composed})")
    length = g.repeated(2).nonzero_dim()
    rest = g.repeated(2 * length.limit).shape((0, 0, 1))
    maps = fixed(
        f"((fn (({x} 0)) {pair.format(f'(bit-or {x} 1)', x)}) %)",
        g.make(Type(atom, (length, *rest))),
    )
    if g.chance(0.3):
        return adapt(g, call(cell.in_frame((length, *rest)), "iscan", operator, maps), want)
    return adapt(g, call(cell.in_frame(rest), "reduce", operator, maps), want)


def concatenation(g: Context, want: Type) -> Node | None:
    """Reduces a ragged array to one box."""
    count, atom = g.pick((1, 2, 3, 9, 40)), g.base()
    if 3 * count * count > 10 * g.room:
        return None
    short, long = (Variable(g.name("$h"), limit) for limit in (3, 3 * count))
    a, b, u, v = (g.name("x") for _ in range(4))
    operator = f"(fn (({a} 0) ({b} 0)) (unbox ({u} {a}) (unbox ({v} {b}) (box (append {u} {v})))))"
    boxes = g.make(Type(Box((short,), Type(atom, (short.letter,))), (Dim(count),)))
    return adapt(
        g,
        call(Type(Box((long,), Type(atom, (long.letter,)))), "reduce", fixed(operator), boxes),
        want,
    )


def _plain_item(g: Context) -> Type:
    return g.cell() if g.chance(0.4) else Type(g.base())


def fold(g: Context, want: Type) -> Node | None:
    length = g.beside(want).dim()
    inner = g.within((length,))
    item = _plain_item(inner)
    step = function(inner, [item, want], want)
    return call(want, "fold", step, g.make(want), g.make(item.in_frame((length,))))


def scan(g: Context, want: Type) -> Node | None:
    if (length := major_axis(want)) is None:
        return None
    inner, state = g.within((length,)), want.shaped(*want.shape[1:])
    item = _plain_item(inner)
    step = function(inner, [state, item], state)
    return call(want, "scan", step, g.make(state), g.make(item.in_frame((length,))))


def scatter(g: Context, want: Type) -> Node | None:
    length, operator = major_axis(want), associative(g, want, commutative=True)
    unguarded = g.takes_risk()
    if length is None or not operator or not (length.constant or unguarded):
        return None
    item = want.shaped(*want.shape[1:])
    count = (g.beside(item).dim(),)
    if _depends_on_order(operator, want, count[0].limit):
        return None
    positions = g.make(INT.in_frame(count)) if unguarded else below(g, g.length(length), count)
    destination, values = _operands(g, operator, want), _operands(g, operator, item.in_frame(count))
    return call(want, "scatter", fixed(operator), destination, positions, values)


def iterate(g: Context, want: Type) -> Node | None:
    frame, state = _split(g, want) if g.chance(0.3) else ((), want)
    step = function(g.within(frame).repeated(3), [state], state)
    return call(want, "iterate", fixed("(sub1 %)", below(g, 5, frame)), step, g.make(state))


def counted_while(g: Context, want: Type) -> Node | None:
    test, state, value = g.name("x"), g.name("x"), g.name("x")
    inner = g.repeated(3)
    also = inner.shallow().binding((value, want)).make(BOOL) if g.chance(0.3) else fixed("#t")
    return typed(
        want,
        f"(field (while (fn (({test} 0)) (let (({value} (field {test} v)))"
        f" (and (> (field {test} n) 0) %)))"
        f" (fn (({state} 0)) (let (({value} (field {state} v)))"
        f" {{(n (sub1 (field {state} n))) (v %)}}))"
        " {(n %) (v %)}) v)",
        also,
        inner.binding((value, want)).make(want),
        below(g, 4),
        g.make(want),
    )


def lifted_while(g: Context, want: Type) -> Node | None:
    """Each atom takes its own number of steps."""
    if want.atom not in INTEGERS:
        return None
    x, y = g.name("x"), g.name("x")
    step = g.pick((f"(div {y} 3)", f"(shr {y} 2)", f"(if (= 0 (mod {y} 2)) (div {y} 4) (- {y} 1))"))
    return call(
        want,
        f"(fn (({x} 0)) (while (fn (({y} 0)) (> {y} 5)) (fn (({y} 0)) {step}) {x}))",
        g.make(want),
    )


def contraction(g: Context, want: Type) -> Node | None:
    """A matrix product, in the ways that people write one, over several pairs of operators."""
    if want.atom not in NUMBERS or len(want.shape) < 2 or not has_known_rank(want.shape):
        return None
    *batch, rows, columns = want.shape
    inner = g.within((*batch, max(rows, columns, key=lambda axis: axis.limit))).dim()
    if want.limit * inner.limit > 30 * g.room:
        return None
    ordered = (("min", "+", "99"), ("max", "min", "1")) if want.atom in REALS else ()
    add, multiply, seed = g.pick((("+", "*", "0"),) * 3 + ordered)
    left_frame, right_frame = g.frames(tuple(batch), 2)
    a, b, u, v = (g.name("x") for _ in range(4))
    dot = f"(fn (({u} 1) ({v} 1)) (reduce {add} {seed} ({multiply} {u} {v})))"
    body, axes = g.pick(
        (
            (f"(~(0 0 2)reduce {add} {seed} (~(1 2){multiply} {a} {b}))", (inner, columns)),
            (f"(~(1 2){dot} {a} (transpose {b}))", (inner, columns)),
            (f"(~(1 2){dot} {a} {b})", (columns, inner)),
        )
    )
    shapes = ((*left_frame, rows, inner), (*right_frame, *axes))
    operands = [exact(g, want.shaped(*shape)) for shape in shapes]
    if g.chance(0.5):
        operands = list(map(in_memory, operands))
    return call(want, f"(fn (({a} 2) ({b} 2)) {body})", *operands)


def stencil(g: Context, want: Type) -> Node | None:
    frame, cell = _split(g, want)
    if want.atom not in NUMBERS or (length := major_axis(cell)) is None:
        return None
    x, width = g.name("x"), g.pick((2, 3, 3, 5))
    rank = len(cell.shape) if has_known_rank(cell.shape) else "all"
    weights = "[" + " ".join(g.pick("123") for _ in range(width)) + "]"
    shifts = "[" + " ".join(str(shift - width // 2) for shift in range(width)) + "]"
    options = [
        (f"(sum (* {weights} (rotate {x} {shifts})))", 0),
        (f"(- (+ (rotate {x} 1) (rotate {x} -1)) (* 2 {x}))", 0),
        (f"(- (drop {width} {x}) (take {length} {x}))", width),
    ]
    if length.constant > 0:
        y = g.name("x")
        options.append(
            (f"((fn (({y} {rank})) (sum (* {weights} {y}))) (windows {width} {x}))", width - 1)
        )
    body, margin = g.pick(options if rank != "all" else options[:3])
    source = want.shaped(*frame, length + margin, *cell.shape[1:])
    return call(want, f"(fn (({x} {rank})) {body})", exact(g, source))


RULES: dict[Rule, int] = {
    reduction: 12,
    inclusive_scan: 5,
    composition: 1,
    concatenation: 1,
    fold: 3,
    scan: 4,
    scatter: 5,
    iterate: 2,
    counted_while: 2,
    lifted_while: 1,
    contraction: 16,
    stencil: 5,
}
