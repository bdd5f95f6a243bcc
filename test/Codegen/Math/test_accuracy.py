"""The scalar functions against mpmath, on each target. REMORA_MATH_SAMPLES asks for more inputs."""

import functools
import os
import platform
import shutil
import subprocess
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.special

BUILD = Path(os.environ.get("REMORA_BUILD_DIR", Path(__file__).parents[3] / "build"))
SAMPLES = int(os.environ.get("REMORA_MATH_SAMPLES", "400"))
mpmath.mp.prec = 160


def exact_erfc(x):
    return mpmath.erfc(max(min(x, 40), -40))


def exact_fma(x, y):
    return mpmath.fadd(x * y, -1, exact=True)


# The exact function, one that is right at special values, and the range where it varies most.
UNARY = {
    "asin": (mpmath.asin, np.arcsin, (-1, 1)),
    "acos": (mpmath.acos, np.arccos, (-1, 1)),
    "atan": (mpmath.atan, np.arctan, (-4, 4)),
    "sinh": (mpmath.sinh, np.sinh, (-4, 4)),
    "cosh": (mpmath.cosh, np.cosh, (-4, 4)),
    "asinh": (mpmath.asinh, np.arcsinh, (-4, 4)),
    "acosh": (mpmath.acosh, np.arccosh, (1, 4)),
    "atanh": (mpmath.atanh, np.arctanh, (-1, 1)),
    "exp2": (lambda x: 2 ** max(x, -2000), np.exp2, (-160, 130)),
    "expm1": (lambda x: mpmath.expm1(max(x, -2000)), np.expm1, (-2, 2)),
    "log2": (lambda x: mpmath.log(x, 2), np.log2, (0, 4)),
    "log10": (mpmath.log10, np.log10, (0, 4)),
    "log1p": (mpmath.log1p, np.log1p, (-1, 2)),
    "cbrt": (lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)), np.cbrt, (-9, 9)),
    "erfc": (exact_erfc, scipy.special.erfc, (-2, 28)),
    "lgamma": (lambda x: mpmath.loggamma(x).real, None, (-20, 20)),
}
BINARY = {
    "(hypot x y)": (mpmath.hypot, np.hypot),
    "(copysign x y)": (None, np.copysign),
    "(fma x y -1)": (exact_fma, lambda x, y: x * y - 1),
}
CALLS = [f"({name} (index xs {row}))" for row, name in enumerate(UNARY)] + list(BINARY)


def special_values(dtype):
    limits = np.finfo(dtype)
    overflows = np.log(float(limits.max)) + np.array([-0.01, 0.01, 0.69, 0.7])
    values = [0, 0.5, 1, 2, 3, 12, 64, limits.smallest_subnormal, limits.tiny, limits.max, np.inf]
    values = np.array([*values, *overflows, np.nan], dtype)
    return np.concatenate([values, -values])


def near_zeros_of_lgamma(dtype):
    """The floats next to 1, 2, and the first 24 negative zeros, and some further away."""
    zeros = [1.0, 2.0]
    for whole in range(-2, -14, -1):
        for pole in (whole, whole - 1):
            near, far = mpmath.mpf(pole), mpmath.mpf(whole - 0.5)
            for _ in range(60):
                middle = (near + far) / 2
                near, far = (middle, far) if abs(mpmath.gamma(middle)) > 1 else (near, middle)
            zeros.append(float(far))
    centres = np.array(zeros, dtype)[:, None]
    steps = np.array([-1000, -3, -2, -1, 0, 1, 2, 3, 1000], dtype)
    return (centres + steps * np.spacing(centres) / 2).ravel()


def draw(rng, dtype, low, high):
    """From the range, from every binade, and from close to 0 and 1."""
    limits, count = np.finfo(dtype), SAMPLES // 8
    signs = rng.choice([-1, 1], count)
    binades = 2 ** rng.uniform(limits.minexp - limits.nmant, limits.maxexp - 0.01, count)
    small = 2 ** rng.uniform(-limits.nmant, 0, count)
    large = 2 ** rng.uniform(0, 10.1, count)
    parts = [binades, small, 1 + rng.permutation(signs) * small, large]
    return np.concatenate([rng.uniform(low, high, 4 * count), *(signs * np.array(parts))]).astype(
        dtype
    )


def evaluate(exact, rough, *arguments):
    """mpmath has no signed zero, and goes on into the complexes, so `rough` decides those cases."""
    estimate = float(rough(*arguments))
    is_special = not np.isfinite([*arguments, estimate]).all() or 0 in arguments
    return estimate if is_special or not exact else exact(*map(mpmath.mpf, arguments))


def rough_lgamma(x):
    """Unlike SciPy's, it is infinite only where C's is."""
    if 0 < abs(x) < 1:
        return 1.0
    return np.inf if np.isinf(x) else scipy.special.gammaln(x)


