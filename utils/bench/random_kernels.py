"""Random numbers against NumPy's default generator."""

from __future__ import annotations

import numpy as np
from harness import Array, Kernel

DRAWS = 4_000_000


def spread(draws: Array) -> Array:
    """The generators differ, so only their distributions are compared."""
    return np.array([np.abs(draws).mean(), draws.std()])


KERNELS = {
    "uniform": Kernel(
        lambda rng, n: (1, n),
        DRAWS,
        lambda xp, seed, n: np.random.default_rng(seed).random(n),
        jax=False,
        summary=spread,
    ),
    "normal": Kernel(
        lambda rng, n: (1, n),
        DRAWS,
        lambda xp, seed, n: np.random.default_rng(seed).standard_normal(n),
        jax=False,
        summary=spread,
    ),
}
