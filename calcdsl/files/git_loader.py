"""A project's files as they are at a git revision. Nothing is checked out, and no filter is run."""

import os
import posixpath
import subprocess
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from calcdsl.diagnostics import Problem
from calcdsl.files.decoding import composed
from calcdsl.files.loader import Loader

_LINK, _SUBMODULE = "120000", "160000"
_MOST_LINKS = 40
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"
_OWN_REPOSITORY = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")


class Repository:
    def __init__(self, top: Path, is_submodule: bool = False) -> None:
        self.top = top
        # A hook's variables name the outer repository.
        self._environment = {
            name: value
            for name, value in os.environ.items()
            if not (is_submodule and name in _OWN_REPOSITORY)
        } | {"GIT_LITERAL_PATHSPECS": "1"}

    @classmethod
    def around(cls, folder: Path) -> "Repository | None":
        top = cls(folder).ask("rev-parse", "--show-toplevel")
        return cls(Path(os.path.realpath(top))) if top else None

    def _run(self, *arguments: str) -> "subprocess.CompletedProcess[bytes]":
        try:
            return subprocess.run(
                ["git", *arguments],
                cwd=self.top,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
            )
        except (OSError, ValueError):
            raise Problem("git cannot be run", "install it, or compare two files") from None

    def output(self, *arguments: str) -> bytes:
        done = self._run(*arguments)
        if done.returncode:
            reason = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise Problem(f"`git {arguments[0]}` failed: {reason}", "check the repository with `git status`")
        return done.stdout

    def ask(self, *arguments: str) -> str:
        """Empty if git has no answer."""
        done = self._run(*arguments)
        return "" if done.returncode else os.fsdecode(done.stdout).rstrip("\r\n")

    def object_named(self, name: str) -> str:
        if name.startswith("-"):
            return ""
        return self.ask("rev-parse", "--verify", "--quiet", "--end-of-options", name)

    def commit(self, revision: str) -> str:
        """Empty if there is none."""
        found = self.object_named(revision)
        return found and self.object_named(f"{found}^{{commit}}")


class _Entry(NamedTuple):
    mode: str
    object: str
    repository: Repository


class Revision:
    """Paths count from the repository's top. With no commit, it is the index."""

    def __init__(self, repository: Repository, commit: str | None, label: str) -> None:
        self.repository, self.commit, self.label = repository, commit, label
        self._blobs: dict[str, bytes] = {}

    @cached_property
    def entries(self) -> dict[str, _Entry]:
        """With the files of the submodules that are checked out."""
        command = (
            ("ls-tree", "-r", "-z", "--full-tree", self.commit) if self.commit else ("ls-files", "-s", "-z")
        )
        found = {}
        for record in filter(None, self.repository.output(*command).split(b"\0")):
            details, _, name = os.fsdecode(record).partition("\t")
            fields = details.split()
            entry = _Entry(fields[0], fields[2 if self.commit else 1], self.repository)
            if entry.mode == _SUBMODULE and (inner := self._submodule(name, entry.object)):
                found.update({f"{composed(name)}/{path}": each for path, each in inner.entries.items()})
            else:
                found[composed(name)] = entry
        return found

    def _submodule(self, name: str, commit: str) -> "Revision | None":
        top, folder = self.repository.top, self.repository.top / name
        is_inside = Path(os.path.realpath(folder)) == folder != top and folder.is_relative_to(top)
        if not is_inside or not os.path.exists(folder / ".git"):
            return None
        inner = Repository(folder, is_submodule=True)
        return Revision(inner, commit, self.label) if inner.commit(commit) else None

    @cached_property
    def folders(self) -> set[str]:
        return {path[:at] for path in self.entries for at, letter in enumerate(path) if letter == "/"}

    def content(self, path: str, most: int) -> bytes:
        _, name, repository = self.entries[path]
        if name not in self._blobs:
            if not most or int(repository.output("cat-file", "-s", name)) >= most:
                # Too long for the caller, who only measures it.
                return bytes(most)
            self._blobs[name] = repository.output("cat-file", "blob", name)
        return self._blobs[name]


class GitLoader(Loader):
    """`root` is the project's folder in the repository."""

    def __init__(self, revision: Revision, root: str, bundled: Mapping[str, bytes] | None = None) -> None:
        super().__init__(bundled)
        self._revision = revision
        self._prefix = posixpath.join(root, "")

    def display(self, path: str) -> str:
        return f"{self._revision.label}:{self._prefix}{path}"

    def _real(self, path: str) -> str:
        """With its links followed, inside the revision."""
        outside = Problem(
            f"`{self.display(path)}` is a link that leads outside the project",
            "copy the file into the project",
        )
        steps, pending, links = list[str](), (self._prefix + path).split("/")[::-1], 0
        while pending:
            step = pending.pop()
            if step == "..":
                if not steps:
                    raise outside
                steps.pop()
            elif step not in ("", "."):
                here = "/".join([*steps, step])
                mode = entry.mode if (entry := self._revision.entries.get(here)) else ""
                if mode == _SUBMODULE:
                    message = f"`{self.display(path)}` is in a submodule whose commit is not at hand"
                    raise Problem(message, "run `git submodule update --init`")
                if mode != _LINK:
                    steps.append(step)
                    continue
                target, links = composed(os.fsdecode(self._revision.content(here, 4096))), links + 1
                if target.startswith("/") or links > _MOST_LINKS:
                    raise outside
                pending += target.split("/")[::-1]
        real = "/".join(steps)
        if not posixpath.join(real, "").startswith(self._prefix):
            raise outside
        return real

    def _fetch(self, path: str, most: int) -> bytes | None:
        real = self._real(path)
        if real in self._revision.folders:
            raise Problem(f"`{self.display(path)}` is a folder, not a file", "name an ordinary file")
        data = self._revision.content(real, most) if real in self._revision.entries else None
        if data and data.startswith(_LFS_POINTER):
            message = f"`{self.display(path)}` is kept in Git LFS, and the revision holds only a pointer"
            raise Problem(message, "check the revision out with `git worktree add`, and compare two folders")
        return data

    def _names(self, folder: str) -> Iterable[str]:
        prefix = posixpath.join(self._prefix + folder, "")
        return {p.removeprefix(prefix).split("/")[0] for p in self._revision.entries if p.startswith(prefix)}
