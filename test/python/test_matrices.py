"""The library's functions on matrices, against NumPy and SciPy."""

import numpy as np
import pytest
import remora
import scipy.linalg

# Each entry takes its sizes as numbers and its atoms in a row, so that one compilation serves every
# size, and the smallest are known only at run time too.
SOURCE = """
(define (solved $k $n (a 1) (b 1)) (solve (reshape/s [$k $n $n] a) (reshape/s [$k $n] b)))
(define (inverted $k $n (a 1)) (invert (reshape/s [$k $n $n] a)))
(define (determinants $k $n (a 1)) (det (reshape/s [$k $n $n] a)))
(define (roots $k $n (a 1)) (cholesky (reshape/s [$k $n $n] a)))
(define (spectra $k $n (a 1)) (eigh (reshape/s [$k $n $n] a)))
(define (factors $k $m $n (a 1)) (qr (reshape/s [$k $m $n] a)))
(define (products $k $m $n (a 1) (b 1))
  (let ((x (reshape/s [$k $m $n] a)) (y (reshape/s [$k $n $m] b)))
    {(dot (dot x (transpose y))) (outer (outer x (transpose y))) (matmul (matmul x y))
     (diagonal (diagonal (matmul x y))) (norm (norm x))}))
(define (norms (x 1)) (norm x))
(define (one-system (a 2) (b 1)) (solve a b))
"""
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in ("cpu", "interp")}
# Every method, and the sizes at which one gives way to the next or a block ends.
SIZES = {"cpu": [0, 1, 2, 3, 4, 5, 16, 33, 64, 65, 128, 150], "interp": [0, 1, 2, 3, 7, 66]}
# A compilation takes seconds, so only some functions are compiled for complexes too.
VARIANTS = [("cpu", np.float64), ("interp", np.float32), ("interp", np.complex128)]
variants = pytest.mark.parametrize(("target", "dtype"), VARIANTS)
more_variants = pytest.mark.parametrize(("target", "dtype"), [*VARIANTS, ("cpu", np.complex64)])
targets = pytest.mark.parametrize("target", PROGRAMS)


def draw(dtype, *shape):
    rng = np.random.default_rng([len(shape), *shape])
    parts = rng.normal(size=(2, *shape))
    return (parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]).astype(dtype)


def squares(target, dtype):
    """Frames of matrices, of which the small ones fill some vectors and part of another."""
    for n in SIZES[target]:
        yield draw(dtype, 1 if target == "interp" and n > 4 else 19 if n <= 5 else 2, n, n)
    yield draw(dtype, 0, 3, 3)


def call(function, a, *others):
    return function(*a.shape[:2], a.ravel(), *(other.ravel() for other in others))


def adjoint(a):
    return a.conj().swapaxes(-1, -2)


def assert_near(got, want, size=1.0):
    """Within a few roundings of `size` for each item of a row."""
    assert (got.shape, got.dtype) == (want.shape, want.dtype)
    bound = 8 * np.finfo(want.dtype).eps * max(want.shape[-1], 1) * size
    assert np.all(np.abs(got - want) <= bound), f"at shape {want.shape}"


def largest(a):
    return np.abs(a).max(initial=0)


def identities(q):
    return np.broadcast_to(np.eye(q.shape[-1], dtype=q.dtype), adjoint(q).shape[:-1] + q.shape[-1:])


def condition(a):
    return np.linalg.cond(a).max() if a.size else 1


@more_variants
def test_solve(target, dtype):
    for a in squares(target, dtype):
        b = draw(dtype, *a.shape[:2])
        x, want = call(PROGRAMS[target].solved, a, b), np.linalg.solve(a, b[..., None])[..., 0]
        assert_near(x, want, condition(a) * largest(want))
        assert_near((a @ x[..., None])[..., 0], b, largest(a) * largest(x))


@variants
def test_invert(target, dtype):
    for a in squares(target, dtype):
        x, want = call(PROGRAMS[target].inverted, a), np.linalg.inv(a)
        assert_near(x, want, condition(a) * largest(want))
        assert_near(a @ x, identities(a), largest(a) * largest(x))


@variants
def test_det(target, dtype):
    for a in squares(target, dtype):
        a = a / dtype(max(a.shape[1], 1) ** 0.5 * 0.75)  # keeps the product within an F32
        want = np.linalg.det(a)
        assert_near(call(PROGRAMS[target].determinants, a), want, condition(a) * np.abs(want))


@more_variants
def test_cholesky_reads_the_lower_triangle(target, dtype):
    for b in squares(target, dtype):
        a = b @ adjoint(b) + b.shape[1] * identities(b)
        got = call(PROGRAMS[target].roots, np.where(np.tri(b.shape[1], dtype=bool), a, np.nan))
        assert_near(got, np.linalg.cholesky(a), largest(got))
        assert not np.triu(got, 1).any()


def check_eigh(program, a):
    got = call(program.spectra, np.where(np.tri(a.shape[1], dtype=bool), a, np.nan))
    values, vectors = got["values"], got["vectors"]
    assert_near(values, np.linalg.eigvalsh(a), largest(values))
    assert_near(a @ vectors, vectors * values[:, None, :], largest(values))
    assert_near(adjoint(vectors) @ vectors, identities(a))


@variants
def test_eigh(target, dtype):
    for b in squares(target, dtype):
        check_eigh(PROGRAMS[target], b + adjoint(b))


