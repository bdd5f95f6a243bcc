"""Rules for `einsum`: labels, row variables, windows, concatenations and other operators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from context import Context, Rule, Source
from model import COMPLEXES, FLOATS, INT, INTEGERS, NUMBERS, Base, Dim, Shape, Type, has_known_rank
from syntax import Node, fixed, holes, typed
from values import adapted, exact, in_memory

# A reduction and a product, which any spec may have.
INTEGER_OPERATORS = ("min +", "max min", "min max", "max *", "* +", "bit-xor bit-and")
FLOAT_OPERATORS = ("+ *", "min +", "max +", "max min")
BOOL_OPERATORS = ("or and", "and or")
OWN_PRODUCTS = (
    "(fn ((a 0) (b 0)) (abs (- a b)))",
    "~(0 0)-",
    "-",
    "(fn ((a Int) (b Int)) (- a b))",
)
OWN_REDUCTION = "(fn ((a 0) (b 0)) (+ (+ a b) 1))"


def _operators(g: Context, atom: Base) -> str:
    if atom is Base.BOOL:
        return g.pick(BOOL_OPERATORS)
    if atom in COMPLEXES or g.chance(0.6):
        return ""
    return g.pick(FLOAT_OPERATORS if atom in FLOATS else INTEGER_OPERATORS)


def _einsum(g: Context, result: Type, operators: str, spec: str, shapes: Sequence[Shape]) -> Node:
    types = [Type(result.atom, shape) for shape in shapes]
    operands = [exact(g.deeper(at > 0), type_) for at, type_ in enumerate(types)]
    if all(map(has_known_rank, shapes)) and g.chance(0.3):
        operands = list(map(in_memory, operands))
    if result.atom in FLOATS and len(shapes) > 1 and operators in ("", "+ *") and g.chance(0.2):
        operands[-1] = fixed("(mod % 5)", g.shallow().make(types[-1].of(Base.INT)))
    words = ["einsum", operators, f'"{spec}"', holes(len(operands))]
    return typed(result, f"({' '.join(filter(None, words))})", *operands)


def _sizes(g: Context, labels: str, nonzero: bool = False) -> dict[str, Dim]:
    sizes: dict[str, Dim] = {}
    for label in labels:
        left = g.within(tuple(sizes.values()))
        sizes[label] = left.nonzero_dim() if nonzero else left.dim()
    return sizes


def _slots(g: Context, labels: str, count: int) -> tuple[list[list[str]], list[str]]:
    """The labels of each operand, and the distinct ones of the result."""
    slots = [
        g.random.sample(labels, g.random.randint(1, min(3, len(labels)))) for _ in range(count)
    ]
    used = sorted({label for slot in slots for label in slot})
    return slots, g.random.sample(used, g.random.randint(0, min(3, len(used))))


def contraction(g: Context) -> Node:
    """Labels, with perhaps a diagonal, a fixed index, a row variable or a frame."""
    atom = g.base((*NUMBERS, Base.BOOL))
    sizes = _sizes(g, "ijkl"[: g.pick((1, 2, 3, 3, 4))])
    slots, result = _slots(g, "".join(sizes), g.pick((1, 2, 2, 2, 3, 3, 4)))
    spare = g.within(tuple(sizes.values()))
    axes: dict[str, Shape] = {label: (size,) for label, size in sizes.items()}
    axes |= {"_": (spare.dim(),), "...": spare.frame()}
    some = g.pick(slots)
    variation = g.pick(("", "", "diagonal", "fixed", "unnamed", "row", "row", "frame"))
    if variation == "diagonal" and spare.room >= sizes[some[0]].limit:
        doubled = result if some[0] in result and g.chance(0.5) else some
        doubled.append(some[0])
    elif variation == "fixed":
        axes["1"] = (Dim(2),)
        g.pick((some, result)).insert(0, "1")
    elif variation == "unnamed":
        some.append("_")
    elif variation == "row":
        for slot in (*slots, result):
            if slot is some or g.chance(0.7):
                slot.insert(g.random.randint(0, len(slot)), "...")
    frame = spare.shape((1, 1, 2)) if variation == "frame" else ()
    frames = g.frames(frame, len(slots))

    def shape(slot: list[str]) -> Shape:
        return tuple(letter for label in slot for letter in axes[label])

    is_numpy = variation in ("", "diagonal") and g.chance(0.4)
    between, arrow = (",", "->") if is_numpy else (";", "=>")
    spec = between.join(map("".join, slots)) + arrow + "".join(result)
    shapes = [own + shape(slot) for own, slot in zip(frames, slots, strict=True)]
    return _einsum(g, Type(atom, frame + shape(result)), _operators(g, atom), spec, shapes)


def own_operators(g: Context) -> Node:
    """A product or a reduction that is not a primitive with an identity."""
    sizes = _sizes(g, "ijk", nonzero=True)
    slots, result = _slots(g, "ijk", 2)
    reduction, product = g.pick(
        (("+", g.pick(OWN_PRODUCTS)), (OWN_REDUCTION, "*"), (OWN_REDUCTION, g.pick(OWN_PRODUCTS)))
    )
    if reduction == "+" and result and g.chance(0.6):
        result.append(result[0] if g.affords(sizes[result[0]].limit ** 3) else "0")
    sizes["0"] = Dim(1)
    spec = ";".join(map("".join, slots)) + "=>" + "".join(result)
    *shapes, shape = (tuple(sizes[label] for label in slot) for slot in (*slots, result))
    atom = Base.INT if "Int" in product else g.base(INTEGERS)
    return _einsum(g, Type(atom, shape), f"{reduction} {product}", spec, shapes)


def batched_product(g: Context) -> Node:
    """NumPy's notation, whose ellipses broadcast."""
    sizes = _sizes(g, "bijk")
    batch = (sizes["b"], Dim(g.pick((1, 2))))
    other = g.pick(((), batch, batch[1:], (batch[0], Dim(1)), (Dim(1), batch[1])))
    left, right = g.random.sample((batch, other), 2)
    shapes = [(*left, sizes["i"], sizes["j"]), (*right, sizes["j"], sizes["k"])]
    result = Type(g.base(NUMBERS), (*batch, sizes["i"], sizes["k"]))
    return _einsum(g, result, "", "...ij,...jk->...ik", shapes)


