"""The numbers of a table's columns, and what the table says of its decimal mark."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calcdsl.diagnostics import Problem
from calcdsl.files.grid import Settled
from calcdsl.files.looks import Look
from calcdsl.files.numerals import Numeral, read_fraction, read_numeral, without_mark, written_out
from calcdsl.files.table_data import Doubt
from calcdsl.warning_codes import warning

_OTHER_MARK = {".": ",", ",": "."}
PLACEHOLDER = re.compile(r"[-–—?]?|(?i:n/a|nan?|null)|#[^\W\d][\w/:]*[!?]?")
_PLAIN = "0123456789+-eE.,"
_TWO_WAYS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_ANY_TWO_WAYS = re.compile("^" + _TWO_WAYS, re.MULTILINE)
_ANY_PLAIN_DECIMAL = re.compile(rf"^(?!{_TWO_WAYS})[^.,\n]*[.,]\d", re.MULTILINE)
_POSITIONS = re.compile(r"\d+(?:(?:, ?| ?[-–] ?)\d+)*")
_BARE_POWER = re.compile("10[¹²³⁴-⁹]")
_INCHES = ("in", "inch", "IN", '"', "″")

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
    weak: dict[int, Role] = field(default_factory=dict)
    """The rows that were read on weak evidence, and what their mark was taken for."""
    marked: list[int] = field(default_factory=list)
    """The rows whose number has the mark of a footnote."""
    looks: dict[Look, list[int]] = field(default_factory=dict)
    is_plain: bool = True
    """Whether no power, fraction or mark was read."""

    @property
    def doubts(self) -> list[Doubt]:
        doubts = [Doubt(list(self.weak), self._weakly_read), Doubt(self.marked, self._footnote)]
        return [doubt for doubt in doubts if doubt.rows and self.numeric]

    def digits(self, row: int) -> str:
        cell = _without_unit(self.cells[row], self.unit)
        return (without_mark(cell) or cell).rstrip("%").rstrip()

    def _weakly_read(self, row: int) -> Problem:
        whole, decimal = _both_spellings(self.digits(row))
        taken, other = (decimal, whole) if self.weak[row] == "decimal" else (whole, decimal)
        hint = "write this column's numbers without a mark for thousands, or with a fourth decimal"
        return warning("thousands-mark", hint, cell=self.cells[row], taken=taken, other=other)

    def _footnote(self, row: int) -> Problem:
        hint = "see whether the footnote limits this value, and move the mark to a column of its own"
        return warning("footnote-mark", hint, cell=self.cells[row], taken=self.digits(row))

    def put(self, row: int, value: float, per_cent: bool) -> None:
        if not per_cent or self.unit == "%":
            self.numbers[row] = value
        elif self.unit is None:
            self.numbers[row] = float(Decimal(repr(value)).scaleb(-2))
        else:
            self.flaws[row] = f"`{self.cells[row]}` is in per cent, but the column is in `{self.unit}`"


def read_numbers(
    columns: Sequence[tuple[list[str], str | None]], separator: str | None, decimal_comma: bool, plain: bool
) -> list[ColumnNumbers]:
    """`columns` holds the cells and the unit of each."""
    read = [
        (separator is not None and _read_plain(cells, unit)) or _read_each(cells, unit, not at, plain)
        for at, (cells, unit) in enumerate(columns)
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


def _read_each(cells: list[str], unit: str | None, are_keys: bool, plain: bool) -> ColumnNumbers:
    column = ColumnNumbers(cells, unit, np.full(len(cells), np.nan))
    numerals: dict[str, Numeral | None] = {}
    texts: Counter[str] = Counter()
    marked: set[str] = set()
    keys = set(cells if are_keys else ())
    number_count = 0
    for row, cell in enumerate(cells):
        if isinstance(cell, Settled):
            if cell.number is not None:
                column.put(row, cell.number, cell.endswith("%"))
                number_count += 1
                if cell.look:
                    column.looks.setdefault(cell.look, []).append(row)
                continue
            if cell.flaw:
                column.flaws[row] = cell.flaw
            texts[cell] += 1
            continue
        if cell not in numerals:
            text = cell if plain and cell.endswith(('"', "″")) else _without_unit(cell, unit)
            column.is_plain &= text == cell or not cell.endswith(('"', "″"))
            numerals[cell] = _read_with_evidence(text, column.evidence)
            if numerals[cell] is None and not plain and text[:1] in "0123456789+-−":
                if power := written_out(text):
                    numerals[cell] = read_numeral(power)
                elif (unmarked := without_mark(text)) and unmarked not in keys:  # `10*` beside `10` is a name
                    numerals[cell] = read_numeral(unmarked)
                    marked.add(cell)
                column.is_plain &= numerals[cell] is None
        if (numeral := numerals[cell]) is None:
            texts[cell] += 1
            continue
        number_count += 1
        if cell in marked:
            column.marked.append(row)
            # A column of labels such as `1*` stays one of texts.
            if cell[-1] in "*†‡)":
                number_count -= 1
                texts[cell] += 1
        point, comma, per_cent = numeral
        if point is not None and comma is not None and point != comma:
            column.two_ways[row] = numeral
        elif (value := comma if point is None else point) is not None:
            column.put(row, value, per_cent)
    strays = {text: count for text, count in texts.items() if not PLACEHOLDER.fullmatch(text)}
    if not strays:
        column.numeric = bool(number_count or column.flaws) or unit is not None
    elif unit is not None:
        column.numeric = number_count > 0
    else:
        column.numeric = number_count >= sum(strays.values()) and not _lists_positions(cells, strays)
    if plain:
        return column
    if column.numeric or unit:
        _read_fractions(column, strays)
        column.numeric |= bool(column.marked)
    else:
        column.numbers[column.marked] = np.nan
    _refuse_ten_with_a_mark(column, [cell for cell in numerals if "10" in cell and written_out(cell)])
    return column


def _read_fractions(column: ColumnNumbers, strays: Iterable[str]) -> None:
    """They never make a column one of numbers: without a unit, `1/2` and `3/4` are names of sizes."""
    texts = {cell: _without_unit(cell, column.unit) for cell in strays if len(cell) < 30}
    bare = column.unit in _INCHES or any(read_fraction(text, False) for text in texts.values())
    values = {cell: value for cell, text in texts.items() if (value := read_fraction(text, bare))}
    for row, cell in enumerate(column.cells if values else ()):
        if cell in values:
            column.numbers[row], column.numeric, column.is_plain = values[cell], True, False


def _refuse_ten_with_a_mark(column: ColumnNumbers, powers: list[str]) -> None:
    """`10²` is a power beside `10⁶`, but beside `12²` or alone it may be a ten with a footnote."""
    bare = set(filter(_BARE_POWER.fullmatch, powers))
    marks = {column.cells[row][-1] for row in column.marked}
    among_powers = bool(set(powers) - {"10¹", "10²", "10³"})
    unsure = {cell for cell in bare if cell[-1] in marks or not among_powers}
    for row, cell in enumerate(column.cells if unsure else ()):
        if cell in unsure:
            column.numbers[row] = np.nan
            column.flaws[row] = (
                f"`{cell}` may be a power or have a footnote: write `{written_out(cell)}` or `10`"
            )


def _without_unit(cell: str, unit: str | None) -> str:
    if unit in _INCHES:
        cell = cell.rstrip('"″')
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
        return None if separator == ";" else "decimal", False
    # English Excel writes `"1,500"` between commas, whatever the language of the sheet that reads it.
    return "decimal" if decimal_comma else None, separator != ","


def _settle(
    column: ColumnNumbers, row: int, numeral: Numeral, roles: dict[str, tuple[Role | None, bool]]
) -> None:
    digits = column.digits(row)
    mark = "," if "," in digits else "."
    role, certain = roles[mark]
    value = numeral.with_point if (mark == ".") == (role == "decimal") else numeral.with_comma
    if role is None or value is None:
        whole, decimal = _both_spellings(digits)
        column.flaws[row] = f"`{column.cells[row]}` can be read in two ways: write `{whole}` or `{decimal}`"
        return
    column.put(row, value, numeral.per_cent)
    if not certain:
        column.weak[row] = role


def _both_spellings(digits: str) -> tuple[str, str]:
    mark = "," if "," in digits else "."
    decimal = digits.rstrip("0").rstrip(mark)
    return digits.replace(mark, ""), decimal + "0" * (decimal == digits)
