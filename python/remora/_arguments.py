"""Turns the arguments that are not plain arrays or numbers into arrays."""

from __future__ import annotations

import re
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


def spell_record(value: Any, position: int, arrays: list[Argument]) -> str:
    """An expression for `value`, which may be a dict, over the arrays that it adds to `arrays`."""
    if not isinstance(value, dict):
        if is_dask_array(value):
            raise RemoraError("error: a call with a dict cannot take Dask arrays")
        arrays.append(to_argument(value, position))
        return f"%{len(arrays) - 1}"
    for name in value:
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][-\w'?!*+/<>=.]*", name):
            raise RemoraError(f"error: in argument {position}, {name!r} cannot name a field")
    parameters = "".join(f"(x{i} 0)" for i in range(len(value)))
    fields = "".join(f"({name} x{i})" for i, name in enumerate(value))
    items = " ".join(spell_record(item, position, arrays) for item in value.values())
    return f"((fn ({parameters}) {{{fields}}}) {items})"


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
