"""A signer's key, and the certificates that a verifier trusts. Needs the extra `sign`."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asn1crypto import pem, x509
from pyhanko.sign.signers import SimpleSigner

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.stamp.pdf_file import quietly

_EXPORT_IT = "export the key with its certificate as PKCS#12 (.p12 or .pfx)"


def name_of(certificate: Any) -> str:
    subject = certificate.subject.native
    name = (
        subject.get("common_name") or subject.get("organization_name") or certificate.subject.human_friendly
    )
    return " ".join(name) if isinstance(name, list) else str(name)


def load_signer(path: Path, passphrase: Callable[[], str | None]) -> SimpleSigner:
    """`passphrase` is asked only if the file has one, and gives None if there is nobody to ask."""
    from asn1crypto.pkcs12 import Pfx
    from cryptography.hazmat.primitives.serialization import pkcs12

    data = read_file(path)
    try:
        _ = Pfx.load(data)["version"].native
    except (ValueError, TypeError, KeyError):
        raise Problem(f"`{path}` is not a PKCS#12 file", _EXPORT_IT) from None

    def opened(secret: bytes | None) -> tuple[object, ...] | None:
        try:
            with quietly():
                return pkcs12.load_key_and_certificates(data, secret)[:2]
        except ValueError:
            return None

    secret = None
    if (parts := opened(None)) is None:
        if (typed := passphrase()) is None:
            raise Problem(f"`{path}` needs a passphrase", "run this in a terminal, or set CALCDSL_PASSPHRASE")
        secret = typed.encode(errors="surrogateescape")
        if (parts := opened(secret)) is None:
            raise Problem(
                f"the passphrase of `{path}` is wrong", "type it again, or check CALCDSL_PASSPHRASE"
            )
    if None in parts:
        raise Problem(f"`{path}` lacks the private key or its certificate", _EXPORT_IT)
    with quietly("pyhanko"):
        signer: SimpleSigner = SimpleSigner.load_pkcs12_data(data, (), secret)
    require_usable(signer.signing_cert)
    return signer


def require_usable(certificate: Any) -> None:
    now, whose = datetime.now(UTC), f"the certificate of {name_of(certificate)}"
    if now > certificate.not_valid_after:
        raise Problem(f"{whose} expired on {certificate.not_valid_after:%Y-%m-%d}", "get a new one")
    if now < certificate.not_valid_before:
        start = f"{certificate.not_valid_before:%Y-%m-%d %H:%M} UTC"
        raise Problem(f"{whose} is not valid until {start}", "check this computer's clock")
    if not may_sign(certificate):
        raise Problem(f"{whose} is not meant for signing", "use one whose key usage allows signatures")


def may_sign(certificate: Any) -> bool:
    usage = certificate.key_usage_value
    is_allowed = usage is None or bool({"digital_signature", "non_repudiation"} & usage.native)
    return is_allowed and not is_for_time_stamps(certificate)


def is_for_time_stamps(certificate: Any) -> bool:
    """RFC 3161 has a server's certificate serve that one purpose."""
    purposes = certificate.extended_key_usage_value
    return purposes is not None and purposes.native == ["time_stamping"]


def load_trusted(paths: Iterable[Path]) -> list[Any]:
    certificates = []
    for path in paths:
        data = read_file(path)
        try:
            blocks = pem.unarmor(data, multiple=True) if pem.detect(data) else [("CERTIFICATE", {}, data)]
            found = [x509.Certificate.load(block) for kind, _, block in blocks if kind == "CERTIFICATE"]
            names = list(map(name_of, found))
        except (ValueError, TypeError, KeyError):
            names = []
        if not names:
            raise Problem(f"`{path}` holds no certificate", "give the certificate as a PEM or DER file")
        certificates += found
    return certificates


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES)
    except OSError as error:
        cause = (error.strerror or "unknown cause").lower()
        raise Problem(f"`{path}` cannot be read: {cause}", "check its name and permissions") from None
