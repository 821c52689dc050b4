"""The things that completion can offer, each kind from its own source."""

import os
import posixpath
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from lsprotocol.types import CompletionItemKind as Kind

from calcdsl.diagnostics import Problem
from calcdsl.eval.dimensions.functions import FUNCTIONS
from calcdsl.eval.program import Module
from calcdsl.eval.settings import TEXT_KEYS
from calcdsl.eval.types import describe
from calcdsl.files.decoding import composed
from calcdsl.language import languages
from calcdsl.lsp import glossary
from calcdsl.lsp.hover import description_of, own_statement, signature
from calcdsl.lsp.probing import expression_of, term_of, value_of
from calcdsl.lsp.symbols import calls_in, is_builtin
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n
from calcdsl.units.registry import symbols

HEADER_VALUES = {
    "lang": tuple(languages()),
    "digits": ("3", "4", "5", "6"),
    "numbers": ("units", "N-mm", "SI"),
    "status": ("draft", "final"),
    "stamp": ("none", "round"),
}
HEADER_KEYS = (*TEXT_KEYS, *HEADER_VALUES, "history")


class Offer(NamedTuple):
    label: str
    kind: Kind
    detail: str = ""
    description: str = ""
    text: str = ""
    """What is put in, where that is not the label."""


def words(labels: Iterable[str], kind: Kind = Kind.Keyword) -> list[Offer]:
    return [Offer(label, kind) for label in labels]


def names(module: Module, values_only: bool = False) -> Iterator[Offer]:
    for name in module.declared:
        statement, quantity = own_statement(module, name), module.quantities.get(name)
        if isinstance(statement, n.Use):
            yield Offer(name, Kind.Module, statement.path.value)
        elif not isinstance(statement, n.Function):
            yield Offer(
                name, Kind.Variable, describe(quantity.type) if quantity else "", description_of(statement)
            )
        elif not values_only:
            yield Offer(name, Kind.Function, signature(statement), description_of(statement))


def builtins(module: Module) -> Iterator[Offer]:
    for name, function in FUNCTIONS.items():
        if not isinstance(module.declared.get(name), n.Function):
            yield Offer(name, Kind.Function, function.usage, glossary.FUNCTIONS.get(name, ""))
    yield from words(("pi", "true", "false"), Kind.Constant)


def units() -> list[Offer]:
    return [Offer(symbol, Kind.Unit, glossary.unit_kind(symbol) or "") for symbol in symbols()]


def labels(module: Module, only_sources: bool = False) -> Iterator[Offer]:
    for key, statement in module.labels.items():
        if isinstance(statement, n.Citation) or not only_sources:
            yield Offer(key, Kind.Reference, description_of(statement))


def members(analysis: Analysis, owner: n.Expr | None) -> list[Offer]:
    """What can follow `owner.`: the names of a used sheet, or columns."""
    if isinstance(owner, n.Name) and (used := analysis.main.uses.get(owner.name)):
        return [offer for offer in names(used) if offer.kind != Kind.Module]
    term = term_of(analysis.loader, analysis.main, owner)
    return [Offer(name, Kind.Field, describe(type_)) for name, type_ in (term.type.columns if term else ())]


def _texts(values: Iterable[str], detail: str = "") -> list[Offer]:
    return [
        Offer(value, Kind.EnumMember, detail, text=value.replace("\\", "\\\\").replace('"', '\\"'))
        for value in dict.fromkeys(values)
        if value and "\n" not in value
    ]


def keys(analysis: Analysis, module: Module, table: n.Expr | None) -> list[Offer]:
    term = term_of(analysis.loader, module, table)
    if not term or term.type.kind != "table" or (rows := value_of(term)) is None:
        return []
    column, type_ = term.type.columns[0]
    if type_.unit:
        return []
    cells = rows.typed_cells(column) or (map(str, rows.column(column)[:, 0]) if type_.kind == "text" else ())
    return _texts(cells, column)


