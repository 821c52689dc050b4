"""Writing a table as CSV or XLSX, so that a text never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain

from calcdsl.diagnostics import Problem
from calcdsl.files.decoding import unhidden
from calcdsl.files.headings import FORMULA_INSIDE, FORMULA_START

Cell = str | float | bool | None

_NEEDS_QUOTES = re.compile(r'[",;|\t\n]|^sep=', re.IGNORECASE)
_FORMULA_INSIDE = re.compile(rf"(?<=[;\t\n]){FORMULA_INSIDE}")
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_CHARACTERS = 1_048_576, 16_384, 32_767


def csv_bytes(head: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with commas and decimal points. None, NaN and infinity are empty cells."""
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in chain([head], rows)).encode()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0") if math.isfinite(cell) else ""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).lower()
    text = _FORMULA_INSIDE.sub("'", unhidden(cell.replace("\r\n", "\n").replace("\r", "\n")))
    if FORMULA_START.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def xlsx_bytes(head: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """The same cells give the same bytes. None, NaN and infinity are empty cells."""
    from datetime import datetime

    import numpy as np
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for column, heading in enumerate(head):
            sheet.set_column(column, column, min(max(len(heading) + 2, 12), 60))
        for index, row in enumerate(chain([head], rows)):
            if index >= _XLSX_ROWS or len(row) > _XLSX_COLUMNS:
                raise _too_much(f"{_XLSX_ROWS:,} rows and {_XLSX_COLUMNS:,} columns")
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    if len(cell) > _XLSX_CHARACTERS:
                        raise _too_much(f"{_XLSX_CHARACTERS:,} characters in a cell")
                    style = None if index else bold
                    if cell.startswith("<r>") and cell.endswith("</r>"):
                        # XlsxWriter takes such a text for its own markup, and would not escape it.
                        sheet.write_rich_string(index, column, cell[:1], cell[1:2], cell[2:])
                    else:
                        sheet.write_string(index, column, cell, style)
                elif isinstance(cell, bool | np.bool_):
                    sheet.write_boolean(index, column, bool(cell))
                elif cell is not None and math.isfinite(cell):
                    sheet.write_number(index, column, _Unrounded(cell))
    return output.getvalue()


class _Unrounded(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def _too_much(limit: str) -> Problem:
    return Problem(f"a worksheet holds at most {limit}", "write the table as CSV")
