"""Calls whose arguments or result are iterators of chunks.

Compiled code runs a stream as one loop, so it gets a thread of its own. That thread only waits
while the caller's runs, and the caller's iterators are advanced on the caller's thread.
"""

from __future__ import annotations

import functools
import itertools
import queue
import threading
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from . import _native
from ._arguments import Typing, to_argument

#: The types that Python numbers may take, in order of preference.
ADAPTATIONS = {
    "i": (
        *("int64", "float64", "float32", "int32", "uint8", "uint64"),
        *("int8", "int16", "uint16", "uint32", "float16", "complex128", "complex64"),
    ),
    "f": ("float64", "float32", "float16", "complex128", "complex64"),
    "c": ("complex128", "complex64"),
}
#: How many chunks of results may wait for the next request for input.
MOST_HELD = 2


class Input:
    """An argument that is an iterator. Its first chunk gives the type of its items."""

    def __init__(self, chunks: Iterator[object], position: int) -> None:
        self.position = position
        head = list(itertools.islice(chunks, 1))
        first, typing = to_argument(head[0] if head else [], position)
        self.chunks = itertools.chain(head, chunks)
        self.item_shape = first.shape[1:]
        kind = "i" if typing is Typing.LARGE_INTEGER else first.dtype.kind
        self.dtypes = (first.dtype,) if typing is Typing.FIXED else ADAPTATIONS[kind]
        self.dtype = self.dtypes[0]

    def pull(self) -> object:
        for value in self.chunks:
            chunk, typing = to_argument(value, self.position)
            takes_floats = np.dtype(self.dtype).kind in "fc"
            if typing is Typing.LARGE_INTEGER and not takes_floats and chunk.dtype != self.dtype:
                raise _native.RemoraError(
                    f"error: an integer in argument {self.position} does not fit in {self.dtype}"
                )
            widens = takes_floats and np.can_cast(chunk.dtype, self.dtype, "same_kind")
            if typing is not Typing.FIXED and (chunk.dtype.kind == "i" or widens):
                converted = chunk.astype(self.dtype)
                if takes_floats or np.array_equal(converted, chunk):
                    chunk = converted
            return np.atleast_1d(chunk)
        return None


class Run:
    """One call, on its thread."""

    def __init__(self, function: _native.Function, arguments: list[Any]) -> None:
        self.has_started = False
        self.result: Any = None
        self._requests: queue.SimpleQueue[tuple[list[Any], str, Any]] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._made: list[Any] = []
        self._is_closed = False
        self._thread = threading.Thread(target=self._work, args=(function, arguments), daemon=True)

    def _tell(self, kind: str, payload: Any) -> None:
        self._requests.put((self._made, kind, payload))
        self._made = []

    def _ask(self, kind: str, payload: Any) -> Any:
        if self._is_closed:
            return None
        self._tell(kind, payload)
        return self._replies.get()

    def _push(self, chunk: Any) -> bool:
        # Switching threads is slow, so results go along with the next request for input.
        self._made.append(chunk)
        return len(self._made) <= MOST_HELD or bool(self._ask("go on?", None))

    def _work(self, function: _native.Function, arguments: list[Any]) -> None:
        arrays = tuple(
            np.zeros(a.item_shape, a.dtype) if isinstance(a, Input) else a[0] for a in arguments
        )
        typings = [Typing.FIXED if isinstance(a, Input) else a.typing for a in arguments]
        pulls = tuple(
            functools.partial(self._ask, "pull", a) if isinstance(a, Input) else None
            for a in arguments
        )
        try:
            self._tell("return", function._stream(arrays, typings, pulls, self._push))
        except BaseException as error:
            self._tell("raise", error)

    def chunks(self) -> Generator[Any, None, None]:
        self._thread.start()
        try:
            while True:
                made, kind, payload = self._requests.get()
                self.has_started |= bool(made) or kind != "raise"
                while made:
                    yield made.pop(0)
                if kind == "raise":
                    raise payload
                if kind == "return":
                    self.result = payload
                    return
                self._replies.put(payload.pull() if kind == "pull" else True)
        finally:
            self._is_closed = True
            self._replies.put(None)


def resume(first: Any, rest: Generator[Any, None, None]) -> Generator[Any, None, None]:
    yield first
    del first
    yield from rest


def call_on_streams(function: _native.Function, values: tuple[object, ...]) -> Any:
    """Gives an iterator if the result is infinite. That shows once its first chunk is made."""
    arguments = [
        Input(value, position) if isinstance(value, Iterator) else to_argument(value, position)
        for position, value in enumerate(values, 1)
    ]
    inputs = [argument for argument in arguments if isinstance(argument, Input)]
    errors = []
    for dtypes in itertools.product(*(stream.dtypes for stream in inputs)):
        for stream, dtype in zip(inputs, dtypes, strict=True):
            stream.dtype = dtype
        run = Run(function, arguments)
        chunks = run.chunks()
        try:
            return resume(next(chunks), chunks)
        except StopIteration:
            return iter(()) if run.result is None else run.result
        except _native.RemoraError as error:
            if run.has_started:
                raise
            errors.append(error)
    raise errors[0]