def column_texts(analysis: Analysis, column: n.Expr | None) -> list[Offer]:
    """The texts that a column or a cell could be compared with."""
    if not isinstance(column, n.Field):
        return []
    term = term_of(analysis.loader, analysis.main, column.owner)
    if not term or dict(term.type.columns).get(column.field.name, term.type).kind != "text":
        return []
    table = value_of(term)
    table = getattr(table, "table", table)
    return [] if table is None else _texts(map(str, np.ravel(table.column(column.field.name))))


def choices(module: Module, name: str, rest_of_line: str = "") -> list[Offer]:
    """An input that is being typed does not compile, so they are read from the rest of its line."""
    if listed := re.search(r'@(choices\((?:"(?:[^"\\]|\\.)*"|[^"()])*\))', rest_of_line):
        call = expression_of(listed[1])
        return _texts(node.value for node in (n.walk(call) if call else ()) if isinstance(node, n.Text))
    quantity = module.quantities.get(name)
    return _texts(quantity.type.choices if quantity else ())


def keys_for_input(analysis: Analysis, name: str) -> list[Offer]:
    """The keys of the tables that an input is looked up in, also by the functions that it is passed to."""
    statements = [each for each in analysis.main.tree.statements if name not in _parameters(each)]
    return list(dict.fromkeys(_keys_for(analysis, analysis.main, statements, name, set())))


def _parameters(statement: n.Statement) -> list[str]:
    return [name.name for name in statement.parameters] if isinstance(statement, n.Function) else []


def _keys_for(
    analysis: Analysis,
    module: Module,
    statements: list[n.Statement],
    name: str,
    seen: set[tuple[n.Statement, int]],
) -> Iterator[Offer]:
    for call in (call for statement in statements for call in calls_in(statement)):
        for position, argument in enumerate(call.arguments):
            if not isinstance(argument, n.Name) or argument.name != name:
                continue
            if position == 1 and is_builtin(module, call.callee, "lookup"):
                yield from keys(analysis, module, call.arguments[0])
            home, function = function_called(module, call.callee)
            if function and position < len(function.parameters) and (function, position) not in seen:
                seen.add((function, position))
                yield from _keys_for(analysis, home, [function], function.parameters[position].name, seen)


def keys_for_argument(analysis: Analysis, callee: n.Expr, position: int) -> list[Offer]:
    home, function = function_called(analysis.main, callee)
    if not function or position >= len(function.parameters):
        return []
    return list(
        dict.fromkeys(_keys_for(analysis, home, [function], function.parameters[position].name, set()))
    )


def function_called(module: Module, callee: n.Expr) -> tuple[Module, n.Function | None]:
    if isinstance(callee, n.Field) and (used := module.uses.get(callee.owner.span.text)):
        module, callee = used, callee.field
    statement = module.declared.get(callee.name) if isinstance(callee, n.Name) else None
    return module, statement if isinstance(statement, n.Function) else None


def bundled_tables(analysis: Analysis) -> list[Offer]:
    return [Offer(name, Kind.Struct, "a bundled table") for name in analysis.loader.bundled_names()]


def files(analysis: Analysis, typed: str, endings: tuple[str, ...]) -> Iterator[Offer]:
    """Those in the folder that `typed` leads to, by their whole path from the sheet."""
    folder = typed[: typed.rfind("/") + 1]
    with suppress(Problem, OSError):
        path = analysis.loader.resolve(analysis.path, folder or ".")
        place = analysis.loader.location(path).resolve()
        for name in sorted(os.listdir(place)) if place.is_relative_to(analysis.loader.root) else ():
            is_self = posixpath.normpath(posixpath.join(path, composed(name))) == analysis.path
            if name.startswith(".") or is_self:
                continue
            if (place / name).is_dir():
                yield Offer(f"{folder}{composed(name)}/", Kind.Folder)
            elif name.lower().endswith(endings):
                yield Offer(folder + composed(name), Kind.File)
