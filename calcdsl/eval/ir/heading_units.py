"""A unit as the heading of a table spells it: `10^6 mm^4`, `KN`, `kg m^2`."""

import re

from calcdsl.diagnostics import Problem
from calcdsl.patterns import regex
from calcdsl.units.registry import SUPERSCRIPTS, is_unit, parse_unit, symbols
from calcdsl.units.unit import Unit

_TIMES = r"\s*[x×·⋅*]\s*"
_POWER = r"10\^\(?(?P<typed>[-−+]?\d\d?)\)?|10(?P<raised>⁻?[⁰¹²³⁴-⁹]{1,2})|1[eE](?P<e>[-+]?\d\d?)"
FACTOR = rf"(?:{_POWER}|1(?P<zeros>000+|(?: 000)+))"
_SCALED = (
    re.compile(rf"(?:{_TIMES})?{FACTOR}(?![\d⁰¹²³⁴-⁹])(?:{_TIMES}|\s*)(?P<unit>.*)"),
    re.compile(rf"(?P<unit>.+?){_TIMES}{FACTOR}"),
)
_SYMBOL = regex(r"[^\W\d_⁰¹²³⁴-⁹]+")
_SPACE_AS_TIMES = regex(r"(?<=[\w⁰¹²³⁴-⁹]) +(?=[^\W\d])")
# Elsewhere the case of an M is all that tells milli from mega.
_WITH_M = {"M": "m", "MM": "mm", "MIN": "min", "Min": "min", "MOL": "mol", "MBAR": "mbar"}
_WITH_M |= dict.fromkeys(("MPA", "Mpa", "mpa"), "MPa")


def heading_unit(text: str) -> tuple[Unit, int]:
    """The unit, and the power of ten by which the column's numbers are multiplied."""
    power, rest = 0, "in" if text in ('"', "″") else text
    if len(text) < 100 and (match := _SCALED[0].fullmatch(text) or _SCALED[1].fullmatch(text)):
        exponent = match["typed"] or match["raised"] or match["e"] or str(match["zeros"].count("0"))
        power = int(exponent.translate(SUPERSCRIPTS).replace("−", "-"))
        rest = "1" * match["unit"].startswith("/") + match["unit"]
        # `[1000]` may cite a source, and `1/K × 10^6` says that the numbers were multiplied already.
        is_inverse = rest.startswith("1/") or rest.endswith(("-1", "⁻¹"))
        if text.isdigit() or (match.re is _SCALED[1] and (power > 0) == is_inverse):
            raise Problem(f"`{text}` can be read in two ways", "put the factor first, as in `[10^-6/K]`")
    if not is_unit(rest):
        respelt = _SYMBOL.sub(lambda word: _in_its_case(word[0], word[0] == rest), rest)
        # `N m` is a product, but `mm min` may be a least length, and `m s` a slip for `ms`.
        if re.match("[kKM]?N |kg |Pa |lbf |kip ", respelt):
            respelt = _SPACE_AS_TIMES.sub("*", respelt) if not respelt.endswith(" min") else respelt
        rest = respelt if is_unit(respelt) else rest
    unit = parse_unit(rest)
    if power and unit.zero:
        raise Problem(f"`{text}` scales a temperature", f"give the column in `{rest}`")
    return unit, power


def _in_its_case(word: str, alone: bool) -> str:
    """A lone `T`, `G` or `H` may be a tesla, a gravity or a henry."""
    if word in symbols() or word[0] in "Mm" or (alone and len(word) == 1):
        return _WITH_M.get(word, word)
    alike = [symbol for symbol in symbols() if symbol.casefold() == word.casefold()]
    return alike[0] if len(alike) == 1 else word
