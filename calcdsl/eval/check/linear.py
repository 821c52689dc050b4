"""Turns a linear equation into the coefficients of its unknowns."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import ADD, DIVIDE, MULTIPLY, NEGATE, SUBTRACT
from calcdsl.eval.builtins.bound import EACH, with_formula
from calcdsl.eval.builtins.lists import SUM
from calcdsl.eval.builtins.temperatures import KELVINS
from calcdsl.eval.check.typer import too_much_work
from calcdsl.eval.ir.statements import Equation
from calcdsl.eval.ir.terms import Apply, Call, Declared, If, Known, Reference, Term, formula_of, written_out
from calcdsl.eval.ir.types import NUMBER
from calcdsl.limits import MAX_OPERATIONS

Parts = list[tuple[int | None, Term]]
"""Summands: the position of an unknown with its coefficient, or None with a constant."""
Positions = dict[Declared, int]


class Nonlinear(Exception):
    def __init__(self, term: Term) -> None:
        self.term = term


def summands(equation: Equation, unknowns: Positions) -> Parts:
    """Of its left side less its right side."""
    left, right = equation.sides
    return _parts(left, unknowns) + _negated(_parts(right, unknowns))


def _negated(parts: Parts) -> Parts:
    return [(position, Call(NEGATE, (term,), NUMBER, term.span)) for position, term in parts]


def _parts(term: Term, unknowns: Positions) -> Parts:
    def is_known(part: Term) -> bool:
        return not any(isinstance(each, Reference) and each.target in unknowns for each in part.walk())

    def each(at: int) -> Parts:
        return _parts(args[at], unknowns)

    def around(*others: Term) -> Term:
        return term.with_args(others, NUMBER)

    args, zero = term.args, Known(NUMBER, term.span, np.float64(0))
    if is_known(term):
        return [(None, term)]
    if isinstance(term, Reference):
        return [(unknowns[term.target], Known(NUMBER, term.span, np.float64(1)))]
    if term.calls(KELVINS, NEGATE):
        return _negated(each(0)) if term.calls(NEGATE) else each(0)
    if term.calls(ADD, SUBTRACT):
        second = each(1)
        return each(0) + (second if term.calls(ADD) else _negated(second))
    if term.calls(MULTIPLY, DIVIDE) and is_known(args[1]):
        return [(at, around(part, args[1])) for at, part in each(0)]
    if term.calls(MULTIPLY) and is_known(args[0]):
        return [(at, around(args[0], part)) for at, part in each(1)]
    if isinstance(term, If) and is_known(args[0]):
        then = [(at, around(args[0], part, zero)) for at, part in each(1)]
        return then + [(at, around(args[0], zero, part)) for at, part in each(2)]
    if term.calls(SUM) and args[0].calls(EACH) and is_known(args[0].args[1]):
        return [
            (at, around(with_formula(args[0], part)))
            for at, part in _parts(formula_of(args[0].args[0]).body, unknowns)
        ]
    if isinstance(term, Apply):
        if sum(arg.weight for arg in args[1:]) * args[0].weight > MAX_OPERATIONS:
            raise too_much_work(term.span)
        try:
            return _parts(written_out(term, args[1:]), unknowns)
        except Nonlinear:
            raise Nonlinear(term) from None
        except Problem as problem:
            problem.span = term.span
            raise
    raise Nonlinear(term)
