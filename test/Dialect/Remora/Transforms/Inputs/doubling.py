"""Prints a program in which each function uses the one before twice."""

import sys

FIRST = {
    "calls": "(define (f0 (x Int)) (+ x 1))",
    "closures": "(define (twice (f (-> (Int) Int))) (fn ((x Int)) (f (f x))))\n"
    "(define (f0 (x Int)) (+ x 1))",
    "lengths": "(define (f0 (v [Int $n])) (sum v))",
}
NEXT = {
    "calls": "(define ({new} (x Int)) ({old} ({old} x)))",
    "closures": "(define {new} (twice {old}))",
    "lengths": "(define ({new} (v [Int $n])) "
    "(+ ({old} (append v v)) ({old} (append [1] (append v v)))))",
}

kind, count = sys.argv[1], int(sys.argv[2])
print(FIRST[kind])
for number in range(count):
    print(NEXT[kind].format(new=f"f{number + 1}", old=f"f{number}"))
print(f"(f{count} {'[1]' if kind == 'lengths' else 1})")
