"""Reading a table from CSV, XLSX, ODS or XLS, and the tables that ship with the package."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter

from calcdsl.collector import collector_paused
from calcdsl.diagnostics import Diagnostic, Problem, either
from calcdsl.files.cell_range import CellRange, cell_range, within
from calcdsl.files.column_names import Heading, column_name, column_names
from calcdsl.files.column_numbers import read_numbers
from calcdsl.files.csv_grid import csv_grid
from calcdsl.files.decoding import decode
from calcdsl.files.grid import Grid, refuse_oversized, shortened
from calcdsl.files.headings import read_headings, trimmed
from calcdsl.files.loader import Loader
from calcdsl.files.numerals import is_numeral
from calcdsl.files.table_data import ColumnData, Doubt, TableData
from calcdsl.files.total_rows import is_total_label, total_rows
from calcdsl.warning_codes import warning

_MOST_TOTALS = 5


def read_table(
    data: bytes,
    name: str,
    *,
    worksheet: str | None = None,
    cells: str | None = None,
    decimal_comma: bool = False,
    plain: bool = False,
    is_unit: Callable[[str], bool],
) -> TableData:
    """The format is told by the content. `decimal_comma` says that the sheet's language writes one.

    With `plain`, as in release 0.1, one row names the columns, and powers, fractions and marks are texts.
    """
    part = None if cells is None else cell_range(cells)
    with collector_paused():
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            from calcdsl.files.workbook import workbook_grid

            grid = workbook_grid(data, name, worksheet)
        elif worksheet is not None:
            hint = 'leave out the worksheet\'s name; a range of cells is written `"B3:F20"`'
            raise Problem(f"`{name}` is a text file and has no worksheets", hint)
        else:
            grid = csv_grid(data, name)
        table = _table(grid, part, name, decimal_comma, is_unit)
        if table.is_plain or not plain:
            return table
        names = [f"{each.name} [{each.unit}]" if each.unit else each.name for each in table.columns[:20]]
        hint = f"fit the sheet to what the file is now read as: {either(names, 'and')}"
        table = _table(grid, part, name, decimal_comma, is_unit, plain)
        doubt = warning("plain-table", hint, grid.place(table.head_line), file=name)
        return replace(table, notes=(*table.notes, doubt.diagnostic(name)))


def read_bundled(loader: Loader, name: str, *, is_unit: Callable[[str], bool]) -> TableData | None:
    data = loader.bundled(f"{name}.csv")
    if data is None:
        return None
    import tomllib

    table = read_table(data, f"{name}.csv", is_unit=is_unit)
    # A PDF brings its own copy of these files, so they are as little trusted as any other.
    damaged = Problem(f"the description of the bundled table `{name}` is damaged", "restore its `.toml` file")
    try:
        about = tomllib.loads(decode(loader.bundled(f"{name}.toml") or b"", f"{name}.toml")[0].text)
        source, title, aliases = about["source"], about["title"], about.get("aliases", {})
        texts = [source, *title.values(), *aliases.values()]
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise damaged from None
    if not all(isinstance(text, str) for text in texts):
        raise damaged
    return replace(table, source=source, title=title, aliases=aliases)


def _table(
    whole: Grid,
    part: CellRange | None,
    name: str,
    decimal_comma: bool,
    is_unit: Callable[[str], bool],
    plain: bool = False,
) -> TableData:
    grid = within(whole, part) if part else whole
    if part and not grid.rows:
        raise Problem(
            f"`{name}` has nothing in `{part.text}`", "count rows and columns as a spreadsheet does"
        )
    if not grid.rows:
        raise Problem(f"`{name}` is empty", "a table needs a heading and at least one row")
    refuse_oversized(name, 0, max(map(len, grid.rows)), 0)
    head, first, headings = read_headings(grid, is_unit, plain)
    plain_head = read_headings(grid, is_unit, plain=True)
    same_head = (head, first, headings) == plain_head
    head_line, rows, lines = grid.lines[head[-1]], grid.rows[first:], grid.lines[first:]
    if not rows:
        raise Problem("the table has a heading but no rows", "add rows below it", grid.place(head_line))
    refuse_oversized(name, len(rows), len(headings), len(rows) * len(headings))
    if part and grid.separator:
        # A stray separator shifts the cells of a range too, and shows only in the length of the whole row.
        uncut = dict(zip(whole.lines, whole.rows, strict=True))
        unnamed = [Heading("?", None)] + [Heading("", None)] * (len(uncut[head_line]) - 1)
        _even_out(grid, [uncut[line][:] for line in lines], lines, unnamed)
    _even_out(grid, rows, lines, headings)

    every = {at: trimmed(list(map(itemgetter(at - 1), rows))) for at in range(1, len(headings) + 1)}
    found = {at: heading for at, heading in enumerate(headings, 1) if heading.text or any(every[at])}
    if not found:
        raise Problem(f"`{name}` is empty", "a table needs a heading and at least one row")
    names, repeated = column_names(found)
    read = read_numbers([(every[at], found[at].unit) for at in found], grid.separator, decimal_comma, plain)
    columns = []
    for (at, heading), result in zip(found.items(), read, strict=True):
        doubts = result.doubts
        if at in repeated:
            doubts.append(_repeated(names[at], at, names[repeated[at]], repeated[at]))
        if struck := grid.struck.get(at - 1):
            doubts.append(_struck(every[at], [row for row, line in enumerate(lines) if line in struck]))
        if grid.separator is None:
            result.cells = list(map(str, result.cells))
        columns.append(
            ColumnData(
                names[at], heading.text or names[at], heading.unit, at, result.cells, result.numbers,
                result.numeric, result.flaws, doubts, result.looks, heading.second_unit,
            )
        )  # fmt: skip
    notes = [*grid.notes, *_layout_notes(grid, name, head[0])]
    for row, label in islice(total_rows(columns), _MOST_TOTALS):
        hint = "delete it or give a range of cells without it, or a sum of the column counts everything twice"
        notes.append(warning("total-row", hint, grid.place(lines[row], label), label=label).diagnostic(name))
    if part and (line := _row_cut_off(whole, part, grid, columns)):
        hint = 'extend the range; one without a last row, such as `"B3:F"`, grows with the table'
        notes.append(warning("rows-beyond-range", hint, whole.place(line), cells=part.text).diagnostic(name))
    place = replace(grid, rows=[]).place if any(column.doubts or column.looks for column in columns) else None
    is_plain = same_head and all(each.is_plain for each in read if each.numeric or each.unit)
    titles = list(enumerate(plain_head[2], 1)) if len(head) > 1 else []
    former = {column_name(title.text, at): (at, title.unit) for at, title in titles}
    return TableData(
        name, tuple(columns), head_line, lines, tuple(notes), place, is_plain or bool(part), former
    )


def _struck(cells: list[str], rows: list[int]) -> Doubt:
    hint = "delete or replace what no longer holds"
    return Doubt(rows, lambda row: warning("struck-cell", hint, cell=shortened(cells[row])))


def _repeated(name: str, position: int, other: str, other_position: int) -> Doubt:
    hint = f'column {other_position} is `{other}`; a range of cells, such as `"A:F"`, reads just one of them'
    return Doubt(None, lambda _: warning("repeated-heading", hint, column=name, position=position))


def _row_cut_off(whole: Grid, part: CellRange, grid: Grid, columns: list[ColumnData]) -> int | None:
    """The line right below the range, if it goes on with the table's data."""
    if grid.row_numbers[-1] + 1 != part.rows.stop or part.rows.stop not in whole.row_numbers:
        return None
    at = whole.row_numbers.index(part.rows.stop)
    row = trimmed(whole.rows[at]) + [""] * columns[-1].position
    cells = [row[column.position - 1] for column in columns]
    numbers = [cell for cell, column in zip(cells, columns, strict=True) if column.numeric and cell]
    is_data = cells[0] and any(map(is_numeral, numbers)) and not is_total_label(cells[0])
    return whole.lines[at] if is_data else None


