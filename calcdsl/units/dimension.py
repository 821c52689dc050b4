"""Exact exponents of the base quantities."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

Ratio: TypeAlias = int | Fraction


def whole_if_possible(ratio: Ratio) -> Ratio:
    """Whole exponents stay `int`, whose arithmetic is some thirty times faster."""
    return ratio.numerator if ratio.denominator == 1 else ratio


class Dimension(NamedTuple):
    length: Ratio = 0
    mass: Ratio = 0
    time: Ratio = 0
    temperature: Ratio = 0
    current: Ratio = 0
    amount: Ratio = 0
    own: tuple[tuple[str, Ratio], ...] = ()
    """Units that convert into no other, by their symbol: `#ks`, and `barg` for all gauge pressures."""

    @property
    def exponents(self) -> tuple[Ratio, ...]:
        return *self[:6], *(power for _, power in self.own)

    def times(self, other: "Dimension", power: Ratio = 1) -> "Dimension":
        return _product(self, other, power)

    def to_the(self, power: Ratio) -> "Dimension":
        return PLAIN.times(self, power)

    @property
    def only_time(self) -> bool:
        """True for a plain number too."""
        return not (self.length or self.mass or self.temperature or self.current or self.amount or self.own)


@lru_cache(maxsize=4096)
def _product(one: Dimension, other: Dimension, power: Ratio) -> Dimension:
    own = dict(one.own)
    for symbol, exponent in other.own:
        own[symbol] = whole_if_possible(own.get(symbol, 0) + exponent * power)
    bases = Dimension._make(
        [*(whole_if_possible(a + b * power) for a, b in zip(one[:6], other[:6], strict=True)), ()]
    )
    return bases._replace(own=tuple(sorted(each for each in own.items() if each[1])))


PLAIN = Dimension()
LENGTH = Dimension(length=1)
MASS = Dimension(mass=1)
TIME = Dimension(time=1)
RATE = Dimension(time=-1)
TEMPERATURE = Dimension(temperature=1)
SPEED = Dimension(length=1, time=-1)
ACCELERATION = Dimension(length=1, time=-2)
FORCE = Dimension(1, 1, -2)
STRESS = Dimension(-1, 1, -2)
TORQUE = Dimension(2, 1, -2)
POWER = Dimension(2, 1, -3)
LOADS = (FORCE, TORQUE, STRESS)
GAUGE = Dimension(own=(("barg", 1),))
