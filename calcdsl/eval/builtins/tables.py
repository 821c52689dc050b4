"""Making tables, and choosing and ordering their rows or the elements of lists."""

from dataclasses import replace

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import MANY, Checker, builtin
from calcdsl.eval.builtins.operands import a_list, finished, named, need, not_empty, one_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import origin
from calcdsl.eval.ir.terms import Args, Builtin, Call, File, Named, Term, is_text, quote, written_name
from calcdsl.eval.ir.types import TableOf, Type
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value, has_elements, positions_up_to, single
from calcdsl.eval.values.tables import Table, rows_of, take
from calcdsl.warning_codes import warning

_COST_OF_SORTING = 50


def _column(checker: Checker, written: Term) -> tuple[str, Term]:
    if isinstance(written, Named):
        name, term = written.name.name, checker.result(written.args[0], written.target)
    elif name := written_name(written):
        term = checker.term(written)
    else:
        raise Problem("this column has no name", f"write `name = {written.span.text[:40]}`", written.span)
    if term.type.columns or term.type.kind == "matrix":
        need(term, "number")
    return name, term


def _with_columns(checker: Checker, call: Call, base: Args) -> Call:
    columns, terms = dict(base[0].type.columns) if base else {}, []
    for written in call.args[len(base) :]:
        name, term = _column(checker, written)
        if name in columns:
            raise Problem(f"the table has a column `{name}` already", "choose another name", written.span)
        columns[name] = named(term).element.but(constant=None)
        terms.append(term)
    return call.with_args((*base, *terms), TableOf(tuple(columns.items())))


def new_columns(call: Term) -> dict[str, Term]:
    """What a checked `table` or `extend` adds."""
    terms = call.args[call.calls(EXTEND) :]
    return {name: term for (name, _), term in zip(call.type.columns[-len(terms) :], terms, strict=True)}


def _made(ev: Evaluator, term: Call) -> Value:
    values, names = ev.whole(term), new_columns(term)
    lists = [rows_of(value) for value in values]
    ev.same_length(term.args, lists)
    length = next(len(value) for value in lists if has_elements(value))
    columns = {
        name: value if has_elements(value) else np.broadcast_to(value, (length, np.size(value)))
        for name, value in zip(names, values[-len(names) :], strict=True)
    }
    if isinstance(base := values[0], Table):
        return replace(base, computed=base.computed | columns)
    return Table(None, positions_up_to(length), columns)


def _check_table(checker: Checker, call: Call) -> Term:
    texts = [str(arg.value) for arg in call.args if is_text(arg)]
    if is_text(call.args[0]):
        if len(texts) != len(call.args) or len(texts) > 3:
            hint = 'write `table("data/file.csv")` or `table("book.xlsx", "worksheet", "B3:F20")`'
            raise Problem("a table's file takes at most a worksheet and a range of cells", hint, call.span)
        return File(checker.open_table(call.args[0].span, texts), call.span)
    table = _with_columns(checker, call, ())
    if not any(term.type.is_list for term in table.args):
        if table.args[0].type.kind == "text":
            raise Problem(
                "a table's path is typed in place", 'write `table("data/file.csv")`', table.args[0].span
            )
        a_list(table.args[0])
    return table


TABLE = builtin(
    'table("data/file.csv")',
    "A table from a file, a bundled one by its name, or one made of lists.",
    special=_check_table,
    counts=(1, MANY),
    form="columns",
)(_made)
EXTEND: Builtin = builtin(
    "extend(table, name = values)",
    "The table with more columns.",
    special=lambda checker, call: _with_columns(checker, call, (need(checker.term(call.args[0]), "table"),)),
    counts=(2, MANY),
    form="columns",
)(_made)


def _reversed_type(call: Call) -> Type:
    one_of(call.args[0])
    return call.args[0].type


@builtin("reverse(list)", "A list or a table, last first.", _reversed_type)
def REVERSE(ev: Evaluator, term: Call) -> Value:
    (owner,) = ev.whole(term)
    return take(owner, positions_up_to(len(rows_of(owner)))[::-1])


