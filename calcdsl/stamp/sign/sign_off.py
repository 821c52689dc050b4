"""What `verify` learns about a report's signatures. It works without the extra `sign` too."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from calcdsl.stamp.format import ROLES
from calcdsl.stamp.pdf_file import has_pyhanko

if TYPE_CHECKING:
    from calcdsl.stamp.sign.signatures import Signature


class SignOff(NamedTuple):
    signatures: Sequence["Signature"] = ()
    lines: Sequence[str] = ()
    """To print, faults included."""
    faults: Sequence[str] = ()
    remarks: Sequence[str] = ()


def trusted_certificates(paths: Sequence[Path]) -> list[Any] | None:
    """None without `--trust`."""
    if not (paths and has_pyhanko()):
        return [] if paths else None
    from calcdsl.stamp.sign.certificates import load_trusted

    return load_trusted(paths)


def sign_off_of(content: bytes, signed_fields: int, trusted: Sequence[Any] | None) -> SignOff:
    signatures = []
    if signed_fields and has_pyhanko():
        from calcdsl.stamp.sign.signatures import signatures_of

        signatures = signatures_of(content, trusted or ())
    lines = [signature.line for signature in signatures]
    faults = [signature.fault for signature in signatures if signature.fault]
    if (count := signed_fields - len(signatures)) > 0:
        lines.append(f"{count} not checked" + ("" if lines else ': that needs `pip install "calcdsl[sign]"`'))
        faults.append("its signatures were not checked")
    elif all(signature.role is None for signature in signatures):
        lines.insert(0, "none" if trusted is None else "none, though --trust asks for one")
        faults += ["it has no signature"] * (trusted is not None)
    roles: dict[bytes, list[str]] = {}
    for signature in signatures:
        if signature.role in ROLES and not signature.damage:
            roles.setdefault(signature.key, []).append(signature.role)
    remarks = [f"note: one key signed as {' and as '.join(held)}" for held in roles.values() if len(held) > 1]
    return SignOff(signatures, lines + remarks, faults, remarks)
