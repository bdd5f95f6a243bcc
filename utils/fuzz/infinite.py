"""Rules for infinite arrays and ordinals.

The plain reading of an infinite array is the prefix of it that the result depends on, made by the
same functions from finite arrays. So the expected result owes nothing to `--remora-finitize`.
"""

from __future__ import annotations

from collections.abc import Callable

from context import Context, Rule, Source
from loops import associative
from model import BOOL, INT, INTEGERS, Base, Dim, Type, constant_extents, show_shape
from syntax import Node, fixed, typed
from values import adapt, below, function, helper

# Gives an infinite array of such items, whose plain reading has so many. That is at least one.
Stream = Callable[[Type, Dim], Node]
# The same, made from another such array; or None if it cannot give those items.
Stage = Callable[[Context, Type, Dim, Stream], Node | None]


def _either(form: str, count: Dim, *children: Node) -> Node:
    """`form` has LENGTH where the length of the array stands."""
    return fixed(
        form.replace("LENGTH", "omega"), *children, plain=form.replace("LENGTH", str(count))
    )


def _each(g: Context, cell: Type, item: Type, count: Dim) -> Node:
    """A function from `cell` to `item` that uses its argument."""
    name, inner = g.name("x"), g.within((count,))
    body = adapt(inner.binding((name, cell)).shallow(), typed(cell, name), item)
    return fixed(f"(fn (({name} {len(cell.shape)})) %)", body)


def generated(g: Context, item: Type, count: Dim) -> Node:
    """An infinite array that comes from no other."""
    if g.chance(0.1):
        return _either("(fill [LENGTH] %)", count, g.make(item))
    if not item.shape and g.chance(0.15):
        return _either("(reshape/s [LENGTH] %)", count, g.make(item.shaped(Dim(g.pick((1, 3))))))
    if g.chance(0.2):
        positions = fixed("(imap [omega] (fn ((i 1)) (int (head i))))", plain=f"(iota/s [{count}])")
        return fixed("(% %)", _each(g, INT, item, count), positions)
    numbers = _either(f"(iota/s [LENGTH {show_shape(item.shape)[1:]})", count)
    if item.atom is Base.INT:
        return fixed(g.pick(("%", "(mod (* 7 %) 11)", "(+ zero %)")), numbers)
    return fixed("(% %)", _each(g, item.of(Base.INT), item, count), numbers)


