"""Contractions written with einsum, against each peer's best way to the same result."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np
from harness import Array, Kernel, uniform
from numpy.lib.stride_tricks import sliding_window_view


def attention(xp: Any, q: Array, k: Array, v: Array) -> Any:
    scores = q.transpose(0, 2, 1, 3) @ k.transpose(0, 2, 3, 1) / np.float32(np.sqrt(q.shape[3]))
    e = xp.exp(scores - scores.max(3, keepdims=True))
    return (e / e.sum(3, keepdims=True) @ v.transpose(0, 2, 1, 3)).transpose(0, 2, 1, 3)


def conv2d(xp: Any, images: Array, kernel: Array) -> Any:
    if xp is not np:
        return importlib.import_module("jax.lax").conv_general_dilated(
            images, kernel, (1, 1), "SAME", dimension_numbers=("NHWC", "HWIO", "NHWC")
        )
    padded = np.pad(images, [(0, 0), (1, 1), (1, 1), (0, 0)])
    windows = sliding_window_view(padded, (3, 3), axis=(1, 2))
    return np.tensordot(windows.transpose(0, 1, 2, 4, 5, 3), kernel, 3)


KERNELS = {
    "batched_product": Kernel(
        lambda rng, n: (uniform(rng, 32, n, n), uniform(rng, 32, n, n)),
        256,
        lambda xp, a, b: a @ b,
        operations=lambda a, b: 2 * a.size * b.shape[2],
    ),
    "multi_head_attention": Kernel(
        lambda rng, n: tuple(uniform(rng, 4, n, 8, 64, low=-1) for _ in range(3)),
        512,
        attention,
        operations=lambda q, k, v: 4 * q.size * q.shape[1],
    ),
    "conv2d": Kernel(
        lambda rng, n: (uniform(rng, 8, n, n, 64), uniform(rng, 3, 3, 64, 64)),
        56,
        conv2d,
        operations=lambda images, kernel: 2 * images.size // images.shape[3] * kernel.size,
    ),
}
