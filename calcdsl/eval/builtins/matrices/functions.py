"""The functions of linear algebra."""

from functools import partial

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins import arithmetic
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.linear_system import WORST_CONDITION, solved, well_scaled
from calcdsl.eval.builtins.lists import LIST, whole_number
from calcdsl.eval.builtins.matrices.cells import (
    ONE,
    ZERO,
    Rules,
    cells_in,
    eigenproblem,
    refuse_too_many,
    stretched,
    transposed,
)
from calcdsl.eval.builtins.matrices.elements import LARGEST_PATTERN, MATRIX, VECTOR
from calcdsl.eval.builtins.matrices.gate import is_algebra
from calcdsl.eval.builtins.matrices.operators import multiplied
from calcdsl.eval.builtins.matrices.stacks import plan, refuse_misfit, result_of, squares_of, stacks_of
from calcdsl.eval.builtins.operands import need, plain
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import (
    Apply,
    Call,
    Known,
    Literal,
    Term,
    formula_of,
    quote,
)
from calcdsl.eval.ir.types import (
    Cells,
    ListOf,
    Number,
    Type,
    cells_of,
    display_unit,
    of_cells,
)
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING, zero_if_noise
from calcdsl.eval.values.shapes import Value, single
from calcdsl.limits import MAX_MATRIX_SIDE
from calcdsl.warning_codes import warning


def _transposed_type(call: Call) -> Type:
    if call.args[0].type.rank == 1:
        hint = "`dot(a, b)` is the scalar product, and `a*K` takes `a` as a row"
        raise Problem("a vector needs no transposing", hint, call.span)
    return of_cells(transposed(cells_in(call.args[0], 2)), 2)


@builtin("transpose(matrix)", "The matrix with its rows as columns.", _transposed_type, form="matrix")
def TRANSPOSE(ev: Evaluator, term: Call) -> Value:
    return ev.whole(term)[0].swapaxes(0, 1)


def _diagonal(cells: list[Number]) -> Type:
    size = range(len(cells))
    return of_cells([[cells[i] if i == j else ZERO for j in size] for i in size], 2)


def _identity_type(call: Call) -> Type:
    size = plain(need(call.args[0], "number", single=True), "a size").constant
    is_fixed = isinstance(call.args[0], Literal) and size and 1 <= size <= LARGEST_PATTERN
    return _diagonal([ONE] * (int(size) if size and is_fixed else 1))


@builtin("identity(size)", "The unit matrix.", _identity_type)
def _identity(ev: Evaluator, term: Call) -> Value:
    asked = whole_number(ev, ev.whole(term)[0], term.args[0], 1, MAX_MATRIX_SIDE, "write `identity(3)`")
    size = int(ev.uniform(asked))
    plan(ev, term, size, size, 1)
    return result_of(ev, term, np.eye(size)[None])


def _diag_type(call: Call) -> Type:
    cells = cells_in(call.args[0], 1)
    refuse_too_many(len(cells) ** 2, call.span)
    return _diagonal([cell for (cell,) in cells])


@builtin("diag(vector)", "The matrix with these elements on its diagonal.", _diag_type)
def _diag(ev: Evaluator, term: Call) -> Value:
    (column,) = stacks_of(ev, term)
    plan(ev, term, column.shape[1], column.shape[1], 1)
    return result_of(ev, term, column * np.eye(column.shape[1]))


def _singular(matrix: Term, free: list[int]) -> Problem:
    listed = ", ".join(str(at + 1) for at in free[:12]) + ", …" * (len(free) > 12)
    return Problem(
        f"{quote(matrix)} is singular, or too nearly so for six right digits: "
        f"it does not determine unknown{'s' * (len(free) > 1)} {listed}",
        "look for a missing support, a row that repeats others, or stiffnesses that are many orders apart",
    )


