"""Writing a vector or a matrix, and taking one of its elements."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import MANY, Checker, builtin
from calcdsl.eval.builtins.lists import LIST, whole_number
from calcdsl.eval.builtins.matrices.cells import (
    refuse_too_many,
    transposed,
)
from calcdsl.eval.builtins.operands import factor, finished, need, plain
from calcdsl.eval.ir.terms import (
    Args,
    Call,
    Literal,
    Term,
    quote,
)
from calcdsl.eval.ir.types import (
    ListOf,
    Mixed,
    Number,
    Type,
    cells_of,
    describe,
    of_cells,
    one_unit,
)
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.monitor import always
from calcdsl.eval.values.noise import equal
from calcdsl.eval.values.shapes import Value, single

LARGEST_PATTERN = 50
"""The side up to which a type keeps a cell for each element."""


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
    if one_unit(type_) and len(rows) * width > LARGEST_PATTERN**2:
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
            ev.refuse(~equal(value, fixed + 1), term, always(problem))
        index.append(whole_number(ev, value, arg, 1, size, "rows and columns count from 1") - 1)
    cases = np.arange(owner.shape[-1])
    return single(np.moveaxis(owner, -1, 0)[(cases, *index)].T)
