"""Recomputes a report from the sources inside it, and compares."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from calcdsl._version import __version__
from calcdsl.diagnostics import Problem, errors_in
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.ir.program import buried, prefixes
from calcdsl.eval.outcome import Outcome, run
from calcdsl.fingerprint import fingerprint
from calcdsl.stamp import results
from calcdsl.stamp.format import MANIFEST_NAME, prints_hidden, reads_plain_tables, release_numbers
from calcdsl.stamp.manifest import Attached, Manifest
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.sign.sign_off import SignOff, sign_off_of
from calcdsl.stamp.sources import Sources
from calcdsl.stamp.verify.additions import additions, signed_fields
from calcdsl.stamp.verify.page_content import content_of
from calcdsl.stamp.verify.pages import compare_pages, later_changes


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
    not_compared: str = ""
    """Empty if the pages are those that this release draws on this machine, down to the glyphs."""
    cause: str = ""
    """Why a report that seems unaltered has other results."""
    sign_off: SignOff = field(default_factory=SignOff)

    @property
    def faults(self) -> list[str]:
        found = [*self.source_faults, *self.result_faults, *self.page_faults, *self.sign_off.faults]
        return [self.cause, *found] if self.cause else found

    @property
    def unprinted(self) -> list[str]:
        """The hidden definitions that the report rests on, if its release did not print those."""
        if not self.outcome or prints_hidden(self.manifest.release):
            return []
        program = self.outcome.program
        prefix = prefixes(program.main)
        return [prefix[each.module] + each.name for each in buried(program) if each.options.hidden]


def verify(
    content: bytes, trusted: Sequence[Any] | None = None, *, redraw: bool = True, compare: bool = True
) -> Verification:
    """Raises a Problem if `content` cannot be read as a report. `trusted` holds certificates.

    Without `redraw` the pages are compared as by another release, and without `compare` only by hashes.
    """
    with reading():
        pdf = PdfFile(content)
        manifest = pdf.manifest
        attached = {name: pdf.data(stream) for name, stream in pdf.attachments}
        source_faults = list(dict.fromkeys(_altered_attachments(pdf)))
        painted, pages, signed = content_of(pdf), len(pdf.reader.pages), len(signed_fields(pdf))
        page_faults = [*later_changes(pdf), *additions(pdf, painted)]

    def present(listed: dict[str, Attached]) -> dict[str, bytes]:
        return {
            path: attached[item.attachment] for path, item in listed.items() if item.attachment in attached
        }

    sources = Sources(manifest.sheet, present(manifest.files), present(manifest.bundled))
    verification = Verification(manifest, sources, source_faults, page_faults=page_faults)
    seems_unaltered = not (source_faults or page_faults)
    verification.outcome = outcome = None if source_faults else _recompute(verification)
    if outcome:
        stated = attached[manifest.results.attachment]
        verification.result_faults = results.differences(stated, outcome, manifest.sheet)
    if outcome and compare:
        same_digits = stated == results.attachment(outcome, manifest.sheet)
        with reading():  # a stranger's pages can hold any numbers
            found = compare_pages(painted, pages, manifest, outcome, redraw, same_digits)
        verification.page_faults[:0], verification.not_compared = found
    if seems_unaltered and manifest.release != __version__ and (verification.result_faults or not outcome):
        verification.cause = _other_results(
            manifest.release[:20],
            "gets other results from the sources that" if outcome else "refuses the sources that",
        )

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
        program = compile_sheet(sources.loader(), manifest.sheet, reads_plain_tables(manifest.release))
        # Not strict, or a warning that is new in this release would refuse an old report.
        outcome = run(program, manifest.overrides, strict=False)
    except Problem as problem:
        faults.append(f"the attached sources cannot be read: {problem.message}")
        return None
    for error in errors_in(outcome.diagnostics):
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


def _other_results(release: str, found: str) -> str:
    gets = f"calcdsl {__version__} {found} calcdsl {release} made the report from"
    if release_numbers(release) > release_numbers(__version__):
        return f"{gets}: upgrade calcdsl, since a result may have been corrected"
    return f"{gets}: a wrong result has been corrected since, unless the report is forged; build it again"