def _solution_type(call: Call) -> Type:
    rules, right = Rules(call), cells_in(call.args[1], 1, 2)
    (matrix,) = rules.square(cells_in(call.args[0], 2), rows=len(right))
    columns = (rules.solution(matrix, each * (len(matrix) // len(each))) for each in transposed(right))
    return of_cells(transposed(tuple(map(tuple, columns))), call.args[1].type.rank)


@builtin(
    "linsolve(matrix, right)", "The x for which matrix*x is the right side.", _solution_type, form="matrix"
)
def LINSOLVE(ev: Evaluator, term: Call) -> Value:
    matrix, right = squares_of(ev, term, 1)
    plan(ev, term, right.shape[1], right.shape[2], 10 * right.shape[1])
    return result_of(ev, term, solved(ev, term, matrix, right, partial(_singular, term.args[0])))


def _inverse_type(call: Call) -> Type:
    rules = Rules(call)
    return of_cells(rules.inverse(*rules.square(cells_in(call.args[0], 2))), 2)


@builtin("inv(matrix)", "The inverse of a matrix.", _inverse_type, form="matrix")
def INVERSE(ev: Evaluator, term: Call) -> Value:
    (matrix,) = squares_of(ev, term)
    unit = np.eye(matrix.shape[1])[None]
    return result_of(ev, term, solved(ev, term, matrix, unit, partial(_singular, term.args[0])))


def _side(term: Term) -> int | None:
    """The rows of a matrix, where the formulas that lead to it tell them."""
    by_rows = True
    while not term.calls(MATRIX, LIST, VECTOR):
        operands = [arg for arg in term.args if arg.type.rank]
        if quantity := quantity_in(term):
            term = quantity.term
        elif isinstance(term, Known):  # a number put in for printing
            return int(term.value.shape[not by_rows and term.type.rank > 1])
        elif isinstance(term, Apply):
            term = formula_of(term.args[0]).body
        elif term.calls(TRANSPOSE):
            term, by_rows = operands[0], not by_rows
        elif is_algebra(term) and operands:
            term = operands[0 if by_rows else -1]
        else:
            is_unit = term.calls(_identity) and isinstance(term.args[0], Literal)
            return round(term.args[0].type.number.constant or 0) if is_unit else None
    return len(term.args if by_rows or not term.calls(MATRIX) else term.args[0].args)


def _det_cells(call: Call) -> Cells:
    cells = cells_in(call.args[0], 2)
    if cells == (cells[0][:1],) and not algebra.is_ratio(cells[0][0]):
        if not 0 < (side := _side(call.args[0]) or 0) <= LARGEST_PATTERN:
            hint = f"divide the matrix by its unit first, as in `det(K/({display_unit(cells[0][0]).one}))`"
            raise Problem(
                "this determinant's unit depends on a size that is computed, or large", hint, call.span
            )
        return stretched(cells, side, side)
    return Rules(call).square(cells)[0]


@builtin("det(matrix)", "The determinant.", lambda call: Rules(call).determinant(_det_cells(call)))
def _determinant(ev: Evaluator, term: Call) -> Value:
    (matrix,) = squares_of(ev, term, passes=30)
    size, cells = matrix.shape[1], _det_cells(term)
    if size != len(cells) and not algebra.is_ratio(cells[0][0]):
        message = f"the unit of this determinant was worked out for {len(cells)} rows"
        raise Problem(message, "change the size in the sheet itself", term.span)
    even, rows, columns = well_scaled(matrix)
    spread = np.linalg.svd(even, compute_uv=False)
    twos = (np.log2(rows).sum(axis=(1, 2)) + np.log2(columns).sum(axis=(1, 2))).round().astype(np.intc)
    is_regular = spread[:, -1] > ROUNDING * spread[:, 0]
    # In a function it may be on its way to a zero that is being sought.
    if not ev.variables and (is_regular & (spread[:, -1] * WORST_CONDITION < spread[:, 0])).any():
        hint = "look for stiffnesses that are many orders apart, or for rows that nearly repeat"
        ev.warn(warning("inexact-determinant", hint, term.span, value=quote(term)))
    value = np.where(is_regular, np.ldexp(np.linalg.det(even), twos), 0.0)
    problem = Problem(f"{quote(term)} is too small to compute", "scale the matrix")
    ev.refuse(single(is_regular & (value == 0)), term, lambda _: problem)
    return result_of(ev, term, value[:, None, None])


def _modes_type(call: Call) -> Type:
    return of_cells([[cell] for cell in eigenproblem(call)[1]], 2)


def _modes(ev: Evaluator, term: Call) -> Value:
    from calcdsl.eval.builtins.matrices.eigenproblem import eigenvalues, eigenvectors

    stacks = squares_of(ev, term, passes=40)
    if term.type.rank == 1:
        return result_of(ev, term, eigenvalues(ev, term, *stacks)[0][:, :, None])
    leads = np.array([row[0].dimension == ONE.dimension for row in cells_of(term.type)])
    return result_of(ev, term, eigenvectors(ev, term, stacks, leads))


builtin(
    "eigenvalues(K, M)",
    "The λ of K*x = λ*M*x, ascending. M may be left out.",
    lambda call: ListOf(eigenproblem(call)[0]),
    counts=(1, 2),
)(_modes)
builtin(
    "eigenvectors(K, M)",
    "A column x for each eigenvalue, of length 1 and with its largest element positive.",
    _modes_type,
    counts=(1, 2),
)(_modes)


def _dot_type(call: Call) -> Type:
    one, other = (cells_in(arg, 1) for arg in call.args)
    return Rules(call).product(transposed(one), other, 0)


@builtin("dot(a, b)", "The scalar product of two vectors.", _dot_type, form="matrix")
def DOT(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = stacks_of(ev, term)
    refuse_misfit(a.shape[1] == b.shape[1], term, stacks, "the vectors must be equally long")
    return multiplied(ev, term, a.swapaxes(1, 2), b)


def _one_dimension(call: Call, vector: Term) -> Number:
    return Rules(call).common((cell for (cell,) in cells_in(vector, 1)), f"an element of {quote(vector)}")


def _cross_type(call: Call) -> Type:
    return ListOf(Rules(call).scalar(arithmetic.MULTIPLY, *(_one_dimension(call, arg) for arg in call.args)))


@builtin("cross(a, b)", "The vector product of two vectors of three elements.", _cross_type, form="matrix")
def CROSS(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = stacks_of(ev, term)
    refuse_misfit(
        a.shape[1] == b.shape[1] == 3, term, stacks, "each needs three elements; in a plane, the third is 0"
    )
    ahead, behind = a[:, [1, 2, 0]] * b[:, [2, 0, 1]], a[:, [2, 0, 1]] * b[:, [1, 2, 0]]
    return result_of(ev, term, zero_if_noise(ahead - behind, ahead))


@builtin(
    "norm(vector)",
    "The length of a vector.",
    lambda call: _one_dimension(call, call.args[0]),
    form="fence",
    sign="‖‖",
)
def NORM(ev: Evaluator, term: Call) -> Value:
    return result_of(ev, term, np.linalg.norm(stacks_of(ev, term)[0], axis=1, keepdims=True))


BY_NAME_IN_TEXTS = (INVERSE, DOT, CROSS, VECTOR, NORM)
"""In `$…$` these may mean something else, as `inv` does in gearing."""
