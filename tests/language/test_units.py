"""Pint is the independent judge of every unit."""

import math
import re

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_helpers import ROOT, result_of

from calcdsl.units.dimension import GAUGE, STRESS
from calcdsl.units.registry import parse_unit, symbols

PINT = pint.UnitRegistry()
IN_PINT = {
    "%": "percent",
    "‰": "permille",
    "°": "degree",
    "°C": "degC",
    "°F": "degF",
    "°R": "degR",
    "Δ°C": "delta_degC",
    "Δ°F": "delta_degF",
    "mil": "thou",
    "psf": "lbf/ft**2",
    "Btu": "Btu_it",
    "kcal": "kilocal_it",
    "rev": "revolution",
    "at": "technical_atmosphere",
    "kp": "kilogram_force",
    "Mp": "metric_ton_force",
    "kpm": "kilogram_force*meter",
    "Nm": "newton*meter",
    "Nmm": "newton*millimeter",
    "Ncm": "newton*centimeter",
    "PS": "metric_horsepower",
    "h": "hour",
    "ha": "hectare",
    "cP": "centipoise",
    "kpsi": "kilopsi",
    "Mpsi": "megapsi",
    "ksf": "kip/ft**2",
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "pcf": "lbf/ft**3",
    "pci": "lbf/inch**3",
    "gpm": "gallon/minute",
    "cfm": "ft**3/minute",
    "var": "volt_ampere",
    "barg": "bar",
    "kPag": "kilopascal",
    "MPag": "megapascal",
    "psig": "psi",
}
PREFIXES = {"n": "nano", "μ": "micro", "u": "micro", "m": "milli", "c": "centi", "d": "deci", "da": "deca"}
PREFIXES |= {"h": "hecto", "k": "kilo", "M": "mega", "G": "giga", "": ""}
BASES = ("[length]", "[mass]", "[time]", "[temperature]", "[current]", "[substance]")


@pytest.mark.parametrize("symbol", symbols())
def test_factor_and_dimension(symbol):
    prefix, name = symbols()[symbol]
    theirs = IN_PINT.get(name) or str(PINT.Unit(name))
    ours = parse_unit(symbol)
    for value in (1.0, 100.0):
        judged = PINT.Quantity(value, PREFIXES[prefix] + theirs).to_base_units()
        assert ours.to_si(value) == pytest.approx(judged.magnitude, rel=1e-12, abs=0)
        assert ours.exact_si(str(value)) == pytest.approx(judged.magnitude, rel=1e-12, abs=0)
        assert ours.from_si(judged.magnitude) == pytest.approx(value, rel=1e-10)
    dimension = STRESS if ours.dimension == GAUGE else ours.dimension
    assert dimension.exponents == tuple(judged.dimensionality[base] for base in BASES)


def test_the_manual_lists_only_units_that_exist_and_all_of_their_kinds():
    table = (ROOT / "docs/units.md").read_text("utf-8").split("| kind | symbols |")[1].split("\n\n")[0]
    listed = {symbol for text in re.findall("`([^`]+)`", table) for symbol, _ in parse_unit(text).parts}
    assert {symbols()[symbol][1] for symbol in listed} == {name for _, name in symbols().values()}


CHOICES = {
    "F": (5400, "N", ["N", "kN", "kgf", "lbf", "kip", "MN"]),
    "D": (132, "mm", ["mm", "cm", "m", "in", "ft", "um"]),
    "d": (16, "mm", ["mm", "m", "in"]),
    "G": (84200, "MPa", ["MPa", "GPa", "psi", "bar", "N/mm^2", "kN/cm^2"]),
    "phi": (25, "deg", ["deg", "rad", "arcmin"]),
    "T": (400, "degC", ["degC", "degF"]),
    "speed": (272.7, "rpm", ["rpm", "rad/s", "deg/s"]),
}
FORMULAS = """
omega = speed -> rad/s
stress = 8*F*D/(pi*d^3)*cos(phi)
deflection = F*D^3/(G*d^4) + D*(T - 20 °C)*1.2e-5 K^-1 + sqrt(D*d)*phi
power = F*D*omega
check stress <= G/100
"""


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.fixed_dictionaries({name: st.sampled_from(units) for name, (_, _, units) in CHOICES.items()}))
def test_a_result_is_the_same_in_whichever_units_the_inputs_are_typed(units):
    typed = {
        name: PINT.Quantity(value, unit).to(units[name]).magnitude
        for name, (value, unit, _) in CHOICES.items()
    }
    result = result_of(
        "".join(f"{name} = {float(typed[name])!r} {units[name]}\n" for name in typed) + FORMULAS
    )
    phi = math.radians(25)
    stress = 8 * 5400 * 0.132 / (math.pi * 0.016**3) * math.cos(phi)
    deflection = (
        5400 * 0.132**3 / (84200e6 * 0.016**4) + 0.132 * 380 * 1.2e-5 + math.sqrt(0.132 * 0.016) * phi
    )
    for name, si in {
        "stress": stress,
        "deflection": deflection,
        "power": 5400 * 0.132 * 272.7 * math.tau / 60,
    }.items():
        shown = PINT.Quantity(result[name].value, result[name].unit).to_base_units().magnitude
        assert (result[name].si, shown) == pytest.approx((si, si), rel=1e-11)
    assert result.checks[0].utilisation == pytest.approx(stress / 842e6)
