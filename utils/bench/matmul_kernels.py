"""The matrix product against NumPy's BLAS, at several sizes and both float widths."""

from __future__ import annotations

from typing import Any

import numpy as np
from harness import Kernel, product_operations, uniform


def product(dtype: Any, size: int, program: str) -> Kernel:
    return Kernel(
        lambda rng, n: (uniform(rng, n, n, dtype=dtype), uniform(rng, n, n, dtype=dtype)),
        size,
        lambda xp, a, b: a @ b,
        jax=False,
        program=program,
        operations=product_operations,
    )


KERNELS = {
    f"matmul_{width}_{size}": product(dtype, size, program)
    for width, dtype, program in [
        ("f32", np.float32, "../core/matmul"),
        ("f64", np.float64, "matmul"),
    ]
    for size in (256, 1000, 1024, 2048)
}
