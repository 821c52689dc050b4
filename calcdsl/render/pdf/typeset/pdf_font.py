"""One face as a PDF font (Type 0, Identity-H) that holds just the glyphs in use."""

import struct
from collections.abc import Sequence
from hashlib import sha256

import pydyf

from calcdsl.render.fonts import font_bytes
from calcdsl.render.pdf.typeset.glyphs import UNITS_PER_EM, Glyph, metrics
from calcdsl.render.pdf.typeset.subset import subset_font

_CMAP = """/CIDInit /ProcSet findresource begin
12 dict begin
begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def
/CMapType 2 def
1 begincodespacerange
<0000> <ffff>
endcodespacerange
{}endcmap
CMapName currentdict /CMap defineresource pop
end
end"""
_CMAP_BLOCK = 100  # the most entries that the format allows in a block
_LAST_CODE = 0xFFFF
_SYMBOLIC, _ITALIC = 4, 64


class PdfFonts(dict[str, "PdfFont"]):
    """The fonts in use, by face."""

    def __missing__(self, face: str) -> "PdfFont":
        return self.setdefault(face, PdfFont(face))


class PdfFont:
    def __init__(self, face: str) -> None:
        self._face = face
        self.resource_name = f"Eq-{face}"
        # A code for each pair of shape and text: one shape can stand for several characters.
        self._codes: dict[Glyph, int] = {}

    def show(self, glyphs: Sequence[Glyph], kerns: Sequence[int]) -> str:
        """The operator that shows the glyphs."""
        codes = self._codes
        if len(codes) + len(glyphs) > _LAST_CODE // 2:  # only characters that the font lacks are so many
            anonymous = metrics().replacement("\ufffd")
            glyphs = [anonymous if glyph.replaces and glyph not in codes else glyph for glyph in glyphs]
        shown = [f"{codes.setdefault(glyph, len(codes) + 1):04x}" for glyph in glyphs]
        if not any(kerns):
            return f"<{''.join(shown)}> Tj"
        spaced = [f"{code}>{-kern}<" if kern else code for code, kern in zip(shown, kerns, strict=True)]
        return f"[<{''.join(spaced)}>] TJ"

    @property
    def replaced(self) -> list[str]:
        """The characters for which it showed the replacement sign."""
        return [glyph.replaces for glyph in self._codes if glyph.replaces]

    def embed(self, pdf: pydyf.PDF) -> bytes:
        """Add the font to `pdf` and return the reference to it."""

        def added(item: pydyf.Object) -> bytes:
            pdf.add_object(item)
            return bytes(item.reference)

        def stream(content: bytes, **extra: int) -> bytes:
            return added(pydyf.Stream([content], extra, compress=True))

        numbers = [glyph.number for glyph in self._codes]
        program = subset_font(font_bytes(f"{self._face}.ttf"), numbers)
        tag = "".join(chr(ord("A") + byte % 26) for byte in sha256(program).digest()[:6])
        name, face = f"/{tag}+{self._face}", metrics().faces[self._face]
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": name,
            "Flags": _SYMBOLIC | (_ITALIC if face["italic_angle"] else 0),
            "FontBBox": pydyf.Array(face["bounds"]),
            "ItalicAngle": face["italic_angle"],
            "Ascent": 762,
            "Descent": -238,
            "CapHeight": 657,
            "StemV": 80,
            "FontFile2": stream(program, Length1=len(program)),
        }
        system = {"Registry": pydyf.String("Adobe"), "Ordering": pydyf.String("Identity"), "Supplement": 0}
        widths = pydyf.Array([round(glyph.advance * UNITS_PER_EM) for glyph in self._codes])
        descendant = {
            "Type": "/Font",
            "Subtype": "/CIDFontType2",
            "BaseFont": name,
            "CIDSystemInfo": pydyf.Dictionary(system),
            "FontDescriptor": added(pydyf.Dictionary(descriptor)),
            "W": pydyf.Array([1, widths]),
            "CIDToGIDMap": stream(struct.pack(f">{len(numbers) + 1}H", 0, *numbers)),
        }
        font = {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": name,
            "Encoding": "/Identity-H",
            "DescendantFonts": pydyf.Array([added(pydyf.Dictionary(descendant))]),
            "ToUnicode": stream(self._to_unicode()),
        }
        return added(pydyf.Dictionary(font))

    def _to_unicode(self) -> bytes:
        entries = [
            f"<{code:04x}> <{glyph.text.encode('utf-16-be').hex()}>\n" for glyph, code in self._codes.items()
        ]
        blocks = (entries[start : start + _CMAP_BLOCK] for start in range(0, len(entries), _CMAP_BLOCK))
        body = "".join(f"{len(block)} beginbfchar\n{''.join(block)}endbfchar\n" for block in blocks)
        return _CMAP.format(body).encode("ascii")
