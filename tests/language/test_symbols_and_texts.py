"""Symbols and texts that would mislead a reader of the page, and the honest ones that resemble them."""

import pytest
from sheet_helpers import result_of

ROD = "F = 40 kN\nd = 16 mm\nA = pi*d^2/4\nsigma = F/A -> MPa\nsigma_A = 210 MPa\n"  # σ = 198.94 MPa


def codes(text, files=None, **overrides):
    result = result_of(text, files, **overrides)
    assert result.verdict != "error", result.diagnostics
    return [each.code for each in result.diagnostics if each.severity == "warning"]


@pytest.mark.parametrize(
    "text",
    [
        "sigma_A = 1\nσ_A = 2 @hidden",
        "A = 1\nAlpha = 2",
        "F_B = 1\nF_Beta = 2",
        "p = 1\n\u0440 = 2",
        "mu = 1\nk = 2 @symbol('\u00b5')",
        "F_1 = 1\nk = 2 @symbol('F₁')",
        "F_a_b = 1\nk = 2 @symbol('F_a, b')",
        "Delta_l = 1\nk = 2 @symbol('∆l')",
        "ok = 1 < 2\nfine = 2 < 1 @symbol('ok') @hidden",
        "f(x) = x\ng(x) = 2*x @symbol('f')",
        "σ = 2\nf(sigma) = sigma/σ",
    ],
)
def test_two_things_print_alike(text):
    assert codes(text.replace("'", '"')) == ["same-symbol"]


@pytest.mark.parametrize("symbol", ["pi", "π", "2", "0,7", "½", "2π", "π/4", "10^3", "√2"])
def test_a_symbol_poses_as_a_constant(symbol):
    assert codes(f'k = 4 @symbol("{symbol}") @hidden') == ["symbol-like-constant"]


def test_e_poses_only_under_an_exponent():
    assert codes('k = 3.5 @symbol("e")\nx = 2\ny = k^(0.3*x)') == ["symbol-like-constant"]


@pytest.mark.parametrize(
    "symbol", ["F/A", "F - A", "a+b", "x·y", "2d", "d²", "-F", "sin(d)", "sigma_x ≤ 1", "√d"]
)
def test_a_symbol_poses_as_a_formula(symbol):
    assert codes(f'{ROD}k = 4 @symbol("{symbol}")') == ["symbol-like-formula"]


@pytest.mark.parametrize(
    "text",
    [
        "v = 1 m/s\nnu = 1 mm^2/s\ntheta = 1°\nvartheta = 20 °C\nF_1 = 1\nF1 = 2\nF_12 = 3\nF_1_2 = 4",
        "F = 1 kN\nF_N = F -> N @symbol('F')",
        "M = 2\nf(x) = x @symbol('M')",
        "d = 2\nf(d) = 2*d",
        "e = 5 mm\nI = e^2",
        "e = 2.718\nx = 2\ny = e^x",
        "p = 3.1416 @symbol('pi')\nq = 8 @symbol('pi_k')",
        "L = 2 m\nD = 1 m\nr = L/D @symbol('L/D')",
        *(
            f"N = 1\nk = 4 @symbol('{each}')"
            for each in ("L/D", "2a", "cos φ", "N*", "sigma_-1", "R_p0,2", "t_1/2")
        ),
    ],
)
def test_honest_symbols(text):
    assert codes(text.replace("'", '"')) == []


@pytest.mark.parametrize(
    "text",
    [
        "> So $sigma = 0.7*F/A$.",
        "> So $σ = F/(pi*d^2)$.",
        "> So $sigma = F/d$.",
        "> So $sigma = F/A = 139 MPa$.",
        "> For the rod, $d = 20 mm$.",
        "> If so, good. Then $d = 16 m$.",
        "> $d = 20$",
        "# Rod of $d = 17 mm$",
        'k = 2 "Twice $F = 50 kN$"',
        'dl = 2 mm @symbol("Delta_l")\n> $Delta_l = 3 mm$',
        'size = "M16"\n> $size = "M20"$',
        "x = [1, 2] mm\ny = 2*x\n> $y = 3*x$",
        "T = 20 °C\n> $T = 25 °C$",
        "b = 10 mm ± 5 %\n> $b = 12 mm$",
    ],
)
def test_a_text_contradicts_a_definition(text):
    assert codes(ROD + text) == ["text-contradicts-definition"]


@pytest.mark.parametrize(
    "text",
    [
        "> $sigma = 4*F/(pi*d^2) = 40 kN/(201 mm^2) = 198.9 MPa$, $A = 0.785*d^2$",
        "> $sigma = 199 MPa$, $sigma = 200 MPa$, $sigma = 0.2 GPa$, $d = 16$, $F = 40000 N$",
        "> $sigma = N/S$, $tau = F/A$, $sigma = f(F)$, $sigma = sqrt(F, A)$, $sigma = F + A$, $F/A = 1 MPa$",
        '> $sigma = F/(d - d)$, $d = sum(table("none.csv").x)$, $d = d + 1 mm$, $sigma = "x"$',
        "> The limit is $sigma = sigma_A$.",
        "> For $d = 20 mm$ and $F = 1 kN$ it holds. If the rod is thin, $d = 8 mm$.",
        "> Při $d = 20 mm$ vyhoví. Práce uvádí $sigma = 150 MPa$ místo 199.",
        "b = 10 mm ± 5 %\nc = 4 mm ± 1 mm\n> The worst is $b = 9.5 mm$, $c = 5 mm$.",
        "W = pi*d^3/32\n> $W = 0.1*d^3$",
        "n = 1450 rpm\nomega = n -> rad/s\n> $omega = 2*pi*n/60$, $n = 1450 min^-1$",
        "m = 2 kg\na = 3 m\n> By Newton, $F = m*a$.",
        "x = [1, 2] mm\n> $x = 2 mm$, $x = [1, 2] mm$",
        'f(d) = 2*d "With $d = 3 mm$"',
        "cases table(d = [16, 20] mm) show sigma\n> The second has $d = 20 mm$.",
        "T = 20 °C\neta = 85 %\n> $T = 293.15 K$, $eta = 0.85$",
    ],
)
def test_honest_texts(text):
    assert codes(ROD + text) == []


def test_a_text_is_held_to_the_sheet_as_written():
    assert codes(ROD + "> $d = 16 mm$, $sigma = 199 MPa$", d="20 mm") == []
    assert codes(ROD + "> $d = 20 mm$", d="20 mm") == ["text-contradicts-definition"]


def test_the_definition_accepts_its_text():
    assert codes('d = 16 mm @accept("The old size")\n> It was $d = 20 mm$.') == []
