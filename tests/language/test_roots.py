"""`root_of` on functions whose roots are known."""

import math
import random

import numpy as np
import pytest
from sheet_helpers import errors_of, result_of, sheet_of


def sheet(function, ends):
    return f"f(x) = {function}\nr = root_of(f, {ends})"


def product(roots):
    return "*".join(f"(x - ({root!r}))" for root in roots)


@pytest.mark.parametrize(
    ("function", "ends", "words"),
    [
        ("(x - 1)*(x - 1.5)*(x - 80)", "0, 100", "more than once"),
        ("(x - 1)*(x - 1.5)*(x - 80)", "1e9, 0", "more than once"),
        ("(x - 50)*(x - 50.5)*(x - 51)", "0, 100", "more than once"),
        ("(x - 20)*(x - 99.7)*(x - 99.9)", "10, 100", "more than once"),
        ("x + 0.05/x^2 - 1.5", "0.01, 100", "more than once"),
        ("x + 0.05/x^2 - 0.7", "0.01, 1e6", "more than once"),
        ("1/sqrt((1 - x^2)^2 + (0.002*x)^2) - 200", "0.3, 7", "more than once"),
        ("x - 80 + 0.5/(x - 33.3)^2", "10, 100", "more than once"),
        ("(x - 7.3)^2*(x - 80)", "0, 100", "more than one root"),
        ("(x - 7.3)^2", "0, 100", "comes to zero near 7.3"),
        ("abs(x - 7.3)", "0, 100", "comes to zero near 7.3"),
        ("(x - 7.3)^2 + 1e-6", "0, 100", "no root of `f` was found"),
        ("exp(-x)", "0, 500", "no root of `f` was found"),
    ],
)
def test_what_is_said(function, ends, words):
    (error,) = errors_of(sheet(function, ends))
    assert words in error.message


@pytest.mark.parametrize(
    ("function", "ends", "root"),
    [
        ("(x - 50)^2", "0, 100", 50),
        ("exp(x) - 1 - x", "0, 1", 0),
        ("x - sin(x*(1 rad))", "-1, 2", 0),
        ("x^3 - 9.9*x^2 + 32.67*x - 35.937", "0, 100", 3.3),
        ("exp(x) - 2", "0, 600", math.log(2)),
        ("x^2*(x - 3)", "1e-9, 10", 3),
        ("x*exp(-x)", "-1, 700", 0),
        ("(x - 80)*(if x < 33 then 1000 else 0.001)", "0, 100", 80),
        ("(x - 80)*(1.01 + sin(x*(1 rad)))", "0, 100", 80),
        ("(x - 80)*(1 + sqrt((x - 0.01)*(x - 2)))", "0, 100", 80),
    ],
)
def test_a_single_root_is_given(function, ends, root):
    assert result_of(sheet(function, ends))["r"].value == pytest.approx(root, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_random_polynomials(seed):
    draw = random.Random(seed).uniform
    root, pair, gap, high = 10 ** draw(-2, 2), 10 ** draw(-2, 1.9), 10 ** draw(-4, 0), 10 ** draw(2, 6)
    close = product([pair, pair * (1 + gap / 5)])
    for function in (close, f"{close}*(x - {root})"):
        assert "more than on" in errors_of(sheet(function, f"0, {high}"))[0].message
    near_miss = f"((x - {pair})^2 + {(gap * pair) ** 2})*(x - {root})"
    assert result_of(sheet(near_miss, f"0, {high}"))["r"].value == pytest.approx(root, rel=1e-13)


def test_each_case_has_its_own_findings():
    depths = np.array([1, -0.01, 1e-4, -1e-6, 30])
    text = "k = 1\n" + sheet("(x - 80)*((x - 7.3)^2 + k)*(1 + sqrt((x - 0.01)*(x - 2)))", "0, 100")
    cases = sheet_of(text + "\ncheck r == 80").cases({"k": depths})
    assert list(cases.verdicts) == ["pass" if depth > 0 else "error" for depth in depths]


def test_roots_that_appear_within_a_tolerance():
    text = "k = 0.1 ± 0.2\n" + sheet("(x - 80)*((x - 7.3)^2 + k)", "0, 100")
    assert "more than on" in errors_of(text)[0].message
