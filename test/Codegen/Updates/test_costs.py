"""What updates and tail calls allocate, as REMORA_COUNT_MEMORY counts it, at two sizes."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "Inputs"
SIMULATOR = Path(os.environ["REMORA_BUILD_DIR"]) / "lib/ptx-sim"
TARGETS = ["cpu", *(["cuda"] if (SIMULATOR / "libcuda.so.1").exists() else [])]


def run(*command, **variables):
    variables |= {"REMORA_COUNT_MEMORY": "1", "LD_LIBRARY_PATH": str(SIMULATOR)}
    result = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert result.returncode == 0, result.stderr
    return result


class Cases:
    """The cases of a file as one program, which takes the number of a case and a size."""

    def __init__(self, file, argument):
        self.text = (INPUTS / file).read_text()
        self.names = re.findall(r"^\(define \((case-\S+)", self.text, flags=re.M)
        self.argument = argument
        self.products = {}

    def prepare(self, folder, size):
        self.source = folder / "cases.remora"
        arms = "".join(f"((= k {k}) ({name} x))" for k, name in enumerate(self.names))
        self.source.write_text(
            f"{self.text}(define (main (k Int) (n Int))"
            f" (let ((x {self.argument})) (cond {arms} (else 0))))"
        )
        every = str(list(range(len(self.names)))).replace(",", "")
        printed = run("remora", "run", "--target=interp", self.source, every, str(size)).stdout
        self.answers = dict(zip(self.names, printed.strip("[]\n").split(), strict=True))
        return self

    def measure(self, target, name, size):
        """The answer, the bytes allocated or sent to or from a device, and the most in use."""
        if target not in self.products:
            self.products[target] = self.source.with_name(target)
            run("remora", "build", f"--target={target}", self.source, "-o", self.products[target])
        counters = self.source.with_name("counters")
        counters.unlink(missing_ok=True)
        result = run(
            self.products[target],
            str(self.names.index(name)),
            str(size),
            PTX_SIM_COUNTERS=str(counters),
        )
        total, peak = map(int, re.findall(r"(\d+) bytes", result.stderr))
        if counters.exists():
            device = json.loads(counters.read_text())
            total += device["bytes_in"] + device["bytes_out"]
        return result.stdout.strip(), total, peak


SMALL = 200
UPDATES = Cases("in-place.remora", "(iscan + (mod (iota/s [n]) 3))")
TAIL_CALLS = Cases("tail-calls.remora", "n")


@pytest.fixture(scope="module")
def updates(tmp_path_factory):
    return UPDATES.prepare(tmp_path_factory.mktemp("updates"), SMALL)


@pytest.fixture(scope="module")
def tail_calls(tmp_path_factory):
    return TAIL_CALLS.prepare(tmp_path_factory.mktemp("tail-calls"), SMALL)


@pytest.mark.parametrize("name", UPDATES.names)
@pytest.mark.parametrize("target", TARGETS)
def test_n_updates_allocate_in_proportion_to_n(updates, target, name):
    answer, small, _ = updates.measure(target, name, SMALL)
    assert answer == updates.answers[name]
    _, large, _ = updates.measure(target, name, 4 * SMALL)
    # A copy for each update would make it 16 times as much.
    assert large < 5 * small


def test_no_update_copies_into_reused_memory(updates):
    """Such a copy would allocate nothing, but it would be explained."""
    printed = run("remora", "explain", updates.source).stdout
    assert "Loop nests" in printed
    assert "copies its array" not in printed


@pytest.mark.parametrize("name", TAIL_CALLS.names)
@pytest.mark.parametrize("target", TARGETS)
def test_tail_calls_keep_no_arrays(tail_calls, target, name):
    answer, _, small = tail_calls.measure(target, name, SMALL)
    assert answer == tail_calls.answers[name]
    _, _, large = tail_calls.measure(target, name, 4 * SMALL)
    assert large < 2 * small


def test_tail_calls_are_loops(tail_calls):
    printed = run("remora", "explain", "--target=cuda", tail_calls.source).stdout
    lines = re.findall(r":(\d+):\d+: this function is recursive", printed)
    assert [tail_calls.text.splitlines()[int(line) - 1].split()[1] for line in lines] == ["(mixed"]


def test_the_interpreter_takes_no_stack_for_tail_calls(tail_calls):
    """Its stack holds fewer calls than this."""
    case = str(tail_calls.names.index("case-with-another-call-too"))
    printed = run("remora", "run", "--target=interp", tail_calls.source, case, "400000").stdout
    assert printed == "2\n"


def test_a_cell_with_a_small_array_allocates_nothing(tmp_path):
    source = tmp_path / "cells.remora"
    source.write_text("""
        (define start (iota/s [6 6]))
        (define (shuffle (seed 0))
          (sum (sum (for (i 0 9) ((m start))
                      (let ((j (mod (* seed i) 6)))
                        (set (set m 0 (at m j)) j (+ i (at m 0))))))))
        (define (main (n Int)) (sum (shuffle (iota/s [n]))))
    """)
    few, many = (run("remora", "run", "--threads=1", source, size) for size in ("100", "1000"))
    assert few.stdout == run("remora", "run", "--target=interp", source, "100").stdout
    assert few.stderr.split()[1] == many.stderr.split()[1]
