import os
import threading
import time

import pytest

from calcdsl.api.result import Result
from calcdsl.eval.outcome import run
from calcdsl.preview import watch
from calcdsl.preview.watch import WatchedSheet


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "s.calc").write_text("a = 1\n")
    watched = WatchedSheet(tmp_path / "s.calc")
    watched.current()
    return watched


def result(sheet):
    return Result(run(sheet.current().program))


def test_unchanged_files_are_not_compiled_again(sheet):
    assert sheet.current() is sheet.current()
    assert sheet.version() == sheet.current().version


def test_rename_over(sheet, tmp_path):
    (tmp_path / "s.tmp").write_text("a = 2\n")
    os.replace(tmp_path / "s.tmp", sheet.path)
    assert sheet.version() == ""
    assert result(sheet)["a"].value == 2


@pytest.mark.parametrize("begin", [lambda path: path.write_text(""), os.unlink], ids=["emptied", "moved"])
def test_a_save_in_two_steps_is_awaited(sheet, begin, monkeypatch):
    monkeypatch.setattr(watch, "_LONGEST_SAVE", 60)
    begin(sheet.path)
    threading.Timer(0.1, sheet.path.write_text, ["a = 3\n"]).start()
    assert result(sheet)["a"].value == 3


@pytest.mark.parametrize("padding", [0, 300_000], ids=["small", "large"])
def test_a_save_that_the_file_system_does_not_show(tmp_path, monkeypatch, padding):
    monkeypatch.setattr(watch, "file_stamp", lambda _: watch.FileStamp(1, 1, 1, 1))
    sheet = WatchedSheet(tmp_path / "s.calc")
    sheet.path.write_text("a = 1\n// " + "x" * padding)
    assert result(sheet)["a"].value == 1
    sheet.path.write_text("a = 2\n// " + "x" * padding)
    if padding:
        now = time.monotonic
        monkeypatch.setattr(watch.time, "monotonic", lambda: now() + 3)
    assert result(sheet)["a"].value == 2


def test_a_table_that_does_not_exist_yet(sheet, tmp_path):
    sheet.path.write_text('t = table("data/t.csv")\na = sum(t.x)\n')
    assert result(sheet).verdict == "error"
    (tmp_path / "data").mkdir()
    (tmp_path / "data/t.csv").write_text("x\n2\n5\n")
    assert result(sheet)["a"].value == 7


def test_a_used_sheet(sheet, tmp_path):
    sheet.path.write_text('use "lib.calc" as lib\na = 2*lib.b\n')
    for b in (4, 5):
        (tmp_path / "lib.calc").write_text(f"b = {b}\n")
        assert result(sheet)["a"].value == 2 * b


def test_a_figure(sheet, tmp_path):
    sheet.path.write_text("> ![Sketch](f.svg)\n")
    pages = set()
    for width in (10, 20):
        (tmp_path / "f.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} 9"/>')
        pages.add(result(sheet).html().partition("<img")[2].partition(">")[0])
    assert len(pages) == 2


@pytest.mark.parametrize("folder", [".", "sub"])
def test_a_new_configuration_beside_the_sheet_or_above_it(tmp_path, folder):
    sheet = WatchedSheet(tmp_path / folder / "s.calc")
    sheet.path.parent.mkdir(exist_ok=True)
    sheet.path.write_text("a = 1\n")
    assert sheet.current().program.main.settings.lang == "en"
    (tmp_path / "calcdsl.toml").write_text('lang = "cs"\n')
    assert sheet.current().program.main.settings.lang == "cs"


def test_a_save_during_the_compilation_is_not_missed(sheet, monkeypatch):
    compile_sheet = watch.compile_sheet

    def overtaken(loader, path):
        program = compile_sheet(loader, path)
        sheet.path.write_text("a = 30\n")
        return program

    sheet.path.write_text("a = 20\n")
    with monkeypatch.context() as patch:
        patch.setattr(watch, "compile_sheet", overtaken)
        assert result(sheet)["a"].value == 20
    assert result(sheet)["a"].value == 30


def test_a_deleted_sheet_is_an_error_until_it_returns(sheet):
    sheet.path.unlink()
    assert "there is no file" in result(sheet).diagnostics[0].message
    sheet.path.write_text("a = 4\n")
    assert result(sheet)["a"].value == 4
