"""Checks a report's signatures, without the network or the system's certificates. Needs the extra `sign`."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pyhanko.sign import diff_analysis as changes
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature, validate_pdf_timestamp

from calcdsl.stamp.format import ROLES
from calcdsl.stamp.pdf_file import quietly
from calcdsl.stamp.sign.certificates import name_of
from calcdsl.stamp.sign.revisions import reader_of
from calcdsl.stamp.sign.trust import Trust

_UNKNOWN = "an unknown signer"
_CHANGED = "the file was changed after signing"
# pyHanko's default, but that a certified file may get a new visible signature.
_NEW_FIELDS = changes.SigFieldCreationRule(allow_new_visible_after_certify=True)  # type: ignore[no-untyped-call]
_ALLOWED_CHANGES = changes.StandardDiffPolicy(
    changes.DEFAULT_DIFF_POLICY.global_rules,
    changes.FormUpdatingRule([_NEW_FIELDS, changes.SigFieldModificationRule()]),
)


class Signature(NamedTuple):
    role: str | None
    """One of `ROLES`, the name of a field that another program signed, or None for a document time stamp."""
    signer: str
    damage: str = ""
    trusted: bool | None = None
    """None if no certificate was given to trust."""
    remark: str = ""
    """Why it is not trusted, or what more is known if it is."""
    time: datetime | None = None
    clock: str = ""
    key: bytes = b""

    @property
    def fault(self) -> str:
        which = f"the {'time stamp' if self.role is None else 'signature'} of {self.signer}"
        if self.damage:
            return f"{which} is not intact: {self.damage}"
        return f"{which} is not trusted: {self.remark}" if self.trusted is False else ""

    @property
    def line(self) -> str:
        who = f"a time stamp of {self.signer}" if self.role is None else f"{self.role}: {self.signer}"
        when = f", {self.time.astimezone(UTC):%Y-%m-%d %H:%M} UTC ({self.clock})" if self.time else ""
        trust = {True: "trusted", False: "NOT TRUSTED: ", None: "not trusted (no --trust was given)"}
        state = f"NOT INTACT: {self.damage}" if self.damage else f"intact, {trust[self.trusted]}{self.remark}"
        return f"{who}{when}; {state}"


def field_name(role: str) -> str:
    return f"calcdsl-{role}"


def signatures_of(content: bytes, trusted: Sequence[Any]) -> list[Signature]:
    """In the order of signing."""
    with quietly("pyhanko", "pyhanko_certvalidator"):
        try:
            reader = reader_of(content)
            embedded, trust = reader.embedded_signatures, Trust(trusted, reader)
        except Exception:  # a damaged file can raise anything
            return [Signature("?", _UNKNOWN, "it cannot be read")]
        found, existed = [], datetime.now(UTC)
        for item in reversed(embedded):
            found.append(signature := _checked(item, trust, existed))
            # A trusted document time stamp proves that all before it existed by then.
            if signature.role is None and signature.trusted and signature.time:
                existed = min(existed, signature.time)
        return found[::-1]


def _checked(embedded: Any, trust: Trust, existed: datetime) -> Signature:
    role = next((role for role in ROLES if field_name(role) == embedded.field_name), str(embedded.field_name))
    of_time = embedded.sig_object_type == "/DocTimeStamp"
    signature = Signature(None if of_time else role, _UNKNOWN)
    try:
        certificate = embedded.signer_cert
        signature = signature._replace(signer=name_of(certificate), key=certificate.public_key.sha256)
        validate: Any = validate_pdf_timestamp if of_time else validate_pdf_signature
        status = validate(embedded, trust.context, diff_policy=_ALLOWED_CHANGES)
        damage = _damage(status, embedded)
        if of_time:
            time, clock = status.timestamp, "no signature"
        elif not (stamp := status.timestamp_validity):
            time, clock = status.signer_reported_dt, "signer's clock"
        elif not (stamp.intact and stamp.valid):
            time, clock, damage = None, "", damage or "its time stamp was altered"
        else:
            doubt = trust.doubt(stamp, existed, of_time=True)
            time, clock = stamp.timestamp, f"time stamp of {name_of(stamp.signing_cert)}"
            clock += " (not trusted)" * bool(doubt)
            existed = existed if doubt else min(existed, stamp.timestamp)
        signature = signature._replace(damage=damage, time=time, clock=clock)
        if damage or not trust.roots:
            return signature
        if doubt := trust.doubt(status, existed, of_time=of_time):
            return signature._replace(trusted=False, remark=doubt)
        is_unrevoked = not of_time and trust.shows_unrevoked(certificate, existed)
        return signature._replace(trusted=True, remark=", not revoked at the time" * is_unrevoked)
    except Exception:  # a damaged signature can raise anything
        return signature._replace(damage="it cannot be read")


def _damage(status: Any, embedded: Any) -> str:
    """Only signature fields, signatures, time stamps and validation data may follow."""
    if not status.intact:
        return _CHANGED
    if not status.valid:
        return "it does not belong to its certificate"
    if status.coverage == SignatureCoverageLevel.ENTIRE_FILE:
        return ""
    # Bytes that are no update at all come out as the level NONE.
    allowed = (changes.ModificationLevel.LTA_UPDATES, changes.ModificationLevel.FORM_FILLING)
    is_allowed = status.modification_level in allowed and embedded.summarise_integrity_info()["docmdp_ok"]
    return "" if is_allowed else _CHANGED
