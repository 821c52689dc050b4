"""The reports of release 0.1.0, honest and forged, under releases that print or compute otherwise."""

import dataclasses
import re

import pytest
from forging import RELEASED, Edit, everywhere, forged, released, released_forgeries, replacing
from sheet_helpers import ROOT, calcdsl

from calcdsl import __version__, load
from calcdsl.diagnostics import Problem
from calcdsl.language import language
from calcdsl.render.compose import compose
from calcdsl.render.document import Check, Equation, Link, Table
from calcdsl.render.mathtree import Digits, Fenced, Letters, Operator, Row
from calcdsl.stamp.format import NUMBERED
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.verify import verification
from calcdsl.stamp.verify.claims.comparison import Comparison
from calcdsl.stamp.verify.claims.recomputed import Recomputed
from calcdsl.stamp.verify.page_content import content_of
from calcdsl.stamp.verify.passages import entries_in, passages_of
from calcdsl.stamp.verify.verification import verify
from calcdsl.stamp.write import writing

HONEST = ["rod", "formulas", "tables", "styled"]
FORGED = {
    "rod/result": "119.3 MPa",
    "rod/further digit": "119.41 MPa",
    "rod/result cut short": "= 100 MPa",
    "rod/input": "Diameter | d | 18",
    "rod/inputs swapped": "Force | F | 16",
    "rod/limits swapped": "Strength σ ≤ 100 MPa",
    "rod/number put in": "lack `sigma`",
    "rod/minus in a table": "Cooling | T | 5",
    "rod/minus in an equation": "lack `u`, which is -15 K",
    "rod/unit": "kPa",
    "rod/case of a unit": "mPa",
    "rod/unit of an input": "24 | N",
    "rod/exponent": "d^3",
    "rod/exponent lowered": "lack `A`",
    "rod/operator": "3 + T",
    "rod/symbol": "T/A",
    "rod/fraction turned": "A/F",
    "rod/relation": "119.4 MPa ≤ 100 MPa",
    "rod/utilisation": "99 %",
    "rod/verdict of a check": "lack `Fatigue`, which fails",
    "rod/verdict in the summary": "lack the summary of `Fatigue`",
    "rod/overall verdict": "overall verdict is not printed as FAIL",
    "rod/no overall verdict": "foot of page 1 lacks `FAIL`",
    "rod/check dropped": "lack `Fatigue`",
    "rod/equation dropped": "lack `A`",
    "rod/order": "lack `sigma`",
    "rod/number added": "2.5",
    "rod/verdict added": "prints `PASS`",
    "rod/words of the sheet": "must not",
    "rod/note added": "80 MPa",
    "rod/notice added": "prints `80`",
    "rod/title": "title block lacks `tie`",
    "rod/fingerprint": "fingerprint",
    "formulas/function": "lack `phi`",
    "formulas/needed brackets": "lack `r`",
    "formulas/root dropped": "lack `r`",
    "formulas/sign in a sum written out": "51.9 mm − 61.1 mm",
    "formulas/branch": "lack `k`",
    "formulas/body of a borrowed function": "a − b",
    "formulas/element of a list": "16.1",
    "formulas/tolerance": "± 3 %",
    "formulas/unknown": "0.23",
    "formulas/expectation": "lack `From the handbook`",
    "formulas/draft": "DRAFT",
    "tables/cell": "113,1",
    "tables/unit in a head": "lack row 1 of the table",
    "tables/failing case dropped": "lack row 2 of the table",
    "tables/verdict of a case": "lack row 3 of the table",
    "tables/interpolation": "lack `stroke`",
    "tables/key": "lack `jack`",
    "styled/notice of overrides": "notice that `share` is overridden",
}


def with_a_dash(node):
    if isinstance(node, Equation | Check):
        return dataclasses.replace(node, number=node.number.replace(".", "–"))
    is_equation = isinstance(node, Link) and node.text.startswith("(")
    return dataclasses.replace(node, text=node.text.replace(".", "–")) if is_equation else node


