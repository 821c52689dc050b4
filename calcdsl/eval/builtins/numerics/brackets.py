"""Narrows many brackets at once. A function takes the points, and the bracket that each belongs to."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from calcdsl.eval.builtins.numerics.curve import EPSILON
from calcdsl.eval.values.shapes import Value

Function: TypeAlias = Callable[[Value, Value], Value]
_MOST_STEPS = 100
_MOST_CLIMBS = 28
_QUARTERS = np.array([[0.25], [0.5], [0.75]])


def crossing(f: Function, a: Value, b: Value, fa: Value, fb: Value) -> Value:
    """Where the sign changes, by Chandrupatla's method."""
    found, which, floor = a.copy(), np.arange(len(a)), abs(b - a) * 2.0**-70
    share = np.nan_to_num(fa / (fa - fb), nan=0.5)
    for _ in range(_MOST_STEPS):
        if not len(which):
            break
        x = a + share * (b - a)
        y = f(x, which)
        same = np.sign(y) == np.sign(fa)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, y, np.where(same, b, a), np.where(same, fb, fa)
        found[which] = np.where(abs(fa) <= abs(fb), a, b)
        least = (EPSILON * abs(found[which]) + floor[which]) / abs(b - a)
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        curved = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.clip(np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), curved, 0.5), least, 1 - least)
        going = (least < 0.5) & (abs(y) > 0)
        which, a, b, fa, fb, share = (each[going] for each in (which, a, b, fa, fb, share))
    return found


class Summits(NamedTuple):
    x: Value
    y: Value
    growth: Value
    """Over the last steps, of one that never levelled off; else 0."""


def climb(f: Function, x: Value, y: Value, enough: Callable[[Value], Value]) -> Summits:
    """`x` and `y` have three rows, and the middle is highest. It goes on until the sides are within
    `enough(height)` of the top. Sectioning needs no smoothness, and few steps."""
    top, which = Summits(x[1].copy(), y[1].copy(), np.zeros(x.shape[1])), np.arange(x.shape[1])
    heights = [top.y.copy()]
    for step in range(_MOST_CLIMBS + 1):
        drop = y[1] - np.minimum(y[0], y[2])
        is_steep = drop > enough(y[1])
        going = is_steep & (x[2] - x[0] > 8 * EPSILON * abs(x[1])) & (step < _MOST_CLIMBS)
        top.growth[which] = np.where(is_steep & ~going, y[1] - heights[0][which], 0)
        top.y[which[~going & (y[1] < 0) & (-y[1] <= drop) & (step > 0)]] = 0  # it touches zero
        which, x, y = which[going], x[:, going], y[:, going]
        if not len(which):
            break
        new = np.concatenate([x[0] + (x[1] - x[0]) * _QUARTERS, x[1] + (x[2] - x[1]) * _QUARTERS])
        found = f(new.ravel(), np.tile(which, 6)).reshape(6, -1)
        x, y = (np.vstack([old[0], six[:3], old[1], six[3:], old[2]]) for old, six in ((x, new), (y, found)))
        best = 1 + np.nan_to_num(y[1:-1], nan=-np.inf).argmax(axis=0)
        columns = np.arange(len(which))
        rows = np.where(y[best, columns] > y[4], best, 4) + np.array([[-1], [0], [1]])
        x, y = x[rows, columns], y[rows, columns]
        top.x[which], top.y[which] = x[1], y[1]
        heights = [*heights[-4:], top.y.copy()]
    return top
