"""A review as one typeset HTML file that needs no network and no script."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from calcdsl.plain_text import printable
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.fonts import font_face_css
from calcdsl.render.html import CONTENT_SECURITY_POLICY
from calcdsl.render.html.mathml import MATH_CSS, display_mathml, inline_mathml
from calcdsl.review.diff.findings import Finding, Review
from calcdsl.review.formats import sentences
from calcdsl.review.formats.redline_math import differences, marked, math_of

_FOLDER = Path(__file__).parent


def as_html(review: Review) -> str:
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
    css = font_face_css(embedded=True) + MATH_CSS + (_FOLDER / "redline.css").read_text("utf-8")
    return environment.from_string((_FOLDER / "redline.html").read_text("utf-8")).render(
        review=review,
        sentences=sentences,
        sides=_sides,
        symbol=_symbol,
        css=Markup(css),
        policy=CONTENT_SECURITY_POLICY,
    )


def _symbol(finding: Finding) -> Markup | str:
    is_symbol = finding.kind == "result" and finding.name.isidentifier()
    return Markup(inline_mathml(symbol_math(finding.name))) if is_symbol else sentences.result_name(finding)


def _sides(finding: Finding, mark: bool = True) -> list[Markup]:
    """Old and new: both typeset, or both as text."""
    versions = finding.old, finding.new
    maths = [math_of(version.typeset) if version else None for version in versions]
    if all(math or not version for math, version in zip(maths, versions, strict=True)):
        if mark and maths[0] and maths[1]:
            return [Markup(side) for side in marked(maths[0], maths[1])]
        return [Markup(display_mathml(math) if math else "") for math in maths]
    words = [printable(version.text).split() if version else [] for version in versions]
    places = differences(*words) if mark and all(words) else (set(), set())
    return [
        Markup(" ").join(
            Markup("<mark>%s</mark>") % word if at in own else escape(word) for at, word in enumerate(side)
        )
        for side, own in zip(words, places, strict=True)
    ]
