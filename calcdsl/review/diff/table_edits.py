"""The edits between two versions of a table: columns, units, rows and cells."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from calcdsl.eval.ir.file_table import FileTable
from calcdsl.files.keys import normal_key
from calcdsl.plain_text import counted, heading
from calcdsl.review.diff.findings import Finding, Version, difference
from calcdsl.review.value_words import differ, differing, listed, with_unit

_MOST_EDITS = 200


def match_rows(old: Sequence[Sequence[str]], new: Sequence[Sequence[str]]) -> dict[int, int]:
    """For the old rows that are still there, their new place. The arguments are columns, the key first."""
    if old[0] == new[0] and len(set(old[0])) == len(old[0]):
        return {row: row for row in range(len(old[0]))}
    keys: list[Callable[[tuple[str, ...]], Hashable]] = [
        lambda row: row,
        lambda row: row[:2],
        lambda row: normal_key(row[0]),
    ]
    if len(old) > 1:
        keys.append(lambda row: row[1:])
    olds, news = dict(enumerate(zip(*old, strict=True))), dict(enumerate(zip(*new, strict=True)))
    found = {}
    for key in keys:
        free = defaultdict(list)
        for place, row in reversed(news.items()):
            free[key(row)].append(place)
        for place, row in list(olds.items()):
            if same := free.get(key(row)):
                found[place] = same.pop()
                del olds[place], news[found[place]]
    return dict(sorted(found.items()))


def row_name(columns: Sequence[Sequence[str]], row: int) -> str:
    """Its key; where that is repeated, with the next cell, or else with its position."""
    keys = columns[0]
    if keys[row] and keys.count(keys[row]) == 1:
        return keys[row]
    pairs = list(zip(*columns[:2], strict=True))
    return (
        " ".join(pairs[row]).strip() if pairs.count(pairs[row]) == 1 else f"{keys[row]} no. {row + 1}".strip()
    )


class TableEdits:
    def __init__(self, old: FileTable, new: FileTable, name: str) -> None:
        self.old, self.new, self._name = old, new, name
        self._kind = "bundled table" if new.bundled else "table"
        self.all: list[Finding] = []
        self.of_rows: list[Finding] = []
        """Those that change which rows there are, their order, or which of them a key finds."""
        self._of_column: dict[str, list[Finding]] = defaultdict(list)
        self._of_cell: dict[tuple[str, int], Finding] = {}
        self._of_added: dict[int, Finding] = {}
        self._left_out, self._rest = 0, Finding(self._kind, "changed", name)
        shared = [name for name in new.columns if name in old.columns]
        self.rows = match_rows(
            *([t.columns[c].cells for c in shared or list(t.columns)[:1]] for t in (old, new))
        )
        self._columns()
        self._rows()
        for column in shared:
            self._cells(column)
        self._aliases()

    def behind(self, column: str, rows: Iterable[int], is_old: bool = False) -> list[Finding]:
        """The edits of these cells."""
        places = [self.rows[row] for row in rows if row in self.rows] if is_old else rows
        found = (self._of_cell.get((column, row)) or self._of_added.get(row) for row in places)
        return [*self._of_column[column], *dict.fromkeys(filter(None, found))]

    def _add(self, where: str, old: Version | None, new: Version | None) -> Finding:
        self.all.append(difference(self._kind, f"{self._name}, {where}", old, new))
        return self.all[-1]

    def _further(self) -> Finding | None:
        """Past a number of edits, one finding counts all further rows and cells."""
        if len(self.all) < _MOST_EDITS:
            return None
        if not self._left_out:
            self.all.append(self._rest)
        self._left_out += 1
        self._rest.detail = counted(self._left_out, "further edit")
        return self._rest

    def _columns(self) -> None:
        old, new = self.old, self.new
        for name in old.columns | new.columns:
            if name not in old.columns or name not in new.columns:
                self._column_edit(f"column {name}", name)
        first, second = next(iter(old.columns)), next(iter(new.columns))
        if first != second:
            self.of_rows.append(self._add("column of keys", _heading(old, first), _heading(new, second)))

    def _column_edit(self, where: str, name: str) -> None:
        self._of_column[name].append(self._add(where, _heading(self.old, name), _heading(self.new, name)))

    def _rows(self) -> None:
        old, new, kept = self.old, self.new, set(self.rows.values())
        for row in (row for row in range(len(old)) if row not in self.rows):
            self.of_rows.append(self._further() or self._add(_row_name(old, row), _row(old, row), None))
        for row in (row for row in range(len(new)) if row not in kept):
            self._of_added[row] = self._further() or self._add(_row_name(new, row), None, _row(new, row))
        self.of_rows = list(dict.fromkeys([*self.of_rows, *self._of_added.values()]))
        if (places := list(self.rows.values())) != sorted(places):
            orders = (Version(listed(t.data.columns[0].cells), t.data.file) for t in (old, new))
            self.of_rows.append(self._add("order of rows", *orders))

    def _cells(self, name: str) -> None:
        old, new = self.old, self.new
        before, after = np.array(list(self.rows), np.intp), np.array(list(self.rows.values()), np.intp)
        numeric = old.is_numeric(name) and new.is_numeric(name)
        texts = [np.array(t.columns[name].cells, object).take(at) for t, at in ((old, before), (new, after))]
        changed = texts[0] != texts[1]
        if numeric:
            values = old.values(name).take(before), new.values(name).take(after)
            changed = differing(*values) | (changed & np.isnan(values[0]))
            first, second = old.units[name], new.units[name]
            other_kind = (first.dimension, first.angle) != (second.dimension, second.angle)
            typed = old.columns[name].numbers.take(before), new.columns[name].numbers.take(after)
            other_scale = (first.factor, first.zero, old.powers[name]) != (
                second.factor,
                second.zero,
                new.powers[name],
            )
            # Numbers that stayed under another unit are one edit, not one for each cell.
            if other_kind or (other_scale and (changed & ~differing(*typed)).any() and not differ(*typed)):
                self._column_edit(f"unit of column {name}", name)
                changed = differing(*typed)
        elif _unit(old, name) != _unit(new, name):
            self._column_edit(f"unit of column {name}", name)
        for row, place in zip(before[changed].tolist(), after[changed].tolist(), strict=True):
            self._of_cell[name, place] = self._further() or self._add(
                f"{_row_name(new, place)}, column {name}", _cell(old, name, row), _cell(new, name, place)
            )

    def _aliases(self) -> None:
        old, new, file = self.old.data.aliases, self.new.data.aliases, self.new.data.file
        for alias in sorted(alias for alias in {*old, *new} if old.get(alias) != new.get(alias)):
            keys = (Version(side[alias], file) if alias in side else None for side in (old, new))
            self.of_rows.append(self._add(f"meaning of the key {alias}", *keys))


def _row_name(table: FileTable, row: int) -> str:
    return f"row {row_name([column.cells for column in table.data.columns], row)}"


def _heading(table: FileTable, name: str) -> Version | None:
    if name not in table.columns:
        return None
    return Version(heading(name, _unit(table, name)), table.data.file, table.data.head_line)


def _unit(table: FileTable, name: str) -> str:
    """As typed, since it may be scaled or unknown."""
    return table.columns[name].unit or ""


def _row(table: FileTable, row: int) -> Version:
    cells = "; ".join(f"{name} = {_cell(table, name, row).text}" for name in table.columns)
    return Version(cells, table.data.file, table.data.lines[row])


def cell_text(table: FileTable, name: str, row: int) -> str:
    cell = table.columns[name].cells[row]
    return (
        with_unit(cell, "× " * bool(table.powers[name]) + _unit(table, name).lstrip("x× "))
        if cell
        else "(empty)"
    )


def _cell(table: FileTable, name: str, row: int) -> Version:
    text = cell_text(table, name, row)
    return Version(text, table.data.file, table.data.lines[row], {"column": table.columns[name].position})
