"""Derivatives, by Richardson's extrapolation of differences on each side of the point."""

from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.numerics.curve import EPSILON, Curve
from calcdsl.eval.values.shapes import Value

_GOAL = 1e-7
_ORDER = 5
_AMPLIFIED = 16
"""What the extrapolation makes of the noise in one value."""
_UNROUND = 0.7390851332151607
"""So that no step is a multiple of a period, and none hides its rounding."""
_SIDES = np.array([-1.0, 1.0]).reshape(2, 1, 1)


class _Estimate(NamedTuple):
    slope: Value
    error: Value


def _extrapolated(quotients: Value, noise: Value, power: int) -> _Estimate:
    """The steps double along the last axis but one. `power` is 2 where the error has only even powers."""
    for order in range(1, _ORDER // power + 1):
        fine, coarse = quotients[..., :-1, :], quotients[..., 1:, :]
        quotients = fine + (fine - coarse) / (2 ** (power * order) - 1)
    change = abs(np.diff(quotients, axis=-2))
    # Against the next step as well, since two may agree by chance.
    error = np.maximum(change[..., :-1, :], change[..., 1:, :] / 2**_ORDER)
    error = np.nan_to_num(error + noise[..., : error.shape[-2], :], nan=np.inf, posinf=np.inf)
    # Large steps may agree on the far side of a ripple that the small ones still see.
    slopes = quotients[..., : error.shape[-2], :]
    low = np.fmax.accumulate(slopes - 8 * error, axis=-2)
    high = np.fmin.accumulate(slopes + 8 * error, axis=-2)
    error = np.where((slopes + error >= low) & (slopes - error <= high), error, np.inf)
    best = error.argmin(axis=-2, keepdims=True)
    slope, error = (np.take_along_axis(each, best, -2)[..., 0, :] for each in (slopes, error))
    return _Estimate(slope, error)


def _smooth_steps(curve: Curve, x: Value, owner: Value) -> Value:
    """Which of the points, by side, step and case, no break parts from the nearest one."""
    smooth = np.ones(x.shape, dtype=bool)
    for level in curve.levels():
        switch = level.switch
        y = level.at(x.ravel(), np.broadcast_to(owner, x.shape).ravel()).reshape(-1, *x.shape)
        if switch.kind == "swing":
            y = np.clip(y, -switch.most, switch.most)
            smooth &= ~(abs(y - y[:, :, :1]) > 0.5).any(axis=0)
        else:
            state = np.nan_to_num(np.floor(np.clip(y, -switch.most - 1, switch.most)), nan=0.5)
            # Close to a break at the point itself, a level may round to the whole number.
            is_clear = np.logical_or.accumulate(y != np.round(y[:, :, :1]), axis=2)
            nearest = np.take_along_axis(state, is_clear.argmax(axis=2, keepdims=True), 2)
            smooth &= ~(is_clear & (state != nearest)).any(axis=0)
    return np.logical_and.accumulate(smooth, axis=1)


def _noise(rise: Value) -> Value:
    """Measured at the first steps that change the value, as what no parabola explains."""
    rest = abs(rise[:, 3:] - 7 * rise[:, 2:-1] + 14 * rise[:, 1:-2] - 8 * rise[:, :-3]) / 8
    changed = np.cumsum(np.logical_or.accumulate(rise[:, 3:] != rise[:, :1], axis=1), axis=1)
    return np.fmax.reduce(np.where(changed <= 5, rest, 0), axis=1, keepdims=True, initial=0)


def _attempt(curve: Curve, a: Value, at_a: Value, owner: Value, far: bool) -> tuple[Value, Value, Value]:
    """The slope, whether it is good, and whether the sides disagree."""
    scale = np.maximum(abs(a), 2.0**-8) if far else np.where(a == 0, 2.0**-8, abs(a))
    h = _UNROUND * scale * 2.0 ** np.arange(-36, 40 if far else 2)[:, None]
    curve.make_room(2 * h.size, cost=40)
    x = a + _SIDES * h
    smooth, y = _smooth_steps(curve, x, owner), np.full(x.shape, np.nan)
    y[smooth] = curve.probe(x[smooth], np.broadcast_to(owner, x.shape)[smooth])
    rise = np.where(np.logical_and.accumulate(np.isfinite(y), axis=1), y - at_a, np.nan)
    quotients, steps = rise / (_SIDES * h), np.isfinite(rise).sum(axis=1)
    noise = _noise(rise) + EPSILON * (abs(y) + abs(a * quotients))
    sides = _extrapolated(quotients, _AMPLIFIED * noise / h, 1)
    both = _extrapolated(quotients.mean(axis=0), 2 * noise.sum(axis=0) / h, 2)

    # A slope of zero is measured against the slopes nearby.
    nearby = np.where(h <= np.where(a == 0, 1, 2 * abs(a)), abs(rise), np.nan)
    reach = np.fmax.reduce(np.where(np.isfinite(nearby), h, np.nan), axis=1)
    typical = np.nan_to_num(np.fmax.reduce(nearby, axis=1) / reach)
    is_flat = ~(abs(rise) > 64 * EPSILON * abs(at_a)).any(axis=1) & (far | (smooth.sum(axis=1) < len(h)))
    slopes, errors = np.where(is_flat, 0, sides.slope), sides.error
    exists = steps >= _ORDER + 3
    jumps = exists & (abs(2 * rise[:, 0] - rise[:, 1]) > 64 * (noise[:, 0] + abs(rise[:, 1] - rise[:, 0])))
    kinks = exists.all(axis=0) & (abs(slopes[0] - slopes[1]) > 4 * errors.sum(axis=0))

    def is_good(slope: Value, error: Value, share: float, typical: Value) -> Value:
        return error <= share * np.maximum(abs(slope), typical / 100)

    # A side that a break or the end of the domain cuts short cannot be accurate, and need not be.
    is_settled = is_flat | is_good(slopes, errors, 1000 * _GOAL, typical.max(axis=0)) | (steps < 24)
    pick = np.where(exists, errors, np.inf).argmin(axis=0), np.arange(len(a))
    slope, error = slopes[pick], errors[pick]
    is_better = (both.error < error) & (abs(both.slope - slope) <= 4 * error)
    slope, error = np.where(is_better, both.slope, slope), np.where(is_better, both.error, error)
    is_enough = is_good(slope, error, _GOAL if far else _GOAL / 1000, typical.max(axis=0))
    good = exists.any(axis=0) & is_settled.all(axis=0) & (is_enough | is_flat[pick])
    return np.where(abs(slope) <= error, 0.0, slope), good, kinks | jumps.any(axis=0)


def derivative(curve: Curve) -> Value:
    """Nothing tells the function's scale, so steps are tried up to the size of the point, then far beyond."""
    (a,), owner, result = curve.limits, curve.cases, np.full(curve.width, np.nan)
    at_a = curve.at(a, owner)
    going = np.isfinite(at_a)
    for far in (False, True):
        a, at_a, owner = a[going], at_a[going], owner[going]
        if not len(owner):
            return curve.result(result)
        slope, good, broken = _attempt(curve, a, at_a, owner, far)
        curve.refuse(
            owner[broken],
            a[broken],
            lambda place: Problem(
                f"{curve.name} has no derivative at {place}: it has a kink or a step there",
                "take the derivative of the formula that holds on the side that is meant",
            ),
        )
        result[owner], going = slope, ~good & ~broken
    curve.refuse(
        owner[going],
        a[going],
        lambda place: Problem(
            f"the derivative of {curve.name} at {place} cannot be found to 7 digits",
            "its slope may be infinite there, or rounding may hide it; write the derivative as a formula",
        ),
    )
    return curve.result(result)
