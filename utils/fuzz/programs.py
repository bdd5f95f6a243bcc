"""Whole programs, each determined by its seed."""

from __future__ import annotations

import itertools
import random
import re
from dataclasses import dataclass, replace
from enum import Enum, auto

import algorithms
import arrays
import broadcasts
import closures
import control
import einsums
import functions
import identities
import idioms
import infinite
import library
import loops
import nests
import parts
import patterns
import rewrites
import rounding
import scalars
import sharing
import sizes
import subtyping
import updates
from context import Context, Grammar, Rule, Source
from inputs import FORMATS, Input
from model import COMPLEXES, INT, Base, Box, Dim, Type, Variable
from syntax import Node, fixed, typed
from values import adapt, leaf

# A new rule or source goes in the RULES or SOURCES of one of these, with a weight.
TOPICS = (
    scalars,
    arrays,
    loops,
    functions,
    closures,
    idioms,
    einsums,
    broadcasts,
    subtyping,
    rounding,
    rewrites,
    sizes,
    parts,
    updates,
    sharing,
    algorithms,
    nests,
    control,
    patterns,
    library,
    identities,
)
RULES = {rule: weight for topic in TOPICS for rule, weight in getattr(topic, "RULES", {}).items()}
SAFE = Grammar(RULES, leaf)
FALLIBLE: dict[Rule, int] = {
    scalars.partial: 120,
    arrays.cellwise_index: 60,
    loops.scatter: 30,
    parts.view: 40,
    updates.single: 40,
    sizes.coercion: 30,
}
RISKY = Grammar(RULES | FALLIBLE, leaf)
TRANSFINITE = Grammar(RULES | infinite.RULES, leaf)


def _any_expression(g: Context) -> Node:
    return g.make(g.type(printable=True))


# What a whole program may be. There, every atom that a source makes is printed.
SOURCES: dict[Source, float] = {_any_expression: 80} | {
    source: weight for topic in TOPICS for source, weight in getattr(topic, "SOURCES", {}).items()
}
FUSED_SOURCES = SOURCES | {rounding.fact: 25}

# The most atoms in an array, with how often each is chosen. Small programs are quick, and find
# most faults.
ROOMS = {12: 70, 70: 80, 600: 40, 5_000: 9, 140_000: 1}
DEPTHS = (1, 2, 2, 2, 3, 3, 4)
# The most rules in a program.
FUELS = (2, 3, 4, 5, 6, 8, 12)
# Each program numbers its names from its own start, so that many can share a file.
NAMES_PER_PROGRAM = 10_000


class Entry(Enum):
    """How a program gets its data."""

    NONE = auto()
    # As arguments of a `main` with cell ranks, which is compiled for their shapes.
    RANKS = auto()
    # As arguments of a `main` that is compiled for all sizes.
    SIZES = auto()
    # As a stream, for which `main` gives another.
    STREAM = auto()


@dataclass(frozen=True)
class Style:
    """What the programs that share a file have in common."""

    entry: Entry = Entry.NONE
    strict: bool = True
    infinite: bool = False
    mutant: bool = False
    # Larger programs, which are interpreted and lowered. LLVM would take too long over them.
    large: bool = False


# Each run of this many seeds has one style, and the styles take turns.
BLOCK = 20
STYLES = (
    Style(),
    Style(Entry.SIZES, strict=False),
    Style(Entry.RANKS),
    Style(infinite=True),
    Style(strict=False),
    Style(Entry.SIZES),
    Style(),
    Style(Entry.RANKS, strict=False),
    Style(mutant=True),
    Style(strict=False),
    Style(large=True),
    Style(Entry.RANKS),
    Style(Entry.SIZES, large=True),
)


@dataclass(frozen=True)
class Program:
    """Definitions and one expression, in which the inputs are bound."""

    seed: int
    tree: Node
    style: Style
    inputs: tuple[Input, ...] = ()
    may_fail: bool = False


def _expression(g: Context, style: Style) -> Node:
    sources = infinite.SOURCES if style.infinite else SOURCES if g.strict else FUSED_SOURCES
    source = g.weighted(sources)
    return source(g if source is _any_expression else g.deeper())


def _lengths(g: Context, count: int) -> list[Variable]:
    lengths: list[Variable] = []
    for _ in range(count):
        lengths.append(Variable(g.name("$n"), g.within(tuple(lengths)).extent()))
    return lengths


def _with_run_time_extents(g: Context, style: Style) -> Node:
    """An expression whose dimensions come from opening boxes, and whose result goes back in one."""
    lengths = _lengths(g, g.pick((0, 0, 0, 0, 0, 0, 0, 1, 1, 2)))
    node = _expression(g.knowing(*lengths), style)
    if not lengths:
        return node
    assert node.type
    box = Box(tuple(lengths), node.type)
    node = typed(Type(box), f"(box {' '.join(map(str, lengths))} % {box})", node)
    for length in lengths:
        node = fixed(f"(unbox ({length} {g.name('x')} (iota/v (+ zero {length.limit}))) %)", node)
    return node


