"""Recomputes a report from the sources inside it, and compares."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from calcdsl.diagnostics import Problem
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.outcome import Outcome, run
from calcdsl.fingerprint import fingerprint
from calcdsl.stamp import results
from calcdsl.stamp.format import MANIFEST_NAME
from calcdsl.stamp.manifest import Attached, Manifest
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.sign.sign_off import SignOff, sign_off_of
from calcdsl.stamp.sources import Sources
from calcdsl.stamp.verify import structure
from calcdsl.stamp.verify.additions import additions, signed_fields
from calcdsl.stamp.verify.page_text import runs_of
from calcdsl.stamp.verify.printed import compare_pages
from calcdsl.stamp.write.writing import stamped_pdf


@dataclass
class Verification:
    """Each list of faults is empty if that part holds."""

    manifest: Manifest
    sources: Sources
    source_faults: list[str] = field(default_factory=list)
    outcome: Outcome | None = None
    """None unless the sources are whole and compile; nothing was compared then."""
    result_faults: list[str] = field(default_factory=list)
    page_faults: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    """Wording and digits in which the pages differ from this release's."""
    identical: bool = False
    """The pages are those that this release draws on this machine, down to the fonts."""
    sign_off: SignOff = field(default_factory=SignOff)

    @property
    def faults(self) -> list[str]:
        return [*self.source_faults, *self.result_faults, *self.page_faults, *self.sign_off.faults]


def verify(content: bytes, trusted: Sequence[Any] | None = None, *, redraw: bool = True) -> Verification:
    """Raises a Problem if `content` cannot be read as a report. `trusted` holds certificates."""
    with reading():
        pdf = PdfFile(content)
        manifest = pdf.manifest
        attached = {name: pdf.data(stream) for name, stream in pdf.attachments}
        source_faults = list(dict.fromkeys(_altered_attachments(pdf)))
        runs, pages = runs_of(pdf), len(pdf.reader.pages)
        page_faults = [*structure.changed_drawings(pdf), *additions(pdf, runs)]
        signed, look = len(signed_fields(pdf)), structure.look_of(pdf)

    def present(listed: dict[str, Attached]) -> dict[str, bytes]:
        return {
            path: attached[item.attachment] for path, item in listed.items() if item.attachment in attached
        }

    sources = Sources(manifest.sheet, present(manifest.files), present(manifest.bundled))
    verification = Verification(manifest, sources, source_faults, page_faults=page_faults)
    outcome = None if source_faults else _recompute(verification)
    if outcome:
        verification.outcome = outcome
        verification.result_faults = results.differences(
            attached[manifest.results.attachment], outcome, manifest.sheet
        )
        findings = compare_pages(runs, manifest, outcome, pages)
        verification.page_faults[:0], verification.differences = findings.faults, findings.differences
        if redraw and not verification.faults and not findings.differences:
            verification.identical = _redrawn_look(outcome, manifest.lang) == look

    verification.sign_off = sign_off_of(content, signed, trusted)
    return verification


def _altered_attachments(pdf: PdfFile) -> Iterator[str]:
    manifest = pdf.manifest
    listed = [*manifest.files.values(), *manifest.bundled.values(), manifest.results]
    digests: dict[str, set[str]] = {}
    for name, stream in pdf.attachments:
        digests.setdefault(name, set()).add(hashlib.sha256(pdf.data(stream)).hexdigest())
    for name, digest in listed:
        if digests.get(name) != {digest}:
            yield f"the attachment `{name}` was {'altered' if name in digests else 'removed'}"
    if len(digests.pop(MANIFEST_NAME)) > 1:
        yield "it has two different manifests"
    for name in sorted(digests.keys() - {name for name, _ in listed}):
        yield f"the attachment `{name}` was added"


def _recompute(verification: Verification) -> Outcome | None:
    manifest, sources, faults = verification.manifest, verification.sources, verification.source_faults
    try:
        outcome = run(compile_sheet(sources.loader(), manifest.sheet), manifest.overrides)
    except Problem as problem:
        faults.append(f"the attached sources cannot be read: {problem.message}")
        return None
    for error in (diagnostic for diagnostic in outcome.diagnostics if diagnostic.severity == "error"):
        faults.append(f"the attached sources have an error: {error.file}:{error.line}: {error.message}")
    if faults:
        return None
    loader = outcome.program.loader
    unused = (sources.files.keys() - loader.files.keys()) | (
        sources.bundled.keys() - loader.bundled_files.keys()
    )
    faults += [f"the attachment `{path}` is no source of this report" for path in sorted(unused)]
    if (computed := fingerprint(loader, manifest.sheet, outcome.overrides)) != manifest.fingerprint:
        faults.append(f"the attached sources have the fingerprint {computed}, and not the report's")
    return outcome


def _redrawn_look(outcome: Outcome, lang: str) -> str | None:
    try:
        content = stamped_pdf(outcome, lang)
    except Problem:  # no Pango
        return None
    with reading():
        return structure.look_of(PdfFile(content))
