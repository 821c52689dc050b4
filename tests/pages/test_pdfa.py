"""What keeps a report within PDF/A. veraPDF itself judges the same cases in scripts/conformance."""

import io
import re
import subprocess
from itertools import accumulate

import pypdf
import pytest
from fontTools.ttLib import TTFont
from pdfa_cases import BEYOND_THE_LIMITS, CASES, NOWHERE, UNKNOWN_CHARACTERS, cmyk_jpeg
from PIL import Image
from report_reading import pdf_pages, poppler
from sheet_helpers import calcdsl, result_of

from calcdsl.render.fonts import FOLDER

YELLOW, CYAN, BLACK, WHITE = (255, 255, 0), (0, 255, 255), (0, 0, 0), (255, 255, 255)


def result(files):
    return result_of(files["s.calc"], files)


def built(files):
    warnings = []
    return result(files).pdf(on_warning=warnings.append), warnings


def reader(pdf):
    return pypdf.PdfReader(io.BytesIO(pdf))


def operations(pdf):
    return reader(pdf).pages[0].get_contents().operations


def embedded(pdf, folder):
    """The rasters as Poppler decodes them."""
    subprocess.run(["pdfimages", "-png", "-", folder / "image"], input=pdf, check=True)
    return [Image.open(path) for path in sorted(folder.iterdir())]


def corners(picture):
    """Near the top left and the bottom right."""
    picture = picture.convert("RGB")
    return [*picture.getpixel((4, 4)), *picture.getpixel((picture.width - 4, picture.height - 4))]


@pytest.mark.parametrize(
    ("case", "size", "colours"),
    [
        *((case, (64, 32), YELLOW + CYAN) for case in ("cmyk", "cmyk-progressive", "cmyk-unmarked")),
        *((case, (64, 32), YELLOW + CYAN) for case in ("cmyk-logo", "cmyk-in-drawing", "cmyk-in-css")),
        ("cmyk-damaged-profile", (64, 32), YELLOW + CYAN),
        ("cmyk-turned", (32, 64), YELLOW + CYAN),
        ("cmyk-profile", (64, 32), WHITE + BLACK),
        ("grey-16-bit", (64, 32), (0x40,) * 3 + (0xC0,) * 3),
    ],
)
def test_a_picture_keeps_its_colours_in_a_space_that_pdfa_allows(case, size, colours, tmp_path):
    pdf, warnings = built(CASES[case])
    assert set(re.findall(r" (rgb|gray|cmyk) ", poppler("pdfimages", pdf, "-list"))) in ({"rgb"}, {"gray"})
    picture = embedded(pdf, tmp_path)[0]
    assert picture.size == size
    assert corners(picture) == pytest.approx(colours, abs=4)
    assert warnings == []


def test_a_clear_level_of_16_bit_grey_stays_clear(tmp_path):
    _, mask = embedded(built(CASES["grey-16-bit-clear"])[0], tmp_path)
    assert corners(mask) == [*WHITE, *BLACK]


def test_the_attached_source_of_a_converted_picture_is_the_original():
    assert reader(built(CASES["cmyk"])[0]).attachments["a.jpg"] == [cmyk_jpeg()]


def test_inks_in_a_drawing_become_rgb():
    drawn = operations(built(CASES["cmyk-colour-in-drawing"])[0])
    assert ([1, 1, 0], b"rg") in drawn and ([0, 1, 1], b"RG") in drawn
    assert not [operands for operands, _ in drawn if "/DeviceCMYK" in operands]


def test_only_blend_modes_of_pdf_are_used():
    states = reader(built(CASES["blending"])[0]).pages[0]["/Resources"]["/ExtGState"].values()
    assert [state["/BM"] for state in states if "/BM" in state] == ["/Multiply", "/ColorDodge", "/Normal"]


def test_huge_integers_are_written_as_reals():
    content = reader(built(CASES["huge-numbers"])[0]).pages[0].get_contents().get_data()
    assert b"-10000000000.0 5 m" in content


