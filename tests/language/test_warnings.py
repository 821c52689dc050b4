"""Codes, `@accept`, `strict`, and warnings in the report's language."""

import json
import re
import runpy
import string

import pytest
from composed import document_of, words
from sheet_helpers import ROOT, SHEETS, calcdsl, result_of, sheet_of

import calcdsl as api
from calcdsl.language import languages
from calcdsl.warning_codes import catalogue

DOUBTFUL = "n = 1450 rpm\nn_2 = n/60{}\ncheck n_2 <= 30 rpm\n"
STRICT = "---\nstrict: true\n---\n"
FAILING_LIBRARY = {"lib/l.calc": 'a = 2\ncheck a <= 1 "Small"'}


def kinds(result):
    return [(diagnostic.severity, diagnostic.code) for diagnostic in result.diagnostics]


def slots(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


@pytest.mark.parametrize("code", catalogue())
def test_each_code_has_a_message_in_every_language(code):
    texts = catalogue()[code]
    assert re.fullmatch("[a-z]+(-[a-z]+)*", code) and sorted(texts) == languages()
    assert all(slots(text) <= slots(texts["en"]) for text in texts.values())


def test_the_codes_of_the_catalogue_are_those_in_use():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "calcdsl").rglob("*.py"))
    assert [code for code in catalogue() if f'"{code}"' not in source] == []
    assert set(re.findall(r'\bwarning\(\s*"([^"]+)"', source)) <= catalogue().keys()
    assert not re.search(r'\.diagnostic\([^()]*"warning"', source), "a warning needs a code"


def test_the_manual_lists_the_codes_and_its_example_is_accepted():
    tool = runpy.run_path(str(ROOT / "tools" / "make_warning_table.py"))
    page = tool["PAGE"].read_text("utf-8")
    assert page == tool["page"](), "run tools/make_warning_table.py"
    assert kinds(result_of(re.search(r"```calc-accepted\n(.*?)```", page, re.DOTALL)[1])) == [
        ("note", "speed-by-hand")
    ]


def test_a_warning_has_its_code_in_the_json():
    (diagnostic,) = result_of(DOUBTFUL.format("")).to_json()["diagnostics"]
    assert (diagnostic["severity"], diagnostic["code"], "accepted" in diagnostic) == (
        "warning",
        "speed-by-hand",
        False,
    )


@pytest.mark.parametrize("header", ["", STRICT])
def test_an_accepted_warning_is_a_printed_note(header):
    text = header + DOUBTFUL.format(' @accept("a worm gear <b>")')
    result = result_of(text)
    assert (result.verdict, kinds(result)) == ("pass", [("note", "speed-by-hand")])
    assert result.to_json()["diagnostics"][0]["accepted"] == "a worm gear <b>"
    assert "Reason: a worm gear &lt;b&gt;." in result.html()
    assert document_of(text).reservations == "accepted warnings: 1"


def test_accept_covers_its_own_statement_only():
    result = result_of('n = 1450 rpm\na = n/60 @accept("gear")\nb = n/30\nc = n @accept("nothing")')
    assert [(d.line, d.severity) for d in result.diagnostics] == [(2, "note"), (3, "warning")]


@pytest.mark.parametrize(
    ("text", "files"),
    [
        ('f(n) = n/60 @accept("r")\ny = f(5 rpm)', {}),
        ('n = 5 rpm\ncheck n/60 <= 1 rpm @accept("r")', {}),
        ('solve @accept("r") {\n  x = ? Pa\n  x = 2 mPa\n}', {}),
        ('solve {\n  x = ? Pa\n  x = 2 mPa @accept("r")\n}', {}),
        ('y = max(1,\n  round(2.5, 2)) @accept("r")', {}),
        ('t = table("t.csv") @accept("r")', {"t.csv": "name,F [N]\na,1\nTotal,1\n"}),
        ('use "lib/l.calc" as l @accept("r")\nb = l.a', FAILING_LIBRARY),
    ],
)
def test_what_can_accept(text, files):
    result = result_of(STRICT + text, files)
    assert [d.accepted for d in result.diagnostics if d.code] == ["r"]
    assert result.verdict != "error"


