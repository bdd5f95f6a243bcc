"""Sources of sequential loops whose steps may or may not depend on each other.

Indices, slices and ranges are drawn at random from forms that are always in range, and the arrays
are long enough for the loops to be cut into blocks and tiles. Each gives a checksum.
"""

from __future__ import annotations

from context import Context, Rule, Source
from model import INT
from syntax import Node, call, fixed
from values import helper

RANGES = ("1 n", "1 (+ n 1)", "n 0 -1", "(- n 1) 0 -1", "2 (- n 3)")
INNER_RANGES = (*RANGES, "1 i", "1 (+ i 1)", "i n", "(+ i 1) (+ n 1)", "(- i 1) 0 -1")


def _data(g: Context, *shape: str) -> str:
    return f"(mod (* (+ (iota/s [{' '.join(shape)}]) seed) {g.pick((7, 31, 101))}) 23)"


def _program(g: Context, least: int, arrays: str, loop: str, result: str) -> Node:
    """`arrays` are bindings, which may use a size `n` of at least `least`."""
    size = f"(+ {least} (mod seed {least // 2}))"
    body = (
        f"(let ((size {size})) ((fn ((r 1)) (let ((n (length r)) {arrays} (out {loop}))"
        f" (unbox (v (ravel {result})) (sum (* v (+ 1 (iota/w v))))))) (range 0 size)))"
    )
    return call(INT, helper(g, "(seed 0)", fixed(body)), g.make(INT))


def _reduced(g: Context, first: str, second: str) -> str:
    return g.pick((f"(dot {first} {second})", f"(reduce max 0 (+ {first} {second}))"))


def vector_loop(g: Context) -> Node:
    def atom() -> str:
        return g.pick(("i", "i", "i", "(- i 1)", "(+ i 1)", "(- n i)", "(+ i n)", "(* 2 i)", "0"))

    def part(length: str) -> str:
        start = g.pick(("0", "0", "1", "i", "(+ i 1)", "(- n i)", "n"))
        return f"(: {start} (+ {start} {length}))"

    def term() -> str:
        if g.chance(0.5):
            return f"(at {g.pick('xxy')} {atom()})"
        length = g.pick(("i", "i", "(- i 1)", "(+ i 1)", "(- n i)", "(- n i)"))
        return _reduced(g, f"(at x {part(length)})", f"(at {g.pick('xyy')} {part(length)})")

    def update() -> str:
        if g.chance(0.15):
            return f"(set x {part('2')} (+ (at x {part('2')}) {term()}))"
        return f"(set x {atom()} (+ i {term()} {term()}))"

    step = update() if g.chance(0.7) else f"(let ((x {update()})) {update()})"
    if g.chance(0.2):
        step = f"(if (= 0 (mod {term()} 3)) x {step})"
    arrays = f"(x {_data(g, '(+ 4 (* 2 n))')}) (y {_data(g, '(+ 4 (* 2 n))')})"
    return _program(g, 20, arrays, f"(for (i {g.pick(RANGES)}) ((x x)) {step})", "out")


def matrix_loop(g: Context) -> Node:
    def index(usual: str) -> str:
        if g.chance(0.6):
            return usual
        return g.pick((f"(- {usual} 1)", f"(+ {usual} 1)", "i", "j", "0", f"(- n {usual})"))

    def line(name: str, own: str, part: str) -> str:
        across = (index(own), part)
        return f"(at {name} {' '.join(across if g.chance(0.6) else reversed(across))})"

    def term() -> str:
        if g.chance(0.5):
            return f"(at {g.pick('xxy')} {index('i')} {index('j')})"
        part = g.pick(("(: 0 j)", "(: 0 i)", "(: 1 j)", "(: j n)", "(: (+ j 1) (+ n 1))", "_"))
        return _reduced(g, line("x", "i", part), line(g.pick("xy"), "j", part))

    step = f"(set x {index('i')} {index('j')} (+ j {term()} {term()}))"
    loop = f"(for (j {g.pick(INNER_RANGES)}) ((x x)) {step})"
    if g.chance(0.25):
        row, column = g.pick(("i", "0", "(- i 1)")), g.pick(("i", "0", "(+ i 1)"))
        crossed = f"(~(0 1)+ (at {g.pick('xxy')} _ {column}) (at x {row}))"
        loop = f"({g.pick(('min', '+'))} x {crossed})"
    arrays = " ".join(f"({name} {_data(g, '(+ n 2)', '(+ n 2)')})" for name in "xy")
    return _program(g, 12, arrays, f"(for (i {g.pick(RANGES)}) ((x x)) {loop})", "out")


def stencil_loop(g: Context) -> Node:
    cell = g.pick(((), (), ("3",)))

    def mix(reach: int) -> str:
        """The sum of some shifted interiors."""
        shifts = [g.pick(range(2 * reach + 1)) for _ in range(g.pick((1, 2, 3)))]
        terms = (f"(at {g.pick('aabbc')} (: {s} (- (+ n {s}) {2 * reach})))" for s in shifts)
        return f"(+ t {' '.join(terms)})"

    def statement(name: str) -> str:
        reach, other = g.pick((1, 1, 2)), g.pick("ab")
        border = f"(at {other} (: 0 {reach}))", f"(at {other} (: (- n {reach}) n))"
        ends = ("0", "1", "-1", "-2")
        forms = {
            f"(set {name} (: {reach} -{reach}) {mix(reach)})": 6,
            f"(append {border[0]} (append {mix(reach)} {border[1]}))": 2,
            f"(append [(head {other})] (append {mix(1)} [(tail {other})]))": 1,
            f"(set {name} {g.pick(ends)} (+ t (at {other} {g.pick(ends)})))": 2,
            f"(set {name} (: 1 -1) (+ (at {name} 1) {mix(1)}))" if not cell else other: 1,
            f"(- (* 3 {other}) {g.pick('abc')})": 1,
            f"(+ {name} (rotate {other} 1))": 0.3,
        }
        return f"({name} {g.weighted(forms)})"

    names = "ab" + "".join(g.pick("ab") for _ in range(g.pick((0, 0, 1))))
    step = f"(let ({' '.join(map(statement, names))}) {{a b}})"
    loop = f"(for (t 0 (+ 4 (mod seed 9))) ((a a) (b b)) {step})"
    arrays = " ".join(f"({name} {_data(g, 'n', *cell)})" for name in "abc")
    return _program(g, 200, arrays, loop, "(append (field out a) (field out b))")


SOURCES: dict[Source, float] = {vector_loop: 2, matrix_loop: 2, stencil_loop: 2}
RULES: dict[Rule, int] = {}
