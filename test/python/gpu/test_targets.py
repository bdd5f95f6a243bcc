"""The benchmark's programs on the GPU back ends, through the stand-in drivers."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[3]
BUILD = Path(os.environ.get("REMORA_BUILD_DIR", ROOT / "build"))
needs_cuda = pytest.mark.skipif(
    not shutil.which("ptxas") or not (BUILD / "lib/ptx-sim").exists(), reason="needs CUDA"
)
needs_hip = pytest.mark.skipif(
    not (BUILD / "lib/hip-stand-in").exists(), reason="needs HIP's headers"
)
RNG = np.random.default_rng(1)


def f32(*shape):
    return RNG.uniform(0.5, 1.5, shape).astype(np.float32)


def f64(*shape):
    return RNG.uniform(0.5, 1.4, shape)


INPUTS = {
    "core/chain": (f32(1001), f32(1001)),
    "core/black_scholes": (f32(333), f32(333), f32(333)),
    "core/dot": (f32(40003), f32(40003)),
    "core/column_variance": (f32(301, 67),),
    "core/softmax": (f32(9, 1031),),
    "core/matmul": (f32(70, 37), f32(37, 131)),
    "core/min_plus": (f32(67, 67),),
    "core/nbody": (f32(300, 3), f32(300)),
    "core/stencil": (f32(9), f32(1001)),
    "core/life": (RNG.integers(0, 2, (33, 47), np.uint8), np.array(5)),
    "core/nearest": (f32(101, 5), f32(37, 5)),
    "core/mandelbrot": (
        np.linspace(-2, 1, 25, dtype=np.float32),
        np.linspace(-1, 1, 5, dtype=np.float32),
    ),
    "core/filter_scan": (RNG.integers(-100, 100, 9001),),
    "fields/haversine": (f64(7), f64(7), f64(35), f64(35)),
    "fields/heat": (f64(13, 35), np.array(3)),
    "fields/layer_norm": (f32(5, 77), f32(77), f32(77)),
    "fields/attention": (f32(2, 37, 40), f32(2, 37, 40), f32(2, 37, 40)),
    "fields/convolve": (f32(19, 41), f32(5, 5)),
    "fields/histogram": (RNG.normal(size=1001),),
    "fields/drawdown": (RNG.normal(size=(11, 75)),),
    "fields/pendulum": (f32(101), np.array(20)),
    "fields/horner": (f64(23), f64(101)),
    "fields/hamming": (
        RNG.integers(0, 4, (9, 51), np.uint8),
        RNG.integers(0, 4, (35, 51), np.uint8),
    ),
    "fields/quantiles": (f32(1001),),
}


def source(name):
    return ROOT / f"utils/bench/{name}.remora"


def remora(*words, check=True, **variables):
    drivers = f"{BUILD}/lib/ptx-sim:{BUILD}/lib/hip-stand-in"
    environment = os.environ | {"LD_LIBRARY_PATH": drivers} | variables
    result = subprocess.run(
        [BUILD / "bin/remora", *words], env=environment, capture_output=True, text=True
    )
    assert not check or (result.returncode, result.stderr) == (0, "")
    return result


@pytest.fixture
def save(tmp_path):
    def run(arrays):
        for position, array in enumerate(arrays):
            np.save(tmp_path / f"{position}.npy", array)
        return [tmp_path / f"{position}.npy" for position in range(len(arrays))]

    return run


@pytest.fixture
def compare(tmp_path, save):
    """Checks CUDA against the CPU, and gives the simulator's counters."""

    def run(program, arrays):
        files, out, counts = save(arrays), tmp_path / "out.npy", tmp_path / "counters"
        remora("run", *program, *files, "-o", out)
        want = np.load(out)
        remora("run", "--target=cuda", *program, *files, "-o", out, PTX_SIM_COUNTERS=str(counts))
        np.testing.assert_allclose(np.load(out), want, rtol=2e-4, atol=1e-4)
        counters = json.loads(counts.read_text())
        assert counters["live_allocations"] == 0
        return counters

    return run


@pytest.fixture
def hip_launches(tmp_path, save):
    """Runs a program on the HIP stand-in, and gives its log of launches."""

    def run(program, arrays, **variables):
        log, files = tmp_path / "launches", [*save(arrays), "-o", tmp_path / "out.npy"]
        remora("run", "--target=hip", *program, *files, HIP_STAND_IN_LOG=str(log), **variables)
        return log.read_text()

    return run