def test_eigh_of_hard_matrices():
    n = 41
    band = np.eye(n, k=1) + np.eye(n, k=-1)
    wilkinson = band + np.diag(np.abs(np.arange(n) - 20.0))
    hard = [np.zeros((n, n)), np.eye(n), np.ones((n, n)), band, wilkinson, scipy.linalg.hilbert(n)]
    for a in [*hard, 1e300 * band, 1e-300 * wilkinson]:
        check_eigh(PROGRAMS["cpu"], a[None])
    assert np.isnan(call(PROGRAMS["cpu"].spectra, np.nan * band[None])["values"]).all()


@more_variants
def test_qr(target, dtype):
    shapes = [(0, 0), (3, 0), (0, 3), (1, 1), (5, 1), (1, 4), (4, 4), (9, 5), (5, 9)]
    for m, n in shapes + [(150, 70), (66, 130)] * (target == "cpu"):
        a, k = draw(dtype, 3, m, n), min(m, n)
        got, want = PROGRAMS[target].factors(*a.shape, a.ravel()), np.linalg.qr(a)
        assert_near(got["q"], np.pad(want.Q, [(0, 0), (0, 0), (0, n - k)]), condition(a))
        assert_near(got["r"], np.pad(want.R, [(0, 0), (0, n - k), (0, 0)]), condition(a) * m)
        assert not np.tril(got["r"], -1).any()


def test_qr_of_hard_matrices():
    for a in [np.zeros((40, 30)), np.ones((40, 30)), 1e300 * draw(float, 6, 4), np.eye(5)]:
        got = PROGRAMS["cpu"].factors(1, *a.shape, a.ravel())
        assert_near(got["q"] @ got["r"], a[None], largest(got["r"]))
        assert_near(adjoint(got["q"]) @ got["q"], identities(got["q"]))


@variants
def test_products(target, dtype):
    for k, m, n in [(0, 2, 3), (2, 0, 3), (2, 3, 0), (1, 1, 1), (3, 2, 5), (2, 13, 17)]:
        a, b = draw(dtype, k, m, n), draw(dtype, k, n, m)
        got, rows = PROGRAMS[target].products(k, m, n, a.ravel(), b.ravel()), b.swapaxes(1, 2)
        assert_near(got["dot"], (a * rows).sum(2), 4 * n)
        assert_near(got["outer"], a[..., :, None] * rows[..., None, :], 4)
        assert_near(got["matmul"], a @ b, 4 * n)
        assert_near(got["diagonal"], np.diagonal(a @ b, axis1=1, axis2=2), 4 * n)
        assert_near(got["norm"], np.linalg.norm(a, axis=2), n)


@targets
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex128])
def test_norm_neither_overflows_nor_underflows(target, dtype):
    limits = np.finfo(dtype)
    scales = np.array([0, limits.tiny, limits.tiny**0.5, 1, limits.max**0.5, limits.max / 16])
    rows = (draw(dtype, 7) * scales[:, None]).astype(dtype)
    want = [scipy.linalg.norm(row) for row in rows]
    np.testing.assert_allclose(PROGRAMS[target].norms(rows), want, rtol=4 * limits.eps)
    rows[:, 0] = [np.inf, -np.inf, np.nan] * 2
    np.testing.assert_array_equal(PROGRAMS[target].norms(rows), [np.inf, np.inf, np.nan] * 2)


@targets
@pytest.mark.parametrize("n", [1, 2, 4, 9, 70])
def test_one_bad_matrix_in_a_frame(target, n):
    program, a = PROGRAMS[target], np.tile(np.eye(n), (11 if n < 9 else 2, 1, 1))
    a[-1, n // 2] = 0
    with pytest.raises(remora.RemoraError, match=r":2:\d+: error: .*singular"):
        call(program.solved, a, a[:, 0])
    with pytest.raises(remora.RemoraError, match=r":3:\d+: error: .*singular"):
        call(program.inverted, a)
    with pytest.raises(remora.RemoraError, match=r":5:\d+: error: .*not positive definite"):
        call(program.roots, a)
    assert call(program.determinants, a).tolist() == [1] * (len(a) - 1) + [0]


@pytest.mark.parametrize("n", [3, 20, 70])
def test_pivots_and_nan(n):
    program, a = PROGRAMS["cpu"], np.eye(n)[None, np.random.default_rng(n).permutation(n)]
    np.testing.assert_array_equal(call(program.inverted, a), a.swapaxes(1, 2))
    np.testing.assert_array_equal(call(program.determinants, a), np.linalg.det(a))
    assert np.isnan(call(program.solved, a * np.nan, a[:, 0])).all()


def test_one_large_system_in_single_precision():
    a, b = draw(np.float32, 333, 333), draw(np.float32, 333)
    x = PROGRAMS["cpu"].one_system(a, b)
    assert_near(a @ x, b, largest(x))


@pytest.mark.parametrize("n", [2, 4])
def test_sizes_that_are_compiled_in(n):
    a, b = draw(np.float64, 37, n, n), draw(np.float64, 37, n)
    x = PROGRAMS["cpu"].one_system(a, b)
    assert_near((a @ x[..., None])[..., 0], b, largest(a) * largest(x))


def test_mixed_atoms():
    solve, a = PROGRAMS["interp"].one_system, np.array([[0, 2], [3, 1]], np.int32)
    for left, right in [(a, a[1]), (a, 1j * a[1]), (1j * a, a[1] / 2)]:
        assert_near(solve(left, right), np.linalg.solve(left, right))
