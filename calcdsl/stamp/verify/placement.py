"""Checks that the right text also stands in the right place, by rules that hold for any built-in layout."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from calcdsl.stamp.entries import MARGIN
from calcdsl.stamp.verify.findings import Printed, quoted
from calcdsl.stamp.verify.page_text import Run

_CELL = re.compile(r"(.*)/([0-9]{1,6})")
_SMALLEST_BASE = 8.2
"""Points; smaller text is a subscript or an exponent, and those stand above one another."""
_RISE_OF_A_STOREY = 10.0


def misplaced(printed: list[Printed]) -> list[str]:
    body = [entry for entry in printed if not entry.key.startswith(("@", "footnote:"))]
    bands = [list(band) for _, band in groupby(body, _band)]
    runs = [*_against_the_flow(body), *_out_of_column(bands), *_out_of_order(bands), *_among(bands, printed)]
    return list(
        dict.fromkeys(f"on page {run.page + 1}, {quoted(run.text)} is out of its place" for run in runs)
    )


def _band(entry: Printed) -> object:
    """What takes the page's whole width: a row of a table, or any other entry."""
    cell = _CELL.fullmatch(entry.key)
    return (cell[1], entry.page if cell[1].endswith("/0") else 0) if cell else entry


def _down(run: Run) -> tuple[int, float]:
    return run.page, -run.y


def _is_head(entry: Printed) -> bool:
    return bool((cell := _CELL.fullmatch(entry.key)) and cell[1].endswith("/0"))


def _against_the_flow(body: list[Printed]) -> Iterator[Run]:
    for entry in body:
        if not entry.key.endswith("/picture"):
            runs = (r for r in entry.runs if r.size > _SMALLEST_BASE and any(map(str.isalnum, r.text)))
            for before, run in pairwise(runs):
                right, up = run.x - before.x, run.y - before.y
                goes_back = (right < -0.5 and up > -2) or (right < 1 and up > _RISE_OF_A_STOREY)
                if run.page < before.page or (run.page == before.page and goes_back):
                    yield run


def _out_of_column(bands: list[list[Printed]]) -> Iterator[Run]:
    for band in bands:
        for before, cell in pairwise(band):
            first, second = (int(entry.key.rpartition("/")[2]) for entry in (before, cell))
            is_right_of_it = min(run.x for run in cell.runs) > max(run.x for run in before.runs)
            # In the next part of a table that was split, the row starts again.
            starts_again = second <= first and _down(cell.runs[0]) > _down(before.runs[0])
            if not (is_right_of_it if second > first else starts_again):
                yield cell.runs[0]


def _out_of_order(bands: list[list[Printed]]) -> Iterator[Run]:
    """The sheet's order. The appendices may come in any, and a table that was split starts again."""
    reached: dict[str, int] = {}
    for first, *_ in sorted(bands, key=lambda band: _down(band[0].runs[0])):
        if first.key.endswith("/continued"):
            reached.clear()
        elif first.due and not _is_head(first) and not first.key.endswith(("/notes", "/caption")):
            if first.due.position < reached.get(first.due.appendix, 0) and "/prose-" not in first.key:
                yield first.runs[0]
            reached[first.due.appendix] = first.due.position


def _among(bands: list[list[Printed]], printed: list[Printed]) -> Iterator[Run]:
    """Nothing stands level with an equation or a row but its own text, and no frame in between."""
    own = [(run, band) for band in bands if not _is_head(band[0]) for entry in band for run in entry.runs]
    own.sort(key=lambda item: _down(item[0]))
    left: set[int] = set()
    for (_, before), (run, band) in pairwise(own):
        if band is not before:
            left.add(id(before))
            # Prose may go on after a table of its own.
            if id(band) in left and "/prose-" not in band[0].key and not band[0].key.endswith("/picture"):
                yield run
    heights: dict[int, list[float]] = {}
    for run, _ in own:
        heights.setdefault(run.page, []).append(run.y)
    for entry in printed:
        for run in entry.runs if entry.key.startswith("@") and own else ():
            if entry.key == MARGIN:
                is_inside = run.page in heights and heights[run.page][-1] <= run.y <= heights[run.page][0]
            else:
                is_inside = _down(own[0][0]) <= _down(run) <= _down(own[-1][0])
            if is_inside and (run.text.strip() not in "–•·" or entry.key == MARGIN):
                yield run
