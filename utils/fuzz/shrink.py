"""Makes a faulty program smaller while it keeps its fault."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

from batch import Batch
from judge import Fault, Judge, Report
from model import Opaque
from programs import Entry, Program, start
from syntax import Node, fixed
from values import construct


def _candidates(program: Program) -> Iterator[Node]:
    """Trees that differ in one place, and whose names are likely still bound."""
    tree, nothing = program.tree, fixed("")
    given = {each.name for each in program.inputs}
    given |= {str(size) for each in program.inputs for size in each.type.free_variables()}
    for path, node in tree.walk():
        if not node.type:
            continue
        outside = tree.with_node(path, nothing).names
        if path and node.names & outside <= given and program.style.entry is not Entry.STREAM:
            yield node
        for inner_path, inner in node.walk():
            if (
                inner.type == node.type
                and inner.names & node.with_node(inner_path, nothing).names <= outside | given
            ):
                yield tree.with_node(path, inner)
        if not any(isinstance(variable, Opaque) for variable in node.type.free_variables()):
            for seed in range(2):
                yield tree.with_node(
                    path, construct(replace(start(seed), depth=-9, room=4), node.type)
                )


def shrink(judge: Judge, program: Program, fault: Fault, seconds: float) -> tuple[Program, Fault]:
    deadline = time.monotonic() + seconds
    judge = replace(judge, only=fault.stage)
    tried: set[str] = set()
    while time.monotonic() < deadline:
        smaller = (tree for tree in _candidates(program) if tree.size < program.tree.size - 3)
        for tree in sorted(smaller, key=lambda tree: tree.size):
            candidate = replace(program, tree=tree)
            source = Batch([candidate]).source()
            if source in tried or time.monotonic() > deadline:
                continue
            tried.add(source)
            report = Report()
            judge.examine([candidate], report)
            if report.faults and report.faults[0][1].kind == fault.kind:
                program, fault = report.faults[0]
                break
        else:
            break
    return program, fault
