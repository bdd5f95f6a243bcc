"""Makes a faulty program smaller while it keeps its fault."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from dataclasses import replace

from judge import Fault, Judge, Report
from model import Opaque
from programs import Program, start
from syntax import Node, fixed
from values import construct

# The names that expressions bind. Each is bound once in a program.
LOCAL_NAME = re.compile(r"\bx\d+|[$@&]n\d+")


def _names(node: Node) -> set[str]:
    return set(LOCAL_NAME.findall(node.source()))


def _candidates(tree: Node) -> Iterator[Node]:
    """Trees that differ in one place, and whose names are likely still bound."""
    nothing = fixed("")
    for path, node in tree.walk():
        if path and node.type and not _names(node) & _names(tree.with_node(path, nothing)):
            yield node
        if not node.type:
            continue
        outside = _names(tree.with_node(path, nothing))
        for inner_path, inner in node.walk():
            if (
                inner.type == node.type
                and _names(inner) & _names(node.with_node(inner_path, nothing)) <= outside
            ):
                yield tree.with_node(path, inner)
        if not any(isinstance(variable, Opaque) for variable in node.type.free_variables()):
            for seed in range(2):
                yield tree.with_node(
                    path, construct(replace(start(seed), depth=-9, room=4), node.type)
                )


def shrink(judge: Judge, program: Program, fault: Fault, seconds: float) -> tuple[Program, Fault]:
    deadline = time.monotonic() + seconds
    judge = replace(judge, elaborates=fault.kind.startswith(("elaborated", "check")))
    tried: set[str] = set()
    while True:
        size = len(program.tree.source())
        smaller = {
            source: tree
            for tree in _candidates(program.tree)
            if len(source := tree.source()) < size - 3
        }
        for source in sorted(smaller.keys() - tried, key=lambda text: (len(text), text)):
            if time.monotonic() > deadline:
                return program, fault
            tried.add(source)
            report = Report()
            judge.examine([replace(program, tree=smaller[source])], report)
            if report.faults and report.faults[0][1].kind == fault.kind:
                program, fault = report.faults[0]
                break
        else:
            return program, fault
