"""Generates well-typed CoreFun programs, and values of their types as Python sees them.

A type is "1", "U8", "Nat", or a tuple of "+" or "*" and two types. The two arms of a case often
share their random choices of structure, and so their type: those are the arms that may collide.
"""

from __future__ import annotations

import copy
import itertools
import random
from dataclasses import dataclass, field
from typing import Any

BOOL = ("+", "1", "1")
PRELUDE = """type Nat = Z | S Nat
not (b:Bool) = case b of inl(u) -> inr(u), inr(u) -> inl(u) esac
plus :: Nat -> Nat <-> Nat
plus Z n = n
plus (S k) n = S (plus k n)
twice 'a (f:('a <-> 'a)) (x:'a) = f (f x)
"""

Typed = tuple[str, Any]


def text(type_: Any) -> str:
    return type_ if isinstance(type_, str) else f"({text(type_[1])}{type_[0]}{text(type_[2])})"


def random_type(rng: random.Random, depth: int) -> Any:
    if depth == 0 or rng.random() < 0.2:
        return rng.choice([BOOL, BOOL, BOOL, "U8", "U8", "Nat", "1"])
    left = random_type(rng, depth - 1)
    return rng.choice("+**"), left, left if rng.random() < 0.4 else random_type(rng, depth - 1)


def count_units(type_: Any) -> int:
    """How many values a sum of units has; 0 for any other type."""
    if type_[0] == "+" and type_[1] == "1" and (rest := count_units(type_[2])):
        return rest + 1
    return int(type_ == "1")


def items(type_: Any) -> list[Any]:
    return [type_[1], *items(type_[2])] if type_[0] == "*" else [type_]


def random_value(rng: random.Random, type_: Any) -> Any:
    if type_ in ("U8", "Nat"):
        return rng.choice([0, 0, 1, 1, 2, 3])
    if count := count_units(type_):
        return {} if count == 1 else rng.random() < 0.5 if count == 2 else rng.randrange(count)
    if type_[0] == "*":
        return {f"_{i}": random_value(rng, item) for i, item in enumerate(items(type_), 1)}
    left, right = (random_value(rng, side) for side in type_[1:])
    return {"is-left": rng.random() < 0.5, "left": left, "right": right}


def meaning(value: Any) -> Any:
    """`value` without the sides of its sums that are ignored."""
    if not isinstance(value, dict):
        return int(value)
    if "is-left" in value:
        side = "left" if value["is-left"] else "right"
        return side, meaning(value[side])
    return tuple(meaning(item) for item in value.values())


@dataclass
class Function:
    name: str
    ancilla: Any
    input: Any
    output: Any