@functools.cache
def make_cases(dtype):
    rng = np.random.default_rng(1)
    specials, zeros = special_values(dtype), near_zeros_of_lgamma(dtype)
    rows = [[specials, draw(rng, dtype, *span)] for _, _, span in UNARY.values()]
    rows[list(UNARY).index("lgamma")].append(zeros)
    x, y = draw(rng, dtype, 0.5, 2), draw(rng, dtype, 0.5, 2)
    x = np.concatenate([x, np.repeat(specials, len(specials))])
    y = np.concatenate([y, np.tile(specials, len(specials))])
    rows = [np.concatenate(row) for row in rows]
    with np.errstate(all="ignore"):
        wanted = [
            [evaluate(exact, rough or rough_lgamma, value) for value in row.astype(float)]
            for row, (exact, rough, _) in zip(rows, UNARY.values(), strict=True)
        ]
        pairs = np.stack([x, y], 1).astype(float)
        wanted += [[evaluate(*functions, *pair) for pair in pairs] for functions in BINARY.values()]
    return (np.array([np.resize(row, len(x)) for row in rows]), x, y), wanted


def measure_ulps(got, want):
    limits = np.finfo(got.dtype)
    with np.errstate(all="ignore"):
        rounded = got.dtype.type(float(want))
    if np.isnan(rounded) or np.isnan(got):
        return 0 if np.isnan(rounded) and np.isnan(got) else np.inf
    if np.signbit(rounded) != np.signbit(got):
        return np.inf
    if want == 0 or np.isinf(rounded) or np.isinf(got):
        return 0 if got == rounded else np.inf
    exponent = max(mpmath.frexp(want)[1] - 1, limits.minexp)
    return float(mpmath.ldexp(abs(mpmath.mpf(float(got)) - want), int(limits.nmant - exponent)))


def remora(*words, **variables):
    result = subprocess.run(
        ["remora", *map(str, words)], env=os.environ | variables, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def write_program(folder, dtype):
    atom = "F32" if dtype == np.float32 else "Float"
    typed = f"(xs [{atom} {len(UNARY)} $n]) (x [{atom} $n]) (y [{atom} $n])"
    path = folder / "math.remora"
    path.write_text(f"(define (main {typed}) [{' '.join(CALLS)}])")
    return path


def run_on(target, folder, inputs):
    program, output = write_program(folder, inputs[0].dtype), folder / "output.npy"
    paths = [folder / f"{position}.npy" for position in range(len(inputs))]
    for path, array in zip(paths, inputs, strict=True):
        np.save(path, array)
    if target == "x86-64":
        if platform.machine() != "x86_64":
            pytest.skip("needs x86-64")
        remora("build", "--cpu=x86-64", program, "-o", folder / "math")
        subprocess.run([folder / "math", *paths, "-o", output], check=True)
    elif target == "cuda":
        if not shutil.which("ptxas") or not (BUILD / "lib/ptx-sim").exists():
            pytest.skip("needs CUDA")
        simulator = str(BUILD / "lib/ptx-sim")
        remora("run", "--target=cuda", program, *paths, "-o", output, LD_LIBRARY_PATH=simulator)
    else:
        remora("run", f"--target={target}", program, *paths, "-o", output)
    return np.load(output)


# The processor x86-64 has no fused multiply-add.
@pytest.mark.parametrize(
    ("target", "dtype"),
    [*product(["interp", "cpu", "cuda"], [np.float32, np.float64]), ("x86-64", np.float64)],
)
def test_each_function_is_within_four_ulps(target, dtype, tmp_path):
    inputs, wanted = make_cases(dtype)
    results, faults = run_on(target, tmp_path, inputs), []
    for row, (name, want) in enumerate(zip([*UNARY, *BINARY], wanted, strict=True)):
        errors = [measure_ulps(*pair) for pair in zip(results[row], want, strict=False)]
        worst = np.argmax(errors)
        at = inputs[0][row, worst] if name in UNARY else (inputs[1][worst], inputs[2][worst])
        print(f"{name}: {errors[worst]:.2f} ulp at {at!r}")
        if errors[worst] > (4 if name in UNARY or "hypot" in name else 0.5):
            faults.append((name, at, results[row, worst], errors[worst]))
    assert faults == []


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_each_function_is_vectorised(dtype, tmp_path):
    nests = remora("explain", write_program(tmp_path, dtype)).partition("Loop nests:\n")[2]
    assert nests.strip()
    assert [nest for nest in nests.strip().splitlines() if "in vectors of" not in nest] == []


@pytest.mark.skipif(not (BUILD / "lib/hip-stand-in").exists(), reason="needs HIP's headers")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_each_function_links_for_amd(dtype, tmp_path):
    program, output = write_program(tmp_path, dtype), tmp_path / "math.hsaco"
    assert "host" not in remora("explain", "--target=hip", program).partition("Loop nests:")[2]
    remora("build", "--target=hip", "--emit=hsaco", program, "-o", output)
    assert output.read_bytes().startswith(b"\x7fELF")
