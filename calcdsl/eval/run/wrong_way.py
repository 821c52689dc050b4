"""A PASS that rests on a divisor beyond zero, or on a check that is turned round.

Names and descriptions are weak evidence, so each rule also needs values that would fail if read as usual.
"""

from collections.abc import Iterator

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.lists import MIN
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.program import Program, Step, ancestors
from calcdsl.eval.ir.statements import Criterion, Quantity, origin, quantity_in
from calcdsl.eval.ir.terms import Term, quote, written_name
from calcdsl.eval.values.evaluator import Values, value_or_none
from calcdsl.eval.values.shapes import Value
from calcdsl.patterns import regex
from calcdsl.units.dimension import FORCE, LENGTH, LOADS, PLAIN, TORQUE
from calcdsl.warning_codes import warning

_SECTIONS = tuple(LENGTH.to_the(n) for n in (2, 3, 4))
_CRITICAL = regex(r"\w+_(Rd|Rk|cr|crit|kr|krit)(_\w+)?")
_RESISTANCE = regex(r"([^_]+)_(?:\w+_)?(?:Rd|(allow|allowable|adm|dov))")
_UTILISATION = regex(r"(?i)(\w+ )?(utili[sz]ation|unity check|využití)\b")
_SAFETY = regex(r"(?i)^(?!.*(utili[sz]ation|využití)).*(safety factor|factor of safety|bezpečnost)")
_ALLOWED = regex(r"(?i)allow|permi|limit|dovol|přípust")
_REQUIRED = regex(r"(?i)requir|požad|^minim")
_ON_PURPOSE = regex(
    r"(?i)\b(need|requir|necess|yield|plasti|break|ruptur|fuse|pin\b|slip|releas|trip|open|crack|fails|first|"
    r"exceed|econom|over|capacity design|without|before|original|existing|un(?!ity|der)|if\b|"
    r"nutn|potřeb|vyžad|přestř|střižn|přetrž|pojist|prokl|otev|trhlin|překr|hospodár|předim|bez\b|před\b|"
    r"původn|stávaj|nevyztuž|nezesíl)"
)


def _value(term: Term, values: Values) -> Value:
    return np.nan if (value := value_or_none(term, values)) is None else value


def _is_ratio(term: Term, *dimensions: object) -> bool:
    kinds = {arg.type.number.dimension for arg in term.args} if term.form == "over" else set()
    return len(kinds) == 1 and kinds.pop() in dimensions


def _in_force(checks: list[Criterion], values: Values) -> Iterator[Term]:
    """What the checks compute, but for what a condition guards."""
    pending, seen = [check.term for check in checks], set()
    while pending:
        yield (term := pending.pop())
        if (named := quantity_in(term)) and named not in seen:
            seen.add(named)
            pending.append(named.term)
        elif isinstance(term, t.If) or term.form == "or":
            if (holds := value_or_none(term.args[0], values)) is not None and np.all(holds) == np.any(holds):
                pending.append(term.args[(1 if np.all(holds) else 2) - (term.form == "or")])
        elif isinstance(term, t.Apply) and term.weight < 200 and not term.type.rank:
            pending.append(t.written_out(term, term.args[1:]))
        elif not isinstance(term, t.Lambda):
            pending += term.args


def _factors(term: Term, depth: int = 6) -> list[Term]:
    term = origin(term)
    if depth and term.form in ("times", "over"):
        return [each for arg in term.args[: 1 + (term.form == "times")] for each in _factors(arg, depth - 1)]
    return [term]


def _is_used_up(quotient: Term, difference: Term, values: Values) -> bool:
    """A capacity or a section, and not a slope, a lever or `1 - r^2` above resonance."""
    (top, divisor), (whole, part) = quotient.args, difference.args
    fits: object
    if isinstance(whole, t.Literal) and whole.digits and whole.value == 1 and origin(part).form == "over":
        load, capacity = origin(part).args
        is_numbered = written_name(capacity)[-1:].isdigit()  # two states, as in `p_2/p_1`
        fits = _CRITICAL.fullmatch(written_name(capacity)) and capacity.type.number.dimension == PLAIN
        fits = fits or (_is_ratio(origin(part), *LOADS) and not is_numbered)
        fits = fits and np.all(_value(load, values) > 0)
    elif any(factor.form == "minus" for factor in _factors(top)):
        return False
    elif whole.type.number.dimension in LOADS:
        fits = _CRITICAL.fullmatch(written_name(whole))
    else:
        is_section = divisor.type.number.dimension in _SECTIONS and divisor is not difference
        fits = is_section and top.type.number.dimension in (FORCE, TORQUE)
        fits = fits and np.any(_value(divisor, values) < 0)
    return bool(fits and np.any((_value(whole, values) > 0) & (_value(difference, values) < 0)))


