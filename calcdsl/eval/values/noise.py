"""What counts as zero and as equal, in spite of rounding and of converting units."""

import math

import numpy as np

from calcdsl.eval.values.shapes import Value

ROUNDING = 4 * math.ulp(1.0)
"""A result this small against its operands is what rounding left of zero."""
CONVERSION_NOISE = 2.0**-40
"""Enough for `20.1 °C - 20 °C == 0.1 K`, where the kelvins' leading digits cancel."""


def zero_if_noise(result: Value, scale: Value, noise: float = ROUNDING) -> Value:
    tiny = abs(result) < noise * abs(scale)
    if isinstance(tiny, np.ndarray):
        return np.where(tiny, 0.0, result) if tiny.any() else result
    return np.float64(0) if tiny else result


def equal(a: Value, b: Value) -> Value:
    return abs(a - b) <= CONVERSION_NOISE * abs(b)


def holds(relation: str, a: Value, b: Value) -> Value:
    noise = CONVERSION_NOISE * abs(b)
    match relation:
        case "<":
            return a < b - noise
        case "<=":
            return a <= b + noise
        case ">":
            return a > b + noise
        case ">=":
            return a >= b - noise
    return equal(a, b) if relation == "==" else ~equal(a, b)
