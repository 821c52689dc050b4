"""Compares what the pages say with what the sources give."""

from collections import defaultdict
from collections.abc import Iterator

from calcdsl._version import __version__
from calcdsl.eval.outcome import Outcome
from calcdsl.stamp import entries
from calcdsl.stamp.format import APPENDICES
from calcdsl.stamp.manifest import Manifest, wording_of
from calcdsl.stamp.verify import frame
from calcdsl.stamp.verify.expected import Due, Expected
from calcdsl.stamp.verify.findings import Findings, Printed, quoted, quoted_apart
from calcdsl.stamp.verify.matching import Match
from calcdsl.stamp.verify.page_text import Run
from calcdsl.stamp.verify.placement import misplaced


def compare_pages(runs: list[Run], manifest: Manifest, outcome: Outcome, pages: int) -> Findings:
    expected = Expected(outcome, manifest.lang)
    same_wording = (manifest.release, manifest.wording) == (__version__, wording_of(expected.language))
    findings = Findings(same_wording)
    printed = list(_entries(runs, manifest, findings))
    found: dict[Due, None] = {}
    for entry in printed:
        if not frame.is_free(entry.key):
            entry.due = _compare(entry, expected, found, findings)
    frame.compare(printed, expected, pages, findings)
    _find_missing(expected, found, findings)
    if not findings.faults and not (expected.document.style.css or expected.document.style.template):
        findings.faults += misplaced(printed)
    return findings


def _entries(runs: list[Run], manifest: Manifest, findings: Findings) -> Iterator[Printed]:
    """The manifest only says which pieces belong together. What they must say comes from the sources."""
    count = sum(count for _, count in manifest.entries)
    pieces: dict[int, list[Run]] = defaultdict(list)
    for run in runs:
        if run.piece is None or not 0 <= run.piece < count:
            findings.faults.append(f"page {run.page + 1} has added text: {quoted(run.text)}")
        else:
            pieces[run.piece].append(run)
    numbers, end = sorted(pieces, reverse=True), 0
    for key, count in manifest.entries:
        end += count
        own: list[Run] = []
        while numbers and numbers[-1] < end:
            own += pieces[numbers.pop()]
        # A drawing may hold text that lies outside it.
        is_picture = key == entries.LOGO or key.endswith("/picture")
        if shown := [run for run in own if run.shown or is_picture]:
            yield Printed(key, shown)


def _compare(entry: Printed, expected: Expected, found: dict[Due, None], findings: Findings) -> Due | None:
    candidates = sorted(expected.by_key.get(entry.key, ()), key=lambda due: due in found)
    matches = ((expected.matcher.match(due.pattern, entry.text), due) for due in candidates)
    best = min(
        ((match, due) for match, due in matches if match is not None), key=lambda m: m[0], default=None
    )
    if best:
        match, due = best
        found[due] = None
        if match:
            printed, today = quoted_apart(entry.text, due.text)
            what = f"page {entry.page} prints {printed}, and this release {today}"
            findings.reworded(what) if match == Match.OTHER_WORDS else findings.differences.append(what)
        return due
    if entry.key == entries.NOTICE and frame.is_other_warning(entry, expected):
        findings.reworded(
            f"page {entry.page} has the warning {quoted(entry.text)}, and this release does not"
        )
    elif with_text := [due for due in candidates if due.text]:
        due = with_text[0]
        found[due] = None
        printed, today = quoted_apart(entry.text, due.text)
        if due.note_starts and expected.matcher.match(due.with_fewer_notes, entry.text) is not None:
            findings.reworded(f"page {entry.page} prints {printed}, and this release {today}")
        else:
            findings.faults.append(f"page {entry.page} prints {printed}, but the sources give {today}")
    elif frame.is_wording(entry.text, expected):
        findings.reworded(f"page {entry.page} prints {quoted(entry.text)}, and this release does not")
    else:
        findings.faults.append(
            f"page {entry.page} prints {quoted(entry.text)}, which the sources do not give"
        )
    return None


def _find_missing(expected: Expected, found: dict[Due, None], findings: Findings) -> None:
    overridden = expected.by_key[entries.NOTICE][0] if expected.is_overridden else None
    for key, dues in expected.by_key.items():
        for due in dues:
            if due in found or frame.is_free(key) or due.is_wording:
                continue
            is_warning = key == entries.NOTICE and due is not overridden
            if due.note_starts and expected.document.style.css:
                findings.differences.append(f"the pages lack the note {quoted(due.text)}")
            elif is_warning or due.note_starts:
                findings.reworded(f"the pages lack {quoted(due.text)}, which this release prints")
            elif due.appendix and due.appendix not in APPENDICES:
                findings.differences.append(f"this release also prints {quoted(due.text)}")
            else:
                findings.faults.append(f"the pages lack {quoted(due.text)}")
