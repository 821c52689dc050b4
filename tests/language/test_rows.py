"""Lists that are paired out of step, and the right sheets that look like it."""

import pytest
from sheet_helpers import result_of, sheet_of

JACKS = """
t = table(m = ["P25", "P5", "P10", "P7"], F = [269, 49, 111, 70] kN, h = [12, 6, 9, 7] mm, i = [1, 2, 3, 4])
s = sort(t, t.F)
"""
LOADS = "w = [1, 2] kN\na = [1, 3] m\nb = [2, 4] m\n"
FILES = {
    "t.csv": "m,F [kN]\nA,3\nB,1\nC,2\n",
    "same.csv": "m,k\nA,1.1\nB,1.5\nC,1.2\n",
    "mixed.csv": "m,k\nC,1.2\nA,1.1\nB,1.5\n",
    "other.csv": "side,k\nleft,1.2\nmiddle,1.1\nright,1.5\n",
    "n.csv": "x,y\n3,30\n1,10\n2,25\n",
    "lib.calc": 'c = table("t.csv")\nd = sort(c, c.F)\nn = table("n.csv")\nratio(a, b) = a/b\n',
}


def found(text):
    return [d.code or d.message for d in result_of(text, FILES).diagnostics if d.severity != "note"]


@pytest.mark.parametrize(
    "text",
    [
        "y = first(sort(t, t.F), t.F >= 100 kN)",
        "y = first(reverse(t), t.F <= 100 kN and t.h < 7 mm)",
        "y = first(t, s.F >= 100 kN)",
        "y = filter(s, t.F >= 100 kN)",
        "y = sort(s, -t.h)",
        "u = filter(t, t.F > 60 kN)\ny = first(sort(u, u.F), u.F > 100 kN)",
        "pick(u, G) = first(sort(u, u.F), u.F >= G)\ny = pick(t, 100 kN)",
    ],
)
def test_choosing_wrong_rows_is_an_error(text):
    result = result_of(JACKS + text)
    assert result.verdict == "error" and "picks wrong rows" in result.diagnostics[0].message


@pytest.mark.parametrize(
    "text",
    [
        "y = s.F/t.h",
        "y = sort(t.F) + t.F",
        "p = 1\ny = if p > 1 then sum(s.F/t.h) else 0\ncases table(p = [1, 2]) show y",
        "A = t.h^2\nF = s.F -> N\ny = F/A",
        "check s.F <= t.h*(30 kN/mm)",
        "check all(s.F > 0 and t.h > 0)",
        "check s.h == t.F/(20 kN/mm) ± 90 %",
        "y = if t.h > 8 mm then s.F else 0 kN",
        "y = max(s.F, t.h*(9 kN/mm))",
        "y = (if 1 > 2 then t else s).F/t.h",
        "y = first(s, t.F >= 1 kN)",
        "y = first(sort(t.F), t.F >= 100 kN)",
        "y = filter(s, t.i <= 2)",
        "y = interp(100 kN, sort(t.F), t.h)",
        "y = interp(100 kN, s.F, reverse(s.h))",
        "y = extend(s, r = t.F/(1 kN))",
        "y = table(m = t.m, F = sort(t.F))",
        "y = reverse(t).F/t.h",
        "y = lookup(t, s.m).F/t.h",
        'y = lookup(t, ["P5", "P25", "P7", "P10"]).F/t.h',
        "show t.m, s.F",
        "plot t.h against sort(t.F)",
        "y = sum(s.F*t.h)",
        "ratio(a, b) = a/b\ny = ratio(s.F, t.h)",
        "up(a) = sort(a)\ny = up(t.F)/t.h",
        "x = [3, 1, 2]\ny = [30, 10, 25]\nz = interp(1.5, sort(x), y)",
        'F = [3, 1, 2] N\nm = ["a", "b", "c"]\nz = first(m, sort(F) > 1 N)',
        'F = [3, 1, 2] N\nm = ["a", "b", "c"]\nshow sort(m, F), F',
        "x = linspace(0, 3, 4)\ny = (x - 1.2)^2\nz = interp(1, sort(y), x)",
        'use "lib.calc" as lib\ny = lib.ratio(lib.d.F, table("t.csv").F^2)',
        'use "lib.calc" as lib\ny = sort(lib.n.x)*table("n.csv").y',
        'y = table("t.csv").F*table("mixed.csv").k',
    ],
)
def test_another_order(text):
    assert found(JACKS + text) == ["rows-out-of-step"]


