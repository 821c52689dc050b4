"""The words that the terminal, Markdown and HTML forms of a comparison share."""

from collections.abc import Iterator

from calcdsl.plain_text import counted
from calcdsl.review.diff.findings import Comparison, Finding, Review
from calcdsl.review.diff.items import CRITERIA
from calcdsl.review.value_words import share_in_words

SECTIONS = {"checks": "Checks", "edits": "Edits", "results": "Results that moved", "notes": "Words and looks"}
"""Their titles, by the fields of a comparison."""
_CHANGES = {"fails": "now fails", "passes": "now passes"}
_VERDICTS = {"pass": "passes", "fail": "fails", "none": "has no checks", "error": "has errors"}
_MOST_ERRORS = 10
_MOST_CAUSES = 6
_LONGEST_PROSE = 160


def sections(comparison: Comparison) -> dict[str, list[Finding]]:
    """Those that are not empty, by their keys in `SECTIONS`."""
    return {key: findings for key in SECTIONS if (findings := getattr(comparison, key))}


def title(comparison: Comparison) -> str:
    names = [side.name for side in (comparison.old, comparison.new) if side]
    return " → ".join(dict.fromkeys(names))


def overall(comparison: Comparison) -> str:
    old, new = comparison.old, comparison.new
    if not new:
        return "The sheet was deleted."
    if not old:
        return f"The sheet is new, and {_VERDICTS[new.verdict]}."
    subject = "The sheet was renamed. It" if comparison.is_renamed else "The sheet"
    if old.verdict == new.verdict:
        return f"{subject} still {_VERDICTS[new.verdict]}."
    before = {"pass": "passed", "fail": "failed", "none": "had no checks", "error": "had errors"}[old.verdict]
    return f"{subject} {before}, and now {_VERDICTS[new.verdict]}."


def broken_sides(comparison: Comparison) -> Iterator[tuple[str, list[str]]]:
    """A sentence for each side that does not compile, and its errors."""
    for word, side in (("old", comparison.old), ("new", comparison.new)):
        if side and side.errors:
            errors = [f"{e.file}:{e.line}:{e.column}: {e.message}" for e in side.errors[:_MOST_ERRORS]]
            if len(side.errors) > _MOST_ERRORS:
                errors.append(f"and {len(side.errors) - _MOST_ERRORS} more")
            count = counted(len(side.errors), "error")
            yield f"The {word} side does not compile ({count}), so the comparison is incomplete.", errors


def change(finding: Finding) -> str:
    return _CHANGES.get(finding.change, finding.change)


def tone(finding: Finding) -> str:
    """`red` for what makes the status 1, `yellow` for what a reviewer must weigh."""
    if finding.blocks:
        return "red"
    return {"passes": "green", "added": "bold"}.get(finding.change, "yellow")


def percent(finding: Finding) -> str:
    share = finding.percent
    if share is None:
        return ""
    return f"{share:+.1f} %" if 0.995 <= abs(share) < 1e6 else f"{share:+.2g} %"


def verdicts(finding: Finding) -> str:
    """`pass 77.1 % → fail 137.9 %`."""
    sides = [side.data for side in (finding.old, finding.new) if side and side.data]
    shares = [side.get("utilisation") if finding.kind != "expect" else None for side in sides]
    words = [
        f"{'not judged' if side['passed'] is None else 'pass' if side['passed'] else 'fail'} "
        f"{share_in_words(share, other)}".rstrip()
        for side, share, other in zip(sides, shares, reversed(shares), strict=True)
    ]
    return " → ".join(dict.fromkeys(words))


def causes(finding: Finding) -> str:
    names = [cause.name for cause in finding.causes]
    return "; ".join(names[:_MOST_CAUSES]) + ("; and more" if len(names) > _MOST_CAUSES else "")


def reasons(finding: Finding) -> str:
    # The causes never include the edit of a condition itself, nor do they all bear on its limit.
    is_edited = finding.kind in CRITERIA and finding.is_edited
    lead = "its values moved because of" if is_edited or finding.change == "loosened" else "because of"
    because = f"{lead} {causes(finding)}" if finding.causes else ""
    return "; ".join(filter(None, [finding.detail, because]))


def is_brief(finding: Finding) -> bool:
    """An expectation that is missed but not edited takes one line."""
    return finding.kind == "expect" and finding.change in ("fails", "passes") and not finding.is_edited


def result_name(finding: Finding) -> str:
    return f"check {finding.name}" if finding.kind == "utilisation" else finding.name


def place(finding: Finding, comparison: Comparison) -> str:
    version = finding.new or finding.old
    side = comparison.new if finding.new else comparison.old
    if not version or not version.line or not side:
        return ""
    line = f"line {version.line}" if finding.new else f"old line {version.line}"
    return line if version.file == side.name or "table" in finding.kind else f"{version.file}, {line}"


def texts(finding: Finding) -> tuple[str, str]:
    """Old and new. Long prose is cut to the place at which the two part."""
    old, new = (side.text if side else "" for side in (finding.old, finding.new))
    if finding.kind not in ("prose", "source") or max(len(old), len(new)) <= _LONGEST_PROSE:
        return old, new
    parting = (at for at, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    alike = next(parting, min(len(old), len(new)))
    start = old.rfind(" ", 0, max(0, alike - 30)) + 1
    end = start + _LONGEST_PROSE
    old, new = ("… " * bool(start) + text[start:end] + " …" * (len(text) > end) for text in (old, new))
    return old, new


def shown_sheets(review: Review) -> list[Comparison]:
    """The worst first."""
    return sorted((s for s in review.sheets if not s.is_empty), key=lambda sheet: -sheet.exit_status)


def closing(review: Review) -> str:
    changed, count = len(shown_sheets(review)), len(review.sheets)
    if count < 2:
        return "" if changed else "No change in meaning."
    if not changed:
        return f"No change in meaning in {counted(count, 'sheet')}."
    return f"Changes in {changed} of {counted(count, 'sheet')}."
