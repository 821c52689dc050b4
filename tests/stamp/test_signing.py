import io
import subprocess
import sys

import pypdf
import pytest
from cryptography.hazmat.primitives.serialization import Encoding
from forging import Edit
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from sheet_helpers import calcdsl, result_of
from signing_keys import NAMES, PASSPHRASE, Holder, authority

from calcdsl.stamp.sign import certificates

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
SHEET = "---\nlang: cs\n---\na = 2 mm\ncheck a < 3 mm"


@pytest.fixture(autouse=True)
def passphrase(monkeypatch):
    monkeypatch.setenv("CALCDSL_PASSPHRASE", PASSPHRASE)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder, issuer = tmp_path_factory.mktemp("office"), authority()
    issuer.write_certificate(folder / "authority.pem")
    authority().write_certificate(folder / "namesake.der", Encoding.DER)
    for role, name in NAMES.items():
        holder = Holder(name, issuer, with_rsa=role == "checker")
        holder.write_key(folder / f"{role}.p12")
        holder.write_certificate(folder / f"{role}.pem")
    (folder / "plain.pdf").write_bytes(result_of(SHEET).pdf())
    return folder


@pytest.fixture
def report(office, saved):
    return saved((office / "plain.pdf").read_bytes())


@pytest.fixture
def sign(office, report):
    def sign(role="author", *more, key=None):
        return calcdsl("sign", report, "--key", key or office / "author.p12", "--role", role, *more)

    return sign


def test_three_signatures_in_turn(office, report, sign):
    for role, typed in zip(NAMES, ("author", "checked", "Schválil"), strict=True):
        before = report.read_bytes()
        assert sign(typed, key=office / f"{role}.p12").status == 0
        assert report.read_bytes().startswith(before)
    ran = calcdsl("verify", report, "--trust", office / "authority.pem")
    assert ran.status == 0
    lines = [line for line in ran.out.splitlines() if line.endswith("; intact, trusted")]
    assert [f"{role}: {name}," in line for (role, name), line in zip(NAMES.items(), lines, strict=True)] == [
        True
    ] * 3

    poppler = subprocess.run(["pdfsig", "-no-ocsp", report], capture_output=True, text=True).stdout
    assert poppler.count("Signature is Valid") == poppler.count("ETSI.CAdES.detached") == 3
    text = subprocess.run(["pdftotext", report, "-"], capture_output=True, text=True).stdout
    assert text.count("Digitálně podepsáno") == 3
    assert all(name in text for name in NAMES.values())
    fonts = subprocess.run(["pdffonts", report], capture_output=True, text=True).stdout.splitlines()[2:]
    assert {line.split()[-5] for line in fonts} == {"yes"}
    xmp = pypdf.PdfReader(report).xmp_metadata
    assert (xmp.pdfaid_part, xmp.pdfaid_conformance) == ("3", "B")


def test_trust(office, report, sign):
    unsigned = calcdsl("verify", report, "--trust", office / "authority.pem")
    assert (unsigned.status, "though --trust asks for one" in unsigned.out) == (1, True)
    sign()
    plain = calcdsl("verify", report)
    assert (plain.status, "intact, not trusted (no --trust" in plain.out) == (0, True)
    for stranger in ("namesake.der", "checker.pem"):
        ran = calcdsl("verify", report, "--trust", office / stranger)
        assert (ran.status, "intact, NOT TRUSTED" in ran.out) == (1, True)
    assert (
        calcdsl("verify", report, "--trust", office / "checker.pem", "--trust", office / "author.pem").status
        == 0
    )
    ran = calcdsl("verify", report, "--trust", office / "author.p12")
    assert (ran.status, "holds no certificate" in ran.err) == (2, True)


def updated(content, change):
    writer, output = IncrementalPdfFileWriter(io.BytesIO(content)), io.BytesIO()
    change(writer)
    writer.write(output)
    return output.getvalue()


