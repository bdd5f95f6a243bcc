#!/usr/bin/env python3
"""Prints lib/Codegen/Math/Coefficients.h, the polynomials behind the math functions.

Each is the shortest that meets its error bound. It is fitted by Lawson's algorithm, which
reweights a least-squares fit towards the minimax one, and refitted after each coefficient is
rounded so that later coefficients make up for the rounding.
"""

import math
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, getcontext

getcontext().prec = 90
NODES = 120
ONE = Decimal(1)

# Gives, at a point, the wanted value and the function's relative error per unit of error in it.
Target = Callable[[Decimal], tuple[Decimal, Decimal]]


def series(term: Decimal, ratio: Callable[[int], Decimal]) -> Decimal:
    """Sums a series, given its first term and the ratio of term k to the one before it."""
    total, k = term, 0
    while abs(term) > Decimal("1e-70"):
        k += 1
        term *= ratio(k)
        total += term
    return total


def sin(x: Decimal) -> Decimal:
    return series(x, lambda k: -x * x / (2 * k * (2 * k + 1)))


def tan(x: Decimal) -> Decimal:
    return sin(x) / (1 - sin(x) ** 2).sqrt()


def atan(x: Decimal) -> Decimal:
    return series(x / (1 + x * x), lambda k: 2 * k * x * x / ((2 * k + 1) * (1 + x * x)))


def atanh(x: Decimal) -> Decimal:
    return ((1 + x) / (1 - x)).ln() / 2


def odd(function: Callable[[Decimal], Decimal]) -> Target:
    """function(x) = x + x^3 P(x^2)"""

    def target(z: Decimal) -> tuple[Decimal, Decimal]:
        x = z.sqrt()
        return (function(x) - x) / x**3, x**3 / function(x)

    return target


def exp_target(x: Decimal) -> tuple[Decimal, Decimal]:
    return (x.exp() - 1) / x, x / x.exp()


def expm1_target(x: Decimal) -> tuple[Decimal, Decimal]:
    return (x.exp() - 1 - x) / x**2, x**2 / (x.exp() - 1)


def log1p_target(x: Decimal) -> tuple[Decimal, Decimal]:
    return ((1 + x).ln() - x) / x**2, x**2 / (1 + x).ln()


def atanh_tail_target(z: Decimal) -> tuple[Decimal, Decimal]:
    x = z.sqrt()
    return (atanh(x) - x - x**3 / 3) / x**5, x**5 / atanh(x)


def erf_target(x: Decimal) -> tuple[Decimal, Decimal]:
    erf = series(x, lambda k: 2 * x * x / (2 * k + 1)) * (-x * x).exp() / atan(ONE).sqrt()
    return -(1 - erf).ln() / x - 1, x * (1 - erf) / erf


@dataclass
class Fit:
    name: str
    width: int
    form: str
    target: Target
    low: float
    high: float
    # The relative error allowed, in units of 2^-24 or 2^-53.
    bound: float


EXP, EXPM1 = "exp(x) = 1 + x P(x)", "exp(x) = 1 + x + x^2 P(x)"
ERF = "erf(x) = 1 - exp(-x - x P(x))"
ODD = "{}(x) = x + x^3 P(x^2)".format
FITS = [
    Fit("exp32", 32, EXP, exp_target, -0.3467, 0.3467, 1.7),
    Fit("exp64", 64, EXP, exp_target, -0.3467, 0.3467, 0.5),
    Fit("expCoarse64", 64, EXP, exp_target, -0.3467, 0.3467, 2**26),
    Fit("expm132", 32, EXPM1, expm1_target, -0.3467, 0.3467, 0.5),
    Fit("expm164", 64, EXPM1, expm1_target, -0.3467, 0.3467, 0.5),
    Fit("log32", 32, "log(1 + x) = x + x^2 P(x)", log1p_target, -0.2929, 0.4143, 1),
    Fit("atanh64", 64, ODD("atanh"), odd(atanh), 0, 0.02944, 0.5),
    Fit("atanhCoarse64", 64, ODD("atanh"), odd(atanh), 0, 0.02944, 2**21),
    Fit(
        "atanhTail64", 64, "atanh(x) = x + x^3/3 + x^5 P(x^2)", atanh_tail_target, 0, 0.02944, 4e-4
    ),
    Fit("sin32", 32, ODD("sin"), odd(sin), 0, 1.59**2, 0.5),
    Fit("sin64", 64, ODD("sin"), odd(sin), 0, 1.571**2, 0.5),
    Fit("tan32", 32, ODD("tan"), odd(tan), 0, 0.8**2, 0.5),
    Fit("tan64", 64, ODD("tan"), odd(tan), 0, 0.7855**2, 0.2),
    Fit("atan32", 32, ODD("atan"), odd(atan), 0, 1, 0.5),
    Fit("atan64", 64, ODD("atan"), odd(atan), 0, 1, 0.5),
    Fit("erf32", 32, ERF, erf_target, 0, 4, 0.6),
    Fit("erf64", 64, ERF, erf_target, 0, 6, 0.5),
]