def _negative_divisors(checks: list[Criterion], values: Values) -> Iterator[Problem]:
    for term in _in_force(checks, values):
        for factor in _factors(term.args[1]) if term.form == "over" else ():
            if factor.form == "minus" and _is_used_up(term, factor, values):
                hint = "the formula holds only while this is positive: say so in a `check` or a `require`"
                related = [(term.span, "divided here")]
                yield warning("negative-divisor", hint, factor.span, related=related, value=quote(factor))


def _is_overload(load: Term, resistance: Term) -> bool:
    found, name = _RESISTANCE.fullmatch(written_name(resistance)), written_name(load).split("_")
    return bool(found and name[0] == found[1] and (name[-1] == "Ed" or (found[2] and name[-1] != found[2])))


def _is_reversed(low: Term, high: Term, values: Values) -> bool:
    """Of `low <= high`, which holds."""
    if _is_overload(high, low):
        return bool(np.any(_value(low, values) < _value(high, values)))
    is_share = (named := quantity_in(high)) and not named.is_input and _UTILISATION.match(named.description)
    if is_share or (origin(high).form == "over" and _is_overload(*origin(high).args)):
        return bool(np.all(_value(low, values) == 1))
    if not _is_ratio(ratio := origin(low), *LOADS):
        return False
    is_safety = (named := quantity_in(low)) and _SAFETY.search(named.description)
    return bool((is_safety or _is_overload(*ratio.args[::-1])) and np.all(_value(high, values) <= 3))


def _is_inverted(low: Term, high: Term, values: Values) -> bool:
    """`w/L <= 250`, `1/250 <= L/w` or `w <= 250*L`: a thousand times off, as no slenderness is."""
    if _is_ratio(origin(low), LENGTH):
        limit = _value(high, values)
    elif _is_ratio(origin(high), LENGTH):
        limit = 1 / _value(low, values)
    elif low.type.number.dimension == LENGTH and (span := origin(high)).form == "times":
        limit = next((arg.value for arg in span.args if isinstance(arg, t.Literal) and not arg.unit.parts), 0)
    else:
        return False
    if not np.all((limit >= 100) & (limit <= 2000)):
        return False
    share = abs(_value(low, values) / _value(high, values)) * limit
    return bool(np.all((share > 0) & (share < 0.1)))


def _broken_pairs(program: Program, values: Values) -> Iterator[tuple[Quantity, Quantity]]:
    """Two numbers whose names say that the first is to be the smaller, and it is not."""
    known = program.main.quantities
    numbers = {name: q for name, q in known.items() if q.type.kind == "number" and not q.type.rank}
    for name, q in numbers.items():
        stem, _, end = name.rpartition("_")
        low = high = None
        if end == "Rd":
            low, high = numbers.get(f"{stem}_Ed"), q
        elif end in ("A", "max", "lim", "dov") and _ALLOWED.search(q.description):
            low, high = numbers.get(stem), q
        elif end == "req" or (end == "min" and _REQUIRED.search(q.description)):
            low, high = q, numbers.get(f"{stem}_prov") or numbers.get(stem)
        is_pair = low and high and low.type.number.dimension == high.type.number.dimension
        if is_pair and low and high and 0 < values.get(high, np.nan) * (1 + 1e-9) < values.get(low, np.nan):
            yield low, high


def _is_forgotten(demand: Quantity, limit: Quantity, program: Program) -> bool:
    """Nothing rests on both, and the demand meets no other resistance, as that of a strengthened section."""
    if any(_ON_PURPOSE.search(q.description) or len(q.description.split()) > 3 for q in (demand, limit)):
        return False
    users = [step for step in program.steps if demand in step.needs]
    if not users:
        return True
    # The demand may be held to the characteristic value from which the idle limit is computed.
    others = {need.name for step in users for need in step.needs if need is not demand}
    is_idle = not any(limit in step.needs for step in program.steps)
    return is_idle and others == {f"{limit.name[:-1]}k"} and others <= {q.name for q in ancestors([limit])}