def with_cells_swapped(node):
    def swapped(cells):
        return (cells[1], cells[0], *cells[2:])

    if not (isinstance(node, Table) and node.kind in ("quantities", "symbols")):
        return node
    rows = tuple(dataclasses.replace(row, cells=swapped(row.cells)) for row in node.rows)
    return dataclasses.replace(node, columns=swapped(node.columns), rows=rows)


def with_another_anchor(node):
    is_named = getattr(node, "anchor", "").startswith("q-")
    return dataclasses.replace(node, anchor=f"value-{node.anchor[2:]}") if is_named else node


FIVE_WAYS = {
    "a cross for a dot": replacing({Operator("·", "product"): Operator("×", "product")}),
    "two cells swapped": everywhere(with_cells_swapped),
    "a dash in numbers": everywhere(with_a_dash),
    "another anchor": everywhere(with_another_anchor),
    "atan for arctan": replacing({Letters("arctan"): Letters("atan")}),
}


def new_look(document):
    for change in FIVE_WAYS.values():
        document = change(document)
    return document


@pytest.fixture
def later_release(monkeypatch):
    monkeypatch.setattr(writing, "compose", lambda *arguments: new_look(compose(*arguments)))


def result(name):
    return load(RELEASED / "source" / name / f"{name}.calc").evaluate()


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_report_verifies_under_a_new_look(name, later_release):
    assert verify(released(name)).faults == []


def test_a_report_verifies_whose_tables_are_now_read_otherwise():
    assert verify(released("office")).faults == []


def test_the_signed_fixture_verifies_under_a_new_look(fixture_folder, later_release):
    ran = calcdsl("verify", fixture_folder / "signed.pdf", "--trust", fixture_folder / "authority.pem")
    assert ran.status == 0, ran.out
    (line,) = (line for line in ran.out.splitlines() if "not compared" in line)
    assert "wording" in line and "0.1.0" in line


@pytest.mark.parametrize(("name", "message"), FORGED.items(), ids=FORGED)
def test_a_forged_report_fails_under_a_new_look(name, message, later_release):
    assert message in "\n".join(verify(released_forgeries()[name]).faults)


def test_each_stored_forgery_is_tried():
    assert released_forgeries().keys() == FORGED.keys()


@pytest.mark.parametrize("change", FIVE_WAYS.values(), ids=FIVE_WAYS)
def test_a_report_in_a_new_look_verifies_in_other_releases(change):
    assert verify(forged(result("formulas"), change, "0.3.0")).faults == []


def test_a_report_in_a_new_look_can_be_forged_no_better():
    def change(document):
        return new_look(replacing({Digits("119.4"): Digits("119.3")})(document))

    assert "119.3" in verify(forged(result("rod"), change, "0.3.0")).faults[0]


def test_a_report_with_inputs_as_equations_and_without_needless_brackets_verifies():
    def as_equations(block):
        if getattr(block, "kind", "") != "quantities":
            return [block]
        cells = ((row.anchor, *row.cells) for row in block.rows)
        equals = Operator("=", "relation")
        return [
            Equation(words, Row((symbol, equals, Digits(number), unit)), "", anchor)
            for anchor, words, (symbol,), (number,), (unit,) in cells
        ]

    def unbracketed(node):
        is_negative = isinstance(node, Fenced) and getattr(node.body, "items", [0])[0] == Operator(
            "−", "prefix"
        )
        return node.body if is_negative else node

    def change(document):
        blocks = tuple(new for block in document.blocks for new in as_equations(block))
        return everywhere(unbracketed)(dataclasses.replace(document, blocks=blocks))

    assert verify(forged(result("rod"), change, "0.3.0")).faults == []


