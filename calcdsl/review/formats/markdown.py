"""A review for a pull request. All that a user wrote stands in code spans, where it is no markup, link
or mention."""

import re
from collections.abc import Iterator

from calcdsl.plain_text import printable
from calcdsl.review.diff.findings import Comparison, Finding, Review
from calcdsl.review.formats import sentences

_HEADS = {
    "checks": ("Change", "What", "Verdict", "Condition", "Values moved by"),
    "edits": ("Change", "What", "Old", "New", "By"),
    "results": ("Result", "Old", "New", "By", "Because of"),
    "notes": ("Change", "What", "Old", "New"),
}


def _code(text: str) -> str:
    text = printable(text).strip()
    ticks = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    space = " " if "`" in text else ""
    return f"{ticks}{space}{text}{space}{ticks}" if text else ""


def as_markdown(review: Review) -> str:
    blocks = [block for sheet in sentences.shown_sheets(review) for block in _sheet(sheet)]
    remarks = map(_code, review.remarks)
    return "\n\n".join(filter(None, [*blocks, sentences.closing(review), *remarks]))


def _sheet(comparison: Comparison) -> Iterator[str]:
    yield f"### {_code(sentences.title(comparison))}"
    overall = sentences.overall(comparison)
    yield f"**{overall}**" if comparison.exit_status else overall
    for sentence, errors in sentences.broken_sides(comparison):
        yield f"**{sentence}**"
        yield "\n".join(f"- {_code(error)}" for error in errors)
    for section, findings in sentences.sections(comparison).items():
        heads = _HEADS[section]
        rows = [heads, ["---"] * len(heads), *(_row(section, f, comparison) for f in findings)]
        yield f"#### {sentences.SECTIONS[section]}"
        yield "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows)


def _row(section: str, finding: Finding, comparison: Comparison) -> list[str]:
    old, new = map(_code, sentences.texts(finding))
    share, causes = sentences.percent(finding), _code(sentences.causes(finding))
    detail = _code(finding.detail)
    if section == "results":
        return [_code(sentences.result_name(finding)), old, f"{new} {detail}".strip(), share, causes]
    change = f"**{sentences.change(finding)}**" if finding.blocks else sentences.change(finding)
    place = sentences.place(finding, comparison)
    place = place if re.fullmatch(r"[a-z ]*\d*", place) else _code(place)
    what = f"{finding.kind} {_code(finding.name)}{place and f' ({place})'}"
    if section == "checks":
        condition = f"~~{old}~~ {new}" if old and (finding.is_edited or not new) else new
        return [change, what, sentences.verdicts(finding), f"{condition} {detail}".strip(), causes]
    return [change, what, old, f"{new} {detail}".strip(), share][: len(_HEADS[section])]
