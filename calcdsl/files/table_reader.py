"""Reading a table from CSV, XLSX, ODS or XLS, and the tables that ship with the package."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import itemgetter

from calcdsl.collector import collector_paused
from calcdsl.diagnostics import Diagnostic, Problem
from calcdsl.files.column_numbers import read_numbers
from calcdsl.files.csv_grid import csv_grid
from calcdsl.files.decoding import decode
from calcdsl.files.grid import Grid, refuse_oversized, shortened
from calcdsl.files.headings import Heading, column_name, read_headings, trimmed
from calcdsl.files.loader import Loader
from calcdsl.files.table_data import ColumnData, TableData
from calcdsl.warning_codes import warning

_TOTALS = frozenset(("total", "totals", "grand total", "sum", "celkem", "součet", "suma", "σ"))


def read_table(
    data: bytes,
    name: str,
    *,
    worksheet: str | None = None,
    decimal_comma: bool = False,
    is_unit: Callable[[str], bool],
) -> TableData:
    """The format is told by the content. `decimal_comma` says that the sheet's language writes one."""
    with collector_paused():
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            from calcdsl.files.workbook import workbook_grid

            grid = workbook_grid(data, name, worksheet)
        elif worksheet is not None:
            raise Problem(f"`{name}` is a text file and has no worksheets", "leave out the worksheet's name")
        else:
            grid = csv_grid(data, name)
        return _table(grid, name, decimal_comma, is_unit)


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


def _table(grid: Grid, name: str, decimal_comma: bool, is_unit: Callable[[str], bool]) -> TableData:
    if not grid.rows:
        raise Problem(f"`{name}` is empty", "a table needs a heading and at least one row")
    refuse_oversized(name, 0, max(map(len, grid.rows)), 0)
    head, first, headings = read_headings(grid, is_unit)
    head_line, rows, lines = grid.lines[head], grid.rows[first:], grid.lines[first:]
    if not rows:
        raise Problem("the table has a heading but no rows", "add rows below it", grid.place(head_line))
    refuse_oversized(name, len(rows), len(headings), len(rows) * len(headings))
    _even_out(grid, rows, lines, headings)

    found: dict[str, tuple[int, Heading, list[str]]] = {}
    for position, heading in enumerate(headings, 1):
        cells = trimmed(list(map(itemgetter(position - 1), rows)))
        if not heading.text and not any(cells):
            continue
        column = column_name(heading.text, position)
        if column in found:
            raise Problem(
                f"columns {found[column][0]} and {position} are both named `{shortened(column)}`",
                "give each column a heading of its own",
                grid.place(head_line, heading.text),
            )
        found[column] = position, heading, cells
    if not found:
        raise Problem(f"`{name}` is empty", "a table needs a heading and at least one row")

    read = read_numbers([(cells, h.unit) for _, h, cells in found.values()], grid.separator, decimal_comma)
    notes = [*grid.notes, *_layout_notes(grid, name, head)]
    columns = []
    for (column, (position, heading, cells)), result in zip(found.items(), read, strict=True):
        if result.doubt:
            row, doubt = result.doubt
            notes.append(doubt.diagnostic(grid.place(lines[row], cells[row])))
        texts = cells if grid.separator is not None else list(map(str, cells))
        text, unit = heading.text or column, heading.unit
        columns.append(
            ColumnData(column, text, unit, position, texts, result.numbers, result.numeric, result.flaws)
        )
    return TableData(name, tuple(columns), head_line, lines, tuple(notes))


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
            raise Problem(f"this row has {count}, but the heading has {named}", hint, grid.place(line))
        row.extend([""] * (width - len(row)))


def _layout_notes(grid: Grid, name: str, head: int) -> Iterator[Diagnostic]:
    if any(sum(map(bool, trimmed(row))) > 1 for row in grid.rows[:head]):
        yield Problem(
            "this row was taken as the table's heading, and the rows above it were left out",
            "if they belong to the table, give every column a name in the first row",
            grid.place(grid.lines[head]),
        ).diagnostic(name, "note")
    label = next(filter(None, trimmed(grid.rows[-1])), "")
    if label.casefold().rstrip(":") in _TOTALS:
        hint = "delete it, or a sum of the column counts everything twice"
        yield warning("total-row", hint, grid.place(grid.lines[-1], label), label=label).diagnostic(name)