def _even_out(grid: Grid, rows: list[list[str]], lines: list[int], headings: list[Heading]) -> None:
    """Pads the rows that only lack unnamed columns, and refuses those whose cells may have shifted."""
    lengths = set(map(len, rows))
    width = len(headings)
    if lengths == {width}:
        return
    named = max((position for position, heading in enumerate(headings, 1) if heading.text), default=width)
    # An unquoted decimal comma pushes an empty last cell over the end, which looks like a spare separator.
    spare_separators = grid.separator != "," or len(lengths) == 1
    for row, line in zip(rows, lines, strict=True):
        too_long = len(row) > width and (not spare_separators or "".join(row[width:]).strip())
        if too_long or len(row) < named:
            if not too_long:
                hint = "give the row a cell for each column, even an empty one, or delete the row"
            elif grid.separator == ",":
                hint = 'put a cell that holds a comma in quotes, `"1,5"`, or write a decimal point'
            else:
                hint = "name each column in the heading, and put a cell that holds the separator in quotes"
            count = "1 cell" if len(row) == 1 else f"{len(row)} cells"
            hint += '; of several tables in a file, read one by its range: `table("file.csv", "A1:C20")`'
            message = f"this row has {count}, but the heading has {width if too_long else named}"
            raise Problem(message, hint, grid.place(line))
        row.extend([""] * (width - len(row)))


def _layout_notes(grid: Grid, name: str, head: int) -> Iterator[Diagnostic]:
    if any(sum(map(bool, trimmed(row))) > 1 for row in grid.rows[:head]):
        yield Problem(
            "this row was taken as the table's heading, and the rows above it were left out",
            "if they belong to the table, give every column a name in the first row",
            grid.place(grid.lines[head]),
        ).diagnostic(name, "note")
