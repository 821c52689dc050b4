"""Plain rows and descriptions are painted, and must pass for text that WeasyPrint has set."""

import io
import os
import subprocess
import sys
from dataclasses import replace

import pypdf
import pytest
from forging import everywhere, forged, replacing
from report_reading import pdf_words
from sheet_helpers import result_of

from calcdsl import __version__
from calcdsl.render.compose import compose
from calcdsl.render.document import HouseStyle, Link, Table
from calcdsl.render.pdf import render_pdf
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.verify.page_content import Run, content_of
from calcdsl.stamp.verify.verification import verify

LONG = "Length of the part between both shoulders, " * 4 + "as drawn"
ROD = f"""
    # Rod

    F = 24.5 kN "Force of the first AVATAR <b> & fluff"
    L = 1200 mm "{LONG}"
    d_min = 16 mm "Diameter  twice spaced"
    v = 0.125 m/s^2 "Rate ∑ in another font"
    A = pi*d_min^2/4 -> mm^2 "Area for {{F}}"
    > Prose between.
    sigma = F/A -> MPa "Stress, příliš žluťoučký"
    check sigma <= 160 MPa "Strength"
"""


@pytest.fixture(scope="module")
def rod():
    return result_of(ROD)


@pytest.fixture(scope="module")
def painted(rod):
    return rod.pdf()


@pytest.fixture(scope="module")
def set_by_weasyprint(rod):
    return render_pdf(replace(compose(rod._outcome), style=HouseStyle(css="/**/")))


def pages(pdf):
    return pypdf.PdfReader(io.BytesIO(pdf)).pages


def test_each_word_stands_where_weasyprint_puts_it(painted, set_by_weasyprint):
    font = "/Eq-STIXTwoText-Regular"
    assert font in pages(painted)[0]["/Resources"]["/Font"]
    assert font not in pages(set_by_weasyprint)[0]["/Resources"]["/Font"]
    for (*_, ours), (*_, theirs) in zip(pdf_words(painted), pdf_words(set_by_weasyprint), strict=True):
        for word, other in zip(sorted(ours, key=place), sorted(theirs, key=place), strict=True):
            assert word[0] == other[0]
            assert word[1:] == pytest.approx(other[1:], abs=0.2), word


def place(word):
    return word[0], round(word[2] / 3), word[1]


def test_the_text_is_drawn_in_reading_order(painted):
    with reading():
        text = "".join(run.text for run in content_of(PdfFile(painted)) if isinstance(run, Run))
    at = 0
    body = (
        "Force of",
        "Length of",
        "Diameter",
        "Rate",
        "Area for",
        "201.1",
        "Prose between",
        "Stress",
        "121.9",
    )
    for words in (*body, "Strength", "Area for", "Diameter", "Force of", "Length of", "Rate", "Stress"):
        at = text.index(words, at)


def test_the_links_are_the_same(painted, set_by_weasyprint):
    def links(pdf):
        notes = [note.get_object() for page in pages(pdf) for note in page.get("/Annots", ())]
        return sorted((str(note["/Dest"]), *sorted(map(float, note["/Rect"][::2]))) for note in notes)

    ours, theirs = links(painted), links(set_by_weasyprint)
    assert [link[0] for link in ours] == [link[0] for link in theirs]
    assert [link[1:] for link in ours] == [pytest.approx(link[1:], abs=0.3) for link in theirs]


def test_it_verifies(painted):
    verification = verify(painted)
    assert (verification.faults, verification.not_compared) == ([], "")


def in_symbols(change):
    def changed(node):
        is_list = isinstance(node, Table) and node.kind == "symbols"
        return replace(node, rows=change(node.rows)) if is_list else node

    return everywhere(changed)


def with_units_swapped(rows):
    first, second, *others = rows
    cells = [(row.cells[0], other.cells[1], *row.cells[2:]) for row, other in (rows[:2], rows[1::-1])]
    return (replace(first, cells=cells[0]), replace(second, cells=cells[1]), *others)


FORGERIES = {
    "a value": (replacing({"24.5": "25.4"}), "25.4"),
    "a description": (
        everywhere(lambda node: node.replace("Stress", "Strain") if isinstance(node, str) else node),
        "Strain",
    ),
    "a meaning": (in_symbols(replacing({"Stress, příliš žluťoučký": "Strain"})), "Strain"),
    "units swapped": (in_symbols(with_units_swapped), "mm"),
    "a row dropped": (in_symbols(lambda rows: rows[:-1]), "Stress"),
    "an equation's number": (
        in_symbols(everywhere(lambda node: replace(node, text="(7.7)") if isinstance(node, Link) else node)),
        "7.7",
    ),
}


@pytest.mark.parametrize(("change", "message"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_is_caught(rod, change, message):
    assert message in "\n".join(verify(forged(rod, change, __version__)).faults)


def test_a_build_leaves_no_temporary_file(tmp_path):
    (tmp_path / "tmp").mkdir()
    (tmp_path / "a.calc").write_text("F = 1 N\n")
    environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
    command = [sys.executable, "-m", "calcdsl", "build", "a.calc"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert list((tmp_path / "tmp").iterdir()) == []
