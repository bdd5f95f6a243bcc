"""The leaves of programs: data of any type, and ways from one type to another."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from atoms import CONVERSIONS, LITERALS, UNMARKED, conversion
from context import Context, Rule, Source
from model import (
    COMPLEXES,
    FLOATS,
    INT,
    INTEGERS,
    PARTS,
    Base,
    Box,
    Dim,
    Function,
    Opaque,
    Record,
    Shape,
    Type,
    Variable,
    cell_rank,
    constant_extents,
    has_known_rank,
    is_never_empty,
    show_shape,
)
from syntax import Node, call, fixed, holes, typed


def iota(g: Context, shape: Shape) -> Node:
    """Takes its shape from an array, if it can, as code without types must."""
    alike = [name for name, type_ in g.values if type_.shape == shape]
    if alike and g.chance(0.9):
        forms = ["(iota/w {})", "(iota/w {})", "(iota/s (shape-of {}))"]
        if len(shape) == 1 and has_known_rank(shape):
            forms += ["(iota/s [(length {})])", "(range 0 (length {}))"]
        return typed(Type(Base.INT, shape), g.pick(forms).format(g.pick(alike)))
    return typed(Type(Base.INT, shape), f"(iota/s {show_shape(shape)})")


def below(g: Context, bound: int | str, frame: Shape = ()) -> Node:
    """Integers from 0 up to `bound`, which is positive."""
    # A mask compiles in far less time than a remainder.
    is_mask = isinstance(bound, int) and bound & (bound - 1) == 0
    template = f"(bit-and % {int(bound) - 1})" if is_mask else f"(mod % {bound})"
    return fixed(template, g.make(Type(Base.INT, frame)))


def unforeseen(value: object) -> str:
    """The same Int, which neither the checker nor the optimiser can know."""
    return f"(bit-xor zero {value})"


def in_memory(node: Node) -> Node:
    """The same array, whose major axis must be known. No fusion passes through the loop."""
    return replace(fixed("(iterate zero reverse %)", node), type=node.type)


def exact(g: Context, want: Type) -> Node:
    """Numbers whose products, and sums of those, no regrouping or fused multiply-add can change."""
    if want.atom not in FLOATS + COMPLEXES:
        return g.make(want)
    assert isinstance(want.atom, Base)
    if want.atom in COMPLEXES:
        part = CONVERSIONS[PARTS[want.atom]].replace("%", "(- {} 3)")
        both = f"(complex {part.format('(bit-and n 7)')} {part.format('(shr n 3)')})"
        return fixed(
            f"(let ((n %)) {both})", fixed("(bit-and (* 11 %) 63)", g.make(want.of(Base.INT)))
        )
    return fixed(CONVERSIONS[want.atom], fixed("(- % 3)", below(g, 8, want.shape)))


def inexact(g: Context, want: Type) -> Node:
    """Finite floats, unknown until the program runs, whose products nearly all need rounding."""
    assert isinstance(want.atom, Base)
    spread = f"(+ (* 37 (+ zero %)) {g.random.randrange(99)})"
    whole = CONVERSIONS[want.atom].replace("%", f"(- (bit-and {spread} 255) 100)")
    return fixed(f"(/ {whole} {g.pick((3, 7, 10))})", g.make(want.of(Base.INT)))


def _literal(g: Context, atom: Base, extents: list[int]) -> str:
    def nest(rest: list[int]) -> str:
        return (
            f"[{' '.join(nest(rest[1:]) for _ in range(rest[0]))}]"
            if rest
            else g.pick(LITERALS[atom])
        )

    listed = " ".join(map(str, extents))
    if 0 in extents:
        return f"(array ({listed}) {atom})"
    if atom is Base.CHAR and len(extents) == 1:
        return '"' + "".join(g.pick("abzé") for _ in range(extents[0])) + '"'
    text = nest(extents)
    if extents and g.chance(0.1):
        text = f"(array ({listed}) {text.replace('[', '').replace(']', '')})"
    if atom not in UNMARKED:
        annotated = f"({text} : {Type(atom, tuple(map(Dim, extents)))})"
        # An Int cannot hold every U64, so the literal must adapt.
        if atom is Base.U64:
            return annotated
        return annotated if g.chance(0.5) else CONVERSIONS[atom].replace("%", text)
    return text


def _numbers(g: Context, want: Type, atom: Base) -> Node:
    extents = constant_extents(want.shape)
    if extents is not None and math.prod(extents) <= 9 and g.chance(0.6):
        return typed(want, _literal(g, atom, extents))
    dims = [index for index in g.indices if index.is_dim]
    if want == INT and dims and g.chance(0.5):
        return typed(want, g.pick(dims).name)
    text = iota(g, want.shape).template if want.shape else str(g.random.randrange(9))
    if not want.shape or g.chance(0.5):
        text = f"(+ zero {text})"
    if want.shape and g.chance(0.7):
        text = f"(bit-and (* {text} {g.pick((7, 37, 1001))}) {g.pick((7, 31, 255, 0x3F1))})"
        text = f"(- {text} 3)" if g.chance(0.5) else text
    if atom is not Base.INT:
        text = CONVERSIONS[atom].replace("%", text)
    if atom in COMPLEXES and g.chance(0.8):
        text = f"(* {text} {g.pick(('1.0+2.0i', '0.3-0.7i', '-1i'))})"
    return typed(
        want, f"(/ {text} {g.pick((2, 3, 7, 10))})" if atom in FLOATS and g.chance(0.6) else text
    )


def parameter_list(g: Context, parameters: list[tuple[str, Type]], ranks: bool) -> str:
    """With `ranks`, most parameters give only their cell rank."""

    def spec(type_: Type) -> str:
        return cell_rank(type_.shape) if ranks and g.chance(0.9) else str(type_)

    return " ".join(f"({name} {spec(type_)})" for name, type_ in parameters)


def function(g: Context, cells: list[Type], result: Type, ranks: bool = True) -> Node:
    """A lambda. With `ranks` it has no type of its own, and must be applied where it stands."""
    parameters = [(g.name("x"), cell) for cell in cells]
    with_types = f"(fn ({parameter_list(g, parameters, ranks=False)}) %)"
    body = g.binding(*parameters).make(result)
    if not ranks:
        return typed(Type(Function(tuple(cells), result)), with_types, body)
    template = f"({g.pick(('fn', 'λ'))} ({parameter_list(g, parameters, ranks)}) %)"
    # Swapping a type for a rank keeps the meaning.
    return fixed(template, body, plain=with_types if g.chance(0.3) else None)


def helper(g: Context, header: str, body: Node) -> Node:
    """A function: a top-level definition, unless it needs something that is local."""
    own = {word.lstrip("(") for word in header.split() if word.startswith("(x")}
    local = fixed(f"(fn ({header}) %)", body)
    if (local.names - own) & g.local_names():
        return local
    name = g.name("f")
    return Node(None, f"(define ({name} {header}) %)", (body,), name)


def index_within(g: Context, variable: Variable) -> Shape:
    """An index that `variable` may stand for."""
    room = replace(g, room=variable.limit)
    for _ in range(5):
        index = (room.dim(),) if variable.is_dim else room.frame()
        if Type(Base.INT, index).limit <= variable.limit:
            return index
    return (Dim(min(1, variable.limit)),)


def show_index(variable: Variable, index: Shape) -> str:
    return str(index[0]) if variable.is_dim else show_shape(index)


def _box(g: Context, box: Box) -> Node:
    indices = [index_within(g, variable) for variable in box.hidden]
    contents = g.make(box.contents_at(indices))
    only_dims = all(variable.is_dim for variable in box.hidden)
    hides_all = box.contents.shape == tuple(variable.letter for variable in box.hidden)
    if only_dims and hides_all and isinstance(box.contents.atom, Base) and g.chance(0.5):
        return typed(Type(box), "(box %)", contents)
    written = " ".join(map(show_index, box.hidden, indices))
    return typed(Type(box), f"(box {written} % {box})", contents)


def construct(g: Context, want: Type) -> Node:
    """An expression that makes atoms of the wanted type from their parts."""
    atom = want.atom
    if isinstance(atom, Base):
        return _numbers(g, want, atom)
    if want.shape and g.chance(0.25):
        return call(want, f"fill {show_shape(want.shape)}", g.within(want.shape).make(Type(atom)))
    if want.shape:
        position = g.name("x")
        cell = construct(g.within(want.shape).binding((position, INT)), Type(atom))
        return typed(want, f"((fn (({position} 0)) %) %)", cell, iota(g, want.shape))
    match atom:
        case Opaque():
            return typed(want, g.pick([name for name, type_ in g.values if type_ == want]))
        case Record(fields):
            template = "{" + " ".join(f"({name} %)" for name, _ in fields) + "}"
            return typed(want, template, *(g.make(type_) for _, type_ in fields))
        case Box():
            return _box(g, atom)
        case Function(parameters, result):
            return function(replace(g, room=min(g.room, 20)), list(parameters), result, ranks=False)


def open_box(g: Context, box: Box) -> tuple[Context, str, Node]:
    """The context of an unbox's body, the names that it binds, and its variable."""
    hidden = [Variable(g.name(f"{variable.sigil}n"), variable.limit) for variable in box.hidden]
    name, contents = g.name("x"), box.contents_at([(variable.letter,) for variable in hidden])
    header = " ".join([*map(str, hidden), name])
    return g.knowing(*hidden).binding((name, contents)), header, typed(contents, name)


