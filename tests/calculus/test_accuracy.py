"""Integrals, extrema and derivatives against closed forms, SciPy and mpmath."""

import runpy
from math import atan, cos, e, erf, exp, log, pi, sin, sqrt

import mpmath
import numpy as np
import pytest
from scipy import integrate
from sheet_helpers import ROOT, errors_of, result_of, sheet_of

from calcdsl.eval.values.monitor import Effort

BEAM = """
L = 10 m
c = 6.2345 m
w = 1.5 mm
q = 2 kN/m
inside(s, middle) = abs(s - middle) < w
load(s) = if inside(s, c) then q else 0 kN/m
places = [1.1, 4.7, 8.3] m
"""


def value_of(formula, before=BEAM):
    return result_of(f"{before}\ny = {formula}\n")["y"].si


def message_of(formula, before=BEAM):
    (error,) = errors_of(f"{before}\ny = {formula}\n")
    assert error.hint and error.line
    return error.message


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("x^2 for x from 0 m to L", 1000 / 3),
        ("x^2 for x from L to 0", -1000 / 3),
        ("1/x for x from L to L", 0),
        ("q for x from 0 m to L", 20_000),
        ("sin(a) for a from 0° to 360°", 0),
        ("x^3 for x from -2 to 2", 0),
        ("sin(a)^2 for a from 0° to 180°", pi / 2),
        ("exp(-x^2) for x from -1000 to 3000", sqrt(pi)),
        ("sin(200*x*(1 rad))*x for x from 0 to 7", (sin(1400) - 1400 * cos(1400)) / 200**2),
        ("abs(sin(50*x)) for x from 0 to pi", 2),
        ("sin(x*(1 rad))/x for x from -1 to 1", 2 * float(mpmath.si(1))),
        ("1/x for x from 1e-12 to 1e6", 18 * log(10)),
        ("(1 - cos(x*(1 rad)))/x^2 for x from 0 to 1", float(mpmath.si(1)) - 1 + cos(1)),
        ("(1 - cos(x*(1 rad)))/x^2 for x from 0 to 8", float(mpmath.si(8)) - (1 - cos(8)) / 8),
        ("(1 - exp(-x))/x for x from 0 to 20", float(mpmath.e1(20) + mpmath.euler) + log(20)),
        (
            "sum(1/([[2, x], [x, 3]]*[x, 1])) for x from 0.5 to 1",
            log(2) / 3 + (pi / 6 - atan(12**-0.5)) / 3**0.5,
        ),
        # Steps and kinks.
        ("if c - w <= x <= c + w then q else 0 kN/m for x from 0 m to L", 6),
        ("if x > c - w and x < c + w then q else 0 kN/m for x from 0 m to L", 6),
        ("if x < c - w or x > c + w then 0 kN/m else q for x from 0 m to L", 6),
        ("if abs(x - c) < w then q else 0 kN/m for x from 0 m to L", 6),
        ("if (x - c)^2 < w^2 then q else 0 kN/m for x from 0 m to L", 6),
        ("if (x - 1 cm)^2 < w^2 then q else 0 kN/m for x from 0 m to L", 6),
        ("if sqrt((x - c)^2 + w^2*9/16) < 1.25*w then q else 0 kN/m for x from 0 m to L", 6),
        ("load(x) + q for x from 0 m to L", 20_006),
        ("load(L - x)*x for x from 0 m to L", 6 * (10 - 6.2345)),
        ("max(0, 1 - abs(x - c)/w) for x from 0 m to L", 0.0015),
        ("max(0 m, min([x - c + w, c + w - x])) for x from 0 m to L", 0.0015**2),
        ("(sign(x - c + w) - sign(x - c - w))/2 for x from 0 m to L", 0.003),
        ("sum(if inside(x, p) then q else 0 kN/m for p in places) for x from 0 m to L", 18),
        ("sum(if abs(x - places) < w then q else 0 kN/m) for x from 0 m to L", 18),
        ("count(abs(x - places) < w) for x from 0 m to L", 0.009),
        ("interp(x, [0 m, c - w, c, c + w, L], [0, 0, 1, 0, 0]) for x from 0 m to L", 0.0015),
        ("floor(x) for x from 0 to 100.5", 4950 + 50),
        ("round(x^2) for x from 0 to 2", sum(2 - sqrt(k - 0.5) for k in range(1, 5))),
        ("if mod(x, 1 m) < w then 1 else 0 for x from 0 m to L", 0.015),
        ("if sin(40*x) > 0.9999 then 1 else 0 for x from 0 to pi", np.arccos(0.9999)),
        # Narrow peaks.
        ("1 + exp(-((x - c)/w)^2) for x from 0 m to L", 10 + 0.0015 * sqrt(pi)),
        ("1 + (x - c)^2/w^2*exp(-((x - c)/w)^2) for x from 0 m to L", 10 + 0.00075 * sqrt(pi)),
        ("1 + x/w*exp(-x/w/0.01) for x from 0 m to L", 10 + 0.0015e-4),
        ("1/(1 + ((x - c)/w)^2) for x from 0 m to L", 0.0015 * (atan(6234.5 / 1.5) + atan(3765.5 / 1.5))),
        ("tanh((x - c + w)/w) - tanh((x - c - w)/w) for x from 0 m to L", 0.006),
        # Singular ends.
        ("1/sqrt(x) for x from 0 to 4", 4),
        ("1/sqrt(1 - x^2) for x from -1 to 1", pi),
        ("sqrt(1 - x^2) for x from -1 to 1", pi / 2),
        ("ln(x) for x from 0 to 1", -1),
        ("ln(1 - x) for x from 0 to 1", -1),
        ("x^(-0.75) for x from 0 to 1", 4),
        ("1/sqrt(abs(x)) for x from -1 to 2.3", 2 + 2 * sqrt(2.3)),
        # Nested.
        ("integral(x*s for s from 0 to x) for x from 0 to 2", 2),
        (
            "integral(if inside(s, c) and inside(x, c) then 1 else 0 for s from 0 to L) for x from 0 to L",
            9e-6,
        ),
        (
            "integral(if (s - 3)^2 + (x - 7.1)^2 < 1e-4 then 1 else 0 for s from 0 to 9) for x from 0 to 9",
            pi * 1e-4,
        ),
        ("root_of(s^3 - x for s from 0 to 3) for x from 1 to 8", 0.75 * 15),
        ("sqrt(1 + derivative(cosh(s) for s at x)^2) for x from 0 to 1", np.sinh(1)),
    ],
)
def test_integrals(formula, expected):
    assert value_of(f"integral({formula})") == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("power", [0.3, 0.6, 0.8, 0.85, 0.9, 0.99])
