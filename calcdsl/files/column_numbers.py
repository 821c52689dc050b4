"""The numbers of a table's columns, and what the table says of its decimal mark."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calcdsl.diagnostics import Problem
from calcdsl.files.grid import Settled
from calcdsl.files.numerals import Numeral, read_numeral
from calcdsl.warning_codes import warning

_OTHER_MARK = {".": ",", ",": "."}
_PLACEHOLDER = re.compile(r"[-–—?]?|(?i:n/a|nan?|null)|#[^\W\d][\w/:]*[!?]?")
_PLAIN = "0123456789+-eE.,"
_TWO_WAYS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_ANY_TWO_WAYS = re.compile("^" + _TWO_WAYS, re.MULTILINE)
_ANY_PLAIN_DECIMAL = re.compile(rf"^(?!{_TWO_WAYS})[^.,\n]*[.,]\d", re.MULTILINE)
_POSITIONS = re.compile(r"\d+(?:(?:, ?| ?[-–] ?)\d+)*")

Role = Literal["decimal", "thousands"]
Evidence = set[tuple[str, Role]]
"""The roles in which a point or a comma was seen in cells that can be read in one way only."""


@dataclass
class ColumnNumbers:
    cells: list[str]
    unit: str | None
    numbers: NDArray[np.float64]
    numeric: bool = True
    flaws: dict[int, str] = field(default_factory=dict)
    evidence: Evidence = field(default_factory=set)
    two_ways: dict[int, Numeral] = field(default_factory=dict)
    """By row, the cells such as `1,500`, which wait for the evidence of the whole table."""
    doubt: tuple[int, Problem] | None = None
    """A row that was read on weak evidence, and the warning for it."""

    def put(self, row: int, value: float, per_cent: bool) -> None:
        if not per_cent or self.unit == "%":
            self.numbers[row] = value
        elif self.unit is None:
            self.numbers[row] = float(Decimal(repr(value)).scaleb(-2))
        else:
            self.flaws[row] = f"`{self.cells[row]}` is in per cent, but the column is in `{self.unit}`"


def read_numbers(
    columns: Sequence[tuple[list[str], str | None]], separator: str | None, decimal_comma: bool
) -> list[ColumnNumbers]:
    """`columns` holds the cells and the unit of each."""
    read = [
        (separator is not None and _read_plain(cells, unit)) or _read_each(cells, unit)
        for cells, unit in columns
    ]
    in_file: Evidence = set().union(*(column.evidence for column in read if column.numeric))
    for column in read:
        roles = {mark: _role(mark, column.evidence, in_file, separator, decimal_comma) for mark in ".,"}
        for row, numeral in column.two_ways.items():
            _settle(column, row, numeral, roles)
    return read


def _read_plain(cells: list[str], unit: str | None) -> ColumnNumbers | None:
    """The quick way, for plain numbers whose decimal mark is beyond doubt, with a few stray cells at most."""
    strays = {cell for cell in cells if cell.strip(_PLAIN) or cell == "-"}
    if len(strays) > 100 or any(sign.isdigit() for cell in strays for sign in cell):
        return None
    spelt = ["" if cell in strays else cell for cell in cells] if strays else cells
    if strays and spelt.count("") * 2 > len(cells):
        return None
    text = "\n".join(spelt)
    marks = {mark for mark in ".," if mark in text}
    if len(marks) > 1:
        return None
    evidence: Evidence = set()
    if marks and _ANY_PLAIN_DECIMAL.search(text):
        evidence = {(mark, "decimal") for mark in marks}
    elif marks and _ANY_TWO_WAYS.search(text):
        return None
    if "," in marks:
        spelt = text.replace(",", ".").split("\n")
    try:
        numbers = np.array([float(cell or "nan") for cell in spelt], dtype=np.float64)
    except ValueError:
        return None
    if np.isinf(numbers).any() or not any(cells):
        return None
    return ColumnNumbers(cells, unit, numbers, evidence=evidence)


def _read_each(cells: list[str], unit: str | None) -> ColumnNumbers:
    column = ColumnNumbers(cells, unit, np.full(len(cells), np.nan))
    numerals: dict[str, Numeral | None] = {}
    texts: Counter[str] = Counter()
    number_count = 0
    for row, cell in enumerate(cells):
        if isinstance(cell, Settled):
            if cell.number is not None:
                column.put(row, cell.number, cell.endswith("%"))
                number_count += 1
                continue
            if cell.flaw:
                column.flaws[row] = cell.flaw
            texts[cell] += 1
            continue
        if cell not in numerals:
            numerals[cell] = _read_with_evidence(_without_unit(cell, unit), column.evidence)
        if (numeral := numerals[cell]) is None:
            texts[cell] += 1
            continue
        number_count += 1
        point, comma, per_cent = numeral
        if point is not None and comma is not None and point != comma:
            column.two_ways[row] = numeral
        elif (value := comma if point is None else point) is not None:
            column.put(row, value, per_cent)
    strays = {text: count for text, count in texts.items() if not _PLACEHOLDER.fullmatch(text)}
    if not strays:
        column.numeric = bool(number_count or column.flaws) or unit is not None
    elif unit is not None:
        column.numeric = number_count > 0
    else:
        column.numeric = number_count >= sum(strays.values()) and not _lists_positions(cells, strays)
    return column


def _without_unit(cell: str, unit: str | None) -> str:
    return cell.removesuffix(unit).rstrip() if unit and not unit[0].isdigit() else cell


def _read_with_evidence(cell: str, evidence: Evidence) -> Numeral | None:
    numeral = read_numeral(cell)
    if numeral and (numeral.with_point is None or numeral.with_comma is None):
        decimal = "," if numeral.with_point is None else "."
        if decimal in cell[:-1]:
            evidence.add((decimal, "decimal"))
        if _OTHER_MARK[decimal] in cell:
            evidence.add((_OTHER_MARK[decimal], "thousands"))
    return numeral


def _lists_positions(cells: list[str], strays: dict[str, int]) -> bool:
    """Beside `17-24` or `1,2,3`, a cell `2,3` names two positions."""
    return any(map(_POSITIONS.fullmatch, strays)) and any("," in cell for cell in cells)


def _role(
    mark: str, in_column: Evidence, in_file: Evidence, separator: str | None, decimal_comma: bool
) -> tuple[Role | None, bool]:
    """What `mark` is in `1.500` or `1,500`, if that can be told, and whether it is certain."""
    other_is_decimal = (_OTHER_MARK[mark], "decimal")
    if seen := [role for seen_mark, role in in_column if seen_mark == mark]:
        return seen[0] if len(seen) == 1 else None, True
    seen = [role for seen_mark, role in in_file if seen_mark == mark]
    if mark == "." and separator == "," and "thousands" not in seen:
        return "decimal", bool(seen) or other_is_decimal not in in_file
    if len(seen) > 1:
        return None, True
    if seen == ["thousands"]:
        return "thousands", True
    if seen:
        # In a file of both marks, one may come from labels: the class `8.8`, the positions `2,3`.
        usual = mark == "," and separator == ";"
        return "decimal" if usual or other_is_decimal not in in_file else None, True
    if other_is_decimal in in_file:
        if mark == "," and separator == ";" and other_is_decimal not in in_column:
            return "decimal" if decimal_comma else None, False
        return "thousands", mark == "," and separator == "," and not decimal_comma
    if mark == ".":
        return None if separator == ";" else "decimal", True
    # English Excel writes `"1,500"` between commas, whatever the language of the sheet that reads it.
    return "decimal" if decimal_comma else None, separator != ","


def _settle(
    column: ColumnNumbers, row: int, numeral: Numeral, roles: dict[str, tuple[Role | None, bool]]
) -> None:
    cell = column.cells[row]
    mark = "," if "," in _without_unit(cell, column.unit) else "."
    role, certain = roles[mark]
    value = numeral.with_point if (mark == ".") == (role == "decimal") else numeral.with_comma
    if role is not None and value is not None:
        column.put(row, value, numeral.per_cent)
        if certain or column.doubt or not column.numeric:
            return
    digits = _without_unit(cell, column.unit).rstrip("%").rstrip()
    whole, decimal = digits.replace(mark, ""), digits.rstrip("0").rstrip(mark)
    if decimal == digits:
        decimal += "0"
    if role is None:
        column.flaws[row] = f"`{cell}` can be read in two ways: write `{whole}` or `{decimal}`"
    else:
        taken, other = (decimal, whole) if role == "decimal" else (whole, decimal)
        hint = "write this column's numbers without a mark for thousands, or with a fourth decimal"
        column.doubt = row, warning("thousands-mark", hint, cell=cell, taken=taken, other=other)
