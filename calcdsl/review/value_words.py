"""Values in words, and whether two of them differ."""

from typing import Any, NamedTuple

import numpy as np

from calcdsl.eval.ir.types import Type, display_unit, one_unit
from calcdsl.eval.values.matrices import as_rows, in_units, unit_at
from calcdsl.eval.values.noise import CONVERSION_NOISE
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.eval.values.tables import Row, Table
from calcdsl.plain_text import counted
from calcdsl.render.compose.numbers import rounded
from calcdsl.units.unit import Unit

DIGITS = 4
_MOST_DIGITS = 15
_MOST_ELEMENTS = 8


class Measured(NamedTuple):
    """Rounded numbers. An empty text stands for elements that are left out."""

    numbers: list[str]
    unit: Unit
    is_list: bool

    @property
    def text(self) -> str:
        numbers = ", ".join(number or "…" for number in self.numbers)
        return with_unit(f"[{numbers}]" if self.is_list else numbers, self.unit.text)


def with_unit(number: str, unit: str) -> str:
    return f"{number}{'' if unit in ('', '°') else ' '}{unit}"


def listed(names: list[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _places(count: int, around: int) -> list[int | None]:
    start = max(0, min(around - _MOST_ELEMENTS // 2, count - _MOST_ELEMENTS))
    shown = range(start, min(count, start + _MOST_ELEMENTS))
    return [*[None] * (start > 0), *shown, *[None] * (shown.stop < count)]


def measured(value: Value, unit: Unit, digits: int = DIGITS, around: int = 0) -> Measured:
    flat = np.ravel(value)
    numbers = [
        "" if at is None or not np.isfinite(flat[at]) else rounded(float(unit.from_si(flat[at])), digits)
        for at in _places(len(flat), around)
    ]
    return Measured(numbers, unit, has_elements(value))


def row_keys(table: Table, type_: Type) -> list[str]:
    """The first column, as typed where it comes from a file."""
    name, column = type_.columns[0]
    return table.typed_cells(name) or [
        in_words(key, column, 7).strip('"') for key in table.column(name)[:, 0]
    ]


def in_words(value: Value, type_: Type, digits: int = DIGITS, around: int = 0) -> str:
    if isinstance(value, Row):
        return f'row "{row_keys(value.as_table(), type_)[0]}"'
    if isinstance(value, Table):
        return f"table of {counted(value.length, 'row')}"
    if type_.kind == "matrix":
        return _matrix_in_words(value, type_, digits, around)
    if type_.kind == "number":
        return measured(value, display_unit(type_), digits, around).text
    flat = np.ravel(value)
    words = ", ".join(
        "…" if at is None else f'"{flat[at]}"' if type_.kind == "text" else str(bool(flat[at])).lower()
        for at in _places(len(flat), around)
    )
    return f"[{words}]" if has_elements(value) else words


def _matrix_in_words(value: Value, type_: Type, digits: int, around: int) -> str:
    numbers, unit = as_rows(in_units(value, type_)), one_unit(type_)
    (height, width), lines = numbers.shape, []
    for i in _places(height, around // max(width, 1)):
        cells = [
            "…"
            if i is None or j is None
            else with_unit(rounded(float(numbers[i, j]), digits), "" if unit else unit_at(type_, i, j).text)
            for j in _places(width, around % max(width, 1))
        ]
        lines.append("…" if i is None else f"[{', '.join(cells)}]" if type_.rank == 2 else cells[0])
    return with_unit(f"[{', '.join(lines)}]", unit.text if unit else "")


def differing(old: Value, new: Value, noise: float = CONVERSION_NOISE) -> Value:
    """Element by element. Two unusable cells are alike."""
    old, new = np.asarray(old), np.asarray(new)
    if old.dtype.kind == new.dtype.kind == "f":
        return ~(abs(old - new) <= noise * abs(new)) & ((old == old) | (new == new))
    return np.asarray(old.astype(object) != new.astype(object))


def differ(old: Value, new: Value, noise: float = CONVERSION_NOISE) -> bool:
    return np.shape(old) != np.shape(new) or bool(differing(old, new, noise).any())


def largest_change(old: Value, new: Value) -> tuple[int, float | None]:
    """The element that moved most, and by how many per cent of its old size."""
    if np.shape(old) != np.shape(new) or not np.size(old):
        return 0, None
    old, new = np.ravel(old), np.ravel(new)
    moved = differing(old, new)
    if old.dtype.kind != "f" or new.dtype.kind != "f" or not moved.any():
        return int(moved.argmax()), None
    with np.errstate(all="ignore"):
        shares = np.where(moved, 100 * (new - old) / abs(old), 0.0)
    at = int(abs(shares).argmax())
    return at, float(shares[at]) if np.isfinite(shares[at]) else None


def digits_to_tell(old: Value, new: Value, unit: Unit, at: int = 0) -> int:
    """So that a change never reads `918 → 918`."""
    if np.shape(old) != np.shape(new) or not differ(old, new):
        return DIGITS
    old, new = np.ravel(old)[at], np.ravel(new)[at]
    counts = range(DIGITS, _MOST_DIGITS)
    return next((d for d in counts if measured(old, unit, d) != measured(new, unit, d)), _MOST_DIGITS)


def range_in_words(ends: tuple[Value, Value], type_: Type, digits: int = DIGITS) -> str:
    return " to ".join(in_words(end, type_, digits) for end in ends)


def plain(value: Value) -> Any:
    """For JSON."""
    items = [None if item != item else item for item in np.ravel(value).tolist()]
    if np.ndim(value) == 3:
        return value[:, :, 0].tolist()
    return items if has_elements(value) else items[0]


def share_in_words(utilisation: float | None, other: float | None = None) -> str:
    """With the decimals that tell it from `other`, and from 100 %."""
    if utilisation is None:
        return ""
    rivals = [rival for rival in (other, 1.0) if rival is not None and differ(rival, utilisation, 1e-9)]
    for decimals in range(1, 9):
        text = f"{100 * utilisation:.{decimals}f}"
        if all(text != f"{100 * rival:.{decimals}f}" for rival in rivals):
            break
    return f"{text} %"
