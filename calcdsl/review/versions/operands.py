"""Tells from the operands of `calcdsl diff` what is to be compared."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from calcdsl.diagnostics import Problem
from calcdsl.files.decoding import composed
from calcdsl.files.git_loader import Repository
from calcdsl.review.diff.findings import Review
from calcdsl.review.versions import from_git, trees
from calcdsl.review.versions.trees import Committed, Folder, Tree, is_sheet

_FORMS = "write `calcdsl diff OLD NEW` for two files, or `calcdsl diff REV [PATH…]` in a git repository"
_OBJECT_AND_MODE = re.compile(r"\. \.|[0-9a-f]{40,64} [0-7]{6}")
_RANGE = re.compile(r"(.*?)(\.\.\.?)(.*)")


def is_driver_call(words: Sequence[str]) -> bool:
    """path, old file, object, mode, new file, object, mode; for a rename also the new path and a message."""
    return len(words) in (7, 9) and all(
        _OBJECT_AND_MODE.fullmatch(" ".join(words[at : at + 2])) for at in (2, 5)
    )


def is_difftool_call(words: Sequence[str]) -> bool:
    return len(words) == 2 and from_git.is_called_by_git() and any(map(from_git.is_copy, words))


def review_of(words: Sequence[str]) -> Review:
    if is_driver_call(words):
        new_path = words[7] if len(words) == 9 else words[0]
        if repository := Repository.around(Path.cwd()):
            return from_git.compare_copies(repository, words[0], words[1], new_path, words[4])
        words = words[1], words[4]
    if is_difftool_call(words) and (repository := Repository.around(Path.cwd())):
        path = from_git.path_of_copies(repository, *words)
        return from_git.compare_copies(repository, path, words[0], path, words[1])
    if len(words) == 2 and _is_path(words[0]):
        return _two_paths(*words)
    return _revisions(words[0], words[1:])


def _is_path(word: str) -> bool:
    if not os.path.isdir(word):
        return os.path.exists(word) or word == from_git.NO_FILE or is_sheet(word)
    repository = Repository.around(Path.cwd()) if re.fullmatch(r"[^./].*[^/]|\w", word) else None
    if repository and repository.commit(word):
        hint = f"write `./{word}` for the folder, or `{word}~0` for the revision"
        raise Problem(f"`{word}` is both a folder and a revision", hint)
    return True


def _two_paths(first: str, second: str) -> Review:
    for word in (first, second):
        if word != from_git.NO_FILE and not os.path.exists(word):
            raise Problem(f"there is no file `{word}`", _FORMS)
    if os.path.isdir(first) != os.path.isdir(second) or first == second == from_git.NO_FILE:
        raise Problem(f"`{first}` and `{second}` are not two sheets or two folders", _FORMS)
    if os.path.isdir(first):
        old, new = Folder(Path(first), first), Folder(Path(second), second)
        if not (pairs := trees.sheet_pairs(old, new)):
            hint = "name folders with `.calc` files"
            raise Problem(f"there is no sheet in `{first}` or in `{second}`", hint)
        return trees.compare_pairs(old, new, pairs)
    old, new = Folder(Path(first).parent, first), Folder(Path(second).parent, second)
    before, after = (
        None if word == from_git.NO_FILE else composed(Path(word).name) for word in (first, second)
    )
    sheets = [trees.compare_in(old, before, new, after)]
    return Review(first, second, sheets, trees.bundled_remark(sheets))


def _revisions(word: str, paths: Sequence[str]) -> Review:
    near = Path(os.path.abspath(paths[0])).parents if paths else ()
    folders = (folder for folder in (Path.cwd(), *near[:1]) if folder.is_dir())
    repository = next(filter(None, map(Repository.around, folders)), None)
    if not repository:
        raise Problem(f"`{word}` is no file, and there is no git repository here", _FORMS)

    def at(name: str) -> Committed:
        if commit := repository.commit(name):
            return Committed(repository, commit, name)
        if name == "HEAD":
            # Before the first commit, as in a hook, every sheet is new.
            return Committed(repository, repository.ask("hash-object", "-t", "tree", "--stdin"), name)
        hint = "check its name; a shallow clone may lack it: `git fetch --unshallow`"
        raise Problem(f"there is no revision `{name}`", _FORMS if os.path.exists(word) else hint)

    new: Tree = trees.work_tree(repository)
    if (ends := _RANGE.fullmatch(word)) and not repository.commit(word):
        old, new = at(ends[1] or "HEAD"), at(ends[3] or "HEAD")
        if ends[2] == "...":
            base = repository.ask("merge-base", str(old.commit), str(new.commit))
            if not base:
                hint = "a shallow clone may lack it: `git fetch --unshallow`"
                raise Problem(f"`{old.label}` and `{new.label}` have no common ancestor", hint)
            old = Committed(repository, base, base[:8])
    else:
        old = at(word)
        if paths and not os.path.lexists(paths[0]) and repository.commit(paths[0]):
            new, paths = at(paths[0]), paths[1:]
    return _within(repository, old, new, paths)


def _within(repository: Repository, old: Tree, new: Tree, words: Sequence[str]) -> Review:
    wanted: set[str] = set()
    for word in words or [str(repository.top)]:
        whole = Path(os.path.realpath(word) if os.path.isdir(word) else os.path.abspath(word))
        whole = Path(os.path.realpath(whole.parent), whole.name)
        if not whole.is_relative_to(repository.top):
            raise Problem(f"`{word}` is outside the repository", "name a sheet or a folder inside it")
        path = composed(whole.relative_to(repository.top).as_posix())
        if isinstance(new, Folder) and whole.is_file() and is_sheet(path):
            new.sheets.add(path)
        found = {s for s in old.sheets | new.sheets if path in (".", s) or s.startswith(f"{path}/")}
        if not found:
            hint = "name a `.calc` file or a folder; for a table, name the sheets that read it"
            raise Problem(f"there is no sheet at `{word}` in {old.label} or in {new.label}", hint)
        wanted |= found
    return trees.compare_pairs(old, new, (pair for pair in trees.sheet_pairs(old, new) if wanted & set(pair)))
