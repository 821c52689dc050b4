"""Choosing a workbook's worksheet and turning its typed cells into a grid."""

import datetime
import io
import math
import zipfile
from decimal import Decimal
from functools import cache

from calcdsl import limits
from calcdsl.diagnostics import Problem, Source, either, nearest
from calcdsl.files.decoding import binary_kind, composed, refuse_hidden_characters, unhidden
from calcdsl.files.grid import Grid, Settled, shortened
from calcdsl.files.keys import normal_key
from calcdsl.files.ods import Ods
from calcdsl.files.worksheet import Values, Workbook, Worksheet, error_cell, too_large_unpacked
from calcdsl.files.xlsx import Xlsx, workbook_part

_ON_ONE_LINE = str.maketrans("\t\n", "  ")


def workbook_grid(data: bytes, name: str, worksheet: str | None) -> Grid:
    try:
        book = _open(data, name)
        values, sheet = book.read(_chosen(book, name, worksheet))
    except (Problem, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise Problem(
            f"`{name}` is damaged or protected by a password, and cannot be read as a workbook",
            "open it in a spreadsheet and save it again without a password, or as CSV",
        ) from None
    return _grid(values, sheet, name)


def _open(data: bytes, name: str) -> Workbook:
    if not data.startswith(b"PK"):
        from calcdsl.files.xls import Xls

        return Xls(data, name)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise too_large_unpacked(name)
    members = {member.replace("\\", "/").lower() for member in archive.namelist()}
    kind = binary_kind(data)
    if part := workbook_part(archive):
        return Xlsx(archive, part, name)
    if "content.xml" in members and kind != "an OpenDocument text":
        return Ods(archive, name)
    if "xl/workbook.bin" in members:
        kind = "a binary workbook (XLSB)"
    elif "encrypted-package" in members:
        kind = "protected by a password"
    raise Problem(f"`{name}` cannot be read as a table: it is {kind}", "save the table as XLSX, ODS or CSV")


def _chosen(book: Workbook, name: str, wanted: str | None) -> str:
    if wanted is None:
        shown = [sheet for sheet, hidden in book.hidden.items() if not hidden and book.has_data(sheet)]
        if not shown:
            raise Problem(f"`{name}` has no visible worksheet with data", "fill one in, or name a hidden one")
        if len(shown) > 1:
            raise Problem(
                f"`{name}` has several worksheets with data: {_listed(shown, 'and')}",
                "name the worksheet to read",
            )
        return shown[0]
    if wanted in book.hidden:
        return wanted
    alike = [sheet for sheet in book.hidden if normal_key(sheet) == normal_key(wanted)]
    if len(alike) == 1:
        return alike[0]
    close = nearest(wanted, book.hidden)
    raise Problem(
        f"`{name}` has no worksheet `{wanted}`",
        f"did you mean {_listed(close, 'or')}?" if close else f"it has {_listed([*book.hidden], 'and')}",
    )


def _listed(names: list[str], joint: str) -> str:
    shown = [unhidden(shortened(name)) for name in names[:20]] + ["…"] * (len(names) > 20)
    return either(shown, joint) if shown else "none"


def _grid(values: Values, sheet: Worksheet, name: str) -> Grid:
    rows = {line: list(map(_cell, row)) for line, row in enumerate(values) if row.count("") < len(row)}
    for (row, column), look in sheet.looks.items():
        cells = rows.get(row, [])
        if column < len(cells) and isinstance(cell := cells[column], Settled) and cell.number is not None:
            if not look.per_cent:
                cell.look = look
                continue
            shown = float(Decimal(repr(cell.number)).scaleb(2))
            cells[column] = Settled(f"{shown:.15g}%", shown) if math.isfinite(shown) else error_cell("#NUM!")
    width = max(sheet.width, max(map(len, rows.values()), default=0))
    for cells in rows.values():
        cells.extend([""] * (width - len(cells)))
    for (row, column), text in sheet.replaced.items():
        if row not in rows:
            rows[row] = [""] * width
        rows[row][column] = text if isinstance(text, Settled) else _cell(text)

    @cache
    def source() -> Source:
        lines = (rows.get(row, ()) for row in range(max(rows, default=0) + 1))
        return Source(
            name, "\n".join("\t".join(cell.translate(_ON_ONE_LINE) for cell in line) for line in lines)
        )

    texts = {row: "".join(cells) for row, cells in rows.items()}
    if unhidden(whole := "".join(texts.values())) != whole:
        refuse_hidden_characters(source())
    filled = sorted(row for row, text in texts.items() if text.strip())
    lines = [row + 1 for row in filled]
    grid = Grid([rows[row] for row in filled], lines, lines, None, source, merged=sheet.merged)
    for row, column in sheet.struck:
        grid.struck.setdefault(column, set()).add(row + 1)
    return grid


def _cell(value: object) -> str:
    if isinstance(value, str):
        return composed(value.replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(value, bool):
        return Settled(str(value).lower())
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits, which hides the noise in 0.1 + 0.2.
        return Settled(f"{value:.15g}", float(value)) if math.isfinite(value) else error_cell("#NUM!")
    text = str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)
    return Settled(text, flaw="the cell is a date or a time; a spreadsheet may turn a typed `1.5` into one")
