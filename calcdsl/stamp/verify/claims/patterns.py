"""Patterns of what a passage must say. Each leads from places in the text to all places where it can end,
so nothing is ever guessed."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from math import floor, log10
from typing import Any, NamedTuple, TypeAlias
from unicodedata import normalize

import numpy as np

from calcdsl.stamp.verify.glyphs import UNREAD, folded
from calcdsl.units.registry import is_unit, parse_unit
from calcdsl.units.unit import ONE, Unit

_GAP = re.compile(r"[ \n]*")
_NUMBER = r"[ \n]*([−+]?)\n?([0-9]{1,3}(?: [0-9]{3})+|[0-9]{1,60})(?:%s([0-9]{1,60}))?(?![0-9])"
_POWER = re.compile(r"\s*[·×]\s*10\s*\^⟦(−?\s*[0-9]{1,3})\s*⟧|e(−?[0-9]{1,3})")
_UNIT_PART = re.compile(r"\s*(?:([%‰€$£¥]|Δ?°[CFR]?|[^\W\d_]+)|\^⟦([^⟧]*)⟧|([·/()]|1(?![0-9])))")


class Text:
    def __init__(self, string: str, decimal: str, any_case: bool) -> None:
        """`any_case` is for a house style, which can turn text into capitals."""
        self.string, self.any_case, self.number = string, any_case, re.compile(_NUMBER % re.escape(decimal))
        self.closing: dict[int, int] = {}
        opened = []
        for bracket in re.finditer(r"[(⟦⟧)]", string):
            if bracket[0] in "(⟦":
                opened.append(bracket.start())
            elif opened:
                self.closing[opened.pop()] = bracket.start()

    def skip(self, at: int) -> int:
        return gap.end() if (gap := _GAP.match(self.string, at)) else at


Pattern: TypeAlias = Callable[[Text, set[int]], set[int]]


def each_place(ends: Callable[[Text, int], Iterable[int]]) -> Pattern:
    return lambda text, places: {end for at in places for end in ends(text, at)}


@lru_cache(maxsize=512)
def sign(expression: str) -> Pattern:
    regex = re.compile(rf"[ \n]*+(?:{expression})")
    return each_place(lambda text, at: [found.end()] if (found := regex.match(text.string, at)) else [])


def chain(*patterns: Pattern) -> Pattern:
    def follow(text: Text, places: set[int]) -> set[int]:
        for pattern in patterns:
            places = pattern(text, places) if places else places
        return places

    return follow


def either(*patterns: Pattern) -> Pattern:
    return lambda text, places: {end for pattern in patterns for end in pattern(text, places)}


def both(first: Pattern, second: Pattern) -> Pattern:
    return lambda text, places: (
        {*map(text.skip, first(text, places))} & {*map(text.skip, second(text, places))}
    )


def maybe(*patterns: Pattern) -> Pattern:
    return either(chain(), chain(*patterns))


def joined(patterns: Iterable[Pattern], between: Pattern) -> Pattern:
    return chain(*[part for pattern in patterns for part in (between, pattern)][1:])


def repeated(pattern: Pattern) -> Pattern:
    def follow(text: Text, places: set[int]) -> set[int]:
        ends: set[int] = set()
        while places := pattern(text, places) - ends:
            ends |= places
        return ends

    return follow


def grouped(pattern: Pattern, needed: bool = False) -> Pattern:
    """In brackets, or as a storey or a script, which it must be if that is `needed`."""

    def follow(text: Text, places: set[int]) -> set[int]:
        opened: list[int] = []
        for at in map(text.skip, places):
            while at in text.closing:
                opened.append(at)
                at = text.skip(at + 1)
        ends = pattern(text, {at + 1 for at in opened} | (set() if needed else places))
        ends, closed = set(map(text.skip, ends)), set()
        for closing in sorted(text.closing[at] for at in opened):
            if closing in ends or closing in closed:
                closed.add(text.skip(closing + 1))
        return closed if needed else ends | closed

    return follow


def words(said: str) -> Pattern:
    """The sheet's own, wherever their lines break. Markdown may have taken the stars."""
    due = folded(said)
    passed_over = " \n*↩" + UNREAD * (UNREAD in due or len(due) < len(normalize("NFC", said)))
    due = "".join(letter for letter in due if letter not in passed_over)

    def ends(text: Text, at: int) -> Iterator[int]:
        string = text.string
        for letter in due:
            while at < len(string) and string[at] in passed_over:
                at += 1
            if letter.isalpha() and string.startswith("-\n", at) and string[at - 1].isalpha():
                at += 2
            found, at = string[at : at + 1], at + 1
            if found != letter and not (text.any_case and found.casefold() == letter.casefold()):
                return
        yield at
        while at < len(string) and string[at] in passed_over:
            yield (at := at + 1)

    return each_place(ends)


