"""Unit symbols from `units.toml`, and the expressions made of them."""

import math
import re
import tomllib
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, cast

from calcdsl.diagnostics import Problem, nearest, suggestion
from calcdsl.patterns import regex
from calcdsl.units.dimension import GAUGE, PLAIN, Dimension, Ratio, whole_if_possible
from calcdsl.units.unit import ONE, Unit

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SPELLING = str.maketrans(
    {"µ": "μ", "º": "°", "˚": "°", "·": "*", "⋅": "*", "×": "*", "−": "-", "–": "-", "℃": "°C", "℉": "°F"}
)
_TOKEN = regex(
    r"""\s*(?:
        (?P<symbol>[%‰]|Δ°[CF]|°[CFR]?|\#?[^\W\d_⁰¹²³⁴-⁹]+|\#[€$£¥])(?P<digits>-?[1-9](?![\w.]))?
      | \^(?P<power>-?\d{1,4}(?:\.\d{1,6})?|\(-?\d{1,4}(?:/[1-9]\d{0,3}|\.\d{1,6})?\))
      | (?P<raised>⁻?[⁰¹²³⁴-⁹]{1,4})
      | (?P<mark>[*./()]|1(?!\d))
    )""",
    re.VERBOSE,
)
_PER_MINUTE = {"r/min": "rev/min", "ot./min": "ot/min"}
_LONGEST = 100
_HIGHEST_POWER = 24


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("units.toml").read_text("utf-8"))


@cache
def _entries() -> dict[str, Any]:
    return {**_data()["units"], **_data()["later"]}


@cache
def symbols() -> dict[str, tuple[str, str]]:
    """Every symbol, with its prefix and the entry that defines it."""
    found = {}
    for name, entry in _entries().items():
        for spelling in (name, *entry.get("also", "").split()):
            for prefix in ("", *entry.get("prefixes", "").split()):
                found[prefix + spelling] = (prefix, name)
    return found


@lru_cache(maxsize=1024)
def _atom(symbol: str) -> Unit:
    if symbol[0] == "#":
        return Unit(symbol, dimension=Dimension(own=((symbol, 1),)), parts=((symbol, 1),))
    prefix, name = symbols()[symbol]
    entry = _entries()[name]
    if "base" not in entry:
        unit = parse_unit(entry.get("of", ""))
    elif entry["base"] == "angle":
        unit = Unit(name, angle=1)
    elif entry["base"] == "gauge":
        unit = Unit(name, dimension=GAUGE)
    else:
        unit = Unit(name, dimension=PLAIN._replace(**cast(Any, {entry["base"]: 1})))
    factor = unit.factor * Fraction(entry.get("factor", 1)) * Fraction(_data()["prefixes"].get(prefix, 1))
    return replace(
        unit,
        text=symbol,
        factor=factor * Fraction(math.pi) if entry.get("times_pi") else factor,
        turns=unit.turns or entry.get("turns", False),
        zero=Fraction(entry.get("zero", 0)),
        parts=((symbol, 1),),
    )


def unit_tokens(text: str) -> list[tuple[str, str]]:
    """(`symbol` | `power` | `mark`, text) for each piece of a unit, with one spelling for each."""
    plain = text.translate(_SPELLING).strip()
    plain = _PER_MINUTE.get(plain, plain)
    tokens: list[tuple[str, str]] = []
    position = 0
    while position < len(plain):
        match = _TOKEN.match(plain, position)
        if not match or len(plain) > _LONGEST:
            raise _malformed(text)
        position = match.end()
        if match["symbol"]:
            tokens.append(("symbol", match["symbol"]))
        if match["mark"]:
            tokens.append(("mark", match["mark"].replace(".", "*")))
        if power := match["digits"] or match["power"] or match["raised"]:
            tokens.append(("power", power.translate(SUPERSCRIPTS).strip("()")))
    return tokens


def _malformed(text: str) -> Problem:
    return Problem(
        f"`{text[:_LONGEST]}` is not a unit",
        "join units with `*` and `/`, and raise them with `^`: `N*m`, `m/s^2`, `W/(m*K)`",
    )


