"""The report as one HTML file that needs no network and no script."""

from base64 import b64encode
from html import escape

from calcdsl.language import language
from calcdsl.render.document import Document, Image
from calcdsl.render.fonts import font_face_css
from calcdsl.render.html.mathml import MATH_CSS, display_mathml, inline_mathml
from calcdsl.render.markup.page import guard_css, page_html, page_marks, stylesheet
from calcdsl.render.markup.writer import MarkupWriter
from calcdsl.render.mathtree import Math

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; "
    "base-uri 'none'; form-action 'none'"
)
_HEAD = (
    f'<meta http-equiv="Content-Security-Policy" content="{CONTENT_SECURITY_POLICY}">\n'
    '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    '<meta name="referrer" content="no-referrer">\n'
    '<meta http-equiv="x-dns-prefetch-control" content="off">\n'
    '<meta name="format-detection" content="telephone=no">\n'
)


class ScreenWriter(MarkupWriter):
    paged = False

    def inline_math(self, math: Math, size: float, width: float) -> str:
        return inline_mathml(math)

    def display_math(self, math: Math, width: float, beside: str = "") -> str:
        beside = f'<span class="beside">{beside}</span>' if beside else ""
        return f'<div class="formula"><div class="scroll">{display_mathml(math)}</div>{beside}</div>'

    def image_url(self, image: Image) -> str:
        return f"data:{image.media_type};base64,{b64encode(image.data).decode()}"


def render_html(document: Document) -> str:
    screen = ScreenWriter(language(document.lang))
    marks = page_marks(document, screen.language)
    banner = f'<div id="page-marks" class="{document.verdict}">{escape(marks)}</div>' if marks else ""
    # Important rules of the first layer outrank those of any later sheet.
    guard = f"@layer guard{{{guard_css(document, screen.language)}{stylesheet('html/screen_guard')}}}"
    own = stylesheet("markup/report") + MATH_CSS + stylesheet("html/screen")
    css = guard + font_face_css(embedded=True) + own
    return page_html(document, screen, head=_HEAD, css=css, banner=banner)
