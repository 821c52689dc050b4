"""The rows of a CSV file or a worksheet, before anything is known of headings and columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Self

from calcdsl import limits
from calcdsl.diagnostics import Diagnostic, Problem, Source, Span
from calcdsl.files.looks import Look


class Settled(str):
    """A workbook's cell whose type says what it is, so that its text is not searched for a number."""

    __slots__ = ("flaw", "look", "number")
    number: float | None
    flaw: str
    look: Look | None

    def __new__(cls, text: str, number: float | None = None, flaw: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.number = number
        cell.flaw = flaw
        cell.look = None
        return cell


@dataclass
class Grid:
    rows: list[list[str]]
    """The rows that are not empty."""
    lines: list[int]
    row_numbers: Sequence[int]
    """As a spreadsheet counts them, where a cell of several lines is in one row."""
    separator: str | None
    """None for a worksheet, and empty for a text of one column."""
    source: Callable[[], Source]
    notes: list[Diagnostic] = field(default_factory=list)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    """The width of merged cells, by the row and the column of the first, from 0."""
    struck: dict[int, set[int]] = field(default_factory=dict)
    """The lines of the cells that are struck out whole, by the column from 0."""

    def place(self, line: int, cell: str = "") -> Span:
        """The cell where its text stands once in the line, and otherwise the line."""
        whole = self.source().line_span(line)
        if not cell or whole.text.count(cell) != 1:
            return whole
        start = whole.start + whole.text.index(cell)
        return Span(whole.source, start, start + len(cell))


def refuse_oversized(name: str, rows: int, columns: int, cells: int) -> None:
    for count, most, what in (
        (rows, limits.MAX_TABLE_ROWS, "rows"),
        (columns, limits.MAX_TABLE_COLUMNS, "columns"),
        (cells, limits.MAX_TABLE_CELLS, "cells"),
    ):
        if count > most:
            raise Problem(
                f"`{name}` spans more than the limit of {most:,} {what}",
                "delete stray cells far from the table, or split the table",
            )


def shortened(text: str) -> str:
    """A cell as a message quotes it."""
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:39] + "…"
