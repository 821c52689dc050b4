"""A table as it stands in its file: cells are trimmed and numbers are read, but units are still text."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calcdsl.diagnostics import Diagnostic, Problem, Span
from calcdsl.files.looks import Look


class Doubt(NamedTuple):
    """A warning that is due only when one of these cells of a column is used."""

    rows: Sequence[int] | None
    """None for a doubt about the heading, and so about every row."""
    warning: Callable[[int], Problem]


@dataclass(frozen=True, eq=False)
class ColumnData:
    name: str
    """The heading without its unit, made a valid name: `wall thickness` is `wall_thickness`."""
    heading: str
    """The heading without its unit, as typed."""
    unit: str | None
    position: int
    """The column's place in the file, from 1."""
    cells: list[str]
    numbers: NDArray[np.float64]
    """In `unit`; NaN where a cell is not one finite number."""
    numeric: bool
    """Whether this is a column of numbers, perhaps with empty or stray cells."""
    flaws: Mapping[int, str] = field(default_factory=dict)
    """By row index, why a cell was not read as a number, where that needs saying."""
    doubts: Sequence[Doubt] = ()
    looks: Mapping[Look, list[int]] = field(default_factory=dict)
    """The rows whose number format does more than round."""
    second_unit: str | None = None
    """One in the row of units that contradicts `unit`."""


@dataclass(frozen=True, eq=False)
class TableData:
    file: str
    """The path that messages show."""
    columns: tuple[ColumnData, ...]
    head_line: int
    lines: list[int]
    """For each row, its line in the file or its row in the worksheet, from 1."""
    notes: tuple[Diagnostic, ...] = ()
    place: Callable[[int, str], Span] | None = None
    """Of a cell, by its line and its text. It holds on to the file, so only a table with doubts has it."""
    is_plain: bool = True
    """Whether release 0.1 read the same rows, columns and numbers, or could not read them."""
    former: Mapping[str, tuple[int, str | None]] = field(default_factory=dict)
    """Under a row of titles, the position and the unit that release 0.1 gave each name."""
    title: Mapping[str, str] = field(default_factory=dict)
    """A bundled table's title, by language."""
    source: str = ""
    """A bundled table's citation."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other spellings of first-column keys: `M30` for `M30x3.5`."""
