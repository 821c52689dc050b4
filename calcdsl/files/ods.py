"""LibreOffice's ODS: calamine reads the values, after a pass that finds sizes, errors and formats."""

import re
import zipfile
from bisect import bisect_right
from functools import cache
from itertools import product

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files import worksheet as ws
from calcdsl.files.grid import refuse_oversized
from calcdsl.files.looks import Look, Style, as_seen
from calcdsl.files.xml_scan import scan

_MANIFEST = "META-INF/manifest.xml"
_VALUES = frozenset(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-"))


class _Styles:
    """What the styles of `styles.xml` and `content.xml` say, by their names."""

    def __init__(self) -> None:
        self.hidden: set[str] = set()
        self.of_text: dict[str, Style] = {}
        self.struck: set[str] = set()
        self._formats: dict[str, Look] = {}
        self._based_on: dict[str, str] = {}
        self._name = self._tag = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag.endswith("style") and "style:name" in attributes:
            self._name = attributes["style:name"]
            base = attributes.get("style:data-style-name") or attributes.get("style:parent-style-name")
            self._based_on[self._name] = base or ""
            if attributes.get("style:parent-style-name") in self.struck:
                self.struck.add(self._name)
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden.add(self._name)
        elif tag == "number:number":
            self._formats[self._name] = Look(divisor=float(attributes.get("number:display-factor", 1)) or 1)
        elif tag == "style:text-properties":
            position = attributes.get("style:text-position", "0")
            if (line := attributes.get("style:text-line-through-style")) == "none":
                self.struck.discard(self._name)
            if line not in (None, "none"):
                self.of_text[self._name] = "struck"
                self.struck.add(self._name)
            elif not re.match(r"0+(\.0*)?(%|$)", position):
                self.of_text[self._name] = "lowered" if position.startswith(("sub", "-")) else "raised"

    def text(self, text: str) -> None:
        if self._tag == "number:text" and (look := self._formats.get(self._name)):
            self._formats[self._name] = look._replace(suffix=(look.suffix + text).strip()[:40])

    def look(self, name: str) -> Look | None:
        for _ in range(10):
            if not name or name in self._formats:
                break
            name = self._based_on.get(name, "")
        look = self._formats.get(name)
        return None if look == Look() else look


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
        self._styles = _Styles()
        if "styles.xml" in archive.namelist():
            scan(ws.unpacked(archive, "styles.xml"), self._styles.start, self._styles.text)
        self._look = cache(self._styles.look)
        self._row_style, self._column_ends, self._column_styles = "", [0], [""]
        self._runs: list[tuple[str, Style]] = []
        self._open: list[Style] = []
        self._row = self._rows = self._column = self._columns = self._room = 0
        self._cell: dict[str, str] | None = None
        self._text, self._shows_text = "", False
        scan(self._parts["content.xml"], self._start, self._characters, self._end)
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
            self._runs = []
            self._sheet.characters += sum(map(len, attributes.values())) * self._copies()
        elif tag == "table:table-row":
            self._close_cell()
            self._row += self._rows
            self._rows = _count(attributes, "table:number-rows-repeated")
            self._column = self._columns = 0
            self._row_style = attributes.get("table:default-cell-style-name", "")
        elif tag == "table:table-column":
            self._column_ends.append(
                self._column_ends[-1] + _count(attributes, "table:number-columns-repeated")
            )
            self._column_styles.insert(-1, attributes.get("table:default-cell-style-name", ""))
        elif tag == "table:table":
            self._close_cell()
            name = attributes["table:name"]
            if name in self._sheets:
                raise ValueError("two worksheets share a name")
            self._sheet = self._sheets[name] = ws.Worksheet()
            self.hidden[name] = attributes.get("table:style-name") in self._styles.hidden
            self._row = self._rows = 0
            self._column_ends, self._column_styles = [0], [""]
        elif tag == "text:p":
            self._shows_text = True
            self._sheet.characters += self._copies()
            if self._runs and not self._open:
                self._runs.append(("\n", ""))
            self._open.append("")
        elif tag == "text:span":
            outer = self._open[-1] if self._open else ""
            self._open.append(self._styles.of_text.get(attributes.get("text:style-name", ""), outer))
        elif not self._sheets:
            self._styles.start(tag, attributes)
        else:
            self._sheet.characters += _count(attributes, "text:c") * self._copies()
            if tag == "text:s":
                self._runs.append((" ", ""))

    def _end(self, tag: str) -> None:
        if tag in ("text:p", "text:span"):
            self._open.pop()
        elif tag == "office:annotation":
            self._runs = []

    def _characters(self, text: str) -> None:
        self._text = (self._text + text)[:40]
        self._sheet.characters += len(text) * self._copies()
        if self._open:
            self._runs.append((text, self._open[-1]))
        elif not self._sheets:
            self._styles.text(text)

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
        area = range(self._row, self._row + self._rows), range(self._column, self._column + self._columns)
        places, style = product(*area), cell.get("table:style-name") or self._row_style
        if struck := self._styles.struck:
            in_text = {look for _, look in self._runs} == {"struck"}
            sheet.struck += [at for at in product(*area) if in_text or (style or self._default(at)) in struck]
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and self._text[:1] == "#"):
            sheet.replaced.update(dict.fromkeys(places, ws.error_cell(self._text)))
        elif "table:formula" in cell and not self._shows_text and _VALUES.isdisjoint(cell):
            sheet.replaced.update(dict.fromkeys(places, ws.NO_VALUE))
        elif kind == "percentage":
            sheet.looks.update(dict.fromkeys(places, Look(per_cent=True)))
        elif kind == "string":
            if len(self._runs) > 1 and (seen := as_seen(self._runs)):
                sheet.replaced.update(dict.fromkeys(places, seen))
            if "table:number-columns-spanned" in cell:
                sheet.merged[self._row, self._column] = _count(cell, "table:number-columns-spanned")
        else:
            for place in places:
                if look := self._look(style or self._default(place)):
                    sheet.looks[place] = look

    def _default(self, place: tuple[int, int]) -> str:
        return self._column_styles[bisect_right(self._column_ends, place[1]) - 1]


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise ValueError("a count is not positive")
    return count
