"""The command with NumPy's own files, and on a terminal."""

import os
import pty
import select
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.lib.format import write_array

CUBE = np.arange(24).reshape(2, 3, 4)


def copy_through_remora(source: Path) -> subprocess.CompletedProcess[str]:
    program = "(define (main (x all)) x)"
    command = ["remora", "run", "--target=interp", "-e", program, source, "-o", f"{source}.out.npy"]
    return subprocess.run([*map(str, command)], capture_output=True, text=True)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize(
    "array",
    [CUBE, CUBE.T.astype(">f4", order="F"), CUBE > 5, CUBE[:0].astype("u1"), np.array(2.5, ">f8")],
)
def test_every_npy_layout_is_read(tmp_path: Path, array: Any, version: tuple[int, int]) -> None:
    with open(tmp_path / "in.NPY", "wb") as file:
        write_array(file, array, version)
    assert copy_through_remora(tmp_path / "in.NPY").returncode == 0
    native = array.astype(array.dtype.newbyteorder("="))
    np.testing.assert_array_equal(np.load(tmp_path / "in.NPY.out.npy"), native, strict=True)


@pytest.mark.parametrize(
    ("array", "kept", "cause"),
    [
        (CUBE, -1, "truncated"),
        (CUBE, 40, "truncated"),
        (CUBE.astype(object), None, "object"),
        (CUBE.astype("f2"), None, "float16"),
        (np.zeros(2, "i4,f8"), None, "structured"),
    ],
)
def test_a_bad_npy_is_refused(tmp_path: Path, array: Any, kept: int | None, cause: str) -> None:
    path = tmp_path / "bad.npy"
    np.save(path, array)
    path.write_bytes(path.read_bytes()[:kept])
    result = copy_through_remora(path)
    assert result.returncode == 1
    assert cause in result.stderr.partition("bad.npy: error: ")[2]


class Terminal:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def expect(self, keys: str, answer: str) -> None:
        """Types `keys`, and reads until `answer` has appeared."""
        os.write(self.descriptor, keys.encode())
        seen = b""
        deadline = time.monotonic() + 60
        while answer.encode() not in seen:
            ready, _, _ = select.select([self.descriptor], [], [], deadline - time.monotonic())
            assert ready, seen
            seen += os.read(self.descriptor, 4096)


@pytest.fixture
def repl(tmp_path: Path) -> Iterator[Terminal]:
    process, descriptor = pty.fork()
    if not process:
        os.execvpe(
            "remora", ["remora", "repl"], os.environ | {"HOME": str(tmp_path), "TERM": "dumb"}
        )
    terminal = Terminal(descriptor)
    terminal.expect("", "> ")
    yield terminal
    os.close(descriptor)
    os.waitpid(process, 0)


def test_the_repl_keeps_definitions_through_errors_and_interrupts(repl: Terminal) -> None:
    repl.expect("(define (triple (x 0))\n", ". ")
    repl.expect("(* 3 x))\n", "\n> ")
    repl.expect("(define (triple (x 0)) nonsense)\n", "^\r\n> ")
    repl.expect("(while (fn ((k 0)) (!= k 0)) (fn ((k 0)) (bit-or 1 (triple k))) 1)\n", "running")
    repl.expect("\x03", "interrupted\r\n> ")
    repl.expect("(trip\t [[1 2] [3 40]])\n", "[[  3   6]\r\n [  9 120]]\r\n> ")
    repl.expect("\x10\n", "120]]\r\n> ")


def test_the_repl_has_commands(repl: Terminal, tmp_path: Path) -> None:
    (tmp_path / "lib.remora").write_text("(define answer [6 7])")
    repl.expect(f":load {tmp_path}/lib.remora\n", "\n> ")
    repl.expect(":type (f32 answer)\n", "[F32 2]\r\n> ")
    repl.expect(":time (reduce * answer)\n", "42\r\ncompile: ")
    repl.expect(":tpye 1\n", "did you mean :type?")
