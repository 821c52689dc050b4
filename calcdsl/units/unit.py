"""A unit, and the conversions between it and coherent SI."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from calcdsl.units.dimension import PLAIN, Dimension, Ratio

Numbers = TypeVar("Numbers", bound=Any)


@dataclass(frozen=True, eq=False)
class Unit:
    text: str
    """As typed."""
    factor: Fraction = Fraction(1)
    dimension: Dimension = PLAIN
    angle: Ratio = 0
    """The exponent of the radian, which is no dimension but must not get lost."""
    turns: bool = False
    zero: Fraction = Fraction(0)
    """The kelvins at this scale's zero; only a lone °C or °F has any."""
    parts: tuple[tuple[str, Ratio], ...] = ()
    """Symbols and exponents in the order typed."""

    @cached_property
    def _scale(self) -> tuple[float, float]:
        # Dividing by 1000 is exact where multiplying by 0.001 is not.
        if self.factor.numerator == 1:
            return 1.0, float(self.factor.denominator)
        return float(self.factor), 1.0

    @property
    def one(self) -> str:
        """One of it, or one step, as a formula may hold it even where `m` or `h` is a name."""
        text = ("Δ°F" if "F" in self.text else "K") if self.zero else self.text
        is_safe = all(len(word) > 1 for word in re.findall("[A-Za-z]+", text)) and not re.search(
            r"[( ]|^1", text
        )
        return f"1 {text}" if is_safe else f"1 [{text}]"

    def exact_si(self, number: str) -> float:
        """The float nearest to a typed decimal, so that `9 mm` and `0.009 m` are the same float."""
        return float(Fraction(number) * self.factor + self.zero)

    def to_si(self, value: Numbers) -> Numbers:
        times, over = self._scale
        scaled: Any = value * times if times != 1 else value / over if over != 1 else value
        return scaled + float(self.zero) if self.zero else scaled  # type: ignore[no-any-return]

    def from_si(self, value: Numbers) -> Numbers:
        times, over = self._scale
        if self.zero:
            # Kelvins near 300 carry 13 decimals; what lies beyond is noise that 0 °C would show.
            shifted: Any = (value - float(self.zero)) / times * over
            return shifted.round(11) if hasattr(shifted, "round") else round(shifted, 11)  # type: ignore[no-any-return]
        return value / times if times != 1 else value * over if over != 1 else value  # type: ignore[no-any-return]


ONE = Unit("")
