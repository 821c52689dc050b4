"""Comprehensions, sums and recurrences. The expected values are closed forms, or plain loops."""

import math
import random
import re
import string

import numpy as np
import pytest
from forging import forged, replacing
from sheet_helpers import calcdsl, errors_of, result_of, sheet_of

from calcdsl.eval.values.monitor import Effort
from calcdsl.render import mathtree as m
from calcdsl.stamp.verify.verification import verify

HEAD = """\
x = [1, 2, 3] m
F = [4, -5, 6] kN
t = table(name = ["A", "B", "C"], F, a = x)
"""
NARROW = "previous(u) + (if abs(s - i) < 0.001 then 1 else 0)"


def si(result, name):
    assert [d.message for d in result.diagnostics if d.severity != "note"] == []
    outcome = result._outcome
    return np.squeeze(outcome.values[outcome.program.main.quantities[name]])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("[2*s for s in x]", [2, 4, 6]),
        ("[2*x for x in x]", [2, 4, 6]),
        ("sum(r.F*r.a for r in t)", 12e3),
        ("sum(F[i]*x[i] for i in 1..len(x))", 12e3),
        ("sum(k^2 for k in 1..100)", 100 * 101 * 201 / 6),
        ("sum(k for k in -2..3)", 3),
        ("sum(k*(1 m) for k in 1..0)", 0),
        ("sum(3 kN*q for q in x)", 18e3),
        ("sum(sum(j for j in 1..k) for k in 1..40)", 40 * 41 * 42 / 6),
        ("sum(sum(1 for j in 1..k - 1) for k in 1..4)", 6),
        ("sum(if k > 20 then 1/(k - 20) else 0 for k in 1..22)", 1.5),
        ("sum(k*x for k in 1..3)", [6, 12, 18]),
        ("sum([[k, 0], [1, k^2]] for k in 1..3)", [[6, 0], [3, 14]]),
        ("product(k for k in 1..20)", math.factorial(20)),
        ("product(k for k in 1..0)", 1),
        ("mean(q^2 for q in x)", 14 / 3),
        ("max(abs(r.F)/r.a for r in t)", 4e3),
        ("min((k - 30)^2 + 1 for k in 1..50)", 1),
        ('count(r.name != "B" for r in t)', 2),
        ("any(q > 2 m for q in x) and not all(q > 2 m for q in x)", True),
        ("[[i*j for j in 1..3] for i in 1..20]", np.outer(range(1, 21), range(1, 4))),
        ("[[i*j for j in 1..20] for i in 1..2]", np.outer(range(1, 3), range(1, 21))),
        ("if x > 1.5 m then sum(q for q in join(x, x)) else 0", [0, 12, 12]),
        ("integral(sum(if abs(s - k) < 0.002 then 1 else 0 for k in 1..20) for s from 0 to 30)", 0.08),
        ("[root_of(s^2 - k for s from 0 to 9) for k in 1..20][16]", 4),
        (f"integral(last(steps(u = 0 then {NARROW} for i in 1..3)).u for s from 0 to 7)", 0.006),
        ("cumsum(F)", [4e3, -1e3, 5e3]),
        ("diff(join(0 m, x, 7 m))", [1, 1, 1, 4]),
        ("diff([20, 50] °C) -> K", 30),
        ("last(t).a", 3),
        (
            "last(steps(a = 0 then previous(b), b = 1 then previous(a) + previous(b) for i in 1..30)).a",
            832040,
        ),
        ("steps(V = 0 kN then previous(V) + r.F, M = V*r.a for r in t).M", [4e3, -2e3, 15e3]),
        ("last(steps(T = 20 °C then previous(T) + 2 K for i in 1..5)).T", 303.15),
    ],
)
def test_value(formula, expected):
    assert si(result_of(f"{HEAD}y = {formula}\n"), "y") == pytest.approx(np.array(expected), rel=1e-10)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y = sum(q + 1 kg for q in x)", "cannot add"),
        ("y = sum(q for q in x) + q", "`q` is not defined"),
        ("y = sum(q for q in 1..q)", "`q` is not defined"),
        ("y = sum(k for k in 1..2.5)", "not a whole number"),
        ("y = sum(k for k in 1..x[2])", "must be a plain number"),
        ("y = sum(k for k in 5..1)", "ends before it starts"),
        ("y = sum(k for k in 1..1e8)", "has more than"),
        ("y = sum(k for k in 3)", "a list is needed"),
        ("y = sum(1/(k - 2) for k in 1..3)", "for element 2 of `1..3`"),
        ("y = sum(1/(k - 25) for k in 1..30)", "for k = 25"),
        ("y = sum(k for k from 1 to 3)", "gives no list"),
        ("y = sum(k*x for k in 1..0)", "has no terms"),
        ("y = sum(x[1..k] for k in 1..2)", "differ in size"),
        ("y = [r for r in t]", "cannot be an element"),
        ("y = [x[1..k] for k in 1..2]", "from 1 to 2 elements"),
        ("y = [pi for pi in x]", "is taken"),
        ("y = product(q for q in x)", "plain numbers"),
        ("y = sum(T for T in [20, 30] °C) -> °C", "cannot be added"),
        ("y = cumsum([20, 30] °C)", "cannot be added"),
        ("y = join(x, F)", "cannot join"),
        ("y = max(1 m, q for q in x)", "`for` takes all"),
        ("y = q for q in x", "not in its place"),
        ("y = sum(q for q)", "not complete"),
        ("y = sum(a*b for a in x for b in x)", "one `for`"),
        ("y = [q for q in x if q > 1 m]", "no condition"),
        ("y = steps(1, 2)", "takes named columns"),
        ("y = steps(a = 0 then a + 1 for i in 1..3)", "not worked out yet"),
        ("y = steps(a = F, F = 1 for i in 1..3)", "not worked out yet"),
        ("y = steps(a = previous(a) for i in 1..3)", "has a start"),
        ("y = steps(a = 0 then r.F for r in t)", "cannot continue"),
        ("y = steps(a = 1 m then previous(a)^2 for i in 1..3)", "cannot continue"),
        ("y = steps(a = 1, a = 2 for i in 1..3)", "is taken"),
        ("y = steps(name = 1 for r in t)", "has a column `name` already"),
        ("y = steps(a = 1/(i - 2) for i in 1..3)", "in step 2"),
        ("y = steps(a = x for i in 1..3)", "a number is needed"),
        ("y = table(a = 1 then x)", "only a column of `steps`"),
        ("y = sum(a = 1 for i in 1..3)", "a named value cannot stand here"),
        ("plot x[1] against s from 0 m to 1 m", "`s` is not defined"),
        ("plot s against s from 0 m to 1 kg", "cannot span"),
    ],
)
def test_error(line, words):
    (error,) = errors_of(f"{HEAD}{line}\n")
    assert (error.line, bool(error.hint)) == (4, True)
    assert words in error.message


