"""The visible stamp of a signature, as a page of its own with the report's font."""

from datetime import UTC, datetime

from calcdsl.language import Language
from calcdsl.render.pdf.typeset.boxes import Box, placed, rule, text_box
from calcdsl.render.pdf.typeset.painter import one_page

_ROLE_WORDS = {"author": "author", "checker": "checked", "approver": "approved"}
_FRAME = 0.7
_PADDING = 4.0
HEIGHT = 42.0
"""Of the field that the sizes below are for, in points."""
_SMALL, _LARGE, _SMALLEST_NAME = 7.0, 11.0, 7.5


def role_word(role: str, language: Language) -> str:
    return language.words[_ROLE_WORDS[role]]


def stamp_page(
    name: str, role: str, moment: datetime, language: Language, width: float, height: float
) -> bytes:
    moment, room, scale = moment.astimezone(UTC), width - 2 * _PADDING, min(1.0, height / HEIGHT)
    when = language.words["signing_time"].format(
        year=moment.year, month=moment.month, day=moment.day, time=f"{moment:%H:%M} UTC"
    )

    def line(text: str, size: float, baseline: float) -> tuple[float, float, Box]:
        fitting = min(size * scale, room / max(_width(text), 1.0))
        return _PADDING, baseline * height / HEIGHT, text_box(text, False, fitting, False)

    words = name.split()
    if len(words) > 1 and _width(name) * _SMALLEST_NAME > room:
        halves = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(1, len(words))]
        first, second = min(halves, key=lambda pair: max(map(_width, pair)))
        named = [line(first, 8.0, 22.5), line(second, 8.0, 14.0)]
    else:
        named = [line(name, _LARGE, 17.5)]
    children = [
        line(language.words["digitally_signed"], _SMALL, 32.5),
        *named,
        line(f"{role_word(role, language)}, {when}", _SMALL, 5.0),
        *((0.0, y, rule(width, _FRAME)) for y in (0.0, height - _FRAME)),
        *((x, 0.0, rule(_FRAME, height)) for x in (0.0, width - _FRAME)),
    ]
    return one_page(placed(width, children), 1.0, width, height)


def _width(text: str) -> float:
    return text_box(text, False, 1.0, False).width
