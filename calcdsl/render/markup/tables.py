"""Tables as HTML. On paper every column's width is settled here, which halves the time of layout."""

from collections.abc import Sequence
from html import escape
from itertools import accumulate

from calcdsl.patterns import regex
from calcdsl.render.document import Column, FootnoteCall, Hyperlink, Styled, Table, Text
from calcdsl.render.markup.table_plan import CELL_PADDING, Need, Part, cell_need, plan, unsplit
from calcdsl.render.markup.writer import SMALL_SIZE, TEXT_WIDTH, MarkupWriter, PlainCell, id_attribute
from calcdsl.render.widths import BOLD_SCALE, text_width

_WHOLE_PART = regex(r"[-−+±<>≤≥≈]?\s?[0-9]+(?:[\u202f\u2009\u00a0 ][0-9]{3})*")
_LONGEST_TAIL = 5.5
_LONGEST_NUMBER = 14.0
_KEPT_WHOLE_UP_TO = 10
_ALWAYS_PRINTABLE = 6
_SHORT_NOTE = 64
# In em, for symbol, value and unit: the tables of inputs line up with each other down the page.
_QUANTITY_WIDTHS = (0.0, 5.0, 6.0, 5.5)
# In em above and below a cell, as in markup/report.css.
_ROW_PADDING = {"symbols": 0.1, "quantities": 0.22, "data": 0.22}
_SHIFTS = {"left": 0.0, "center": 0.5}
_STRETCHED_COLUMN = {"quantities": 0, "symbols": 2, "summary": 1}


def table_html(table: Table, writer: MarkupWriter, room: float = TEXT_WIDTH, in_prose: bool = False) -> str:
    columns, kind = table.columns, table.kind
    if not columns:
        return f"<div{id_attribute(table.anchor)}></div>"
    grid = _Grid(table, writer, _ROW_PADDING.get(kind) if writer.paged and not in_prose else None)
    if writer.paged:
        stretch = _STRETCHED_COLUMN.get(kind)
        stretch = None if stretch is None else min(stretch, len(columns) - 1)
        needs = grid.needs()
        if kind == "quantities" and len(needs) == len(_QUANTITY_WIDTHS):
            widths = zip(needs, _QUANTITY_WIDTHS, strict=True)
            needs = [Need(need.least, max(need.most, width)) for need, width in widths]
        parts = plan(needs, room, stretch=stretch, may_turn=room == TEXT_WIDTH)
    else:
        parts = [unsplit(grid.needs() if len(columns) > _ALWAYS_PRINTABLE else [], len(columns), room)]

    label = f"{writer.language.words['table']}\u00a0{table.number}" if table.number else ""
    html = []
    for part in parts:
        first = part is parts[0]
        title = writer.text(table.caption, 10) if first else f"({escape(writer.language.words['continued'])})"
        title = f"<b>{escape(label)}</b> {title}" if label else title
        classes = "table wide" if part.landscape else "table"
        classes += " short" if len(table.rows) <= _KEPT_WHOLE_UP_TO else ""
        html.append(f'<div class="{classes}"{id_attribute(table.anchor if first else "")}>')
        html.append(f'<p class="caption">{title}</p>' if title else "")
        html.append(grid.html(part, kind, with_anchors=first))
        if part is parts[-1]:
            html += (f'<p class="note">{writer.text(note, SMALL_SIZE)}</p>' for note in run_on(table.notes))
        html.append("</div>")
    return "".join(html)


def run_on(notes: Sequence[Text]) -> list[Text]:
    """Short sentences share a line; a long one, or a bare formula, has its own."""
    lines: list[Text] = []
    is_open = False
    for note in notes:
        texts = [piece for piece in note if isinstance(piece, str)]
        is_short = bool(texts) and note[-1] is texts[-1] and len(note) + sum(map(len, texts)) < _SHORT_NOTE
        if is_open and is_short:
            lines[-1] = (*lines[-1], " ", *note)
        else:
            lines.append(note)
        is_open = is_short
    return lines


def _tail(cell: Text) -> float | None:
    """The width from a number's decimal sign on; None where the cell is not a number."""
    if len(cell) != 1 or not isinstance(cell[0], str) or not (whole := _WHOLE_PART.match(cell[0])):
        return None
    tail = text_width(cell[0][whole.end() :])
    return tail if tail <= _LONGEST_TAIL and text_width(cell[0]) <= _LONGEST_NUMBER else None


def _may_be_bold(cell: Text) -> bool:
    return len(cell) > 1 or (bool(cell) and isinstance(cell[0], (Styled, Hyperlink, FootnoteCall)))


