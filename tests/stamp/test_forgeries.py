"""Each forger here leaves a manifest that agrees with the pages, unless the test says otherwise."""

import json
import re
from dataclasses import replace

import pytest
from forging import Edit, everywhere, forged, replacing
from pypdf.annotations import FreeText, Link
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, RectangleObject
from sheet_helpers import calcdsl, result_of

from calcdsl import __version__
from calcdsl.render.document import Check, Equation, Prose, Stamp, Utilisation
from calcdsl.render.mathtree import Digits, Letters, Operator, Space
from calcdsl.stamp.pdf_file import PdfFile, reading
from calcdsl.stamp.verify import printed
from calcdsl.stamp.verify.page_text import runs_of
from calcdsl.stamp.verify.verification import verify

# 24 kN on 201.06 mm² is 119.37 MPa: 74.6 % of 160 MPa, and 119 % of 100 MPa.
ROD = """
    # Rod
    > The rod must carry {F}.

    F = 24 kN "Force"
    d = 16 mm "Diameter"
    T = -5 K "Cooling"
    A = pi*d^2/4 -> mm^2 "Area"
    sigma = F/A -> MPa "Stress"
    u = 3*T -> K
    check sigma <= 160 MPa "Strength"
    check sigma <= 100 MPa "Fatigue"
"""


@pytest.fixture(scope="module")
def rod():
    return result_of(ROD)


@pytest.fixture(scope="module")
def report(rod):
    return rod.pdf()


def faults(content):
    return "\n".join(verify(content, redraw=False).faults)


def without(unwanted):
    return lambda document: replace(document, blocks=tuple(b for b in document.blocks if not unwanted(b)))


def with_prose(text):
    return lambda document: replace(
        document, blocks=(*document.blocks[:4], Prose(text), *document.blocks[4:])
    )


def of_type(kind, change):
    return everywhere(lambda node: change(node) if isinstance(node, kind) else node)


FORGERIES = {
    "a digit of a result": (replacing({Digits("119.4"): Digits("119.3")}), "119.3"),
    "a false further digit": (replacing({Digits("119.4"): Digits("119.41")}), "119.41"),
    "a result cut short": (replacing({Digits("119.4"): Digits("100")}), "100 MPa"),
    "an input": (replacing({"16": "18"}), "prints `18`, but the sources give `16`"),
    "two inputs swapped": (replacing({"16": "24", "24": "16"}), "prints `24`, but the sources give `16`"),
    "two limits swapped": (
        replacing({Digits("160"): Digits("100"), Digits("100"): Digits("160")}),
        "Fatigue",
    ),
    "a minus in a table": (replacing({"−5": "5"}), "prints `5`, but the sources give `−5`"),
    "a minus in an equation": (replacing({Operator("−", "prefix"): Space(0.1)}), "−15"),
    "a unit": (replacing({Letters("MPa"): Letters("kPa")}), "kPa"),
    "a unit's case": (replacing({Letters("MPa"): Letters("mPa")}), "mPa"),
    "an exponent": (replacing({Digits("2"): Digits("3")}), "Area"),
    "a relation": (replacing({Operator(">", "relation"): Operator("≤", "relation")}), "Fatigue"),
    "a utilisation": (of_type(Utilisation, lambda share: replace(share, text="99 %")), "99 %"),
    "a check's verdict": (of_type(Check, lambda check: replace(check, verdict="pass")), "PASS"),
    "a verdict of the summary": (replacing({Stamp("fail"): Stamp("pass")}), "prints `PASS`"),
    "the overall verdict": (lambda document: replace(document, verdict="pass"), "verdict PASS`"),
    "no overall verdict": (lambda document: replace(document, verdict="none"), "foot of page 1 lacks `FAIL`"),
    "a check removed": (without(lambda block: getattr(block, "verdict", "") == "fail"), "lack `Fatigue"),
    "an equation removed": (without(lambda block: getattr(block, "anchor", "") == "q-A"), "lack `Area"),
    "a number added": (with_prose("The safety factor is 2.5."), "2.5"),
    "a verdict added": (with_prose("PASS"), "PASS"),
    "the sheet's words": (of_type(str, lambda text: text.replace("must", "must not")), "must not"),
    "a note added": (of_type(Equation, lambda e: replace(e, notes=(("at most 80 MPa",),))), "80 MPa"),
    "a warning added": (lambda document: replace(document, notices=(("The stress is 80 MPa.",),)), "80 MPa"),
    "the title": (lambda document: replace(document, header={"title": "Beam"}), "title block lacks `s`"),
    "the fingerprint": (lambda document: replace(document, fingerprint="0" * 64), "fingerprint"),
    "the order": (
        lambda document: replace(
            document, blocks=(document.blocks[1], *document.blocks[:1], *document.blocks[2:])
        ),
        "lack",
    ),
}


