"""A math tree as boxes, by the rules of TeX with the constants of the OpenType MATH table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import assert_never

from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import UNIT_SPACE, has_limits_around, operator_spaces, stack_scripts
from calcdsl.render.mathtree import Math
from calcdsl.render.pdf.typeset.boxes import (
    Box,
    centred_on_axis,
    fence,
    glyph_run,
    grown,
    padded,
    placed,
    rule,
    side_by_side,
    text_box,
)
from calcdsl.render.pdf.typeset.glyphs import metrics
from calcdsl.render.widths import GRID_GAP

# A fraction within a fraction is larger than in TeX: it holds numbers that a checker has to read.
DISPLAY, TEXT, SMALL, SCRIPT, TINY = range(5)
_SCALES = (1.0, 1.0, 0.82, 0.7, 0.58)
_FRACTION_MARGIN = 0.1
_SUBSCRIPT_BODY_TOP = 0.27
_ROW_GAP = 0.3
_COLUMN_GAP = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class Style:
    level: int
    scale: float
    cramped: bool
    """Exponents sit lower: under a bar or in a subscript."""
    compact: bool
    """No space around operators: in scripts and units."""

    def of_fraction(self, cramped: bool) -> "Style":
        return style_for(min(self.level + 1, TINY), self.cramped or cramped, self.compact)

    def of_script(self, cramped: bool) -> "Style":
        return style_for(SCRIPT if self.level <= TEXT else TINY, self.cramped or cramped, True)


@lru_cache(maxsize=32)
def style_for(level: int, cramped: bool = False, compact: bool = False) -> Style:
    return Style(level, _SCALES[level], cramped, compact)


class Layout:
    """Lays out one equation. It remembers boxes, because breaking a line measures a part many times."""

    def __init__(self) -> None:
        self._constants = metrics().constants
        # Holding the node keeps its id from being reused.
        self._known: dict[tuple[int, Style], tuple[Math, Box]] = {}

    def box(self, math: Math, style: Style) -> Box:
        if isinstance(math, m.Letters):
            return text_box(math.text, math.italic, style.scale, style.level >= SCRIPT)
        if isinstance(math, m.Digits):
            return text_box(math.text, False, style.scale, style.level >= SCRIPT)
        if isinstance(math, m.Operator):
            return _operator(math, style)
        key = (id(math), style)
        if key not in self._known:
            self._known[key] = math, self._compound(math, style)
        return self._known[key][1]

    def _compound(self, math: Math, style: Style) -> Box:
        match math:
            case m.Row(items):
                return side_by_side([self.box(item, style) for item in items])
            case m.Measure(number, unit, tight):
                gap = Box(0.0 if tight else UNIT_SPACE * style.scale)
                unit_box = self.box(unit, style_for(style.level, style.cramped, True))
                return side_by_side((self.box(number, style), gap, unit_box))
            case m.Scripts():
                stacked = stack_scripts(math)
                if isinstance(stacked, m.Linked):
                    return self.box(stacked, style)
                if isinstance(stacked.base, m.Operator) and stacked.base.role == "large" and not style.level:
                    return self._limits(stacked.base, stacked, style)
                return self.scripts(self.box(stacked.base, style), stacked, style)
            case m.Linked(body, anchor):
                inner = self.box(body, style)
                linked = padded(inner)
                linked.anchor = anchor
                return linked
            case m.Fraction():
                return self._fraction(math, style)
            case m.Fenced(body, opening, closing):
                inner = self.box(body, style)
                left, right = (
                    fence(end, inner.height, inner.depth, style.scale) for end in (opening, closing)
                )
                return side_by_side((left, inner, right))
            case m.Radical():
                return self._radical(math, style)
            case m.Piecewise(rows):
                inner_style = style_for(max(style.level, TEXT), style.cramped, style.compact)
                cells = [(self.box(value, style), self.box(test, inner_style)) for value, test in rows]
                column = max((value.width for value, _ in cells), default=0.0) + _COLUMN_GAP * style.scale
                lines = [
                    placed(column + test.width, ((0, 0, value), (column, 0, test))) for value, test in cells
                ]
                return braced(lines, style.scale)
            case m.Grid():
                level = max(style.level, SMALL * math.small)
                return self._grid(math, style_for(DISPLAY if level == TEXT else level))
            case m.Space(em):
                return Box(em * style.scale)
            case m.Letters() | m.Digits() | m.Operator():
                return self.box(math, style)
        assert_never(math)

    def _grid(self, grid: m.Grid, style: Style) -> Box:
        scale, cells = style.scale, [[self.box(cell, style) for cell in row] for row in grid.rows]
        widths = [
            max(cell.width for cell in column) + GRID_GAP * scale for column in zip(*cells, strict=True)
        ]
        has_fractions = any(cell.depth > 0.4 * scale for row in cells for cell in row)
        gap = _ROW_GAP * scale * (2 if has_fractions else 1)
        starts = [*accumulate(widths, initial=-0.25 * scale)]
        y, children = 0.0, []
        for row in cells:
            y -= max(0.78 * scale, *(cell.height for cell in row))
            children += [(x + (w - c.width) / 2, y, c) for x, w, c in zip(starts, widths, row, strict=False)]
            y -= max(0.25 * scale, *(cell.depth for cell in row)) + gap
        total = max(0.0, -y - gap)
        body = centred_on_axis(Box(starts[-1] - 0.25 * scale, 0.0, total, children), scale)
        left, right = (centred_on_axis(grown(end, round(total, 2), scale), scale) for end in "[]")
        return side_by_side((left, body, right))

    def _fraction(self, fraction: m.Fraction, style: Style) -> Box:
        constants, scale = self._constants, style.scale
        top = self.box(fraction.numerator, style.of_fraction(False))
        bottom = self.box(fraction.denominator, style.of_fraction(True))
        axis, thickness = constants["AxisHeight"] * scale, constants["FractionRuleThickness"] * scale
        if style.level == DISPLAY:
            up = constants["FractionNumeratorDisplayStyleShiftUp"] + 0.04
            down = constants["FractionDenominatorDisplayStyleShiftDown"] + 0.04
            gap = constants["FractionNumDisplayStyleGapMin"]
        else:
            # The font's own shifts in text style would spread the lines of a paragraph.
            up, down, gap = 0.52 * scale, 0.45 * scale, constants["FractionNumeratorGapMin"] * scale
        up = max(up, axis + thickness / 2 + gap + top.depth)
        down = max(down, bottom.height + gap + thickness / 2 - axis)
        bar = max(top.width, bottom.width) + 0.1 * scale
        width = bar + 2 * _FRACTION_MARGIN * scale
        return placed(
            width,
            (
                ((width - top.width) / 2, up, top),
                ((width - bar) / 2, axis - thickness / 2, rule(bar, thickness)),
                ((width - bottom.width) / 2, -down, bottom),
            ),
        )

    def _radical(self, radical: m.Radical, style: Style) -> Box:
        constants, scale = self._constants, style.scale
        body = self.box(radical.body, style_for(style.level, True, style.compact))
        thickness = constants["RadicalRuleThickness"] * scale
        gap = constants["RadicalVerticalGap" if style.level else "RadicalDisplayStyleVerticalGap"] * scale
        needed = body.height + body.depth + gap + thickness
        # The font's sizes are far apart, so half of the gap is given up to keep the smaller one.
        sign = grown("√", round(needed - gap / 2, 2), scale)
        size = sign.height + sign.depth
        top = body.height + gap + thickness + min(size - needed, (size - needed) / 2)
        x, children = 0.0, []
        if radical.index is not None:
            index = self.box(radical.index, style_for(TINY, False, True))
            before = constants["RadicalKernBeforeDegree"] * scale
            x = max(0.0, before + index.width + constants["RadicalKernAfterDegree"] * scale)
            rise = top - size + size * constants["RadicalDegreeBottomRaisePercent"] + index.depth
            children.append((x - constants["RadicalKernAfterDegree"] * scale - index.width, rise, index))
        start, tail, joint = x + sign.width, 0.08 * scale, 0.02 * scale
        children += [
            (x, top - sign.height, sign),
            (start - joint, top - thickness, rule(body.width + tail + joint, thickness)),
            (start, 0.0, body),
        ]
        box = placed(start + body.width + 1.5 * tail, children)
        box.height += constants["RadicalExtraAscender"] * scale
        return box

    def scripts(self, base: Box, scripts: m.Scripts, style: Style) -> Box:
        """`base` with the subscript and exponent of `scripts`."""
        constants, scale = self._constants, style.scale
        sub = None if scripts.sub is None else self.box(scripts.sub, style.of_script(True))
        sup = None if scripts.sup is None else self.box(scripts.sup, style.of_script(False))
        letters = base.children[0][2] if base.anchor else base
        is_text = bool(letters.glyphs)
        up = down = 0.0
        if sub:
            down = max(
                constants["SubscriptShiftDown"] * scale,
                # An accent (the š of k_š) may rise higher, so that all subscripts share a baseline.
                sub.height - (0.2 * bool(sub.glyphs) + constants["SubscriptTopMax"]) * scale,
                0.0 if is_text else base.depth + constants["SubscriptBaselineDropMin"] * scale,
            )
        if sup:
            up = max(
                (0.32 if style.cramped else constants["SuperscriptShiftUp"]) * scale,
                sup.depth + constants["SuperscriptBottomMin"] * scale,
                0.0 if is_text else base.height - (constants["SuperscriptBaselineDropMax"] + 0.1) * scale,
            )
        if sub and sup:
            lack = constants["SubSuperscriptGapMin"] * scale - (up - sup.depth + down - sub.height)
            if lack > 0:
                room = constants["SuperscriptBottomMaxWithSubscript"] * scale - (up - sup.depth)
                lift = min(lack, max(0.0, room))
                up, down = up + lift, down + lack - lift
        width, children = base.width, [(0.0, 0.0, base)]
        if sub:
            x = base.width
            if is_text:
                x = sum(glyph.advance for glyph in letters.glyphs) * scale
                # The dot of an i or an accent is too slight to push the subscript away.
                reach = min((sub.height - down) / scale, _SUBSCRIPT_BODY_TOP)
                x += metrics().subscript_kern(letters.glyphs[-1], reach) * scale
            children.append((x, -down, sub))
            width = max(width, x + sub.width)
        if sup:
            children.append((base.width, up, sup))
            width = max(width, base.width + sup.width)
        return placed(width + constants["SpaceAfterScript"] * scale, children)

    def _limits(self, operator: m.Operator, scripts: m.Scripts, style: Style) -> Box:
        sign = _large(operator.text, style)
        if not has_limits_around(scripts):
            return self._limits_beside(sign, scripts, style)
        stack = [(0.0, sign)]
        if scripts.sub is not None:
            below = self.box(scripts.sub, style.of_script(True))
            stack.append((-sign.depth - self._constants["LowerLimitGapMin"] - below.height, below))
        if scripts.sup is not None:
            above = self.box(scripts.sup, style.of_script(False))
            stack.append((sign.height + self._constants["UpperLimitGapMin"] + above.depth, above))
        width = max(box.width for _, box in stack)
        return placed(
            width + operator_spaces(operator)[1], [((width - box.width) / 2, y, box) for y, box in stack]
        )

    def _limits_beside(self, sign: Box, scripts: m.Scripts, style: Style) -> Box:
        """The lower one is tucked under the slant of the sign."""
        children = [(0.0, 0.0, sign)]
        if scripts.sub is not None:
            children.append(
                (sign.width - 0.42, 0.05 - sign.depth, self.box(scripts.sub, style.of_script(True)))
            )
        if scripts.sup is not None:
            children.append(
                (sign.width + 0.04, sign.height - 0.4, self.box(scripts.sup, style.of_script(False)))
            )
        return placed(max(x + box.width for x, _, box in children) + 0.12, children)


def braced(lines: Sequence[Box], scale: float) -> Box:
    """Lines one below another, behind a brace."""
    y, children = 0.0, []
    for line in lines:
        y -= max(line.height, 0.72 * scale)
        children.append((0.0, y, line))
        y -= max(line.depth, 0.25 * scale) + _ROW_GAP * scale
    total = max(0.0, -y - _ROW_GAP * scale)
    width = max((line.width for line in lines), default=0.0)
    body = centred_on_axis(Box(width, 0.0, total, children), scale)
    brace = centred_on_axis(grown("{", round(total, 2), scale), scale)
    return side_by_side((brace, Box(0.15 * scale), body, Box(0.15 * scale)))


def _large(text: str, style: Style) -> Box:
    sizes = metrics().variants(text) if len(text) == 1 else []
    if not sizes:
        return text_box(text, False, style.scale, False)
    return centred_on_axis(glyph_run([sizes[0] if style.level else sizes[-1]], style.scale), style.scale)


@lru_cache(maxsize=512)
def _operator(operator: m.Operator, style: Style) -> Box:
    before, after = operator_spaces(operator, style.compact)
    if operator.role == "large":
        sign = _large(operator.text, style)
    else:
        sign = text_box(operator.text, False, style.scale, style.level >= SCRIPT)
    return padded(sign, before * style.scale, after * style.scale)
