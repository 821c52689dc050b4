"""Excel's XLSX: calamine reads the values, after a pass that finds sizes, errors and formats."""

import posixpath
import zipfile
from functools import cache

from calcdsl.files import worksheet as ws
from calcdsl.files.xml_scan import elements, local, scan

_BOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_STYLES, _STRINGS = "xl/styles.xml", "xl/sharedstrings.xml"
_BUILT_IN_PER_CENT = ("9", "10")


class _FoundData(Exception):
    pass


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self._members = {member.replace("\\", "/").lower(): member for member in archive.namelist()}
        targets = {
            relation["Id"]: posixpath.normpath(posixpath.join("/xl", relation["Target"]))[1:].lower()
            for tag, relation in elements(self._part(_RELATIONS))
            if tag == "Relationship" and relation["Type"].endswith("/worksheet")
        }
        book = elements(self._part(_BOOK))
        sheets = [sheet for tag, sheet in book if tag == "sheet" and sheet["id"] in targets]
        self._paths = {sheet["name"]: targets[sheet["id"]] for sheet in sheets}
        if len(set(self._paths.values())) < len(sheets):
            raise ValueError("two worksheets share a name or a part")
        self.hidden = {sheet["name"]: sheet.get("state", "visible") != "visible" for sheet in sheets}
        # Libraries that cannot calculate ask for this, and save 0 as each formula's result.
        self._never_calculated = any(item.get("fullCalcOnLoad") in ("1", "true") for _, item in book)

    def has_data(self, worksheet: str) -> bool:
        def start(tag: str, _: dict[str, str]) -> None:
            if local(tag) in ("v", "is", "f"):
                raise _FoundData

        try:
            scan(self._part(self._paths[worksheet]), start)
        except _FoundData:
            return True
        return False

    def read(self, worksheet: str) -> tuple[ws.Values, ws.Worksheet]:
        wanted = ("_rels/.rels", _BOOK, _RELATIONS, _STYLES, _STRINGS, self._paths[worksheet])
        parts = {path: self._part(path) for path in wanted if path in self._members}
        survey = _Survey(
            _per_cent_styles(parts[_STYLES]) if _STYLES in parts else set(),
            _string_lengths(parts[_STRINGS]) if _STRINGS in parts else [],
            self._never_calculated,
        )
        scan(parts[self._paths[worksheet]], survey.start, survey.text)
        survey.close_cell()
        survey.sheet.refuse_oversized(self._name)
        named = {self._members[path]: content for path, content in parts.items()}
        return ws.calamine_values(named, worksheet), survey.sheet

    def _part(self, path: str) -> bytes:
        return ws.unpacked(self._archive, self._members[path])


class _Survey:
    def __init__(self, per_cent_styles: set[str], string_lengths: list[int], never_calculated: bool) -> None:
        self.sheet = ws.Worksheet()
        self._per_cent_styles, self._string_lengths = per_cent_styles, string_lengths
        self._never_calculated = never_calculated
        self._row = self._column = self._last_row = -1
        self._cell: dict[str, str] = {}
        self._tag = self._value = ""
        self._has_value = self._has_formula = False
        self._column_index = cache(_column_index)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = local(tag) if ":" in tag else tag
        if tag == "c":
            self.close_cell()
            self._cell = attributes
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, self._column_index(letters)
            else:
                self._row, self._column = self._last_row, self._column + 1
        elif tag in ("v", "is"):
            if self._has_value:
                raise ValueError("a cell has two values")
            self._has_value = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self.close_cell()
            self._last_row = int(attributes.get("r", self._last_row + 2)) - 1
            self._column = -1

    def text(self, text: str) -> None:
        if self._tag == "v" and len(self._value) < 100:
            self._value += text

    def close_cell(self) -> None:
        if not (self._has_value or self._has_formula):
            return
        sheet, kind, value = self.sheet, self._cell.get("t"), self._value.strip()
        place = self._row, self._column
        if self._row < 0 or self._column < 0:
            raise ValueError("a cell is outside the worksheet")
        sheet.filled += 1
        if self._row >= sheet.height:
            sheet.height = self._row + 1
        if self._column >= sheet.width:
            sheet.width = self._column + 1
        if kind == "s" and value:
            sheet.characters += self._string_lengths[int(value)]
        elif kind == "s" and self._string_lengths:
            raise ValueError("a cell names no shared string")
        elif kind == "e":
            sheet.failed[place] = ws.error_cell(value)
        elif self._has_formula and (
            (not value and kind != "str") or (self._never_calculated and value == "0")
        ):
            sheet.failed[place] = ws.NO_VALUE
        elif self._cell.get("s", "0") in self._per_cent_styles:
            sheet.per_cent.add(place)
        self._value, self._has_value, self._has_formula = "", False, False


def _column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("not a column")
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def _per_cent_styles(styles: bytes) -> set[str]:
    per_cent = dict.fromkeys(_BUILT_IN_PER_CENT, True)
    formats: list[str] = []
    section = ""
    for tag, attributes in elements(styles):
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            per_cent[attributes["numFmtId"]] = ws.is_per_cent(attributes.get("formatCode", ""))
        elif tag == "xf" and section == "cellXfs":
            formats.append(attributes.get("numFmtId", "0"))
    return {str(style) for style, number_format in enumerate(formats) if per_cent.get(number_format)}


def _string_lengths(strings: bytes) -> list[int]:
    """calamine copies a shared string for each cell that uses it."""
    lengths = [0]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if local(tag) == "si":
            lengths.append(0)
        elif int(attributes.get("uniqueCount", 0)) > max(len(strings), 1_000_000):
            raise ValueError("more strings are declared than there is room for")

    def text(text: str) -> None:
        lengths[-1] += len(text)

    scan(strings, start, text)
    return lengths[1:]
