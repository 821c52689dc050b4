"""Finds the highest value of many functions inside the box -1…1, for many rows at once.

The best of a fixed design of points starts a pattern search. Every row meets the same points in the
same order, so its result does not depend on the rows beside it.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from calcdsl.eval.values.shapes import Value

Goals = Callable[[Value, Value], Value]
"""Takes points (variables, N) and their rows (N,), and gives (goals, N); -inf where there is no value."""

AXIS_POINTS = 17
MOST_VARIABLES_WITH_CORNERS = 10
RANDOM_POINTS = 256
_SCALES = 4.0 ** -np.arange(6)
_FINEST_STEP = 1e-9
_MOST_ROUNDS = 300
_MOST_NUMBERS = 2**22


class Found(NamedTuple):
    best: Value
    """(goals, rows)."""
    points: Value
    """(goals, rows, variables)."""
    best_of_design: Value


def uniform_points(variables: int, count: int, seed: int) -> Value:
    """From the generator's raw bits, the one stream that numpy promises never to change."""
    bits = np.random.PCG64(seed).random_raw((count, variables)) >> np.uint64(11)
    return (bits * 2.0**-52 - 1).T


def axis_points(variables: int) -> Value:
    return np.kron(np.eye(variables), np.linspace(-1, 1, AXIS_POINTS))


def _design(variables: int) -> Value:
    parts = [np.zeros((variables, 1)), axis_points(variables), uniform_points(variables, RANDOM_POINTS, 1)]
    if variables <= MOST_VARIABLES_WITH_CORNERS:
        parts.insert(1, np.array(list(product((-1.0, 1.0), repeat=variables))).T)
    return np.hstack(parts)


def maximise(goals: Goals, count: int, variables: int, rows: Value, starts: Value | None = None) -> Found:
    """`count` is the number of goals; `starts` are further points to try."""
    design = _design(variables) if starts is None else np.hstack([_design(variables), starts])
    best = np.full((count, len(rows)), -np.inf)
    points = np.zeros((count, len(rows), variables))
    width = max(1, _MOST_NUMBERS // (count * len(rows)))
    for start in range(0, design.shape[1], width):
        part = design[:, start : start + width]
        values = goals(np.tile(part, len(rows)), np.repeat(rows, part.shape[1])).reshape(count, len(rows), -1)
        better = values.max(axis=2) > best
        best[better], points[better] = values.max(axis=2)[better], part.T[values.argmax(axis=2)][better]
    found = Found(best, points, best.copy())
    steps = np.where(np.isfinite(best), 2.0, 0.0)
    for round_ in range(_MOST_ROUNDS):
        if not (steps > _FINEST_STEP).any():
            break
        _improve(goals, rows, found, steps, _moves(variables, round_))
    return found


def _moves(variables: int, round_: int) -> Value:
    """(scales, directions, variables). Slanted directions follow a ridge that `min` or `max` makes."""
    directions = np.eye(variables)
    if variables > 1:
        directions = np.vstack([directions, uniform_points(variables, variables + 4, 2 + round_).T])
    return _SCALES[:, None, None] * np.vstack([directions, -directions])


def _improve(goals: Goals, rows: Value, found: Found, steps: Value, moves: Value) -> None:
    best, points, _ = found
    goal, row = np.nonzero(steps > _FINEST_STEP)
    # Most goals peak at the same few corners, whose neighbours are evaluated once for them all.
    places, place_of = np.unique(
        np.column_stack([row, steps[goal, row], points[goal, row]]), axis=0, return_inverse=True
    )
    flat = moves.reshape(-1, moves.shape[2])
    width = max(1, _MOST_NUMBERS // (len(best) * len(flat)))
    for start in range(0, len(places), width):
        part = places[start : start + width]
        near = np.clip(part[:, None, 2:] + part[:, 1, None, None] * flat, -1, 1)
        their_rows = np.repeat(rows[part[:, 0].astype(np.intp)], len(flat))
        values = goals(near.reshape(-1, flat.shape[1]).T, their_rows).reshape(len(best), len(part), -1)
        mine = (place_of.ravel() >= start) & (place_of.ravel() < start + width)
        g, r, at = goal[mine], row[mine], place_of.ravel()[mine] - start
        winner = values[g, at].argmax(axis=1)
        value = values[g, at, winner]
        better = value > best[g, r] + 1e-15 * abs(best[g, r])
        best[g[better], r[better]], points[g[better], r[better]] = value[better], near[at, winner][better]
        change = np.where(better, 16 * _SCALES[winner // moves.shape[1]], _SCALES[-1] / 4)
        steps[g, r] = np.minimum(2.0, steps[g, r] * change)
