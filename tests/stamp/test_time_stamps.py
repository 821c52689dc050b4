import socket
from datetime import UTC, datetime

import pytest
from local_authority import LOGIN, clock_holder, signed_elsewhere, stamper_of, time_stamped
from signing_keys import Holder, authority

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
IN_2021 = datetime(2021, 6, 1, tzinfo=UTC)


@pytest.mark.parametrize("is_trusted", [False, True])
def test_a_document_time_stamp_is_no_signature(plain, verify_under, sign_with, is_trusted):
    issuer = authority()
    content = time_stamped(
        plain, stamper_of(clock_holder(issuer if is_trusted else None)), "calcdsl-approver"
    )
    ran = verify_under(content, issuer)
    assert (ran.status, "none, though --trust asks for one" in ran.out) == (1, True)
    assert ("NOT TRUSTED" not in ran.out) == is_trusted
    ran = verify_under(content)
    assert (ran.status, "signatures  none\n" in ran.out, "approver" in ran.out) == (0, True, False)
    assert "a time stamp of Test clock" in ran.out
    ran, _ = sign_with(Holder("Approver"), content=content, role="approver")
    assert (ran.status, "a time stamp has taken the field" in ran.err) == (2, True)


def test_a_document_time_stamp_needs_trust_of_its_own(plain, verify_under):
    author, clock = Holder("Author"), clock_holder()
    content = time_stamped(signed_elsewhere(plain, author), stamper_of(clock))
    ran = verify_under(content, author)
    assert (ran.status, "(no signature); intact, NOT TRUSTED" in ran.out) == (1, True)
    assert verify_under(content, author, clock).status == 0


def test_a_change_after_a_document_time_stamp(plain, verify_under):
    ran = verify_under(time_stamped(plain, stamper_of(clock_holder())) + b"\n% more\n")
    assert (ran.status, "NOT INTACT" in ran.out) == (1, True)


def test_a_time_servers_certificate_signs_nothing(plain, verify_under):
    clock = clock_holder()
    ran = verify_under(signed_elsewhere(plain, clock, "calcdsl-approver"), clock)
    assert (ran.status, "not meant for signing" in ran.out) == (1, True)


@pytest.mark.parametrize("of_document", [False, True])
def test_an_expired_certificate_is_trusted_only_under_a_trusted_time_stamp(plain, verify_under, of_document):
    issuer, clock = authority(), clock_holder()
    author = Holder("Author", issuer, years=(2020, 2022), with_rsa=True)

    def stamped(by, moment):
        if of_document:
            return time_stamped(signed_elsewhere(plain, author), stamper_of(by, moment))
        return signed_elsewhere(plain, author, stamper=stamper_of(by, moment))

    assert verify_under(stamped(clock, IN_2021), issuer, clock).status == 0
    for ran in (
        verify_under(stamped(clock, IN_2021), issuer),
        verify_under(stamped(clock, IN_2021), author),
        verify_under(stamped(clock, IN_2021.replace(year=2023)), issuer, clock),
        verify_under(stamped(author, IN_2021), issuer),
    ):
        assert (ran.status, "expired on 2022-01-01" in ran.out) == (1, True)


def test_a_trusted_signer_cannot_vouch_for_the_time(plain, verify_under):
    colleague, author = Holder("Colleague", with_rsa=True), Holder("Author", years=(2020, 2022))
    ran = verify_under(
        signed_elsewhere(plain, author, stamper=stamper_of(colleague, IN_2021)), author, colleague
    )
    assert (ran.status, "time stamp of Colleague (not trusted)" in ran.out) == (1, True)


def test_a_later_time_stamp_keeps_an_expired_one_alive(plain, verify_under):
    issuer = authority()
    author, old = Holder("Author", issuer, years=(2020, 2022)), clock_holder(issuer, years=(2020, 2024))
    content = time_stamped(signed_elsewhere(plain, author), stamper_of(old, IN_2021))
    assert verify_under(content, issuer).status == 1
    for year, status in ((2023, 0), (2025, 1)):
        renewed = time_stamped(content, stamper_of(clock_holder(issuer), IN_2021.replace(year=year)))
        assert verify_under(renewed, issuer).status == status


def test_a_time_stamp_from_a_server_with_a_password(local, sign_with, verify_under):
    author = Holder("Author")
    ran, content = sign_with(author, "--timestamp-url", local.url.replace("//", f"//{LOGIN}@") + "/private")
    assert ran.status == 0
    ran = verify_under(content, author)
    assert (ran.status, "(time stamp of Test clock (not trusted))" in ran.out) == (0, True)
    ran = verify_under(content, author, local.root)
    assert (ran.status, "(time stamp of Test clock); intact, trusted" in ran.out) == (0, True)


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("office:hunter2@{server}/private", "401"),
        ("office:hunter2@hunter2@{server}/private", "401"),
        ("{server}/private?key=hunter2", "401"),
        ("office:hunter2@{server}/broken", "503"),
        ("office:hunter2@{server}/page?key=hunter2", "no RFC 3161 server"),
        ("office:hunter2@{server}/refusing", "it refused"),
        ("office:hunter2@{closed}/stamp", "cannot be reached"),
        ("127.0.0.1:hunter2/hunter2@{server}/private", "not valid"),
        ("office:hunter2ř@{server}/private", "no time stamp came"),
    ],
)
def test_a_failed_request_names_its_cause_and_no_secret(local, sign_with, plain, address, cause):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hosts = {
            "server": local.url.removeprefix("http://"),
            "closed": f"127.0.0.1:{closed.getsockname()[1]}",
        }
        ran, content = sign_with(Holder("Author"), "--timestamp-url", f"http://{address.format(**hosts)}")
    assert (ran.status, content) == (2, plain)
    assert cause in ran.err.replace(hosts["server"], "")
    assert "from http://127.0.0.1:" in ran.err
    assert not any(secret in ran.out + ran.err for secret in ("hunter2", "ř", "u0159"))
