"""CoreFun's examples on 10^7 words. Remora derives each inverse; the peers' are written out."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, parallel, prange, serial

DELTA = 0x9E3779B9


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


@parallel
def wavelet_inverse_loops(blocks: Array) -> Any:
    out = np.empty_like(blocks)
    for i in prange(len(blocks)):
        for j in range(4):
            out[i, 2 * j] = blocks[i, j] - ((blocks[i, max(3 + j, 4)] + blocks[i, 4 + j] + 2) >> 2)
        for j in range(4):
            mean = (out[i, 2 * j] + out[i, min(2 * j + 2, 6)]) >> 1
            out[i, 2 * j + 1] = blocks[i, 4 + j] + mean
    return out


def make_subkeys(key: Array) -> Any:
    """What each of the 32 rounds mixes into its two halves."""
    totals = np.arange(33, dtype=np.uint32) * np.uint32(DELTA)
    positions = np.stack([totals[:-1], totals[1:] >> 11], axis=1) & 3
    return key.view(np.uint32)[positions] + np.stack([totals[:-1], totals[1:]], axis=1)


def mix(word: Any, subkey: Any) -> Any:
    return ((word << 4 ^ word >> 5) + word) ^ subkey


def encipher_round(halves: Any, subkeys: Any) -> Any:
    left, right = halves
    left = left + mix(right, subkeys[0])
    return left, right + mix(left, subkeys[1])


def decipher_round(halves: Any, subkeys: Any) -> Any:
    left, right = halves
    right = right - mix(left, subkeys[1])
    return left - mix(right, subkeys[0]), right


@serial
def mix_into(target: Array, source: Array, subkey: Any, is_inverse: bool) -> None:
    for i in range(len(target)):
        word = source[i]
        mixed = ((word << 4 ^ word >> 5) + word) ^ subkey
        target[i] = target[i] - mixed if is_inverse else target[i] + mixed


@parallel
def xtea_loops(subkeys: Array, words: Array, is_inverse: bool) -> Any:
    out, block = np.empty_like(words), 1024
    for b in prange((len(words) + block - 1) // block):
        part = words[b * block : (b + 1) * block]
        halves = np.empty((2, len(part)), np.uint32)
        for i in range(len(part)):
            halves[0, i], halves[1, i] = part[i, 0], part[i, 1]
        for step in range(64):
            at = 63 - step if is_inverse else step
            mix_into(halves[at % 2], halves[1 - at % 2], subkeys[at // 2, at % 2], is_inverse)
        for i in range(len(part)):
            out[b * block + i, 0], out[b * block + i, 1] = halves[0, i], halves[1, i]
    return out


def xtea(is_inverse: bool) -> Kernel:
    one_round, order = (decipher_round, -1) if is_inverse else (encipher_round, 1)

    def arrays(xp: Any, key: Array, blocks: Array) -> Any:
        halves = tuple(blocks.view(np.uint32).T)
        for subkeys in make_subkeys(key)[::order]:
            halves = one_round(halves, subkeys)
        return xp.stack(halves, axis=1).view(np.int32)

    def loops(key: Array, blocks: Array) -> Any:
        return xtea_loops(make_subkeys(key), blocks.view(np.uint32), is_inverse).view(np.int32)

    def scanned(jax: Any, key: Array, blocks: Array) -> Any:
        halves, _ = jax.lax.scan(
            lambda halves, subkeys: (one_round(halves, subkeys), None),
            tuple(blocks.view(np.uint32).T),
            make_subkeys(key)[::order],
        )
        return jax.numpy.stack(halves, axis=1).view(np.int32)

    return Kernel(key_and_words, 10**7, arrays, loops, scanned)


def samples(rng: np.random.Generator, n: int) -> tuple[Array]:
    return (rng.integers(-(2**15), 2**15, (n // 8, 8), np.int32),)


def key_and_words(rng: np.random.Generator, n: int) -> tuple[Array, ...]:
    return tuple(rng.integers(-(2**31), 2**31, shape, np.int32) for shape in [(4,), (n // 2, 2)])


KERNELS = {
    "wavelet": Kernel(samples, 10**7, wavelet, wavelet_loops),
    "wavelet_inverse": Kernel(samples, 10**7, wavelet_inverse, wavelet_inverse_loops),
    "xtea": xtea(is_inverse=False),
    "xtea_inverse": xtea(is_inverse=True),
}
