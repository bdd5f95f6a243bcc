"""Generated programs, as trees that can be mutated and shrunk."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from model import Type

HOLE = "%"
Path = tuple[int, ...]

# With nothing on standard input this is 0, which no compiler can know.
PRELUDE = "(define zero (unbox (input (read-nums)) (sum input)))"


@dataclass(frozen=True)
class Node:
    """Source text with a `%` for each child.

    Any expression of the node's `type` may take its place. A node without a type keeps a promise
    (a divisor is not zero, a sum is exact), and must stay as it is. A node that `defines` a name is
    a top-level form, and stands for that name where it is a child.
    """

    type: Type | None
    template: str
    children: tuple[Node, ...] = ()
    defines: str = ""

    def text(self) -> str:
        first, *pieces = self.template.split(HOLE)
        holes = zip(self.children, pieces, strict=True)
        return first + "".join((child.defines or child.text()) + piece for child, piece in holes)

    def source(self) -> str:
        """The definitions that the expression needs, and then the expression."""
        definitions = {node.defines: node.text() for _, node in self.walk() if node.defines}
        return "".join(f"{line}\n" for line in (*definitions.values(), self.text()))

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


def typed(type_: Type, template: str, *children: Node) -> Node:
    return Node(type_, template, children)


def fixed(template: str, *children: Node) -> Node:
    return Node(None, template, children)


def holes(count: int) -> str:
    return " ".join(HOLE * count)


def call(type_: Type, function: Node | str, *arguments: Node) -> Node:
    head = fixed(function) if isinstance(function, str) else function
    return typed(type_, f"({holes(1 + len(arguments))})", head, *arguments)
