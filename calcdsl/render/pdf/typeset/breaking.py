"""Break an equation into lines. Lengths are in em.

A relation at a break ends one line and is repeated on the next. Any other sign only starts the next line:
a repeated minus would read as a double negation.
"""

import re
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import breakable_items, operator_spaces
from calcdsl.render.mathtree import Math
from calcdsl.render.pdf.typeset.boxes import Box, fence, padded, side_by_side
from calcdsl.render.pdf.typeset.layout import Layout, Style, braced

MAX_HEIGHT = 32.0
"""The tallest line; at the report's size it fits a landscape page."""

_COMPARISONS = frozenset("=≈≠<>≤≥")
_INDENT = 1.5
_MARGINS = 4.8
"""What an indent and the signs at both ends take from a line."""
_OPEN_BRACKET_REACH = 1.6
"""A bracket whose partner is on another line grows no higher above the baseline."""
_CONTINUED = m.Letters("↩")

# Where a line may break, best first. Each open bracket adds _BRACKET.
_LOGIC, _RELATION, _SUM, _PRODUCT, _SPACE, _BRACKET = range(6)
_LAST_RESORT = 10**6
_ROLE_RANKS = {"relation": _RELATION, "sum": _SUM, "product": _PRODUCT}


@dataclass(slots=True)
class _Piece:
    box: Box
    rank: int | None = None
    """How good a break before this piece is; None forbids it."""
    lead: float = 0.0
    """Space before the sign, which a line's start drops."""
    repeats: bool = False


def break_lines(math: Math, style: Style, width: float, stacked: bool = True) -> list[Box]:
    """The lines of `math`. One is wider than `width` only if it cannot be broken.

    Lines that are not `stacked` flow in a paragraph, so they get no indent and no repeated sign.
    """
    return _Breaker(Layout(), width, stacked).lines(math, style)


class _Breaker:
    def __init__(self, layout: Layout, width: float, stacked: bool) -> None:
        self._layout = layout
        self._width = width
        self._stacked = stacked
        self._room = max(width - _MARGINS, width * 0.7) if stacked else width

    def lines(self, math: Math, style: Style) -> list[Box]:
        whole = self._layout.box(math, style)
        if whole.width <= self._width and whole.height + whole.depth <= MAX_HEIGHT:
            return [whole]
        pieces = self._pieces(math, style, 0)
        return _Filler(pieces, self._width, self._stacked).lines() if pieces else [whole]

    def _fits(self, math: Math, style: Style) -> bool:
        box = self._layout.box(math, style)
        return box.width <= self._room and box.height + box.depth <= MAX_HEIGHT

    def _pieces(self, math: Math, style: Style, depth: int) -> list[_Piece]:
        pieces: list[_Piece] = []
        previous: Math | None = None
        for item in breakable_items(math, lambda part: self._fits(part, style)):
            opened = [] if self._fits(item, style) else self._opened(item, style, depth + _BRACKET)
            opened = opened or [_Piece(self._layout.box(item, style))]
            first = opened[0]
            if isinstance(item, m.Operator) and item.role in _ROLE_RANKS:
                compares = item.text in _COMPARISONS
                is_logic = item.role == "relation" and not compares
                first.rank = depth + (_LOGIC if is_logic else _ROLE_RANKS[item.role])
                first.lead = operator_spaces(item, style.compact)[0] * style.scale
                first.repeats = compares and self._stacked
            elif isinstance(previous, m.Operator):
                first.rank = depth + _PRODUCT if previous.role == "separator" else None
            elif isinstance(previous, m.Space):
                first.rank = depth + _SPACE
            elif previous is not None and not isinstance(item, m.Operator):
                first.rank = _LAST_RESORT
            pieces += opened
            previous = item
        return pieces

    def _opened(self, item: Math, style: Style, depth: int) -> list[_Piece]:
        """An item too large for a line in pieces, or nothing if it cannot be taken apart."""
        match item:
            case m.Fenced(body, opening, closing):
                inner = self._pieces(body, style, depth)
                height = min(max((piece.box.height for piece in inner), default=0.0), _OPEN_BRACKET_REACH)
                below = min(max((piece.box.depth for piece in inner), default=0.0), _OPEN_BRACKET_REACH - 0.5)
                left, right = (fence(end, height, below, style.scale) for end in (opening, closing))
                if inner and inner[0].rank is None:
                    inner[0].rank = _LAST_RESORT
                return [_Piece(left), *inner, _Piece(right, _LAST_RESORT)]
            case m.Scripts(base, sub, sup):
                if sub is not None and not self._fits(m.Scripts(m.Letters("x"), sub), style):
                    pieces = self._opened_or_whole(base, style, depth)
                    for piece in self._pieces(sub, style.of_script(True), depth):
                        pieces.append(replace(piece, box=padded(piece.box, rise=-0.21 * style.scale)))
                    sub = None
                else:
                    pieces = self._opened_or_whole(base, style, depth)
                pieces[-1].box = self._layout.scripts(pieces[-1].box, m.Scripts(base, sub, sup), style)
                return pieces
            case m.Letters(text, italic):
                return self._words(text, italic, style, depth)
            case m.Piecewise():
                return self._cases(item, style, depth)
        return []

    def _opened_or_whole(self, item: Math, style: Style, depth: int) -> list[_Piece]:
        # Brackets are opened even if they alone would fit, since with their scripts they do not.
        whole = self._fits(item, style) and not isinstance(item, m.Fenced)
        return ([] if whole else self._opened(item, style, depth)) or [_Piece(self._layout.box(item, style))]

    def _words(self, text: str, italic: bool, style: Style, depth: int) -> list[_Piece]:
        """A long text breaks between words; a word longer than a line is cut, and an arrow says so."""
        pieces = []
        for word in re.findall(r"\S+\s*|\s+", text):
            width = self._layout.box(m.Letters(word, italic), style).width
            size = len(word) if width <= self._room else max(1, int(len(word) * (self._room - 1.5) / width))
            for start in range(0, len(word), size):
                cut = (_CONTINUED,) * (start + size < len(word))
                box = self._layout.box(m.Row((m.Letters(word[start : start + size], italic), *cut)), style)
                pieces.append(_Piece(box, depth + _SPACE))
        if pieces:
            pieces[0].rank = None
        return pieces

    def _cases(self, cases: m.Piecewise, style: Style, depth: int) -> list[_Piece]:
        """Each condition goes below its value if need be. Dots join braces too tall for one page."""
        inner = _Breaker(self._layout, max(self._room - 1.5, 4.0), True)
        indented = _Breaker(self._layout, max(self._room - 1.5 - 2 * _INDENT, 4.0), True)
        dots = self._layout.box(m.Letters("⋮"), style)
        groups: list[list[Box]] = [[]]
        used = 0.0
        for value, condition in cases.rows:
            together = m.Row((value, m.Space(1.0), condition))
            if self._layout.box(together, style).width <= self._room - 1.5:
                lines = [self._layout.box(together, style)]
            else:
                lines = inner.lines(value, style)
                lines += [padded(line, 2 * _INDENT) for line in indented.lines(condition, style)]
            for line in lines:
                size = max(line.height, 0.72) + max(line.depth, 0.25) + 0.3
                if groups[-1] and used + size > MAX_HEIGHT - 3:
                    groups[-1].append(dots)
                    groups.append([dots])
                    used = 0.0
                groups[-1].append(line)
                used += size
        pieces = [_Piece(braced(group, style.scale), depth) for group in groups]
        for piece in pieces[:-1]:  # as wide as a line, so that two braces never stand side by side
            piece.box = padded(piece.box, after=max(0.0, self._room - piece.box.width))
        pieces[0].rank = None
        return pieces


