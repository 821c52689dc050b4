"""Vectors and matrices, against closed forms and SciPy."""

import json

import numpy as np
import pytest
import scipy.linalg
from forging import forged, replacing
from sheet_helpers import calcdsl, errors_of, result_of, sheet_of

from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.builtins.declare import BINDERS
from calcdsl.render.mathtree import Digits
from calcdsl.stamp.verify.verification import verify

GIVEN = """
K = [[300, -100], [-100, 100]] kN/m
EI = 2000 kN*m^2
L = 3 m
B = EI/L^3*[[12, -6*L], [-6*L, 4*L^2]] -> kN/m
P = vector(8 kN, 3 kNm)
y = [1, 2]
t = table(a = [1, 2])
"""
OWN = [
    "vector",
    "transpose",
    "det",
    "inv",
    "diag",
    "linsolve",
    "eigenvalues",
    "eigenvectors",
    "dot",
    "cross",
    "norm",
]


def typed(array, unit=""):
    return f"{json.dumps(np.asarray(array).tolist())} {unit}"


def si(text, **overrides):
    return np.array(result_of(text, **overrides)["x"].si)


def spring_chain(random, size):
    springs = random.uniform(1, 9, size)
    steps = np.eye(size) - np.eye(size, k=-1)
    return steps.T @ np.diag(springs) @ steps


def test_a_cantilever_by_its_stiffness_matrix():
    x = result_of(GIVEN + "x = linsolve(B, P) -> mm")["x"]
    assert x.si == pytest.approx([(8 * 27 / 3 + 3 * 9 / 2) / 2000, (8 * 9 / 2 + 3 * 3) / 2000], 1e-12)
    assert (x.unit, x.units, x.value[0]) == ("", ["mm", ""], pytest.approx(42.75))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("K*linsolve(K, [0, 2] kN)", [0, 2000]),
        ("y*[[1, 2, 3], [4, 5, 6]]", [9, 12, 15]),
        ("[[1, 2], [3, 4]]*[[0, 1], [1, 0]]", [[2, 1], [4, 3]]),
        ("-transpose([[1, 2, 3]])/2 + [[1], [1], [1]]", [[0.5], [0], [-0.5]]),
        ("inv(B)", [[9e-6 / 2, 4.5e-6 / 2], [4.5e-6 / 2, 3e-6 / 2]]),
        ("inv(B)*B - identity(2)", [[0, 0], [0, 0]]),
        ("det(B) -> N^2", 12 * 2e6**2 / 81),
        ("det(K) -> N^2/m^2", 2e10),
        ("det([[0, 2 m], [3 s, 0]]) -> m*s", -6),
        ("det([[1, 2], [2, 4]])", 0),
        ("det(transpose([[1, 2], [3, 4], [5, 6]] m)*[[1, 2], [3, 4], [5, 6]]) -> m^2", 24),
        ("K[1, 2] + K[2][2] + B[1; 1]", 12 * 2e6 / 27),
        ("diag(P)[2, 2]", 3000),
        ("dot(P, vector(1 m, 2))", 14000),
        ("cross([1, 2, 0] m, vector(0, 0, 3 N))", [6, -3, 0]),
        ("norm([3, 4] mm)", 0.005),
        ("if L > 1 m then 2*K else K", [[6e5, -2e5], [-2e5, 2e5]]),
        ("[[i*j for j in 1..3] for i in 1..2]*[1, 2, 3]", [14, 28]),
        ("[linsolve(s*B, P)[2] for s in y]", [0.0225, 0.01125]),
        ("sum(i*B for i in 1..2)[2, 2]", 8e6),
        ("eigenvalues([[2, 1], [0, 3]])", [2, 3]),
        ("eigenvalues([[0, 1], [1, 0]])", [-1, 1]),
        ("eigenvectors([[2, 1], [1, 2]])*sqrt(2)", [[1, 1], [-1, 1]]),
    ],
)
def test_closed_forms(formula, expected):
    np.testing.assert_allclose(
        si(f"{GIVEN}x = {formula}"), expected, 1e-12, 1e-13 * (expected == [[0, 0]] * 2)
    )


def test_bare_zeros_let_a_rotation_meet_forces_and_moments():
    text = """
        c = cos(30°)
        s = sin(30°)
        T = [[c, s, 0], [-s, c, 0], [0, 0, 1]]
        k(a) = [[5 N/m, 0, 0], [0, 12 N/m, 6 N], [0, 6 N, a]]
        x = transpose(T)*k(4 Nm)*T
    """
    turn = np.array([[3**0.5 / 2, 0.5, 0], [-0.5, 3**0.5 / 2, 0], [0, 0, 1]])
    np.testing.assert_allclose(si(text), turn.T @ [[5, 0, 0], [0, 12, 6], [0, 6, 4]] @ turn, 1e-12)


