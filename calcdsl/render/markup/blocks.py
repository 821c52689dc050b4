"""The document's blocks as HTML, for the screen or for paper."""

from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import assert_never

from calcdsl.patterns import regex
from calcdsl.render import document as d
from calcdsl.render.markup.prose import ProseWriter
from calcdsl.render.markup.tables import run_on, table_html
from calcdsl.render.markup.writer import SMALL_SIZE, TEXT_WIDTH, MarkupWriter, id_attribute
from calcdsl.render.plain import plain
from calcdsl.render.widths import math_width, text_width

_DIGIT_SUBSCRIPT = regex(r"_([0-9]+)(?![\w,])")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_HEADING_SIZES = {1: 15.0, 2: 12.5}
_INDENT = 18.0
_CHECK_INDENT = 10.0
_VERDICT_WIDTH = 215.0
_STAMP_WIDTH = 95.0
# Contents are worth their room from about four pages on.
_CONTENTS_FROM_HEADINGS = 4
_CONTENTS_FROM_LINES = 170
_CONTENTS_DEPTH = 3
# Up to about twenty pages, the contents leave room on the first page for the calculation to start.
_FEW_ENTRIES = 14
_SUBSECTIONS_FROM_LINES = 850


def calculation_html(blocks: Sequence[d.Block], writer: MarkupWriter) -> str:
    prose = ProseWriter(writer)
    parts = [_block(block, writer, prose) for block in blocks]
    return "\n".join(_with_landscape_pages(parts, blocks)) + prose.endnotes()


def _block(block: d.Block, writer: MarkupWriter, prose: ProseWriter) -> str:
    match block:
        case d.Equation():
            return _equation(block, writer)
        case d.Check():
            return _check(block, writer)
        case d.Heading():
            return _heading(block, writer)
        case d.Prose():
            return prose.html(block)
        case d.Table():
            return table_html(block, writer)
        case d.Figure():
            return _figure(block, writer)
        case d.SourceList():
            return _sources(block, writer)
    assert_never(block)


def _with_landscape_pages(parts: list[str], blocks: Sequence[d.Block]) -> list[str]:
    """Headings turn with the table that follows them, or they would be left alone on the page before."""
    turned = [part.startswith('<div class="table wide') for part in parts]
    for index in reversed(range(len(parts) - 1)):
        if turned[index + 1] and isinstance(blocks[index], d.Heading):
            turned[index] = True
    pages = []
    for landscape, run in groupby(zip(turned, parts, strict=True), key=lambda pair: pair[0]):
        html = "\n".join(part for _, part in run)
        pages.append(f'<div class="wide">{html}</div>' if landscape else html)
    return pages


def contents_html(blocks: Sequence[d.Block], writer: MarkupWriter) -> str:
    """Empty for a short report."""
    headings = [block for block in blocks if isinstance(block, d.Heading) and block.level <= _CONTENTS_DEPTH]
    headings = [heading for heading in headings if heading.number or heading.level == 1]
    lines = sum(map(_lines, blocks))
    if len(headings) < _CONTENTS_FROM_HEADINGS or lines < _CONTENTS_FROM_LINES:
        return ""
    if len(headings) > _FEW_ENTRIES and lines < _SUBSECTIONS_FROM_LINES:
        headings = [heading for heading in headings if heading.level == 1]
    entries = "".join(
        f'<a class="level-{heading.level}" href="#{escape(heading.anchor)}">'
        f"{_section_number(heading)}{writer.text(heading.text, links=False)}</a>"
        for heading in headings
    )
    return f'<nav class="contents"><h2>{escape(writer.language.words["contents"])}</h2>{entries}</nav>'


def _lines(block: d.Block) -> float:
    match block:
        case d.Prose():
            return block.typed_length / 90 + 1
        case d.Table():
            return 1.2 * len(block.rows) + 3
        case d.Figure():
            return 20
        case d.Check():
            return 5
        case d.Equation() | d.Heading() | d.SourceList():
            return 3
    assert_never(block)


def _section_number(heading: d.Heading) -> str:
    return f'<span class="section-number">{escape(heading.number)}</span> ' if heading.number else ""


def _lowered(piece: d.Inline, writer: MarkupWriter) -> str:
    """A running header and a bookmark have no markup, but there are letters for lowered digits."""
    if isinstance(piece, str):
        return piece
    return _DIGIT_SUBSCRIPT.sub(lambda match: match[1].translate(_LOWERED), plain((piece,), writer.language))


