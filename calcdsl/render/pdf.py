"""The report as a PDF. WeasyPrint lays out the pages, and the equations are painted onto them."""

import logging
import os
import threading
from base64 import b64decode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from calcdsl.collector import collector_paused
from calcdsl.diagnostics import Problem
from calcdsl.files.images import in_plain_colours
from calcdsl.language import Language, language
from calcdsl.render.document import Document, Figure, Image
from calcdsl.render.fonts import font_bytes, font_face_css
from calcdsl.render.mathml import simple_html
from calcdsl.render.mathtree import Math
from calcdsl.render.medium import TEXT_WIDTH, Medium, PlainCell, width_beside
from calcdsl.render.metrics import math_width
from calcdsl.render.page import guard_css, page_html, stylesheet
from calcdsl.render.pdf_libraries import load_weasyprint

Finisher = Callable[[Any, Any], None]
Marker = Callable[[Any, Any], Mapping[tuple[int, str], Sequence[str]]]
"""Sees the HTML tree and the pages before they are painted, and gives the `Marks` of the equations."""

# A system's monospace font would make the bytes depend on the machine.
_CODE_FONT = 'code{font-family:"STIX Two Text","STIX Two Math",serif;font-size:.95em;background:#f0f0f0}'
_EPOCH = "SOURCE_DATE_EPOCH"
_ONE_AT_A_TIME = threading.RLock()
# What a drawing or a house style may carry inside itself: PNG, JPEG and fonts.
_INLINE_FORMATS = (b"\x89PNG", b"\xff\xd8\xff", b"wOFF", b"wOF2", b"OTTO", b"\0\1\0\0")


class Paper(Medium):
    paged = True

    def __init__(self, language: Language, restyled: bool = False) -> None:
        """If it is `restyled`, more than our own CSS decides how text looks, so WeasyPrint sets all of it."""
        from calcdsl.render.typeset.block_painter import BlockPainter

        super().__init__(language)
        self.restyled = restyled
        self.painter = BlockPainter(in_turn=not restyled)
        self.image_urls: dict[Image, str] = {}

    def inline_math(self, math: Math, size: float, width: float) -> str:
        simple = simple_html(math) if size * math_width(math) <= width else None
        return simple if simple is not None else self.painter.inline(math, size, width)

    def display_math(self, math: Math, width: float, beside: str = "") -> str:
        *lines, last = self.painter.display(math, width)
        html = "".join(f'<div class="formula">{line}</div>' for line in lines)
        if not beside:
            return f'{html}<div class="formula">{last}</div>'
        return f'{html}<div class="formula spread">{last} {beside}</div>'

    def numbered_math(self, math: Math, number: str, room: float) -> str:
        label = f"({number})" if number else ""
        blocks = self.painter.blocks(math, width_beside(label, room), label, room)
        return blocks or super().numbered_math(math, number, room)

    def description(self, html: str) -> str:
        painted = None if self.restyled else self.painter.paragraph(html, self.language.code, TEXT_WIDTH)
        return painted or super().description(html)

    def whole_row(self, cells: Sequence[PlainCell], size: float, padding: float) -> str | None:
        return None if self.restyled else self.painter.row(cells, self.language.code, size, padding)

    def image_url(self, image: Image) -> str:
        return self.image_urls.setdefault(image, f"calcdsl-image:{len(self.image_urls)}")


@dataclass
class Shortfalls:
    """Where a PDF is not what was asked for."""

    replaced: list[str] = field(default_factory=list)
    """The characters that no font has."""
    beyond_pdfa: list[Problem] = field(default_factory=list)


