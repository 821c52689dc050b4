"""Whatever calcdsl writes verifies: in its own release, and by what any other release compares."""

import json
import random

import numpy as np
import pytest
from forging import RELEASED, Edit
from pdfa_cases import CASES, svg
from sheet_helpers import SHEETS, calcdsl, result_of

from calcdsl import language as languages
from calcdsl import load
from calcdsl.diagnostics import Problem
from calcdsl.render import pdf
from calcdsl.render.compose.context import Context
from calcdsl.stamp.format import DECISIVE_WORDS
from calcdsl.stamp.verify.verification import verify

SUM = " + ".join(f"a*{n}.5" for n in range(1, 31))
AWKWARD = f"""
---
title: A title that is far too long for the running header of page 2, ČSN 73 1401-1.5, and goes on and on
project: Nejneobhospodařovávatelnějšími_2026_0123456789_0123456789_0123456789_0123456789_0123456789
status: draft
---
# Means x̄ and q̇ of 1,5 runs, with $a_1^2$ = {{a}}
> First x̄, then x. PASS is a word here; so are ≥ 5 400 µm, m², ½, “quotes”, Привет and `code 1`.
> {{a}}{{a}} {{b}},{{b}} {"Uncharacteristically incomprehensible 12 345 678 counterrevolutionaries. " * 12}
>
> - one[^n]
>   - nested {{b}}
>
> 7. seven
> 8. eight
>
> | name | value |
> |---|--:|
> | a | {{a}} |
>
> After the table, a [link](https://example.org).
>
> ```
> raw 1
> ```
>
> [^n]: A note of {{a}}.
>
> ![Sketch 2](sketch.svg)

a = 1.5 mm "A length"
b = -0.000012345
kind = "open"
on = true
y = [1, 2.5, 3] mm
long = {SUM}
tall = ({SUM})/(a + a) + sqrt(({SUM})/a) + root(({SUM})/a, 3)
deep = (a/(a/(a + a) + a/a)/a)^(b/(1 + b)) + 2*10^3 + cbrt(8)
wide = 2^(({SUM})/(1 m))
pick = if kind == "open" and on then {SUM} else if not on then a else 2*a
huge = 1234567.8*b*1e9
z = sum(y^2) + max(y)^2
check y <= 2 mm "Elements"
check a == 1.5 mm ± 3 %
require b < 0
expect huge = 1
show table("wide.csv") "Many columns"
show table("long.csv") "Many rows"
plot y against y "Line" @limit(a) @mark(a, a, "point 1")
"""
FILES = {
    "sketch.svg": '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 99 30"><g opacity=".5">'
    '<text x="5" y="20">⌀ 16 &amp; <tspan>M24</tspan></text></g></svg>',
    "wide.csv": ",".join(f"c{n} [mm]" for n in range(45))
    + "".join("\n" + ",".join(f"{1000 * row + n}.125" for n in range(45)) for row in range(3)),
    "long.csv": "key,v [N]" + "".join(f"\nrow {n},{n * 37 % 101}" for n in range(70)),
}
STYLED = {
    "calcdsl.toml": 'organisation = "Works 1"\n[style]\n'
    'css = "h.css"\ntemplate = "h.html"\nlogo = "sketch.svg"',
    "h.css": "h2, .label { text-transform: uppercase } .equation { opacity: .9 } h1 { display: none }"
    'h2::after { content: " §7" } @page { @top-center { content: "Tel. 555" } }',
    "h.html": '{% extends "report.html" %}{% block after %}<p>Form 12, {{ header.organisation | upper }}</p>'
    "{% endblock %}",
    "sketch.svg": FILES["sketch.svg"],
}


def assert_as_today(content):
    """The release that made it would take less on trust, and draw it again."""
    found = verify(content, redraw=False)
    assert found.faults == []


@pytest.mark.parametrize(
    "sheet",
    [*sorted(SHEETS.glob("*.calc")), *sorted(RELEASED.glob("source/[ft]*/[ft]*.calc"))],
    ids=lambda path: path.stem,
)
def test_bundled_sheets(sheet):
    assert_as_today(load(sheet).evaluate().pdf())