def blank_the_stamp(writer):
    appearance = writer.root["/AcroForm"]["/Fields"][0]["/AP"]
    appearance["/N"] = writer.add_object(generic.StreamObject(stream_data=b""))
    writer.update_container(appearance)


def change_the_language(writer):
    writer.root["/Lang"] = generic.TextStringObject("de")
    writer.update_root()


AFTER_SIGNING = {
    "a byte": lambda content: content.replace(b"%\xf0\x9f\x96\xa4", b"%\xf0\x9f\x96\xa5", 1),
    "an update": lambda content: updated(content, change_the_language),
    "the stamp": lambda content: updated(content, blank_the_stamp),
    "a tail": lambda content: content + b"\n% more\n",
    "saved anew": lambda content: Edit(content).saved(),
}


@pytest.mark.parametrize("change", AFTER_SIGNING.values(), ids=AFTER_SIGNING)
def test_a_change_after_signing(report, sign, change):
    sign()
    report.write_bytes(change(report.read_bytes()))
    ran = calcdsl("verify", report)
    assert (ran.status, "NOT INTACT" in ran.out) == (1, True)
    assert sign("checker").status == 1


@pytest.mark.parametrize(("box", "status"), [((60, 5, 200, 25), 0), ((60, 100, 540, 600), 1)])
def test_another_programs_signature_may_not_cover_text(office, report, box, status):
    signer = certificates.load_signer(office / "author.p12", lambda: PASSPHRASE)
    signed = signers.sign_pdf(
        IncrementalPdfFileWriter(io.BytesIO(report.read_bytes())),
        signers.PdfSignatureMetadata("Customer"),
        signer,
        new_field_spec=fields.SigFieldSpec("Customer", box=box),
    )
    report.write_bytes(signed.getvalue())
    ran = calcdsl("verify", report)
    assert (ran.status, "covers text" in ran.out) == (status, bool(status))
    assert f"Customer: {NAMES['author']}" in ran.out


def test_a_failing_report_needs_force(report, sign, tmp_path):
    report.write_bytes(content := result_of(SHEET, a="4 mm").pdf())
    ran = sign()
    assert (ran.status, "NEVYHOVUJE" in ran.err, "--force" in ran.err) == (1, True, True)
    assert sign("author", "--force", "-o", tmp_path / "signed.pdf").status == 0
    assert report.read_bytes() == content
    assert calcdsl("verify", tmp_path / "signed.pdf").status == 0


def test_force_does_not_sign_an_altered_report(report, sign):
    edit = Edit(report.read_bytes())
    edit.set_attachment("s.calc", b"a = 1")
    report.write_bytes(edit.saved())
    ran = sign("author", "--force")
    assert (ran.status, "does not verify" in ran.err) == (1, True)


def test_a_role_signs_once(sign):
    sign()
    ran = sign("vypracoval")
    assert (ran.status, f"{NAMES['author']} has already signed" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: Holder("Author").write_key(path, "another"), "passphrase of"),
        (lambda path: Holder("Author", years=(2010, 2012)).write_key(path), "expired on 2012-01-01"),
        (lambda path: Holder("Author", years=(2098, 2099)).write_key(path), "not valid until 2098"),
        (lambda path: Holder("Author", usage=("key_agreement",)).write_key(path), "not meant for signing"),
        (lambda path: Holder("Author").write_certificate(path), "not a PKCS#12 file"),
        (lambda path: Holder("Author").write_certificate(path, Encoding.DER), "not a PKCS#12 file"),
        (lambda path: None, "cannot be read"),
    ],
)
def test_an_unusable_key(report, sign, tmp_path, write, message):
    before = report.read_bytes()
    write(tmp_path / "key.p12")
    ran = sign(key=tmp_path / "key.p12")
    assert (ran.status, message in ran.err) == (2, True)
    assert report.read_bytes() == before


