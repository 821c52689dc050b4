"""The attached results, and their comparison with those computed anew."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import terms_reached
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.values.evaluator import value_or_none
from calcdsl.records import outcome_json
from calcdsl.units.dimension import Dimension
from calcdsl.units.registry import parse_unit

NOISE = 1e-9
"""The relative difference that two machines' arithmetic may make."""
_RESIDUE = 1e-13
"""Of the largest value of its dimension: what is left where terms cancel."""
SEARCHED = 1e-6
"""For what a search over tolerances has found."""
_APPROXIMATED = 1e-7
"""For integrals, extrema and derivatives, where other rounding may lead to other steps."""
_SAMPLED = 2e-4
"""Two samples of the Monte Carlo run."""
_LONGEST_LIST = 100_000
"""A longer one is only named, or the report would be too large to verify."""


def _results_of(outcome: Outcome, sheet: str) -> dict[str, Any]:
    """As `check --json` prints them, without the diagnostics, whose paths depend on the current folder."""
    results: dict[str, Any] = outcome_json(outcome) | {"sheet": sheet}
    del results["diagnostics"]
    quantities = results["quantities"]
    long = [name for name, q in quantities.items() if np.size(q["si"]) > _LONGEST_LIST]
    for name in long:
        del quantities[name]
    return results | {"omitted": long}


def attachment(outcome: Outcome, sheet: str) -> bytes:
    return json.dumps(_results_of(outcome, sheet), allow_nan=False).encode()


def noise_of(outcome: Outcome) -> float:
    terms = terms_reached(step.term for step in (*outcome.program.steps, *outcome.program.shown))
    return _APPROXIMATED if any(term.form == "calculus" for _, term in terms) else NOISE


def residues(outcome: Outcome) -> dict[Dimension, float]:
    floors: dict[Dimension, float] = defaultdict(float)
    share = _RESIDUE * noise_of(outcome) / NOISE
    for quantity in (q for q in outcome.program.main.quantities.values() if q.type.kind == "number"):
        size = np.max(np.abs(outcome.values[quantity]), initial=0)
        residue = share * size
        if quantity.ends:
            from calcdsl.eval.builtins.numerics.box_search import SHARE_OF_A_RANGE

            low, high = (value_or_none(end, outcome.values) for end in quantity.ends)
            residue = max(residue, min(SHARE_OF_A_RANGE * (high - low), SEARCHED * size))
        floors[quantity.type.number.dimension] = max(floors[quantity.type.number.dimension], residue)
    return floors


def differences(attached: bytes, outcome: Outcome, sheet: str) -> list[str]:
    try:
        return list(_differences(json.loads(attached), _results_of(outcome, sheet), outcome))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError, Problem):
        return ["the attached results are not those of a calcdsl report"]


def _differences(old: dict[str, Any], new: dict[str, Any], outcome: Outcome) -> Iterator[str]:
    def differs(what: str, stated: object, computed: object) -> str:
        return (
            f"the attached results give {what} as {_brief(stated)}, but the sources give {_brief(computed)}"
        )

    for key in ("verdict", "overrides", "omitted"):
        if old[key] != new[key]:
            yield differs(f"the {key}", old[key], new[key])
    for name in sorted(old["quantities"].keys() ^ new["quantities"].keys()):
        yield f"`{name}` is only in the {'sources' if name in new['quantities'] else 'attached results'}"

    quantities = outcome.program.main.quantities
    floors, of_methods = residues(outcome), noise_of(outcome)
    for name, computed in new["quantities"].items():
        stated = old["quantities"].get(name)
        if stated is None:
            continue
        if quantities[name].type.kind == "matrix":
            if not _same_matrix(stated, computed):
                yield differs(f"`{name}`", stated["value"], computed["value"])
            continue
        if quantities[name].type.kind != "number":
            if any(stated[key] != computed[key] for key in ("value", "si")):
                yield differs(f"`{name}`", stated["value"], computed["value"])
            continue
        floor = 0.0 if computed["input"] else floors[quantities[name].type.number.dimension]
        own = NOISE if computed["input"] else of_methods
        if not _close(stated["si"], computed["si"], own, floor):
            yield differs(f"`{name}` in SI units", stated["si"], computed["si"])
            continue
        for key, noise in (("value", own), ("min", SEARCHED), ("max", SEARCHED)):
            if not _same_measure(stated, computed, key, noise, floor):
                both = (f"{_brief(side.get(key))} {side['unit']}".strip() for side in (stated, computed))
                yield differs(f"the {key} of `{name}`", *both)

    tolerances = {"utilisation": (SEARCHED, SEARCHED), "failure_share": (0.0, _SAMPLED)}
    for kind in ("checks", "expectations", "cases"):
        if len(old[kind]) != len(new[kind]):
            yield differs(f"the number of {kind}", len(old[kind]), len(new[kind]))
            continue
        for stated, computed in zip(old[kind], new[kind], strict=True):
            for key in ("line", "label", "passed", "verdicts", "failing", "governing", *tolerances):
                a, b = stated.get(key), computed.get(key)
                if a != b and not (
                    key in tolerances and None not in (a, b) and _close(a, b, *tolerances[key])
                ):
                    yield differs(f'`{key}` of "{computed["label"]}" (line {computed["line"]})', a, b)


def _same_measure(
    stated: dict[str, Any], computed: dict[str, Any], key: str, noise: float, floor: float
) -> bool:
    """Another release may have chosen another unit."""
    if key not in stated or key not in computed:
        return key not in stated and key not in computed
    units = [parse_unit(side["unit"] or "m/m") for side in (stated, computed)]
    a, b = (
        unit.to_si(np.asarray(side[key], float)) for unit, side in zip(units, (stated, computed), strict=True)
    )
    return units[0].dimension == units[1].dimension and _close(a, b, noise, floor)


def _same_matrix(stated: dict[str, Any], computed: dict[str, Any]) -> bool:
    units = [np.asarray(side.get("units", side["unit"])) for side in (stated, computed)]
    read = [[parse_unit(text or "m/m") for text in each.ravel().tolist()] for each in units]
    if [unit.dimension for unit in read[0]] != [unit.dimension for unit in read[1]]:
        return False
    old, new = (
        np.reshape([float(unit.factor) for unit in each], texts.shape)
        for each, texts in zip(read, units, strict=True)
    )
    floor = 0.0 if computed["input"] else _RESIDUE * np.max(np.abs(computed["si"]), initial=0)
    return _close(stated["si"], computed["si"], NOISE, floor) and all(
        _close(np.multiply(stated[key], old), np.multiply(computed[key], new), noise, floor)
        for key, noise in (("value", NOISE), ("min", SEARCHED), ("max", SEARCHED))
        if key in stated or key in computed
    )


def _close(stated: Any, computed: Any, noise: float, floor: float) -> bool:
    a, b = np.asarray(stated, float), np.asarray(computed, float)
    return a.shape == b.shape and bool(np.allclose(a, b, noise, floor))


def _brief(value: object) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 80 else f"{text[:79]}…"
