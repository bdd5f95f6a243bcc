"""What a benchmark kernel is, and how its contenders are checked and timed."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Imported by name, so that the types check where the peers are not installed.
numba = importlib.import_module("numba")
prange: Callable[..., range] = numba.prange


def parallel(function: Function) -> Function:
    """Compiles `function` as a Numba user who wants speed would."""
    return cast(Function, numba.njit(parallel=True, fastmath=True, error_model="numpy")(function))


def serial(function: Function) -> Function:
    """For a loop that cannot be shared among threads, or a helper of a `parallel` function."""
    return cast(Function, numba.njit(fastmath=True, error_model="numpy")(function))


@serial
def inner(u: Array, v: Array) -> Any:
    """A dot product for Numba's loops, without the cost of a call to BLAS."""
    total = 0.0
    for i in range(len(u)):
        total += u[i] * v[i]
    return total


def product_operations(*matrices: Array) -> float:
    """For a chain of matrix products, from the left."""
    rows = matrices[0].size // matrices[0].shape[-1]
    return float(sum(2 * rows * matrix.size for matrix in matrices[1:]))


def uniform(
    rng: np.random.Generator, *shape: int, low: float = 0, high: float = 1, dtype: Any = np.float32
) -> Array:
    return rng.uniform(low, high, shape).astype(dtype)


@dataclass
class Kernel:
    inputs: Callable[[np.random.Generator, int], tuple[Any, ...]]
    size: int
    #: The work in whole-array style. Takes numpy or jax.numpy first.
    arrays: Callable[..., Any]
    #: The work as loops, for Numba.
    loops: Callable[..., Any] | None = None
    #: Whether jax.jit takes `arrays` as it is; or a version for JAX, which takes that module first.
    jax: bool | Callable[..., Any] = True
    #: The share of results that rounding may change outright.
    mismatches: float = 0.0
    #: What is compared in place of a result, if contenders may rightly differ.
    summary: Callable[[Any], Any] = lambda result: result
    #: The program's name, if it is not the kernel's.
    program: str | None = None
    #: Writes the program for given inputs, if it is not a file.
    source: Callable[[tuple[Any, ...]], str] | None = None
    #: The work by SciPy.
    scipy: Callable[..., Any] | None = None
    #: The additions and multiplications that given inputs need, where those may be the limit.
    operations: Callable[..., float] = lambda *args: 0


def peers(kernel: Kernel, args: tuple[Any, ...]) -> dict[str, Callable[[], Any]]:
    calls: dict[str, Callable[[], Any]] = {"numpy": functools.partial(kernel.arrays, np, *args)}
    if kernel.scipy:
        calls["scipy"] = functools.partial(kernel.scipy, *args)
    if kernel.loops:
        calls["numba"] = functools.partial(kernel.loops, *args)
    if kernel.jax and importlib.util.find_spec("jax"):
        jax = importlib.import_module("jax")
        jax.config.update("jax_enable_x64", any(getattr(arg, "itemsize", 0) >= 8 for arg in args))
        counts = [i for i, arg in enumerate(args) if isinstance(arg, int)]
        version = (
            functools.partial(kernel.jax, jax)
            if callable(kernel.jax)
            else functools.partial(kernel.arrays, jax.numpy)
        )
        jitted = jax.jit(version, static_argnums=counts)
        placed = [arg if isinstance(arg, int) else jax.device_put(arg) for arg in args]
        calls["jax"] = lambda: jax.block_until_ready(jitted(*placed))
    return calls


def remora_call(program: Path | str, args: tuple[Any, ...], target: str) -> Callable[[], Any]:
    remora = importlib.import_module("remora")
    load = remora.load if isinstance(program, Path) else remora.compile
    return functools.partial(load(program, target=target).main, *args)


def agrees(got: Any, want: Any, mismatches: float) -> bool:
    """A tuple stands for a record's fields, in order."""
    if isinstance(want, tuple):
        fields = got.values() if isinstance(got, dict) else got
        return all(agrees(*pair, mismatches) for pair in zip(fields, want, strict=True))
    got, want = np.asarray(got), np.asarray(want)
    if got.shape != want.shape:
        return False
    close = (
        np.isclose(got, want, rtol=2e-3, atol=1e-4 * np.abs(want).mean())
        if want.dtype.kind in "fc"
        else got == want
    )
    return bool(1 - np.mean(close) <= mismatches)


def seconds(call: Callable[[], Any]) -> float:
    """The median time of a call, which includes allocating its result."""
    time.sleep(0.25)  # the last contender's idle threads are still spinning
    times: list[float] = []
    while sum(times) < (2 if len(times) < 3 else 0.5) and len(times) < 50:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
