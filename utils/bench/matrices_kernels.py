"""The library's factorisations and Fourier transform, against NumPy's and SciPy's."""

from __future__ import annotations

import dataclasses
import functools
import importlib
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Array, Kernel, uniform

# Imported by name, so that the types check where SciPy is not installed.
linalg = importlib.import_module("scipy.linalg")
fourier = importlib.import_module("scipy.fft")

Inputs = Callable[[np.random.Generator, int], tuple[Array, ...]]


def draw(rng: np.random.Generator, *shape: int) -> Array:
    return uniform(rng, *shape, low=-1, dtype=np.float64)


def positive_definite(rng: np.random.Generator, n: int) -> tuple[Array]:
    a = draw(rng, n, n)
    return (a + a.T + 2 * n * np.eye(n),)


def solve(inputs: Inputs, size: int, scipy: Callable[..., Any] | None = None) -> Kernel:
    return Kernel(
        inputs,
        size,
        lambda xp, a, b: xp.linalg.solve(a, b[..., None])[..., 0],
        jax=False,
        scipy=scipy,
        program="solve",
    )


def one_system(n: int) -> Kernel:
    return solve(
        lambda rng, n: (draw(rng, n, n), draw(rng, n)),
        n,
        lambda a, b: linalg.lu_solve(linalg.lu_factor(a, check_finite=False), b),
    )


def many_systems(count: int, n: int) -> Kernel:
    return solve(lambda rng, count: (draw(rng, count, n, n), draw(rng, count, n)), count)


def many_matrices(program: str, numpy_name: str, count: int, n: int) -> Kernel:
    # On a stack of small matrices, SciPy takes several times as long as NumPy.
    return Kernel(
        lambda rng, count: (draw(rng, count, n, n),),
        count,
        lambda xp, a: getattr(xp.linalg, numpy_name)(a),
        jax=False,
        program=program,
    )


def at_any_size(kernel: Kernel) -> Kernel:
    """The same work, by code that learns the size of its matrices only when it runs."""

    def inputs(rng: np.random.Generator, count: int) -> tuple[Any, ...]:
        arrays = kernel.inputs(rng, count)
        return (arrays[0].shape[-1], *arrays)

    return dataclasses.replace(
        kernel,
        inputs=inputs,
        arrays=lambda xp, n, *arrays: kernel.arrays(xp, *arrays),
        program=f"{kernel.program}_any_size",
    )


def cholesky(n: int) -> Kernel:
    return Kernel(
        positive_definite,
        n,
        lambda xp, a: xp.linalg.cholesky(a),
        jax=False,
        # The transpose is in LAPACK's order, which spares SciPy a slow copy.
        scipy=lambda a: linalg.cholesky(a.T, check_finite=False).T,
        program="cholesky",
    )


def fft(size: int, *row: int) -> Kernel:
    return Kernel(
        lambda rng, n: (draw(rng, n, *row) + 1j * draw(rng, n, *row),),
        size,
        lambda xp, x: xp.fft.fft(x),
        jax=False,
        scipy=functools.partial(fourier.fft, workers=-1),
        program="fft",
    )


KERNELS = {
    "solve_3x3": many_systems(10**6, 3),
    "solve_4x4": many_systems(10**6, 4),
    "invert_4x4": many_matrices("invert", "inv", 10**6, 4),
    "det_4x4": many_matrices("det", "det", 10**6, 4),
    "solve_4x4_any_size": at_any_size(many_systems(10**6, 4)),
    "invert_4x4_any_size": at_any_size(many_matrices("invert", "inv", 10**6, 4)),
    "det_4x4_any_size": at_any_size(many_matrices("det", "det", 10**6, 4)),
    "solve_6x6": many_systems(10**5, 6),
    "solve_16x16": many_systems(10**4, 16),
    "solve_500": one_system(500),
    "solve_2000": one_system(2000),
    "cholesky_500": cholesky(500),
    "cholesky_2000": cholesky(2000),
    "fft_1048576": fft(2**20),
    "fft_rows_256": fft(10**4, 256),
    "fft_rows_1000": fft(2500, 1000),
    "fft_rows_1009": fft(1000, 1009),
}