def _adapt_numbers(g: Context, node: Node, have: Type, want: Type) -> Node:
    assert isinstance(want.atom, Base)
    if have.shape and have.shape != want.shape and is_never_empty(have.shape) and g.chance(0.3):
        have = Type(have.atom, want.shape)
        node = call(have, f"reshape/s {show_shape(want.shape)}", node)
    if have.shape != want.shape and have.atom not in INTEGERS:
        node = typed(have.of(Base.INT), conversion(g, have.atom, Base.INT), node)
        have = have.of(Base.INT)
    while have.shape != want.shape[: len(have.shape)]:
        if isinstance(have.shape[0], Dim) and have.shape[0].constant and g.chance(0.5):
            have = have.shaped(*have.shape[1:])
            node = call(have, g.pick(("head", "tail")), node)
        elif isinstance(have.shape[-1], Dim):
            have = have.shaped(*have.shape[:-1])
            node = call(have, "~(1)sum" if have.shape else "sum", node)
        else:
            have, name = have.shaped(), g.name("x")
            node = typed(have, f"(unbox ({name} (ravel %)) (sum {name}))", node)
    if have.shape != want.shape:
        have = Type(have.atom, want.shape)
        node = call(have, g.pick(("+", "-", "bit-xor")), node, construct(g, have))
    return node if have == want else typed(want, conversion(g, have.atom, want.atom), node)


