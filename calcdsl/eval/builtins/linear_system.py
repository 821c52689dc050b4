"""Solves linear equations: those of a `solve` block, and those given as a matrix."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from calcdsl.diagnostics import Problem, either
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.ir.terms import Builtin, Call
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING
from calcdsl.eval.values.shapes import Value, single

WORST_CONDITION = 1e10
_DOUBTFUL, _LARGEST_SMALL, _PROBES = 1e-4, 60, 6
Singular: TypeAlias = Callable[[list[int]], Problem]
"""Takes the unknowns that a singular matrix leaves free."""


def solver(unknowns: list[str], places: list[tuple[int, int]]) -> Builtin:
    """Gives the unknowns as a list. `places` has, for each of its arguments, the equation and the unknown
    whose coefficient that is; the place after the last unknown is the constant's."""
    return builtin("solve")(partial(_solve, unknowns, places))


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

    def explain(free: list[int]) -> Problem:
        names = either([unknowns[at] for at in free], "and")
        return Problem(
            f"the system is singular: its equations do not determine {names}",
            "look for an equation that repeats or contradicts the others, and for a coefficient that is zero",
        )

    return ev.finite(_refined(ev, term, *_balanced(matrix), right, explain)[:, :, 0].T, term)


def _balanced(matrix: Value) -> tuple[Value, Value, Value]:
    """Newtons beside metres make a sound system look ill-conditioned until both ways are scaled.

    Takes (cases, rows, columns), and also gives what the rows and the columns were divided by.
    """
    sizes, rows, columns = np.abs(matrix, order="C"), 1.0, 1.0
    for _ in range(12):
        by_row = _power_of_two(np.sqrt(sizes.max(axis=2, keepdims=True)))
        by_column = _power_of_two(np.sqrt(sizes.max(axis=1, keepdims=True)))
        rows, columns = rows * by_row, columns * by_column
        if (by_row == 1).all() and (by_column == 1).all():
            break
        sizes *= 1 / by_row
        sizes *= 1 / by_column
    return np.copysign(sizes, matrix, out=sizes), rows, columns


def well_scaled(matrix: Value) -> tuple[Value, Value, Value]:
    """Balancing by the largest elements can leave a sparse matrix lopsided. Where the result is doubtful, it
    starts anew from the least squares of the logarithms, which are the same at whatever scale it came."""
    first, size = _balanced(matrix), matrix.shape[1]
    if ((soundness := _soundness(first[0])) > _DOUBTFUL).all():
        return first
    held = matrix != 0
    logs = np.log2(np.where(held, abs(matrix), 1.0))
    links = np.zeros((len(matrix), 2 * size, 2 * size))
    links[:, :size, size:], links[:, size:, :size] = held, held.swapaxes(1, 2)
    links += (links.sum(axis=2, keepdims=True) + 1e-9) * np.eye(2 * size)
    sums = np.hstack([logs.sum(axis=2), logs.sum(axis=1)])[:, :, None]
    scales = np.exp2(np.linalg.solve(links, sums).round().clip(-400, 400))
    rows, columns = scales[:, :size], scales[:, size:].swapaxes(1, 2)
    second, by_row, by_column = _balanced(np.nan_to_num(matrix / rows / columns))
    better = ((soundness <= _DOUBTFUL) & (_soundness(second) > soundness))[:, None, None]
    pick = partial(np.where, better)
    return pick(second, first[0]), pick(rows * by_row, first[1]), pick(columns * by_column, first[2])


def _soundness(matrix: Value) -> Value:
    spread = np.linalg.svd(matrix, compute_uv=False)
    return spread[:, -1] / np.where(spread[:, 0], spread[:, 0], 1.0)


def solved(ev: Evaluator, term: Call, matrix: Value, right: Value, explain: Singular) -> Value:
    """A large matrix that is plainly sound is spared the singular values, which take many times as long."""
    if matrix.shape[1] > _LARGEST_SMALL:
        if (solution := _if_plainly_sound(matrix, right)) is not None:
            return solution
        even, rows, columns = _balanced(matrix)
        if (solution := _if_plainly_sound(even, right / rows)) is not None:
            return solution / columns.swapaxes(1, 2)
        ev.effort.spend(matrix.size * matrix.shape[1], term.span)
    return _refined(ev, term, *well_scaled(matrix), right, explain)


def _refined(
    ev: Evaluator, term: Call, matrix: Value, rows: Value, columns: Value, right: Value, explain: Singular
) -> Value:
    right, size = right / rows, matrix.shape[1]
    _, singular_values, directions = np.linalg.svd(matrix)
    singular = singular_values[:, -1] * WORST_CONDITION <= singular_values[:, 0]
    ev.refuse(
        single(singular),
        term,
        lambda pick: explain([at for at in range(size) if abs(pick(directions[:, -1, at])) > 1e-6]),
    )
    matrix = np.where(singular[:, None, None], np.eye(size), matrix)
    solution = np.linalg.solve(matrix, right)
    inverse = np.linalg.inv(matrix)
    solution += inverse @ (right - matrix @ solution)
    noise = ROUNDING * (abs(inverse) @ (abs(matrix) @ abs(solution) + abs(right)))
    solution[abs(solution) <= noise] = 0
    return solution / columns.swapaxes(1, 2)


def _if_plainly_sound(matrix: Value, right: Value) -> Value | None:
    """Solves for some irregular right sides too. Their solutions are about as long as the inverse's norm."""
    size = matrix.shape[1]
    probes = np.sin(np.arange(1.0, size * _PROBES + 1) ** 2).reshape(size, _PROBES)
    try:
        both = np.linalg.solve(
            matrix, np.dstack([right, np.broadcast_to(probes, (len(right), size, _PROBES))])
        )
    except np.linalg.LinAlgError:
        return None
    norms = [np.sqrt(np.einsum("cij,cij->c", each, each)) for each in (matrix, both[:, :, -_PROBES:])]
    return both[:, :, :-_PROBES] if (norms[0] * norms[1] < WORST_CONDITION / 10).all() else None


def _power_of_two(sizes: Value) -> Value:
    """Scaling by these rounds nothing."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))