@pytest.mark.parametrize("base", ["x", "(1 - x)"])
def test_a_singular_end_is_right_or_refused(base, power):
    result = result_of(f"y = integral({base}^(-{power}) for x from 0 to 1)")
    assert result.verdict == "error" or result["y"].si == pytest.approx(1 / (1 - power), rel=1e-9)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("max(x*(L - x) for x from 0 m to L)", 25),
        ("max(x for x from L to 0 m)", 10),
        ("min(x for x from 0 m to L)", 0),
        ("min(x^2 for x from -1 to 2.1)", 0),
        ("max(x for x from c to c)", 6.2345),
        ("argmax(x for x from c to c)", 6.2345),
        ("argmin(x^2 for x from -1 to 2.1)", 0),
        ("argmax(x*exp(-x) for x from 0 to 50)", 1),
        ("argmax(1000 + x*exp(-x) for x from 0 to 5)", 1),
        ("argmax(x*(1 - x^2) for x from 0 to 1)", 1 / sqrt(3)),
        ("argmin(-x*exp(-x) for x from 0.9999 to 50)", 1),
        ("argmax(sin(x) for x from 0 to 20 rad)", pi / 2),
        ("argmax(min(x, 2 m, L - x) for x from 0 m to L)", 2),
        ("argmax(x for x from 0 m to L)", 10),
        ("argmax(min(3*x, 4 - x) for x from 0 to 3.3)", 1),
        ("max(min(3*x, 4 - x) for x from 0 to 3.3)", 3),
        ("max(load(x) for x from 0 m to L)", 2000),
        ("max(if x < c then x else 0 m for x from 0 m to L)", 6.2345),
        ("max(if inside(x, c) then (x - c)/w else 0 for x from 0 m to L)", 1),
        ("max(if x <= 0 then 5 else x for x from 0 to 1)", 5),
        ("max(x/L + 2*exp(-((x - c)/w/1e-3)^2) for x from 0 m to L)", 2.62345),
        ("max(1/sqrt((1 - r^2)^2 + (2e-4*r)^2) for r from 0 to 30)", 1 / (2e-4 * sqrt(1 - 1e-8))),
        ("argmax(1/sqrt((1 - r^2)^2 + (0.2*r)^2) for r from 0 to 30)", sqrt(0.98)),
        ("max(sin(x*(1000 rad))*exp(-x) for x from 0 to 9)", sin(atan(1000)) * exp(-atan(1000) / 1000)),
        ("min(cosh(x - 1) for x from -100 to 100)", 1),
        ("argmin(cosh(x - 1) for x from -100 to 100)", 1),
        ("min(exp(-x) for x from 0 to 100)", exp(-100)),
        ("root_of(max(x, 2*x - 1) - 1 for x from 0 to 3)", 1),
        ("root_of(max(x, 2*x - 1) - 3 for x from 2 to 0)", 2),
        ("root_of(integral(load(s) for s from 0 m to x) - 3 N for x from 0 m to L)", 6.2345),
        *((f"max(1/x for x from {end} to 1)", 1 / end) for end in (1e-15, 1e-12, 3e-12, 6e-12, 1e-11)),
        ("min(sqrt(x) for x from 0 to 1)", 0),
        ("max(min(x*(1 - x) + (s - x)^2 for s from 0 to 1) for x from 0 to 1)", 0.25),
    ],
)
def test_extrema(formula, expected):
    assert value_of(formula) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("x^3 for x at L", 300),
        ("x^2 for x at 0", 0),
        ("x^8 for x at 0", 0),
        ("cos(x) for x at 0°", 0),
        ("q for x at 0 m", 0),
        ("x*(L - x) for x at L/2", 0),
        ("sin(x)^2 + cos(x)^2 for x at 1 rad", 0),
        ("exp(x) for x at 1", e),
        ("exp(x) for x at 1e-25", 1),
        ("exp(x) - 1 for x at 0", 1),
        ("exp(-x/1e9) for x at 0", -1e-9),
        ("293 + 50*exp(-x/1e6) - 343 for x at 0", -5e-5),
        ("exp(x/1e-6) for x at 0", 1e6),
        ("sin(2*pi*x) for x at 1000", 2 * pi),
        ("ln(x) for x at 1e-9", 1e9),
        ("sqrt(x) for x at 1e12", 5e-7),
        ("abs(x - 1) for x at 1.001", 1),
        ("abs(x - 1) for x at 1.0000001", 1),
        ("floor(x) for x at 1.5", 0),
        ("x + max(0, x - 1)^2 for x at 1", 1),
        ("max(0, x - 1)^3 for x at 1", 0),
        ("if x < 1 then x^2 else 2*x - 1 for x at 1", 2),
        ("interp(x, [0, 1, 2], [0, 3, 4]) for x at 0", 3),
        ("interp(x, [0, 1, 2], [0, 3, 4]) for x at 2", 1),
        ("integral(exp(-s^2) for s from 0 to x) for x at 1", 1 / e),
        ("derivative(sin(s) for s at x) for x at 1 rad", -sin(1)),
    ],
)
def test_derivatives(formula, expected):
    assert value_of(f"derivative({formula})") == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("integral(1/x for x from 0 to 1)", "does not converge near x = 0"),
        ("integral(1/x for x from -1 to 1)", "does not converge near x = 0"),
        ("integral(1/(x - c) for x from 0 m to L)", "does not converge near x = 6.2345 m"),
        ("integral(1/(1 - x) for x from 0 to 1)", "does not converge near x = 1"),
        ("integral(1/(x^2 - 2)^2 for x from 0 to 3)", "x = 1.414214"),
        ("integral(tan(a) for a from 0° to 180°)", "a = 90°"),
        ("integral(sin((1 rad)/x) for x from 0 to 1)", "too many"),
        ("integral(sqrt(x - 1) for x from 0 to 2)", "a root of a negative value"),
        ("integral(sqrt(abs(x - c) - w) for x from 0 m to L)", "a root of a negative value"),
        ("integral(floor(x) for x from 0 to 1e12)", "too many"),
        ("integral(exp(700)*x for x from 0 to 1000)", "too large"),
        ("integral(x for x from 0 m to 1 s)", "cannot span"),
        ("integral(x*places for x from 0 m to L)", "a number is needed"),
        ("integral(T for T from 0 °C to 9 °C)", "cannot be multiplied"),
        ("max(1/(x - c) for x from 0 m to L)", "without bound near x = 6.2345 m"),
        ("max(1/(x^2 - 2)^2 for x from 0 to 3)", "x = 1.414214"),
        ("min(ln(abs(x - 1)) for x from 0 to 3)", "without bound near x = 1"),
        ("argmax(tan(a) for a from 0° to 170°)", "a = 90°"),
        ("max(1/x for x from 0 to 1)", "division by zero"),
        ("root_of(q*(x/L - 0.2) - load(x) for x from 0 m to L)", "also near x = 6.233 m"),
        ("root_of(x/L - 0.2 - exp(-((x - c)/w)^2) for x from 0 m to L)", "more than once"),
        ("root_of(x/L - 0.2 - 1/(1 + ((x - c)/w)^2) for x from 0 m to L)", "more than once"),
        ("derivative(abs(x) for x at 0)", "kink"),
        ("derivative(abs(x - c) + 1000*x for x at c)", "kink"),
        ("derivative(min(x, 0.3) for x at 0.1 + 0.2)", "kink"),
        ("derivative(if x < 1 then x else x + 1 for x at 1)", "kink or a step"),
        ("derivative(if x == 1 then 5 else x for x at 1)", "kink or a step"),
        ("derivative(floor(x) for x at 2)", "kink or a step"),
        ("derivative(interp(x, [0, 1, 2], [0, 3, 4]) for x at 1)", "kink"),
        ("derivative(sqrt(x) for x at 0)", "x = 0"),
        ("derivative(cbrt(x) for x at 0)", "x = 0"),
        ("derivative(if x > 0 then sqrt(x) else 0 for x at 0)", "x = 0"),
        ("derivative(1/x for x at 0)", "division by zero"),
    ],
)
def test_what_has_no_value_is_an_error(formula, words):
    assert words in message_of(formula)


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("integral(2 J/K^2*(T - 20 °C) for T from 20 °C to 30 °C) -> J", 100, "J"),
        ("integral(3 J/K for T from 32 °F to 212 °F) -> J", 300, "J"),
        ("argmax(-(T - 25 °C)^2 for T from 20 °C to 40 °C)", 25, "°C"),
        ("max(20 °C + x*(2 K/m) for x from 0 m to 3 m)", 26, "°C"),
        ("derivative(20 °C + x*(2 K/m) for x at 1 m)", 2, "K/m"),
        ("derivative((T - 20 °C)^2*(1 mm/K^2) for T at 25 °C) -> mm/K", 10, "mm/K"),
        ("integral(sin(a) for a from 0° to 180°)", 2, ""),
        ("integral(5 Nm for a from 0 rev to 2 rev) -> J", 20 * pi, "J"),
        ("integral(2 mm/deg for a from 0° to 30°) -> mm", 60, "mm"),
        ("integral(2 rad/s for t from 0 s to 3 s) -> rad", 6, "rad"),
        ("argmax(sin(a) for a from 0° to 170°)", 90, "°"),
        ("derivative(4 mm*sin(a) for a at 60°) -> mm/rad", 2, "mm/rad"),
        ("root_of(cos(a) - 0.5 for a from 0° to 90°)", 60, "°"),
    ],
)
def test_temperatures_and_angles(formula, value, unit):
    found = result_of(f"y = {formula}")["y"]
    assert (found.value, found.unit) == (pytest.approx(value, rel=1e-9), unit)