def solve(rows: list[list[Decimal]]) -> list[Decimal]:
    """Gauss-Jordan elimination; normal equations need no pivoting."""
    for i in range(len(rows)):
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]


class Samples:
    """A target at Chebyshev nodes, and the emphasis that Lawson's algorithm gives to each."""

    def __init__(self, fit: Fit) -> None:
        middle, radius = (fit.high + fit.low) / 2, (fit.high - fit.low) / 2
        angles = [math.pi * (i + 0.5) / NODES for i in range(NODES)]
        self.points = [Decimal(middle + radius * math.cos(angle)) for angle in angles]
        self.targets = [fit.target(x) for x in self.points]
        self.emphasis = [ONE] * NODES

    def errors(self, coefficients: list[Decimal]) -> list[Decimal]:
        return [
            abs(weight * (sum(c * x**k for k, c in enumerate(coefficients)) - value))
            for x, (value, weight) in zip(self.points, self.targets, strict=True)
        ]

    def extend(self, fixed: list[Decimal], count: int) -> list[Decimal]:
        """The best `count` coefficients that start with `fixed`."""
        moments, loads = [Decimal(0)] * (2 * count), [Decimal(0)] * count
        for x, (value, weight), emphasis in zip(
            self.points, self.targets, self.emphasis, strict=True
        ):
            power = emphasis * weight * weight
            rest = value - sum(c * x**k for k, c in enumerate(fixed))
            for k in range(2 * count):
                moments[k] += power
                if k < count:
                    loads[k] += power * rest
                power *= x
        free = range(len(fixed), count)
        return fixed + solve([[*(moments[i + j] for j in free), loads[i]] for i in free])


def round_to(width: int, value: Decimal) -> Decimal:
    code = "f" if width == 32 else "d"
    return Decimal(struct.unpack(code, struct.pack(code, float(value)))[0])


def find_coefficients(fit: Fit) -> tuple[list[Decimal], float]:
    samples = Samples(fit)
    unit = 2.0 ** (-24 if fit.width == 32 else -53)
    for count in range(2, 40):
        samples.emphasis = [ONE] * NODES
        if max(samples.errors(samples.extend([], count))) > 8 * fit.bound * unit:
            continue
        for _ in range(12):
            errors = samples.errors(samples.extend([], count))
            samples.emphasis = [a * b for a, b in zip(samples.emphasis, errors, strict=True)]
        fixed: list[Decimal] = []
        for k in range(count):
            fixed.append(round_to(fit.width, samples.extend(fixed, count)[k]))
        error = float(max(samples.errors(fixed))) / unit
        if error <= fit.bound:
            return fixed, error * unit
    sys.exit(f"{fit.name}: no polynomial meets the bound")


def main() -> None:
    guard = "REMORA_LIB_CODEGEN_MATH_COEFFICIENTS_H"
    print("//===- Coefficients.h - Generated by utils/fit_math.py ----------*- C++ -*-===//")
    print(f"\n#ifndef {guard}\n#define {guard}\n\nnamespace remora::coefficients {{\n")
    for fit in FITS:
        coefficients, error = find_coefficients(fit)
        print(f"/// {fit.form}, with a relative error of {error:.1e}.")
        digits = 9 if fit.width == 32 else 17
        values = ", ".join(f"{float(c):.{digits}g}" for c in coefficients)
        print(f"inline constexpr double {fit.name}[] = {{{values}}};\n")
    print(f"}} // namespace remora::coefficients\n\n#endif // {guard}")


if __name__ == "__main__":
    main()
