"""Programs and their functions."""

from __future__ import annotations

import difflib
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from . import _native
from ._arguments import Argument, RecordSpeller, is_dask_array, to_argument
from ._signature import make_signature, order_arguments


class Source(NamedTuple):
    """All that decides what a program computes, and so what a pickle or a Dask key holds.

    Older pickles lack the fields that have defaults.
    """

    name: str
    text: str
    target: str
    strict_floats: bool = False
    #: The path, real path and text of each imported file; None until they have been read.
    imports: tuple[tuple[bytes, bytes, bytes], ...] | None = None


class Function(_native.Function):
    """A definition of a program. Calling it lifts it over its arguments' frames.

    Native code is made at the first call with each combination of dtypes and ranks.
    """

    def __init__(
        self,
        source: Source,
        module: _native.Module,
        position: int,
        name: str,
        parameters: list[str] | None,
    ) -> None:
        super().__init__(module, position)
        self._source = source
        self._parameters = parameters or []
        self.__name__ = name
        self.__signature__ = make_signature(parameters)
        self._inverse: Function | None = None

    def __repr__(self) -> str:
        return f"<remora function {self.__name__} of {self._source.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_function, (self._source, self.__name__)

    def _call_with_keywords(self, values: tuple[object, ...], keywords: dict[str, object]) -> Any:
        return self(
            *order_arguments(self.__name__, self.__signature__, self._parameters, values, keywords)
        )

    def _convert_and_call(self, values: tuple[object, ...]) -> Any:
        if any(isinstance(value, dict) for value in values):
            return self._call_with_records(values)
        if any(isinstance(value, Iterator) for value in values):
            return self._convert_and_stream(values)
        arguments = [
            Argument(value) if is_dask_array(value) else to_argument(value, position)
            for position, value in enumerate(values, 1)
        ]
        if any(map(is_dask_array, values)):
            from ._dask import map_over_blocks

            return map_over_blocks(self, arguments)
        arrays, typings = zip(*arguments, strict=True)
        try:
            return self._call(arrays, typings, ())
        except _native.EndlessResult:
            return self._convert_and_stream(values)

    def _call_with_records(self, values: tuple[object, ...]) -> Any:
        speller = RecordSpeller()
        forms = [speller.spell(value, i) for i, value in enumerate(values, 1)]
        arrays = tuple(leaf.array for leaf in speller.leaves)
        try:
            return self._call(arrays, [leaf.typing for leaf in speller.leaves], forms)
        except _native.RemoraError as error:
            speller.name_field(error)
            raise

    def _convert_and_stream(self, values: tuple[object, ...]) -> Any:
        from ._streams import call_on_streams

        return call_on_streams(self, values)


class Program:
    """A checked program. `program["vec-mean"]` and `program.vec_mean` are the same definition.

    A definition that is not a function gives its value.
    """

    # A definition may have any name, so every attribute of the class itself is private.
    def __init__(self, source: Source) -> None:
        self._functions: dict[str, Function] = {}
        self._values: set[str] = set()
        self._module = _native.Module(*source)
        self._source = source._replace(imports=tuple(self._module.imports()))
        for position, definition in enumerate(self._module.definitions()):
            name, type_text, is_function, parameters = definition
            function = Function(self._source, self._module, position, name, parameters)
            self._functions[name] = function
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
_load_once = functools.lru_cache(maxsize=64)(Program)


def _restore_program(source: Source) -> Program:
    # The oldest protocols build the tuple without its defaults.
    source = Source(*source)
    # A pickle without its imports means the files as they are now.
    return Program(source) if source.imports is None else _load_once(source)


def _restore_function(source: Source, name: str) -> Function:
    return _restore_program(source)._functions[name]
