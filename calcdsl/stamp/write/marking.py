"""Numbers each piece of text on the pages as WeasyPrint paints it, and records which entry it belongs to."""

import io
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from calcdsl.render.pdf.typeset.painter import ID_PREFIX, Marks, Turn
from calcdsl.stamp.entries import CONTENTS, MARGIN, STYLE, Entry, entries_of
from calcdsl.stamp.format import MARK


class Marker:
    """The `marker` of `render_pdf`. It reads WeasyPrint's boxes, and so needs the pinned release."""

    def __init__(self) -> None:
        self.entries: list[tuple[str, int]] = []

    def __call__(self, root: Element, document: Any) -> Marks:
        entries = entries_of(root)
        pieces: dict[tuple[Entry, int], list[tuple[int, Any]]] = {
            (entry, 0): [] for entry in entries.values()
        }
        margin, style = Entry(MARGIN), Entry(STYLE)
        # For a text that follows placeholders, the id of the last of them.
        turns: dict[int, str] = {}
        for index, page in enumerate(document.pages):
            waiting = ""
            for box, in_margin, in_head in _printed_boxes(page._page_box):
                if _is_placeholder(box):
                    waiting = box.element.get("id")
                elif waiting and hasattr(box, "text"):
                    turns[id(box)], waiting = waiting, ""
                entry = margin if in_margin else entries.get(box.element, style)
                if box.element_tag and box.element_tag.endswith(("::before", "::after")):
                    entry = entry if in_margin or entry.key == CONTENTS else style
                # A margin and a table's head stand whole on each page.
                copy = index + 1 if in_margin or in_head else 0
                pieces.setdefault((entry, copy), []).append((index, box))

        equations: dict[tuple[int, str], list[str]] = {}
        texts: list[dict[int, str]] = [{} for _ in document.pages]
        number = 0
        for (entry, _), boxes in pieces.items():
            for key in _keys(entry, boxes[0][1]) if boxes else ():
                self.entries.append((key, len(boxes)))
                for index, box in boxes:
                    mark = f"/{MARK}<</N {number}>>BDC"
                    number += 1
                    if _is_placeholder(box):
                        equations.setdefault((index, box.element.get("id")), []).append(mark)
                    else:
                        texts[index][id(box)] = mark
        for page, marks in zip(document.pages, texts, strict=True):
            page.paint = partial(_paint, page.paint, marks, turns, page is document.pages[-1])
        return equations


def _keys(entry: Entry, box: Any) -> list[str]:
    """A row that is painted whole has one element, and still an entry for each of its cells."""
    columns = box.element.get("data-cells", "").split() if _is_placeholder(box) else ()
    return [f"{entry.key.rpartition('/')[0]}/{column}" for column in columns] or [entry.key]


def _is_placeholder(box: Any) -> bool:
    return box.element is not None and box.element.get("id", "").startswith(ID_PREFIX)


def _printed_boxes(page: Any) -> Iterator[tuple[Any, bool, bool]]:
    """Texts, pictures and equations in reading order, each with whether it is in a margin or a head."""
    from weasyprint.formatting_structure import boxes

    pending = [(page, False, False)]
    while pending:
        box, in_margin, in_head = pending.pop()
        box = getattr(box, "_box", box)  # one that is out of the flow
        if isinstance(box, boxes.TextBox):
            if box.text.strip():
                yield box, in_margin, in_head
        elif isinstance(box, boxes.ReplacedBox) or _is_placeholder(box):
            yield box, in_margin, in_head
        else:
            in_margin = in_margin or isinstance(box, boxes.MarginBox)
            in_head = in_head or box.element_tag == "thead"
            pending += [(child, in_margin, in_head) for child in reversed(box.children)]


def _paint(
    paint: Callable[..., None],
    marks: dict[int, str],
    turns: dict[int, str],
    is_last: bool,
    stream: Any,
    scale: float,
) -> None:
    paint(_marking(stream, marks, turns), scale)
    if is_last:
        for font in stream._fonts.values():
            _separate_accents(font)


def _marking(stream: Any, marks: dict[int, str], turns: dict[int, str]) -> Any:
    @contextmanager
    def marked(box: Any, _: str) -> Iterator[None]:
        if id(box) in turns and stream.ctm.determinant:
            to_page = " ".join(f"{value:.9f}" for value in stream.ctm.invert.values)
            stream.stream.append(Turn(turns[id(box)], f"{to_page} cm"))
        mark = marks.get(id(box))
        if mark:
            stream.stream.append(mark)
        yield
        if mark:
            stream.stream.append(b"EMC")

    clone = stream.clone
    stream.marked = marked
    stream.clone = lambda **options: _marking(clone(**options), marks, {})
    return stream


def _separate_accents(font: Any) -> None:
    """A glyph gets the text of its first use. After an x̄, every x would be read as nothing."""
    doubtful = [
        glyph
        for glyph, text in font.to_unicode.items()
        if not text or any(unicodedata.category(character)[0] in "MC" for character in text)
    ]
    if doubtful:
        from fontTools.ttLib import TTFont

        face = TTFont(io.BytesIO(font.file_content), fontNumber=font.index, lazy=True)
        codes = sorted((face.getBestCmap() or {}).items(), reverse=True)
        texts = {face.getGlyphID(name): chr(code) for code, name in codes}
        for glyph in doubtful:
            font.to_unicode[glyph] = texts.get(glyph, font.to_unicode[glyph])
