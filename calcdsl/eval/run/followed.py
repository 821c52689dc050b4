"""Runs single cases with the rows of their lists followed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.tables import FILTER, REVERSE, SORT
from calcdsl.eval.ir.program import Program, Step, ancestors, dependents
from calcdsl.eval.ir.statements import Plot, Quantity, Show
from calcdsl.eval.ir.terms import terms_reached
from calcdsl.eval.rows.follower import Follower
from calcdsl.eval.run.frames import Frame, apply_sheet, one_case
from calcdsl.eval.values.evaluator import Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, single
from calcdsl.eval.values.tables import rows_of

_MOST_SAMPLED = 50
_EFFORT_FOR_THE_SAMPLE = 5 * 10**7
_ROW_CODES = ("rows-out-of-step", "different-rows", "position-out-of-step")


def _has_lists(steps: Iterable[Step]) -> bool:
    return any(term.type.is_list for _, term in terms_reached(step.term for step in steps))


def _followed(ev: Follower, steps: Sequence[Step], given: Values) -> Frame:
    frame = apply_sheet(ev, steps, given)
    ev.values, ev.effort = frame.values, Effort()
    # A condition is judged in parts, which the follower does not see being paired.
    for criterion in frame.judgements:
        with suppress(Problem):
            if _has_lists([criterion]):
                ev.value(criterion.term)
    return frame


def _side_by_side(program: Program) -> Iterator[tuple[list[tuple[Quantity, Span]], bool]]:
    """What is printed together, each with where it is written, and whether it is a curve."""
    for show in program.main.checked(Show):
        yield [(q, node.span) for q, node in zip(show.values, show.syntax.values, strict=True)], False
    for plot in program.main.checked(Plot):
        for at, (x, y) in enumerate(plot.curves):
            axis = next(curve.x for curve in plot.syntax.curves[at:] if curve.x)
            yield [(x, axis.span), (y, plot.syntax.curves[at].y.span)], True


def nominal_case(program: Program, steps: Sequence[Step], given: Values, effort: Effort) -> Frame:
    if not _has_lists(steps):
        return one_case(steps, given, effort)
    ev = Follower(effort, may_refuse=True)
    with np.errstate(all="ignore"):
        frame = _followed(ev, steps, given)
    for group, is_curve in _side_by_side(program):
        lists = [ev.named(q, span) for q, span in group if q.type.is_list and q in frame.values]
        if len({len(rows_of(each.value)) for each in lists}) == 1:
            ev.pair(None, lists, parallel=is_curve)
    return frame._replace(warnings=list(ev.warnings.values()))


def out_of_step(steps: list[Step], nominal: Values, cases: Mapping[Quantity, Value]) -> list[Problem]:
    """Rows that are in step by chance may not be so with other inputs, of which it tries a sample."""
    needed = ancestors(step for step in dependents(steps, cases) if _has_lists([step]))
    terms = (term for _, term in terms_reached(step.term for step in needed))
    if not any(term.calls(SORT, REVERSE, FILTER, LOOKUP) and term.type.kind != "row" for term in terms):
        return []
    inputs: Values = {q: value for q, value in nominal.items() if isinstance(q, Quantity) and q.is_input}
    count = len(next(iter(cases.values())))
    effort, found = Effort(_EFFORT_FOR_THE_SAMPLE), dict[tuple[Span | None, str], Problem]()
    for row in np.linspace(0, count - 1, min(count, _MOST_SAMPLED)).round().astype(int):
        ev = Follower(effort, may_refuse=False)
        with np.errstate(all="ignore"):
            _followed(ev, needed, inputs | {q: single(values[row]) for q, values in cases.items()})
        found |= {key: problem for key, problem in ev.warnings.items() if problem.code in _ROW_CODES}
    return list(found.values())
