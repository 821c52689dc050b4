"""The values and verdicts of one evaluation, and its reports."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from types import MappingProxyType
from typing import Any

from calcdsl.api.errors import SheetError
from calcdsl.diagnostics import Diagnostic, Problem, errors_in
from calcdsl.eval.acceptance import settled
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.run.cases import Verdict
from calcdsl.records import Check, Quantity, checks_of, outcome_json, quantities_of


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
        return MappingProxyType(quantities_of(self._outcome))

    def __getitem__(self, name: str) -> Quantity:
        """Raises `SheetError` if the sheet has any error, so that no value of a broken sheet is used."""
        self._refuse_errors()
        return self.quantities[name]

    @property
    def checks(self) -> tuple[Check, ...]:
        return checks_of(self._outcome, "check")

    @property
    def expectations(self) -> tuple[Check, ...]:
        """Empty when an input is overridden."""
        return checks_of(self._outcome, "expect")

    def to_json(self) -> dict[str, Any]:
        """The object that `calcdsl check --json` prints."""
        return outcome_json(self._outcome)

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
        or else to Python's `warnings`. In a strict sheet it is an error.

        Raises `SheetError` if the sheet has an error, or WeasyPrint's system libraries are missing.
        """
        with self._rendering():
            from calcdsl.render.pdf import Shortfalls
            from calcdsl.stamp.write.shortfalls import warnings_of
            from calcdsl.stamp.write.writing import stamped_pdf

            content = stamped_pdf(self._outcome, lang, shortfalls := Shortfalls())
        program = self._outcome.program
        found = settled(warnings_of(shortfalls, program), program, self._outcome.is_strict)
        if errors_in(found):
            raise SheetError(found)
        for warning in (each for each in found if not each.accepted):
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
