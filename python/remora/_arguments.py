"""Turns the arguments that are not plain arrays or numbers into arrays."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np

from ._native import RemoraError


class Argument(NamedTuple):
    array: Any
    #: Whether the array holds Python numbers, which are typed as literals are.
    adapts: bool = False


def is_dask_array(value: object) -> bool:
    dask_array = sys.modules.get("dask.array")
    return dask_array is not None and isinstance(value, dask_array.Array)


def to_argument(value: Any, position: int) -> Argument:
    """Leaves a Dask array as it is. `position` counts from 1."""
    try:
        return _convert(value)
    except (ValueError, TypeError, BufferError, RuntimeError) as error:
        raise RemoraError(f"error: argument {position} is not an array: {error}") from None


def _convert(value: Any) -> Argument:
    if is_dask_array(value):
        return Argument(value)
    if isinstance(value, str):
        return Argument(np.array(list(value), dtype="U1"))
    if np.ma.isMaskedArray(value):
        raise TypeError("its mask would be lost; fill it first")
    if isinstance(value, np.ndarray | np.generic):
        return Argument(np.asarray(value))
    if hasattr(value, "__dlpack__"):
        return Argument(np.from_dlpack(value))
    array = np.asarray(value)
    if array.dtype == object and not array.shape:
        raise TypeError(f"it is a {type(value).__name__}")
    if not isinstance(value, int | float | list | tuple | range):
        return Argument(array)
    if array.size == 0 and array.dtype == np.float64:
        array = array.astype(np.int64)
    return Argument(array, adapts=array.dtype in (np.int64, np.float64))
