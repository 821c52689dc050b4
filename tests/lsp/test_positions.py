"""The editor counts in its own text and encoding; the compiler in code points of NFC."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lsprotocol.types import Position, Range, TextEdit

from calcdsl.diagnostics import Span
from calcdsl.files.decoding import decode
from calcdsl.lsp.text import EditorText

SHEET = 'k_š = 2 "Součinitel 𝜎 😀 {k_š}"\n𝜎_A = 3*k_š\nτ_ř = 𝜎_A*k_š + příčná // žluťoučký\n'
FORMS = {
    "composed": lambda text: text,
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "all": lambda text: "\ufeff" + unicodedata.normalize("NFD", text).replace("\n", "\r\n"),
}


def composed(text):
    return unicodedata.normalize("NFC", text)


@pytest.mark.parametrize("encoding", [None, "utf-8", "utf-32"])
def test_positions_in_both_directions(start_editor, encoding):
    editor = start_editor(encoding=encoding)
    assert editor.offered["positionEncoding"] == (encoding or "utf-16")
    for form in FORMS.values():
        editor.open(form(SHEET.replace("*k_š +", "*k_š‸ +")))
        (error,) = editor.diagnostics()
        assert composed(editor.marked(error["range"])) == "příčná"
        found = editor.places(editor.ask("references", context={"includeDeclaration": True}))
        assert [(line, composed(text)) for _, line, text in found] == [(n, "k_š") for n in (1, 1, 2, 3)]
        renamed = editor.applied(editor.ask("rename", newName="K"))
        assert renamed == {"s.calc": form(SHEET.replace("k_š", "K"))}

        editor.type(editor.marked(error["range"]), unicodedata.normalize("NFD", "10*k_š"))
        editor.type("😀", "😀😀 ")
        editor.type("3*", "4*")
        assert editor.diagnostics() == []
        assert editor.hints() == {2: "= 8", 3: "= 36"}
        hint = editor.ask("inlayHint", range=editor.everything())[-1]
        assert editor.text("s.calc")[editor.offset(editor.text("s.calc"), hint["position"]) :].startswith(
            " //"
        )


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16"])
def test_a_closed_file_is_counted_as_an_editor_opens_it(editor, codec):
    library = unicodedata.normalize("NFD", "šířka = 2 mm\r\nvýška = šířka*3\r\n")
    editor.save("lib.calc", library.encode(codec))
    editor.open('use "lib.calc" as lib\nx = lib.‸šířka\n')
    found = editor.ask("references", context={"includeDeclaration": True})
    ranges = [each["range"] for each in found if each["uri"].endswith("lib.calc")]
    assert [(r["start"]["line"], r["start"]["character"], r["end"]["character"]) for r in ranges] == [
        (0, 0, 8),
        (1, 10, 18),
    ]


@pytest.mark.parametrize("odd", ["\u2028", "\x0c", "\x85"])
def test_only_the_protocols_line_ends_break_lines(editor, odd):
    editor.open(f"// a{odd}b\nx = 1\ny = x\n")
    assert editor.marked(editor.diagnostics()[0]["range"]) == odd
    assert editor.ask("formatting", options={"tabSize": 4, "insertSpaces": True}) == []
    editor.type("x = 1", "x = 7")
    editor.type(odd, "")
    assert editor.hints() == {3: "= 7"}


def test_half_a_surrogate_pair_is_a_warning(editor):
    editor.open('x = 1 "\ud83d"\ny = x\n')
    assert [diagnostic["severity"] for diagnostic in editor.diagnostics()] == [2]
    assert editor.hints() == {2: "= 1"}


PIECES = [
    "a",
    " ",
    "š",
    "s\u030c",
    "τ",
    "𝜎",
    "q\u0323\u0307",
    "\u1112\u1161\u11ab",
    "\u2126",
    "\u0958",
    "\n",
    "\r\n",
]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES), max_size=8),
    st.lists(st.sampled_from(PIECES), max_size=8),
    st.booleans(),
)
def test_any_place_between_letters_maps_both_ways(left, right, with_mark):
    before = "\ufeff" * with_mark + "".join(left)
    raw = before + "".join(right)
    text, source = EditorText(raw), decode(raw.encode(), "s")[0]
    assert text.source.text == source.text
    offset = len(decode(before.encode(), "s")[0].text)
    place = Position(before.count("\n"), len(before.rpartition("\n")[2].encode("utf-16-le")) // 2)
    assert text.offset(place) == offset
    assert text.range(Span(source, offset, offset)) == Range(place, place)
    assert text.edited([TextEdit(Range(place, place), "#")]).raw == f"{before}#{''.join(right)}"
