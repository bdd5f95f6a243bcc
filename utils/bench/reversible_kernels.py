"""CoreFun's examples on 10^7 words. Remora derives each inverse; the peers' are written out."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange

DELTA = 0x9E3779B9
MASK = 0xFFFFFFFF


def predict(xp: Any, even: Any) -> Any:
    return (even + xp.concatenate([even[:, 1:], even[:, -1:]], axis=1)) >> 1


def update(xp: Any, detail: Any) -> Any:
    return (xp.concatenate([detail[:, :1], detail[:, :-1]], axis=1) + detail + 2) >> 2


def wavelet(xp: Any, blocks: Array) -> Any:
    even = blocks[:, ::2]
    detail = blocks[:, 1::2] - predict(xp, even)
    return xp.concatenate([even + update(xp, detail), detail], axis=1)


def wavelet_inverse(xp: Any, blocks: Array) -> Any:
    detail = blocks[:, 4:]
    even = blocks[:, :4] - update(xp, detail)
    return xp.stack([even, detail + predict(xp, even)], axis=2).reshape(-1, 8)


@parallel
def wavelet_loops(blocks: Array) -> Any:
    out = np.empty_like(blocks)
    for i in prange(len(blocks)):
        for j in range(4):
            mean = (blocks[i, 2 * j] + blocks[i, min(2 * j + 2, 6)]) >> 1
            out[i, 4 + j] = blocks[i, 2 * j + 1] - mean
            out[i, j] = blocks[i, 2 * j] + ((out[i, max(3 + j, 4)] + out[i, 4 + j] + 2) >> 2)
    return out


def half_round(word: Any, key: Any, total: int, shift: int) -> Any:
    subkey = key[total >> shift & 3 :][:1] + np.uint32(total)
    return ((word << 4 ^ word >> 5) + word) ^ subkey


def xtea(xp: Any, key: Array, blocks: Array) -> Any:
    key, (left, right) = key.view(np.uint32), blocks.view(np.uint32).T
    for i in range(32):
        left = left + half_round(right, key, i * DELTA & MASK, 0)
        right = right + half_round(left, key, (i + 1) * DELTA & MASK, 11)
    return xp.stack([left, right], axis=1).view(np.int32)


def xtea_inverse(xp: Any, key: Array, blocks: Array) -> Any:
    key, (left, right) = key.view(np.uint32), blocks.view(np.uint32).T
    for i in reversed(range(32)):
        right = right - half_round(left, key, (i + 1) * DELTA & MASK, 11)
        left = left - half_round(right, key, i * DELTA & MASK, 0)
    return xp.stack([left, right], axis=1).view(np.int32)


def samples(rng: np.random.Generator, n: int) -> tuple[Array]:
    return (rng.integers(-(2**15), 2**15, (n // 8, 8), np.int32),)


def key_and_words(rng: np.random.Generator, n: int) -> tuple[Array, ...]:
    return tuple(rng.integers(-(2**31), 2**31, shape, np.int32) for shape in [(4,), (n // 2, 2)])


KERNELS = {
    "wavelet": Kernel(samples, 10**7, wavelet, wavelet_loops),
    "wavelet_inverse": Kernel(samples, 10**7, wavelet_inverse),
    "xtea": Kernel(key_and_words, 10**7, xtea),
    "xtea_inverse": Kernel(key_and_words, 10**7, xtea_inverse),
}
