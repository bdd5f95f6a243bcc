"""The library's Fourier transforms, against SciPy."""

import numpy as np
import pytest
import remora
import scipy.fft

SOURCE = """
(define (forward $k $n (x 1)) (fft (reshape/s [$k $n] x)))
(define (backward (x 1)) (ifft x))
"""
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in ("cpu", "interp")}
# Powers of 4 and of 2, products of small primes, odd ones, and those with a large prime.
LENGTHS = {
    "cpu": [*range(1, 131), 256, 512, 961, 1000, 1009, 1024, 1025, 2187, 4096, 4099, 20480, 2**16],
    "interp": [1, 2, 3, 16, 17, 30, 37, 60, 64, 128],
}


def draw(dtype, *shape):
    parts = np.random.default_rng(shape).normal(size=(2, *shape))
    return (parts[0] + 1j * parts[1] if np.dtype(dtype).kind == "c" else parts[0]).astype(dtype)


def assert_near(got, transform, x):
    dtype, want = transform(x).dtype, transform(x.astype(np.clongdouble))
    assert (got.shape, got.dtype) == (x.shape, dtype)
    assert np.linalg.norm(got - want) <= 6 * np.finfo(dtype).eps * np.linalg.norm(want), x.shape


@pytest.mark.parametrize(
    ("target", "dtype"),
    [("cpu", np.complex128), ("cpu", np.float32), ("interp", np.complex64), ("interp", np.int32)],
)
def test_lifted_fft(target, dtype):
    for n in LENGTHS[target]:
        x = draw(dtype, 2, n)
        assert_near(PROGRAMS[target].forward(2, n, x.ravel()), scipy.fft.fft, x)
    for shape in [(3, 0), (0, 0), (0, 37), (0, 64)]:
        assert PROGRAMS[target].forward(*shape, np.zeros(0, dtype)).shape == shape


@pytest.mark.parametrize("target", PROGRAMS)
def test_ifft(target):
    # A quadratic method would not get through the last, which is prime.
    for n in LENGTHS[target] + [300007] * (target == "cpu"):
        x = draw(np.complex128, n)
        assert_near(PROGRAMS[target].backward(x), scipy.fft.ifft, x)
