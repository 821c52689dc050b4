import gc
import io
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from report_reading import pdf_pages, pdf_words, poppler
from sample_document import FINGERPRINT, check, document, sample, stress_equation, wide_table

from calcdsl.diagnostics import Problem
from calcdsl.render import document as d
from calcdsl.render.compose.prose import TypedProse
from calcdsl.render.pdf import render_pdf

MM = 72 / 25.4


@pytest.fixture(scope="module")
def rendered():
    seen = []
    return render_pdf(sample(), finisher=lambda pages, pdf: seen.append(pages)), seen[0]


def test_every_page_is_numbered_fingerprinted_and_marked(rendered):
    pages = pdf_pages(rendered[0])
    for number, page in enumerate(pages, 1):
        assert f"Otisk 3fa9 1c07 be52 d4e8 KONCEPT · NEVYHOVUJE strana {number} z {len(pages)}" in page
        assert "Tlačná pružina závěsu" in page
    assert FINGERPRINT in pages[0]


def test_a_passing_english_report_is_not_marked():
    [page] = pdf_pages(render_pdf(document(check("1", "pass", 0.5, "en"), lang="en")))
    assert "Overall verdict PASS" in page
    assert "459.0 MPa ≤ 918 MPa utilisation 50.0 % PASS" in page
    assert page.endswith("Fingerprint 3fa9 1c07 be52 d4e8 page 1 of 1")
    assert "Contents" not in page


def test_nothing_leaves_the_text_area(rendered):
    for width, height, words in pdf_words(rendered[0]):
        left = (20 if width > height else 25) * MM
        assert [word for word in words if word[1] < left - 1 or word[3] > width - 20 * MM + 1] == []


def test_contents_and_bookmarks_lead_to_the_right_page(rendered):
    pages = pdf_pages(rendered[0])
    [listed] = re.findall(r"3\.1 Široké tabulky[ .]+(\d+)", pages[0])
    assert "3.1 Široké tabulky Tab. 4" in pages[int(listed) - 1]
    chapters = {label: children for label, _, children, _ in rendered[1].make_bookmark_tree()}
    [(label, (page, _, _), _, _)] = chapters["3 Případy"]
    assert (label, page + 1) == ("3.1 Široké tabulky", int(listed))


def test_signature_fields_are_blank_and_large_enough(rendered):
    words = pdf_words(rendered[0])[0][2]
    for role in ("author", "checked", "approved"):
        left, top, right, bottom = (0.75 * edge for edge in rendered[1].pages[0].anchors[f"sign-{role}"])
        assert right - left >= 50 * MM and bottom - top >= 15 * MM
        assert not [w for w in words if left < w[1] < right and top < (w[2] + w[4]) / 2 < bottom]


def test_footnotes_and_chart_labels_can_be_searched(rendered):
    pages = pdf_pages(rendered[0])
    assert "Poznámka definovaná jinde" in pages[0]
    assert all(text in " ".join(pages) for text in ("nejmenší průměr", "−0,2", "při plném zatížení"))


def test_weasyprint_understands_all_of_our_css(caplog):
    render_pdf(sample("en", "pass", draft=False))
    assert [record.getMessage() for record in caplog.records if record.levelname != "INFO"] == []


def test_equations_stay_with_their_descriptions_and_numbers_stand_at_the_margin():
    equations = [replace(stress_equation(f"1.{n}"), description=(f"Popis{n}",)) for n in range(40)]
    pages = pdf_words(render_pdf(document(*equations)))
    assert len(pages) > 2
    seen = 0
    for width, _, words in pages:
        numbers = {w[0][3:-1]: w[3] for w in words if re.fullmatch(r"\(1\.\d+\)", w[0])}
        assert set(numbers) == {w[0][5:] for w in words if w[0].startswith("Popis")}
        assert all(right == pytest.approx(width - 20 * MM, abs=0.5) for right in numbers.values())
        seen += len(numbers)
    assert seen == 40


