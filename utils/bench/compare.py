"""Times each kernel in Remora and in its peers, in one run, on the same inputs and all cores.

Every result is checked against NumPy's before it is timed.
Example: utils/bench/run core --plot speed.png
"""

from __future__ import annotations

import argparse
import importlib
import importlib.metadata
import statistics
from pathlib import Path

import bounds
import numpy as np
from harness import Kernel, agrees, peers, remora_call, seconds

SUITES = sorted(
    path.name.removesuffix("_kernels.py") for path in Path(__file__).parent.glob("*_kernels.py")
)
CONTENDERS = ("numpy", "scipy", "jax", "numba", "remora")


def measure(suite: str, name: str, kernel: Kernel, options: argparse.Namespace) -> dict[str, float]:
    args = kernel.inputs(np.random.default_rng(1), round(kernel.size * options.scale))
    calls = peers(kernel, args)
    want = calls["numpy"]()
    if options.only == "remora":
        calls.clear()
    if options.only != "peers":
        program = Path(__file__).parent / suite / f"{kernel.program or name}.remora"
        source = kernel.source(args) if kernel.source else program
        calls["remora"] = remora_call(source, args, options.target)
    for who, call in calls.items():
        got = want if who == "numpy" else call()
        if not agrees(kernel.summary(got), kernel.summary(want), kernel.mismatches):
            raise SystemExit(f"{name}: the result from {who} differs from NumPy's")
    times = {who: seconds(call) for who, call in calls.items()}
    return times | {"bound": bounds.bound(args, want, kernel.operations(*args))}


def run_suite(suite: str, options: argparse.Namespace) -> dict[str, float]:
    """Prints a Markdown table, and returns each kernel's speed-up over its fastest peer."""
    kernels: dict[str, Kernel] = importlib.import_module(f"{suite}_kernels").KERNELS
    names = [name for name in kernels if {suite, name} & set(options.names or SUITES)]
    has_scipy = any(kernel.scipy for kernel in kernels.values())
    columns = [who for who in CONTENDERS if has_scipy or who != "scipy"]
    if names:
        print(
            f"\n| {suite} | "
            + " | ".join(f"{who} (ms)" for who in columns)
            + " | speed-up | of bound |"
        )
        print("| --- |" + " ---: |" * (len(columns) + 2))
    speedups = {}
    for name in names:
        times = measure(suite, name, kernels[name], options)
        cells = [f"{1e3 * times[who]:.2f}" if who in times else "" for who in columns]
        least = times.pop("bound")
        ours = times.pop("remora", None)
        if ours and times:
            speedups[name] = min(times.values()) / ours
        cells += [
            f"{speedups[name]:.2f}" if speedups else "",
            f"{least / ours:.0%}" if ours else "",
        ]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    if speedups:
        values = speedups.values()
        print(f"\ngeometric mean {statistics.geometric_mean(values):.2f}, lowest {min(values):.2f}")
    return speedups


def plot(speedups: dict[str, dict[str, float]], path: Path) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    figure, axes = pyplot.subplots(
        figsize=(7, 1 + 0.22 * sum(map(len, speedups.values()))), layout="constrained"
    )
    for suite, ratios in speedups.items():
        if ratios:
            axes.barh(list(ratios), [ratio - 1 for ratio in ratios.values()], left=1, label=suite)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.margins(y=0.01)
    axes.set_xlabel("Remora's speed-up over the fastest of NumPy, SciPy, JAX and Numba")
    axes.legend()
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", help=f"kernels, or the suites {', '.join(SUITES)}; all by default"
    )
    parser.add_argument("--only", choices=["peers", "remora"], help="time one side only")
    parser.add_argument(
        "--scale", type=float, default=1, help="multiply each kernel's size by this"
    )
    parser.add_argument("--target", default="cpu")
    parser.add_argument("--plot", type=Path, help="draw the speed-ups in this image file")
    options = parser.parse_args()
    known = {
        name
        for suite in SUITES
        for name in (suite, *importlib.import_module(f"{suite}_kernels").KERNELS)
    }
    if unknown := sorted(set(options.names) - known):
        parser.error(f"there is no kernel or suite named {unknown[0]}")

    installed = {
        package.name.lower(): package.version for package in importlib.metadata.distributions()
    }
    print(", ".join(f"{who} {installed[who]}" for who in CONTENDERS if who in installed))
    print(
        f"memory {bounds.bandwidth(1 << 29) / 1e9:.1f} GB/s, peak {bounds.peak() / 1e9:.0f} GFLOP/s"
    )
    speedups = {suite: run_suite(suite, options) for suite in SUITES}
    if every := [ratio for ratios in speedups.values() for ratio in ratios.values()]:
        print(f"\nall {len(every)} kernels: geometric mean {statistics.geometric_mean(every):.2f}")
    if options.plot:
        plot(speedups, options.plot)


if __name__ == "__main__":
    main()
