"""Turns a `solve` block into the coefficients of its unknowns."""

import numpy as np

from calcdsl.diagnostics import Problem, either
from calcdsl.eval.builtins.arithmetic import ADD, DIVIDE, MULTIPLY, NEGATE, SUBTRACT
from calcdsl.eval.builtins.linear_system import solver, unknown_at
from calcdsl.eval.builtins.operands import common, named, need
from calcdsl.eval.builtins.temperatures import KELVINS
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.check.typer import Typer, too_much_work
from calcdsl.eval.ir.statements import Equation, Quantity, System
from calcdsl.eval.ir.terms import Apply, Call, Declared, If, Known, Reference, Term, quote, written_out
from calcdsl.eval.ir.types import NUMBER, type_of_unit
from calcdsl.limits import MAX_OPERATIONS, MAX_UNKNOWNS
from calcdsl.syntax import nodes as n
from calcdsl.units.unit import ONE

Parts = list[tuple[int | None, Term]]
"""Summands: the position of an unknown with its coefficient, or None with a constant."""
Positions = dict[Declared, int]
_HEAVIEST_EQUATION = 20_000


def check_system(typer: Typer, system: System) -> None:
    unknowns, equations = system.unknowns, system.equations
    count, head = len(unknowns), system.span._replace(end=system.span.start + len("solve"))
    if not 0 < count <= MAX_UNKNOWNS:
        hint = f"a block has 1 to {MAX_UNKNOWNS}, each declared as `F_A = ? N`"
        raise Problem(f"this block has {count} unknowns", hint, head)
    for unknown in unknowns:
        unknown.type = type_of_unit(next(map(unit_of, n.targets(unknown.syntax)), ONE))
    positions: Positions = {unknown: at for at, unknown in enumerate(unknowns)}
    places, coefficients, problems = [], [], []
    for row, equation in enumerate(equations):
        try:
            for position, term in _summands(typer, equation, positions):
                places.append((row, count if position is None else position))
                coefficients.append(term)
        except Problem as problem:
            problems.append(problem)
    if problems:
        typer.session.diagnostics += [problem.diagnostic(head) for problem in problems[1:]]
        raise problems[0]
    names = [unknown.name for unknown in unknowns]
    if unused := [name for at, name in enumerate(names) if all(at != column for _, column in places)]:
        raise Problem(f"no equation has {either(unused)}", "add its equation, or remove the unknown", head)
    if len(equations) != count:
        message = f"this block has {count} unknowns and {len(equations)} equations"
        raise Problem(message, "it needs as many of each", head)
    term = Call(solver(names, places), tuple(coefficients), NUMBER, head)
    if term.weight > MAX_OPERATIONS:
        raise too_much_work(head)
    solution = system.solution = Quantity(system.module, system.syntax).define(term, NUMBER)
    solution.name, solution.role, solution.parent = "solve", "solution", system
    for at, unknown in enumerate(unknowns):
        span = (unknown.declares or unknown).span
        term = Call(unknown_at(at), (Reference(solution, NUMBER, head),), unknown.type, span)
        unknown.define(term, named(term))


def _summands(typer: Typer, equation: Equation, unknowns: Positions) -> Parts:
    sides = [need(typer.result(side, None), "number", single=True) for side in equation.formulas]
    left, right = common("equate", sides)[0]
    if left.weight + right.weight > _HEAVIEST_EQUATION:
        raise too_much_work(equation.span)
    equation.sides = left, right
    parts = _parts(left, unknowns) + _negated(_parts(right, unknowns))
    if all(position is None for position, _ in parts):
        raise Problem("this equation has no unknown", "a condition is written with `check`", equation.span)
    return parts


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
    if isinstance(term, Apply):
        if sum(arg.weight for arg in args[1:]) * args[0].weight > MAX_OPERATIONS:
            raise too_much_work(term.span)
        try:
            return _parts(written_out(term, args[1:]), unknowns)
        except Problem as problem:
            problem.span = term.span
            raise
    raise Problem(
        f"the system is nonlinear: {quote(term)} is not linear in the unknowns",
        "an unknown may be added, and multiplied or divided by known values; "
        "for one nonlinear equation use `root_of`",
        term.span,
    )
