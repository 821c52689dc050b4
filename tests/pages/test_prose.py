import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from report_reading import html_tree, text_of
from sample_document import symbol

from calcdsl.language import language
from calcdsl.render import document as d
from calcdsl.render.compose.prose import TypedProse, with_parsed_prose
from calcdsl.render.html import ScreenWriter
from calcdsl.render.markup.blocks import calculation_html

SLOT = "\ue0000\ue001"


def parsed(*blocks):
    typed = [TypedProse(block) if isinstance(block, str) else block for block in blocks]
    return list(with_parsed_prose(typed, language("cs")))


def body(*blocks):
    return html_tree(calculation_html(parsed(*blocks), ScreenWriter(language("cs")))).find("body")


def tags(element):
    return {child.tag for child in element.iter()} - {"body", "div", "p"}


def test_the_document_holds_a_tree():
    markdown = (
        "## H\n3. *a* [b](#c)\n> x\\\n> `y`\n\n---\n```\nz\n```\n| h |\n|--:|\n| 1[^n] |\n\n[^n]: ~~s~~"
    )
    item = d.Paragraph((d.Styled(("a",), "emphasis"), " ", d.Hyperlink(("b",), "#c")), "tight")
    table = d.Table("data", (d.Column(("h",), "right"),), (d.TableRow((("1", d.FootnoteCall(1, True)),)),))
    assert parsed(markdown)[0].parts == (
        d.Paragraph(("H",), "heading"),
        d.ItemList(((item,),), 3),
        d.Quote((d.Paragraph(("x", d.LineBreak(), d.Styled(("y",), "code"))),)),
        d.Rule(),
        d.Code("z\n"),
        d.ProseTable(table, (d.Footnote(1, ((d.Styled(("s",), "struck"),),)),)),
    )


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("- *x*\n- ~~y~~", "<ul><li><em>x</em></li><li><s>y</s></li></ul>"),
        (
            "2. x\n\n3. y",
            '<ol start="2" style="counter-reset:list-item 1"><li><p>x</p></li><li><p>y</p></li></ol>',
        ),
        ("> x\\\ny", "<blockquote><p>x<br>y</p></blockquote>"),
        ("# x\n---\n    <y>", '<p class="minor-heading">x</p><hr><pre><code>&lt;y&gt;\n</code></pre>'),
        ("2*3*4", "<p>2*3*4</p>"),
    ],
)
def test_each_part_as_html(markdown, html):
    assert (
        calculation_html(parsed(markdown), ScreenWriter(language("cs"))) == f'<div class="prose">{html}</div>'
    )


def test_endless_emphasis_keeps_its_text():
    assert text_of(body("*" * 4000 + "x" + "*" * 4000)) == "x"


@pytest.mark.parametrize("raw", ["<script>alert(1)</script>", '<img src="x">', "<!-- x -->", "x > y"])
def test_raw_html_stays_text(raw):
    page = body(raw)
    assert (tags(page), text_of(page)) == (set(), raw)


@pytest.mark.parametrize(
    "target", ["https://example.org/x", "http://example.org", "mailto:x@example.org", "#eq"]
)
def test_allowed_links(target):
    assert body(f"[text]({target})").find(".//a").get("href") == target


@pytest.mark.parametrize(
    "target", ["javascript:x", "JAVASCRIPT:x", "file:///x", "data:text/html,x", "//x", "x.pdf"]
)
def test_other_links_are_printed_instead(target):
    page = body(f"[text]({target})")
    assert (tags(page), text_of(page)) == (set(), f"text ({target})")


def test_an_image_loads_nothing():
    page = body("![schéma](picture.png)")
    assert (tags(page), text_of(page)) == (set(), "[schéma]")


def test_an_insert_cannot_make_a_link_or_leave_an_attribute():
    assert tags(body(TypedProse(f"[x]({SLOT})", (("javascript:x",),)))) == set()
    hostile = '" onclick="x'
    link = body(TypedProse(f'[x](https://example.org/{SLOT} "{SLOT}")', ((hostile,),))).find(".//a")
    assert link.attrib == {"href": "https://example.org/%22%20onclick=%22x", "title": hostile}


@pytest.mark.parametrize("markdown", ["{}", "*{}*", "`{}`", "```\n{}\n```", "| h |\n|-|\n| {} |", "![{}](x)"])
def test_an_insert_is_neither_markdown_nor_html(markdown):
    assert "<b>**x**</b>" in text_of(body(TypedProse(markdown.format(SLOT), (("<b>**x**</b>",),))))


def test_inserts_keep_their_kind():
    page = body(
        TypedProse(f"**{SLOT}** \ue0001\ue001 \ue0007\ue001", ((symbol("F"),), (d.Link("(1)", "eq"),)))
    )
    assert page.find(".//strong/{*}math") is not None
    assert page.find(".//a").get("href") == "#eq"


def test_footnotes_reach_across_blocks_and_labels_may_be_reused():
    page = body(
        "x[^1] y[^far] n[^none]\n\n[^1]: první",
        "w[^1]\n\n[^1]: druhá",
        TypedProse(f"[^far]: {SLOT}", (("dál",),)),
    )
    assert [text_of(note) for note in page.find("aside")] == ["1) první", "2) dál", "3) druhá"]
    assert "n[^none]" in text_of(page)
    ids = [element.get("id") for element in page.iter() if element.get("id")]
    assert sorted(ids) == sorted({link.get("href")[1:] for link in page.iter("a")})


def test_a_footnote_cited_in_another_is_numbered_before_those_of_the_next_paragraph():
    page = body("x[^a]\n\ny[^b]\n\n[^a]: A[^c]\n[^b]: B\n[^c]: C")
    assert [text_of(note) for note in page.find("aside")] == ["1) A2)", "2) C", "3) B"]


def test_a_footnote_that_cites_itself_is_printed_once():
    assert len(body("x[^n]\n\n[^n]: znovu[^n]").find("aside")) == 1


def test_typography_crosses_line_ends_and_spares_code():
    assert text_of(body("v\nlese a **poli** `k = a b`")) == "v\u00a0lese a\u00a0poli k = a b"


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text(alphabet='av1.) \n\n-=+#>~:!]"\u00a0', max_size=12))
def test_plain_paragraphs_read_the_same_without_the_parser(text):
    # A footnote that nothing calls prints nothing, but takes the parser.
    [plain], [marked_up] = parsed(text), parsed(f"{text}\n\n[^n]: x")
    assert plain.parts == marked_up.parts


def test_html_with_plain_prose_imports_nothing_heavy(tmp_path):
    (tmp_path / "s.calc").write_text("a = 1\n> Jen věta s {a}.", "utf-8")
    code = """
import calcdsl, sys
assert "Jen" in calcdsl.load(sys.argv[1]).evaluate().html()
print({"markdown_it", "weasyprint", "pydyf", "fontTools"} & set(sys.modules))
"""
    ran = subprocess.run([sys.executable, "-c", code, tmp_path / "s.calc"], capture_output=True, text=True)
    assert ran.stdout == "set()\n"
