"""Products of large matrices. Numba has a version where a loop can do what BLAS cannot."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, inner, parallel, prange, product_operations, serial

CHUNKS = 16


@serial
def add_multiple(total: Array, factor: float, row: Array) -> None:
    for j in range(len(row)):
        total[j] += factor * row[j]


@parallel
def atax_loops(a: Array, x: Array) -> Any:
    totals = np.zeros((CHUNKS, len(x)))
    for c in prange(CHUNKS):
        for i in range(c * len(a) // CHUNKS, (c + 1) * len(a) // CHUNKS):
            add_multiple(totals[c], inner(a[i], x), a[i])
    return totals.sum(0)


@parallel
def mvt_loops(x1: Array, x2: Array, y1: Array, y2: Array, a: Array) -> Any:
    first, totals = x1.copy(), np.zeros((CHUNKS, len(a)))
    for c in prange(CHUNKS):
        for i in range(c * len(a) // CHUNKS, (c + 1) * len(a) // CHUNKS):
            first[i] += inner(a[i], y1)
            add_multiple(totals[c], y2[i], a[i])
    return first, x2 + totals.sum(0)


def gemver(xp: Any, alpha: float, beta: float, a: Array, *vectors: Array) -> Any:
    u1, v1, u2, v2, w, x, y, z = vectors
    a = a + xp.outer(u1, v1) + xp.outer(u2, v2)
    x = x + beta * (y @ a) + z
    return a, w + alpha * (a @ x), x


@parallel
def gemver_passes(alpha: float, beta: float, start: Array, vectors: Array) -> Any:
    u1, v1, u2, v2 = vectors[0], vectors[1], vectors[2], vectors[3]
    n, w, y = len(start), vectors[4].copy(), vectors[6]
    a, totals = np.empty_like(start), np.zeros((CHUNKS, n))
    for c in prange(CHUNKS):
        for i in range(c * n // CHUNKS, (c + 1) * n // CHUNKS):
            for j in range(n):
                a[i, j] = start[i, j] + u1[i] * v1[j] + u2[i] * v2[j]
            add_multiple(totals[c], y[i], a[i])
    x = vectors[5] + beta * totals.sum(0) + vectors[7]
    for i in prange(n):
        w[i] += alpha * inner(a[i], x)
    return a, w, x


def covariance(xp: Any, data: Array) -> Any:
    z = data - data.mean(0)
    return z.T @ z / (len(z) - 1)


def mlp(xp: Any, x: Array, *layers: Array) -> Any:
    w1, b1, w2, b2, w3, b3 = layers
    x = xp.maximum(xp.maximum(x @ w1 + b1, 0) @ w2 + b2, 0) @ w3 + b3
    e = xp.exp(x - x.max(1, keepdims=True))
    return e / e.sum(1, keepdims=True)


def make_layers(rng: np.random.Generator, n: int) -> tuple[Array, ...]:
    arrays = [rng.random((8, 3), np.float32)]
    for shape in [(3, 3 * n), (3 * n, n), (n, n)]:
        weights = rng.random(shape, np.float32)
        weights -= 0.5
        weights *= 4 / np.sqrt(shape[0])
        arrays += [weights, rng.random(shape[1], np.float32)]
    return tuple(arrays)


def contour_integral(xp: Any, terms: Array, points: Array, probes: Array) -> Any:
    powers = (len(terms) - 1) / 2 - xp.arange(len(terms))
    matrices = xp.tensordot(points[:, None] ** powers, terms, 1)
    solutions = xp.linalg.solve(matrices, xp.broadcast_to(probes, (len(points), *probes.shape)))
    signs = xp.where(abs(points) < 1, -1, 1)
    return xp.tensordot(signs, solutions, 1), xp.tensordot(signs * points, solutions, 1)


def complexes(rng: np.random.Generator, *shape: int) -> Any:
    return rng.random(shape) + 1j * rng.random(shape)


def chain_of_matrices(rng: np.random.Generator, n: int) -> tuple[Any, ...]:
    i, k, j, last = (n * eighths // 8 for eighths in (8, 10, 9, 11))
    return 1.5, 1.2, *(rng.random(shape) for shape in [(i, k), (k, j), (j, last), (i, last)])


KERNELS = {
    "atax": Kernel(
        lambda r, n: (r.random((n, n + n // 4)), r.random(n + n // 4)),
        10_000,
        lambda xp, a, x: a @ x @ a,
        atax_loops,
    ),
    "mvt": Kernel(
        lambda r, n: (*r.random((4, n)), r.random((n, n))),
        11_000,
        lambda xp, x1, x2, y1, y2, a: (x1 + a @ y1, x2 + y2 @ a),
        mvt_loops,
    ),
    "gemver": Kernel(
        lambda r, n: (1.5, 1.2, r.random((n, n)), *r.random((8, n))),
        3000,
        gemver,
        lambda alpha, beta, a, *vectors: gemver_passes(alpha, beta, a, np.stack(vectors)),
    ),
    "k2mm": Kernel(
        chain_of_matrices,
        2000,
        lambda xp, alpha, beta, a, b, c, d: alpha * (a @ b @ c) + beta * d,
        operations=lambda alpha, beta, a, b, c, d: product_operations(a, b, c),
    ),
    "doitgen": Kernel(
        lambda r, n: (r.random((n, 125, 256)), r.random((256, 256))),
        110,
        lambda xp, a, c: (a.reshape(-1, len(c)) @ c).reshape(a.shape),
        operations=product_operations,
    ),
    "covariance2": Kernel(
        lambda r, n: (r.random((n, n * 7 // 9)),),
        1800,
        covariance,
        operations=lambda data: data.size * data.shape[1],
    ),
    "mlp": Kernel(make_layers, 10_000, mlp),
    "contour_integral": Kernel(
        lambda r, n: (complexes(r, 3, n, n), complexes(r, 32), complexes(r, n, 2 * n)),
        200,
        contour_integral,
        operations=lambda terms, points, probes: (
            8 * len(points) * len(probes) * (probes.size + len(probes) ** 2 / 3)
        ),
    ),
}
