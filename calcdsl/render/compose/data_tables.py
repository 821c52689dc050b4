"""The numbered table of a `show` statement, and the columns that `cases` shares with it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from calcdsl.eval.builtins.lists import INDEX
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.tables import FILTER, FIRST, REVERSE, SORT
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.options import Options
from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import Cases, Quantity, Show, quantity_in
from calcdsl.eval.ir.terms import Field
from calcdsl.eval.ir.types import NUMBER, Type, display_unit
from calcdsl.eval.values import tables
from calcdsl.eval.values.shapes import Value
from calcdsl.patterns import regex
from calcdsl.render.compose.context import NOTHING, Context
from calcdsl.render.compose.notes import range_notes
from calcdsl.render.compose.numbers import rounded, rounded_column
from calcdsl.render.compose.outline import converted
from calcdsl.render.compose.quantity_tables import description_of, quantity_row, quantity_table
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.document import Column, Table, TableRow, Text

_ALL_DIGITS = 15
_DECIMAL = regex(r"-?[0-9]+\.[0-9]+")


class Filled(NamedTuple):
    column: Column
    cells: list[Text]


def _as_typed(text: str, cell: str) -> str:
    """With the trailing zeros of the file's cell."""
    typed = cell.strip().replace(",", ".")
    return typed if _DECIMAL.fullmatch(typed) and typed.rstrip("0").rstrip(".") == text else text


def _filled(
    context: Context,
    head: Text,
    values: Value,
    type_: Type,
    digits: int | None,
    cells: Sequence[str] | None = None,
) -> Filled:
    """`digits` is None for numbers that were typed, as `cells` where they come from a file."""
    if type_.kind != "number":
        truths = {True: context.words["true"], False: context.words["false"]}
        texts = [
            NOTHING if x is None else truths[bool(x)] if type_.kind == "truth" else str(x) for x in values
        ]
        return Filled(Column(head), [(text,) for text in texts])
    unit = display_unit(type_)
    numbers = unit.from_si(values).tolist()
    texts = (
        rounded_column(numbers, digits)
        if digits
        else [rounded(x, _ALL_DIGITS - 1) if x == x else "" for x in numbers]
    )
    if cells is not None and not digits:
        texts = list(map(_as_typed, texts, cells))
    column = Column(head, "decimal", ("[", *context.unit(unit), "]") if unit.parts else ())
    return Filled(column, [(context.number(text) if text else NOTHING,) for text in texts])


def _typed_in(context: Context, quantity: Quantity) -> tuple[FileTable | None, Sequence[str] | None]:
    """The file and its cells, where `quantity` is one of its columns."""
    term = converted(quantity).term
    if not (isinstance(term, Field) and term.type.is_list and (owner := quantity_in(term.owner))):
        return None, None
    table: tables.Table = context.outcome.values[owner]
    cells = table.typed_cells(term.name)
    return (None, None) if cells is None else (table.file, cells)


def _head_of(context: Context, quantity: Quantity) -> Text:
    if quantity.type.kind != "number" and (description := description_of(context, quantity)):
        return description
    return (context.symbol(quantity, linked=True),)


def of_quantity(context: Context, quantity: Quantity, values: Value, options: Options) -> Filled:
    digits = options.digits or quantity.options.digits
    cells = _typed_in(context, quantity)[1]
    term = converted(quantity).term
    # A column in another unit is computed, and would show the noise of the conversion.
    own = dict(term.owner.type.columns)[term.name] if isinstance(term, Field) else NUMBER
    as_typed = cells is not None and own.number.unit == quantity.type.number.unit
    digits = None if not digits and (quantity.is_input or as_typed) else context.digits(digits)
    return _filled(context, _head_of(context, quantity), values, quantity.type, digits, cells)


