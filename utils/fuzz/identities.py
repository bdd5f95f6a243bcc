"""Identities that test the functions whose rounding is not specified.

The operands are well conditioned, so both sides agree to within a few roundings. The plain reading
is `#t`, so the answer comes from neither target.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from context import Context, Source
from model import COMPLEXES, PARTS, Base, Dim, Shape, Type, show_shape
from syntax import Node, fixed, typed
from values import exact, helper

# How far apart the sides may be, relative to 1 plus their size: 64 ulp.
TOLERANCES = {Base.FLOAT: 2.0**-46, Base.F32: 2.0**-17}
FLOATS = tuple(TOLERANCES)

# Two sides, and the rank that they have.
Identity = tuple[str, str, int]

# z is in the left or the right half plane, and w is near 1.
COMPLEX_OPERANDS = "(z (/ (+ x 0.5) 2)) (w (+ 1 (/ (conj x) 8)))"
OF_COMPLEXES: tuple[Identity, ...] = (
    ("(* (/ w z) z)", "w", 0),
    ("(/ z (re w))", "(complex (/ (re z) (re w)) (/ (im z) (re w)))", 0),
    ("(square (abs z))", "(re (* z (conj z)))", 0),
    ("(arg z)", "(atan2 (im z) (re z))", 0),
    ("(log z)", "(complex (log (hypot (re z) (im z))) (atan2 (im z) (re z)))", 0),
    ("(exp z)", "(* (exp (re z)) (complex (cos (im z)) (sin (im z))))", 0),
    ("(sqrt z)", "(exp (* 0.5 (log z)))", 0),
    ("(sin z)", "(complex (* (sin (re z)) (cosh (im z))) (* (cos (re z)) (sinh (im z))))", 0),
    ("(cos z)", "(* 0.5 (+ (exp (* z 1i)) (exp (* z -1i))))", 0),
    ("(* (expt z -2) (expt z 3))", "z", 0),
    ("(expt z w)", "(exp (* w (log z)))", 0),
)
# The sums are exact.
VECTOR_OPERANDS = "(n (length x)) (spread (/ (- (* n (sum (square x))) (square (sum x))) n))"
OF_VECTORS: tuple[Identity, ...] = (
    ("(variance x)", "(/ spread n)", 0),
    ("(variance (+ x 1000))", "(/ spread n)", 0),
    ("(square (std x))", "(/ spread n)", 0),
    ("(norm x)", "(sqrt (sum (square x)))", 0),
    ("(/ (norm (* x 1e25)) 1e25)", "(sqrt (sum (square x)))", 0),
)
# The matrix d is near the identity, and s is symmetric too. With its rows reversed, d needs pivots.
MATRIX_OPERANDS = (
    "(n (length x)) (d (+ (eye n) (/ x (* 8 n)))) (a (reverse d)) (s (/ (+ d (transpose d)) 2))"
    ' (times (fn ((p 2) (q 2)) (einsum "ij;jk=>ik" p q)))'
)
OF_MATRICES: tuple[Identity, ...] = (
    ('(solve a (einsum "ij;j=>i" a (at x 0)))', "(at x 0)", 1),
    ("(times a (invert a))", "(eye n)", 2),
    (
        "(let ((u (select (~(0 1)<= (range 0 n) (range 0 n)) d 0)))"
        " (det (times (reverse (transpose u)) (reverse u))))",
        "(square (product (diagonal d)))",
        0,
    ),
    ("(let ((l (cholesky s))) (times l (transpose l)))", "s", 2),
    ("(let (({q r} (qr a))) (times (transpose q) a))", "(field (qr a) r)", 2),
    (
        "(let (({values vectors} (eigh s))) (times vectors (* values (transpose vectors))))",
        "s",
        2,
    ),
)
SIGNAL_OPERANDS = (
    "(n (length x)) (turns (mod (outer (range 0 n) (range 0 n)) n))"
    " (angles (/ (* 2 pi (+ (* 0 (re x)) turns)) n)) (roots (complex (cos angles) (sin angles)))"
)
OF_SIGNALS: tuple[Identity, ...] = (
    ("(/ (fft x) n)", "(/ (sum (* x (conj roots))) n)", 1),
    ("(ifft x)", "(/ (sum (* x roots)) n)", 1),
)


def _holds(g: Context, cell: Type, operands: str, identities: Sequence[Identity]) -> Node:
    """One of `identities`, for each cell `x` of an array of small whole numbers."""
    assert isinstance(cell.atom, Base)
    frame = g.beside(cell).shape((0, 0, 1) if cell.shape else (0, 1, 1, 2))
    left, right, rank = g.pick(identities)
    tolerance = TOLERANCES[PARTS.get(cell.atom, cell.atom)]
    claim = f"(<= (abs (- {left} right)) (* {tolerance} (+ 1 (abs right))))"
    body = fixed(f"(let ({operands} (right {right})) {claim})")
    shape: Shape = frame + cell.shape[:rank]
    # The plain reading leaves the operands out, so they must not fail.
    numbers = exact(replace(g.deeper(), risky=False), cell.in_frame(frame))
    function = helper(g, f"(x {len(cell.shape)})", body)
    plain = f"(fill {show_shape(shape)} #t)"
    return typed(Type(Base.BOOL, shape), "(% %)", function, numbers, plain=plain)


def of_complexes(g: Context) -> Node:
    return _holds(g, Type(g.pick(COMPLEXES)), COMPLEX_OPERANDS, OF_COMPLEXES)


def of_vectors(g: Context) -> Node:
    length = replace(g, room=min(g.room, 600)).nonzero_dim()
    return _holds(g, Type(g.pick(FLOATS), (length,)), VECTOR_OPERANDS, OF_VECTORS)


def _length(g: Context, edges: Sequence[int]) -> Dim:
    return Dim(g.pick(edges)) if g.chance(0.7) else replace(g, room=9).nonzero_dim()


def of_matrices(g: Context) -> Node:
    side = _length(g, (1, 2, 3, 3, 4, 5, 9, 33))
    return _holds(g, Type(g.pick(FLOATS), (side, side)), MATRIX_OPERANDS, OF_MATRICES)


def of_signals(g: Context) -> Node:
    length = _length(g, (1, 2, 7, 16, 18, 37, 64))
    return _holds(g, Type(g.pick(COMPLEXES), (length,)), SIGNAL_OPERANDS, OF_SIGNALS)


# The last two take seconds to compile.
SOURCES: dict[Source, float] = {of_complexes: 2, of_vectors: 1, of_matrices: 0.3, of_signals: 0.1}
