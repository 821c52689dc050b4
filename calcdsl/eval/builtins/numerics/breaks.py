"""Cuts a range into the pieces on which a function is smooth."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from calcdsl.eval.builtins.numerics.brackets import climb, crossing
from calcdsl.eval.builtins.numerics.curve import Curve, Level
from calcdsl.eval.values.noise import CONVERSION_NOISE
from calcdsl.eval.values.shapes import Value

_INTERVALS = 32
_LEAST_INTERVALS = 4
_NEAR_AN_END = (0, 2.0**-34, 2.0**-20)
_QUICK = 3
"""A swing over more levels than this could be passed over."""
_POINTS_OF_A_PIECE = 24


class Pieces(NamedTuple):
    """In the order of their owners, and then from left to right."""

    owner: Value
    start: Value
    end: Value

    def nudge(self) -> Value:
        """So far inside, a comparison no longer takes a point for the end."""
        width = self.end - self.start
        size = np.maximum(np.maximum(abs(self.start), abs(self.end)), width / 4)
        return np.minimum(4 * CONVERSION_NOISE * size, width * 2.0**-14)


class Samples(NamedTuple):
    x: Value
    piece: Value

    def summits(self, y: Value) -> Value:
        """Whether each but the first and the last is higher than its neighbours in its piece."""
        middle = y[..., 1:-1]
        return (middle > y[..., :-2]) & (middle >= y[..., 2:]) & (self.piece[:-2] == self.piece[2:])


def runs(counts: Value) -> tuple[Value, Value]:
    """For runs of these lengths, one after another: each item's run, and its place in that."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def samples(curve: Curve, pieces: Pieces, intervals: int, least: int) -> Samples:
    """Equal steps in each piece, and points close to its ends, to bracket a summit there."""
    width, nudge = pieces.end - pieces.start, pieces.nudge()
    share = width / np.bincount(pieces.owner, width)[pieces.owner]
    steps = np.maximum(least, np.ceil(intervals * np.nan_to_num(share))).astype(np.intp)
    curve.make_room(steps.sum() + 5 * len(steps), cost=8)
    piece, place = runs(steps + 5)
    x = pieces.start[piece] + (width / steps)[piece] * (place - 2)
    first = np.flatnonzero(place == 0)
    for at, share in enumerate(_NEAR_AN_END):
        near = np.maximum(width * share, 4**at * nudge)
        x[first + at], x[first + steps + 4 - at] = pieces.start + near, pieces.end - near
    return Samples(x, piece)


def _passed(curve: Curve, level: Level, before: Value, after: Value) -> tuple[Value, Value]:
    """The whole numbers that lie between two levels: each with the position of its pair."""
    most = level.switch.most
    first = np.maximum(np.ceil(np.minimum(before, after)), -most)
    count = np.minimum(np.floor(np.maximum(before, after)), most) - first + 1
    hit = np.flatnonzero((count > 0) & (before != after) & np.isfinite(before - after))
    curve.make_room(_POINTS_OF_A_PIECE * count[hit].sum())
    run, place = runs(count[hit].astype(np.intp))
    return hit[run], first[hit][run] + place


def _on_a_line(curve: Curve, level: Level, whole: Pieces, exactly: bool) -> tuple[Value, Value]:
    both = level.at(np.concatenate([whole.start, whole.end]), np.tile(whole.owner, 2))
    before, after = (half.ravel() for half in np.split(both, 2, axis=1))
    if level.switch.kind == "swing":
        after = np.where(abs(after - before) > _QUICK, after, before)
    pair, mark = _passed(curve, level, before, after)
    row, at = np.divmod(pair, len(whole.owner))
    run = (whole.end - whole.start)[at] / (after - before)[pair]
    x = whole.start[at] + (mark - before[pair]) * run
    if exactly and len(x):
        x -= np.nan_to_num(level.in_rows(x, whole.owner[at], row) - mark) * run
    return whole.owner[at], x


