"""The highest value of a function over a range, and its place."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.numerics.brackets import climb
from calcdsl.eval.builtins.numerics.breaks import Pieces, samples, smooth_pieces
from calcdsl.eval.builtins.numerics.curve import EPSILON, Curve
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Value

_INTERVALS, _LEAST_INTERVALS = 128, 12
_LEVEL = 1e-13
"""Values this close are the same."""
_TIE = 1e-11
_UNBOUNDED = 1e-7
_APPROACH = np.array([[0], [1], [4], [16]])
_STEPS = 2.0 ** -np.arange(4, 34)[:, None]


def _at_the_ends(curve: Curve, pieces: Pieces, whole: Pieces) -> tuple[Value, Value, Value, Value]:
    """For both ends of each piece: the owner, the place, the value there and the limit from inside, and by
    how much the function still grows where it has no limit."""
    owner, x = np.tile(pieces.owner, 2), np.concatenate([pieces.start, pieces.end])
    points = x + np.concatenate([pieces.nudge(), -pieces.nudge()]) * _APPROACH
    at = np.searchsorted(whole.owner, owner)
    is_break = (x != whole.start[at]) & (x != whole.end[at])
    excused = (_APPROACH == 0) & is_break
    exact, near, middle, far = curve.at(points.ravel(), np.tile(owner, 4), excused.ravel()).reshape(4, -1)
    step = near - middle
    ratio = np.nan_to_num(step / (middle - far))
    # Aitken's extrapolation, which is exact for any power of the distance.
    limit = zero_if_noise(near + step * np.clip(ratio, 0, 0.9) / (1 - np.clip(ratio, 0, 0.9)), near, 1e-3)
    is_ahead = (exact - near) * step > 0
    is_continuous = is_ahead | (abs(exact - limit) <= abs(step) + 16 * EPSILON * abs(exact))
    values = np.array([np.where(np.isnan(exact), limit, exact), np.where(is_continuous, exact, limit)])
    return owner, x, values, np.where((ratio > 0.95) & (is_break | ~is_ahead), abs(step), 0)


def _polished(curve: Curve, whole: Pieces, x: Value, y: Value, sign: int) -> Value:
    """Values alone tell the place of a smooth summit to half their digits. A step of Newton's method gives
    the rest, with differences over whichever width agrees best with the next."""
    h = (whole.end - whole.start) * _STEPS
    fits = (x - h >= whole.start) & (x + h <= whole.end) & (h > 0)
    owner = np.broadcast_to(whole.owner, h.shape)[fits]
    sides = np.full((2, *h.shape), np.nan)
    points = np.concatenate([(x - h)[fits], (x + h)[fits]])
    sides[:, fits] = sign * curve.probe(points, np.tile(owner, 2)).reshape(2, -1)
    slope, bend = (sides[1] - sides[0]) / (2 * h), (2 * y - sides[0] - sides[1]) / h**2
    slope, bend = (4 * slope[1:] - slope[:-1]) / 3, (4 * bend[1:] - bend[:-1]) / 3
    shift = np.where(bend > 0, slope / bend, np.nan)
    doubt = abs(np.diff(shift, axis=0)) + (EPSILON * abs(y) / (bend * h[1:]))[1:]
    best, cases = np.nan_to_num(doubt, nan=np.inf).argmin(axis=0), np.arange(len(x))
    shift = shift[best + 1, cases]
    better = np.clip(np.where(doubt[best, cases] < abs(shift) / 16, x + shift, x), whole.start, whole.end)
    return np.where(sign * curve.probe(better, whole.owner) >= y - _TIE * abs(y), better, x)


def extremum(curve: Curve, sign: int, wants_place: bool) -> Value:
    """`sign` is -1 for the lowest value. Of several places, the leftmost is given."""
    if not len(curve.cases):
        return curve.result(np.zeros(curve.width))
    whole = Pieces(curve.cases, np.minimum(*curve.limits), np.maximum(*curve.limits))
    pieces = smooth_pieces(curve, whole, curve.levels())
    scan = samples(curve, pieces, _INTERVALS, _LEAST_INTERVALS)
    owners = pieces.owner[scan.piece]
    ys = sign * curve.at(scan.x, owners)
    # Not from the points beside the ends, where a pole would make everything else look level.
    is_inner = np.zeros(len(ys), dtype=bool)
    is_inner[3:-3] = scan.piece[:-6] == scan.piece[6:]
    usual = curve.largest(abs(ys) * is_inner, owners)

    three = np.flatnonzero(scan.summits(ys)) + np.arange(3)[:, None]
    of = owners[three[1]]
    tops = climb(lambda x, k: sign * curve.at(x, of[k]), scan.x[three], ys[three], lambda y: _LEVEL * abs(y))
    end_of, end_x, end_y, end_growth = _at_the_ends(curve, pieces, whole)
    owner, x, y, growth = (
        np.concatenate(pair)
        for pair in zip(
            (end_of, end_x, (sign * end_y).max(axis=0), end_growth),
            (of, tops.x, tops.y, tops.growth * (tops.y > 0)),
            strict=True,
        )
    )
    is_pole = growth > np.maximum(_UNBOUNDED * abs(y), _TIE * usual[owner])
    curve.refuse(
        owner[is_pole],
        x[is_pole],
        lambda place: Problem(
            f"{curve.name} grows without bound near {place}", "choose a range that stays clear of the pole"
        ),
    )
    highest = curve.largest(y, owner)
    if not wants_place:
        return curve.result(sign * highest + 0.0)
    is_best = y >= (highest - _TIE * abs(highest))[owner]
    place, cases = -curve.largest(-x[is_best], owner[is_best]), curve.cases
    found = _polished(curve, whole, place[cases], highest[cases], sign)
    place[cases] = zero_if_noise(found, np.minimum(abs(whole.start), abs(whole.end)), _LEVEL)
    return curve.result(place)
