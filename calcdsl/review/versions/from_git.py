"""`git diff` and `git difftool` hand over copies of one file, and do not say of which revisions.

The files around each copy are taken from a commit that holds it, and the review says from which.
"""

import os
import posixpath
from pathlib import Path

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.eval.compiler import compile_sheet
from calcdsl.files.decoding import composed
from calcdsl.files.git_loader import Repository
from calcdsl.review.diff.findings import Review
from calcdsl.review.versions.trees import Committed, Tree, compare_pairs, is_sheet, open_in, work_tree

NO_FILE = "/dev/null"
_MOST_COMMITS = 20


def is_called_by_git() -> bool:
    return "GIT_DIFF_PATH_TOTAL" in os.environ


def is_copy(file: str) -> bool:
    """Git puts each into a temporary folder of its own."""
    return file == NO_FILE or Path(file).parent.name.startswith("git-blob-")


def path_of_copies(repository: Repository, old_file: str, new_file: str) -> str:
    """A difftool is not told the path either, unless it is started by `--extcmd`."""
    if path := os.environ.get("BASE") or next((f for f in (new_file, old_file) if not is_copy(f)), ""):
        return path
    files = [file for file in (new_file, old_file) if file != NO_FILE]
    name = os.path.basename(files[0])
    for blob in filter(None, (repository.ask("hash-object", "--", file) for file in files)):
        touched = repository.ask("log", "--all", "-z", "--format=", "--name-only", f"--find-object={blob}")
        for path in touched.split("\0"):
            if posixpath.basename(path) == name:
                return path
    hint = "run `git difftool --extcmd 'calcdsl diff'`, or `calcdsl diff A..B`"
    raise Problem(f"cannot tell where `{name}` is in the repository", hint)


def compare_copies(
    repository: Repository, old_path: str, old_file: str, new_path: str, new_file: str
) -> Review:
    old = _tree(repository, old_path, old_file, is_old=True)
    new = _tree(repository, new_path, new_file, is_old=False)
    old_path, new_path = composed(old_path), composed(new_path)
    if is_sheet(new_path):
        paths = [(old_path if old_file != NO_FILE else None, new_path if new_file != NO_FILE else None)]
    else:
        both = sorted(old.sheets & new.sheets)
        paths = [
            (sheet, sheet) for sheet in both if _reads(old, sheet, old_path) or _reads(new, sheet, new_path)
        ]
    review = compare_pairs(old, new, paths)
    sides = [
        f"from {tree.label} for the {word} side"
        for word, tree, file in (("old", old, old_file), ("new", new, new_file))
        if file != NO_FILE or not is_sheet(new_path)
    ]
    remarks = (
        f"Git handed over only {new_path}. Other files were read {' and '.join(sides)}.",
        "To choose them, run: calcdsl diff A..B",
    )
    return review._replace(remarks=(*remarks, *review.remarks))


def _reads(tree: Tree, sheet: str, file: str) -> bool:
    loader, path = open_in(tree, sheet)
    compile_sheet(loader, path)
    return any(sheet.removesuffix(path) + asked == file for asked in loader.asked)


def _tree(repository: Repository, path: str, file: str, is_old: bool) -> Tree:
    if file == NO_FILE:
        head = repository.commit("HEAD") if is_old else ""
        return Committed(repository, head, "HEAD") if head else work_tree(repository)
    if os.path.abspath(file) == str(repository.top / path):
        return work_tree(repository)
    try:
        with open(file, "rb") as copy:
            overlay = {composed(path): copy.read(limits.MAX_FILE_BYTES + 1)}
    except OSError as error:
        raise Problem(f"`{file}` cannot be read: {error.strerror}", "run the git command again") from None
    blob = repository.ask("hash-object", f"--path={path}", "--", file)
    holder = _holder(repository, path, blob, is_old) if blob else None
    tree = holder or work_tree(repository)
    tree.overlay = overlay
    return tree


def _holder(repository: Repository, path: str, blob: str, is_old: bool) -> Committed | None:
    """The last commit with the old content, or the first with the new: right for one commit's diff, and
    for uncommitted work."""
    log = repository.ask(
        "log", "--all", f"-{_MOST_COMMITS}", "--format=%H", f"--find-object={blob}", "--", path
    )
    changes = log.split()
    names = ["HEAD", *(f"{commit}^" for commit in changes), *changes] if is_old else [*changes, "HEAD"]
    staged = repository.object_named(f":0:{path}") == blob
    if staged and repository.object_named(f"HEAD:{path}") != blob:
        return Committed(repository, None, "the index")
    for name in names:
        if repository.object_named(f"{name}:{path}") == blob:
            commit = repository.commit(name)
            return Committed(
                repository, commit, "HEAD" if commit == repository.commit("HEAD") else commit[:8]
            )
    return None
