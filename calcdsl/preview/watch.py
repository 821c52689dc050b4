"""Keeps a compiled sheet in step with the files that it asked for."""

import os
import threading
import time
from pathlib import Path
from typing import NamedTuple

from calcdsl.diagnostics import Problem, defect, errors_in
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.ir.program import Program
from calcdsl.files.loader import DiskLoader, FileStamp, MemoryLoader, file_stamp, open_project

# File times can be as coarse as 2 s, and some tools put them back, so contents are compared too:
# a small file's always, a large one's once its time can no longer hide a write.
_SMALL_FILE = 256 * 1024
_COARSEST_TIME = 2.5
_QUIET = 0.008
_LONGEST_SAVE = 0.5


class _StampingLoader(DiskLoader):
    """Stamps each file before it is read, so that a save during the compilation is not missed."""

    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self.stamps: dict[str, FileStamp | None] = {}
        self._large_files_due: float | None = time.monotonic() + _COARSEST_TIME

    def _fetch(self, path: str, most: int) -> bytes | None:
        self.stamps.setdefault(path, file_stamp(self.location(path)))
        return super()._fetch(path, most)

    def stamps_now(self) -> dict[str, FileStamp | None]:
        return {path: file_stamp(self.location(path)) for path in list(self.stamps)}

    def is_outdated(self) -> bool:
        if self.stamps_now() != self.stamps:
            return True
        large_too = self._large_files_due is not None and time.monotonic() > self._large_files_due
        for path, data in list(self.files.items()):
            try:
                if (large_too or len(data) <= _SMALL_FILE) and super()._fetch(path, len(data) + 1) != data:
                    return True
            except Problem:
                return True
        if large_too:
            self._large_files_due = None
        return False

    def await_end_of_save(self) -> None:
        """Editors empty a file, or move it away, before they write it."""
        had_content = [path for path, data in self.files.items() if data]
        deadline, last = time.monotonic() + _LONGEST_SAVE, self.stamps_now()
        while time.monotonic() < deadline:
            time.sleep(_QUIET)
            now = self.stamps_now()
            if now == last and all((stamp := now[path]) and stamp.size for path in had_content):
                return
            last = now


class Compiled(NamedTuple):
    version: str
    """Never the same for two compilations, not even those of another run of the server."""
    program: Program


class WatchedSheet:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.last_compiling: Program | None = None
        """The form stays that of this program while the sheet does not compile."""
        self.last_good: Program | None = None
        """The last one that gave a report."""
        self._latest: tuple[_StampingLoader, Compiled] | None = None
        self._lock = threading.Lock()

    def version(self) -> str:
        """That of the last compilation, or nothing if the files have changed since."""
        if self._latest is None:
            return ""
        loader, compiled = self._latest
        # A new calcdsl.toml in a folder above makes another project.
        same_project = open_project(self.path)[0].root == loader.root
        return compiled.version if same_project and not loader.is_outdated() else ""

    def current(self) -> Compiled:
        with self._lock:
            if self._latest and self.version():
                return self._latest[1]
            if self._latest:
                self._latest[0].await_end_of_save()
            project, path = open_project(self.path)
            loader = _StampingLoader(project.root)
            compiled = Compiled(os.urandom(8).hex(), _compiled(loader, path))
            self._latest = loader, compiled
            if not errors_in(compiled.program.diagnostics):
                self.last_compiling = compiled.program
            return compiled


def _compiled(loader: DiskLoader, path: str) -> Program:
    try:
        return compile_sheet(loader, path)
    except Exception as error:
        # The preview must outlive a defect of ours, and go on with the next save.
        empty = compile_sheet(MemoryLoader({path: b""}), path)
        empty.diagnostics.append(defect(error).diagnostic(loader.display(path)))
        return empty
