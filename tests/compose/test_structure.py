"""Numbers, references, sources, notices and the closing sections."""

import pytest
from composed import blocks, cells, document_of, heads, notes, words
from report_reading import pdf_pages
from sheet_helpers import result_of

from calcdsl.render.document import Check, Equation, Heading, Prose, SourceList, Table

ROD = """
    source book "Handbook."
    source code "The code."
    # Loads {#loads}
    > See [@sigma], [@strength], [@main] and section [@loads]; {F -> kN} by [@code].
    F = 24 000 N "Force" @source(book)
    d = 16 mm "Diameter" @assumed
    A = pi*d^2/4 -> mm^2 "Area" @source(book)
    # Stress
    ### Deep
    sigma = F/A -> MPa "Stress"
    check sigma <= 160 MPa "Strength" @label(strength)
    show F, sigma "Main values" @label(main)
    expect sigma = 119.4 MPa
"""


def titles(document):
    return [(heading.number, words(heading.text)) for heading in blocks(document, Heading)]


def test_sections_and_equations_are_numbered_by_chapter():
    document = document_of(ROD)
    assert titles(document)[:3] == [("1", "Loads"), ("2", "Stress"), ("2.1", "Deep")]
    assert [block.number for block in blocks(document, Equation | Check)] == ["1.1", "2.1", "2.2"]


@pytest.mark.parametrize(("lang", "table"), [("en", "Table 1"), ("cs", "tab. 1")])
def test_references_and_live_values(lang, table):
    prose = blocks(document_of(ROD, lang=lang), Prose)[0]
    assert words(prose.parts[0].text) == f"See (2.1), (2.2), {table} and section 1; 24 kN by [1]."


def test_sources_are_numbered_as_they_are_cited_and_follow_what_they_back():
    document = document_of(ROD)
    assert [words(entry[1]) for entry in blocks(document, SourceList)[0].entries] == [
        "The code.",
        "Handbook.",
    ]
    assert [row[0] for row in cells(blocks(document, Table)[0])] == ["Force [2]", "Diameter (assumed)"]
    assert words(blocks(document, Equation)[0].description) == "Area [2]"


def test_the_source_of_an_equation_without_a_description_is_a_note():
    [equation] = blocks(document_of('source book "B."\na = 2\nb = 2*a @source(book)'), Equation)
    assert notes(equation) == ["Source: [1]."]


@pytest.mark.parametrize(
    ("lang", "expected"),
    [
        ("en", ["Summary of checks", "Comparison with published values", "List of symbols", "Sources"]),
        (
            "cs",
            [
                "Souhrn posouzení",
                "Porovnání s publikovanými hodnotami",
                "Seznam veličin",
                "Seznam použitých zdrojů",
            ],
        ),
    ],
)
def test_closing_sections(lang, expected):
    assert [title for number, title in titles(document_of(ROD, lang=lang)) if not number] == expected


def test_the_list_of_symbols_says_where_each_comes_from():
    assert cells(blocks(document_of(ROD), Table)[-1]) == [
        ["A", "mm²", "Area", "(1.1)"],
        ["d", "mm", "Diameter", "assumed"],
        ["F", "N", "Force", "input"],
        ["σ", "MPa", "Stress", "(2.1)"],
    ]


@pytest.mark.parametrize(("count", "listed"), [(8, False), (9, True)])
def test_a_short_note_has_no_list_of_symbols(count, listed):
    document = document_of("\n".join(f'x_{at} = 1 "Item"' for at in range(count)))
    assert (("", "List of symbols") in titles(document)) is listed


def test_remarks_on_published_values_have_a_column_only_when_there_are_some():
    plain, remarked = (
        blocks(document_of(f"a = 2\nb = a/3\nexpect b = {end}"), Table)[-1]
        for end in ("0.67", '0.66 ± 0.01 "cut"')
    )
    assert heads(plain) == ["Quantity", "Computed", "Published", "Agrees"]
    assert cells(remarked) == [["b", "0.6667", "0.66 ± 0.01", "yes", "cut"]]


def test_an_override_is_noticed_and_marked_and_ends_the_expectations():
    document = document_of(ROD, d="20 mm")
    assert [words(notice) for notice in document.notices] == [
        "This is not the sheet as written. Overridden inputs: d = 20 mm."
    ]
    inputs = blocks(document, Table)[0]
    assert [row.marked for row in inputs.rows] == [False, True]
    assert cells(inputs)[1] == ["Diameter (assumed; overridden, the sheet has 16 mm)", "d", "20", "mm"]
    assert ("", "Comparison with published values") not in titles(document)


def test_the_notice_describes_a_text_whose_name_is_printed_nowhere_else():
    [notice] = document_of('place = "1L" "Position"', place="2R").notices
    assert words(notice).endswith("place = “2R” (Position).")


def test_formulas_of_a_used_sheet_are_printed_only_when_called():
    library = {"lib.calc": 'twice(x) = 2*x "Double"\nthrice(x) = 3*x "Triple"'}
    call, formula = blocks(document_of('use "lib.calc" as lib\na = 3 m\nb = lib.twice(a)', library), Equation)
    assert (words(call.math), notes(call)) == ("b = twice(a) = 2 · 3 m = 6 m", ["By equation (A.1)."])
    assert (formula.number, words(formula.math)) == ("A.1", "twice(x) = 2 · x")


def test_bare_numbers_are_put_in_in_one_system():
    sheet = "---\nnumbers: N-mm\n---\nF = 2 kN\nL = 1.5 m\nM = F*L -> kN*m"
    [equation] = blocks(document_of(sheet), Equation)
    assert words(equation.math) == "M = F · L = 2 000 · 1 500 = 3 · 10⁶ N·mm = 3 kN·m"


def test_czech_has_decimal_commas():
    equation = blocks(document_of(ROD, lang="cs"), Equation)[1]
    assert words(equation.math).endswith("= 119,4 MPa")


def test_a_number_in_prose_stays_with_its_unit():
    [prose] = blocks(document_of("> 20 mm, 3 % and 2 men"), Prose)
    assert prose.parts[0].text == ("20\u00a0mm, 3\u00a0% and 2 men",)


def test_a_running_header_lowers_the_digits_of_a_subscript():
    pages = pdf_pages(result_of("> First.\n# Stress $tau_8$\n" + "> Line.\n>\n" * 60).pdf())
    assert "1 Stress τ₈" in pages[1]
