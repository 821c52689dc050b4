"""Text and mathematics as patterns, with calcdsl's own words told apart from the sheet's."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from calcdsl.language import Language
from calcdsl.render import mathtree as tree
from calcdsl.render.typeset.rewrite import row_items
from calcdsl.stamp.format import DECISIVE_WORDS, VERDICT_KEYS
from calcdsl.stamp.verify.matching import (
    PUNCTUATION,
    Choice,
    Exact,
    Item,
    Number,
    Raised,
    Wording,
    folded,
    numbers_at,
)

# Unicode's noncharacters, which no text holds.
_OPEN, _CLOSE, _FIRST_DECISIVE = "\ufdd0", "\ufdd1", 0xFDD2
_MARKED = re.compile("(\ufdd0[^\ufdd0\ufdd1]*\ufdd1|[\ufdd2-\ufdef])")
_AROUND_SLOTS = re.compile(r"(\{[^{}]*\})|[^{]+")
_TOKEN = re.compile(
    rf"(?P<number>[0-9])|(?P<marks>[{re.escape(PUNCTUATION)}]+)|[^0-9\s{re.escape(PUNCTUATION)}]+"
)
_RELATIONS = frozenset("=≈≠<>≤≥")


def _maybe(text: str) -> Choice:
    return Choice(((), (Exact(text),)))


class Patterns:
    def __init__(self, language: Language) -> None:
        frozen = DECISIVE_WORDS.get(language.code, {})
        today = {**language.compose, **language.words}
        self._decisive = {
            chr(_FIRST_DECISIVE + at): tuple(dict.fromkeys((today[key], frozen.get(key, today[key]))))
            for at, key in enumerate(DECISIVE_WORDS["en"])
        }
        signs = dict(zip(DECISIVE_WORDS["en"], self._decisive, strict=True))

        def marked(words: Mapping[str, str]) -> dict[str, str]:
            return {
                key: signs.get(key) or _AROUND_SLOTS.sub(lambda m: m[1] or f"{_OPEN}{m[0]}{_CLOSE}", text)
                for key, text in words.items()
            }

        self.language = replace(language, words=marked(language.words), compose=marked(language.compose))
        """For composing a report whose text the methods below can take apart."""
        self.spellings = {key: self._decisive[sign] for key, sign in signs.items()}
        every = [*DECISIVE_WORDS.values(), today]
        stamps = "|".join(sorted({re.escape(words[key]) for words in every for key in VERDICT_KEYS}))
        self.verdicts = re.compile(rf"\b(?:{stamps})\b")

    def plain(self, text: str) -> str:
        return folded(_MARKED.sub(lambda match: self._decisive.get(match[0], (match[0],))[0], text))

    def of_text(self, text: str, in_math: bool = False) -> Iterator[Item]:
        for at, part in enumerate(_MARKED.split(text)):
            if at % 2 == 0:
                yield from _tokens(folded(part), in_math)
            elif part in self._decisive:
                yield Choice(tuple((Exact(folded(word)),) for word in self._decisive[part]))
            else:
                yield Wording(folded(part).strip())

    def of_math(self, math: tree.Math) -> Iterator[Item]:
        """With the other forms that a formula takes where it is too wide for its line."""
        match math:
            case tree.Letters(text) | tree.Digits(text):
                yield from self.of_text(text, in_math=True)
            case tree.Operator(text):
                yield from self.of_text(text, in_math=True)
                if text in _RELATIONS:
                    yield _maybe(text)
            case tree.Row():
                yield from self._row(row_items(math))
            case tree.Measure(number, unit):
                yield from (*self.of_math(number), *self.of_math(unit))
            case tree.Linked(body):
                yield from self.of_math(body)
            case tree.Fenced(body, opening, closing):
                yield from (Exact(opening), *self.of_math(body), Exact(closing))
            case tree.Fraction(above, below):
                yield from (*_OPENING, *_OPENING, *self.of_math(above), *_CLOSING)
                yield Choice(((Raised(),), (Exact("/"),)))
                yield from (*_OPENING, *self.of_math(below), *_CLOSING, *_CLOSING)
            case tree.Radical(body, index):
                degree = [*self.of_math(index)] if index else []
                power = (
                    Raised(),
                    *_tokens("1/", True),
                    *_OPENING,
                    *(degree or _tokens("2", True)),
                    *_CLOSING,
                )
                yield Choice(((*degree, Exact("√")), _OPENING))
                yield from self.of_math(body)
                yield Choice(((), (*_CLOSING, *power)))
            case tree.Scripts(base, sub, sup):
                is_compound = not isinstance(base, tree.Letters | tree.Digits | tree.Fenced)
                yield from (*_OPENING * is_compound, *self.of_math(base), *_CLOSING * is_compound)
                if sub is not None:
                    yield from self.of_math(sub)
                if sup is not None:
                    yield from (Choice(((Raised(),), (Exact("^("),))), *self.of_math(sup))
                    yield from _CLOSING * (not isinstance(sup, tree.Letters | tree.Digits))
            case tree.Piecewise(rows):
                yield Exact("{")
                for value, condition in rows:
                    yield from (*self.of_math(value), _maybe("{"), *self.of_math(condition), _maybe("{"))

    def _row(self, items: list[tree.Math]) -> Iterator[Item]:
        at = 0
        while at < len(items):
            match items[at : at + 3]:
                case [tree.Digits(text), tree.Operator("·"), tree.Scripts(tree.Digits("10"), None, sup)] if (
                    sup and (number := _with_power(text, row_items(sup)))
                ):
                    yield number
                    at += 3
                case _:
                    yield from self.of_math(items[at])
                    at += 1


_OPENING, _CLOSING = (_maybe("("),), (_maybe(")"),)


def _with_power(mantissa: str, exponent: list[tree.Math]) -> Number | None:
    """One number, since with more digits it may have been printed in full."""
    texts = [item.text for item in exponent if isinstance(item, tree.Digits | tree.Operator)]
    text = f"{folded(mantissa)}·10\n{''.join(texts)}"
    readings = [reading for reading in numbers_at(text, 0) if reading[0] == len(text)]
    return Number(text, *readings[0][1:3]) if readings and len(texts) == len(exponent) else None


def _tokens(text: str, in_math: bool) -> Iterator[Item]:
    at = 0
    while match := _TOKEN.search(text, at):
        at = match.end()
        if match["number"] and (reading := next(numbers_at(text, match.start()), None)):
            at, value, last_place, _ = reading
            yield Number(text[match.start() : at], value, last_place)
        else:
            yield Wording(match[0], words=False) if match["marks"] and not in_math else Exact(match[0])
