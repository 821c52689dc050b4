"""What `show`, `plot` and `cases` need of their values, so that `check` finds all that `build` would."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import Cases, Plot, Quantity, Show
from calcdsl.eval.values.evaluator import Values
from calcdsl.eval.values.tables import Row, Table, rows_of
from calcdsl.limits import MAX_PRINTED_CELLS


def refuse_unprintable(statement: Show | Cases | Plot, values: Values) -> None:
    groups: Sequence[tuple[Quantity, ...]]
    match statement:
        case Show():
            groups = [statement.values]
        case Cases():
            groups = [(statement.table,)]
        case Plot():
            groups = [] if statement.swept else statement.curves
        case _:
            assert_never(statement)
    cells = 0
    for group in groups:
        known = [quantity for quantity in group if quantity in values]
        lengths = [len(rows_of(values[q])) if q.type.is_list or q.type.kind == "table" else 1 for q in known]
        if len(set(lengths)) > 1:
            counts = ", ".join(f"`{q.name}` has {length}" for q, length in zip(known, lengths, strict=True))
            raise Problem(f"these lists are not equally long: {counts}", "cut one with a slice: `y[1..5]`")
        if 0 in lengths and isinstance(statement, Plot):
            raise Problem(f"`{known[0].name}` is an empty list", "there is nothing to plot: check its filter")
        cells += sum(length * (len(q.type.columns) or 1) for q, length in zip(known, lengths, strict=True))
        cells += sum(lengths) * len(statement.shown) if isinstance(statement, Cases) else 0
    if cells > MAX_PRINTED_CELLS:
        hint = "print a part, as in `t[1..50]`; `calcdsl cases` writes any number of rows to a file"
        raise Problem(f"this would print {cells} values, and the limit is {MAX_PRINTED_CELLS}", hint)


def doubtful_cells(statement: Show | Cases | Plot, values: Values) -> Iterator[Problem]:
    """The warnings of a file's cells that `show` prints without any formula having read them."""
    value = values.get(statement.values[0]) if isinstance(statement, Show) else None
    table = value.as_table() if isinstance(value, Row) else value
    if isinstance(table, Table) and table.file:
        for name in [column.name for column in statement.options.columns] or table.file.columns:
            if name not in table.computed:
                yield from table.file.warnings(name, table.rows, by_name=False)