@pytest.mark.parametrize("option", ["@accept", '@accept("")', "@accept(1)", '@accept("a", "b")'])
def test_accept_needs_a_reason(option):
    assert '`@accept("reason")`' in result_of(f"a = 1 {option}").diagnostics[0].hint


@pytest.mark.parametrize(
    ("header", "config", "verdict"),
    [
        ("", "", "pass"),
        (STRICT, "", "error"),
        ("", "strict = true", "error"),
        ("---\nstrict: false\n---\n", "strict = true", "pass"),
    ],
)
def test_strict_makes_a_warning_an_error(header, config, verdict):
    result = result_of(header + DOUBTFUL.format(""), {"calcdsl.toml": config})
    assert (result.verdict, kinds(result)) == (
        verdict,
        [("error" if verdict == "error" else "warning", "speed-by-hand")],
    )


def test_strict_holds_for_cases_and_for_what_only_values_show():
    with pytest.raises(api.SheetError, match="only a label"):
        sheet_of(STRICT + "force = 1 N\ncheck force <= 2 N").cases({"forse [N]": [3]})
    assert kinds(result_of(STRICT + "a = 3 MPa\nb = -2*a\ncheck b <= a")) == [("error", "passes-by-sign")]


def test_a_failure_stays_a_failure_in_a_strict_sheet():
    result = result_of(STRICT + 'a = 2\nexpect a = 3 @accept("no")')
    assert (result.verdict, kinds(result)) == ("fail", [("warning", "expectation-fails")])


@pytest.mark.parametrize("command", [["check"], ["build", "--format", "html"], ["cases"]])
def test_the_strict_flag(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.calc").write_text(DOUBTFUL.format(""))
    (tmp_path / "t.csv").write_text("n [rpm]\n1000\n")
    words = [*command, "s.calc", *["t.csv"] * (command == ["cases"])]
    strict = calcdsl(*words, "--strict")
    assert (strict.status, (tmp_path / "build").exists()) == (2, False)
    assert (
        "error: 60 looks like" in strict.err and "[speed-by-hand]" in strict.err and "@accept" in strict.err
    )
    assert calcdsl(*words).status == 0


def test_the_verdict_counts_warnings_and_names_a_failing_sheet(tmp_path):
    text = 'use "lib/l.calc" as l\n' + DOUBTFUL.format("")
    (tmp_path / "lib").mkdir()
    for name, content in {"s.calc": text, **FAILING_LIBRARY}.items():
        (tmp_path / name).write_text(content)
    first = calcdsl("check", tmp_path / "s.calc").out.split("\n")[0]
    assert first.endswith("PASS (1 check); 2 warnings; the used sheet lib/l.calc fails")
    assert json.loads(calcdsl("check", "--json", tmp_path / "s.calc").out)["verdict"] == "pass"
    (verdict,) = re.findall('<p class="verdict">.*?</p>', result_of(text, FAILING_LIBRARY).html(lang="cs"))
    assert "VYHOVUJE" in verdict and "počet varování: 2; použitý list lib/l.calc nevyhovuje" in verdict


def test_a_czech_page_has_czech_warnings():
    text = "a = 1.5 MPa\nb = -2.5*a\nc = 1 MPa/a\ncheck b <= a\ncases table(a = [0, 1.5] MPa)\nexpect c = 0.1"
    document = document_of(text, lang="cs")
    notices = [words(notice, "cs") for notice in document.notices]
    assert (
        notices[0]
        == "Varování, s.calc, řádek 4: podmínka platí jen proto, že hodnota b je záporná: -3,75 MPa."
    )
    page = re.sub("<style.*?</style>|<[^>]*>", " ", result_of(text).html(lang="cs"), flags=re.DOTALL)
    assert len(notices) == 3 and not re.search(r"\b(?:the|is|by|has|error|division)\b", page)


@pytest.mark.parametrize(
    "path",
    [*SHEETS.glob("*.calc"), *(ROOT / "calcdsl" / "starters").glob("*.calc")],
    ids=lambda path: path.name,
)
def test_the_bundled_sheets_and_the_starters_are_strict(path):
    sheet = api.load(path)
    assert sheet._program.main.settings.is_strict and sheet.evaluate().diagnostics == ()
