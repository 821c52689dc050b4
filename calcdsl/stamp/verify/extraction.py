"""Writes a report's sources into a folder: never outside it, over a file or through a link."""

import os
import re
from contextlib import suppress
from pathlib import Path

from calcdsl.diagnostics import Problem
from calcdsl.files.loader import CONFIG_NAME, MemoryLoader, open_project
from calcdsl.fingerprint import with_unix_line_ends
from calcdsl.stamp.sources import Sources

BUNDLED_FOLDER = "bundled-tables"
_ANOTHER_FOLDER = "extract into a new or empty folder"
# What some system would read as another place: a drive, a stream, a device or git's own folder.
_UNSAFE = re.compile(
    r"|.*[. ]|.*[\x00-\x1f\\:\ud800-\udfff].*|\.git|git~1|(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?",
    re.IGNORECASE | re.DOTALL,
)


def outdated_tables(sources: Sources) -> dict[str, bytes]:
    """The report's bundled tables that this release has otherwise."""
    installed = MemoryLoader({})
    return {
        name: data
        for name, data in sources.bundled.items()
        if with_unix_line_ends(installed.bundled(name) or b"") != data
    }


def extract(sources: Sources, folder: Path) -> list[Path]:
    """Writes all files or none, and gives their paths."""
    tables = {f"{BUNDLED_FOLDER}/{name}": data for name, data in outdated_tables(sources).items()}
    files = tables | sources.files
    for path in files:
        _require_free(folder, path)
    made: list[Path] = []
    target = folder
    try:
        for path, data in files.items():
            target = folder / path
            for parent in reversed(target.parents):
                if not os.path.lexists(parent):
                    parent.mkdir()
                    made.append(parent)
            with target.open("xb") as file:
                made.append(target)
                file.write(data)
        if _needs_a_root(sources, folder):
            # An empty `.git` marks a project's root as a `calcdsl.toml` would, but adds no source.
            (folder / ".git").mkdir()
    except OSError as error:
        for place in reversed(made):
            with suppress(OSError):
                place.rmdir() if place.is_dir() else place.unlink()
        cause = (error.strerror or "unknown cause").lower()
        raise Problem(f"`{target}` cannot be written: {cause}", _ANOTHER_FOLDER) from None
    return [folder / path for path in files]


def _require_free(folder: Path, path: str) -> None:
    steps = path.split("/")
    if any(map(_UNSAFE.fullmatch, steps)):
        raise Problem(
            f"the report names a source `{path}`, which is not a safe path", "nothing was extracted"
        )
    place = folder
    for step in steps:
        place /= step
        # `islink` does not see a junction of Windows.
        if os.path.islink(place) or Path(os.path.realpath(place)).parent != Path(
            os.path.realpath(place.parent)
        ):
            raise Problem(f"`{place}` is a link", _ANOTHER_FOLDER)
    if os.path.lexists(place):
        raise Problem(f"`{place}` exists already", _ANOTHER_FOLDER)


def _needs_a_root(sources: Sources, folder: Path) -> bool:
    """Whether the sheet would not reach all of its files, or would take the settings of a project above."""
    if CONFIG_NAME in sources.files or sources.sheet not in sources.files or os.path.lexists(folder / ".git"):
        return False
    loader, sheet = open_project(folder / sources.sheet)
    return len(sheet.split("/")) < len(sources.sheet.split("/")) or loader.config_path(sheet) is not None
