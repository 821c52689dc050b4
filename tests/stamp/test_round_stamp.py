import io
import subprocess

import numpy as np
import pypdf
import pytest
from PIL import Image, ImageDraw
from sheet_helpers import result_of
from signing_keys import Holder

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
SHEET = "a = 2 mm\ncheck a < 3 mm"
MM = 72 / 25.4


def test_the_title_block_keeps_room_only_on_request():
    def verdict_height(sheet):
        heights = []
        page = pypdf.PdfReader(io.BytesIO(result_of(sheet).pdf())).pages[0]
        page.extract_text(
            visitor_text=lambda text, cm, tm, *_: "PASS" in text and heights.append(cm[5] + cm[3] * tm[5])
        )
        return max(heights)

    lowered = verdict_height(SHEET) - verdict_height(f"---\nstamp: round\n---\n{SHEET}")
    assert 36 < lowered / MM < 40


@pytest.fixture(scope="module")
def roomy():
    return result_of(SHEET, {"calcdsl.toml": 'stamp = "round"'}).pdf()


def ring(size=(700, 500), box=(150, 40, 549, 439), ground="white"):
    picture = Image.new("RGBA", size, ground)
    ImageDraw.Draw(picture).ellipse(box, outline="blue", width=12)
    return picture


def ring_on_page(path):
    """Its width and height in millimetres, as Poppler draws it at ten pixels to one."""
    page = subprocess.run(["pdftoppm", "-r", "254", "-l", "1", path], capture_output=True, check=True).stdout
    pixels = np.asarray(Image.open(io.BytesIO(page))).astype(int)
    rows, columns = np.nonzero(pixels[..., 2] - pixels[..., 0] > 127)
    return (np.ptp(columns) + 1) / 10, (np.ptp(rows) + 1) / 10


PICTURES = {
    "margins.png": lambda: ring(),
    "transparent.png": lambda: ring(ground=(0, 0, 0, 0)),
    "palette.png": lambda: ring().convert("RGB").quantize(4),
    "large.png": lambda: ring((2000, 2000), (0, 0, 1999, 1999)),
    "scan.jpg": lambda: ring(ground="#f4f4f0").convert("RGB"),
    "print.jpg": lambda: ring().convert("CMYK"),
}


@pytest.mark.parametrize(
    ("name", "role"), [*zip(PICTURES, ("author", "checker", "approver") * 2, strict=True)]
)
def test_the_ring_is_36_mm_across(roomy, sign_with, verify_under, tmp_path, name, role):
    PICTURES[name]().save(tmp_path / name)
    engineer = Holder("Engineer")
    ran, content = sign_with(engineer, "--stamp", tmp_path / name, content=roomy, role=role)
    assert ran.status == verify_under(content, engineer).status == 0
    assert ring_on_page(tmp_path / "report.pdf") == pytest.approx((36, 36), abs=0.2)
    text = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, text=True).stdout
    assert "Engineer" in text


def test_a_grey_scan_of_16_bits(roomy, sign_with, tmp_path):
    levels = np.maximum(np.asarray(ring().convert("L")).astype(np.uint16) * 257, 5000)
    Image.fromarray(levels).save(tmp_path / "deep.png")
    assert sign_with(Holder("Engineer"), "--stamp", tmp_path / "deep.png", content=roomy)[0].status == 0


def test_no_room(plain, sign_with, tmp_path):
    ring().save(tmp_path / "ring.png")
    ran, content = sign_with(Holder("Engineer"), "--stamp", tmp_path / "ring.png")
    assert (ran.status, "no room" in ran.err, 'stamp = "round"' in ran.err, content) == (2, True, True, plain)


def dusty(place):
    picture = ring()
    picture.putpixel(place, (0, 0, 0, 255))
    return picture


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: ring(box=(50, 50, 600, 400)).save(path), "does not show a round stamp"),
        (lambda path: ring((500, 500), (50, 50, 449, 449), "grey").save(path), "does not show a round stamp"),
        (lambda path: dusty((600, 240)).save(path), "nothing outside its ring"),
        (lambda path: dusty((600, 490)).save(path), "nothing outside its ring"),
        (lambda path: Image.new("RGB", (50, 50), "white").save(path), "does not show a round stamp"),
        (
            lambda path: path.write_text('<svg xmlns="http://www.w3.org/2000/svg"/>'),
            "export the stamp as PNG",
        ),
        (lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n"), "damaged"),
        (lambda path: None, "cannot be read"),
    ],
)
def test_a_picture_that_is_no_round_stamp(roomy, sign_with, tmp_path, write, message):
    write(tmp_path / "stamp.png")
    ran, content = sign_with(Holder("Engineer"), "--stamp", tmp_path / "stamp.png", content=roomy)
    assert (ran.status, message in ran.err, content) == (2, True, roomy)