def _is_safety_inverted(factor: Term, broken: list[tuple[Quantity, Quantity]]) -> bool:
    is_safety = (named := quantity_in(factor)) and _SAFETY.search(named.description)
    ratio = origin(factor)
    return bool(is_safety) and ratio.form == "over" and tuple(map(quantity_in, ratio.args)) in broken


def _hidden_overload(share: Term, limit: Term, values: Values) -> Term | None:
    """A utilisation over 1 that `round` or `min` brings down. The least of two designs is let be."""
    named, call = quantity_in(share), origin(share)
    if not (isinstance(call, t.Call) and np.all(_value(limit, values) == 1)):
        return None
    is_governing = named and named.description.lower().startswith(("governing", "rozhodující", "max"))
    is_capped = any(isinstance(arg, t.Literal) and np.all(arg.value == 1) for arg in call.args)
    if not (call.builtin.name == "round" or (call.calls(MIN) and (is_governing or is_capped))):
        return None
    for arg in call.args:
        is_share = any(q and _UTILISATION.match(q.description) for q in (named, quantity_in(arg)))
        is_share = is_share or (origin(arg).form == "over" and _is_overload(*origin(arg).args))
        if is_share and np.any(_value(arg, values) > 1.005):
            return arg
    return None


def wrong_way(
    program: Program, checks: list[Criterion], steps: set[Step], values: Values
) -> Iterator[Problem]:
    """All `checks` pass, and `steps` are all that they need."""
    yield from _negative_divisors(checks, values)
    broken = list(_broken_pairs(program, values))
    for check in checks:
        term = check.term
        if not t.compares_numbers(term) or len(term.args) > 2 or term.relations[0] in ("==", "!="):
            continue
        low, high = term.args if "<" in term.relations[0] else term.args[::-1]
        is_broken = (quantity_in(high), quantity_in(low)) in broken
        if _is_inverted(low, high, values):
            hint = "a limit of L/250 is `w <= L/250`, or `L/w >= 250`"
            yield warning("inverted-limit", hint, term.span, condition=quote(term))
        elif _ON_PURPOSE.search(check.description):
            continue
        elif _is_safety_inverted(high, broken):
            hint = "a safety factor is the limit over the demand"
            yield warning("reversed-check", hint, term.span, condition=quote(term))
        elif hidden := _hidden_overload(low, high, values):
            hint = "check the greatest utilisation, neither rounded nor capped"
            yield warning("hidden-overload", hint, term.span, condition=quote(term), value=quote(hidden))
        elif is_broken or _is_reversed(low, high, values):
            # With a second check of the same values, this one is the other end of a range.
            own = {need for need in check.needs if not need.is_input} or set(check.needs)
            if not any(other is not check and own <= set(other.needs) for other in checks):
                hint = "a check states what must hold: turn the relation round"
                yield warning("reversed-check", hint, term.span, condition=quote(term))
    for demand, limit in broken:
        if demand.name.endswith("_Ed") and _is_forgotten(demand, limit, program):
            said = f"{demand.name} > {limit.name}"
            yield warning(
                "unchecked-failure", f"add `check {said.replace('>', '<=')}`", limit.span, name=said
            )
    for name, q in program.main.quantities.items():
        if q not in steps and _is_unchecked_share(q, program) and values.get(q, 0) > 1 + 1e-9:
            yield warning("unchecked-failure", f"add `check {name} <= 1`", q.span, name=name)


def _is_unchecked_share(q: Quantity, program: Program) -> bool:
    """A list is left out, as it often compares sizes to choose from."""
    if q.is_input or q.type.rank or q.type.kind != "number" or q.type.number.dimension != PLAIN:
        return False
    words = q.description  # a longer one tends to name a variant that is only for information
    is_share = _UTILISATION.match(words) and len(words.split()) <= 3 and not _ON_PURPOSE.search(words)
    return bool(is_share) and not any(q in step.needs for step in program.steps)
