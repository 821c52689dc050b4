"""Keeps what WeasyPrint draws within PDF/A. It extends its stream, and so needs the pinned release."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from weasyprint.pdf.stream import Stream

from calcdsl.render.pdf.typeset.glyphs import metrics
from calcdsl.render.pdf.typeset.pdf_font import PdfFonts
from calcdsl.render.pdf.typeset.shaping import design_width

_BLEND_MODES = (
    *("Normal", "Multiply", "Screen", "Overlay", "Darken", "Lighten", "ColorDodge", "ColorBurn"),
    *("HardLight", "SoftLight", "Difference", "Exclusion", "Hue", "Saturation", "Color", "Luminosity"),
)
_GLYPHS = re.compile("<((?:[0-9a-f]{4})+)>")
_SMALLEST_MEASURED_SIZE = 2.0
"""Pango measures in 1/1024 of a unit, and PDF/A wants widths to 1/1000 of an em."""


def watch_over(document: Any, own_fonts: PdfFonts) -> None:
    """For pages that are laid out, and not yet painted. `own_fonts` take the replacement signs."""
    for page in document.pages:
        page.paint = partial(_paint, page.paint, own_fonts)


def _paint(paint: Callable[..., None], own_fonts: PdfFonts, stream: Any, scale: float) -> None:
    paint(_ConformingStream.adopt(stream, own_fonts), scale)
    for font in stream._fonts.values():
        # Its .notdef was never shown, so it needs no encoding of its own.
        for number in [0, *font.missing.values()] if font.missing else ():
            font.widths.pop(number, None)
            font.to_unicode.pop(number, None)
        font.missing.clear()
        # With no glyph in use, all of the font would be embedded.
        font.to_unicode = font.to_unicode or {0: "\ufffd"}


class _ConformingStream(Stream):  # type: ignore[misc]
    _own_fonts: PdfFonts

    @classmethod
    def adopt(cls, stream: Any, own_fonts: PdfFonts) -> Any:
        stream.__class__, stream._own_fonts = cls, own_fonts
        return stream

    def clone(self, **options: Any) -> Any:
        return self.adopt(super().clone(**options), self._own_fonts)

    def set_color(self, color: Any, stroke: bool = False) -> None:
        if color.space == "device-cmyk":
            *inks, black = (min(max(ink or 0, 0), 1) for ink in color.coordinates)
            color = type(color)("srgb", [(1 - ink) * (1 - black) for ink in inks], color.alpha)
        super().set_color(color, stroke)

    def set_blend_mode(self, mode: str) -> None:
        super().set_blend_mode(mode if mode in _BLEND_MODES else "Normal")

    def show_text(self, text: str) -> None:
        name, size = self._current_font or ("", 0)
        for font in self._fonts.values():
            if font.hash == name and not font.bitmap and (font.missing or size < _SMALLEST_MEASURED_SIZE):
                return self._show_glyph_by_glyph(text, font, size)
        super().show_text(text)

    def _show_glyph_by_glyph(self, text: str, font: Any, size: float) -> None:
        """`text` is the inside of a TJ array: strings of glyph numbers, and the kerning between them."""
        lacking = {number: chr(code) for code, number in font.missing.items()}
        shown = ""
        for at, part in enumerate(_GLYPHS.split(text)):
            if at % 2 == 0:
                shown += part
                continue
            for number in (int(part[start : start + 4], 16) for start in range(0, len(part), 4)):
                if number in lacking:
                    super().show_text(shown)
                    self._show_replacement(lacking[number], font.widths[number], size)
                    self.set_font_size(font.hash, size)
                    shown = ""
                    continue
                if size < _SMALLEST_MEASURED_SIZE:
                    font.widths[number] = design_width(font, number)
                shown += f"<{number:04x}>"
        super().show_text(shown)

    def _show_replacement(self, character: str, room: int, size: float) -> None:
        """Narrowed to the `room` that the line has kept for it, in thousandths of an em."""
        glyph = metrics().replacement(character)
        font = self._own_fonts[glyph.face]
        self.set_font_size(font.resource_name, size)
        # In the tiniest type, Pango rounds the room down to nothing.
        percent = max(room / glyph.advance / 10, 35)
        self.stream.append(f"{percent:.2f} Tz {font.show([glyph], ())} 100 Tz".encode())
