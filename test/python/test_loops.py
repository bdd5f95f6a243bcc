"""Each of the CPU's loop strategies against NumPy, at sizes around where the strategy changes.

The data are small whole numbers, so every grouping of a sum gives the same float.
"""

import numpy as np
import pytest
import remora
from numpy.lib.stride_tricks import sliding_window_view

LENGTHS = [0, 1, 5, 7, 8, 9, 15, 29, 31, 32, 33, 63, 65, 100, 129, 513, 1031]
MATRICES = [(0, 5), (40, 0), (1, 70), (16, 9), (17, 5), (70, 1), (300, 7), (9, 14), (33, 28)]
MATRICES += [(67, 131), (2051, 33), (19, 8200), (70001, 6), (12, 513)]
DTYPES = [np.uint8, np.int32, np.float32, np.float64]


def numbers(dtype, *shape, high=7):
    return np.random.default_rng(sum(shape)).integers(0, high, shape).astype(dtype)


def define(parameters, body):
    return remora.compile(f"(define (main {parameters}) {body})").main


def check(got, want):
    np.testing.assert_array_equal(got, want, strict=True)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(
    ("body", "reference"),
    [
        ("(sum m)", lambda m: m.sum(0, m.dtype)),
        ("(reduce max 1 m)", lambda m: m.max(0, initial=1)),
        ("(reduce (fn ((a 0) (b 0)) b) 9 m)", lambda m: np.insert(m, 0, 9, axis=0)[-1]),
        (
            "(sum (~(1 1)* m (reduce max 0 m)))",
            lambda m: (m * m.max(0, initial=0)).sum(0, m.dtype),
        ),
        ("(~(1)sum m)", lambda m: m.sum(1, m.dtype)),
        ("(~(1)sum (int (> m 3)))", lambda m: (m > 3).sum(1)),
        ("(~(0 0 1)reduce or #f (> m 5))", lambda m: (m > 5).any(1)),
        ("(~(0 0 1)reduce and #t (> (+ m (reverse m)) 0))", lambda m: (m + m[::-1] > 0).all(1)),
        ("(~(0 1)iscan + m)", lambda m: m.cumsum(1, m.dtype)),
        (
            "((fn ((v 1)) (let ((s (iscan + v))) (- (iscan max s) (reverse s)))) m)",
            lambda m: (
                np.maximum.accumulate(m.cumsum(1, m.dtype), 1) - m.cumsum(1, m.dtype)[:, ::-1]
            ),
        ),
        ("(transpose m)", lambda m: m.T),
        (
            "(+ (rotate m 1) (+ (~(1 0)rotate m -3) (~(1 0)rotate (~(1 0)rotate m 40) 1)))",
            lambda m: np.roll(m, -1, 0) + np.roll(m, 3, 1) + np.roll(m, -41, 1),
        ),
        ("(~(1 1)append (~(1)reverse m) (* 2 m))", lambda m: np.hstack([m[:, ::-1], 2 * m])),
    ],
)
def test_matrices(body, reference, dtype):
    function = define("(m 2)", body)
    for shape in MATRICES:
        m = numbers(dtype, *shape)
        check(function(m), reference(m))


@pytest.mark.parametrize(
    "shape", [(40, 5, 6), (3, 100, 7), (700, 2, 45), (18, 0, 5), (25, 9000, 5)]
)
def test_sums_along_each_axis_of_three(shape):
    cube = numbers(np.float32, *shape)
    for rank in (3, 2, 1):
        check(define(f"(m {rank})", "(sum m)")(cube), cube.sum(3 - rank))


def test_a_long_column_sum_is_accurate():
    m = np.full((3_000_000, 5), 0.1, np.float32)
    np.testing.assert_allclose(define("(m 2)", "(sum m)")(m), 300_000, rtol=1e-5)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("width", [2, 3, 4])
def test_small_cells_are_shuffled(width, dtype):
    function = define("(v 1)", "(+ (reverse v) (sum v))")
    for length in LENGTHS:
        m = numbers(dtype, length, width)
        check(function(m), m[:, ::-1] + m.sum(1, dtype, keepdims=True))


@pytest.mark.parametrize("dtype", DTYPES)
def test_filters_sorts_and_windows(dtype):
    kept = define("(v 1)", "(filter (> v 2) v)")
    ordered, graded = define("(v 1)", "(sort v)"), define("(v 1)", "(grade v)")
    peaks = define("(v 1)", "(~(0 0 1)reduce max 0 (windows 9 v))")
    for length in [*LENGTHS, 64, 256, 257, 300_001]:
        v = numbers(dtype, length, high=200)
        check(kept(v), v[v > 2])
        check(ordered(v), np.sort(v))
        check(graded(v), np.argsort(v, kind="stable"))
        if length >= 9:
            check(peaks(v), sliding_window_view(v, 9).max(1))


