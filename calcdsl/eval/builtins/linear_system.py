"""Solves the linear equations of a `solve` block."""

from functools import partial

import numpy as np

from calcdsl.diagnostics import Problem, either
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.ir.terms import Builtin, Call
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING
from calcdsl.eval.values.shapes import Pick, Value, single

_WORST_CONDITION = 1e10


def solver(unknowns: list[str], places: list[tuple[int, int]]) -> Builtin:
    """Gives the unknowns as a list. `places` has, for each of its arguments, the equation and the unknown
    whose coefficient that is; the place after the last unknown is the constant's."""
    return builtin("solve")(partial(_solve, unknowns, places))


def unknown_at(position: int) -> Builtin:
    return builtin("unknown")(lambda ev, term: single(ev.value(term.args[0])[position]))


def _solve(unknowns: list[str], places: list[tuple[int, int]], ev: Evaluator, term: Call) -> Value:
    size = len(unknowns)
    ev.make_room(size * size)
    values = ev.whole(term)
    augmented = np.zeros((max((np.size(value) for value in values), default=1), size, size + 1))
    magnitude = augmented.copy()
    for (row, column), value in zip(places, values, strict=True):
        augmented[:, row, column] += value
        magnitude[:, row, column] += abs(value)
    ev.effort.spend(augmented.size * size * 20, term.span)
    augmented[(abs(augmented) < ROUNDING * magnitude) | ~np.isfinite(augmented)] = 0
    matrix, right = augmented[:, :, :size], -augmented[:, :, size:]

    # Newtons beside metres make a sound system look ill-conditioned until both ways are scaled.
    scale = np.ones((len(matrix), 1, size))
    for _ in range(12):
        by_row = _power_of_two(np.sqrt(abs(matrix).max(axis=2, keepdims=True)))
        by_column = _power_of_two(np.sqrt(abs(matrix).max(axis=1, keepdims=True)))
        matrix, right, scale = matrix / by_row / by_column, right / by_row, scale / by_column
    _, singular_values, directions = np.linalg.svd(matrix)
    singular = singular_values[:, -1] * _WORST_CONDITION <= singular_values[:, 0]

    def explain(pick: Pick) -> Problem:
        free = [name for at, name in enumerate(unknowns) if abs(pick(directions[:, -1, at])) > 1e-6]
        return Problem(
            f"the system is singular: its equations do not determine {either(free, 'and')}",
            "look for an equation that repeats or contradicts the others, and for a coefficient that is zero",
        )

    ev.refuse(single(singular), term, explain)
    matrix = np.where(singular[:, None, None], np.eye(size), matrix)
    solution = np.linalg.solve(matrix, right)
    inverse = np.linalg.inv(matrix)
    solution += inverse @ (right - matrix @ solution)
    noise = ROUNDING * (abs(inverse) @ (abs(matrix) @ abs(solution) + abs(right)))
    solution[abs(solution) <= noise] = 0
    return ev.finite((solution[:, :, 0] * scale[:, 0, :]).T, term)


def _power_of_two(sizes: Value) -> Value:
    """Scaling by these rounds nothing."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))
