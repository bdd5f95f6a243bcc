"""Rules for binding, control, lifting, definitions and polymorphism."""

from __future__ import annotations

from dataclasses import dataclass, replace

from arrays import major_axis
from context import Context, Rule
from model import (
    BOOL,
    INT,
    Base,
    Box,
    Dim,
    Function,
    Opaque,
    Record,
    Substitution,
    Type,
    Variable,
    has_known_rank,
    size_limit,
)
from syntax import Node, call, fixed, typed
from values import (
    adapt,
    below,
    construct,
    frame_of,
    function,
    in_memory,
    index_within,
    iota,
    open_box,
    parameter_list,
    show_index,
)


def let(g: Context, want: Type) -> Node:
    name, type_ = g.name("x"), want if g.chance(0.4) else g.type()
    return typed(want, f"(let (({name} %)) %)", g.make(type_), g.binding((name, type_)).make(want))


def conditional(g: Context, want: Type) -> Node:
    return typed(want, "(if % % %)", g.make(BOOL), g.make(want), g.make(want))


def annotation(g: Context, want: Type) -> Node:
    return typed(want, f"(% : {want})", g.make(want))


def stored(g: Context, want: Type) -> Node | None:
    return None if major_axis(want) is None else in_memory(g.make(want))


def detour(g: Context, want: Type) -> Node:
    """Goes by way of a value of any type."""
    return adapt(g, g.make(g.type()), want)


def _cells(g: Context, result: Type) -> list[Type]:
    return [result if g.chance(0.3) else g.cell() for _ in range(g.pick((1, 1, 2, 2, 3)))]


def lifted_lambda(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape)
    inner, result = g.within(frame), want.shaped(*cell)
    cells = _cells(inner, result)
    arguments = [
        g.make(type_.in_frame(own))
        for type_, own in zip(cells, g.frames(frame, len(cells)), strict=True)
    ]
    callee = function(replace(inner, depth=g.depth + g.chance(0.5)), cells, result)
    if g.chance(0.7):
        return call(want, callee, *arguments)
    name = g.name("x")
    return typed(want, f"(let (({name} %)) %)", callee, call(want, name, *arguments))


def function_array(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape)
    result = want.shaped(*cell)
    cells = _cells(g.within(frame), result)
    own, *frames = g.frames(frame, 1 + len(cells))
    functions = g.within(frame[len(own) :]).make(Type(Function(tuple(cells), result), own))
    return call(
        want,
        functions,
        *(g.make(type_.in_frame(own)) for type_, own in zip(cells, frames, strict=True)),
    )


def projection(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape)
    fields = [("p", want.shaped(*cell)), ("q", g.within(frame).cell())]
    g.random.shuffle(fields)
    return typed(want, "(field % p)", g.make(Type(Record(tuple(fields)), frame)))


def unboxing(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape) if g.chance(0.5) else ((), want.shape)
    box = g.within(frame).box()
    inner, header, _ = open_box(g.within(frame), box)
    return typed(
        want, f"(unbox ({header} %) %)", g.make(Type(box, frame)), inner.make(want.shaped(*cell))
    )


def flattened_product(g: Context, want: Type) -> Node:
    """A dimension that is a product."""
    atom, shape = g.base(), g.shape((2,))
    hidden = Variable(g.name("$h"), size_limit(shape))
    box = Type(Box((hidden,), Type(atom, (hidden.letter,))))
    return adapt(g, typed(box, "(box (flatten %))", g.make(Type(atom, shape))), want)


@dataclass
class Generic:
    """A signature made from the wanted type, and the terms at which it gives that type again."""

    result: Type
    instance: Substitution

    @staticmethod
    def of(g: Context, want: Type) -> Generic:
        rename, instance = Substitution(), Substitution()
        for old in want.free_variables():
            if isinstance(old, Opaque):
                rename.atoms[old] = atom = Opaque(g.name("&n"))
                instance.atoms[atom] = old
            else:
                new = Variable(g.name(f"{old.sigil}n"), old.limit)
                rename.indices[old], instance.indices[new] = (new.letter,), (old.letter,)
        result = rename.type(want)
        if not Type(want.atom).free_variables() and g.chance(0.3):
            instance.atoms[atom := Opaque(g.name("&n"))] = want.atom
            result = result.of(atom)
        letters = list(result.shape)
        for axis, letter in enumerate(letters):
            if isinstance(letter, Dim) and not letter.variables and g.chance(0.6):
                offset = min(letter.constant, g.pick((0, 1)))
                new = Variable(
                    g.name(g.pick(("$n", "$n", "$n", "$n" if offset else "@n"))),
                    letter.constant - offset,
                )
                instance.indices[new] = (Dim(new.limit),)
                letters[axis] = Dim(offset, (new,)) if offset else new.letter
        return Generic(result.shaped(*letters), instance)

    def witnesses(self, with_indices: bool) -> list[Type]:
        """Parameters that determine the variables, and give the body an atom of each type."""
        types = [Type(atom) for atom in self.instance.atoms]
        return types + [
            Type(Base.INT, (index.letter,)) for index in self.instance.indices if with_indices
        ]

    def body_context(self, g: Context, parameters: list[tuple[str, Type]]) -> Context:
        return g.at_top_level().knowing(*self.instance.indices).binding(*parameters)

    def arguments(
        self, g: Context, parameters: list[tuple[str, Type]], instance: Substitution
    ) -> list[Node]:
        types = [instance.type(type_) for _, type_ in parameters]
        return [
            iota(g, t.shape) if t.atom is Base.INT and t.shape and g.chance(0.5) else g.make(t)
            for t in types
        ]

    def another_instance(self, g: Context) -> Substitution:
        indices = {variable: index_within(g, variable) for variable in self.instance.indices}
        return Substitution(indices, {atom: g.base() for atom in self.instance.atoms})


