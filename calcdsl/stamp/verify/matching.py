"""Compares printed text with a pattern of what it must say, whatever its lines, digits and wording.

In printed text a newline stands between two runs. A pattern is followed from all places in the text that
it may have reached, so nothing is ever guessed.
"""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from calcdsl.stamp.results import NOISE

NUMBER = re.compile(r"([0-9]{1,3}(?: [0-9]{3})+(?![0-9])|[0-9]+)(?:[.,]([0-9]+))?")
POWER = re.compile(r"\s*·\s*10\n\s*(−?)\s*([0-9]{1,3})(?![0-9])")
PUNCTUATION = ".,;:()[]„“”\"'’‚‘–—!?"
_LONGEST_NUMBER = 60
_RESIDUE = 1e-12
"""Of the largest number beside it: what is left where terms cancel."""
_SAME_GLYPH = str.maketrans("‐‑∆∙⋅ʼ", "--Δ··’")
_JOINING = re.compile(r"(?<=[^\W\d])[-/](?=[^\W\d])|(?<=\s)[-/](?=\s+[^\W\d])|(?<=[^\W\d])-(?=\n)")


class Exact(NamedTuple):
    text: str


class Number(NamedTuple):
    text: str
    value: float
    last_place: float


class Wording(NamedTuple):
    """Words or punctuation of calcdsl's own, which another release may have chosen differently."""

    text: str
    words: bool = True


class Choice(NamedTuple):
    options: tuple[Sequence["Item"], ...]


class Raised(NamedTuple):
    """A new run must start here, or 16³ could be printed as 163."""

    shift: None = None


Item: TypeAlias = Exact | Number | Wording | Choice | Raised


class Match(IntEnum):
    SAME = 0
    OTHER_DIGITS = 1
    OTHER_WORDS = 2


@lru_cache(maxsize=4096)
def _readable(character: str) -> str:
    """Scripts that are shaped, and pictographs, cannot be read back from glyphs one by one."""
    if character.isspace():
        return " "
    category = unicodedata.category(character)
    is_shaped = category[0] in "MC" or (category == "Lo" and character > "\u058f")
    return "" if is_shaped or character in "\ufffd↩⋮◌" or character >= "\U0001f000" else character


def folded(text: str) -> str:
    """As it reads, whichever of several characters for one glyph was typed."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SAME_GLYPH)
    return "".join(map(_readable, text))


def numbers_at(text: str, start: int) -> Iterator[tuple[int, float, float, int]]:
    """Each way to read a number here: its end, value, last place and count of significant digits."""
    match = NUMBER.match(text, start)
    if match is None or match.end() - start > _LONGEST_NUMBER:
        return
    whole, fraction = match[1].replace(" ", ""), match[2] or ""
    power = POWER.match(text, match.end())
    exponents = [(match.end(), 0)]
    if power:
        exponents.append((power.end(), -int(power[2]) if power[1] else int(power[2])))
    for end, exponent in exponents:
        value, place = float(f"{whole}.{fraction}e{exponent}"), float(f"1e{exponent - len(fraction)}")
        yield end, value, place, len((whole + fraction).lstrip("0"))


class Matcher:
    def __init__(self, unrounded: Iterable[float], verdicts: re.Pattern[str], any_case: bool) -> None:
        """`unrounded` holds the values behind the patterns' numbers, and `verdicts` finds what no wording
        may say. `any_case` is for a house style, which can turn text into capitals."""
        self._unrounded = sorted(value for value in unrounded if value == value)
        self._verdicts = verdicts
        self._any_case = any_case
        self._text = ""
        self._leeway = Match.SAME
        self._largest = 0.0

    def match(self, pattern: Sequence[Item], text: str) -> Match | None:
        self._text = text
        self._largest = max((item.value for item in pattern if isinstance(item, Number)), default=0.0)
        for self._leeway in Match:
            if any(not text[end:].strip() for end in self._follow(pattern, {0})):
                return self._leeway
        return None

    def _follow(self, pattern: Sequence[Item], places: set[int]) -> set[int]:
        for item in pattern:
            if isinstance(item, Choice):
                places = {end for option in item.options for end in self._follow(option, places)}
            elif isinstance(item, Raised):
                places = {at for at in places if "\n" in self._text[at : self._skip(at)]}
            else:
                ends = {end for at in places if (end := self._exact(item.text, at)) is not None}
                if isinstance(item, Number) and self._leeway:
                    ends.update(end for at in places for end in self._rounded_otherwise(item, at))
                elif isinstance(item, Wording) and self._leeway == Match.OTHER_WORDS:
                    ends.update(end for at in places for end in self._worded_otherwise(item, at))
                places = ends
            if not places:
                break
        return places

    def _skip(self, at: int) -> int:
        while self._text[at : at + 1].isspace():
            at += 1
        return at

    def _exact(self, expected: str, at: int) -> int | None:
        text = self._text
        if text.startswith(expected, at):
            return at + len(expected.rstrip())
        for character in "".join(expected.split()):
            at = self._skip(at)
            is_hyphen = at and text.startswith("-\n", at) and text[at - 1].isalpha() and character.isalpha()
            at += 2 if is_hyphen else 0
            found = text[at : at + 1]
            if found != character and not (self._any_case and found.casefold() == character.casefold()):
                return None
            at += 1
        return at

    def _rounded_otherwise(self, number: Number, at: int) -> Iterator[int]:
        at = self._skip(at)
        if self._text[at - 1 : at].isdigit():
            return
        # A typed number has no value behind it, and so must be printed as typed.
        reach = number.last_place / 2 + NOISE * number.value
        first, last = (bisect_left(self._unrounded, number.value + side) for side in (-reach, reach))
        values = self._unrounded[first:last] if number.value else []
        for end, printed, place, digits in numbers_at(self._text, at):
            if digits < 2:  # zeros at the end are never printed, so 1 stands for 1.00
                place /= 100
            is_residue = max(printed, number.value) < min(NOISE, _RESIDUE * self._largest)
            if is_residue or any(abs(printed - value) <= place / 2 + NOISE * value for value in values):
                yield end

    def _worded_otherwise(self, wording: Wording, start: int) -> Iterator[int]:
        text = self._text
        if not _is_between_words(text, start):
            return
        for end in range(start, min(len(text), start + 3 * len(wording.text) + 60) + 1):
            if _is_between_words(text, end):
                if self._verdicts.search(text[start:end]):
                    return
                yield end
            character = text[end : end + 1]
            is_word = wording.words and (character.isalpha() or _JOINING.match(text, end))
            # Right before a digit, a dash reads as a minus and a comma as a decimal sign.
            is_sign = character in "–—.," and text[end + 1 : end + 3].lstrip("\n")[:1].isdigit()
            if is_sign or not (is_word or character.isspace() or character in PUNCTUATION):
                return


def _is_between_words(text: str, at: int) -> bool:
    return not (0 < at < len(text) and text[at - 1].isalpha() and text[at].isalpha())
