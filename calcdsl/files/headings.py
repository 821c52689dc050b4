"""Finding a table's heading among its first rows, and the names and units in it."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from calcdsl.diagnostics import Problem
from calcdsl.files.column_names import Heading, column_name
from calcdsl.files.column_numbers import PLACEHOLDER
from calcdsl.files.grid import Grid, Settled
from calcdsl.files.numerals import is_numeral

_MOST_TITLE_ROWS = 30
_NO_UNIT = frozenset(("", "-", "–", "—", "−", "1"))
_UNIT_ROW_LABELS = frozenset(("unit", "units", "jednotka", "jednotky"))
_COUNTERPARTS = {"min": "max|maximum|nom|avg|mean|typ", "in": "out", "A": "B", "L": "R|P"}
"""Beside `t (max)`, `t (min)` is not in minutes."""
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
FORMULA_START = re.compile(r"['\s]*[=+\-@＝＋－＠]")
"""A text that starts so is written to CSV after an apostrophe, and read back without it."""
FORMULA_INSIDE = r"""(?=['" ]*[=+\-@])"""
"""The same after a semicolon, a tab or a line break, where Czech Excel may split even a quoted cell."""
_GUARD = re.compile(rf"^'(?={FORMULA_START.pattern})|(?<=[;\t\n])'{FORMULA_INSIDE}")


def trimmed(cells: Sequence[str]) -> list[str]:
    """Without outer spaces, invisible characters and the apostrophe that guards against formulas."""
    result = [cell if isinstance(cell, Settled) else cell.strip() for cell in cells]
    whole = "".join(result)
    if not whole.isascii() and _INVISIBLE.search(whole):
        result = [cell if isinstance(cell, Settled) else _INVISIBLE.sub("", cell).strip() for cell in result]
    if "'" in whole:
        result = [_GUARD.sub("", cell) if "'" in cell else cell for cell in result]
    return result


def read_headings(
    grid: Grid, is_unit: Callable[[str], bool], plain: bool
) -> tuple[range, int, list[Heading]]:
    """The rows of titles and names, the first row of data, and each column's heading."""
    top = [trimmed(row) for row in grid.rows[: _MOST_TITLE_ROWS + 20]]
    head = _heading_row(top, grid.lines, is_unit)
    line = grid.lines[head]
    if all(is_numeral(cell) for cell in top[head] if cell):
        raise Problem(
            "the table starts with numbers and has no heading",
            "add a first row that names each column, such as `d [mm]`",
            grid.place(line),
        )
    first = head
    while not plain and head < first + 2 and _is_over_names(top, grid, head, is_unit):
        head += 1
    units = _unit_row(top, head + 1, is_unit)
    if units is not None and any(units[max(map(len, top[first : head + 1])) :]):
        units = None
    headings = [_split_heading(cell, is_unit) for cell in top[head]]
    for position, cell in enumerate(top[head]):
        unit = units[position] if units and position < len(units) else None
        if _brackets_qualify(cell, headings[position], unit, headings, plain):
            headings[position] = Heading(" ".join(cell.split()), None)
        own = headings[position].unit
        headings[position] = headings[position]._replace(
            unit=own or unit, second_unit=unit if own and unit != own else None
        )
    for above in reversed(range(first, head)):
        headings = _under(_titles(top, grid, above, is_unit), headings, adopt=True)
    if first == head > 0 and sum(map(bool, top[head - 1])) > 1:
        headings = _under(_titles(top, grid, head - 1, is_unit), headings, adopt=False)
    return range(first, head + 1), head + 1 + (units is not None), headings


def _brackets_qualify(
    cell: str, heading: Heading, unit_below: str | None, all_: list[Heading], plain: bool
) -> bool:
    """Whether what looks like a unit in round brackets is a part of the name."""
    if not cell.endswith(")") or heading.unit not in _COUNTERPARTS:
        return False
    stem, words = re.escape(column_name(heading.text, 0)), _COUNTERPARTS[heading.unit]
    counterpart = re.compile(f"{stem}_?(?i:{words})|(?i:{words})_{stem}")
    # Beside `t_max [°C]` it may be a time after all, and beside `I_B` a current.
    others = (h for h in all_ if h.text.endswith(")") or (heading.unit == "min" and not (h.unit or plain)))
    is_one_of_two = any(
        counterpart.fullmatch(column_name(h.text, 0)) and h.unit != heading.unit for h in others
    )
    return unit_below != heading.unit and (
        is_one_of_two or (unit_below is not None and heading.unit == "min")
    )


def _is_over_names(top: list[list[str]], grid: Grid, index: int, is_unit: Callable[[str], bool]) -> bool:
    """Whether this row holds the titles of groups, or words for the symbols in the row below."""
    if index + 2 >= len(top) or grid.row_numbers[index + 1] > grid.row_numbers[index] + 1:
        return False
    titles, names = top[index], top[index + 1]
    if any(map(is_numeral, names)):
        return False
    # `h` and `t` are more often a height and a thickness than hours and tonnes.
    is_name = [
        not PLACEHOLDER.fullmatch(name)
        and bool(_split_heading(name, is_unit).text)
        and (len(name) == 1 or name == "min" or not is_unit(name))
        and any(is_numeral(row[at]) for row in top[index + 2 : index + 12] if at < len(row))
        for at, name in enumerate(names)
    ]
    units = _unit_row(top, index + 2, is_unit)
    pairs = [(title, name) for title, name, named in zip(titles, names, is_name, strict=False) if named]
    are_symbols = sum(len(title) - len(name) for title, name in pairs) > 0 or not all(
        title for title, _ in pairs
    )
    if are_symbols and any(unit and is_unit(unit) for unit in units or ()):
        return True
    return any(
        titles[at]
        and not "".join(titles[at + 1 : at + 2])
        and is_name[at]
        and is_name[at + 1]
        and names[at] != names[at + 1]
        for at in range(min(len(titles), len(names) - 1))
    )


def _titles(top: list[list[str]], grid: Grid, index: int, is_unit: Callable[[str], bool]) -> list[Heading]:
    """The title over each column. Where the row has no merged cells, one reaches to the next."""
    row = grid.row_numbers[index] - 1
    widths = {column: width for (at, column), width in grid.merged.items() if at == row}
    titles, title, end = [], Heading("", None), 0
    for at, cell in enumerate(top[index] + [""] * (len(top[index + 1]) - len(top[index]))):
        if cell:
            title = _split_heading(cell, is_unit)
            end = at + (widths.get(at, 1) if widths else len(top[index + 1]))
        titles.append(
            title if cell else title._replace(text="", group=title.text) if at < end else Heading("", None)
        )
    return titles


def _under(titles: list[Heading], headings: list[Heading], adopt: bool) -> list[Heading]:
    """With `adopt`, a title names a column that has no name, and gives its unit to those without one."""
    result = []
    for title, heading in zip_longest(titles, headings, fillvalue=Heading("", None)):
        if adopt and (heading.text or title.text):
            heading = heading._replace(text=heading.text or title.text, unit=heading.unit or title.unit)
        result.append(heading._replace(group=heading.group or title.text or title.group))
    return result if adopt else result[: len(headings)]


def _heading_row(top: list[list[str]], lines: list[int], is_unit: Callable[[str], bool]) -> int:
    filled = [sum(map(bool, row)) for row in top]
    has_numbers = [any(map(is_numeral, row)) for row in top]
    has_units = [any(_split_heading(cell, is_unit).unit for cell in row) for row in top]
    wide = [index for index, count in enumerate(filled) if count > 1]
    for index in range(1, min(len(top) - 1, _MOST_TITLE_ROWS + 1)):
        if has_numbers[index - 1] and filled[index - 1] == max(filled):
            break
        if has_numbers[index] or filled[index] < filled[index + 1] or _unit_row(top, index, is_unit):
            continue
        widest_above = max(filled[:index])
        if widest_above > 1 and any(has_units[:index]):
            break
        after_gap = lines[index] > lines[index - 1] + 1
        over_data = has_numbers[index + 1] or _unit_row(top, index + 1, is_unit) is not None
        # A row just one cell wider may be data under a heading that leaves one column unnamed.
        much_wider = filled[index] > widest_above + (widest_above > 1)
        set_apart = after_gap and (filled[index] > widest_above or not (wide or any(has_numbers[:index])))
        names_units = (
            has_units[index] and filled[index] >= widest_above and (wide or not any(has_units[:index]))
        )
        if (much_wider and after_gap) or (over_data and (much_wider or set_apart or names_units)):
            return index
    if not wide or (wide[0] > 0 and has_numbers[wide[0]] and is_numeral(next(filter(None, top[wide[0]])))):
        return 0
    return wide[0]


def _split_heading(cell: str, is_unit: Callable[[str], bool]) -> Heading:
    text = " ".join(cell.split())
    if text.endswith("]") and "[" in text:
        name, _, unit = text[:-1].rpartition("[")
        return Heading(name.strip(), _unit(unit))
    if text.endswith(")"):
        depth = 0
        for index in range(len(text) - 1, max(-1, len(text) - 80), -1):
            depth += (text[index] == ")") - (text[index] == "(")
            if depth == 0:
                unit = text[index + 1 : -1].strip()
                if unit in _NO_UNIT - {"", "1"} or (_unit(unit) and is_unit(unit)):
                    return Heading(text[:index].strip(), _unit(unit))
                break
    return Heading(text, None)


def _unit(text: str) -> str | None:
    return None if text.strip() in _NO_UNIT else text.strip()


def _unit_row(top: list[list[str]], index: int, is_unit: Callable[[str], bool]) -> list[str | None] | None:
    """The units in this row, if it holds units and nothing else."""
    if index >= len(top):
        return None
    units: list[str | None] = []
    dashes = [cell for cell in top[index] if cell]
    recognised = len(dashes) > 1 and _NO_UNIT.issuperset(dashes)
    for cell, *below in zip_longest(*top[index : index + 10], fillvalue=""):
        bracketed = _split_heading(cell, is_unit)
        if cell and not bracketed.text:
            units.append(bracketed.unit)
            recognised = True
        elif (cell in _NO_UNIT and cell != "1") or cell.lower().rstrip(":") in _UNIT_ROW_LABELS:
            units.append(None)
        elif (
            is_numeral(cell)
            or len(cell) > 40
            or not any(is_numeral(each.removesuffix(cell).strip()) for each in below)
        ):
            return None
        else:
            # Among known units, an unknown word over numbers is a unit too, and is reported as such.
            units.append(cell)
            recognised = recognised or is_unit(cell)
    return units if recognised else None
