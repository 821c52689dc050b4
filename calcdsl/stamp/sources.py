"""A sheet's files as they travel: with paths and line ends that do not depend on the checkout."""

import posixpath
from typing import NamedTuple

from calcdsl.eval.ir.program import Program
from calcdsl.files.loader import Loader, MemoryLoader
from calcdsl.fingerprint import digest, from_folder_of, with_unix_line_ends

_ANY_FOLDER = "sheets"


class Sources(NamedTuple):
    sheet: str
    files: dict[str, bytes]
    bundled: dict[str, bytes]

    def loader(self) -> MemoryLoader:
        return MemoryLoader(self.files, self.bundled)


def sources_of(program: Program) -> Sources:
    loader, sheet = program.loader, program.main.path
    folder = _portable_folder(loader, sheet)

    def portable(path: str) -> str:
        return posixpath.normpath(posixpath.join(folder, from_folder_of(sheet, path)))

    files = {portable(path): with_unix_line_ends(data) for path, data in loader.files.items()}
    bundled = {name: with_unix_line_ends(data) for name, data in loader.bundled_files.items()}
    return Sources(portable(sheet), dict(sorted(files.items())), dict(sorted(bundled.items())))


def _portable_folder(loader: Loader, sheet: str) -> str:
    """The sheet's folder, from the highest one that the sources reach. A folder on the way keeps its name
    only if a source spells it."""
    own = sheet.split("/")[:-1]
    paths = [path.split("/") for path in loader.files]
    top = min(len(posixpath.commonprefix([own, path[:-1]])) for path in paths)
    spelt: set[int] = set()
    for base, reference in loader.references:
        at = base.split("/")[:-1]
        for step in reference.split("/")[:-1]:
            if step == "..":
                at = at[:-1]
                top = min(top, len(posixpath.commonprefix([own, at])))
            elif step not in ("", "."):
                at.append(step)
                if at == own[: len(at)]:
                    spelt.add(len(at) - 1)

    def name(level: int) -> str:
        beside = {path[level].casefold() for path in paths if path[level:] and path[level] != own[level]}
        free = _ANY_FOLDER
        while free in beside:
            free += "_"
        return own[level] if level in spelt else free

    return "/".join(map(name, range(top, len(own))))


def changed_files(old: Program, new: Program) -> list[str]:
    """By their paths from the sheet's folder. The sheet itself may have been renamed."""

    def digests(program: Program) -> dict[str, str]:
        loader, sheet = program.loader, program.main.path
        named = {from_folder_of(sheet, path): data for path, data in loader.files.items() if path != sheet}
        named[posixpath.basename(new.main.path)] = loader.files[sheet]
        named |= {f"the bundled {name}": data for name, data in loader.bundled_files.items()}
        return {path: digest(data) for path, data in named.items()}

    return sorted({path for path, _ in digests(old).items() ^ digests(new).items()})
