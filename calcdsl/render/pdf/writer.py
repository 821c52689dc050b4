"""Markup for paper. Where it can, an equation, its description or a table row is one empty block that is
painted later, so that WeasyPrint has no text to lay out."""

from collections.abc import Sequence

from calcdsl.language import Language
from calcdsl.render.document import Image
from calcdsl.render.markup.simple_math import simple_html
from calcdsl.render.markup.writer import TEXT_SIZE, TEXT_WIDTH, MarkupWriter, PlainCell, width_beside
from calcdsl.render.mathtree import Math
from calcdsl.render.pdf.typeset.boxes import Box, padded, placed, text_box
from calcdsl.render.pdf.typeset.breaking import MAX_HEIGHT, break_lines
from calcdsl.render.pdf.typeset.layout import DISPLAY, style_for
from calcdsl.render.pdf.typeset.painter import Painter
from calcdsl.render.pdf.typeset.text_line import baseline_of, text_line
from calcdsl.render.widths import math_width

# In em. A line is never lower than one of text.
_LEAST_HEIGHT = 0.92
_LEAST_DEPTH = 0.4
_PADDING = 0.16
_LINE_GAP = 0.2
_TALLEST_BLOCK = 16.0
# As in markup/report.css.
_TEXT_LINE = 1.32
_TABLE_LINE = 1.22


class PaperWriter(MarkupWriter):
    paged = True

    def __init__(self, language: Language, restyled: bool = False) -> None:
        """If it is `restyled`, more than our own CSS decides how text looks, so WeasyPrint sets all of it."""
        super().__init__(language)
        self._restyled = restyled
        self._heights: dict[str, str] = {}
        self.painter = Painter(in_turn=not restyled)
        self.image_urls: dict[Image, str] = {}

    def image_url(self, image: Image) -> str:
        return self.image_urls.setdefault(image, f"calcdsl-image:{len(self.image_urls)}")

    def inline_math(self, math: Math, size: float, width: float) -> str:
        simple = simple_html(math) if size * math_width(math) <= width else None
        return simple if simple is not None else self.painter.inline(math, size, width)

    def display_math(self, math: Math, width: float, beside: str = "") -> str:
        *lines, last = self.painter.display(math, width)
        html = "".join(f'<div class="formula">{line}</div>' for line in lines)
        if not beside:
            return f'{html}<div class="formula">{last}</div>'
        return f'{html}<div class="formula spread">{last} {beside}</div>'

    def css(self) -> str:
        """The blocks' heights. WeasyPrint computes a class's style once, and an attribute's every time."""
        return "".join(f".{name}{{height:{height}pt!important}}" for height, name in self._heights.items())

    def description(self, html: str) -> str:
        line = None if self._restyled else text_line(html, self.language.code)
        if line is None or line.width * TEXT_SIZE > TEXT_WIDTH - 1:
            return super().description(html)
        name = self.painter.register((line,), TEXT_SIZE, baseline_of(_TEXT_LINE) * TEXT_SIZE)
        return f'<p id="{name}" class="{self._height(_TEXT_LINE * TEXT_SIZE)}"></p>'

    def whole_row(self, cells: Sequence[PlainCell], size: float, padding: float) -> str | None:
        """One `<td>` for all the cells. None unless each is plain and takes one line."""
        parts = []
        for cell in cells:
            line = None if self._restyled else text_line(cell.html, self.language.code, cell.kerning)
            if line is None or (spare := cell.width / size - line.width) < 0.01:
                return None
            parts.append(padded(line, cell.left / size + spare * cell.shift))
        name = self.painter.register(parts, size, (padding + baseline_of(_TABLE_LINE)) * size)
        columns = " ".join([str(cell.column) for cell in cells])
        return f'<td id="{name}" class="{self._height(_TABLE_LINE * size)}" data-cells="{columns}"></td>'

    def _height(self, points: float) -> str:
        return self._heights.setdefault(f"{points:.3f}", f"height-{len(self._heights)}")

    def numbered_math(self, math: Math, label: str, room: float) -> str:
        width = width_beside(label, room)
        lines = break_lines(math, style_for(DISPLAY), width / TEXT_SIZE)
        if any(line.width * TEXT_SIZE > width or line.height + line.depth > MAX_HEIGHT for line in lines):
            return super().numbered_math(math, label, room)  # which can shrink it
        html = []
        children: list[tuple[float, float, Box]] = []
        used = baseline = 0.0
        for line in lines:
            height = max(line.height + _PADDING, _LEAST_HEIGHT)
            depth = max(line.depth + _PADDING, _LEAST_DEPTH)
            if children and used + height + depth > _TALLEST_BLOCK:
                html.append(self._block(children, used))
                children, used = [], 0.0
            baseline = used + height + (_LINE_GAP if children else 0.0)
            children.append((0.0, -baseline, line))
            used = baseline + depth
        if label:
            number = text_box(label, False, 1.0, False)
            children.append((room / TEXT_SIZE - number.width, -baseline, number))
        html.append(self._block(children, used))
        return "".join(html)

    def _block(self, children: list[tuple[float, float, Box]], height: float) -> str:
        name = self.painter.register((placed(0.0, children),), TEXT_SIZE, 0.0)
        return f'<div class="formula {self._height(round(height * TEXT_SIZE, 1))}" id="{name}"></div>'
