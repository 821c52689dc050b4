"""LibreOffice's ODS: calamine reads the values, after a pass that finds sizes, errors and formats."""

import zipfile
from itertools import product

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files import worksheet as ws
from calcdsl.files.grid import refuse_oversized
from calcdsl.files.xml_scan import scan

_MANIFEST = "META-INF/manifest.xml"
_VALUES = frozenset(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-"))


class Ods:
    """calamine loads every worksheet of such a file at once, so the limits hold for their sum."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._name = name
        self._parts = {
            member: ws.unpacked(archive, member) for member in ("mimetype", _MANIFEST, "content.xml")
        }
        if b"encryption-data" in self._parts[_MANIFEST]:
            raise Problem(f"`{name}` is protected by a password", "save a copy without the password")
        self.hidden: dict[str, bool] = {}
        self._sheets: dict[str, ws.Worksheet] = {}
        self._sheet = ws.Worksheet()
        self._style, self._hidden_styles = "", set[str]()
        self._row = self._rows = self._column = self._columns = self._room = 0
        self._cell: dict[str, str] | None = None
        self._text, self._shows_text = "", False
        scan(self._parts["content.xml"], self._start, self._characters)
        self._close_cell()
        sheets = self._sheets.values()
        refuse_oversized(name, 0, 0, max(self._room, sum(sheet.height * sheet.width for sheet in sheets)))
        if sum(sheet.characters for sheet in sheets) > limits.MAX_UNPACKED_BYTES:
            raise ws.too_large_unpacked(name)

    def has_data(self, worksheet: str) -> bool:
        return self._sheets[worksheet].filled > 0

    def read(self, worksheet: str) -> tuple[ws.Values, ws.Worksheet]:
        self._sheets[worksheet].refuse_oversized(self._name)
        return ws.calamine_values(self._parts, worksheet), self._sheets[worksheet]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._close_cell()
            # calamine stores a run of empty cells as soon as any cell follows it.
            self._room += self._columns
            self._column += self._columns
            self._columns = _count(attributes, "table:number-columns-repeated")
            self._cell, self._text, self._shows_text = attributes, "", False
            self._sheet.characters += sum(map(len, attributes.values())) * self._copies()
        elif tag == "table:table-row":
            self._close_cell()
            self._row += self._rows
            self._rows = _count(attributes, "table:number-rows-repeated")
            self._column = self._columns = 0
        elif tag == "table:table":
            self._close_cell()
            name = attributes["table:name"]
            if name in self._sheets:
                raise ValueError("two worksheets share a name")
            self._sheet = self._sheets[name] = ws.Worksheet()
            self.hidden[name] = attributes.get("table:style-name") in self._hidden_styles
            self._row = self._rows = 0
        elif tag == "text:p":
            self._shows_text = True
            self._sheet.characters += self._copies()
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        else:
            self._sheet.characters += _count(attributes, "text:c") * self._copies()

    def _characters(self, text: str) -> None:
        self._text = (self._text + text)[:40]
        self._sheet.characters += len(text) * self._copies()

    def _copies(self) -> int:
        cell = self._cell
        if cell and ("office:value-type" in cell or "table:formula" in cell or not _VALUES.isdisjoint(cell)):
            return self._rows * self._columns
        return 0

    def _close_cell(self) -> None:
        cell, copies, sheet = self._cell, self._copies(), self._sheet
        self._cell = None
        if cell is None or not copies:
            return
        sheet.height = max(sheet.height, self._row + self._rows)
        sheet.width = max(sheet.width, self._column + self._columns)
        sheet.filled += copies
        self._room += copies
        refuse_oversized(self._name, sheet.height, sheet.width, self._room)
        places = product(
            range(self._row, self._row + self._rows), range(self._column, self._column + self._columns)
        )
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and self._text[:1] == "#"):
            sheet.failed.update(dict.fromkeys(places, ws.error_cell(self._text)))
        elif "table:formula" in cell and not self._shows_text and _VALUES.isdisjoint(cell):
            sheet.failed.update(dict.fromkeys(places, ws.NO_VALUE))
        elif kind == "percentage":
            sheet.per_cent.update(places)


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise ValueError("a count is not positive")
    return count
