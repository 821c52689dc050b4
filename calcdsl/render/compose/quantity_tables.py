"""Tables of single quantities: description, symbol, value and unit."""

from dataclasses import replace

from calcdsl.eval.builtins.lists import INDEX
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Field, Literal, Term
from calcdsl.eval.ir.types import NUMERIC, display_unit
from calcdsl.render.compose.context import NOTHING, Context, listed
from calcdsl.render.compose.formula import EQUALS, PLUS_MINUS, common_unit, row, typed_digits
from calcdsl.render.compose.notes import key_of, origin_notes, range_notes, table_name
from calcdsl.render.compose.numbers import measure_math, rounded
from calcdsl.render.compose.outline import converted, is_found_row, row_read_by
from calcdsl.render.compose.substitution import typed_literal
from calcdsl.render.document import Column, Table, TableRow, Text
from calcdsl.render.mathtree import Row
from calcdsl.syntax import nodes as n

_CELL_DIGITS = 6


def description_of(context: Context, quantity: Quantity) -> Text:
    """That of the quantity which an expression merely converts, too."""
    return context.text(converted(quantity).words)


def _value_and_unit(context: Context, quantity: Quantity, digits: int | None) -> tuple[Text, Text]:
    value, type_ = context.outcome.values[quantity], quantity.type
    if type_.kind == "row":
        return (key_of(context, value, quantity.term),), ()
    if type_.kind == "text" and not type_.is_list:
        return (str(value),), ()
    if type_.kind != "number":
        typed_list = typed_literal(quantity, context.outcome.settings) if type_.is_list else None
        return (context.printer.math(typed_list) if typed_list else context.value_of(quantity),), ()
    typed = typed_literal(quantity, context.outcome.settings)
    if not typed:
        own = (
            digits or quantity.options.digits or (_CELL_DIGITS if isinstance(quantity.term, Field) else None)
        )
        return (
            context.number(rounded(float(quantity.unit.from_si(value)), context.digits(own))),
        ), context.unit(quantity.unit)
    tolerance = (context.outcome.settings.get(quantity) or quantity).tolerance
    if n.targets(quantity.syntax) and isinstance(typed, Literal) and not tolerance:
        shown_as = context.value_math(value, type_, max(len(typed.digits), context.digits(digits)))
        if display_unit(type_).text != typed.unit.text:
            return (row(context.printer.math(typed), EQUALS, shown_as),), ()
    if isinstance(typed, Literal):
        digits_typed = typed.digits.replace("-.", "-0.")
        shown = context.number(f"0{digits_typed}" if digits_typed.startswith(".") else digits_typed)
        unit = quantity.unit if typed.type.number.zero else typed.unit
        if not tolerance:
            return (shown,), context.unit(unit)
        spread = ("±\u00a0", context.printer.math(tolerance))
        return (shown,), (*context.unit(unit), "\u00a0", *spread) if unit.parts else spread
    if tolerance:
        return (Row((context.printer.math(typed), PLUS_MINUS, context.printer.math(tolerance))),), ()
    if common := common_unit(typed):
        numbers = (measure_math(digits, None, context.language) for digits in typed_digits(typed))
        return (context.printer.bracketed(numbers),), context.unit(common)
    return (context.printer.math(typed),), ()


def needs_symbol(context: Context, quantity: Quantity) -> bool:
    """The name of a described text is only the sheet's own business, unless a formula prints it."""
    if quantity.type.kind in NUMERIC or quantity.options.symbol or not description_of(context, quantity):
        return True
    return quantity.type.kind != "row" and quantity in context.outline.in_formulas


def quantity_row(
    context: Context, quantity: Quantity, digits: int | None = None, defines: bool = True
) -> TableRow:
    description, options = description_of(context, quantity), quantity.options
    remarks: list[Text] = [(context.words["assumed"],)] if options.assumed else []
    if overridden := quantity in context.outcome.settings:
        remarks.append(context.phrase("overridden", value=context.printer.math(quantity.term)))
    if remarks:
        description += (" (" if description else "(", *listed(remarks, "; "), ")")
    description = context.cited(description, quantity) if defines else description
    place = context.outline.places.get(quantity) if defines else None
    symbol = (context.symbol(quantity, linked=not defines),) if needs_symbol(context, quantity) else ()
    cells = (description, symbol, *_value_and_unit(context, quantity, digits))
    return TableRow(cells, place.anchor if place else "", overridden)


def without_empty_columns(table: Table) -> Table:
    kept = [at for at in range(len(table.columns)) if any(row.cells[at] for row in table.rows)]
    if len(kept) == len(table.columns):
        return table
    rows = (TableRow(tuple(row.cells[at] for at in kept), row.anchor, row.marked) for row in table.rows)
    return replace(table, columns=tuple(table.columns[at] for at in kept), rows=tuple(rows))


def quantity_table(context: Context, rows: list[TableRow]) -> Table:
    words = context.words
    columns = (
        Column((words["quantity"],)),
        Column((words["symbol"],), "center"),
        Column((words["value"],), "right"),
        Column((words["unit"],)),
    )
    if not any(row.cells[1] or row.cells[3] for row in rows):
        columns = (Column((words["item"],)), columns[1], Column((words["value"],)), columns[3])
        return without_empty_columns(Table("data", columns, tuple(rows)))
    # Only a column of descriptions can take up the page's width.
    described = any(row.cells[0] for row in rows)
    return without_empty_columns(Table("quantities" if described else "data", columns, tuple(rows)))


def _cell_row(context: Context, row: Quantity, cell: Field) -> TableRow:
    value = context.outcome.values[row].as_table().column(cell.name)[0, 0]
    symbol, unit = (context.printer.math(cell),), display_unit(cell.type)
    if cell.type.kind != "number":
        text = NOTHING if value is None else context.value_math(value, cell.type, _CELL_DIGITS)
        return TableRow(((), symbol, (text,), ()))
    number = context.number(rounded(float(unit.from_si(value)), _CELL_DIGITS)) if value == value else NOTHING
    return TableRow(((), symbol, (number,), context.unit(unit)))


def _row_origin(context: Context, row: Quantity, owner: Term) -> list[Text]:
    if is_found_row(row):
        return origin_notes(context, context.substitution(), row.term)
    found = context.outcome.values[row]
    table = table_name(context, row.term.args[0] if row.term.calls(INDEX) else owner, found.table)
    return [context.phrase("looked_up", table=table, key=key_of(context, found, owner))]


def listed_quantities(context: Context, quantities: list[Quantity], caption: Text = ()) -> Table:
    """Inputs, rows of tables and their cells, or the unknowns of a system."""
    rows: list[TableRow] = []
    notes: list[Text] = []
    owners: set[Quantity] = set()
    for quantity in quantities:
        rows.append(quantity_row(context, quantity))
        if is_found_row(quantity):
            cells = context.outline.unnamed_cells(quantity).values()
            rows += (_cell_row(context, quantity, cell) for cell in cells)
            notes += origin_notes(context, context.substitution(), quantity.term)
        elif (owner := row_read_by(quantity)) and owner not in owners:
            owners.add(owner)
            notes += _row_origin(context, owner, quantity.term.args[0])
        if not quantity.is_input:
            notes += ((context.symbol(quantity), " – ", *note) for note in range_notes(context, quantity))
    return replace(quantity_table(context, rows), caption=caption, notes=tuple(dict.fromkeys(notes)))
