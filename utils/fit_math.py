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


def asin(x: Decimal) -> Decimal:
    return atan(x / (1 - x * x).sqrt())


def sinh(x: Decimal) -> Decimal:
    return (x.exp() - (-x).exp()) / 2


def erf(x: Decimal) -> Decimal:
    return series(x, lambda k: 2 * x * x / (2 * k + 1)) * (-x * x).exp() / atan(ONE).sqrt()


def scaled_erfc(x: Decimal) -> Decimal:
    """exp(x^2) erfc(x), by Laplace's continued fraction where 1 - erf(x) would cancel."""
    if x < 6:
        return (1 - erf(x)) * (x * x).exp()
    fraction = x
    for k in range(200, 0, -1):
        fraction = x + k / (2 * fraction)
    return 1 / (fraction * 2 * atan(ONE).sqrt())


def gamma(x: Decimal) -> Decimal:
    """Euler's integral, cut off where the rest is below 1e-60."""
    end = Decimal(150)
    return series(1 / x, lambda k: end / (x + k)) * end**x * (-end).exp()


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
    value = erf(x)
    return -(1 - value).ln() / x - 1, x * (1 - value) / value


def erfc_target(centred: Decimal) -> tuple[Decimal, Decimal]:
    t = centred + ONE / 2
    x = 2 * t / (1 - t)
    return ((1 + 2 * x) * scaled_erfc(x)).ln() / t, t


def cbrt_target(x: Decimal) -> tuple[Decimal, Decimal]:
    root = (1 + x) ** (ONE / 3)
    return (root - 1) / x, x / root


def gamma_target(x: Decimal) -> tuple[Decimal, Decimal]:
    """The error is relative to x, because lgamma is zero where x is."""
    return (1 / gamma(1 + x) - 1) / x, ONE


@dataclass
class Fit:
    name: str
    # 32 or 64 for a float of that many bits, and 128 for the sum of two doubles.
    width: int
    form: str
    target: Target
    low: float
    high: float
    # The relative error allowed, in units of 2^-24, 2^-53 or 2^-106.
    bound: float


EXP, EXPM1 = "exp(x) = 1 + x P(x)", "exp(x) = 1 + x + x^2 P(x)"
ERF = "erf(x) = 1 - exp(-x - x P(x))"
ERFC = "erfc(x) = exp(t P(t - 1/2) - x^2) / (1 + 2x) for t = x / (x + 2)"
CBRT, GAMMA = "cbrt(1 + x) = 1 + x P(x)", "1 / Gamma(1 + x) = 1 + x P(x)"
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
    Fit("erfc32", 32, ERFC, erfc_target, -0.5, 0.335, 0.4),
    Fit("erfc64", 64, ERFC, erfc_target, -0.5, 0.432, 0.4),
    Fit("asin32", 32, ODD("asin"), odd(asin), 0, 0.25, 0.5),
    Fit("asin64", 64, ODD("asin"), odd(asin), 0, 0.25, 0.5),
    Fit("sinh32", 32, ODD("sinh"), odd(sinh), 0, 1, 0.5),
    Fit("sinh64", 64, ODD("sinh"), odd(sinh), 0, 1, 0.5),
    Fit("cbrt32", 32, CBRT, cbrt_target, -0.2929, 0.4143, 2**9),
    Fit("cbrt64", 64, CBRT, cbrt_target, -0.2929, 0.4143, 2**24),
    Fit("gamma64", 64, GAMMA, gamma_target, -0.5, 0.5, 0.5),
    Fit("gamma128", 128, GAMMA, gamma_target, -0.5, 0.5, 0.3),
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
    if width == 128:
        high = round_to(64, value)
        return high + round_to(64, value - high)
    code = "f" if width == 32 else "d"
    return Decimal(struct.unpack(code, struct.pack(code, float(value)))[0])


def find_coefficients(fit: Fit) -> tuple[list[Decimal], float]:
    samples = Samples(fit)
    unit = 2.0 ** -{32: 24, 64: 53, 128: 106}[fit.width]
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
        if fit.width == 128:
            lows = ", ".join(f"{float(c - round_to(64, c)):.17g}" for c in coefficients)
            print(f"inline constexpr double {fit.name}Low[] = {{{lows}}};\n")
    print(f"}} // namespace remora::coefficients\n\n#endif // {guard}")


if __name__ == "__main__":
    main()
