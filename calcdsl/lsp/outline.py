"""A sheet's sections with what they define and check."""

from collections.abc import Iterator
from typing import assert_never

from lsprotocol import types as lsp

from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.statements import Statement
from calcdsl.lsp.hover import short_line
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n

Kind = lsp.SymbolKind


def outline(analysis: Analysis) -> list[lsp.DocumentSymbol]:
    top: list[lsp.DocumentSymbol] = []
    sections: list[tuple[int, lsp.DocumentSymbol, list[lsp.DocumentSymbol]]] = []
    for statement in analysis.main.body:
        while isinstance(statement, s.Heading) and sections and sections[-1][0] >= statement.syntax.level:
            sections.pop()
        for _, section, _ in sections:
            section.range = lsp.Range(section.range.start, analysis.text.range(statement.span).end)
        if symbol := _symbol(analysis, statement):
            (sections[-1][2] if sections else top).append(symbol)
            if isinstance(statement, s.Heading):
                children: list[lsp.DocumentSymbol] = []
                symbol.children = children
                sections.append((statement.syntax.level, symbol, children))
    return top


def flattened(
    symbols: list[lsp.DocumentSymbol], uri: str, within: str | None = None
) -> Iterator[lsp.SymbolInformation]:
    """For a client that shows no tree."""
    for symbol in symbols:
        place = lsp.Location(uri, symbol.range)
        yield lsp.SymbolInformation(location=place, name=symbol.name, kind=symbol.kind, container_name=within)
        yield from flattened(list(symbol.children or ()), uri, symbol.name)


def _symbol(analysis: Analysis, statement: Statement) -> lsp.DocumentSymbol | None:
    words = statement.description.strip()

    def made(
        name: str, kind: Kind, detail: str = words, at: n.Name | None = statement.declares
    ) -> lsp.DocumentSymbol:
        ranges = analysis.text.range(statement.span), analysis.text.range((at or statement).span)
        return lsp.DocumentSymbol(name, kind, *ranges, detail=detail or None)

    match statement:
        case s.Heading():
            return made(words or "#", Kind.Namespace, "")
        case s.Quantity():
            return made(statement.name, Kind.Constant if statement.is_input else Kind.Variable)
        case s.Function():
            return made(statement.name, Kind.Function, words or statement.signature)
        case s.Use():
            return made(statement.name, Kind.Module, statement.syntax.path.value)
        case s.Citation():
            return made(statement.syntax.key.name, Kind.Key, at=statement.syntax.key)
        case s.Criterion():
            return made(words or short_line(statement.syntax.condition.span), Kind.Boolean, statement.keyword)
        case s.System():
            block = made(words or "solve", Kind.Struct, "solve")
            block.children = [symbol for each in statement.body if (symbol := _symbol(analysis, each))]
            return block
        case s.Show() | s.Cases() | s.Plot() | s.Figure():
            return made(words or short_line(statement.span), Kind.Object, type(statement).__name__.lower())
        case s.Broken():
            # The outline does not jump while a line is being typed.
            for first in statement.body[:1]:
                name, is_own = first.declares, analysis.main.declared[first.name] is first
                if name and is_own and name.span.start == statement.span.start:
                    return made(name.name, Kind.Variable, at=name)
            return None
        case s.Equation() | s.Prose():
            return None
    assert_never(statement)
