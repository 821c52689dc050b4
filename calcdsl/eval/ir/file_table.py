"""A table from a file, with its units read and its numbers in SI."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem, Source, Span, either, nearest
from calcdsl.eval.ir.types import TEXT, TableOf, type_of_unit
from calcdsl.files.loader import Loader
from calcdsl.files.table_data import ColumnData, TableData
from calcdsl.units.registry import is_unit, parse_unit
from calcdsl.units.unit import ONE, Unit

_BRACKETED = re.compile(r"\[([^\[\]]{1,40})\]$")


class FileTable:
    def __init__(self, data: TableData, name: str, bundled: bool = False) -> None:
        self.data = data
        self.name = name
        """As the sheet names it."""
        self.bundled = bundled
        self.columns = {column.name: column for column in data.columns}
        self.units = {column.name: self._unit(column) for column in data.columns}
        self._values: dict[str, Any] = {}
        for column in data.columns:
            if self.is_numeric(column.name):
                self._refuse_change_of_unit(column)

    def _refuse_change_of_unit(self, column: ColumnData) -> None:
        """The numbers below a second heading, or beside per cents, would be read in the wrong unit."""
        rows = [int(row) for row in np.flatnonzero(np.isnan(column.numbers))]
        named = ((row, _BRACKETED.search(column.cells[row])) for row in rows)
        odd = [row for row, unit in named if unit and unit[1] != column.unit and is_unit(unit[1])]
        if not column.unit and "%" in "".join(column.cells):
            odd += [
                row
                for row, cell in enumerate(column.cells)
                if "%" not in cell and abs(column.numbers[row]) > 1
            ]
        if odd:
            message = f"`{column.cells[odd[0]][:80]}` changes the unit of the column `{column.heading}`"
            hint = "a column has one unit, in its heading; put other rows into a table of their own"
            raise Problem(message, hint, self._span(self.data.lines[odd[0]], column, column.cells[odd[0]]))

    def _unit(self, column: ColumnData) -> Unit:
        try:
            return parse_unit(column.unit) if column.unit else ONE
        except Problem as problem:
            message = f"{problem.message} in the heading of `{column.heading}`"
            raise Problem(
                message, problem.hint, self._span(self.data.head_line, column, column.unit or "")
            ) from None

    def _span(self, line: int, column: ColumnData, cell: str) -> Span:
        """A stand-in for the file, in which the line and the column are the cell's."""
        before = "\n" * (line - 1) + "," * (column.position - 1)
        cell = " ".join(cell[:80].split())
        return Span(Source(self.data.file, before + cell), len(before), len(before) + len(cell))

    def is_numeric(self, name: str) -> bool:
        return self.columns[name].numeric or self.units[name] is not ONE

    @cached_property
    def type(self) -> TableOf:
        types = [type_of_unit(unit) if self.is_numeric(name) else TEXT for name, unit in self.units.items()]
        return TableOf(tuple(zip(self.units, types, strict=True)))

    def __len__(self) -> int:
        return len(self.data.lines)

    def values(self, name: str) -> Any:
        """One for each row. A cell that should be a number and is none is NaN."""
        if name not in self._values:
            column, unit = self.columns[name], self.units[name]
            if self.is_numeric(name):
                with np.errstate(all="ignore"):
                    numbers = unit.to_si(column.numbers)
                usable = np.isfinite(numbers) & (numbers >= 0 if unit.zero else True)
                self._values[name] = np.where(usable, numbers, np.nan)
            else:
                self._values[name] = np.array(column.cells, dtype=object)
        return self._values[name]

    def bad_cell(self, name: str, row: int) -> Problem:
        column = self.columns[name]
        cell = column.cells[row]
        where = (
            f"`{self.data.file}`, row {self.data.lines[row]}, column {column.position} (`{column.heading}`)"
        )
        state = f"holds `{cell[:80]}`, which is not a usable number" if cell else "is empty"
        if self.bundled:
            key = self.data.columns[0].cells[row]
            return Problem(
                f"`{self.name}` has no `{name}` for `{key}`", "give the value as an input, with its source"
            )
        hint = column.flaws.get(row, "put a number there, or remove the row; a cell never counts as zero")
        place = self._span(self.data.lines[row], column, cell)
        return Problem(f"the cell in {where} {state}", hint, related=[(place, "the cell")])


def load_table(
    loader: Loader, sheet: str, decimal_comma: bool, name: str, worksheet: str | None = None
) -> FileTable:
    from calcdsl.files.table_reader import read_bundled, read_table

    if not any(mark in name for mark in "./\\"):
        if worksheet is None and (data := read_bundled(loader, name, is_unit=is_unit)):
            return FileTable(data, name, bundled=True)
        close = nearest(name, loader.bundled_names()) or loader.bundled_names()
        hint = f"use {either(close)}, or " if close else ""
        raise Problem(
            f"there is no bundled table `{name}`", f"{hint}give a file with its ending, as in `{name}.csv`"
        )
    path = loader.resolve(sheet, name)
    options: dict[str, Any] = {"worksheet": worksheet, "decimal_comma": decimal_comma, "is_unit": is_unit}
    return FileTable(read_table(loader.read(path), loader.display(path), **options), name)
