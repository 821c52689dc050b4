import io
import json
import os
import random
import shutil
import zlib

import pypdf
import pytest
from forging import MANIFEST, Edit
from sheet_helpers import calcdsl, result_of

from calcdsl import limits, load
from calcdsl.diagnostics import Problem
from calcdsl.stamp.sources import Sources
from calcdsl.stamp.verify.extraction import extract


def foreign(_):
    writer, output = pypdf.PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.write(output)
    return output.getvalue()


def encrypted(content):
    edit = Edit(content)
    edit.writer.encrypt("secret")
    return edit.saved()


def with_manifest(**changes):
    def change(content):
        edit = Edit(content)
        edit.manifest |= changes
        return edit.with_manifest()

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: b"", "not a PDF"),
        (lambda content: b"<html>", "not a PDF"),
        (lambda content: content[: len(content) // 2], "truncated"),
        (lambda content: content[:2000] + content[9000:], "damaged"),
        (foreign, "no calcdsl manifest"),
        (encrypted, "encrypted"),
        (with_manifest(format=2, files=None), "upgrade calcdsl"),
        (with_manifest(entries=[["@title", -1]]), "manifest is damaged"),
        (with_manifest(overrides={"F": 1}), "manifest is damaged"),
        (with_manifest(lang="xx"), "no report language"),
    ],
)
def test_an_unreadable_file(passing, saved, change, message):
    ran = calcdsl("verify", saved(change(passing)))
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_several_files_are_each_verified_and_the_worst_decides(passing, failing, saved, tmp_path):
    edit = Edit(passing)
    edit.writer.add_attachment("better.calc", b"F = 1 N")
    good, fails, altered = saved(passing, "a.pdf"), saved(failing, "b.pdf"), saved(edit.saved(), "c.pdf")
    both = calcdsl("verify", good, fails)
    each = "\n".join(calcdsl("verify", path).out for path in (good, fails))
    assert (both.status, both.out) == (0, f"{each}\n2 of 2 reports verified\n")
    assert calcdsl("verify", altered, good).status == 1
    ran = calcdsl("verify", tmp_path / "none.pdf", altered, good)
    assert (ran.status, "none.pdf` cannot be read" in ran.err) == (2, True)
    for line in (
        "none.pdf: NOT READABLE",
        "c.pdf: NOT VERIFIED",
        "a.pdf: verified",
        "1 of 3 reports verified",
    ):
        assert line in ran.out


def test_the_sources_of_several_files_are_not_extracted_into_one_folder(passing, saved, tmp_path):
    ran = calcdsl("verify", saved(passing, "a.pdf"), saved(passing, "b.pdf"), "--extract", tmp_path / "out")
    assert (ran.status, "one report" in ran.err, (tmp_path / "out").exists()) == (2, True, False)


def test_no_file(tmp_path):
    assert "cannot be read" in calcdsl("verify", tmp_path / "none.pdf").err
    assert "is not a file" in calcdsl("verify", tmp_path).err


def test_an_attachment_that_unpacks_past_the_limit(passing, saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    edit = Edit(passing)
    edit.specifications["tie.calc"]["/EF"]["/F"]._data = zlib.compress(bytes(2**24))
    ran = calcdsl("verify", saved(edit.saved()))
    assert (ran.status, "limit" in ran.err) == (2, True)


def test_damage_anywhere_gives_no_traceback(saved):
    edit = Edit(result_of("a = 2\ncheck a < 3").pdf())
    content, chance = edit.saved(), random.Random(1)
    places = [at for at in range(len(content)) if content[at : at + 2] == b"\n/"]
    statuses = set()
    for at in chance.sample(places, 25):
        statuses.add(calcdsl("verify", saved(content[: at + 2] + b"_" + content[at + 3 :])).status)
    assert {1, 2} & statuses
    assert statuses <= {0, 1, 2}


def test_a_strangers_text_stays_text(passing, saved):
    edit = Edit(passing)
    edit.writer.add_attachment("\x1b[2Jx", b"")
    assert "\x1b" not in calcdsl("verify", saved(edit.saved())).out


@pytest.fixture
def checkout(fixture_folder, tmp_path):
    return shutil.copytree(fixture_folder / "source", tmp_path / "checkout")


def rewrite(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new))


def test_against_the_same_sheet_with_other_line_ends(failing, saved, checkout):
    rewrite(checkout / "tie.calc", b"\n", b"\r\n")
    ran = calcdsl(
        "verify", saved(failing), "--against", (checkout / "tie.calc").rename(checkout / "new.calc")
    )
    assert (ran.status, "new.calc, with the report's overrides" in ran.out) == (0, True)


