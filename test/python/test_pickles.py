"""What pickles and Dask keys hold."""

import pickle
import shutil

import dask
import dask.array as da
import numpy as np
import pytest
import remora
from dask.base import tokenize


def write_program(folder, k):
    """`f` multiplies by `k`, which is two imports away, by two paths."""
    (folder / "lib").mkdir(parents=True, exist_ok=True)
    (folder / "lib" / "k.remora").write_text(f"(define k {k})")
    (folder / "lib" / "outer.remora").write_text('(import "../lib/k.remora")')
    main = folder / "main.remora"
    main.write_text(
        '(import "lib/outer.remora") (import "lib/k.remora") (define (f (x 0)) (* k x))'
    )
    return main


def test_an_edited_import_is_another_function(tmp_path):
    lazy = []
    for k in (2, 3):
        f = remora.load(write_program(tmp_path, k)).f
        lazy.append(f(da.arange(3, chunks=2)))
        assert pickle.loads(pickle.dumps(f))(1) == k
    assert [list(x) for x in dask.compute(*lazy)] == [[0, 2, 4], [0, 3, 6]]


def test_the_same_text_has_the_same_keys(tmp_path):
    first, second = (remora.load(write_program(tmp_path, 2)).f for _ in range(2))
    assert tokenize(first) == tokenize(second) == tokenize(pickle.loads(pickle.dumps(first)))
    assert first(da.ones(3)).name == second(da.ones(3)).name


def test_a_program_and_its_pickle_need_no_files(tmp_path):
    program = remora.load(write_program(tmp_path / "p", 5), target="interp")
    shutil.rmtree(tmp_path / "p")
    assert program.f(1) == 5
    assert pickle.loads(pickle.dumps(program)).f(1) == 5


def test_imports_outlast_a_change_of_folder(tmp_path, monkeypatch):
    text = write_program(tmp_path / "here", 2).read_text()
    write_program(tmp_path / "there", 3)
    monkeypatch.chdir(tmp_path / "here")
    f = remora.compile(text, target="interp").f
    monkeypatch.chdir(tmp_path / "there")
    assert f(1) == pickle.loads(pickle.dumps(f))(1) == 2


# What version 0.1.0 wrote, with protocols 0 and 4.
OLD_PICKLES = [
    b"cremora._program\n_restore_function\np0\n(ccopy_reg\n_reconstructor\np1\n(cremora._p"
    b'rogram\nSource\np2\nc__builtin__\ntuple\np3\n(V<string>\np4\nV(import "k.remora") (d'
    b"efine (f (x 0)) (* k x))\np5\nVinterp\np6\ntp7\ntp8\nRp9\nVf\np10\ntp11\nRp12\n.",
    b"\x80\x04\x95\x87\x00\x00\x00\x00\x00\x00\x00\x8c\x0fremora._program\x94\x8c\x11_rest"
    b"ore_function\x94\x93\x94h\x00\x8c\x06Source\x94\x93\x94\x8c\x08<string>\x94\x8c.(imp"
    b'ort "k.remora") (define (f (x 0)) (* k x))\x94\x8c\x06interp\x94\x87\x94\x81\x94\x8c'
    b"\x01f\x94\x86\x94R\x94.",
]


@pytest.mark.parametrize("old", OLD_PICKLES, ids=["0", "4"])
def test_a_pickle_without_its_imports_reads_them(old, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k in (2, 3):
        (tmp_path / "k.remora").write_text(f"(define k {k})")
        assert pickle.loads(old)(1) == k


def test_strict_floats_are_kept(tmp_path):
    source = "(define (f (a 0) (b 0) (c 0)) (+ (* a b) c))"
    (tmp_path / "p.remora").write_text(source)
    a, b = np.random.default_rng(0).normal(size=(2, 1000))
    strict = remora.compile(source, strict_floats=True).f
    loaded = remora.load(tmp_path / "p.remora", strict_floats=True).f
    # Fusing would leave the rounding error of the product.
    for f in (strict, loaded, pickle.loads(pickle.dumps(strict))):
        assert not f(a, b, -(a * b)).any()
    lazy = [f(da.from_array(a), b, -(a * b)) for f in (remora.compile(source).f, strict)]
    assert lazy[0].name != lazy[1].name
    assert not dask.compute(*lazy)[1].any()
    assert remora.eval(f"{source} (f 0.1 10.0 -1.0)", strict_floats=True) == 0
