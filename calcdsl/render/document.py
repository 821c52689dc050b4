"""A report with every number, label and anchor settled, and nothing yet about HTML or pages.

Every `str` here is plain text that an output format must escape.
"""

from collections.abc import Mapping
from dataclasses import field
from typing import Literal, TypeAlias

from calcdsl.render.mathtree import Math
from calcdsl.render.value_class import value_class

Verdict = Literal["pass", "fail", "none", "error"]
Align = Literal["left", "center", "right", "decimal"]
TextStyle = Literal["emphasis", "strong", "struck", "code"]
ParagraphKind = Literal["plain", "tight", "heading"]


@value_class
class Link:
    text: str
    anchor: str


@value_class
class Stamp:
    """VYHOVUJE, NEVYHOVUJE or CHYBA, in the report's language."""

    verdict: Verdict


@value_class
class Utilisation:
    """A share as text (`77,1 %`) with a small bar; `ratio` may exceed 1."""

    ratio: float
    text: str


@value_class
class Styled:
    text: "Text"
    style: TextStyle


@value_class
class Hyperlink:
    text: "Text"
    url: str
    """Percent-encoded, and safe to follow: http, https, mailto or `#anchor`."""
    title: str = ""


@value_class
class FootnoteCall:
    number: int
    is_first: bool


@value_class
class LineBreak:
    pass


Inline: TypeAlias = str | Math | Link | Stamp | Utilisation | Styled | Hyperlink | FootnoteCall | LineBreak
Text: TypeAlias = tuple[Inline, ...]


@value_class
class Heading:
    level: int
    number: str
    """`2.1`; empty for the generated lists of symbols and sources."""
    text: Text
    anchor: str


@value_class
class Equation:
    description: Text
    math: Math
    """One row: symbol = formula = numbers = result, with the `=` signs as its direct items."""
    number: str
    """`3.1`, without brackets; may be empty."""
    anchor: str
    notes: tuple[Text, ...] = ()
    """Small lines below: the branch taken, the table and key of a lookup, the range."""


@value_class
class Check:
    label: Text
    condition: Math
    numbers: Math | None
    verdict: Verdict
    """`none` marks a range of validity that holds: it is printed plainly, without a stamp."""
    utilisation: Utilisation | None
    number: str
    anchor: str
    notes: tuple[Text, ...] = ()


@value_class
class Column:
    head: Text
    align: Align = "left"
    """`decimal` lines up the decimal signs of the cells that are one string."""
    unit: Text = ()
    """Printed below the head."""


@value_class
class TableRow:
    cells: tuple[Text, ...]
    anchor: str = ""
    marked: bool = False
    """The governing case, or an overridden input."""


@value_class
class Table:
    kind: Literal["quantities", "data", "symbols", "summary"]
    """`quantities`: description, symbol, value, unit. `symbols`: symbol, unit, description, where.
    `summary`: number, check, condition, utilisation, verdict. `data`: any columns."""
    columns: tuple[Column, ...]
    rows: tuple[TableRow, ...]
    number: str = ""
    caption: Text = ()
    anchor: str = ""
    notes: tuple[Text, ...] = ()


@value_class
class Footnote:
    number: int
    lines: tuple[Text, ...]


@value_class
class Paragraph:
    text: Text
    kind: ParagraphKind = "plain"
    """A `tight` one, in a list, has no space around it. A `heading` is neither numbered nor listed."""
    footnotes: tuple[Footnote, ...] = ()
    """Those that it is the first to call, directly or through another footnote."""


@value_class
class ProseTable:
    table: Table
    footnotes: tuple[Footnote, ...] = ()


@value_class
class ItemList:
    items: tuple[tuple["ProsePart", ...], ...]
    start: int | None = None
    """The first item's number; None for bullets."""


@value_class
class Quote:
    parts: tuple["ProsePart", ...]


@value_class
class Code:
    text: str


@value_class
class Rule:
    pass


ProsePart: TypeAlias = Paragraph | ProseTable | ItemList | Quote | Code | Rule


@value_class
class Prose:
    parts: tuple[ProsePart, ...]
    typed_length: int = 0
    """In characters, as a measure of the room that it takes."""


@value_class
class Image:
    media_type: Literal["image/png", "image/jpeg", "image/svg+xml"]
    data: bytes


@value_class
class Series:
    label: Text
    x: tuple[float, ...]
    y: tuple[float, ...]
    style: Literal["line", "points", "line-points", "bars"]


@value_class
class Limit:
    axis: Literal["x", "y"]
    value: float
    label: Text


@value_class
class Mark:
    x: float
    y: float
    label: Text


@value_class
class Chart:
    """Numbers are in the units that the axis labels name. A NaN in `y` is a gap in the line."""

    x_label: Text
    y_label: Text
    series: tuple[Series, ...]
    limits: tuple[Limit, ...] = ()
    marks: tuple[Mark, ...] = ()
    categories: tuple[str, ...] = ()
    """Names along the x axis; each `x` is then an index into them."""


@value_class
class Figure:
    content: Image | Chart
    number: str
    caption: Text
    anchor: str
    width: float | None = None
    """A share of the text's width."""


@value_class
class SourceList:
    entries: tuple[tuple[str, Text, str], ...]
    """Number, citation and anchor."""


Block: TypeAlias = Heading | Prose | Equation | Check | Table | Figure | SourceList


@value_class
class Revision:
    name: str
    date: str
    change: str
    author: str


@value_class
class HouseStyle:
    logo: Image | None = None
    css: str = ""
    template: str = ""


@value_class
class Document:
    lang: str
    header: Mapping[str, str]
    """`title` always; `author`, `checked`, `approved`, `date`, `revision`, `project`, `number` and
    `organisation` where the sheet has them."""
    verdict: Verdict
    fingerprint: str
    """64 hexadecimal digits."""
    blocks: tuple[Block, ...]
    reservations: str = ""
    """Stands beside the verdict: the number of warnings, and the used sheets that fail."""
    draft: bool = False
    history: tuple[Revision, ...] = ()
    notices: tuple[Text, ...] = ()
    """What a signer must see under the title block: overridden inputs, failed expectations, warnings."""
    style: HouseStyle = field(default_factory=HouseStyle)
    stamp_room: bool = False
    """The sign-off fields keep room for a round stamp."""
