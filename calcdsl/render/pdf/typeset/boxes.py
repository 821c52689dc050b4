"""Boxes of glyphs and rules. Lengths are in em of the equation's size; y points up from the baseline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from math import ceil

from calcdsl.render.pdf.typeset.glyphs import Glyph, metrics


@dataclass(slots=True, eq=False)
class Box:
    """Never changed once built, so equal symbols and numbers share one box."""

    width: float
    height: float = 0.0
    depth: float = 0.0
    children: Sequence[tuple[float, float, "Box"]] = ()
    glyphs: Sequence[Glyph] = ()
    """A run in one face, drawn at `scale`."""
    scale: float = 1.0
    filled: bool = False
    anchor: str | None = None
    kerns: Sequence[int] = ()
    """Thousandths of an em added after each glyph."""


def rule(width: float, thickness: float) -> Box:
    return Box(width, thickness, filled=True)


def placed(width: float, children: Sequence[tuple[float, float, Box]]) -> Box:
    """A box just tall enough for children at given (x, y)."""
    height = depth = 0.0
    for _, y, child in children:
        if child.height + y > height:
            height = child.height + y
        if child.depth - y > depth:
            depth = child.depth - y
    return Box(width, height, depth, children)


def side_by_side(boxes: Iterable[Box]) -> Box:
    x, children = 0.0, []
    for box in boxes:
        children.append((x, 0.0, box))
        x += box.width
    return placed(x, children)


def padded(box: Box, before: float = 0.0, after: float = 0.0, rise: float = 0.0) -> Box:
    return placed(before + box.width + after, ((before, rise, box),))


def glyph_run(glyphs: Sequence[Glyph], scale: float) -> Box:
    width = sum(glyph.advance for glyph in glyphs)
    height, depth = max(glyph.top for glyph in glyphs), -min(glyph.bottom for glyph in glyphs)
    return Box(width * scale, height * scale, depth * scale, glyphs=glyphs, scale=scale)


@lru_cache(maxsize=8192)
def text_box(text: str, italic: bool, scale: float, script: bool) -> Box:
    """An italic text's width includes the overhang of its last letter."""
    glyphs = metrics().glyphs(text, italic, script)
    runs = [glyph_run(list(run), scale) for _, run in groupby(glyphs, lambda glyph: glyph.face)]
    box = runs[0] if len(runs) == 1 else side_by_side(runs)
    if italic and glyphs:
        box.width += glyphs[-1].italic_correction * scale
    return box


def centred_on_axis(box: Box, scale: float) -> Box:
    return padded(box, rise=metrics().constants["AxisHeight"] * scale - (box.height - box.depth) / 2)


@lru_cache(maxsize=1024)
def grown(character: str, size: float, scale: float) -> Box:
    """A bracket or radical at least `size` tall: a ready variant if there is one, else built of parts."""
    font = metrics()
    variants, parts = font.variants(character), font.parts(character)
    for glyph in variants:
        if (glyph.top - glyph.bottom) * scale >= size:
            return glyph_run([glyph], scale)
    if not parts:
        return glyph_run(variants[-1:], scale) if variants else Box(0.0)
    size /= scale
    fixed = sum(part.top - part.bottom - font.overlap for part, repeats in parts if not repeats)
    step = sum(part.top - part.bottom - font.overlap for part, repeats in parts if repeats)
    count = max(0, ceil((size - fixed - font.overlap) / step))
    pieces = [part for part, repeats in parts for _ in range(count if repeats else 1)]
    spare = sum(piece.top - piece.bottom for piece in pieces) - size
    overlap = max(font.overlap, spare / max(1, len(pieces) - 1))
    # One piece carries the character, so that a copy of the equation has it once.
    middle = len(pieces) // 2
    pieces[middle] = pieces[middle]._replace(text=character)
    y, children = 0.0, []
    for piece in pieces:
        children.append((0.0, (y - piece.bottom) * scale, glyph_run([piece], scale)))
        y += piece.top - piece.bottom - overlap
    return placed(max(piece.advance for piece in pieces) * scale, children)


def fence(character: str, height: float, depth: float, scale: float) -> Box:
    """A bracket for a body of this height and depth. As in TeX, it may fall a little short."""
    axis = metrics().constants["AxisHeight"] * scale
    extent = 2 * max(height - axis, depth + axis)
    if extent <= 1.36 * scale:  # a line of text with scripts keeps plain brackets
        return text_box(character, False, scale, False)
    return centred_on_axis(grown(character, round(max(extent * 0.92, extent - 0.4 * scale), 2), scale), scale)
