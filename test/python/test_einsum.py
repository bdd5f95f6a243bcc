"""Random einsums and broadcasts against NumPy.

REMORA_EVERY_CASE=1 also compiles the cases that are otherwise only interpreted.
"""

import os
import random
from typing import Any

import numpy as np
import pytest
import remora

STEP = {"interp": 1, "cpu": 1 if os.environ.get("REMORA_EVERY_CASE") else 16}
TARGETS = pytest.mark.parametrize("target", STEP)


def integers(rng: random.Random, shape: list[int]) -> Any:
    return np.random.default_rng(rng.getrandbits(32)).integers(-3, 4, shape)


def run(form: str, arrays: list[Any], target: str, rng: random.Random) -> Any:
    """`form` on `arrays`, whose sizes are constants in some runs and variables in others."""
    is_generic = rng.random() < 0.5
    names = [f"x{i}" for i in range(len(arrays))]
    types = ["all" if is_generic else f"[Int {' '.join(map(str, a.shape))}]" for a in arrays]
    parameters = " ".join(f"({name} {kind})" for name, kind in zip(names, types, strict=True))
    source = f"(define (main {parameters}) ({form} {' '.join(names)}))"
    return remora.compile(source, target=target).main(*arrays)


def check(got: Any, want: Any, case: str) -> None:
    assert np.shape(got) == np.shape(want), case
    assert np.array_equal(got, want), case


def narrowed(rng: random.Random, shape: list[int]) -> list[int]:
    """A shape that broadcasts to `shape`."""
    return [1 if rng.random() < 0.3 else n for n in shape[rng.randint(0, len(shape)) :]]


@TARGETS
def test_specs_agree_with_numpy(target: str) -> None:
    for seed in range(0, 1000, STEP[target]):
        rng = random.Random(seed)
        sizes = {label: rng.choice([0] + 5 * [1, 2, 3, 4] + 3 * [9]) for label in "abcdE"}
        batch = [rng.randint(1, 3) for _ in range(rng.randint(0, 2))]
        is_numpy, has_batch = rng.random() < 0.5, rng.random() < 0.4
        slots, arrays = [], []
        for _ in range(rng.randint(1, 4)):
            slot = rng.choices(list(sizes), k=rng.randint(0, 3))
            shape = [sizes[label] for label in slot]
            if has_batch and rng.random() < 0.7:
                at = rng.randint(0, len(slot))
                slot.insert(at, "...")
                shape[at:at] = narrowed(rng, batch) if is_numpy else batch
            slots.append(slot)
            arrays.append(integers(rng, shape))
        used = sorted({label for slot in slots for label in slot})
        result = [label for label in used if label == "..." or rng.random() < 0.5]
        rng.shuffle(result)

        theirs = ",".join(map("".join, slots)) + "->" + "".join(result)
        comma = rng.choice(["", ", "])
        ours = "; ".join(map(comma.join, slots)) + " => " + comma.join(result)
        spec = theirs if is_numpy else ours
        got = run(f'einsum "{spec}"', arrays, target, rng)
        check(got, np.einsum(theirs, *arrays), f"seed {seed}: {spec}")


def test_implicit_results_agree_with_numpy() -> None:
    for seed in range(100):
        rng = random.Random(seed)
        sizes = {"a": 2, "b": 3, "z": 4, "B": 5, "Z": 1, "...": 6}
        slots = [rng.choices("abzBZ", k=rng.randint(0, 3)) for _ in range(rng.randint(1, 3))]
        for slot in slots:
            if rng.random() < 0.3:
                slot.insert(rng.randint(0, len(slot)), "...")
        arrays = [integers(rng, [sizes[label] for label in slot]) for slot in slots]
        spec = ",".join(map("".join, slots))
        check(run(f'einsum "{spec}"', arrays, "interp", rng), np.einsum(spec, *arrays), spec)


@TARGETS
def test_broadcasts_agree_with_numpy(target: str) -> None:
    function = "(fn ((a 0) (b 0) (c 0)) (- (* a b) c))"
    for seed in range(0, 400, STEP[target]):
        rng = random.Random(seed)
        whole = [rng.choice([0, 1, 2, 2, 3, 3, 5, 17]) for _ in range(rng.randint(0, 4))]
        shapes = [narrowed(rng, whole) for _ in range(3)]
        if shapes[0] and rng.random() < 0.3:
            shapes[0][rng.randrange(len(shapes[0]))] = 4
        a, b, c = arrays = [integers(rng, shape) for shape in shapes]
        try:
            want = a * b - c
        except ValueError:
            with pytest.raises(remora.RemoraError, match="shapes of broadcast do not agree"):
                run(f"broadcast {function}", arrays, target, rng)
        else:
            check(run(f"broadcast {function}", arrays, target, rng), want, f"seed {seed}")


