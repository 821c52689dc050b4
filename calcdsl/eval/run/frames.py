"""Applies a sheet: runs its steps on some inputs, in a frame of its own."""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import Step, dependents, has_keyword
from calcdsl.eval.ir.statements import Criterion, Quantity
from calcdsl.eval.ir.types import brief
from calcdsl.eval.run.judge import Judgement, judge, warn_if_passed_by_sign
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort, OutOfBudget
from calcdsl.eval.values.shapes import Pick, Value
from calcdsl.limits import MAX_STORED_ELEMENTS
from calcdsl.syntax.lines import one_line

_QUOTED = ("number", "text", "truth")


class Frame(NamedTuple):
    values: Values
    judgements: dict[Criterion, Judgement]
    """Element by element for a list."""
    failures: dict[Step, Problem]
    warnings: list[Problem]


def _values_in_words(criterion: Criterion, values: Values, pick: Pick) -> str:
    needs = [need for need in criterion.needs if need.type.kind in _QUOTED and np.size(values[need])]
    return ", ".join(f"{need.name} = {brief(_element(values[need], pick), need.type)}" for need in needs[:4])


def _element(value: Value, pick: Pick) -> Value:
    try:
        return pick(value)
    except IndexError:
        return np.ravel(value)[0]


def _enforce(ev: Evaluator, criterion: Criterion, passed: Value) -> None:
    values = ev.values

    def explain(pick: Pick) -> Problem:
        condition = one_line(criterion.term.span)
        label = f" ({criterion.label})" if criterion.syntax.words else ""
        now = _values_in_words(criterion, values, pick)
        return Problem(
            f"outside the method's range of validity{label}: `{condition}` does not hold"
            f"{now and f' for {now}'}",
            "change the inputs, or use a method that covers them",
        )

    ev.refuse(~passed, criterion.term, explain)


def stored_size(value: Value) -> int:
    return int(getattr(value, "size", 1))


def apply_sheet(ev: Evaluator, steps: Sequence[Step], given: Values, scored: bool = True) -> Frame:
    """The frame shares `ev`'s cases, branch and work, and none of its values. Unless `scored`, judgements
    have only their verdicts, which takes a third of the time.

    For one case, it goes on past a step that fails. What needs that step is passed over, and so is a fault
    that a failed `require` explains. For many cases, such a fault is that of them all.
    """
    frame, outer = Frame(dict(given), {}, {}, []), (ev.values, ev.variables)
    ev.values, ev.variables = frame.values, {}
    excused: set[Step] = set()
    stored = 0
    try:
        for step in steps:
            if step in given or not all(need in frame.values for need in step.needs):
                continue
            try:
                _perform(ev, frame, step, scored)
                stored += 0 if ev.cases else stored_size(frame.values.get(step))
                if stored > MAX_STORED_ELEMENTS:
                    raise OutOfBudget(
                        f"the sheet holds more than {MAX_STORED_ELEMENTS} numbers", "use shorter lists"
                    )
            except Problem as problem:
                problem.span = problem.span or step.term.span
                if step not in excused or isinstance(problem, OutOfBudget):
                    frame.failures[step] = problem
                if isinstance(problem, OutOfBudget):
                    return Frame({}, {}, frame.failures, [])
                if ev.cases:
                    break
                if has_keyword(step, "require") and len(frame.failures) < 100:
                    excused.update(
                        each for each in dependents(steps, step.needs) if not has_keyword(each, "require")
                    )
    finally:
        ev.values, ev.variables = outer
    return frame._replace(warnings=list(ev.warnings.values()))


def _perform(ev: Evaluator, frame: Frame, step: Step, scored: bool) -> None:
    match step:
        case Quantity():
            frame.values[step] = ev.value(step.term)
        case Criterion():
            judgement = frame.judgements[step] = judge(ev, step.term, scored)
            if step.keyword == "require":
                _enforce(ev, step, judgement.passed)
            elif step.keyword == "check" and ev.margins is None:
                warn_if_passed_by_sign(ev, step.term)
        case _:
            assert_never(step)


def one_case(steps: Sequence[Step], given: Values, effort: Effort) -> Frame:
    with np.errstate(all="ignore"):
        return apply_sheet(Evaluator({}, effort), steps, given)
