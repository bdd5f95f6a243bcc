"""What the cache on disk trusts, and what its key holds."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BUILD = Path(os.environ.get("REMORA_BUILD_DIR", Path(__file__).parents[2] / "build"))
SCRIPT = """
import os, sys, remora
os.umask(0)
assert remora.compile("(define (f (x 0)) (* 2 x))", target=sys.argv[1]).f([5])[0] == 10
print(remora.stats()["compilations"])
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("REMORA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def compiles(target="cpu"):
    command = [sys.executable, "-c", SCRIPT, target]
    return int(subprocess.check_output(command, text=True, timeout=120)) == 1


def test_what_others_can_write_is_not_loaded(cache, capfd):
    assert compiles()
    (entry,) = cache.glob("llvmcache-*")
    entry.chmod(0o660)
    assert compiles()
    assert not compiles()
    assert not capfd.readouterr().err
    cache.chmod(0o777)
    assert compiles()
    assert "other users can write to this folder" in capfd.readouterr().err


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_what_another_user_owns_is_not_loaded(cache):
    assert compiles()
    for path in (*cache.glob("llvmcache-*"), cache):
        os.chown(path, 12345, -1)
        assert compiles()


def test_another_llvm_compiles_afresh(cache, tmp_path, monkeypatch):
    assert compiles()
    source = "void LLVMGetVersion(unsigned *a, unsigned *b, unsigned *c) { *a = *b = *c = 99; }"
    (tmp_path / "version.c").write_text(source)
    command = [*shlex.split(os.environ.get("CC", "cc")), "-shared", "version.c", "-o", "version.so"]
    subprocess.run(command, cwd=tmp_path, check=True)
    monkeypatch.setenv("LD_PRELOAD", str(tmp_path / "version.so"))
    assert compiles()


@pytest.mark.skipif(
    not shutil.which("nvcc") or not (BUILD / "lib/ptx-sim").exists(),
    reason="needs the CUDA toolkit",
)
def test_other_device_libraries_compile_afresh(cache, tmp_path, monkeypatch):
    libraries = tmp_path / "cuda/nvvm/libdevice"
    shutil.copytree(Path(shutil.which("nvcc")).resolve().parents[1] / "nvvm/libdevice", libraries)
    monkeypatch.setenv("CUDA_HOME", str(tmp_path / "cuda"))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(BUILD / "lib/ptx-sim"))
    assert compiles("cuda")
    assert not compiles("cuda")
    with (libraries / "libdevice.10.bc").open("ab") as library:
        library.write(bytes(4))
    assert compiles("cuda")
