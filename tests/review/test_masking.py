"""`diff` ranks with loosening what keeps a check from telling."""

import pytest
from sheet_helpers import result_of

from calcdsl.review.diff.comparison import compare
from calcdsl.review.formats.terminal import as_text

PAD = """\
F = 30 kN
F_2 = 20 kN
A = 200 mm^2
p_A = 160 MPa
stress(force) = force/A
p = stress(F)
check p <= p_A "Pressure"
check F_2 <= 25 kN "Other"
"""


def changed(old, new, sheet=PAD):
    assert old in sheet
    return compare(result_of(sheet)._outcome, result_of(sheet.replace(old, new))._outcome)


def loosened(comparison):
    return {finding.name: finding.detail for finding in comparison.checks if finding.change == "loosened"}


@pytest.mark.parametrize("force", ["30 kN", "40 kN"], ids=["at rest", "biting"])
@pytest.mark.parametrize(
    ("old", "new", "clamp"),
    [
        ("check p <=", "check {} <=", "min(p, p_A)"),
        ("<= p_A", "<= {}", "max(p, p_A)"),
        ("= stress(F)", "= {}", "min(stress(F), p_A)"),
        ("= stress(F)", "= {}", "min([stress(F), 155 MPa])"),
        ("force/A", "force/{}", "max(A, force/p_A)"),
        ("p = stress(F)", "p_0 = stress(F)\np = {}", "if p_0 > p_A then p_A else p_0"),
        ("p = stress(F)", "p_0 = stress(F)\np = {}", "if p_0 <= p_A then p_0 else p_A"),
    ],
)
def test_a_clamp_in_a_checks_favour(old, new, clamp, force):
    found = loosened(changed(old, new.format(clamp), PAD.replace("30 kN", force)))
    assert list(found) == ["Pressure"] and f"the new {clamp} works in its favour" in found["Pressure"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("stress(F)\n", "stress(max(F, F_2))\n"),
        ("<= p_A", "<= min(p_A, 170 MPa)"),
        ("force/A", "force/min(A, 300 mm^2)"),
        ("stress(F)\n", "stress(if F > F_2 then F else F_2)\n"),
        ("p = stress(F)", "p = stress(F)\nshown = min(p, p_A)"),
    ],
)
def test_a_clamp_that_tightens_or_reaches_no_check(old, new):
    assert loosened(changed(old, new)) == {}


@pytest.mark.parametrize("new", ["q = min(F, 35 kN)\np = stress(q)", "p = stress(min(1.01*F, 35 kN))"])
def test_a_clamp_that_was_there_before(new):
    old = "p = stress(min(F, 35 kN))"
    assert loosened(changed(old, new, PAD.replace("p = stress(F)", old))) == {}


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("200 mm^2", "200 mm^2 @hidden", "A is now hidden"),
        ("p = stress(F)", "k = 0.7 @hidden\np = k*stress(F)", "it rests on the new, hidden k"),
        ("stress(F)\n", 'stress(F) @accept("so it is")\n', "the warnings of p are now accepted"),
    ],
)
def test_hiding_and_accepting(old, new, reason):
    assert loosened(changed(old, new)) == {"Pressure": reason}


def test_what_was_hidden_before_is_no_news():
    assert loosened(changed("200 mm^2", "190 mm^2", PAD.replace("mm^2", "mm^2 @hidden"))) == {}


def test_a_new_definition_shows_its_options():
    found = changed("p = stress(F)", 'k = 0.7 @hidden @symbol("pi")\np = k*stress(F)')
    assert '@hidden @symbol("pi")' in as_text(found, False)
