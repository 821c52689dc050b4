"""Compares a report with the one that this release draws from the same sources.

Fonts count by the outlines of their glyphs, so the subsetter does not matter. Another Pango may break lines
and pages elsewhere; the words and the pictures must be the same even then.
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from calcdsl.stamp.verify.areas import around, overlap
from calcdsl.stamp.verify.glyphs import UNREAD
from calcdsl.stamp.verify.page_content import Painted, Run, Shape
from calcdsl.stamp.verify.passages import Entry, quoted

_SLACK = 0.3
"""Points."""
_BY_PAGE = re.compile(r"@margin|@contents|@style|@logo|.*/picture")
_UNSTEADY = re.compile(rf"[\s{UNREAD}]|(?<=[^\W\d])-")
"""What depends on where lines break, and on the system's fonts."""


def differences(report: list[Entry], redrawn: list[Entry], same_digits: bool) -> tuple[list[str], bool]:
    """The faults, and whether all text stands where this machine puts it, so that all could be compared."""
    theirs, ours = (_words(entries, same_digits) for entries in (report, redrawn))
    faults = [
        f"page {page} prints {quoted(text)}, which this release does not print there"
        for words, (page, text) in theirs.items()
        if words not in ours
    ]
    faults += [f"the pages lack {quoted(text)}" for words, (_, text) in ours.items() if words not in theirs]
    is_in_place = all(a and b and _stands_as(a, b) for a, b in zip_longest(*map(_placed, (report, redrawn))))
    if is_in_place:
        pages = _unlike(_content(report), _content(redrawn))
        return faults or [f"page {page} is not drawn as this release draws it" for page in pages], True
    for shown, due in zip_longest(_pictures(report), _pictures(redrawn), fillvalue=list[Painted]()):
        if any(map(_is_foreign, [*shown, *due])) and _letters(shown) == _letters(due):
            shown, due = ([item for item in side if not isinstance(item, Run)] for side in (shown, due))
        pages = _unlike(shown, due, shifted=True)
        faults += [f"a picture on page {page} is not drawn as this release draws it" for page in pages]
    return faults, False


def _content(entries: list[Entry]) -> list[Painted]:
    return sorted((item for entry in entries for item in entry.painted), key=lambda item: item.order)


def _placed(entries: list[Entry]) -> list[Run]:
    """The text whose place depends on Pango or on the system's fonts."""
    items = ((item, entry.is_picture) for entry in entries for item in entry.painted)
    return [run for run, is_drawn in items if isinstance(run, Run) and (not is_drawn or _is_foreign(run))]


def _is_foreign(item: Painted) -> bool:
    return isinstance(item, Run) and any(
        not glyph.bundled or glyph.text == UNREAD for glyph, _ in item.glyphs
    )


def _letters(items: list[Painted]) -> str:
    return _UNSTEADY.sub("", "".join(item.text for item in items if isinstance(item, Run)))


def _words(entries: list[Entry], with_digits: bool) -> dict[tuple[str, str], tuple[int, str]]:
    found = {}
    for key, painted in entries:
        if (runs := [run for run in painted if isinstance(run, Run)]) and not _BY_PAGE.fullmatch(key):
            text = " ".join(run.text for run in runs)
            words = _letters(painted) if with_digits else "".join(filter(str.isalpha, text))
            found[key, words] = runs[0].page + 1, text
    return found


def _stands_as(a: Run, b: Run) -> bool:
    return a.page == b.page and _alike(a.box, b.box) and (not _is_foreign(a) or _glyphs(a) == _glyphs(b))


def _glyphs(run: Run) -> list[object]:
    return [glyph.bundled or glyph.ink for glyph, _ in run.glyphs]


def _alike(a: Any, b: Any) -> bool:
    return np.shape(a) == np.shape(b) and bool(np.abs(np.subtract(a, b)).max(initial=0) <= _SLACK)


def _pictures(entries: list[Entry]) -> Iterator[list[Painted]]:
    """Each with whatever else is painted in its place."""
    content = _content(entries)
    for entry in entries:
        if entry.is_picture and (shapes := [item for item in entry.painted if isinstance(item, Shape)]):
            box, first = around([shape.box for shape in shapes]), entry.painted[0]
            later = (p for p in content if p.page == first.page and p.order >= first.order)
            yield [p for p in later if p.piece == first.piece or overlap(p.box, box)]


def _unlike(theirs: list[Painted], ours: list[Painted], shifted: bool = False) -> list[int]:
    """The first page on which they differ, if there is one."""
    origins = [np.array(side[0].box[:2] if shifted and side else (0, 0)) for side in (theirs, ours)]
    for a, b in zip_longest(theirs, ours):
        if not (a and b):
            return [(a or b).page + 1]
        (look, points), (due_look, due_points) = map(_drawing, (a, b), origins)
        if look != due_look or not _alike(points, due_points) or (a.page != b.page and not shifted):
            return [a.page + 1]
    return []


def _drawing(item: Painted, origin: Any) -> tuple[object, Any]:
    look: list[object] = [item.ink.colour, round(item.ink.alpha, 3)]
    boxes = [edge for clip in item.ink.clips for edge in clip.edges]
    if isinstance(item, Shape):
        look += [item.line_style, item.area.even_odd, item.area.pen is None]
        boxes += [item.box, *item.area.edges]
    elif isinstance(item, Run):
        look += _glyphs(item)
        boxes += [box for _, box in item.glyphs]
    return look, np.reshape(boxes, (-1, 2)) - origin
