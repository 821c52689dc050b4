"""A table from a file, with its units read and its numbers in SI."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem, Source, Span, either, nearest
from calcdsl.eval.ir.column_doubts import column_doubts
from calcdsl.eval.ir.heading_units import heading_unit
from calcdsl.eval.ir.types import TEXT, TableOf, Text, Type, type_of_unit
from calcdsl.files.loader import Loader
from calcdsl.files.looks import Look
from calcdsl.files.table_data import ColumnData, Doubt, TableData
from calcdsl.patterns import regex
from calcdsl.units.registry import is_first_unit
from calcdsl.units.unit import ONE, Unit
from calcdsl.warning_codes import warning

_BRACKETED = regex(r"\[([^\[\]]{1,40})\]$")
_MULTIPLES = {"k": 1e3, "K": 1e3, "tis.": 1e3, "Tsd.": 1e3, "M": 1e6, "mil.": 1e6, "Mio.": 1e6}
_BY_RANGE = 'read one table of several by its range of cells, as in `table("file.csv", "A1:C20")`'


@dataclass(frozen=True)
class Unreadable(Text):
    """The type of a column with a fault. It is printed as it was typed, and any other use is an error."""

    fault: Problem | None = None


def usable(column: Type, use: Span | None) -> Type:
    if isinstance(column, Unreadable) and (fault := column.fault):
        raise Problem(fault.message, fault.hint, fault.span, related=[(use, "used here")] if use else [])
    return column


def table_label(name: str, part: Sequence[str]) -> str:
    """With its worksheet and its range of cells."""
    return f"{name} ({', '.join(part)})" if part else name


class FileTable:
    def __init__(self, data: TableData, name: str, bundled: bool = False, part: tuple[str, ...] = ()) -> None:
        self.data = data
        self.name = name
        """As the sheet names it."""
        self.part = part
        self.label = table_label(name, part)
        self.bundled = bundled
        self.read_at: dict[Span, None] = {}
        """The statements at these places can accept its warnings."""
        self.columns = {column.name: column for column in data.columns}
        self.units = dict.fromkeys(self.columns, ONE)
        self.powers = dict.fromkeys(self.columns, 0)
        """Of ten, as in `[10^6 mm^4]`."""
        self._faults: dict[str, Problem] = {}
        self._values: dict[str, Any] = {}
        self._doubts: dict[str, list[tuple[Any, Doubt]]] = {}
        self._warnings: dict[tuple[str, int, int], Problem] = {}
        self._later_heading = len(self)
        for column in data.columns:
            try:
                unit, power = self._unit(column)
                if column.numeric or unit is not ONE:
                    self._refuse_change_of_unit(column)
                self.units[column.name], self.powers[column.name] = unit, power
            except Problem as fault:
                self._faults[column.name] = fault
                heading = f"{column.heading} [{column.unit}]" if column.unit else column.heading
                self.columns[column.name] = replace(column, heading=heading)

    def _refuse_change_of_unit(self, column: ColumnData) -> None:
        """The numbers below a second heading, or beside per cents, would be read in the wrong unit."""
        rows = np.flatnonzero(np.isnan(column.numbers)).tolist()
        named = ((row, _BRACKETED.search(column.cells[row])) for row in rows)
        units = {row: unit[1] for row, unit in named if unit and _measure(unit[1])}
        if not column.unit:  # a text may have ended in `[var]` before that was a unit
            units = {row: unit for row, unit in units.items() if is_first_unit(heading_unit(unit)[0].text)}
        self._later_heading = min([self._later_heading, *(row for row in units if _renames(column, row))])
        odd = [row for row, unit in units.items() if unit != column.unit]
        if not column.unit and "%" in "".join(column.cells):
            odd += [
                row
                for row, cell in enumerate(column.cells)
                if "%" not in cell and abs(column.numbers[row]) > 1
            ]
        if odd:
            message = f"`{column.cells[odd[0]][:80]}` changes the unit of the column `{column.heading}`"
            hint = f"a column has one unit, in its heading; {_BY_RANGE}"
            raise Problem(message, hint, self._span(self.data.lines[odd[0]], column, column.cells[odd[0]]))

    def _unit(self, column: ColumnData) -> tuple[Unit, int]:
        if not column.unit:
            return ONE, 0
        if column.second_unit:
            message = (
                f"the column `{column.heading}` has two units, `{column.unit}` and `{column.second_unit}`"
            )
            hint = "keep the unit in the heading or in the row below it"
        else:
            try:
                return heading_unit(column.unit)
            except Problem as problem:
                message, hint = f"{problem.message} in the heading of `{column.heading}`", problem.hint
        raise Problem(message, hint, self._span(self.data.head_line, column, column.unit))

    def warnings(self, name: str, rows: Any, by_name: bool = True) -> Iterator[Problem]:
        """Those that are due when these rows of the column are used. Keys and printing need no name."""
        column = self.columns[name]
        if name not in self._doubts:
            self._doubts[name] = [(self._mask(doubt), doubt) for doubt in self._doubts_of(column)]
        for index, (mask, doubt) in enumerate(self._doubts[name]):
            used = np.ravel(rows)[mask.take(np.ravel(rows))]
            if not used.size or (doubt.rows is None and not by_name):
                continue
            row = -1 if doubt.rows is None else int(used.min())
            if (name, index, row) not in self._warnings:
                problem = self._warnings[name, index, row] = doubt.warning(row)
                line = self.data.head_line if row < 0 else self.data.lines[row]
                cell, place = column.heading if row < 0 else column.cells[row], self.data.place
                problem.span = place(line, cell) if place else self._span(line, column, cell)
                problem.related = [(span, "read here") for span in self.read_at]
            yield self._warnings[name, index, row]

    def _mask(self, doubt: Doubt) -> Any:
        mask = np.zeros(len(self), dtype=bool)
        mask[slice(None) if doubt.rows is None else doubt.rows] = True
        return mask

    def _doubts_of(self, column: ColumnData) -> Iterator[Doubt]:
        yield from column.doubts
        if self.is_numeric(column.name) and not self.bundled:
            yield from column_doubts(column, self.data)
        for look, rows in column.looks.items():
            if self._misleads(look, column):
                yield Doubt(
                    [row for row in rows if column.numbers[row]], partial(_shown_otherwise, column, look)
                )
        if (row := self._later_heading) < len(self) and _renames(column, row):
            heading = column.cells[row][:80]
            later = partial(warning, "second-heading", _BY_RANGE, heading=heading, column=column.name)
            yield Doubt(range(row + 1, len(self)), lambda _: later())

    def _misleads(self, look: Look, column: ColumnData) -> bool:
        """Whether the workbook shows another quantity than the stored number in the column's unit."""
        own, shown = _measure(column.unit or ""), _measure(look.suffix)
        if _MULTIPLES.get(look.suffix) == look.divisor:
            return False
        if not (own and shown and column.unit and look.suffix) or look.suffix == "°":
            return look.divisor != 1
        return own[0] != shown[0] or not np.isclose(shown[1] / look.divisor, own[1], 1e-9, 0)

    def _span(self, line: int, column: ColumnData, cell: str) -> Span:
        """A stand-in for the file, in which the line and the column are the cell's."""
        before = "\n" * (line - 1) + "," * (column.position - 1)
        cell = " ".join(cell[:80].split())
        return Span(Source(self.data.file, before + cell), len(before), len(before) + len(cell))

    def has_changed(self, name: str) -> bool:
        """Whether release 0.1 gave this name to another column, or the column another unit."""
        now = (column.position, column.unit) if (column := self.columns.get(name)) else None
        return now is not None and self.data.former.get(name, now) != now

    def is_numeric(self, name: str) -> bool:
        return name not in self._faults and (self.columns[name].numeric or self.units[name] is not ONE)

    @cached_property
    def type(self) -> TableOf:
        types = {
            name: type_of_unit(unit) if self.is_numeric(name) else TEXT for name, unit in self.units.items()
        }
        return TableOf(
            tuple((types | {name: Unreadable(fault=f) for name, f in self._faults.items()}).items())
        )

    def __len__(self) -> int:
        return len(self.data.lines)

    def values(self, name: str) -> Any:
        """One for each row. A cell that should be a number and is none is NaN."""
        if name not in self._values:
            column, unit = self.columns[name], self.units[name]
            if self.is_numeric(name):
                with np.errstate(all="ignore"):
                    numbers = unit.to_si(_shifted(column.numbers, self.powers[name]))
                is_fine = np.isfinite(numbers) & (numbers >= 0 if unit.zero else True)
                self._values[name] = np.where(is_fine, numbers, np.nan)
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


