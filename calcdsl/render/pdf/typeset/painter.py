"""Reserve room for equations in the HTML that WeasyPrint lays out, then paint them into its PDF."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any, NamedTuple

import pydyf

from calcdsl.render.mathtree import Math
from calcdsl.render.pdf.typeset.boxes import Box
from calcdsl.render.pdf.typeset.breaking import MAX_HEIGHT, break_lines
from calcdsl.render.pdf.typeset.layout import DISPLAY, TEXT, style_for
from calcdsl.render.pdf.typeset.pdf_font import PdfFonts

ID_PREFIX = "math:"
_POINTS_PER_PIXEL = 0.75
_DISPLAY_PADDING_EM = 0.16

Marks = Mapping[tuple[int, str], Sequence[str]]
"""The operators that open the marked content of a placeholder's parts, by its page's index and its id."""


class Turn(NamedTuple):
    """Stands among a page's operators where the placeholders up to `last` come in reading order."""

    last: str
    to_page: str
    """The operator that undoes WeasyPrint's transformation at that place."""


class _Placeholder(NamedTuple):
    parts: Sequence[Box]
    size: float
    """Points to an em, after any shrinking."""
    ascent: float
    """Points from the top of the span to the baseline."""


class Painter:
    """The equations of one PDF. A placeholder carries an id, so it may stand only once on a page."""

    def __init__(self, in_turn: bool = True) -> None:
        """Without `in_turn` all is painted last, where no style can clip, fade or cover it."""
        self._in_turn = in_turn
        self._placeholders: dict[str, _Placeholder] = {}
        self.fonts = PdfFonts()

    def display(self, math: Math, width_pt: float, size_pt: float = 11.0) -> list[str]:
        """An empty span for each line of the equation, for the caller to stack."""
        lines = break_lines(math, style_for(DISPLAY), width_pt / size_pt)
        return [self._reserve(line, size_pt, width_pt, _DISPLAY_PADDING_EM) for line in lines]

    def inline(self, math: Math, size_pt: float = 11.0, max_width_pt: float = 400.0) -> str:
        """An empty span in text style; several, between which the text may wrap, if one would be too wide."""
        lines = break_lines(math, style_for(TEXT), max_width_pt / size_pt, stacked=False)
        return "".join(self._reserve(line, size_pt, max_width_pt, 0.0) for line in lines)

    def _reserve(self, box: Box, size: float, width: float, padding: float) -> str:
        size *= min(1.0, width / max(box.width * size, 1e-9), MAX_HEIGHT / max(box.height + box.depth, 1e-9))
        ascent, descent = (max(box.height, 0.0) + padding) * size, (max(box.depth, 0.0) + padding) * size
        name = self.register((box,), size, ascent)
        return (
            f'<span id="{name}" style="display:inline-block;width:{box.width * size:.2f}pt;'
            f'height:{ascent + descent:.2f}pt;vertical-align:{-descent:.2f}pt"></span>'
        )

    def register(self, parts: Sequence[Box], size: float, ascent: float) -> str:
        """The id for the element at whose top left corner the parts are to be painted."""
        name = f"{ID_PREFIX}{len(self._placeholders)}"
        self._placeholders[name] = _Placeholder(parts, size, ascent)
        return name

    def finish(self, document: Any, pdf: pydyf.PDF, marks: Marks | None = None) -> None:
        """Paint every placeholder. Call it from the `finisher` of WeasyPrint's `write_pdf`, at zoom 1."""
        runs: dict[Box, tuple[str, str]] = {}
        targets = {name for page in document.pages for name in page.anchors}
        resources = None
        for index, (page, reference) in enumerate(zip(document.pages, pdf.page_references, strict=True)):
            canvas, pdf_page = _Canvas(self.fonts, runs), resolve(pdf, reference)
            self._paint_page(page, index, canvas, resolve(pdf, pdf_page["Contents"]).stream, marks or {})
            resources = resolve(pdf, pdf_page["Resources"])
            _add_links(pdf, pdf_page, [link for link in canvas.links if link[0] in targets])
        if resources is not None:  # all pages share them
            for font in self.fonts.values():
                resolve(pdf, resources["Font"])[font.resource_name] = font.embed(pdf)
        self._drop_destinations(pdf)

    def _paint_page(self, page: Any, index: int, canvas: "_Canvas", content: list[Any], marks: Marks) -> None:
        turns = {item.last: at for at, item in enumerate(content) if type(item) is Turn}
        for name, (left, top, *_) in page.anchors.items():
            if placeholder := self._placeholders.get(name):
                baseline = (page.height - top) * _POINTS_PER_PIXEL - placeholder.ascent
                openings = marks.get((index, name))
                for at, part in enumerate(placeholder.parts):
                    canvas.text += [openings[at]] if openings else []
                    canvas.draw(part, left * _POINTS_PER_PIXEL, baseline, placeholder.size)
                    canvas.text += ["EMC"] if openings else []
                if self._in_turn and name in turns:
                    at = turns.pop(name)
                    content[at] = canvas.take(content[at].to_page)
        for at in turns.values():
            content[at] = b""
        if canvas.text or canvas.rules:
            # WeasyPrint leaves the y axis flipped.
            content.insert(0, b"q")
            content += [b"Q", canvas.take()]

    def _drop_destinations(self, pdf: pydyf.PDF) -> None:
        """WeasyPrint makes every id a named destination; nothing links to a placeholder."""
        if self._placeholders and "Dests" in pdf.catalog.get("Names", ()):
            names = pdf.catalog["Names"]["Dests"]["Names"]
            pairs = zip(names[::2], names[1::2], strict=True)
            names[:] = [item for pair in pairs if pair[0].string not in self._placeholders for item in pair]


