"""How integrals, extrema, derivatives and roots are printed, read back and explained."""

import json

import pytest
from forging import forged, replacing
from sheet_helpers import calcdsl, result_of

from calcdsl.render.mathtree import Digits, Letters
from calcdsl.stamp import results
from calcdsl.stamp.verify.verification import verify

SHEET = """
q = 2.4 kN/m "Load"
L = 4.5 m "Span"
a = 1.25 m
E = 210 GPa
I = 857 cm^4
T_1 = 80 °C
Re = 200 000
side = "left"
t = table(x = [0, 2, 5] m, b = [30, 50, 40] mm)
M(x) = q*x*(L - x)/2
F = integral(q*x/L for x from 0 m to L) -> kN "Resultant"
U = integral(M(x)^2/(2*E*I) for x from 0 to L) -> J "Energy"
w = 2*integral(M(x)*x/2 for x from 0 to L/2)/(E*I) -> mm "Deflection"
G = integral(if x < a then q else q/2 + 1 kN/m for x from a/2 to L - a) -> kN
H = integral(if side == "left" then q - q*x/L else q for x from -a to L) -> kN
A = integral(interp(x, t.x, t.b) for x from 0 m to L) -> m^2
V = integral(integral(x*y for y from 0 m to x) for x from 0 m to a) -> m^4
S = sum(integral(x^k for x from 0 to 1) for k in 1..3)
P = integral(q*a*sin(phi)^2 for phi from 0° to 180°) -> kN
Q = integral(2 J/K^2*(T - 20 °C) for T from 20 °C to T_1) -> kJ
M_max = max(M(x) for x from 0 m to L) -> kN*m "Largest moment"
x_max = argmax(M(x) - q*a*x for x from 0 m to L) -> m
M_min = 2*min(abs(M(x) - q*a^2) + q*a^2 for x from a/4 to L/2) + M_max -> kN*m
x_min = argmin((x - a)^2 for x from 0 m to L)/L
T_a = derivative(M(x) for x at a) -> kN "Shear force"
k = derivative(q*x^3/L + q*a*x for x at L/3)/2 -> kN
f = root_of(1/sqrt(f) + 2*log10(2.51/(Re*sqrt(f))) for f from 0.005 to 0.1) "Friction"
x_0 = 2*root_of(M(x) - M_max/2 for x from 0 m to L/2) -> m
y = [integral(M(x) for x from 0 m to s) for s in t.x] -> kN*m^2
area(s) = integral(q*x for x from 0 m to s)
Z = area(a) -> kN*m
check max(M(x) for x from 0 m to L) <= 7 kN*m "Strength"
"""


@pytest.mark.parametrize("header", ["lang: en", "lang: cs\nnumbers: N-mm"])
def test_honest_pages_verify(header):
    result = result_of(f"---\n{header}\n---\n{SHEET}")
    assert not result.diagnostics
    assert verify(result.pdf(), redraw=False).faults == []


SHORT = """
q = 2.4 kN/m
L = 4.5 m
F = integral(q*x/L for x from 0.5 m to L) -> kN
M = max(q*x*(L - x) for x from 0.25 m to L) -> kN*m
V = derivative(q*x^2 for x at 1.5 m) -> kN
z = root_of(q*x - 7 kN for x from 0 m to L) -> m
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [*((Digits(text), Digits("1.75")) for text in ("0.5", "0.25", "1.5", "7", "5.333", "2.917")),
     (Letters("x", True), Letters("y", True))],
)  # fmt: skip
def test_a_page_of_other_numbers_fails(old, new):
    assert verify(forged(result_of(SHORT), replacing({old: new})), redraw=False).faults


def test_the_page_names_the_methods():
    html = result_of(SHORT).html()
    assert all(word in html for word in ("∫", "⇒", "Gauss–Kronrod", "Richardson", "scan", "bisection"))


@pytest.mark.parametrize(("factor", "is_same"), [(1 + 2e-8, True), (1 + 2e-6, False)])
def test_attached_results_may_differ_by_the_accuracy_of_the_method(factor, is_same):
    outcome = result_of(SHORT)._outcome
    attached = json.loads(results.attachment(outcome, "s.calc"))
    for key in ("si", "value"):
        attached["quantities"]["V"][key] *= factor
    assert (not results.differences(json.dumps(attached).encode(), outcome, "s.calc")) == is_same


def test_explain_diff_and_fmt(tmp_path):
    old, new = tmp_path / "old.calc", tmp_path / "new.calc"
    old.write_text(SHEET, "utf-8")
    new.write_text(SHEET.replace("q = 2.4", "q = 2.5").replace("0 m to a)", "0 m to L)"), "utf-8")
    for name in ("U", "M_max", "T_a", "x_0", "Z"):
        assert "q = 2.4 kN/m" in calcdsl("explain", old, name).out
    assert "Re = " in calcdsl("explain", old, "f").out
    changes = calcdsl("diff", old, new).out
    assert "M_max" in changes and "0 m to L)" in changes
    assert calcdsl("fmt", old).status == 0
    assert "integral(q*x/L for x from 0 m to L)" in old.read_text("utf-8")


def test_a_used_sheet_and_lines_that_break():
    files = {"lib.calc": "c = 3 m\np(x) = if abs(x - c) < 1 mm then 5 kN/mm else 0 kN/mm"}
    long = " + ".join(f"q*(x/L)^{power}" for power in range(2, 14))
    result = result_of(
        f"""
use "lib.calc" as lib
q = 2.4 kN/m
L = 4.5 m
F = integral(lib.p(x) + lib.c*q/L for x from 0 m to L) -> kN
G = integral({long} for x from 0 m to L) -> kN
H = derivative({long} for x at L/2) -> kN/m^2
K = max({long} for x from 0 m to L) -> kN/m
z = root_of({long} - q for x from 0 m to L) -> m
""",
        files,
    )
    assert result["F"].value == pytest.approx(17.2, rel=1e-9)
    assert verify(result.pdf(), redraw=False).faults == []
