"""Which operations may get a matrix. Any other is refused, so that nothing is broadcast by accident."""

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins import arithmetic
from calcdsl.eval.builtins.declare import checked_call
from calcdsl.eval.builtins.lists import INDEX
from calcdsl.eval.builtins.matrices.cells import (
    Rules,
    cells_in,
)
from calcdsl.eval.builtins.matrices.elements import ELEMENT
from calcdsl.eval.builtins.matrices.operators import FOR_MATRICES
from calcdsl.eval.builtins.operands import need
from calcdsl.eval.ir.terms import (
    Args,
    Builtin,
    Call,
    Instance,
    Lambda,
    Term,
    formula_of,
)
from calcdsl.eval.ir.types import (
    Type,
)

_FAMILY = __name__.removesuffix("gate")


def _is_of_this_family(operation: Builtin) -> bool:
    return operation.form == "matrix" or operation.compute.__module__.startswith(_FAMILY)


def is_algebra(term: Term) -> bool:
    """Whether it works on whole vectors or matrices."""
    return isinstance(term, Call) and term.form != "index" and _is_of_this_family(term.builtin)


def call_with_matrix(written: Call, args: Args) -> Call:
    operation = FOR_MATRICES.get(written.builtin, written.builtin)
    if operation is INDEX and len(args) == 2:
        operation = ELEMENT
    if operation is arithmetic.POWER and args[0].type.rank == 2:
        raise Problem("a matrix has no powers", "write `inv(K)`, `K*K` or `transpose(K)`", written.span)
    without_stray_matrix(Call(operation, args, written.type, written.span))
    return checked_call(operation, args, written.span)


def without_stray_matrix(term: Term) -> Term:
    """The gate: a function that is not of this family never gets a matrix, nor a formula that gives one."""
    if isinstance(term, Call) and not _is_of_this_family(term.builtin):
        for arg in term.args:
            value = formula_of(arg).body if isinstance(arg, Lambda | Instance) else arg
            if value.type.kind == "matrix":
                need(value, "number")
    return term


def either_matrix(choice: Term) -> Type:
    """Of an `if`."""
    condition, then, otherwise = choice.args
    need(condition, "truth", single=True)
    rank = max(then.type.rank, otherwise.type.rank)
    return Rules(choice).paired(cells_in(then, rank), cells_in(otherwise, rank), rank)
