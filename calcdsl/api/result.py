"""The values and verdicts of one evaluation, and its reports."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from calcdsl.api.errors import SheetError, diagnostic_json
from calcdsl.diagnostics import Diagnostic, Problem
from calcdsl.eval import program
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.types import display_unit
from calcdsl.eval.verdicts.cases import ROW_VERDICTS, Verdict
from calcdsl.eval.verdicts.checks import CheckOutcome
from calcdsl.units.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """`value`, `min` and `max` are in `unit`. Each is a float, or a list for a list; `value` and `si`
    may also be a text or a bool."""

    value: Any
    unit: str
    si: Any
    input: bool
    line: int
    description: str
    min: Any = None
    max: Any = None


@dataclass(frozen=True, kw_only=True)
class Check:
    label: str
    passed: bool
    utilisation: float | None
    line: int
    failing: tuple[str, ...] = ()
    """For a list: the elements that fail, by their table's key or their position from 1."""
    governing: str | None = None
    failure_share: float | None = None
    """With tolerances: the share of the Monte Carlo samples that fail."""


class Result:
    """Made by `Sheet.evaluate`."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def verdict(self) -> Verdict:
        """`pass`, `fail`, `none` (no checks) or `error`."""
        return self._outcome.verdict

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(self._outcome.diagnostics)

    @cached_property
    def quantities(self) -> Mapping[str, Quantity]:
        """Every number, text, condition and list that could be computed; not tables and rows."""
        outcome = self._outcome
        named = outcome.program.main.quantities.items()
        return MappingProxyType(
            {name: _quantity(outcome, q) for name, q in named if q in outcome.values and not q.type.columns}
        )

    def __getitem__(self, name: str) -> Quantity:
        """Raises `SheetError` if the sheet has any error, so that no value of a broken sheet is used."""
        self._refuse_errors()
        return self.quantities[name]

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(map(_check, self._outcome.judged("check")))

    @property
    def expectations(self) -> tuple[Check, ...]:
        """Empty when an input is overridden."""
        return tuple(map(_check, self._outcome.judged("expect")))

    def to_json(self) -> dict[str, Any]:
        """The object that `calcdsl check --json` prints."""
        outcome = self._outcome
        return {
            "schema": 1,
            "sheet": outcome.program.main.tree.source.name,
            "verdict": self.verdict,
            "quantities": {name: _present(vars(q), "min", "max") for name, q in self.quantities.items()},
            "checks": [_check_json(check) for check in self.checks],
            "expectations": [
                {"label": e.label, "passed": e.passed, "line": e.line} for e in self.expectations
            ],
            "cases": [
                {
                    "label": statement.words.plain if statement.words else "",
                    "line": statement.span.line,
                    "verdicts": [ROW_VERDICTS[verdict] for verdict in run.verdicts],
                    "governing": None if run.governing is None else run.governing + 1,
                }
                for statement, run in outcome.cases.items()
            ],
            "overrides": outcome.overrides,
            "diagnostics": [diagnostic_json(diagnostic) for diagnostic in self.diagnostics],
        }

    def html(self, *, lang: str | None = None) -> str:
        """The report as one file. Raises `SheetError` if the sheet has an error."""
        with self._rendering():
            from calcdsl.render.compose import compose
            from calcdsl.render.html import render_html

            return render_html(compose(self._outcome, lang))

    def pdf(
        self, *, lang: str | None = None, on_warning: Callable[[Diagnostic], None] | None = None
    ) -> bytes:
        """The report with its sources and results attached.

        What only the PDF falls short in, such as a character that no font has, goes to `on_warning`,
        or else to Python's `warnings`.

        Raises `SheetError` if the sheet has an error, or WeasyPrint's system libraries are missing.
        """
        with self._rendering():
            from calcdsl.render.pdf import Shortfalls
            from calcdsl.stamp.write.shortfalls import warnings_of
            from calcdsl.stamp.write.writing import stamped_pdf

            content = stamped_pdf(self._outcome, lang, shortfalls := Shortfalls())
        for warning in warnings_of(shortfalls, self._outcome.program):
            if on_warning:
                on_warning(warning)
            else:
                warnings.warn_explicit(warning.message, UserWarning, warning.file, warning.line)
        return content

    def _refuse_errors(self) -> None:
        if self._outcome.has_errors:
            raise SheetError(self.diagnostics)

    @contextmanager
    def _rendering(self) -> Iterator[None]:
        self._refuse_errors()
        try:
            yield
        except Problem as problem:
            raise SheetError([problem.diagnostic(self._outcome.program.main.tree.source.name)]) from None


def _plain(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype == object:
        return [str(item) for item in array.ravel()] if array.ndim == 2 else str(array.item())
    return array.ravel().tolist() if array.ndim == 2 else array.item()


def _quantity(outcome: Outcome, quantity: program.Quantity) -> Quantity:
    setting = outcome.settings.get(quantity)
    term = setting.term if setting else quantity.term
    unit: Unit = display_unit(term.type) if setting and not term.type.zero else quantity.unit
    si = outcome.values[quantity]
    value = _plain(unit.from_si(si) if quantity.type.kind == "number" else si)
    typed = term.args if term.op == "list" else (term,)
    if quantity.is_input and all(t.op == "literal" and t.data.digits and t.data.unit is unit for t in typed):
        # The way to SI and back may change the last bit of what was typed.
        numbers = [float(number.data.digits) for number in typed]
        value = numbers if term.op == "list" else numbers[0]
    ends = outcome.tolerances.ranges.get(quantity) if outcome.tolerances else None
    low, high = (_plain(unit.from_si(end)) for end in ends) if ends else (None, None)
    return Quantity(
        value=value,
        unit=unit.text,
        si=_plain(si),
        input=quantity.is_input,
        line=quantity.statement.span.line,
        description=quantity.description,
        min=low,
        max=high,
    )


def _check(outcome: CheckOutcome) -> Check:
    return Check(
        label=outcome.criterion.label,
        passed=outcome.passed,
        utilisation=outcome.utilisation,
        line=outcome.criterion.statement.span.line,
        failing=tuple(outcome.elements[at] for at in outcome.failing),
        governing=None if outcome.governing is None else outcome.elements[outcome.governing],
        failure_share=outcome.worst.failure_share if outcome.worst else None,
    )


def _check_json(check: Check) -> dict[str, Any]:
    failing = None if check.governing is None else list(check.failing)
    return _present(vars(check) | {"failing": failing}, "failing", "governing", "failure_share")


def _present(fields: dict[str, Any], *optional: str) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None or name not in optional}
