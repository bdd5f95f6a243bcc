"""Remora's types, as far as the generator needs them. Each prints as source text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum


@dataclass(frozen=True, order=True)
class Variable:
    """A dimension that is at most `limit`, or a `@shape` that holds at most `limit` atoms.

    The `name` of a dimension is any size that is never negative: `$n1`, `(+ x2 3)`, `(div $n1 2)`.
    """

    name: str
    limit: int

    def __str__(self) -> str:
        return self.name

    @property
    def is_dim(self) -> bool:
        return not self.name.startswith("@")

    @property
    def sigil(self) -> str:
        return "$" if self.is_dim else "@"

    @property
    def letter(self) -> Letter:
        return Dim(0, (self,)) if self.is_dim else self


@dataclass(frozen=True)
class Dim:
    """The sum of a constant and of sorted variables."""

    constant: int
    variables: tuple[Variable, ...] = ()

    def __add__(self, other: Dim | int) -> Dim:
        other = Dim(other) if isinstance(other, int) else other
        return Dim(self.constant + other.constant, tuple(sorted(self.variables + other.variables)))

    def __mul__(self, factor: int) -> Dim:
        return sum([self] * factor, Dim(0))

    def __floordiv__(self, divisor: int) -> Dim:
        if divisor == 1 or not self.variables:
            return Dim(self.constant // divisor, self.variables)
        return Dim(0, (Variable(f"(div {self} {divisor})", self.limit // divisor),))

    def __str__(self) -> str:
        summands = [str(self.constant)] * (self.constant > 0 or not self.variables)
        summands += map(str, self.variables)
        return summands[0] if len(summands) == 1 else f"(+ {' '.join(summands)})"

    @property
    def limit(self) -> int:
        return self.constant + sum(variable.limit for variable in self.variables)


Letter = Dim | Variable
Shape = tuple[Letter, ...]


def show_shape(shape: Shape) -> str:
    return f"[{' '.join(map(str, shape))}]"


def size_limit(shape: Shape) -> int:
    """A bound on the work that an array of this shape takes, even if a later axis is empty."""
    return math.prod(max(1, letter.limit) for letter in shape)


def has_known_rank(shape: Shape) -> bool:
    return all(isinstance(letter, Dim) for letter in shape)


def cell_rank(shape: Shape) -> str:
    return str(len(shape)) if has_known_rank(shape) else "all"


def is_never_empty(shape: Shape) -> bool:
    return all(isinstance(letter, Dim) and letter.constant > 0 for letter in shape)


def constant_extents(shape: Shape) -> list[int] | None:
    extents = [
        letter.constant for letter in shape if isinstance(letter, Dim) and not letter.variables
    ]
    return extents if len(extents) == len(shape) else None


class Base(Enum):
    INT = "Int"
    I32 = "I32"
    I16 = "I16"
    I8 = "I8"
    U64 = "U64"
    U32 = "U32"
    U16 = "U16"
    U8 = "U8"
    FLOAT = "Float"
    F32 = "F32"
    F16 = "F16"
    BF16 = "BF16"
    COMPLEX = "Complex"
    C64 = "C64"
    BOOL = "Bool"
    CHAR = "Char"

    def __str__(self) -> str:
        return self.value


UNSIGNED = (Base.U64, Base.U32, Base.U16, Base.U8)
INTEGERS = (Base.INT, Base.I32, Base.I16, Base.I8, *UNSIGNED)
SHORT_FLOATS = (Base.F16, Base.BF16)
FLOATS = (Base.FLOAT, Base.F32, *SHORT_FLOATS)
# Each complex type, with that of its parts.
PARTS = {Base.COMPLEX: Base.FLOAT, Base.C64: Base.F32}
COMPLEXES = tuple(PARTS)
REALS = INTEGERS + FLOATS
NUMBERS = REALS + COMPLEXES
ORDERED = (*REALS, Base.BOOL, Base.CHAR)


@dataclass(frozen=True)
class Opaque:
    """An `&atom` variable."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Record:
    fields: tuple[tuple[str, Type], ...]

    def __str__(self) -> str:
        return "{" + " ".join(f"({name} {type_})" for name, type_ in self.fields) + "}"


