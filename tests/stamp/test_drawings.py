"""What hides or fakes text without changing it, and drawings that are not those of the sources."""

import io
import re
from dataclasses import replace

import pytest
from fontTools.ttLib import TTFont
from forging import Edit, everywhere, forged, released
from pdfa_cases import svg
from pypdf.generic import DecodedStreamObject, DictionaryObject, FloatObject, NameObject, NumberObject
from sheet_helpers import calcdsl, result_of
from signing_keys import PASSPHRASE, Holder, authority

from calcdsl import __version__
from calcdsl.render import pdf
from calcdsl.render.document import Series
from calcdsl.stamp.verify.verification import verify

FONT = "/Eq-STIXTwoMath-Regular"


def faults(content):
    return "\n".join(verify(content).faults)


class Result:
    """The stress of 119.4 MPa on the rod's first page. Equations are painted in the page's own points."""

    def __init__(self, content):
        self.edit = Edit(content)
        self.contents, self.code = self.edit.contents(0), self.edit.painted("119.4")
        self.found = re.search(rb"1 0 0 1 ([\d.]+) ([\d.]+) Tm " + self.code + b" Tj", self.contents)
        self.x, self.y = map(float, self.found.groups())
        resources = self.edit.writer.pages[0]["/Resources"]
        picture = DecodedStreamObject()
        picture.set_data(b"\xff")
        sizes = {"/Width": 1, "/Height": 1, "/BitsPerComponent": 8}
        picture.update({NameObject(key): NumberObject(value) for key, value in sizes.items()})
        picture.update(
            {
                NameObject("/Subtype"): NameObject("/Image"),
                NameObject("/ColorSpace"): NameObject("/DeviceGray"),
            }
        )
        resources["/XObject"][NameObject("/White")] = self.edit.writer._add_object(picture)
        for name, key, value in (
            ("/Veil", "/ca", FloatObject(0.1)),
            ("/Lighten", "/BM", NameObject("/Lighten")),
        ):
            resources["/ExtGState"][NameObject(name)] = DictionaryObject({NameObject(key): value})

    def drawn(self, instructions, release="0.0.1"):
        """`instructions` have their origin where the number starts, and `NUMBER` shows it."""
        shown = f"BT {self.code.decode()} Tj ET"
        own = f"ET q 1 0 0 1 {self.x} {self.y} cm {instructions.replace('NUMBER', shown)} Q BT"
        self.edit.set_contents(
            0, self.contents[: self.found.start()] + own.encode() + self.contents[self.found.end() :]
        )
        return self.edit.covering_tracks(release)


HIDING = {
    "a white rectangle": ("NUMBER 1 g 0 -2 26 11 re f", "is painted over"),
    "a patch on one digit": ("NUMBER 1 g 11 3 4 4 re f", "is painted over"),
    "a thick stroke": ("NUMBER 1 G 12 w -50 3 m 26 3 l S", "is painted over"),
    "a mitred corner": ("NUMBER 1 G 20 w -10 -200 m 10 -30 l 30 -200 l S", "is painted over"),
    "a curved shape": ("NUMBER 1 g -20 3 m -20 30 40 30 40 3 c 40 -30 -20 -30 -20 3 c f", "is painted over"),
    "a shape with a false hole": ("NUMBER 1 g -1 -2 27 11 re -1 -2 m 26 9 l f*", "is painted over"),
    "a picture": ("NUMBER 26 0 0 11 0 -2 cm /White Do", "is painted over"),
    "veils": ("NUMBER /Veil gs 1 g " + "0 -2 26 11 re f " * 30, "is painted over"),
    "black behind it": ("0 g 0 -2 26 11 re f NUMBER", "cannot be told from its background"),
    "white ink": ("1 g NUMBER", "cannot be told from its background"),
    "pale ink": ("0 0 0 0.1 k NUMBER", "cannot be told from its background"),
    "clear ink": ("/Veil gs NUMBER", "cannot be told from its background"),
    "a blend": ("/Lighten gs NUMBER", "cannot be told from its background"),
    "no ink": ("3 Tr NUMBER", "cannot be told from its background"),
    "a swelling outline": ("2 Tr 4 w NUMBER", "distorted"),
    "a clipped digit": ("6 -2 30 11 re W n NUMBER", "is cut off"),
    "a clip with a hole": ("-9 -9 99 30 re 0 -2 6 11 re W* n NUMBER", "is cut off"),
    "all clipped": ("99 99 1 1 re W n NUMBER", "lack `sigma`"),
    "tiny type": ("0.2 0 0 0.2 0 0 cm NUMBER", "too small"),
    "narrow type": ("10 Tz NUMBER", "distorted"),
    "upside down": ("-1 0 0 -1 25 7 cm NUMBER", "distorted"),
    "digits in a heap": ("-5 Tc NUMBER", "is printed over"),
    "moved onto its unit": ("1 0 0 1 25 0 cm NUMBER", "is printed over"),
    "a drawn minus": ("NUMBER -4 2.5 3.5 0.7 re f", "has a drawn sign beside it"),
}


@pytest.mark.parametrize(("instructions", "message"), HIDING.values(), ids=HIDING)
def test_hidden_text_fails_in_any_release(instructions, message):
    assert message in faults(Result(released("rod")).drawn(instructions))


def test_the_number_drawn_as_it_was_verifies():
    assert faults(Result(released("rod")).drawn("NUMBER")) == ""


