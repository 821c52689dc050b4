"""Matrices in their brackets, within the column's width."""

from collections.abc import Callable

from calcdsl.eval.ir.options import MOST_DIGITS
from calcdsl.eval.ir.types import Type, one_unit
from calcdsl.eval.values.matrices import as_rows, corners, in_units, unit_at
from calcdsl.eval.values.shapes import Value
from calcdsl.language import Language
from calcdsl.render import mathtree as m
from calcdsl.render.compose.numbers import measure_math, rounded, unit_math
from calcdsl.render.mathtree import Math
from calcdsl.render.widths import math_width
from calcdsl.units.unit import Unit

_MOST_LINES = 12
_WIDEST_AT_FULL_SIZE, _WIDEST = 27.0, 34.0
"""In em."""
_DOTS = {(True, False): "⋮", (False, True): "⋯", (True, True): "⋱"}


def grid(
    size: tuple[int, int],
    cell: Callable[[int, int], Math],
    unit: Unit | None,
    language: Language,
    is_typed: bool = False,
) -> Math:
    """A large one by its corners and its size. What `is_typed` is not left out for its width alone."""
    (height, width), separator = size, ";" if language.decimal == "," else ","

    def made(kept: int) -> m.Grid:
        rows = corners(height, height if height <= _MOST_LINES and kept == width else 2)
        columns = corners(width, kept)
        cells = tuple(
            tuple(
                m.Letters(_DOTS[i is None, j is None]) if i is None or j is None else cell(i, j)
                for j in columns
            )
            for i in rows
        )
        return m.Grid(cells, separator, math_width(m.Grid(cells, separator)) > _WIDEST_AT_FULL_SIZE)

    for kept in (width, 2, 1) if width <= _MOST_LINES else (2, 1):
        shown = made(kept)
        if is_typed or math_width(shown) <= _WIDEST:
            break
    math: Math = shown
    if any(type(each) is m.Letters and each.text in _DOTS.values() for row in shown.rows for each in row):
        math = m.Scripts(shown, sub=m.Row((m.Digits(str(height)), m.Letters("×"), m.Digits(str(width)))))
    return m.Row((math, m.Space(0.22), unit_math(unit, language.decimal))) if unit and unit.parts else math


def matrix_value(value: Value, type_: Type, digits: int, language: Language) -> Math:
    """A list too, as a column."""
    numbers, unit = as_rows(in_units(value, type_)), one_unit(type_)

    def cell(i: int, j: int) -> Math:
        own = None if unit or not numbers[i, j] else unit_at(type_, i, j)
        return measure_math(rounded(float(numbers[i, j]), digits), own, language)

    return grid(numbers.shape, cell, unit, language, is_typed=digits == MOST_DIGITS)
