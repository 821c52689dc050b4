"""A range of cells, spelt as in a spreadsheet: `B3:F20`, `B3:F`, `B:F` or `3:20`."""

import re
from dataclasses import replace
from typing import NamedTuple

from calcdsl.diagnostics import Problem
from calcdsl.files.grid import Grid, shortened

_CORNER = r"\s*\$?([A-Z]{0,3})\$?([1-9][0-9]{0,7})?\s*"
_RANGE = re.compile(f"{_CORNER}:{_CORNER}")
_NO_END = 10**9


class CellRange(NamedTuple):
    text: str
    rows: range
    """From 1."""
    columns: range
    """From 0."""


def column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("not a column")
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def cell_range(text: str) -> CellRange:
    match = _RANGE.fullmatch(text.upper())
    left, top, right, bottom = match.groups("") if match else ("",) * 4
    rows = range(int(top or 1), int(bottom or _NO_END) + 1)
    columns = range(column_index(left or "A"), column_index(right) + 1 if right else _NO_END)
    if not (rows and columns and (left or top) and (right or bottom) and bool(left) == bool(right)):
        raise Problem(
            f"`{shortened(text)}` is not a range of cells",
            'write `"B3:F20"`, from the heading to the last cell, or `"B3:F"` for all rows from the third; '
            'a worksheet comes before it: `table("book.xlsx", "Loads", "B3:F20")`',
        )
    return CellRange(text, rows, columns)


def within(grid: Grid, cells: CellRange) -> Grid:
    """Cells to the left of the range are emptied, so that columns keep their positions."""
    left, end = cells.columns.start, cells.columns.stop
    kept = [
        at
        for at, number in enumerate(grid.row_numbers)
        if number in cells.rows and "".join(grid.rows[at][left:end]).strip()
    ]
    return replace(
        grid,
        rows=[[""] * left + grid.rows[at][left:end] for at in kept],
        lines=[grid.lines[at] for at in kept],
        row_numbers=[grid.row_numbers[at] for at in kept],
    )
