"""Vectors and matrices: writing them, their elements and arithmetic, and the functions of linear algebra."""

from collections.abc import Callable
from functools import partial

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins import arithmetic
from calcdsl.eval.builtins.cells import (
    ONE,
    ZERO,
    Rules,
    cells_in,
    each_cell,
    eigenproblem,
    refuse_too_many,
    stretched,
    transposed,
)
from calcdsl.eval.builtins.declare import MANY, Checker, Compute, builtin, checked_call
from calcdsl.eval.builtins.linear_system import solved, well_scaled
from calcdsl.eval.builtins.lists import INDEX, LIST, whole_number
from calcdsl.eval.builtins.operands import factor, finished, need, plain
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import (
    Apply,
    Args,
    Builtin,
    Call,
    Instance,
    Known,
    Lambda,
    Literal,
    Term,
    formula_of,
    quote,
)
from calcdsl.eval.ir.types import (
    Cells,
    ListOf,
    Mixed,
    Number,
    Type,
    cells_of,
    describe,
    display_unit,
    of_cells,
    one_unit,
)
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING, equal, zero_if_noise
from calcdsl.eval.values.shapes import Pick, Value, single
from calcdsl.limits import MAX_MATRIX_SIDE

_LARGEST_PATTERN = 50
_MATRIX_SPEED = 20
"""How many multiplications inside LAPACK cost as much as one number computed elsewhere."""


def _operands(ev: Evaluator, term: Call) -> list[Value]:
    """Each as (cases, rows, columns), which is how numpy.linalg wants them. A vector is a column."""
    stacks = []
    for arg, value in zip(term.args, ev.whole(term), strict=True):
        if not np.size(value):
            raise Problem(f"{quote(arg)} is empty", "guard it with `if len(…) > 0 then … else …`", arg.span)
        value = np.asarray(value, float)
        stacks.append(np.moveaxis(value.reshape(*(*value.shape[: arg.type.rank], 1, 1)[:2], -1), -1, 0))
        ev.make_room(stacks[-1][0].size)
    return stacks


def _result(ev: Evaluator, term: Call, stack: Value) -> Value:
    if not np.isfinite(stack.sum()):
        problem = Problem(f"{quote(term)} is too large to compute", "check the inputs")
        ev.refuse(single(~np.isfinite(stack).all(axis=(1, 2))), term, lambda _: problem)
    ev.effort.spend(stack.size, term.span)
    return single(np.moveaxis(stack, 0, -1).reshape(*stack.shape[1 : 1 + term.type.rank], -1) + 0.0)


