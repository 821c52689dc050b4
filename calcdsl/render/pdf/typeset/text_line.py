"""A line of plain markup as a box that looks as WeasyPrint would set it under markup/report.css."""

import re
from functools import lru_cache
from html import unescape

from calcdsl.render.pdf.typeset.boxes import Box, padded, placed, side_by_side
from calcdsl.render.pdf.typeset.glyphs import ASCENT, DESCENT, ITALIC_FACE, TEXT_FACE, UNITS_PER_EM
from calcdsl.render.pdf.typeset.shaping import shaped
from calcdsl.render.widths import SCRIPT_SCALE

_ELEMENT = re.compile(r'([^<]+)|<(var|sub|sup)>(.+?)</\2>|<a href="#([^"%]+)">([^<]+)</a>')
# Latin, Greek and signs, with no combining or invisible character and no space that would collapse.
_PLAIN = re.compile(
    "[ -~\xa0-\xac\xae-\u017f\u0391-\u03c9\u2009\u2013-\u2026\u202f\u2030\u2070-\u2089\u2212]+"
)
_COLLAPSING = re.compile(r"^(?:<[^>]*>)* | (?:<[^>]*>)*(?: |$)")
_RISES = {"sub": -0.28, "sup": 0.52}
_LONGEST = 1000


def baseline_of(line_height: float) -> float:
    """In em from the top of a line."""
    return (line_height + ASCENT - DESCENT) / 2


@lru_cache(maxsize=4096)
def text_line(html: str, lang: str, kerning: bool = True) -> Box | None:
    """None for anything but text, links, `<var>` and one level of scripts."""
    if len(html) > _LONGEST or _COLLAPSING.search(html):
        return None
    return _line(html, TEXT_FACE, 1.0, lang, kerning)


@lru_cache(maxsize=4096)
def _line(html: str, face: str, scale: float, lang: str, kerning: bool) -> Box | None:
    boxes, at = [], 0
    while at < len(html):
        if not (element := _ELEMENT.match(html, at)):
            return None
        text, tag, inner, anchor, label = element.groups()
        if tag == "var":
            box = _line(inner, ITALIC_FACE, scale, lang, kerning)
        elif tag:
            box = _line(inner, face, SCRIPT_SCALE, lang, kerning) if scale == 1 else None
            box = box and padded(box, rise=_RISES[tag] * SCRIPT_SCALE)
        else:
            box = _run(unescape(text or label), face, scale, lang, kerning)
        if box is None:
            return None
        if anchor:
            box = placed(box.width, ((0.0, 0.0, box),))
            box.anchor = unescape(anchor)
        boxes.append(box)
        at = element.end()
    return boxes[0] if len(boxes) == 1 else side_by_side(boxes)


def _run(text: str, face: str, scale: float, lang: str, kerning: bool) -> Box | None:
    if not _PLAIN.fullmatch(text) or not (run := shaped(text, face, lang, kerning)):
        return None
    glyphs, kerns = run
    width = sum([glyph.advance for glyph in glyphs]) + sum(kerns) / UNITS_PER_EM
    return Box(width * scale, ASCENT * scale, DESCENT * scale, glyphs=glyphs, scale=scale, kerns=kerns)
