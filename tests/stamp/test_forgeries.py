"""Reports of this release, altered. Each forger leaves a manifest that agrees, unless the test says not."""

import json
import re
from dataclasses import replace

import pytest
from forging import RELEASED, Edit, everywhere, forged, replacing
from pypdf.annotations import FreeText, Link
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, RectangleObject
from sheet_helpers import calcdsl, result_of

from calcdsl import __version__
from calcdsl.render.document import Check
from calcdsl.render.mathtree import Digits, Letters, Operator
from calcdsl.stamp.verify.verification import verify

ROD = (RELEASED / "source" / "rod" / "rod.calc").read_text("utf-8")


@pytest.fixture(scope="module")
def rod():
    return result_of(ROD)


@pytest.fixture(scope="module")
def report(rod):
    return rod.pdf()


def faults(content):
    return "\n".join(verify(content).faults)


def of_type(kind, change):
    return everywhere(lambda node: change(node) if isinstance(node, kind) else node)


FORGERIES = {
    "a result": (replacing({Digits("119.4"): Digits("119.3")}), "119.3"),
    "a unit": (replacing({Letters("MPa"): Letters("kPa")}), "kPa"),
    "a relation": (replacing({Operator(">", "relation"): Operator("≤", "relation")}), "Fatigue"),
    "a verdict": (of_type(Check, lambda check: replace(check, verdict="pass")), "PASS"),
}


@pytest.mark.parametrize("release", [__version__, "0.1.0", "99.0"])
@pytest.mark.parametrize(("change", "message"), FORGERIES.values(), ids=FORGERIES)
def test_a_forgery_fails_whichever_release_it_names(rod, change, message, release):
    assert message in faults(forged(rod, change, release))


def test_added_words_fail_in_their_release_and_another_says_that_it_did_not_compare_them(rod):
    change = of_type(Check, lambda check: replace(check, notes=(("Tested and released.",),)))
    assert "Tested and released" in faults(forged(rod, change, __version__))
    verification = verify(forged(rod, change))
    assert (verification.faults, verification.not_compared[:7]) == ([], "wording")


def test_a_number_altered_in_the_page_itself(report, saved):
    edit = Edit(report)
    edit.set_contents(0, edit.contents(0).replace(edit.painted("119.4"), edit.painted("111.4"), 1))
    ran = calcdsl("verify", saved(edit.saved()))
    assert ran.status == 1
    assert "NOT VERIFIED" in ran.out
    assert "page 1 was changed" in ran.out
    assert re.search(r"page 1 prints `.*111\.4 MPa.*`, which the sources do not give", ran.out)
    assert "lack `sigma`, which is 119.3662 MPa" in ran.out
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
    assert "page 1 has added text: `1.1`" in faults(edit.covering_tracks())


def test_a_changed_font(report):
    edit = Edit(report)
    font = edit.writer.pages[0]["/Resources"]["/Font"]["/Eq-STIXTwoMath-Regular"]
    glyphs = font["/DescendantFonts"][0]["/CIDToGIDMap"]
    glyphs.set_data(glyphs.get_data()[2:])
    assert "a font or a picture was changed after it was written" in faults(edit.saved())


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
    for message in ("have the fingerprint", "the verdict as fail, but the sources give pass", "100 MPa"):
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