def _heading(heading: d.Heading, writer: MarkupWriter) -> str:
    tag = f"h{min(heading.level + 1, 6)}"
    attributes = id_attribute(heading.anchor)
    if writer.paged:
        title = "".join(_lowered(piece, writer) for piece in heading.text)
        label = f"{heading.number} {title}".strip()
        attributes += f' data-label="{escape(label)}" data-running="{escape(shortened(label, 20))}"'
    text = writer.text(heading.text, _HEADING_SIZES.get(heading.level, 11.0))
    return f"<{tag}{attributes}>{_section_number(heading)}{text}</{tag}>"


def shortened(text: str, em: float) -> str:
    """One line of a running header."""
    text = " ".join(text.split())
    if text_width(text) <= em:
        return text
    text = text[: int(em * 4)]
    while text_width(text) > em - 1:
        text = text[:-1]
    return text.rstrip() + "…"


def _notes(notes: tuple[d.Text, ...], writer: MarkupWriter) -> str:
    width = TEXT_WIDTH - _INDENT - _CHECK_INDENT
    return "".join(f'<p class="note">{writer.text(note, SMALL_SIZE, width)}</p>' for note in run_on(notes))


def _bracketed(number: str) -> str:
    return f"({number})" if number else ""


def _equation(equation: d.Equation, writer: MarkupWriter) -> str:
    formula = writer.numbered_math(equation.math, _bracketed(equation.number), TEXT_WIDTH - _INDENT)
    description = writer.description(writer.text(equation.description)) if equation.description else ""
    return (
        f'<div class="equation"{id_attribute(equation.anchor)}>{description}'
        f"{formula}{_notes(equation.notes, writer)}</div>"
    )


def _check(check: d.Check, writer: MarkupWriter) -> str:
    full = TEXT_WIDTH - _INDENT - (0.0 if check.verdict == "none" else _CHECK_INDENT)
    parts = [f"<p>{writer.text(check.label, width=full)}</p>"] if check.label else []
    parts.append(writer.numbered_math(check.condition, _bracketed(check.number), full))

    met = f"<i>{escape(writer.language.words['met'])}</i>"
    outcome = [met if check.verdict == "none" else writer.stamp(check.verdict)]
    if check.utilisation:
        word = escape(writer.language.words["utilisation"])
        outcome.insert(0, f"{word}\u00a0{writer.utilisation(check.utilisation)}")
    verdict = f'<span class="outcome">{" ".join(outcome)}</span>'

    if check.numbers is not None:
        left = full - (_VERDICT_WIDTH if check.utilisation else _STAMP_WIDTH)
        if 11 * math_width(check.numbers) <= left:
            parts.append(writer.display_math(check.numbers, left, verdict))
            verdict = ""
        else:
            parts.append(writer.display_math(check.numbers, full))
    if verdict:
        parts.append(f'<p class="right">{verdict}</p>')
    parts.append(_notes(check.notes, writer))
    return f'<div class="check {check.verdict}"{id_attribute(check.anchor)}>{"".join(parts)}</div>'


def _figure(figure: d.Figure, writer: MarkupWriter) -> str:
    language = writer.language
    title = plain(figure.caption, language)
    share = min(max(figure.width, 0.02), 1.0) if figure.width else None
    if isinstance(figure.content, d.Chart):
        from calcdsl.render.chart import chart_svg

        share = max(share or 0.86, 0.5)
        content = chart_svg(figure.content, language, TEXT_WIDTH * share, title, f"{share:.1%}")
    else:
        style = f' style="width:{share:.1%}"' if share else ""
        content = f'<img src="{writer.image_url(figure.content)}" alt="{escape(title)}"{style}>'
    label = f"<b>{escape(language.words['figure'])}\u00a0{escape(figure.number)}</b>" if figure.number else ""
    caption = f'<figcaption class="caption">{label} {writer.text(figure.caption, 10)}</figcaption>'
    return f"<figure{id_attribute(figure.anchor)}>{content}{caption if label or title else ''}</figure>"


def _sources(sources: d.SourceList, writer: MarkupWriter) -> str:
    return "".join(
        f'<p class="source"{id_attribute(anchor)}><span class="source-number">[{escape(number.strip("[]"))}]'
        f"</span> {writer.text(citation)}</p>"
        for number, citation, anchor in sources.entries
    )
