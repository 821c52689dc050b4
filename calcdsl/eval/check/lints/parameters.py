"""A warning of a function that ignores a parameter."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import Function, Quantity
from calcdsl.eval.ir.terms import Variable, targets_of
from calcdsl.warning_codes import warning


def ignored_parameters(function: Function) -> Iterator[Problem]:
    formula = function.formula
    used = {term.parameter for term in formula.walk() if isinstance(term, Variable)}
    needs = [each for each in targets_of(formula) if isinstance(each, Quantity)]
    ignored = [each for each in formula.parameters if each not in used]
    for parameter in ignored:
        name = parameter.name
        twin = next((q.name for q in needs if q.name.split("_")[0].rstrip("0123456789") == name), None)
        # A uniform load `q(x)` and a rate `f(t, y)` may well be constant in place or time.
        if twin or (len(ignored) == 1 < len(formula.parameters) and name not in ("t", "x", "y", "z")):
            if any(isinstance(q, Quantity) and q.name == name for q in ancestors(needs)):
                continue  # `parameter-not-followed` tells more
            hint = f"write it in place of the sheet's `{twin}`" if twin else "use it, or delete it"
            yield warning("ignored-parameter", hint, parameter.span, name=function.name, parameter=name)