def _shifted(numbers: Any, power: int) -> Any:
    return numbers * 10.0**power if power > 0 else numbers / 10.0**-power if power else numbers


def _measure(text: str) -> tuple[object, float] | None:
    """The dimension and the size of a unit, if it is one."""
    try:
        unit, power = heading_unit(text)
    except Problem:
        return None
    return unit.dimension, float(unit.factor) * 10.0**power


def _renames(column: ColumnData, row: int) -> bool:
    """Whether the cell, taken as a heading, names something else than the column holds."""
    return column.numeric and _BRACKETED.sub("", column.cells[row]).strip() not in ("", column.heading)


def _shown_otherwise(column: ColumnData, look: Look, row: int) -> Problem:
    stored = f"{column.cells[row]} {column.unit or ''}".strip()
    shown = f"{column.numbers[row] / look.divisor:.15g} {look.suffix or column.unit or ''}".strip()
    hint = "give the heading the unit of the stored numbers, and the cells a plain number format"
    return warning("number-format", hint, shown=shown, stored=stored)


def load_table(
    loader: Loader,
    sheet: str,
    decimal_comma: bool,
    name: str,
    *part: str | None,
    marked: Container[str] = (),
    plain: bool = False,
) -> FileTable:
    """`part` is a worksheet, a range of cells, or both. No worksheet has a colon in its name.

    A heading keeps its prime or its comma only if it is among the sheet's `marked` names.
    """
    from calcdsl.files.table_reader import read_bundled, read_table

    texts = tuple(text for text in part if text is not None)
    has_range = len(texts) > 1 or ":" in "".join(texts)
    worksheet, cells = texts[0] if len(texts) > has_range else None, texts[-1] if has_range else None
    if not any(mark in name for mark in "./\\"):
        if data := read_bundled(loader, name, is_unit=is_first_unit):
            if texts:
                raise Problem("a bundled table is read whole", f'write `table("{name}")`')
            return FileTable(data, name, bundled=True)
        close = nearest(name, loader.bundled_names()) or loader.bundled_names()
        hint = f"use {either(close)}, or " if close else ""
        raise Problem(
            f"there is no bundled table `{name}`", f"{hint}give a file with its ending, as in `{name}.csv`"
        )
    path = loader.resolve(sheet, name)
    options: dict[str, Any] = {"worksheet": worksheet, "cells": cells, "decimal_comma": decimal_comma}
    data = read_table(loader.read(path), loader.display(path), plain=plain, is_unit=is_first_unit, **options)
    typed = [column.heading.translate(str.maketrans("µ′’", "μ''")) for column in data.columns]
    columns = [
        replace(column, name=heading) if heading in marked and typed.count(heading) == 1 else column
        for column, heading in zip(data.columns, typed, strict=True)
    ]
    return FileTable(replace(data, columns=tuple(columns)), name, part=texts)
