"""The one way to a project's files: it confines paths and records what was read."""

import os
import posixpath
import re
import stat
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from calcdsl import limits
from calcdsl.diagnostics import Diagnostic, Problem, Source, nearest, suggestion
from calcdsl.files.bundled import bundled_folder
from calcdsl.files.decoding import composed, decode
from calcdsl.patterns import regex

CONFIG_NAME = "calcdsl.toml"

_ABSOLUTE = regex(r"/|~/|[A-Za-z]:")
_URL = regex(r"[A-Za-z][A-Za-z0-9+.-]+:")
_UNPRINTABLE = regex("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
# Windows and macOS open the same folder under these other names.
_GIT_FOLDER = regex(r"(?:^|/)(?:\.git|git~1)[. ]*(?:[/:]|$)", re.IGNORECASE)
_COPY_IT = "copy the file into the project and give its path from the sheet's folder"


class Loader(ABC):
    """Paths are POSIX strings in NFC, from the project's root.

    A subclass supplies `_fetch` and `_names`. `bundled` replaces the installed tables.
    """

    def __init__(self, bundled: Mapping[str, bytes] | None = None) -> None:
        self._bundled = bundled
        self.files: dict[str, bytes] = {}
        """What was read. It is not fetched again, so an entry made beforehand replaces its file."""
        self.bundled_files: dict[str, bytes] = {}
        self.asked: set[str] = set()
        self.references: set[tuple[str, str]] = set()
        """What was resolved: the file, and the path as it is typed there."""

    @abstractmethod
    def _fetch(self, path: str, most: int) -> bytes | None:
        """The file's content, or None if there is none. It may stop after `most` bytes."""

    @abstractmethod
    def _names(self, folder: str) -> Iterable[str]:
        """The files and folders in `folder`, for hints. The root is the empty string."""

    def display(self, path: str) -> str:
        return path

    def resolve(self, base: str, reference: str) -> str:
        """The path of `reference`, which starts from the folder of the file `base`."""
        typed = composed(reference).replace("\\", "/")
        if _UNPRINTABLE.search(typed):
            raise Problem("the path holds a control character", "type it again, with `/` between folders")
        if not typed.strip():
            raise Problem("the path is empty", "give the file's path from the sheet's folder")
        if _URL.match(typed):
            raise Problem(f"`{reference}` is a URL, and a sheet reads only files of its project", _COPY_IT)
        if _ABSOLUTE.match(typed):
            raise Problem(f"`{reference}` is an absolute path", _COPY_IT)
        path = posixpath.normpath(posixpath.join(posixpath.dirname(base), typed))
        _confine(path, reference)
        self.references.add((base, typed))
        return path

    def exists(self, path: str) -> bool:
        self._ask(path)
        try:
            return path in self.files or self._fetch(path, 0) is not None
        except Problem:
            # Something is there, and `read` says what is wrong with it.
            return True

    def read(self, path: str) -> bytes:
        return self._read(path, limits.MAX_FILE_BYTES)

    def text(self, path: str) -> tuple[Source, list[Diagnostic]]:
        return decode(self._read(path, limits.MAX_SHEET_BYTES), self.display(path))

    def config_path(self, sheet: str) -> str | None:
        folder = sheet
        while folder:
            folder = posixpath.dirname(folder)
            if self.exists(path := posixpath.join(folder, CONFIG_NAME)):
                return path
        return None

    def bundled(self, name: str) -> bytes | None:
        if name not in self.bundled_files and name in self._bundled_file_names():
            self.bundled_files[name] = (
                (bundled_folder("tables") / name).read_bytes()
                if self._bundled is None
                else self._bundled[name]
            )
        return self.bundled_files.get(name)

    def bundled_names(self) -> list[str]:
        return sorted(name[:-4] for name in self._bundled_file_names() if name.endswith(".csv"))

    def _bundled_file_names(self) -> Iterable[str]:
        return _listing(bundled_folder("tables")) if self._bundled is None else self._bundled

    def _ask(self, path: str) -> None:
        _confine(posixpath.normpath(path), path)
        self.asked.add(path)

    def _read(self, path: str, most: int) -> bytes:
        self._ask(path)
        data = self.files[path] if path in self.files else self._fetch(path, most + 1)
        if data is None:
            raise Problem(f"there is no file `{self.display(path)}`", self._hint_for_missing(path))
        if len(data) > most:
            raise Problem(
                f"`{self.display(path)}` is larger than the limit of {most / 2**20:g} MiB",
                "split it into smaller files",
            )
        self.files[path] = data
        return data

    def _hint_for_missing(self, path: str) -> str:
        folder = ""
        *steps, name = path.split("/")
        for step in steps:
            names = sorted(self._names(folder))
            close = [step] if step in names else nearest(step, names, 1)
            folder = posixpath.join(folder, *close)
        others = sorted({other for other in self._names(folder) if posixpath.join(folder, other) != path})
        close = [name] if name in others else nearest(name, others)
        shown = [self.display(posixpath.join(folder, other)) for other in close]
        return suggestion(shown, "check the name; a path in a sheet starts from that sheet's folder")


class MemoryLoader(Loader):
    def __init__(self, files: Mapping[str, bytes], bundled: Mapping[str, bytes] | None = None) -> None:
        super().__init__(bundled)
        self._content = {composed(path): data for path, data in files.items()}

    def _fetch(self, path: str, most: int) -> bytes | None:
        return self._content.get(path)

    def _names(self, folder: str) -> Iterable[str]:
        prefix = posixpath.join(folder, "")
        return {path.removeprefix(prefix).split("/")[0] for path in self._content if path.startswith(prefix)}


class DiskLoader(Loader):
    def __init__(self, root: Path) -> None:
        super().__init__()
        self.root = Path(os.path.realpath(root))

    def display(self, path: str) -> str:
        whole = self.root / path
        try:
            return str(whole.relative_to(Path.cwd()))
        except (ValueError, OSError):
            return str(whole)

    def location(self, path: str) -> Path:
        """Where `path` is on the disk, which may spell its accents decomposed."""
        place = self.root / path
        if path.isascii() or os.path.lexists(place):
            return place
        place = self.root
        for step in path.split("/"):
            place /= next((name for name in _listing(place) if composed(name) == step), step)
        return place

    def _real(self, path: str) -> Path:
        real = Path(os.path.realpath(self.location(path)))
        if not real.is_relative_to(self.root) or _GIT_FOLDER.search(real.relative_to(self.root).as_posix()):
            raise Problem(f"`{self.display(path)}` is a link that leads outside the project", _COPY_IT)
        return real

    def _fetch(self, path: str, most: int) -> bytes | None:
        try:
            real = self._real(path)
            status = real.stat()
            if not stat.S_ISREG(status.st_mode):
                kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device, a pipe or a socket"
                raise Problem(f"`{self.display(path)}` is {kind}, not a file", "name an ordinary file")
            with real.open("rb") as file:
                # `read(most)` would set aside that much memory even for a small file.
                return file.read(most if status.st_size >= most else -1)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise Problem(
                f"`{self.display(path)}` cannot be read: {(error.strerror or 'unknown cause').lower()}",
                "check its name and permissions, and close it in other programs",
            ) from None

    def _names(self, folder: str) -> Iterable[str]:
        try:
            return [composed(name) for name in _listing(self._real(folder)) if not name.startswith(".")]
        except (Problem, OSError):
            return []


def open_project(sheet: Path) -> tuple[DiskLoader, str]:
    """The loader of the project that `sheet` is in, and the sheet's path there."""
    whole = Path(os.path.abspath(sheet))
    if ".." in sheet.parts:
        # After a link, `..` leads elsewhere than the text of the path says.
        whole = Path(os.path.realpath(sheet.parent), sheet.name)
    marks = (CONFIG_NAME, ".git")
    roots = (folder for folder in whole.parents if any(os.path.exists(folder / mark) for mark in marks))
    root = next(roots, whole.parent)
    return DiskLoader(root), composed(whole.relative_to(root).as_posix())


class FileStamp(NamedTuple):
    size: int
    modified: int
    changed: int
    inode: int


def file_stamp(file: Path) -> FileStamp | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return FileStamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


def _confine(path: str, typed: str) -> None:
    if path == ".." or path.startswith("../") or _ABSOLUTE.match(path) or "\\" in path or "\0" in path:
        raise Problem(
            f"`{typed}` is outside the project",
            f"copy the file into the project, or put a `{CONFIG_NAME}` in a folder that holds both",
        )
    if _GIT_FOLDER.search(path):
        raise Problem(f"`{typed}` is inside `.git`, which a sheet may not read", _COPY_IT)


def _listing(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []
