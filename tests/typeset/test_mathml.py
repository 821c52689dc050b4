import subprocess
import sys
from io import BytesIO
from xml.etree import ElementTree

import pytest
from fontTools.ttLib import TTFont
from math_samples import AT_MOST, NEWTON_METRE, ORDINARY, OVERSIZED, TWO, measure, row, squared, symbol

from calcdsl.render.fonts import font_bytes, font_face_css
from calcdsl.render.html.mathml import display_mathml, inline_mathml
from calcdsl.render.markup.simple_math import simple_html
from calcdsl.render.mathtree import Digits, Fenced, Fraction, Letters, Linked, Measure, Operator, Radical
from calcdsl.render.plain import plain_text

CHILD_COUNTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3, "munderover": 3}


def parse(markup):
    return ElementTree.fromstring(f"<p>{markup}</p>")


@pytest.mark.parametrize("tree", [*ORDINARY, *OVERSIZED.values()])
def test_markup_is_well_formed(tree):
    root = parse(display_mathml(tree) + inline_mathml(tree))
    assert {child.tag for child in root} == {"math"}
    for element in root.iter():
        assert len(element) == CHILD_COUNTS.get(element.tag, len(element))


def test_chunks_start_at_relations():
    assert [chunk[0].text for chunk in parse(display_mathml(ORDINARY[0]))][1:] == ["="] * 3


@pytest.mark.parametrize("name", ["sum", "numerator", "denominator", "radicand", "list", "name", "exponent"])
def test_oversized_equations_come_in_short_chunks(name):
    assert max(len("".join(chunk.itertext())) for chunk in parse(display_mathml(OVERSIZED[name]))) < 60


def test_a_measure_holds_its_number_and_then_its_unit():
    assert inline_mathml(measure("1,5", "m")) == (
        '<math><mrow class="q"><mn>1,5</mn>'
        '<mrow class="u"><mi mathvariant="normal">m</mi></mrow></mrow></math>'
    )


@pytest.mark.parametrize(("body", "stretchy"), [(symbol("d_2"), "false"), (Fraction(TWO, TWO), "true")])
def test_brackets_stretch_only_around_tall_things(body, stretchy):
    assert [mo.get("stretchy") for mo in parse(inline_mathml(Fenced(body))).iter("mo")] == [stretchy] * 2


@pytest.mark.parametrize("render", [inline_mathml, display_mathml, simple_html])
def test_text_stays_text(render):
    text = '<b>"&'
    tree = row(Linked(Letters(text, True), text), Letters(text), Digits(text), Operator(text, "sum"))
    root = parse(render(tree))
    assert "".join(root.itertext()).count(text) == 4
    assert all(link.get("href") == "#" + text for link in root.iter("a"))


def test_simple_html_takes_only_flat_trees():
    check = row(symbol("τ_8"), AT_MOST, symbol("τ_A"))
    assert simple_html(check) == "<var>τ</var><sub>8</sub>\u00a0≤ <var>τ</var><sub>A</sub>"
    assert simple_html(Measure(TWO, NEWTON_METRE)) == "2\u00a0N·m"
    for tree in (Fraction(TWO, TWO), Radical(TWO), squared(symbol("d_2")), OVERSIZED["sum"]):
        assert simple_html(tree) is None


def test_plain_text():
    assert plain_text(ORDINARY[2]) == (
        "σ_př = k_š · F_ž/((π/4) · d_dř²) = 1,25 · (9\u202f002 N)/(13,546 mm)² = 707,79 MPa"
    )


def test_the_html_needs_no_font_library():
    code = "import sys, calcdsl.render.html.mathml; sys.exit(bool({'fontTools', 'pydyf'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_web_fonts_cover_czech_greek_and_stretchy_brackets():
    assert font_face_css(True).count("data:font/woff2;base64,") == 5
    for stem in ("Text-Regular", "Text-Italic", "Text-Bold", "Text-BoldItalic", "Math-Regular"):
        font = TTFont(BytesIO(font_bytes(f"STIXTwo{stem}.woff2")))
        assert set(map(ord, "ěščřžýůďŤ„“−°µαΩ\u202f")) <= set(font.getBestCmap())
    assert set(map(ord, "≤√∑⌀𝑥𝜏ℎ")) <= set(font.getBestCmap())
    assert font["MATH"].table.MathVariants.VertGlyphCount > 10


@pytest.mark.parametrize("name", ["../mathtree.py", "__init__.py", ""])
def test_only_fonts_are_served(name):
    with pytest.raises(FileNotFoundError):
        font_bytes(name)
