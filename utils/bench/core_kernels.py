"""The core kernels: inputs, and the same work as a NumPy, JAX or Numba user would write it."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, serial, uniform

F = np.float32


@parallel
def chain_loops(x: Array, y: Array) -> Any:
    return F(2.5) * x + np.sqrt(x * x + y * y)


def black_scholes(xp: Any, spot: Array, strike: Array, years: Array) -> Any:
    def cdf(d: Array) -> Any:
        return F(0.5) * (1 + xp.tanh(F(0.7978846) * (d + F(0.044715) * d * d * d)))

    spread = F(0.3) * xp.sqrt(years)
    d = (xp.log(spot / strike) + F(0.065) * years) / spread
    return spot * cdf(d) - strike * xp.exp(F(-0.02) * years) * cdf(d - spread)


@parallel
def dot_loops(x: Array, y: Array) -> Any:
    total = F(0)
    for i in prange(len(x)):
        total += x[i] * y[i]
    return total


def softmax(xp: Any, m: Array) -> Any:
    e = xp.exp(m - m.max(1, keepdims=True))
    return e / e.sum(1, keepdims=True)


@parallel
def min_plus_loops(d: Array) -> Any:
    out = np.full(d.shape, F(1e30))
    for i in prange(len(d)):
        for k in range(len(d)):
            via = d[i, k]
            for j in range(len(d)):
                out[i, j] = min(out[i, j], via + d[k, j])
    return out


def nbody(xp: Any, pos: Array, mass: Array) -> Any:
    r = pos[None] - pos[:, None]
    d2 = F(0.01) + (r * r).sum(2)
    return (r * (mass / (d2 * xp.sqrt(d2)))[..., None]).sum(1)


@parallel
def nbody_loops(pos: Array, mass: Array) -> Any:
    x, y, z = pos[:, 0].copy(), pos[:, 1].copy(), pos[:, 2].copy()
    out = np.empty_like(pos)
    for i in prange(len(x)):
        ax = ay = az = F(0)
        for j in range(len(x)):
            dx, dy, dz = x[j] - x[i], y[j] - y[i], z[j] - z[i]
            d2 = F(0.01) + dx * dx + dy * dy + dz * dz
            s = mass[j] / (d2 * np.sqrt(d2))
            ax, ay, az = ax + dx * s, ay + dy * s, az + dz * s
        out[i, 0], out[i, 1], out[i, 2] = ax, ay, az
    return out


@parallel
def stencil_loops(w: Array, s: Array) -> Any:
    out, block = np.zeros_like(s), 2048
    inner = (len(s) - len(w)) // block
    for b in prange(inner):
        part = out[b * block : (b + 1) * block]
        for k in range(len(w)):
            source, weight = s[b * block + k :], w[k]
            for i in range(block):
                part[i] += weight * source[i]
    for i in range(inner * block, len(s)):
        for k in range(len(w)):
            out[i] += w[k] * s[(i + k) % len(s)]
    return out


def life(xp: Any, board: Array, steps: int) -> Any:
    for _ in range(steps):
        rows = board + xp.roll(board, 1, 0) + xp.roll(board, -1, 0)
        near = rows + xp.roll(rows, 1, 1) + xp.roll(rows, -1, 1)
        board = ((near == 3) | ((near == 4) & (board == 1))).astype(np.uint8)
    return board


@parallel
def nearest_loops(points: Array, centres: Array) -> Any:
    out = np.empty(len(points), np.int64)
    for i in prange(len(points)):
        best, at = F(1e30), 0
        for c in range(len(centres)):
            d = F(0)
            for k in range(points.shape[1]):
                d += (centres[c, k] - points[i, k]) ** 2
            if d < best:
                best, at = d, c
        out[i] = at
    return out


def mandelbrot(xp: Any, xs: Array, ys: Array) -> Any:
    cx, cy = xp.meshgrid(xs, ys)
    x, y, n = cx, cy, xp.zeros(cx.shape, np.int32)
    for _ in range(256):
        inside = x * x + y * y <= 4
        x, y, n = (
            xp.where(inside, cx + (x * x - y * y), x),
            xp.where(inside, cy + 2 * x * y, y),
            n + inside,
        )
    return n


@parallel
def mandelbrot_loops(xs: Array, ys: Array) -> Any:
    out = np.empty((len(ys), len(xs)), np.int32)
    for i in prange(len(ys)):
        for j in range(len(xs)):
            x, y, n = xs[j], ys[i], 0
            while n < 256 and x * x + y * y <= F(4):
                x, y, n = xs[j] + (x * x - y * y), ys[i] + F(2) * x * y, n + 1
            out[i, j] = n
    return out


@serial
def filter_scan_loops(v: Array) -> Any:
    out, kept, total = np.empty(len(v) + 1, v.dtype), 0, 0
    for x in v:
        total += max(x, 0)
        out[kept] = total
        kept += x > 0
    return out[:kept]


KERNELS = {
    "chain": Kernel(
        lambda r, n: (uniform(r, n), uniform(r, n)),
        1 << 24,
        lambda xp, x, y: F(2.5) * x + xp.sqrt(x * x + y * y),
        chain_loops,
    ),
    "black_scholes": Kernel(
        lambda r, n: (
            uniform(r, n, low=5, high=30),
            uniform(r, n, low=1, high=100),
            uniform(r, n, low=0.25, high=10),
        ),
        1 << 22,
        black_scholes,
    ),
    "dot": Kernel(
        lambda r, n: (uniform(r, n), uniform(r, n)),
        1 << 24,
        lambda xp, x, y: xp.dot(x, y),
        dot_loops,
    ),
    "column_variance": Kernel(lambda r, n: (uniform(r, n, n),), 4096, lambda xp, m: m.var(0)),
    "softmax": Kernel(lambda r, n: (uniform(r, 4 * n, n, low=-5, high=5),), 1024, softmax),
    "matmul": Kernel(
        lambda r, n: (uniform(r, n, n), uniform(r, n, n)), 1024, lambda xp, a, b: a @ b
    ),
    "min_plus": Kernel(
        lambda r, n: (uniform(r, n, n),),
        512,
        lambda xp, d: (d[:, :, None] + d[None]).min(1),
        min_plus_loops,
    ),
    "nbody": Kernel(lambda r, n: (uniform(r, n, 3), uniform(r, n)), 4096, nbody, nbody_loops),
    "stencil": Kernel(
        lambda r, n: (uniform(r, 9), uniform(r, n)),
        1 << 23,
        lambda xp, w, s: sum(w[k] * xp.roll(s, -k) for k in range(len(w))),
        stencil_loops,
    ),
    "life": Kernel(lambda r, n: (r.integers(0, 2, (n, n), np.uint8), 20), 2048, life),
    "nearest": Kernel(
        lambda r, n: (uniform(r, n, 16), uniform(r, 32, 16)),
        1 << 18,
        lambda xp, p, c: ((c[None] - p[:, None]) ** 2).sum(2).argmin(1),
        nearest_loops,
        mismatches=1e-4,
    ),
    "mandelbrot": Kernel(
        lambda r, n: (np.linspace(-2, 1, n, dtype=F), np.linspace(-1.2, 1.2, n, dtype=F)),
        768,
        mandelbrot,
        mandelbrot_loops,
        jax=False,
        mismatches=5e-3,
    ),
    "filter_scan": Kernel(
        lambda r, n: (r.integers(-100, 100, n),),
        1 << 23,
        lambda xp, v: xp.cumsum(v[v > 0]),
        filter_scan_loops,
        jax=False,
    ),
}
