"""The words, symbols and verdicts of the side panel, set as the report sets them."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from markupsafe import Markup

from calcdsl.eval.ir.statements import Heading, Quantity, Statement
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.run.cases import PASS
from calcdsl.language import language
from calcdsl.preview.entries import Box
from calcdsl.preview.form import Field, Form
from calcdsl.render.compose.checks import utilisation_of
from calcdsl.render.compose.context import Context
from calcdsl.render.compose.numbers import unit_math
from calcdsl.render.document import Text, Utilisation
from calcdsl.render.html import ScreenWriter
from calcdsl.render.markup.simple_math import simple_html
from calcdsl.render.mathtree import Math
from calcdsl.render.plain import plain_text


class CheckRow(NamedTuple):
    label: Markup
    verdict: str
    utilisation: Utilisation | None
    anchor: str


class Section(NamedTuple):
    heading: Markup
    fields: list[Field]


class _OneLine(ScreenWriter):
    def inline_math(self, math: Math, size: float = 0, width: float = 0) -> str:
        return simple_html(math) or escape(plain_text(math))


class Panel:
    """For a sheet that compiles; its values may be missing."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._main = outcome.program.main
        self._context = Context(outcome, language(self._main.settings.lang))
        self._medium = _OneLine(self._context.language)

    def _markup(self, text: Text) -> Markup:
        return Markup(self._medium.text(text, links=False))

    def words(self, statement: Statement | None) -> Markup:
        return self._markup(self._context.text(statement.words if statement else ()))

    def symbol(self, quantity: Quantity) -> Markup:
        return self._markup((self._context.symbol(quantity),))

    def unit(self, box: Box) -> Markup:
        return self._markup((unit_math(box.unit, self._context.language.decimal),) if box.unit_code else ())

    def sections(self, form: Form) -> list[Section]:
        """The fields under the headings that they have in the sheet; the hidden ones last."""
        grouped: list[tuple[Heading | None, list[Field]]] = [(None, [])]
        hidden: list[Field] = []
        for statement in self._main.body:
            if isinstance(statement, Heading):
                grouped.append((statement, []))
            elif isinstance(statement, Quantity) and (field := form.fields.get(statement)):
                (hidden if field.quantity.options.hidden else grouped[-1][1]).append(field)
        sections = [Section(self.words(heading), fields) for heading, fields in grouped if fields]
        last = Section(Markup.escape(self._context.language.preview["hidden"]), hidden)
        return [*sections, last] if hidden else sections

    def checks(self) -> Iterator[CheckRow]:
        """All that decides the verdict: checks, tables of cases, and expectations that fail."""
        for criterion, judged in self._outcome.criteria.items():
            label = self.words(criterion) or Markup.escape(criterion.label)
            if criterion.keyword == "check":
                yield self._row(criterion, label, judged.passed, judged.utilisation)
            elif criterion.keyword == "expect" and not judged.passed:
                label = Markup("{}: {}").format(self._context.words["published"], label)
                yield CheckRow(label, "fail", None, "expectations")
        for statement, run in self._outcome.cases.items():
            passing = int((run.verdicts == PASS).sum())
            if run.failed or passing < run.count:
                name = self.words(statement) or self._context.language.preview["cases"]
                label = Markup("{} ({}\u00a0/\u00a0{})").format(name, passing, run.count)
                yield self._row(statement, label, passing == run.count, run.highest_utilisation)

    def _row(self, statement: Statement, label: Markup, passed: bool, share: float | None) -> CheckRow:
        utilisation = utilisation_of(self._context, share, passed)
        anchor = self._context.outline.places[statement].anchor
        return CheckRow(label, "pass" if passed else "fail", utilisation, anchor)
