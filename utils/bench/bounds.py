"""The least time that a kernel could take, from this machine's bandwidth and arithmetic peak."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Array, parallel, prange

STREAMS = 64
CHAIN = 2000
# Many independent chains of fused multiply-adds, which stay in registers.
CHAINS = f"(define (main (x 0)) (iterate {CHAIN} (fn ((y 0)) (+ (* y 0.5) x)) x))"


def least_seconds(call: Callable[[], Any]) -> float:
    times: list[float] = []
    while len(times) < 5 or sum(times) < 0.3:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


@parallel
def add_rows(rows: Array) -> Any:
    total = 0.0
    for i in prange(len(rows) // 4):
        first, second, third, fourth = (
            rows[4 * i],
            rows[4 * i + 1],
            rows[4 * i + 2],
            rows[4 * i + 3],
        )
        for j in range(rows.shape[1]):
            total += first[j] + second[j] + third[j] + fourth[j]
    return total


@functools.cache
def bandwidth(size: int) -> float:
    """The bytes a second at which all cores read an array of `size` bytes, again and again."""
    rows = np.ones((STREAMS, max(size // 8 // STREAMS, 1)))
    return rows.nbytes / least_seconds(lambda: add_rows(rows))


@functools.cache
def peak() -> float:
    """Operations on doubles a second: the better of BLAS and a loop in registers."""
    a, x = np.ones((1024, 1024)), np.ones(1 << 16)
    rates = [2 * len(a) ** 3 / least_seconds(lambda: a @ a)]
    time.sleep(0.25)  # BLAS's idle threads are still spinning
    if importlib.util.find_spec("remora"):
        chains = importlib.import_module("remora").compile(CHAINS).main
        rates.append(2 * CHAIN * len(x) / least_seconds(lambda: chains(x)))
    return max(rates)


def count_bytes(values: Any) -> int:
    if isinstance(values, tuple):
        return sum(map(count_bytes, values))
    return int(np.asarray(values).nbytes)


def bound(args: tuple[Any, ...], result: Any, operations: float) -> float:
    """The time to pass once over the arguments and the result, or to do `operations`."""
    size = count_bytes((*args, result))
    is_single = any(getattr(arg, "itemsize", 8) == 4 for arg in args)
    # The rate is measured at a power of two below the size, so it is never too low.
    rate = bandwidth(min(1 << (size.bit_length() - 1), 1 << 29))
    return max(size / rate, operations / (peak() * (2 if is_single else 1)))
