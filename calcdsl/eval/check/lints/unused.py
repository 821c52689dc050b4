"""A note for an input that nothing uses: a factor that was declared, and then left out of its formula."""

from collections.abc import Iterator

from calcdsl.diagnostics import Diagnostic, Problem, errors_in
from calcdsl.eval.ir.program import Program
from calcdsl.eval.ir.statements import Function, Quantity
from calcdsl.eval.ir.terms import targets_of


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
