"""Loops that are reordered, tiled or blocked, against NumPy, at sizes on both sides of each choice.

The data are small whole numbers, so every grouping of a sum gives the same float.
"""

import os
import subprocess
import sys

import numpy as np
import pytest
import remora
from test_loops import check, define, numbers

PRODUCTS = [(3, 2, 700), (16, 16, 16), (700, 30, 2), (8, 700, 2300), (1100, 40, 37), (97, 530, 41)]
PRODUCTS += [(9, 8200, 11), (5, 270_000, 9), (0, 50, 9), (20, 0, 20), (210, 300, 1100)]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("left", ["ik", "ki"])
@pytest.mark.parametrize("right", ["kj", "jk"])
def test_products_of_every_shape_and_layout(dtype, left, right):
    function = define("(a 2) (b 2)", f'(+ 1 (einsum "{left};{right}=>ij" a b))')
    for i, k, j in PRODUCTS:
        sizes = {"i": i, "k": k, "j": j}
        a, b = (numbers(dtype, *map(sizes.get, labels), high=4) for labels in (left, right))
        check(function(a, b), 1 + (a if left == "ik" else a.T) @ (b if right == "kj" else b.T))


@pytest.mark.parametrize("labels", ["ik;jk", "ki;kj"])
def test_a_symmetric_product_is_finished_on_both_sides(labels):
    function = define("(a 2) (c 2)", f'(- (einsum "{labels}=>ij" a a) c)')
    for n, k in [(5, 40), (33, 50), (200, 600), (12, 9000), (1130, 70)]:
        a, c = numbers(np.float64, n, k), numbers(np.float64, n, n)
        check(function(a if labels[0] == "i" else a.T.copy(), c), a @ a.T - c)


def test_a_convolution_deeper_than_a_block():
    function = define("(x 2) (w 3)", '(einsum "o<+k,c; k,c,f => o,f" x w)')
    x, w = numbers(np.float32, 60, 230), numbers(np.float32, 5, 230, 20)
    check(function(x, w), sum(x[k : k + 56] @ w[k] for k in range(5)))


def test_bands_of_a_product():
    function = define("(q 2) (k 2)", "(~(1)maximum (~(1 2)dot (square (matmul q k)) k))")
    for n, m in [(1, 9), (2300, 2100)]:
        q, k = numbers(np.float64, n, 9), numbers(np.float64, 9, m)
        check(function(q, k), ((q @ k) ** 2 @ k.T).max(1))


def test_products_among_other_work_in_a_cell():
    body = """(let ((row (at table i)))
                (for (t 0 steps) ((h (- row (maximum row)))) (mod (+ (dot w h) (dot u row)) 7)))"""
    function = define("(i 0) (table 2) (w 2) (u 2) (steps 0)", body)
    table, w, u = numbers(np.int64, 5, 40), numbers(np.int64, 40, 40), numbers(np.int64, 40, 40) + 1
    ids = numbers(np.int64, 30, high=5)
    h = table[ids] - table[ids].max(1, keepdims=True)
    for steps in range(3):
        check(function(ids, table, w, u, steps), h)
        h = (h @ w.T + table[ids] @ u.T) % 7
    with pytest.raises(remora.RemoraError, match="out of"):
        function(ids + 1, table, w, u, 0)


def test_the_nearest_point_in_few_and_many_dimensions():
    function = define("(p 1) (c 2)", "(argmin (~(1)sum (square (~(1 1)- c p))))")
    for dimensions in (9, 28, 29, 70):
        p, c = numbers(np.float32, 300, dimensions), numbers(np.float32, 21, dimensions)
        check(function(p, c), ((c - p[:, None]) ** 2).sum(2).argmin(1))