def adapt(g: Context, node: Node, want: Type) -> Node:
    """An expression of the wanted type that depends on `node`, as far as the types allow."""
    have = node.type
    assert have is not None
    if have == want:
        return node
    match have.atom:
        case Record(fields):
            name, field = g.pick(fields)
            return adapt(g, typed(field.in_frame(have.shape), f"(field % {name})", node), want)
        case Function(parameters, result):
            arguments = [g.make(cell) for cell in parameters]
            return adapt(g, call(result.in_frame(have.shape), node, *arguments), want)
        case Box():
            lifts = have.shape == want.shape[: len(have.shape)]
            cell = want.shaped(*want.shape[len(have.shape) :]) if lifts else INT
            inner, header, contents = open_box(g.within(have.shape), have.atom)
            body = adapt(inner, contents, cell)
            return adapt(
                g, typed(cell.in_frame(have.shape), f"(unbox ({header} %) %)", node, body), want
            )
        case Base() if isinstance(want.atom, Base):
            return _adapt_numbers(g, node, have, want)
    if have.atom == want.atom and is_never_empty(have.shape):
        return call(want, f"reshape/s {show_shape(want.shape)}", node)
    name = g.name("x")
    return typed(want, f"(let (({name} %)) %)", node, construct(g.binding((name, have)), want))


def adapted(source: Source) -> Rule:
    """Makes a rule of what chooses its own type."""
    return lambda g, want: adapt(g, source(g), want) if isinstance(want.atom, Base) else None


def aimed(rule: Rule, atoms: Sequence[Base]) -> Source:
    """Makes a source of a rule whose types are too seldom wanted."""

    def source(g: Context) -> Node:
        while True:
            if node := rule(g, Type(g.base(atoms), g.shape())):
                return node

    return source


def leaf(g: Context, want: Type) -> Node:
    """Prefers the variables in scope, the latest most, so that parameters matter."""
    same = [name for name, type_ in g.values if type_ == want]
    if same and g.chance(0.7):
        return typed(want, g.pick(same[-3:]))
    usable = [(name, type_) for name, type_ in g.values if g.affords(type_.limit)]
    # One whose shape fits needs no loops of its own to become what is wanted.
    fitting = [each for each in usable if each[1].shape == want.shape[: len(each[1].shape)]]
    if (
        usable
        and g.depth > -3
        and isinstance(want.atom, Base)
        and g.chance(0.8 if fitting else 0.6)
    ):
        usable = fitting if fitting and g.chance(0.8) else usable
        name, type_ = g.pick(usable[-3:])
        return adapt(g, typed(type_, name), want)
    return construct(g, want)


def frame_of(g: Context, want: Type) -> Node | None:
    extents = constant_extents(want.shape[: g.pick((1, 1, 2))])
    if not extents or math.prod(extents) > 4:
        return None
    cell, count = want.shaped(*want.shape[len(extents) :]), math.prod(extents)
    listed = " ".join(map(str, extents))
    if count == 0:
        return typed(want, f"(frame ({listed}) {cell})")
    template = f"[{holes(count)}]" if len(extents) == 1 else f"(frame ({listed}) {holes(count)})"
    return typed(want, template, *(g.make(cell) for _ in range(count)))
