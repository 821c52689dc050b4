"""Matrices as numpy.linalg wants them, with the cases first, and within the limits."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import (
    Call,
    quote,
)
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value, single
from calcdsl.limits import MAX_MATRIX_SIDE

_MATRIX_SPEED = 20
"""How many multiplications inside LAPACK cost as much as one number computed elsewhere."""


def stacks_of(ev: Evaluator, term: Call) -> list[Value]:
    """Each as (cases, rows, columns), which is how numpy.linalg wants them. A vector is a column."""
    stacks = []
    for arg, value in zip(term.args, ev.whole(term), strict=True):
        if not np.size(value):
            raise Problem(f"{quote(arg)} is empty", "guard it with `if len(…) > 0 then … else …`", arg.span)
        value = np.asarray(value, float)
        stacks.append(np.moveaxis(value.reshape(*(*value.shape[: arg.type.rank], 1, 1)[:2], -1), -1, 0))
        ev.make_room(stacks[-1][0].size)
    return stacks


def result_of(ev: Evaluator, term: Call, stack: Value) -> Value:
    if not np.isfinite(stack.sum()):
        problem = Problem(f"{quote(term)} is too large to compute", "check the inputs")
        ev.refuse(single(~np.isfinite(stack).all(axis=(1, 2))), term, lambda _: problem)
    ev.effort.spend(stack.size, term.span)
    return single(np.moveaxis(stack, 0, -1).reshape(*stack.shape[1 : 1 + term.type.rank], -1) + 0.0)


def plan(ev: Evaluator, term: Call, rows: int, columns: int, steps: int) -> None:
    """Before a result of this size is made, with `steps` multiplications for each of its elements."""
    if rows * columns > MAX_MATRIX_SIDE**2:
        limit = f"{MAX_MATRIX_SIDE} × {MAX_MATRIX_SIDE}"
        raise Problem(f"this matrix is {rows} × {columns}, and the limit is {limit}", "use a smaller one")
    ev.make_room(rows * columns)
    ev.effort.spend((ev.cases or 1) * rows * columns * steps // _MATRIX_SPEED, term.span)


def refuse_misfit(fits: bool, term: Call, stacks: list[Value], hint: str) -> None:
    if not fits:
        sizes = (
            f"{quote(arg)} "
            + (
                f"is {each.shape[1]} × {each.shape[2]}"
                if arg.type.rank > 1
                else f"has {each.shape[1]} elements"
            )
            for arg, each in zip(term.args, stacks, strict=True)
        )
        raise Problem(f"the sizes do not fit: {' and '.join(sizes)}", hint, term.span)


def squares_of(ev: Evaluator, term: Call, count: int = 2, passes: int = 10) -> list[Value]:
    """The first `count` operands are square, and all have as many rows."""
    stacks = stacks_of(ev, term)
    size = stacks[0].shape[1]
    fits = all(each.shape[1] == size for each in stacks) and all(s.shape[2] == size for s in stacks[:count])
    refuse_misfit(
        fits, term, stacks, "the matrix must be square" + ", and both have as many rows" * (len(stacks) > 1)
    )
    plan(ev, term, size, size, passes * size + 1000)
    cases = max(map(len, stacks))
    # A case that has failed before holds NaN, which LAPACK does not take.
    stacks = [s if np.isfinite(s.sum()) else np.where(np.isfinite(s), s, 0.0) for s in stacks]
    return [np.broadcast_to(each, (cases, *each.shape[1:])) for each in stacks]
