"""A product as its author would work it on a calculator: each value as the bare number in its own unit.

A plain number in it is a conversion if it is just what that reading needs to come out in the result's unit.
So with `L` in mm, the 1000 of `L/1000 -> m` is one, and that of `L/1000 -> mm` is not.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

from calcdsl.diagnostics import Span
from calcdsl.eval.builtins.operands import GRAVITY, SHARES, is_share
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import Literal, Term, written_name
from calcdsl.eval.ir.types import Number, display_unit
from calcdsl.eval.turning.algebra import DEGREES_IN_A_RADIAN, has_angle, is_refused_as_angle
from calcdsl.eval.turning.lints import HANDBOOK_TORQUES
from calcdsl.units.dimension import FORCE, LENGTH, MASS, PLAIN, STRESS, TIME, TORQUE, Dimension
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import ONE, Unit

_THOUSANDS = frozenset((1e3, 1e6, 1e9, 1e12, 1e-3, 1e-6, 1e-9, 1e-12, 6e4, 3.6e6))
_GRAVITIES = frozenset((9.8, 9.81, 9.807, 9.80665, 32.17, 32.174, 32.2, 386, 386.1, 386.4))
_ANGLES = DEGREES_IN_A_RADIAN | {180, 360}
_IMPERIAL = frozenset((25.4, 0.0254, 304.8, 0.3048, 4.448, 6.895, 745.7, 735.5, 1714, 1728, 33000))
_ALSO_ORDINARY = frozenset((10, 12, 100, 0.01, 144, 600, 550))
_RARELY_COUNTS = _THOUSANDS | {1e4, 1e-4, 1e5, 1e8, 1e-8, 60, 3600, 3.6}
SUSPECTS = _RARELY_COUNTS | _GRAVITIES | _ANGLES | _IMPERIAL | HANDBOOK_TORQUES | _ALSO_ORDINARY
_USUAL_UNITS = (
    "mm mm^2 cm^2 mm^3 cm^3 l mm^4 cm^4 t min h kN kPa MPa kNm Nmm kWh kW kN/m km/h m/min l/s l/min m^3/h"
)
_MOST_FACTORS, _MOST_VALUES, _HIGHEST_POWER = 6, 40, 12
UNFOLD_IT = "keep of it only what the formula has in any units, such as 2 or `pi/4`, and convert with `->`"
_DROP_IT = (
    "drop it, and choose the unit of the result with `->`; if it is a ratio or a count, name it as one, "
    "as in `e_0 = L/1000` or `n = 1000`"
)


class Factor(NamedTuple):
    """A plain number that may be a conversion."""

    span: Span
    size: float
    power: float = 1
    is_typed_here: bool = True
    """Otherwise it came through a name, and is suspected only where it fits exactly."""

    @property
    def worth(self) -> float:
        return float(self.size**self.power)

    @property
    def log(self) -> float:
        return math.log(self.size) * self.power


class Reading(NamedTuple):
    factors: tuple[Factor, ...] = ()
    values: tuple[tuple[Term, float], ...] = ()
    """All that is no typed plain number, with its exponent."""
    numbers: tuple[Factor, ...] = ()
    """Every plain number that is typed in it, and π."""

    def times(self, other: "Reading", form: str | None) -> "Reading":
        other = other.to_the(-1) if form == "over" else other
        factors, values = self.factors + other.factors, self.values + other.values
        fits = len(factors) <= _MOST_FACTORS and len(values) < _MOST_VALUES
        return Reading(factors if fits else (), values[:_MOST_VALUES], (self.numbers + other.numbers) * fits)

    def to_the(self, power: float) -> "Reading":
        factors = (factor._replace(power=factor.power * power) for factor in self.factors)
        return Reading(
            tuple(factor for factor in factors if abs(factor.power) <= _HIGHEST_POWER),
            tuple((value, own * power) for value, own in self.values),
            tuple(number._replace(power=own) for number in self.numbers if (own := number.power * power)),
        )

    def passed_on(self) -> "Reading":
        """Under a name. A plain `x*pi/180` or `p/100` is a right conversion, and done with."""
        is_done = self.values and not self.measured and self.worth < 1
        kept = (f._replace(is_typed_here=False) for f in self.factors if f.size not in (10, 12))
        return self._replace(factors=() if is_done else tuple(kept), numbers=())

    @property
    def measured(self) -> list[tuple[Term, float]]:
        return [(value, power) for value, power in self.values if value.type.number.dimension != PLAIN]

    @property
    def only_scales(self) -> bool:
        return [power for _, power in self.measured] == [1]

    @property
    def worth(self) -> float:
        return math.prod(factor.worth for factor in self.factors)


@lru_cache(maxsize=1024)
def _log_factor(unit: Unit) -> float:
    """On a calculator a revolution is 1."""
    return math.log(unit.factor) - (math.log(math.tau) * unit.angle if unit.turns else 0)


def _exact(factors: Sequence[Factor], log_scale: float, unit: Unit) -> Sequence[Factor]:
    """The fewest that take a bare number of that scale to `unit`."""
    needed = log_scale - _log_factor(unit)
    for count in range(1, len(factors) + 1) if abs(needed) > 1e-3 else ():
        for chosen in combinations(factors, count):
            if abs(sum(factor.log for factor in chosen) - needed) < 1e-3:
                return chosen
    return ()


@cache
def _usual_units(dimension: Dimension, is_energy: bool) -> list[Unit]:
    """What a result with no `->` may have been meant in. `ONE` stands for coherent SI."""
    units = (parse_unit(text) for text in _USUAL_UNITS.split() if not (is_energy and "Nm" in text))
    return [ONE, *(unit for unit in units if unit.dimension == dimension)]


def needs(reading: Reading, term: Term, unit: Unit | None, may_guess: bool) -> list[float]:
    """The logarithm of what takes the bare values to the result, for each unit that this may be in."""
    dimension = term.type.number.dimension
    units = [unit] if unit else _usual_units(dimension, False) if may_guess or dimension == PLAIN else []
    return [_log_scale(reading) - _log_factor(each) for each in units]


def _log_scale(reading: Reading) -> float:
    return sum(_log_factor(_as_read(value.type.number)) * power for value, power in reading.values)


def _as_read(type_: Number) -> Unit:
    """A difference of °F is shown in K, but a calculator has it in °F."""
    is_fahrenheit = type_.temperature == "difference" and type_.blocks & {"°F", "degF"}
    return parse_unit("Δ°F") if is_fahrenheit else display_unit(type_)


def is_beam_moment(reading: Reading, term: Term) -> bool:
    """As `w*L^2/12`, whose one divisor belongs to the beam whatever the units."""
    divisors = [number.worth for number in reading.numbers if number.worth < 0.6]
    has_span = any(value.type.number.dimension == LENGTH and power == 2 for value, power in reading.values)
    return term.type.number.dimension == TORQUE and has_span and len(divisors) == 1 and divisors[0] > 0.01


def _is_ordinary(factor: Factor, reading: Reading, dimension: Dimension, unit: Unit | None) -> bool:
    """Whether it is more likely a part of the formula, even where it would convert."""
    if factor.size == factor.worth == 1e-3 and dimension in (FORCE, STRESS):  # a strain
        above = (value for value, power in reading.values if power == 1)
        return any(written_name(each)[:1] == "E" or "GPa" in each.type.number.blocks for each in above)
    if _is_a_limit(factor, reading):
        return True
    if factor.size in (10, 12):  # `b*h^3/12`, `d^3/10`
        return not unit or any(abs(power) >= 3 for _, power in reading.values)
    if unit or not reading.only_scales:
        return not unit and factor.size in (100, 0.01)
    # A share of one value, or a number of them; above all `L/1000`.
    is_usual = (dimension == LENGTH and factor.worth < 1) or (dimension == TIME and factor.worth == 60)
    return is_usual or not (factor.is_typed_here and factor.size in _RARELY_COUNTS)


def _is_a_limit(factor: Factor, reading: Reading) -> bool:
    """As in `48*E*I*(L/1000)/L^3`: who converts a length does so wherever it stands."""
    lengths = {
        (written_name(v), power > 0) for v, power in reading.values if v.type.number.dimension == LENGTH
    }
    return (
        factor.size == 1000
        and abs(factor.power) == 1
        and any(name and (name, not up) in lengths for name, up in lengths)
    )


def _has_a_use(factor: Factor, reading: Reading, dimension: Dimension) -> bool:
    """For a thousand that converts nothing exactly: a count, a coefficient, or a lever `L/1000`."""
    kinds = {(value.type.number.dimension, power) for value, power in reading.measured}
    if factor.worth > 1:
        return dimension in (TIME, MASS, TORQUE, LENGTH.to_the(3)) or kinds == {(TIME, -1)}
    return factor.worth == 1e-3 and (factor.size == 1e-3 or kinds >= {(FORCE, 1), (LENGTH, 1)})


def _between_units(reading: Reading, term: Term, unit: Unit | None) -> Sequence[Factor]:
    dimension = term.type.number.dimension
    factors = [factor for factor in reading.factors if not _is_ordinary(factor, reading, dimension, unit)]
    if is_beam_moment(reading, term):
        factors = [factor for factor in factors if factor.size not in (10, 12) or factor.worth > 1]
    measured = reading.measured if factors else []
    if all(isinstance(value, Literal) and value.digits == "1" for value, _ in measured):
        return ()
    shown = unit or display_unit(term.type)
    is_energy = dimension == TORQUE and ("J" in shown.text or "W" in shown.text)
    log_scale = _log_scale(reading)
    for each in [unit] if unit else _usual_units(dimension, is_energy):
        if found := _exact(factors, log_scale, each):
            return found
    thousands = [factor for factor in factors if factor.is_typed_here and factor.size in _THOUSANDS]
    if reading.only_scales:
        # An author may also take a value to be held in SI. `1000*pitch` and `0.001*F` are no sign of that.
        if isinstance(value := measured[0][0], Literal) or (
            (source := quantity_in(value)) and source.is_input
        ):
            thousands = [
                factor for factor in thousands if factor.worth < 1 < factor.size and dimension != LENGTH
            ]
        return _exact(thousands, 0, shown)
    # The handbook may have had other units in mind.
    return [f for f in thousands if dimension != PLAIN and not _has_a_use(f, reading, dimension)]


def _in_degrees(unit: Unit | None) -> bool:
    return unit is not None and any(symbol in ("°", "deg") for symbol, _ in unit.parts)


def _converts_angle(factor: Factor, reading: Reading, term: Term, unit: Unit | None) -> bool:
    angles = [(value, power) for value, power in reading.values if value.type.number.is_angle]
    if not angles:
        return factor.worth > 1 and (_in_degrees(unit) or term.type.number.is_angle)
    # `180*pitch` counts teeth, and `360°/180` shares a turn among them.
    counts = factor.is_typed_here and factor.worth in (180, 360)
    return any(
        not isinstance(value, Literal)
        and not (counts and power > 0 and _in_degrees(display_unit(value.type)))
        for value, power in angles
    )


def _converts_share(factor: Factor, reading: Reading, unit: Unit | None) -> bool:
    logs = [
        _log_factor(display_unit(value.type)) * power for value, power in reading.values if is_share(value)
    ]
    logs += [-_log_factor(unit)] if unit and unit.text in SHARES else []
    return any(math.isclose(factor.log, log) for log in logs)


def _has_units_divided_out(reading: Reading) -> bool:
    """As in `9550*(P/(1 kW))/(n/(1 rpm))*1 Nm`, which holds whatever units `P` and `n` are given in."""
    ones, others = Counter[object](), Counter[object]()
    for value, power in reading.measured:
        is_one, unit = isinstance(value, Literal) and value.digits == "1", display_unit(value.type)
        (ones if is_one else others)[unit.dimension, unit.angle, -power if is_one else power] += 1
    return bool(others) and others <= ones


def conversions(reading: Reading, term: Term, unit: Unit | None) -> Iterator[tuple[Factor, str]]:
    """Those in `term`, which is shown in `unit`, each with its way out."""
    is_flow = term.type.number.dimension.time == -1 and not term.type.number.dimension.only_time
    for factor in reading.factors:
        size, is_typed = factor.size, factor.is_typed_here
        is_nothing_else = size in HANDBOOK_TORQUES or (
            is_typed and (size in _IMPERIAL or (size == 3600 and is_flow))
        )
        if size in (180, 360) and is_refused_as_angle(term.type.number):
            continue
        is_rough_radian = factor.worth == 60 and _in_degrees(unit) and not has_angle(term.type.number)
        if (size in _ANGLES or is_rough_radian) and _converts_angle(factor, reading, term, unit):
            yield factor, "drop it: `-> deg` shows an angle in degrees; a whole turn is `360°`"
        elif size not in (10, 12) and _converts_share(factor, reading, unit):
            yield factor, "drop it: `85 %` is the number 0.85, and `-> %` shows a ratio in per cent"
        elif size in _GRAVITIES and reading.measured and (is_typed or factor.span.text[0] in "gG"):
            yield factor, GRAVITY
        elif is_nothing_else and reading.measured and not _has_units_divided_out(reading):
            yield factor, _DROP_IT
    for factor in _between_units(reading, term, unit):
        yield factor, _DROP_IT
