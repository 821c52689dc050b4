"""Starting, stopping, and following buffers and files."""

import subprocess
import sys

import pytest

LIBRARY = "k = 2 N/mm\nforce(s) = k*s -> N\n"
USER = 'use "lib/springs.calc" as springs\nF = springs.force(3 mm)\n'


def messages(diagnostics):
    return [diagnostic["message"].split("\n")[0] for diagnostic in diagnostics]


def test_a_missing_extra_names_the_install_line():
    code = "import sys; sys.modules['pygls'] = None; from calcdsl.cli import main; sys.exit(main(['lsp']))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert 'pip install "calcdsl[lsp]"' in done.stderr
    assert "Traceback" not in done.stderr


def test_exit_status_follows_the_protocol(start_editor):
    assert start_editor().quit() == 0
    abrupt = start_editor()
    abrupt.notify("exit", None)
    assert abrupt.process.wait(60) == 1


def test_it_ends_when_the_editor_is_gone(start_editor):
    editor = start_editor()
    editor.open("x = 1\n")
    editor.process.stdin.close()
    assert editor.process.wait(60) == 1


def test_a_client_without_capabilities_gets_the_plain_forms(start_editor):
    editor = start_editor(capabilities={})
    editor.open('# Part\n‸x = 2 mm "a*b"\ny = x\n')
    assert editor.ask("hover")["contents"]["kind"] == "plaintext"
    assert [(s["name"], s.get("containerName")) for s in editor.ask("documentSymbol")] == [
        ("Part", None),
        ("x", "Part"),
        ("y", "Part"),
    ]
    assert list(editor.ask("rename", newName="z")) == ["changes"]
    assert editor.diagnostics() == []
    assert editor.asked == []


def test_diagnostics_come_and_go_while_typing(editor):
    editor.open("F = 5 kN\nA = 100 mm^2\nsigma = F/A\n")
    assert editor.diagnostics() == []
    editor.type("F/A", "F + A")
    (error,) = editor.diagnostics()
    assert error["severity"] == 1
    assert "a force" in error["message"] and "an area" in error["message"]
    places = [note["location"]["range"] for note in error["relatedInformation"]]
    operands, definitions = [("F", 2), ("A", 2)], [("F", 0), ("A", 1)]
    assert [(editor.marked(place), place["start"]["line"]) for place in places] == operands + definitions
    editor.type(" + ", "/")
    assert editor.diagnostics() == []


def test_closing_clears_the_diagnostics(editor):
    editor.open("x = y\n")
    assert editor.diagnostics()
    editor.close("s.calc")
    assert editor.diagnostics() == []


def test_an_untitled_sheet_reads_tables_of_the_workspace(start_editor):
    editor = start_editor()
    editor.save("data/t.csv", "key,d [mm]\na,7\n")
    name = "untitled:Untitled-1"
    editor.open('‸t = table("data/t.csv")\nd = lookup(t, "a").d\nx = nothing\n', name)
    assert messages(editor.diagnostics(name)) == ["`nothing` is not defined"]
    assert editor.hints(name)[2] == "= 7 mm"
    assert editor.applied(editor.ask("rename", newName="u"))[name].startswith(
        'u = table("data/t.csv")\nd = lookup(u,'
    )


def test_an_unsaved_used_sheet_counts_until_it_is_closed(editor):
    editor.save("lib/springs.calc", LIBRARY)
    editor.open(USER)
    assert editor.hints() == {2: "= 6 N"}
    editor.open(LIBRARY, "lib/springs.calc")
    editor.type("2 N", "5 N", "lib/springs.calc")
    assert editor.hints() == {2: "= 15 N"}
    editor.close("lib/springs.calc")
    assert editor.hints() == {2: "= 6 N"}


def test_an_error_in_a_used_sheet_shows_there_and_on_the_use_line(editor):
    editor.save("lib/springs.calc", 'use "steel.calc" as steel\n' + LIBRARY)
    editor.save("lib/steel.calc", "// ocel\nE = 210 GPaa\n")
    editor.open(USER)
    (here,) = editor.diagnostics()
    assert editor.marked(here["range"]) == '"lib/springs.calc"'
    assert messages([here]) == ["lib/steel.calc, line 2: unknown unit `GPaa`"]
    assert editor.places([here["relatedInformation"][0]["location"]]) == [("lib/steel.calc", 2, "GPaa")]
    (there,) = editor.diagnostics("lib/steel.calc")
    assert editor.marked(there["range"], "lib/steel.calc") == "GPaa"
    editor.open("// ocel\nE = 210 GPaa\n", "lib/steel.calc")
    assert len(editor.diagnostics("lib/steel.calc")) == 1
    editor.type("GPaa", "GPa", "lib/steel.calc")
    assert editor.diagnostics(until=lambda found: not found) == []


