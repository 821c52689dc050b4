"""What a reader of a table sees in a column, and its numbers do not hold."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from calcdsl.eval.ir.heading_units import FACTOR
from calcdsl.files.table_data import ColumnData, Doubt, TableData
from calcdsl.files.total_rows import unnamed_totals
from calcdsl.patterns import regex
from calcdsl.units.registry import is_unit
from calcdsl.warning_codes import warning

_FACTOR = regex(
    rf"(?P<times>(?<![\w.])(?<!\d )x ?|(?<!\d)(?<!\d )[×·⋅*] ?)?(?<![\d.,]){FACTOR}(?!\d)(?P<rest>[^)\]]*)"
)
_PER_CENT = regex(r"(?<!\d)(?<!\d )%")
_SYMBOL_OF = {
    "t": "thickness|tloušťka|time|čas|temperature|teplota|pitch|rozteč",
    "h": "height|výška|depth|hloubka|thickness|tloušťka",
    "H": "height|výška",
    "s": "thickness|tloušťka|spacing|stroke|zdvih",
    "d": "diameter|průměr|depth",
    "L": "length|délka|span|rozpětí",
    "l": "length|délka|span|rozpětí",
    "W": "width|šířka|modulus|modul|weight",
    "A": "area|plocha",
    "V": "volume|objem",
    "m": "(?<!of )mass|hmotnost",
}


def column_doubts(column: ColumnData, table: TableData) -> Iterator[Doubt]:
    name, unit = column.name, column.unit or ""
    if factor := _stray_factor(column, table):
        hint = "put it first in the brackets of the unit, as in `I [10^6 mm^4]`"
        yield Doubt(None, lambda _: warning("stray-factor", hint, factor=factor, column=name))
    if unit == "mPa":
        yield Doubt(None, lambda _: warning("millipascal", "write `MPa` for megapascals, or use `Pa`"))
    # The noun comes last in English, and first in Czech.
    if unit in _SYMBOL_OF and re.search(
        rf"(?i)\b({_SYMBOL_OF[unit]})$|^(?=\w*[^ -~]|plocha)({_SYMBOL_OF[unit]})\b", column.heading
    ):
        advice = f"end the heading with the real unit, as in `{unit} [mm]`"
        yield Doubt(None, lambda _: warning("symbol-as-unit", advice, symbol=unit, column=name))
    if not unit and _PER_CENT.search(column.heading) and (over := abs(column.numbers) > 1).any():
        number = abs(column.numbers[over]).max()
        slots: dict[str, Any] = {"name": name, "number": f"{number:g}", "per_cent": f"{100 * number:g}"}
        if "%" not in "".join(column.cells):
            yield Doubt(None, lambda _: warning("plain-for-per-cent", f"write `{name} [%]`", **slots))
    if _starts_with_column_numbers(table):
        yield Doubt([0], lambda _: warning("column-numbers", "delete the row"))
    if totals := unnamed_totals(column, table.columns):
        without = "delete it or filter it out, or a sum of the column counts its rows twice"
        yield Doubt(list(totals), lambda row: warning("total-row", without, label=totals[row]))


def _stray_factor(column: ColumnData, table: TableData) -> str:
    """In the heading or right below it. `10^6 cycles` and `1000 °C` only say where the values hold."""
    rows = range(min(2, len(column.cells)))
    below = [column.cells[r] for r in rows if np.isnan(column.numbers[r]) or not table.columns[0].cells[r]]
    # A strength is given at a number of cycles or hours.
    is_strength = (column.unit or "").endswith(("Pa", "si", "mm^2", "mm²", "mm2")) and re.match(
        r"(?i)[σsrτf]|.*(strength|limit|mez)", column.heading
    )
    for at, text in enumerate([column.heading, *below]):
        if not (match := _FACTOR.search(text[:200])):
            continue
        before, rest = text[: match.start()].strip(), match["rest"].strip()
        if at:
            found = before in ("", "(", "[") and (match["times"] or not match["zeros"])
        elif rest:
            found = match["times"] or (before.endswith("(") and not column.unit)
        else:
            found = match["times"] or (before and not match["zeros"] and not is_strength)
        if found and (not rest or is_unit(rest) or (match["times"] and rest[0] in "[(")):
            return text[match.start() : match.start("rest")]
    return ""


def _starts_with_column_numbers(table: TableData) -> bool:
    """`1, 2, 3` is data where the rows below it are alike."""
    columns = table.columns
    if len(columns) < 3 or len(table.lines) < 2 or any(c.numbers[0] != n for n, c in enumerate(columns, 1)):
        return False
    second = columns[0].numbers[1]
    return bool(any(not c.numeric for c in columns) or not second > 1 or (len(columns) > 4 and second != 2))
