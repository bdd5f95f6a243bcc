"""Rules for sizes that come from values, for parameters that take sizes, and for `:>`."""

from __future__ import annotations

from dataclasses import dataclass

from arrays import major_axis, with_length
from context import Context, Rule, Source
from functions import Generic
from model import Base, Box, Dim, Shape, Type, Variable, has_known_rank
from syntax import Node, call, fixed, typed
from values import adapt, below, helper, parameter_list, show_index, unforeseen


@dataclass(frozen=True)
class ValueSize:
    """A size that is a variable plus `offset`. So the variable itself may be negative."""

    name: str
    offset: int
    limit: int

    @staticmethod
    def up_to(g: Context, limit: int) -> ValueSize:
        return ValueSize(g.name("x"), g.pick((0, 0, 0, 1, 2, 7)), limit)

    @property
    def variable(self) -> Variable:
        return Variable(f"(+ {self.name} {self.offset})" if self.offset else self.name, self.limit)

    def around(self, g: Context, body: Node, sizes: Node, lifts: bool = False) -> Node:
        """Gives the size each of those values. What leaves with it in its type is boxed."""
        value = fixed(unforeseen(f"(- % {self.offset})" if self.offset else "%"), sizes)
        if not lifts and g.chance(0.5):
            return fixed(f"(let (({self.name} %)) %)", value, body)
        return fixed("(% %)", helper(g, f"({self.name} {g.pick(('0', 'Int'))})", body), value)


def _using(g: Context, size: Variable, want: Type) -> Node:
    """An expression that depends on an array of that length."""
    inner, length = g.knowing(size), (size.letter,)
    atom = want.atom if isinstance(want.atom, Base) and g.chance(0.6) else g.base()
    array = Type(atom, length + inner.within(length).shape((0, 0, 0, 1)))
    if g.chance(0.6):
        return adapt(inner.shallow(), inner.make(array), want)
    name = g.name("x")
    body = inner.binding((name, array)).make(want)
    return typed(want, f"(let (({name} %)) %)", inner.make(array), body)


def local_size(g: Context, want: Type) -> Node:
    """A size that may differ from cell to cell, and is not in the result's type."""
    frame, cell = g.split(want.shape) if g.chance(0.5) else ((), want.shape)
    size = ValueSize.up_to(g, g.within(frame).extent())
    body = _using(g.within(frame), size.variable, want.shaped(*cell))
    return typed(want, "%", size.around(g, body, below(g, size.limit + 1, frame), bool(frame)))


