"""Text whose order is the layout's affair: the title block, margins, contents and pictures.

It must hold what identifies the report, and no number or verdict that the sources do not give.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple

from calcdsl.render.page import short_fingerprint
from calcdsl.stamp.entries import CONTENTS, LOGO, MARGIN, NOTICE, STYLE, TITLE
from calcdsl.stamp.verify.expected import Expected
from calcdsl.stamp.verify.findings import Findings, Printed, quoted
from calcdsl.stamp.verify.matching import Wording, folded

_TOKEN = re.compile(r"[0-9]+(?:[.,][0-9]+)*|[^\W\d_]+")
_CUT_SHORT = re.compile(r"[^\W_]+(?:[.,][0-9]+)*[.,]?\.\.\.")
_HYPHEN = re.compile(r"(?<=[^\W\d])-\n")


def is_free(key: str) -> bool:
    return key in (TITLE, CONTENTS, MARGIN, STYLE, LOGO) or key.endswith(("/picture", "/continued"))


def is_wording(text: str, expected: Expected) -> bool:
    return expected.matcher.match([Wording(" " * len(text))], text) is not None


def is_other_warning(entry: Printed, expected: Expected) -> bool:
    """Another release may word a warning otherwise, or not give it."""
    if expected.patterns.verdicts.search(entry.text) or "=" in entry.text:
        return False
    known = _tokens(expected.text_of(NOTICE) or expected.sheet_text)
    message = entry.text.partition(":")[2] or entry.text  # after its file and line
    return all(token in known or token.isalpha() for token in _tokens(message))


def compare(printed: list[Printed], expected: Expected, pages: int, findings: Findings) -> None:
    document, margins = expected.document, dict.fromkeys(range(1, pages + 1), "")
    title = ""
    headings = "\n".join(expected.text_of(key) for key in expected.headings)
    check = _Vocabulary(expected, findings).check
    for entry in printed:
        if entry.key == TITLE:
            title += f"{entry.text}\n"
        elif entry.key == MARGIN:
            for run in entry.runs:
                margins[run.page + 1] += f"{folded(run.text)}\n"
        elif entry.key == CONTENTS:
            check(entry.page, entry.text, f"{headings} {' '.join(map(str, margins))}")
        elif entry.key == STYLE:
            counts = (
                " ".join(filter(str.isdecimal, _tokens(entry.text)))
                if "counter" in document.style.css
                else ""
            )
            check(entry.page, entry.text, f"{expected.style_text} {counts}")
        elif entry.key.endswith("/continued"):
            check(entry.page, entry.text, expected.text_of(entry.key.replace("/continued", "/caption")))
        elif is_free(entry.key):
            _compare_picture(entry, expected, findings)

    values = [*document.header.values(), *(text for line in document.history for text in astuple(line))]
    today = expected.text_of(TITLE)
    stated = [folded(value) for value in values if _without(today, folded(value)) is not None]
    for value in sorted([document.fingerprint, *stated], key=len, reverse=True):
        if (rest := _without(title, value)) is None:
            may_be_hidden = document.style.css and value != document.fingerprint
            (findings.differences if may_be_hidden else findings.faults).append(
                f"the title block lacks {quoted(value)}"
            )
        title = title if rest is None else rest
        today = _without(today, value) or today
    check(1, title, today)

    spellings = expected.patterns.spellings
    marks: list[tuple[str, ...]] = [(short_fingerprint(document),)]
    marks += [spellings["draft"]] * document.draft + [spellings["fail"]] * (document.verdict == "fail")
    around = folded(" ".join([*document.header.values(), expected.style_text])) + f" {headings}"
    for page, text in margins.items():
        if not document.style.css and Counter(map(str, (page, pages))) - Counter(_TOKEN.findall(text)):
            findings.faults.append(f"page {page} is not numbered as {page} of {pages}")
        for options in marks:
            rest = next((rest for mark in options if (rest := _without(text, mark)) is not None), None)
            if rest is None:
                findings.faults.append(f"the foot of page {page} lacks {quoted(options[0])}")
            text = text if rest is None else rest
        check(
            page,
            _CUT_SHORT.sub(lambda cut: "" if cut[0][:-3] in around else cut[0], text),
            f"{around} {page} {pages}",
        )


def _tokens(text: str) -> set[str]:
    return set(_TOKEN.findall(text.casefold()))


def _without(text: str, part: str) -> str | None:
    """`text` less the first `part` that stands whole in it, wherever its lines break."""
    letters = r"(?:-\n|\s)*".join(map(re.escape, "".join(part.split())))
    rest, count = re.subn(rf"(?<![^\W_]){letters}(?![^\W_])", "\n", text, count=1, flags=re.IGNORECASE)
    return rest if count or not letters else None


class _Vocabulary:
    def __init__(self, expected: Expected, findings: Findings) -> None:
        self._verdicts = expected.patterns.verdicts
        self._findings = findings
        wording = " ".join([*expected.language.words.values(), *expected.language.compose.values()])
        self._own = _tokens(folded(wording))

    def check(self, page: int, text: str, allowed: str) -> None:
        known = _tokens(allowed)
        # A long word may be broken anywhere.
        text = _rejoined(_HYPHEN.sub("", text).split("\n"), known, "".join(allowed.casefold().split()))
        foreign = [
            word for word in self._verdicts.findall(text) if word not in self._verdicts.findall(allowed)
        ]
        foreign += sorted(token for token in _tokens(text) - known if token[0].isdigit())
        if foreign:
            self._findings.faults.append(
                f"page {page} prints {quoted(' '.join(foreign))}, which the sources do not give"
            )
        elif words := sorted(_tokens(text) - known - self._own):
            self._findings.reworded(
                f"page {page} prints {quoted(' '.join(words))}, and this release does not"
            )


def _rejoined(lines: Iterable[str], known: set[str], squeezed: str) -> str:
    text = ""
    for line in lines:
        before, after = _TOKEN.findall(text[-200:].casefold())[-1:], _TOKEN.findall(line.casefold())[:1]
        word = "".join(before + after)
        is_broken = word in known and not known.issuperset(before + after) and word in squeezed
        text += line if is_broken else f" {line}"
    return text


def _compare_picture(entry: Printed, expected: Expected, findings: Findings) -> None:
    if entry.key not in expected.by_key:
        findings.faults.append(f"page {entry.page} has a picture that the sources do not give")
        return
    today = expected.text_of(entry.key)
    squeezed = "".join(today.split())
    other = " ".join(line for line in entry.text.split("\n") if "".join(line.split()) not in squeezed)
    what = f"a picture on page {entry.page} has {quoted(other)}"
    if expected.patterns.verdicts.search(other) or (other and entry.key not in expected.charts):
        findings.faults.append(f"{what}, which the sources do not give")
    elif other:  # another release may choose other ticks
        findings.differences.append(f"{what}, and this release does not print that")
