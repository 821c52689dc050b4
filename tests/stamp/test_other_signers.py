"""Reports that other programs signed, certified or gave a field."""

import io
import re
import subprocess

import numpy as np
import pytest
from local_authority import clock_holder, signed_elsewhere, stamper_of, time_stamped, writer_of
from PIL import Image
from pyhanko.pdf_utils import generic
from pyhanko.sign import fields
from sheet_helpers import result_of
from signing_keys import Holder

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
FOOT = (60, 5, 200, 25)


@pytest.fixture(scope="module")
def author():
    return Holder("Author")


@pytest.fixture(scope="module")
def poppler(tmp_path_factory):
    folder, customer = tmp_path_factory.mktemp("poppler"), Holder("Customer", with_rsa=True)
    store = f"sql:{folder}"
    subprocess.run(["certutil", "-N", "-d", store, "--empty-password"], check=True)
    subprocess.run(
        ["pk12util", "-i", customer.write_key(folder / "k.p12", "x"), "-d", store, "-W", "x"], check=True
    )

    def sign(content):
        (folder / "in.pdf").write_bytes(content)
        command = ["pdfsig", "-nssdir", store, "-add-signature", "-nick", "key", "in.pdf", "out.pdf"]
        subprocess.run(command, cwd=folder, check=True)
        return (folder / "out.pdf").read_bytes()

    return customer, sign


def test_pdfsig_before_and_after_calcdsl(plain, poppler, author, sign_with, verify_under):
    customer, pdfsig = poppler
    assert verify_under(pdfsig(plain), customer).status == 0
    ran, content = sign_with(author, content=pdfsig(plain))
    assert ran.status == 0
    ran = verify_under(pdfsig(content), customer, author)
    assert (ran.status, ran.out.count("intact, trusted")) == (0, 3)


def test_pdfsig_among_long_term_signatures(plain, poppler, local, sign_with, verify_under):
    customer, pdfsig = poppler
    content, more = plain, ("--long-term", "--timestamp-url", f"{local.url}/stamp")
    for role in ("author", "checker", "approver"):
        ran, content = sign_with(local.issue(role, "crl"), *more, content=content, role=role)
        assert ran.status == 0
        content = content if role == "author" else pdfsig(content)
    ran = verify_under(content, customer, local.root)
    assert (ran.status, ran.out.count("intact, trusted")) == (0, 8)


def test_an_object_that_was_missing_when_signed_cannot_be_supplied(plain, poppler, author, verify_under):
    writer, output = writer_of(plain), io.BytesIO()
    missing = writer.trailer["/Size"]
    writer.root["/Later"] = generic.IndirectObject(missing, 0, writer)
    writer.update_root()
    writer.write(output)
    content = poppler[1](signed_elsewhere(output.getvalue(), author))
    assert re.search(rb"\b%d 0 obj" % missing, content)
    ran = verify_under(content)
    assert (ran.status, "NOT INTACT" in ran.out) == (1, True)


def test_an_object_of_a_second_generation_is_refused(plain, author, sign_with, verify_under):
    """Some viewers would show it instead of the page's contents, and others would not."""
    _, content = sign_with(author)
    writer, output = writer_of(content), io.BytesIO()
    number = writer.find_page_for_modification(0)[0].get_object().raw_get("/Contents").idnum
    writer.objects[1, number] = generic.StreamObject(stream_data=b"")
    writer.write(output)
    assert re.search(rb"\b%d 1 obj" % number, output.getvalue())
    ran = verify_under(output.getvalue(), author)
    assert (ran.status != 0, "intact, trusted" in ran.out) == (True, False)


def with_field(content, name="Customer", box=FOOT, drawing=None, **options):
    writer, output = writer_of(content), io.BytesIO()
    fields.append_signature_field(writer, fields.SigFieldSpec(name, box=box, **options))
    if drawing:
        writer.root["/AcroForm"]["/Fields"][-1]["/AP"]["/N"]._data = drawing
    writer.write(output)
    return output.getvalue()


EMPTY_FIELDS = [
    {},
    {"box": None},
    {"empty_field_appearance": True},
    {"combine_annotation": False},
    {"name": "a.b"},
]


@pytest.mark.parametrize("options", EMPTY_FIELDS, ids=str)
def test_an_empty_field_before_or_after_signing(plain, author, sign_with, verify_under, options):
    empty = with_field(plain, **options)
    ran = verify_under(empty)
    assert (ran.status, "signatures  none" in ran.out) == (0, True)
    assert verify_under(empty, author).status == 1
    ran, content = sign_with(author, content=empty)
    assert ran.status == verify_under(content, author).status == 0
    if "name" not in options:  # pyHanko takes a group of fields that is added later for a change
        assert verify_under(with_field(sign_with(author)[1], **options), author).status == 0


