"""What a glyph is, told by its outline. The text that a PDF gives for it is only a claim."""

import io
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from fontTools.agl import toUnicode
from fontTools.pens.boundsPen import ControlBoundsPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont

from calcdsl.render.fonts import FOLDER
from calcdsl.stamp.pdf_file import PdfFile, entry

UNREAD = "\ufffd"
"""Stands for each character that the bundled fonts lack."""
_SAME_GLYPH = str.maketrans("‐‑∆∙⋅ʼı∕", "--Δ··’i⁄")
_PART_OF_A_FENCE = re.compile(r"uni23(9[B-F]|A[0-9A])|uni221A\.(s4|x|t)|bar")
_MISNAMED = {
    "u1D46.ssty": "u",
    **dict.fromkeys(("u1D70D.ssty", "u1D70D.ssty2"), "σ"),
    **dict.fromkeys(("u1D70E.ssty", "u1D70E.ssty2"), "ς"),
}
"""Small forms for limits and exponents, which STIX Two Math names after another letter than they show."""
_PAIRS = re.compile(rb"beginbfchar(.*?)(?:endbfchar|\Z)", re.DOTALL)
_PAIR = re.compile(rb"<([0-9a-fA-F]{1,4})>\s*<((?:[0-9a-fA-F]{4})*)>")


class Glyph(NamedTuple):
    text: str
    width: float
    """In em, as the PDF moves on by it."""
    ink: tuple[float, ...] | None
    bundled: tuple[int, int] | None
    """Which glyph of which bundled font it is."""


@cache
def _bundled() -> list[tuple[Any, Any]]:
    faces = (TTFont(io.BytesIO(path.read_bytes()), lazy=True) for path in sorted(FOLDER.glob("*.ttf")))
    return [(face, face.getGlyphSet()) for face in faces]


@lru_cache(maxsize=4096)
def _readable(character: str) -> str:
    if character.isspace() or unicodedata.category(character) in ("Mn", "Cf"):
        return " " * character.isspace()
    if not any(ord(character) in face.getBestCmap() for face, _ in _bundled()):
        return UNREAD
    is_raised = unicodedata.category(character) == "No"  # or 16² would read as 162
    return (character if is_raised else unicodedata.normalize("NFKC", character)).translate(_SAME_GLYPH)


def folded(text: str) -> str:
    """As it reads, whichever of several characters for one glyph was typed."""
    return "".join(map(_readable, unicodedata.normalize("NFC", text)))


def _outline(shapes: Any, name: str) -> Any:
    pen = DecomposingRecordingPen(shapes)
    shapes[name].draw(pen)
    return pen


def font_of(pdf: PdfFile, font: Any) -> Callable[[int], Glyph]:
    """The glyph of each code. Both subsetters keep the numbers of the glyphs, and so does the painter."""
    if entry(font, "/Encoding") != "/Identity-H":
        return lambda _: Glyph("?", 0.5, (0, 0, 0.5, 0.7), None)
    pairs = (pair for block in _PAIRS.findall(pdf.data(font["/ToUnicode"])) for pair in _PAIR.findall(block))
    texts = {
        int(code, 16): bytes.fromhex(text.decode()).decode("utf-16-be", "replace") for code, text in pairs
    }
    inner = font["/DescendantFonts"][0].get_object()
    descriptor, numbering = inner["/FontDescriptor"], entry(inner, "/CIDToGIDMap", "/Identity")
    face = TTFont(
        io.BytesIO(pdf.data(entry(descriptor, "/FontFile2") or descriptor["/FontFile3"])), lazy=True
    )
    face.setGlyphOrder([str(number) for number in range(face["maxp"].numGlyphs)])
    shapes, em, listed = face.getGlyphSet(), face["head"].unitsPerEm, entry(inner, "/W", [])
    is_like_ours = em == 1000 and inner["/Subtype"] == "/CIDFontType2" and "CFF " not in face
    lists = zip(listed[::2], listed[1::2], strict=True)
    widths = {first + at: width / 1000 for first, each in lists for at, width in enumerate(each)}

    @cache
    def glyph(code: int) -> Glyph:
        number = code if numbering == "/Identity" else int.from_bytes(pdf.data(numbering)[2 * code :][:2])
        names, bounds = face.getGlyphOrder(), ControlBoundsPen(None)
        outline = _outline(shapes, names[number if number < len(names) else 0])
        outline.replay(bounds)
        ink = bounds.bounds and tuple(side / em for side in bounds.bounds)
        claimed, width = texts.get(code, ""), widths.get(code, entry(inner, "/DW", 1000) / 1000)
        for at, (own, own_shapes) in enumerate(_bundled() if ink and is_like_ours else ()):
            name = own.getGlyphName(number)
            if name in own_shapes and _outline(own_shapes, name).value == outline.value:
                return Glyph(_text_of(name, claimed, own.getBestCmap()), width, ink, (at, number))
        return Glyph((folded(claimed).strip() or UNREAD) if ink else " ", width, ink, None)

    return glyph


def _text_of(name: str, claimed: str, characters: dict[int, str]) -> str:
    is_fence = _PART_OF_A_FENCE.match(name) and claimed in " ()[]{}|⌈⌉⌊⌋√"
    is_stand_in = name == characters.get(ord(UNREAD)) and not claimed.isascii()
    is_true = len(claimed) == 1 and characters.get(ord(claimed)) == name
    by_name = _MISNAMED.get(name) or toUnicode(name) or UNREAD
    return folded(claimed if is_fence or is_stand_in or is_true else by_name)