@pytest.mark.parametrize(("change", "message"), FORGERIES.values(), ids=FORGERIES)
def test_a_forged_report_is_caught(rod, change, message):
    assert message in faults(forged(rod, change))


def test_added_words_fail_under_this_release_and_are_listed_under_another(rod):
    change = with_prose("Tested and released.")
    assert "Tested and released" in faults(forged(rod, change, __version__))
    verification = verify(forged(rod, change))
    assert "Tested and released" in "".join(verification.differences)
    assert not verification.identical


def test_the_notice_of_overrides_cannot_be_dropped():
    result = result_of(ROD, d="20 mm")
    assert "d = 20 mm" in faults(forged(result, lambda document: replace(document, notices=())))


def test_every_printed_number_and_sign_counts(tie, failing, monkeypatch):
    """Alters one after another, in all that is printed outside the plot."""
    outcome = tie.evaluate({"F": "30 kN"})._outcome
    with reading():
        pdf = PdfFile(failing)
        runs, pages = runs_of(pdf), len(pdf.reader.pages)
    manifest, expected = replace(pdf.manifest, release="0.0.1"), printed.Expected(outcome, "cs")
    monkeypatch.setattr(printed, "Expected", lambda *_: expected)
    monkeypatch.setattr(expected.matcher, "match", remembering(expected.matcher.match))
    keys = [key for key, count in manifest.entries for _ in range(count)]
    missed, tried = [], 0
    for run in runs:
        text = run.text
        for found in re.finditer(r"[0-9](?![0-9])|−|NE(?=VYHOVUJE)", text):
            if keys[run.piece] not in ("@contents", "figure-1/picture"):
                other = str((int(found[0]) + 7) % 10) if found[0].isdigit() else ""
                run.text, tried = text[: found.start()] + other + text[found.end() :], tried + 1
                if not printed.compare_pages(runs, manifest, outcome, pages).faults:
                    missed.append((keys[run.piece], text, run.text))
        run.text = text
    assert not printed.compare_pages(runs, manifest, outcome, pages).faults
    assert tried > 200
    assert missed == []


def remembering(match):
    known = {}

    def remembered(pattern, text):
        if (id(pattern), text) not in known:
            known[id(pattern), text] = pattern, match(pattern, text)
        return known[id(pattern), text][1]

    return remembered


def test_a_number_altered_in_the_page_itself(report, saved):
    edit = Edit(report)
    edit.set_contents(0, edit.contents(0).replace(edit.painted("119.4"), edit.painted("111.4"), 1))
    ran = calcdsl("verify", saved(edit.saved()))
    assert ran.status == 1
    assert "NOT VERIFIED" in ran.out
    assert "page 1 was changed" in ran.out
    assert re.search(r"page 1 prints `.*111\.4 MPa.*`, but the sources give `.*119\.4 MPa", ran.out)
    assert "111.4" in faults(edit.covering_tracks())


@pytest.mark.parametrize(("first", "second"), [("160", "100"), ("3", "15")])
def test_two_numbers_that_change_places_and_keep_their_marks(report, first, second):
    edit = Edit(report)
    contents = edit.contents(0)
    a, b = (re.search(rb"1 0 0 1 [\d. ]+ Tm " + edit.painted(text), contents)[0] for text in (first, second))
    (place_a, text_a), (place_b, text_b) = a.split(b"Tm"), b.split(b"Tm")
    edit.set_contents(0, contents.replace(a, place_b + b"Tm" + text_a).replace(b, place_a + b"Tm" + text_b))
    assert "out of its place" in faults(edit.covering_tracks())


