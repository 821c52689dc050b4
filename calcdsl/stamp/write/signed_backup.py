"""A new build never costs a report its signatures."""

import hashlib
from pathlib import Path


def keeping_signatures(path: Path, report: bytes) -> tuple[dict[Path, bytes], str]:
    """What to write in order to put `report` at `path`, and what the user should know."""
    try:
        old = path.read_bytes() if path.is_file() else b""
    except OSError:
        old = b""
    # Signatures are appended, after the end of the report as it was built.
    if b"/ByteRange" not in old.partition(b"%%EOF")[2]:
        return {path: report}, ""
    if old.startswith(report):
        return {}, f"kept {path}: it is this report, signed"
    aside = path.with_name(f"{path.stem}.signed-{hashlib.sha256(old).hexdigest()[:8]}{path.suffix}")
    return {aside: old, path: report}, f"the new PDF is not signed; the signed one is now {aside}"
