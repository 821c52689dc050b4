"""The sheet's own words as patterns: descriptions, headings and Markdown."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, assert_never

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.footnote import footnote_plugin

from calcdsl.stamp.format import NUMBERED, SECTION_NUMBER
from calcdsl.stamp.verify.claims.formulas import Formulas
from calcdsl.stamp.verify.claims.patterns import Pattern, chain, each_place, either, maybe, sign, words
from calcdsl.syntax import nodes as n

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


def described(statement: n.Statement, formulas: Formulas) -> list[Pattern]:
    """Its description, label or caption, if it has one."""
    parts = statement.words.parts if statement.words and statement.words.plain.strip() else ()
    return (
        [chain(*(words(p) if isinstance(p, str) else _inserted(p, formulas) for p in parts))] if parts else []
    )


def _inserted(insert: n.Insert, formulas: Formulas) -> Pattern:
    sheet, module = formulas.sheet, formulas.module
    match insert:
        case n.InlineMath():
            return formulas.of(insert.value)
        case n.LiveValue():
            quantity = module.live_values[insert.span]
            digits = min(q.options.digits or sheet.main.settings.digits for q in (quantity, *quantity.needs))
            return sheet.value(sheet.outcome.values[quantity], quantity.type, digits)
        case n.Reference():
            is_section = isinstance(module.labels.get(insert.key.name), n.Heading)
            return either(
                sign(SECTION_NUMBER if is_section else NUMBERED),
                formulas.of(insert.key),
                words(insert.key.name),
            )
        case _:
            assert_never(insert)


def markdown(text: n.Words, formulas: Formulas) -> Iterator[tuple[Pattern, Place]]:
    """The running text as one passage, and each row of its tables and each footnote as another."""
    inserts = [_inserted(part, formulas) for part in text.parts if not isinstance(part, str)]
    numbers = iter(range(len(inserts)))
    source = "".join(part if isinstance(part, str) else f"\ue000{next(numbers)}\ue001" for part in text.parts)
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
