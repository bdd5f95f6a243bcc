import importlib
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import remora


def test_the_benchmark_network_matches_numpy(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "utils" / "bench")
    monkeypatch.setitem(sys.modules, "numba", mock.Mock())
    network = importlib.import_module("network_kernels")
    inputs = network.make_inputs(np.random.default_rng(1), 64)
    assert len(inputs) > 500
    got = remora.compile(network.write(64)[0]).main(*inputs)
    np.testing.assert_allclose(got, network.compute(np, *inputs), atol=1e-3)
