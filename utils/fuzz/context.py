"""Where an expression is being generated: what is in scope, and how much it may cost."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from model import (
    ORDERED,
    Atom,
    Base,
    Box,
    Dim,
    Function,
    Letter,
    Opaque,
    Record,
    Shape,
    Signature,
    Type,
    Variable,
    size_limit,
)
from syntax import LOCAL_NAME, Node

T = TypeVar("T")

SMALL_EXTENTS = (0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 5)
# Vector widths, tile and block sizes, and the work at which threads start, are all near these.
EDGE_EXTENTS: tuple[int, ...] = tuple(
    edge + offset
    for edge in (*(2**power for power in range(3, 18)), 12, 24, 48, 96)
    for offset in (-1, 0, 1)
)
BASE_WEIGHTS = dict.fromkeys(Base, 1) | {
    Base.INT: 8,
    Base.I32: 2,
    Base.FLOAT: 4,
    Base.F32: 3,
    Base.BOOL: 2,
}

# Gives an expression of the wanted type, or None if it has none of that type.
Rule = Callable[["Context", Type], Node | None]
# Gives an expression of a type that it chooses.
Source = Callable[["Context"], Node]


@dataclass(frozen=True)
class Grammar:
    weights: dict[Rule, int]
    leaf: Callable[[Context, Type], Node]

    @cached_property
    def _table(self) -> tuple[list[Rule], list[int]]:
        return list(self.weights), list(itertools.accumulate(self.weights.values()))

    def choose(self, source: random.Random) -> Rule:
        rules, totals = self._table
        return source.choices(rules, cum_weights=totals)[0]


@dataclass(frozen=True)
class Callee:
    """A function that may be called or passed on, but not stored."""

    node: Node
    signature: Signature


@dataclass(frozen=True)
class Context:
    grammar: Grammar
    random: random.Random
    serials: Iterator[int]
    # Has an item for each rule that the whole program may still apply.
    fuel: list[None]
    # How many more rules may nest.
    depth: int
    # How many atoms an array may have, given the loops around it.
    room: int
    # Whether the guards against run-time errors may be left out.
    risky: bool = False
    # Whether the program will run under --strict-floats, so that products need not be exact.
    strict: bool = False
    values: tuple[tuple[str, Type], ...] = ()
    indices: tuple[Variable, ...] = ()
    callees: tuple[Callee, ...] = ()

    def make(self, want: Type) -> Node:
        if self.depth <= 0 or not self.fuel:
            return self.grammar.leaf(replace(self, depth=min(self.depth, 0) - 1), want)
        self.fuel.pop()
        inner = self.deeper(self.pick((1, 1, 2)))
        for _ in range(20):
            if node := self.grammar.choose(self.random)(inner, want):
                return node
        return self.grammar.leaf(inner, want)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, choices: Sequence[T]) -> T:
        return self.random.choice(choices)

    def takes_risk(self) -> bool:
        return self.risky and self.chance(0.7)

    def weighted(self, weights: Mapping[T, float]) -> T:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def name(self, stem: str) -> str:
        return f"{stem}{next(self.serials)}"

    def binding(self, *values: tuple[str, Type]) -> Context:
        return replace(self, values=self.values + values)

    def knowing(self, *indices: Variable) -> Context:
        return replace(self, indices=self.indices + indices)

    def calling(self, *callees: Callee) -> Context:
        return replace(self, callees=self.callees + callees)

    def deeper(self, levels: int = 1) -> Context:
        return replace(self, depth=self.depth - levels)

    def repeated(self, times: int) -> Context:
        return replace(self, room=max(1, self.room // max(1, times)))

    def within(self, frame: Shape) -> Context:
        return self.repeated(size_limit(frame))

    def beside(self, type_: Type) -> Context:
        """The context in which to choose further axes for arrays of `type_`."""
        return self.repeated(type_.limit)

    def at_top_level(self) -> Context:
        defined = tuple(callee for callee in self.callees if callee.node.defines)
        return replace(self, values=(), indices=(), callees=defined)

    def local_names(self) -> set[str]:
        """What a top-level definition could not refer to."""
        names = {name for name, _ in self.values}
        names |= {name for index in self.indices for name in LOCAL_NAME.findall(index.name)}
        names |= {type_.atom.name for _, type_ in self.values if isinstance(type_.atom, Opaque)}
        return names | {callee.node.template for callee in self.callees if not callee.node.defines}

    def affords(self, atoms: int) -> bool:
        return atoms <= 4 * self.room + 20

    def length(self, dim: Dim) -> str:
        """An expression for the value of `dim`, taken from an array if one has that length."""
        if not dim.variables:
            return str(dim.constant)
        alike = [name for name, type_ in self.values if type_.shape[:1] == (dim,)]
        return f"(length {self.pick(alike) if alike else f'(iota/s [{dim}])'})"

    def shallow(self) -> Context:
        return replace(self, depth=min(self.depth, 0))

    def extent(self) -> int:
        edges = sorted(extent for extent in EDGE_EXTENTS if extent <= self.room)
        if self.room > 1000 and self.chance(0.6):
            return self.pick(edges[-9:])
        if edges and self.chance(0.3):
            return self.pick(edges)
        return min(self.pick(SMALL_EXTENTS), max(2, self.room))

    def dim(self) -> Dim:
        known = [index for index in self.indices if index.is_dim and index.limit <= self.room]
        if known and self.chance(0.55):
            return Dim(self.pick((0, 0, 0, 1)), (self.pick(known),))
        return Dim(self.extent())

    def nonzero_dim(self) -> Dim:
        dim = self.dim()
        return dim if dim.constant else dim + 1

    def shape(self, ranks: Sequence[int] = (0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3)) -> Shape:
        letters: list[Letter] = []
        for _ in range(self.pick(ranks)):
            letters.append(self.within(tuple(letters)).dim())
        self.random.shuffle(letters)
        return tuple(letters)

    def frame(self) -> Shape:
        """A shape that may have an unknown rank."""
        known = [index for index in self.indices if not index.is_dim and index.limit <= self.room]
        return (self.pick(known),) if known and self.chance(0.5) else self.shape()

    def base(self, among: Sequence[Base] = tuple(Base)) -> Base:
        return self.random.choices(among, [BASE_WEIGHTS[atom] for atom in among])[0]

    def ordered(self) -> Base:
        return self.base(ORDERED)

    def type(self, nesting: int = 2, printable: bool = False) -> Type:
        """A type of known rank."""
        atom = self.atom(nesting, printable)
        beside = self.beside(Type(atom))
        # Each array in a record or a box is a loop nest to compile, and the axes add up.
        is_base = isinstance(atom, Base)
        return Type(atom, beside.shape() if is_base else beside.shape((0, 0, 0, 1, 1, 1, 1, 2)))

    def cell(self, nesting: int = 1, printable: bool = False) -> Type:
        atom = self.atom(nesting, printable)
        return Type(atom, self.beside(Type(atom)).shape((0, 0, 0, 0, 0, 0, 1, 1, 1, 2)))

    def atom(self, nesting: int = 1, printable: bool = False) -> Atom:
        opaque = [type_.atom for _, type_ in self.values if isinstance(type_.atom, Opaque)]
        if opaque and self.chance(0.3):
            return self.pick(opaque)
        if nesting == 0 or self.chance(0.82):
            return self.base()
        small = replace(self, room=min(self.room, 20))
        match self.pick(("record", "box") if printable else ("record", "box", "function")):
            case "record":
                names = self.random.sample("abc", self.pick((1, 1, 2, 2, 2, 3)))
                return Record(tuple((name, small.cell(nesting - 1, printable)) for name in names))
            case "box":
                return small.box(nesting - 1, printable)
        parameters = tuple(small.cell(nesting - 1) for _ in range(self.pick((1, 1, 2))))
        return Function(parameters, small.cell(nesting - 1))

    def box(self, nesting: int = 1, printable: bool = False) -> Box:
        hidden: tuple[Variable, ...] = ()
        for sigil in self.pick(("$", "$", "$", "$$", "@", "@", "$@")):
            limit = self.within(hidden).extent()
            hidden += (Variable(self.name(f"{sigil}h"), max(limit, 4 if sigil == "@" else 2)),)
        shape = tuple(variable.letter for variable in hidden)
        inner = self.within(shape).knowing(*hidden)
        item = inner.cell(nesting, printable) if self.chance(0.4) else Type(inner.base())
        return Box(hidden, item.in_frame(shape))

    def split(self, shape: Shape) -> tuple[Shape, Shape]:
        """A frame, and a cell shape of known rank."""
        least = max(
            (at + 1 for at, letter in enumerate(shape) if isinstance(letter, Variable)), default=0
        )
        at = self.random.randint(least, len(shape))
        return shape[:at], shape[at:]

    def divide(self, dim: Dim) -> tuple[Dim, Dim]:
        """Two dimensions whose sum is `dim`."""
        constant = self.random.randint(0, dim.constant)
        count = self.random.randint(0, len(dim.variables))
        rest = Dim(dim.constant - constant, dim.variables[count:])
        return Dim(constant, dim.variables[:count]), rest

    def frames(self, principal: Shape, count: int) -> list[Shape]:
        """Prefixes of `principal`, one of which is all of it."""
        lengths = [
            self.pick((len(principal), self.random.randint(0, len(principal))))
            for _ in range(count)
        ]
        lengths[self.random.randrange(count)] = len(principal)
        return [principal[:length] for length in lengths]
