"""Kernels from other fields, in other styles, at both float widths and sizes that fit no tile."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, serial, uniform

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


def heat(xp: Any, u: Array, steps: int) -> Any:
    for _ in range(steps):
        u = u + 0.2 * (
            xp.roll(u, 1, 0) + xp.roll(u, -1, 0) + xp.roll(u, 1, 1) + xp.roll(u, -1, 1) - 4 * u
        )
    return u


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


@serial
def histogram_loops(samples: Array) -> Any:
    counts = np.zeros(200, np.int64)
    for x in samples:
        counts[min(199, max(0, int((x + 4) * 25)))] += 1
    return counts


def drawdown(xp: Any, returns: Array) -> Any:
    level = xp.cumsum(returns, 1)
    return (xp.maximum.accumulate(level, axis=1) - level).max(1)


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


def pendulum(xp: Any, angle: Array, steps: int) -> Any:
    speed = xp.zeros_like(angle)
    for _ in range(steps):
        speed = F(0.999) * speed - F(0.01) * xp.sin(angle)
        angle = angle + F(0.01) * speed
    return angle


@parallel
def pendulum_loops(start: Array, steps: int) -> Any:
    out = np.empty_like(start)
    for i in prange(len(start)):
        angle, speed = start[i], F(0)
        for _ in range(steps):
            speed = F(0.999) * speed - F(0.01) * np.sin(angle)
            angle += F(0.01) * speed
        out[i] = angle
    return out


@parallel
def horner_loops(coefficients: Array, x: Array) -> Any:
    out = np.empty_like(x)
    for i in prange(len(x)):
        total = 0.0
        for c in coefficients:
            total = c + x[i] * total
        out[i] = total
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
    "heat": Kernel(lambda r, n: (uniform(r, n, n + 30, dtype=D), 15), 1001, heat, heat_loops),
    "layer_norm": Kernel(
        lambda r, n: (uniform(r, n, 771), uniform(r, 771), uniform(r, 771)), 6007, layer_norm
    ),
    "attention": Kernel(
        lambda r, n: tuple(uniform(r, 6, n, 72, low=-1) for _ in range(3)), 601, attention
    ),
    "convolve": Kernel(
        lambda r, n: (uniform(r, n, n + 838), uniform(r, 5, 5)), 1083, convolve, convolve_loops
    ),
    "histogram": Kernel(
        lambda r, n: (r.normal(size=n),),
        6_000_011,
        lambda xp, x: xp.bincount(xp.clip(((x + 4) * 25).astype(np.int64), 0, 199), minlength=200),
        histogram_loops,
        jax=False,
    ),
    "drawdown": Kernel(lambda r, n: (r.normal(size=(n, 253)),), 20_011, drawdown, drawdown_loops),
    "pendulum": Kernel(
        lambda r, n: (uniform(r, n, low=-3, high=3), 50), 100_003, pendulum, pendulum_loops
    ),
    "horner": Kernel(
        lambda r, n: (uniform(r, 23, dtype=D), uniform(r, n, dtype=D)),
        3_000_017,
        lambda xp, coefficients, x: xp.polyval(coefficients, x),
        horner_loops,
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
        jax=False,
    ),
}
