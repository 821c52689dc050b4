"""Refuses what parses but could be read in two ways."""

import re
from collections.abc import Iterator
from itertools import pairwise

from calcdsl.diagnostics import Problem, Span
from calcdsl.limits import MAX_NESTING
from calcdsl.patterns import regex
from calcdsl.syntax import handwriting
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

_THOUSANDS = regex(r"(?<![\d\s_])\s*([1-9]\d{0,2}),(\d{3})(?![\d_]|[eE][-+]?\d)")
_AMOUNT = r"\d[\d.,]*+(?: ?[^\W\d]++)?"
_DEVIATIONS = regex(rf"{_AMOUNT}\s+[-+−]{_AMOUNT}(?:\s*/\s*[-+−]?|\s+[-+−]){_AMOUNT}")
_EXACT_DIVISORS = ("2", "4", "8", "16", "32", "64")
_COMMA = regex(r"\d,\d")
_COMMENT = regex(r"//.*")


def refuse_ambiguous(root: n.Expr, decimal_comma: bool) -> list[Problem]:
    """Gives warnings of what is merely doubtful."""
    pending = [(root, 0)]
    doubts = list(handwriting.of_whole(root))
    while pending:
        node, depth = pending.pop()
        if type(node) is n.Name:
            continue
        if depth > MAX_NESTING:
            raise Problem(
                f"this formula is more than {MAX_NESTING} operations deep",
                "split it into named quantities, or use `sum` on a list",
                root.span.part(0, 1),
            )
        if type(node) is n.Binary:
            if node.operator in "^/":
                _binary(node)
            if node.operator == "/":
                doubts += handwriting.of_quotient(node)
            pending += (node.left, depth + 1), (node.right, depth + 1)
            continue
        if type(node) is n.Number:
            _number(node, decimal_comma)
            if decimal_comma and "." in node.digits:
                doubts += handwriting.of_czech_number(node)
            continue
        if isinstance(node, n.Group):
            doubts += handwriting.of_whole(node.inner)
        elif isinstance(node, n.Items):
            _separated(node.items, node.span)
            refuse_lone_comma(node.items)
            _refuse_lone_groups(node.items)
            doubts += _missing_spaces(node.items, decimal_comma)
        elif isinstance(node, n.Call):
            _separated(node.arguments, node.span)
            if node.callee.span.text in ("min", "max"):
                doubts += _missing_spaces(node.arguments, decimal_comma)
        pending += [(child, depth + 1) for child in n.children(node)]
    return doubts


def refuse_deviations(value: n.Expr) -> None:
    """`40 mm +0.2 -0.1` is a drawing's way to give two limits, and here would be a sum."""
    if isinstance(value, n.Binary) and _DEVIATIONS.fullmatch(value.span.text):
        hint = "a tolerance is symmetric, as in `40.05 mm ± 0.15 mm`; in a sum, put a space after each sign"
        raise Problem(f"`{value.span.text}` could be limits of size or a sum", hint, value.span)


def _two_ways(span: Span, first: str, second: str) -> Problem:
    message = f"`{span.text}` can be read in two ways"
    return Problem(message, f"write `{first}` or `{second}`", span, fixes=[first, second])


def _typed_digits(number: n.Number) -> Span:
    span = number.span
    if number.unit and number.unit.span.end == span.end:
        return span.before(number.unit.span)
    return span


def _number(node: n.Number, decimal_comma: bool) -> None:
    if decimal_comma or "." not in node.digits:
        return
    span = _typed_digits(node)
    text = span.text
    if "," in text and _THOUSANDS.match(text.lstrip("+-−–")):
        raise _two_ways(span, text.replace(",", ""), text.replace(",", "."))


