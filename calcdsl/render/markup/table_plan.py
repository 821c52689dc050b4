"""Fits a table to the page: smaller type first, then a landscape page, then parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from calcdsl.language import Language
from calcdsl.patterns import regex
from calcdsl.render import document as d
from calcdsl.render.markup.writer import LANDSCAPE_WIDTH
from calcdsl.render.plain import plain
from calcdsl.render.widths import math_width, text_width

CELL_PADDING = 0.9
"""Left and right together, in em, as in markup/report.css."""

_SIZES = (10.0, 9.0, 8.0, 7.5)
_UNBROKEN_SIZES = (10.0, 9.0, 8.5)
_SPLIT_SIZE = 8.0
_LONGEST_UNBROKEN = 12.0
_NARROWEST_PARAGRAPH = 9.0
_BAR_WIDTH = 3.1
_BREAKS = regex(r"[ \n\t]+")


@dataclass(frozen=True, slots=True)
class Need:
    """A column's width in em: the least that is readable, and that with no line broken."""

    least: float
    most: float


@dataclass(frozen=True, slots=True)
class Part:
    widths: dict[int, float]
    """Points, by the index of the column."""
    size: float
    landscape: bool = False


def cell_need(cell: d.Text, language: Language) -> Need:
    total = word = longest = 0.0
    for piece in _measured(cell, language):
        if isinstance(piece, str):
            total += text_width(piece)
            *ended, last = map(text_width, _BREAKS.split(piece))
            for width in ended:
                longest, word = max(longest, word + width), 0.0
            word += last
        else:
            total += piece
            word += piece
    least = min(max(longest, word), _LONGEST_UNBROKEN)
    # A long text in a column one word wide would make a row taller than the page.
    return Need(max(least, min(total / 3, _NARROWEST_PARAGRAPH)), total)


def _measured(text: d.Text, language: Language, verbatim: bool = False) -> Iterator[str | float]:
    """Text that may break at its spaces, and the widths of what may not."""
    for piece in text:
        match piece:
            case str():
                yield piece if verbatim else language.typography(piece)
            case d.Link() | d.FootnoteCall() | d.LineBreak():
                yield plain((piece,), language)
            case d.Styled(inner, "code"):
                yield from _measured(inner, language, verbatim=True)
            case d.Styled(inner) | d.Hyperlink(inner):
                yield from _measured(inner, language)
            case d.Stamp(verdict):
                yield 1.02 * text_width(language.words[verdict]) + 1.2
            case d.Utilisation():
                yield text_width(piece.text) + _BAR_WIDTH
            case _:
                yield math_width(piece)


def plan(needs: Sequence[Need], room: float, *, stretch: int | None, may_turn: bool) -> list[Part]:
    """`stretch` is the column that takes the spare room; without one the table is as wide as it needs."""
    columns = dict(enumerate(needs))
    least = sum(need.least for need in needs)
    most = sum(need.most for need in needs)
    # Rows of data read better in smaller type than broken over two lines.
    for size in _UNBROKEN_SIZES if stretch is None else ():
        if most * size <= room:
            return [Part(_shared(columns, size, room), size)]
    pages = [(room, False), (LANDSCAPE_WIDTH, True)] if may_turn else [(room, False)]
    for width, landscape in pages:
        for size in _SIZES:
            if least * size <= width:
                return [Part(_shared(columns, size, width, stretch), size, landscape)]
    width, landscape = min(pages, key=lambda page: len(_groups(needs, page[0] / _SPLIT_SIZE)))
    return [
        Part(_shared({index: needs[index] for index in group}, _SPLIT_SIZE, width), _SPLIT_SIZE, landscape)
        for group in _groups(needs, width / _SPLIT_SIZE)
    ]


def unsplit(needs: Sequence[Need], columns: int, room: float) -> Part:
    """For the HTML, where a table scrolls: the type and the page on which a browser can print it whole."""
    least = sum(need.least for need in needs) or 1.0
    landscape = least * _SIZES[-1] > room
    size = min(_SIZES[0], (LANDSCAPE_WIDTH if landscape else room) / least)
    return Part(dict.fromkeys(range(columns), room), size, landscape)


def _groups(needs: Sequence[Need], room: float) -> list[list[int]]:
    """Runs of columns of about equal width, each led by the first column, which names the rows."""

    def filled(limit: float) -> list[list[int]]:
        groups, used = [[0]], needs[0].least
        for index in range(1, len(needs)):
            if used + needs[index].least > limit and len(groups[-1]) > 1:
                groups.append([0])
                used = needs[0].least
            groups[-1].append(index)
            used += needs[index].least
        return groups

    fewest = len(filled(room))
    return next(groups for share in range(10, 21) if len(groups := filled(room * (share / 20))) == fewest)


def _shared(needs: dict[int, Need], size: float, room: float, stretch: int | None = None) -> dict[int, float]:
    least = {index: need.least * size for index, need in needs.items()}
    most = {index: need.most * size for index, need in needs.items()}
    spare = room - sum(most.values())
    if spare >= 0:
        air = min(spare / len(needs), 1.4 * size)
        widths = {index: width + air for index, width in most.items()}
        if stretch is not None:
            widths[stretch] += spare - air * len(needs)
        return widths
    spare = room - sum(least.values())
    if spare < 0:
        return {index: width * room / (room - spare) for index, width in least.items()}
    # Columns that want little get all of it, so that only the long texts wrap.
    widths = dict(least)
    by_appetite = sorted(needs, key=lambda index: most[index] - least[index])
    for served, index in enumerate(by_appetite):
        given = min(most[index] - least[index], spare / (len(needs) - served))
        widths[index] += given
        spare -= given
    return widths
