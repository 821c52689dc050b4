"""A computed matrix or mixed vector, as it is shown."""

from typing import Any

import numpy as np

from calcdsl.eval.ir.types import Type, cells_of, display_unit, one_unit
from calcdsl.eval.values.shapes import Value
from calcdsl.units.unit import ONE, Unit


def as_rows(value: Value) -> Value:
    """Of one case. A vector is a column."""
    return value if value.ndim == 2 else value[:, :, 0]


def unit_at(type_: Type, row: int, column: int) -> Unit:
    cells = cells_of(type_)
    cell = cells[row % len(cells)][column % len(cells[0])]
    return ONE if cell.zero else display_unit(cell)


def units_of(value: Value, type_: Type) -> list[list[Unit]]:
    (rows, columns), unit = as_rows(value).shape, one_unit(type_)
    return [[unit or unit_at(type_, i, j) for j in range(columns)] for i in range(rows)]


def units_in_words(value: Value, type_: Type) -> dict[str, Any]:
    """For JSON: one `unit`, or else the `units` of the elements, laid out as they are."""
    if unit := one_unit(type_):
        return {"unit": unit.text}
    texts = [[each.text for each in row] for row in units_of(value, type_)]
    return {"unit": "", "units": np.reshape(texts, value.shape[:-1]).tolist()}


def in_units(value: Value, type_: Type) -> Value:
    """Each element in its own unit."""
    if unit := one_unit(type_):
        return unit.from_si(value)
    return value / from_units(np.ones_like(value), type_)


def from_units(numbers: Value, type_: Type) -> Value:
    factors = [[float(unit.factor) for unit in row] for row in units_of(numbers, type_)]
    return numbers * np.reshape(factors, numbers.shape)


def corners(count: int, kept: int) -> list[int | None]:
    """The first and the last `kept` positions, and None for those between."""
    return [*range(count)] if count <= 2 * kept + 1 else [*range(kept), None, *range(count - kept, count)]
