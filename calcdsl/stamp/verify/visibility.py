"""Finds text that a reader would not see as it is read here: covered, clipped, faint, tiny or overprinted."""

import re
from collections.abc import Callable, Container, Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from calcdsl.stamp.verify.areas import Box, common
from calcdsl.stamp.verify.glyphs import UNREAD
from calcdsl.stamp.verify.page_content import Ink, Painted, Run, Shape
from calcdsl.stamp.verify.passages import quoted

_SMALLEST = 2.5
_LARGEST_SIGN = 15.0
"""Points; a smaller shape beside a digit could pass for a minus, a decimal sign or another digit."""
_WATERMARK = 0.3
"""How much of the text a house style may veil."""
OWN_FONT = re.compile(r"font(-family)?\s*:")
_NO_PLAIN_COLOUR = re.compile(r"(url|gradient|lab|lch|color)\(|blend|mask")
_FENCES = " ()[]{}|⌈⌉⌊⌋√"


def unseen(content: list[Painted], checked: Container[Run], css: str, struck: bool) -> Iterator[str]:
    """`css` is the house style's. `struck` says that the sources strike some text through."""
    for page, items in groupby(content, lambda item: item.page):
        for run, how in dict(_on_page(list(items), checked, css, struck)).items():
            yield f"on page {page + 1}, {quoted(run.text)} {how}"


def _lightness(ink: Ink) -> float:
    """Over white paper; NaN for what is no plain colour."""
    if isinstance(ink.colour, str):
        return np.nan
    parts = np.clip(ink.colour, 0, 1)
    rgb = (1 - parts[:3]) * (1 - parts[3]) if len(parts) == 4 else np.broadcast_to(parts, 3)
    return float(rgb @ (0.3, 0.59, 0.11))


def _core(run: Run, box: Box) -> Box:
    """A rule may graze a glyph, and an underline cross its tail."""
    left, bottom, right, top = box
    bottom = max(bottom, run.y) if top > run.y + 0.2 * run.size else bottom
    dx, dy = (right - left) / 10, (top - bottom) / 10
    return left + dx, bottom + dy, right - dx, top - dy


def _near(boxes: Any, box: Box) -> Any:
    return ((boxes[:, :2] <= box[2:]) & (boxes[:, 2:] >= box[:2])).all(1)


def _under(shape: Shape, boxes: Any) -> tuple[Any, Any]:
    """The positions of the boxes that a shape touches, and for each whether it holds all of it."""
    at = np.flatnonzero(_near(boxes, shape.box))
    whole = ((boxes[at, :2] >= shape.box[:2]) & (boxes[at, 2:] <= shape.box[2:])).all(1)
    for area in (*shape.ink.clips, shape.area) if len(at) else ():
        touched, held = area.meets(boxes[at])
        at, whole = at[touched], (whole & held)[touched]
    return at, whole


def _on_page(
    items: list[Painted], checked: Container[Run], css: str, struck: bool
) -> Iterator[tuple[Run, str]]:
    runs = [item for item in items if isinstance(item, Run)]
    own = [(run, glyph, _core(run, box)) for run in runs if run in checked for glyph, box in run.glyphs]
    if not own:
        return
    boxes, least = np.array([box for *_, box in own]), 0.15 if css else 0.4
    shade = {run: _lightness(run.ink) for run in runs}
    order, size, light, alpha = np.array([(r.order, r.size, shade[r], r.ink.alpha) for r, *_ in own]).T
    is_digit = np.array([glyph.text.isdigit() for _, glyph, _ in own]) & (size > 7.5)
    beside = boxes + np.outer(size * is_digit, (-0.45, -0.1, 0.45, 0))

    def is_faint(at: Any, ground: float) -> Any:
        contrast = alpha[at] * abs(light[at] - ground)
        return np.where(np.isnan(contrast), not _NO_PLAIN_COLOUR.search(css), contrast < least)

    faint, clear = is_faint(slice(None), 1.0), np.ones(len(own))
    for shape in (item for item in items if isinstance(item, Shape)):
        at, whole = _under(shape, boxes)
        width, height = shape.box[2] - shape.box[0], shape.box[3] - shape.box[1]
        is_over = order[at] < shape.order
        if (struck and shape.area.pen and height < 1) or shape.ink.alpha == 0:
            continue
        # A root's bar joins its sign.
        over = [each for each in at[is_over] if height > 1.2 or own[each][1].text not in " √"]
        clear[over] *= 1 - shape.ink.alpha
        if len(at := at[~is_over]):
            ground = 1 - shape.ink.alpha * (1 - _lightness(shape.ink))
            faint[at] = is_faint(at, ground) | (faint[at] & ~(whole[~is_over] & (shape.ink.alpha > 0.9)))
        if max(width, height) < _LARGEST_SIGN and not css:
            yield from (
                (own[at][0], "has a drawn sign beside it") for at in _under(shape, beside)[0] if is_digit[at]
            )
    yield from ((own[at][0], "is painted over") for at in np.flatnonzero(clear < 1 - _WATERMARK * bool(css)))
    yield from ((own[at][0], "cannot be told from its background") for at in np.flatnonzero(faint))

    first = 0
    for before, run in zip([runs[0], *runs], runs, strict=False):
        count = len(run.glyphs) * (run in checked)
        if count and (how := _flaw(run, before, boxes[first : first + count], css)):
            yield run, how
        is_watermark = (
            css and not count and run.ink.alpha * (1 - shade[run]) <= _WATERMARK and shade[run] < 0.97
        )
        others = _near(boxes, run.box)
        others[first : first + count], first = False, first + count
        for at in () if is_watermark else np.flatnonzero(others):
            under, its_glyph, its_core = own[at]
            for glyph, box in run.glyphs:
                # A radical holds its index, and the parts of a tall bracket overlap.
                both = glyph.text + its_glyph.text
                is_joined = count and ("√" in both or not both.strip(_FENCES))
                if not is_joined and _overprints(common(_core(run, box), run.box), its_core, 0.4, min):
                    yield under, "is printed over"


def _flaw(run: Run, before: Run, cores: Any, css: str) -> str:
    if not OWN_FONT.search(css) and any(
        not glyph.bundled and glyph.text != UNREAD for glyph, _ in run.glyphs
    ):
        return "has a glyph that is not the bundled font's"
    is_speck = (
        before.piece == run.piece and abs(before.y - run.y) < 1 and not 0.5 < run.size / before.size < 2
    )
    if run.size < _SMALLEST or is_speck:
        return "is too small to read, or stands beside such text"
    if not run.is_upright and run.text.strip(f" {UNREAD}"):  # a replacement sign is fitted to its gap
        return "is turned or distorted"
    in_window = (cores[:, :2] >= run.ink.window[:2]).all() and (cores[:, 2:] <= run.ink.window[2:]).all()
    if not (in_window and all(clip.meets(cores)[1].all() for clip in run.ink.clips)):
        return "is cut off"
    heaped = (_overprints(a, b, 0.6, max) for (_, a), (_, b) in pairwise(run.glyphs))
    return "is printed over" * any(heaped)


def _overprints(a: Box, b: Box, share: float, of: Callable[[float, float], float]) -> bool:
    shared, *own = (max(box[2] - box[0], 0) * max(box[3] - box[1], 0) for box in (common(a, b), a, b))
    return shared > share * of(*own)
