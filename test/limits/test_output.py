"""Whatever stops a write, the old output stays whole and nothing else is left."""

import contextlib
import os
import resource
import subprocess
import time
from pathlib import Path

import pytest

RUN = ["remora", "run", "-e", "(/ (iota/s [4000000 2]) 7)"]


def assert_untouched(path: Path) -> None:
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", ["out.npy", "out.csv", "out.value"])
def test_running_out_of_room(tmp_path: Path, name: str) -> None:
    (tmp_path / name).write_text("old")
    result = subprocess.run(
        [*RUN, "-o", tmp_path / name],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000)),
    )
    assert result.returncode == 1
    assert f"{name}: error: cannot write it: File too large" in result.stderr
    assert_untouched(tmp_path / name)


def test_a_full_disk_under_standard_output() -> None:
    with open("/dev/full", "w") as full:
        result = subprocess.run(RUN, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1
    assert "No space left on device" in result.stderr


def test_a_closed_pipe_ends_the_run_quietly() -> None:
    process = subprocess.Popen(RUN, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout.read(5) == b"[[0.0"
    process.stdout.close()
    assert [line for line in process.stderr if b"WARNING: ASan" not in line] == []
    assert process.wait() == 1


def is_writing_in(folder: Path, process: int) -> bool:
    with contextlib.suppress(FileNotFoundError):
        for link in Path(f"/proc/{process}/fd").iterdir():
            if os.readlink(link).startswith(str(folder)) and link.stat().st_size:
                return True
    return False


def test_a_kill_in_mid_write(tmp_path: Path) -> None:
    (tmp_path / "out.csv").write_text("old")
    process = subprocess.Popen([*RUN, "-o", tmp_path / "out.csv"])
    while not is_writing_in(tmp_path, process.pid):
        assert process.poll() is None
        time.sleep(0.005)
    process.kill()
    process.wait()
    assert_untouched(tmp_path / "out.csv")


def test_a_missing_folder_is_reported_before_the_run(tmp_path: Path) -> None:
    command = ["remora", "run", "-e", "(index [1] 1)", "-o", tmp_path / "none" / "out.csv"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert "cannot write in its folder" in result.stderr