@pytest.mark.parametrize("size", [2, 5, 12, 70])
@pytest.mark.parametrize("seed", range(3))
def test_a_system_is_judged_whatever_the_scale_of_its_rows_and_columns(size, seed):
    random = np.random.default_rng(seed)
    rows, columns = 10.0 ** random.integers(-9, 9, (2, size))
    due = random.uniform(1, 2, size)
    for matrix in (spring_chain(random, size), np.round(random.normal(size=(size, size)), 2)):
        scaled = rows[:, None] * matrix * columns
        found = (
            si(f"x = linsolve({typed(scaled, 'N/m')}, {typed(rows * (matrix @ due), 'N')})")
            if size < 60
            else large_solution(scaled, rows * (matrix @ due))["x"].si
        )
        np.testing.assert_allclose(found * columns, due, 1e-8)
        scaled[-1] = scaled[0] * 3
        assert "singular" in large_solution(scaled, due).diagnostics[-1].message


def large_solution(matrix, right):
    """From a table, since a statement's length is limited."""
    size, cells = len(right), "\n".join(f"{at + 1};{cell:.17e}" for at, cell in enumerate(matrix.ravel()))
    text = f"""
        a = table("a.csv").a
        x = linsolve([[a[(i - 1)*{size} + j] for j in 1..{size}] for i in 1..{size}], {typed(right)})
    """
    return result_of(text, {"a.csv": f"n;a\n{cells}\n"})


@pytest.mark.parametrize("seed", range(5))
def test_modes_of_mixed_dimensions_are_scipys(seed):
    random = np.random.default_rng(seed)
    stiffness, mass = (a @ a.T + np.eye(4) for a in random.normal(size=(2, 4, 4)))

    def mixed(matrix, unit):
        rows = (
            [f"{matrix[i, j]:.17e} {unit}{('', '*m', '*m^2')[i % 2 + j % 2]}" for j in range(4)]
            for i in range(4)
        )
        return str(list(rows)).replace("'", "")

    result = result_of(f"""
        K = {mixed(stiffness, "kg*s^-2")}
        M = {mixed(mass, "kg")}
        omega = sqrt(eigenvalues(K, M)) -> rad/s
        X = eigenvectors(K, M)
        R = K*X - M*X*diag(eigenvalues(K, M))
    """)
    values, vectors = scipy.linalg.eigh(stiffness, mass)
    vectors /= np.linalg.norm(vectors[::2], axis=0) * np.sign(
        vectors[2 * abs(vectors[::2]).argmax(0), range(4)]
    )
    np.testing.assert_allclose(result["omega"].si, values**0.5, 1e-10)
    np.testing.assert_allclose(result["X"].si, vectors, 1e-8)
    assert [row[0] for row in result["X"].units] == ["", "m^-1"] * 2


@pytest.mark.parametrize("seed", range(10))
def test_a_rigid_body_mode_is_exactly_zero(seed):
    a, b, *inertias = np.random.default_rng(seed).uniform(1, 900, 5)
    stiffness = [[a, -a, 0], [-a, a + b, -b], [0, -b, b]]
    found = si(
        f"x = sqrt(eigenvalues({typed(stiffness, 'Nm/rad')}, diag({typed(inertias, 'kg*m^2')}))) -> rpm"
    )
    assert found[0] == 0
    np.testing.assert_allclose(
        found[1:], scipy.linalg.eigh(stiffness, np.diag(inertias))[0][1:] ** 0.5, 1e-10
    )


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("x = K[1,2]", "decimal comma"),
        ("x = K[3, 1]", "from 1 to 2"),
        ("x = B[y[1], 1]", "cannot be a position"),
        ("x = y[1, 2]", "has no columns"),
        ("x = [[1, 2], [3]]", "the first has 2"),
        ("x = [[20, 30]] °C", "temperature"),
        ("x = K + B", "element [1, 2] is both"),
        ("x = K + 1 kN/m", "a matrix is needed"),
        ("x = K + [1, 2] kN/m", "a matrix is needed"),
        ("x = K + [[1, 2]] kN/m", "sizes do not fit"),
        ("x = K*[1, 2, 3]", "sizes do not fit"),
        ("x = K*P", "dimensions do not fit"),
        ("x = K*(3 rpm)", "2π"),
        ("x = P*P", "two lists"),
        ("x = 1/K", "cannot divide"),
        ("x = K^-1", "no powers"),
        ("x = linsolve(B, [1, 0] kN)", "row 2 is both"),
        ("x = inv([[1 m, 1 s], [1 s, 1 m]])", "dimensions do not fit"),
        ("x = inv([[1, 1], [1, 1]])", "singular"),
        ("x = inv([[1/(i + j) for j in 1..10] for i in 1..10])", "singular"),
        ("x = det([[1, 2]])", "sizes do not fit"),
        ("x = eigenvalues(B)", "an eigenvalue is both"),
        ("x = eigenvalues([[0, 1], [-1, 0]])", "complex"),
        ("x = eigenvalues(K, diag([3, 0] kg))", "singular"),
        ("x = eigenvalues([[1e20, -1], [-1, 1]])", "too far apart"),
        ("x = eigenvectors(identity(2))", "are equal"),
        ("x = norm(P)", "dimensions do not fit"),
        ("x = identity(5000)", "from 1 to 1400"),
        ("x = diag(linspace(1, 2, 100000))", "the limit is"),
        ("x = if y > 1 then K else K", "a list"),
        ("x = K == K", "is a matrix"),
        ("x = [K, K]", "is a matrix"),
        ("x = K[1..2]", "is a matrix"),
        ("x = extend(t, b = P)", "is a vector"),
        ("check K > 0", "is a matrix"),
        ("expect P = P", "is a vector"),
        ("plot K against y", "is a matrix"),
        ("plot y against P", "not a list"),
        ("show P, y", "cannot be shown beside"),
        ("cases t show B", "fits no cell"),
    ],
)
def test_refusals(line, said):
    (error,) = errors_of(GIVEN + line)
    assert said in error.message and error.hint and error.line == 8


