"""The compiler's diagnostics at their places in the editor, and their quick fixes."""

from collections.abc import Iterator
from contextlib import suppress

from lsprotocol import types as lsp

from calcdsl.diagnostics import Diagnostic, Problem, Span
from calcdsl.eval.builtins.tables import TABLE
from calcdsl.eval.ir.statements import Figure, Module, Use, nested
from calcdsl.eval.ir.terms import is_text
from calcdsl.lsp.symbols import terms_in
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}
_MOST_SHOWN = 1000
_Related = list[lsp.DiagnosticRelatedInformation]


def placed_diagnostics(analysis: Analysis) -> Iterator[tuple[str, lsp.Diagnostic]]:
    """Each with its file's URI. One in another file shows there, and on the line that leads to that file."""
    uri = analysis.document(analysis.path).uri
    ways = _ways_in(analysis)
    sheets = {module.path for module in analysis.program.modules}
    by_weight = sorted(analysis.outcome.diagnostics, key=lambda diagnostic: diagnostic.severity != "error")
    for diagnostic in by_weight[:_MOST_SHOWN]:
        place, related = _location(analysis, diagnostic), _related(analysis, diagnostic)
        if place:
            yield place.uri, converted(diagnostic, place.range, related)
        if diagnostic.file != analysis.path:
            related = [lsp.DiagnosticRelatedInformation(place, diagnostic.message)] if place else []
            prefix = f"{diagnostic.file}, line {diagnostic.line}: "
            ranges = [analysis.text.range(span) for span in ways.get(diagnostic.file, ())]
            for where in ranges or [analysis.text.whole_line(1)]:
                yield uri, converted(diagnostic, where, related, prefix)
        for note in diagnostic.related:
            # A bad cell is reported where it is used, but it is mended in its table.
            if note.file not in sheets and (cell := _location(analysis, note)):
                yield cell.uri, converted(diagnostic, cell.range, [])


def converted(
    diagnostic: Diagnostic, place: lsp.Range, related: _Related, prefix: str = ""
) -> lsp.Diagnostic:
    return lsp.Diagnostic(
        range=place,
        message=prefix + diagnostic.message + (diagnostic.hint and f"\nhint: {diagnostic.hint}"),
        severity=_SEVERITIES[diagnostic.severity],
        source="calcdsl",
        code=diagnostic.code or None,
        related_information=related or None,
    )


def _related(analysis: Analysis, diagnostic: Diagnostic) -> _Related:
    places = ((_location(analysis, note), note.message) for note in diagnostic.related)
    return [lsp.DiagnosticRelatedInformation(place, message) for place, message in places if place]


def _location(analysis: Analysis, diagnostic: Diagnostic) -> lsp.Location | None:
    """None in a bundled table, which is no file of the project."""
    if diagnostic.file != analysis.path and diagnostic.file not in analysis.loader.files:
        return None
    document, line = analysis.document(diagnostic.file), diagnostic.line
    text = document.text
    # A table's columns count cells, and its source line is only a stand-in.
    is_text = line <= len(text.lines) and len(text.source.line_span(line).text) == len(diagnostic.source_line)
    if not is_text:
        return lsp.Location(document.uri, text.whole_line(line))
    start, end = text.position(line, diagnostic.column), text.position(line, diagnostic.end_column)
    return lsp.Location(document.uri, lsp.Range(start, end))


def file_references(analysis: Analysis, module: Module) -> Iterator[tuple[Span, str]]:
    """Where a sheet names a file, and that file's path."""
    named = [each.syntax.path for each in nested(module.body) if isinstance(each, Use | Figure)]
    tables = (term.args[0] for term in terms_in(module.body) if term.calls(TABLE) and term.args)
    named += [n.Text(term.span, term.value) for term in tables if is_text(term)]
    for span, text in sorted(named, key=lambda path: path.span.start):
        with suppress(Problem):
            yield span, analysis.loader.resolve(module.path, text)


def _ways_in(analysis: Analysis) -> dict[str, list[Span]]:
    """For each file, the places in the sheet through which it is read."""
    references = {module.path: list(file_references(analysis, module)) for module in analysis.program.modules}
    ways: dict[str, list[Span]] = {}
    for span, first in references[analysis.path]:
        pending, seen = [first], {analysis.path}
        while pending:
            if (path := pending.pop()) not in seen:
                seen.add(path)
                ways.setdefault(path, []).append(span)
                pending += [further for _, further in references.get(path, ())]
    return ways


def quick_fixes(analysis: Analysis, asked: lsp.Range) -> Iterator[tuple[lsp.Diagnostic, lsp.TextEdit]]:
    """For the lines of `asked`. None is preferred: a near name may be the wrong one."""
    for diagnostic in analysis.outcome.diagnostics:
        here = diagnostic.file == analysis.path and asked.start.line < diagnostic.line <= asked.end.line + 1
        if here and (place := _location(analysis, diagnostic)):
            shown = converted(diagnostic, place.range, _related(analysis, diagnostic))
            for fix in diagnostic.fixes:
                yield shown, lsp.TextEdit(place.range, fix)
