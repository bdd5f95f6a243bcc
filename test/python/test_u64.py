"""U64 against NumPy, on values with and without the top bit."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import remora

SOURCE = """
(define (sorted (v 1)) (sort v))
(define (order (v 1)) (grade v))
(define (least (v 1)) (reduce min v))
(define (quotient (a 0) (b 0)) (div a b))
(define (remainder (a 0) (b 0)) (mod a b))
(define (rounded (a 0)) (float a))
(define (widened (x 0)) (u64 x))
"""
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in ("cpu", "interp")}


def draw(count: int, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    shifts = rng.choice(np.array([0, 0, 1, 12, 33, 60], np.uint64), count)
    return rng.integers(0, 2**64, count, np.uint64) >> shifts


@pytest.mark.parametrize("target", PROGRAMS)
@pytest.mark.parametrize("count", [20, 128, 3000, 40000])
def test_order(target: str, count: int) -> None:
    program, keys = PROGRAMS[target], draw(count, 1)
    np.testing.assert_array_equal(program.sorted(keys), np.sort(keys), strict=True)
    np.testing.assert_array_equal(program.order(keys), np.argsort(keys, kind="stable"))
    assert program.least(keys) == keys.min()


@pytest.mark.parametrize("target", PROGRAMS)
def test_arithmetic(target: str) -> None:
    program, a, b = PROGRAMS[target], draw(1000, 2), draw(1000, 3) | 1
    np.testing.assert_array_equal(program.quotient(a, b), a // b, strict=True)
    np.testing.assert_array_equal(program.remainder(a, b), a % b, strict=True)
    np.testing.assert_array_equal(program.rounded(a), a.astype(float), strict=True)


def test_python_integers_keep_every_bit() -> None:
    program, large = PROGRAMS["cpu"], [1, 2**63 + 1, 2**64 - 1]
    assert program.quotient(large, np.uint64(1)).tolist() == large
    assert program.widened(large).tolist() == large
    with pytest.raises(remora.RemoraError, match="does not fit in U64"):
        program.widened(2**64)


def test_a_negative_python_number_does_not_adapt() -> None:
    with pytest.raises(remora.RemoraError, match="-1 does not fit in U64"):
        PROGRAMS["cpu"].quotient(draw(3, 4), -1)


@pytest.mark.parametrize("dtype", ["<u8", ">u8"])
def test_npy_round_trip(tmp_path: Path, dtype: str) -> None:
    array = draw(12, 5).reshape(3, 4)
    np.save(tmp_path / "in.npy", array.astype(dtype))
    program = "(define (main (x all)) (shr x 1))"
    command = ["remora", "run", "-e", program, "in.npy", "-o", "out.npy"]
    subprocess.run(command, cwd=tmp_path, check=True)
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), array >> 1, strict=True)