@pytest.mark.parametrize("operand", ["[[1, 2], [3, 4]]", "vector(1, 2 m)", "vector(1, 0)"])
def test_no_other_function_takes_a_matrix(operand):
    lines = []
    for name, function in FUNCTIONS.items():
        for count in [] if name in OWN[1:] else function.counts[:3]:
            for other in ("A", "1", "y", "t"):
                calls = (", ".join("A" if i == at else other for i in range(count)) for at in range(count))
                lines += (f"{name}({arguments})" for arguments in calls)
    for name, word in BINDERS:
        limits = ("from 0 to 1", "from A to A") if word == "from" else ("at 1", "at A")
        lines += f"{name}(A*s for s {limits[0]})", f"{name}(s for s {limits[1]})"
    text = "".join(f"x_{at} = {line}\n" for at, line in enumerate(lines))
    errors = errors_of(f"{text}A = {operand}\ny = [1, 2]\nt = table(a = y)")
    assert [line for at, line in enumerate(lines, 1) if at not in {error.line for error in errors}] == []


def test_a_sheets_own_names_win():
    text = "norm(a) = 2*a\ndet = 3\ninv(a) = tan(a) - a\ndot = 4\nx = norm(det) + dot + inv(0°)"
    result = result_of(text)
    assert (result["x"].value, result.diagnostics) == (10, result_of("x = 1 + 1").diagnostics)


def test_the_involute_in_a_text_is_no_inverse():
    assert ">inv<" in result_of("> $inv(alpha) = tan(alpha) - alpha$\nalpha = 20°").html()


def test_a_determinant_in_a_nonlinear_block_is_solved_and_printed():
    result = result_of(GIVEN + "solve {\n x = ? from 0.1 to 5\n det(x*K)/det(K) = 4\n}")
    assert result["x"].value == pytest.approx(2) and "det" in result.html()


def test_each_case_has_its_own_matrix_and_its_own_fault():
    sheet = sheet_of("""
        a = 2
        A = [[a, 1], [1, 1]]
        x = linsolve(A, [1, 0])[1]
        z = eigenvalues([[a, 1], [a - 1, 1]])[2]
    """)
    cases = sheet.cases({"a": [2, 1, 5, -1.5]}, show=["x", "z"])
    assert list(cases.verdicts) == ["pass", "error", "pass", "error"]
    assert cases["x"][[0, 2]] == pytest.approx([1, 0.25])
    assert cases["z"][[0, 2]] == pytest.approx([(3 + 5**0.5) / 2, 3 + 8**0.5])


def test_a_mixed_vector_has_its_range():
    x = result_of(GIVEN.replace("kN*m^2", "kN*m^2 ± 10 %") + "x = linsolve(B, P) -> mm")["x"]
    assert x.min == pytest.approx([42.75 / 1.1, 0.0225 / 1.1])
    assert x.max == pytest.approx([42.75 / 0.9, 0.0225 / 0.9])


def test_setting_a_matrix():
    text = "K = [[1, 2], [3, 4]] kN/m\nT = [[1 m, 0], [0, 1 s]]\nx = K[2, 1]*T[1, 1]"
    assert si(text, K="[[1, 2], [5, 4]] N/mm", T="[[2 mm, 0], [0, 1 h]]") == pytest.approx(10)
    for name, value in [
        ("K", "[[1, 2], [3, 4]] kN"),
        ("K", "[1, 2] kN/m"),
        ("K", "[[1 kN/m, 2 kN], [3 kN, 4 kN]]"),
        ("T", "[[1 m, 1 m], [0, 1 s]]"),
        ("T", "[[1 s, 0], [0, 1 m]]"),
        ("T", "[[1 m, 0, 0], [0, 1 s, 0], [0, 0, 1 s]]"),
    ]:
        assert "cannot set" in errors_of(text, **{name: value})[0].message


