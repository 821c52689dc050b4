"""Signing with a real PKCS#11 module, SoftHSM2."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import pkcs11
import pytest
from pkcs11 import Attribute, ObjectClass
from pkcs11.util.ec import decode_ec_private_key
from pkcs11.util.rsa import decode_rsa_private_key
from pkcs11.util.x509 import decode_x509_certificate
from sheet_helpers import calcdsl
from signing_keys import Holder, authority

pytestmark = pytest.mark.filterwarnings("ignore:DSA is deprecated")
PIN = "271828"


@pytest.fixture(scope="module")
def module():
    prefix = Path(shutil.which("softhsm2-util")).resolve().parent.parent
    return str(next(prefix.glob("lib*/**/libsofthsm2.so")))


@pytest.fixture
def make_token(module, tmp_path, monkeypatch):
    (store := tmp_path / "tokens").mkdir()
    (tmp_path / "softhsm2.conf").write_text(f"directories.tokendir = {store}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(tmp_path / "softhsm2.conf"))
    monkeypatch.setenv("CALCDSL_PIN", PIN)

    def make(label, holders, others=(), asks_each_time=False):
        pkcs11.unload(module)
        command = [
            "softhsm2-util",
            "--init-token",
            "--free",
            "--label",
            label,
            "--pin",
            PIN,
            "--so-pin",
            "314159",
        ]
        subprocess.run(command, check=True, capture_output=True)
        with pkcs11.lib(module).get_token(token_label=label).open(rw=True, user_pin=PIN) as session:
            for number, (name, holder) in enumerate([*holders.items(), *(("other", o) for o in others)], 1):
                common = {Attribute.TOKEN: True, Attribute.ID: bytes([number])}
                session.create_object(
                    decode_x509_certificate(holder.certificate_der) | common | {Attribute.LABEL: name}
                )
                if name in holders:
                    secret = {
                        Attribute.SENSITIVE: True,
                        Attribute.EXTRACTABLE: False,
                        Attribute.PRIVATE: True,
                    }
                    session.create_object(
                        private_key(holder)
                        | common
                        | secret
                        | {Attribute.ALWAYS_AUTHENTICATE: asks_each_time}
                    )

    yield make
    pkcs11.unload(module)


def private_key(holder):
    info = holder.for_pyhanko[1]
    if info.algorithm == "rsa":
        return decode_rsa_private_key(info["private_key"].parsed.dump())
    key = info["private_key"].parsed
    key["parameters"] = info["private_key_algorithm"]["parameters"]
    return decode_ec_private_key(key.dump()) | {
        Attribute.CLASS: ObjectClass.PRIVATE_KEY,
        Attribute.SIGN: True,
    }


@pytest.fixture
def report(plain, saved):
    return saved(plain)


@pytest.fixture
def sign(module, report):
    return lambda *more: calcdsl("sign", report, "--pkcs11", module, "--role", "author", *more)


@pytest.mark.parametrize("with_rsa", [False, True])
@pytest.mark.parametrize("asks_each_time", [False, True])
def test_two_reports_with_one_pin(
    make_token, sign, report, saved, verify_under, monkeypatch, with_rsa, asks_each_time
):
    root = authority()
    branch = Holder("Branch", root, usage=("key_cert_sign", "crl_sign"))
    make_token("Card", {"seal": Holder("Engineer", branch, with_rsa=with_rsa)}, [branch], asks_each_time)
    monkeypatch.delenv("CALCDSL_PIN")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    assert "needs its PIN" in sign().err
    questions = []
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: questions.append(prompt) or PIN)
    second = saved(report.read_bytes(), "second.pdf")
    assert (sign(second).status, questions) == (0, ["PIN of Card: "])
    for path in (report, second):
        assert (
            "Signature is Valid"
            in subprocess.run(["pdfsig", "-no-ocsp", path], capture_output=True, text=True).stdout
        )
        ran = verify_under(path.read_bytes(), root)
        assert (ran.status, "author: Engineer" in ran.out) == (0, True)


def test_long_term_data_with_a_token(make_token, sign, report, local, verify_under):
    make_token("Card", {"seal": local.issue("Engineer", "ocsp")}, [local.root])
    assert sign("--long-term", "--timestamp-url", f"{local.url}/stamp").status == 0
    assert "not revoked at the time" in verify_under(report.read_bytes(), local.root).out


def test_choosing_the_token_and_the_certificate(make_token, sign, report, plain):
    assert "no token was found" in sign().err
    make_token("Spare", {"mail": Holder("Mail", usage=("key_agreement",))})
    assert "no certificate with a key for signing" in sign().err
    make_token("Card", {"old": Holder("Old", years=(2010, 2012)), "seal": Holder("Engineer")})
    for more, words in (
        ((), ("more than one token", "--token", "`Card`", "`Spare`")),
        (("--token", "Crad"), ("no token", "`Card`")),
        (("--token", "Card"), ("more than one certificate", "--certificate", "`old` (01)", "`seal` (02)")),
        (("--token", "Card", "--certificate", "old"), ("expired on 2012",)),
    ):
        ran = sign(*more)
        assert (ran.status, [word for word in words if word not in ran.err]) == (2, [])
    for choice in ("seal", "02"):
        assert report.read_bytes() == plain
        assert "signed by Engineer" in sign("--token", "Card", "--certificate", choice).out
        report.write_bytes(plain)


def test_a_wrong_pin_ends_the_run(make_token, sign, report, plain, saved, monkeypatch):
    make_token("Card", {"seal": Holder("Engineer")})
    monkeypatch.setenv("CALCDSL_PIN", "161803")
    ran = sign(saved(plain, "second.pdf"))
    assert (ran.status, ran.err.count("PIN of `Card` is wrong"), "161803" in ran.err) == (2, 1, False)
    assert report.read_bytes() == plain


def test_a_key_that_is_not_the_certificates(make_token, sign, report, plain):
    engineer = Holder("Engineer")
    engineer.key = Holder("Other").key
    make_token("Card", {"seal": engineer})
    ran = sign()
    assert (ran.status, "does not belong to its certificate" in ran.err, report.read_bytes()) == (
        2,
        True,
        plain,
    )


@pytest.mark.parametrize("name", ["missing.so", "report.pdf"])
def test_what_is_no_module(report, name):
    ran = calcdsl("sign", report, "--pkcs11", report.with_name(name), "--role", "author")
    assert (ran.status, "does not work as a PKCS#11 module" in ran.err) == (2, True)
