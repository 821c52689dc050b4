"""The ways in which one cell can spell a number."""

import math
import re
import unicodedata
from typing import NamedTuple

from calcdsl.patterns import regex

_PLAIN_SIGNS = str.maketrans("−–‐‑’\u00a0\u2007\u2009\u200a\u202f", "----'     ")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[ '{group}])\d{{3}}(?:(?P=group)\d{{3}})*|\d+"
    fraction = rf"[{decimal}](?:(?:\d{{3}} )+\d{{1,3}}|\d+)"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:{fraction}|[{decimal}])?|{fraction})(?:[eE][+-]?\d+)?", re.ASCII
    )


_WITH_POINT = _pattern(".", ",")
_WITH_COMMA = _pattern(",", ".")
_POINT_TO_FLOAT = str.maketrans("", "", " ',")
_COMMA_TO_FLOAT = str.maketrans(",", ".", " '.")
_STARTS = frozenset("0123456789+-−–‐‑.,")
_RAISED = "⁰¹²³⁴-⁹"
# Czech books write `2,1.10⁵`.
_TIMES = r"(?: ?[x×·⋅*] ?|(?<=,[0-9])\.|(?<=,[0-9]{2})\.)"
_POWER_OF_TEN = regex(
    rf"(?:(?P<factor>[-−+]?[0-9][0-9.,]{{0,30}}?){_TIMES}|(?P<sign>[-−+]?))10"
    rf"(?:(?P<raised>[⁻⁺]?[{_RAISED}]{{1,2}})|\^\(?(?P<typed>[-−+]?[0-9]{{1,2}})\)?)"
)
_MARKED = regex(
    rf"([-−+0-9., ]{{0,30}}[0-9]) ?(?:⁽?[{_RAISED}ᵃᵇᶜᵈᵉ][{_RAISED},]{{0,4}}[⁾)]?|[*†‡]{{1,3}}[⁾)]?|[a-h][⁾)])"
)
_SMALL_NUMERATOR = regex(rf"[¼-¾⅐-⅞]|[{_RAISED}]{{1,3}}(?=[/⁄])")
_FRACTION = regex(r"([-−])? ?(?:([0-9]{1,6})(?: +| ?- ?))?([0-9]{1,3})/([0-9]{1,3})")


class Numeral(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None where that cannot be."""

    with_point: float | None
    with_comma: float | None
    per_cent: bool


def read_numeral(cell: str) -> Numeral | None:
    if cell[:1] not in _STARTS or len(cell) > 400:
        return None
    text = cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)
    if per_cent := text.endswith("%"):
        text = text[:-1].rstrip()
    point = float(text.translate(_POINT_TO_FLOAT)) if _WITH_POINT.fullmatch(text) else None
    comma = float(text.translate(_COMMA_TO_FLOAT)) if _WITH_COMMA.fullmatch(text) else None
    if point is not None and comma is not None and "e" in text.lower():
        # Nobody groups thousands before an exponent: `1.500E+03`.
        point, comma = (None if "," in text else point), (None if "." in text else comma)
    values = [value for value in (point, comma) if value is not None]
    return Numeral(point, comma, per_cent) if values and all(map(math.isfinite, values)) else None


def written_out(cell: str) -> str | None:
    """`2,5×10⁶` and `10^6` with an exponent, as `read_numeral` takes them."""
    if not (match := _POWER_OF_TEN.fullmatch(cell)):
        return None
    exponent = unicodedata.normalize("NFKC", match["raised"] or match["typed"]).replace("−", "-")
    return f"{match['factor'] or match['sign'] + '1'}e{exponent}"


def without_mark(cell: str) -> str | None:
    """`235` of `235¹⁾`, `235*` or `235 a)`."""
    match = _MARKED.fullmatch(cell)
    return match[1] if match else None


def read_fraction(cell: str, bare: bool) -> float | None:
    """`1 1/2`, `1-1/2` or `1½`; and with `bare` also `3/4`, which elsewhere may mean 3 or 4."""
    spaced = _SMALL_NUMERATOR.sub(lambda sign: " " + sign[0], cell)
    match = _FRACTION.fullmatch(unicodedata.normalize("NFKC", spaced).replace("⁄", "/").strip())
    if not match:
        return None
    sign, whole, above, below = match[1], int(match[2] or 0), int(match[3]), int(match[4])
    is_usual = below in (2, 4, 8, 16, 32, 64, 128) and (bare or match[2])
    if above >= below or not (is_usual or spaced != cell):
        return None
    return (whole + above / below) * (-1 if sign else 1)


def is_numeral(cell: str) -> bool:
    return read_numeral(cell.strip()) is not None