RANDOM = """
a = 1
b = 1
k = 1 1/m
c = 1 m
f(x) = 1 kN*(a*sin((k*x + b)*(1 rad)) + exp(-((x - c)*k)^2) + b*abs(x - c)/(1 m) + (if x > 2*c then a else 0))
area = integral(f(x) for x from 0 m to 3 m) -> kN*m
top = max(f(x) for x from 0 m to 3 m) -> kN
slope = derivative(f(x) for x at c/2) -> kN/m
"""


def test_random_functions_in_cases():
    a, b, k, c = columns = np.random.default_rng(7).uniform([-2, -1, 0.2, 0.1], [2, 1, 30, 2.9], (40, 4)).T
    names = ["a", "b", "k [1/m]", "c [m]"]
    cases = sheet_of(RANDOM).cases(dict(zip(names, columns, strict=True)), show=["area", "top", "slope"])
    for at, (a, b, k, c) in enumerate(columns.T):

        def f(x, a=a, b=b, k=k, c=c):
            return a * np.sin(k * x + b) + np.exp(-(((x - c) * k) ** 2)) + b * abs(x - c) + a * (x > 2 * c)

        area = integrate.quad(f, 0, 3, points=[c, min(2 * c, 3)], limit=500, epsabs=1e-12, epsrel=1e-12)[0]
        xs = np.append(np.linspace(0, 3, 30_001), [c, min(2 * c, 3), min(2 * c + 1e-14, 3)])
        best = xs[f(xs).argmax()]
        top = max(f(best), f(np.clip(best + np.linspace(-1e-4, 1e-4, 4001), 0, 3)).max())
        slope = a * k * cos(k * c / 2 + b) + k * k * c * exp(-((c * k / 2) ** 2)) - b
        assert [cases[name][at] for name in ("area", "top", "slope")] == pytest.approx(
            [area, top, slope], 1e-9
        )


