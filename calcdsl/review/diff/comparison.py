"""Compares two versions of a sheet."""

from calcdsl.diagnostics import errors_in
from calcdsl.eval.ir.statements import Cases
from calcdsl.eval.outcome import Outcome
from calcdsl.review.diff.cases import case_findings
from calcdsl.review.diff.causes import Causes
from calcdsl.review.diff.checks import criterion_findings, criterion_version
from calcdsl.review.diff.edits import Edits, version_of
from calcdsl.review.diff.findings import Comparison, Finding, Side, difference
from calcdsl.review.diff.items import CRITERIA, Items
from calcdsl.review.diff.matching import Matching
from calcdsl.review.diff.results import moved_results
from calcdsl.review.diff.text_edits import TextEdits

_URGENCY = ("fails", "removed", "loosened", "passes", "changed", "added")


def _side(outcome: Outcome) -> Side:
    return Side(outcome.program.main.tree.source.name, outcome.verdict, errors_in(outcome.diagnostics))


def _by_urgency(finding: Finding) -> tuple[bool, int]:
    # One edit can miss dozens of published values, which must not bury a check.
    return finding.kind == "expect", _URGENCY.index(finding.change)


def compare(old: Outcome, new: Outcome) -> Comparison:
    matching = Matching(Items(old), Items(new))
    edits = Edits(matching)
    causes = Causes(edits)
    verdicts = [*criterion_findings(edits, causes), *case_findings(edits, causes)]
    return Comparison(
        _side(old),
        _side(new),
        checks=sorted((finding for finding in verdicts if finding.change != "moved"), key=_by_urgency),
        edits=edits.all,
        results=[*moved_results(matching, causes), *(f for f in verdicts if f.change == "moved")],
        notes=list(TextEdits(edits).findings()),
        uses_bundled=bool(old.program.loader.bundled_files and new.program.loader.bundled_files),
    )


def only_on_one_side(outcome: Outcome, is_new: bool) -> Comparison:
    """A sheet that was added or deleted, with its own criteria."""
    comparison = Comparison(None, _side(outcome)) if is_new else Comparison(_side(outcome), None)
    for item in (item for item in Items(outcome).all if item.module is outcome.program.main):
        if isinstance(item.statement, Cases):
            version, run = version_of(item), outcome.cases.get(item.statement)
            fails = bool(run and run.verdicts.any())
        elif item.kind in CRITERIA:
            version = criterion_version(item)
            fails = bool(version and version.data and version.data["passed"] is False)
        else:
            continue
        finding = difference(item.kind, item.name, *((None, version) if is_new else (version, None)))
        finding.blocks = fails if is_new else item.kind in ("check", "cases")
        if is_new and fails:
            finding.change = "fails"
        comparison.checks.append(finding)
    comparison.checks.sort(key=_by_urgency)
    return comparison
