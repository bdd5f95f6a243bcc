"""Times two filters on a stream from Python, against the same functions on a finite array.

The stream goes first, so that the peak memory is its own.
"""

from __future__ import annotations

import argparse
import importlib
import itertools
import resource
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

PROGRAM = """
(define (moving-average (s 1)) (/ (~(1)sum (windows 8 s)) 8))
(define (running-sum (s 1)) (iscan + s))
"""
CHUNK, FINITE = 250_000, 100_000_000


def seconds_on_stream(function: Callable[..., Any], samples: int) -> float:
    # A few chunks stand for a producer, so that making the samples is not timed.
    chunks = np.random.default_rng(1).random((8, CHUNK))
    start = time.perf_counter()
    results = function(itertools.islice(itertools.cycle(chunks), samples // CHUNK))
    if sum(map(len, results)) < samples - 7:
        raise SystemExit("results are missing")
    return time.perf_counter() - start


def seconds_on_array(function: Callable[..., Any]) -> float:
    array = np.random.default_rng(1).random(FINITE)
    head = array[: 4 * CHUNK]
    if not np.allclose(np.concatenate(list(function(iter(np.split(head, 4))))), function(head)):
        raise SystemExit("the results on a stream differ from those on an array")
    times = []
    for _ in range(5):
        start = time.perf_counter()
        function(array)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10**9, help=f"a multiple of {10 * CHUNK}")
    samples = parser.parse_args().samples
    program = importlib.import_module("remora").compile(PROGRAM)
    streamed = {}
    for name in program:
        peaks = []
        for count in (samples // 10, samples):
            seconds = seconds_on_stream(program[name], count)
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
        streamed[name] = (1e9 * seconds / samples, peaks)

    print(
        "| streams | stream (ns a sample) | array (ns a sample) | speed, stream to array ", end=""
    )
    print("| peak MiB at a tenth | peak MiB at the end |\n| --- |" + " ---: |" * 5)
    for name, (each, peaks) in streamed.items():
        finite = 1e9 * seconds_on_array(program[name]) / FINITE
        figures = (
            f"{each:.2f} | {finite:.2f} | {finite / each:.2f} | {peaks[0]:.0f} | {peaks[1]:.0f}"
        )
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