@dataclass
class Generator:
    #: Makes the choices that decide types.
    shape: random.Random
    #: Makes those that keep them.
    free: random.Random
    functions: list[Function] = field(default_factory=list)
    serials: itertools.count[int] = field(default_factory=itertools.count)

    def fresh(self, type_: Any) -> Typed:
        return f"v{next(self.serials)}", type_

    def static(self, type_: Any, statics: list[Typed]) -> str:
        if (names := [name for name, other in statics if other == type_]) and self.flip():
            return self.free.choice(names)
        if isinstance(type_, str):
            return self.free.choice({"1": ["()"], "U8": ["0", "1"], "Nat": ["Z", "(S Z)"]}[type_])
        left, right = (self.static(side, statics) for side in type_[1:])
        if type_[0] == "*":
            return f"({left}, {right})"
        return f"inl({left})" if self.flip() else f"inr({right})"

    def flip(self) -> bool:
        return self.free.random() < 0.5

    def vary(self, variable: Typed, statics: list[Typed], kept: list[Typed]) -> str:
        """An expression of the variable's type that uses it, and may read `kept`."""
        name, type_ = variable
        operand = self.static(type_, statics + kept * (type_ == "U8"))
        forms = {
            BOOL: ["not {}", "not! {}", "twice not {}", "(for i < 3, b = {} do not b)"],
            "U8": [
                "{} + {}",
                "{} - {}",
                "{} ^ {}",
                "{} <<< {}",
                "{} * 3",
                "1 - {}",
                "(for i < 3, n = {} do n * 5 + (i ^ {}))",
            ],
            "Nat": ["S {}", "plus {1} {0}", "plus! {1} {0}"],
        }.get(type_, ["{}"])
        return self.free.choice(forms).format(name, operand) if self.flip() else name

    def leaf(self, dynamics: list[Typed], statics: list[Typed]) -> Typed:
        parts = [(self.vary(variable, statics, []), variable[1]) for variable in dynamics]
        if dynamics and self.shape.random() < 0.3:
            variable = self.shape.choice(dynamics)
            parts.append((self.vary(variable, statics, []), variable[1]))
        if not parts or self.shape.random() < 0.5:
            type_ = self.shape.choice([BOOL, "U8", statics[0][1]])
            parts.append((f"({self.static(type_, statics)} : {text(type_)})", type_))
        self.shape.shuffle(parts)
        source, type_ = parts.pop()
        for part, part_type in parts:
            source, type_ = f"({part}, {source})", ("*", part_type, type_)
        return source, type_

    def case(
        self, subject: Typed, dynamics: list[Typed], statics: list[Typed], depth: int
    ) -> Typed:
        twin = copy.copy(self)
        twin.shape = copy.deepcopy(self.shape)
        arms = []
        is_sum = subject[1][0] == "+"
        sides = subject[1][1:] if is_sum else [subject[1]] * 2
        for generator, side in zip((self, twin), sides, strict=True):
            payload = self.fresh(side)
            is_static = subject in statics
            inner = dynamics + [payload] * (not is_static and side != "1")
            body = generator.expression(inner, statics + [payload] * is_static, depth - 1)
            arms.append((payload[0], *body))
        (x, left, left_type), (y, right, type_) = arms
        ending = ""
        if left_type != type_ or self.shape.random() < 0.2:
            left, right, type_ = f"inl({left})", f"inr({right})", ("+", left_type, type_)
        if self.free.random() < 0.1:
            ending = f" safe out == {self.static(type_, statics)}"
        if is_sum:
            x, y = f"inl({x})", f"inr({y})"
        else:
            x += f" | {x} != {self.static(subject[1], statics + dynamics)}"
        return f"case {subject[0]} of {x} -> {left}, {y} -> {right}{ending} esac", type_

    def expression(self, dynamics: list[Typed], statics: list[Typed], depth: int) -> Typed:
        if depth == 0 or not dynamics:
            return self.leaf(dynamics, statics)
        position = self.shape.randrange(len(dynamics))
        name, type_ = variable = dynamics[position]
        rest = dynamics[:position] + dynamics[position + 1 :]
        kept = rest + [variable] * (self.shape.random() < 0.1)
        calls = [(f, "", f.output) for f in self.functions if f.input == type_]
        calls += [(f, "!", f.input) for f in self.functions if f.output == type_]
        choice = self.shape.random()
        if choice < 0.15 and statics[0][1][0] == "+":
            return self.case(statics[0], dynamics, statics, depth)
        if choice < 0.6 and calls:
            callee, mark, result = self.shape.choice(calls)
            bound = [self.fresh(result)]
            value = f"{callee.name}{mark} {self.static(callee.ancilla, statics)} {name}"
        elif type_[0] == "*":
            bound, value, depth = [self.fresh(part) for part in type_[1:]], name, depth + 1
        elif choice < (0.85 if type_[0] == "+" else 0.3):
            return self.case(variable, kept, statics, depth)
        elif type_[0] == "+":
            value, result = self.case(variable, [], statics, 1)
            bound = [self.fresh(result)]
        else:
            bound, value = [self.fresh(type_)], self.vary(variable, statics, rest)
        body, result = self.expression(kept + bound, statics, depth - 1)
        return f"let ({', '.join(name for name, _ in bound)}) = {value} in {body}", result

    def function(self) -> str:
        earlier = [type_ for f in self.functions for type_ in (f.input, f.output)]
        input_ = random_type(self.shape, 2)
        if earlier and self.flip():
            input_ = ("*", BOOL, self.free.choice(earlier))
        ancilla = self.shape.choice([BOOL, "U8", "Nat"])
        body, output = self.expression([("x", input_)], [("k", ancilla)], 2)
        name = f"f{len(self.functions)}"
        self.functions.append(Function(name, ancilla, input_, output))
        signature = f"{name} :: {text(ancilla)} -> {text(input_)} <-> {text(output)}"
        return f"{signature}\n{name} k x = {body}\n"


def generate(seed: int, count: int) -> tuple[str, list[Function]]:
    generator = Generator(random.Random(seed), random.Random(-1 - seed))
    source = PRELUDE + "".join(generator.function() for _ in range(count))
    return source, generator.functions
