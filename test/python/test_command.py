"""The command with NumPy's own files."""

import subprocess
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
        (CUBE.astype("m8[s]"), None, "timedelta64"),
        (np.zeros(2, "i4,f8"), None, "structured"),
        (np.array([65, 0x110000], "u4").view("U1"), None, "not in Unicode"),
    ],
)
def test_a_bad_npy_is_refused(tmp_path: Path, array: Any, kept: int | None, cause: str) -> None:
    path = tmp_path / "bad.npy"
    np.save(path, array)
    path.write_bytes(path.read_bytes()[:kept])
    result = copy_through_remora(path)
    assert result.returncode == 1
    assert cause in result.stderr.partition("bad.npy: error: ")[2]
