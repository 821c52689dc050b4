"""Inputs that have no effect, such as a factor that was declared, and then left out of its formula."""

from collections.abc import Iterator

import numpy as np

from calcdsl.diagnostics import Diagnostic, Problem, errors_in
from calcdsl.eval.ir.program import Program, own_steps, prefixes
from calcdsl.eval.ir.statements import Cases, Function, Quantity, quantity_in
from calcdsl.eval.ir.terms import targets_of
from calcdsl.eval.values.evaluator import Values
from calcdsl.eval.values.noise import equal
from calcdsl.warning_codes import warning


def unused_inputs(program: Program) -> Iterator[Diagnostic]:
    main = program.main
    used = {*program.displayed, *(need for step in (*program.steps, *program.shown) for need in step.needs)}
    # A text, such as the number of a drawing, is often there only to be printed.
    inputs = (each for each in main.inputs.values() if each.type.kind != "text" and not each.options.accept)
    unused = [each for each in inputs if each not in used]
    # A sheet of nothing but inputs is there to be used by others, and a line with an error may use any.
    computes = any(step.needs for step in program.steps if step.module is main)
    if not unused or not computes or errors_in(program.diagnostics):
        return
    used.update(word for each in main.body for word in each.words if isinstance(word, Quantity))
    in_functions = targets_of(*(function.formula for function in main.checked(Function)))
    for quantity in (each for each in unused if each not in used and each not in in_functions):
        hint = "put it into the formula that it belongs to, or delete it"
        yield Problem(f"nothing uses the input `{quantity.name}`", hint).diagnostic(
            (quantity.declares or quantity).span, "note"
        )


def namesakes(program: Program, values: Values) -> Iterator[Problem]:
    """`F = 50 kN` does not set the `F` of a used sheet. Two parts may well have an `F` each."""
    main, steps = program.main, own_steps(program)
    own = [step for step in steps if step.module is main]
    columns = {name for cases in main.checked(Cases) for name, _ in cases.table.type.columns}
    for twin in (q for q in steps if isinstance(q, Quantity) and q.is_input and q.module is not main):
        local = main.quantities.get(twin.name)
        if not (local and local.is_input and local in values and twin in values):
            continue
        kinds = {(q.type.kind, q.type.rank, q.unit.dimension) for q in (local, twin)}
        # Who writes `lib.F` knows that there are two.
        is_known = any(quantity_in(term) is twin for step in own for term in step.term.walk())
        if len(kinds) > 1 or local.type.columns or is_known or twin in program.displayed:
            continue
        a, b = values[local], values[twin]
        is_same = np.shape(a) == np.shape(b) and np.all(
            equal(a, b) if local.type.kind == "number" else a == b
        )
        users = [step for step in own if local in step.needs]
        if local.name in columns:
            is_slip = is_same or not any(isinstance(step, Quantity) for step in users)
        else:
            is_slip = not (is_same or users)
        if is_slip:
            other = prefixes(main)[twin.module] + twin.name
            hint = "pass it to a function of that sheet; if it is another quantity, give it another name"
            yield warning("input-not-passed", hint, local.span, name=local.name, other=other)
