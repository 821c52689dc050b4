"""Values, formulas and verdicts on one line, with the digits and in the language of the report."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import Step, dependents, has_keyword
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.ir.types import Type
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.run.cases import CaseRun
from calcdsl.eval.run.checks import CheckOutcome
from calcdsl.eval.values.shapes import Value
from calcdsl.language import language
from calcdsl.plain_text import abridged, counted
from calcdsl.render.compose.checks import numbers_of, utilisation_of
from calcdsl.render.compose.context import Context
from calcdsl.render.compose.equations import worked_out
from calcdsl.render.compose.notes import key_of
from calcdsl.render.mathtree import Math
from calcdsl.render.plain import plain_text
from calcdsl.syntax import nodes as n

_MOST_NAMED = 5
_ONE_SPACE = str.maketrans(dict.fromkeys("\u00a0\u2006\u2009\u202f\n", " "))


def _line(math: Math) -> str:
    return plain_text(math).translate(_ONE_SPACE)


class OneLine:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._context = Context(outcome, language(outcome.program.main.settings.lang), is_placed=False)
        self._words = self._context.language.words
        steps = outcome.program.steps
        # An error anywhere stops the search over tolerances, and a nominal pass is no pass.
        unsearched = () if outcome.tolerances else outcome.input_tolerances
        self._only_nominal: set[Step] = set(dependents(steps, unsearched))
        self._out_of_range = any(has_keyword(step, "require") for step in outcome.nominal.failures)

    def plain(self, value: Value, term: Term, type_: Type, digits: int | None) -> str:
        if type_.kind == "table":
            return counted(value.length, "row")
        if type_.kind == "row":
            return _line(key_of(self._context, value, term))
        return _line(self._context.value_math(value, type_, self._context.digits(digits)))

    def value(self, quantity: Quantity) -> str | None:
        if quantity not in self._outcome.values:
            return None
        if quantity.is_input and not n.targets(quantity.syntax):
            return _line(self._context.value_of(quantity))
        value = self._outcome.values[quantity]
        return self.plain(value, quantity.term, quantity.type, quantity.options.digits)

    def range(self, quantity: Quantity) -> str | None:
        if not (ends := self._outcome.range_of(quantity)):
            return None
        return " … ".join(
            self.plain(end, quantity.term, quantity.type, quantity.options.digits) for end in ends
        )

    def substituted(self, quantity: Quantity) -> str | None:
        """The formula with its numbers put in, where that says more than the result."""
        value, term, type_ = self._outcome.values.get(quantity), quantity.term, quantity.type
        if value is None or quantity.role != "formula" or type_.columns:
            return None
        context = self._context
        try:
            with np.errstate(all="ignore"):
                digits = context.digits(quantity.options.digits)
                *steps, _ = worked_out(context, context.substitution(), term, value, type_, digits)
        except Problem:
            return None
        return _line(steps[0]) if steps else None

    def numbers(self, judged: CheckOutcome) -> str | None:
        with np.errstate(all="ignore"):
            numbers = numbers_of(self._context, judged)
        return _line(numbers) if numbers else None

    def _verdict(self, passed: bool, utilisation: float | None) -> str:
        share = utilisation_of(self._context, utilisation, passed)
        word = f"✓ {self._words['pass']}" if passed else f"✗ {self._words['fail']}"
        return f"{word} {share.text.translate(_ONE_SPACE)}" if share else word

    def verdict(self, judged: CheckOutcome) -> str:
        criterion = judged.criterion
        if judged.passed and criterion.keyword != "expect" and criterion in self._only_nominal:
            return "? no verdict: an error stops the search over tolerances"
        if criterion.keyword != "check":
            return "✓" if judged.passed else "✗"
        if judged.passed and self._out_of_range:
            return "? no verdict: a `require` does not hold"
        notes = ["worst case"] if judged.worst else []
        if judged.failing:
            notes.append(f"fails at {abridged([judged.elements[at] for at in judged.failing], _MOST_NAMED)}")
        elif judged.governing is not None:
            notes.append(f"governed by {judged.elements[judged.governing]}")
        return self._verdict(judged.passed, judged.utilisation) + (f" ({'; '.join(notes)})" if notes else "")

    def cases(self, run: CaseRun) -> str:
        failing = [str(row + 1) for row in np.flatnonzero(run.verdicts)[: _MOST_NAMED + 1]]
        notes = counted(run.count, "case")
        notes += f"; fails at {abridged(failing, _MOST_NAMED)}" if failing else ""
        if not failing and not self._outcome.judged("check"):
            return notes
        return f"{self._verdict(not failing, run.highest_utilisation)} ({notes})"