@dataclass(frozen=True)
class Box:
    hidden: tuple[Variable, ...]
    contents: Type

    def __str__(self) -> str:
        return f"(Sigma ({' '.join(map(str, self.hidden))}) {self.contents})"

    def contents_at(self, indices: list[Shape]) -> Type:
        return Substitution(dict(zip(self.hidden, indices, strict=True))).type(self.contents)


@dataclass(frozen=True)
class Function:
    parameters: tuple[Type, ...]
    result: Type

    def __str__(self) -> str:
        return f"(-> ({' '.join(map(str, self.parameters))}) {self.result})"


Atom = Base | Opaque | Record | Box | Function


@dataclass(frozen=True)
class Type:
    atom: Atom
    shape: Shape = ()

    def __str__(self) -> str:
        return f"[{self.atom} {show_shape(self.shape)[1:]}" if self.shape else str(self.atom)

    def of(self, atom: Atom) -> Type:
        return Type(atom, self.shape)

    def shaped(self, *letters: Letter) -> Type:
        return Type(self.atom, letters)

    def in_frame(self, frame: Shape) -> Type:
        return Type(self.atom, frame + self.shape)

    def parts(self) -> Iterator[Type]:
        """The types that are written directly inside this one."""
        match self.atom:
            case Record(fields):
                yield from (type_ for _, type_ in fields)
            case Box(_, contents):
                yield contents
            case Function(parameters, result):
                yield from (*parameters, result)

    @property
    def limit(self) -> int:
        return size_limit(self.shape) * max((part.limit for part in self.parts()), default=1)

    def free_variables(self) -> list[Variable | Opaque]:
        found: list[Variable | Opaque] = [self.atom] if isinstance(self.atom, Opaque) else []
        hidden = self.atom.hidden if isinstance(self.atom, Box) else ()
        for part in self.parts():
            found += (variable for variable in part.free_variables() if variable not in hidden)
        for letter in self.shape:
            found += letter.variables if isinstance(letter, Dim) else [letter]
        return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Signature:
    """How a function with cell ranks is called. Unlike a `Function`, it is no type of data."""

    parameters: tuple[Type | Signature, ...]
    result: Type | Signature
    # How many atoms an array in the function's body may have.
    room: int


INT = Type(Base.INT)
BOOL = Type(Base.BOOL)


@dataclass
class Substitution:
    """Replaces free variables. A dimension's replacement is a shape of one letter."""

    indices: dict[Variable, Shape] = field(default_factory=dict)
    atoms: dict[Opaque, Atom] = field(default_factory=dict)

    def letter(self, letter: Letter) -> Shape:
        if isinstance(letter, Variable):
            return self.indices.get(letter, (letter,))
        total = Dim(letter.constant)
        for variable in letter.variables:
            (replacement,) = self.indices.get(variable, (variable.letter,))
            assert isinstance(replacement, Dim)
            total += replacement
        return (total,)

    def atom(self, atom: Atom) -> Atom:
        match atom:
            case Opaque():
                return self.atoms.get(atom, atom)
            case Record(fields):
                return Record(tuple((name, self.type(type_)) for name, type_ in fields))
            case Box(hidden, contents):
                free = {
                    variable: index
                    for variable, index in self.indices.items()
                    if variable not in hidden
                }
                return Box(hidden, Substitution(free, self.atoms).type(contents))
            case Function(parameters, result):
                return Function(tuple(map(self.type, parameters)), self.type(result))
        return atom

    def type(self, type_: Type) -> Type:
        return Type(
            self.atom(type_.atom),
            tuple(new for letter in type_.shape for new in self.letter(letter)),
        )
