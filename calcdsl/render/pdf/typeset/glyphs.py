"""Glyph sizes and MATH constants, in em, from the file that tools/make_fonts.py precomputes."""

import json
import unicodedata
from bisect import bisect_left
from functools import cache
from typing import Any, NamedTuple

from calcdsl.render.fonts import FOLDER

MATH_FACE = "STIXTwoMath-Regular"
ITALIC_FACE = "STIXTwoText-Italic"
TEXT_FACE = "STIXTwoText-Regular"
UNITS_PER_EM = 1000
ASCENT, DESCENT = 0.762, 0.238

# Unicode keeps math italics in blocks of their own, in this order, with a gap at h.
_LATIN = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
_GREEK = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ"
_MATH_ITALICS = {
    **{letter: chr(0x1D434 + offset) for offset, letter in enumerate(_LATIN)},
    **{letter: chr(0x1D6E2 + offset) for offset, letter in enumerate(_GREEK)},
    "h": "\u210e",
}
_UNPRINTABLE = ("Cc", "Cf", "Cs", "Cn")


class Glyph(NamedTuple):
    face: str
    number: int
    text: str
    """What a search or a copy finds."""
    advance: float
    top: float
    bottom: float
    italic_correction: float
    replaces: str = ""
    """The character that the fonts lack, if this is the sign printed for it."""


class Metrics:
    def __init__(self, data: dict[str, Any]) -> None:
        self.faces = data
        self._math = data["math"]
        self.constants: dict[str, float] = {
            name: value / (100 if "Percent" in name else UNITS_PER_EM)
            for name, value in self._math["constants"].items()
        }
        self.overlap: float = self._math["overlap"] / UNITS_PER_EM

    def glyphs(self, text: str, italic: bool = False, script: bool = False) -> list[Glyph]:
        text = unicodedata.normalize("NFC", text)
        math_cmap, italic_cmap = self.faces[MATH_FACE]["cmap"], self.faces[ITALIC_FACE]["cmap"]
        glyphs = []
        for character in text:
            shape = character
            if character.isspace():
                # The font's thin spaces are too slight to set thousands apart; a sixth of an em is not.
                shape, character = "\u2006" if shape in "\u2009\u202f" else " ", " "
            elif character in "\u200b\u2060\u00ad\ufeff":
                continue
            elif italic and len(text) == 1:
                shape = _MATH_ITALICS.get(shape, shape)
            if unicodedata.category(shape) in _UNPRINTABLE or not (
                shape in math_cmap or shape in italic_cmap
            ):
                glyphs.append(self.replacement(character))
            elif shape in italic_cmap and (italic or shape not in math_cmap):
                glyphs.append(self._glyph(ITALIC_FACE, italic_cmap[shape], character))
            else:
                number = math_cmap[shape]
                # A prime's script shape sits on the line, for being raised as an exponent.
                if script and shape != "′":
                    number = self._math["script_shapes"].get(str(number), number)
                glyphs.append(self._glyph(MATH_FACE, number, character))
        return glyphs

    def replacement(self, character: str) -> Glyph:
        """A visible U+FFFD, which still copies as the character unless that could steer a viewer."""
        text = "\ufffd" if unicodedata.category(character) in _UNPRINTABLE else character
        return self._glyph(MATH_FACE, self.faces[MATH_FACE]["cmap"]["\ufffd"], text)._replace(
            replaces=character
        )

    def variants(self, character: str) -> list[Glyph]:
        """The sizes of a bracket, radical or large operator, smallest first."""
        if character not in self._math["growing"]:
            return self.glyphs(character)
        return [self._glyph(MATH_FACE, n, character) for n in self._math["growing"][character]["variants"]]

    def parts(self, character: str) -> list[tuple[Glyph, bool]]:
        """The pieces of a bracket of any height from the bottom up, each with whether it may repeat."""
        parts = self._math["growing"].get(character, {}).get("parts", ())
        return [(self._glyph(MATH_FACE, number, " "), bool(repeats)) for number, repeats in parts]

    def subscript_kern(self, glyph: Glyph, height: float) -> float:
        """How far a subscript whose top is at `height` moves right; negative under the arm of a T or an F."""
        steps = self._math["subscript_kerns"].get(str(glyph.number)) if glyph.face == MATH_FACE else None
        return float(steps[1][bisect_left(steps[0], height * UNITS_PER_EM)]) / UNITS_PER_EM if steps else 0.0

    def _glyph(self, face: str, number: int, text: str) -> Glyph:
        advance, top, bottom, right = self.faces[face]["glyphs"][number]
        overhang = max(0, right - advance)
        correction = self._math["italic_corrections"].get(str(number), 0) if face == MATH_FACE else overhang
        advance, top, bottom, correction = (
            size / UNITS_PER_EM for size in (advance, top, bottom, correction)
        )
        return Glyph(face, number, text, advance, top, bottom, correction)


@cache
def metrics() -> Metrics:
    return Metrics(json.loads((FOLDER / "metrics.json").read_bytes()))
