"""Runs one kernel through the driver API.

Usage: launch_kernel.py PTX NAME FILE.npy BLOCKS THREADS [GRID_Y]

The result replaces FILE.npy. The exit status is 1 if a call fails.
"""

import ctypes
import sys
from pathlib import Path

import numpy as np

driver = ctypes.CDLL("libcuda.so.1")


def call(name, *args):
    if status := getattr(driver, name)(*args):
        sys.exit(f"{name} returned {status}")


def create(name, *args):
    handle = ctypes.c_void_p()
    call(name, ctypes.byref(handle), *args)
    return handle


def upload(array):
    address = create("cuMemAlloc_v2", ctypes.c_size_t(array.nbytes))
    call("cuMemcpyHtoD_v2", address, array.ctypes, ctypes.c_size_t(array.nbytes))
    return address


ptx, name, path, blocks, threads, rows = [*sys.argv[1:], 1][:6]
data = np.load(path)
call("cuInit", 0)
call("cuCtxSetCurrent", create("cuDevicePrimaryCtxRetain", 0))
kernel = create(
    "cuModuleGetFunction", create("cuModuleLoadData", Path(ptx).read_bytes()), name.encode()
)
arguments = [upload(np.zeros_like(data)), upload(data), ctypes.c_int(len(data))]
pointers = (ctypes.c_void_p * 3)(*map(ctypes.addressof, arguments))
call(
    "cuLaunchKernel", kernel, int(blocks), int(rows), 1, int(threads), 1, 1, 0, None, pointers, None
)
call("cuMemcpyDtoH_v2", data.ctypes, arguments[0], ctypes.c_size_t(data.nbytes))
np.save(path, data)
