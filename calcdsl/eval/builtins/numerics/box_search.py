"""Looks for all solutions of equations within a box, by Newton's method from many points at once.

An array of points is (unknowns, points), and each point belongs to one case, its owner. No step depends on
the scale of an equation or of an unknown.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from calcdsl.eval.builtins.numerics.curve import Level
from calcdsl.eval.values.noise import ROUNDING
from calcdsl.eval.values.shapes import Value

ACCURACY = 5e-10
"""Of a value. One that rounding errors leave less certain may still be within `SHARE_OF_A_RANGE`."""
SHARE_OF_A_RANGE = 1e-11
KEPT = 4
"""Places that are told apart in each case."""
_NEAR_ZERO = 2e-4
"""Of its range: the least size that a value counts as having."""
_MOST_STEPS = 120
_DECADES = 12
_HALVINGS_TO_A_BREAK = 18
_LEAST_DAMPING = 2e-3


class Equations(NamedTuple):
    residual: Callable[[int, Value, Value], Value]
    """Of one equation, from the values of its own unknowns and their owners; NaN where it has none."""
    uses: Sequence[Sequence[int]]
    """Each equation's unknowns."""
    spend: Callable[[int], None]
    breaks: Sequence[tuple[Level, Sequence[int]]] = ()
    """Where they have a step or a kink, each with the unknowns that it takes."""

    def at(self, x: Value, owner: Value) -> Value:
        return np.array([self.residual(row, x[list(own)], owner) for row, own in enumerate(self.uses)])

    def beside(self, x: Value, f: Value, steps: Value, owner: Value) -> Value:
        """(points, equations, unknowns): how each residual changes with the step of each unknown alone."""
        change = np.zeros((len(owner), len(x), len(x)))
        for row, own in enumerate(map(list, self.uses)):
            moved = np.repeat(x[own][:, None], len(own), axis=1)
            moved[range(len(own)), range(len(own))] += steps[own]
            found = self.residual(row, moved.reshape(len(own), -1), np.tile(owner, len(own)))
            change[:, row, own] = (found.reshape(len(own), -1) - f[row]).T
        return change

    def inverse(self, slopes: Value, scale: Value) -> Value:
        """Of Jacobians. A singular one is nudged, and gives a long step where its equations disagree."""
        size = len(scale)
        self.spend(slopes.size * (10 + size))
        matrix = np.where(np.isfinite(slopes), slopes, 0.0) * scale.T[:, None, :]
        by_row = np.einsum("pij->pi", abs(matrix))[:, :, None]
        by_row[by_row == 0] = 1
        matrix /= by_row
        by_column = np.einsum("pij->pj", abs(matrix))[:, None, :]
        by_column[by_column == 0] = 1
        matrix = matrix / by_column + 1e-14 * np.cos(np.arange(size * size) ** 2).reshape(size, size)
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            self.spend(slopes.size * 20 * size)
            inverse = np.linalg.pinv(np.nan_to_num(matrix, posinf=0, neginf=0))
        return inverse * (scale.T[:, :, None] / by_column.swapaxes(1, 2)) / by_row.swapaxes(1, 2)


class Found(NamedTuple):
    places: Value
    """(KEPT, unknowns, cases)."""
    is_solution: Value
    """(KEPT, cases)."""
    is_doubtful: Value
    """(KEPT, cases): the equations are met there, but do not fix the place to `ACCURACY`."""
    has_value: Value
    """For each case, whether the equations had a value at any start."""

    @property
    def count(self) -> Value:
        return (self.is_solution | self.is_doubtful).sum(axis=0)


def nothing_found(size: int, cases: int) -> Found:
    is_solution, is_doubtful = np.zeros((2, KEPT, cases), dtype=bool)
    return Found(np.full((KEPT, size, cases), np.nan), is_solution, is_doubtful, np.zeros(cases, dtype=bool))


def _times(matrices: Value, vectors: Value) -> Value:
    return np.einsum("pij,jp->ip", matrices, vectors)


def _starts(numbers: Value, low: Value, high: Value) -> Value:
    """Evenly spread, by Roberts's sequence. Every fourth is spread over the decades of a range instead."""
    size, ratio = len(low), 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    shares = (0.5 + ratio ** -np.arange(1.0, size + 1)[:, None] * (numbers + 1)) % 1
    shares = np.where(numbers == 0, 1e-6, np.where(numbers == 2, 1 - 1e-6, shares))
    is_across = (low < 0) & (high > 0)
    is_below = np.where(is_across, shares < 0.5, low < 0)
    far, near = np.where(is_below, low, high), np.where(is_across, 0.0, np.where(is_below, high, low))
    span = np.where(near == 0, 10.0**-_DECADES, near / far)
    by_decades = far * span ** np.where(is_across, 2 * shares % 1, shares)
    return np.where(numbers % 4 == 3, np.clip(by_decades, low, high), low + (high - low) * shares)


