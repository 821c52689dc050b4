"""Warnings and failing used sheets are said in one breath with the verdict."""

import pytest
from sheet_helpers import calcdsl, result_of
from signing_keys import Holder

from calcdsl.eval import outcome
from calcdsl.stamp.verify.verification import verify
from calcdsl.warning_codes import warning

FILES = {"lib/frame_2.calc": 'a = 2\ncheck a <= 1 "Small"', "loads.csv": "x\n4\n-4\n"}
SHEET = """---
lang: {lang}
---
use "lib/frame_2.calc" as frame
n = 1450 rpm
n_2 = n/60
n_3 = n/60 @accept("A gear of 60 teeth")
check n_2 + n_3 <= frame.a*30 rpm
"""
BESIDE = "; 2 warnings; 1 accepted warning; the used sheet lib/frame_2.calc fails"


@pytest.mark.parametrize("lang", ["en", "cs"])
def test_any_release_reads_them(lang):
    cases = 'x = 9\ny = sqrt(x - 1.5)\nloads = table("loads.csv")\ncases loads show y\n'
    for more in ("", cases):
        assert verify(result_of(SHEET.format(lang=lang) + more, FILES).pdf(), redraw=False).faults == []


def test_verify_and_sign_give_them(saved, sign_with):
    content = result_of(SHEET.format(lang="en"), FILES).pdf()
    assert calcdsl("verify", saved(content)).out.splitlines()[0].endswith(f"its verdict is PASS{BESIDE}")
    signed, _ = sign_with(Holder("Author"), content=content)
    assert signed.status == 0 and f"its verdict is PASS{BESIDE}" in signed.err


def test_a_new_warning_does_not_refuse_an_old_strict_report(monkeypatch):
    content, judge = result_of("---\nstrict: true\n---\na = 2\ncheck a < 3").pdf(), outcome._judge

    def with_a_new_warning(run):
        judge(run)
        run.report(warning("gap-in-curve", "narrow the range", error="none"))

    monkeypatch.setattr(outcome, "_judge", with_a_new_warning)
    found = verify(content, redraw=False)
    assert (found.faults, found.outcome.verdict, len(found.outcome.warnings)) == ([], "pass", 1)
