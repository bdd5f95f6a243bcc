"""Facts about floats that hold however they are rounded, if an expression has one value.

The plain reading of a fact is `#t`, so its answer comes from neither target.
"""

from __future__ import annotations

from dataclasses import replace

from context import Context, Rule
from model import Base, Dim, Type, show_shape
from syntax import Node, fixed, typed
from values import adapted, helper, inexact

# An F16 would overflow.
WIDE_FLOATS = (Base.FLOAT, Base.F32, Base.BF16)
# Finite values, of the vectors a and b and the scalar k.
VALUES = (
    "(* a k)",
    "(* a k)",
    "(* a b)",
    "(square a)",
    "(neg (* a b))",
    "(+ (* a k) b)",
    "(- b (* a 0.1))",
    "(- (* a b) (* k k))",
    "(* (* a k) b)",
    "(+ k (* a (+ b (* a k))))",
    "(* a (sum b))",
    "(select (> a 0) (* a k) b)",
    "(if (= zero 0) (* a k) (* a b))",
    "((fn ((p 0)) (if (> p 0) (* p k) p)) a)",
    "(* k (sin a))",
    "(exp (/ a 16))",
    "(/ a (+ 1 (square b)))",
    "(sum (* [0.1 0.7 0.3] (rotate a [0 1 2])))",
    '(einsum "i;=>i" a k)',
)
# Each is the vector y again, by way of a consumer of another kind.
COPIES = (
    "y",
    "y",
    "y",
    "(neg (neg y))",
    "(reverse (reverse y))",
    "(rotate (rotate y 2) -2)",
    "(rotate y zero)",
    "(index y (+ zero (iota/w y)))",
    "(behead (append [(head y)] y))",
    "(reduce max [y y])",
    "(iterate zero neg y)",
    "(if (= zero 0) y (neg y))",
    "(select (> y 0) y (min y 1))",
    "(iscan (fn ((p 0) (q 0)) q) y)",
    "(scatter max (- y 1) (iota/w y) y)",
    "(field ((fn ((p 0)) {(v p) (w (abs p))}) y) v)",
    "(index (sort y) (grade (grade y)))",
)
# Y and Z are copies of y.
FACTS = (
    "(= 0 (- Y Z))",
    "(= 0 (+ Y (neg Z)))",
    "(= (+ Y 0.3) (+ Z 0.3))",
    "(= (< Y k) (< (- Z k) 0))",
    "(let ((d (- (reduce max Y) Z))) (and (>= d 0) (= 0 (reduce min d))))",
    "(let ((d (- Y (reduce min Z)))) (and (>= d 0) (= 0 (reduce min d))))",
    "(let ((e (exp (* 1e9 (- Y (reduce max Z)))))) (and (<= e 1) (>= (sum e) 1)))",
    "(let ((d (- Y (index Z (argmax y))))) (and (<= d 0) (= 0 (reduce max d))))",
    "(let ((d (abs (- Y (tail Z))))) (and (>= d 0) (= 0 (tail d))))",
    "((fn ((p 0)) (= 0 (reduce min (abs (- Y p))))) Z)",
)


def fact(g: Context) -> Node:
    """A vector, or a frame of them, that is true throughout."""
    roomy = g.repeated(4)
    length = g.pick((Dim(g.pick((3, 9, 17, 35))), roomy.nonzero_dim()))
    frame = roomy.within((length,)).shape((0, 0, 0, 1))
    # The plain reading leaves the operands out, so they must not fail.
    atom, operands = g.base(WIDE_FLOATS), replace(g.deeper(), risky=False)
    claim = g.pick(FACTS).replace("Y", g.pick(COPIES)).replace("Z", g.pick(COPIES))
    body = fixed(f"(let ((y {g.pick(VALUES)})) {claim})")
    arguments = [
        inexact(operands, Type(atom, (*frame, length))),
        inexact(operands.shallow(), Type(atom, (length,))),
        inexact(operands.shallow(), Type(atom, g.pick(((), frame)))),
    ]
    shape = (*frame, length)
    return typed(
        Type(Base.BOOL, shape),
        "(% % % %)",
        helper(g, "(a 1) (b 1) (k 0)", body),
        *arguments,
        plain=f"(fill {show_shape(shape)} #t)",
    )


RULES: dict[Rule, int] = {adapted(fact): 1}
