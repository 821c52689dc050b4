import os
from pathlib import Path

import pytest

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files.loader import DiskLoader, MemoryLoader, open_project

FILES = {"calcdsl.toml": b"", "s/a.calc": b"a = 1\r\n", "s/data/jacks.csv": b"x", "c\u030c/c\u030c.csv": b"c"}


@pytest.fixture
def root(tmp_path):
    for path, data in FILES.items():
        (tmp_path / "p" / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "p" / path).write_bytes(data)
    return tmp_path / "p"


@pytest.fixture(params=["disk", "memory"])
def loader(request, root):
    return DiskLoader(root) if request.param == "disk" else MemoryLoader(FILES)


def test_paths_start_from_the_sheet(loader):
    assert loader.resolve("s/a.calc", ".\\data\\jacks.csv") == "s/data/jacks.csv"
    assert loader.read(loader.resolve("s/a.calc", "../c\u030c/č.csv")) == b"c"
    assert loader.files == {"č/č.csv": b"c"}
    assert loader.text("s/a.calc")[0].text == "a = 1\n"
    assert loader.config_path("s/a.calc") == "calcdsl.toml"


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ("/a", "absolute"),
        ("C:\\a", "absolute"),
        ("\\\\host\\a", "absolute"),
        ("https://example.invalid/a", "URL"),
        ("file:a", "URL"),
        ("a\0", "control"),
        ("", "empty"),
        ("..\\..\\a", "outside"),
        ("x/../../../p/a", "outside"),
        ("../.git/config", "git"),
        (".GIT./config", "git"),
    ],
)
def test_refused_references(reference, words):
    with pytest.raises(Problem, match=words):
        MemoryLoader({}).resolve("s/a.calc", reference)


def test_reading_is_confined_without_resolving(loader):
    with pytest.raises(Problem, match="outside"):
        loader.read("s/../../a")


@pytest.mark.parametrize("path", ["s/data/jack.csv", "s/Data/jacks.csv"])
def test_a_missing_file_is_watched_and_gets_a_hint(loader, path):
    with pytest.raises(Problem, match="no file") as caught:
        loader.read(path)
    assert "data/jacks.csv" in caught.value.hint
    assert (loader.asked, loader.files, loader.exists(path)) == ({path}, {}, False)


def test_size_limits(loader, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_BYTES", 3)
    with pytest.raises(Problem, match="larger than"):
        loader.text("s/a.calc")
    assert loader.read("s/a.calc") == FILES["s/a.calc"]


def test_one_run_sees_one_content(root):
    loader = DiskLoader(root)
    loader.files["new.calc"] = b"unsaved"
    loader.read("s/a.calc")
    (root / "s/a.calc").write_bytes(b"changed")
    assert (loader.read("s/a.calc"), DiskLoader(root).read("s/a.calc")) == (FILES["s/a.calc"], b"changed")
    assert loader.read("new.calc") == b"unsaved"


def test_links_and_special_files(root):
    (root.parent / "private").write_text("x")
    (root / ".git").mkdir()
    (root / ".git/config").write_text("x")
    for link, target in {"in": "s/a.calc", "up": "..", "git": ".git/config", "loop": "loop"}.items():
        (root / link).symlink_to(target)
    os.mkfifo(root / "pipe")
    loader = DiskLoader(root)
    assert loader.read("in") == FILES["s/a.calc"]
    refused = {
        "up/private": "outside",
        "git": "outside",
        "loop": "cannot be read",
        "pipe": "pipe",
        "s": "folder",
    }
    for path, words in refused.items():
        with pytest.raises(Problem, match=words):
            loader.read(path)


def test_project_root_and_display(root, monkeypatch):
    monkeypatch.chdir(root / "s")
    loader, path = open_project(Path("data/../a.calc"))
    assert (loader.root, path) == (root.resolve(), "s/a.calc")
    assert (loader.display(path), loader.display("b")) == ("a.calc", str(root.resolve() / "b"))
    (root / "s/.git").write_text("a work tree's pointer")
    assert open_project(Path("a.calc"))[1] == "a.calc"


def test_bundled_tables_can_be_replaced():
    installed, old = MemoryLoader({}), MemoryLoader({}, {"t.csv": b"x", "t.toml": b""})
    assert "metric_threads" in installed.bundled_names()
    assert installed.bundled("../pyproject.toml") is None
    assert (old.bundled_names(), old.bundled("metric_threads.csv"), old.bundled("t.csv")) == (
        ["t"],
        None,
        b"x",
    )
    assert old.bundled_files == {"t.csv": b"x"}
