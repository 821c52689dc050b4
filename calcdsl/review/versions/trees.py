"""The places that a side of a comparison is read from: a folder, a work tree or a revision."""

import os
import posixpath
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

from calcdsl import limits
from calcdsl._version import __version__
from calcdsl.diagnostics import Problem
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.outcome import Outcome, run
from calcdsl.files.bundled import bundled_folder
from calcdsl.files.decoding import composed
from calcdsl.files.git_loader import GitLoader, Repository, Revision
from calcdsl.files.loader import CONFIG_NAME, DiskLoader, Loader, open_project
from calcdsl.review.diff.comparison import compare, only_on_one_side
from calcdsl.review.diff.findings import Comparison, Review

_LEAST_ALIKE = 0.5


def is_sheet(path: str) -> bool:
    return path.lower().endswith(".calc") and not posixpath.basename(path).startswith(".")


class Folder:
    """With a repository, the files that git ignores are left out."""

    has_own_tables = False
    overlay: Mapping[str, bytes] = {}

    def __init__(self, top: Path, label: str, repository: Repository | None = None) -> None:
        self.top, self.label, self._repository = top, label, repository

    @cached_property
    def sheets(self) -> set[str]:
        if self._repository:
            listing = self._repository.output("ls-files", "-z", "--cached", "--recurse-submodules")
            listing += self._repository.output("ls-files", "-z", "--others", "--exclude-standard")
            paths = os.fsdecode(listing).split("\0")
        else:
            paths = []
            for folder, inner, names in os.walk(self.top):
                inner[:] = [name for name in inner if not name.startswith(".")]
                paths += [Path(folder, name).relative_to(self.top).as_posix() for name in names]
        return {composed(path) for path in paths if is_sheet(path) and os.path.lexists(self.top / path)}

    def project(self, sheet: str) -> tuple[Loader, str]:
        return open_project(DiskLoader(self.top).location(sheet))


class Committed(Revision):
    overlay: Mapping[str, bytes] = {}

    @cached_property
    def sheets(self) -> set[str]:
        return set(filter(is_sheet, self.entries))

    @cached_property
    def _bundled(self) -> dict[str, bytes]:
        """Where calcdsl runs from this very repository, its tables have a history too."""
        folder, top = bundled_folder("tables"), self.repository.top
        inside = folder.relative_to(top).as_posix() if folder.is_relative_to(top) else None
        return {
            posixpath.basename(path): self.content(path, limits.MAX_FILE_BYTES)
            for path in self.entries
            if posixpath.dirname(path) == inside
        }

    @property
    def has_own_tables(self) -> bool:
        return bool(self._bundled)

    def project(self, sheet: str) -> tuple[Loader, str]:
        """That of the nearest `calcdsl.toml`, or else the whole repository."""
        root = posixpath.dirname(sheet)
        while root and posixpath.join(root, CONFIG_NAME) not in self.entries:
            root = posixpath.dirname(root)
        return GitLoader(self, root, self._bundled or None), sheet.removeprefix(posixpath.join(root, ""))


Tree = Folder | Committed
"""Paths count from its top. Its `overlay` replaces files."""
SheetPair = tuple[str | None, str | None]
"""A sheet's old path and its new one."""


def work_tree(repository: Repository) -> Folder:
    return Folder(repository.top, "the work tree", repository)


def open_in(tree: Tree, sheet: str) -> tuple[Loader, str]:
    loader, path = tree.project(sheet)
    root = sheet.removesuffix(path)
    for name, data in tree.overlay.items():
        if name.startswith(root):
            loader.files[name.removeprefix(root)] = data
    return loader, path


def outcome_in(tree: Tree, sheet: str) -> Outcome:
    return run(compile_sheet(*open_in(tree, sheet)))


def compare_in(old: Tree, before: str | None, new: Tree, after: str | None) -> Comparison:
    if before and after:
        return compare(outcome_in(old, before), outcome_in(new, after))
    if after:
        return only_on_one_side(outcome_in(new, after), is_new=True)
    assert before
    return only_on_one_side(outcome_in(old, before), is_new=False)


def bundled_remark(sheets: list[Comparison], *trees: Tree) -> tuple[str, ...]:
    if not any(sheet.uses_bundled for sheet in sheets):
        return ()
    if any(tree.has_own_tables for tree in trees):
        return ("This repository is calcdsl's own, so each revision has its own bundled tables.",)
    return (f"Both sides use the bundled tables of the installed calcdsl {__version__}.",)


def compare_pairs(old: Tree, new: Tree, pairs: Iterable[SheetPair]) -> Review:
    sheets = []
    for before, after in pairs:
        sheets.append(compare_in(old, before, new, after))
        sheets[-1].is_renamed = bool(before and after and before != after)
    return Review(old.label, new.label, sheets, bundled_remark(sheets, old, new))


def sheet_pairs(old: Tree, new: Tree) -> list[SheetPair]:
    """A deleted and an added sheet are one renamed sheet if they share half of their lines."""
    deleted, added = sorted(old.sheets - new.sheets), sorted(new.sheets - old.sheets)
    earlier = {sheet: sheet for sheet in old.sheets & new.sheets}
    if deleted and added:
        before = {path: _lines(old, path) for path in deleted}
        after = {path: _lines(new, path) for path in added}
        scores = [
            (len(a & b) / max(len(a), len(b), 1), first, second)
            for first, a in before.items()
            for second, b in after.items()
        ]
        for score, first, second in sorted(scores, key=lambda entry: -entry[0]):
            if score >= _LEAST_ALIKE and first in deleted and second not in earlier:
                earlier[second] = first
                deleted.remove(first)
    present = [(earlier.get(sheet), sheet) for sheet in sorted(new.sheets)]
    return [*present, *((sheet, None) for sheet in deleted)]


def _lines(tree: Tree, sheet: str) -> set[str]:
    loader, path = open_in(tree, sheet)
    try:
        return {"".join(line.split()) for line in loader.text(path)[0].text.split("\n")} - {""}
    except Problem:
        return set()
