"""The parameters of a Remora function, as Python sees them."""

from __future__ import annotations

import keyword
import unicodedata
from collections.abc import Mapping, Sequence
from inspect import Parameter, Signature

from ._native import RemoraError


class BindingError(RemoraError, TypeError):
    """The arguments of a call do not match the function's parameters."""


def to_identifier(name: str) -> str:
    # Python's parser does this to the keywords of a call.
    name = unicodedata.normalize("NFKC", name)
    name = "".join(c if f"_{c}".isidentifier() else "_" for c in name)
    if not name.isidentifier():
        return f"_{name}"
    return f"{name}_" if keyword.iskeyword(name) else name


def make_signature(names: Sequence[str] | None) -> Signature:
    """`names` is None if the source does not list parameters. One with no name is empty."""
    if names is None:
        return Signature([Parameter("arguments", Parameter.VAR_POSITIONAL)])
    if not all(names):
        return Signature(
            [Parameter(f"x{i + 1}", Parameter.POSITIONAL_ONLY) for i in range(len(names))]
        )
    identifiers: list[str] = []
    for name in names:
        identifier = to_identifier(name)
        while identifier in identifiers or (identifier != name and identifier in names):
            identifier += "_"
        identifiers.append(identifier)
    return Signature([Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in identifiers])


def order_arguments(
    callee: str,
    signature: Signature,
    names: Sequence[str],
    values: Sequence[object],
    keywords: Mapping[str, object],
) -> tuple[object, ...]:
    """All the arguments by position. A keyword may also be one of the source's own `names`."""
    identifiers = dict(zip(names, signature.parameters, strict=False))
    renamed: dict[str, object] = {}
    try:
        for written, value in keywords.items():
            name = identifiers.get(written, written)
            if name not in signature.parameters:
                raise TypeError(f"no parameter is named {written!r}")
            if name in renamed:
                raise TypeError(f"multiple values for argument {name!r}")
            renamed[name] = value
        return signature.bind(*values, **renamed).args
    except TypeError as error:
        raise BindingError(f"error: in a call of {callee}{signature}, {error}") from None
