"""The core kernels: inputs, and the work as an expert in NumPy, JAX or Numba would write it."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, product_operations, serial, uniform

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


@serial
def normal_cdf(d: Any) -> Any:
    # (1 + tanh u) / 2, by the cheaper function. Fast math allows no infinity.
    u = F(0.7978846) * (d + F(0.044715) * d * d * d)
    return F(1) / (F(1) + np.exp(min(F(-2) * u, F(80))))


@parallel
def black_scholes_loops(spot: Array, strike: Array, years: Array) -> Any:
    out = np.empty_like(spot)
    for i in prange(len(spot)):
        spread = F(0.3) * np.sqrt(years[i])
        d = (np.log(spot[i] / strike[i]) + F(0.065) * years[i]) / spread
        discounted = strike[i] * np.exp(F(-0.02) * years[i])
        out[i] = spot[i] * normal_cdf(d) - discounted * normal_cdf(d - spread)
    return out


@parallel
def column_variance_loops(m: Array) -> Any:
    height, width = m.shape
    out, block = np.zeros(width, F), 1024
    for b in prange((width + block - 1) // block):
        squares = out[b * block : (b + 1) * block]
        means = np.zeros_like(squares)
        for i in range(height):
            row = m[i, b * block :]
            for j in range(len(means)):
                means[j] += row[j]
        means /= F(height)
        for i in range(height):
            row = m[i, b * block :]
            for j in range(len(means)):
                squares[j] += (row[j] - means[j]) * (row[j] - means[j])
        squares /= F(height)
    return out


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
def softmax_loops(m: Array) -> Any:
    out = np.empty_like(m)
    for i in prange(len(m)):
        row, result, top, total = m[i], out[i], m[i, 0], F(0)
        for j in range(len(row)):
            top = max(top, row[j])
        for j in range(len(row)):
            result[j] = np.exp(row[j] - top)
            total += result[j]
        for j in range(len(row)):
            result[j] *= F(1) / total
    return out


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


def life_step(xp: Any, board: Array) -> Any:
    rows = board + xp.roll(board, 1, 0) + xp.roll(board, -1, 0)
    near = rows + xp.roll(rows, 1, 1) + xp.roll(rows, -1, 1)
    return ((near == 3) | ((near == 4) & (board == 1))).astype(np.uint8)


def life(xp: Any, board: Array, steps: int) -> Any:
    for _ in range(steps):
        board = life_step(xp, board)
    return board


def life_jax(jax: Any, start: Array, steps: int) -> Any:
    return jax.lax.fori_loop(0, steps, lambda _, board: life_step(jax.numpy, board), start)


@serial
def life_row(above: Array, row: Array, below: Array, sums: Array, out: Array) -> None:
    for j in range(len(row)):
        sums[j + 1] = above[j] + row[j] + below[j]
    sums[0], sums[-1] = sums[-2], sums[1]
    for j in range(len(row)):
        near = np.uint8(sums[j] + sums[j + 1] + sums[j + 2])
        out[j] = (near == 3) | ((near == 4) & (row[j] == 1))


@parallel
def life_loops(start: Array, steps: int) -> Any:
    height, width = start.shape
    board, new, block = start.copy(), np.empty_like(start), 64
    for _ in range(steps):
        for b in prange((height + block - 1) // block):
            sums = np.empty(width + 2, np.uint8)
            for i in range(b * block, min((b + 1) * block, height)):
                life_row(board[i - 1], board[i], board[(i + 1) % height], sums, new[i])
        board, new = new, board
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


def mandelbrot_step(xp: Any, cx: Array, cy: Array, x: Array, y: Array, n: Array) -> Any:
    inside = x * x + y * y <= 4
    return (
        xp.where(inside, cx + (x * x - y * y), x),
        xp.where(inside, cy + 2 * x * y, y),
        n + inside,
    )


def mandelbrot(xp: Any, xs: Array, ys: Array) -> Any:
    cx, cy = xp.meshgrid(xs, ys)
    state = cx, cy, xp.zeros(cx.shape, np.int32)
    for _ in range(256):
        state = mandelbrot_step(xp, cx, cy, *state)
    return state[2]


def mandelbrot_jax(jax: Any, xs: Array, ys: Array) -> Any:
    xp = jax.numpy
    cx, cy = xp.meshgrid(xs, ys)
    start = cx, cy, xp.zeros(cx.shape, np.int32)
    return jax.lax.fori_loop(0, 256, lambda _, at: mandelbrot_step(xp, cx, cy, *at), start)[2]


@serial
def mandelbrot_block(cx: Array, cy: Any, out: Array) -> None:
    """The points advance together, in vector lanes, until all have left."""
    x, y = cx.copy(), np.full_like(cx, cy)
    for step in range(256):
        for j in range(len(cx)):
            a, b = x[j], y[j]
            inside = a * a + b * b <= F(4)
            x[j] = cx[j] + (a * a - b * b) if inside else a
            y[j] = cy + F(2) * a * b if inside else b
            out[j] += np.int32(inside)
        if step % 8 == 7 and out.max() <= step:
            break


@parallel
def mandelbrot_loops(xs: Array, ys: Array) -> Any:
    out, block = np.zeros((len(ys), len(xs)), np.int32), 64
    for i in prange(len(ys)):
        for j in range(0, len(xs), block):
            mandelbrot_block(xs[j : j + block], ys[i], out[i, j : j + block])
    return out


@parallel
def filter_scan_loops(v: Array) -> Any:
    chunks = 16
    size = (len(v) + chunks - 1) // chunks
    counts, totals = np.zeros(chunks + 1, np.int64), np.zeros(chunks + 1, v.dtype)
    for c in prange(chunks):
        part, count, total = v[c * size : (c + 1) * size], 0, 0
        for i in range(len(part)):
            count += part[i] > 0
            total += max(part[i], 0)
        counts[c + 1], totals[c + 1] = count, total
    counts, totals = np.cumsum(counts), np.cumsum(totals)
    out = np.empty(counts[-1], v.dtype)
    for c in prange(chunks):
        at, kept, running = c * size, counts[c], totals[c]
        while kept < counts[c + 1]:
            running += max(v[at], 0)
            out[kept] = running
            kept += v[at] > 0
            at += 1
    return out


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
        black_scholes_loops,
    ),
    "dot": Kernel(
        lambda r, n: (uniform(r, n), uniform(r, n)),
        1 << 24,
        lambda xp, x, y: xp.dot(x, y),
        dot_loops,
    ),
    "column_variance": Kernel(
        lambda r, n: (uniform(r, n, n),), 4096, lambda xp, m: m.var(0), column_variance_loops
    ),
    "softmax": Kernel(
        lambda r, n: (uniform(r, 4 * n, n, low=-5, high=5),), 1024, softmax, softmax_loops
    ),
    "matmul": Kernel(
        lambda r, n: (uniform(r, n, n), uniform(r, n, n)),
        1024,
        lambda xp, a, b: a @ b,
        operations=product_operations,
    ),
    "min_plus": Kernel(
        lambda r, n: (uniform(r, n, n),),
        512,
        lambda xp, d: (d[:, :, None] + d[None]).min(1),
        min_plus_loops,
        operations=lambda d: 2 * len(d) ** 3,
    ),
    "nbody": Kernel(lambda r, n: (uniform(r, n, 3), uniform(r, n)), 4096, nbody, nbody_loops),
    "stencil": Kernel(
        lambda r, n: (uniform(r, 9), uniform(r, n)),
        1 << 23,
        lambda xp, w, s: sum(w[k] * xp.roll(s, -k) for k in range(len(w))),
        stencil_loops,
    ),
    "life": Kernel(
        lambda r, n: (r.integers(0, 2, (n, n), np.uint8), 20), 2048, life, life_loops, life_jax
    ),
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
        mandelbrot_jax,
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
