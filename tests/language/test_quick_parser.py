"""Lark itself is the judge of the loop that runs its tables."""

import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from calcdsl.diagnostics import Source
from calcdsl.files.bundled import bundled_folder
from calcdsl.syntax import fragment, lark_tables
from calcdsl.syntax.parser import parse_sheet
from calcdsl.syntax.quick_parser import QuickParser

SHEETS = [*bundled_folder("sheets").rglob("*.calc"), *Path(__file__).parent.glob("errors/*.calc")]


def contents(node):
    """Statements compare by identity, and a tuple equals one of another class."""
    if isinstance(node, tuple | list):
        return type(node), [contents(item) for item in node]
    if type(node).__module__ == "calcdsl.syntax.nodes":
        return type(node), contents(node.__reduce_ex__(2)[2])
    return {key: contents(value) for key, value in node.items()} if isinstance(node, dict) else node


@pytest.mark.parametrize("sheet", sorted(SHEETS), ids=lambda sheet: sheet.stem)
def test_it_gives_the_tree_and_the_errors_that_lark_gives(sheet):
    source = Source(sheet.name, sheet.read_text("utf-8"))
    with mock.patch.object(QuickParser, "parse", return_value=None):
        by_lark = parse_sheet(source)
    assert contents(parse_sheet(source)) == contents(by_lark)


def test_a_correct_sheet_never_falls_back_on_lark():
    sheet = bundled_folder("sheets") / "spring.calc"
    with mock.patch.object(fragment, "_by_lark", side_effect=AssertionError):
        assert parse_sheet(Source(sheet.name, sheet.read_text("utf-8"))).diagnostics == ()


@pytest.mark.parametrize(
    "spoil", [lambda data: b"", lambda data: data[:-9], lambda data: data[:99] + data[100:]]
)
def test_the_cached_tables_are_whole_or_not_used(tmp_path, monkeypatch, spoil):
    monkeypatch.setattr(lark_tables, "cache_folder", lambda: tmp_path)
    assert lark_tables.cached() is None
    tables = lark_tables.kept(lark_tables.tables_of(fragment._lark()))
    assert lark_tables.cached() == tables
    (file,) = tmp_path.iterdir()
    file.write_bytes(spoil(file.read_bytes()))
    assert lark_tables.cached() is None


def test_a_sound_sheet_starts_without_lark_and_the_numerics(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    sheet = bundled_folder("sheets") / "beam.calc"
    code = f"import sys, calcdsl; calcdsl.load({str(sheet)!r}).evaluate(); print(*sys.modules)"
    first, second = (subprocess.check_output([sys.executable, "-c", code], text=True).split() for _ in "12")
    assert "lark" in first and not {"lark", "scipy", "calcdsl.eval.builtins.numerics"} & set(second)
