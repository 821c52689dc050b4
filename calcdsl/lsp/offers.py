"""The things that completion can offer, each kind from its own source."""

import os
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from lsprotocol.types import CompletionItemKind as Kind

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.check.names import is_sheet
from calcdsl.eval.ir.statements import Citation, Function, Module, Statement, Use, function_in
from calcdsl.eval.ir.terms import Apply, Field, Free, Reference, Term, Variable, is_text, written_name
from calcdsl.eval.ir.types import describe
from calcdsl.eval.settings import CHOICES
from calcdsl.files.decoding import composed
from calcdsl.lsp.probing import expression_of, term_of, unit_kind, value_of
from calcdsl.lsp.symbols import terms_in
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n
from calcdsl.units.registry import symbols

HEADER_VALUES = CHOICES | {"digits": ["3", "4", "5", "6"]}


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
    for name, statement in module.declared.items():
        if isinstance(statement, Use):
            yield Offer(name, Kind.Module, statement.syntax.path.value)
        elif not isinstance(statement, Function):
            detail = describe(module.quantities[name].type) if name in module.quantities else ""
            yield Offer(name, Kind.Variable, detail, statement.description)
        elif not values_only:
            yield Offer(name, Kind.Function, statement.signature, statement.description)


def builtins(module: Module) -> Iterator[Offer]:
    for name, function in FUNCTIONS.items():
        if not isinstance(module.declared.get(name), Function):
            yield Offer(name, Kind.Function, function.usage, function.summary)
    yield from words(("pi", "true", "false"), Kind.Constant)


def units() -> list[Offer]:
    return [Offer(symbol, Kind.Unit, unit_kind(symbol) or "") for symbol in symbols()]


def labels(module: Module, only_sources: bool = False) -> Iterator[Offer]:
    for key, statement in module.labels.items():
        if isinstance(statement, Citation) or not only_sources:
            yield Offer(key, Kind.Reference, statement.description)


def members(analysis: Analysis, owner: Term | None) -> list[Offer]:
    """What can follow `owner.`: the names of a used sheet, or columns."""
    if owner and is_sheet(owner) and (used := analysis.main.uses.get(written_name(owner))):
        return [offer for offer in names(used) if offer.kind != Kind.Module]
    term = term_of(analysis.loader, analysis.main, owner)
    return [Offer(name, Kind.Field, describe(type_)) for name, type_ in (term.type.columns if term else ())]


def _texts(values: Iterable[str], detail: str = "") -> list[Offer]:
    return [
        Offer(value, Kind.EnumMember, detail, text=value.replace("\\", "\\\\").replace('"', '\\"'))
        for value in dict.fromkeys(values)
        if value and "\n" not in value
    ]


def keys(analysis: Analysis, module: Module, table: Term | None) -> list[Offer]:
    term = term_of(analysis.loader, module, table)
    if not term or term.type.kind != "table" or (rows := value_of(term)) is None:
        return []
    column, type_ = term.type.columns[0]
    if type_.number.unit:
        return []
    cells = rows.typed_cells(column) or (map(str, rows.column(column)[:, 0]) if type_.kind == "text" else ())
    return _texts(cells, column)


def column_texts(analysis: Analysis, column: Term | None) -> list[Offer]:
    """The texts that a column or a cell could be compared with."""
    if not isinstance(column, Field):
        return []
    term = term_of(analysis.loader, analysis.main, column.owner)
    if not term or dict(term.type.columns).get(column.name, term.type).kind != "text":
        return []
    table = value_of(term)
    table = getattr(table, "table", table)
    return [] if table is None else _texts(map(str, np.ravel(table.column(column.name))))


def choices(module: Module, name: str, rest_of_line: str = "") -> list[Offer]:
    """An input that is being typed does not compile, so they are read from the rest of its line."""
    if listed := re.search(r'@(choices\((?:"(?:[^"\\]|\\.)*"|[^"()])*\))', rest_of_line):
        call = expression_of(module, listed[1])
        return _texts(str(term.value) for term in (call.walk() if call else ()) if is_text(term))
    quantity = module.quantities.get(name)
    return _texts(quantity.type.choices if quantity else ())


def keys_for_input(analysis: Analysis, name: str) -> list[Offer]:
    """The keys of the tables that an input is looked up in, also by the functions that it is passed to."""

    def is_key(term: Term) -> bool:
        return isinstance(term, Reference | Free) and term.span.text == name

    return list(dict.fromkeys(_keys_for(analysis, analysis.main.body, is_key, set())))


def keys_for_argument(
    analysis: Analysis, callee: Term, position: int, seen: set[n.Name] | None = None
) -> list[Offer]:
    function, seen = function_in(callee), set() if seen is None else seen
    parameter = next(iter(function.syntax.parameters[position:]), None) if function else None
    if not function or not parameter or parameter in seen:
        return []
    seen.add(parameter)
    found = _keys_for(
        analysis, [function], lambda t: isinstance(t, Variable) and t.parameter == parameter, seen
    )
    return list(dict.fromkeys(found))


def _keys_for(
    analysis: Analysis, statements: list[Statement], is_key: Callable[[Term], bool], seen: set[n.Name]
) -> Iterator[Offer]:
    for call in terms_in(statements):
        for position in (at for at, argument in enumerate(call.args[1:]) if is_key(argument)):
            if call.calls(LOOKUP):
                yield from keys(analysis, statements[0].module, call.args[0])
            elif isinstance(call, Apply):
                yield from keys_for_argument(analysis, call.args[0], position, seen)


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
