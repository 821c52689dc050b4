"""Numbers and units as they are printed."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from calcdsl.language import Language
from calcdsl.render.mathtree import Digits, Letters, Math, Measure, Operator, Row, Scripts
from calcdsl.units.registry import unit_tokens
from calcdsl.units.unit import Unit

MINUS = Operator("−", "prefix")
TIMES = Operator("·", "product")
_MOST_WHOLE_DIGITS = 6
_MOST_LEADING_ZEROS = 3
_UNIT_SIGNS = {"deg": "°", "degC": "°C", "degF": "°F", "um": "μm", "us": "μs", "urad": "μrad", "ohm": "Ω"}
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)


def _exact(value: float) -> Decimal:
    """Without the last bits, so that 2.675 rounds up as it does on paper."""
    return Decimal(f"{value:.14e}")


def _fixed(number: Decimal, decimals: int) -> str:
    text = f"{number.quantize(Decimal(1).scaleb(-decimals), context=_HALF_UP):f}"
    return text.lstrip("-") if not text.strip("-0.") else text


def _without_zeros(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def rounded(value: float, digits: int) -> str:
    """`digits` significant digits, or all before the decimal point: `707.8`, `168763`, `3.2e-9`."""
    if value == 0:
        return "0"
    number = _exact(value)
    power = number.adjusted()
    if -_MOST_LEADING_ZEROS - 1 <= power < max(digits, _MOST_WHOLE_DIGITS):
        return _without_zeros(_fixed(number, max(0, digits - 1 - power)))
    mantissa = _without_zeros(_fixed(number.scaleb(-power, _HALF_UP), digits - 1))
    return f"{mantissa[:-1]}e{power + 1}" if mantissa.lstrip("-") == "10" else f"{mantissa}e{power}"


def rounded_column(values: Sequence[float], digits: int) -> list[str]:
    """With the same decimals throughout, except where that would leave a value under three digits."""
    largest = max((abs(value) for value in values if value == value), default=0.0)
    if "e" in rounded(largest, digits):
        return [rounded(value, digits) if value == value else "" for value in values]
    decimals = max(0, digits - 1 - _exact(largest).adjusted()) if largest else 0
    texts = [_fixed(_exact(value), decimals) if value == value else "" for value in values]
    spare = min((len(text) - len(text.rstrip("0")) for text in texts if text), default=0)
    if cut := min(spare, decimals):
        texts = [text[:-cut].rstrip(".") for text in texts]
    least = min(digits, 3)
    floor = 10.0 ** (least - 1 - decimals)
    return [
        rounded(value, least)
        if 0 < abs(value) < floor and float(text) != float(rounded(value, least))
        else text
        for value, text in zip(values, texts, strict=True)
    ]


def unsigned_math(digits: str, language: Language) -> Math:
    mantissa, _, exponent = digits.lstrip("-").partition("e")
    number = Digits(language.number(f"0{mantissa}" if mantissa.startswith(".") else mantissa))
    if not exponent:
        return number
    power: Math = Digits(str(abs(int(exponent))))
    return Row(
        (number, TIMES, Scripts(Digits("10"), sup=Row((MINUS, power)) if int(exponent) < 0 else power))
    )


def measure_math(digits: str, unit: Unit | None, language: Language) -> Math:
    math = unsigned_math(digits, language)
    if unit and unit.parts:
        math = Measure(math, unit_math(unit, language.decimal), tight=unit.text in ("°", "deg"))
    return Row((MINUS, math)) if digits.startswith("-") else math


@lru_cache(maxsize=1024)
def unit_math(unit: Unit, decimal: str) -> Math:
    """In the order and with the symbols that were typed."""
    items: list[Math] = []
    for kind, text in unit_tokens(unit.text) if unit.parts else ():
        if kind == "power":
            items[-1] = Scripts(items[-1], sup=Letters(text.replace("-", "−").replace(".", decimal)))
        else:
            items.append(Letters(_UNIT_SIGNS.get(text, text.replace("*", "·").lstrip("#"))))
    return items[0] if len(items) == 1 else Row(tuple(items))