def window(rng: random.Random, o: str, k: str, sizes: dict[str, int]) -> tuple[str, Any]:
    """An axis, and the matrix of ones that takes its index to the indices of `o` and `k`."""
    stride, dilation, is_padded = rng.randint(1, 3), rng.randint(1, 2), rng.random() < 0.5
    reach = dilation * (sizes[k] - 1) + 1
    length = stride * sizes[o] if is_padded else stride * (sizes[o] - 1) + reach
    places = np.add.outer(stride * np.arange(sizes[o]), dilation * np.arange(sizes[k]))
    chosen = np.equal.outer(np.arange(length), places - (reach // 2 if is_padded else 0))
    return f"{stride}*{o}{'=' if is_padded else '<'}+{dilation}*{k}", chosen.astype(np.int64)


@TARGETS
def test_convolutions_and_their_transposes_agree_with_numpy(target: str) -> None:
    for seed in range(0, 200, STEP[target]):
        rng = random.Random(seed)
        sizes = {label: rng.choice([1, 2, 3, 4, 10]) for label in "yxf"}
        sizes |= {"i": rng.randint(1, 4), "j": rng.randint(1, 4), "c": rng.choice([1, 3, 17])}
        (rows, down), (columns, across) = window(rng, "y", "i", sizes), window(rng, "x", "j", sizes)
        image = integers(rng, [len(down), len(across), sizes["c"]])
        kernel = integers(rng, [sizes[label] for label in "ijcf"])
        want = np.einsum("hwc,hyi,wxj,ijcf->yxf", image, down, across, kernel, optimize=True)
        spec = f"{rows}, {columns}, c; i, j, c, f => y, x, f"
        check(run(f'einsum "{spec}"', [image, kernel], target, rng), want, f"seed {seed}: {spec}")

        back = np.einsum("yxf,hyi,wxj,ijcf->hwc", want, down, across, kernel, optimize=True)
        spec = f"y, x, f; i, j, c, f => {rows}, {columns}, c"
        check(run(f'einsum "{spec}"', [want, kernel], target, rng), back, f"seed {seed}: {spec}")


def test_a_packed_convolution_of_floats() -> None:
    rng = random.Random(0)
    image, kernel = (integers(rng, s).astype(np.float32) for s in ([2, 9, 11, 20], [3, 2, 20, 70]))
    program = remora.compile("""
        (define (main (x 4) (w 4)) (einsum "b, y=+i, x=+j, c; i, j, c, f => b, y, x, f" x w))
    """)
    padded = np.pad(image, [(0, 0), (1, 1), (1, 0), (0, 0)])
    want = sum(padded[:, i : i + 9, j : j + 11] @ kernel[i, j] for i, j in np.ndindex(3, 2))
    check(program.main(image, kernel), want, "convolution")


@pytest.mark.parametrize(
    "spec", ["aqk,kad->qad", "qak,kd->aqd", "aqbk,bkd->qbad", "aqbk,bkad->qad", "qa,kd,k->aqd"]
)
@pytest.mark.parametrize("empty", ["", "a", "k"])
def test_packed_contractions_in_any_layout(spec: str, empty: str) -> None:
    rng = random.Random(spec + empty)
    sizes = {"a": 3, "b": 2, "q": 13, "k": 19, "d": 70} | dict.fromkeys(empty, 0)
    slots = spec.split("->")[0].split(",")
    arrays = [integers(rng, [sizes[label] for label in slot]) for slot in slots]
    check(run(f'einsum "{spec}"', arrays, "cpu", rng), np.einsum(spec, *arrays), spec)


def test_a_hole_takes_the_size_of_each_call() -> None:
    program = remora.compile("""
        (define (main (x 1)) (einsum "oi;i=>o" (fill [2 _] 1) x))
    """)
    assert program.main(np.arange(3)).tolist() == [3, 3]
    assert program.main(np.arange(5)).tolist() == [10, 10]
