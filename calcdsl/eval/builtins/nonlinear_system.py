"""Solves the nonlinear equations of a `solve` block, and says what it found if that is not one solution."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.numerics.box_search import KEPT, Equations, Found, nothing_found, search
from calcdsl.eval.builtins.numerics.curve import Level
from calcdsl.eval.builtins.numerics.switches import switches_of
from calcdsl.eval.builtins.ranges import ends_of, range_in_words
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Builtin, Call
from calcdsl.eval.ir.types import brief
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.folding import Folded
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Pick, Value, single

STARTS = 512
_STARTS_IN_MANY_CASES = 32
_STARTS_IN_TOLERANCES = 4
_POINTS_AT_ONCE = 16384
_MOST_NAMED = 8


@builtin("residual")
def RESIDUAL(ev: Evaluator, term: Call) -> Value:
    left, right = ev.operands(term)
    return ev.finite(zero_if_noise(left - right, left), term)


def solver(unknowns: Sequence[Quantity], uses: Sequence[Sequence[int]]) -> Builtin:
    """Gives the unknowns as a list. Its arguments are the two ends of each, and then each equation's
    residual, as a function of the unknowns that it `uses`."""
    return builtin("solve")(partial(_solve, unknowns, uses))


def _solve(unknowns: Sequence[Quantity], uses: Sequence[Sequence[int]], ev: Evaluator, term: Call) -> Value:
    size, values = len(unknowns), ev.whole(term)
    functions = [Folded(ev, closure, term, _without_value) for closure in values[2 * size :]]
    width = max(function.width(*values[: 2 * size]) for function in functions)
    ends = [ends_of(ev, unknown, *values[2 * at : 2 * at + 2]) for at, unknown in enumerate(unknowns)]
    low, high = (np.array([np.broadcast_to(pair[side], width) for pair in ends]) for side in (0, 1))
    if term not in ev.effort.indexes:
        ev.effort.indexes[term] = [switches_of(function.formula) for function in functions]
    breaks = [
        (Level(switch, Folded(ev, Closure(formula, ev.values, {}), term), width), own)
        for switches, own in zip(ev.effort.indexes[term], uses, strict=True)
        for switch, formula in switches
        if switch.kind == "edge"
    ]
    equations = Equations(
        lambda row, x, owner: functions[row].at(x, owner, width, probing=True),
        uses,
        lambda work: ev.effort.spend(work, term.span),
        breaks,
    )
    found = _search_cases(ev, equations, np.flatnonzero(functions[0].wanted(width)), low, high)
    is_one = (found.count == 1) & found.is_solution[0]
    solution = np.where(is_one, found.places[0], (low + high) / 2)
    # For the warnings and margins at the solution, or for the fault of equations that never had a value.
    cases = np.flatnonzero((is_one | ~found.has_value) & functions[0].wanted(width))
    for function, own in zip(functions, uses, strict=True):
        function.at(solution[list(own)][:, cases], cases, width)

    def explain(pick: Pick) -> Problem:
        case = int(pick(np.arange(width)))
        return _not_one(unknowns, Found(*(each[..., case] for each in found)), low[:, case], high[:, case])

    ev.refuse(single(~is_one), term, explain)
    return solution


def _without_value(problem: Problem) -> Problem:
    problem.message = f"the equations have no value at any point that was tried: {problem.message}"
    return problem


def _search_cases(ev: Evaluator, equations: Equations, cases: Value, low: Value, high: Value) -> Found:
    """Many cases share the starts out among them. Those without a solution then get them all, and so does
    each case once one has several."""
    size, width = low.shape
    found = nothing_found(size, width)

    def run(some: Value, starts: int) -> None:
        at_once = max(1, _POINTS_AT_ONCE // starts)
        sought = equations if starts >= _STARTS_IN_MANY_CASES else equations._replace(breaks=())
        for first in range(0, len(some), at_once):
            part = some[first : first + at_once]
            numbers = (part[:, None] * starts + np.arange(starts)) % STARTS
            new = search(sought, part, low[:, part], high[:, part], numbers)
            for whole, piece in zip(found, new, strict=True):
                whole[..., part] = piece

    if ev.margins is not None:
        starts = max(_STARTS_IN_TOLERANCES, STARTS // max(1, len(cases)))
    else:
        starts = max(_STARTS_IN_MANY_CASES, _POINTS_AT_ONCE // max(1, len(cases)))
    run(cases, starts := min(starts, STARTS))
    # Inside tolerances, one case with several is already an error.
    if starts < STARTS and ev.margins is None and (found.count > 1).any():
        run(cases[found.count[cases] < 2], STARTS)
    else:
        while starts < STARTS:
            run(cases[found.count[cases] == 0], starts := min(8 * starts, STARTS))
    return found


def _not_one(unknowns: Sequence[Quantity], found: Found, low: Value, high: Value) -> Problem:
    def listed(words: list[str]) -> str:
        return ", ".join(words[:_MOST_NAMED] + ["…"] * (len(words) > _MOST_NAMED))

    def at(places: Value) -> str:
        return "; ".join(
            listed([f"{q.name} = {brief(x, q.type)}" for q, x in zip(unknowns, place, strict=True)])
            for place in sorted(places.tolist())
        )

    solutions, doubtful = found.places[found.is_solution], found.places[found.is_doubtful]
    narrow = "narrow the ranges to the one that is meant"
    if len(solutions) > 1:
        among = ", among them" * bool(found.count == KEPT or len(doubtful))
        return Problem(f"the system has more than one solution in its ranges{among}: {at(solutions)}", narrow)
    if len(doubtful) > 1:
        return Problem(
            f"the equations do not determine the unknowns: they are met at {at(doubtful[:2])}",
            "look for an equation that follows from the others, and for one that is flat there",
        )
    if len(solutions):
        return Problem(
            f"the system seems to have more than one solution in its ranges: one is {at(solutions)}, "
            f"and the equations are also met near {at(doubtful)}",
            narrow,
        )
    if len(doubtful):
        return Problem(
            f"the equations are met near {at(doubtful)}, but do not fix that place to 9 digits",
            "their curves may only touch there, or large terms cancel: move an input, or rearrange them",
        )
    ranges = [f"{q.name} {range_in_words(q, a, b)}" for q, a, b in zip(unknowns, low, high, strict=True)]
    return Problem(
        f"no solution was found for {listed(ranges)}",
        "check the equations and the ranges; two sides that change places at a jump or a pole do not meet",
    )
