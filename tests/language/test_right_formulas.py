"""Right formulas that resemble refused ones, and the ways out that a refusal offers. `|` ends a line."""

import re
from math import atan, cos, exp, pi, sqrt, tau

import pytest
from sheet_helpers import errors_of, result_of

GIVEN = """
V_g = 28 cm^3/rev | dp = 200 bar | lead = 5 mm/rev | F = 10 kN | M = 90 Nm | Q = 42 l/min | d = 30 mm
n = 1500 rpm | f = 1500 min^-1 | a = 10 °C | b = 5 °C | c = 40 °C | m_1 = 2 kg | m_2 = 3 kg | w = 0.3
ms = [1, 3] kg | Ts = [20, 60] °C | P = 100 kN | L = 3 m | EI = 500 [kN*m^2] | EA = 4e5 kN | m = 5 kg
mu = 4e-6 psi*s | N_j = 30 rev/s | p = 222 psi
"""
SOMMERFELD = 500**2 * 4e-6 * 30 / 222
SECANT = 1 / cos(1.5 * sqrt(100 / 500))
BETA = (2e6 / (4 * 5e5)) ** 0.25


def sheet(lines):
    return f"{GIVEN}\n{lines}".replace(" | ", "\n")


def clean(text):
    result = result_of(text)
    assert [each.message for each in result.diagnostics if each.severity != "note"] == []
    return result