def test_an_instruction_that_calcdsl_never_writes(saved):
    ran = calcdsl("verify", saved(Result(released("rod")).drawn("NUMBER BI /W 1 /H 1 /BPC 8 /CS /G ID x EI")))
    assert (ran.status, "never writes" in ran.err) == (2, True)


def glyph_of(edit, digit):
    font = edit.writer.pages[0]["/Resources"]["/Font"][FONT]["/DescendantFonts"][0]
    return font, 2 * int(edit.painted(digit)[1:-1], 16)


def test_a_glyph_with_another_outline():
    edit = Edit(released("rod"))
    (font, nine), (_, four) = glyph_of(edit, "9"), glyph_of(edit, "4")
    numbers, program = font["/CIDToGIDMap"].get_data(), font["/FontDescriptor"]["/FontFile2"]
    face, output = TTFont(io.BytesIO(program.get_data())), io.BytesIO()
    nine, four = (face.getGlyphName(int.from_bytes(numbers[at : at + 2])) for at in (nine, four))
    face["glyf"][nine] = face["glyf"][four]
    face.save(output)
    program.set_data(output.getvalue())
    assert "`119.4` has a glyph that is not the bundled font's" in faults(edit.covering_tracks())


def test_a_code_that_leads_to_another_bundled_glyph():
    edit = Edit(released("rod"))
    (font, nine), (_, four) = glyph_of(edit, "9"), glyph_of(edit, "4")
    numbers = font["/CIDToGIDMap"].get_data()
    font["/CIDToGIDMap"].set_data(numbers[:nine] + numbers[four : four + 2] + numbers[nine + 2 :])
    assert "114.4 MPa" in faults(edit.covering_tracks())


@pytest.mark.parametrize(
    "css",
    [
        ".outcome .utilisation { color: white }",
        '.check::after { content: ""; display: block; position: relative; top: -30pt;'
        " height: 30pt; background: white }",
    ],
)
def test_a_house_style_that_hides_a_result(css):
    content = result_of("a = 2\ncheck a < 3", {"calcdsl.toml": '[style]\ncss = "h.css"', "h.css": css}).pdf()
    assert re.search("`66.7 %` (cannot be told|is painted over)", faults(content))


PLOT = (
    "> "
    + "Words that fill the lines. " * 20
    + '\nx = [0, 1, 2] m\ny = x*3\nplot y against x "Line" @limit(8 m)'
)


def scaled(node):
    return replace(node, y=tuple(0.8 * y for y in node.y)) if isinstance(node, Series) else node


@pytest.fixture(scope="module")
def scaled_plot():
    return forged(result_of(PLOT), everywhere(scaled), __version__)


def another_pango(monkeypatch):
    css = ".prose{letter-spacing:.02em;hyphens:none}"
    monkeypatch.setattr(pdf, "stylesheet", lambda name, real=pdf.stylesheet: real(name) + css)


def another_subsetter(monkeypatch):
    fonts = pdf.load_weasyprint().pdf.fonts
    if fonts.harfbuzz_subset:
        monkeypatch.setattr(fonts, "harfbuzz_subset", None)
    else:  # there is only one here, so this one keeps the hints
        real = fonts.Font.subset
        monkeypatch.setattr(fonts.Font, "subset", lambda font, glyphs, _: real(font, glyphs, True))


def test_another_subsetter_changes_nothing(monkeypatch, scaled_plot):
    honest = result_of(PLOT).pdf()
    another_subsetter(monkeypatch)
    assert result_of(PLOT).pdf() != honest
    assert (verify(honest).faults, verify(honest).not_compared) == ([], "")
    assert faults(scaled_plot) == "page 1 is not drawn as this release draws it"


def test_with_another_pango_words_and_pictures_are_still_compared(monkeypatch, scaled_plot):
    honest = result_of(PLOT).pdf()
    another_pango(monkeypatch)
    assert (verify(honest).faults, "Pango" in verify(honest).not_compared) == ([], True)
    assert faults(scaled_plot) == "a picture on page 1 is not drawn as this release draws it"


def test_a_drawing_whose_text_takes_another_system_font():
    drawing = svg(
        '<path d="M0 5h9" stroke="red"/><text y="20" transform="rotate(9)" font-family="serif">fit 1</text>'
    )
    result = result_of("> ![Sketch](a.svg)", {"a.svg": drawing})

    def with_other(old, new):
        change = everywhere(lambda node: node.replace(old, new) if isinstance(node, bytes) else node)
        return faults(forged(result, change, __version__))

    assert with_other(b"serif", b"monospace") == ""
    assert "not drawn as" in with_other(b"fit 1", b"fit 7")


def test_a_line_added_in_the_margin():
    edit = Edit(result_of(PLOT).pdf())
    edit.set_contents(0, b"q 20 20 m 40 400 l S Q\n" + edit.contents(0))
    assert faults(edit.covering_tracks(__version__)) == "page 1 is not drawn as this release draws it"


def test_sign_refuses_a_scaled_plot_and_a_covered_number(scaled_plot, saved, tmp_path, monkeypatch):
    monkeypatch.setenv("CALCDSL_PASSPHRASE", PASSPHRASE)
    key = Holder("Author", authority()).write_key(tmp_path / "key.p12")
    covered = Result(released("rod")).drawn(HIDING["a white rectangle"][0], "0.1.0")
    for content in (scaled_plot, covered):
        ran = calcdsl("sign", path := saved(content), "--key", key, "--role", "author", "--force")
        assert (ran.status, "does not verify" in ran.err, path.read_bytes()) == (1, True, content)