def convolution(g: Context) -> Node:
    """A strided or sliding axis, in an operand or in the result."""
    atom = g.base(NUMBERS)
    stride, dilation, width = g.pick((1, 1, 2, 3)), g.pick((1, 1, 2)), g.pick((1, 2, 3, 3, 9))
    count = g.repeated(stride * width).nonzero_dim()
    rest = g.repeated(stride * width * count.limit).shape((0, 0, 1))
    channel = "c," * len(rest)
    kind = g.pick(("<+", "=+", "+"))
    if kind == "+":
        offset = g.random.randrange(2 * stride)
        axis, extent = f"{stride}*o+{offset}", (count + offset // stride) * stride
    else:
        reach = dilation * (width - 1) + 1
        axis = f"{stride}*o{kind}{dilation}*k"
        extent = count * stride + (reach - stride if kind == "<+" else 0)
    ends = [(axis, extent), ("o", count)]
    (taken, before), (given, after) = ends if g.chance(0.7) else reversed(ends)
    kernel: list[Shape] = [] if kind == "+" else [(Dim(width),)]
    spec = f"{channel}{taken}{'; k' * len(kernel)} => {channel}{given}"
    shapes = [(*rest, before), *kernel]
    return _einsum(g, Type(atom, (*rest, after)), _operators(g, atom), spec, shapes)


def guarded_window(g: Context) -> Node:
    """The count of windows is a difference, which only the guard keeps from being negative."""
    name = g.name("x")
    total = f'(sum (einsum "o<+k; k => o" {name} [1 2 3]))'
    # A length that the checker knew would be refused, guard or no guard.
    hidden = f"(let (({name} %)) (filter (> {name} 0) {name}))"
    template = f"(unbox ({name} {hidden}) (if (< (length {name}) 2) 0 {total}))"
    return typed(INT, template, g.make(INT.shaped(g.dim())))


def named_weights(g: Context) -> Node:
    """A top-level value whose hole is settled by its use."""
    length, name = Dim(g.pick((1, 2, 5))), g.name("w")
    weights = Node(
        None, f"(define {name} (fill [2 _] 3))", (), name, f"(define {name} (fill [2 {length}] 3))"
    )
    vector = g.make(INT.shaped(length))
    return typed(INT.shaped(Dim(2)), '(einsum "oi;i=>o" % %)', weights, vector)


def concatenation(g: Context) -> Node:
    sizes = _sizes(g.repeated(4), "ac")
    sizes["b"], sizes["d"] = g.within((sizes["c"],)).dim(), Dim(g.pick((1, 2)))
    spec = g.pick(
        (
            "a; b => a^b",
            "c,a; c,b => c,a^b",
            "a,c; b,d => a^b,c^d",
            "a^b; a => b",
            "a^b; a; b =>",
            "a^b,c; b => c,a",
        )
    )
    *shapes, shape = (
        tuple(
            sum((sizes[label] for label in axis.split("^")), Dim(0))
            for axis in slot.replace(",", " ").split()
        )
        for slot in spec.replace("=>", ";").split(";")
    )
    return _einsum(g, Type(g.base(NUMBERS), shape), "", spec, shapes)


def permutation(g: Context, want: Type) -> Node | None:
    """Only moves atoms, so they may have any type."""
    if not want.shape or not has_known_rank(want.shape):
        return None
    order = g.random.sample(range(len(want.shape)), len(want.shape))
    labels = "abcdefghijklmnop"[: len(order)]
    source = replace(want, shape=tuple(want.shape[axis] for axis in order))
    spec = "".join(labels[axis] for axis in order) + "=>" + labels
    return typed(want, f'(einsum "{spec}" %)', g.make(source))


SOURCES: dict[Source, float] = {
    contraction: 4,
    own_operators: 1,
    batched_product: 1,
    convolution: 3,
    guarded_window: 1,
    named_weights: 1,
    concatenation: 1,
}
RULES: dict[Rule, int] = {adapted(source): 1 for source in SOURCES} | {permutation: 2}