@pytest.mark.parametrize(
    ("columns", "terms"),
    [("_", "_"), (":i", "_"), ("i:", "_"), ("_", ":i"), ("_", "i:"), ("i:", ":i"), (":i", "i:")],
)
def test_triangular_products_by_rows(columns, terms):
    slices = {"_": "_", ":i": "(: 0 i)", "i:": "(: (+ i 1) _)"}
    j, k = slices[columns], slices[terms]
    body = (
        f"(for (i 0 $n) ((c b)) (set c i {j} (- (at c i {j}) (dot (at b {j} {k}) (at a i {k})))))"
    )
    function = define("(a [Float $n $n]) (b [Float $n $n])", body)
    for n in (0, 1, 9, 96, 205):
        a, b = numbers(np.float64, n, n), numbers(np.float64, n, n, high=5)
        masks = {"_": 1, ":i": np.tri(n, k=-1), "i:": 1 - np.tri(n)}
        check(function(a, b), b - masks[columns] * ((masks[terms] * a) @ b.T))


def test_one_pass_for_rows_and_columns():
    chained = define("(a 2) (x 1)", "(sum (* (dot a x) a))")
    apart = define("(a 2) (x 1) (y 1)", "{(down (sum (* y a))) (across (dot a x))}")
    for m, n in [(0, 5), (200, 0), (3, 900), (130, 131), (1003, 700), (140, 33_000)]:
        a, x, y = numbers(np.float64, m, n), numbers(np.float64, n), numbers(np.float64, m)
        check(chained(a, x), a @ x @ a)
        both = apart(a, x, y)
        check(both["down"], y @ a)
        check(both["across"], a @ x)


@pytest.mark.parametrize("cell", [(), (70,)])
def test_steps_of_a_stencil(cell):
    mixed = "(+ t (at a (: _ -2)) (at a (: 2 _)))"
    body = f"(for (t 0 steps) ((a a)) (set (set a (: 1 -1) {mixed}) 0 (at a 1)))"
    function = define(f"(a {1 + len(cell)}) (steps 0)", body)
    for n, steps in [(3, 5), (64, 3), (129, 4), (700, 9), (5001, 200 if cell else 1501)]:
        start = numbers(np.int64, n, *cell)
        a = start.copy()
        for t in range(steps):
            a[0], a[1:-1] = a[1].copy(), t + a[:-2] + a[2:]
        check(function(start, steps), a)


def test_a_recurrence_reads_nothing_that_its_checks_forbid():
    body = "(for (i 0 n) ((x x)) (set x i (- (at x i) (dot (at a i (: 0 i)) (at x (: 0 i))))))"
    function = define("(a 2) (x 1) (n 0)", body)
    a, start = numbers(np.int64, 45, 45), numbers(np.int64, 45)
    x = start.copy()
    for i in range(45):
        check(function(a, start, i), x)
        x[i] -= a[i, :i] @ x[:i]
    with pytest.raises(remora.RemoraError, match="45"):
        function(a, start, 2**62)


