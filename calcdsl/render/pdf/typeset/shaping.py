"""Text in STIX Two Text, with the kerning and ligatures that WeasyPrint gives it: both ask HarfBuzz."""

from functools import cache, lru_cache
from typing import Any

from calcdsl.render.fonts import font_bytes
from calcdsl.render.pdf.libraries import load_weasyprint
from calcdsl.render.pdf.typeset.glyphs import ASCENT, DESCENT, UNITS_PER_EM, Glyph

# From hb-blob.h, hb-buffer.h, hb-font.h and hb-shape.h. A glyph's info and position are five numbers each.
_DECLARATIONS = """
    hb_blob_t *hb_blob_create(const char *, unsigned, int, void *, void *);
    hb_face_t *hb_face_create(hb_blob_t *, unsigned);
    hb_font_t *hb_font_create(hb_face_t *);
    void hb_font_destroy(hb_font_t *);
    const int *hb_font_get_var_coords_normalized(hb_font_t *, unsigned *);
    void hb_font_set_var_coords_normalized(hb_font_t *, const int *, unsigned);
    int32_t hb_font_get_glyph_h_advance(hb_font_t *, uint32_t);
    void *hb_language_from_string(const char *, int);
    void *hb_buffer_create(void);
    void hb_buffer_destroy(void *);
    void hb_buffer_add_utf32(void *, const uint32_t *, int, unsigned, int);
    void hb_buffer_set_language(void *, void *);
    void hb_buffer_guess_segment_properties(void *);
    unsigned hb_buffer_get_length(void *);
    uint32_t *hb_buffer_get_glyph_infos(void *, unsigned *);
    int32_t *hb_buffer_get_glyph_positions(void *, unsigned *);
    void hb_shape(hb_font_t *, void *, const uint32_t *, unsigned);
"""
_FIELDS = 5
_COPY = 0  # HB_MEMORY_MODE_DUPLICATE
_NO_KERNING = (int.from_bytes(b"kern"), 0, 0, 0xFFFFFFFF)  # an hb_feature_t: tag, value, start, end


@cache
def _harfbuzz() -> tuple[Any, Any]:
    libraries = load_weasyprint().text.ffi
    libraries.ffi.cdef(_DECLARATIONS, override=True)
    return libraries.ffi, libraries.harfbuzz


@cache
def _font(face: str) -> Any:
    ffi, hb = _harfbuzz()
    data = font_bytes(f"{face}.ttf")
    return hb.hb_font_create(
        hb.hb_face_create(hb.hb_blob_create(data, len(data), _COPY, ffi.NULL, ffi.NULL), 0)
    )


@lru_cache(maxsize=4096)
def _glyph(face: str, number: int, text: str) -> Glyph:
    advance = _harfbuzz()[1].hb_font_get_glyph_h_advance(_font(face), number)
    return Glyph(face, number, text, advance / UNITS_PER_EM, ASCENT, -DESCENT, 0.0)


def design_width(font: Any, number: int) -> int:
    """In thousandths of an em, of a glyph in one of WeasyPrint's fonts, whatever size that has."""
    ffi, hb = _harfbuzz()
    unscaled, axes = ffi.gc(hb.hb_font_create(font.hb_face), hb.hb_font_destroy), ffi.new("unsigned *")
    instance = hb.hb_font_get_var_coords_normalized(font.hb_font, axes)
    hb.hb_font_set_var_coords_normalized(unscaled, instance, axes[0])
    advance: float = hb.hb_font_get_glyph_h_advance(unscaled, number) / font.upem
    return round(advance * 1000)


def shaped(text: str, face: str, lang: str, kerning: bool) -> tuple[list[Glyph], list[int]] | None:
    """The glyphs, and the font units added after each. None if the face lacks one, or they are stacked."""
    ffi, hb = _harfbuzz()
    buffer = hb.hb_buffer_create()
    try:
        hb.hb_buffer_add_utf32(buffer, list(map(ord, text)), len(text), 0, len(text))
        hb.hb_buffer_set_language(buffer, hb.hb_language_from_string(lang.encode(), -1))
        hb.hb_buffer_guess_segment_properties(buffer)
        hb.hb_shape(_font(face), buffer, _NO_KERNING, 0 if kerning else 1)
        count = hb.hb_buffer_get_length(buffer) * _FIELDS
        infos = ffi.unpack(hb.hb_buffer_get_glyph_infos(buffer, ffi.NULL), count)
        places = ffi.unpack(hb.hb_buffer_get_glyph_positions(buffer, ffi.NULL), count)
    finally:
        hb.hb_buffer_destroy(buffer)
    numbers, starts = infos[::_FIELDS], infos[2::_FIELDS]
    if 0 in numbers or starts != sorted(set(starts)) or any(places[2::_FIELDS]) or any(places[3::_FIELDS]):
        return None
    clusters = zip(numbers, starts, [*starts[1:], len(text)], strict=True)
    glyphs = [_glyph(face, number, text[start:end]) for number, start, end in clusters]
    advances = zip(places[::_FIELDS], glyphs, strict=True)
    return glyphs, [advance - round(glyph.advance * UNITS_PER_EM) for advance, glyph in advances]
