"""A report's text as passages: each block or table row as one line, read from where its glyphs stand.

A fraction reads `⟦⟦a⟧/⟦b⟧⟧`, a root `√⟦a⟧` and scripts `d_⟦3⟧^⟦2⟧`.
A tab parts two cells, and a newline two runs.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from calcdsl.stamp.entries import CONTENTS, LOGO, MARGIN, STYLE, TITLE
from calcdsl.stamp.verify.areas import Box, around
from calcdsl.stamp.verify.page_content import Painted, Run, Shape

ASTRAY = "\uffff"
"""Stands before text that does not follow in reading order."""
_CELL = re.compile(r"(.*)/([0-9]{1,6})")
_FENCES = tuple("()[]{}|‖⌈⌉⌊⌋∑∏∫")
_AXIS, _BAR = 0.258, 0.068
"""In em: the height of a fraction's bar in STIX Two Math, and its thickness."""
_LONGEST_QUOTE = 130
_TINY = 6.6
"""Points; a script of such a script gets no smaller."""


class Entry(NamedTuple):
    """The manifest only says which pieces belong together. What they must say comes from the sources."""

    key: str
    painted: list[Painted]

    @property
    def is_picture(self) -> bool:
        return self.key == LOGO or self.key.endswith("/picture")


@dataclass(eq=False)
class Passage:
    key: str
    text: str
    runs: list[Run]
    is_row: bool = False

    @property
    def is_picture(self) -> bool:
        return Entry(self.key, []).is_picture

    @property
    def page(self) -> int:
        return self.runs[0].page + 1


class _Atom(NamedTuple):
    text: str
    box: Box
    y: float
    size: float


def quoted(text: str, near: int = 0) -> str:
    start = text.rfind("\n", 0, max(near - 70, 0)) + 1
    plain = re.sub(r"⟦([\w.,]+)⟧", r"\1", re.sub(r"\s*([_^⟧])|(⟦)\s*", r"\1\2", text[start:]))
    plain = " ".join(plain.translate(str.maketrans("⟦⟧\t", "()|", ASTRAY)).replace("|", " | ").split())
    return f"`{'…' * bool(start)}{plain[:_LONGEST_QUOTE]}{'…' * bool(plain[_LONGEST_QUOTE:])}`"


def entries_in(content: list[Painted], listed: list[tuple[str, int]]) -> list[Entry]:
    """The last one has no key, and holds what belongs to no other."""
    pieces: dict[int | None, list[Painted]] = defaultdict(list)
    for item in content:
        pieces[item.piece].append(item)
    numbers, end, entries = sorted((n for n in pieces if n is not None and n >= 0), reverse=True), 0, []
    for key, count in listed:
        end += count
        entries.append(Entry(key, []))
        while numbers and numbers[-1] < end:
            entries[-1].painted.extend(pieces.pop(numbers.pop()))
    return [*entries, Entry("", [item for items in pieces.values() for item in items])]


