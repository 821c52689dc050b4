"""Each line's value and each check's verdict, shown at the line's end."""

from lsprotocol import types as lsp

from calcdsl.eval.ir.statements import Cases, Criterion, Quantity, Statement, nested
from calcdsl.eval.outcome import Outcome
from calcdsl.lsp.one_line import OneLine
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n


def inlay_hints(analysis: Analysis, params: lsp.InlayHintParams) -> list[lsp.InlayHint]:
    one, visible, hints = OneLine(analysis.outcome), params.range, []
    for statement in nested(analysis.main.body):
        span, options = statement.span, statement.syntax.options
        # Before the options, which can run far out of sight.
        span = span.before(options[0].span) if options else span
        is_visible = visible.start.line < span.source.position(span.end)[0] <= visible.end.line + 1
        if is_visible and (label := _label(one, analysis.outcome, statement)):
            hints.append(lsp.InlayHint(analysis.text.range(span).end, label, padding_left=True))
    return sorted(hints, key=lambda hint: hint.position)


def _label(one: OneLine, outcome: Outcome, statement: Statement) -> str | None:
    if isinstance(statement, Criterion) and statement in outcome.criteria:
        return one.verdict(outcome.criteria[statement])
    if isinstance(statement, Cases) and statement in outcome.cases:
        return one.cases(outcome.cases[statement])
    return _value(one, statement) if isinstance(statement, Quantity) else None


def _value(one: OneLine, quantity: Quantity) -> str | None:
    value, ends = one.value(quantity), one.range(quantity)
    if value is None or quantity.type.kind == "table":
        return value
    if quantity.is_input and not n.targets(quantity.syntax):
        # Its value stands on the line already.
        return ends
    return f"= {value} ({ends})" if ends else f"= {value}"
