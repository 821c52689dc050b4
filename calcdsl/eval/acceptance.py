"""What becomes of a warning: a printed note where it is accepted, and an error in a strict sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from calcdsl.diagnostics import Diagnostic
from calcdsl.eval.ir.program import Program
from calcdsl.eval.ir.statements import Statement, Use, nested

EXPLAINING_A_FAILURE = ("expectation-fails", "expected-element-fails", "case-error")
"""The verdict is a failure already. As errors they would only withhold the report that shows why."""


def settled(diagnostics: Iterable[Diagnostic], program: Program, strict: bool) -> list[Diagnostic]:
    """In reading order, and each once: a fault in a function would otherwise come from each of its calls."""
    once = {(d.file, d.line, d.column, d.message): d for d in reversed(list(diagnostics))}
    statements = (statement for module in program.modules for statement in nested(module.body))
    accepting = [statement for statement in statements if statement.options.accept]
    return [_settled(once[key], accepting, strict) for key in sorted(once)]


def _settled(warning: Diagnostic, accepting: list[Statement], strict: bool) -> Diagnostic:
    if warning.severity != "warning" or warning.code in EXPLAINING_A_FAILURE:
        return warning
    places = [(place.file, place.line) for place in (warning, *warning.related)]
    # The innermost statement has the most telling reason.
    for statement in sorted(accepting, key=lambda each: (isinstance(each, Use), each.parent is None)):
        if any(file == name and line in lines for name, lines in _reach(statement) for file, line in places):
            reason = statement.options.accept
            return replace(warning, severity="note", hint=f"accepted: {reason}", accepted=reason)
    if not strict:
        return warning
    way_out = 'the sheet is strict: if it is right as it stands, say why with `@accept("reason")`'
    return replace(warning, severity="error", hint=f"{warning.hint}; {way_out}")


def _reach(statement: Statement) -> Iterator[tuple[str, range]]:
    """A `use` answers for the whole sheet that it names."""
    span = statement.span
    yield span.source.name, range(span.line, span.source.position(span.end)[0] + 1)
    if isinstance(statement, Use) and (used := statement.module.uses.get(statement.name)):
        yield used.tree.source.name, range(len(used.tree.source.text) + 2)
