import inspect
import re

import pytest
from sheet_helpers import ROOT, result_of

import calcdsl

# What has been released stays. Add to this, and never take from it.
RELEASED = {
    "Sheet": {"inputs", "diagnostics", "evaluate", "cases"},
    "Result": {"verdict", "diagnostics", "quantities", "checks", "expectations", "to_json", "html", "pdf"},
    "Cases": {"units", "verdicts", "diagnostics", "error"},
    "Quantity": {"value", "unit", "si", "input", "line", "description", "min", "max", "units"},
    "Check": {"label", "passed", "utilisation", "line", "failing", "governing", "failure_share"},
    "Diagnostic": {
        "severity",
        "message",
        "hint",
        "file",
        "line",
        "column",
        "end_column",
        "source_line",
        "code",
        "accepted",
    }
    | {"fixes", "related"},
}


def test_the_public_names():
    assert set(calcdsl.__all__) == {*RELEASED, "SheetError", "load", "__version__"}
    for name, members in RELEASED.items():
        kind = getattr(calcdsl, name)
        assert {m for m in (*dir(kind), *inspect.get_annotations(kind)) if not m.startswith("_")} == members


def test_nothing_is_read_from_a_sheet_with_an_error():
    result = result_of("a = 1\nb = nope")
    for ask in (lambda: result["a"], result.html, result.pdf):
        with pytest.raises(calcdsl.SheetError, match=r"s\.calc:2:5: `nope` is not defined"):
            ask()


def test_a_loaded_sheet_keeps_its_files_as_they_were(tmp_path):
    (tmp_path / "s.calc").write_text("a = 1\nb = 2*a")
    sheet = calcdsl.load(tmp_path / "s.calc")
    (tmp_path / "s.calc").unlink()
    assert [sheet.evaluate(overrides)["b"].value for overrides in ({"a": 4}, None)] == [8, 2]
    assert "</html>" in sheet.evaluate().html()


def test_the_manuals_program_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (program,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.DOTALL)
    exec(program, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"# prints: (.*)", program)
