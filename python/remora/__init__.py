"""Compiles Remora programs in this process, and calls them on NumPy arrays."""

from __future__ import annotations

import os
import sys
from typing import Any

from . import _native
from ._magic import load_ipython_extension
from ._native import RemoraError
from ._program import Function, Program, Source, inverse, under

__all__ = [
    "Function",
    "Program",
    "RemoraError",
    "compile",
    "eval",
    "inverse",
    "load",
    "load_ipython_extension",
    "stats",
    "under",
]
__version__ = _native.version


def compile(source: str, *, target: str = "cpu", strict_floats: bool = False) -> Program:
    """Checks a program, and returns its definitions. Imports are relative to the current folder."""
    return Program(Source("<string>", source, target, bool(strict_floats)))


def load(
    path: str | os.PathLike[str], *, target: str = "cpu", strict_floats: bool = False
) -> Program:
    """Checks the program in a file, and returns its definitions."""
    name = os.path.abspath(path)
    return Program(Source(name, _native.read_source(name), target, bool(strict_floats)))


def eval(source: str, *, target: str = "cpu", strict_floats: bool = False) -> Any:
    """Runs a program, and returns the value of its last top-level expression, or None."""
    values = _native.Module("<string>", source, target, bool(strict_floats), None).evaluate()
    return values[-1] if values else None


def stats() -> dict[str, int]:
    """Counters for this process. `compilations` leaves out code that came from the cache."""
    return {"compilations": _native.count_compilations()}


if (_ipython := sys.modules.get("IPython")) and (_shell := _ipython.get_ipython()):
    load_ipython_extension(_shell)
