"""Narrow integers, 16-bit floats and complexes against NumPy."""

import itertools
import subprocess
import sys

import ml_dtypes
import numpy as np
import pytest
import remora

SOURCE = """
(define (doubled (x 0)) (+ x x))
(define (sorted (v 1)) (sort v))
(define (times (a 0) (b 0)) (* a b))
(define (product (a 2) (b 2)) (einsum "ij;jk=>ik" a b))
(define (narrowed (x 0)) {(f16 (f16 x)) (bf16 (bf16 x))})
(define (widened (x 0)) (f32 x))
(define (unary (z 0))
  {(sqrt (sqrt z)) (exp (exp z)) (log (log z)) (sin (sin z)) (cos (cos z))
   (abs (abs z)) (angle (arg z))})
(define (binary (a 0) (b 0)) {(divide (/ a b)) (power (expt a b))})
(define (running (s [Complex omega])) (iscan + (* s 1i)))
"""
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in ("cpu", "interp")}
BF16 = np.dtype(ml_dtypes.bfloat16)
SHORT_FLOATS = [np.dtype("f2"), BF16]
COMPLEXES = [np.dtype("c16"), np.dtype("c8")]
REALS = [*map(np.dtype, ["i1", "i2", "u2", "u4"]), *SHORT_FLOATS]

on_each_target = pytest.mark.parametrize("program", PROGRAMS.values(), ids=PROGRAMS)
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def draw(dtype, shape, seed=0):
    rng = np.random.default_rng(seed)
    if dtype.kind in "iu":
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)
    numbers = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    return (numbers if dtype.kind == "c" else numbers.real).astype(dtype)


def pair_up(parts, dtype):
    return np.array(list(itertools.product(parts, parts)), np.finfo(dtype).dtype).view(dtype)[:, 0]


def assert_same(got, want):
    assert got.dtype == want.dtype
    np.testing.assert_array_equal(got.astype(complex), want.astype(complex))


@pytest.mark.parametrize("dtype", REALS + COMPLEXES, ids=str)
def test_arrays_and_scalars_round_trip(dtype):
    program, array = PROGRAMS["cpu"], draw(dtype, 150)
    assert_same(program.doubled(array), array + array)
    assert_same(program.doubled(array[::-3]), (array + array)[::-3])
    assert_same(program.doubled(array[:0]), array[:0])
    assert_same(PROGRAMS["interp"].doubled(array[0]), array[0] + array[0])


@pytest.mark.parametrize("dtype", REALS + COMPLEXES, ids=str)
def test_npy_round_trip(tmp_path, dtype):
    array = draw(dtype, (3, 5))
    np.save(tmp_path / "a.npy", array)
    np.save(tmp_path / "b.npy", np.asfortranarray(array if dtype == BF16 else swap(array)))
    command = ["remora", "run", "--target=interp", "-e", "(define (main (a 0) (b 0)) (+ a b))"]
    subprocess.run([*command, "a.npy", "b.npy", "-o", "out.npy"], cwd=tmp_path, check=True)
    result = np.load(tmp_path / "out.npy")
    assert_same(result.view(BF16) if dtype == BF16 else result, array + array)


def swap(array):
    return array.astype(array.dtype.newbyteorder())


@pytest.mark.parametrize("dtype", REALS, ids=str)
def test_order(dtype):
    for count in (100, 3000, 40000):
        keys = draw(dtype, count)
        assert_same(PROGRAMS["cpu"].sorted(keys), np.sort(keys.astype(float)).astype(dtype))


@on_each_target
@pytest.mark.parametrize("dtype", SHORT_FLOATS, ids=str)
def test_every_short_float_converts_exactly(program, dtype):
    numbers = np.arange(2**16, dtype=np.uint16).view(dtype)
    singles = numbers.astype(np.float32)
    assert_same(program.widened(numbers), singles)
    ties = singles[:-1] / 2 + singles[1:] / 2
    near = np.concatenate([singles, ties, np.nextafter(ties, 0), np.nextafter(ties, np.inf)])
    assert_same(program.narrowed(near)["bf16" if dtype == BF16 else "f16"], near.astype(dtype))