def test_a_saved_table_refreshes_its_sheets_unasked(editor):
    editor.save("t.csv", "key,F [kN]\na,10\n")
    editor.open('t = table("t.csv")\nF = lookup(t, "a").F\ncheck F <= 20 kN\n')
    assert editor.diagnostics() == []
    assert editor.hints()[3] == "✓ PASS 50.0 %"
    editor.asked.clear()
    editor.save("t.csv", "key,F [kN]\nb,30\n")
    assert "has no key" in editor.diagnostics(until=bool)[0]["message"]
    assert editor.hints() == {1: "1 row"}
    assert "workspace/inlayHint/refresh" in editor.asked
    editor.save("t.csv", "key,F [kN]\na,30\n")
    assert editor.hints()[3] == "✗ FAIL 150.0 %"


def test_a_missing_table_is_noticed_when_it_appears(editor):
    editor.open('t = table("t.csv")\n')
    assert messages(editor.diagnostics()) == ["there is no file `t.csv`"]
    editor.save("t.csv", "key,F [kN]\na,10\n")
    assert editor.diagnostics(until=lambda found: not found) == []


@pytest.mark.parametrize(
    ("table", "line_there", "marked_here"),
    [
        ("klíč;F [kN]\r\na;10\r\nb;asi 5\r\nc;7\r\n", "b;asi 5", "t.F"),
        ("key,F [kN/furlong]\na,10\n", "key,F [kN/furlong]", '"t.csv"'),
    ],
)
def test_an_error_in_a_table_shows_there_and_where_it_is_used(editor, table, line_there, marked_here):
    editor.save("t.csv", table)
    editor.open('t = table("t.csv")\nF = sum(t.F)\n')
    assert [editor.marked(d["range"]) for d in editor.diagnostics() if d["severity"] == 1] == [marked_here]
    assert line_there in [editor.marked(d["range"], "t.csv") for d in editor.diagnostics("t.csv")]


def test_an_error_in_the_configuration_shows_in_the_sheet(editor):
    editor.save("calcdsl.toml", 'autor = "Design"\n')
    editor.open("x = 1\n")
    assert messages(editor.diagnostics()) == ["calcdsl.toml, line 1: unknown key `autor`"]
    assert editor.marked(editor.diagnostics("calcdsl.toml")[0]["range"], "calcdsl.toml") == "autor"


def test_a_project_behind_a_link_keeps_the_editors_paths(editor):
    editor.save("real/calcdsl.toml", "")
    editor.save("real/lib/springs.calc", LIBRARY)
    (editor.root / "link").symlink_to(editor.root / "real")
    editor.open(USER.replace("force", "fo‸rce"), "link/s.calc")
    assert editor.places(editor.ask("definition")) == [("link/lib/springs.calc", 2, "force")]
    editor.open(LIBRARY.replace("2", "4"), "real/lib/springs.calc")
    assert editor.hints("link/s.calc") == {2: "= 12 N"}


def test_paths_with_spaces_and_czech_letters(editor):
    editor.save("pružiny a šrouby/knihovna č. 1.calc", "k = 2\n")
    editor.open('use "knihovna č. 1.calc" as lib\nx = lib.‸k\n', "pružiny a šrouby/výpočet.calc")
    assert editor.places(editor.ask("definition")) == [("pružiny a šrouby/knihovna č. 1.calc", 1, "k")]


def test_values_for_a_text_that_has_changed_are_not_sent(editor):
    slow = "".join(f"x{i} = x{i - 1} + 1\n" for i in range(1, 3000))
    editor.open(f"x0 = 1\n{slow}")
    params = {"textDocument": {"uri": editor.uri("s.calc")}, "range": editor.everything()}
    number = editor.start_request("textDocument/inlayHint", params)
    editor.type("x0 = 1", "x0 = 2")
    with pytest.raises(editor.Refused) as refusal:
        editor.answer(number)
    assert refusal.value.code == -32801
    assert editor.hints()[3000] == "= 3 001"


def test_a_request_about_a_closed_document_has_no_answer(editor):
    params = {"textDocument": {"uri": editor.uri("none.calc")}, "position": {"line": 0, "character": 0}}
    assert editor.request("textDocument/hover", params) is None
