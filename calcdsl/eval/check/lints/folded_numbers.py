"""Conversions that are rounded, or folded into one number with a 2 or a π: the 353.7 of `353.7*Q/d^2`.

Such a number is, to its own digits, what the bare values need to reach the result's unit, times something
simple. The fewer digits it has, the less it proves, and the fewer multiples are tried.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

from calcdsl.eval.check.lints.calculator import SUSPECTS, Factor, Reading, is_beam_moment, needs
from calcdsl.eval.ir.terms import Term
from calcdsl.units.dimension import FORCE, LENGTH, PLAIN, POWER, RATE, STRESS
from calcdsl.units.unit import Unit

_WITH_PI = [(k * math.pi) ** sign for k in (1, 2, 1 / 2, 1 / 4) for sign in (1, -1)]
_OF_SECTIONS_AND_BEAMS = (16, 24, 32, 48, 64, 96, 192, 384)


def _digits(size: float) -> int:
    return len(f"{size:.9e}".partition("e")[0].rstrip("0")) - 1


def _is_rounded_from(size: float, exact: float) -> bool:
    if size % 5 == 0 and size < 100:  # `25*d` is no inch, but 10 is gravity
        return math.isclose(size, exact, rel_tol=0.02 if size == 10 else 1e-9)
    half = 0.5 * 10.0 ** min(0, math.floor(math.log10(size)) + 1 - _digits(size))
    return abs(size - exact) <= max(half, 2e-4 * size)


@lru_cache(maxsize=1024)
def is_suspect(size: float) -> bool:
    """Whether it is neither simple, nor a usual coefficient such as 0.04, 0.85 or 1.35."""
    if size in SUSPECTS or size in (1.8, 2.2, 9):
        return True
    if size <= 0 or (size < 10 and _digits(size) == 1) or (size < 3 and round(size * 20, 9) % 1 == 0):
        return False
    simple = (*_WITH_PI, *_OF_SECTIONS_AND_BEAMS, 2**0.5, 3**0.5)
    return not any(_is_rounded_from(size, each) for each in simple)


def _candidates(number: Factor, reading: Reading, term: Term, needed: float) -> Iterator[float]:
    """What `number` may stand for, if the conversion alone would have `needed` in its place."""
    size, dimension = number.size, term.type.number.dimension
    kinds = [(value.type.number.dimension, power) for value, power in reading.measured]
    is_whole, is_precise = size >= 10 and size % 1 == 0, _digits(size) >= 3
    if size in SUSPECTS:
        # These are judged elsewhere, but for a ratio and for gravity. `100*A_s/(b*d)` is in per cent.
        is_ratio = dimension == PLAIN and sorted(power for _, power in kinds) == [-1, 1]
        if (is_ratio and (size in (10, 12) or kinds[0][0] == LENGTH)) or (size == 10 and reading.only_scales):
            yield needed
        return
    if reading.only_scales or is_whole or is_precise:
        yield needed
    # `40*d` and `L/500` are multiples of one value, and `N*L/200` has an imperfection for its lever.
    is_lever = size < 1000 and set(kinds) == {(FORCE, 1), (LENGTH, 1)}
    if (reading.only_scales and dimension not in (STRESS, RATE)) or is_lever or is_beam_moment(reading, term):
        return
    if is_whole and needed > 9:
        yield from (k * needed for k in ((2, 4) if needed < 999 else (2, 4, 6, 8, 12, 16, 32)))
        if dimension == POWER and needed > 99 and 0.7 < size / needed < 1:  # an efficiency
            yield size
    # Where minutes or inches leave their mark, the handbook may have had m for mm.
    shifts = (1,) if round(math.log10(needed), 6) % 1 == 0 else (1, 1e3, 1e-3, 1e6, 1e-6)
    if is_precise or (is_whole and size > 50 and size % 10):
        roots = (1, 0.5) if any(power % 1 for _, power in kinds) else (1,)
        yield from (needed * k**root * by for k in _WITH_PI for root in roots for by in shifts)
    elif size > 100 and len(shifts) > 1 and any(each.size == math.pi for each in reading.numbers):
        yield from (needed / 4 * by for by in shifts)


def folded(reading: Reading, term: Term, unit: Unit | None) -> Iterator[Factor]:
    for number in reading.numbers:
        if not is_suspect(number.size):
            continue
        # Only many digits can tell which of the usual units a result with no `->` was meant in.
        may_guess = (_digits(number.size) >= 3 or number.size > 1000) and not reading.only_scales
        for log in needs(reading, term, unit, may_guess):
            if not 0.01 < abs(log / number.power) < 50:
                continue
            is_fraction = number.size == 9 and math.isclose(sum(each.log for each in reading.numbers), log)
            candidates = _candidates(number, reading, term, math.exp(log / number.power))
            if is_fraction or (
                number.size != 9 and any(_is_rounded_from(number.size, c) for c in candidates)
            ):
                yield number
                return