def test_only_redrawing_reaches_a_composer():
    imports = r"^from calcdsl\.(render\S*|stamp\.write\S*) import"
    paths = (ROOT / "calcdsl" / "stamp" / "verify").rglob("*.py")
    found = {
        (path.name, name) for path in paths for name in re.findall(imports, path.read_text("utf-8"), re.M)
    }
    assert found == {("glyphs.py", "render.fonts"), ("pages.py", "stamp.write.writing")}


def test_other_words_for_everything_change_nothing(monkeypatch):
    for words in (language("cs").words, language("cs").compose):
        for key in words:
            monkeypatch.setitem(words, key, "jinak řečeno")
    monkeypatch.setattr("calcdsl.files.loader.bundled_folder", None)
    assert verify(released("tables")).faults == []


def test_a_released_report_that_names_this_release_is_drawn_again(later_release):
    assert "does not print" in verify(Edit(released("rod")).covering_tracks(__version__)).faults[0]


def test_a_corrected_result_is_named_as_the_cause(monkeypatch, saved):
    def corrected(program, overrides, strict, real=verification.run):
        outcome = real(program, overrides, strict)
        outcome.values[program.main.quantities["u"]] *= 1.01
        return outcome

    monkeypatch.setattr(verification, "run", corrected)
    ran = calcdsl("verify", saved(released("rod")))
    assert ran.status == 1
    assert re.search(rf"cause +calcdsl {__version__} .* calcdsl 0\.1\.0 .* corrected since", ran.out)
    assert "`u` in SI units as -15, but the sources give -15.15" in ran.out
    assert "upgrade" in verify(Edit(released("rod")).covering_tracks("99.0")).cause
    assert verify(Edit(released("rod")).covering_tracks(__version__)).cause == ""


def test_a_sheet_that_is_now_refused_is_named_as_the_cause(monkeypatch):
    def stricter(program, overrides, strict, real=verification.run):
        outcome = real(program, overrides, strict)
        outcome.report(Problem("this was always wrong"))
        return outcome

    monkeypatch.setattr(verification, "run", stricter)
    cause, error = verify(released("rod")).faults
    assert ("refuses the sources" in cause, "always wrong" in error) == (True, True)


def test_a_forged_page_is_not_put_down_to_a_correction():
    assert verify(released_forgeries()["rod/result"]).cause == ""


OTHERS = {"−": "+", "+": "−", "·": "+", "/": "·", "≤": ">", ">": "≤", "MPa": "kPa", "kN": "N", "σ": "τ"}
OTHERS |= {"NEVYHOVUJE": "VYHOVUJE", "VYHOVUJE": "NEVYHOVUJE"}


def test_every_number_sign_unit_and_verdict_of_the_calculation_counts(fixture_folder):
    """One after another, save the numbering and the signs that a note quotes from a condition."""
    content = (fixture_folder / "signed.pdf").read_bytes()
    sheet = Recomputed(verify(content).outcome, language("cs"))
    with reading():
        pdf = PdfFile(content)
        passages, _ = passages_of(entries_in(content_of(pdf), pdf.manifest.entries), False)

    def is_caught():
        return any(Comparison(sheet, passages, "", False).faults(pdf.manifest.fingerprint, 4))

    missed, tried = [], 0
    for passage in (p for p in passages if not (p.key.startswith("@") or p.is_picture)):
        text = passage.text
        numbering = re.finditer(
            rf"{NUMBERED}|^[0-9][.)]?\s|[0-9]\)⟧|^[0-9]\.", text, re.M if "prose" in passage.key else 0
        )
        free = {at for found in numbering for at in range(*found.span())}
        for found in re.finditer("|".join([r"[0-9](?![0-9])", *map(re.escape, OTHERS)]), text):
            if found.start() not in free:
                other = OTHERS.get(found[0]) or str((int(found[0]) + 7) % 10)
                passage.text, tried = text[: found.start()] + other + text[found.end() :], tried + 1
                missed += [] if is_caught() else [(passage.key, found[0])]
        passage.text = text
    assert not is_caught()
    assert tried > 200
    assert missed == [("q-k/notes", ">"), ("q-k/notes", ">")]
