"""Rules for `cond`, `for`, named `let` and tail calls. The plain reading of a loop is a `fold`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from context import Context, Rule
from model import BOOL, INT, Record, Shape, Type, Variable
from syntax import Node, call, fixed, typed
from values import adapt, below, unforeseen

# Gives the next value of each of a loop's variables, which are in scope.
Step = Callable[[Context, list[Node]], list[Node]]

# Each goes on to AGAIN, in tail position, unless round `J` is round `N`.
TAILS = (
    "(if (>= J N) DONE AGAIN)",
    "(if (< J N) AGAIN DONE)",
    "(cond ((< J 0) DONE) ((< J N) AGAIN) (else DONE))",
    "(let ((left (- N J))) (if (> left 0) AGAIN DONE))",
    "(unbox (left (iota/v (- N J))) (if (= (length left) 0) DONE AGAIN))",
)


@dataclass(frozen=True)
class Loop:
    """A loop's text. Its holes are the count, each variable's start, and each one's next value."""

    variables: list[tuple[str, Type]]
    index: str
    first: int
    stride: int
    count: str
    round: str

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.variables]

    @property
    def starts(self) -> list[str]:
        return [f"%{1 + at}" for at in range(len(self.variables))]

    @property
    def nexts(self) -> list[str]:
        return [f"%{1 + len(self.variables) + at}" for at in range(len(self.variables))]

    @property
    def result(self) -> Type:
        return Type(Record(tuple(self.variables))) if self.variables[1:] else self.variables[0][1]

    def _bindings(self, values: Sequence[str]) -> list[str]:
        return [f"({name} {value})" for name, value in zip(self.names, values, strict=True)]

    def _state(self, values: Sequence[str], order: int = 1) -> str:
        return f"{{{' '.join(self._bindings(values)[::order])}}}" if values[1:] else values[0]

    def _place(self, round_: str) -> str:
        scaled = round_ if self.stride == 1 else f"(* {self.stride} {round_})"
        return f"(+ {self.first} {scaled})" if self.first else scaled

    def _with_count(self, text: str) -> str:
        return f"((fn (({self.count} 0)) {text}) %0)"

    def _tail(self, g: Context, again: str, nexts: Sequence[str]) -> str:
        again = f"({again} (+ 1 {self.round}) {' '.join(nexts)})"
        again = f"(let (({self.index} {self._place(self.round)})) {again})"
        done = f"{{{' '.join(self.names)}}}" if self.names[1:] else self.names[0]
        tail = g.pick(TAILS).replace("DONE", "{0}").replace("AGAIN", "{1}")
        return tail.replace("J", self.round).replace("N", self.count).format(done, again)

    def as_for(self, g: Context) -> str:
        end = self._place("%0")
        if abs(self.stride) > 1 and g.chance(0.5):
            end = f"({'-' if self.stride > 0 else '+'} {end} 1)"
        stride = unforeseen(self.stride) if g.chance(0.15) else str(self.stride)
        bounds = f"{self.first} {end}" + (f" {stride}" if stride != "1" else "")
        body = self._state(self.nexts, g.pick((1, -1)))
        return f"(for ({self.index} {bounds}) ({' '.join(self._bindings(self.starts))}) {body})"

    def as_named_let(self, g: Context) -> str:
        name, bindings = g.name("again"), " ".join(self._bindings(self.starts))
        body = self._tail(g, name, self.nexts)
        return self._with_count(f"(let {name} (({self.round} 0) {bindings}) {body})")

    def as_fold(self) -> str:
        fields = [f"(field state {name})" for name in self.names] if self.names[1:] else ["state"]
        bindings = " ".join([f"({self.index} {self._place(self.round)})", *self._bindings(fields)])
        step = f"(fn (({self.round} 0) (state all)) (let ({bindings}) {self._state(self.nexts)}))"
        fold = f"(fold {step} {self._state(self.starts)} rounds)"
        return self._with_count(f"(unbox (rounds (iota/v {self.count})) {fold})")

    def as_function(self, g: Context, nexts: list[Node]) -> Node:
        """A definition that calls itself. It takes the count, the round and the variables."""
        name = g.name("f")
        header = " ".join(f"({each} {type_})" for each, type_ in self.variables)
        header = f"{name} ({self.count} Int) ({self.round} Int) {header} : {self.result}"
        body = self._tail(g, f"{name} {self.count}", ["%"] * len(nexts))
        return Node(None, f"(define ({header}) {body})", tuple(nexts), name)


def loop(g: Context, starts: list[Node], types: list[Type], step: Step, frame: Shape = ()) -> Node:
    """Gives the last value of its one variable, or a record of several. Its count has `frame`."""
    work = sum(type_.limit for type_ in types)
    most = g.pick([1, 2, 3, 3, *(count for count in (4, 5, 9, 17) if g.affords(count * work))])
    count = fixed(g.pick((str(most), unforeseen(most))))
    if frame or g.chance(0.25):
        count = below(g.shallow(), most + 1, frame)
    first, stride = g.pick((0, 0, 0, 1, -2, 5)), g.pick((1, 1, 1, 1, 2, -1, -3))
    variables = [(g.name("x"), type_) for type_ in types]
    text = Loop(variables, g.name("x"), first, stride, g.name("x"), g.name("x"))

    is_function = not any(type_.free_variables() for type_ in types) and g.chance(0.2)
    inner = (g.at_top_level() if is_function else g).within(frame).repeated(most)
    inner = inner.binding(*variables)
    if g.chance(0.3):
        reach = abs(stride) * (most - 1)
        lowest = first - reach * (stride < 0)
        size = f"(+ {text.index} {-lowest})" if lowest else text.index
        inner = inner.knowing(Variable(size, reach))
    else:
        inner = inner.binding((text.index, INT))
    nexts = step(inner, [typed(type_, name) for name, type_ in variables])

    result = text.result.in_frame(frame)
    if is_function:
        return call(result, text.as_function(g, nexts), count, fixed("0"), *starts)
    plain = text.as_fold()
    template = g.weighted({text.as_for(g): 6, text.as_named_let(g): 3, plain: 1})
    return typed(result, template, count, *starts, *nexts, plain=plain if g.chance(0.6) else None)


def counted(g: Context, want: Type) -> Node:
    frame, cell = g.split(want.shape) if g.chance(0.3) else ((), want.shape)
    state = want.shaped(*cell)
    types = [state, *(g.pick((state, g.within(frame).cell())) for _ in range(g.pick((0, 0, 1, 2))))]
    starts = [g.shallow().make(type_) for type_ in types]
    node = loop(g, starts, types, lambda inner, _: list(map(inner.make, types)), frame)
    assert node.type
    if not types[1:]:
        return node
    assert isinstance(node.type.atom, Record)
    name, type_ = g.pick(node.type.atom.fields)
    return adapt(g.shallow(), typed(type_.in_frame(frame), f"(field % {name})", node), want)


def cond(g: Context, want: Type) -> Node:
    count, small = g.pick((1, 2, 2, 3)), g.shallow()
    clauses = [g.make(BOOL), g.make(want)]
    clauses += (small.make(type_) for _ in range(count - 1) for type_ in (BOOL, want))
    plain = "(if % % " * count + "%" + ")" * count
    return typed(want, f"(cond {'(% %) ' * count}(else %))", *clauses, g.make(want), plain=plain)


RULES: dict[Rule, int] = {counted: 7, cond: 2}
