"""`@empirical`. Expected values are worked out here, on bare numbers."""

import math
import re

import pytest
from sheet_helpers import errors_of, result_of

HEAD = """\
f = 3 kN/cm^2
P = 7.5 hp
n = 1450 min^-1
w = 1450 rpm
T = 68 °F
dT = 18 Δ°F
eta = 85 %
phi = 0.5 rad
z = 4
fs = [20, 45] MPa
t = table(k = ["a", "b"], d = [1, 2] in)
row = lookup(t, "b")
"""
KW = 7.5 * 0.74569987158227022


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("0.3*f^(2/3) -> MPa @empirical(f -> MPa)", 0.3 * 30 ** (2 / 3)),
        ("9550*P/n -> Nm @empirical(P -> kW, n -> rpm)", 9550 * KW / 1450),
        ("w/60*1000/1000 @empirical(w -> min^-1)", 1450 / 60),
        ("1*w @empirical(w -> rad/s)", 1450 * math.pi / 30),
        ("1*w @empirical(w -> Hz)", 1450 / 60),
        ("331.3 + 0.606*T -> m/s @empirical(T -> °C)", 331.3 + 0.606 * 20),
        ("T + 273.15 -> K @empirical(T -> °C)", 293.15),
        ("T^2/1000 -> °C @empirical(T -> K)", 293.15**2 / 1000),
        ("1.31*dT^(1/3) -> W/(m^2*K) @empirical(dT -> K)", 1.31 * 10 ** (1 / 3)),
        ("100 - eta -> % @empirical(eta -> %)", 15),
        ("if eta <= 100 then eta*P/100 else 0 -> kW @empirical(eta -> %, P -> kW)", 0.85 * KW),
        ("z*eta @empirical(eta -> 1)", 3.4),
        ("1 - phi/180 @empirical(phi -> °)", 1 - 0.5 / math.pi),
        ("tan(45° + phi/2)*phi @empirical(phi -> °)", math.tan(math.pi / 4 + 0.25) * math.degrees(0.5)),
        ("cos(phi)*f -> mm @empirical(f -> MPa)", math.cos(0.5) * 30),
        ("atan(f/100) -> ° @empirical(f -> MPa)", math.degrees(math.atan(0.3))),
        ("20 + f/3 -> ° @empirical(f -> MPa)", 30),
        ("sqrt(fs) -> MPa @empirical(fs -> MPa)", [20**0.5, 45**0.5]),
        ("fs[2]^0.5 + sum(x^2 for x in fs) @empirical(fs -> MPa)", 45**0.5 + 2425),
        ("row.d/25.4 + max(t.d) @empirical(row.d -> mm, t.d -> mm)", 52.8),
        ("1.2*sqrt(z) -> mm @empirical", 2.4),
    ],
)
def test_values(formula, value):
    result = result_of(f"{HEAD}y = {formula}")
    assert [d.message for d in result.diagnostics if d.severity != "note"] == []
    assert result.quantities["y"].value == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("f*P -> MPa @empirical(f -> MPa)", "add `P -> hp`"),
        ("f*eta @empirical(f -> MPa)", "`eta -> 1` for 0.85"),
        ("f*phi @empirical(f -> MPa)", "add `phi -> rad`"),
        ("f*row.d @empirical(f -> MPa)", "add `row.d -> in`"),
        ('f*lookup(t, "a").d @empirical(f -> MPa)', "a line of its own"),
        ("sum(r.d for r in t) @empirical", "name the list or the column"),
        ("f + 8 MPa -> MPa @empirical(f -> MPa)", "`8 MPa` has a unit"),
        ("2*f @empirical(f -> kW)", "measures a power"),
        ("2*f @empirical(f -> MPa, P -> kW)", "does not use `P`"),
        ("2*f @empirical(f -> MPa, f -> bar)", "named twice"),
        ("2*f @empirical(2*f -> MPa)", "no name"),
        ("2*f @empirical(f)", "not written so"),
        ("2*f @empirical(f = f -> MPa)", "not written so"),
        ("2*f @empirical(g -> MPa)", "not defined"),
        ("2*f @empirical(f -> Mpa)", "unknown unit"),
        ("2*t @empirical(t -> mm)", "a table"),
        ("2*z @empirical(z -> °)", "cannot enter"),
        ("2*dT @empirical(dT -> °C)", "a difference"),
        ("sin(phi*phi) @empirical(phi -> °)", "angle"),
        ("sin(f) @empirical(f -> MPa)", "angle"),
        ("atan(f)*f -> mm @empirical(f -> MPa)", "not a bare number"),
        ("-10*f -> °C @empirical(f -> MPa)", "below absolute zero"),
        ("3 -> mm @empirical", "an input is not a formula"),
    ],
)
def test_errors(formula, said):
    (error,) = errors_of(f"{HEAD}y = {formula}")
    assert said in f"{error.message}; {error.hint}"
    assert error.line == HEAD.count("\n") + 1


def test_in_a_used_function_with_cases_and_tolerances():
    lib = {"lib.calc": "k = 8 MPa\nE(f) = 22*((f + k)/10)^0.3 -> GPa @empirical(f -> MPa, k -> MPa)"}
    sheet = 'use "lib.calc" as lib\nf = 300 bar ± 10 %\nE = lib.E(f)\ncheck E >= 32 GPa'
    result = result_of(sheet, lib)
    assert result.quantities["E"].value == pytest.approx(22 * 3.8**0.3)
    assert result.checks[0].utilisation == pytest.approx(32 / (22 * 3.5**0.3))
    assert result_of(f"{sheet}\ncases table(f = [30, 20] MPa)", lib).verdict == "fail"


@pytest.mark.parametrize(
    ("inputs", "head", "formula", "arrow", "value"),
    [
        ("f = 30 MPa", "y", "0.3*f^(2/3)", "-> MPa", 0.3 * 30 ** (2 / 3)),
        ("f = 4000 psi", "y", "57000*sqrt(f)", "-> psi", 57000 * 4000**0.5),
        ("f = 30 MPa\ny = g(f)", "g(x)", "0.3*x^(2/3)", "-> MPa", 0.3 * 30 ** (2 / 3)),
        ("P = 5500 W\nn = 1450 rpm", "y", "9550*P/n", "-> kNm", 9550 * 5.5 / 1450),
        ("P = 5 kW\nn = 1450 min^-1\ne = 90 %", "y", "9549*P*e/n", "", 9549 * 4.5 / 1450),
        ("M = 40 Nm\nn = 1450 rpm", "y", "M*n/9550", "-> kW", 40 * 1450 / 9550),
        ("P = 5 hp\nn = 1750 rpm", "y", "63025*P/n", "", 63025 * 5 / 1750),
        ("P = 5 hp\nn = 1750 rpm", "y", "5252*P/n", "", 5252 * 5 / 1750),
    ],
)
def test_the_hint_can_be_typed_as_it_stands(inputs, head, formula, arrow, value):
    hints = " ".join(d.hint for d in result_of(f"{inputs}\n{head} = {formula} {arrow}").diagnostics)
    offered = re.search("`(-> [^`]+)` and add `(@empirical[^`]+)`", hints)
    result = result_of(f"{inputs}\n{head} = {formula} {offered[1]} {offered[2]}")
    assert not result.diagnostics
    assert result.quantities["y"].value == pytest.approx(value)
