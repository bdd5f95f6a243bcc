"""Time-stepping on grids that fit in the cache."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, serial


def relax_line(a: Array) -> Any:
    return 0.33333 * (a[:-2] + a[1:-1] + a[2:])


def relax_plane(a: Array) -> Any:
    return 0.2 * (a[1:-1, 1:-1] + a[1:-1, :-2] + a[1:-1, 2:] + a[2:, 1:-1] + a[:-2, 1:-1])


@serial
def relax_into(out: Array, a: Array) -> None:
    """Apart from the loop that exchanges the arrays, this one is vectorised."""
    for i in range(len(out)):
        out[i] = 0.33333 * (a[i] + a[i + 1] + a[i + 2])


@serial
def jacobi_1d_loops(steps: int, first: Array, second: Array) -> Any:
    a, b = first.copy(), second.copy()
    for _ in range(2 * (steps - 1)):
        relax_into(b[1:-1], a)
        a, b = b, a
    return a, b


@parallel
def jacobi_2d_loops(steps: int, first: Array, second: Array) -> Any:
    a, b = first.copy(), second.copy()
    for _ in range(2 * (steps - 1)):
        for i in prange(1, len(a) - 1):
            row, above, below, out = a[i], a[i - 1], a[i + 1], b[i]
            for j in range(len(row) - 2):
                out[j + 1] = 0.2 * (row[j + 1] + row[j] + row[j + 2] + below[j + 1] + above[j + 1])
        a, b = b, a
    return a, b


def jacobi(
    steps: int, size: int, rank: int, relax: Callable[[Array], Any], loops: Callable[..., Any]
) -> Kernel:
    interior = (slice(1, -1),) * rank

    def arrays(xp: Any, steps: int, first: Array, second: Array) -> Any:
        a, b = first.copy(), second.copy()
        for _ in range(1, steps):
            b[interior] = relax(a)
            a[interior] = relax(b)
        return a, b

    def step(_: Any, grids: Any) -> Any:
        a, b = grids
        b = b.at[interior].set(relax(a))
        return a.at[interior].set(relax(b)), b

    return Kernel(
        lambda rng, n: (steps, rng.random((n,) * rank), rng.random((n,) * rank)),
        size,
        arrays,
        loops,
        lambda jax, steps, a, b: jax.lax.fori_loop(1, steps, step, (a, b)),
        operations=lambda steps, a, b: 2 * (steps - 1) * (2 * rank + 1) * a.size,
    )


def sum_unchanged(above: Array, row: Array, below: Array) -> Any:
    both = above + below
    return both[:-2] + both[1:-1] + both[2:] + row[1:-1] + row[2:]


def seidel_2d(xp: Any, steps: int, start: Array) -> Any:
    a = start.copy()
    for _ in range(1, steps):
        for i in range(1, len(a) - 1):
            row = [float(a[i, 0])]
            for known in sum_unchanged(a[i - 1], a[i], a[i + 1]).tolist():
                row.append((known + row[-1]) / 9)
            a[i, :-1] = row
    return a


def seidel_2d_jax(jax: Any, steps: int, start: Array) -> Any:
    def relax_row(i: Any, a: Any) -> Any:
        known = sum_unchanged(a[i - 1], a[i], a[i + 1])
        _, row = jax.lax.scan(lambda left, x: ((x + left) / 9,) * 2, a[i, 0], known)
        return a.at[i, 1:-1].set(row)

    loop = jax.lax.fori_loop
    return loop(1, steps, lambda _, a: loop(1, len(a) - 1, relax_row, a), start)


@serial
def seidel_2d_loops(steps: int, start: Array) -> Any:
    a, known = start.copy(), np.empty(start.shape[1] - 2)
    for _ in range(1, steps):
        for i in range(1, len(a) - 1):
            above, row, below = a[i - 1], a[i], a[i + 1]
            for j in range(len(known)):
                around = above[j] + above[j + 1] + above[j + 2] + below[j] + below[j + 1]
                known[j] = around + below[j + 2] + row[j + 1] + row[j + 2]
            for j in range(len(known)):
                row[j + 1] = (known[j] + row[j]) / 9
    return a


def adi_rhs(d: float, x: Array) -> Any:
    return (1 + 2 * d) * x[:, 1:-1] - d * (x[:, :-2] + x[:, 2:])


def adi_sweep(a: float, b: float, d: float, x: Array) -> Any:
    """Solves along the first axis, for all the lines at once."""
    rhs = adi_rhs(d, x)
    p, q = np.zeros(len(rhs) + 2), np.ones((len(rhs) + 2, rhs.shape[1]))
    for j in range(1, len(rhs) + 1):
        pivot = a * p[j - 1] + b
        p[j], q[j] = -a / pivot, (rhs[j - 1] - a * q[j - 1]) / pivot
    for j in range(len(rhs), 0, -1):
        q[j] += p[j] * q[j + 1]
    return q


def adi(xp: Any, steps: int, start: Array) -> Any:
    u, rate = start.copy(), len(start) ** 2 / steps
    for _ in range(steps):
        v = adi_sweep(-rate, 1 + rate, -rate / 2, u[1:-1])
        u[1:-1] = adi_sweep(-rate / 2, 1 + rate, -rate, v.T).T
    return u


def adi_jax(jax: Any, steps: int, start: Array) -> Any:
    xp, scan, rate = jax.numpy, jax.lax.scan, len(start) ** 2 / steps

    def sweep(a: float, d: float, x: Any) -> Any:
        def eliminate(last: Any, rhs: Any) -> Any:
            pivot = a * last[0] + 1 + rate
            return ((-a / pivot, (rhs - a * last[1]) / pivot),) * 2

        ones = xp.ones(x.shape[1] - 2)
        _, rows = scan(eliminate, (0.0, ones), adi_rhs(d, x))
        _, lines = scan(lambda after, pq: (pq[0] * after + pq[1],) * 2, ones, rows, reverse=True)
        return xp.pad(lines, ((1, 1), (0, 0)), constant_values=1)

    def step(_: Any, u: Any) -> Any:
        return u.at[1:-1].set(sweep(-rate / 2, -rate, sweep(-rate, -rate / 2, u[1:-1]).T).T)

    return jax.lax.fori_loop(0, steps, step, start)


@serial
def adi_sweep_loops(a: float, b: float, d: float, x: Array, q: Array) -> None:
    p = np.zeros(len(q))
    for j in range(len(x)):
        scale, row, last, out = 1 / (a * p[j] + b), x[j], q[j], q[j + 1]
        p[j + 1] = -a * scale
        for i in range(len(out)):
            out[i] = ((1 + 2 * d) * row[i + 1] - d * (row[i] + row[i + 2]) - a * last[i]) * scale
    for j in range(len(x), 0, -1):
        out, after, factor = q[j], q[j + 1], p[j]
        for i in range(len(out)):
            out[i] += factor * after[i]


@serial
def adi_loops(steps: int, start: Array) -> Any:
    n, rate = len(start), len(start) ** 2 / steps
    u, solved = start.copy(), np.ones((n, n - 2))
    lines = u[1:-1]
    for half in range(2 * steps):
        a, d = (-rate / 2, -rate) if half % 2 else (-rate, -rate / 2)
        adi_sweep_loops(a, 1 + rate, d, lines, solved)
        for i in range(n - 2):
            for j in range(n):
                lines[i, j] = solved[j, i]
    return u


class Channel:
    """The steps of `channel_flow` on the interior rows, for NumPy or JAX."""

    def __init__(self, xp: Any, constants: tuple[float, ...]) -> None:
        self.xp = xp
        self.dt, self.dx, self.dy, self.rho, self.nu, self.force = constants

    def sides(self, f: Array) -> tuple[Array, Array]:
        return self.xp.roll(f[1:-1], 1, 1), self.xp.roll(f[1:-1], -1, 1)

    def slopes(self, f: Array) -> tuple[Array, Array]:
        left, right = self.sides(f)
        return (right - left) / (2 * self.dx), (f[2:] - f[:-2]) / (2 * self.dy)

    def source(self, u: Array, v: Array) -> Any:
        (ux, uy), (vx, vy) = self.slopes(u), self.slopes(v)
        return self.rho * ((ux + vy) / self.dt - ux * ux - 2 * uy * vx - vy * vy)

    def relax(self, p: Array, source: Array) -> Any:
        (left, right), dx2, dy2 = self.sides(p), self.dx**2, self.dy**2
        new = (right + left) * dy2 + (p[2:] + p[:-2]) * dx2 - dx2 * dy2 * source
        new *= 1 / (2 * (dx2 + dy2))
        return self.xp.concatenate([new[:1], new, new[-1:]])

    def advance(self, f: Array, u: Array, v: Array, push: Array) -> Any:
        (left, right), c = self.sides(f), f[1:-1]
        advection = u[1:-1] * (c - left) / self.dx + v[1:-1] * (c - f[:-2]) / self.dy
        diffusion = (right + left - 2 * c) / self.dx**2 + (f[2:] + f[:-2] - 2 * c) / self.dy**2
        return self.xp.pad(c + self.dt * (self.nu * diffusion - advection + push), ((1, 1), (0, 0)))

    def finish(self, u: Array, v: Array, p: Array) -> Any:
        """The next state, and how much it changed."""
        px, py = self.slopes(p)
        new = self.advance(u, u, v, self.force - px / self.rho)
        return new, self.advance(v, u, v, -py / self.rho), p, 1 - u.sum() / new.sum()


def channel_flow(xp: Any, sweeps: int, u: Array, v: Array, p: Array, *constants: float) -> Any:
    channel, change = Channel(np, constants), 1
    while change > 0.001:
        source = channel.source(u, v)
        for _ in range(sweeps):
            p = channel.relax(p, source)
        u, v, p, change = channel.finish(u, v, p)
    return u, v, p


def channel_flow_jax(jax: Any, sweeps: int, u: Array, v: Array, p: Array, *constants: float) -> Any:
    channel = Channel(jax.numpy, constants)

    def step(state: Any) -> Any:
        u, v, p, _ = state
        source = channel.source(u, v)
        p = jax.lax.fori_loop(0, sweeps, lambda _, p: channel.relax(p, source), p)
        return channel.finish(u, v, p)

    return jax.lax.while_loop(lambda state: state[3] > 0.001, step, (u, v, p, 1.0))[:3]


@serial
def wrap(f: Array) -> None:
    for i in range(len(f)):
        f[i, 0], f[i, -1] = f[i, -2], f[i, 1]


@serial
def with_halo(f: Array) -> Any:
    """`f` with a copy of the far column on each side, so that no loop needs to wrap."""
    wide = np.empty((len(f), f.shape[1] + 2))
    wide[:, 1:-1] = f
    wrap(wide)
    return wide


@serial
def advance_loops(f: Array, u: Array, v: Array, p: Array, axis: int, constants: Any) -> Any:
    dt, dx, dy, rho, nu, force = constants
    new = np.zeros_like(f)
    for i in range(len(f) - 2):
        for j in range(f.shape[1] - 2):
            c, left, right = f[i + 1, j + 1], f[i + 1, j], f[i + 1, j + 2]
            below, above = f[i, j + 1], f[i + 2, j + 1]
            advection = u[i + 1, j + 1] * (c - left) / dx + v[i + 1, j + 1] * (c - below) / dy
            diffusion = (right + left - 2 * c) / dx**2 + (above + below - 2 * c) / dy**2
            if axis:
                push = force - (p[i + 1, j + 2] - p[i + 1, j]) / (2 * dx * rho)
            else:
                push = (p[i, j + 1] - p[i + 2, j + 1]) / (2 * dy * rho)
            new[i + 1, j + 1] = c + dt * (nu * diffusion - advection + push)
    wrap(new)
    return new


@serial
def channel_flow_loops(sweeps: int, u: Array, v: Array, p: Array, *constants: float) -> Any:
    dt, dx, dy, rho, _, _ = constants
    height, width = len(u) - 2, u.shape[1]
    last = u.sum()
    u, v, p = with_halo(u), with_halo(v), with_halo(p)
    source, new, change = np.empty((height, width)), np.empty_like(p), 1.0
    while change > 0.001:
        for i in range(height):
            for j in range(width):
                ux = (u[i + 1, j + 2] - u[i + 1, j]) / (2 * dx)
                uy = (u[i + 2, j + 1] - u[i, j + 1]) / (2 * dy)
                vx = (v[i + 1, j + 2] - v[i + 1, j]) / (2 * dx)
                vy = (v[i + 2, j + 1] - v[i, j + 1]) / (2 * dy)
                source[i, j] = rho * ((ux + vy) / dt - ux * ux - 2 * uy * vx - vy * vy)
        for _ in range(sweeps):
            for i in range(height):
                below, row, above, out, given = p[i], p[i + 1], p[i + 2], new[i + 1], source[i]
                for j in range(width):
                    near = (row[j] + row[j + 2]) * dy**2 + (above[j + 1] + below[j + 1]) * dx**2
                    out[j + 1] = (near - dx**2 * dy**2 * given[j]) / (2 * (dx**2 + dy**2))
            for j in range(width):
                new[0, j + 1], new[-1, j + 1] = new[1, j + 1], new[-2, j + 1]
            wrap(new)
            p, new = new, p
        u, v = advance_loops(u, u, v, p, 1, constants), advance_loops(v, u, v, p, 0, constants)
        total = 0.0
        for i in range(height):
            for j in range(width):
                total += u[i + 1, j + 1]
        change, last = 1 - last / total, total
    return u[:, 1:-1], v[:, 1:-1], p[:, 1:-1]


def still_channel(rng: np.random.Generator, n: int) -> tuple[Any, ...]:
    spacing = 2 / (n - 1)
    u, v, p = np.zeros((n, n)), np.zeros((n, n)), 1 + 1e-3 * rng.random((n, n))
    return 10, u, v, p, spacing**2 / 40, spacing, spacing, 1.0, 0.1, 1.0


KERNELS = {
    "jacobi_1d": jacobi(3000, 12_000, 1, relax_line, jacobi_1d_loops),
    "jacobi_2d": jacobi(80, 350, 2, relax_plane, jacobi_2d_loops),
    "seidel_2d": Kernel(
        lambda r, n: (15, r.random((n, n))), 100, seidel_2d, seidel_2d_loops, seidel_2d_jax
    ),
    "adi": Kernel(lambda r, n: (20, r.random((n, n))), 200, adi, adi_loops, adi_jax),
    "channel_flow": Kernel(still_channel, 121, channel_flow, channel_flow_loops, channel_flow_jax),
}
