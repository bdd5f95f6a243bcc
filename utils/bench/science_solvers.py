"""Factorisations and substitutions: sequential loops around triangular slices."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, inner, serial


def cholesky(xp: Any, start: Array) -> Any:
    a = start.copy()
    for j in range(len(a)):
        a[j:, j] -= a[j:, :j] @ a[j, :j]
        a[j:, j] /= np.sqrt(a[j, j])
    return a


def cholesky_jax(jax: Any, start: Array) -> Any:
    xp = jax.numpy
    at = xp.arange(len(start))

    def step(j: Any, a: Any) -> Any:
        column = a[:, j] - a @ xp.where(at < j, a[j], 0)
        return a.at[:, j].set(xp.where(at >= j, column / xp.sqrt(column[j]), a[:, j]))

    return jax.lax.fori_loop(0, len(start), step, start)


@serial
def cholesky_loops(start: Array) -> Any:
    a = start.copy()
    for j in range(len(a)):
        row = a[j, :j]
        a[j, j] = np.sqrt(a[j, j] - inner(row, row))
        for i in range(j + 1, len(a)):
            a[i, j] = (a[i, j] - inner(a[i, :j], row)) / a[j, j]
    return a


def ludcmp(xp: Any, start: Array, b: Array) -> Any:
    a, y = start.copy(), b.copy()
    for k in range(len(a)):
        a[k, k:] -= a[k, :k] @ a[:k, k:]
        a[k + 1 :, k] = (a[k + 1 :, k] - a[k + 1 :, :k] @ a[:k, k]) / a[k, k]
        y[k] -= a[k, :k] @ y[:k]
    x = y.copy()
    for i in reversed(range(len(a))):
        x[i] = (x[i] - a[i, i + 1 :] @ x[i + 1 :]) / a[i, i]
    return a, x, y


def ludcmp_jax(jax: Any, start: Array, b: Array) -> Any:
    xp, loop, n = jax.numpy, jax.lax.fori_loop, len(b)
    at = xp.arange(n)

    def eliminate(k: Any, a: Any) -> Any:
        factors = xp.where(at > k, a[:, k] / a[k, k], 0)
        a = a - xp.outer(factors, xp.where(at > k, a[k], 0))
        return a.at[:, k].set(xp.where(at > k, factors, a[:, k]))

    a = loop(0, n, eliminate, start)
    y = loop(0, n, lambda i, y: y.at[i].set(b[i] - a[i] @ y), xp.zeros(n))
    x = loop(1, n + 1, lambda i, x: x.at[-i].set((y[-i] - a[-i] @ x) / a[-i, -i]), xp.zeros(n))
    return a, x, y


@serial
def ludcmp_loops(start: Array, b: Array) -> Any:
    a, y, n = start.copy(), b.copy(), len(b)
    for i in range(n):
        for k in range(i):
            factor = a[i, k] = a[i, k] / a[k, k]
            row, pivots = a[i, k + 1 :], a[k, k + 1 :]
            for j in range(len(row)):
                row[j] -= factor * pivots[j]
        y[i] -= inner(a[i, :i], y[:i])
    x = y.copy()
    for i in range(n - 1, -1, -1):
        x[i] = (x[i] - inner(a[i, i + 1 :], x[i + 1 :])) / a[i, i]
    return a, x, y


def trisolv(xp: Any, lower: Array, b: Array) -> Any:
    x = b.copy()
    for i in range(len(x)):
        x[i] = (x[i] - lower[i, :i] @ x[:i]) / lower[i, i]
    return x


def trisolv_jax(jax: Any, lower: Array, b: Array) -> Any:
    def step(i: Any, x: Any) -> Any:
        return x.at[i].set((b[i] - lower[i] @ x) / lower[i, i])

    return jax.lax.fori_loop(0, len(b), step, jax.numpy.zeros_like(b))


@serial
def trisolv_loops(lower: Array, b: Array) -> Any:
    x = b.copy()
    for i in range(len(x)):
        x[i] = (x[i] - inner(lower[i, :i], x[:i])) / lower[i, i]
    return x


def durbin(xp: Any, r: Array) -> Any:
    y, flipped, alpha, beta = -r, r[::-1].copy(), -r[0], 1.0
    for k in range(1, len(r)):
        beta *= 1 - alpha * alpha
        alpha = -(r[k] + flipped[-k:] @ y[:k]) / beta
        y[:k] += alpha * y[:k][::-1]
        y[k] = alpha
    return y


def durbin_jax(jax: Any, r: Array) -> Any:
    xp = jax.numpy

    def step(k: Any, state: Any) -> Any:
        y, alpha, beta = state
        flipped = jax.lax.dynamic_slice(xp.pad(y[::-1], (0, len(r))), [len(r) - k], [len(r)])
        beta *= 1 - alpha * alpha
        alpha = -(r[k] + r @ flipped) / beta
        return (y + alpha * flipped).at[k].set(alpha), alpha, beta

    start = xp.zeros_like(r).at[0].set(-r[0]), -r[0], 1.0
    return jax.lax.fori_loop(1, len(r), step, start)[0]


@serial
def durbin_loops(r: Array) -> Any:
    n, alpha, beta = len(r), -r[0], 1.0
    y, flipped = -r, np.full(n, alpha)
    for k in range(1, n):
        # Keeping y in both orders makes every access a forward one.
        known, backward = y[:k], flipped[n - k :]
        beta *= 1 - alpha * alpha
        alpha = -(r[k] + inner(r[:k], backward)) / beta
        for i in range(k):
            known[i], backward[i] = known[i] + alpha * backward[i], backward[i] + alpha * known[i]
        y[k] = flipped[n - k - 1] = alpha
    return y


def dominant(rng: np.random.Generator, n: int) -> Any:
    """A symmetric matrix whose diagonal outweighs the rest."""
    a = rng.random((n, n))
    a += a.T
    a.flat[:: n + 1] += 2 * n
    return a


def system(rng: np.random.Generator, n: int) -> tuple[Array, Array]:
    return dominant(rng, n), rng.random(n)


KERNELS = {
    "cholesky": Kernel(
        lambda r, n: (dominant(r, n),),
        300,
        cholesky,
        cholesky_loops,
        cholesky_jax,
        operations=lambda a: len(a) ** 3 / 3,
    ),
    "ludcmp": Kernel(
        system, 220, ludcmp, ludcmp_loops, ludcmp_jax, operations=lambda a, b: 2 * len(a) ** 3 / 3
    ),
    "trisolv": Kernel(system, 5000, trisolv, trisolv_loops, trisolv_jax),
    "durbin": Kernel(
        lambda r, n: (r.random(n) / n,),
        6000,
        durbin,
        durbin_loops,
        durbin_jax,
        operations=lambda r: 2 * len(r) ** 2,
    ),
}
