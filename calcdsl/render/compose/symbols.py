"""Names as symbols: `tau_A` is τ with the subscript A."""

import unicodedata
from functools import lru_cache

from calcdsl.render.mathtree import Letters, Math, Row, Scripts
from calcdsl.syntax.spelling import symbol_parts, without_primes

_LONGEST_ITALIC = 2


@lru_cache(maxsize=8192)
def symbol_math(name: str, is_number: bool = True) -> Math:
    """A name that is a phrase, such as a text's or a function's, stays one upright word."""
    stem, primes = without_primes(name)
    delta, base, subscripts = symbol_parts(stem)
    is_word = len(base) > _LONGEST_ITALIC
    if not base or not all(subscripts) or (is_word and not is_number):
        return Letters(name)
    math: Math = Letters(base, italic=not is_word)
    if primes:
        math = Row((math, Letters(primes)))
    if subscripts:
        math = Scripts(math, sub=Letters(",".join(subscripts)))
    return Row((Letters(delta), math)) if delta else math


def indexed_symbol(name: str, index: str, italic: bool = False, shift: str = "") -> Math:
    """`T_w` in the step `i` is T with the subscript w,i."""
    delta, base, subscripts = symbol_parts(name)
    before, after = "".join(f"{part}," for part in subscripts), [Letters(shift)] if shift else []
    below = Row((*([Letters(before)] if before else []), Letters(index, italic), *after))
    math = Scripts(Letters(base, italic=len(base) <= _LONGEST_ITALIC), sub=below)
    return Row((Letters(delta), math)) if delta else math


def alphabetical(name: str) -> tuple[bool, str, str, list[str]]:
    """Latin before Greek, as in a thesis's list of symbols."""
    delta, base, subscripts = symbol_parts(without_primes(name)[0])
    letters = unicodedata.normalize("NFD", delta + base)
    return (
        letters[:1] >= "Ͱ",
        letters.casefold(),
        letters.swapcase(),
        [part.rjust(3, "0") if part.isdigit() else part for part in subscripts],
    )