def test_tiny_type_has_the_widths_of_its_font():
    files = CASES["tiny-type"] | {"s.calc": "> ![](drawing.svg)"}
    files["drawing.svg"] = files["drawing.svg"].replace("<text", '<text font-family="STIX Two Math"')
    fonts = reader(built(files)[0]).pages[0]["/Resources"]["/Font"].values()
    [font] = [font["/DescendantFonts"][0] for font in fonts if "Math" in font["/BaseFont"]]
    program = TTFont(FOLDER / "STIXTwoMath-Regular.ttf")
    advances = {program["hmtx"][program.getBestCmap()[ord(letter)]][0] for letter in "Wall12,5"}
    assert {width for run in font["/W"][1::2] for width in run} == advances


def test_plain_groups_of_any_depth_keep_to_the_limit():
    pdf, warnings = built(CASES["deep-groups"])
    operators = [operator for _, operator in operations(pdf)]
    depths = list(accumulate((operator == b"q") - (operator == b"Q") for operator in operators))
    assert (min(depths), depths[-1]) == (0, 0) and max(depths) <= 28
    assert [operands for operands, _ in operations(pdf)].count([0, 0, 9, 9]) == 60
    assert warnings == [] and reader(pdf).xmp_metadata.pdfaid_part == "3"


@pytest.mark.parametrize("case", BEYOND_THE_LIMITS)
def test_a_file_beyond_the_limits_says_so_and_claims_nothing(case):
    pdf, [warning] = built(BEYOND_THE_LIMITS[case])
    assert warning.message.startswith("the PDF is not PDF/A, because") and warning.hint
    assert reader(pdf).xmp_metadata.pdfaid_part is None


@pytest.fixture(scope="module")
def with_unknown_characters(tmp_path_factory):
    folder = tmp_path_factory.mktemp("characters")
    for name, text in UNKNOWN_CHARACTERS.items():
        (folder / name).write_text(text, "utf-8")
    return calcdsl("build", folder / "s.calc", "-o", folder), folder / "s.pdf"


def test_build_names_each_character_without_a_font_at_its_line(with_unknown_characters):
    ran, _ = with_unknown_characters
    warnings = re.findall(r"(\w+\.\w+:\d+):\d+: warning: (.*)", ran.err)
    assert {place: re.findall(r"U\+(\w+)", message) for place, message in warnings} == {
        "s.calc:2": ["10FF00"],
        "s.calc:4": ["10FF01"],
        "s.calc:5": ["10FF02"],
        "s.calc:8": ["6F22", "10FF03"],
        "s.calc:9": ["10FF04"],
        "s.calc:12": ["10FF05"],
        "t.csv:3": ["10FF06"],
        "drawing.svg:2": ["10FF07"],
    }
    assert "`漢` U+6F22" in ran.err
    assert ran.status == 0


def test_such_a_character_is_drawn_as_the_replacement_sign_and_copies_as_itself(with_unknown_characters):
    pdf = with_unknown_characters[1].read_bytes()
    assert f"Prose a{NOWHERE[2]}b, bold {NOWHERE[2]}." in pdf_pages(pdf)[0]
    program = TTFont(FOLDER / "STIXTwoMath-Regular.ttf")
    glyphs = {}
    for font in reader(pdf).pages[0]["/Resources"]["/Font"].values():
        assert font["/Encoding"] == "/Identity-H"
        for code, text in re.findall(r"<(\w{4})> <(dbff\w{4})>", font["/ToUnicode"].get_data().decode()):
            numbers = font["/DescendantFonts"][0]["/CIDToGIDMap"].get_data()
            glyphs[bytes.fromhex(text).decode("utf-16-be")] = int.from_bytes(numbers[2 * int(code, 16) :][:2])
    assert glyphs == dict.fromkeys(NOWHERE[:8], program.getGlyphID(program.getBestCmap()[0xFFFD]))


def test_such_a_report_verifies(with_unknown_characters):
    ran = calcdsl("verify", with_unknown_characters[1])
    assert ran.status == 0, ran.out


def test_characters_that_a_style_prints_are_named_too():
    _, [warning, *_] = built(CASES["unknown-characters-in-css"])
    assert warning.file == "house.css" and "U+10FF00, U+0001" in warning.message


def test_a_program_gets_a_python_warning_and_a_comment_is_not_blamed():
    with pytest.warns(UserWarning, match=r"U\+10FF00") as caught:
        result_of(f"// {NOWHERE[0]} {NOWHERE[1]}\n> {NOWHERE[0]}").pdf()
    assert [(w.filename, w.lineno) for w in caught if w.category is UserWarning] == [("s.calc", 2)]
