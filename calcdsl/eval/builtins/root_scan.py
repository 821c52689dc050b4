"""Looks for roots between the points of a scan, wherever the function's size dips.

The root that is known is divided out, so what is left keeps its sign unless there is another.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from calcdsl.eval.values.shapes import Value

Curve: TypeAlias = Callable[[Value], Value]

_INTERVALS_NEAR_ZERO = 16
_MOST_DIPS = 6
_MOST_HALVINGS = 40
_HALVINGS_AT_A_JUMP = 16
_BEND = 2.5
"""A close pair of roots bends the sizes by 9 or more, and a power on a logarithmic scale by 1."""
_LEVEL = 1.001
_STEEP = 2.0


def _dips(sizes: Sequence[Value], at_start: Value, at_end: Value, wanted: Value) -> dict[int, Value]:
    """How suspect the inner ones of some sizes at equal steps are, if in any case. At an end of the range
    a dip shows only one of its sides. Row by row, as a whole scan of many cases would not fit the cache."""
    dips, after = {}, sizes[1] / sizes[0]
    for at in range(1, len(sizes) - 1):
        before, after = after, sizes[at + 1] / sizes[at]
        bend = after / before
        suspect = (bend > _BEND) | ((before <= 1) & (after >= 1) & (bend > _LEVEL))
        if at == 1:
            suspect |= at_start & (after > _STEEP)
        if at == len(sizes) - 2:
            suspect |= at_end & (before < 1 / _STEEP)
        if (suspect := suspect & wanted).any():
            dips[at] = np.where(suspect, np.fmax(bend, 1), 0)
    return dips


def _around(sizes: Sequence[Value], places: list[int], chosen: Value) -> list[Value]:
    """The three sizes at the one of `places` that each case has `chosen`."""
    three = list(sizes[places[0] - 1 : places[0] + 2])
    for at in places[1:]:
        if (here := chosen == at).any():
            three = [np.where(here, *each) for each in zip(sizes[at - 1 : at + 2], three, strict=True)]
    return three


def _worst(dips: dict[int, Value]) -> tuple[Value, Value]:
    """For each case, whether it has a dip, and the place of its most suspect one."""
    worst, chosen = 0, 0
    for at, dip in dips.items():
        worst, chosen = np.maximum(worst, dip), chosen + (dip > worst) * (at - chosen)
    return worst > 0, chosen


class Scan:
    """For all cases at once; a case's findings never depend on the others."""

    def __init__(
        self, probe: Curve, points: Value, ys: Value, root: Value, noise: Value, wanted: Value
    ) -> None:
        """`root` is NaN where none is known, `noise` is that of the function around it, and `probe` gives
        NaN where the function has no value."""
        self._probe, self._root, self._open = probe, root, wanted
        self.other = np.full(points.shape[1], np.nan)
        """Where the function has the sign that means another root, or where it touches zero."""
        self.touches = np.zeros(points.shape[1], dtype=bool)
        start, end = points[0], points[-1]
        low, high, width = np.minimum(start, end), np.maximum(start, end), abs(end - start)
        is_zero = (abs(root) < 1e-7 * width) & ((low * high < 0) | (root == 0))
        self._near = np.where(is_zero, 1e-7 * width, np.minimum(1e-4 * abs(root), width / 100))
        inward = np.where(root - low < high - root, self._near, -self._near)
        self._crosses = np.sign(ys[0]) != np.sign(ys[-1])
        self._slope = probe(np.where(np.isnan(root), start, root + inward)) / self._signed(inward)
        rest = list(map(self._without_root, points, ys))
        self._sign = np.sign(np.where(abs(start - root) < abs(end - root), rest[-1], rest[0]))
        self._noise = np.where(self._slope * self._sign > 0, noise, np.inf)
        """Around a multiple root, rounding alone changes the sign."""
        self._search(
            lambda at: start + (end - start) * (at / (len(points) - 1)), [abs(each) for each in rest], wanted
        )
        # Equal steps pass over all that is small against a wide range.
        nearest = np.clip(0, low, high)
        if (is_wide := self._open & (abs(nearest) < width / 16)).any():
            self._search_near(nearest, low, high, is_wide)

    def _search_near(self, centre: Value, low: Value, high: Value, wanted: Value) -> None:
        reach = (high - low) / 8
        scale = np.maximum(abs(centre), 1e-7 * reach)
        first, last = (np.arcsinh(np.clip(end - centre, -reach, reach) / scale) for end in (low, high))
        step = (last - first) / _INTERVALS_NEAR_ZERO

        def place(at: Value) -> Value:
            return np.minimum(np.maximum(centre + scale * np.sinh(first + step * at), low), high)

        sizes = [self._size_at(place(at), wanted) for at in range(_INTERVALS_NEAR_ZERO + 1)]
        self._search(place, sizes, wanted)

    def _signed(self, distance: Value) -> Value:
        return distance if self._crosses.all() else np.where(self._crosses, distance, abs(distance))

    def _without_root(self, x: Value, y: Value) -> Value:
        distance = self._signed(x - self._root)
        if (is_apart := abs(distance) > self._near).all():
            return y / distance
        return np.where(is_apart, y / distance, np.where(np.isnan(distance), y, self._slope))

    def _size_at(self, x: Value, wanted: Value) -> Value:
        y = self._probe(x)
        size = self._without_root(x, y) * self._sign
        if (found := wanted & self._open & (size <= 0)).any():
            found &= ~(self._is_near_root(x) & (abs(y) <= self._noise)) & ~(abs(x - self._root) <= self._near)
            self._note(x, found, y == 0)
        return size

    def _is_near_root(self, x: Value) -> Value:
        return abs(x - self._root) < 100 * self._near

    def _note(self, x: Value, found: Value, touches: Value) -> None:
        self.other, self.touches = np.where(found, x, self.other), self.touches | (found & touches)
        self._open = self._open & ~found

    def _search(self, place: Curve, sizes: list[Value], wanted: Value) -> None:
        """`place` gives the x at which each of `sizes` was taken, and those between."""
        dips = _dips(sizes, True, True, wanted)
        for _ in range(_MOST_DIPS):
            going, chosen = _worst(dips)
            if not (going := going & self._open).any():
                return
            self._follow(place, chosen, _around(sizes, list(dips), chosen), len(sizes) - 1, going)
            dips = {at: np.where(chosen == at, 0, dip) for at, dip in dips.items()}

    def _follow(self, place: Curve, at: Value, three: list[Value], last: int, going: Value) -> None:
        """Halves the steps around `at` until the dip proves harmless."""
        at, step, sides = np.maximum(at, 1), 1.0, []
        for _ in range(_MOST_HALVINGS):
            at_start, at_end, step = at == step, at == last - step, step / 2
            left, right = (self._size_at(place(x), going) for x in (at - step, at + step))
            five = [three[0], left, three[1], right, three[2]]
            if not (dips := _dips(five, at_start, at_end, going & self._open)):
                return
            going, chosen = _worst(dips)
            at, three = np.where(going, at + (chosen - 2) * step, at), _around(five, list(dips), chosen)
            sides.append(np.minimum(three[0], three[2]))
            # At a jump the sides stay as they are. Where it touches zero they shrink with the steps.
            if len(sides) >= _HALVINGS_AT_A_JUMP:
                going &= sides[-1] < sides[-9] / 1.5
        x, is_inside = place(at), (step < at) & (at < last - step)
        touches = going & is_inside & (three[1] <= sides[-1]) & (sides[-1] < sides[-9] / 50)
        self._note(x, touches & ~self._is_near_root(x), touches)
