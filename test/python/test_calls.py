"""Arguments, results and errors."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import remora

PROGRAM = remora.compile("""
(define (vec-mean (v 1)) (/ (sum v) (length v)))
(define (same (x all)) x)
(define (scale (x 0) (k 0)) (* x k))
(define (dot (a [Float $n]) (b [Float $n])) (sum (* a b)))
(define (positives (v 1)) (filter (> v 0) v))
(define (bounds (v 1)) {(lo (reduce min v)) (hi (reduce max v))})
(define (at (v 1) (i 0)) (index v i))
(define (backwards (v 1)) (reverse v))
(define primes [2 3 5])
""")
BASE = np.arange(30.0).reshape(5, 6)


def unaligned(array: Any) -> Any:
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def test_a_function_lifts_over_leading_axes() -> None:
    x = np.random.default_rng(1).random((3, 5, 4))
    np.testing.assert_allclose(PROGRAM.vec_mean(x), x.mean(axis=-1))
    assert PROGRAM["vec-mean"] is PROGRAM.vec_mean


@pytest.mark.parametrize(
    "array",
    [
        BASE,
        BASE.T,
        BASE[::-1, ::-2],
        np.broadcast_to(BASE[0], (4, 6)),
        unaligned(BASE),
        BASE.astype(">f8"),
        BASE[:0],
    ],
    ids=["dense", "transposed", "reversed", "broadcast", "unaligned", "swapped", "empty"],
)
def test_any_layout_gives_a_fresh_writable_result(array: Any) -> None:
    result = PROGRAM.same(array)
    np.testing.assert_array_equal(result, array)
    assert result.flags.writeable
    assert not np.shares_memory(result, array)


@pytest.mark.parametrize("dtype", ["int64", "int32", "uint8", "float64", "float32", "bool", "U1"])
def test_each_atom_type_keeps_its_dtype(dtype: str) -> None:
    array = np.eye(5, dtype=int).astype(dtype)
    np.testing.assert_array_equal(PROGRAM.same(array), array, strict=True)


def test_python_numbers_adapt_and_numpy_scalars_do_not() -> None:
    singles = np.ones(2, np.float32)
    assert PROGRAM.scale(singles, 0.5).dtype == np.float32
    assert PROGRAM.scale(singles, [2, 3]).tolist() == [2, 3]
    assert PROGRAM.scale(2, 3) == 6
    with pytest.raises(remora.RemoraError, match="F32"):
        PROGRAM.scale(singles, np.float64(0.5))
    with pytest.raises(remora.RemoraError, match="300 does not fit in U8"):
        PROGRAM.scale(np.ones(2, np.uint8), 300)


def test_a_dlpack_object_is_an_argument() -> None:
    class Foreign:
        __dlpack__ = BASE.__dlpack__
        __dlpack_device__ = BASE.__dlpack_device__

    np.testing.assert_array_equal(PROGRAM.same(Foreign()), BASE)


def test_boxes_records_strings_and_values() -> None:
    rows = np.array([[1, -2, 3], [-4, 5, -6]])
    assert PROGRAM.positives(rows[0]).tolist() == [1, 3]
    assert [row.tolist() for row in PROGRAM.positives(rows)] == [[1, 3], [5]]
    assert {k: v.tolist() for k, v in PROGRAM.bounds(rows).items()} == {
        "lo": [-2, -6],
        "hi": [3, 5],
    }
    assert PROGRAM.backwards("né") == "én"
    assert PROGRAM.primes.tolist() == [2, 3, 5]
    assert remora.eval("(+ [1 2] 3)").tolist() == [4, 5]


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("dot", (np.ones(5), np.ones(7)), r"<string>:5:\d+: error: .*\[7\].*\[5\]"),
        ("at", (np.ones(5), 9), r"<string>:8:\d+: error: .*9"),
        ("bounds", (np.ones(0),), r"<string>:7:\d+: error: "),
        ("same", (np.ones(2, "m8[s]"),), "argument 1 has the dtype timedelta64"),
        ("same", ([[1], [2, 3]],), "argument 1 is not an array"),
        ("same", (None,), "NoneType"),
        ("same", (2**70,), "does not fit"),
        ("same", (1, 2), "argument"),
    ],
)
def test_a_bad_call_raises(name: str, arguments: tuple[object, ...], message: str) -> None:
    with pytest.raises(remora.RemoraError, match=message):
        PROGRAM[name](*arguments)


def test_a_bad_program_raises_when_compiled() -> None:
    with pytest.raises(remora.RemoraError, match=r"<string>:1:1: error: .*\[2\].*\[3\]"):
        remora.compile("(+ [1 2] [1 2 3])")
    with pytest.raises(AttributeError, match="did you mean vec_mean"):
        _ = PROGRAM.vec_maen


def test_many_sizes_share_few_compilations() -> None:
    total = remora.compile("(define (total (v 1)) (sum v))").total
    before = remora.stats()["compilations"]
    for n in range(100):
        assert total(np.ones(n)) == n
        assert total(np.ones((2, n))).tolist() == [n, n]
    assert 0 < remora.stats()["compilations"] - before <= 10


@pytest.mark.parametrize("target", ["cpu", "interp"])
def test_a_loaded_function_pickles(tmp_path: Path, target: str) -> None:
    (tmp_path / "lib.remora").write_text("(define (twice (x 0)) (* 2 x))")
    (tmp_path / "p.remora").write_text(
        '(import "lib.remora") (define (f (x 0)) (twice x))', "utf-16"
    )
    function = remora.load(tmp_path / "p.remora", target=target).f
    assert pickle.loads(pickle.dumps(function))(21) == 42
