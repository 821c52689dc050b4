"""The sheet's own words as patterns: descriptions, headings and Markdown."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.footnote import footnote_plugin

from calcdsl.eval.ir.statements import Function, Heading, Link, Quantity, Statement, Word
from calcdsl.stamp.format import NUMBERED, SECTION_NUMBER
from calcdsl.stamp.verify.claims.formulas import Formulas
from calcdsl.stamp.verify.claims.patterns import Pattern, chain, each_place, either, maybe, sign, words
from calcdsl.stamp.verify.claims.recomputed import Recomputed, symbol

Place = Literal["in turn", "anywhere", "optional"]
"""Where a passage must stand: after the one before it, on any page, or not at all."""

CAPTION = sign(r"\A[^\W\d_]+\.?\s*[0-9]+")
_MARKDOWN = MarkdownIt("commonmark", {"html": False, "maxNesting": 60}).enable(["table", "strikethrough"])
_MARKDOWN.disable("reference").use(footnote_plugin, inline=False, move_to_end=False, always_match_refs=True)
_INSERT = re.compile("\ue000([0-9]+)\ue001")
_EDGE = sign(r"\t|\Z|(?<=\t)|\A")
_MARKER = sign(r"([0-9]+|[^\W\d]{1,5})[.)]|[^\w\s−+-]{1,3}")
_FOOTNOTE = sign(r"(\^⟦)?[0-9]+\)\s*⟧?")
_ANYTHING = each_place(lambda text, at: range(at, min(at + 200, len(text.string)) + 1))


def whole(*cells: Pattern) -> Pattern:
    """All of a passage, or of a row with these cells."""
    return chain(sign(r"\A|(?<=\A )"), *(chain(cell, _EDGE) for cell in cells), sign(r"\Z"))


def cell(pattern: Pattern) -> Pattern:
    return chain(_EDGE, pattern, sign(r"(?=\t|\Z)"))


def described(statement: Statement, sheet: Recomputed) -> list[Pattern]:
    """Its description, label or caption, if it has one."""
    return [chain(*(_word(word, sheet) for word in statement.words))] if statement.description.strip() else []


def _word(word: Word, sheet: Recomputed) -> Pattern:
    if isinstance(word, str):
        return words(word)
    if isinstance(word, Quantity):
        digits = min(q.options.digits or sheet.main.settings.digits for q in (word, *word.needs))
        return sheet.value(sheet.outcome.values[word], word.type, digits)
    if not isinstance(word, Link):
        return Formulas(sheet).of(word)
    key, target = word.key.name, word.target
    name = sheet.symbol(target) if isinstance(target, Quantity | Function) else symbol(key)
    return either(sign(SECTION_NUMBER if isinstance(target, Heading) else NUMBERED), name, words(key))


def markdown(text: Sequence[Word], sheet: Recomputed) -> Iterator[tuple[Pattern, Place]]:
    """The running text as one passage, and each row of its tables and each footnote as another."""
    inserts = [_word(part, sheet) for part in text if not isinstance(part, str)]
    numbers = iter(range(len(inserts)))
    source = "".join(part if isinstance(part, str) else f"\ue000{next(numbers)}\ue001" for part in text)
    open_parts: list[list[Pattern]] = [[]]
    for token in _MARKDOWN.parse(source):
        if token.type in ("tr_open", "footnote_reference_open"):
            open_parts.append([])
        elif token.type == "tr_close":
            yield whole(*open_parts.pop()), "anywhere"
        elif token.type == "footnote_reference_close":
            yield whole(chain(_FOOTNOTE, *open_parts.pop())), "optional"
        elif token.type == "list_item_open":
            open_parts[-1].append(maybe(_MARKER))
        elif token.content:
            open_parts[-1].append(_inline(token.children or [token], inserts))
    if open_parts[0]:
        yield whole(chain(*open_parts[0])), "in turn"


def _inline(tokens: Sequence[Token], inserts: Sequence[Pattern]) -> Pattern:
    def filled(text: str, is_code: bool) -> Pattern:
        """Code has its inserts as plain text."""
        parts = enumerate(_INSERT.split(text))
        known = [either(insert, _ANYTHING) for insert in inserts] if is_code else inserts
        return chain(*(chain(*known[int(part) :][:1]) if at % 2 else words(part) for at, part in parts))

    parts = []
    for token in tokens:
        if token.type == "footnote_ref":
            parts.append(either(_FOOTNOTE, words(f"[^{token.meta['label']}]")))
        elif token.type in ("link_close", "image"):
            # A target that may not be followed is printed, and so is a picture that is no figure.
            parts.append(maybe(sign(r"[(\[]"), _ANYTHING, sign(r"[)\]]")))
        else:
            parts.append(filled(token.content, token.type in ("fence", "code_block")))
    return chain(*parts)
