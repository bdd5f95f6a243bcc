import re
from pathlib import Path

import numpy as np
import pytest
import remora
import scipy.linalg
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

DOCS = Path(__file__).parents[2] / "docs"


def read_phrases():
    page = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    for row in re.findall(r"^\| `.*", page.partition("## Phrase book")[2], flags=re.M):
        python, translation = (re.findall("`(.*?)`", cell) for cell in row.split(" | "))
        yield from zip(python, translation, strict=True)


@pytest.mark.parametrize(("python", "translation"), list(read_phrases()))
def test_phrase(python, translation):
    rng = np.random.default_rng(0)
    v, w, *m = rng.normal(size=(7, 5))
    x, y = rng.normal(size=(2, 5, 2, 3))
    names = dict(v=v, w=w, m=np.array(m), x=x, y=y, k=3, i=np.array([4, 0, 2, 4, 1]), z=w + 1j * v)
    parameters = "(v 1) (w 1) (m 2) (x all) (y all) (k 0) (i 1) (z 1)"
    got = remora.compile(f"(define (f {parameters}) {translation})", target="interp").f(**names)

    scope = names | {"np": np, "sliding_window_view": sliding_window_view}
    if updated := re.match(r"(\w)\[.*\] \+?= |np\.add\.at\((\w)", python):
        exec(python, scope)
        python = updated[1] or updated[2]
    assert_allclose(got, np.asarray(eval(python, scope)), strict=True)


def load(name):
    return remora.load(DOCS / "examples" / f"{name}.remora")


def test_lu():
    example, rng = load("lu"), np.random.default_rng(0)
    a, b = rng.normal(size=(9, 9)), rng.normal(size=(2, 9))
    factors = example.factor(a)
    lu, order = factors["lu"], factors["order"]
    assert_allclose(lu, scipy.linalg.lu_factor(a)[0])
    assert_allclose(
        example.backward(lu, example.forward(lu, b[:, order])), np.linalg.solve(a, b.T).T
    )


def test_edit_distance():
    a, b = "polymorphism", "isomorphic"
    steps = np.arange(len(b) + 1)
    rows = [steps]
    for letter in a:
        above = rows[-1]
        best = np.minimum(above[1:] + 1, above[:-1] + (np.array(list(b)) != letter))
        rows.append(np.minimum.accumulate(np.append(above[0] + 1, best) - steps) + steps)
    assert_array_equal(load("edit-distance").distances(a, b), rows)


def test_spectrum():
    example = load("spectrum")
    signal, window = example.signal, scipy.signal.get_window("hann", 500)
    got = example.spectrum(signal)
    assert_allclose(got["frequency"], np.fft.rfftfreq(500, 1 / 1000)[:-1])
    assert_allclose(got["amplitude"], 2 * abs(np.fft.rfft(signal * window))[:-1] / window.sum())
    assert_array_equal(example.tones["frequency"], [50, 120])