@pytest.mark.parametrize(
    "formula", ["sum(sum(j*k for j in 1..1e6) for k in 1..1e6)", "steps(a = i for i in 1..1e6)"]
)
def test_the_total_work_is_limited(formula, monkeypatch):
    monkeypatch.setattr(Effort.__init__, "__defaults__", (2 * 10**7,))
    assert "limit of its total work" in errors_of(f"y = {formula}\n")[0].message


def test_released_names_keep_their_meaning():
    result = result_of("""
        for = 2 in
        at = 1 at
        product = 3 kN*for
        diff(a) = 2*a
        steps(a, b) = a + b
        previous(a) = a
        last = steps(diff(1), previous(2))
        y = [2 in*for/in_ for in_ in [1, 2] in]
    """)
    assert si(result, "last") == 4
    assert si(result, "product") == pytest.approx(3000 * 0.0508)
    assert si(result, "y") == pytest.approx([0.1016, 0.0508])


def test_cases_agree_with_plain_loops():
    chance = random.Random(1)
    rows = [(chance.randint(0, 40), chance.uniform(0.5, 1.5)) for _ in range(60)]
    sheet = sheet_of("""
        n = 3
        a = 1.0
        S = sum(sum(a^j for j in 1..k)/k for k in 1..n)
        R = sum(steps(u = 1 then a*previous(u) + i for i in 1..n).u)
        check all(a*k <= 30 for k in 0..n)
    """)
    run = sheet.cases({"n": [n for n, _ in rows], "a": [a for _, a in rows]}, show=["S", "R"])
    for at, (n, a) in enumerate(rows):
        u, total = 1, 0
        for i in range(1, n + 1):
            total += (u := a * u + i)
        assert run["S"][at] == pytest.approx(sum(a**j / k for k in range(1, n + 1) for j in range(1, k + 1)))
        assert run["R"][at] == pytest.approx(total)
        assert run.verdicts[at] == ("pass" if a * n <= 30 else "fail")


def test_a_check_of_all_elements_has_its_worst_case():
    result = result_of(f"{HEAD}g = 1 ± 10 %\ncheck all(g*r.F <= 6.5 kN for r in t)\n")
    (judged,) = result._outcome.criteria.values()
    assert (judged.passed, judged.elements[judged.governing]) == (False, "C")
    assert judged.utilisation == pytest.approx(6.6 / 6.5)