def test_each_case_keeps_its_own_error_and_branch():
    sheet = sheet_of("a = 1\ny = if a > -5 then integral(1/(x - a) for x from 0 to 0.5) else 7")
    cases = sheet.cases({"a": [1, 0.25, -9, -1]}, show=["y"])
    assert "x = 0.25" in cases.error(1).message
    assert cases["y"][[0, 2, 3]] == pytest.approx([log(0.5), 7, log(1.5)], rel=1e-9)


def test_a_case_alone_gives_the_same_digits():
    sheet = sheet_of(RANDOM)
    cases = sheet.cases({"c [m]": [0.5, 1, 2]}, show=["area", "top", "slope"])
    alone = sheet.evaluate()
    for name in ("area", "top", "slope"):
        assert cases[name][1] == pytest.approx(alone[name].value, rel=1e-14)


def test_the_force_method():
    """It compares the deflection with a closed form."""
    assert runpy.run_path(str(ROOT / "benchmarks" / "calculus.py"))["beam"]()["calcdsl"] < 10


def test_tolerances():
    found = result_of("a = 1 ± 0.1\ny = integral(exp(-x^2) for x from 0 to a)\ncheck y < 1")["y"]
    assert [found.min, found.max] == pytest.approx([sqrt(pi) / 2 * erf(a) for a in (0.9, 1.1)], rel=1e-9)


def test_nesting_ends_at_the_limit_of_work(monkeypatch):
    monkeypatch.setattr(Effort.__init__, "__defaults__", (30_000_000,))
    formula = "a*b*c*d*e*f*g*h"
    for name in "abcdefgh":
        formula = f"integral({formula} for {name} from 0 to 1)"
    assert "limit of its total work" in message_of(formula, "")


def test_a_sheet_keeps_its_own_names():
    text = "integral(a, b) = a*b\nargmax = 2\nderivative = integral(argmax, 3)"
    result = result_of(text)
    assert result["derivative"].value == 6 and not result.diagnostics
