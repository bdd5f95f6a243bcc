"""Sizes that are arguments, and parts of arrays against NumPy's."""

import itertools

import numpy as np
import pytest
import remora

SOURCE = """
(define (ramp $n (step 0)) (* step (range 0 $n)))
(define (zeros (n 0)) (fill [n] 0.0))
(define (tail-of (v [Float $n]) $n) (at v (: 1 _)))
(define (pairs (v 1)) (+ (at v (: 0 _ 2)) (at v (: 1 _ 2))))
(define (strided (v 1) $k) (sum (at (drop $k v) (: _ _ 4))))
(define (fronts (v 1) $k) (sum (take (div (length v) 2) (drop $k v))))
(define (paired $n (v 1)) (+ (pairs v) (iota/s [(div $n 2)])))
(define (block (m 2) (lo Int) (hi Int)) (at m (: lo hi) (: 1 _ 3)))
(define (cleared (m 2) (lo Int) (hi Int)) (set m (: lo hi 2) (: _ -1) 0))
"""
TARGETS = ["cpu", "interp"]
PROGRAMS = {target: remora.compile(SOURCE, target=target) for target in TARGETS}


@pytest.mark.parametrize("target", TARGETS)
def test_a_size_parameter_takes_an_int(target):
    program = PROGRAMS[target]
    for n in (0, 1, 37):
        np.testing.assert_array_equal(program.ramp(n, 0.5), 0.5 * np.arange(n), strict=True)
    assert program.ramp(step=np.array([1, 2]), n=np.int64(2)).tolist() == [[0, 1], [0, 2]]
    assert program.tail_of(np.ones(3), 3).shape == (2,)
    assert program.zeros(3).shape == (3,)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    ("size", "message"),
    [(-1, "negative extent -1"), (2.0, "must be one Int"), (np.array([2]), "must be one Int")],
)
def test_a_bad_size_raises(target, size, message):
    with pytest.raises(remora.RemoraError, match=message):
        PROGRAMS[target].ramp(size, 1)


def test_a_size_argument_meets_a_quotient():
    program, v = PROGRAMS["cpu"], np.arange(20)
    assert program.strided(v, 7) == v[7::4].sum()
    assert program.fronts(v, 3) == v[3:13].sum()
    assert [program.paired(n, v[:4]).tolist() for n in (4, 5)] == [[1, 6], [1, 6]]
    with pytest.raises(remora.RemoraError, match=r"\[2\].*\[1\]"):
        program.paired(2, v[:4])


def test_sizes_that_only_the_call_makes_equal():
    assert PROGRAMS["cpu"].pairs(np.arange(40)).tolist() == list(range(1, 80, 4))
    with pytest.raises(remora.RemoraError, match="do not agree"):
        PROGRAMS["cpu"].pairs(np.arange(41))


@pytest.mark.parametrize("target", TARGETS)
def test_slices_are_numpys_within_the_axis(target):
    program, matrix = PROGRAMS[target], np.arange(5.0 * 11).reshape(5, 11)
    for lo, hi in itertools.product(range(-1, 7), repeat=2):
        if not 0 <= lo <= hi <= 5:
            for function in (program.block, program.cleared):
                with pytest.raises(remora.RemoraError, match=r"out of range|negative extent"):
                    function(matrix, lo, hi)
            continue
        np.testing.assert_array_equal(program.block(matrix, lo, hi), matrix[lo:hi, 1::3])
        expected = matrix.copy()
        expected[lo:hi:2, :-1] = 0
        np.testing.assert_array_equal(program.cleared(matrix, lo, hi), expected)
