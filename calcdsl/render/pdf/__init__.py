"""The report as a PDF. WeasyPrint lays out the pages, and the equations are painted onto them."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from calcdsl.collector import collector_paused
from calcdsl.diagnostics import Problem
from calcdsl.language import language
from calcdsl.render.document import Document
from calcdsl.render.fonts import font_face_css
from calcdsl.render.markup.page import guard_css, page_html, stylesheet
from calcdsl.render.pdf.libraries import load_weasyprint
from calcdsl.render.pdf.typeset.painter import Marks
from calcdsl.render.pdf.writer import PaperWriter

Finisher = Callable[[Any, Any], None]
Marker = Callable[[Any, Any], Marks]
"""Sees the HTML tree and the pages before they are painted."""

_EPOCH = "SOURCE_DATE_EPOCH"
_ONE_AT_A_TIME = threading.RLock()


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
    with _ONE_AT_A_TIME, collector_paused():
        weasyprint = load_weasyprint()
    # These import WeasyPrint themselves.
    from calcdsl.render.pdf.pdfa_drawing import watch_over
    from calcdsl.render.pdf.pdfa_limits import enforce_limits
    from calcdsl.render.pdf.resources import Fetcher, PictureFailures

    restyled, laid_out = bool(document.style.css or document.style.template), False
    paper, failures = PaperWriter(language(document.lang), restyled), PictureFailures()

    def finish(pages: Any, pdf: Any) -> None:
        nonlocal laid_out
        laid_out = True
        failures.refuse_any(document, paper.image_urls)
        paper.painter.finish(pages, pdf, marks)
        has_drawing = any(image.media_type == "image/svg+xml" for image in paper.image_urls)
        problems = enforce_limits(pdf, has_foreign_drawing=restyled or has_drawing)
        if shortfalls:
            shortfalls.replaced += (c for font in paper.painter.fonts.values() for c in font.replaced)
            shortfalls.beyond_pdfa += problems
        if finisher:
            finisher(pages, pdf)

    # Layout makes millions of objects and frees almost none, so collecting garbage only costs time.
    with _ONE_AT_A_TIME, collector_paused(), _session(weasyprint, failures) as fonts:
        css = font_face_css(embedded=False) + stylesheet("markup/report") + stylesheet("pdf/paper")
        html = page_html(document, paper, head="", css=css)
        fetcher = Fetcher(paper.image_urls)
        # Important rules of a user's sheet outrank those of the page, and so those of a house style.
        guard = weasyprint.CSS(string=guard_css(document, paper.language) + paper.css(), url_fetcher=fetcher)
        try:
            page = weasyprint.HTML(string=html, url_fetcher=fetcher)
            pages = page.render(fonts, stylesheets=[guard], **options)
            marks = marker(page.etree_element, pages) if marker else None
            watch_over(pages, paper.painter.fonts)
            return bytes(pages.write_pdf(finisher=finish, **options))
        except Exception as error:
            if laid_out or not restyled:
                raise
            hint = "take rules out of its CSS or template to find the one at fault"
            raise Problem(f"the pages cannot be laid out with this house style: {error!r}", hint) from error


@contextmanager
def _session(weasyprint: Any, listener: logging.Handler) -> Iterator[Any]:
    """Gives a font configuration, and puts back what it changes in the process."""
    fonts, log = weasyprint.text.fonts.FontConfiguration(), logging.getLogger("weasyprint")
    log.addHandler(listener)
    # Where WeasyPrint falls back on fontTools, that dates each font by the clock or by this variable.
    epoch, os.environ[_EPOCH] = os.environ.get(_EPOCH), "0"
    try:
        yield fonts
    finally:
        log.removeHandler(listener)
        fonts.__del__()  # or its temporary folder would wait for a collection of garbage
        if epoch is None:
            del os.environ[_EPOCH]
        else:
            os.environ[_EPOCH] = epoch
