"""Excel's XLSX: calamine reads the values, after a pass that finds sizes, errors and formats."""

import posixpath
import re
import zipfile
from functools import cache
from html import escape

from calcdsl.files import worksheet as ws
from calcdsl.files.cell_range import column_index
from calcdsl.files.looks import Look, Style, as_seen, look_of
from calcdsl.files.xml_scan import elements, local, scan

_BOOK = "xl/workbook.xml"
_USUAL_PARTS = {"styles": "xl/styles.xml", "sharedStrings": "xl/sharedStrings.xml"}
_RELATION_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_BUILT_IN_PER_CENT = ("9", "10")
_MERGED = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})[0-9]+")
_ALIGNMENTS: dict[str, Style] = {"superscript": "raised", "subscript": "lowered"}


def workbook_part(archive: zipfile.ZipFile) -> str | None:
    """Where the workbook is, if this is an XLSX. Only custom puts it into `xl`."""
    members = _members(archive)
    if _BOOK in members:
        return _BOOK
    main = (path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    path = next(main, "")
    is_workbook = path in members and path.endswith(".xml") and not path.startswith(("word/", "ppt/"))
    return path if is_workbook else None


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    return {member.replace("\\", "/").lower(): member for member in archive.namelist()}


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of what `part` refers to, by the identifier."""
    folder, name = posixpath.split(part)
    member = _members(archive).get(posixpath.join(folder, "_rels", f"{name}.rels"))
    return {
        relation["Id"]: (
            relation["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, relation["Target"]))[1:].lower(),
        )
        for tag, relation in (elements(ws.unpacked(archive, member)) if member else ())
        if tag == "Relationship"
    }


def _relations_part(kind: str, targets: dict[str, str]) -> bytes:
    each = (
        f'<Relationship Id="{escape(key)}" Type="{_RELATION_TYPES}/{kind}" Target="{target}"/>'
        for key, target in targets.items()
    )
    return f"<Relationships>{''.join(each)}</Relationships>".encode()


class _FoundData(Exception):
    pass


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile, part: str, name: str) -> None:
        self._archive, self._name, self._members = archive, name, _members(archive)
        self._relations, self._book = _relations(archive, part), self._part(part)
        if not self._relations:
            raise ValueError("the workbook refers to no worksheet")
        targets = {key: path for key, (kind, path) in self._relations.items() if kind == "worksheet"}
        book = elements(self._book)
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
        # calamine looks for each part in its usual place, so that is where it gets them.
        path, by_kind = self._paths[worksheet], dict(self._relations.values())
        targets = {
            key: f"worksheets/{'read' if target == path else 'other'}.xml"
            for key, (_, target) in self._relations.items()
        }
        parts = {
            "_rels/.rels": _relations_part("officeDocument", {"book": _BOOK}),
            _BOOK: self._book,
            "xl/_rels/workbook.xml.rels": _relations_part("worksheet", targets),
            "xl/worksheets/read.xml": (cells := self._part(path)),
        }
        for kind, usual in _USUAL_PARTS.items():
            if found := [each for each in (by_kind.get(kind), usual.lower()) if each in self._members]:
                parts[usual] = self._part(found[0])
        styles, strings = map(parts.get, _USUAL_PARTS.values())
        survey = _Survey(styles, _SharedStrings(strings), self._never_calculated)
        scan(cells, survey.start, survey.text)
        survey.close_cell()
        survey.sheet.refuse_oversized(self._name)
        return ws.calamine_values(parts, worksheet), survey.sheet

    def _part(self, path: str) -> bytes:
        return ws.unpacked(self._archive, self._members[path])


class _RichText:
    """Gathers the runs of one text from the elements inside it."""

    def __init__(self) -> None:
        self.runs: list[tuple[str, Style]] = []
        self.is_styled = self._is_phonetic = False
        self._style: Style = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("r", "rPh"):
            self._style, self._is_phonetic = "", tag == "rPh"
        elif tag == "strike" and attributes.get("val") not in ("0", "false"):
            self._style, self.is_styled = "struck", True
        elif tag == "vertAlign" and (style := _ALIGNMENTS.get(attributes.get("val", ""))):
            self._style, self.is_styled = self._style or style, True

    def add(self, text: str) -> None:
        # Between the elements of indented XML there are line breaks.
        if not (self._is_phonetic or (text.isspace() and "\n" in text)):
            self.runs.append((text, self._style))

    def close(self) -> str | None:
        seen = as_seen(self.runs) if self.is_styled else None
        self.runs, self._style, self.is_styled, self._is_phonetic = [], "", False, False
        return seen


class _SharedStrings:
    def __init__(self, part: bytes | None) -> None:
        self.lengths: list[int] = []
        """calamine copies a shared string for each cell that uses it."""
        self.seen: dict[int, str] = {}
        self._rich, self._tag, self._room = _RichText(), "", max(len(part or b""), 1_000_000)
        if part:
            scan(part, self._start, self._text)
            self._close()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag = local(tag) if ":" in tag else tag
        if tag == "si":
            self._close()
            self.lengths.append(0)
        elif attributes and int(attributes.get("uniqueCount", 0)) > self._room:
            raise ValueError("more strings are declared than there is room for")
        elif tag != "t":
            self._rich.start(tag, attributes)

    def _text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)
        if self._tag == "t":
            self._rich.add(text)

    def _close(self) -> None:
        if seen := self._rich.close():
            self.seen[len(self.lengths) - 1] = seen


class _Survey:
    def __init__(self, styles: bytes | None, strings: _SharedStrings, never_calculated: bool) -> None:
        self.sheet = ws.Worksheet()
        self._looks, self._struck = _looks(styles) if styles else ({}, set())
        self._strings, self._inline = strings, _RichText()
        self._never_calculated = never_calculated
        self._row = self._column = self._last_row = -1
        self._cell: dict[str, str] = {}
        self._tag = self._value = ""
        self._has_value = self._has_text = self._has_formula = False
        self._column_index = cache(column_index)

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
        elif tag == "v":
            if self._has_value:
                raise ValueError("a cell has two values")
            self._has_value = True
        elif tag == "is":
            self._has_text = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self.close_cell()
            self._last_row = int(attributes.get("r", self._last_row + 2)) - 1
            self._column = -1
        elif tag == "mergeCell" and (corners := _MERGED.fullmatch(attributes.get("ref", ""))):
            left, right = column_index(corners[1]), column_index(corners[3])
            self.sheet.merged[int(corners[2]) - 1, left] = right - left + 1
        elif self._has_text:
            self._inline.start(tag, attributes)

    def text(self, text: str) -> None:
        if self._tag == "v" and len(self._value) < 100:
            self._value += text
        elif self._tag == "t" and self._has_text:
            self._inline.add(text)

    def close_cell(self) -> None:
        if not (self._has_value or self._has_text or self._has_formula):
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
        if self._has_text and (seen := self._inline.close()):
            sheet.replaced[place] = seen
        if kind == "s" and value:
            sheet.characters += self._strings.lengths[index := int(value)]
            if index in self._strings.seen:
                sheet.replaced[place] = self._strings.seen[index]
        elif kind == "s":
            # calamine may take the first string for a cell that names none.
            sheet.characters += sum(self._strings.lengths[:1])
            sheet.replaced[place] = ws.NO_VALUE if self._has_formula else ""
        elif kind == "e":
            sheet.replaced[place] = ws.error_cell(value)
        elif self._has_formula and (
            (not value and kind != "str") or (self._never_calculated and value == "0")
        ):
            sheet.replaced[place] = ws.NO_VALUE
        elif look := self._looks.get(self._cell.get("s", "0")):
            sheet.looks[place] = look
        if self._struck and self._cell.get("s", "0") in self._struck and place not in sheet.replaced:
            sheet.struck.append(place)
        self._value, self._has_value, self._has_text, self._has_formula = "", False, False, False


def _looks(styles: bytes) -> tuple[dict[str, Look], set[str]]:
    """The number formats by the cells' styles, and the styles that strike out."""
    looks: dict[str, Look | None] = dict.fromkeys(_BUILT_IN_PER_CENT, Look(per_cent=True))
    formats: list[str] = []
    section, font, struck_fonts, struck = "", -1, set(), set()
    for tag, attributes in elements(styles):
        if tag in ("numFmts", "fonts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            looks[attributes["numFmtId"]] = look_of(attributes.get("formatCode", ""))
        elif tag == "font" and section == "fonts":
            font += 1
        elif tag == "strike" and section == "fonts" and attributes.get("val") not in ("0", "false"):
            struck_fonts.add(str(font))
        elif tag == "xf" and section == "cellXfs":
            if attributes.get("fontId") in struck_fonts:
                struck.add(str(len(formats)))
            formats.append(attributes.get("numFmtId", "0"))
    return {str(style): look for style, key in enumerate(formats) if (look := looks.get(key))}, struck
