"""Painted equations, as poppler sees them."""

import re
import subprocess
from io import BytesIO

import pytest
from fontTools.ttLib import TTFont
from math_samples import COLUMN_PT, ORDINARY, OVERSIZED, equation, measure, pdf_of, symbol
from PIL import Image, ImageOps

from calcdsl.render.fonts import font_bytes
from calcdsl.render.mathtree import Digits, Fenced, Letters, Linked, Piecewise, Row, Scripts
from calcdsl.render.pdf.typeset.boxes import grown
from calcdsl.render.pdf.typeset.breaking import MAX_HEIGHT, break_lines
from calcdsl.render.pdf.typeset.glyphs import ITALIC_FACE, MATH_FACE, metrics
from calcdsl.render.pdf.typeset.layout import DISPLAY, Layout, style_for
from calcdsl.render.pdf.typeset.painter import Painter
from calcdsl.render.pdf.typeset.subset import subset_font


def poppler(pdf, *command):
    result = subprocess.run(command, input=pdf, capture_output=True, check=True)
    assert not result.stderr
    return result.stdout


def text_of(pdf, *options):
    return poppler(pdf, "pdftotext", *options, "-", "-").decode()


@pytest.fixture(scope="module")
def ordinary():
    return pdf_of(ORDINARY)


@pytest.mark.parametrize("mode", [(), ("-raw",), ("-layout",)])
@pytest.mark.parametrize("text", ["707,79 MPa", "1 250,5 N", "29,67 N·m", "45,5 MPa", "dř", "λ ≤ 105"])
def test_numbers_and_symbols_can_be_searched(ordinary, mode, text):
    assert text in text_of(ordinary, *mode)


def test_italic_symbols_copy_as_plain_letters(ordinary):
    assert not re.search("[\U0001d400-\U0001d7ff\u210e]", text_of(ordinary))


def test_the_same_equations_give_the_same_bytes(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    assert pdf_of(ORDINARY) == pdf_of(ORDINARY)


def test_fonts_are_embedded_subsets_with_unicode(ordinary):
    listing = poppler(ordinary, "pdffonts", "-").decode()
    for face in (MATH_FACE, ITALIC_FACE):
        assert re.search(rf"[A-Z]{{6}}\+{face} .* yes yes yes", listing)


def test_only_real_anchors_become_destinations(ordinary):
    assert re.findall(r'"(.*)"', poppler(ordinary, "pdfinfo", "-dests", "-").decode()) == ["force"]


def test_a_symbol_links_to_its_definition_only_if_that_exists():
    def links(anchor):
        pdf = pdf_of([Linked(Letters("kappa"), anchor)])
        return poppler(pdf, "pdftohtml", "-xml", "-stdout", "-i", "-", "unused").count(b"<a href")

    assert (links("force"), links("nowhere")) == (1, 0)


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_equations_fit_without_shrinking(name):
    for line in break_lines(OVERSIZED[name], style_for(DISPLAY), COLUMN_PT / 11):
        assert line.width <= COLUMN_PT / 11
        assert line.height + line.depth <= MAX_HEIGHT


def test_no_ink_leaves_the_column_and_no_term_is_lost(tmp_path):
    pdf = pdf_of([*OVERSIZED.values(), Digits("1234567890" * 30)])
    poppler(pdf, "pdftoppm", "-r", "72", "-gray", "-", str(tmp_path / "page"))
    pages = list(tmp_path.iterdir())
    assert pages
    for page in pages:
        left, top, right, bottom = ImageOps.invert(Image.open(page)).getbbox()
        assert left >= 48 and top >= 49 and right <= 51 + COLUMN_PT and bottom <= 793
    assert text_of(pdf, "-raw").count("130,5 kN") == 2


def test_an_inline_equation_sits_on_the_baseline_of_the_text():
    painter = Painter()
    pdf = pdf_of([], f"H {painter.inline(Scripts(Letters('H'), Letters('p')))}", painter)
    page = ImageOps.invert(
        Image.open(BytesIO(poppler(pdf, "pdftoppm", "-r", "720", "-gray", "-H", "900", "-")))
    )
    prose, painted = (page.crop((left, 0, left + 30, 900)).getbbox() for left in (510, 620))
    assert abs(prose[3] - painted[3]) <= 2


@pytest.mark.parametrize("text", ["漢", "\x00", "\ud800", "😀", "\u202e"])
def test_a_missing_character_is_marked(text):
    (glyph,) = metrics().glyphs(text, italic=True)
    assert glyph.number == metrics().glyphs("\ufffd")[0].number != 0
    assert "1 mm" in text_of(pdf_of([equation(Letters(text), measure("1", "mm"))]))


def test_empty_parts_are_harmless():
    empty = [
        Row(()),
        Letters(""),
        Fenced(Row(()), "", ""),
        Piecewise(()),
        Scripts(Letters("", True), Row(())),
    ]
    assert "7" in text_of(pdf_of([*empty, Digits("7")]))


@pytest.mark.parametrize("character", "()[]|{⌈⌋√")
@pytest.mark.parametrize("size", [1.5, 3.0, 4.5, 20.0])
def test_brackets_reach_any_height(character, size):
    box = grown(character, size, 1.0)
    assert size - 1e-6 <= box.height + box.depth <= size + 0.7


def test_an_exponent_stands_above_a_subscript():
    layout, style = Layout(), style_for(DISPLAY)
    plain = layout.box(symbol("d_dř"), style)
    assert layout.box(Scripts(symbol("d_dř"), sup=Digits("2")), style).width == plain.width


@pytest.mark.parametrize("face", [MATH_FACE, ITALIC_FACE])
def test_a_subset_keeps_outlines_and_the_metrics_match_the_font(face):
    original = TTFont(BytesIO(font_bytes(f"{face}.ttf")))
    cmap = metrics().faces[face]["cmap"]
    numbers = [cmap[character] for character in "šů7α"] + [len(original.getGlyphOrder()) - 1]
    subset = TTFont(BytesIO(subset_font(font_bytes(f"{face}.ttf"), numbers)), checkChecksums=2)
    assert cmap["š"] == original.getGlyphID(original.getBestCmap()[ord("š")])
    subset.setGlyphOrder(original.getGlyphOrder())
    for number in numbers:
        name = original.getGlyphName(number)
        assert subset["hmtx"][name] == original["hmtx"][name]
        assert metrics().faces[face]["glyphs"][number][0] == original["hmtx"][name][0]
        ours, theirs = (
            list(font["glyf"][name].getCoordinates(font["glyf"])[0]) for font in (subset, original)
        )
        assert ours == theirs
