"""Nonlinear `solve` blocks, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve
from scipy.special import erfinv
from sheet_helpers import calcdsl, errors_of, result_of, sheet_of


def block(*lines, before=""):
    return "\n".join([before, "solve {", *lines, "}", ""])


def solved(text, files=None, **overrides):
    result = result_of(text, files, **overrides)
    assert result.diagnostics == ()
    return {name: quantity.si for name, quantity in result.quantities.items()}


def nine_digits(value):
    return pytest.approx(value, rel=5e-10, abs=0)


@pytest.mark.parametrize(
    ("ends", "equation", "root"),
    [
        ("0 to 1e12", "x^2 = 2", math.sqrt(2)),
        ("0 to 1", "x^2 = 1e-30", 1e-15),
        ("0 to 2", "x^2 = 4", 2),
        ("0 to 2", "x^2 + x = 0", 0),
        ("0 to 1", "sqrt(x) = 0", 0),
        ("0 to 1", "x^2 = 0", 0),
        ("0 to 10", "(if 6.1 < x < 6.1003 then x else 20) = 6.1001", 6.1001),
        ("0 to 10", "(if x > 9.999 then x else 20) = 9.9995", 9.9995),
        ("0 to 3", "integral(exp(-t^2) for t from 0 to x) = 0.5", erfinv(1 / math.sqrt(math.pi))),
        ("0 to 3", "max(x*t - t^3 for t from 0 to 2) = 1", 3 / 4 ** (1 / 3)),
        ("0 to 3", "derivative(exp(t^2) for t at x) = 2*exp(1)", 1),
        ("-1 to 2", "x*abs(x) = 0", 0),
        ("0 to 3", "(x - 1)^3 = 0", 1),
        ("-5 to 5", "ln(x) = -20", math.exp(-20)),
        ("-100 to 100", "sqrt(1 - (x - 7)^2) = 7.6 - x", (14.6 - math.sqrt(1.64)) / 2),
        ("0 to 1000", "exp(x) = 1e100", 100 * math.log(10)),
        ("-1e6 to 1e6", "atan(x - 5) = 0 rad", 5),
        ("0 to 3", "tan(x*1 rad) = -1", 0.75 * math.pi),
        ("0 to 3", "abs(x - 1) + 2*x = 2", 1),
        ("0 to 10", "floor(x) + x = 4.5", 2.5),
        ("0 to 10", "(if x < 2 then x else x + 5) = 7.001", 2.001),
        ("0 to 10", "interp(x, [1, 2, 3], [1, 5, 6]) = 5", 2),
    ],
)
def test_one_unknown(ends, equation, root):
    assert solved(block(f"x = ? from {ends}", equation))["x"] == nine_digits(root)


X, Y = "x = ? from -2 to 2", "y = ? from -2 to 2"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([X, "x^2 = -1"], "no solution was found for x from -2 to 2"),
        ([X, "1/(x - 0.3) = 0"], "no solution was found"),
        ([X, "(if x < 0.3 then -1e-6 else 1e-6) + x = 0.3"], "no solution was found"),
        ([X, "sqrt(x) = -0.001"], "no solution was found"),
        (["x = ? from 0 to 1e12", "(if x < 0.3 then -0.001 else 0.001) + x = 0.3"], "do not fix"),
        ([X, "x + 9*max(0, 1 - abs(x + 1.2)/0.0001) = 1"], "more than one"),
        ([X, "interp(x, [-2, -1.2, -1.1999, -1.1998, 2], [-2, -1, 5, -1, 2]) = 1"], "more than one"),
        (
            [X, Y, "x = (if abs(x + y - 3) < 0.0001 then 1.5 else 0)", "y = x"],
            "x = 0, y = 0; x = 1.5, y = 1.5",
        ),
        ([X, "x^2 = 2"], "more than one solution in its ranges: x = -1.414214; x = 1.414214"),
        ([X, "(x - 1)*(x - 1.000001) = 0"], "x = 1; x = 1.000001"),
        ([X, "sin(x*20 rad) = 0.5"], "more than one solution in its ranges, among them"),
        ([X, "(x - 1)^2*(x + 1) = 0"], "one is x = -1, and the equations are also met near x = 1"),
        ([X, "x^2 - 2*x + 1 = 0"], "met near x = 1, but do not fix"),
        ([X, "max(0, x - 1) = 0"], "do not determine"),
        ([X, Y, "x^2 + y^2 = 1", "y = 1"], "do not fix"),
        ([X, Y, "x^2 + y^2 = 1", "0.3*x^2 + 0.3*y^2 = 0.3"], "do not determine"),
        ([X, Y, "x*y = 1", "ln(x) + ln(y) = 0"], "do not determine"),
        ([X, "sqrt(x - 3) = 1"], "no value at any point that was tried: a root of a negative"),
        (["x = ? from 3 to 1", "x^2 = 2"], "does not rise"),
        (["x = ? from 3 to 1", "x = 2"], "does not rise"),
        (["x = ? N from 0 to 1 N", "2*x = 3 N"], "x = 1.5 N, outside its range from 0 N to 1 N"),
        (["x = ? mm from 0 to 1 kg", "x^2 = 1 mm^2"], "cannot compare"),
        (["x = ? % from 0 to 90", "x^2 = 0.5"], "`90` has none"),
        (["x = ? ° from 0 to 90", "sin(x) = 0.5"], "degrees or radians"),
        (["x = ? from 0 to [1, 2]", "x^2 = 1"], "a number is needed"),
        ([X, "y = ? from 0 to x", "x*y = 1", "x = 2*y"], "cannot depend on an unknown"),
        ([X, "x^2 = 1 mm"], "cannot equate"),
        ([X, Y, "x*y = 1"], "2 unknowns and 1 equation"),
        (["x = ? from 0", "x^2 = 1"], ""),
        (
            [f"x{i} = ? from 0 to 2" for i in range(31)] + [f"x{i}^2 = 1" for i in range(31)],
            "has 31 unknowns",
        ),
    ],
)
def test_what_is_no_single_solution(lines, message):
    (error,) = errors_of(block(*lines))
    assert message in error.message and error.hint


def test_hints_say_what_to_type():
    (error,) = errors_of(block(X, "Q = ? l/s", "x*Q = 1 l/s", "x^2 = 1"))
    assert "a range is needed for `Q`" in error.message
    assert "`Q = ? l/s from … l/s to … l/s`" in error.hint
    (error,) = errors_of("a = 1/b\nb = a + 1\n")
    assert "`solve`" in error.hint and "for a from … to …" in error.hint


def test_names_of_released_sheets():
    assert solved(block("to = ? N", "from = ?", "to = 2 N*from", "from = 3"))["to"] == 6


def test_temperatures():
    text = block(
        "T = ? °C from T_0 to 1200 K",
        "sigma*(fourth(T) - fourth(T_0)) + alpha*(T - T_0) = 5 kW/m^2",
        before="T_0 = 20 °C\nsigma = 5.67e-8 W/(m^2*K^4)\nalpha = 10 W/(m^2*K)\n"
        "kelvins(t) = t -> K\nfourth(t) = kelvins(t)^4",
    )
    root = brentq(lambda t: 5.67e-8 * (t**4 - 293.15**4) + 10 * (t - 293.15) - 5000, 294, 1200, xtol=1e-13)
    assert solved(text)["T"] == nine_digits(root)


TRUSS = block(
    "w = ? mm from 0 mm to top",
    "S = ? kN from -EA to EA",
    "S = EA*(l(w)/l(0 mm) - 1)",
    "2*S*(h - w)/l(w) + F = 0",
    before="a = 1 m\nh = 50 mm\ntop = 20 mm\nEA = 2100 kN\nF = 60 N\nl(w) = sqrt(a^2 + (h - w)^2)",
)


def sag(force):
    def load(w):
        return 2 * 2.1e6 * (0.05 - w) * (1 / math.hypot(1, 0.05 - w) - 1 / math.hypot(1, 0.05))

    return brentq(lambda w: load(w) - force, 0, 0.02, xtol=1e-16)


def test_a_shallow_truss_and_its_snap_through():
    assert solved(TRUSS)["w"] == nine_digits(sag(60))
    assert solved(TRUSS, F="0 N")["w"] == 0
    (error,) = errors_of(TRUSS, top="150 mm")
    assert error.message.count("w = ") == 3


def test_a_four_bar_linkage():
    text = block(
        "beta = ? ° from -90° to 90°",
        "gamma = ? ° from 0° to 180°",
        "a*cos(phi) + b*cos(beta) = d + c*cos(gamma)",
        "a*sin(phi) + b*sin(beta) = c*sin(gamma)",
        before="a = 40 mm\nb = 120 mm\nc = 80 mm\nd = 100 mm\nphi = 40°",
    )
    for degrees in range(0, 360, 45):
        pin = 40 * np.exp(1j * math.radians(degrees)) - 100
        gamma = np.angle(pin) % (2 * math.pi) - math.acos((abs(pin) ** 2 + 80**2 - 120**2) / (160 * abs(pin)))
        assert solved(text, phi=f"{degrees}°")["gamma"] == nine_digits(gamma)


NETWORK = block(
    *(f"Q_{i} = ? l/s from -200 l/s to 200 l/s" for i in range(1, 6)),
    "H_B = ? m from 0 m to H_A",
    "H_C = ? m from 0 m to H_A",
    "H_A - H_B = loss(k_1, Q_1)",
    "H_A - H_C = loss(k_2, Q_2)",
    "H_B - H_C = loss(k_3, Q_3)",
    "H_B = loss(k_4, Q_4)",
    "H_C = loss(k_5, Q_5)",
    "Q_1 = Q_3 + Q_4",
    "Q_2 + Q_3 = Q_5",
    before="H_A = 30 m\nloss(k, Q) = k*Q*abs(Q)\n" + "\n".join(f"k_{i} = 9000 s^2/m^5" for i in range(1, 6)),
)


@pytest.mark.parametrize("seed", range(4))
def test_a_pipe_network(seed):
    k = np.random.default_rng(seed).integers(2000, 90_000, 5)

    def unbalanced(heads):
        drops = np.array([30 - heads[0], 30 - heads[1], heads[0] - heads[1], *heads])
        q = np.sign(drops) * np.sqrt(abs(drops) / k)
        return q[0] - q[2] - q[3], q[1] + q[2] - q[4]

    values = solved(NETWORK, **{f"k_{i}": f"{each} s^2/m^5" for i, each in enumerate(k, 1)})
    assert [values["H_B"], values["H_C"]] == nine_digits(list(fsolve(unbalanced, [16, 14], xtol=1e-12)))


def test_no_flow_crosses_a_balanced_bridge():
    values = solved(NETWORK)
    assert (values["Q_3"], values["H_B"]) == (0, nine_digits(15))


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_solution_in_any_units(seed):
    """Each system is the gradient of a convex function, and so has one solution."""
    rng = np.random.default_rng(seed)
    size = 1 + seed % 6
    root, mix = rng.uniform(-2, 2, size), rng.normal(size=(size, size))
    matrix, powers = mix @ mix.T + 0.1 * np.eye(size), rng.integers(-9, 9, (2, size))
    units = rng.choice(["m", "N", "Pa", "kg", "s", "W"], (2, size))
    shapes = [("u^3", root**3), ("exp(u)", np.exp(root)), ("u*abs(u)", root * abs(root))]
    own = [f"(x_{i}/(1e{powers[0, i]} {units[0, i]}))" for i in range(size)]
    lines = [
        f"x_{i} = ? {u} from -5e{p} {u} to 7e{p} {u}"
        for i, (p, u) in enumerate(zip(powers[0], units[0], strict=True))
    ]
    for i in range(size):
        shape, at_root = shapes[rng.integers(3)]
        left = " + ".join([shape.replace("u", own[i]), *(f"({matrix[i, j]})*{own[j]}" for j in range(size))])
        scale = f"(1e{powers[1, i]} {units[1, i]})"
        lines.append(f"({left})*{scale} = ({at_root[i] + matrix[i] @ root})*{scale}")
    values = solved(block(*lines))
    assert [values[f"x_{i}"] for i in range(size)] == nine_digits(list(root * 10.0 ** powers[0]))
    assert values == solved(block(*lines))


@pytest.mark.parametrize("seed", range(12))
def test_the_crossings_of_two_circles_are_counted(seed):
    x, y, r, s = np.random.default_rng(seed).uniform([-2, -2, 1, 1], [2, 2, 2.5, 2.5])
    d = math.hypot(x, y)
    along = (d * d + r * r - s * s) / (2 * d)
    points = [
        (along + side * 1j * math.sqrt(r * r - along**2)) * (x + 1j * y) / d
        for side in (1, -1)
        if r > abs(along)
    ]
    inside = [point for point in points if point.imag > -1]
    text = block(
        "x = ? from -3 to 3",
        "y = ? from -1 to 3",
        f"x^2 + y^2 = {r * r}",
        f"(x - ({x}))^2 + (y - ({y}))^2 = {s * s}",
    )
    if len(inside) == 1:
        assert solved(text)["x"] == nine_digits(inside[0].real)
    else:
        assert ("more than one" if inside else "no solution") in errors_of(text)[0].message


def test_diff_blames_a_range_for_all_unknowns(tmp_path):
    for name, ends in (("old", "0 to 2"), ("new", "-2 to 0")):
        (tmp_path / f"{name}.calc").write_text(block(f"x = ? from {ends}", Y, "x^2 = 1", "y = x"))
    out = calcdsl("diff", tmp_path / "old.calc", tmp_path / "new.calc").out
    assert "? from 0 to 2 → ? from -2 to 0" in out
    assert any(line.split()[:1] == ["y"] and line.endswith("← x") for line in out.splitlines())


def test_each_case_has_its_own_solution_or_error():
    sheet = sheet_of(block("x = ? from low to 3", "x^2 = c", before="c = 2\nlow = 0"))
    c, low = np.linspace(0.1, 8, 1000), np.zeros(1000)
    c[5], low[7], low[9] = -1, -3, 4
    cases = sheet.cases({"c": c, "low": low})
    good = np.delete(np.arange(1000), [5, 7, 9])
    assert np.asarray(cases["x"])[good] == nine_digits(np.sqrt(c[good]))
    assert [at for at, verdict in enumerate(cases.verdicts) if verdict == "error"] == [5, 7, 9]


def test_tolerances():
    result = result_of(TRUSS.replace("F = 60 N", "F = 60 N ± 10 N") + "check w <= 10 mm\n")
    w = result.quantities["w"]
    assert (w.min, w.max) == pytest.approx((1000 * sag(50), 1000 * sag(70)), rel=1e-8)
    (error,) = errors_of(block("x = ? from 0 to 2", "x^2 = c", before="c = 3 ± 1.01"))
    assert "no solution was found" in error.message and "inside the tolerances" in error.message


def test_in_a_used_sheet():
    assert solved('use "t.calc" as t\nv = t.w\n', {"t.calc": TRUSS})["v"] == nine_digits(sag(60))