def render_pdf(
    document: Document,
    *,
    marker: Marker | None = None,
    finisher: Finisher | None = None,
    shortfalls: Shortfalls | None = None,
    **options: Any,
) -> bytes:
    """`finisher` and the options are those of WeasyPrint's `write_pdf`; the equations are painted first."""
    with _process_settings():
        weasyprint = load_weasyprint()
        from calcdsl.render import pdfa_drawing, pdfa_limits

        restyled = bool(document.style.css or document.style.template or options.get("stylesheets"))
        paper = Paper(language(document.lang), restyled)
        css = font_face_css(embedded=False) + stylesheet("report") + stylesheet("paper") + _CODE_FONT
        html = page_html(document, paper, head="", css=css)
        fetcher = _fetcher(weasyprint, {url: image for image, url in paper.image_urls.items()})
        # Important rules of a user's sheet outrank those of the page, and so those of a house style.
        guard_rules = guard_css(document, paper.language) + paper.painter.css()
        guard = weasyprint.CSS(string=guard_rules, url_fetcher=fetcher)
        stylesheets = [guard, *(options.pop("stylesheets", None) or ())]
        laid_out = False

        def finish(pages: Any, pdf: Any) -> None:
            nonlocal laid_out
            laid_out = True
            _require_images(document, paper.image_urls, failures.urls)
            paper.painter.finish(pages, pdf, marks)
            problems = pdfa_limits.enforce(
                pdf, has_foreign_drawing=restyled or _has_drawing(paper.image_urls)
            )
            if shortfalls:
                shortfalls.replaced += (c for font in paper.painter.fonts.values() for c in font.replaced)
                shortfalls.beyond_pdfa += problems
            if finisher:
                finisher(pages, pdf)

        try:
            with _ImageFailures() as failures, _font_configuration(weasyprint) as fonts:
                page = weasyprint.HTML(string=html, url_fetcher=fetcher)
                pages = page.render(fonts, stylesheets=stylesheets, **options)
                marks = marker(page.etree_element, pages) if marker else None
                pdfa_drawing.watch_over(pages, paper.painter.fonts)
                return bytes(pages.write_pdf(finisher=finish, **options))
        except Exception as error:
            if laid_out or not (document.style.css or document.style.template):
                raise
            hint = "take rules out of its CSS or template to find the one at fault"
            raise Problem(f"the pages cannot be laid out with this house style: {error!r}", hint) from error


def _has_drawing(images: Iterable[Image]) -> bool:
    return any(image.media_type == "image/svg+xml" for image in images)


@contextmanager
def _process_settings() -> Iterator[None]:
    """Layout makes millions of objects and frees almost none, so collecting garbage only costs time.
    Where WeasyPrint falls back on fontTools, that dates each font by the clock or by SOURCE_DATE_EPOCH."""
    with _ONE_AT_A_TIME, collector_paused():
        epoch = os.environ.get(_EPOCH)
        os.environ[_EPOCH] = "0"
        try:
            yield
        finally:
            if epoch is None:
                del os.environ[_EPOCH]
            else:
                os.environ[_EPOCH] = epoch


@contextmanager
def _font_configuration(weasyprint: Any) -> Iterator[Any]:
    """It copies the fonts to a temporary folder, which only a collection of garbage would remove."""
    fonts = weasyprint.text.fonts.FontConfiguration()
    try:
        yield fonts
    finally:
        fonts.__del__()


class _ImageFailures(logging.Handler):
    """WeasyPrint leaves out a picture that it cannot read or draw, and only logs that."""

    def __enter__(self) -> "_ImageFailures":
        self.urls: set[object] = set()
        logging.getLogger("weasyprint").addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("weasyprint").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith(("Failed to load image", "Failed to render SVG")) and record.args:
            self.urls.add(next(iter(record.args)))


def _fetcher(weasyprint: Any, images: Mapping[str, Image]) -> Any:
    response = weasyprint.urls.URLFetcherResponse

    class OwnResources(weasyprint.urls.URLFetcher):  # type: ignore[misc]
        def __init__(self) -> None:
            # The base class would set up handlers for the network and for files.
            self._fail_on_errors = False

        def fetch(self, url: str, headers: object = None) -> Any:
            if url in images:
                return response(
                    url, in_plain_colours(images[url].data), {"Content-Type": images[url].media_type}
                )
            scheme, _, rest = url.partition(":")
            if scheme == "calcdsl-font":
                return response(url, font_bytes(rest))
            if scheme == "data":
                data = b64decode(unquote(rest.partition(";base64,")[2]))
                if data.startswith(_INLINE_FORMATS):
                    return response(url, in_plain_colours(data))
            raise ValueError("a report fetches nothing")

    return OwnResources()


def _require_images(document: Document, urls: Mapping[Image, str], failed: set[object]) -> None:
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    named = [(f"the picture of figure {figure.number}", figure.content) for figure in figures]
    for name, image in [*named, ("the logo", document.style.logo)]:
        if isinstance(image, Image) and urls[image] in failed:
            raise Problem(f"{name} cannot be read", "save it again as PNG, JPEG or plain SVG")
