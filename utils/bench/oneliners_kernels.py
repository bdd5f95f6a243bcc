"""Short programs, each of which leans on one thing that a peer does well."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Array, Kernel, inner, parallel, prange, product_operations, serial, uniform


def fibonacci(xp: Any, n: int) -> int:
    return n if n < 2 else fibonacci(xp, n - 1) + fibonacci(xp, n - 2)


@serial
def fibonacci_calls(n: int) -> int:
    return n if n < 2 else fibonacci_calls(n - 1) + fibonacci_calls(n - 2)


def shuffle(xp: Any, partners: Array) -> Any:
    deck = list(range(len(partners)))
    for i, j in enumerate(partners.tolist()):
        deck[i], deck[j] = deck[j], deck[i]
    return np.array(deck)


def shuffle_jax(jax: Any, partners: Array) -> Any:
    def swap(i: Any, deck: Any) -> Any:
        pair = jax.numpy.stack([i, partners[i]])
        return deck.at[pair].set(deck[pair[::-1]])

    return jax.lax.fori_loop(0, len(partners), swap, jax.numpy.arange(len(partners)))


@serial
def shuffle_loops(partners: Array) -> Any:
    deck = np.arange(len(partners))
    for i in range(len(deck)):
        j = np.uint64(partners[i])
        deck[i], deck[j] = deck[j], deck[i]
    return deck


@parallel
def histogram_256_loops(samples: Array) -> Any:
    chunks = 16
    counts = np.zeros((chunks, 256), np.int64)
    for c in prange(chunks):
        own = counts[c]
        for x in samples[c * len(samples) // chunks : (c + 1) * len(samples) // chunks]:
            own[np.uint32(np.float32(256) * x)] += 1
    return counts.sum(0)


@parallel
def matvec_loops(a: Array, x: Array) -> Any:
    out = np.empty(len(a))
    for i in prange(len(a)):
        out[i] = inner(a[i], x)
    return out


def batch_and_weights(rng: np.random.Generator, n: int) -> tuple[Array, ...]:
    shapes = [(n, 784), (512, 784), (256, 512)]
    return tuple(uniform(rng, *shape, low=-0.1, high=0.1) for shape in shapes)


KERNELS = {
    "two_layers": Kernel(
        batch_and_weights,
        512,
        lambda xp, x, w1, w2: xp.tanh(x @ w1.T) @ w2.T,
        operations=product_operations,
    ),
    # JAX would be handed a copy in the usual order.
    "double_transposed": Kernel(
        lambda r, n: (r.random((n, n)).T,), 3000, lambda xp, a: a * 2, jax=False
    ),
    "tall_product": Kernel(
        lambda r, n: tuple(r.random((2, n, 8))), 10**6, lambda xp, a, b: a.T @ b
    ),
    "fibonacci": Kernel(
        lambda r, n: (n.bit_length() + 11,), 10**7, fibonacci, fibonacci_calls, jax=False
    ),
    "shuffle": Kernel(
        lambda r, n: (r.integers(np.arange(n), n),), 200_000, shuffle, shuffle_loops, shuffle_jax
    ),
    "gram": Kernel(
        lambda r, n: (r.random((n, n // 3)),),
        1804,
        lambda xp, a: a @ a.T,
        operations=lambda a: a.size * len(a),
    ),
    "divide": Kernel(
        lambda r, n: (r.integers(0, 2**62, n), np.int64(1009)), 4_000_000, lambda xp, a, b: a // b
    ),
    "sort": Kernel(lambda r, n: (uniform(r, n),), 4_000_000, lambda xp, v: xp.sort(v)),
    "sort_rows": Kernel(
        lambda r, n: (uniform(r, n, 100),), 40_000, lambda xp, v: xp.sort(v), program="sort"
    ),
    "histogram_256": Kernel(
        lambda r, n: (r.random(n, np.float32),),
        2**24,
        lambda xp, x: xp.bincount((256 * x).astype(np.int32), minlength=256),
        histogram_256_loops,
        lambda jax, x: jax.numpy.bincount((256 * x).astype(np.int32), length=256),
    ),
    "small_product": Kernel(
        lambda r, n: tuple(r.random((2, n, n))),
        64,
        lambda xp, a, b: a @ b,
        program="../matmul/matmul",
        operations=product_operations,
    ),
    "matvec": Kernel(
        lambda r, n: (r.random((n, n)), r.random(n)), 4000, lambda xp, a, x: a @ x, matvec_loops
    ),
}
