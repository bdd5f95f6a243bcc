"""The library's reductions, making, ordering and random groups, against NumPy and SciPy."""

import ml_dtypes
import numpy as np
import pytest
import remora
import scipy.stats
from numpy.testing import assert_allclose, assert_array_equal

SOURCE = """
(define (moments (xs all)) {(mean (mean xs)) (var (variance xs)) (std (std xs))})
(define (row-moments (v 1)) (moments v))
(define (products (xs all)) (product xs))
(define (extremes (xs all)) [(minimum xs) (maximum xs)])
(define (truths (xs all)) {(any (any? xs)) (all (all? xs)) (sum (count xs))})

(define (spaced (a 0) (b 0) $n) (linspace a b $n))
(define (identity $n) (eye $n))
(define (padded $before $after (x all) (xs all)) (pad $before $after x xs))

(define (ordered (keys 1) (xs all)) (sort-by keys xs))
(define (places (v 1) (x 0)) (search-sorted v x))
(define (distinct (v 1)) (unique v))
(define (middle (v 1)) (median v))
(define (quantiles (v 1) (qs 1)) (quantile v qs))
(define (binned $n (lo 0) (hi 0) (v all)) (histogram $n lo hi v))

(define (block (key Int) (counter Int)) (%threefry key counter))
(define (uniform (seed Int) $rows $columns) (random seed [$rows $columns]))
(define (normal (seed Int) $n) (random-normal seed [$n]))
"""
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in ("cpu", "interp")}
SIZES = [0, 1, 2, 3, 17, 64, 1001]

# NumPy warns where it gives the NaN that is wanted here.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.fixture(params=PROGRAMS)
def library(request):
    return PROGRAMS[request.param]


def draw(dtype, *shape):
    rng = np.random.default_rng(shape)
    values = rng.uniform(0, 200, shape)
    if np.dtype(dtype).kind == "c":
        values = values + 1j * rng.uniform(-50, 0, shape)
    return (values > 60 if dtype is bool else values).astype(dtype)


def assert_close(got, want):
    """The types and shapes are equal, and the values nearly so."""
    assert (got.dtype, got.shape) == (want.dtype, want.shape)
    epsilon = float(ml_dtypes.finfo(want.dtype).eps)
    assert_allclose(got.astype(complex), want.astype(complex), rtol=max(8 * epsilon, 1e-13))


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8, bool, np.complex64])
def test_moments(library, dtype):
    for size in SIZES:
        xs = draw(dtype, size)
        for name, got in library.moments(xs).items():
            assert_close(got, getattr(np, name)(xs))


def test_moments_of_columns_and_of_rows(library):
    for shape in [(0, 5), (1, 5), (5, 0), (37, 9)]:
        xs = draw(np.int64, *shape)
        for axis, moments in enumerate([library.moments(xs), library.row_moments(xs)]):
            for name, got in moments.items():
                assert_close(got, getattr(np, name)(xs, axis))


def test_variance_far_from_zero(library):
    for xs in [1e15 + draw(float, 1001) // 50, np.float32(1e7) + draw(np.float32, 1001) // 50]:
        assert_allclose(library.moments(xs)["var"], np.var(xs - xs[0], dtype=float), rtol=1e-5)
    assert library.moments(np.full(1001, 0.1))["std"] == 0
    assert library.moments(np.array([1e200, 3e200, 7e200]))["var"] == np.inf
    assert np.isnan(library.moments(np.array([1, np.inf]))["var"])


def test_moments_of_halves_do_not_overflow(library):
    xs = draw(np.float16, 70001)
    for name, got in library.moments(xs).items():
        assert_close(got, getattr(np, name)(xs, dtype=float).astype(np.float16))


def test_products_extremes_and_truths(library):
    for size in SIZES:
        xs = draw(float, size, 5) / 100 + 0.1
        xs[size // 2 :, 0] = np.nan
        assert_close(library.products(xs), xs.prod(0))
        mask = xs > [0, 0, 1, 2, 3]
        for name, got in library.truths(mask).items():
            assert_array_equal(got, getattr(np, name)(mask, 0), strict=True)
        if size:
            assert_array_equal(library.extremes(xs), [xs.min(0), xs.max(0)])
    with pytest.raises(remora.RemoraError, match="no items has no maximum"):
        library.extremes(np.zeros((0, 5)))


def test_linspace_gives_the_points_of_numpy(library):
    for size in [*SIZES, 11]:
        for a, b in [(-1.0, 1.0), (0.3, -7.7), (2.0, 2.0)]:
            assert_array_equal(library.spaced(a, b, size), np.linspace(a, b, size), strict=True)
    ends = np.array([3, 250], np.uint8)
    assert_array_equal(library.spaced(ends, np.uint8(9), 7), np.linspace(ends, 9, 7).T)
    assert library.spaced(np.float32(0), 1, 5).dtype == np.float32
    with pytest.raises(remora.RemoraError, match="negative"):
        library.spaced(0.0, 1.0, -1)


def test_eye_and_pad(library):
    for size in SIZES[:-1]:
        assert_array_equal(library.identity(size), np.eye(size))
        xs, row = draw(float, size, 5), draw(float, 5)
        for before, after in [(0, 0), (2, 0), (1, 19)]:
            want = np.pad(xs, [(before, after), (0, 0)], constant_values=7)
            assert_array_equal(library.padded(before, after, 7, xs), want, strict=True)
            want = np.vstack([*[row] * before, xs, *[row] * after])
            assert_array_equal(library.padded(before, after, row, xs), want, strict=True)


def draw_ties(*shape):
    values = draw(float, *shape) // 8 - 3
    return np.select([values == 20, values == 19, values == 18], [np.nan, np.inf, -0.0], values)


def test_sort_by_unique_and_search_sorted(library):
    for size in SIZES:
        keys, items = draw_ties(3, size), draw(np.int64, size, 5)
        assert_array_equal(library.ordered(keys, items), items[np.argsort(keys, kind="stable")])
        for got, row in zip(library.distinct(keys), keys, strict=True):
            assert_array_equal(got, np.unique(row), strict=True)
        rows, xs = np.sort(keys), np.concatenate([draw_ties(3, 99), draw(float, 3, 9) - 99], 1)
        want = [np.searchsorted(*pair) for pair in zip(rows, xs, strict=True)]
        assert_array_equal(library.places(rows, xs), want)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8])
