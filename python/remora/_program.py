"""Programs and their functions."""

from __future__ import annotations

import difflib
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from . import _native
from ._arguments import Argument, is_dask_array, spell_record, to_argument


class Source(NamedTuple):
    name: str
    text: str
    target: str


class Function(_native.Function):
    """A definition of a program. Calling it lifts it over its arguments' frames.

    Native code is made at the first call with each combination of dtypes and ranks.
    """

    def __init__(self, source: Source, module: _native.Module, position: int, name: str) -> None:
        super().__init__(module, position)
        self._source = source
        self.__name__ = name
        self._inverse: Function | None = None

    def __repr__(self) -> str:
        return f"<remora function {self.__name__} of {self._source.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_function, (self._source, self.__name__)

    def _convert_and_call(self, values: tuple[object, ...]) -> Any:
        if any(isinstance(value, dict) for value in values):
            leaves: list[Argument] = []
            forms = [spell_record(value, i, leaves) for i, value in enumerate(values, 1)]
            return self._call(
                tuple(leaf.array for leaf in leaves), [leaf.adapts for leaf in leaves], forms
            )
        if any(isinstance(value, Iterator) for value in values):
            return self._convert_and_stream(values)
        arguments = [to_argument(value, position) for position, value in enumerate(values, 1)]
        if any(map(is_dask_array, values)):
            from ._dask import map_over_blocks

            return map_over_blocks(self, arguments)
        arrays, adapts = zip(*arguments, strict=True)
        try:
            return self._call(arrays, adapts, ())
        except _native.EndlessResult:
            return self._convert_and_stream(values)

    def _convert_and_stream(self, values: tuple[object, ...]) -> Any:
        from ._streams import call_on_streams

        return call_on_streams(self, values)


class Program:
    """A checked program. `program["vec-mean"]` and `program.vec_mean` are the same definition.

    A definition that is not a function gives its value.
    """

    # A definition may have any name, so every attribute of the class itself is private.
    def __init__(self, source: Source) -> None:
        self._source = source
        self._functions: dict[str, Function] = {}
        self._values: set[str] = set()
        self._module = _native.Module(*source)
        for position, (name, type_text, is_function) in enumerate(self._module.definitions()):
            function = self._functions[name] = Function(source, self._module, position, name)
            function.__doc__ = f"{name} : {type_text or 'depends on its use'}"
            if not is_function:
                self._values.add(name)
        for name, function in self._functions.items():
            if backward := self._functions.get(f"{name}⁻¹"):
                function._inverse, backward._inverse = backward, function
        self._attributes = {to_attribute(name): name for name in self} | {n: n for n in self}
        if text := self._module.warnings():
            warnings.warn(text.rstrip(), stacklevel=3)

    def __getitem__(self, name: str) -> Any:
        function = self._functions[name]
        return function() if name in self._values else function

    def __getattr__(self, attribute: str) -> Any:
        name = self._attributes.get(attribute)
        if name is None:
            near = difflib.get_close_matches(attribute, dir(self), n=1)
            hint = f"; did you mean {near[0]}?" if near else ""
            raise AttributeError(f"{self._source.name} does not define {attribute}{hint}")
        if name not in self._values:
            # Later look-ups then cost no more than any attribute's.
            setattr(self, attribute, self[name])
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._functions if not name.endswith("⁻¹"))

    def __dir__(self) -> list[str]:
        return [attribute for attribute in self._attributes if attribute.isidentifier()]

    def __repr__(self) -> str:
        return f"<remora program {self._source.name}: {' '.join(self)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_program, (self._source,)


def inverse(function: Function) -> Function:
    """The inverse of a function of a .rfun file."""
    if not isinstance(function, Function) or function._inverse is None:
        raise _native.RemoraError(f"error: {function!r} is not reversible")
    return function._inverse


def under(function: Function, between: Callable[[Any], Any]) -> Callable[..., Any]:
    """Applies `function`, `between`, and the inverse of `function` with the same ancillae."""
    return functools.partial(_apply_under, function, inverse(function), between)


def _apply_under(
    there: Function, back: Function, between: Callable[[Any], Any], *arguments: object
) -> Any:
    return back(*arguments[:-1], between(there(*arguments)))


def to_attribute(name: str) -> str:
    return name.replace("-", "_")


# A worker unpickles the same function for every task.
@functools.lru_cache(maxsize=64)
def _restore_program(source: Source) -> Program:
    return Program(source)


def _restore_function(source: Source, name: str) -> Function:
    return _restore_program(source)._functions[name]
