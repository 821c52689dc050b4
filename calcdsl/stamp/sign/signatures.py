"""Checks a report's signatures, without the network or the system's certificates. Needs the extra `sign`."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.validation import (
    SignatureCoverageLevel,
    validate_pdf_signature,
    validate_pdf_timestamp,
)
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from calcdsl.stamp.format import ROLES
from calcdsl.stamp.pdf_file import quietly
from calcdsl.stamp.sign.certificates import may_sign, name_of

_CHANGED = "is not intact: the file was changed after signing"


class Signature(NamedTuple):
    role: str
    """One of `ROLES`, or the name of the field that another program signed."""
    signer: str
    damage: str = ""
    trusted: bool | None = None
    """None if no certificate was given to trust."""
    distrust: str = ""
    time: datetime | None = None
    time_stamp: str = ""
    """Who vouches for `time`; otherwise it is the signer's own clock."""

    @property
    def fault(self) -> str:
        return self.damage or (f"is not trusted: {self.distrust}" if self.trusted is False else "")

    @property
    def line(self) -> str:
        parts = [self.signer]
        if self.time:
            source = f"time stamp of {self.time_stamp}" if self.time_stamp else "signer's clock"
            parts.append(f"{self.time.astimezone(UTC):%Y-%m-%d %H:%M} UTC ({source})")
        trust = {
            True: "trusted",
            False: f"NOT TRUSTED: {self.distrust}",
            None: "not trusted" + ("" if self.damage else " (no --trust was given)"),
        }[self.trusted]
        state = self.damage.replace("is not intact", "NOT INTACT") or f"intact, {trust}"
        return f"{self.role}: {', '.join(parts)}; {state}"


def field_name(role: str) -> str:
    return f"calcdsl-{role}"


def signatures_of(content: bytes, trusted: Sequence[Any]) -> list[Signature]:
    """In the order of signing."""
    with quietly("pyhanko", "pyhanko_certvalidator"):
        try:
            embedded = PdfFileReader(io.BytesIO(content)).embedded_signatures
        except Exception:  # a damaged file can raise anything
            return [Signature("?", "an unknown signer", "is not intact: it cannot be read")]
        return [_checked(signature, trusted, signature is embedded[-1]) for signature in embedded]


def _checked(embedded: Any, trusted: Sequence[Any], is_last: bool) -> Signature:
    role = next((role for role in ROLES if field_name(role) == embedded.field_name), str(embedded.field_name))
    signature = Signature(role, "an unknown signer")
    try:
        signature = signature._replace(signer=name_of(embedded.signer_cert))
        if embedded.sig_object_type == "/DocTimeStamp":
            stamp = validate_pdf_timestamp(embedded, _context(trusted))
            damage = "" if stamp.intact and stamp.valid else _CHANGED
            return signature._replace(damage=damage, time=stamp.timestamp, time_stamp=signature.signer)
        status = _status(embedded, trusted, None)
        stamp = status.timestamp_validity
        if stamp and stamp.intact and stamp.valid and stamp.trusted:
            # The certificate has to be valid only at the time that a trusted server vouches for.
            status = _status(embedded, trusted, stamp.timestamp)
    except Exception:  # a damaged signature can raise anything
        return signature._replace(damage="is not intact: it cannot be read")

    signature = signature._replace(damage=_damage(status, is_last), time=status.signer_reported_dt)
    if stamp and not (stamp.intact and stamp.valid):
        signature = signature._replace(damage=signature.damage or "is not intact: its time stamp was altered")
    elif stamp:
        server = f"{name_of(stamp.signing_cert)}{'' if stamp.trusted else ' (not trusted)'}"
        signature = signature._replace(time=stamp.timestamp, time_stamp=server)
    if trusted and status.intact and status.valid:
        is_trusted = status.trusted and may_sign(embedded.signer_cert)
        return signature._replace(
            trusted=is_trusted, distrust="" if is_trusted else _why_not(embedded.signer_cert)
        )
    return signature


def _context(trusted: Sequence[Any], moment: datetime | None = None) -> ValidationContext:
    """An empty list of roots stands for none; only a missing one would bring in the system's."""
    return ValidationContext(trust_roots=list(trusted), allow_fetching=False, moment=moment)


def _status(embedded: Any, trusted: Sequence[Any], moment: datetime | None) -> Any:
    any_usage = KeyUsageConstraints(key_usage=set())
    return validate_pdf_signature(
        embedded, _context(trusted, moment), _context(trusted), key_usage_settings=any_usage
    )


def _damage(status: Any, is_last: bool) -> str:
    """Later signatures are allowed, and after the last only the data for long-term validation."""
    if not status.intact:
        return _CHANGED
    if not status.valid:
        return "is not intact: it does not belong to its certificate"
    if status.coverage == SignatureCoverageLevel.ENTIRE_FILE:
        return ""
    allowed = (
        [ModificationLevel.LTA_UPDATES]
        if is_last
        else [ModificationLevel.LTA_UPDATES, ModificationLevel.FORM_FILLING]
    )
    is_whole = status.coverage == SignatureCoverageLevel.ENTIRE_REVISION
    return "" if is_whole and status.modification_level in allowed and status.docmdp_ok else _CHANGED


def _why_not(certificate: Any) -> str:
    if certificate.not_valid_after < datetime.now(UTC):
        return f"its certificate expired on {certificate.not_valid_after:%Y-%m-%d}"
    if not may_sign(certificate):
        return "its certificate is not meant for signing"
    return "no valid chain leads from its certificate to one given with --trust"
