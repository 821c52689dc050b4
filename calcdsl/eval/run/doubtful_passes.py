"""Warnings of a PASS that overlooks a negative load, or a verdict that is computed but not checked."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.lists import LEN, MAX, MIN
from calcdsl.eval.ir.program import Program, Step, ancestors, has_keyword
from calcdsl.eval.ir.statements import Criterion, Function, Quantity, needs_of, origin
from calcdsl.eval.ir.terms import Compare, If, Literal, Term, terms_reached
from calcdsl.eval.ir.types import brief
from calcdsl.eval.run.frames import Frame, apply_sheet, one_case
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, single
from calcdsl.patterns import regex
from calcdsl.syntax.lines import one_line
from calcdsl.units.dimension import LENGTH, LOADS
from calcdsl.warning_codes import warning

_OF_SIGNS = ("passes-by-sign", "negative-divisor")
_MOST_ROWS = 12
_NAME_OF_A_VERDICT = regex(r"(?i)(\w*_)?(ok|pass(es|ed)?|safe|check\d*|verdict|vyhov\w*|spln\w*)(_\w*)?")
_FAILURE = regex(r"(?i)\W*(not ok|nok|ng|fail(s|ed)?|unsafe|not safe|nevyhov\w*|nesplněno)\W*")


def overlooked(program: Program, nominal: Frame) -> Iterator[Problem]:
    yield from _without_effect(program)
    if checks := _checks(program, nominal):
        yield from _unchecked(program, set(ancestors(checks)), nominal.values)
        yield from _of_values(program, checks, nominal)


def overlooked_in_cases(
    program: Program, nominal: Frame, inputs: Mapping[Quantity, Value], passes: Value
) -> Iterator[Problem]:
    """Tries the passing rows in which an input is least or greatest, since a sign turns at an extreme."""
    steps = ancestors(step for step in program.steps if has_keyword(step, "check"))
    if not passes.any() or not _can_turn([term for _, term in terms_reached(step.term for step in steps)]):
        return
    rows, columns = np.flatnonzero(passes), [each for each in inputs.values() if each.dtype == float]
    extremes = dict.fromkeys(rows[pick(each[rows])] for each in columns for pick in (np.argmax, np.argmin))
    given: Values = {
        q: value for q, value in nominal.values.items() if isinstance(q, Quantity) and q.is_input
    }
    for row in islice(extremes, _MOST_ROWS):
        frame = one_case(steps, given | {q: single(values[row]) for q, values in inputs.items()}, Effort())
        for problem in () if frame.failures else _of_values(program, _checks(program, frame), frame):
            if problem.code in _OF_SIGNS:
                problem.hint = f"it is so in case {row + 1}; {problem.hint}"
                yield problem


def _can_turn(terms: list[Term]) -> bool:
    divisors = (term.args[1] for term in terms if term.form == "over")
    is_difference = any(origin(part).form == "minus" for each in divisors for part in origin(each).walk())
    return is_difference or any(_meant_by_size(terms))


def _checks(program: Program, frame: Frame) -> list[Criterion]:
    return [each for each in frame.judgements if each.module is program.main and has_keyword(each, "check")]


def _of_values(program: Program, checks: list[Criterion], frame: Frame) -> list[Problem]:
    steps = ancestors(checks)
    found = list(_passed_by_sign(steps, frame))
    if all(np.all(frame.judgements[check].passed) for check in checks):
        from calcdsl.eval.run.wrong_way import wrong_way

        with np.errstate(all="ignore"):
            found += wrong_way(program, checks, set(steps), frame.values)
    return found


def _without_effect(program: Program) -> Iterator[Problem]:
    """The rules are imported only for a sheet that has something for them."""
    terms = [term for _, term in terms_reached(step.term for step in program.steps)]
    calls = (term for term in terms if term.form == "word")
    if not {Compare, If}.isdisjoint(map(type, terms)) or any(term.calls(MIN, MAX, LEN) for term in calls):
        from calcdsl.eval.check.lints.decided import decided

        yield from decided(terms)
    for function in (each for module in program.modules for each in module.checked(Function)):
        from calcdsl.eval.check.lints.parameters import ignored_parameters

        yield from ignored_parameters(function)


def _is_share_of_capacity(term: Term) -> bool:
    ratio = origin(term)
    return ratio.form == "over" and all(arg.type.number.dimension in LOADS for arg in ratio.args)


def _meant_by_size(terms: list[Term]) -> Iterator[Term]:
    """The operands whose sign an author is likely to forget."""
    smallest = {needs_of(term) for term in terms if term.calls(MIN)}
    for term in terms:
        if term.calls(MAX) and term.type.number.dimension in (*LOADS, LENGTH):
            # `max(N, 0 kN)` drops compression on purpose, and a `min` looks after the other sign.
            if not (any(isinstance(arg, Literal) for arg in term.args) or needs_of(term) in smallest):
                yield from term.args
        elif term.form == "plus" and not any(arg.type.number.bare and not needs_of(arg) for arg in term.args):
            yield from filter(_is_share_of_capacity, term.args)
        elif isinstance(term, Compare) and term.relations in ((">",), (">=",)):
            reserve, limit = origin(term.args[0]), term.args[1]
            if (
                reserve.form == "minus"
                and reserve.type.number.dimension in LOADS
                and isinstance(limit, Literal)
            ):
                yield reserve.args[1]


class _BySize(Evaluator):
    def __init__(self, terms: set[Term]) -> None:
        super().__init__({})
        self._terms = terms
        self.lowest: dict[Term, Value] = {}

    def value(self, term: Term) -> Value:
        value = super().value(term)
        if term not in self._terms or not np.any(value < 0):
            return value
        self.lowest[term] = np.nanmin(value)
        return abs(value)


def _passed_by_sign(steps: list[Step], nominal: Frame) -> Iterator[Problem]:
    """Judges the checks again, with those operands by their size."""
    if not (terms := set(_meant_by_size([term for _, term in terms_reached(step.term for step in steps)]))):
        return
    ev = _BySize(terms)
    inputs: Values = {q: nominal.values[q] for q in steps if isinstance(q, Quantity) and q.is_input}
    with np.errstate(all="ignore"):
        again = apply_sheet(ev, steps, inputs, scored=False).judgements
    for check, judgement in again.items() if ev.lowest else ():
        is_tensile = any(need.name.startswith("f_ct") for need in check.needs)
        if not is_tensile and np.all(nominal.judgements[check].passed) and not np.all(judgement.passed):
            yield from _blamed(check, ev.lowest)


def _blamed(check: Criterion, lowest: dict[Term, Value]) -> Iterator[Problem]:
    reached = terms_reached(step.term for step in ancestors([check]))
    if term := next((term for _, term in reached if term in lowest), None):
        hint = f"if its size counts, write `abs({one_line(term.span)})`"
        value, related = brief(lowest[term], term.type), [(term.span, "negative here")]
        yield warning(
            "passes-by-sign", hint, check.term.span, related=related, value=one_line(term.span), lowest=value
        )


def _unchecked(program: Program, checked: set[Step], values: Values) -> Iterator[Problem]:
    for name, quantity in program.main.quantities.items():
        kind = quantity.type.kind
        if (
            kind not in ("truth", "text")
            or quantity.is_input
            or quantity in checked
            or quantity not in values
        ):
            continue
        if kind == "text":
            fails = any(_FAILURE.fullmatch(str(text)) for text in np.ravel(values[quantity]))
        else:
            is_used = any(quantity in step.needs for step in program.steps)
            fails = bool(_NAME_OF_A_VERDICT.fullmatch(name)) and not is_used and not np.all(values[quantity])
        if fails:
            hint = "write its condition in a `check`, since only checks make the verdict"
            yield warning("unchecked-failure", hint, quantity.span, name=name)
