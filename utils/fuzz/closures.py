"""Rules for functions with cell ranks that take, capture and return other functions."""

from __future__ import annotations

from dataclasses import replace

from context import Callee, Context, Rule
from model import INTEGERS, Base, Shape, Signature, Type, has_known_rank
from syntax import Node, call, fixed, typed
from values import adapt, below, helper, parameter_list

LIBRARY = {1: "neg abs add1 square id".split(), 2: "+ - * min max bit-xor".split()}


def _in_reach(g: Context) -> list[Callee]:
    return [callee for callee in g.callees if g.affords(callee.signature.room)]


def _signature(g: Context, result: Type, order: int) -> Signature:
    """Takes functions that nest `order` deep. Some parameter is data, so a call can lift."""
    small = replace(g, room=min(g.room, 20))
    parameters: list[Type | Signature] = [
        result if has_known_rank(result.shape) and g.chance(0.5) else small.cell()
        for _ in range(g.pick((1, 1, 1, 2)))
    ]
    for _ in range(g.pick((1, 1, 1, 2)) if order else 0):
        if (known := _in_reach(g)) and g.chance(0.6):
            parameters.append(g.pick(known).signature)
        else:
            given = result if g.chance(0.6) else small.cell()
            parameters.append(_signature(g, given, g.random.randrange(order)))
    g.random.shuffle(parameters)
    return Signature(tuple(parameters), result, max(small.room, result.limit))


def _is_storable(signature: Signature) -> bool:
    """Whether the function can do with one type, as it must to be a result."""
    return all(isinstance(parameter, Type) for parameter in signature.parameters)


def _maker(g: Context, made: Signature) -> Signature:
    """The signature of a function that returns one of signature `made`."""
    taken = (made,) * g.pick((0, 0, 1, 1, 2))
    return Signature((*taken, replace(g, room=min(g.room, 20)).cell()), made, made.room)


def _header_and_body(g: Context, signature: Signature, is_stored: bool) -> tuple[str, Node]:
    inner, specs, given = replace(g, room=min(g.room, signature.room)), [], []
    for parameter in signature.parameters:
        name = g.name("x")
        if isinstance(parameter, Signature):
            given.append(Callee(fixed(name), parameter))
            specs.append(f"({name} {g.pick(('0', '0', '0', 'all'))})")
            continue
        # A stored function is checked before its uses say what its records, boxes and sizes are.
        is_plain = isinstance(parameter.atom, Base) and not parameter.shape
        specs.append(parameter_list(g, [(name, parameter)], ranks=is_plain or not is_stored))
        inner = inner.binding((name, parameter))
    inner = inner.calling(*given)
    if isinstance(signature.result, Signature):
        return " ".join(specs), _stored(inner.deeper(), signature.result, given)
    return " ".join(specs), _using(inner, given, signature.result)


def _stored(g: Context, signature: Signature, wrapped: list[Callee]) -> Node:
    """A function that is returned, and calls those that it has `wrapped`."""
    if g.depth > 0 and g.chance(0.2):
        branches = (_stored(g.deeper(), signature, wrapped) for _ in range(2))
        return fixed("(if % % %)", g.shallow().make(Type(Base.BOOL)), *branches)
    if g.chance(0.2):
        name, type_ = g.name("x"), g.cell()
        rest = _stored(g.binding((name, type_)).deeper(), signature, wrapped)
        return fixed(f"(let (({name} %)) %)", g.make(type_), rest)
    if not wrapped or isinstance(signature.result, Signature):
        header, body = _header_and_body(g, signature, is_stored=True)
        return fixed(f"(fn ({header}) %)", body)
    cells = [(g.name("x"), cell) for cell in signature.parameters if isinstance(cell, Type)]
    header = " ".join(
        parameter_list(g, [(name, cell)], ranks=isinstance(cell.atom, Base) and not cell.shape)
        for name, cell in cells
    )
    return fixed(f"(fn ({header}) %)", _using(g.binding(*cells), wrapped, signature.result))


