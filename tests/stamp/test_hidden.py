"""What a report rests on is printed, hidden or not, and `verify` holds it to that."""

import dataclasses

import pytest
from composed import blocks, cells, document_of, notes, words
from forging import forged, replacing
from sheet_helpers import calcdsl, result_of

from calcdsl.render.document import Check, Equation, Heading, Table
from calcdsl.render.mathtree import Digits
from calcdsl.stamp.verify.verification import verify

FILES = {
    "lib.calc": "k = 0.8 @hidden\na = 3 mm\nb = k*a @hidden\nz = 9 mm\nrequire a < z\nu = 4\nrequire u > 1",
    "sizes.csv": "name,d [mm],P [mm]\nM16,16,2\nM20,20,2.5\n",
}
SHEET = """use "lib.calc" as lib
F = 40 kN
row = lookup(table("sizes.csv"), "M16") @hidden
d = row.d @hidden
eta = 0.7 @hidden @assumed
idle = 77 @hidden
sigma = eta*F/(pi*d^2/4) -> MPa @hidden
ok = sigma <= 160 MPa @hidden
both = ok and lib.b > row.P @hidden
x = [1, 2, 3] mm @hidden
each = x < d/4 @hidden
told = 2*F @hidden
> Twice the force is {told}.
check both
check each
"""


def test_the_appendix_holds_what_is_rested_on_and_no_more():
    document = document_of(SHEET, FILES)
    equations = [words(each.math) for each in blocks(document, Equation)]
    rows = [row for table in blocks(document, Table) for row in cells(table)]
    assert ["(assumed)", "η", "0.7", "–"] in rows and any("0.8" in row for row in rows)
    # 0.7·40 000/201.06 = 139.26
    assert "0.7" in equations[0] and equations[0].endswith("= 139.3 MPa")
    assert equations[1] == "ok = (σ ≤ 160 MPa) = (139.3 MPa ≤ 160 MPa) = yes"
    assert equations[-2].endswith("= 80 kN") and equations[-1].endswith("= 2.4 mm")
    assert not any("77" in row for row in rows)
    both, _, required = blocks(document, Check)
    assert notes(both)[1] == equations[1] and words(required.numbers) == "3 mm < 9 mm"


def test_a_sheet_that_rests_on_nothing_hidden_has_no_appendix():
    headings = blocks(document_of("a = 1\nb = 2*a @hidden\ncheck a < 2"), Heading)
    assert [each.anchor for each in headings] == ["summary"]


@pytest.mark.parametrize("lang, force", [("en", "40 kN"), ("cs", "40 kN ± 5 %"), ("en", "90 kN")])
def test_any_release_reads_it(lang, force):
    sheet = f"---\nlang: {lang}\n---\n{SHEET.replace('40 kN', force)}"
    found = verify(result_of(sheet, FILES).pdf(), redraw=False)
    assert (found.faults, found.unprinted) == ([], [])


def without_appendices(document):
    end = next(at for at, block in enumerate(document.blocks) if getattr(block, "anchor", "") == "auxiliary")
    return dataclasses.replace(document, blocks=document.blocks[:end])


def test_only_the_first_release_may_leave_it_out(saved):
    result = result_of("F = 2\nk = 0.7 @hidden\ny = k*F @hidden\nidle = 1 @hidden\ncheck y < 2")
    faults = verify(forged(result, without_appendices, "0.3.0")).faults
    assert faults == ["the pages lack `k`, which is 0.7", "the pages lack `y`, which is 1.4"]
    ran = calcdsl("verify", saved(forged(result, without_appendices, "0.1.0")))
    assert ran.status == 0 and "hidden definitions that it does not print: k, y\n" in ran.out


@pytest.mark.parametrize("true, false", [("0.7", "1.0"), ("139.3", "129.3"), ("0.8", "0.9"), ("9", "8")])
def test_a_forged_number_in_it_fails(true, false):
    change = replacing({true: false, Digits(true): Digits(false)})
    assert verify(forged(result_of(SHEET, FILES), change, "0.3.0")).faults


def test_the_labels_of_a_table_are_not_printed_twice():
    document = document_of('name = ["a", "b"] @hidden\nx = [1, 2]\nshow name, x')
    assert blocks(document, Heading) == []


def test_a_column_is_named_with_its_table_beside_a_quantity_that_prints_like_it():
    sheet = 'row = lookup(table("sizes.csv"), "M16")\nk = 3 mm @symbol("P")\ny = k + row.P'
    assert words(blocks(document_of(sheet, FILES), Equation)[0].math).startswith("y = P + row.P")


def test_functions_are_printed_and_read_in_czech():
    sheet = "---\nlang: cs\n---\nx = [3.2, 1.4] mm\ny = reverse(sort(x)) @hidden\nz = ceil(y[1], 2 mm)\n"
    sheet += "w = round(z/3, 0.5 mm)\nt = table(x, v = 2*x)\nq = first(t, t.v > 1 mm).x\ncheck any(y < z)"
    assert words(blocks(document_of(sheet), Equation)[-1].math, "cs").startswith("y = obrácení(seřazení(x))")
    assert verify(result_of(sheet).pdf(), redraw=False).faults == []
