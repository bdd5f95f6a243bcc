"""Turns the arguments that are not plain arrays or numbers into arrays."""

from __future__ import annotations

import enum
import re
import sys
from array import ArrayType
from collections import UserString
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ._native import RemoraError

#: These cannot hold arrays.
FLAT_SEQUENCES = (str, UserString, bytes, bytearray, memoryview, ArrayType)


class Typing(enum.IntEnum):
    """Where an array's atom type comes from. The native module has the same numbers."""

    #: From its dtype.
    FIXED = 0
    #: It holds Python numbers, which are typed as literals are.
    LITERAL = 1
    #: The same, for integers that Int cannot hold: uint64 if that can, and otherwise floats.
    LARGE_INTEGER = 2


class Argument(NamedTuple):
    array: Any
    typing: Typing = Typing.FIXED


def is_dask_array(value: object) -> bool:
    dask_array = sys.modules.get("dask.array")
    return dask_array is not None and isinstance(value, dask_array.Array)


def to_argument(value: Any, position: int | str) -> Argument:
    """Computes a Dask array. `position` counts from 1, and may go on to name a field."""
    try:
        return _convert(value)
    except OverflowError:
        raise RemoraError(f"error: argument {position} does not fit in Int or Float") from None
    except _LostMask:
        raise _refuse_mask(position) from None
    except (ValueError, TypeError, BufferError, RuntimeError) as error:
        raise RemoraError(f"error: argument {position} is not an array: {error}") from None


def drop_empty_mask(array: Any, position: int) -> Any:
    """A block of a Dask array as a plain array. Readers of files often give masks of no items."""
    if np.ma.is_masked(array):
        raise _refuse_mask(position)
    return np.asarray(array)


class _LostMask(Exception):
    pass


def _refuse_mask(position: int | str) -> RemoraError:
    return RemoraError(
        f"error: argument {position} is masked, and the mask would be lost; fill it first"
    )


class RecordSpeller:
    """Turns arguments that may be dicts into expressions over the arrays in them."""

    def __init__(self) -> None:
        self.leaves: list[Argument] = []
        self._positions: list[str] = []

    def spell(self, value: Any, number: int, path: tuple[str, ...] = ()) -> str:
        position = f"{number} (field {'.'.join(path)})" if path else str(number)
        if not isinstance(value, dict):
            if is_dask_array(value):
                raise RemoraError("error: a call with a dict cannot take Dask arrays")
            self.leaves.append(to_argument(value, position))
            self._positions.append(position)
            return f"%{len(self.leaves) - 1}"
        for name in value:
            if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][-\w'?!*+/<>=.]*", name):
                raise RemoraError(f"error: in argument {position}, {name!r} cannot name a field")
        first = len(self.leaves)
        parameters = "".join(f"(x{i} 0)" for i in range(len(value)))
        fields = "".join(f"({name} x{i})" for i, name in enumerate(value))
        items = " ".join(self.spell(item, number, (*path, name)) for name, item in value.items())
        self._check_shapes(first)
        return f"((fn ({parameters}) {{{fields}}}) {items})"

    def _check_shapes(self, first: int) -> None:
        shapes = {i: self.leaves[i].array.shape for i in range(first, len(self.leaves))}
        longest = max(shapes, key=lambda i: len(shapes[i]), default=first)
        for i, shape in shapes.items():
            if shape != shapes[longest][: len(shape)]:
                raise RemoraError(
                    f"error: argument {self._positions[i]} has shape {list(shape)}, but "
                    f"argument {self._positions[longest]} has shape {list(shapes[longest])}"
                )

    def name_field(self, error: RemoraError) -> None:
        """The native module refuses an array by its place among the leaves."""
        if found := re.match(r"error: argument (\d+) ", str(error)):
            position = self._positions[int(found[1]) - 1]
            error.args = (f"error: argument {position} {str(error)[found.end() :]}",)


def _convert(value: Any) -> Argument:
    if isinstance(value, str):
        return Argument(np.array(list(value), dtype="U1"))
    if np.ma.isMaskedArray(value):
        raise _LostMask
    if isinstance(value, np.ndarray | np.generic):
        return Argument(np.asarray(value))
    if hasattr(value, "__dlpack__"):
        return Argument(np.from_dlpack(value))
    leaves: set[type] = set()
    items = _open_arrays(value, leaves)
    array = np.asarray(items)
    if leaves and array.dtype.kind in "Ouf" and all(issubclass(t, int) for t in leaves):
        exact = np.array(items, dtype=object)
        fits_u64 = all(0 <= item < 2**64 for item in exact.flat)
        return Argument(exact.astype(np.uint64 if fits_u64 else np.float64), Typing.LARGE_INTEGER)
    if array.dtype == object and all(issubclass(t, int | float | np.floating) for t in leaves):
        array = array.astype(np.float64)
    if array.dtype == object and not array.shape:
        raise TypeError(f"it is a {type(value).__name__}")
    if not isinstance(value, int | float | complex | list | tuple | range):
        return Argument(array)
    if array.size == 0 and array.dtype == np.float64:
        array = array.astype(np.int64)
    adapts = array.dtype in (np.int64, np.float64, np.complex128)
    return Argument(array, Typing.LITERAL if adapts else Typing.FIXED)


def _open_arrays(value: Any, leaves: set[type]) -> Any:
    """`value` with each thing in it that acts as an array made one, unless an item is masked.

    NumPy would drop the masks. The types at the bottom of the nesting are added to `leaves`.
    """
    if isinstance(value, Sequence) and not isinstance(value, FLAT_SEQUENCES):
        types = set(map(type, value))
        if not all(issubclass(t, int | float | complex | np.generic) for t in types):
            return [_open_arrays(item, leaves) for item in value]
        leaves |= types
        return value
    leaves.add(type(value))
    if is_dask_array(value):
        value = value.compute()
    if hasattr(value, "__array__"):
        value = np.asanyarray(value)
        if np.ma.is_masked(value):
            raise _LostMask
    return value
