"""Conditions, branches and clamps that come out the same whatever the values."""

from collections.abc import Iterator
from itertools import islice, pairwise, product
from operator import eq, ge, gt, le, lt, ne

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.lists import COUNT, LEN, MAX, MIN
from calcdsl.eval.ir.terms import Compare, If, Literal, Term, compares_numbers, quote
from calcdsl.warning_codes import warning

_RELATIONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}
_LOGIC = ("and", "or", "not")
_MOST_TRIALS, _MOST_CONDITIONS = 256, 24
Claim = tuple[Term, bool]


def _text(term: Term) -> str:
    return "".join(term.span.text.split())


def _number(term: Term) -> float | None:
    """Rounded, so that 16 mm is 1.6 cm. A name is no constant, since a case may change it."""
    if term.form == "negation" and isinstance(term.args[0], Literal):
        return None if (size := _number(term.args[0])) is None else -size
    return float(f"{term.value:.12g}") if isinstance(term, Literal) and term.type.kind == "number" else None


def _links(term: Term) -> Iterator[tuple[str, str, float]]:
    """Each as a subject, a relation and a limit. What compares no numbers is a subject of its own."""
    if not compares_numbers(term):
        yield _text(term), ">", 0
        return
    for relation, (a, b) in zip(term.relations, pairwise(term.args), strict=True):
        if _number(b) is None and (_number(a) is not None or _text(a) > _text(b)):
            a, b, relation = b, a, relation.translate(str.maketrans("<>", "><"))
        limit = _number(b)
        yield (f"{_text(a)} - {_text(b)}", relation, 0) if limit is None else (_text(a), relation, limit)


def _atoms(term: Term) -> list[Term]:
    return [atom for arg in term.args for atom in _atoms(arg)] if term.form in _LOGIC else [term]


def _can_be(*claims: Claim) -> bool:
    """Tries each subject at, between and beyond its limits. In doubt, they can."""
    links = {atom: list(_links(atom)) for term, _ in claims for atom in _atoms(term)}
    points: dict[str, set[float]] = {}
    for subject, _, limit in (link for each in links.values() for link in each):
        step = abs(limit) * 1e-13 or 1e-300
        points.setdefault(subject, set()).update((limit - step, limit, limit + step))

    def holds(term: Term, at: dict[str, float]) -> bool:
        if term in links:
            return all(_RELATIONS[relation](at[subject], limit) for subject, relation, limit in links[term])
        parts = [holds(arg, at) for arg in term.args]
        return all(parts) if term.form == "and" else any(parts) if term.form == "or" else not parts[0]

    trials = (dict(zip(points, values, strict=True)) for values in product(*points.values()))
    found = any(
        all(holds(term, at) == is_so for term, is_so in claims) for at in islice(trials, _MOST_TRIALS)
    )
    return found or next(trials, None) is not None


def _of_condition(term: Term) -> Iterator[Problem]:
    if isinstance(term, Compare):
        for relation, (a, b) in zip(term.relations, pairwise(term.args), strict=True):
            if _text(a) == _text(b) and not isinstance(a, Literal):
                code = "always-true" if _RELATIONS[relation](0, 0) else "never-true"
                yield warning(code, "both sides are the same", a.span.to(b.span), condition=quote(term))
    if (term.form in ("and", "or") or len(term.args) > 2) and len(_atoms(term)) <= _MOST_CONDITIONS:
        hint = "inside a range is `low <= x <= high`, and outside it `x < low or x > high`"
        for code, otherwise in (("always-true", False), ("never-true", True)):
            parts = term.args if term.form else ()
            if not _can_be((term, otherwise)) and all(_can_be((part, otherwise)) for part in parts):
                yield warning(code, hint, term.span, condition=quote(term))


def _of_chain(chain: Compare) -> Iterator[Problem]:
    """Between two numbers, `4 <= i >= 16` is a range with one sign turned."""
    is_mixed = {relation[0] for relation in chain.relations} == {"<", ">"}
    if is_mixed and len(chain.args) == 3 and None not in map(_number, chain.args[::2]):
        hint = "in a range both signs point the same way, as in `4 <= i <= 16`"
        yield warning("one-sided-range", hint, chain.span, condition=quote(chain))


def _of_branches(terms: list[Term]) -> Iterator[Problem]:
    """A last `else` that is never taken is fine, since the language demands one."""
    known: dict[Term, tuple[Claim, ...]] = {}
    for term in (each for each in terms if isinstance(each, If)):
        (condition, then, otherwise), before = term.args, known.get(term, ())[-_MOST_CONDITIONS:]
        if before and not _can_be(*before, (condition, True)) and _can_be((condition, True)):
            hint = "the first condition that holds decides, so put the narrowest first"
            yield warning("unreachable-branch", hint, condition.span, condition=quote(condition))
        else:
            known[then] = (*before, (condition, True))
        known[otherwise] = (*before, (condition, False))


def _of_clamp(outer: Term) -> Iterator[Problem]:
    other, sign = (MAX, 1) if outer.calls(MIN) else (MIN, -1)
    for inner in (arg for arg in outer.args if arg.calls(other)):
        caps, floors = ([sign * n for n in map(_number, t.args) if n is not None] for t in (outer, inner))
        if caps and floors and len(floors) < len(inner.args) and max(floors) >= min(caps):
            hint = "`max` takes the lower limit, and `min` the upper: `min(max(x, low), high)`"
            yield warning("constant-clamp", hint, outer.span, clamp=quote(outer), value=quote(inner))


def decided(terms: list[Term]) -> Iterator[Problem]:
    """`terms` has each before those inside it."""
    yield from _of_branches(terms)
    counted = {_text(term.args[0]) for term in terms if term.calls(COUNT)}
    for term in terms:
        if isinstance(term, Compare) or term.form in ("and", "or"):
            yield from _of_condition(term)
            yield from _of_chain(term) if isinstance(term, Compare) else ()
        elif term.calls(MIN, MAX):
            yield from _of_clamp(term)
        elif term.calls(LEN) and (items := term.args[0]).type.kind == "truth":
            # Beside a `count`, or of a named list, it is the total.
            is_inline = isinstance(items, Compare) or items.form in (*_LOGIC, "each")
            if is_inline and _text(items) not in counted:
                hint = "`count` gives the number of those that hold"
                yield warning("length-of-conditions", hint, term.span, value=quote(term))