def passages_of(entries: list[Entry], may_be_moved: bool) -> tuple[list[Passage], list[Run]]:
    """From the top down, and the text that is out of its place."""
    bars: dict[int, list[Box]] = defaultdict(list)
    for item in (item for entry in entries for item in entry.painted):
        if isinstance(item, Shape) and item.area.is_rectangle and 0.1 < item.box[3] - item.box[1] < 1.2:
            # One that cannot be seen divides nothing.
            bars[item.page] += [item.box] * (item.ink[:2] == ((0, 0, 0), 1) or may_be_moved)
    cells = []
    for entry in entries[:-1]:
        if runs := [run for run in entry.painted if isinstance(run, Run) and run.text]:
            pages = groupby(runs, lambda run: run.page)
            is_plain = entry.is_picture or entry.key in (MARGIN, TITLE, CONTENTS, STYLE)
            lines = (run.text for run in runs) if is_plain else (_line(list(r), bars[p]) for p, r in pages)
            cells.append(Passage(entry.key, "\n".join(lines), runs))

    rows: dict[object, dict[int, Passage]] = defaultdict(dict)
    bands: list[list[Passage]] = []
    astray: list[Run] = []
    last: tuple[object, int] = (None, 0)
    for cell in cells:
        row, column = (found[1], int(found[2])) if (found := _CELL.fullmatch(cell.key)) else (cell, 0)
        # A head stands on each page, and the first column in each part of a table that was split.
        is_as_before = rows[row].setdefault(column, cell).text.split() == cell.text.split()
        bands += [] if row == last[0] and column > last[1] else [[]]
        is_in_column = all(run.x < cell.runs[0].x for before in bands[-1][-1:] for run in before.runs)
        astray += [] if is_as_before and is_in_column and ASTRAY not in cell.text else cell.runs[:1]
        bands[-1].append(cell)
        last = row, column
    passages = []
    for name, columns in rows.items():
        parts = [columns[column] for column in sorted(columns)]
        text, runs = "\t".join(part.text for part in parts), [run for part in parts for run in part.runs]
        passages.append(Passage(name, text, runs, True) if isinstance(name, str) else parts[0])
    passages.sort(key=lambda passage: _down(passage.runs[0]))
    return passages, astray + ([] if may_be_moved else list(_among(bands)))


def _down(run: Run) -> tuple[int, float]:
    return run.page, -run.y


def _among(bands: list[list[Passage]]) -> Iterator[Run]:
    """Nothing stands level with a block or a row but its own text, and nothing of the frame among them."""
    lines = [(run, cell.key, at) for at, band in enumerate(bands) for cell in band for run in cell.runs]
    body = sorted((line for line in lines if line[1][0] != "@"), key=lambda line: _down(line[0]))
    heights: dict[int, list[float]] = defaultdict(list)
    left: set[tuple[int, int]] = set()
    for (above, _, before), (run, key, band) in pairwise(body[:1] + body):
        heights[run.page].append(run.y)
        if band != before and above.page == run.page:
            left.add((before, run.page))
            # Prose may go on after a table of its own.
            if above.y - run.y < 2 or ((band, run.page) in left and "/prose-" not in key):
                yield run
    for run, key, _ in lines:
        is_level = heights[run.page] and heights[run.page][-1] - 12 < run.y < heights[run.page][0] + 12
        if key[0] == "@" and body and (is_level if key == MARGIN else _down(run) > _down(body[0][0])):
            yield run


def _line(runs: list[Run], bars: list[Box]) -> str:
    atoms = []
    for _, group in groupby(runs, lambda run: round(run.x, 1) if run.text in (" ", "√", *_FENCES) else run):
        parts = [_Atom(run.text, run.box, run.y, run.size) for run in group]
        if any(part.text == " " for part in parts):  # a tall bracket, of which one part has the text
            box, size = around([part.box for part in parts]), parts[0].size
            parts = [_Atom(max(part.text for part in parts), box, (box[1] + box[3]) / 2 - _AXIS * size, size)]
        atoms += parts
    _, bottom, _, top = around([atom.box for atom in atoms])
    bars = sorted((bar for bar in bars if bottom < bar[1] < top + 1), key=lambda bar: bar[0] - bar[2])
    while bars:
        bar = bars.pop()  # the shortest, which is the innermost
        for at, (before, after) in enumerate(pairwise(atoms)):
            size = (bar[3] - bar[1]) / _BAR
            if _is_at(after, bar, -1) and _is_at(before, bar, 1):
                start, end = _reach(atoms, at, -1, bar, bars), _reach(atoms, at + 1, 1, bar, bars) + 1
                text = f"⟦⟦{_scripted(atoms[start : at + 1])}⟧/⟦{_scripted(atoms[at + 1 : end])}⟧⟧"
                y = bar[1] + (_BAR / 2 - _AXIS) * size
            elif before.text == "√" and _is_under_root(before, bar, after):
                body = list(takewhile(partial(_is_under_root, before, bar), atoms[at + 1 :]))
                start, end = at, at + 1 + len(body)
                text, y = f"√⟦{_scripted(body)}⟧", max(body, key=lambda atom: round(atom.size)).y
            else:
                continue
            atoms[start:end] = [_Atom(text, around([bar, *(atom.box for atom in atoms[start:end])]), y, size)]
            break
    return _scripted(atoms)


