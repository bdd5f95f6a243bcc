"""Generated programs, as trees that can be read in two ways, mutated and shrunk."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from model import Type

# `%` is the next child, and `%2` the third.
HOLE = re.compile(r"%(\d)?")
# The names that expressions bind, as opposed to those of definitions and of the library.
LOCAL_NAME = re.compile(r"\bx\d+|[$@&]n\d+")
Path = tuple[int, ...]

# With nothing on standard input this is 0, which no compiler can know.
PRELUDE = "(define zero (unbox (input (read-nums)) (sum input)))"


@dataclass(frozen=True)
class Node:
    """Source text with a hole for each child.

    Any expression of the node's `type` may take its place. A node without a type keeps a promise
    (a divisor is not zero, a sum is exact), and must stay as it is. A node that `defines` a name is
    a top-level form, and stands for that name where it is a child.

    A `plain` template says the same in a simpler way: before a rewrite, with finite arrays, or as
    the known answer. The plain reading of a program gives the result that is expected of it.
    """

    type: Type | None
    template: str
    children: tuple[Node, ...] = ()
    defines: str = ""
    plain: str | None = None

    def render(self, definitions: dict[str, str], plainly: bool = False) -> str:
        """The expression. What it needs is added to `definitions`."""
        template = self.plain if plainly and self.plain is not None else self.template
        order = itertools.count()

        def fill(hole: re.Match[str]) -> str:
            child = self.children[int(hole[1]) if hole[1] else next(order)]
            return child.render(definitions, plainly)

        text = HOLE.sub(fill, template) if self.children else template
        if not template.startswith("(define "):
            return text
        definitions[self.defines] = text
        return self.defines

    @cached_property
    def names(self) -> frozenset[str]:
        """The local names that either reading binds or uses."""
        own = frozenset(LOCAL_NAME.findall(f"{self.template} {self.plain}"))
        return own.union(*(child.names for child in self.children))

    @cached_property
    def size(self) -> int:
        return len(self.template) + sum(child.size for child in self.children)

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, Node]]:
        """Every node, children first."""
        for position, child in enumerate(self.children):
            yield from child.walk((*path, position))
        yield path, self

    def with_node(self, path: Path, node: Node) -> Node:
        if not path:
            return node
        children = list(self.children)
        children[path[0]] = children[path[0]].with_node(path[1:], node)
        return replace(self, children=tuple(children))


def typed(type_: Type, template: str, *children: Node, plain: str | None = None) -> Node:
    return Node(type_, template, children, plain=plain)


def fixed(template: str, *children: Node, plain: str | None = None) -> Node:
    return Node(None, template, children, plain=plain)


def holes(count: int) -> str:
    return " ".join("%" * count)


def call(type_: Type | None, function: Node | str, *arguments: Node) -> Node:
    head = fixed(function) if isinstance(function, str) else function
    return Node(type_, f"({holes(1 + len(arguments))})", (head, *arguments))
