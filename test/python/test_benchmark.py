"""The benchmark's programs against its NumPy versions, at small sizes."""

import importlib
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import remora

BENCH = Path(__file__).parents[2] / "utils" / "bench"


def load(name):
    """Imports a module of the benchmark, without the peers that only timing needs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(BENCH)
        patch.setitem(sys.modules, "numba", mock.Mock())
        return importlib.import_module(name)


def test_the_network_matches_numpy():
    network = load("network_kernels")
    inputs = network.make_inputs(np.random.default_rng(1), 64)
    assert len(inputs) > 500
    got = remora.compile(network.write(64)[0]).main(*inputs)
    np.testing.assert_allclose(got, network.compute(np, *inputs), atol=1e-3)


@pytest.mark.parametrize(
    ("suite", "name"),
    [(s, name) for s in ("science", "oneliners") for name in load(f"{s}_kernels").KERNELS],
)
def test_a_kernel_matches_numpy(suite, name):
    kernel = load(f"{suite}_kernels").KERNELS[name]
    inputs = kernel.inputs(np.random.default_rng(1), max(kernel.size // 100, 13))
    got = remora.load(BENCH / suite / f"{kernel.program or name}.remora").main(*inputs)
    assert load("harness").agrees(got, kernel.arrays(np, *inputs), mismatches=0)
