"""Prose as HTML. Footnotes stand at the foot of a page, and at the end on a screen."""

from html import escape
from typing import assert_never

from calcdsl.render import document as d
from calcdsl.render.markup.tables import table_html
from calcdsl.render.markup.writer import TEXT_SIZE, TEXT_WIDTH, MarkupWriter

_INDENT = 20.0
_DEEPEST_INDENT = 8
_FOOTNOTE_SIZE = 9.0
_PARAGRAPHS = {"plain": "<p>{}</p>", "tight": "{}", "heading": '<p class="minor-heading">{}</p>'}


class ProseWriter:
    def __init__(self, writer: MarkupWriter) -> None:
        self._writer = writer
        self._endnotes: list[str] = []

    def html(self, prose: d.Prose) -> str:
        return f'<div class="prose">{self._parts(prose.parts, 0)}</div>' if prose.parts else ""

    def endnotes(self) -> str:
        return f'<aside class="footnotes">{"".join(self._endnotes)}</aside>' if self._endnotes else ""

    def _parts(self, parts: tuple[d.ProsePart, ...], depth: int) -> str:
        return "".join([self._part(part, depth) for part in parts])

    def _part(self, part: d.ProsePart, depth: int) -> str:
        room = TEXT_WIDTH - _INDENT * min(depth, _DEEPEST_INDENT)
        match part:
            case d.Paragraph(text, kind, notes):
                return _PARAGRAPHS[kind].format(self._writer.text(text, TEXT_SIZE, room) + self._notes(notes))
            case d.ProseTable(table, notes):
                return table_html(table, self._writer, room, in_prose=True) + self._notes(notes)
            case d.ItemList(items, start):
                html = "".join(f"<li>{self._parts(item, depth + 1)}</li>" for item in items)
                if start is None:
                    return f"<ul>{html}</ul>"
                return f'<ol start="{start}" style="counter-reset:list-item {start - 1}">{html}</ol>'
            case d.Quote(parts):
                return f"<blockquote>{self._parts(parts, depth + 1)}</blockquote>"
            case d.Code(code):
                return f"<pre><code>{escape(code)}</code></pre>"
            case d.Rule():
                return "<hr>"
        assert_never(part)

    def _notes(self, notes: tuple[d.Footnote, ...]) -> str:
        here = ""
        for note in notes:
            html = "<br>".join(self._writer.text(line, _FOOTNOTE_SIZE) for line in note.lines)
            anchor, mark = f'id="footnote:{note.number}"', f"{note.number})"
            if self._writer.paged:
                here += f'<span class="footnote" {anchor}><sup>{mark}</sup>\u00a0{html}</span>'
            else:
                back = f'<a href="#footnote-call:{note.number}">{mark}</a>'
                self._endnotes.append(f"<p {anchor}><sup>{back}</sup> {html}</p>")
        return here
