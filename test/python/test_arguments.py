"""Masks, keywords, records and large integers among the arguments."""

import collections
import inspect

import dask.array as da
import numpy as np
import pytest
import remora

SOURCE = """
(define (total (v 1)) (sum v))
(define (same (x all)) x)
(define (scale (x 0) (k 0)) (* x k))
(define (ratio (x 0) (k 0)) (/ x k))
(define (last-digit (n 0)) (mod n 10))
(define (halve (x Float)) (/ x 2))
(define (cost (r {(price Float) (qty Int)})) (* (field r price) (field r qty)))
(define (span (r {(id Int) (ends {(lo F32) (hi F32)})}))
  (- (field (field r ends) hi) (field (field r ends) lo)))
(define (odd-names (step-size 0) (lambda 0) (ok? 0) (step_size 0) (2nd 0) (µ 0) (self 0))
  [step-size lambda ok? step_size 2nd µ self])
(define (join (front [&t $m]) (back [&t $n])) (append front back))
(define times scale)
(define by-rows ~(1 1)+)
(define plus +)
"""
PROGRAM = remora.compile(SOURCE, target="interp")
MASKED = np.ma.masked_equal([1.0, -9999.0, 2.0], -9999.0)


class Variable:
    """Reads as a masked array, as a variable of a netCDF file does."""

    def __array__(self, dtype=None, copy=None):
        return MASKED


@pytest.mark.parametrize(
    "make",
    [
        lambda: MASKED,
        lambda: [MASKED],
        lambda: [(np.ones(3), MASKED)],
        lambda: [1.0, np.ma.masked],
        lambda: collections.deque([MASKED]),
        lambda: Variable(),
        lambda: [Variable()],
        lambda: {"a": MASKED},
        lambda: {"a": {"b": [MASKED]}},
        lambda: [da.from_array(MASKED)],
        lambda: iter([[MASKED]]),
        lambda: iter([da.from_array(MASKED)]),
    ],
)
def test_a_mask_is_never_dropped(make):
    with pytest.raises(remora.RemoraError, match=r"argument 1 .* mask would be lost"):
        PROGRAM.same(make())


def test_a_mask_in_any_block_or_chunk_is_refused():
    mixed = da.concatenate([da.ones(3), da.ones(3).map_blocks(lambda _: MASKED, meta=np.ones(0))])
    for lazy in (PROGRAM.total(da.from_array(MASKED)), PROGRAM.total(mixed), PROGRAM.same(mixed)):
        with pytest.raises(remora.RemoraError, match="mask would be lost"):
            lazy.compute()
    with pytest.raises(remora.RemoraError, match="mask would be lost"):
        list(PROGRAM.scale(iter([[1.0, 2.0], [3.0, np.ma.masked]]), 2))


def test_a_mask_of_no_items_inside_an_argument_is_harmless():
    whole = np.ma.masked_equal([1.0, 2.0], -9999.0)
    assert PROGRAM.total([whole]).tolist() == [3]
    assert PROGRAM.total(da.from_array(whole)).compute() == 3


def test_keywords_and_signature():
    assert PROGRAM.scale(np.ones(2), k=3.0).tolist() == [3, 3]
    assert PROGRAM.ratio(k=4, x=[2]).tolist() == [0.5]
    assert PROGRAM.ratio(k=4, x=da.ones(2)).compute().tolist() == [0.25, 0.25]
    assert PROGRAM.join(back="c", front="ab") == "abc"
    assert str(inspect.signature(PROGRAM.scale)) == "(x, k)"
    assert str(inspect.signature(PROGRAM.times)) == "(x, k)"
    assert str(inspect.signature(PROGRAM.by_rows)) == "(x1, x2, /)"
    assert str(inspect.signature(PROGRAM.plus)) == "(*arguments)"


