"""How a name reads as a symbol: `tau_A` is τ with the subscript A."""

import re
from unicodedata import category, normalize

from calcdsl.patterns import regex

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi "
    "omicron pi rho sigma tau upsilon phi chi psi omega"
)
_LOWER = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_GREEK = _LOWER | {name.title(): letter.upper() for name, letter in _LOWER.items()} | {"vartheta": "ϑ"}
_PRIMED = regex(r"(\w++)('*+)((?:_[\w,]++)?)('*+)")
_TWINS = {
    **str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοϳ∆∑∏", "ABEZHIKMNOPTYXojΔΣΠ"),  # Greek, and signs
    **str.maketrans("АВЕКМНОРСТХІЈЅаеорсухіјѕһГПФ", "ABEKMHOPCTXIJSaeopcyxijshΓΠΦ"),  # Cyrillic
}


def in_latin(text: str) -> str:
    """`σ_A` as `sigma_A`."""
    return text.translate({ord(letter): name for name, letter in _LOWER.items()})


def symbol_parts(name: str) -> tuple[str, str, tuple[str, ...]]:
    """A leading Δ, the letter and the subscripts."""
    base, *subscripts = (_GREEK.get(piece, piece) for piece in name.split("_"))
    if base == "Δ" and subscripts and len(subscripts[0]) == 1 and subscripts[0].isalpha():
        return base, subscripts[0], tuple(subscripts[1:])
    if base[0:1] == "Δ" and len(base) == 2:
        return "Δ", base[1], tuple(subscripts)
    stem = base.rstrip("0123456789")
    return "", _GREEK.get(stem, stem) + base[len(stem) :], tuple(subscripts)


def without_primes(name: str) -> tuple[str, str]:
    """And the primes as printed. They go to the letter, wherever they were typed."""
    if not (primed := _PRIMED.fullmatch(name)):
        return name, ""
    return primed[1] + primed[3], "′" * len(primed[2] + primed[4])


def printed_alike(name: str, others: list[str]) -> list[str]:
    return [other for other in others if look_of(other) == look_of(name)]


def look_of(name: str) -> str:
    """The same for all names that a reader cannot tell apart in print, as `sigma_A`, `σ_A` and `σ_Α`."""
    if not name.isascii():
        lowered = re.sub("_?([₀-₉ₐ-ₜᵢ-ᵪ]+)", r"_\1", name)
        # ϑ and θ, or ϕ and φ, can well be two quantities, and ² is not 2.
        plain = (each if each in "ϑϕϵϱϖ¹²³" else normalize("NFKC", each) for each in lowered)
        name = "".join(each for each in "".join(plain) if category(each) != "Cf").translate(_TWINS)
    name, primes = without_primes(name)
    delta, base, subscripts = symbol_parts(name)
    base += "'" * len(primes)
    look = f"{delta}{base}_{','.join(subscripts)}" if subscripts else delta + base
    return look.replace(" ", "").translate(_TWINS)
