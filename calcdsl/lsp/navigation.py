"""Definitions and references."""

from collections.abc import Iterator

from lsprotocol import types as lsp

from calcdsl.diagnostics import Span
from calcdsl.eval.builtins.tables import new_columns
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import Apply, File, Term, formula_of
from calcdsl.lsp.hover import owner_of
from calcdsl.lsp.probing import term_of
from calcdsl.lsp.problems import file_references
from calcdsl.lsp.project import analyses_around
from calcdsl.lsp.symbols import Occurrence, Symbol
from calcdsl.lsp.workspace import Analysis


def definitions(analysis: Analysis, params: lsp.DefinitionParams) -> list[lsp.Location]:
    offset = analysis.text.offset(params.position)
    occurrence = analysis.index.at(offset)
    if not occurrence:
        references = file_references(analysis, analysis.main)
        paths = [path for span, path in references if span.start <= offset <= span.end]
        top = lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0))
        return [
            lsp.Location(analysis.document(path).uri, top) for path in paths if path in analysis.loader.files
        ]
    if occurrence.symbol.kind == "column":
        origin = _column_origin(analysis, occurrence)
        return [origin] if origin else []
    return [analysis.location(each.span) for each in analysis.index.of(occurrence.symbol) if each.defines]


def _column_origin(analysis: Analysis, occurrence: Occurrence) -> lsp.Location | None:
    """The head of the table's file, or the argument that makes the column."""
    name = occurrence.symbol.name
    if occurrence.defines:
        return analysis.location(occurrence.span)
    module = next(m for m in analysis.program.modules if m.tree.source is occurrence.span.source)
    term: Term | None = term_of(analysis.loader, module, owner_of(module, occurrence))
    while term and name in dict(term.type.columns):
        if isinstance(term, File):
            if term.table.bundled:
                return analysis.location(term.span)
            document = analysis.document(term.table.data.file)
            return lsp.Location(document.uri, document.text.whole_line(term.table.data.head_line))
        if term.form == "columns" and name in (columns := new_columns(term)):
            return _argument(analysis, term, columns[name].span, name)
        if quantity := quantity_in(term):
            term = quantity.term
        elif isinstance(term, Apply):
            term = formula_of(term.args[0]).body
        else:
            term = next((arg for arg in term.args if arg.type.columns), None)
    return None


def _argument(analysis: Analysis, call: Term, value: Span, name: str) -> lsp.Location:
    named = (
        each.span
        for each in analysis.index.of(Symbol("column", name))
        if each.defines
        and each.span.source is value.source
        and call.span.start < each.span.start < value.start
    )
    return analysis.location([value, *named][-1])


def local_occurrences(analysis: Analysis, occurrence: Occurrence) -> list[Occurrence]:
    """Those of the same thing in the sheet itself."""
    if occurrence.symbol.kind == "unit":
        return []
    same = [each for each in analysis.index.occurrences[analysis.main] if each.symbol == occurrence.symbol]
    if occurrence.symbol.kind != "column":
        return same
    origin = _column_origin(analysis, occurrence)
    return [each for each in same if origin and _column_origin(analysis, each) == origin]


def analyses_for(analysis: Analysis, symbol: Symbol) -> list[Analysis]:
    """All sheets in which the symbol can occur: only names can be taken from another sheet."""
    if symbol.kind != "name" or not symbol.module:
        return [analysis]
    return [analysis, *analyses_around(analysis.workspace, analysis.document(symbol.module.path).file)]


def occurrences_in(analyses: list[Analysis], symbol: Symbol) -> Iterator[tuple[Analysis, Occurrence]]:
    """Each place once. The symbol is one of the first analysis."""
    assert symbol.module
    home, seen = analyses[0].identity(symbol.module.path), set()
    for analysis in analyses:
        modules = [module for module in analysis.program.modules if analysis.identity(module.path) == home]
        for module in modules:
            for occurrence in analysis.index.of(symbol._replace(module=module)):
                place = analysis.identity(occurrence.span.source.name), occurrence.span.start
                if place not in seen:
                    seen.add(place)
                    yield analysis, occurrence


def references(analysis: Analysis, params: lsp.ReferenceParams) -> list[lsp.Location]:
    occurrence = analysis.index.at(analysis.text.offset(params.position))
    if not occurrence:
        return []
    if occurrence.symbol.module:
        found = list(occurrences_in(analyses_for(analysis, occurrence.symbol), occurrence.symbol))
    else:
        found = [(analysis, each) for each in local_occurrences(analysis, occurrence)]
    with_definition = params.context.include_declaration
    return [home.location(each.span) for home, each in found if with_definition or not each.defines]


def highlights(analysis: Analysis, params: lsp.DocumentHighlightParams) -> list[lsp.DocumentHighlight]:
    occurrence = analysis.index.at(analysis.text.offset(params.position))
    kinds = lsp.DocumentHighlightKind
    return [
        lsp.DocumentHighlight(analysis.text.range(each.span), kinds.Write if each.defines else kinds.Read)
        for each in (local_occurrences(analysis, occurrence) if occurrence else ())
    ]