def definition(g: Context, want: Type) -> Node:
    """A top-level function, which may be used at two types."""
    generic, name = Generic.of(g, want), g.name("f")
    types = generic.witnesses(with_indices=True) + [generic.result] * g.chance(0.6)
    parameters = [(g.name("x"), type_) for type_ in types or [g.at_top_level().cell()]]
    header = " ".join(
        parameter_list(g, [each], ranks=not each[1].free_variables()) for each in parameters
    )
    result = f" : {generic.result}" if g.chance(0.3) else ""
    body = generic.body_context(g, parameters).make(generic.result)
    callee = Node(None, f"(define ({name} {header}{result}) %)", (body,), name)
    use = call(want, callee, *generic.arguments(g.shallow(), parameters, generic.instance))
    if g.chance(0.7):
        return use
    other = generic.another_instance(g)
    second = call(
        other.type(generic.result), callee, *generic.arguments(g.shallow(), parameters, other)
    )
    return call(want, "select", construct(g, BOOL), use, adapt(g.shallow(), second, want))


def explicit_abstraction(g: Context, want: Type) -> Node:
    generic = Generic.of(g, want)
    atoms, indices = generic.instance.atoms, generic.instance.indices
    parameters = [
        (g.name("x"), type_) for type_ in (*generic.witnesses(with_indices=False), generic.result)
    ]
    body = g.knowing(*indices).binding(*parameters).make(generic.result)
    template, instantiation = f"(fn ({parameter_list(g, parameters, ranks=False)}) %)", "%"
    if indices:
        template = f"(i-fn ({' '.join(map(str, indices))}) {template})"
    if atoms:
        template = f"(t-fn ({' '.join(map(str, atoms))}) {template})"
        instantiation = f"(t-app % {' '.join(map(str, atoms.values()))})"
    if indices:
        instantiation = (
            f"(i-app {instantiation} {' '.join(map(show_index, indices, indices.values()))})"
        )
    callee = fixed(instantiation, fixed(template, body))
    return call(want, callee, *generic.arguments(g, parameters, generic.instance))


def recursion(g: Context, want: Type) -> Node:
    generic = Generic.of(g, want)
    name, count, state, later = g.name("f"), g.name("x"), g.name("x"), g.name("x")
    carried = [(g.name("x"), type_) for type_ in generic.witnesses(with_indices=True)]
    parameters = [*carried, (state, generic.result)]
    header = f"({count} Int) {parameter_list(g, parameters, ranks=False)} : {generic.result}"
    passed = " ".join([f"(sub1 {count})", *(each for each, _ in carried)])
    inner = generic.body_context(g.repeated(3), [(count, INT), *parameters])
    partner = g.name("f") if g.chance(0.25) else name
    if g.chance(0.5):
        step = fixed(f"({partner} {passed} %)", inner.make(generic.result))
    else:
        rest = inner.binding((later, generic.result)).make(generic.result)
        step = fixed(f"(let (({later} ({partner} {passed} {state}))) %)", rest)
    template = f"(define ({name} {header}) (if (< {count} 1) {state} %))"
    if partner != name:
        template += f"\n(define ({partner} {header}) ({name} {passed} {state}))"
    callee = Node(None, template, (step,), name)
    return call(
        want, callee, below(g, 4), *generic.arguments(g.shallow(), parameters, generic.instance)
    )


def value_definition(g: Context, want: Type) -> Node | None:
    if want.free_variables():
        return None
    name = g.name("f")
    return typed(want, "%", Node(None, f"(define {name} %)", (g.at_top_level().make(want),), name))


def polymorphic_argument(g: Context, want: Type) -> Node | None:
    """A function on vectors, perhaps chosen at run time, that its receiver uses at two types."""
    if not want.shape or not has_known_rank(want.shape[-1:]):
        return None

    def polymorphic() -> Node:
        atom, length = Opaque(g.name("&n")), Variable(g.name("$n"), want.shape[-1].limit)
        vector = Type(atom, (length.letter,))
        inner = function(
            g.within(want.shape[:-1]).knowing(length), [vector, Type(atom)], vector, ranks=False
        )
        return fixed(f"(t-fn ({atom}) (i-fn ({length}) %))", inner)

    chosen = (
        fixed("(if % % %)", g.make(BOOL), polymorphic(), polymorphic())
        if g.chance(0.4)
        else polymorphic()
    )
    name, small = g.name("x"), g.shallow()
    uses = [
        call(type_, name, small.make(type_), small.make(Type(type_.atom)))
        for type_ in (want.of(Base.BOOL), want)
    ]
    signature = "(Forall (&t) (Pi ($d) (-> ([&t $d] &t) [&t $d])))"
    return typed(
        want, f"((fn (({name} {signature})) (select % % %)) %)", *uses, small.make(want), chosen
    )


def construction(g: Context, want: Type) -> Node | None:
    return None if isinstance(want.atom, Base) else construct(g, want)


RULES: dict[Rule, int] = {
    let: 5,
    conditional: 4,
    annotation: 1,
    stored: 5,
    detour: 4,
    frame_of: 8,
    construction: 25,
    lifted_lambda: 14,
    function_array: 3,
    projection: 2,
    unboxing: 5,
    flattened_product: 1,
    definition: 4,
    explicit_abstraction: 2,
    recursion: 2,
    value_definition: 1,
    polymorphic_argument: 1,
}
