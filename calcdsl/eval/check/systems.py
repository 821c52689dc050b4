"""Checks a `solve` block, and makes the term that solves it."""

from calcdsl.diagnostics import Problem, Span, either
from calcdsl.eval.builtins import linear_system
from calcdsl.eval.builtins.operands import common, named, need
from calcdsl.eval.builtins.ranges import unknown_at
from calcdsl.eval.check.linear import Nonlinear, Positions, summands
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.check.typer import Typer, too_much_work
from calcdsl.eval.ir.statements import Equation, Quantity, System, code_of
from calcdsl.eval.ir.terms import Call, Lambda, Reference, Term, Variable, quote, targets_of
from calcdsl.eval.ir.types import NUMBER, type_of_unit
from calcdsl.limits import MAX_NONLINEAR_UNKNOWNS, MAX_OPERATIONS, MAX_UNKNOWNS
from calcdsl.syntax import nodes as n
from calcdsl.units.unit import ONE

_HEAVIEST_EQUATION = 20_000


def check_system(typer: Typer, system: System) -> None:
    unknowns, equations = system.unknowns, system.equations
    count, head = len(unknowns), system.span._replace(end=system.span.start + len("solve"))
    if not 0 < count <= MAX_UNKNOWNS:
        hint = f"a block has 1 to {MAX_UNKNOWNS}, each declared as `F_A = ? N`"
        raise Problem(f"this block has {count} unknowns", hint, head)
    for unknown in unknowns:
        type_ = type_of_unit(next(map(unit_of, n.targets(unknown.syntax)), ONE))
        # Until it is solved for, lints that follow a name to its formula must find one.
        unknown.define(Variable(n.Name(unknown.span, unknown.name), type_, unknown.span), type_)
    positions: Positions = {unknown: at for at, unknown in enumerate(unknowns)}
    parts, problems, is_linear = [], [], True
    for statement in system.body:
        try:
            if isinstance(statement, Quantity):
                _check_range(typer, statement, positions)
            elif isinstance(statement, Equation):
                _check_equation(typer, statement, positions)
                parts.append(summands(statement, positions) if is_linear else [])
        except Nonlinear as found:
            is_linear = False
            problems += _lacking_ranges(unknowns, found.term)
        except Problem as problem:
            problems.append(problem)
    if problems:
        typer.session.diagnostics += [problem.diagnostic(head) for problem in problems[1:]]
        raise problems[0]
    used = set(targets_of(*(side for equation in equations for side in equation.sides)))
    if unused := [unknown.name for unknown in unknowns if unknown not in used]:
        raise Problem(f"no equation has {either(unused)}", "add its equation, or remove the unknown", head)
    if len(equations) != count:
        message = f"this block has {count} unknowns and {len(equations)} equations"
        raise Problem(message, "it needs as many of each", head)
    if is_linear:
        system.places = [(row, count if at is None else at) for row, own in enumerate(parts) for at, _ in own]
        solver = linear_system.solver([unknown.name for unknown in unknowns], system.places)
        term = Call(solver, tuple(coefficient for own in parts for _, coefficient in own), NUMBER, head)
    else:
        term = _search(system, positions, head)
    if term.weight > MAX_OPERATIONS:
        raise too_much_work(head)
    solution = system.solution = Quantity(system.module, system.syntax).define(term, NUMBER)
    solution.name, solution.role, solution.parent = "solve", "solution", system
    for at, unknown in enumerate(unknowns):
        args = (Reference(solution, NUMBER, head), *(unknown.ends if is_linear else ()))
        term = Call(unknown_at(at, unknown), args, unknown.type, (unknown.declares or unknown).span)
        unknown.define(term, named(term))


def _check_range(typer: Typer, unknown: Quantity, unknowns: Positions) -> None:
    ends = [need(typer.result(end, None), "number", single=True) for end in unknown.formulas]
    if not ends:
        return
    itself = Reference(unknown, unknown.type, (unknown.declares or unknown).span)
    unknown.ends = common("compare", [itself, *ends])[0][1:]
    for end in ends:
        if any(target in unknowns for target in targets_of(end)):
            hint = "give it ends that are known, and state the rest with `require` after the block"
            raise Problem("a range cannot depend on an unknown of its block", hint, end.span)
        number = end.type.number
        if number.bare and not (number.zero or number.unit) and unknown.unit.factor != 1:
            hint = f"give it a unit, such as `{unknown.unit.text}`"
            raise Problem(f"`{unknown.name}` has a unit, but {quote(end)} has none", hint, end.span)


def _check_equation(typer: Typer, equation: Equation, unknowns: Positions) -> None:
    sides = [need(typer.result(side, None), "number", single=True) for side in equation.formulas]
    left, right = common("equate", sides)[0]
    if left.weight + right.weight > _HEAVIEST_EQUATION:
        raise too_much_work(equation.span)
    equation.sides = left, right
    if not any(target in unknowns for target in targets_of(left, right)):
        raise Problem("this equation has no unknown", "a condition is written with `check`", equation.span)


def _lacking_ranges(unknowns: list[Quantity], nonlinear: Term) -> list[Problem]:
    lacking = [unknown for unknown in unknowns if not unknown.formulas]
    if not lacking:
        return []
    first = lacking[0]
    unit = f" {first.unit.text}".rstrip()
    return [
        Problem(
            f"with {quote(nonlinear)} the system counts as nonlinear, "
            f"so a range is needed for {either([each.name for each in lacking], 'and')}",
            f"say where to look: `{first.name} = {code_of(first)} from …{unit} to …{unit}`",
            nonlinear.span,
        )
    ]


def _search(system: System, unknowns: Positions, head: Span) -> Call:
    from calcdsl.eval.builtins.nonlinear_system import RESIDUAL, solver

    if len(unknowns) > MAX_NONLINEAR_UNKNOWNS:
        hint = f"a nonlinear one has up to {MAX_NONLINEAR_UNKNOWNS}: split it, or write some as functions"
        raise Problem(f"this block has {len(unknowns)} unknowns", hint, head)
    names = [n.Name(unknown.span, unknown.name) for unknown in system.unknowns]

    def with_variables(term: Term) -> Term:
        if isinstance(term, Reference) and term.target in unknowns:
            return Variable(names[unknowns[term.target]], term.type, term.span)
        if not term.args:
            return term
        changed = term.with_args(tuple(map(with_variables, term.args)))
        changed.weight, changed.depth = term.weight, term.depth
        return changed

    uses, residuals = [], []
    for equation in system.equations:
        uses.append(sorted(unknowns[each] for each in targets_of(*equation.sides) if each in unknowns))
        body = Call(RESIDUAL, tuple(map(with_variables, equation.sides)), NUMBER, equation.span)
        residuals.append(Lambda(tuple(names[at] for at in uses[-1]), body))
    ends = [end for unknown in system.unknowns for end in unknown.ends]
    return Call(solver(system.unknowns, uses), (*ends, *residuals), NUMBER, head)
