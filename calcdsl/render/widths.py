"""Approximate widths in em, for planning lines, tables and charts without opening a font file."""

from collections.abc import Callable, Mapping
from dataclasses import field
from functools import lru_cache
from typing import assert_never
from unicodedata import combining, east_asian_width, normalize

from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import has_limits_around
from calcdsl.render.value_class import value_class

SCRIPT_SCALE = 0.72
SMALL_GRID, GRID_GAP = 0.82, 0.9
BOLD_SCALE = 1.1
_MOST_REMEMBERED = 4096

# Advances of STIX Two Text Regular. Those of the digits and of what stands between them are exact.
_CHARACTERS_BY_WIDTH = {
    0.125: "\u202f\u2009",
    0.235: " \u00a0\n\t",
    0.245: "',.:;`ι",
    0.29: "!ijl|·",
    0.33: '"-ft{}',
    0.37: "()I[]²³⁰¹⁴⁵⁶⁷⁸⁹⁻ľťς",
    0.41: "*/?J\\rs°εζξτ",
    0.45: "cz„“ν",
    0.495: "$0123456789^aegvxy–γδκουχ",
    0.53: "S_bdopqβηθλρ",
    0.57: "#Phknu~αμµσ",
    0.61: "BFLTZπφ",
    0.65: "ERY×ďψω",
    0.69: "%CVX",
    0.73: "&+<=>ADGKOQ−±≤≥",
    0.77: "HNUw",
    0.85: "m",
    0.89: "M…",
    1.0: "@W—",
}
_WIDTHS = {character: width for width, group in _CHARACTERS_BY_WIDTH.items() for character in group}


def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if combining(character):
        return 0.0
    return _WIDTHS.get(normalize("NFD", character)[0], 1.0 if east_asian_width(character) == "W" else 0.78)


@lru_cache(maxsize=4096)
def text_width(text: str) -> float:
    return sum(map(_character_width, text))


@value_class
class _Ruler:
    """Measures mathematics on one line. The numbers are what each construct adds to its parts."""

    text: Callable[[str], float]
    operators: Mapping[str, float]
    slant: float
    unit: float
    bar: float
    root: float
    index_scale: float
    script_scale: float
    recurring: dict[int, tuple[m.Math, float]] = field(default_factory=dict)
    """The same few symbols and values come back in every formula. Holding each keeps its id from reuse."""

    def _remembered(self, math: m.Linked | m.Measure) -> tuple[m.Math, float]:
        if len(self.recurring) > _MOST_REMEMBERED:
            self.recurring.clear()
        if isinstance(math, m.Linked):
            return self.recurring.setdefault(id(math), (math, self.width(math.body)))
        width = self.width(math.number) + self.unit + self.width(math.unit)
        return self.recurring.setdefault(id(math), (math, width))

    def width(self, math: m.Math) -> float:
        # This runs for every node of a report: the commonest kinds come first, and `match` is too slow.
        if type(math) is m.Linked or type(math) is m.Measure:
            return (self.recurring.get(id(math)) or self._remembered(math))[1]
        if type(math) is m.Letters:
            return self.text(math.text) + self.slant if math.italic else self.text(math.text)
        if type(math) is m.Operator:
            return self.text(math.text) + self.operators[math.role]
        if type(math) is m.Row:
            total = 0.0
            for item in math.items:
                total += self.width(item)
            return total
        if type(math) is m.Digits:
            return self.text(math.text)
        if type(math) is m.Scripts:
            sub, sup = self.width(math.sub) if math.sub else 0.0, self.width(math.sup) if math.sup else 0.0
            if type(math.base) is m.Operator and has_limits_around(math):
                return max(self.width(math.base), self.script_scale * max(sub, sup))
            return self.width(math.base) + self.script_scale * (sub if sub > sup else sup)
        if type(math) is m.Fraction:
            return max(self.width(math.numerator), self.width(math.denominator)) + self.bar
        if type(math) is m.Fenced:
            return self.width(math.body) + 1.0
        if type(math) is m.Radical:
            index = self.index_scale * self.width(math.index) if math.index else 0.0
            return self.width(math.body) + self.root + index
        if type(math) is m.Space:
            return math.em
        if type(math) is m.Piecewise:
            return sum(max(map(self.width, column)) for column in zip(*math.rows, strict=True)) + 2.0
        if type(math) is m.Grid:
            columns = (max(map(math_width, column)) + GRID_GAP for column in zip(*math.rows, strict=True))
            return (sum(columns) + 0.5) * (SMALL_GRID if math.small else 1)
        assert_never(math)


math_width: Callable[[m.Math], float] = _Ruler(
    text_width,
    {"relation": 0.56, "sum": 0.45, "product": 0.34, "separator": 0.2, "large": 0.6, "prefix": 0.0},
    slant=0.08,
    unit=0.24,
    bar=0.3,
    root=1.1,
    index_scale=0.5,
    script_scale=0.78,
).width
"""As the PDF sets it."""

rough_width = _Ruler(
    lru_cache(maxsize=4096)(lambda text: 0.52 * len(text)),
    {"relation": 0.7, "sum": 0.7, "product": 0.15, "separator": 0.15, "large": 0.7, "prefix": 0.15},
    slant=0.0,
    unit=0.4,
    bar=0.2,
    root=1.0,
    index_scale=0.0,
    script_scale=0.75,
).width
"""On the generous side, for a browser."""