@on_each_target
@pytest.mark.parametrize("dtype", SHORT_FLOATS + COMPLEXES, ids=str)
def test_matrix_product(program, dtype):
    a, b = (draw(dtype, shape, 1) for shape in [(33, 70), (70, 41)])
    got, want = program.product(a, b), a.astype(complex) @ b.astype(complex)
    assert got.dtype == dtype
    rounding = float(ml_dtypes.finfo(dtype).eps)
    accumulated = 100 * min(rounding, np.finfo(np.float32).eps)
    np.testing.assert_allclose(got.astype(complex), want, rounding / 2, accumulated)


def assert_close(got, want, arguments, ulps):
    """Special parts and the signs of zeros must match, and the rest is relative to the whole."""
    assert got.dtype == want.dtype
    info = np.finfo(want.dtype)
    size = sum(np.where(np.isfinite(part), abs(part) / 2, 0) for part in (want.real, want.imag))
    slack = 2 * ulps * (info.eps * size + info.smallest_subnormal)
    for own, other in [(got.real, want.real), (got.imag, want.imag)]:
        agrees = (abs(own - other) <= slack) | (own == other) | (np.isnan(own) & np.isnan(other))
        agrees &= (other != 0) | (own != 0) | (np.signbit(own) == np.signbit(other))
        # Where the argument is not finite, C leaves some signs open.
        agrees |= ~np.isfinite(arguments) & (abs(own) == abs(other))
        assert agrees.all(), list(zip(arguments[~agrees], got[~agrees], want[~agrees], strict=True))


@on_each_target
@pytest.mark.parametrize("dtype", COMPLEXES, ids=str)
def test_complex_functions(program, dtype):
    info = np.finfo(dtype)
    sizes = [
        0,
        info.smallest_subnormal,
        info.tiny,
        1e-9,
        0.6,
        0.8,
        1,
        1.5,
        30,
        np.log(info.max) + 0.2,
    ]
    sizes += [np.sqrt(info.max), info.max / 2, info.max, np.inf]
    special = pair_up([*sizes, *(-np.array(sizes)), np.nan], dtype)
    z = np.concatenate([special, 3 * draw(dtype, 1000)])
    for name, got in program.unary(z).items():
        want = getattr(np, name)(z.astype(np.clongdouble))
        assert_close(got, want.astype(dtype if np.iscomplexobj(want) else info.dtype), z, 4)


@on_each_target
@pytest.mark.parametrize("dtype", COMPLEXES, ids=str)
def test_complex_quotients_and_powers(program, dtype):
    a, b = draw(dtype, 1000, 2), draw(dtype, 1000, 3)
    b[:200] = np.arange(200) % 21 - 10 + (np.arange(200) % 21 == 10)
    want = a.astype(np.clongdouble) ** b
    assert_close(program.binary(a, b)["power"], want.astype(dtype), a, 16)

    limit = np.finfo(dtype).maxexp - 3
    scales = 2.0 ** np.random.default_rng(4).integers(-limit - 15, limit, (2, 1000))
    a, b = (a * scales[0]).astype(dtype), (b * scales[1] * (1 + 1e-3j)).astype(dtype)
    assert_close(program.binary(a, b)["divide"], (a.astype(np.clongdouble) / b).astype(dtype), a, 4)


def test_python_numbers_adapt():
    program, singles = PROGRAMS["cpu"], np.array([1, 2], np.float32)
    assert_same(program.times(singles, 2j), singles * np.complex64(2j))
    assert_same(program.times(singles.astype("c8"), [0.5, 2]), np.array([0.5, 4], "c8"))
    assert_same(program.times([1j, 2], 3), np.array([3j, 6]))
    assert_same(PROGRAMS["interp"].times(np.float16(3), 0.5), np.float16(1.5))
    with pytest.raises(remora.RemoraError, match="128 does not fit in I8"):
        PROGRAMS["interp"].times(np.int8(1), 128)
    with pytest.raises(remora.RemoraError, match="does not fit in F16"):
        PROGRAMS["interp"].times(np.float16(1), 1e5)


@on_each_target
def test_a_stream_of_complexes(program):
    chunks = list(program.running(iter([[1, 2], [3j], np.array([1 + 1j, 4])])))
    assert_same(np.concatenate(chunks), np.cumsum([1j, 2j, -3, 1j - 1, 4j]))


def test_bf16_comes_as_float32_without_ml_dtypes():
    script = """
import sys
sys.modules["ml_dtypes"] = None
import remora
print(repr(remora.eval("(bf16 [257 1.5])", target="interp")))
"""
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert shown.split() == b"array([256. , 1.5], dtype=float32)".split()