def _sorted_type(call: Call) -> Type:
    type_ = _reversed_type(call)
    if type_.kind == "table" and len(call.args) == 1:
        raise Problem("a table is sorted by a column", "write `sort(t, t.name)`", call.span)
    if a_list(call.args[-1]).kind != "text":
        finished(call.args[-1])
    return type_


@builtin(
    "sort(table, column)", "A list, or a table by a column, in ascending order.", _sorted_type, counts=(1, 2)
)
def SORT(ev: Evaluator, term: Call) -> Value:
    values = ev.whole(term)
    ev.same_length(term.args, [rows_of(value) for value in values])
    ev.effort.spend(_COST_OF_SORTING * values[-1].size, term.span)
    return take(values[0], np.argsort(values[-1], axis=0, kind="stable"))


def _filtered_type(call: Call) -> Type:
    type_ = _reversed_type(call)
    a_list(need(call.args[1], "truth"))
    return type_


@builtin("filter(table, conditions)", "The rows or elements that meet a condition.", _filtered_type)
def FILTER(ev: Evaluator, term: Call) -> Value:
    owner, kept = ev.whole(term)
    ev.same_length(term.args, (rows_of(owner), kept))
    return take(owner, np.flatnonzero(ev.uniform(kept)).reshape(-1, 1))


def _first_type(call: Call) -> Type:
    a_list(need(call.args[1], "truth"))
    return one_of(call.args[0])


@builtin("first(table, conditions)", "The first row or element that meets a condition.", _first_type)
def FIRST(ev: Evaluator, term: Call) -> Value:
    owner, kept = ev.whole(term)
    ev.same_length(term.args, (rows_of(owner), kept))
    count = len(not_empty(kept, term.args[0]))
    message = f"none of the {count} rows of {quote(term.args[0])} meets {quote(term.args[1])}"
    hint = "add a row that does, or check the inputs"
    ev.refuse(single(~kept.any(axis=0)), term, lambda _: Problem(message, hint))
    if isinstance(owner, Table) and (column := _out_of_order(ev, term, owner, kept)):
        advice = "sort the table by the column that decides, as in `s = sort(t, t.F)`, and search `s`"
        ev.warn(warning("unsorted-first", advice, term.span, column=quote(column)))
    return take(owner, single(kept.argmax(axis=0)))


def _out_of_order(ev: Evaluator, term: Call, table: Table, kept: Value) -> Term | None:
    """A compared column, if a later row is nearer to every limit and nothing else explains the order."""
    source, conditions = origin(term.args[0]), [term.args[1]]
    while source.calls(FILTER, EXTEND):
        source = origin(source.args[0])
    if source.calls(SORT, REVERSE):
        return None
    while conditions[0].form == "and":
        conditions[:1] = conditions[0].args
    limited = []
    for each in filter(t.compares_numbers, (each for each in conditions if each.type.is_list)):
        at, relation = int(each.args[1].type.is_list), each.relations[0][0]
        is_simple = len(each.args) == 2 and not each.args[1 - at].type.is_list and relation in "<>"
        if not (is_simple and isinstance(column := each.args[at], t.Field | t.Reference)):
            return None
        values = ev.value(column) * (1 if (relation == ">") != at else -1)
        if (values[1:] >= values[:-1]).all():
            return None
        limited.append((column, values))
    nearer = kept
    for _, values in limited:
        nearer = nearer & (values < take(values, single(kept.argmax(axis=0))))
    if not limited or not nearer.any():
        return None
    column, values = limited[0]
    if (values[1:] > values[:-1]).any():
        # A catalogue may go by size or mass, and a record by time. Numbering the rows is no such order.
        for name, type_ in term.args[0].type.columns:
            steps = np.diff(table.column(name), axis=0) if type_.kind == "number" else np.zeros(0)
            if (steps >= 0).all() and steps.any() and (type_.number.unit or (steps != 1).any()):
                return None
    return column
