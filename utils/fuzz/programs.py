"""Whole programs, each determined by its seed."""

from __future__ import annotations

import itertools
import random
import re
from dataclasses import dataclass, replace

import arrays
import functions
import loops
import scalars
from context import Context, Grammar
from model import Box, Type, Variable
from syntax import Node, fixed, typed
from values import leaf

SAFE = Grammar(scalars.RULES | arrays.RULES | loops.RULES | functions.RULES, leaf)
RISKY = Grammar(
    SAFE.weights | {scalars.partial: 80, arrays.cellwise_index: 40, loops.scatter: 20}, leaf
)

# The most atoms in an array, with how often each is chosen. Small programs are quick, and find
# most faults.
ROOMS = {12: 30, 70: 40, 600: 22, 5_000: 6, 140_000: 2}
DEPTHS = (1, 2, 2, 2, 3, 3, 4)
# Each program numbers its names from its own start, so that many can share a file.
NAMES_PER_PROGRAM = 10_000


@dataclass(frozen=True)
class Program:
    """Definitions and one expression. Only a mutant may be ill-typed."""

    seed: int
    tree: Node
    is_mutant: bool = False


def _with_run_time_extents(g: Context, count: int) -> Node:
    """An expression whose dimensions come from opening boxes, and whose result goes back in one."""
    if count == 0:
        return g.make(g.type(printable=True))
    lengths: list[Variable] = []
    for _ in range(count):
        lengths.append(Variable(g.name("$n"), g.within(tuple(lengths)).extent()))
    inner = g.knowing(*lengths)
    want = inner.type(printable=True)
    box = Box(tuple(lengths), want)
    node = typed(Type(box), f"(box {' '.join(map(str, lengths))} % {box})", inner.make(want))
    for length in lengths:
        node = fixed(f"(unbox ({length} {g.name('x')} (iota/v (+ zero {length.limit}))) %)", node)
    return node


def start(seed: int, risky: bool = False) -> Context:
    source = random.Random(seed)
    (room,) = source.choices(list(ROOMS), list(ROOMS.values()))
    depth = source.choice(DEPTHS if room < 10_000 else DEPTHS[:4])
    serials = itertools.count(seed % 1000 * NAMES_PER_PROGRAM)
    return Context(RISKY if risky else SAFE, source, serials, depth, room, risky)


def generate(seed: int, risky: bool = False) -> Program:
    """A well-typed program. Unless it is `risky`, it runs without an error."""
    g = start(seed, risky)
    return Program(seed, _with_run_time_extents(g, g.pick((0, 0, 0, 1, 1, 2))))


# What a type, a shape or a rank is written with, and what might be written by mistake.
SLIPS = (
    (r"(?<=~\()\d", ("0", "1", "2", "all")),
    (r"(?<=\d )\d(?=\)+ )", ("0", "1", "2")),
    (r"\b(Int|I32|U8|Float|F32|Bool|Char)\b", ("Int", "U8", "Bool", "&t", "[Int 2]")),
    (r"[$@][nh]\d+", ("$d", "@s", "2")),
    (r"\b(take|drop|windows) \d+", ("take 7", "drop 7", "windows 7")),
    (r" %", ("", " % 1")),
)


def mutate(program: Program) -> Program:
    """The program with one mistake in it, most often one that makes it ill-typed."""
    g = replace(start(program.seed + 1).shallow(), room=12, serials=start(program.seed).serials)
    g = replace(g, serials=itertools.islice(g.serials, NAMES_PER_PROGRAM // 2, None))
    nodes = [(path, node) for path, node in program.tree.walk() if node.type]
    path, node = g.pick(nodes)
    pattern, slips = g.pick(SLIPS)
    if found := list(re.finditer(pattern, node.template)):
        slip, text = g.pick(found), g.pick(slips)
        children = list(node.children)
        if "%" in slip[0] and "%" not in text:
            del children[node.template.count("%", 0, slip.start())]
        changed = Node(
            node.type,
            node.template[: slip.start()] + text + node.template[slip.end() :],
            tuple(children),
        )
    else:
        changed = g.pick(nodes)[1] if g.chance(0.5) else g.make(g.type())
    return Program(program.seed, program.tree.with_node(path, changed), is_mutant=True)