def mapped(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    cell = g.pick((item, Type(g.pick((Base.INT, Base.FLOAT))), INT.shaped(Dim(2))))
    step = function(g.within((count,)), [cell], item) if g.chance(0.5) else None
    return fixed("(% %)", step or _each(g, cell, item, count), inner(cell, count))


def zipped(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    if item.atom in INTEGERS:
        other = generated(g, item, count) if g.chance(0.6) else g.make(Type(item.atom))
        return fixed(f"({g.pick(('+', '-', '*', 'max'))} % %)", inner(item, count), other)
    mask = generated(g, BOOL, count)
    return fixed("(select % % %)", mask, inner(item, count), generated(g, item, count))


def dropped(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    skipped = g.pick((0, 1, 1, 2, 5))
    name = "behead" if skipped == 1 and g.chance(0.5) else f"drop {skipped}"
    return fixed(f"({name} %)", inner(item, count + skipped))


def prefixed(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    length = g.random.randrange(min(count.constant, 4))
    return fixed(
        "(append % %)", g.make(item.in_frame((Dim(length),))), inner(item, count + -length)
    )


def windowed(g: Context, item: Type, count: Dim, inner: Stream) -> Node | None:
    if item.atom not in INTEGERS:
        return None
    width = g.pick((1, 2, 3, 5))
    total = f"~({len(item.shape) + 1})sum"
    return fixed(f"({total} (windows {width} %))", inner(item, count + (width - 1)))


def shared(g: Context, item: Type, count: Dim, inner: Stream) -> Node | None:
    """Meets a shifted copy of itself, or its own first item."""
    if item.atom not in INTEGERS:
        return None
    name, gap = g.name("x"), g.pick((1, 2, 4))
    if g.chance(0.3):
        body = fixed(f"(~({len(item.shape)} {len(item.shape)})- {name} (head {name}))")
        return fixed(f"(let (({name} %)) %)", inner(item, count), body)
    early = fixed(g.pick((name, f"(iota/w {name})")) if item == INT else name)
    body = fixed(f"(- (drop {gap} {name}) %)", fixed("%", early, plain=f"(take {count} %)"))
    return fixed(f"(let (({name} %)) %)", inner(item, count + gap), body)


def scanned(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    if item.atom in INTEGERS and g.chance(0.5):
        return fixed(f"(iscan {associative(g, item)} %)", inner(item, count))
    step = function(g.within((count,)), [item, item], item)
    return fixed("(scan % % %)", step, g.shallow().make(item), inner(item, count))


def regrouped(g: Context, item: Type, count: Dim, inner: Stream) -> Node | None:
    """Changes the rate: splits items, or gathers them."""
    if count.variables or item.shape:
        return None
    size = g.pick([size for size in (1, 2, 3, 4) if count.constant % size == 0])
    if g.chance(0.5):
        return fixed("(flatten %)", inner(item.shaped(Dim(size)), Dim(count.constant // size)))
    form = f"(~(1){g.pick(('head', 'tail'))} (reshape/s [LENGTH {size}] %))"
    return _either(form, count, inner(item, Dim(count.constant * size)))


def through_helper(g: Context, item: Type, count: Dim, inner: Stream) -> Node | None:
    """A function that was written for finite arrays too."""
    name, asked = g.name("x"), []

    def parameter(cell: Type, length: Dim) -> Node:
        asked.append((cell, length))
        return fixed(name)

    body = g.pick((mapped, dropped, scanned, zipped))(g, item, count, parameter)
    ((cell, length),) = asked
    header = f"({name} {g.pick(('all', len(cell.shape) + 1))})"
    return fixed("(% %)", helper(g, header, body), inner(cell, length))


def gathered(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    length = g.pick((1, 3, 7))
    positions = fixed(f"(mod % {length})", generated(g, INT, count))
    return fixed("(index % %)", inner(item, Dim(length)), positions)


def by_rows(g: Context, item: Type, count: Dim, inner: Stream) -> Node | None:
    """A finite axis whose items are infinite."""
    if item.shape or item.atom not in INTEGERS:
        return None
    form = g.pick(("(sum %)", "(head (reverse %))", "(tail (rotate % 1))", "(reduce max %)"))
    return fixed(form, fixed("(transpose %)", inner(item.shaped(Dim(g.pick((1, 2, 3)))), count)))


def past_omega(g: Context, item: Type, count: Dim, inner: Stream) -> Node:
    form = g.pick(
        (
            "(drop omega (append %1 %0))",
            "(take omega (append %0 %1))",
            "(drop omega (flatten [%1 %0]))",
            "(index (reshape/s [2 omega ITEM (append %1 %0)) 1)",
            "(if (= zero 0) %0 %1)",
        )
    ).replace("ITEM", show_shape(item.shape)[1:])
    return fixed(form, inner(item, count), generated(g.shallow(), item, count), plain="%0")


# These need a bounded history, so they also take a stream that is read as the program runs.
STREAMING: tuple[Stage, ...] = (
    mapped,
    zipped,
    dropped,
    prefixed,
    windowed,
    shared,
    scanned,
    regrouped,
    through_helper,
)
STAGES: tuple[Stage, ...] = (*STREAMING, gathered, by_rows, past_omega)


def pipeline(g: Context, stages: tuple[Stage, ...], source: Stream) -> Stream:
    """Some stages, one after another."""

    def after(remaining: int) -> Stream:
        def stream(item: Type, count: Dim) -> Node:
            while remaining:
                if node := g.pick(stages)(g, item, count, after(remaining - 1)):
                    return node
            return source(item, count)

        return stream

    return after(g.pick((1, 2, 2, 3, 4)))


def _computed(g: Context, item: Type, count: Dim) -> Node:
    inner = g.deeper()
    return pipeline(inner, STAGES, lambda *asked: generated(inner, *asked))(item, count)


def prefix(g: Context) -> Node:
    count = g.repeated(4).nonzero_dim()
    item = Type(g.pick((Base.INT, g.base())), g.pick(((), (), (), (Dim(2),), (Dim(3),))))
    return typed(item.in_frame((count,)), f"(take {count} %)", _computed(g, item, count))


def one_item(g: Context, want: Type) -> Node | None:
    if not isinstance(want.atom, Base) or constant_extents(want.shape) is None or want.limit > 9:
        return None
    if g.chance(0.2):
        return typed(want, "(head %)", _computed(g, want, Dim(1)))
    count = g.pick((1, 2, 6))
    items, position = _computed(g, want, Dim(count)), below(g.shallow(), count)
    template = g.pick(("(index %0 %1)", "(index %0 (ordinal %1))"))
    if g.chance(0.3):
        rest = g.make(want.in_frame((Dim(count),)))
        template = "(index (append %0 %2) (+ omega %1))"
        return typed(want, template, items, position, rest, plain="(index %2 %1)")
    return typed(want, template, items, position, plain="(index %0 %1)")


# Laws of the ordinals a, b and c, and of the natural numbers m and n.
LAWS = (
    "(= (+ (+ a b) c) (+ a (+ b c)))",
    "(= (* a (+ b c)) (+ (* a b) (* a c)))",
    "(= (- (+ a b) a) b)",
    "(let ((d (+ b 1))) (and (= a (+ (* d (div a d)) (mod a d))) (< (mod a d) d)))",
    "(= (expt a 2) (* a a))",
    "(<= (min a b) (select (< a b) b a))",
    "(= (sum [a b c]) (reduce + 0 (append [0] [(+ a b) c])))",
    "(= (int (+ (* (ordinal m) n) m)) (+ (* m n) m))",
    "(= (+ n omega) (length (append (iota/s [3]) (iota/s [omega]))))",
    "(= (length (behead (append (iota/s [omega]) [m n]))) (+ omega 2))",
    "(= (index (behead (iota/s [omega])) n) (+ n 1))",
    "(= (index (index (iota/s [omega omega]) m) n) (+ (* omega m) n))",
    "(= (index (flatten (iota/w (fill [5 omega] #t))) (+ omega n)) (ordinal (+ omega n)))",
)


def ordinal_law(g: Context) -> Node:
    ordinals = ("(+ (* omega m) n)", "(ordinal n)", "(* (+ omega m) (+ omega n))", "(+ m omega)")
    bindings = " ".join(f"({name} {g.pick(ordinals)})" for name in "abc")
    template = f"(let ((m %) (n %) {bindings}) {g.pick(LAWS)})"
    return typed(BOOL, template, below(g, 5), below(g, 9), plain="#t")


SOURCES: dict[Source, float] = {prefix: 80, ordinal_law: 15}
RULES: dict[Rule, int] = {one_item: 20}
