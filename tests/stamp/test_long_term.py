import io
import subprocess
from datetime import UTC, datetime

import pypdf
import pytest
from asn1crypto import crl, ocsp
from local_authority import clock_holder, signed_elsewhere, stamper_of, time_stamped
from pyhanko.sign.validation import DocumentSecurityStore
from signing_keys import Holder

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
UNREVOKED = "intact, trusted, not revoked at the time"


def day(year, month):
    return datetime(year, month, 1, tzinfo=UTC)


def long_term(local):
    return "--long-term", "--timestamp-url", f"{local.url}/stamp"


@pytest.mark.parametrize(("kind", "key"), [("crl", "/CRLs"), ("ocsp", "/OCSPs")])
def test_the_data_is_written_and_used_offline(local, sign_with, verify_under, tmp_path, kind, key):
    author = local.issue("Author", kind)
    ran, content = sign_with(author, *long_term(local))
    assert (ran.status, ran.err) == (0, "")
    catalog = pypdf.PdfReader(io.BytesIO(content)).root_object
    stored = {item.get_object().get_data() for item in catalog["/DSS"]["/Certs"]}
    assert stored == {holder.certificate_der for holder in (author, local.clock, local.root)}
    assert catalog["/DSS"][key]
    values = [field.get_object()["/V"] for field in catalog["/AcroForm"]["/Fields"]]
    assert [value["/SubFilter"] for value in values] == ["/ETSI.CAdES.detached", "/ETSI.RFC3161"]
    assert content.index(b"/DSS") < values[1]["/ByteRange"][1]
    poppler = subprocess.run(["pdfsig", "-no-ocsp", tmp_path / "report.pdf"], capture_output=True, text=True)
    assert "Signature is Valid" in poppler.stdout

    local.asked.clear()
    ran = verify_under(content, local.root)
    assert (ran.status, ran.out.count(UNREVOKED), local.asked) == (0, 1, [])


def test_roles_with_and_without_the_data_in_turn(local, plain, sign_with, verify_under):
    content = plain
    for role, more in (("author", long_term(local)), ("checker", ()), ("approver", long_term(local))):
        ran, content = sign_with(local.issue(role, "ocsp"), *more, content=content, role=role)
        assert ran.status == 0
    ran = verify_under(content, local.root)
    assert (ran.status, ran.out.count("intact, trusted"), "one key" in ran.out) == (0, 5, False)
    assert all(UNREVOKED in line for line in ran.out.splitlines() if "author:" in line or "approver:" in line)


def test_a_report_outlives_its_certificate_and_its_lists(local, sign_with, verify_under, monkeypatch):
    expiry = datetime.now(UTC).year + 2
    author = local.issue("Author", "crl", "ocsp", years=(2020, expiry))
    (_, lasting), (_, bare) = sign_with(author, *long_term(local)), sign_with(author)

    class Later(datetime):
        @classmethod
        def now(cls, tz=None):
            return day(expiry + 5, 1)

    monkeypatch.setattr("calcdsl.stamp.sign.signatures.datetime", Later)
    ran = verify_under(lasting, local.root)
    assert (ran.status, UNREVOKED in ran.out) == (0, True)
    ran = verify_under(bare, local.root)
    assert (ran.status, f"expired on {expiry}" in ran.out) == (1, True)


def with_data(content, lists=(), answers=(), certificates=()):
    stream = io.BytesIO(content)
    crls, ocsps = [*map(crl.CertificateList.load, lists)], [*map(ocsp.OCSPResponse.load, answers)]
    DocumentSecurityStore.add_dss(stream, None, crls=crls, ocsps=ocsps, certs=certificates)
    return stream.getvalue()


@pytest.mark.parametrize("kind", ["crl", "ocsp"])
@pytest.mark.parametrize(
    ("stamped", "status"),
    [(day(2021, 2), 0), (day(2021, 6), 1), (None, 1)],
    ids=["before", "after", "unknown"],
)
def test_a_revocation_counts_unless_the_signature_is_provably_older(
    local, plain, verify_under, kind, stamped, status
):
    author = local.issue("Author", "crl", "ocsp")
    number = author.certificate.serial_number
    content = signed_elsewhere(plain, author, stamper=stamped and stamper_of(local.clock, stamped))
    content = with_data(content, answers=[local.ocsp(number, stamped)])
    assert verify_under(content, local.root).status == 0
    local.revoke(author, day(2021, 4))
    news = (
        {"lists": [local.crl(day(2022, 1))]}
        if kind == "crl"
        else {"answers": [local.ocsp(number, day(2022, 1))]}
    )
    ran = verify_under(with_data(content, **news), local.root)
    assert (ran.status, "its certificate was revoked on 2021-04-01" in ran.out) == (status, bool(status))


def test_a_revoked_authority_or_time_server(local, plain, verify_under):
    branch = local.issue("Branch", "crl", usage=("key_cert_sign", "crl_sign"))
    content = time_stamped(signed_elsewhere(plain, Holder("Author", branch)), stamper_of(local.clock))
    content = with_data(content, certificates=branch.for_pyhanko[:1])
    ran = verify_under(with_data(content, [local.crl()]), local.root)
    assert (ran.status, UNREVOKED in ran.out) == (0, False)
    for holder, words in (
        (branch, "its authority's certificate"),
        (local.clock, "NOT TRUSTED: its certificate"),
    ):
        local.revoke(holder, day(2021, 1))
        ran = verify_under(with_data(content, [local.crl()]), local.root)
        assert (ran.status, f"{words} was revoked" in ran.out) == (1, True)


def test_an_old_list_does_not_show_a_certificate_unrevoked(local, plain, verify_under):
    content = signed_elsewhere(plain, local.issue("Author", "crl"))
    ran = verify_under(with_data(content, [local.crl(day(2021, 1))]), local.root)
    assert (ran.status, UNREVOKED in ran.out) == (0, False)


@pytest.mark.parametrize("kind", ["crl", "ocsp"])
def test_nothing_is_signed_without_good_data(local, plain, sign_with, kind):
    def refusal(holder):
        ran, content = sign_with(holder, *long_term(local))
        assert (ran.status, content) == (2, plain)
        return ran.err

    local.revoke(author := local.issue("Author", kind), day(2021, 1))
    assert "is revoked" in refusal(author)
    assert "no validation data" in refusal(local.issue("Author"))
    assert "an authority is unknown" in refusal(Holder("Author"))
    local.is_down = True
    assert "no validation data" in refusal(local.issue("Author", kind))


def test_a_time_server_under_another_authority(local, sign_with, verify_under, tmp_path):
    author, local.clock = local.issue("Author", "crl"), clock_holder()
    ran, _ = sign_with(author, *long_term(local))
    assert (ran.status, "--authority" in ran.err) == (2, True)
    more = ("--authority", local.clock.write_certificate(tmp_path / "clock.pem"))
    ran, content = sign_with(author, *long_term(local), *more)
    assert ran.status == verify_under(content, local.root, local.clock).status == 0