def _beside_breaks(equations: Equations, x: Value, owner: Value, starts: int) -> Value:
    """Every fourth start, moved to one side of a step or a kink, so that a narrow piece gets some too."""
    moved, first_start = x.copy(), np.arange(0, len(owner), starts)[:, None]
    for turn, (level, own) in enumerate(equations.breaks[: starts // 4]):
        taken = np.arange(1, starts, 4)[turn :: len(equations.breaks)]
        at, count = (first_start + taken).ravel(), np.tile(np.arange(len(taken)), len(first_start))
        if not len(heights := level.at(x[list(own)], owner)):
            continue
        row, case, most = count // 2 % len(heights), at // starts, level.switch.most
        by_case = heights.reshape(len(heights), -1, starts)
        lowest, highest = (
            case * starts + np.nan_to_num(side * by_case, nan=np.inf).argmin(axis=2)[row, case]
            for side in (1, -1)
        )
        first = np.maximum(np.ceil(heights[row, lowest]), -most)
        marks = np.minimum(np.floor(heights[row, highest]), most) - first + 1
        mark = first + np.floor(count // (2 * len(heights)) * 0.618034 % 1 * marks)
        is_below = heights[row, at] < mark
        below, above = x[:, np.where(is_below, at, lowest)], x[:, np.where(is_below, highest, at)]
        for _ in range(_HALVINGS_TO_A_BREAK):
            middle = (below + above) / 2
            is_below = level.in_rows(middle[list(own)], owner[at], row) < mark
            below, above = np.where(is_below, middle, below), np.where(is_below, above, middle)
        beside = np.where(count % 2, 2 * above - below, 2 * below - above)
        moved[:, at] = np.where(marks > 0, beside, x[:, at])
    return moved


def _moved(x: Value, step: Value, low: Value, high: Value) -> Value:
    """Short of an end that the step would pass, since equations often have no value right at one."""
    aim = x + step
    inside = np.clip(aim, low, high)
    return np.where(abs(aim - inside) <= 1e-6 * abs(step), inside, x + 0.95 * (inside - x))


def _descend(equations: Equations, x: Value, f: Value, owner: Value, low: Value, high: Value) -> Value:
    """Moves `x` in place. Gives the steps that are left.

    A step is taken if the next one, by the same Jacobian, would be shorter: Deuflhard's natural damping.
    """
    size, count = x.shape
    width = high - low
    inverse, step = np.zeros((count, size, size)), np.full_like(x, np.inf)
    reach, damping = np.full(count, 1e-10), np.ones(count)
    live = fresh = np.flatnonzero(np.isfinite(f).all(axis=0))
    for _ in range(_MOST_STEPS):
        if len(fresh):
            here, own, wide = x[:, fresh], f[:, fresh], width[:, fresh]
            # Near zero, slopes are taken over a tenth of the last step: a value has no size of its own there.
            scale = np.maximum(abs(here), wide * np.minimum(1, 1e6 * reach[fresh]))
            nudge = 1e-7 * np.where(2 * here > low[:, fresh] + high[:, fresh], -scale, scale)
            slopes = equations.beside(here, own, nudge, owner[fresh]) / nudge.T[:, None, :]
            if len(edge := np.flatnonzero(np.isnan(np.einsum("pij->p", slopes)))):
                back = -nudge[:, edge]
                other = equations.beside(here[:, edge], own[:, edge], back, owner[fresh[edge]])
                slopes[edge] = np.where(np.isnan(slopes[edge]), other / back.T[:, None, :], slopes[edge])
            inverse[fresh] = inverted = equations.inverse(slopes, scale)
            step[:, fresh] = ahead = -_times(inverted, own)
            reach[fresh] = (abs(ahead) / wide).max(axis=0)
            damping[fresh] = np.minimum(1, 4 * damping[fresh])
        here, ahead, wide = x[:, live], step[:, live], width[:, live]
        share = damping[live] / np.maximum(1, reach[live])
        trial = _moved(here, share * ahead, low[:, live], high[:, live])
        is_there = (abs(ahead) <= 1e-10 * abs(here) + 1e-30 * wide).all(axis=0)
        x[:, live[is_there]] = trial[:, is_there]
        goes = ~is_there & np.isfinite(reach[live])
        if not len(live := live[goes]):
            break
        here, ahead, wide, share, trial = (each[..., goes] for each in (here, ahead, wide, share, trial))
        equations.spend(40 * trial.size)
        there = equations.at(trial, owner[live])
        weight = np.maximum(abs(here), wide * np.minimum(1, 1e3 * reach[live]))
        before, after = (((each / weight) ** 2).sum(axis=0) for each in (ahead, _times(inverse[live], there)))
        is_better = after < (1 - share / 5) * before
        fresh = live[is_better]
        x[:, fresh], f[:, fresh] = trial[:, is_better], there[:, is_better]
        damping[live[~is_better]] /= 4
        live = live[damping[live] > _LEAST_DAMPING]
    return step


def _is_fixed(equations: Equations, x: Value, f: Value, owner: Value, scale: Value, end: Value) -> Value:
    """Whether Newton's step leads back to `x` from both sides of it, `ACCURACY` of `scale` away.
    `end` is the side on which there is nothing, for an unknown at an end of its range; else 0."""

    def change(side: int, step: Value) -> Value:
        return np.where((end == side).T[:, None, :], np.nan, equations.beside(x, f, side * step, owner))

    wide, near = 1e-6 * scale, ACCURACY * scale
    up, down = change(1, wide), -change(-1, wide)
    slopes = (np.fmax(up, down) + np.fmin(up, down)) / 2 / wide.T[:, None, :]
    inverse = equations.inverse(slopes, scale)
    left, terms = _times(inverse, f), _times(abs(slopes), abs(x))
    noise = ROUNDING / 4 * _times(abs(inverse), terms)
    one, other = (
        side * (left + np.einsum("pij,pji->ip", inverse, change(side, near))) / near for side in (1, -1)
    )
    # One side may have no value, or a step.
    least = np.fmin(one, other)
    is_even = (least < 4) | ((x == 0) & (f == 0).all(axis=0))
    return ((abs(left) + noise <= near) & (least > 0) & is_even & (abs(f) <= 1e-6 * terms)).all(axis=0)


def _judge(equations: Equations, x: Value, owner: Value, low: Value, high: Value) -> tuple[Value, ...]:
    """The places, whether the equations are met at each, and how well it is fixed: NaN if it is not."""
    f, floor = equations.at(x, owner), _NEAR_ZERO * (high - low)
    rough = np.maximum(abs(x), floor)
    # The flatter side of each unknown, so that a jump or a pole does not pass for a steep function.
    sides = (abs(equations.beside(x, f, side * 1e-3 * rough, owner)) for side in (1, -1))
    size = 1e3 * np.nansum(np.fmin(*sides), axis=2).T
    coarse = SHARE_OF_A_RANGE * (high - low)
    is_noise = (abs(x) <= coarse) & (low <= 0) & (high >= 0) & (x != 0)
    if is_noise.any():
        zeroed = np.where(is_noise, 0.0, x)
        there = equations.at(zeroed, owner)
        is_as_good = (abs(there) <= abs(f) + ROUNDING * size).all(axis=0)
        # A small value that the equations do fix is no noise.
        is_real = _is_fixed(equations, x, f, owner, np.where(x == 0, floor, abs(x)), np.zeros_like(x))
        is_as_good &= ~is_real | (there == 0).all(axis=0)
        x, f = np.where(is_as_good, zeroed, x), np.where(is_as_good, there, f)
    is_met = (abs(f) <= 1e-9 * size).all(axis=0)
    error, end = np.full_like(x, np.nan), 1 * (x == high) - (x == low)
    for scale in (np.where(x == 0, floor, abs(x)), rough, np.maximum(abs(x), coarse / ACCURACY)):
        if len(at := np.flatnonzero(is_met & np.isnan(error[0]))):
            at = at[_is_fixed(equations, x[:, at], f[:, at], owner[at], scale[:, at], end[:, at])]
            error[:, at] = ACCURACY * scale[:, at]
    return x, is_met, error


def search(equations: Equations, cases: Value, low: Value, high: Value, numbers: Value) -> Found:
    """`low` and `high` are (unknowns, cases). `numbers` is (cases, starts): which starts each case takes."""
    size, (count, starts) = len(low), numbers.shape
    owner, ends = np.repeat(cases, starts), [np.repeat(end, starts, axis=1) for end in (low, high)]
    x = np.clip(_beside_breaks(equations, _starts(numbers.ravel(), *ends), owner, starts), *ends)
    f = equations.at(x, owner)
    has_value = np.isfinite(f).all(axis=0).reshape(count, starts).any(axis=1)
    left = abs(_descend(equations, x, f, owner, *ends)).reshape(size, count, starts)
    x = x.reshape(size, count, starts)
    rough = np.maximum(abs(x), _NEAR_ZERO * (high - low)[:, :, None])
    distance = (left / rough).max(axis=0)
    distance[~(distance <= 1e-2)] = np.inf

    found = nothing_found(size, count)._replace(has_value=has_value)
    while len(at := np.flatnonzero(np.isfinite(distance).any(axis=1) & (found.count < KEPT))):
        best = distance[at].argmin(axis=1)
        place, is_met, error = _judge(equations, x[:, at, best], cases[at], low[:, at], high[:, at])
        is_fixed, around = ~np.isnan(error[0]), rough[:, at, best]
        # What is left of a start that stalled beside a solution is no second one.
        is_beside = (abs(found.places[:, :, at] - place) <= 1e-3 * around).all(axis=1).any(axis=0)
        is_new = is_fixed | (is_met & ~is_beside)
        slot = found.count[at][is_new], at[is_new]
        found.places[slot[0], :, slot[1]] = place[:, is_new].T
        found.is_solution[slot], found.is_doubtful[slot] = is_fixed[is_new], ~is_fixed[is_new]
        radius = np.where(is_fixed, 20 * error, 1e-3 * around)[:, :, None] + 2 * left[:, at]
        is_same = (abs(x[:, at] - place[:, :, None]) <= radius).all(axis=0)
        distance[at] = np.where(is_same, np.inf, distance[at])
        distance[at, best] = np.inf
    return found