@pytest.mark.parametrize(
    ("lines", "value", "unit"),
    [
        ("x = V_g*dp -> Nm", 28e-6 * 200e5 / tau, "Nm"),
        ("x = V_g*dp", 28e-6 * 200e5 / tau, "N*m"),
        ("x = dp*V_g/0.9 -> Nm", 28e-6 * 200e5 / tau / 0.9, "Nm"),
        ("T = V_g*dp | x = T*n -> kW", 14, "kW"),
        ("x = V_g*dp + M -> Nm", 28e-6 * 200e5 / tau + 90, "Nm"),
        ("x = M/V_g -> bar", tau * 90 / 28e-6 / 1e5, "bar"),
        ("x = M/dp -> cm^3/rev", tau * 90 / 200e5 * 1e6, "cm^3/rev"),
        ("x = V_g*n*0.95 -> l/min", 39.9, "l/min"),
        ("x = V_g*f -> l/min", 42, "l/min"),
        ("x = V_g*f*dp -> kW", 14, "kW"),
        ("x = Q/V_g -> rpm", 1500, "rpm"),
        ("x = F*lead/0.9 -> Nm", 50 / tau / 0.9, "Nm"),
        ("x = M*0.9/lead -> kN", tau * 81 / 5, "kN"),
        ("x = lead*n -> m/min", 7.5, "m/min"),
        ("x = lead*f -> m/min", 7.5, "m/min"),
        ("x = lead*90° -> mm", 1.25, "mm"),
        ("x = (a + b)/2", 7.5, "°C"),
        ("x = 0.5*(a + b)", 7.5, "°C"),
        ("x = a/2 + b/2", 7.5, "°C"),
        ("x = (a + 2*b + c)/4", 15, "°C"),
        ("x = 0.25*a + 0.75*c", 32.5, "°C"),
        ("x = w*a + (1 - w)*c", 31, "°C"),
        ("v = 1 - w | x = w*a + v*c", 31, "°C"),
        ("x = a + w*(c - a)", 19, "°C"),
        ("x = (m_1*a + m_2*c)/(m_1 + m_2)", 28, "°C"),
        ("m_s = m_1 + m_2 | x = m_1/m_s*a + m_2/m_s*c", 28, "°C"),
        ("x = sum(ms*Ts)/sum(ms)", 50, "°C"),
        ("x = sum(Ts)/len(Ts)", 40, "°C"),
        ("x = (50 °F + 70 °F)/2", 60, "°F"),
        ("x = (a + 50 °F)/2 -> K", 283.15, "K"),
        ("x = c - (a + b)/2", 32.5, "K"),
        ("x = (a + c)/2 - (a + b)/2", 17.5, "K"),
        ("x = 2*a - b", 15, "°C"),
        ("x = m_1*c - m_1*a -> kg*K", 60, "kg*K"),
        ("film(u, v) = (u + v)/2 | x = film(a, c)", 25, "°C"),
        ("x = sec(L/2*sqrt(P/EI))", SECANT, ""),
        ("k = sqrt(P/EI) -> 1/mm | x = 1/cos(k*L/2)", SECANT, ""),
        ("x = sec(L/(2*d)*sqrt(P/EA))", 1 / cos(50 * sqrt(100 / 4e5)), ""),
        ("k = (2 MPa/(4*EI))^(1/4) | x = exp(-k*L)*cos(k*L)", exp(-3 * BETA) * cos(3 * BETA), ""),
        ("x = 500^2*mu*N_j/p/(1 rev)", SOMMERFELD, ""),
        ("x = 500^2*mu*(30 Hz)/p", SOMMERFELD, ""),
        ("x = 2*pi^2*mu*(30 Hz)/p*500", 2 * pi**2 * SOMMERFELD / 500, ""),
    ],
)
def test_a_right_formula_is_computed(lines, value, unit):
    x = clean(sheet(lines))["x"]
    assert (x.value, x.unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    "lines",
    [
        "x = V_g*dp/(2*pi)",
        "x = V_g*dp -> J",
        "x = mu*n",
        "x = (a + b)/3",
        "x = (a + b + c)/2",
        "x = (a + 5 K)/2",
        "x = w*a + 0.7*c",
        "x = (m_1*a + m_2*c)/m",
        "x = sum(ms*Ts)/len(ms)",
        "x = sum(Ts)/3",
        "x = sum(Ts)/len([1, 2, 3])",
        "x = a*b/c",
        "x = (a + b)/(a + c)",
        "x = m/(a + b)",
        "x = abs(a + b)/2",
        "x = max(2*a, b)",
        "x = [2*a]",
        "x = (2*Ts)[1]",
        "check a + b <= c",
        "twice(u) = 2*u | x = twice(a)",
        "half(u) = u/2 | x = half(a + b)",
        "x = sin(d/L)",
        "x = sin(sqrt(d^2 + L^2)/L)",
    ],
)
def test_its_neighbour_is_refused(lines):
    assert errors_of(sheet(lines))


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("x = 500^2*mu*N_j/p -> 1", [SOMMERFELD]),
        ("S = 500^2*mu*N_j/p | x = if S >= 0.2 then 1 else 0", [0]),
        ("x = 2*pi^2*mu*N_j/p*500", [2 * pi**2 * SOMMERFELD / 500]),
        ("x = 4*pi^2*d^3*d*mu*n/d -> Nm", [4 * pi**2 * 0.03**3 * 4e-6 * 6894.757 * 25]),
        ("x = V_g*dp -> J", [560]),
        ("x = atan(lead/(pi*d)) -> rad", [atan(5 / 30 / pi)]),
        ("x = F*lead/(2*pi) -> Nm", [50 / tau]),
        ("x = 2*pi*n -> rad/s", [25 * tau]),
        ("x = pi*d*n -> m/s", [0.75 * pi]),
        ("x = Q/f -> cm^3/rev", [28]),
        ("x = f*(2 s) -> rev", [50]),
        ("x = cos(d/L)", [cos(0.01)]),
        ("x = cos(60)", [0.5]),
        ("x = cos(3)", [cos(pi / 60), cos(3)]),
        ("u = 60 | x = cos(u/57.3)", [cos(60 / 57.3)]),
        ("x = round(1.23456, 3)", [1.235, 0]),
        ("x = sum([10,20, 30])", [60, 40.2]),
        ("x = 2 [rad/d] -> rad/day", [2]),
        ("x = 5 mPa -> MPa", [5]),
    ],
)
def test_each_fix_mends_its_line(lines, values):
    text = sheet(lines)
    (found,) = (each for each in result_of(text).diagnostics if each.severity != "note")
    before, after = found.source_line[: found.column - 1], found.source_line[found.end_column - 1 :]
    mended = [clean(text.replace(found.source_line, before + fix + after))["x"].value for fix in found.fixes]
    assert mended == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize(
    ("line", "mended"),
    [
        ("y = ceil(L)", "y = {}"),
        ("y = floor(a)", "y = {}"),
        ("y = ln(L)", "x = L | y = ln({})"),
        ("y = ln(a)", "x = a | y = ln({})"),
        ("y = ln(n*(1 s))", "x = n*(1 s) | y = ln({})"),
        ("y = exp(2 [W/(m*K)])", "x = 2 [W/(m*K)] | y = exp({})"),
        ("y = F + 10 %", "x = F | y = {}"),
        ("y = 100 + 10 %", "y = {}"),
        ("y = a + 5", "y = a + 5 {}"),
        ("y = a + 0", "y = a + {}"),
        ("y = m*9.81 -> N", "{} | y = m*g -> N"),
    ],
)
def test_the_spelling_in_a_hint_is_accepted(line, mended):
    (found,) = (each for each in result_of(sheet(line)).diagnostics if each.severity != "note")
    spelling = re.search("(?:write|as|:|define) `([^`]+)`", found.hint)[1]
    clean(sheet(mended.format(spelling)))


@pytest.mark.parametrize("last", ["check s <= 160 MPa", "x = s -> MPa", "x = ln(s/(1 MPa))"])
def test_a_late_mismatch_names_the_definitions_that_lead_there(last):
    (error,) = errors_of(f"b = 1 mm\nM = 1 Nm\nother = 2*b\nW = b^2/6\ns = M/W\n{last}")
    named = [(each.line, each.message) for each in error.related if each.line < 6]
    assert [line for line, _ in named] == [5, 4, 2, 1]
    assert named[1][1] == "`W` is an area, mm^2"