@pytest.mark.parametrize("lang", ["en", "cs"])
def test_awkward_text_formulas_and_tables(lang):
    assert_as_today(result_of(AWKWARD, FILES).pdf(lang=lang))


@pytest.mark.parametrize(
    "text", ["", "> Only words.", "---\nnumbers: N-mm\ndigits: 1\n---\na = 2 m\nb = a^2/7"]
)
def test_short_sheets(text):
    assert_as_today(result_of(text).pdf())


def test_a_very_long_list_is_only_named_in_the_results():
    content = result_of("x = linspace(0, 1, 200000)\ny = mean(x)").pdf()
    results = json.loads(Edit(content).attachment("calcdsl-results.json"))
    assert (list(results["quantities"]), results["omitted"]) == (["y"], ["x"])
    assert_as_today(content)


def test_a_house_style_verifies_and_is_mentioned(saved):
    ran = calcdsl("verify", saved(result_of("# Rod\na = 2\nb = a/3\ncheck b < 1", STYLED).pdf()))
    assert ran.status == 0, ran.out
    assert "house style" in ran.out


def test_a_house_style_cannot_print_a_verdict():
    style = {"calcdsl.toml": '[style]\ncss = "h.css"', "h.css": '.check::after { content: "PASS" }'}
    assert "PASS" in verify(result_of("a = 2\ncheck a < 1", style).pdf()).faults[0]


def test_a_failing_report_is_authentic_and_says_its_verdict(failing, saved):
    ran = calcdsl("verify", saved(failing))
    assert ran.status == 0
    assert "verified; the report is authentic, and its verdict is NEVYHOVUJE" in ran.out
    assert "F = 30 kN" in ran.out
    assert "not compared" not in ran.out


def test_another_language(tie):
    assert_as_today(tie.evaluate().pdf(lang="en"))


def test_a_copy_that_another_program_saved_is_identical(passing):
    found = verify(Edit(passing).saved())
    assert (found.faults, found.not_compared) == ([], "")


def test_the_signed_fixture(fixture_folder):
    ran = calcdsl("verify", fixture_folder / "signed.pdf", "--trust", fixture_folder / "authority.pem")
    assert ran.status == 0, ran.out
    assert ran.out.count("; intact, trusted") == 3


def restyle(monkeypatch):
    css = "html{font-size:12.5pt}.equation{margin:2em 0}.table{margin-top:4em}.prose{width:40%}"
    monkeypatch.setattr(pdf, "stylesheet", lambda name, real=pdf.stylesheet: real(name) + css)


def with_digits(count):
    return lambda monkeypatch: monkeypatch.setattr(Context, "digits", lambda self, own: own or count)


def change_the_last_bit(monkeypatch):
    monkeypatch.setattr(np, "sin", lambda angle, sine=np.sin: np.nextafter(sine(angle), 0))


CHANGES = {"css": restyle, "more digits": with_digits(7), "fewer digits": with_digits(3)}
CHANGES["sine"] = change_the_last_bit


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_report_made_otherwise_verifies_today(tie, passing, change, monkeypatch):
    with monkeypatch.context() as patch:
        change(patch)
        content = tie.evaluate().pdf()
    assert content != passing
    assert verify(content, redraw=False).faults == []


def test_results_in_another_unit_and_with_further_fields(passing):
    edit = Edit(passing)
    results = json.loads(edit.attachment("calcdsl-results.json"))
    results["quantities"]["L"] |= {"value": 1200, "unit": "mm", "later": 1}
    edit.set_attachment("calcdsl-results.json", json.dumps(results).encode())
    edit.manifest["later"] = {}
    assert verify(edit.covering_tracks(), redraw=False).faults == []


def test_without_pango_nothing_is_redrawn(passing, monkeypatch):
    def missing(*_):
        raise Problem("no Pango")

    monkeypatch.setattr(pdf, "load_weasyprint", missing)
    found = verify(passing)
    assert (found.faults, "without Pango" in found.not_compared) == ([], True)


