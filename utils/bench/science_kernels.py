"""Kernels of scientific code, by their textbook algorithms.

A peer keeps to the algorithm, so it calls no factorisation or transform that the program spells
out, but it may order the loops as suits it.
"""

from __future__ import annotations

import science_products
import science_solvers
import science_stencils
import science_sweeps

KERNELS = (
    science_solvers.KERNELS
    | science_stencils.KERNELS
    | science_products.KERNELS
    | science_sweeps.KERNELS
)
