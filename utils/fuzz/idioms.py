"""Rules for code as people write it: small untyped helpers, and values that are used twice."""

from __future__ import annotations

from context import Context, Rule, Source
from model import FLOATS, INTEGERS, REALS, Base, Dim, Type
from syntax import Node, call, fixed, typed
from values import adapt, exact, helper, in_memory

# Each takes a vector v of integers that is not empty, and gives another like it.
VECTOR_FUNCTIONS = (
    "(- v (div (sum v) 4))",
    "(let ((lo (reduce min v)) (hi (reduce max v))) (div (* 9 (- v lo)) (bit-or (- hi lo) 1)))",
    "(let ((total (sum v)) (squares (sum (square v)))) (- (* v total) squares))",
    "(- (iscan max v) v)",
    "(let ((totals (iscan + v))) (- (tail totals) totals))",
    "(append [(head v)] (- (behead v) (curtail v)))",
    "(index v (grade (reverse v)))",
    "(index v (div (iota/w v) 2))",
    "(index v (min (+ (iota/w v) 1) (- (length v) 1)))",
    "(index v (max (- (iota/w v) 1) 0))",
    "(index v (mod (* 3 (iota/w v)) (length v)))",
    "((fn ((x 0)) (sum (select (< v x) v 0))) v)",
    "(scatter + (* 0 v) (mod (int v) (length v)) v)",
    "(unbox (kept (filter (> v 2) v)) (+ v (sum kept)))",
    "(select (= (iota/w v) (argmax v)) 0 v)",
    "(let ((best (reduce (fn ((p 0) (q 0)) (if (< (field q x) (field p x)) q p))"
    " ((fn ((x 0) (at 0)) {(x x) (at at)}) v (iota/w v)))))"
    " (rotate (- v (field best x)) (field best at)))",
    "(reduce min ((fn ((x 0)) (abs (- v x))) (+ v 1)))",
    "(+ v (reduce (fn ((p 0) (q 0)) (if (= q 0) p (- q (mod 0 q)))) v))",
    "(let ((half (div (length v) 2))) (append (drop half v) (take half v)))",
    "((fn ((k 0)) (sum (at v (: (div k 2) k)))) (iota/w v))",
    "(+ v (sum (take (argmax v) v)) (sum (at v (: (argmin v) _ 2))))",
    "(unbox (w (filter (>= v (at v -1)) v)) (- v (reduce max (w :> [_ (+ 1 _)]))))",
)


def find_row_length(want: Type) -> Dim | None:
    """The last dimension, if `want` has rows of integers that cannot be empty."""
    last = want.shape[-1] if want.shape else None
    return last if want.atom in INTEGERS and isinstance(last, Dim) and last.constant else None


def vector_function(g: Context, want: Type) -> Node | None:
    last = find_row_length(want)
    if last is None:
        return None
    body = g.pick(VECTOR_FUNCTIONS)
    if "(fn ((x 0))" in body and want.limit * last.limit > 30 * g.room:
        return None
    return call(want, helper(g, "(v 1)", fixed(body)), g.make(want))


def shared_values(g: Context, want: Type) -> Node | None:
    """A run of bindings, each made from those before, that all go into the result."""
    if want.atom not in REALS:
        return None
    inner, names = g, []
    values: list[Node] = []
    for _ in range(g.pick((2, 2, 3))):
        type_ = g.pick((want, want, want.shaped(*want.shape[:-1])))
        names.append(g.name("x"))
        values.append(inner.make(type_ if values else want))
        inner = inner.binding((names[-1], values[-1].type or want))
    result = names[0]
    for name in (*names[1:], g.pick(names)):
        result = (
            f"({g.pick(('+', '-', 'max', '/' if want.atom in FLOATS else '*'))} {result} {name})"
        )
    bindings = " ".join(f"({name} %)" for name in names)
    return typed(want, f"(let ({bindings}) {result})", *values)


def used_at_two_types(g: Context, want: Type) -> Node | None:
    """One helper with mixed arithmetic, for integers and for floats."""
    if want.atom not in FLOATS:
        return None
    body = g.pick(("(+ a (/ b 2))", "(- (max a 1) (+ b 0.5))", "(/ (+ a 1) b)", "(+ (- a b) 0.25)"))
    function, small = helper(g, "(a 0) (b 0)", fixed(body)), g.shallow()
    of_integers = call(
        want.of(Base.FLOAT), function, *(small.make(want.of(Base.INT)) for _ in "ab")
    )
    of_floats = call(want, function, g.make(want), small.make(Type(want.atom)))
    return call(want, "-", of_floats, adapt(small, of_integers, want))


def boxed_record(g: Context, want: Type) -> Node | None:
    """A box with no type hides the sizes of a record's fields."""
    if not isinstance(want.atom, Base):
        return None
    name, atom, length = g.name("x"), g.base(INTEGERS), g.dim()
    total = f"(+ (field {name} k) (sum (field {name} v)))"
    opened = typed(
        Type(atom),
        f"(unbox ({name} (box {{(v %) (k %)}})) {total})",
        g.make(Type(atom, (length,))),
        g.shallow().make(Type(atom)),
    )
    return adapt(g.shallow(), opened, want)


def reordered_record(g: Context, want: Type) -> Node | None:
    """Fields in another order than the parameter's type has them."""
    if not isinstance(want.atom, Base):
        return None
    take = f"(fn ((r {{(a {want}) (b Bool)}})) (field r a))"
    template = f"(let ((s {{(b #t) (a %)}})) (if (field s b) ({take} s) (field s a)))"
    return typed(want, template, g.make(want), plain="%")


def named_closure(g: Context, want: Type) -> Node | None:
    """A top-level value that is a closure, whose use decides its type."""
    if want.atom not in INTEGERS:
        return None
    maker = helper(g, "(k 0)", fixed(f"(fn ((x 0)) ({g.pick(('+', '*', 'max'))} k x))"))
    name, given = g.name("f"), g.at_top_level().make(Type(want.atom))
    return call(want, Node(None, f"(define {name} (% %))", (maker, given), name), g.make(want))


def dense_layers(g: Context) -> Node:
    """Products of matrices, written for one row, with other work between them."""
    atom = g.pick((Base.INT, Base.I32, Base.F32, Base.F32, Base.I8, Base.F16, Base.BF16))
    rows, inner, columns = (Dim(g.pick((8, 9, 17))) for _ in range(3))
    before = g.pick(
        (
            "row",
            "(- row (reduce max row))",
            "(floor (/ row 3))" if atom in FLOATS else "(div row 3)",
        )
    )
    after = g.pick(("p", "(max p 0)", "(- p (reduce max p))", "(iscan max p)"))
    product = g.pick(("(~(1)sum (~(1 1)* h w))", '(einsum "i;oi=>o" h w)'))
    body = fixed(f"(let ((h {before}) (p {product})) {after})")
    operands = [
        in_memory(exact(g.shallow(), Type(atom, (count, inner)))) for count in (rows, columns)
    ]
    result = Type(atom, (rows, columns))
    layer = call(result, helper(g, "(row 1) (w 2)", body), *operands)
    return typed(result, g.pick(("%", "%", "(max 0 %)", "(reverse %)")), layer)


SOURCES: dict[Source, float] = {dense_layers: 2}
RULES: dict[Rule, int] = {
    vector_function: 16,
    shared_values: 10,
    used_at_two_types: 3,
    boxed_record: 1,
    reordered_record: 1,
    named_closure: 2,
}