def test_names_that_python_cannot_spell():
    f = PROGRAM.odd_names
    assert str(inspect.signature(f)) == "(step_size_, lambda_, ok_, step_size, _2nd, μ, self)"
    by_python_name = f(self=6, µ=5, _2nd=4, step_size=3, ok_=2, lambda_=1, step_size_=0)
    by_own_name = f(**{"ok?": 2, "step-size": 0, "lambda": 1, "2nd": 4}, step_size=3, µ=5, self=6)
    assert by_python_name.tolist() == by_own_name.tolist() == list(range(7))


def test_keywords_in_the_reference_syntax():
    source = "(def (fun (less (a Int) (b Int)) (- a b)))"
    assert remora.compile(source, target="interp").less(b=1, a=3) == 2


@pytest.mark.parametrize("error", [remora.RemoraError, TypeError])
@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((1,), {"j": 2}, r"scale\(x, k\), no parameter is named 'j'"),
        ((1,), {"x": 2}, "multiple values for argument 'x'"),
        ((), {"k": 2}, "missing .* 'x'"),
    ],
)
def test_wrong_keywords(error, arguments, keywords, message):
    with pytest.raises(error, match=message):
        PROGRAM.scale(*arguments, **keywords)


@pytest.mark.parametrize("target", ["cpu", "interp"])
def test_fields_in_any_order(target):
    program = remora.compile(SOURCE, target=target)
    assert program.cost({"qty": 2, "price": 1.5}) == 3
    assert program.span({"id": 7, "ends": {"hi": [4, 9], "lo": 1}}).tolist() == [3, 8]


def test_wrong_fields_are_named():
    with pytest.raises(remora.RemoraError, match="no field prize; did you mean price"):
        PROGRAM.cost({"qty": 2, "prize": 1.5})
    with pytest.raises(remora.RemoraError, match="the field price is missing"):
        PROGRAM.cost({"qty": 2})


@pytest.mark.parametrize("target", ["cpu", "interp"])
def test_a_large_int_beside_floats(target):
    program = remora.compile(SOURCE, target=target)
    assert program.scale(np.ones(1), 10**20).tolist() == [1e20]
    assert program.scale(np.ones(1), 3).tolist() == [3]
    singles = program.scale(np.ones(1, np.float32), -(10**30))
    np.testing.assert_array_equal(singles, np.float32([-1e30]), strict=True)


def test_large_ints_anywhere_that_floats_are_needed():
    assert PROGRAM.halve(2**63) == 2.0**62
    assert PROGRAM.ratio(10**20, 4) == 2.5e19
    assert PROGRAM.scale(0.5, [1, 2**63]).tolist() == [0.5, 2.0**62]
    assert PROGRAM.same([0.5, 10**20]).tolist() == [0.5, 1e20]
    assert PROGRAM.cost({"price": 10**20, "qty": 2}) == 2e20
    assert PROGRAM.scale(da.ones(1), 10**20).compute().tolist() == [1e20]
    chunks = PROGRAM.scale(iter([[1.0], [10**20]]), 10**20)
    assert np.concatenate(list(chunks)).tolist() == [1e20, 1e40]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("last-digit", (10**20 + 1,)),
        ("last-digit", ([-1, 2**63],)),
        ("scale", (np.ones(1, int), 10**20)),
        ("scale", (np.ones(1, np.float32), 10**40)),
        ("scale", (np.ones(1), 10**400)),
        ("cost", ({"price": 1.0, "qty": 10**20},)),
        ("last-digit", (iter([[10**20]]),)),
    ],
)
def test_a_large_int_is_not_rounded_where_it_stays_an_integer(name, arguments):
    with pytest.raises(remora.RemoraError, match="does not fit"):
        PROGRAM[name](*arguments)


def test_a_refused_field_is_named():
    with pytest.raises(remora.RemoraError, match=r"1 \(field qty\) has shape \[3\], .*price"):
        PROGRAM.cost({"price": [1.5, 2], "qty": [1, 2, 3]})
    with pytest.raises(remora.RemoraError, match=r"argument 1 \(field name\) has the dtype <U3"):
        PROGRAM.cost({"price": [1.5], "name": np.array(["nut"])})
