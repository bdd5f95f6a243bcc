"""Threads, forks, signals, the cache on disk, Dask and IPython."""

import importlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import remora

PROGRAM = remora.compile("""
(define (total (v 1)) (sum (sqrt v)))
(define (spin (n Int)) (while (fn ((k 0)) (!= k 0)) (fn ((k 0)) (bit-or 1 (* 3 k))) n))
(define (centre (v 1) (k 0) (extra 1)) (append (* k (- v (/ (sum v) (length v)))) extra))
""")
LARGE = np.full(1_000_000, 4.0)


def run_python(script: str, **environment: str) -> str:
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, env=os.environ | environment, text=True, timeout=120)


def test_threads_may_call_at_once() -> None:
    with ThreadPoolExecutor(4) as pool:
        totals = list(pool.map(lambda n: PROGRAM.total(LARGE[n:]), range(16)))
    assert totals == [2 * (LARGE.size - n) for n in range(16)]


def test_a_forked_child_may_call_and_compile() -> None:
    PROGRAM.total(LARGE)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        calls = pool.map_async(PROGRAM.total, [LARGE, LARGE.astype(np.float32)])
        assert calls.get(timeout=60) == [2e6, 2e6]


def test_ctrl_c_stops_a_call_that_has_released_the_gil() -> None:
    PROGRAM.spin(0)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        PROGRAM.spin(1)
    signal.signal(signal.SIGINT, previous)
    assert PROGRAM.spin(0) == 0


def test_the_cache_serves_another_process_until_an_import_changes(tmp_path: Path) -> None:
    library, cache = tmp_path / "lib.remora", tmp_path / "cache"
    (tmp_path / "p.remora").write_text('(import "lib.remora") (define (f (x 0)) (* k x))')
    script = f"import remora as r; print(r.load('{tmp_path}/p.remora').f(5), *r.stats().values())"

    def result_and_compilations() -> list[str]:
        return run_python(script, REMORA_CACHE_DIR=str(cache)).split()

    library.write_text("(define k 2)")
    assert result_and_compilations() == ["10", "1"]
    assert result_and_compilations() == ["10", "0"]
    for entry in cache.glob("llvmcache-*"):
        entry.write_bytes(entry.read_bytes()[:-9])
    assert result_and_compilations() == ["10", "1"]
    library.write_text("(define k 3)")
    assert result_and_compilations() == ["15", "1"]


def test_a_dask_cluster_matches_one_process() -> None:
    da: Any = importlib.import_module("dask.array")
    distributed: Any = importlib.import_module("distributed")
    x = np.random.default_rng(1).random((10, 6, 8))
    k = np.arange(10.0)
    lazy = PROGRAM.centre(da.from_array(x, chunks=(4, 3, 2)), k, [1, 2])
    assert lazy.chunks == ((4, 4, 2), (3, 3), (10,))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster):
        np.testing.assert_array_equal(lazy.compute(), PROGRAM.centre(x, k, [1, 2]))


def test_cells_of_the_magic_build_on_each_other(tmp_path: Path) -> None:
    script = r"""
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
shell.run_cell("import remora")
shell.run_cell("%%remora\n(define (vec-sum (v 1)) (sum v))")
shell.run_cell("%%remora\n(vec-sum [1 2 3])")
shell.run_cell("print('got', _, vec_sum([4, 5]))")
"""
    assert "got 6 9" in run_python(script, IPYTHONDIR=str(tmp_path))


def test_results_have_the_same_bits_on_any_number_of_threads(tmp_path) -> None:
    (tmp_path / "p.remora").write_text("""
    (define (main (m 2))
      (let ((v (flatten m)))
        [(sum v) (tail (append [0.0] (iscan + v))) (sum (sum m))
         (sum (sum (~(0 0 2)reduce + 0 (~(1 2)* m (transpose m)))))
         (sum (scatter + (fill [9] 0.0) (mod (iota/w v) 9) v))]))
    """)
    np.save(tmp_path / "m.npy", np.random.default_rng(1).normal(size=(701, 523)))
    command = ["remora", "run", tmp_path / "p.remora", tmp_path / "m.npy"]
    assert len({subprocess.check_output([*command, f"--threads={n}"]) for n in (1, 2, 5)}) == 1
