"""The REPL, and what the other commands show, through a pseudo-terminal."""

import os
import pty
import select
import signal
import time
from collections.abc import Iterator
from pathlib import Path

import pytest

ENDLESS = "(while (fn ((k 0)) (!= k 0)) (fn ((k 0)) (bit-or 1 (* 3 k))) 1)"


class Terminal:
    def __init__(self, folder: Path, *arguments: str) -> None:
        self.process, self.descriptor = pty.fork()
        if not self.process:
            os.chdir(folder)
            settings = {"HOME": str(folder), "TERM": "dumb", "LC_ALL": "C"}
            os.execvpe("remora", ["remora", *arguments], os.environ | settings)

    def expect(self, keys: str, answer: str) -> str:
        """Types `keys`, and reads until `answer` has appeared."""
        os.write(self.descriptor, keys.encode())
        seen = b""
        deadline = time.monotonic() + 120
        while answer.encode() not in seen:
            wait = max(0, deadline - time.monotonic())
            assert select.select([self.descriptor], [], [], wait)[0], seen
            seen += os.read(self.descriptor, 4096)
        return seen.decode()

    def kill(self) -> None:
        os.kill(self.process, signal.SIGKILL)
        os.waitpid(self.process, 0)
        os.close(self.descriptor)


@pytest.fixture
def repl(tmp_path: Path) -> Iterator[Terminal]:
    terminal = Terminal(tmp_path, "repl")
    terminal.expect("", "> ")
    yield terminal
    terminal.kill()


def test_definitions_outlast_errors_and_interrupts(repl: Terminal) -> None:
    repl.expect("(define (triple (x 0))\n", ". ")
    repl.expect("\t(* 3 x))\n", "\n> ")
    repl.expect("(define (triple (x 0)) nonsense)\n", "^\r\n> ")
    repl.expect(ENDLESS + "\n", "running")
    repl.expect("\x03", "interrupted\r\n> ")
    repl.expect("(trip\t [[1 2] [3 40]])\n", "[[3   6]\r\n [9 120]]\r\n> ")
    repl.expect("\x10\n", "120]]\r\n> ")


def test_an_interrupt_stops_compiling(repl: Terminal, tmp_path: Path) -> None:
    repl.expect("(define kept 42)\n", "\n> ")
    (tmp_path / "long.remora").write_text("(define (long (x 0)) x)")
    repl.expect(":load long.remora\n", "\n> ")
    steps = " ".join(f"(x (sort (rotate x {k})))" for k in range(50000))
    (tmp_path / "long.remora").write_text(f"(define (long (x 1)) (let ({steps}) x))")
    repl.expect("(long [1 2 3])\n", "compiling")
    assert "running" not in repl.expect("\x03", "interrupted\r\n> ")
    (tmp_path / "long.remora").unlink()
    assert "this file is gone" in repl.expect("kept\n", "42\r\n> ")


def test_an_interrupt_drops_a_half_typed_input(repl: Terminal) -> None:
    repl.expect("(+ 1\n", ". ")
    repl.expect("(+ 2", "(+ 2")
    time.sleep(0.2)  # The editor sees a signal only while it waits for a key.
    repl.expect("\x03", "\n> ")
    repl.expect("((λ ((x 0)) (* x 7)) 6)\n", "42\r\n> ")


def test_commands(repl: Terminal, tmp_path: Path) -> None:
    (tmp_path / "my library.remora").write_text("(define answer [6 7])")
    repl.expect("(define answer 0)\n", "\n> ")
    repl.expect(":load my l\t\n", "\n> ")
    repl.expect(":type (f32 answ\t)\n", "[F32 2]\r\n> ")
    repl.expect(":t curt\t\n", "[&t $n @s])))\r\n> ")
    repl.expect(":time (reduce * answer)\n", "42\r\ncompile: ")


def test_a_mistyped_command_gets_a_suggestion(repl: Terminal) -> None:
    repl.expect(":tpye 1\n", "did you mean :type?")


def test_history_outlasts_a_kill(repl: Terminal, tmp_path: Path) -> None:
    repl.expect("(* 6 7)\n", "42\r\n> ")
    os.kill(repl.process, signal.SIGKILL)
    later = Terminal(tmp_path, "repl")
    later.expect("", "> ")
    later.expect("\x10\n", "42\r\n> ")
    later.kill()


def test_a_large_result_is_abridged(tmp_path: Path) -> None:
    terminal = Terminal(tmp_path, "run", "-e", "(iota/s [1000 1000])")
    shown = terminal.expect("", "999999]] ; shape [1000 1000]")
    assert "[[     0      1      2 ...    997    998    999]\r\n" in shown
    terminal.kill()


def test_an_input_leaves_nothing_in_shared_memory(repl: Terminal) -> None:
    before = set(os.listdir("/dev/shm"))
    repl.expect("(sum (iota/s [3000000]))\n", "4499998500000")
    repl.expect("(* 111 111)\n", "12321")
    # The semaphores are those of Python programs that run meanwhile.
    assert not [name for name in set(os.listdir("/dev/shm")) - before if name[:4] != "sem."]