def test_a_short_sort_keeps_zeros_in_order_and_nans_last():
    got = define("(v 1)", "(sort v)")(np.array([np.nan, 0.0, -1, -0.0, -np.inf, 0.0], np.float32))
    check(got, np.array([-np.inf, -1, 0, 0, 0, np.nan], np.float32))
    assert np.signbit(got[2:5]).tolist() == [False, True, False]


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", ["argmin", "argmax"])
def test_the_first_extreme_wins(name, dtype):
    function, reference = define("(v 1)", f"({name} v)"), getattr(np, name)
    limits = np.iinfo(dtype) if np.issubdtype(dtype, np.integer) else None
    for shape in [shape for shape in MATRICES if shape[1]] + [(2, 300_001)]:
        m = numbers(dtype, *shape, high=40)
        m[::3] = limits.min if limits else -np.inf
        m[1::5] = limits.max if limits else np.inf
        if not limits:
            m[2::4, shape[1] // 2 :: 3] = np.nan
        check(function(m), reference(m, 1))


@pytest.mark.parametrize("cell", [(), (3,), (17,)])
@pytest.mark.parametrize(("name", "operator"), [("+", np.add), ("max", np.maximum)])
def test_scatters(name, operator, cell):
    rank = len(cell) + 1
    function = define(f"(d {rank}) (i 1) (v {rank})", f"(scatter {name} d i v)")
    for size, count in [(5, 100), (100, 65_535), (100, 65_536), (7, 200_003), (30_000, 100_000)]:
        start, items = numbers(np.float32, size, *cell), numbers(np.float32, count, *cell, high=9)
        positions, want = numbers(np.int64, count, high=size), start.copy()
        operator.at(want, positions, items)
        check(function(start, positions, items), want)


def test_the_first_bad_position_is_reported_whichever_thread_meets_it():
    positions = np.zeros(1_000_000, np.int64)
    positions[[450_000, 510_000, 990_000]] = [11, 12, 13]
    count = define("(i 1)", "(scatter + (fill [4] 0) i (+ 1 (* 0 i)))")
    look_up = define("(i 0)", "(index [1 2 3] i)")
    for function in [count, look_up] * 20:
        with pytest.raises(remora.RemoraError, match="index 11 "):
            function(positions)


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64])
def test_integer_division(dtype):
    limits = np.iinfo(dtype)
    edges = [limits.min, limits.min + 1, -9, -8, -1, 1, 2, 7, limits.max - 1, limits.max]
    values = np.array([edge for edge in edges if edge >= limits.min], dtype)
    a, b = (grid.ravel() for grid in np.meshgrid(values, values[values != 0]))
    with np.errstate(over="ignore"):
        check(define("(a 0) (b 0)", "(div a b)")(a, b), a // b)
        check(define("(a 0) (b 0)", "(mod a b)")(a, b), a % b)
    check(define("(a 0)", "(+ (div a 8) (mod a 4))")(a), a // 8 + a % 4)


@pytest.mark.parametrize("dtype", [np.int32, np.float32, np.float64])
def test_products(dtype):
    function = define("(a 2) (b 2)", "(~(0 0 2)reduce + 0 (~(1 2)* a b))")
    sizes = [(1, 0, 9), (5, 3, 17), (23, 515, 130), (25, 1027, 70), (97, 18, 700), (200, 77, 129)]
    for rows, depth, columns in sizes:
        a, b = numbers(dtype, rows, depth), numbers(dtype, depth, columns)
        check(function(a, b), a @ b)


def test_a_product_whose_batch_axis_is_last():
    function = define("(a 3) (b 3)", '(einsum "ibk;kjb=>ijb" a b)')
    for i, j, k, b in [(20, 33, 17, 9), (3, 0, 9, 5), (50, 10, 70, 40)]:
        left, right = numbers(np.float32, i, b, k), numbers(np.float32, k, j, b)
        check(function(left, right), np.einsum("ibk,kjb->ijb", left, right))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("length", [1, 2, 5, 9])
def test_short_sorts_of_constant_length(length, dtype):
    v = numbers(dtype, 300, high=250) // 50 * 50
    if dtype != np.uint8:
        v -= 100
    if np.issubdtype(dtype, np.floating):
        v[::7] = np.nan
    cells = sliding_window_view(v, length)
    check(define("(v 1)", f"(sort (windows {length} v))")(v), np.sort(cells))
    check(define("(v 1)", f"(grade (windows {length} v))")(v), np.argsort(cells, kind="stable"))


@pytest.mark.parametrize(
    ("body", "shape", "axis"),
    [
        ("(iscan + m)", (4_000_000, 5), 0),
        ("(~(0 1)iscan + m)", (5, 4_000_000), 1),
        ("(iscan + (flatten m))", (4_000_000, 5), None),
    ],
)
def test_a_long_running_sum_stays_accurate(body, shape, axis):
    m = np.full(shape, 0.1, np.float32)
    want = m.cumsum(axis, np.float64)
    np.testing.assert_allclose(define("(m 2)", body)(m)[..., ::97], want[..., ::97], rtol=2e-4)


@pytest.mark.parametrize("rows", [0, 1, 1023, 1024, 1025, 2048, 3001])
def test_a_running_sum_in_blocks_has_every_prefix(rows):
    m = numbers(np.float32, rows, 19)
    check(define("(m 2)", "(iscan + m)")(m), m.cumsum(0))
    check(define("(m 2)", "(~(0 1)iscan + m)")(m.T.copy()), m.T.cumsum(1))


def test_equal_squares_cancel():
    a = np.random.default_rng(0).normal(size=1000)
    assert not define("(a 0) (b 0)", "(sqrt (- (* a a) (* b b)))")(a, a).any()