@pytest.mark.parametrize(
    "text",
    [
        "y = filter(t.F, t.F > 100 kN)/filter(t.h, t.h < 8 mm)",
        "u = filter(t, t.F > 100 kN)\ny = u.F/t.h[1..2]",
        "y = s.F[1..2]/t.h[1..2]",
        "u = filter(t, t.F > 100 kN)\nv = filter(t, t.i > 2)\ny = u.F + v.F",
    ],
)
def test_other_rows(text):
    assert found(JACKS + text) == ["different-rows"]


@pytest.mark.parametrize(
    "text",
    [
        "k = first(linspace(1, 4, 4), s.F >= 100 kN)\ny = t.m[k + 1]",
        "k = first(t.i, t.F < 60 kN)\ny = s.m[k]",
        "k = first(s, s.F >= 60 kN).i\ny = s.m[k]",
        "k = min(filter([1, 2, 3, 4], s.F >= 60 kN))\ny = t[k]",
        "k = count(s.F < 60 kN) + 1\ny = t.h[k]",
    ],
)
def test_a_position_from_another_order(text):
    assert found(JACKS + text) == ["position-out-of-step"]


@pytest.mark.parametrize(
    "text",
    [
        "y = first(s, s.F >= 100 kN)",
        "y = first(sort(t, t.F), sort(t, t.F).F >= 100 kN)",
        "y = first(sort(t, t.F), sort(t.F) >= 100 kN)",
        "y = first(sort(s, s.h), s.F >= 100 kN)",
        "y = interp(100 kN, sort(t.F), sort(t.h, t.F))",
        "y = interp(100 kN, sort(t.F), sort(t.h))",
        "y = interp(t.F, s.F, s.h)/t.h",
        "y = filter(t.F, t.F > 100 kN)/filter(t, t.h > 8 mm).h",
        "y = s.F*[0.5, 0.7, 0.6, 1] + t.F[1]",
        "y = s.F/sum(t.F) + max(t.h)/s.h",
        "y = (s.F[2..4] - s.F[1..3])*s.h[1..3]",
        "d = t.F[2..4] - t.F[1..3]\ny = filter(t.h[2..4], d < 0) - filter(t.h[1..3], d < 0)",
        "y = 2*t.F - reverse(t.F)",
        "y = s.F + reverse(s.F)",
        "y = filter(t.F, t.i == 1)/filter(t.F, t.i == 2)",
        "y = s[1..2].F/reverse(s)[1..2].h",
        "y = all(t.F == sort(t.F))",
        "show t.m, t.F, s.m, s.F",
        "y = reverse(reverse(t)).F/t.h",
        "y = lookup(t, s.m).F/s.h",
        'e = table(a = ["P5", "P7"], b = ["P7", "P10"])\ny = lookup(t, e.a).F/lookup(t, e.b).h',
        "plot sort(t.F) against linspace(1, 4, 4)",
        "y = interp(2.5, sort([3, 1, 2]), [0.25, 0.5, 0.75])",
        "k = first(s, s.F >= 60 kN).i\ny = t.m[k]",
        "k = count(s.F < 60 kN) + 1\ny = s.h[k]",
        "k = count(t.F > 200 kN)\ny = s.h[k]",
        "u = table(x = [2, 1, 3], c = [5, 5, 5])\ny = sort(u.x)*u.c",
        'y = table("t.csv").F*table("same.csv").k*table("other.csv").k',
        'c = table("t.csv")\ny = c.F*lookup(table("mixed.csv"), c.m).k',
        'c = table("t.csv")\ny = sort(c.F)*table("other.csv").k',
        "u = filter(t, t.F < 0 kN)\ny = len(sort(u, u.F).F/u.h)",
        'u = table(side = ["L", "R", "L", "R"], at = [1, 1, 2, 2], F = [4, 3, 2, 1])\n'
        'y = filter(u, u.side == "L").F - filter(u.F, u.side == "R")',
    ],
)
def test_no_false_alarm(text):
    assert found(JACKS + text) == []