@pytest.mark.parametrize("box", [FOOT, None])
def test_an_empty_field_of_the_roles_name_is_filled(plain, author, sign_with, verify_under, box):
    ran, content = sign_with(author, content=with_field(plain, "calcdsl-author", box))
    assert ran.status == 0
    assert "author: Author" in verify_under(content, author).out


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"box": (60, 100, 540, 600)}, "covers text"),
        ({"box": (90, 670, 120, 690), "empty_field_appearance": True}, "nobody signed"),
        ({"drawing": b"BT (Digitally signed) Tj ET"}, "nobody signed"),
        ({"drawing": b"0 0 m 5 9 l 9 0 l S"}, "nobody signed"),
        ({"drawing": b"0 0 1 9 re 0 8 5 1 re 0 4 5 1 re f"}, "nobody signed"),
    ],
)
def test_an_empty_field_may_show_and_hide_nothing(author, sign_with, verify_under, options, fault):
    ran = verify_under(with_field(sign_with(author)[1], **options), author)
    assert (ran.status, fault in ran.out) == (1, True)


def test_a_field_may_not_stand_in_a_figure(saved, verify_under):
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="200">'
    drawing += '<path d="M1 1V199M299 1V199" stroke="blue" stroke-width="2"/></svg>'
    content = result_of("> ![Walls](f.svg)\na = 2 mm", {"f.svg": drawing}).pdf()
    page = subprocess.run(["pdftoppm", "-r", "72", "-l", "1", saved(content)], capture_output=True).stdout
    pixels = np.asarray(Image.open(io.BytesIO(page))).astype(int)[::-1]
    y, x = np.argwhere(pixels[..., 2] - pixels[..., 0] > 127).mean(0).astype(int).tolist()
    ran = verify_under(with_field(content, box=(x - 5, y - 5, x + 5, y + 5)))
    assert (ran.status, "or a figure" in ran.out) == (1, True)


@pytest.mark.parametrize("side", ["xMin", "xMax"])
def test_a_field_may_not_stand_beside_a_number(saved, verify_under, side):
    content = result_of("> Tighten by 7777777\n\n> 8888888 turns\n\na = 2 mm").pdf()
    words = subprocess.run(["pdftotext", "-bbox", saved(content), "-"], capture_output=True, text=True).stdout
    word = next(
        line for line in words.splitlines() if (">8888888<" if side == "xMin" else ">7777777<") in line
    )
    place = {name: float(value) for name, value in re.findall(r'(\w+)="([\d.]+)"', word)}
    x, y = place[side] + (-6 if side == "xMin" else 2), 841.89 - (place["yMin"] + place["yMax"]) / 2
    ran = verify_under(with_field(content, box=(x, y, x + 4, y + 1), drawing=b"0 0 4 1 re f"))
    assert (ran.status, "covers text" in ran.out) == (1, True)


def test_a_time_stamp_may_not_look_like_a_signature(plain, verify_under):
    dressed = with_field(plain, "calcdsl-approver", drawing=b"BT (Digitally signed) Tj ET")
    ran = verify_under(time_stamped(dressed, stamper_of(clock_holder()), "calcdsl-approver"))
    assert (ran.status, "nobody signed" in ran.out) == (1, True)


@pytest.mark.parametrize("allowed", [fields.MDPPerm.FILL_FORMS, fields.MDPPerm.ANNOTATE])
def test_a_certified_report_is_signed(plain, local, sign_with, verify_under, allowed):
    content = signed_elsewhere(plain, local.issue("Office"), certify=True, docmdp_permissions=allowed)
    for role, more in (("author", ()), ("checker", ("--long-term", "--timestamp-url", f"{local.url}/stamp"))):
        ran, content = sign_with(local.issue(role, "crl"), *more, content=content, role=role)
        assert ran.status == 0
    ran = verify_under(content, local.root)
    assert (ran.status, ran.out.count("intact, trusted")) == (0, 4)


def test_a_report_certified_against_all_changes(plain, author, sign_with, verify_under):
    closed = signed_elsewhere(plain, author, certify=True, docmdp_permissions=fields.MDPPerm.NO_CHANGES)
    assert verify_under(closed, author).status == 0
    ran, content = sign_with(author, content=closed)
    assert (ran.status, "forbids any further" in ran.err, content) == (2, True, closed)
    assert verify_under(with_field(closed, "Another"), author).status == 1