def _binary(node: n.Binary) -> None:
    left, right = node.left, node.right
    if node.operator == "^" and isinstance(left, n.Number) and left.unit and left.unit.bare:
        exponent = right.span.text
        raise Problem(
            f"`{node.span.text}` can be read in two ways",
            f"write `({left.span.text})^{exponent}` to raise the whole value; a unit's own exponent is a "
            "number with no spaces around the `^`",
            node.span,
        )
    if node.operator == "/" and isinstance(right, n.Number) and right.unit:
        while isinstance(left, n.Binary) and left.operator == "*":
            left = left.right
        if isinstance(left, n.Number) and not left.unit:
            above, below = left.span.text, _typed_digits(right).text
            whole = f"({above}/{below})*(1 {right.unit.span.text})"
            if below in _EXACT_DIVISORS and above.isdecimal() and len(above) < 4:
                whole = f"{int(above) / int(below)} {right.unit.span.text}"
            raise _two_ways(left.span.to(right.span), whole, f"{above}/({right.span.text})")


def _separated(values: tuple[n.Expr, ...], span: Span) -> None:
    """With no separator in sight, a decimal comma or a group of digits may have been meant as one."""
    for before, after in pairwise(values):
        around = span.source.text[before.span.end - 1 : after.span.start + 1]
        if _COMMA.fullmatch(around) and any(_comma_numbers(value) for value in (before, after)):
            raise Problem(
                f"the commas in `{span.text[:60]}` can be read in more than one way",
                "separate values with `, ` or `;`",
                span,
            )


def _missing_spaces(values: tuple[n.Expr, ...], decimal_comma: bool) -> Iterator[Problem]:
    """`[10,20, 30, 40]` is legal, as `[1,5, 2, 3]` is. It is doubted where two values would fit better."""
    spans = [_typed_digits(value) for value in values if isinstance(value, n.Number)]
    doubted = [span for span in spans if "," in span.text]
    if not doubted or len(values) < 2:
        return
    text = doubted[0].source.text
    if ";" in text[values[0].span.end : values[1].span.start]:
        return
    split = [
        float(part) for span in spans for part in re.findall(r"-?[\d.]*\d", re.sub(r"[\s_]", "", span.text))
    ]
    in_order = len(spans) == len(values) and split in (sorted({*split}), sorted({*split}, reverse=True))
    has_points = any("." in span.text for span in spans)
    for span in doubted:
        if not (parts := re.fullmatch(r"\D?(\d+),(0|[1-9]\d*)", span.text)):
            continue
        looks_whole = len(parts[2]) > 1 and (parts[2].endswith("0") or len(parts[2]) == len(parts[1]))
        is_foreign = (
            not decimal_comma and len(doubted) == 1 and len(_COMMA.findall(_COMMENT.sub("", text))) == 1
        )
        if in_order or has_points or is_foreign or (looks_whole and len(doubted) == 1 and parts[1] != "0"):
            fixes = [span.text.replace(",", ", "), span.text.replace(",", ".")]
            hint = f"write `{fixes[0]}` or `{fixes[1]}`, or separate the values with `;`"
            yield warning("comma-in-list", hint, span, fixes=fixes, number=span.text)


def refuse_lone_comma(values: tuple[n.Expr, ...]) -> None:
    """For a place that takes several values, and has got one."""
    for number in _comma_numbers(values[0]) if len(values) == 1 else ():
        typed = _typed_digits(number)
        raise _two_ways(typed, typed.text.replace(",", ", "), typed.text.replace(",", "."))


def _refuse_lone_groups(items: tuple[n.Expr, ...]) -> None:
    if len(items) == 1 and isinstance(items[0], n.Number):
        typed = _typed_digits(items[0])
        if len(groups := typed.text.split()) > 1:
            raise _two_ways(typed, ", ".join(groups), "_".join(groups))


def _comma_numbers(node: n.Expr) -> list[n.Number]:
    """The numbers with a decimal comma that no inner bracket encloses."""
    found, pending = [], [node]
    while pending:
        node = pending.pop()
        if isinstance(node, n.Number) and "," in _typed_digits(node).text:
            found.append(node)
        elif isinstance(node, n.Binary | n.Unary | n.Comparison):
            pending += n.children(node)
    return found