def numbers_at(text: Text, at: int) -> Iterator[tuple[int, float, float]]:
    """Each way to read a number here: its end, its value and the worth of its last digit."""
    if found := text.number.match(text.string, at):
        minus, whole, fraction = found.groups("")
        power = _POWER.match(text.string, found.end())
        powers = (
            [(power.end(), int("".join((power[1] or power[2]).replace("−", "-").split())))] if power else []
        )
        for end, exponent in [(found.end(), 0), *powers]:
            value = float(f"{whole.replace(' ', '')}.{fraction}e{exponent}")
            yield end, -value if minus == "−" else value, float(f"1e{exponent - len(fraction)}")


def units_at(text: Text, at: int, like: Unit) -> Iterator[tuple[int, Unit]]:
    """Each way to read a unit here that measures what `like` does. Another release may choose another."""
    spelt, was_symbol = "", False
    if like.dimension == ONE.dimension:
        yield at, ONE
    while len(spelt) < 100 and (part := _UNIT_PART.match(text.string, at)) and not (was_symbol and part[1]):
        power = "".join((part[2] or "").split()).replace(",", ".")
        symbol = f"#{part[1]}" if f"#{part[1]}" in dict(like.parts) else part[1]
        spelt, at, was_symbol = spelt + (symbol or part[3] or f"^({power})"), part.end(), bool(part[1])
        if text.any_case and spelt.casefold() == like.text.casefold():
            yield at, like
        elif is_unit(spelt) and spelt != "1" and (read := parse_unit(spelt)).dimension == like.dimension:
            is_step = not like.zero and like.text != "K"  # after a ±, °C is one
            is_same = read.factor == like.factor and (is_step or read.zero == like.zero)
            # Hz and rad/s differ by 2π, and by nothing that a dimension or a factor tells.
            if read.angle == like.angle or not like.dimension.only_time:
                yield at, like if is_same else read


def unit(due: Unit) -> Pattern:
    return each_place(lambda text, at: (end for end, read in units_at(text, at, due) if read is due))


class Amount(NamedTuple):
    si: Any
    """One value, or several of which any may be meant."""
    unit: Unit
    digits: int = 15
    """The fewest significant digits that it is printed to. Zeros at the end are never printed."""
    slack: Any = 0.0
    """In SI: what another machine's arithmetic may change."""

    def reads_as(self, printed: float, last_place: float, unit: Unit) -> bool:
        step = (
            min(last_place, 10.0 ** (floor(log10(abs(printed))) + 1 - self.digits))
            if 0 < abs(printed) < 1e300
            else 0
        )
        reach = step / 2 + 1e-12 * abs(printed) + self.slack / float(unit.factor)
        return bool(np.any(abs(unit.from_si(self.si) - printed) <= reach))


def measure(amount: Amount, bare: Unit | None = None) -> Pattern:
    """A number with its unit, or else a bare one in the unit `bare`."""

    def ends(text: Text, at: int) -> Iterator[int]:
        for end, printed, place in numbers_at(text, at):
            alone = [(end, bare or amount.unit)] if bare or not printed else []
            units = [*alone, *units_at(text, end, amount.unit)]
            yield from (after for after, unit in units if amount.reads_as(printed, place, unit))

    return each_place(ends)


def listed(count: int, element: Callable[[int], Pattern]) -> Pattern:
    """In brackets. Dots stand for elements left out."""

    def ends(text: Text, at: int) -> Iterator[int]:
        places, position = sign(r"\[")(text, {at}), 0
        while places and position < count:
            if dots := sign(r"(\.\.\.)\s*[,;]")(text, places):
                # Only a few elements follow, and those are the last.
                rest = text.string[min(dots) : text.string.find("]", min(dots))]
                places, position = dots, max(position, count - len(re.split(r"[,;]\s", rest)))
            places, position = chain(element(position), sign(r"[,;]|(?=\])"))(text, places), position + 1
        yield from sign(r"\]")(text, places)

    return each_place(ends)


def measures(amount: Amount, bare: bool = False) -> Pattern:
    """A list of numbers with one unit after it, or with none if it is `bare`."""
    values, slack = np.ravel(amount.si), np.broadcast_to(np.ravel(amount.slack), np.size(amount.si))

    def ends(text: Text, at: int) -> Iterator[int]:
        closed = text.string.find("]", at) + 1
        for end, unit in [(closed, amount.unit)] if bare else units_at(text, closed, amount.unit):

            def element(position: int, unit: Unit = unit) -> Pattern:
                return measure(amount._replace(si=values[position], slack=slack[position]), unit)

            yield from [end] * (closed in listed(len(values), element)(text, {at}))

    return each_place(ends)
