"""A table in which each row follows from the one before.

The arguments of a call are what the steps run over, the starting values, and a Lambda for each column. Its
parameters are the step's variable, the previous value of each column that has a start, and the columns up
to its own. As written, each start and each Lambda's body is a `Named`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.bound import element_at, every_element, stacked, told, variable_type
from calcdsl.eval.builtins.declare import MANY, Checker, builtin
from calcdsl.eval.builtins.operands import common, named, need
from calcdsl.eval.ir.terms import Call, Lambda, Literal, Named, Term, formula_of
from calcdsl.eval.ir.types import TableOf, Type
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value, positions_up_to
from calcdsl.eval.values.tables import Table, rows_of
from calcdsl.syntax import nodes as n

USAGE = "steps(T = T_0 then previous(T) + rise for i in 1..n)"


def previous(column: n.Name) -> n.Name:
    """The parameter that `previous(column)` stands for."""
    return column._replace(name=f"previous({column.name})")


class Column(NamedTuple):
    name: n.Name
    start: Term | None
    formula: Lambda


def columns_of(call: Term) -> list[Column]:
    """Of a written or a checked call."""
    formulas = [arg for arg in call.args[1:] if isinstance(arg, Lambda)]
    starts = dict(zip(formulas[0].parameters[1:-1], call.args[1:], strict=False))
    return [Column(each.parameters[-1], starts.get(previous(each.parameters[-1])), each) for each in formulas]


def unnamed(term: Term) -> Term:
    return term.args[0] if isinstance(term, Named) else term


def indices(call: Term) -> tuple[str, str]:
    """What a report writes below a column's symbol for this step, and for the start."""
    items, variable = call.args[0], columns_of(call)[0].formula.parameters[0].name
    if items.form != "range":
        return "j" if variable == "i" else "i", "0"
    if isinstance(first := items.args[0], Literal) and first.digits.isdecimal():
        return variable, str(int(first.digits) - 1).replace("-", "−")
    return variable, "start"


def _cell(term: Term) -> Type:
    need(term, term.type.kind if term.type.kind in ("text", "truth") else "number", single=True)
    return named(term).but(constant=None, bare=False)


def _check(checker: Checker, call: Call) -> Term:
    items, written = checker.term(call.args[0]), columns_of(call)
    if items.type.rank > 1:
        need(items, "number")
    variable = written[0].formula.parameters[0]
    types = {variable: variable_type(items)}
    columns = dict(items.type.columns[:1]) or {variable.name: types[variable]}
    starts = {name: checker.term(start.args[0]) for name, start, _ in written if start}
    types |= {previous(name): _cell(start) for name, start in starts.items()}
    formulas = []
    for name, _, formula in written:
        if name.name in columns:
            raise Problem(f"the table has a column `{name.name}` already", "choose another name", name.span)
        rule = formula.body
        assert isinstance(rule, Named)
        known = Lambda(formula.parameters[:-1], rule.args[0])
        given = tuple(types[parameter] for parameter in known.parameters)
        body = formula_of(checker.function(known, given, call.span, rule.target)).body
        types[name] = _cell(body)
        if name in starts:
            # A bare 0 counts as a plain number here, since `previous` needs the dimension.
            start = starts[name].with_type(starts[name].type.but(zero=False))
            (starts[name], body), type_ = common("continue", [start, body])
            is_shown_in = rule.target or not type_.number.unit
            types[name] = types[name] if is_shown_in else _cell(body.with_type(type_))
            _refuse_other_scale(name, types[previous(name)], types[name])
        columns[name.name] = types[name]
        formulas.append(Lambda(formula.parameters, body))
    return call.with_args((items, *starts.values(), *formulas), TableOf(tuple(columns.items())))


def _refuse_other_scale(name: n.Name, before: Type, after: Type) -> None:
    """The formulas were checked for previous values that are like the start."""
    if after.number.temperature == "absolute" != before.number.temperature:
        message = f"`{name.name}` starts in K and goes on as a temperature on another scale"
        raise Problem(message, "type its start in °C or °F", name.span)


@builtin(
    USAGE,
    "A table in which each row follows from the one before.",
    special=_check,
    counts=(2, MANY),
    form="steps",
)
def STEPS(ev: Evaluator, term: Call) -> Value:
    items, *given = ev.whole(term)
    count, columns = len(rows_of(items)), columns_of(term)
    before, functions = given[: -len(columns)], given[-len(columns) :]
    ev.make_room(count * len(columns))
    rows: list[list[Value]] = []
    with every_element(ev):
        for at in range(count):
            blame = partial(told, f"in step {at + 1}")
            element, row = element_at(items, at), list[Value]()
            for function in functions:
                row.append(ev.call(function, [element, *before, *row, None], term, blame))
            before = [value for value, column in zip(row, columns, strict=True) if column.start]
            rows.append(row)
    (key, _), *types = term.type.columns
    made = {
        name: stacked(ev, [row[at] for row in rows], term, type_) for at, (name, type_) in enumerate(types)
    }
    if not isinstance(items, Table):
        return Table(None, positions_up_to(count), {key: np.asarray(items), **made})
    return Table(items.file, items.rows, {k: v for k, v in items.computed.items() if k == key} | made)


def printed_steps(count: int) -> list[int | None]:
    """The rows of a report's table; None stands for those left out."""
    return [*range(count)] if count <= 30 else [*range(10), None, *range(count - 3, count)]