def test_diff_and_explain(tmp_path):
    old, new = tmp_path / "old.calc", tmp_path / "new.calc"
    text = GIVEN.replace("kN*m^2", "kN*m^2 ± 1 %") + "u = linsolve(B, P) -> mm\nC = 2*K\ncheck u[1] < 50 mm\n"
    old.write_text(text, "utf-8")
    new.write_text(text.replace("300", "310").replace("8 kN", "9 kN"), "utf-8")
    said = calcdsl("diff", old, new).out
    assert "[[620, -200], [-200, 200]] kN/m" in said and "[47.25 mm, 0.02475]" in said
    assert '"units"' in calcdsl("diff", old, new, "--format", "json").out
    assert calcdsl("diff", old, new, "--format", "html").err == ""
    assert "[[888.9 kN/m, -1333 kN], [-1333 kN, 2667 kN*m]]" in calcdsl("explain", old, "u").out


PRINTED = """
# Matrices
a = 2.5 ± 2 %
A = [[1.5 m, 0], [0, 2 s]] "An input"
u = linsolve(a*B, P) -> mm "Displacements"
W = dot(P, u)/2 -> J
D = det(K/(1 kN/m))
C = inv(K)*transpose(K)
H = [[a/2], [a/3]]/L
n = norm(cross([1, 2, 0] m, [0, 0, 3] kN))
k(b) = EI/b^3*[[12, 6*b, -12, 6*b], [6*b, 4*b^2, -6*b, 2*b^2],
    [-12, -6*b, 12, -6*b], [6*b, 2*b^2, -6*b, 4*b^2]]
G = k(L/7) -> kN/m
S = [[a*L/7, -a*L/9, 3*a*L, a*L/11], [1*L, 2*L, 3*L, a*L]]
I = identity(40)*L
J = [[1234.5*i/j*L for j in 1..9] for i in 1..7]
N = [[1234.5*i/j*L for j in 1..12] for i in 1..3]
O = [[a*L + 2*a*L + 3*a*L + L, a*L + 2*a*L + 3*a*L + L, a*L + 2*a*L + 3*a*L + 7*L, a*L - 2*a*L + 3*a*L + 9*L]]
Z = if a > 2 then K else 2*K
X = eigenvectors(K, diag([40, 25] kg))
omega = sqrt(eigenvalues(K, diag([40, 25] kg))) -> rad/s
> Here {K}, {u} and $K*y$.
show K, u, D
check K[1, 1] > det(K)/K[2, 2] "Pivot"
check K*y < 200 kN/m
"""


@pytest.mark.parametrize("header", ["lang: cs", "numbers: N-mm"])
def test_honest_pages_verify(header):
    result = result_of(f"---\n{header}\n---{GIVEN}{PRINTED}", K="[[300.5, -100], [-100, 100]] kN/m")
    assert '<mtable class="m"' in result.html() and "⋱" in result.html()
    assert verify(result.pdf(), redraw=False).faults == []


@pytest.mark.parametrize(
    ("old", "new"), [("300", "310"), ("888.9", "888.7"), ("0.0225", "0.0226"), ("12", "13")]
)
def test_another_element_does_not_verify(old, new):
    result = result_of(GIVEN + "u = linsolve(B, P) -> mm")
    assert verify(forged(result, replacing({Digits(old): Digits(new)})), redraw=False).faults


@pytest.mark.parametrize("size", [2e3, 5e3, 2e4, 3e4])
def test_a_blurred_double_eigenvalue_is_right_or_refused(size):
    result = result_of(f"a = {size}\ny = eigenvalues([[2 + 3*a, 9*a], [-a, 2 - 3*a]])\n")
    assert result.verdict == "error" or result["y"].si == pytest.approx([2, 2], rel=2e-6)


@pytest.mark.parametrize("omega", [3, 30, 300, 9e4])
def test_critical_damping_has_a_real_double_eigenvalue(omega):
    result = result_of(f"w = {omega}\ny = eigenvalues([[0, 1], [-w^2, -2*w]])\n")
    assert result["y"].si == pytest.approx([-omega, -omega], rel=1e-6)


@pytest.mark.parametrize(("stiff", "codes"), [("1e6", []), ("1e12", ["inexact-determinant"])])
def test_a_determinant_that_has_lost_its_digits(stiff, codes):
    result = result_of(f"k = {stiff}\nD = det([[k + 1, -k], [-k, k]])")
    assert [each.code for each in result.diagnostics] == codes
    assert result["D"].value == pytest.approx(float(stiff), rel=1e-3)