def of_table(
    context: Context, table: tables.Table, type_: Type, options: Options, inputs: bool
) -> list[Filled]:
    """With `inputs`, a column that is named after an input has that input's head."""
    types, columns = dict(type_.columns), []
    for name in [column.name for column in options.columns] or types:
        cells, column_type = table.typed_cells(name), types[name]
        namesake = context.main.quantities.get(name)
        heading = table.file.columns[name].heading if table.file and cells is not None else name
        is_symbol = heading == name and column_type.kind == "number"
        head: Text = (symbol_math(name),) if is_symbol else (heading,)
        if namesake and (namesake.is_input if inputs else cells is None and namesake.type.is_list):
            head = _head_of(context, namesake)
        digits = options.digits or (context.digits(None) if cells is None else None)
        values = table.column(name)[:, 0]
        filled = _filled(context, head, values, column_type, digits, cells)
        if cells is not None and column_type.kind == "number":
            # A key such as 8.8 is a name, and a stray cell is shown as what it is.
            is_key = name == type_.columns[0][0] and not column_type.number.unit and not namesake
            for at in range(len(cells)) if is_key else np.flatnonzero(np.isnan(values)):
                filled.cells[at] = (cells[at] or NOTHING,)
        columns.append(filled)
    return columns


def numbered_table(
    context: Context,
    statement: Show | Cases,
    filled: list[Filled],
    notes: list[Text],
    files: Iterable[FileTable | None],
    marked: int | None = None,
) -> Table:
    columns = [each.column for each in filled]
    for at, head in enumerate(statement.options.heads):
        if head.value:
            columns[at] = Column((head.value,), columns[at].align, columns[at].unit)
    cells = zip(*(each.cells for each in filled), strict=True)
    rows = tuple(TableRow(row, marked=at == marked) for at, row in enumerate(cells))
    return _numbered(context, statement, Table("data", tuple(columns), rows), notes, files)


def _numbered(
    context: Context,
    statement: Show | Cases,
    table: Table,
    notes: list[Text],
    files: Iterable[FileTable | None] = (),
) -> Table:
    place, caption = context.outline.places[statement], context.caption(statement)
    for file in dict.fromkeys(filter(None, files)):
        caption += ("\u00a0", context.cite_table(file))
    return Table(table.kind, table.columns, table.rows, place.number, caption, place.anchor, tuple(notes))


def selection_notes(context: Context, quantity: Quantity) -> list[Text]:
    """Says how rows were picked or ordered, where no equation does."""
    picking = FILTER, SORT, REVERSE, INDEX, LOOKUP, FIRST
    picks = not quantity.is_named and any(term.calls(*picking) for term in quantity.term.walk())
    return [context.phrase("chosen_rows", table=context.printer.math(quantity.term))] if picks else []


def _holds_cases(context: Context, table: Quantity) -> bool:
    """Whether a `cases` statement runs over this table, or over one made from it."""
    return converted(table) in ancestors(cases.table for cases in context.main.checked(Cases))


def show_table(context: Context, show: Show) -> Table:
    values, options, first = context.outcome.values, show.options, show.values[0]
    if first.type.columns:
        table = values[first].as_table() if first.type.kind == "row" else values[first]
        filled = of_table(context, table, first.type, options, inputs=_holds_cases(context, first))
        return numbered_table(context, show, filled, selection_notes(context, first), [table.file])
    if first.type.is_list:
        filled = [of_quantity(context, quantity, values[quantity][:, 0], options) for quantity in show.values]
        files = [_typed_in(context, quantity)[0] for quantity in show.values]
        return numbered_table(context, show, filled, [], files)
    rows = [quantity_row(context, quantity, options.digits, defines=False) for quantity in show.values]
    for at, head in enumerate(options.heads):
        rows[at] = (
            TableRow(((head.value,), *rows[at].cells[1:]), marked=rows[at].marked) if head.value else rows[at]
        )
    results = (quantity for quantity in show.values if not quantity.is_input)
    notes = [(context.symbol(q), " – ", *note) for q in results for note in range_notes(context, q)]
    return _numbered(context, show, quantity_table(context, rows), notes)
