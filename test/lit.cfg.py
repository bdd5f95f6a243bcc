# ruff: noqa: F821
import os
import platform
import sys

import lit.formats

config.name = "Remora"
config.test_format = lit.formats.ShTest(execute_external=False)
config.suffixes = [".mlir", ".remora", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = os.path.join(config.remora_build_dir, "test")
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(config.remora_build_dir, "bin"), config.llvm_tools_dir, os.environ["PATH"]]
)
config.substitutions.append(("%build", config.remora_build_dir))
config.substitutions.append(("%root", os.path.dirname(config.test_source_root)))
config.substitutions.append(("%python", config.python or sys.executable))
config.substitutions.append(("%pytest", f"{config.python} -m pytest -q -p no:cacheprovider"))
config.substitutions.append(("%cmake", config.cmake))
config.substitutions.append(("%cc", f"{config.cc} {config.sanitizer_flags}"))
config.substitutions.append(("%cxx", f"{config.cxx} {config.sanitizer_flags}"))
# `%status N COMMAND` succeeds if COMMAND exits with N.
config.substitutions.append(("%status", """sh -c '"$@"; test $? = $0'"""))

config.environment["REMORA_BUILD_DIR"] = config.remora_build_dir
config.environment["REMORA_VERIFY"] = "1"
config.environment["REMORA_CHECK_LEAKS"] = "1"
config.environment["REMORA_CACHE_DIR"] = ""
config.environment["CC"] = config.cc
config.environment["CXX"] = config.cxx
if config.python:
    config.available_features.add("pytest")
if config.sanitizer_flags:
    config.available_features.add("sanitizer")
    # As in lib/Runtime/Stack.cpp, whose defaults do not reach a program from a shared library.
    config.environment["ASAN_OPTIONS"] = "allow_user_poisoning=0:allocator_may_return_null=1"
elif config.python:
    config.available_features.add("python-package")
    config.environment["PYTHONPATH"] = os.path.join(config.remora_build_dir, "python")
if os.path.exists(os.path.join(config.remora_build_dir, "lib/ptx-sim/libcuda.so.1")):
    config.available_features.add("ptx-sim")
if platform.machine() == "x86_64":
    config.available_features.add("x86-64")
