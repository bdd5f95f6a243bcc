"""Applies a function to Dask arrays, block by block."""

from __future__ import annotations

import functools
import importlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._arguments import Argument, drop_empty_mask, is_dask_array

# Dask is optional, and most of its functions have no types.
da: Any = importlib.import_module("dask.array")


def map_over_blocks(function: _native.Function, arguments: Sequence[Argument]) -> Any:
    """A lazy array with a task for each block of the principal frame.

    Cells are independent, so the frame keeps its chunks, and only cell axes are joined.
    """
    typings = [int(argument.typing) for argument in arguments]
    stand_ins = tuple(_stand_in(argument.array) for argument in arguments)
    cell_ranks, dtype, shape = function._describe(stand_ins, typings)

    operands: list[Any] = []
    frame_rank = 0
    for position, ((array, _), cell_rank) in enumerate(zip(arguments, cell_ranks, strict=True)):
        if not is_dask_array(array):
            array = da.from_array(array, chunks=-1)
        frame_axes = range(array.ndim - cell_rank)
        cell_axes = range(len(frame_axes), array.ndim)
        frame_rank = max(frame_rank, len(frame_axes))
        labels = [*map(str, frame_axes), *(f"{position}.{axis}" for axis in cell_axes)]
        operands += [array.rechunk(dict.fromkeys(cell_axes, -1)), tuple(labels)]

    return da.blockwise(
        functools.partial(_apply_to_block, function, typings, len(shape)),
        tuple(map(str, range(len(shape)))),
        *operands,
        new_axes={str(axis): shape[axis] for axis in range(frame_rank, len(shape))},
        concatenate=True,
        dtype=dtype,
        meta=np.empty((0,) * len(shape), dtype),
        token="remora",
    )


def _stand_in(array: Any) -> Any:
    """An array of the same dtype and shape that takes no memory."""
    if any(map(math.isnan, array.shape)):
        raise _native.RemoraError(
            "error: the shape of a Dask argument is unknown; call compute_chunk_sizes on it first"
        )
    return np.broadcast_to(np.zeros((), array.dtype), array.shape)


def _apply_to_block(function: _native.Function, typings: list[int], rank: int, *blocks: Any) -> Any:
    arrays = tuple(drop_empty_mask(block, position) for position, block in enumerate(blocks, 1))
    result = function._call(arrays, typings, ())
    is_text = rank == 1 and isinstance(result, str)
    return np.array(list(result), dtype="U1") if is_text else np.asarray(result)
