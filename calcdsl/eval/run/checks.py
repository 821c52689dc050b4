"""The outcome of one check, require or expect."""

import math
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.bound import EACH
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.lists import ALL
from calcdsl.eval.builtins.temperatures import KELVINS
from calcdsl.eval.ir.statements import Criterion, quantity_in
from calcdsl.eval.ir.terms import Args, Call, Compare, Field, If, Term, written_name
from calcdsl.eval.ir.types import brief
from calcdsl.eval.run.frames import Frame
from calcdsl.eval.run.judge import subject
from calcdsl.eval.run.tolerance import WorstCase
from calcdsl.eval.values.evaluator import Evaluator, Values, value_or_none
from calcdsl.eval.values.shapes import picker
from calcdsl.syntax.lines import one_line
from calcdsl.warning_codes import warning


class CheckOutcome(NamedTuple):
    criterion: Criterion
    passed: bool
    utilisation: float | None
    values: Values
    """Those at which it was judged: the worst case's, if it has one."""
    worst: WorstCase | None = None
    elements: tuple[str, ...] = ()
    """For a list, the name of each element: its table's key, or its position."""
    failing: tuple[int, ...] = ()
    governing: int | None = None


def outcome_of(criterion: Criterion, nominal: Frame, worst: WorstCase | None) -> CheckOutcome:
    run = worst.run if worst else nominal
    judgement = run.judgements[criterion]
    overall = judgement.overall()
    utilisation = float(np.ravel(overall.utilisation)[0])
    share = utilisation if math.isfinite(utilisation) else None
    outcome = CheckOutcome(criterion, bool(overall.passed), share, run.values, worst)
    if not subject(criterion.term).type.is_list:
        return outcome
    passed = judgement.passed[:, 0]
    failing = np.flatnonzero(~passed)
    candidates = failing if len(failing) else np.arange(len(passed))
    scores = np.broadcast_to(judgement.score, judgement.passed.shape)[candidates, 0]
    names = _keys(criterion.term, run.values, len(passed)) or map(str, range(1, len(passed) + 1))
    return outcome._replace(
        elements=tuple(names), failing=tuple(failing.tolist()), governing=int(candidates[scores.argmax()])
    )


def _keys(condition: Term, values: Values, length: int) -> list[str] | None:
    """The first column of a table whose rows the elements follow, if that column names its rows."""
    pending, seen = [condition], set()
    while pending:
        term = pending.pop()
        if (quantity := quantity_in(term)) and quantity not in seen:
            seen.add(quantity)
            pending.append(quantity.term)
        elif (owner := _table_of(term)) and (table := value_or_none(owner, values)):
            name, type_ = owner.type.columns[0]
            if table.length == length and name != written_name(term) and not type_.number.unit:
                keys = table.typed_cells(name) or [
                    brief(key, type_).strip('"') for key in table.column(name)[:, 0]
                ]
                return keys if len(set(keys)) == length else None
        else:
            pending += [arg for arg in reversed(_followed_by(term, values)) if arg.type.is_list]
    return None


def _table_of(term: Term) -> Term | None:
    """Of a column, or of a comprehension over rows."""
    owner = term.args[-1] if isinstance(term, Field) or term.form == "each" else None
    return owner if owner and owner.type.kind == "table" else None


def _followed_by(term: Term, values: Values) -> Args:
    """The arguments whose order its elements have."""
    if isinstance(term, If) and not term.args[0].type.is_list:
        return (term.args[1 if value_or_none(term.args[0], values) else 2],)
    if term.calls(INTERP, INTERP2):
        return term.args[: len(term.args) // 2]
    keeps_order = isinstance(term, Call) and (term.builtin.by_element or term.calls(KELVINS, ALL, EACH))
    return term.args if keeps_order or isinstance(term, If | Compare) else ()


def missed_expectation(outcome: CheckOutcome) -> Problem:
    term = outcome.criterion.term
    pick = picker(outcome.governing or 0, 0)
    with np.errstate(all="ignore"):
        found, published = (pick(Evaluator(outcome.values).value(side)) for side in term.args[:2])
    type_ = term.args[0 if term.args[1].type.number.zero else 1].type
    return warning(
        "expectation-fails" if outcome.governing is None else "expected-element-fails",
        "check the formula and its inputs; if the published value is only rounded, state a `±`",
        term.span,
        element=(outcome.governing or 0) + 1,
        value=one_line(term.args[0].span),
        found=brief(found, type_),
        published=brief(published, type_),
    )