@pytest.mark.parametrize("code", languages.languages())
def test_a_later_release_knows_todays_decisive_words(code):
    today = languages.language(code)
    assert {key: {**today.compose, **today.words}[key] for key in DECISIVE_WORDS[code]} == DECISIVE_WORDS[
        code
    ]


STYLES = {
    "light on dark": "h2, .check, th { color: #fff; background: #123a6b }",
    "underlined and struck": "h2 { text-decoration: underline } .prose { text-decoration: line-through }",
    "grey and spaced": "h2, .note, .label { color: #aaa; letter-spacing: .1em; font-variant: small-caps }",
    "shaded and boxed": ".equation { background: linear-gradient(#fff, #dde); border: 2pt dashed #555 }",
    "a watermark": 'body::after { content: "COPY"; position: fixed; top: 40%; left: 20%; font-size: 120pt;'
    " opacity: .12; transform: rotate(-30deg) }",
    "another font": "html { font-family: sans-serif }",
    "another colour space": "h2 { color: oklch(40% .1 250) }",
}


@pytest.mark.parametrize("css", STYLES.values(), ids=STYLES)
def test_house_styles(css):
    sheet = (RELEASED / "source" / "rod" / "rod.calc").read_text("utf-8")
    content = result_of(sheet, {"calcdsl.toml": '[style]\ncss = "h.css"', "h.css": css}).pdf()
    assert (verify(content).faults, verify(content).not_compared) == ([], "")
    assert_as_today(content)


@pytest.mark.filterwarnings("ignore:.*font")
def test_characters_that_the_bundled_fonts_lack():
    assert_as_today(
        result_of('# 力 and 🙂\n> שלום, \u0e01 5 mm\nk = "力" "Force 力 1"\n力 = 2\nb = 3*力').pdf()
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["transparency", "blending", "cmyk-background", "deep-lists", "bold-signs"])
def test_odd_pictures_and_text(name):
    assert_as_today(result_of(CASES[name]["s.calc"], CASES[name]).pdf())


def test_text_that_leaves_its_drawing():
    drawing = svg('<text x="5" y="20" transform="rotate(20)" stroke="blue">PASS 12</text>')
    assert_as_today(result_of("> ![Sketch](a.svg)\na = 1", {"a.svg": drawing}).pdf())


def test_what_only_its_own_release_can_read():
    found = verify(result_of("> שלום 12 עולם 34\na = 1").pdf())
    assert (found.faults, found.not_compared) == ([], "")


OPERANDS = ["a", "b_1", "Delta_F", "2", "1.2e-5", "3000", "pi", "(-4)", "y[2]", "t.k", "30 %", "(L/(2 mm))"]
OPERATIONS = [
    *("{} + {}", "{} - {}", "({} - {})", "{}*{}", "{}/{}", "({})/({})", "({})^2", "a^(({})/1e9)", "(-{})"),
    *("sqrt(abs({}))", "cbrt({})", "max({}, {})", "ceil({})", "(if {} > 1 then {} else {})", "g({}, {})"),
    *("sum(y*({}))", "mean(y)", "log10(2 + abs({}))"),
]


@pytest.mark.parametrize("header", ["", "---\nlang: cs\nnumbers: N-mm\n---\n"], ids=["en", "cs"])
def test_random_formulas_are_read_back_from_the_page(header):
    chance = random.Random(header)

    def formula(depth):
        parts = (formula(depth - 1) for _ in range(3))
        return chance.choice(OPERATIONS).format(*parts) if depth else chance.choice(OPERANDS)

    inputs = "a = 2.3\nb_1 = 5.2\nDelta_F = -1000.01\nL = 3 cm\ny = [1, 2.5, 3]\n"
    start = f"{header}{inputs}t = table(y, k = 2*y)[1]\ng(s, u) = s*(s - u)/u\n"
    forms = ["x_{0} = {1}", "check {1} <= 2", "> So ${1}$ it is.", "h_{0}(z) = z*{1}", "x_{0} = y*{1}"]
    lines = [chance.choice(forms).format(count, formula(1 + count % 3)) for count in range(50)]
    sound = [line for line in lines if result_of(start + line).verdict != "error"]
    assert len(sound) > 30
    assert_as_today(result_of(start + "\n".join(sound)).pdf())
