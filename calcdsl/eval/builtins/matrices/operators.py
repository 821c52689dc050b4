"""Sums and products with a matrix in them."""

from collections.abc import Callable

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins import arithmetic
from calcdsl.eval.builtins.declare import Compute
from calcdsl.eval.builtins.matrices.cells import (
    Rules,
    cells_in,
    each_cell,
    transposed,
)
from calcdsl.eval.builtins.matrices.stacks import plan, refuse_misfit, result_of, stacks_of
from calcdsl.eval.builtins.operands import factor
from calcdsl.eval.ir.terms import (
    Builtin,
    Call,
    quote,
)
from calcdsl.eval.ir.types import (
    Type,
    describe,
)
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Value, single


def _sum_type(call: Call) -> Type:
    rank = max(arg.type.rank for arg in call.args)
    return Rules(call).paired(cells_in(call.args[0], rank), cells_in(call.args[1], rank), rank)


def _sum(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = stacks_of(ev, term)
    refuse_misfit(
        a.shape[1:] == b.shape[1:], term, stacks, "only those of one size can be added or subtracted"
    )
    return result_of(ev, term, zero_if_noise(a - b if term.form == "minus" else a + b, a))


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


def multiplied(ev: Evaluator, term: Call, a: Value, b: Value) -> Value:
    plan(ev, term, a.shape[1], b.shape[2], 2 * a.shape[2])
    return result_of(ev, term, zero_if_noise(a @ b, abs(a) @ abs(b)))


def _product(ev: Evaluator, term: Call) -> Value:
    a, b = stacks = stacks_of(ev, term)
    if term.form == "over":
        problem = Problem(f"division by zero: {quote(term.args[1])} is 0", "check the inputs")
        ev.refuse(single(b[:, 0, 0] == 0), term, lambda _: problem)
        return result_of(ev, term, a / b)
    if not all(arg.type.rank for arg in term.args):
        return result_of(ev, term, a * b)
    if term.args[0].type.rank == 1:
        a, b = b.swapaxes(1, 2), a
    refuse_misfit(
        a.shape[2] == b.shape[1], term, stacks, "the left needs as many columns as the right has rows"
    )
    return multiplied(ev, term, a, b)


def _same_type(call: Call) -> Type:
    cells_in(call.args[0], 1, 2)
    return call.args[0].type


def _like(scalar: Builtin, rule: Callable[[Call], Type], compute: Compute) -> tuple[Builtin, Builtin]:
    return scalar, scalar._replace(rule=rule, compute=compute, by_element=False)


FOR_MATRICES = dict(
    (
        _like(arithmetic.ADD, _sum_type, _sum),
        _like(arithmetic.SUBTRACT, _sum_type, _sum),
        _like(arithmetic.MULTIPLY, _product_type, _product),
        _like(arithmetic.DIVIDE, _product_type, _product),
        _like(arithmetic.NEGATE, _same_type, lambda ev, term: result_of(ev, term, -stacks_of(ev, term)[0])),
    )
)