@pytest.mark.parametrize(
    ("line", "codes"),
    [
        ("y = sum(s.F[i]*t.a[i] for i in 1..3)", ["rows-out-of-step"]),
        ("y = [2*r.F for r in s]*t.a", ["rows-out-of-step"]),
        ("y = [s.F[i] for i in 1..3]*t.a", ["rows-out-of-step"]),
        ("y = cumsum(s.F)*t.a", ["rows-out-of-step"]),
        ("y = diff(s.a)/diff(t.F)", ["rows-out-of-step"]),
        ("y = steps(V = 0 kN then previous(V) + r.F for r in s).V*t.a", ["rows-out-of-step"]),
        ("y = sum(sum(k*s.F*t.a) for k in 1..30)", ["rows-out-of-step"]),
        ("y = sum(s.F[i]*s.a[i] for i in 1..3) + sum(sum(r.F*q for q in t.a) for r in s)", []),
        ("y = diff(s.F)/diff(s.a)*s.a[2..3] + diff(s.F)*s.a[1..2]/(1 m)", []),
        ("y = join(s.a, t.a)*join(t.a, s.a)", []),
        ("check all(r.F <= 1 kN for r in filter(t, t.F < 0 kN))", ["passes-by-sign"]),
        ("sigma = 2\ny = sum(σ*sigma for σ in x)", ["same-symbol"]),
        ("plot 1/u against u from 0 m to 1 m", ["gap-in-curve"]),
    ],
)
def test_warnings(line, codes):
    assert [d.code for d in result_of(f"{HEAD}s = sort(t, t.F)\n{line}\n").diagnostics] == codes


def test_a_hidden_input_is_unused_and_a_plotted_one_is_not():
    result = result_of("k = 2\nq = 3\ny = sum(k for k in 1..3)\nz = 2*y\nplot q*s against s from 0 to 1\n")
    assert [d.message for d in result.diagnostics] == ["nothing uses the input `k`"]


def test_an_angle_is_put_in_as_an_arc_where_it_is_one():
    text = re.sub(
        "<[^>]*>", "", result_of("---\nlang: en\n---\ny = sum(2 m*a*cos(a) for a in [10, 20]°)\n").html()
    )
    assert "0.1745rad·cos(10°)" in text


def test_sums_in_a_system():
    result = result_of(f"{HEAD}solve {{\n R = ? kN\n R*(4 m) = sum(r.F*r.a for r in t)\n}}\n")
    assert si(result, "R") == pytest.approx(3e3)
    assert verify(result.pdf(), redraw=False).faults == []


def test_every_letter_in_a_limit_or_an_exponent_is_read_back():
    letters = [*string.ascii_letters, *"αβγδεζηθκλμνξρςστφχψωΓΔΘΛΞΡΣΦΨΩ"]
    sums = (f"y_{at} = sum(2^{each} + 2^(2^{each}) for {each} in 1..2)\n" for at, each in enumerate(letters))
    assert verify(result_of("".join(sums)).pdf(), redraw=False).faults == []


def test_a_plot_over_a_variable():
    result = result_of("L = 4 m\nM(x) = x*(L - x)\nplot M(x), 3 m^2 against x -> cm from 0 mm to L\n")
    (sweep,) = result._outcome.sweeps.values()
    assert sweep.ys[0] == pytest.approx(sweep.x * (4 - sweep.x))
    assert (sweep.x[-1], *np.unique(sweep.ys[1])) == (4, 3)
    assert "</html>" in result.html()


@pytest.mark.parametrize("ends", ["0 to 10", "10 to 0"])
@pytest.mark.parametrize(
    ("formula", "highest"),
    [
        ("if abs(x - 6.21) < 0.0015 then 2 else 0", 2),
        ("interp(x, [0, 6.21, 6.211, 6.212, 10], [0, 0, 3, 0, 0])", 3),
        ("sum(max(0, 1 - abs(x - k - 0.01)/0.001)*k for k in 1..4)", 4),
        ("exp(-((x - 6.21)/0.001)^2)", 1),
        ("1/sqrt((1 - (x/6.21)^2)^2 + 0.0002^2)", 5000),
        ("1/abs(x - 6.21)", 100),  # at x = 6.2: no point is added beside a pole
    ],
)
def test_a_plot_shows_what_is_narrow(formula, highest, ends):
    result = result_of(f"f(x) = {formula}\nplot f(x) against x from {ends}\n")
    (sweep,) = result._outcome.sweeps.values()
    assert not result.diagnostics
    assert sweep.ys[0].max() == pytest.approx(highest, rel=1e-3)
    assert len(set(np.sign(np.diff(sweep.x)))) == 1


