"""Divides a report's HTML into entries, each with a key that follows from the sheet and not from the layout.

key | what it is
`q-tau_8`, `equation-3.2`, `section-3`, `source-1`, `footnote:1` | the element with that anchor
`K/prose-1` | the first run of prose after the anchor K
`T/2/3`, `q-F/3` | a cell of the table T by row (0 is the head) and column, or of the row with an anchor
`K/notes`, `K/caption`, `K/picture`, `T/continued` | parts of an equation, a check, a table or a figure
`@verdict`, `@notice`, `@title`, `@logo`, `@contents`, `@margin`, `@style` | what frames the calculation

Stamped PDFs hold the keys. The verifier reads the `@` keys, `/picture`, `/prose-` and the rows and columns of
cells, and never an anchor.
"""

from collections import Counter
from dataclasses import dataclass
from xml.etree.ElementTree import Element

VERDICT, NOTICE, TITLE, LOGO = "@verdict", "@notice", "@title", "@logo"
CONTENTS, MARGIN, STYLE = "@contents", "@margin", "@style"

_HEADINGS = ("h2", "h3", "h4", "h5", "h6")


@dataclass(eq=False)
class Entry:
    key: str


def entries_of(root: Element) -> dict[Element, Entry]:
    """The entry of each element of the body, in the document's order."""
    divider = _Divider()
    for body in root.iter("body"):
        divider.frame(body, Entry(TITLE))
    return divider.entries


def is_picture(element: Element) -> bool:
    return element.tag == "img" or element.tag.endswith("}svg")


def _children(element: Element) -> list[Element]:
    return [] if is_picture(element) else [child for child in element if isinstance(child.tag, str)]


class _Divider:
    def __init__(self) -> None:
        self.entries: dict[Element, Entry] = {}
        self._anchor = "start"
        self._table = ""
        self._notes: dict[str, Entry] = {}
        self._counts: Counter[str] = Counter()

    def frame(self, element: Element, entry: Entry, in_notices: bool = False) -> None:
        classes = element.get("class", "").split()
        if "data-calculation" in element.attrib:
            self._block(element, Entry("start/text"), "start")
            return
        if "verdict" in classes:
            entry = Entry(VERDICT)
        elif "contents" in classes:
            entry = Entry(CONTENTS)
        elif in_notices and element.tag == "li":
            entry = Entry(NOTICE)
        elif is_picture(element):
            entry = Entry(LOGO)
        self.entries[element] = entry
        for child in _children(element):
            self.frame(child, entry, in_notices or "notices" in classes)

    def _counted(self, kind: str) -> str:
        key = f"{self._anchor}/{kind}"
        self._counts[key] += 1
        return f"{key}-{self._counts[key]}"

    def _block(self, element: Element, entry: Entry, owner: str) -> None:
        tag, anchor, classes = element.tag, element.get("id", ""), element.get("class", "").split()
        if tag == "table" and self._table:
            self._cells(element)
            return
        if anchor.startswith("footnote:"):
            entry = Entry(anchor)
        elif "table" in classes:
            owner, entry = self._open_table(element, anchor)
        elif anchor and (tag in (*_HEADINGS, "figure") or {"equation", "check", "source"} & {*classes}):
            owner = self._anchor = anchor
            entry = Entry(f"{anchor}/caption" if tag == "figure" else anchor)
        elif "prose" in classes:
            entry = Entry(self._counted("prose"))
        elif "note" in classes:
            entry = self._notes.setdefault(owner, Entry(f"{owner}/notes"))
        elif is_picture(element):
            entry = Entry(f"{owner}/picture")
        self.entries[element] = entry
        for child in _children(element):
            self._block(child, entry, owner)

    def _open_table(self, element: Element, anchor: str) -> tuple[str, Entry]:
        if any("data-continued" in table.attrib for table in element.iter("table")):
            return self._table, Entry(f"{self._table}/continued")
        self._table = anchor or self._counted("table")
        self._anchor = anchor or self._anchor
        return self._table, Entry(f"{self._table}/caption")

    def _cells(self, table: Element) -> None:
        name, columns, count = self._table, table.get("data-columns", "").split(), 0
        for row in table.iter("tr"):
            is_head = row[0].tag == "th"
            count += not is_head
            prefix = f"{name}/0" if is_head else row.get("id") or f"{name}/{count}"
            for at, cell in enumerate(row):
                self._block(cell, Entry(f"{prefix}/{columns[at] if columns else at}"), name)