def test_the_passphrase_is_asked_only_of_a_terminal_and_if_needed(sign, tmp_path, monkeypatch):
    monkeypatch.delenv("CALCDSL_PASSPHRASE")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    assert "needs a passphrase" in sign().err
    assert sign("checker", key=Holder("Checker").write_key(tmp_path / "open.p12", None)).status == 0
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: PASSPHRASE)
    assert sign().status == 0


def test_the_key_is_never_overwritten(office, sign):
    assert "is the key" in sign("author", "-o", office / "author.p12").err


def test_without_the_extra(report, sign, monkeypatch):
    unsigned = report.read_bytes()
    sign()
    monkeypatch.setitem(sys.modules, "pyhanko.sign.validation", None)
    ran = calcdsl("verify", report)
    assert (ran.status, "NOT VERIFIED" in ran.out, "1 not checked" in ran.out) == (1, True, True)
    assert "calcdsl[sign]" in sign("checker").err
    report.write_bytes(unsigned)
    assert calcdsl("verify", report).status == 0


def test_one_key_in_several_roles_is_remarked(office, report, sign):
    assert "one key" not in sign("author").err
    assert "one key" not in sign("checker", key=office / "checker.p12").err
    assert "one key" not in calcdsl("verify", report).out
    ran = sign("approver")
    assert (ran.status, "one key signed as author and as approver" in ran.err) == (0, True)
    ran = calcdsl("verify", report, "--trust", office / "authority.pem")
    assert (ran.status, "one key signed as author and as approver" in ran.out) == (0, True)


def test_namesakes_with_two_keys_are_not_remarked(sign, tmp_path):
    sign("author")
    ran = sign("checker", key=Holder(NAMES["author"]).write_key(tmp_path / "other.p12"))
    assert (ran.status, "one key" in ran.err) == (0, False)


def test_several_reports_with_one_question(office, report, saved, monkeypatch):
    monkeypatch.delenv("CALCDSL_PASSPHRASE")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    questions = []
    monkeypatch.setattr("getpass.getpass", lambda prompt: questions.append(prompt) or PASSPHRASE)
    failing = saved(content := result_of(SHEET, a="4 mm").pdf(), "failing.pdf")
    last = saved(report.read_bytes(), "last.pdf")
    options = ("--key", office / "author.p12", "--role", "author")

    ran = calcdsl("sign", report, failing, report, last, *options)
    assert (ran.status, len(questions), failing.read_bytes()) == (1, 1, content)
    assert ran.out.splitlines() == [
        f"{path}: signed by {NAMES['author']} as author" for path in (report, last)
    ]
    assert f"`{failing}` is not signed" in ran.err
    for path in (report, last):
        assert calcdsl("verify", path, "--trust", office / "authority.pem").status == 0
    ran = calcdsl("sign", failing, report.with_name("missing.pdf"), *options)
    assert (ran.status, ran.err.count("is not signed"), len(questions)) == (2, 2, 1)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("other.pdf", "-o", "out.pdf"), "several reports"),
        (("--long-term",), "`--long-term` needs `--timestamp-url`"),
        (("--authority", "root.pem"), "`--authority` needs `--long-term`"),
        (("--token", "Card"), "`--token` needs `--pkcs11`"),
        (("--pkcs11", "driver.so"), "not allowed with"),
    ],
)
def test_options_that_do_not_go_together(sign, more, message):
    ran = sign("author", *more)
    assert (ran.status, message in ran.err) == (2, True)


def test_nothing_else_uses_the_network(office, report, sign, monkeypatch):
    calls = []
    monkeypatch.setattr("socket.socket.connect", lambda *arguments: calls.append(arguments) or 1 / 0)
    monkeypatch.setattr("socket.getaddrinfo", lambda *arguments: calls.append(arguments) or 1 / 0)
    assert sign().status == calcdsl("verify", report, "--trust", office / "authority.pem").status == 0
    assert calls == []