@pytest.mark.parametrize("count", [3, 40])
def test_a_sum_of_linear_terms_needs_no_range(count):
    result = result_of(f"""
        solve "A straight line by least squares" {{
            a = ? m
            b = ? m
            sum(a + b*k - k^2*(1 m) for k in 1..{count}) = 0
            sum((a + b*k - k^2*(1 m))*k for k in 1..{count}) = 0
        }}
    """)
    k = np.arange(1, count + 1)
    assert [si(result, "b"), si(result, "a")] == pytest.approx(np.polyfit(k, k**2, 1), rel=1e-10)
    assert verify(result.pdf(), redraw=False).faults == []


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("y = mean(s for s from 0 to 1)", "goes with `argmax`, `argmin`"),
        ("y = integral(s*x for s from 0 to 1)", "`[… for v in list]`"),
        ("y = integral(1/T for T from 20 °C to 90 °C)", "give its range in K"),
        ("y = sum(r.a^0.5 for r in t) -> N @empirical(r.a -> mm)", "name the list or the column"),
    ],
)
def test_hints_beside_a_bound_variable(text, hint):
    assert hint in errors_of(f"{HEAD}{text}\n")[0].hint


def test_a_formula_that_stays_at_zero_is_not_said_to_change_its_sign():
    (error,) = errors_of("y = root_of(max(0, s - 1) for s from 0 to 3)\n")
    assert "is zero at more than one point" in error.message


def test_fmt_diff_and_explain(tmp_path):
    old, new = tmp_path / "old.calc", tmp_path / "new.calc"
    (tmp_path / "t.csv").write_text("name,F [kN]\nA,1\nB,2\n")
    text = """\
t = table("t.csv")
f(a) = 2*a
y = sum(f(§.F) for § in t) + sum(2 kN for § in -1..3)
z = [2 in for § in [1, 2] m]
h = steps(u = -1 then -previous(u) + § -> % for § in 1..3)
plot f(§) against § from 0 to 1
"""
    old.write_text(text.replace("§", "r"))
    new.write_text(text.replace("§", "q").replace(" for", "   for").replace("..", " .. "))
    assert calcdsl("fmt", new).status == 0
    assert new.read_text() == text.replace("§", "q")
    assert "No " in calcdsl("diff", old, new).out
    new.write_text(text.replace("§", "q").replace("previous(u)", "q"))
    assert "h.u" in calcdsl("diff", old, new).out
    told = calcdsl("explain", old, "y").out
    assert all(part in told for part in ("f(a = 1 kN)", "f(a = 2 kN)", "r.F: 2 cells"))


PAGE = f"""\
{HEAD}n = 20
L = 4 m
S = sum(1/k^2 for k in 1..n) + sum(sum(j*k/2 for j in 1..k) for k in 1..n/2)
M = sum(F[i]*(L - x[i]) for i in 1..len(x)) -> kNm
P = product(1 - 1/(2*k) for k in 1..3)/sum(k for k in 1..n)
f(s) = sum(if s > r.a then r.F*(s - r.a) else 0 for r in t)
M_2 = f(2.5 m) + max(f(q) for q in x)
y = [2*q + L for q in x] + sum(k*x for k in 1..3)
A = sum([[k, 0], [1, k^2]] for k in 1..3)
O = if all(r.F < 9 kN for r in t) then product(k for k in 1..2) else last(join(x, L))/L
check all(r.F <= 7 kN and r.a < L for r in t)
check all(k^2 <= 1e4 for k in 1..50)
check all(q*q <= L^2 for q in t.a)
z = [root_of(u^2 - k for u from 0 to 9) for k in 1..2]
check [f(q) for q in x] <= 50 kNm
h = steps(V = 0 kN then previous(V) + r.F, M_b = V*r.a -> kNm for r in t) "Shear"
T = steps(T_w = 20 °C then previous(T_w) + 1.25 K for i in 1..40)
g = steps(u = 1 then 2*previous(u) for i in n..22)
show g "Doubled"
plot f(s) against s from 0 m to L
> It is $sum(k for k in 1..n)$, and no $steps(a)$.
"""


@pytest.mark.parametrize("head", ["lang: en", "lang: cs\nnumbers: N-mm"])
def test_an_honest_page_verifies(head):
    result = result_of(f"---\n{head}\n---\n{PAGE}")
    assert "<munderover>" in result.html()
    assert verify(result.pdf(), redraw=False).faults == []


@pytest.mark.parametrize(
    "change",
    [
        {m.Digits("20"): m.Digits("21")},
        {m.Operator("∏", "large"): m.Operator("∑", "large")},
        {m.Letters("−1"): m.Letters("+1")},
        {"68.75": "68.25"},
    ],
)
def test_another_page_does_not(change):
    result = result_of(f"---\nlang: en\n---\n{PAGE}")
    assert verify(forged(result, replacing(change)), redraw=False).faults