class _Grid:
    def __init__(self, table: Table, writer: MarkupWriter, row_padding: float | None) -> None:
        """With `row_padding`, a row of plain text may be painted whole."""
        self.row_padding = row_padding
        self.columns = columns = table.columns
        self.rows = rows = table.rows
        self.writer = writer
        self.cells = [
            [row.cells[index] if index < len(row.cells) else () for row in rows]
            for index in range(len(columns))
        ]
        self.pads = [self._pads(column, cells) for column, cells in zip(columns, self.cells, strict=True)]

    @staticmethod
    def _pads(column: Column, cells: list[Text]) -> list[float | None]:
        """For each number, the room on its right that brings its decimal sign into line."""
        if column.align not in ("decimal", "right"):
            return [None] * len(cells)
        tails = [_tail(cell) for cell in cells]
        if column.align == "right":
            return [None if tail is None else 0.0 for tail in tails]
        longest = max((tail for tail in tails if tail is not None), default=0.0)
        return [None if tail is None else longest - tail for tail in tails]

    def needs(self) -> list[Need]:
        language = self.writer.language
        needs = []
        for column, cells, pads in zip(self.columns, self.cells, self.pads, strict=True):
            head, unit = cell_need(column.head, language), cell_need(column.unit, language)
            least = max(head.least * BOLD_SCALE, unit.least)
            most = max(head.most * BOLD_SCALE, unit.most)
            for row, cell, pad in zip(self.rows, cells, pads, strict=True):
                need = cell_need(cell, language)
                scale = BOLD_SCALE if pad is None and (row.marked or _may_be_bold(cell)) else 1.0
                whole = need.most * scale + (pad or 0.0)
                least = max(least, need.least * scale if pad is None else whole)
                most = max(most, whole)
            needs.append(Need(least + CELL_PADDING + 0.1, most + CELL_PADDING + 0.1))
        return needs

    def html(self, part: Part, kind: str, with_anchors: bool) -> str:
        text, size = self.writer.text, part.size
        inner = {index: width - CELL_PADDING * size for index, width in part.widths.items()}
        classes = {index: _class(self.columns[index].align) for index in inner}
        html = []
        if self.writer.paged:
            style = f"width:{sum(part.widths.values()):.1f}pt;font-size:{size}pt"
            # `verify` must know each cell's column, also in the parts of a table that was split.
            columns = " ".join(map(str, inner))
            later = "" if with_anchors else " data-continued"
            html.append(f'<table class="{kind}" style="{style}" data-columns="{columns}"{later}>')
            html += (f'<col style="width:{width:.2f}pt">' for width in part.widths.values())
        else:
            html.append(f'<div class="scroll"><table class="{kind}" style="--print-size:{size:.1f}pt">')

        if any(column.head or column.unit for column in self.columns):
            html.append("<thead><tr>")
            has_units = any(self.columns[index].unit for index in inner)
            for index, width in inner.items():
                column = self.columns[index]
                unit = text(column.unit, size, width) or "\u00a0"
                unit = f'<span class="unit">{unit}</span>' if has_units else ""
                html.append(f'<th scope="col"{classes[index]}>{text(column.head, size, width)}{unit}</th>')
            html.append("</tr></thead>")

        html.append("<tbody>")
        for number, row in enumerate(self.rows):
            marked = ' class="marked"' if row.marked else ""
            html.append(f"<tr{id_attribute(row.anchor if with_anchors else '')}{marked}>")
            texts = {index: text(self.cells[index][number], size, width) for index, width in inner.items()}
            if whole := self._whole_row(number, texts, part):
                html.append(f"{whole}</tr>")
                continue
            for index, content in texts.items():
                pad = self.pads[index][number]
                attributes = classes[index] if pad is None else ' class="number"'
                if pad:
                    attributes += f' style="padding-right:{pad + CELL_PADDING / 2:.3f}em"'
                html.append(f"<td{attributes}>{content}</td>")
            html.append("</tr>")
        html.append("</tbody></table>" if self.writer.paged else "</tbody></table></div>")
        return "".join(html)

    def _whole_row(self, number: int, texts: dict[int, str], part: Part) -> str | None:
        if self.row_padding is None or self.rows[number].marked or not any(texts.values()):
            return None
        side, cells = CELL_PADDING / 2 * part.size, []
        lefts = accumulate(part.widths.values(), initial=side)
        for (index, width), left in zip(part.widths.items(), lefts, strict=False):
            if texts[index]:
                pad = self.pads[index][number]
                room = width - 2 * side - (pad or 0.0) * part.size
                shift = _SHIFTS.get(self.columns[index].align, 1.0)
                cells.append(PlainCell(index, texts[index], left, room, shift, kerning=pad is None))
        return self.writer.whole_row(cells, part.size, self.row_padding)


def _class(align: str) -> str:
    return {"left": "", "center": ' class="center"'}.get(align, ' class="right"')