def _with_arguments(g: Context, style: Style) -> tuple[Node, tuple[Input, ...]]:
    lengths = _lengths(g, g.pick((1, 1, 1, 2)))
    g = g.knowing(*lengths)
    atoms = [atom for atom in (g.base() for _ in range(20)) if atom in FORMATS]
    first = tuple(Dim(g.pick((0, 1)), (length,)) for length in lengths)
    shapes = [first, *(g.shape((0, 0, 1, 1, 2)) for _ in range(g.pick((0, 1, 2))))]
    inputs = tuple(Input.of(g, Type(*each)) for each in zip(atoms, shapes, strict=False))
    g = g.binding(*((each.name, each.type) for each in inputs))
    for size in _lengths(g.repeated(4), g.pick((0, 0, 0, 0, 1))):
        g, inputs = g.knowing(size), (*inputs, Input.size(size))
    if g.chance(0.3):
        return g.make(Type(g.pick((atoms[0], g.base())), first[: g.pick((1, 2))])), inputs
    return _expression(g, style), inputs


def _with_stream(g: Context) -> tuple[Node, tuple[Input, ...]]:
    inputs: list[Input] = []

    def read(item: Type, count: Dim) -> Node:
        given = item.of(Base.INT)
        inputs.append(Input.of(g, given.in_frame((count,)), is_stream=True))
        name = g.name("x")
        each = adapt(g.shallow(), typed(given, name), item)
        return fixed(f"((fn (({name} {len(item.shape)})) %) {inputs[0].name})", each)

    item = g.pick((INT, INT, Type(Base.FLOAT), INT.shaped(Dim(2))))
    stream = infinite.pipeline(g.deeper(), infinite.STREAMING, read)
    return stream(item, Dim(g.pick((1, 6, 12, 60)))), tuple(inputs)


def start(seed: int) -> Context:
    source = random.Random(seed)
    (room,) = source.choices(list(ROOMS), list(ROOMS.values()))
    depth = source.choice(DEPTHS if room < 10_000 else DEPTHS[:4])
    # A function with a low number could shadow `f16` or `f32`.
    serials = itertools.count(seed % 1000 * NAMES_PER_PROGRAM + 100)
    return Context(SAFE, source, serials, [None] * source.choice(FUELS), depth, room)


def style_of(seed: int) -> Style:
    style = STYLES[seed // BLOCK % len(STYLES)]
    return replace(style, entry=Entry.STREAM) if style.infinite and seed % 10 == 9 else style


def generate(seed: int, style: Style) -> Program:
    """A program that is well typed, unless the style asks for a mutant."""
    g = replace(start(seed), strict=style.strict)
    if style.large:
        g = replace(g, fuel=g.fuel * 3, depth=g.depth + 2, room=min(g.room, 70))
    if style.mutant:
        tree = _with_run_time_extents(g, style)
        return Program(seed, _mutate(g, tree), style, may_fail=True)
    if style.infinite:
        g = replace(g, grammar=TRANSFINITE, room=min(g.room, 600))
    if style.entry is not Entry.NONE:
        tree, inputs = _with_stream(g) if style.entry is Entry.STREAM else _with_arguments(g, style)
        return Program(seed, tree, style, inputs)
    # A run-time error ends a file, so only the last program of a block goes without guards.
    if (seed + 1) % BLOCK == 0 and not style.infinite:
        g = replace(g, grammar=RISKY, risky=True)
    return Program(seed, _with_run_time_extents(g, style), style, may_fail=g.risky)


# What a type, a shape or a rank is written with, and what might be written by mistake.
SLIPS = (
    (r"(?<=~\()\d", ("0", "1", "2", "all")),
    (r"(?<=\d )\d(?=\)+ )", ("0", "1", "2")),
    (rf"\b({'|'.join(map(str, Base))})\b", ("Int", "U8", "Bool", "&t", "[Int 2]")),
    (r"(?<=\(: )[-\w]+", ("_", "1", "-9", "1.5")),
    (r"[$@][nh]\d+", ("$d", "@s", "2")),
    (r"\b(take|drop|windows) \d+", ("take 7", "drop 7", "windows 7")),
    (r" %(?!\d)", ("", " % 1")),
)


def _mutate(g: Context, tree: Node) -> Node:
    """The tree with one mistake in it, most often one that makes it ill-typed."""
    g = replace(g.shallow(), room=12)
    nodes = [(path, node) for path, node in tree.walk() if node.type]
    path, node = g.pick(nodes)
    pattern, slips = g.pick(SLIPS)
    found = list(re.finditer(pattern, node.template)) if node.plain is None else []
    if not found:
        other = g.pick(nodes)[1] if g.chance(0.5) else g.make(g.type())
        # In place of a real, a complex could be accepted where its rounding is not specified.
        is_complex = other.type and other.type.atom in COMPLEXES
        return tree.with_node(path, g.make(INT) if is_complex else other)
    slip, text = g.pick(found), g.pick(slips)
    children = list(node.children)
    if "%" in slip[0] and "%" not in text:
        del children[node.template.count("%", 0, slip.start())]
    template = node.template[: slip.start()] + text + node.template[slip.end() :]
    return tree.with_node(path, Node(node.type, template, tuple(children)))
