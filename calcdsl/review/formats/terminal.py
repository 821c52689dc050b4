"""A comparison for a terminal."""

from collections.abc import Iterator

from calcdsl.plain_text import aside, printable, styled
from calcdsl.review.diff.findings import Comparison, Finding, Review
from calcdsl.review.formats import sentences

_WIDEST_COLUMN = 24
_LONGEST_ON_ONE_LINE = 70


def review_as_text(review: Review, colour: bool) -> str:
    parts = [as_text(sheet, colour) for sheet in sentences.shown_sheets(review)]
    remarks = (styled(printable(remark), "dim", colour) for remark in review.remarks)
    ending = "\n".join(filter(None, [sentences.closing(review), *remarks]))
    return "\n\n".join(filter(None, [*parts, ending]))


def as_text(comparison: Comparison, colour: bool) -> str:
    lines = [styled(printable(sentences.title(comparison)), "bold", colour), sentences.overall(comparison)]
    for sentence, errors in sentences.broken_sides(comparison):
        lines += ["", styled(sentence, "red", colour), *(f"  {printable(error)}" for error in errors)]
    for section, findings in sentences.sections(comparison).items():
        lines += ["", styled(sentences.SECTIONS[section], "bold", colour)]
        if section == "results":
            lines += _results(findings, colour)
            continue
        write = _check if section == "checks" else _edit
        lines += [line for finding in findings for line in write(finding, comparison, colour)]
    return "\n".join(line.rstrip() for line in lines)


def _check(finding: Finding, comparison: Comparison, colour: bool) -> Iterator[str]:
    label = styled(sentences.change(finding).upper().ljust(10), sentences.tone(finding), colour)
    place = aside(sentences.place(finding, comparison), colour)
    if sentences.is_brief(finding):
        yield f"  {label}  expect {printable(finding.name)}{place}  {_cause(finding, colour)}"
        return
    verdicts = sentences.verdicts(finding)
    head = printable(f"{finding.kind} {finding.name}{verdicts and f': {verdicts}'}")
    yield f"  {label}  {head}{place}"
    old, new = sentences.texts(finding)
    indent = " " * 14
    if old and new and finding.is_edited:
        yield from _old_and_new(old, new, indent, colour)
    elif (new or old) not in ("", finding.name):
        yield indent + printable(new or old)
    if reasons := sentences.reasons(finding):
        yield indent + printable(reasons)


def _cause(finding: Finding, colour: bool) -> str:
    return styled(f"← {printable(sentences.causes(finding))}", "dim", colour) if finding.causes else ""


def _old_and_new(old: str, new: str, indent: str, colour: bool) -> Iterator[str]:
    for sign, text, style in (("-", old, "red"), ("+", new, "green")):
        if text:
            yield f"{indent}{styled(sign, style, colour)} {printable(text)}"


def _edit(finding: Finding, comparison: Comparison, colour: bool) -> Iterator[str]:
    old, new = sentences.texts(finding)
    place = aside(sentences.place(finding, comparison), colour)
    head = f"{finding.kind} {finding.name}".rstrip()
    inline = len(old) + len(new) <= _LONGEST_ON_ONE_LINE and not (old and new and finding.kind == "formula")
    if finding.change == "renamed":
        head, inline = f"{finding.kind} {old} → {new}", True
    elif inline and (old or new):
        share = sentences.percent(finding)
        head += f": {' → '.join(filter(None, (old, new)))}{share and f', {share}'}"
    yield f"  {finding.change:<7}  {printable(head)}{place}"
    if not inline:
        yield from _old_and_new(old, new, " " * 11, colour)
    if finding.detail:
        yield " " * 11 + printable(finding.detail)


def _results(findings: list[Finding], colour: bool) -> Iterator[str]:
    rows = [
        [printable(cell) for cell in (sentences.result_name(f), *sentences.texts(f), sentences.percent(f))]
        for f in findings
    ]
    widths = [
        max((len(c) for c in column if len(c) <= _WIDEST_COLUMN), default=0)
        for column in zip(*rows, strict=True)
    ]
    for finding, (name, old, new, share) in zip(findings, rows, strict=True):
        values = f"{old:>{widths[1]}} → {new:<{widths[2]}}  {share:>{widths[3]}}" if old or new else ""
        yield f"  {name:<{widths[0]}}  {values}  {_cause(finding, colour)}"
        if finding.detail:
            yield f"      {printable(finding.detail)}"