@pytest.mark.parametrize(
    ("columns", "landscape", "split"), [(12, False, False), (18, True, False), (40, True, True)]
)
def test_a_wide_table_keeps_every_cell_on_the_page(columns, landscape, split):
    pdf = render_pdf(document(wide_table(columns, 3), TypedProse("Konec.")))
    pages, text = pdf_words(pdf), " ".join(pdf_pages(pdf))
    assert any(width > height for width, height, _ in pages) == landscape
    assert pages[-1][0] < pages[-1][1]
    assert ("(pokračování)" in text) == split
    assert all(word[3] < width - 20 * MM + 1 for width, _, words in pages for word in words)
    assert all(re.search(rf"\b{column} ?002,00 ", text) for column in range(1, columns))


def test_a_long_table_repeats_its_head_and_aligns_decimal_signs():
    pdf = render_pdf(document(wide_table(2, 60)))
    assert all("Případ" in page and "[kN]" in page for page in pdf_pages(pdf))
    # The whole parts are equally long, so their left edges line up when the decimal signs do.
    lefts = [
        w[1] for _, _, words in pdf_words(pdf) for w in words if re.fullmatch(r"(1\s?)?0\d\d(,0+)?", w[0])
    ]
    assert len(lefts) == 60
    assert max(lefts) - min(lefts) < 0.5  # the comma of the bold row is 0.3 pt wider


def png():
    file = io.BytesIO()
    Image.new("RGB", (7, 5), "red").save(file, "PNG")
    return file.getvalue()


def figure(media_type, data):
    return document(d.Figure(d.Image(media_type, data), "4", ("Schéma",), "figure"))


def test_a_picture_is_embedded():
    assert re.search(r"image +7 +5 ", poppler("pdfimages", render_pdf(figure("image/png", png())), "-list"))


def test_a_drawing_cannot_read_a_file(tmp_path):
    (tmp_path / "private.png").write_bytes(png())
    image = f'<image href="{(tmp_path / "private.png").as_uri()}" width="7" height="5"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{image}</svg>'
    pdf = render_pdf(figure("image/svg+xml", svg.encode()))
    assert " image " not in poppler("pdfimages", pdf, "-list")


@pytest.mark.parametrize(
    ("media_type", "data"),
    [
        ("image/png", b"\x89PNG damaged"),
        ("image/svg+xml", b"<svg"),
        ("image/svg+xml", b'<svg xmlns="http://www.w3.org/2000/svg"><text rotate="x">x</text></svg>'),
    ],
)
def test_a_damaged_picture_is_not_silently_left_out(media_type, data):
    with pytest.raises(Problem, match="figure 4"):
        render_pdf(figure(media_type, data))
    assert gc.isenabled()


def python(code, **environment):
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1]), **environment}
    prelude = "import sys, sample_document\nfrom calcdsl.render.pdf import render_pdf\n"
    return subprocess.run(
        [sys.executable, "-c", prelude + code], env=environment, capture_output=True, check=True
    )


def test_the_same_document_gives_the_same_bytes(rendered):
    code = "sys.stdout.buffer.write(render_pdf(sample_document.sample()))"
    other = python(code, PYTHONHASHSEED="7", TZ="Asia/Tokyo", SOURCE_DATE_EPOCH="86400")
    assert other.stdout == rendered[0]


def test_the_clock_stays_out_of_fonts_cut_by_fonttools(monkeypatch):
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    first = render_pdf(document())
    monkeypatch.setattr("time.time", lambda: 2e9)
    assert render_pdf(document()) == first


def test_missing_libraries_give_the_install_line_and_no_noise():
    code = """
import cffi, platform
from calcdsl.diagnostics import Problem
def missing(*arguments):
    raise OSError("cannot load library")
cffi.FFI.dlopen = missing
platform.freedesktop_os_release = lambda: {"ID": "linuxmint", "ID_LIKE": "ubuntu debian"}
sys.platform = "linux"
try:
    render_pdf(sample_document.document())
except Problem as problem:
    print(problem.hint)
"""
    result = python(code)
    [hint] = result.stdout.decode().splitlines()
    assert "apt-get install libpango-1.0-0" in hint and "--format html" in hint
    assert result.stderr == b""
