"""What the readers of XLSX, ODS and XLS have in common."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files.grid import Settled, refuse_oversized, shortened
from calcdsl.files.looks import Look

_SMALL_AREA = 1_000_000

NO_VALUE = Settled(
    "#FORMULA",
    flaw="the cell is a formula with no saved result: recalculate it in a spreadsheet and save the file",
)


@dataclass
class Worksheet:
    """What calamine does not tell of cells, by row and column from 0, and the room that they take."""

    replaced: dict[tuple[int, int], str] = field(default_factory=dict)
    """Errors, and texts that calamine would give otherwise than they are seen."""
    looks: dict[tuple[int, int], Look] = field(default_factory=dict)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    struck: list[tuple[int, int]] = field(default_factory=list)
    height: int = 0
    width: int = 0
    filled: int = 0
    characters: int = 0

    def refuse_oversized(self, name: str) -> None:
        area = self.height * self.width
        refuse_oversized(name, self.height, self.width, max(area, self.filled))
        if area > _SMALL_AREA and area > 50 * self.filled:
            raise Problem(
                f"`{name}` has a few cells scattered over {self.height:,} rows and {self.width:,} columns",
                "delete the stray cells far from the table",
            )
        if self.characters > limits.MAX_UNPACKED_BYTES:
            raise too_large_unpacked(name)


Values = Sequence[Sequence[object]]


class Workbook(Protocol):
    hidden: dict[str, bool]
    """Whether each worksheet is hidden, by its name."""

    def has_data(self, worksheet: str) -> bool: ...

    def read(self, worksheet: str) -> tuple[Values, Worksheet]: ...


def error_cell(shown: str) -> Settled:
    text = "#" + re.sub(r"[^\w/!?:]", "", shortened(shown))
    return Settled(text, flaw=f"the cell holds the spreadsheet's error `{text}`")


def too_large_unpacked(name: str) -> Problem:
    return Problem(
        f"`{name}` unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES / 2**20:g} MiB",
        "save just the table, as CSV or in a workbook of its own",
    )


def unpacked(archive: zipfile.ZipFile, member: str) -> bytes:
    """No more is unpacked than the size that the archive declares, which has been checked."""
    entry = archive.getinfo(member)
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("no spreadsheet compresses this way")
    with archive.open(entry) as file:
        return file.read(entry.file_size)


def calamine_values(parts: Mapping[str, bytes], worksheet: str) -> Values:
    """calamine aborts the process when it cannot allocate, so it gets only parts that were measured."""
    from python_calamine import CalamineWorkbook

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for member, content in parts.items():
            archive.writestr(member, content)
    packed.seek(0)
    with CalamineWorkbook.from_filelike(packed) as book:
        return book.get_sheet_by_name(worksheet).to_python(skip_empty_area=False)
