"""Equivalent forms of a math tree that can be broken into lines. The HTML and the PDF share them."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from calcdsl.render import mathtree as m
from calcdsl.render.mathtree import Math

Fits: TypeAlias = Callable[[Math], bool]

UNIT_SPACE = 0.22
_SLASH = m.Operator("/", "product")
_CARET = m.Operator("^", "product")
_LOOSE_ROLES = ("relation", "sum", "separator")


def operator_spaces(operator: m.Operator, compact: bool = False) -> tuple[float, float]:
    """The space before and after an operator in em; `compact` is for scripts and units."""
    if operator.text[:1].isalpha():
        return (0.0 if operator.role == "prefix" else 0.4), 0.4
    if operator.role == "separator":
        return 0.0, 0.08 if compact else 0.28
    if operator.role == "large":
        return 0.0, 0.167
    if compact or operator.role == "prefix":
        return 0.0, 0.0
    if operator.role == "product":
        return (0.05, 0.05) if operator.text == "/" else (0.167, 0.167)
    return (0.278, 0.278) if operator.role == "relation" else (0.222, 0.222)


def row_items(math: Math) -> list[Math]:
    """The items of a row, with nested rows spliced in."""
    if type(math) is m.Row and m.Row not in map(type, math.items):
        return list(math.items)
    items: list[Math] = []
    pending = [math]
    while pending:
        item = pending.pop()
        if type(item) is m.Row:
            pending.extend(reversed(item.items))
        else:
            items.append(item)
    return items


def stack_scripts(scripts: m.Scripts) -> m.Scripts | m.Linked:
    """Put the exponent of a subscripted symbol above its subscript instead of after it."""
    linked = scripts.base if isinstance(scripts.base, m.Linked) else None
    base = linked.body if linked else scripts.base
    if scripts.sub is not None or not isinstance(base, m.Scripts) or base.sup is not None:
        return scripts
    stacked = m.Scripts(base.base, base.sub, scripts.sup)
    return m.Linked(stacked, linked.anchor) if linked else stacked


def has_limits_around(scripts: m.Scripts) -> bool:
    """Below and above a ∑ or a ∏. An integral has its limits beside it."""
    return isinstance(scripts.base, m.Operator) and scripts.base.role == "large" and scripts.base.text != "∫"


def on_one_level(math: Math) -> Math:
    """With slashes for the bars of its fractions."""
    return m.Row(tuple(breakable_items(math, lambda item: not isinstance(item, m.Fraction))))


def breakable_items(math: Math, fits: Fits) -> list[Math]:
    """The items of a row, with each fraction, root or power that does not fit rewritten on one level.

    What still does not fit is a bracket (perhaps with scripts), a text or a Piecewise.
    """
    done: list[Math] = []
    pending = row_items(math)[::-1]
    while pending:
        item = pending.pop()
        flat = None if fits(item) else _flat_form(item, fits)
        if flat is None:
            done.append(item)
            continue
        if isinstance(item, m.Fraction | m.Scripts) and len(flat) > 1 and _binds(done, pending):
            flat = [m.Fenced(m.Row(tuple(flat)))]
        pending.extend(reversed(row_items(m.Row(tuple(flat)))))
    return done


def _flat_form(item: Math, fits: Fits) -> list[Math] | None:
    match item:
        case m.Linked(body):
            return [body]
        case m.Grid():
            return [as_lists(item)]
        case m.Fraction(numerator, denominator):
            return [_operand(numerator), _SLASH, _operand(denominator)]
        case m.Radical(body, index):
            exponent = m.Row((m.Digits("1"), _SLASH, _operand(index or m.Digits("2"))))
            return [m.Scripts(body if isinstance(body, m.Fenced) else m.Fenced(body), None, exponent)]
        case m.Measure(number, unit, tight) if isinstance(number, m.Fenced):
            return [number, m.Measure(m.Row(()), unit, tight)]
        case m.Scripts(base, sub, sup) if sup is not None and not fits(m.Scripts(m.Letters("x"), None, sup)):
            return [_operand(base if sub is None else m.Scripts(base, sub)), _CARET, m.Fenced(sup)]
        case m.Scripts(m.Grid() as base, sub, sup):
            return [m.Scripts(as_lists(base), sub, sup)]
        case m.Scripts(m.Linked(body), sub, sup):
            return [m.Scripts(body, sub, sup)]
        case m.Scripts(base, sub, sup) if not isinstance(base, m.Fenced | m.Letters | m.Digits | m.Operator):
            return [m.Scripts(m.Fenced(base), sub, sup)]
    return None


def as_lists(grid: m.Grid) -> m.Fenced:
    def listed(items: Iterable[Math]) -> m.Fenced:
        between = m.Operator(grid.separator, "separator")
        return m.Fenced(m.Row(tuple(part for item in items for part in (between, item))[1:]), "[", "]")

    return listed(listed(row) if len(row) > 1 else row[0] for row in grid.rows)


def _operand(math: Math) -> Math:
    """`math` in brackets, unless it already reads as one operand."""
    core = math
    while isinstance(core, m.Linked | m.Scripts):
        core = core.body if isinstance(core, m.Linked) else core.base
    is_number = isinstance(core, m.Digits) and not set(core.text) & set("·×⋅")
    return math if is_number or isinstance(core, m.Letters | m.Fenced) else m.Fenced(math)


def _binds(done: list[Math], pending: list[Math]) -> bool:
    """Whether a neighbour could be read as taking only a part of `a/b` put between them."""
    before, after = (
        next((item for item in reversed(side) if not isinstance(item, m.Space)), None)
        for side in (done, pending)
    )
    free_before = before is None or (
        isinstance(before, m.Operator) and (before.role in _LOOSE_ROLES or before.text in ("·", "⋅", "−"))
    )
    free_after = after is None or (isinstance(after, m.Operator) and after.role in _LOOSE_ROLES)
    return not (free_before and free_after)