def _function(g: Context, signature: Signature) -> Node:
    """A function to pass or to name."""
    same = [callee.node for callee in g.callees if callee.signature == signature]
    if same and g.chance(0.6):
        return g.pick(same)
    result = signature.result
    is_closed = isinstance(result, Type) and set(signature.parameters) == {result}
    if is_closed and isinstance(result, Type) and result.atom in INTEGERS and g.chance(0.2):
        count = len(signature.parameters)
        ranks = f"~({' '.join([str(len(result.shape))] * count)})" if result.shape else ""
        return fixed(ranks + g.pick(LIBRARY[count]))
    if g.fuel and g.depth >= 0 and _is_storable(signature) and g.chance(0.25):
        g.fuel.pop()
        maker = _maker(g, signature)
        return _call(g.deeper(), _function(g.deeper(), maker), maker, ())
    if g.chance(0.5):
        header, body = _header_and_body(g, signature, is_stored=False)
        return fixed(f"(fn ({header}) %)", body)
    # It keeps the sizes and the atoms that its types need, but little else.
    opaque = tuple(value for value in g.values if not isinstance(value[1].atom, Base))
    apart = replace(g.at_top_level(), indices=g.indices, values=opaque)
    return helper(g, *_header_and_body(apart, signature, is_stored=False))


def _call(g: Context, function: Node, signature: Signature, frame: Shape) -> Node:
    data = [parameter for parameter in signature.parameters if isinstance(parameter, Type)]
    frames = iter(g.frames(frame, len(data)))
    arguments = [
        g.make(parameter.in_frame(next(frames)))
        if isinstance(parameter, Type)
        else _function(g.within(frame).deeper(), parameter)
        for parameter in signature.parameters
    ]
    result = signature.result
    return call(result.in_frame(frame) if isinstance(result, Type) else None, function, *arguments)


def _result(g: Context, callee: Callee, frame: Shape) -> Node:
    """Calls `callee`, and then whatever function that returns."""
    node, signature = callee.node, callee.signature
    while isinstance(signature.result, Signature):
        own = frame[: g.random.randint(0, len(frame))]
        node, signature = _call(g, node, signature, own), signature.result
    state = signature.result
    if signature.parameters == (state,) and node is callee.node and not frame and g.chance(0.2):
        return call(state, "iterate", below(g.shallow(), 3), node, g.make(state))
    return _call(g, node, signature, frame)


def _using(g: Context, callees: list[Callee], want: Type) -> Node:
    """An expression that calls each of `callees`."""
    if not callees:
        return g.make(want)
    first, *rest = callees
    final = first.signature.result
    while isinstance(final, Signature):
        final = final.result
    frame = want.shape[: max(0, len(want.shape) - len(final.shape))]
    node = _result(g.deeper(), first, frame if final.in_frame(frame) == want else ())
    if not rest and g.chance(0.7):
        return adapt(g.shallow(), node, want)
    name = g.name("x")
    assert node.type
    return typed(
        want, f"(let (({name} %)) %)", node, _using(g.binding((name, node.type)), rest, want)
    )


def _with_function(g: Context, signature: Signature, want: Type, frame: Shape) -> Node:
    function = _function(g.within(frame).deeper(-1), signature)
    if function.defines or g.chance(0.3):
        callee = Callee(function, signature)
        return _using(g.calling(callee) if function.defines else g, [callee], want)
    name = g.name("x")
    callee = Callee(fixed(name), signature)
    return typed(want, f"(let (({name} %)) %)", function, _using(g.calling(callee), [callee], want))


def helper_function(g: Context, want: Type) -> Node:
    """Names a function, which may take others, and then calls it any number of times."""
    frame, cell = g.split(want.shape)
    signature = _signature(g.within(frame), want.shaped(*cell), g.pick((0, 1, 1, 1, 2, 3)))
    return _with_function(g, signature, want, frame)


def function_maker(g: Context, want: Type) -> Node:
    """Names a function that returns a closure, or one that returns a closure in turn."""
    frame, cell = g.split(want.shape)
    signature = _maker(g, _signature(g.within(frame), want.shaped(*cell), 0))
    if _is_storable(signature) and g.chance(0.4):
        signature = _maker(g, signature)
    return _with_function(g, signature, want, frame)


def known_call(g: Context, want: Type) -> Node | None:
    known = _in_reach(g)
    return _using(g, [g.pick(known[-3:])], want) if known else None


RULES: dict[Rule, int] = {helper_function: 14, function_maker: 4, known_call: 25}