def test_the_hint_gives_the_right_jack():
    assert result_of(JACKS + "F = first(s, s.F >= 100 kN).F")["F"].value == 111


def test_each_call_is_told_of_its_own_lists():
    result = result_of(JACKS + "f(a, b) = a/b\nx = f(s.F, t.h)\ny = f(t.F, t.h)\nz = f(t.F, s.h)")
    assert [(d.line, d.message[:15]) for d in result.diagnostics] == [
        (4, "`s.F` and `t.h`"),
        (6, "`t.F` and `s.h`"),
    ]


NEAREST = "u = table(x = [1, 2, 3], y = [5, 7, 6])\nz = sum(sort(u.x, abs(u.x - p))*u.y)\ncheck z > 0\n"


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("p = 1", []),
        ("p = 1 ± 0.2", []),
        ("p = 1 ± 0.9", ["rows-out-of-step"]),
        ("p = 1\ncases table(p = [0, 1])", []),
        ("p = 1\ncases table(p = [0, 3])", ["rows-out-of-step"]),
    ],
)
def test_rows_that_move_only_with_other_inputs(text, codes):
    assert found(NEAREST + text) == codes


def test_the_api_for_cases_and_an_override():
    assert [d.code for d in sheet_of(NEAREST + "p = 1").cases({"p": [1, 3]}).diagnostics] == [
        "rows-out-of-step"
    ]
    result = result_of("x = [1, 2, 3]\ny = first(sort(x), x > 1)", x="[3, 1, 2]")
    assert [d.code for d in result.diagnostics] == ["rows-out-of-step"]


@pytest.mark.parametrize(
    ("text", "governing"),
    [
        ("check (if 1 > 2 then t.F else s.F) <= 300 kN", "P25"),
        ("check interp([50, 260, 60, 70] kN, s.F, s.h) <= 20 mm", "2"),
        ("check interp(t.F, s.F, s.h) <= 20 mm", "P25"),
    ],
)
def test_elements_are_named_by_their_own_rows(text, governing):
    assert result_of(JACKS + text).checks[0].governing == governing


@pytest.mark.parametrize(
    "text",
    [
        "M(x) = sum(w*abs(x - a))\ncheck M(a) <= 3 kNm",
        "M(x) = sum(w*abs(x - a))\ny = M(b)",
        "arm(x, c) = if x < c then c else x\nM(x) = sum(w*arm(x, a))\ny = M(b)",
        "M(x) = sum(w*abs(x - a))\nhalf(x) = M(x)/2\ny = half(b)",
        "u = table(w, a)\nM(x) = sum(u.w*u.a*x)\ny = M(u.a)",
        "M(x, w, a) = sum(w*abs(x - a))\ny = M(a, w, a)",
        "M(x) = sum(w*x)\ny = M(b)\nz = M(1 m)",
        "u = table(w, a)\npick(x) = first(u, u.a <= x).w\ny = pick(b)",
    ],
)
def test_an_argument_that_is_paired_inside(text):
    assert found(LOADS + text) == ["paired-argument"]


@pytest.mark.parametrize(
    "text",
    [
        "M(x) = sum(w*abs(x - a))\ny = [M(a[1]), M(a[2])]",
        "M(x, w, a) = sum(w*abs(x - a))\ny = M(b, w, a)",
        "centre(x) = sum(w*x)/sum(w)\ny = centre(a) + centre(b)",
        "f(x) = x*sum(w) + max(a*w)\ny = f(b)",
        "dot(u, v) = sum(u*v)\ny = dot(a, a)",
        "f(x) = (x - a)*w\ny = f(b)",
        "f(x) = sum(interp(x, a, w))\ny = f([2, 3] m)",
        "rms(x) = sqrt(sum((x - a)^2)/len(x))\ny = rms(b)",
    ],
)
def test_an_argument_that_is_meant_as_a_list(text):
    assert found(LOADS + text) == []
