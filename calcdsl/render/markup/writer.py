"""Inline text as HTML. An output format's subclass supplies the formulas and the pictures."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from calcdsl.language import Language
from calcdsl.render import document as d
from calcdsl.render.mathtree import Math
from calcdsl.render.widths import text_width

# A4 less the margins in markup/guard.css, in points.
TEXT_WIDTH = 467.7
LANDSCAPE_WIDTH = 728.5
TEXT_SIZE = 11.0
SMALL_SIZE = 9.5

_TAGS = {"emphasis": "em", "strong": "strong", "struck": "s"}


class PlainCell(NamedTuple):
    """A cell's markup, and the room inside its padding in points from the table's left edge."""

    column: int
    html: str
    left: float
    width: float
    shift: float
    """The share of the spare room that stays on its left."""
    kerning: bool


class MarkupWriter(ABC):
    paged: bool

    def __init__(self, language: Language) -> None:
        self.language = language

    @abstractmethod
    def inline_math(self, math: Math, size: float, width: float) -> str: ...

    @abstractmethod
    def display_math(self, math: Math, width: float, beside: str = "") -> str:
        """A block, with the markup `beside` at the right margin. `width` is the room for the formula."""

    def numbered_math(self, math: Math, label: str, room: float) -> str:
        """A block `room` points wide, with the equation's number at its right margin."""
        return self.display_math(math, width_beside(label, room), escape(label))

    def description(self, html: str) -> str:
        """The paragraph above an equation."""
        return f"<p>{html}</p>"

    def whole_row(self, cells: Sequence[PlainCell], size: float, padding: float) -> str | None:
        """Cheaper markup for a row's cells, if there is any. `padding` is above and below, in em."""
        return None

    @abstractmethod
    def image_url(self, image: d.Image) -> str: ...

    def text(
        self, text: d.Text, size: float = TEXT_SIZE, width: float = TEXT_WIDTH, links: bool = True
    ) -> str:
        return "".join([self._inline(piece, size, width, links) for piece in text])

    def _inline(self, piece: d.Inline, size: float, width: float, links: bool) -> str:
        if isinstance(piece, str):
            return escape(self.language.typography(piece), quote=False)
        match piece:
            case d.Styled() if piece.style == "code":
                # Typography stays out of code.
                code = (
                    escape(p, False) if isinstance(p, str) else self.text((p,), size, width)
                    for p in piece.text
                )
                return f"<code>{''.join(code)}</code>"
            case d.Styled():
                tag = _TAGS[piece.style]
                return f"<{tag}>{self.text(piece.text, size, width)}</{tag}>"
            case d.Link(label, anchor):
                return f'<a href="#{escape(anchor)}">{escape(label)}</a>' if links else escape(label)
            case d.Stamp(verdict):
                return self.stamp(verdict)
            case d.Utilisation():
                return self.utilisation(piece)
            case d.Hyperlink(text, url, title):
                title = title and f' title="{escape(title)}"'
                return f'<a href="{escape(url)}"{title}>{self.text(text, size, width)}</a>'
            case d.FootnoteCall(number, is_first):
                back = f' id="footnote-call:{number}"' if is_first else ""
                return f'<sup><a href="#footnote:{number}"{back}>{number})</a></sup>'
            case d.LineBreak():
                return "<br>"
        return self.inline_math(piece, size, width)

    def stamp(self, verdict: d.Verdict) -> str:
        if verdict == "none":
            return "–"
        return f'<b class="stamp {verdict}">{escape(self.language.words[verdict])}</b>'

    def utilisation(self, utilisation: d.Utilisation) -> str:
        share = min(utilisation.ratio, 1.0) if utilisation.ratio > 0 else 0.0
        over = " over" if utilisation.ratio > 1 else ""
        return (
            f'<span class="utilisation">{escape(utilisation.text)}'
            f'<span class="bar{over}"><span style="width:{share:.0%}"></span></span></span>'
        )


def width_beside(label: str, room: float) -> float:
    return room - TEXT_SIZE * (text_width(label) + 1.1) if label else room


def id_attribute(anchor: str) -> str:
    return f' id="{escape(anchor)}"' if anchor else ""