def test_median_and_quantile(library, dtype):
    qs = np.array([0, 1e-9, 0.25, 0.5, 0.731, 1])
    for size in SIZES[1:]:
        xs = draw(dtype, 3, size)
        if xs.dtype.kind == "f":
            xs[0, size // 2] = np.nan
        medians = np.median(xs, 1)
        assert_close(library.middle(xs), medians)
        assert_close(library.quantiles(xs, qs), np.quantile(xs, qs, 1).T.astype(medians.dtype))
    assert np.isnan(library.middle(draw(dtype, 3, 0))).all()
    assert np.isnan(library.quantiles(draw(dtype, 3, 0), qs)).all()


def test_median_and_quantile_at_the_limits(library):
    xs = np.array([[1e308] * 3, [1, np.inf, np.inf], [-np.inf, 2, np.inf]])
    assert_array_equal(library.middle(xs), [1e308, np.inf, 2])
    for q in [-0.1, 1.1, np.nan]:
        with pytest.raises(remora.RemoraError, match="between 0 and 1"):
            library.quantiles(xs, np.array([q]))


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64])
def test_histogram_puts_atoms_on_an_edge_where_numpy_does(library, dtype):
    for bins, lo, hi in [(1, 0.0, 9.0), (10, -1.0, 1.0), (37, 0.3, 77.7), (4, 5.0, 5.0)]:
        edges = np.linspace(lo, hi, bins + 1).astype(dtype)
        xs = np.concatenate([edges, np.arange(-30, 900) / 10]).astype(dtype)
        if xs.dtype.kind == "f":
            beside = [np.nextafter(edges, dtype(end)) for end in (-np.inf, np.inf)]
            xs = np.concatenate([xs, *beside, np.array([np.nan, np.inf, -np.inf], dtype)])
        for rows in [np.stack([xs, xs[::-1] + 1]), np.zeros((2, 0), dtype)]:
            want = [np.histogram(row, bins, (lo, hi))[0] for row in rows]
            assert_array_equal(library.binned(bins, lo, hi, rows), want)


def test_histogram_refuses_what_numpy_does(library):
    for bins, lo, hi in [(0, 0.0, 1.0), (3, 1.0, 0.0), (3, 0.0, np.inf), (3, np.nan, 1.0)]:
        with pytest.raises(remora.RemoraError, match="a histogram"):
            library.binned(bins, lo, hi, np.zeros((2, 7)))


# Counter, key and result, from the known answers that come with the authors' Random123.
THREEFRY_2X32_20 = [
    ((0x00000000, 0x00000000), (0x00000000, 0x00000000), (0x6B200159, 0x99BA4EFE)),
    ((0xFFFFFFFF, 0xFFFFFFFF), (0xFFFFFFFF, 0xFFFFFFFF), (0x1CB996FC, 0xBB002BE7)),
    ((0x243F6A88, 0x85A308D3), (0x13198A2E, 0x03707344), (0xC4923A9C, 0x483DF7A0)),
]


def test_the_generator_gives_the_published_answers(library):
    counters, keys, results = np.array(THREEFRY_2X32_20, "<u4").swapaxes(0, 1).copy()
    words = library.block(keys.view("<i8").ravel(), counters.view("<i8").ravel())
    assert_array_equal(np.stack([words["x"], words["y"]], 1), results)


def test_a_draw_depends_only_on_its_seed_and_position(library):
    seeds = np.array([0, 1, -1, 2**40])
    words = library.block(seeds, np.tile(np.arange(1001), (4, 1)))
    want = ((words["x"] >> 5) * 2.0**26 + (words["y"] >> 6)) / 2**53
    for rows, columns in [(0, 3), (1, 1), (13, 77), (1001, 1)]:
        got = library.uniform(seeds, rows, columns)
        assert_array_equal(got, want[:, : rows * columns].reshape(4, rows, columns), strict=True)


def test_draws_have_their_distributions(library):
    uniform, normal = library.uniform(7, 1, 50000)[0], library.normal(7, 50000)
    assert scipy.stats.kstest(uniform, "uniform").pvalue > 0.01
    assert scipy.stats.kstest(normal, "norm").pvalue > 0.01
    samples = [uniform, np.roll(uniform, 1), normal, normal**2, library.normal(8, 50000)]
    assert_allclose(np.corrcoef(samples), np.eye(5), atol=0.02)
    assert_array_equal(library.normal(7, 3), normal[:3])
    assert library.normal(7, 0).shape == (0,)