@pytest.mark.parametrize("dtype", [np.int64, np.uint64])
def test_division_by_an_invariant_integer(dtype):
    function = define("(a 1) (b 0)", "[(div a b) (mod a b)]")
    rng, limits = np.random.default_rng(1), np.iinfo(dtype)
    powers = [2**e + d for e in (1, 5, 31, 32, 33, 62) for d in (-1, 0, 1)]
    edges = [*powers, *(limits.max - p for p in [0, *powers]), *(limits.min + p for p in (1, 2))]
    if limits.min:
        edges += [limits.min, *(-p for p in powers if p > 1)]
    random = rng.integers(limits.min, limits.max, 200, dtype) >> rng.integers(0, 64, 200, dtype)
    a = np.concatenate([np.array([0, *edges], dtype), random])
    for b in a[(a != 0) & (a + dtype(1) != 0) | (a == limits.max)]:
        check(function(a, b), np.array([a // b, a % b]))


@pytest.mark.parametrize(("dtype", "bits"), [(np.float32, np.uint32), (np.float64, np.uint64)])
def test_division_by_an_invariant_float_is_exact(dtype, bits):
    function = define("(a 1) (b 0)", "(/ a b)")
    rng, limits = np.random.default_rng(1), np.finfo(dtype)
    special = np.array([0, np.inf, np.nan, 1, 3, limits.max, limits.tiny, limits.tiny / 8], dtype)
    anything = rng.integers(0, np.iinfo(bits).max, 300, bits).view(dtype)
    usual = rng.normal(size=20_000).astype(dtype)
    a = np.concatenate([usual, np.repeat([*special, *-special, *anything], 64)])
    with np.errstate(all="ignore"):
        for b in [*special, *-special, np.nextafter(dtype(2), 0), *anything[:60], *usual[:100]]:
            got, want = function(a, dtype(b)), a / dtype(b)
            assert np.all((got.view(bits) == want.view(bits)) | np.isnan(got) & np.isnan(want))


@pytest.mark.parametrize(
    "dtype", [np.int32, np.uint32, np.int64, np.uint64, np.float32, np.float64]
)
def test_sorts_of_awkward_data(dtype):
    function, rng = define("(v 1)", "(sort v)"), np.random.default_rng(1)
    for n in [10, 65, 129, 1000, 70_001]:
        wide = rng.integers(-(2**62), 2**62, n) if n % 2 else rng.integers(-9, 9, n)
        ramp = np.arange(n)
        for v in (wide, ramp, ramp[::-1], ramp % 3, 0 * ramp, np.minimum(ramp, n - ramp)):
            check(function(v.astype(dtype)), np.sort(v.astype(dtype)))


def test_a_long_sort_keeps_zeros_in_order():
    v = np.resize([1.0, -0.0, 0.0, 0.0, -1.0], 1000)
    check(np.signbit(define("(v 1)", "(sort v)")(v)), np.signbit(np.sort(v, kind="stable")))


def test_large_arguments_are_read_where_they_lie():
    function = define("(a 2) (k 0)", "(set (* a k) 0 (at a 1))")
    whole = numbers(np.float64, 1200, 1100)
    repeated = np.broadcast_to(whole[0], (700, 1100))
    for a in (whole.T, whole[::2, 1:], whole[1:, ::3], whole.T[::2, ::2], whole[::-1], repeated):
        want = a * 2
        want[0] = a[1]
        check(function(a, 2), want)


def run_python(code, **variables):
    result = subprocess.run(
        [sys.executable, "-c", f"import numpy as np, remora, resource\n{code}"],
        capture_output=True,
        text=True,
        env=os.environ | variables,
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.mark.parametrize(
    ("body", "argument", "most"),
    [
        ("(sum (sum x))", "np.ones((3000, 3000)).T", 1 << 20),
        ('(einsum "ik;jk=>ij" x x)', "np.ones((2, 5_000_000), np.float32)", 4 << 20),
        ("(matmul (at x (: 0 8)) x)", "np.ones((3000, 3000))", 4 << 20),
        ("(matmul (exp (matmul x (transpose (- x)))) x)", "np.zeros((9000, 8))", 200 << 20),
        ("(filter (> (at x 0) 0) (at x 0))", "np.zeros((1, 2**26 + 1), np.uint8)", 1 << 20),
    ],
)
def test_memory_beyond_the_argument(body, argument, most):
    code = f"remora.compile('(define (f (x 2)) {body})').f({argument})"
    report = run_python(code, REMORA_COUNT_MEMORY="1", OMP_NUM_THREADS="2").stderr
    assert int(report.split("at most ")[1].split()[0]) < most


def test_results_do_not_depend_on_the_threads():
    code = """
import hashlib
program = remora.compile('''
(define (f (a 2) (b 2))
  {(square (matmul a (transpose a))) (deep (matmul (transpose b) (* 2 b)))
   (few (matmul (at a (: 0 9)) (transpose a))) (pass (sum (* (dot a (at a 0)) a)))
   (steps (for (t 0 9) ((a a)) (set a (: 1 -1) (/ (+ (at a (: _ -2)) (at a (: 2 _))) 3))))})''')
rng = np.random.default_rng(1)
for array in program.f(rng.random((701, 603)), rng.random((20_000, 9))).values():
    print(hashlib.sha1(array).hexdigest())
"""
    one, *more = (run_python(code, OMP_NUM_THREADS=threads).stdout for threads in "127")
    assert more == [one, one]
