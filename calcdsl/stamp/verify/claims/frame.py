"""What frames the calculation: the title block, notices, contents, margins and pictures.

It has an order of its own. It must identify the report, and hold no number or verdict of its own making.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from calcdsl.eval.ir.statements import Figure, Plot
from calcdsl.stamp.entries import LOGO, MARGIN, NOTICE, STYLE, TITLE, VERDICT
from calcdsl.stamp.format import WARNING, WARNING_COUNT
from calcdsl.stamp.verify.claims.formulas import EQUALS
from calcdsl.stamp.verify.claims.patterns import Text, chain
from calcdsl.stamp.verify.claims.recomputed import Recomputed
from calcdsl.stamp.verify.glyphs import folded
from calcdsl.stamp.verify.passages import Passage, quoted

_LONG_WORD = 8
"""One so long may be broken anywhere."""


def lacking_marks(
    sheet: Recomputed, frame: list[Passage], fingerprint: str, pages: int, style: str
) -> Iterator[str]:
    outcome, printed = sheet.outcome, defaultdict[tuple[str, int], str](str)
    for run, key in ((run, passage.key) for passage in frame for run in passage.runs):
        printed[key, run.page if key == MARGIN else 0] += f" {run.text}"
    # A house style may leave out all but the fingerprint.
    for word in _words(f"{fingerprint} {'' if style else _header(sheet)}") - _words(printed[TITLE, 0]):
        if len(word) < _LONG_WORD or word not in letters(printed[TITLE, 0]):
            yield f"the title block lacks {quoted(word)}"
    marks = ["draft"] * (sheet.main.settings.status == "draft") + ["fail"] * (outcome.verdict == "fail")
    for page in range(pages):
        for spellings in [{fingerprint[:16]}, *map(sheet.spellings, marks)]:
            if not any(letters(mark) in letters(printed[MARGIN, page]) for mark in spellings):
                yield f"the foot of page {page + 1} lacks {quoted(min(spellings))}"
    notices = [
        Text(passage.text, sheet.language.decimal, False) for passage in frame if passage.key == NOTICE
    ]
    for quantity in outcome.settings:
        due = chain(sheet.symbol(quantity), EQUALS, sheet.value(outcome.values[quantity], quantity.type, 0))
        if not any(due(text, set(range(len(text.string)))) for text in notices):
            yield f"the pages lack the notice that `{quantity.name}` is overridden"


def foreign_text(
    sheet: Recomputed, frame: list[Passage], fingerprint: str, repeated: list[str], style: str
) -> Iterator[str]:
    """`repeated` is what the margins and the contents may say again: headings and the numbers of pages."""
    outcome, header = sheet.outcome, f"{_header(sheet)}; {sheet.main.path}"
    pictures = [passage for passage in frame if passage.is_picture and passage.key != LOGO]
    if len(pictures) > sum(isinstance(each, Plot | Figure) for each in sheet.main.body):
        yield f"page {pictures[-1].page} has a picture that the sources do not give"
    sources = b" ".join(outcome.program.loader.files.values()).decode(errors="replace")
    sheets = " ".join(module.tree.source.text for module in outcome.program.modules)
    known = {
        TITLE: header,
        VERDICT: "; ".join(outcome.failing_sheets),
        NOTICE: f"{sheets} {outcome.overrides}",
    }
    marks = re.compile("|".join(r"\s*".join(mark) for mark in (fingerprint, fingerprint[:16])), re.IGNORECASE)
    for passage in frame:
        text, key = marks.sub("", passage.text), passage.key
        text = re.sub(WARNING_COUNT, "", text) if key == VERDICT else text
        allowed = sources if passage.is_picture else folded(known.get(key, "; ".join([header, *repeated])))
        odd = {word for word in sheet.verdicts if re.search(rf"\b{word}\b", text) and word not in allowed}
        odd -= set() if key == STYLE or passage.is_picture else sheet.spellings(outcome.verdict)
        counts = key == STYLE and "counter" in style
        if not (passage.is_picture or counts or (key == NOTICE and re.match(WARNING, text))):
            numerals = _numerals(f"{allowed}; {style}")
            cut = " ".join(each for each in numerals if len(each) >= _LONG_WORD or key == MARGIN)
            odd |= {numeral for numeral in _numerals(text) - numerals if numeral not in cut}
        if odd:
            yield f"page {passage.page} prints {quoted(' '.join(sorted(odd)))}, which the sources do not give"


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text)).casefold()


def _header(sheet: Recomputed) -> str:
    settings = sheet.main.settings
    return "; ".join([*settings.texts.values(), *(text for line in settings.history for text in line)])


def _words(text: str) -> Counter[str]:
    return Counter(re.findall(r"[^\W_]+", folded(text).casefold()))


def _numerals(text: str) -> set[str]:
    ungrouped = re.sub(r"(?<=[0-9]) (?=[0-9]{3}\b)", "", text)
    return set(re.findall(r"[0-9]+(?:\.[0-9]+)*", ungrouped.replace(",", ".")))