@needs_cuda
@pytest.mark.parametrize("name", INPUTS)
def test_kernel_runs_on_the_device_and_assembles(name, compare, save, tmp_path):
    assert compare([source(name)], INPUTS[name])["launches"] > 0
    assert (
        "on the host"
        not in remora("explain", "--target=cuda", source(name), *save(INPUTS[name])).stdout
    )
    remora("build", "--emit=ptx", source(name), "-o", tmp_path / "kernels.ptx")
    for arch in ("sm_80", "sm_90"):
        command = ["ptxas", "-v", f"-arch={arch}", tmp_path / "kernels.ptx", "-o", os.devnull]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        assert set(re.findall(r"(\d+) bytes spill", report)) <= {"0"}


@needs_hip
@pytest.mark.parametrize("arch", ["gfx90a", "gfx1100"])
@pytest.mark.parametrize("name", INPUTS)
def test_kernel_links_and_launches_on_hip(name, arch, hip_launches):
    assert hip_launches([source(name)], INPUTS[name], HIP_STAND_IN_ARCH=arch)


def apply_every_scalar_function(dtype):
    """A program that does so, and its arguments."""
    is_float = np.issubdtype(dtype, np.floating)
    unary = "neg abs signum add1 sub1 square int i32 u8 float f32"
    binary = "+ - * / div mod expt min max = != < <= > >="
    if is_float:
        unary += " sqrt exp log sin cos tan tanh erf floor ceiling round"
        binary += " atan2"
    else:
        unary += " bit-not bit-count"
        binary += " bit-and bit-or bit-xor shl shr"
    calls = [f"({f} a)" for f in unary.split()] + [f"({f} a b)" for f in binary.split()]
    results = " ".join(f"(float {call})" for call in calls)
    a, b = np.linspace(-20, 20, 161), np.arange(161) % 5 + 1
    arrays = [(a if is_float else a.astype(int)).astype(dtype), b.astype(dtype)]
    return ["-e", f"(define (main (a 0) (b 0)) [{results}])"], arrays


NUMBERS = [np.uint8, np.int32, np.int64, np.float32, np.float64]


@needs_cuda
@pytest.mark.parametrize("dtype", NUMBERS)
def test_every_scalar_function_runs_on_cuda(dtype, compare):
    assert compare(*apply_every_scalar_function(dtype))["launches"] > 0


@needs_hip
@pytest.mark.parametrize("dtype", NUMBERS)
def test_every_scalar_function_links_on_hip(dtype, hip_launches):
    assert hip_launches(*apply_every_scalar_function(dtype))


@needs_cuda
@pytest.mark.parametrize("name", ["core/chain", "core/dot", "core/softmax", "core/column_variance"])
def test_loads_are_coalesced(name, compare):
    shapes = {"core/softmax": [(16, 1024)], "core/column_variance": [(600, 256)]}.get(
        name, [(1 << 16,)] * 2
    )
    counters = compare([source(name)], [f32(*shape) for shape in shapes])
    assert counters["bytes_used"] >= 0.9 * 32 * counters["sectors_loaded"]
    assert counters["launches"] == 1 or name in ("core/dot", "core/column_variance")


@needs_cuda
def test_matmul_reuses_its_tiles(compare):
    assert (
        compare([source("core/matmul")], (f32(256, 256), f32(256, 256)))["elements_loaded"]
        <= 2 * 256**3 / 32
    )


@needs_cuda
def test_life_keeps_its_board_on_the_device(compare):
    counters = compare([source("core/life")], INPUTS["core/life"])
    assert (counters["copies_in"], counters["copies_out"], counters["launches"]) == (1, 1, 5)


@needs_cuda
@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (70001, 5)])
def test_empty_and_tall_frames(shape, compare):
    compare(["-e", "(define (main (v 1)) (* v (sum v)))"], [f32(*shape)])


@needs_cuda
def test_error_in_a_kernel_is_located(save):
    program = "(define (main (v [Int $n]))\n  (index v v))"
    result = remora(
        "run", "--target=cuda", "-e", program, *save([np.append(np.arange(99), 100)]), check=False
    )
    assert result.returncode == 1
    assert ":2:3: error: index 100 is out of range for an axis of length 100" in result.stderr


@needs_cuda
@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"PTX_SIM_DEVICES": "0"}, "no NVIDIA GPU can be used"),
        ({"PTX_SIM_MEMORY": "100"}, "out of GPU memory"),
    ],
)
def test_unusable_device(variables, message):
    result = remora("run", "--target=cuda", "-e", "(iota/s [1000])", check=False, **variables)
    assert result.returncode == 1
    assert message in result.stderr.splitlines()[0]


@needs_cuda
def test_explain_names_what_stays_on_the_host():
    program = "(define (f (n Int) : Int) (if (< n 1) 0 (+ 1 (f (- n 1))))) (f (iota/s [100]))"
    assert (
        "on the host, because it calls a recursive"
        in remora("explain", "--target=cuda", "-e", program).stdout
    )