def _product(tokens: list[tuple[str, str]], text: str) -> list[tuple[str, Ratio]]:
    """Consumes `tokens`, which are reversed, up to a closing bracket or the end."""
    parts: list[tuple[str, Ratio]] = []
    sign = 1
    while True:
        kind, token = tokens.pop() if tokens else ("", "")
        factor: list[tuple[str, Ratio]] = [(token, 1)] if kind == "symbol" else []
        if token == "(":
            factor = _product(tokens, text)
            if not tokens or tokens.pop()[1] != ")":
                raise _malformed(text)
        elif not factor and (kind, token) != ("mark", "1"):
            raise _malformed(text)
        power = Fraction(tokens.pop()[1]) if tokens and tokens[-1][0] == "power" else 1
        parts += [(symbol, whole_if_possible(own * power * sign)) for symbol, own in factor]
        if not tokens or tokens[-1][1] not in ("*", "/"):
            return parts
        operator = tokens.pop()[1]
        if sign < 0 and operator == "*":
            above, _, below = text.rpartition("/")
            raise Problem(
                f"the unit `{text}` can be read in two ways",
                f"write `{above}/({below})`, or put every factor before the `/`",
            )
        sign = -1 if operator == "/" else 1


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit:
    if text.strip() in ("", "1", "-", "–", "−"):
        return ONE
    tokens = unit_tokens(text)[::-1]
    parts = _product(tokens, text)
    if tokens:
        raise _malformed(text)
    factor, dimension, turns = Fraction(1), PLAIN, False
    angle: Ratio = 0
    for symbol, power in parts:
        if symbol not in symbols() and symbol[0] != "#":
            raise _unknown(symbol, text)
        if not -_HIGHEST_POWER <= power <= _HIGHEST_POWER:
            raise Problem(f"the exponent in `{text}` is too large", f"the limit is {_HIGHEST_POWER}")
        atom = _atom(symbol)
        factor *= Fraction(atom.factor**power)
        dimension = dimension.times(atom.dimension, power)
        angle += atom.angle * power
        turns = turns or atom.turns
        if not Fraction(1, 10**150) < factor < 10**150:
            raise Problem(f"the unit `{text}` is too large or too small", "use a unit nearer to SI")
    # Inside a product, as in W/(m*°C), a degree is a step of temperature.
    zero = _atom(parts[0][0]).zero if len(parts) == 1 and parts[0][1] == 1 else Fraction(0)
    return Unit(text.strip(), factor, dimension, angle, turns, zero, tuple(parts))


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    try:
        if text.isalpha():
            return text.translate(_SPELLING) in symbols()
        parse_unit(text)
    except Problem:
        return False
    return True


def is_first_unit(text: str) -> bool:
    """For where a text may be a unit or a name. A later unit there would change a sheet that is in use."""
    if not is_unit(text) or text.strip() in _PER_MINUTE:
        return False
    return all(symbols().get(symbol, ("", ""))[1] in _data()["units"] for symbol, _ in parse_unit(text).parts)


_MISTAKEN = {"C": "°C", "F": "°F", "sec": "s", "d": "day", "days": "day", "lbs": "lbf lb"}
# By its letters alone, `mPa` would be as near.
_MISTAKEN |= dict.fromkeys(("Mpa", "MPA", "mpa"), "MPa")
_COUNTED = ("ks", "pcs", "pc", "Kč", "CZK", "EUR", "USD", "GBP")


_NOT_BY_SPELLING = {
    "ton": "write `t` for 1000 kg; a US ton is `2000 lb`",
    "Nl": "a normal litre is `l`, at the state that the sheet names",
}


def _unknown(symbol: str, text: str) -> Problem:
    if symbol in _NOT_BY_SPELLING:
        return Problem(f"unknown unit `{symbol}`", _NOT_BY_SPELLING[symbol])
    close = _MISTAKEN[symbol].split() if symbol in _MISTAKEN else nearest(symbol, symbols())
    hint = suggestion(close, "the manual's page on units lists them all")
    if symbol in _COUNTED:
        close, hint = [], f"a sheet's own unit starts with `#` and stands in brackets: `[#{symbol}]`"
    whole = re.compile(rf"(?<![^\W\d]){re.escape(symbol)}(?![^\W\d⁰¹²³⁴-⁹])")
    return Problem(f"unknown unit `{symbol}`", hint, fixes=[whole.sub(each, text) for each in close])


@cache
def named_dimensions() -> dict[Dimension, str]:
    """What a dimension is called in messages."""
    return {parse_unit(text).dimension: name for name, text in _data()["names"].items()}
