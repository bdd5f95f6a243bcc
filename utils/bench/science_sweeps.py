"""Repeated passes over a table: dynamic programs, sparse rows, masks and a transform."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, serial

# Imported by name, so that the types check where SciPy is not installed.
sparse = importlib.import_module("scipy.sparse")


def spmv(xp: Any, starts: Array, columns: Array, values: Array, x: Array) -> Any:
    rows = np.repeat(np.arange(len(x)), np.diff(starts))
    return np.bincount(rows, values * x[columns], len(x))


def spmv_jax(jax: Any, starts: Array, columns: Array, values: Array, x: Array) -> Any:
    xp = jax.numpy
    rows = xp.repeat(xp.arange(len(x)), xp.diff(starts), total_repeat_length=len(values))
    return jax.ops.segment_sum(values * x[columns], rows, len(x), indices_are_sorted=True)


@parallel
def spmv_loops(starts: Array, columns: Array, values: Array, x: Array) -> Any:
    out = np.empty(len(starts) - 1)
    for i in prange(len(out)):
        total = 0.0
        for k in range(np.uint32(starts[i]), np.uint32(starts[i + 1])):
            total += values[k] * x[np.uint32(columns[k])]
        out[i] = total
    return out


def sparse_system(rng: np.random.Generator, n: int) -> tuple[Array, ...]:
    starts = np.searchsorted(np.sort(rng.integers(0, n, 2 * n)), np.arange(n + 1)).astype(np.int32)
    return starts, rng.integers(0, n, 2 * n, np.int32), rng.random(2 * n), rng.random(n)


def nussinov(xp: Any, bases: Array) -> Any:
    n = len(bases)
    table = np.zeros((n, n), np.int32)
    for gap in range(1, n):
        i = np.arange(n - gap)
        j, k = i + gap, i[:, None] + np.arange(gap)
        split = (table[i[:, None], k] + table[k + 1, j[:, None]]).max(1)
        pairs = (gap > 1) & (bases[i] + bases[j] == 3)
        table[i, j] = np.maximum(split, table[i + 1, j - 1] + pairs)
    return table


def nussinov_jax(jax: Any, bases: Array) -> Any:
    xp, n = jax.numpy, len(bases)
    at = xp.arange(n)

    def fill_diagonal(gap: Any, table: Any) -> Any:
        j = at + gap
        is_between = (at[:, None] <= at) & (at < j[:, None])
        split = xp.where(is_between, table + xp.roll(table, -1, 0).T[j], 0).max(1)
        pairs = (gap > 1) & (bases + bases[j] == 3)
        return table.at[at, j].set(xp.maximum(split, table[at + 1, j - 1] + pairs), mode="drop")

    return jax.lax.fori_loop(1, n, fill_diagonal, xp.zeros((n, n), np.int32))


@serial
def nussinov_loops(bases: Array) -> Any:
    n = len(bases)
    table, transposed = np.zeros((n, n), np.int32), np.zeros((n, n), np.int32)
    for i in range(n - 2, -1, -1):
        for j in range(i + 1, n):
            best = np.int32(table[i + 1, j - 1] + (i < j - 1 and bases[i] + bases[j] == 3))
            row, column = table[i, i:j], transposed[j, i + 1 :]
            for k in range(len(row)):
                best = max(best, np.int32(row[k] + column[k]))
            table[i, j] = transposed[j, i] = best
    return table


def floyd_warshall(xp: Any, start: Array) -> Any:
    path = start.copy()
    for k in range(len(path)):
        np.minimum(path, path[:, k, None] + path[k], out=path)
    return path


def floyd_warshall_jax(jax: Any, start: Array) -> Any:
    def step(k: Any, path: Any) -> Any:
        return jax.numpy.minimum(path, path[:, k, None] + path[k])

    return jax.lax.fori_loop(0, len(start), step, start)


@parallel
def floyd_warshall_loops(start: Array) -> Any:
    path = start.copy()
    for k in range(len(path)):
        onward = path[k].copy()
        for i in prange(len(path)):
            row, via = path[i], path[i, k]
            for j in range(len(row)):
                row[j] = min(row[j], np.int32(via + onward[j]))
    return path


def stockham_fft(xp: Any, radix: int, stages: int, y: Array) -> Any:
    digits = np.arange(radix)
    butterfly = np.exp(-2j * np.pi * np.outer(digits, digits) / radix)
    for done in (radix**i for i in range(stages)):
        twiddles = xp.exp(-2j * np.pi * xp.outer(digits, xp.arange(done)) / (done * radix))
        twiddled = twiddles[:, :, None] * y.reshape(done, radix, -1).transpose(1, 0, 2)
        y = butterfly @ twiddled.reshape(radix, -1)
    return y.ravel()


@parallel
def stockham_fft_loops(radix: int, stages: int, x: Array) -> Any:
    y, new, turn = x.copy(), np.empty_like(x), -2j * np.pi
    digits = np.arange(radix)
    butterfly = np.exp(turn * np.outer(digits, digits) / radix)
    for i in range(stages):
        done, left = radix**i, radix ** (stages - 1 - i)
        for a in prange(done):
            root = np.exp(turn * a / (done * radix))
            for s in range(radix):
                out, twiddle = new[(s * done + a) * left :], 1 + 0j
                for r in range(radix):
                    part, factor = y[(a * radix + r) * left :], twiddle * butterfly[s, r]
                    for b in range(left):
                        out[b] = factor * part[b] + (out[b] if r else 0j)
                    twiddle *= root
        y, new = new, y
    return y


def signal(rng: np.random.Generator, n: int) -> tuple[Any, ...]:
    stages = n.bit_length() - 1
    return 2, stages, rng.random(2**stages) + 1j * rng.random(2**stages)


def azimint_naive(xp: Any, data: Array, radius: Array, rings: int) -> Any:
    edges = radius.max() * np.arange(rings + 1) / rings
    return np.array(
        [data[(edges[i] <= radius) & (radius < edges[i + 1])].mean() for i in range(rings)]
    )


def azimint_naive_jax(jax: Any, data: Array, radius: Array, rings: int) -> Any:
    widest = radius.max()

    def ring(i: Any) -> Any:
        return data.mean(where=(widest * i / rings <= radius) & (radius < widest * (i + 1) / rings))

    return jax.lax.map(ring, jax.numpy.arange(rings))


@parallel
def azimint_naive_loops(data: Array, radius: Array, rings: int) -> Any:
    widest, out = radius.max(), np.empty(rings)
    for i in prange(rings):
        low, high, total, count = widest * i / rings, widest * (i + 1) / rings, 0.0, 0
        for k in range(len(data)):
            value, inside = data[k], (low <= radius[k]) & (radius[k] < high)
            total += value if inside else 0.0
            count += inside
        out[i] = total / count
    return out


KERNELS = {
    "spmv": Kernel(
        sparse_system,
        32_768,
        spmv,
        spmv_loops,
        spmv_jax,
        scipy=lambda starts, columns, values, x: (
            sparse.csr_array((values, columns, starts), (len(x), len(x))) @ x
        ),
    ),
    "nussinov": Kernel(
        lambda r, n: (r.integers(0, 4, n, np.int32),), 90, nussinov, nussinov_loops, nussinov_jax
    ),
    "floyd_warshall": Kernel(
        lambda r, n: (r.integers(1, 1000, (n, n), np.int32),),
        400,
        floyd_warshall,
        floyd_warshall_loops,
        floyd_warshall_jax,
    ),
    "stockham_fft": Kernel(signal, 2**18, stockham_fft, stockham_fft_loops),
    "azimint_naive": Kernel(
        lambda r, n: (r.random(n), r.random(n), max(n // 4000, 1)),
        4_000_000,
        azimint_naive,
        azimint_naive_loops,
        azimint_naive_jax,
    ),
}