def one_page(box: Box, size: float, width: float, height: float) -> bytes:
    """A PDF of `width` by `height` points, with the origin of `box` at its lower left corner."""
    fonts = PdfFonts()
    canvas, pdf, output = _Canvas(fonts, {}), pydyf.PDF(), BytesIO()
    canvas.draw(box, 0.0, 0.0, size)
    content = pydyf.Stream([canvas.take()])
    pdf.add_object(content)
    embedded = pydyf.Dictionary({font.resource_name: font.embed(pdf) for font in fonts.values()})
    page = {
        "Type": "/Page",
        "Parent": pdf.pages.reference,
        "MediaBox": pydyf.Array([0, 0, width, height]),
        "Contents": content.reference,
        "Resources": pydyf.Dictionary({"Font": embedded}),
    }
    pdf.add_page(pydyf.Dictionary(page))
    pdf.write(output)
    return output.getvalue()


class _Canvas:
    """The operators of one page, in points from its lower left corner."""

    def __init__(self, fonts: PdfFonts, runs: dict[Box, tuple[str, str]]) -> None:
        self._fonts = fonts
        self._runs = runs
        self._selected = ("", 0.0)
        self.text: list[str] = []
        self.rules: list[str] = []
        self.links: list[tuple[str, str]] = []

    def draw(self, box: Box, left: float, baseline: float, size: float) -> None:
        pending = [(left, baseline, box)]
        while pending:
            x, y, box = pending.pop()
            if box.glyphs:
                self._show(box, x, y, size * box.scale)
            elif box.filled:
                self.rules.append(f"{x:.2f} {y:.3f} {box.width * size:.2f} {box.height * size:.3f} re f")
            else:
                if box.anchor:
                    right, bottom, top = x + box.width * size, y - box.depth * size, y + box.height * size
                    self.links.append((box.anchor, f"[{x:.1f} {bottom:.1f} {right:.1f} {top:.1f}]"))
                pending += [(x + dx * size, y + dy * size, child) for dx, dy, child in reversed(box.children)]

    def _show(self, run: Box, x: float, y: float, size: float) -> None:
        if run not in self._runs:
            font = self._fonts[run.glyphs[0].face]
            self._runs[run] = font.resource_name, font.show(run.glyphs, run.kerns)
        name, shown = self._runs[run]
        if self._selected != (name, size):
            self._selected = name, size
            self.text.append(f"/{name} {max(size, 0.001):.3f} Tf")
        self.text.append(f"1 0 0 1 {x:.2f} {y:.3f} Tm {shown}")

    def take(self, to_page: str = "") -> bytes:
        """What was drawn since the last call."""
        operators = [f"q {to_page} 0 0 0 rg BT", *self.text, "ET", *self.rules, "Q"]
        self._selected, self.text, self.rules = ("", 0.0), [], []
        return "\n".join(operators).encode("ascii")


def resolve(pdf: pydyf.PDF, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]


def _add_links(pdf: pydyf.PDF, page: pydyf.Dictionary, links: list[tuple[str, str]]) -> None:
    for anchor, rectangle in links:
        # PDF/A wants the print flag (4) on every annotation.
        link = pydyf.Dictionary({"Type": "/Annot", "Subtype": "/Link", "F": 4, "Border": "[0 0 0]"})
        link.update(Rect=rectangle, Dest=pydyf.String(anchor))
        pdf.add_object(link)
        page.setdefault("Annots", pydyf.Array()).append(link.reference)
