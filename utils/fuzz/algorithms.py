"""Rules for loops of updates as people write them: sorts, recurrences and eliminations."""

from __future__ import annotations

from dataclasses import replace

from context import Context, Rule, Source
from idioms import find_row_length
from model import INTEGERS, Type
from syntax import Node, call, fixed
from values import helper

# Each takes a vector v of integers, whose length n is not 0, and gives another like it.
VECTOR_ALGORITHMS = (
    "(for (i 1 n) ((v v)) (set v i (+ (at v i) (at v (- i 1)))))",
    "(for (i 0 (div n 2)) ((v v)) (let ((j (- n i 1))) (set (set v i (at v j)) j (at v i))))",
    "(for (i 0 n) ((x v)) (set x i (- (at v i) (sum (* (at v (: 0 i)) (at x (: 0 i)))))))",
    "(for (i 1 n) ((v v)) (let ((key (at v i))) (let sink ((v v) (j i))"
    " (if (if (> j 0) (> (at v (- j 1)) key) #f) (sink (set v j (at v (- j 1))) (- j 1))"
    " (set v j key)))))",
    "(for (i (- n 1) 0 -1) ((v v)) (for (j 0 i) ((v v)) (let (([a b] (at v (: j (+ j 2)))))"
    " (if (> a b) (set v (: j (+ j 2)) [b a]) v))))",
    "(field (for (t 0 3) ((old v) (new v))"
    " {(old (set new (: 1 _) (- (at old (: _ -1)) (at old (: 1 _))))) (new old)}) old)",
    "(for (i 0 n) ((counts (* 0 v))) (let ((k (mod (int (at v i)) n)))"
    " (set counts k (+ 1 (at counts k)))))",
    "(for (k 0 n) ((v v)) (set v (: 0 k) (+ (at v (: 0 k)) (reverse (at v (: 0 k))) (at v k))))",
    "(for (t 0 2) ((v v)) (set v (: 1 _ 2) (+ (at v (: 0 -1 2)) (at v (: 1 _ 2)))))",
)
# The same for a square matrix.
MATRIX_ALGORITHMS = (
    "(for (k 0 n) ((v v)) (for (i 0 n) ((v v)) (set v i (min (at v i) (+ (at v i k) (at v k))))))",
    "(for (k 0 n) ((v v)) (let ((r (+ k 1))) (set v (: r _) (: r _)"
    " (- (at v (: r _) (: r _)) (~(0 1)* (at v (: r _) k) (at v k (: r _)))))))",
    "(for (i 0 n) ((v v)) (for (j 0 i) ((v v)) (set (set v i j (at v j i)) j i (at v i j))))",
    "(for (i 1 n) ((v v)) (for (j 1 n) ((v v))"
    " (set v i j (+ (at v i j) (max (at v (- i 1) j) (at v i (- j 1)))))))",
    "(for (k 0 n) ((v v)) (let ((p (argmax (at v _ k)))) (set (set v k (at v p)) p (at v k))))",
    "(for (k 0 n) ((v v)) (set v _ k (+ (at v k) (at v _ k))))",
    "(for (i 0 n) ((v v)) (set v i (~(1)sum (~(1 1)* v (at v i)))))",
)


def algorithm(g: Context, want: Type) -> Node | None:
    last = find_row_length(want)
    if last is None or want.limit * last.limit > 30 * g.room:
        return None
    rank = 2 if want.shape[-2:] == (last, last) else 1
    body = g.pick(MATRIX_ALGORITHMS if rank == 2 else VECTOR_ALGORITHMS)
    function = helper(g, f"(v {rank})", fixed(f"(let ((n (length v))) {body})"))
    return call(want, function, g.make(want))


def matrix_algorithm(g: Context) -> Node:
    side = replace(g, room=min(g.room, 17)).nonzero_dim() + 1
    frame = g.within((side, side)).shape((0, 0, 1))
    want = Type(g.base(INTEGERS), (*frame, side, side))
    return algorithm(g, want) or g.make(want)


SOURCES: dict[Source, float] = {matrix_algorithm: 2}
RULES: dict[Rule, int] = {algorithm: 8}