def quotient(g: Context, want: Type) -> Node | None:
    if not (dim := g.dim()).variables:
        return None
    (size,) = (dim // g.pick((2, 2, 3, 4))).variables
    return _using(g, size, want)


def measured(g: Context, want: Type) -> Node:
    """The size in a box has no name but `(length x)`."""
    name, hidden, atom = g.name("x"), Variable(g.name("$h"), max(2, g.extent())), g.base()
    size = Variable(f"(length {name})", hidden.limit)
    box = g.make(Type(Box((hidden,), Type(atom, (hidden.letter,)))))
    body = _using(g.binding((name, Type(atom, (size.letter,)))), size, want)
    return typed(want, f"(unbox ({name} %) %)", box, body)


def stated_length(g: Context, want: Type) -> Node:
    """One parameter gives the length of another, which is checked on entry."""
    length, name, atom = g.dim(), g.name("x"), g.base()
    size = Variable(g.name("x"), length.limit)
    vector, stated = Type(atom, (size.letter,)), fixed(unforeseen(length))
    if g.takes_risk():
        stated = below(g, length.limit + 1)
    body = _using(g.binding((name, vector)), size, want)
    function = helper(g, f"({size} Int) ({name} {vector})", body)
    return call(want, function, stated, g.make(Type(atom, (length,))))


def _leaving(g: Context, box: Box, frame: Shape) -> Node:
    """The box is made by leaving the scope of its one size."""
    size = ValueSize.up_to(g, box.hidden[0].limit)
    body = g.within(frame).knowing(size.variable).make(box.contents_at([(size.variable.letter,)]))
    return size.around(g, body, below(g, size.limit + 1, frame), bool(frame))


def boxed_on_leaving(g: Context, want: Type) -> Node | None:
    box = want.atom
    if not isinstance(box, Box) or len(box.hidden) != 1 or not box.hidden[0].is_dim:
        return None
    if not isinstance(box.contents.atom, Base):
        return None
    return typed(want, "%", _leaving(g, box, want.shape))


def ragged(g: Context) -> Node:
    frame = g.repeated(4).shape((0, 1, 1))
    hidden = Variable(g.name("$h"), max(2, g.within(frame).extent()))
    rest = g.within((*frame, hidden)).knowing(hidden).shape((0, 0, 1))
    box = Box((hidden,), Type(g.base(), (hidden.letter, *rest)))
    return typed(Type(box, frame), "%", _leaving(g, box, frame))


def coercion(g: Context, want: Type) -> Node | None:
    """An axis gets a size of its own, which `:>` finds to be the wanted one."""
    if not want.shape or not has_known_rank(want.shape):
        return None
    axis = g.random.randrange(len(want.shape))
    size = ValueSize.up_to(g, want.shape[axis].limit)
    value = fixed(str(want.shape[axis]))
    if g.takes_risk():
        value = fixed("(sub1 %)", below(g, size.limit + 2))
    own = want.shaped(*want.shape[:axis], size.variable.letter, *want.shape[axis + 1 :])
    body = g.knowing(size.variable).make(own)
    if g.chance(0.5):
        return typed(want, f"(% :> {want})", size.around(g, body, value))
    letters = [each if at == axis else g.pick((each, "_")) for at, each in enumerate(want.shape)]
    written = " ".join(map(str, (g.pick((want.atom, "_")), *letters)))
    return typed(want, "%", size.around(g, fixed(f"(% :> [{written}])", body), value))


def split_and_joined(g: Context, want: Type) -> Node | None:
    """Three pieces, two of whose lengths are known only as the program runs."""
    if (length := major_axis(want)) is None:
        return None
    name, (head, rest) = g.name("x"), g.divide(length)
    middle, tail = Variable(name, rest.limit), Variable(f"(- {rest} {name})", rest.limit)
    lengths = g.random.sample((head, Dim(0, (middle,)), Dim(0, (tail,))), 3)
    inner = g.knowing(middle, tail)
    pieces = [inner.deeper(at).make(with_length(want, each)) for at, each in enumerate(lengths)]
    form = f"(let (({name} %)) {{}})"
    return typed(
        want,
        form.format("(append % % %)"),
        below(g.shallow(), str(rest + 1)),
        *pieces,
        plain=form.format("(append (append % %) %)"),
    )


def size_parameters(g: Context, want: Type) -> Node | None:
    """A function that is told the sizes of its result."""
    generic = Generic.of(g, want)
    if not (indices := generic.instance.indices):
        return None
    types = generic.witnesses(with_indices=False) + [generic.result] * g.chance(0.4)
    parameters = [(g.name("x"), type_) for type_ in types]
    header = " ".join([*map(str, indices), parameter_list(g, parameters, ranks=False)]).strip()
    name, body = g.name("f"), generic.body_context(g, parameters).make(generic.result)
    sizes = [fixed(show_index(variable, index)) for variable, index in indices.items()]
    arguments = generic.arguments(g.shallow(), parameters, generic.instance)
    function = Node(None, f"(define ({name} {header}) %)", (body,), name)
    return call(want, function, *sizes, *arguments)


SOURCES: dict[Source, float] = {ragged: 3}
RULES: dict[Rule, int] = {
    local_size: 5,
    quotient: 8,
    measured: 1,
    stated_length: 1,
    boxed_on_leaving: 40,
    coercion: 8,
    split_and_joined: 3,
    size_parameters: 5,
}
