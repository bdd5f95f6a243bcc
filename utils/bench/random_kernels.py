"""Random numbers against NumPy's default generator."""

from __future__ import annotations

import numpy as np
from harness import Array, Kernel


def spread(draws: Array) -> Array:
    """The generators differ, so only their distributions are compared."""
    return np.array([np.abs(draws).mean(), draws.std()])


def drawn_by(method: str) -> Kernel:
    return Kernel(
        lambda rng, n: (1, n),
        4_000_000,
        lambda xp, seed, n: getattr(np.random.default_rng(seed), method)(n),
        jax=False,
        summary=spread,
    )


KERNELS = {"uniform": drawn_by("random"), "normal": drawn_by("standard_normal")}