def test_against_a_sheet_with_a_new_comment(passing, saved, checkout):
    rewrite(checkout / "tie.calc", b"\nexpect", b"\n// as published\nexpect")
    ran = calcdsl("verify", saved(passing), "--against", checkout / "tie.calc")
    assert (ran.status, "in meaning" in ran.out, "fingerprint differs" in ran.out) == (0, True, True)


def test_against_a_changed_table(passing, saved, checkout):
    rewrite(checkout / "data" / "loads.csv", b"21", b"41")
    ran = calcdsl("verify", saved(passing), "--against", checkout / "tie.calc")
    assert ran.status == 1
    _, _, rest = ran.out.partition("does not match")
    assert "changed: data/loads.csv" in rest
    assert "41 kN" in rest


def test_against_a_broken_sheet(passing, saved, checkout):
    rewrite(checkout / "tie.calc", b"N/A", b"N/B")
    ran = calcdsl("verify", saved(passing), "--against", checkout / "tie.calc")
    assert (ran.status, "`B`" in ran.err) == (2, True)


PROJECTS = {
    "a library above": {"a/b/s.calc": 'use "../../lib.calc" as lib\nx = lib.k', "lib.calc": "k = 2"},
    "its folder by name": {"a/s.calc": 't = table("../a/t.csv")', "a/t.csv": "k,v\n1,2"},
    "a namesake folder": {"a/s.calc": 't = table("../sheets/t.csv")', "sheets/t.csv": "k,v\n1,2"},
    "settings above": {
        "a/s.calc": "x = 1",
        "calcdsl.toml": '[style]\ncss = "a/h.css"',
        "a/h.css": "h1{color:red}",
    },
    "one name twice": {
        "a/s.calc": 'use "š/s.calc" as p\nuse "s/s.calc" as q',
        "a/š/s.calc": "k = 1",
        "a/s/s.calc": "k = 2",
    },
}


@pytest.mark.parametrize("files", PROJECTS.values(), ids=PROJECTS)
def test_extracted_sources_build_to_the_same_bytes(files, tmp_path, saved):
    (tmp_path / "project" / ".git").mkdir(parents=True)
    for path, text in files.items():
        (tmp_path / "project" / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "project" / path).write_text(text, "utf-8")
    content = load(tmp_path / "project" / next(iter(files))).evaluate().pdf()
    (tmp_path / "calcdsl.toml").write_text('organisation = "The reviewer"')
    ran = calcdsl("verify", saved(content), "--extract", tmp_path / "out")
    assert ran.status == 0, ran
    sheet = json.loads(Edit(content).attachment(MANIFEST))["sheet"]
    assert load(tmp_path / "out" / sheet).evaluate().pdf() == content


def test_extraction_tells_how_to_build(tie, saved, tmp_path):
    ran = calcdsl("verify", saved(tie.evaluate({"F": "20 kN"}).pdf(lang="en")), "--extract", tmp_path / "out")
    assert "tie.calc --lang en --set 'F=20 kN'" in ran.out
    assert sorted(os.listdir(tmp_path / "out")) == ["data", "lib", "tie.calc"]


def test_a_bundled_table_that_has_changed_since_is_extracted_too(tmp_path):
    extract(Sources("s.calc", {"s.calc": b""}, {"metric_threads.csv": b"old"}), tmp_path)
    assert (tmp_path / "bundled-tables" / "metric_threads.csv").read_bytes() == b"old"


@pytest.mark.parametrize(
    "path",
    ["../x", "a/../../x", "{}/x", "a\\..\\x", "C:x", ".git/config", "a/.GIT/x", "NUL.txt", "a//b", "a."],
)
def test_an_unsafe_path_is_refused(path, tmp_path):
    with pytest.raises(Problem, match="not a safe path"):
        extract(Sources("s.calc", {"s.calc": b"", path.format(tmp_path): b""}, {}), tmp_path / "out")
    assert os.listdir(tmp_path) == []


def test_extraction_is_whole_or_nothing(passing, saved, tmp_path):
    out, elsewhere, report = tmp_path / "out", tmp_path / "elsewhere", saved(passing)
    out.mkdir()
    elsewhere.mkdir()
    (out / "tie.calc").write_text("mine")
    assert "exists already" in calcdsl("verify", report, "--extract", out).err
    (out / "tie.calc").rename(out / "lib")
    assert "cannot be written" in calcdsl("verify", report, "--extract", out).err
    assert (os.listdir(out), (out / "lib").read_text()) == (["lib"], "mine")
    (out / "lib").unlink()
    (out / "lib").symlink_to(elsewhere)
    assert "is a link" in calcdsl("verify", report, "--extract", out).err
    assert (os.listdir(out), os.listdir(elsewhere)) == (["lib"], [])