def _on_a_curve(curve: Curve, level: Level, pieces: Pieces) -> tuple[Value, Value]:
    switch, scan = level.switch, samples(curve, pieces, _INTERVALS, _LEAST_INTERVALS)
    x, owner = scan.x, pieces.owner[scan.piece]
    y = level.at(x, owner)
    if switch.kind == "swing":
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        is_quick = np.fmax.reduceat(y, firsts, axis=1) - np.fmin.reduceat(y, firsts, axis=1) > _QUICK
        if not is_quick.any():
            return owner[:0], x[:0]
        y = np.where(np.repeat(is_quick, np.diff(firsts, append=len(x)), axis=1), y, np.nan)

    # Between two samples the level may go to a whole number and come back.
    is_high = scan.summits(y)
    row, at = np.nonzero(is_high | scan.summits(-y))
    side, three = np.where(is_high[row, at], 1.0, -1.0), at + np.arange(3)[:, None]

    def clearance(height: Value) -> Value:
        return abs(height - np.clip(np.round(height), -switch.most, switch.most)) / 1000

    turns = climb(
        lambda x, k: side[k] * level.in_rows(x, owner[at[k]], row[k]),
        x[three],
        side * y[row, three],
        clearance,
    )
    is_dip = (turns.y < 0) | (turns.y < 2.0**-30 * abs(y[row, at])) | (switch.most > 0)
    kept = is_dip & (switch.kind != "edge")

    # Each turn takes the place of its sample, so that the level is monotonic from one sample to the next.
    xs = np.tile(x, (len(y), 1))
    xs[row, at + 1], y[row, at + 1] = turns.x, side * turns.y
    after = np.where(scan.piece[1:] == scan.piece[:-1], y[:, 1:], np.nan)
    pair, mark = _passed(curve, level, y[:, :-1].ravel(), after.ravel())
    rows, left = np.divmod(pair, len(x) - 1)
    found = crossing(
        lambda x, k: level.in_rows(x, owner[left[k]], rows[k]) - mark[k],
        *(xs[rows, left], xs[rows, left + 1], y[rows, left] - mark, y[rows, left + 1] - mark),
    )
    return np.concatenate([owner[left], owner[at[kept]]]), np.concatenate([found, turns.x[kept]])


def _cut(curve: Curve, whole: Pieces, cuts: list[tuple[Value, Value]]) -> Pieces:
    if not any(len(x) for _, x in cuts):
        return whole
    owner, x = map(np.concatenate, zip(*cuts, strict=True))
    at = np.searchsorted(whole.owner, owner)
    start, end = whole.start[at], whole.end[at]
    noise = CONVERSION_NOISE * np.maximum(abs(x), (end - start) / 1024)
    inside = (x > start + noise) & (x < end - noise)
    owner, x, noise = (
        np.concatenate([first, each[inside]])
        for first, each in ((whole.owner, owner), (whole.start, x), (0 * whole.start, noise))
    )
    order = np.lexsort((x, owner))
    owner, x = owner[order], x[order]
    is_new = (np.diff(owner, prepend=-1) > 0) | (np.diff(x, prepend=-np.inf) > noise[order])
    owner, x = owner[is_new], x[is_new]
    curve.make_room(_POINTS_OF_A_PIECE * len(x))
    end = np.roll(x, -1)
    end[np.diff(owner, append=curve.width) > 0] = whole.end
    return Pieces(owner, x, end)


def smooth_pieces(curve: Curve, whole: Pieces, levels: Iterable[Level]) -> Pieces:
    """`whole` has one piece for each case. A switch is smooth between the breaks of those before it."""
    levels = list(levels) if len(whole.owner) else []
    # Beside a pole, a break that is off in its last digit would cost half the digits of an integral.
    exactly = any(level.switch.kind == "pole" for level in levels)
    cuts = [_on_a_line(curve, level, whole, exactly) for level in levels if level.switch.is_linear]
    pieces = _cut(curve, whole, cuts)
    for level in (level for level in levels if not level.switch.is_linear):
        cuts.append(_on_a_curve(curve, level, pieces))
        if len(cuts[-1][0]):
            pieces = _cut(curve, whole, cuts)
    return pieces
