"""The PTX simulator, on kernels that nvcc compiled."""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
SIMULATOR = Path(os.environ.get("REMORA_BUILD_DIR", HERE.parents[2] / "build")) / "lib/ptx-sim"

pytestmark = pytest.mark.skipif(
    not shutil.which("nvcc") or not SIMULATOR.exists(), reason="needs the CUDA toolkit"
)


@pytest.fixture(scope="module")
def ptx(tmp_path_factory):
    path = tmp_path_factory.mktemp("ptx") / "kernels.ptx"
    subprocess.run(
        ["nvcc", "-ptx", "-arch=sm_80", HERE / "simulator_kernels.cu", "-o", path], check=True
    )
    return path


@pytest.fixture
def launch(ptx, tmp_path):
    def run(name, data, *grid, source=ptx):
        np.save(tmp_path / "data.npy", data)
        environment = {
            **os.environ,
            "LD_LIBRARY_PATH": str(SIMULATOR),
            "PTX_SIM_COUNTERS": str(tmp_path / "counters"),
        }
        command = [
            sys.executable,
            HERE / "launch_kernel.py",
            source,
            name,
            tmp_path / "data.npy",
            *map(str, grid),
        ]
        result = subprocess.run(command, env=environment, capture_output=True, text=True)
        if result.returncode:
            raise RuntimeError(result.stderr)
        return np.load(tmp_path / "data.npy"), json.loads((tmp_path / "counters").read_text())

    return run


def test_grid_stride_loop_is_counted(launch):
    data = np.arange(1000, dtype=np.float32)
    result, counters = launch("scale", data, 3, 64)
    np.testing.assert_array_equal(result, 2 * data + 1)
    assert (counters["launches"], counters["copies_in"], counters["bytes_out"]) == (1, 2, 4000)
    assert (counters["elements_loaded"], counters["sectors_loaded"], counters["bytes_used"]) == (
        1000,
        125,
        4000,
    )


def test_strided_loads_waste_sectors(launch):
    _, counters = launch("strided", np.ones(512, np.float32), 1, 64)
    assert (counters["sectors_loaded"], counters["bytes_used"]) == (64, 256)


def test_shuffles_barriers_and_atomics(launch):
    assert launch("sum", np.arange(1000, dtype=np.float32), 8, 128)[0][0] == 499500
    data = np.arange(300, dtype=np.int32) ** 2
    np.testing.assert_array_equal(
        launch("histogram", data, 5, 64)[0][:8], np.bincount(data % 8, minlength=8)
    )


def test_threads_meet_again_after_loops_of_different_lengths(launch):
    def steps(n):
        return 0 if n == 1 else 1 + steps(3 * n + 1 if n % 2 else n // 2)

    counts = np.array([steps(n) for n in range(1, 33)])
    np.testing.assert_array_equal(
        launch("collatz", np.arange(1, 33), 1, 32)[0], counts + 1000 * (counts > 20).sum()
    )


def test_libdevice(launch):
    x = np.geomspace(1e-3, 1e12, 64)
    want = np.sin(x) + np.log(x) + x**0.3 + np.arctan2(x, 2) + [math.erf(item) for item in x]
    np.testing.assert_allclose(launch("mathDouble", x, 1, 64)[0], want, rtol=1e-13)
    x = x.astype(np.float32)
    want = np.cos(x) + np.log(x) + np.exp(-x) + np.tanh(x) + np.fmod(x, 3)
    np.testing.assert_allclose(launch("mathFloat", x, 1, 64)[0], want, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "grid", "message"),
    [
        ("outOfBounds", (1, 64), "out-of-bounds access to global memory"),
        ("sharedOutOfBounds", (1, 64), "out-of-bounds access to shared memory"),
        ("misaligned", (1, 1), "misaligned access"),
        ("race", (1, 64), "shared-memory race"),
        ("divergentBarrier", (1, 64), "divergent barrier"),
        ("scale", (0, 64), "extent is out of range"),
        ("scale", (1, 1025), "extent is out of range"),
        ("scale", (1, 64, 65536), "extent is out of range"),
    ],
)
def test_faults(launch, name, grid, message):
    with pytest.raises(RuntimeError, match=message):
        launch(name, np.ones(64, np.float32), *grid)


def test_unknown_instruction(launch, ptx, tmp_path):
    changed = tmp_path / "changed.ptx"
    changed.write_text(ptx.read_text().replace("fma.rn.f32", "fma.rq.f32"))
    with pytest.raises(RuntimeError, match=r"unknown instruction fma\.rq\.f32"):
        launch("scale", np.ones(64, np.float32), 1, 64, source=changed)