def test_text_added_to_a_page(report):
    edit = Edit(report)
    text = b"BT /Eq-STIXTwoMath-Regular 11 Tf 400 400 Td %s Tj ET" % edit.painted("1.1")
    edit.set_contents(0, edit.contents(0) + b"\n" + text)
    assert faults(edit.covering_tracks()) == "page 1 has added text: `1.1`"


def test_a_number_made_invisible(report):
    edit = Edit(report)
    shown = edit.painted("119.4") + b" Tj"
    edit.set_contents(0, edit.contents(0).replace(shown, b"3 Tr " + shown + b" 0 Tr", 1))
    assert "119.4" in faults(edit.covering_tracks())


def test_a_drawing_over_the_text(report):
    edit = Edit(report)
    edit.set_contents(0, edit.contents(0) + b"\n1 g 100 300 200 50 re f")
    assert faults(edit.saved()) == "page 1 was changed after it was written"
    assert not verify(edit.covering_tracks()).identical


def test_a_changed_font(report):
    edit = Edit(report)
    font = edit.writer.pages[0]["/Resources"]["/Font"]["/Eq-STIXTwoMath-Regular"]
    glyphs = font["/DescendantFonts"][0]["/CIDToGIDMap"]
    glyphs.set_data(glyphs.get_data()[2:])
    assert faults(edit.saved()) == "a font or a picture was changed after it was written"


def test_a_removed_page(passing):
    edit = Edit(passing)
    del edit.writer.pages[1]
    assert "pages, and was written with" in faults(edit.saved())
    assert "the pages lack" in faults(edit.covering_tracks())


def test_annotations_layers_and_cropping(report):
    edit = Edit(report)
    edit.writer.add_annotation(0, FreeText(text="PASS", rect=(100, 100, 200, 130)))
    edit.writer.add_annotation(0, Link(rect=(9, 9, 99, 99), url="https://example.org", border=[0, 0, 40]))
    edit.writer.root_object[NameObject("/OCProperties")] = DictionaryObject(
        {NameObject("/OCGs"): ArrayObject()}
    )
    edit.writer.pages[0].cropbox = RectangleObject([0, 20, 590, 840])
    edit.writer.root_object["/Names"][NameObject("/JavaScript")] = DictionaryObject()
    found = faults(edit.covering_tracks())
    for message in ("annotation (FreeText)", "annotation (Link)", "layers", "cropped", "script"):
        assert message in found


def test_an_altered_source(report):
    edit = Edit(report)
    edit.set_attachment("s.calc", edit.attachment("s.calc").replace(b"100 MPa", b"200 MPa"))
    assert faults(edit.saved()) == "the attachment `s.calc` was altered"
    found = faults(edit.covering_tracks())
    for message in ("have the fingerprint", "the verdict as fail, but the sources give pass", "200 MPa"):
        assert message in found


def test_a_source_that_does_not_compile(report):
    edit = Edit(report)
    edit.set_attachment("s.calc", b't = table("../../loads.csv")')
    assert "outside the project" in faults(edit.covering_tracks())


def test_an_added_attachment(report):
    edit = Edit(report)
    edit.writer.add_attachment("better.calc", b"F = 1 N")
    assert faults(edit.saved()) == "the attachment `better.calc` was added"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("verdict",), "pass", "the verdict as pass"),
        (("quantities", "sigma", "si"), 119.3e6, "`sigma` in SI units"),
        (("quantities", "sigma", "value"), 99.0, "value of `sigma` as 99 MPa"),
        (("quantities", "sigma", "unit"), "kPa", "kPa"),
        (("checks", 1, "passed"), True, '`passed` of "Fatigue"'),
        (("checks", 1, "utilisation"), 0.9, "`utilisation`"),
        (("checks",), [], "number of checks"),
        (("quantities",), 7, "not those of a calcdsl report"),
    ],
)
def test_altered_results(report, path, value, message):
    edit = Edit(report)
    results = inner = json.loads(edit.attachment("calcdsl-results.json"))
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    edit.set_attachment("calcdsl-results.json", json.dumps(results).encode())
    assert message in faults(edit.covering_tracks())