def _plan(ev: Evaluator, term: Call, rows: int, columns: int, steps: int) -> None:
    """Before a result of this size is made, with `steps` multiplications for each of its elements."""
    if rows * columns > MAX_MATRIX_SIDE**2:
        limit = f"{MAX_MATRIX_SIDE} × {MAX_MATRIX_SIDE}"
        raise Problem(f"this matrix is {rows} × {columns}, and the limit is {limit}", "use a smaller one")
    ev.make_room(rows * columns)
    ev.effort.spend((ev.cases or 1) * rows * columns * steps // _MATRIX_SPEED, term.span)


def _fit(fits: bool, term: Call, stacks: list[Value], hint: str) -> None:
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


def _squares(ev: Evaluator, term: Call, count: int = 2, passes: int = 10) -> list[Value]:
    """The first `count` operands are square, and all have as many rows."""
    stacks = _operands(ev, term)
    size = stacks[0].shape[1]
    fits = all(each.shape[1] == size for each in stacks) and all(s.shape[2] == size for s in stacks[:count])
    _fit(fits, term, stacks, "the matrix must be square" + ", and both have as many rows" * (len(stacks) > 1))
    _plan(ev, term, size, size, passes * size + 1000)
    cases = max(map(len, stacks))
    # A case that has failed before holds NaN, which LAPACK does not take.
    stacks = [s if np.isfinite(s.sum()) else np.where(np.isfinite(s), s, 0.0) for s in stacks]
    return [np.broadcast_to(each, (cases, *each.shape[1:])) for each in stacks]


def _written_cells(items: Args) -> list[Number]:
    for item in items:
        factor(need(item, "number", single=True))
    return [algebra.without_pi(finished(item))._replace(constant=None) for item in items]


def _vector_type(call: Call) -> Type:
    refuse_too_many(len(call.args), call.span)
    return of_cells([[cell] for cell in _written_cells(call.args)], 1)


VECTOR = builtin(
    "vector(a, b)",
    "A vector whose elements may differ in dimension.",
    _vector_type,
    counts=(1, MANY),
    form="matrix",
)(LIST.compute)


def _written_matrix(checker: Checker, call: Call) -> Term:
    rows, cells, width = [], [], len(call.args[0].args)
    for row in call.args:
        if len(row.args) != width:
            message = f"this row has {len(row.args)} elements, and the first has {width}"
            raise Problem(message, "make the rows equally long, with `, ` or `;` between elements", row.span)
        items = tuple(map(checker.term, row.args))
        cells.append(_written_cells(items))
        rows.append(Call(LIST, items, of_cells([[cell] for cell in cells[-1]], 1), row.span))
    type_ = of_cells(cells, 2)
    if one_unit(type_) and len(rows) * width > _LARGEST_PATTERN**2:
        type_ = ListOf(ListOf(type_.number))
    refuse_too_many(len(rows) * width * isinstance(type_, Mixed), call.span)
    return Call(MATRIX, tuple(rows), type_, call.span)


@builtin("[[]]", special=_written_matrix, form="matrix")
def MATRIX(ev: Evaluator, term: Call) -> Value:
    ev.make_room(len(term.args) * len(term.args[0].args))
    return np.array(np.broadcast_arrays(*ev.whole(term)))


def _fixed_positions(call: Call) -> list[int | None]:
    """Those that the result's dimension rests on."""
    (owner, *positions), fixed = call.args, list[int | None]()
    cells = cells_of(owner.type)
    for position, lines in zip(positions, (cells, transposed(cells)), strict=False):
        at = plain(need(position, "number", single=True), "a position").constant
        is_valid = at is not None and at.denominator == 1 and 1 <= at <= len(lines)
        matters = len(lines) > 1 and not one_unit(owner.type)
        if matters and not is_valid:
            why = "its elements differ in dimension, so " * (at is None)
            hint = f"{why}write a whole number from 1 to {len(lines)}"
            raise Problem(f"{quote(position)} cannot be a position in {quote(owner)}", hint, position.span)
        fixed.append(int(at) - 1 if at and matters else None)
    return fixed


def _element_type(call: Call) -> Type:
    owner, *positions = call.args
    if len(positions) == 1 and owner.type.rank == 2:
        for part in positions[0].walk():
            if isinstance(part, Literal) and "," in part.span.text:
                fix = part.span.text.replace(",", ", ")
                message = f"`{part.span.text}` is read as one number, with a decimal comma"
                raise Problem(message, f"write `{fix}` for a row and a column", part.span, fixes=[fix])
    if len(positions) > owner.type.rank or owner.type.kind != "matrix":
        hint = "one position is `y[2]`, and a slice of a list `y[1..2]`"
        raise Problem(f"{quote(owner)} is {describe(owner.type)}, and has no columns", hint, call.span)
    cells = cells_of(owner.type)
    if one_unit(owner.type):
        cells = ((owner.type.number,),)
    row, *column = (at or 0 for at in _fixed_positions(call))
    if column or owner.type.rank == 1:
        return cells[row][column[0] if column else 0]
    return of_cells([[cell] for cell in cells[row]], 1)


@builtin("[,]", rule=_element_type, form="index", sign=",")
def ELEMENT(ev: Evaluator, term: Call) -> Value:
    """With one position in a matrix, a row."""
    owner, *positions = ev.whole(term)
    ev.make_room(owner[..., 0].size)
    index = []
    for arg, value, fixed, size in zip(
        term.args[1:], positions, _fixed_positions(term), owner.shape, strict=False
    ):
        if fixed is not None:
            message = f"the unit of this element was worked out for {quote(arg)} = {fixed + 1}"
            problem = Problem(message, "change the position in the sheet itself")
            ev.refuse(~equal(value, fixed + 1), term, partial(_always, problem))
        index.append(whole_number(ev, value, arg, 1, size, "rows and columns count from 1") - 1)
    cases = np.arange(owner.shape[-1])
    return single(np.moveaxis(owner, -1, 0)[(cases, *index)].T)


def _always(problem: Problem, _: Pick) -> Problem:
    return problem


def _sum_type(call: Call) -> Type:
    rank = max(arg.type.rank for arg in call.args)
    return Rules(call).paired(cells_in(call.args[0], rank), cells_in(call.args[1], rank), rank)


def _sum(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = _operands(ev, term)
    _fit(a.shape[1:] == b.shape[1:], term, stacks, "only those of one size can be added or subtracted")
    return _result(ev, term, zero_if_noise(a - b if term.form == "minus" else a + b, a))


def _product_type(call: Call) -> Type:
    (left, right), rules = call.args, Rules(call)
    if call.form == "over" and right.type.rank:
        hint = "divide by one number; for a system of equations, write `linsolve(K, F)`"
        raise Problem(f"cannot divide by {quote(right)}, which is {describe(right.type)}", hint, right.span)
    if not (left.type.rank and right.type.rank):
        scaled, scale = (left, right) if left.type.rank else (right, left)
        cells_in(scaled, 1, 2)
        operator, by = arithmetic.DIVIDE if call.form == "over" else arithmetic.MULTIPLY, factor(scale)
        return each_cell(scaled.type, lambda cell: rules.scalar(operator, cell, by))
    if left.type.rank == right.type.rank == 1:
        hint = "write `dot(a, b)` or `cross(a, b)`, or take single elements"
        raise Problem("only two lists are multiplied element by element", hint, call.span)
    one, other = cells_in(left, 1, 2), cells_in(right, 1, 2)
    if left.type.rank == 1:
        return rules.product(transposed(other), one, 1)
    return rules.product(one, other, right.type.rank)


def _multiplied(ev: Evaluator, term: Call, a: Value, b: Value) -> Value:
    _plan(ev, term, a.shape[1], b.shape[2], 2 * a.shape[2])
    return _result(ev, term, zero_if_noise(a @ b, abs(a) @ abs(b)))


def _product(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = _operands(ev, term)
    if term.form == "over":
        problem = Problem(f"division by zero: {quote(term.args[1])} is 0", "check the inputs")
        ev.refuse(single(b[:, 0, 0] == 0), term, lambda _: problem)
        return _result(ev, term, a / b)
    if not all(arg.type.rank for arg in term.args):
        return _result(ev, term, a * b)
    if term.args[0].type.rank == 1:
        a, b = b.swapaxes(1, 2), a
    _fit(a.shape[2] == b.shape[1], term, stacks, "the left needs as many columns as the right has rows")
    return _multiplied(ev, term, a, b)


def _same_type(call: Call) -> Type:
    cells_in(call.args[0], 1, 2)
    return call.args[0].type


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
    is_fixed = isinstance(call.args[0], Literal) and size and 1 <= size <= _LARGEST_PATTERN
    return _diagonal([ONE] * (int(size) if size and is_fixed else 1))


@builtin("identity(size)", "The unit matrix.", _identity_type)
def _identity(ev: Evaluator, term: Call) -> Value:
    asked = whole_number(ev, ev.whole(term)[0], term.args[0], 1, MAX_MATRIX_SIDE, "write `identity(3)`")
    size = int(ev.uniform(asked))
    _plan(ev, term, size, size, 1)
    return _result(ev, term, np.eye(size)[None])


def _diag_type(call: Call) -> Type:
    cells = cells_in(call.args[0], 1)
    refuse_too_many(len(cells) ** 2, call.span)
    return _diagonal([cell for (cell,) in cells])


@builtin("diag(vector)", "The matrix with these elements on its diagonal.", _diag_type)
def _diag(ev: Evaluator, term: Call) -> Value:
    (column,) = _operands(ev, term)
    _plan(ev, term, column.shape[1], column.shape[1], 1)
    return _result(ev, term, column * np.eye(column.shape[1]))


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
    matrix, right = _squares(ev, term, 1)
    _plan(ev, term, right.shape[1], right.shape[2], 10 * right.shape[1])
    return _result(ev, term, solved(ev, term, matrix, right, partial(_singular, term.args[0])))


def _inverse_type(call: Call) -> Type:
    rules = Rules(call)
    return of_cells(rules.inverse(*rules.square(cells_in(call.args[0], 2))), 2)


@builtin("inv(matrix)", "The inverse of a matrix.", _inverse_type, form="matrix")
def INVERSE(ev: Evaluator, term: Call) -> Value:
    (matrix,) = _squares(ev, term)
    unit = np.eye(matrix.shape[1])[None]
    return _result(ev, term, solved(ev, term, matrix, unit, partial(_singular, term.args[0])))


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
        if not 0 < (side := _side(call.args[0]) or 0) <= _LARGEST_PATTERN:
            hint = f"divide the matrix by its unit first, as in `det(K/({display_unit(cells[0][0]).one}))`"
            raise Problem(
                "this determinant's unit depends on a size that is computed, or large", hint, call.span
            )
        return stretched(cells, side, side)
    return Rules(call).square(cells)[0]


@builtin("det(matrix)", "The determinant.", lambda call: Rules(call).determinant(_det_cells(call)))
def _determinant(ev: Evaluator, term: Call) -> Value:
    (matrix,) = _squares(ev, term, passes=30)
    size, cells = matrix.shape[1], _det_cells(term)
    if size != len(cells) and not algebra.is_ratio(cells[0][0]):
        message = f"the unit of this determinant was worked out for {len(cells)} rows"
        raise Problem(message, "change the size in the sheet itself", term.span)
    even, rows, columns = well_scaled(matrix)
    spread = np.linalg.svd(even, compute_uv=False)
    twos = (np.log2(rows).sum(axis=(1, 2)) + np.log2(columns).sum(axis=(1, 2))).round().astype(np.intc)
    is_regular = spread[:, -1] > ROUNDING * spread[:, 0]
    value = np.where(is_regular, np.ldexp(np.linalg.det(even), twos), 0.0)
    problem = Problem(f"{quote(term)} is too small to compute", "scale the matrix")
    ev.refuse(single(is_regular & (value == 0)), term, lambda _: problem)
    return _result(ev, term, value[:, None, None])


def _modes_type(call: Call) -> Type:
    return of_cells([[cell] for cell in eigenproblem(call)[1]], 2)


def _modes(ev: Evaluator, term: Call) -> Value:
    from calcdsl.eval.builtins.eigenproblem import eigenvalues, eigenvectors

    stacks = _squares(ev, term, passes=40)
    if term.type.rank == 1:
        return _result(ev, term, eigenvalues(ev, term, *stacks)[0][:, :, None])
    leads = np.array([row[0].dimension == ONE.dimension for row in cells_of(term.type)])
    return _result(ev, term, eigenvectors(ev, term, stacks, leads))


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
    a, b = stacks = _operands(ev, term)
    _fit(a.shape[1] == b.shape[1], term, stacks, "the vectors must be equally long")
    return _multiplied(ev, term, a.swapaxes(1, 2), b)


def _one_dimension(call: Call, vector: Term) -> Number:
    return Rules(call).common((cell for (cell,) in cells_in(vector, 1)), f"an element of {quote(vector)}")


def _cross_type(call: Call) -> Type:
    return ListOf(Rules(call).scalar(arithmetic.MULTIPLY, *(_one_dimension(call, arg) for arg in call.args)))


@builtin("cross(a, b)", "The vector product of two vectors of three elements.", _cross_type, form="matrix")
def CROSS(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = _operands(ev, term)
    _fit(a.shape[1] == b.shape[1] == 3, term, stacks, "each needs three elements; in a plane, the third is 0")
    ahead, behind = a[:, [1, 2, 0]] * b[:, [2, 0, 1]], a[:, [2, 0, 1]] * b[:, [1, 2, 0]]
    return _result(ev, term, zero_if_noise(ahead - behind, ahead))


@builtin(
    "norm(vector)",
    "The length of a vector.",
    lambda call: _one_dimension(call, call.args[0]),
    form="fence",
    sign="‖‖",
)
def _norm(ev: Evaluator, term: Call) -> Value:
    return _result(ev, term, np.linalg.norm(_operands(ev, term)[0], axis=1, keepdims=True))


def _like(scalar: Builtin, rule: Callable[[Call], Type], compute: Compute) -> tuple[Builtin, Builtin]:
    return scalar, scalar._replace(rule=rule, compute=compute, by_element=False)


_FOR_MATRICES = dict(
    (
        _like(arithmetic.ADD, _sum_type, _sum),
        _like(arithmetic.SUBTRACT, _sum_type, _sum),
        _like(arithmetic.MULTIPLY, _product_type, _product),
        _like(arithmetic.DIVIDE, _product_type, _product),
        _like(arithmetic.NEGATE, _same_type, lambda ev, term: _result(ev, term, -_operands(ev, term)[0])),
    )
)


BY_NAME_IN_TEXTS = (INVERSE, DOT, CROSS, VECTOR, _norm)
"""In `$…$` these may mean something else, as `inv` does in gearing."""


def _is_of_this_family(operation: Builtin) -> bool:
    return operation.form == "matrix" or operation.compute.__module__ == __name__


def is_algebra(term: Term) -> bool:
    """Whether it works on whole vectors or matrices."""
    return isinstance(term, Call) and term.form != "index" and _is_of_this_family(term.builtin)


def call_with_matrix(written: Call, args: Args) -> Call:
    operation = _FOR_MATRICES.get(written.builtin, written.builtin)
    if operation is INDEX and len(args) == 2:
        operation = ELEMENT
    if operation is arithmetic.POWER and args[0].type.rank == 2:
        raise Problem("a matrix has no powers", "write `inv(K)`, `K*K` or `transpose(K)`", written.span)
    without_stray_matrix(Call(operation, args, written.type, written.span))
    return checked_call(operation, args, written.span)


def without_stray_matrix(term: Term) -> Term:
    """The gate: a function that is not of this family never gets a matrix, nor a formula that gives one."""
    if isinstance(term, Call) and not _is_of_this_family(term.builtin):
        for arg in term.args:
            value = formula_of(arg).body if isinstance(arg, Lambda | Instance) else arg
            if value.type.kind == "matrix":
                need(value, "number")
    return term


def either_matrix(choice: Term) -> Type:
    """Of an `if`."""
    condition, then, otherwise = choice.args
    need(condition, "truth", single=True)
    rank = max(then.type.rank, otherwise.type.rank)
    return Rules(choice).paired(cells_in(then, rank), cells_in(otherwise, rank), rank)
