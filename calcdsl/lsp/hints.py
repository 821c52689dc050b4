"""Each line's value and each check's verdict, shown at the line's end."""

from collections.abc import Iterator

from lsprotocol import types as lsp

from calcdsl.diagnostics import Span
from calcdsl.eval.ir.statements import Quantity, Statement
from calcdsl.eval.outcome import Outcome
from calcdsl.lsp.one_line import OneLine
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n


def inlay_hints(analysis: Analysis, visible: lsp.Range) -> list[lsp.InlayHint]:
    hints = []
    for statement, label in _labels(analysis.outcome, range(visible.start.line + 1, visible.end.line + 2)):
        hints.append(lsp.InlayHint(analysis.text.range(_place(statement)).end, label, padding_left=True))
    return sorted(hints, key=lambda hint: hint.position)


def _place(statement: Statement) -> Span:
    """Without the options, which can run far out of sight."""
    span = statement.span
    if not statement.syntax.options:
        return span
    return span._replace(
        end=span.start + len(span.text[: statement.syntax.options[0].span.start - span.start].rstrip())
    )


def _labels(outcome: Outcome, lines: range) -> Iterator[tuple[Statement, str]]:
    one = OneLine(outcome)

    def is_visible(statement: Statement) -> bool:
        return statement.span.source.position(_place(statement).end)[0] in lines

    for quantity in outcome.program.main.quantities.values():
        if is_visible(quantity) and (label := _value(one, quantity)):
            yield quantity, label
    for criterion, judged in outcome.criteria.items():
        if is_visible(criterion):
            yield criterion, one.verdict(judged)
    for statement, run in outcome.cases.items():
        if is_visible(statement):
            yield statement, one.cases(run)


def _value(one: OneLine, quantity: Quantity) -> str | None:
    value, ends = one.value(quantity), one.range(quantity)
    if value is None or quantity.type.kind == "table":
        return value
    if quantity.is_input and not n.targets(quantity.syntax):
        # Its value stands on the line already.
        return ends
    return f"= {value} ({ends})" if ends else f"= {value}"
