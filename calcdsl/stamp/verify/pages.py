"""Checks the pages: in any release by what they must say, and in their own by drawing them again."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

from calcdsl._version import __version__
from calcdsl.diagnostics import Problem
from calcdsl.eval.outcome import Outcome
from calcdsl.language import language
from calcdsl.stamp.entries import CONTENTS, MARGIN, STYLE, TITLE
from calcdsl.stamp.format import prints_hidden
from calcdsl.stamp.manifest import Manifest, resources_digest
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.verify.claims.comparison import Comparison
from calcdsl.stamp.verify.claims.recomputed import Recomputed
from calcdsl.stamp.verify.page_content import Painted, Run, content_of
from calcdsl.stamp.verify.passages import Entry, entries_in, passages_of, quoted
from calcdsl.stamp.verify.redrawing import differences
from calcdsl.stamp.verify.visibility import OWN_FONT, unseen
from calcdsl.stamp.write.writing import stamped_pdf

_LOOK = "wording, warnings, numbering, look and pictures"


class Findings(NamedTuple):
    faults: list[str]
    not_compared: str


def later_changes(pdf: PdfFile) -> Iterator[str]:
    """What an editor of PDFs leaves behind. Only the other checks stop one who rewrites the manifest too."""
    pages, manifest = pdf.reader.pages, pdf.manifest
    if len(pages) != len(manifest.pages):
        yield f"it has {len(pages)} pages, and was written with {len(manifest.pages)}"
    else:
        for number, (page, digest) in enumerate(zip(pages, manifest.pages, strict=True), 1):
            if hashlib.sha256(pdf.page_contents(page)).hexdigest() != digest:
                yield f"page {number} was changed after it was written"
    if resources_digest(map(pdf.digest, pdf.resource_streams())) != manifest.resources:
        yield "a font or a picture was changed after it was written"


def compare_pages(
    content: list[Painted], pages: int, manifest: Manifest, outcome: Outcome, redraw: bool, same_digits: bool
) -> Findings:
    """`same_digits` says that this machine's results equal the report's to the last bit."""
    program, entries = outcome.program, entries_in(content, manifest.entries)
    paths = program.main.settings.style
    css, template = (
        program.loader.text(paths[key])[0].text if key in paths else "" for key in ("css", "template")
    )
    faults = [f"page {run.page + 1} has added text: {quoted(run.text)}" for run in _runs(entries[-1])]
    # A house style may do as it likes with its own text and with the frame, save the verdict.
    free = (STYLE, TITLE, MARGIN, CONTENTS) if css else ()
    checked = {
        run for entry in entries if not (entry.is_picture or entry.key in free) for run in _runs(entry)
    }
    struck = "line-through" in css or any("~~" in module.tree.source.text for module in program.modules)
    faults += unseen(content, checked, css, struck)

    if manifest.release != __version__:
        not_compared = f"{_LOOK}; only calcdsl {manifest.release[:20]}, named as its maker, compares them"
    elif redrawn := redraw and _redrawn(outcome, manifest.lang):
        unlike, is_in_place = differences(entries, redrawn, same_digits)
        faults += unlike
        not_compared = (
            ""
            if is_in_place
            else "margins, rules and spacing, as this machine's Pango or system fonts set the text otherwise"
        )
    else:
        not_compared = f"{_LOOK}, as no page can be drawn here without Pango"
    if not_compared and OWN_FONT.search(css):
        not_compared = f"the house style's fonts, {not_compared}"

    if faults or not_compared or css or template:
        passages, astray = passages_of(entries, may_be_moved=bool(css or template))
        sheet = Recomputed(outcome, language(manifest.lang))
        said = Comparison(sheet, passages, css + template, prints_hidden(manifest.release)).faults(
            manifest.fingerprint, pages
        )
        faults = [
            *said,
            *(f"on page {run.page + 1}, {quoted(run.text)} is out of its place" for run in astray),
            *faults,
        ]
    return Findings(list(dict.fromkeys(faults)), not_compared)


def _runs(entry: Entry) -> list[Run]:
    return [item for item in entry.painted if isinstance(item, Run)]


def _redrawn(outcome: Outcome, lang: str) -> list[Entry] | None:
    try:
        content = stamped_pdf(outcome, lang)
    except Problem:  # no Pango
        return None
    with reading():
        pdf = PdfFile(content)
        return entries_in(content_of(pdf), pdf.manifest.entries)
