"""What happened to each check, require and expect."""

from collections.abc import Iterator

from calcdsl.eval.ir.statements import Criterion
from calcdsl.eval.run.checks import CheckOutcome
from calcdsl.review.diff.causes import UNCAUSED_NOISE, Causes
from calcdsl.review.diff.edits import Edits, version_of
from calcdsl.review.diff.findings import Finding, Version
from calcdsl.review.diff.items import CRITERIA, Item
from calcdsl.review.diff.loosening import Loosening
from calcdsl.review.diff.masking import Masking
from calcdsl.review.value_words import differ, largest_change, listed, share_in_words


def judged(item: Item | None) -> CheckOutcome | None:
    return item.side.outcome.judgement(item.step) if item and isinstance(item.step, Criterion) else None


def criterion_version(item: Item | None) -> Version | None:
    version, outcome = version_of(item), judged(item)
    data = {"passed": outcome and outcome.passed, "utilisation": outcome and outcome.utilisation}
    return version and version._replace(data=data)


def name_of(item: Item) -> str:
    prefix = item.side.prefixes[item.module]
    return f"{item.name} (in {prefix[:-1]})" if prefix else item.name


def criterion_findings(edits: Edits, causes: Causes) -> Iterator[Finding]:
    """Those whose change is `moved` kept their verdict, and belong among the results."""
    loosening, masking = Loosening(edits.matching, causes), Masking(edits)
    for old, new, item in edits.matching.pairs(*CRITERIA):
        before, after = judged(old), judged(new)
        finding = Finding(item.kind, "", name_of(item), criterion_version(old), criterion_version(new))
        is_edited = finding.is_edited = bool(old and new and not edits.is_same(old, new))
        reasons = loosening.reasons(old, new, is_edited) if old and new else []
        reasons += masking.reasons(new) if new else []
        newly_failing = _newly_failing(before, after)
        if newly_failing is not None:
            finding.change = "fails"
            reasons += [f"at {listed(newly_failing)}"] if newly_failing else []
            reasons += [] if old else ["it is new"]
        elif edits.is_doubtful(old, new):
            continue
        elif not (old and new):
            finding.change = "added" if new else "removed"
        elif reasons:
            finding.change = "loosened"
        elif before and after and after.passed and not before.passed:
            finding.change = "passes"
        elif is_edited:
            finding.change = "changed"
        elif before and not after and item.kind == "expect" and not edits.new.outcome.has_errors:
            finding.change, reasons = "changed", ["it is skipped, since an input is set"]
        elif item.kind == "check" and before and after and _has_moved(before, after):
            finding.change = "moved"
            finding.percent = largest_change(before.utilisation, after.utilisation)[1]
        else:
            continue
        finding.detail = "; ".join(reasons)
        if old and new:
            finding.causes = causes.behind(old, new)
        # A used sheet's verdicts are not this sheet's.
        stops = finding.change == "fails" or (finding.change, item.kind) == ("removed", "check")
        finding.blocks = stops and item.module is item.side.program.main
        yield _as_result(finding, before, after) if finding.change == "moved" else finding


def _newly_failing(old: CheckOutcome | None, new: CheckOutcome | None) -> list[str] | None:
    """None if nothing fails that did not fail before; else the elements, if it has any."""
    if not new or new.passed:
        return None
    failing = [new.elements[at] for at in new.failing]
    if not old or old.passed:
        return failing
    known = {old.elements[at] for at in old.failing}
    return ([name for name in failing if name not in known] or None) if known else None


def _has_moved(old: CheckOutcome, new: CheckOutcome) -> bool:
    return differ(old.utilisation, new.utilisation, UNCAUSED_NOISE)


def _as_result(finding: Finding, old: CheckOutcome | None, new: CheckOutcome | None) -> Finding:
    assert old and new and finding.old and finding.new
    finding.kind, finding.detail = "utilisation", "" if new.passed else "still fails"
    before, after = old.utilisation, new.utilisation
    finding.old = finding.old._replace(text=share_in_words(before, after) or "none", typeset=None)
    finding.new = finding.new._replace(text=share_in_words(after, before) or "none", typeset=None)
    return finding
