"""Kernels from other fields, in other styles, at both float widths and sizes that fit no tile."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, uniform

F = np.float32
D = np.float64


def haversine(xp: Any, lat: Array, lon: Array, lats: Array, lons: Array) -> Any:
    lat, lon = lat[:, None], lon[:, None]
    a = xp.sin((lats - lat) / 2) ** 2 + xp.cos(lat) * xp.cos(lats) * xp.sin((lons - lon) / 2) ** 2
    return 12742 * xp.arctan2(xp.sqrt(a), xp.sqrt(1 - a))


@parallel
def haversine_loops(lat: Array, lon: Array, lats: Array, lons: Array) -> Any:
    out, cosines = np.empty((len(lat), len(lats))), np.cos(lats)
    for i in prange(len(lat)):
        cosine = np.cos(lat[i])
        for j in range(len(lats)):
            a = (
                np.sin((lats[j] - lat[i]) / 2) ** 2
                + cosine * cosines[j] * np.sin((lons[j] - lon[i]) / 2) ** 2
            )
            out[i, j] = 12742 * np.arctan2(np.sqrt(a), np.sqrt(1 - a))
    return out


def heat_step(xp: Any, u: Array) -> Any:
    around = xp.pad(u, 1, mode="wrap")
    near = around[:-2, 1:-1] + around[2:, 1:-1] + around[1:-1, :-2] + around[1:-1, 2:]
    return u + 0.2 * (near - 4 * u)


def heat(xp: Any, u: Array, steps: int) -> Any:
    for _ in range(steps):
        u = heat_step(xp, u)
    return u


def heat_jax(jax: Any, start: Array, steps: int) -> Any:
    return jax.lax.fori_loop(0, steps, lambda _, u: heat_step(jax.numpy, u), start)


@parallel
def heat_loops(start: Array, steps: int) -> Any:
    height, width = start.shape
    u, new = start.copy(), np.empty_like(start)
    for _ in range(steps):
        for i in prange(height):
            row, above, below, out = u[i], u[(i + height - 1) % height], u[(i + 1) % height], new[i]
            for j in range(1, width - 1):
                out[j] = row[j] + 0.2 * (above[j] + below[j] + row[j - 1] + row[j + 1] - 4 * row[j])
            for j in (0, width - 1):
                out[j] = row[j] + 0.2 * (
                    above[j] + below[j] + row[j - 1] + row[(j + 1) % width] - 4 * row[j]
                )
        u, new = new, u
    return u


def layer_norm(xp: Any, x: Array, gain: Array, bias: Array) -> Any:
    centred = x - x.mean(1, keepdims=True)
    y = bias + gain * centred / xp.sqrt(F(1e-5) + (centred * centred).mean(1, keepdims=True))
    return y / (1 + xp.exp(-y))


@parallel
def layer_norm_loops(x: Array, gain: Array, bias: Array) -> Any:
    out, width = np.empty_like(x), x.shape[1]
    for i in prange(len(x)):
        row, total, squares = x[i], F(0), F(0)
        for j in range(width):
            total += row[j]
        mean = total / F(width)
        for j in range(width):
            squares += (row[j] - mean) * (row[j] - mean)
        scale = F(1) / np.sqrt(F(1e-5) + squares / F(width))
        for j in range(width):
            y = bias[j] + gain[j] * (row[j] - mean) * scale
            out[i, j] = y / (F(1) + np.exp(-y))
    return out


def attention(xp: Any, q: Array, k: Array, v: Array) -> Any:
    scores = q @ k.swapaxes(1, 2) / F(np.sqrt(q.shape[2]))
    e = xp.exp(scores - scores.max(2, keepdims=True))
    return e / e.sum(2, keepdims=True) @ v


def convolve(xp: Any, image: Array, kernel: Array) -> Any:
    height, width = image.shape[0] - 4, image.shape[1] - 4
    return sum(
        kernel[i, j] * image[i : i + height, j : j + width] for i in range(5) for j in range(5)
    )


@parallel
def convolve_loops(image: Array, kernel: Array) -> Any:
    out = np.empty((image.shape[0] - 4, image.shape[1] - 4), F)
    for y in prange(out.shape[0]):
        for x in range(out.shape[1]):
            total = F(0)
            for i in range(5):
                for j in range(5):
                    total += kernel[i, j] * image[y + i, x + j]
            out[y, x] = total
    return out


def find_bins(xp: Any, samples: Array) -> Any:
    return xp.clip(((samples + 4) * 25).astype(np.int64), 0, 199)


@parallel
def histogram_loops(samples: Array) -> Any:
    chunks = 16
    size = (len(samples) + chunks - 1) // chunks
    counts = np.zeros((chunks, 200), np.int64)
    for c in prange(chunks):
        own = counts[c]
        for x in samples[c * size : (c + 1) * size]:
            own[np.uint64(min(199, max(0, int((x + 4) * 25))))] += 1
    return counts.sum(0)


def drawdown(xp: Any, returns: Array) -> Any:
    level = xp.cumsum(returns, 1)
    return (xp.maximum.accumulate(level, axis=1) - level).max(1)


def drawdown_jax(jax: Any, returns: Array) -> Any:
    xp = jax.numpy

    def step(state: Any, change: Array) -> Any:
        level = state[0] + change
        peak = xp.maximum(state[1], level)
        return (level, peak, xp.maximum(state[2], peak - level)), None

    zeros = xp.zeros(len(returns))
    return jax.lax.scan(step, (zeros, zeros - np.inf, zeros), returns.T)[0][2]


@parallel
def drawdown_loops(returns: Array) -> Any:
    out = np.empty(len(returns))
    for i in prange(len(returns)):
        level, peak, worst = 0.0, -1e300, 0.0
        for change in returns[i]:
            level += change
            peak = max(peak, level)
            worst = max(worst, peak - level)
        out[i] = worst
    return out


def pendulum_step(xp: Any, angle: Array, speed: Array) -> Any:
    speed = F(0.999) * speed - F(0.01) * xp.sin(angle)
    return angle + F(0.01) * speed, speed


def pendulum(xp: Any, angle: Array, steps: int) -> Any:
    state = angle, xp.zeros_like(angle)
    for _ in range(steps):
        state = pendulum_step(xp, *state)
    return state[0]


def pendulum_jax(jax: Any, angle: Array, steps: int) -> Any:
    start = angle, jax.numpy.zeros_like(angle)
    return jax.lax.fori_loop(0, steps, lambda _, at: pendulum_step(jax.numpy, *at), start)[0]


@parallel
def pendulum_loops(start: Array, steps: int) -> Any:
    out, block = start.copy(), 512
    for b in prange((len(out) + block - 1) // block):
        angle = out[b * block : (b + 1) * block]
        speed = np.zeros_like(angle)
        for _ in range(steps):
            for i in range(len(angle)):
                speed[i] = F(0.999) * speed[i] - F(0.01) * np.sin(angle[i])
                angle[i] += F(0.01) * speed[i]
    return out


@parallel
def horner_loops(coefficients: Array, x: Array) -> Any:
    out, block = np.empty_like(x), 512
    for b in prange((len(x) + block - 1) // block):
        part, totals = x[b * block : (b + 1) * block], out[b * block : (b + 1) * block]
        totals[:] = 0
        for c in coefficients:
            for i in range(len(part)):
                totals[i] = c + part[i] * totals[i]
    return out


@parallel
def hamming_loops(reads: Array, references: Array) -> Any:
    out = np.empty(len(reads), np.int32)
    for i in prange(len(reads)):
        best = reads.shape[1]
        for r in range(len(references)):
            distance = 0
            for k in range(reads.shape[1]):
                distance += reads[i, k] != references[r, k]
            best = min(best, distance)
        out[i] = best
    return out


def places(rng: np.random.Generator, count: int) -> tuple[Array, Array]:
    return uniform(rng, count, low=-1.4, high=1.4, dtype=D), uniform(
        rng, count, low=-3.1, high=3.1, dtype=D
    )


def bases(rng: np.random.Generator, count: int) -> Array:
    return rng.integers(0, 4, (count, 151), np.uint8)


KERNELS = {
    "haversine": Kernel(
        lambda r, n: (*places(r, n), *places(r, 517)), 2003, haversine, haversine_loops
    ),
    "heat": Kernel(
        lambda r, n: (uniform(r, n, n + 30, dtype=D), 15), 1001, heat, heat_loops, heat_jax
    ),
    "layer_norm": Kernel(
        lambda r, n: (uniform(r, n, 771), uniform(r, 771), uniform(r, 771)),
        6007,
        layer_norm,
        layer_norm_loops,
    ),
    "attention": Kernel(
        lambda r, n: tuple(uniform(r, 6, n, 72, low=-1) for _ in range(3)),
        601,
        attention,
        operations=lambda q, k, v: 4 * q.size * q.shape[1],
    ),
    "convolve": Kernel(
        lambda r, n: (uniform(r, n, n + 838), uniform(r, 5, 5)), 1083, convolve, convolve_loops
    ),
    "histogram": Kernel(
        lambda r, n: (r.normal(size=n),),
        6_000_011,
        lambda xp, x: xp.bincount(find_bins(xp, x), minlength=200),
        histogram_loops,
        lambda jax, x: jax.numpy.bincount(find_bins(jax.numpy, x), length=200),
    ),
    "drawdown": Kernel(
        lambda r, n: (r.normal(size=(n, 253)),), 20_011, drawdown, drawdown_loops, drawdown_jax
    ),
    "pendulum": Kernel(
        lambda r, n: (uniform(r, n, low=-3, high=3), 50),
        100_003,
        pendulum,
        pendulum_loops,
        pendulum_jax,
    ),
    "horner": Kernel(
        lambda r, n: (uniform(r, 23, dtype=D), uniform(r, n, dtype=D)),
        3_000_017,
        lambda xp, coefficients, x: xp.polyval(coefficients, x),
        horner_loops,
        lambda jax, coefficients, x: jax.numpy.polyval(coefficients, x, unroll=len(coefficients)),
    ),
    "hamming": Kernel(
        lambda r, n: (bases(r, n), bases(r, 307)),
        2003,
        lambda xp, reads, references: (reads[:, None] != references).sum(2, dtype=np.int32).min(1),
        hamming_loops,
    ),
    "quantiles": Kernel(
        lambda r, n: (uniform(r, n),),
        2_000_003,
        lambda xp, v: xp.sort(v)[(len(v) - 1) * np.arange(11) // 10],
    ),
}
