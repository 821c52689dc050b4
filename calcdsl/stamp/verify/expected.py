"""What each entry of a report must say, worked out from its sources and without laying out a page."""

import re
from dataclasses import dataclass, field, replace
from html import unescape
from itertools import pairwise
from xml.etree.ElementTree import Element

import tinyhtml5

from calcdsl.eval.outcome import Outcome
from calcdsl.language import language
from calcdsl.render.compose import compose
from calcdsl.render.compose.numbers import ROUNDED
from calcdsl.render.document import Block, Check, Equation, Image, Table
from calcdsl.render.mathml import plain_text
from calcdsl.render.mathtree import Math
from calcdsl.render.medium import Medium
from calcdsl.render.page import page_html
from calcdsl.stamp.entries import Entry, entries_of, is_picture
from calcdsl.stamp.verify.matching import Choice, Exact, Item, Matcher, Wording
from calcdsl.stamp.verify.patterns import Patterns

_BULLET = Choice(((), *((Exact(sign),) for sign in "•◦▪–")))
_CSS_STRING = re.compile(r"""(["'])(?!data:)([^\n]*?)\1""")
_CSS_ESCAPE = re.compile(r"\\([0-9a-fA-F]{1,6}) ?")
_NEXT_NOTE = "\uffff"
_TAG = re.compile(r"<[^<>]*>")


@dataclass(eq=False)
class Due:
    key: str
    appendix: str
    position: int
    pattern: list[Item] = field(default_factory=list)
    text: str = ""
    """As this release prints it."""
    note_starts: list[int] = field(default_factory=list)

    @property
    def with_fewer_notes(self) -> list[Item]:
        bounds = pairwise([*self.note_starts, len(self.pattern)])
        return [Choice(((), self.pattern[start:end])) for start, end in bounds]

    @property
    def is_wording(self) -> bool:
        return all(isinstance(item, Wording) or item is _BULLET for item in self.pattern)


class _Transcript(Medium):
    paged = False

    def __init__(self, patterns: Patterns) -> None:
        super().__init__(patterns.language)
        self.maths: list[Math] = []
        self.images: list[Image] = []

    def inline_math(self, math: Math, size: float, width: float) -> str:
        self.maths.append(math)
        return f'<span data-math="{len(self.maths) - 1}"></span>'

    def display_math(self, math: Math, width: float, beside: str = "") -> str:
        return f"<div>{self.inline_math(math, 0, 0)} {beside}</div>"

    def image_url(self, image: Image) -> str:
        self.images.append(image)
        return str(len(self.images) - 1)


class Expected:
    def __init__(self, outcome: Outcome, lang: str) -> None:
        self.language = language(lang)
        self.is_overridden = bool(outcome.overrides)
        self.sheet_text = "\n".join(module.tree.source.text for module in outcome.program.modules)
        self.patterns = Patterns(self.language)
        unrounded: set[float] = set()
        token = ROUNDED.set(unrounded)
        try:
            document = compose(outcome, self.patterns.language)
        finally:
            ROUNDED.reset(token)
        self.document = replace(document, blocks=tuple(map(_with_notes_apart, document.blocks)))
        self.matcher = Matcher(unrounded, self.patterns.verdicts, "text-transform" in self.document.style.css)

        self._medium = _Transcript(self.patterns)
        root = tinyhtml5.parse(
            page_html(self.document, self._medium, head="", css=""), namespace_html_elements=False
        )
        self._entries = entries_of(root)
        self._due: dict[Entry, Due] = {}
        for entry in self._entries.values():
            self._due.setdefault(entry, Due(entry.key, entry.appendix, len(self._due)))
        self.headings: list[str] = []
        self.charts: set[str] = set()
        self._read(next(root.iter("body")))
        self.by_key: dict[str, list[Due]] = {}
        for due in self._due.values():
            self.by_key.setdefault(due.key, []).append(due)

    @property
    def style_text(self) -> str:
        """The strings of the house style's CSS, which it can print; never a verdict."""
        strings = " ".join(match[2] for match in _CSS_STRING.finditer(self.document.style.css))
        strings = _CSS_ESCAPE.sub(lambda escape: chr(min(int(escape[1], 16), 0xFFFF)), strings)
        return self.patterns.verdicts.sub("", self.patterns.plain(strings))

    def text_of(self, key: str) -> str:
        return "\n".join(due.text for due in self.by_key.get(key, ()))

    def _read(self, element: Element, inherited: Due | None = None) -> None:
        due = self._due[self._entries[element]] if element in self._entries or not inherited else inherited
        if element.tag in ("h2", "h3", "h4"):
            self.headings.append(due.key)
        elif element.tag.endswith("}svg"):
            self.charts.add(due.key)
        if "data-math" in element.attrib:
            math = self._medium.maths[int(element.attrib["data-math"])]
            due.pattern += self.patterns.of_math(math)
            due.text += f"{self.patterns.plain(plain_text(math))}\n"
        elif is_picture(element):
            due.text += self.patterns.plain(self._words_in(element))
        else:
            self._add(due, element.text)
            for at, child in enumerate(element):
                if child.tag == "li":
                    self._add_marker(self._due[self._entries[child]], element, at)
                self._read(child, due)
                self._add(due, child.tail)

    def _words_in(self, picture: Element) -> str:
        if picture.tag != "img":
            return " ".join(picture.itertext())
        image = self._medium.images[int(picture.attrib["src"])]
        is_drawing = image.media_type == "image/svg+xml"
        return unescape(_TAG.sub(" ", image.data.decode(errors="replace"))) if is_drawing else ""

    def _add_marker(self, due: Due, parent: Element, at: int) -> None:
        number = f"{int(parent.get('start', 1)) + at}."
        counted = tuple(self.patterns.of_text(number))
        due.text += f"{number}\n" if parent.tag == "ol" else ""
        due.pattern.append(Choice((counted, (Wording(""),))) if parent.tag == "ol" else _BULLET)

    def _add(self, due: Due, text: str | None) -> None:
        for at, part in enumerate((text or "").split(_NEXT_NOTE)):
            if at:
                due.note_starts.append(len(due.pattern))
            if part.strip():
                due.pattern += self.patterns.of_text(part)
                due.text += f"{self.patterns.plain(part)}\n"


def _with_notes_apart(block: Block) -> Block:
    """The layout may run several together."""
    if isinstance(block, Equation | Check | Table) and block.notes:
        return replace(block, notes=tuple((_NEXT_NOTE, *note) for note in block.notes))
    return block
