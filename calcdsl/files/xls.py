"""Excel 97–2003 files, read by xlrd, because calamine hides their errors and formats."""

import io
from collections.abc import Iterator
from itertools import pairwise

import xlrd
from xlrd.compdoc import CompDoc

from calcdsl.diagnostics import Problem
from calcdsl.files.looks import Style, as_seen, look_of
from calcdsl.files.worksheet import Values, Worksheet, error_cell

_ESCAPEMENTS: dict[int, Style] = {1: "raised", 2: "lowered"}


class Xls:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        log = io.StringIO()
        container = CompDoc(data, logfile=log)
        _refuse_cycle(container.SSAT)
        stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
        if not stream:
            raise Problem(
                f"`{name}` is a password-protected workbook or another Office document",
                "save the table without a password, as XLSX or CSV",
            )
        self._book = xlrd.open_workbook(
            file_contents=stream, logfile=log, formatting_info=True, on_demand=True, ragged_rows=True
        )
        self.hidden = dict(
            zip(self._book.sheet_names(), map(bool, self._book._sheet_visibility), strict=True)
        )

    def has_data(self, worksheet: str) -> bool:
        sheet = self._book.sheet_by_name(worksheet)
        self._book.unload_sheet(worksheet)
        return any(value != "" for row in range(sheet.nrows) for value in sheet.row_values(row))

    def read(self, worksheet: str) -> tuple[Values, Worksheet]:
        book, sheet, found = self._book, self._book.sheet_by_name(worksheet), Worksheet()
        looks = {key: look_of(style.format_str or "") for key, style in book.format_map.items()}
        struck = {at for at, font in enumerate(book.font_list) if font.struck_out}
        found.merged = {(top, left): end - left for top, _, left, end in sheet.merged_cells}
        rows = [sheet.row_values(row) for row in range(sheet.nrows)]
        for row, values in enumerate(rows):
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), values, strict=True)):
                if value == "":
                    continue
                found.height, found.width = row + 1, max(found.width, column + 1)
                found.filled += 1
                is_struck = struck and book.xf_list[sheet.cell_xf_index(row, column)].font_index in struck
                if is_struck and (row, column) not in sheet.rich_text_runlist_map:
                    found.struck.append((row, column))
                if kind == xlrd.XL_CELL_TEXT:
                    found.characters += len(value)
                    if changes := sheet.rich_text_runlist_map.get((row, column)):
                        first = book.xf_list[sheet.cell_xf_index(row, column)].font_index
                        values[column] = as_seen(self._runs(value, [(0, first), *changes])) or value
                elif kind == xlrd.XL_CELL_ERROR:
                    found.replaced[row, column] = error_cell(xlrd.error_text_from_code.get(value, "#ERROR"))
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    values[column] = bool(value)
                elif kind == xlrd.XL_CELL_DATE:
                    moment = xlrd.xldate_as_datetime(value, book.datemode)
                    values[column] = moment.time() if 0 <= value < 1 else moment
                elif look := looks.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key):
                    found.looks[row, column] = look
        found.refuse_oversized(self._name)
        return rows[: found.height], found

    def _runs(self, text: str, changes: list[tuple[int, int]]) -> Iterator[tuple[str, Style]]:
        for (start, index), (end, _) in pairwise([*changes, (len(text), 0)]):
            font = (
                self._book.font_list[index] if index < len(self._book.font_list) else xlrd.formatting.Font()
            )
            yield text[start:end], "struck" if font.struck_out else _ESCAPEMENTS.get(font.escapement, "")


def _refuse_cycle(next_sector: list[int]) -> None:
    """xlrd would follow a circular chain of short sectors until memory ran out."""
    reached_from: dict[int, int] = {}
    for first in range(len(next_sector)):
        sector = first
        while 0 <= sector < len(next_sector) and sector not in reached_from:
            reached_from[sector] = first
            sector = next_sector[sector]
        if reached_from.get(sector) == first:
            raise ValueError("a chain of sectors is circular")