class _Filler:
    """Fills lines with whole parts, and breaks within a part only if a line of its own is too short."""

    def __init__(self, pieces: list[_Piece], width: float, stacked: bool) -> None:
        self._pieces = pieces
        self._width = width
        self._stacked = stacked
        self._edges = [0.0, *accumulate(piece.box.width for piece in pieces)]
        self._starts = [0]
        self._indent = _INDENT
        first = next((index for index, piece in enumerate(pieces) if piece.repeats), None)
        if first is not None:  # later equals signs go under the first, if that leaves room
            aligned = self._edges[first] + pieces[first].lead
            widest = max(piece.box.width for piece in pieces)
            if aligned <= min(width / 4, width - widest - _MARGINS + _INDENT):
                self._indent = aligned

    def lines(self) -> list[Box]:
        self._fill(0, len(self._pieces))
        lines = []
        for start, end in pairwise([*self._starts, len(self._pieces)]):
            boxes = [Box(self._margin(start)), *(piece.box for piece in self._pieces[start:end])]
            if repeated := self._repeated(end):
                boxes += [repeated.box, Box(-repeated.lead)]
            lines.append(side_by_side(boxes))
        return lines

    def _margin(self, start: int) -> float:
        piece = self._pieces[start]
        if start == 0 or not self._stacked:
            return 0.0
        is_part = piece.rank is not None and piece.rank <= _RELATION
        return self._indent + (0.0 if is_part else _INDENT) - piece.lead

    def _repeated(self, end: int) -> _Piece | None:
        return self._pieces[end] if end < len(self._pieces) and self._pieces[end].repeats else None

    def _length(self, start: int, end: int) -> float:
        repeated = self._repeated(end)
        tail = repeated.box.width - repeated.lead if repeated else 0.0
        return self._margin(start) + self._edges[end] - self._edges[start] + tail

    def _fill(self, low: int, high: int) -> None:
        ranks = {
            index: rank for index in range(low + 1, high) if (rank := self._pieces[index].rank) is not None
        }
        best = min(ranks.values(), default=None)
        # Shrinking a line slightly looks better than a bracket alone on the next.
        if best is None or (best == _LAST_RESORT and self._length(low, high) <= self._width * 1.12):
            self._break_at(low)
            return
        was_broken = False
        for start, end in pairwise([low, *(index for index, rank in ranks.items() if rank == best), high]):
            if was_broken and best <= _RELATION:
                self._break_at(start)
            was_broken = False
            if self._length(self._starts[-1], end) <= self._width:
                continue
            if self._length(start, end) <= self._width:
                self._break_at(start)
                continue
            if start > low and self._length(self._starts[-1], start) > self._width / 3:
                self._break_at(start)
            self._fill(start, end)
            was_broken = self._starts[-1] > start

    def _break_at(self, index: int) -> None:
        if index > self._starts[-1]:
            self._starts.append(index)