def _is_at(atom: _Atom, bar: Box, side: int) -> bool:
    """Whether it is above a bar (1) or below it (-1), and within its length."""
    left, bottom, right, top = atom.box
    return bar[0] < (left + right) / 2 < bar[2] and side * (bottom + top - 2 * bar[1]) > 0


def _is_under_root(radical: _Atom, bar: Box, atom: _Atom) -> bool:
    is_its_bar = max(abs(radical.box[2] - bar[0]), abs(radical.box[3] - bar[3])) < radical.size / 3
    return is_its_bar and _is_at(atom, bar, -1) and atom.box[3] > radical.box[1]


def _reach(atoms: list[_Atom], at: int, step: int, bar: Box, longer: list[Box]) -> int:
    """The last atom on that side of the bar, short of another line or another bar."""
    read = ""
    while 0 <= at + step < len(atoms) and _is_at(atoms[at + step], bar, -step):
        read += atoms[at].text
        is_closed = sum(map(read.count, "([⌈⌊")) == sum(map(read.count, ")]⌉⌋")) and read.count("|") % 2 == 0
        first, second = (atoms[at], atoms[at + step])[::step]
        drop, goes_back = (first.y - second.y) / first.size, second.box[2] < first.box[0]
        is_next_line = is_closed and drop > 0.9 and (goes_back or first.size > max(0.95 * second.size, _TINY))
        if is_next_line or any(_is_at(first, other, 1) and _is_at(second, other, -1) for other in longer):
            break
        at += step
    return at


def _scripted(atoms: list[_Atom]) -> str:
    parts, base = [atoms[0].text], atoms[0]
    at = 1
    while at < len(atoms):
        atom, end = atoms[at], at + 1
        if side := _limit_side(base, atom):
            while end < len(atoms) and _limit_side(base, atoms[end]) == side:
                end += 1
            parts.append(f"{'_^'[side > 0]}⟦{_scripted(atoms[at:end])}⟧")
        elif atom.text != ")" and (side := _side(base, atom)):
            while end < len(atoms) and _side(base, atoms[end]) and not side < 0 < _side(base, atoms[end]):
                end += 1
            parts.append(f"{'_^'[side > 0]}⟦{_scripted(atoms[at:end])}⟧")
        else:
            is_tall = "{" in parts or atom.text in _FENCES or base.text in _FENCES
            rise = (atom.y - base.y) / max(atom.size, base.size)
            goes_back = (atom.box[2] < base.box[2] - 1 and rise > -0.3) or (rise > 0.9 and not is_tall)
            parts.append(ASTRAY * goes_back + atom.text)
            base = atom
        at = end
    return "\n".join(parts)


def _limit_side(base: _Atom, atom: _Atom) -> int:
    """1 for a limit that stands above a ∑ or a ∏, and -1 for one below."""
    if base.text not in ("∑", "∏", "max", "min", "arg max", "arg min") or atom.size > 0.9 * base.size:
        return 0
    middle = (atom.box[1] + atom.box[3]) / 2
    return (0 < middle - base.box[3] < 1.5 * base.size) - (0 < base.box[1] - middle < 1.5 * base.size)


def _side(base: _Atom, atom: _Atom) -> int:
    """1 for an exponent of `base`, and -1 for a subscript."""
    rise = (atom.y - base.y) / base.size
    is_tiny = atom.size - 0.01 < base.size < _TINY and base.text != "{" and abs(rise) > 0.12
    is_beside = (
        atom.box[0] > max(base.box[0], base.box[2] - base.size) and atom.box[3] > base.box[1] - base.size / 2
    )
    if not (is_beside and (atom.size < 0.9 * base.size or is_tiny)):
        return 0
    return 1 if rise > 0.12 else -1 if rise < -0.05 and atom.text[0] != "√" else 0
