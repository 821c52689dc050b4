"""Rows that sum up other rows, which a sum or a mean of the column would count again."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from calcdsl.files.table_data import ColumnData
from calcdsl.patterns import regex

_PLAINLY_TOTAL = regex(r"totals?|grand total|sum|celkem|součet|suma|σ")
_TOTAL = "total|sum|celk|součet|soucet|súčet|spolu|úhrn|dohromady|gesamt|razem|σ|∑"
_STATISTICS: dict[str, Callable[..., Any]] = {
    "mean|average|avg|průměr|prumer|mittel|durchschnitt|ø": np.mean,
    "medi": np.median,
    "max": np.max,
    "min": np.min,
}
_STEMS = "|".join([_TOTAL, *_STATISTICS])
_ONLY_TOTAL = regex(
    r"(sub|grand)?[ -]?totals?|suma?|(zwischen|gesamt|end)?summe|(ins)?gesamt"
    r"|celkem|(mezi|celkový )?sou[čc]et|∑"
)
_TOTAL_WORD = regex(r"\b((sub)?totals?|suma?|summe|gesamt|celkem|celkov[áéý]|(mezi)?sou[čc]et)\b")
_ADJUSTED = regex(r"\b(in[ck]l|with\b|round|approx|re[sz]erv|factored|design|vč|zaokr|návrh)|\d ?%")
_MOST_TRIED = 50
_MOST_ROWS_SUMMED = 1000
_ROUNDING = 0.005


def is_total_label(label: str) -> bool:
    return bool(re.search(_STEMS, label.casefold()))


def total_rows(columns: Sequence[ColumnData]) -> Iterator[tuple[int, str]]:
    """Each with its label. `Total length` and `max` also name ordinary rows, so the numbers must agree."""
    count, labels = len(columns[0].cells), _labels(columns)
    plain = np.ones(count, dtype=bool)
    plain[list(labels)] = False
    numbers = [column.numbers for column in columns if column.numeric]
    others = [values[plain] for values in numbers] if labels else []
    edges = [-1, *sorted(labels), count]
    for before, row, after in zip(edges, edges[1:], edges[2:], strict=False):
        label, own = labels[row], np.array([values[row] for values in numbers])
        word = label.casefold().rstrip(":. ")
        above = [values[before + 1 : row] for values in numbers]
        below = [values[row + 1 : after] for values in numbers]
        if not label:
            found = any(all(_agree(own, rows, np.sum) or [False]) for rows in (above, others))
        elif re.search(_TOTAL, word):
            slack = (0.35 if _ADJUSTED.search(word) else 0.02) if _TOTAL_WORD.search(word) else _ROUNDING
            found = (
                (row == count - 1 and bool(_PLAINLY_TOTAL.fullmatch(word)))
                or any(any(_agree(own, rows, np.sum, slack)) for rows in (above, below, others))
                # A total that was typed in may be out of date.
                or bool((_ONLY_TOTAL.fullmatch(word) or label == "Σ") and _is_largest(own, above))
            )
        else:
            reduce = next(function for stems, function in _STATISTICS.items() if re.search(stems, word))
            found = any(all(_agree(own, rows, reduce) or [False]) for rows in (above, others))
        if found:
            yield row, label or next(filter(None, (column.cells[row] for column in columns)), "")


def unnamed_totals(column: ColumnData, columns: Sequence[ColumnData]) -> dict[int, str]:
    """Sums that are named after their group. 10, 20, 30 is ordinary data, so one sum alone proves little."""
    values, labels = column.numbers, next((each.cells for each in columns if not each.numeric), [])
    if not 2 < len(labels) <= _MOST_ROWS_SUMMED:
        return {}
    numbers = [each.numbers for each in columns[1:] if each.numeric]
    stems = [label.rstrip("0123456789. ") for label in labels]
    found, start, is_sure = {}, 0, False
    for row, (value, label) in enumerate(zip(values, labels, strict=True)):
        if np.isnan(value) or _TOTAL_WORD.search(label.casefold()):
            start = row + 1
        elif (
            len(stems[row]) > 2
            and np.count_nonzero(block := values[start:row]) > 1
            and abs(block.sum() - value) <= 1e-9 * abs(value)
            and stems[row] not in stems[start:row]
            and all(_agree([each[row] for each in numbers], [each[start:row] for each in numbers], np.sum))
        ):
            is_odd = len(block) > 2 and len(f"{value:g}".replace(".", "").strip("-0")) > 1
            is_sure |= is_odd or len(label) > 2 * max(map(len, labels[start:row]))
            found[row], start = label, row + 1
    is_likely = len(found) > 1 or (is_sure and start == len(labels))
    return found if is_likely and found.keys().isdisjoint(dict(total_rows(columns))) else {}


def _labels(columns: Sequence[ColumnData]) -> dict[int, str]:
    """The rows worth trying: those whose first text has one of the words, and lone ones with no label."""
    found: dict[int, str] = {}
    labelled = np.zeros(len(columns[0].cells), dtype=bool)
    for column in columns:
        rows = np.flatnonzero(np.isnan(column.numbers) & ~labelled).tolist()
        cells = column.cells if len(rows) == len(labelled) else [column.cells[row] for row in rows]
        labelled[rows] = list(map(bool, cells)) if "" in cells else True
        whole = "\n".join(cells).casefold()
        if stems := [stem for stem in _STEMS.split("|") if stem in whole]:
            has_stem = re.compile("|".join(stems)).search
            for step in (1, -1):
                named = (
                    (row, cell)
                    for row, cell in zip(rows[::step], cells[::step], strict=True)
                    if has_stem(cell.casefold())
                )
                found |= dict(islice(named, _MOST_TRIED))
    nameless = np.flatnonzero(~labelled & np.isnan(columns[0].numbers))
    # Under a merged label, most rows have none.
    if len(nameless) * 3 <= len(labelled) and not (np.diff(nameless) == 1).any():
        found |= dict.fromkeys(nameless.tolist(), "")
    tried = sorted(found)
    return {row: found[row] for row in tried[:_MOST_TRIED] + tried[-_MOST_TRIED:]}


def _agree(
    own: Any, columns: Sequence[Any], reduce: Callable[..., Any], slack: float = _ROUNDING
) -> list[bool]:
    """For each column that can tell, whether the row's number is what the others give."""
    results = []
    for value, values in zip(own, columns, strict=True):
        known = values[~np.isnan(values)]
        if value == value and np.count_nonzero(known) > 1 and (reduce is np.sum or np.ptp(known)):
            with np.errstate(all="ignore"):
                results.append(bool(abs(reduce(known) - value) <= slack * abs(value)))
    return results


def _is_largest(own: Any, columns: Sequence[Any]) -> bool:
    pairs = [(value, values) for value, values in zip(own, columns, strict=True) if value == value]
    return bool(pairs) and all(
        len(values) and not (abs(values) > abs(value)).any() for value, values in pairs
    )
