"""Evaluates one case, and follows the rows of its lists.

The rows themselves are compared and not the formulas, so a sort that moves nothing raises no alarm.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.arithmetic import ADD, SUBTRACT
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.lists import COUNT, INDEX, LIST, MAX, MIN
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.sequences import DIFF, JOIN
from calcdsl.eval.builtins.tables import EXTEND, FILTER, FIRST, REVERSE, SORT, TABLE
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import Quantity, quantity_in
from calcdsl.eval.ir.terms import Term, quote
from calcdsl.eval.rows import trails as rules
from calcdsl.eval.rows.trails import Clash, Followed, Source, Trail, Trails, is_counter, joined, same
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.monitor import Blame, Effort
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.eval.values.tables import Row, Table, rows_of
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

_MOST_COMPARED = 30
_ONE_TABLE = "sort or filter one table, as in `s = sort(t, t.x)`, and take every column from `s`"


class Follower(Evaluator):
    watches_samples = True

    def __init__(self, effort: Effort, may_refuse: bool) -> None:
        super().__init__({}, effort)
        self._may_refuse = may_refuse
        self._formulas: dict[Term, Trails] = {}
        self._operands: dict[Term, Followed] | None = None
        self._arguments: dict[n.Name, Followed | None] = {}
        self._indexed: dict[n.Name, dict[Term, Followed]] = {}
        """For a variable `i`, the lists that are read as `x[i]`."""
        self._sources: dict[object, Trails] = {}
        self._numbers_of_keys: dict[frozenset[str], tuple[Source, dict[str, int]]] = {}
        self._outermost_call: Span | None = None

    def value(self, term: Term) -> Value:
        outer, operands = self._operands, dict[Term, Followed]()
        self._operands = operands
        try:
            value = super().value(term)
        finally:
            self._operands = outer
        given = self._arguments.get(term.parameter) if isinstance(term, t.Variable) else None
        followed = given or Followed(term, value, self._trails(term, value, operands))
        if not followed.trails and has_elements(rows_of(value)):
            followed = followed._replace(trails=self._source(term, value))
        if outer is None:
            self._formulas[term] = followed.trails
        else:
            outer[term] = followed
        return value

    def call(self, function: Closure, arguments: Sequence[Value], site: Term, blame: Blame) -> Value:
        operands = self._operands if self._operands and isinstance(site, t.Apply) else {}
        self._arguments |= zip(function.formula.parameters, map(operands.get, site.args[1:]), strict=False)
        outer, is_bound = self._outermost_call, site.form in ("each", "steps")
        if is_bound and isinstance(arguments[0], Row) and self._operands:
            items = self._operands[site.args[site.form == "each"]]
            self._arguments[function.formula.parameters[0]] = items._replace(value=arguments[0])
        self._outermost_call = outer or (None if is_bound else site.span)
        try:
            return super().call(function, arguments, site, blame)
        finally:
            self._outermost_call = outer

    def named(self, quantity: Quantity, span: Span) -> Followed:
        reference = t.Reference(quantity, quantity.type, span)
        value = self.value(reference)
        return Followed(reference, value, self._formulas[reference])

    def _source(self, term: Term, value: Value) -> Trails:
        origin = quantity.term if (quantity := quantity_in(term)) else term
        size = len(rows_of(value))
        if (origin, size) not in self._sources:
            rows = np.arange(size)
            source = Source(value, origin.calls(LIST) and not _could_be_ranks(value, origin))
            self._sources[origin, size] = {source: Trail(rows, rows, frozenset([origin]))}
        return self._sources[origin, size]

    def _by_keys(self, term: Term, table: Table) -> Trails:
        """Tables that name the same rows in their first columns have one source, in whatever order."""
        name, type_ = term.type.columns[0]
        keys = table.typed_cells(name) or (table.column(name)[:, 0].tolist() if type_.kind == "text" else [])
        names = frozenset(keys)
        if len(names) != table.length or type_.kind != "text":
            identity = table.file and (table.file.data.file, *table.file.columns, *keys)
            return self._sources.setdefault(identity, self._source(term, table)) if identity else {}
        numbers = {key: at for at, key in enumerate(keys)}
        source, numbers = self._numbers_of_keys.setdefault(names, (Source(table), numbers))
        rows = np.array([numbers[key] for key in keys], np.intp)
        return {source: Trail(rows, rows)}

    def _trails(self, term: Term, value: Value, operands: dict[Term, Followed]) -> Trails:
        if quantity := quantity_in(term):
            return self._formulas.get(quantity.term, {})
        if isinstance(term, t.File):
            return self._by_keys(term, value)
        if isinstance(term, t.Apply):
            return operands[t.formula_of(term.args[0]).body].trails
        args = [operands[arg] for arg in term.args if arg in operands]
        if term.calls(JOIN):
            return {}
        if not any(arg.trails for arg in args) or any(x.type.kind == "matrix" for x in (term, *term.args)):
            return {}
        if term.form in ("each", "steps"):
            return self._bound(term, args[term.form == "each"])
        if term.calls(DIFF):
            return _taken(args[0].trails, np.arange(len(value)), "slice")
        if isinstance(term, t.Field):
            return _of_field(term, args[0], value)
        if term.calls(INTERP, INTERP2):
            self.pair(term, args[len(args) // 2 :], parallel=True)
            args = args[: len(args) // 2]
        elif term.calls(SORT, FILTER, FIRST, REVERSE, INDEX, LOOKUP):
            return self._chosen(term, value, *args)
        if not has_elements(rows_of(value)):
            return _of_single_value(term, args)
        lists = [arg for arg in args if has_elements(rows_of(arg.value))]
        trails = self.pair(term, lists)
        return trails | self._by_keys(term, value) if term.calls(TABLE) else trails

    def _bound(self, term: Term, items: Followed) -> Trails:
        """Lists that are read at one position are paired, as they are element by element."""
        formula = t.formula_of(term.args[0 if term.form == "each" else -1])
        lists = list(self._indexed.pop(formula.parameters[0], {}).values())
        if len(lengths := {len(rows_of(each.value)) for each in lists}) != 1:
            return items.trails
        trails = self.pair(term, lists)
        takes_all = term.form == "steps" or term.type.is_list
        takes_all &= isinstance(items.value, np.ndarray) and is_counter(items.value)
        return items.trails | trails if takes_all and len(items.value) in lengths else items.trails

    def _chosen(self, term: Term, value: Value, owner: Followed, *others: Followed) -> Trails:
        trails, length = owner.trails, len(rows_of(owner.value))
        if term.calls(INDEX) and len(others) == 1:
            self._check_position(term, owner, others[0])
            if isinstance(position := term.args[1], t.Variable):
                self._indexed.setdefault(position.parameter, {})[term] = owner
        elif others and term.calls(SORT, FILTER, FIRST):
            trails = self.pair(term, [owner, *others], parallel=True)
        if not has_elements(rows_of(value)):
            return trails if isinstance(value, Row) else rules.as_positions(owner.value, trails)
        by = np.ravel((others[0] if others else owner).value)
        if term.calls(LOOKUP):
            found = rules.positions_in(owner.value.rows[:, 0], value.rows[:, 0])
            return _taken(trails, found, "lookup") | others[0].trails
        if term.calls(INDEX):
            return _taken(trails, np.arange(len(rows_of(value))) + round(by[0]) - 1, "slice")
        if term.calls(REVERSE):
            return _taken(trails, np.arange(length)[::-1], "reverse")
        if term.calls(SORT):
            return _taken(trails, np.argsort(by, kind="stable"), "sort")
        return _taken(trails, np.flatnonzero(by), "filter")

    def pair(self, term: Term | None, lists: list[Followed], parallel: bool = False) -> Trails:
        """The trails of what `term` makes of `lists`; without a term they are printed side by side."""
        found = (rules.clash_of(*two, parallel) for two in combinations(lists[:_MOST_COMPARED], 2))
        clashes = [clash for clash in found if clash and not rules.is_by_position(clash)]
        meant = [_orders(clash) for clash in clashes if not parallel and _is_meant(term, clash)]
        for clash in clashes:
            if _orders(clash) in meant:
                continue
            if not rules.changes_nothing(clash):
                self._report(term, clash)
                break
            if len(lists) == 2:
                return (clash.first if same(clash.in_step, clash.second.value) else clash.second).trails
        return joined(lists)

    def _report(self, term: Term | None, clash: Clash) -> None:
        one, other = clash.first.term, clash.second.term
        if term and self._may_refuse and _chooses_wrong_rows(term, clash):
            message = f"{quote(other)} is in another order of rows than {quote(one)}, and picks wrong rows"
            problem = Problem(message, _ONE_TABLE, term.args[1].span)
            raise self.blame(problem) if self.blame else problem
        code = "different-rows" if clash.in_step is None else "rows-out-of-step"
        self._warn(code, _ONE_TABLE, (term or other).span, one, other)

    def _check_position(self, term: Term, owner: Followed, position: Followed) -> None:
        at = round(float(position.value)) - 1
        for source in owner.trails.keys() & position.trails.keys():
            meant, own = position.trails[source], owner.trails[source]
            is_known = 0 <= at < min(len(meant.rows), len(own.rows)) and meant.rows[at] >= 0
            if is_known and meant.rows[at] != own.rows[at] and "slice" not in meant.moves | own.moves:
                hint = "take the row itself, as in `first(t, t.x >= 0)`, and read its cells"
                self._warn("position-out-of-step", hint, term.span, position.term, owner.term)

    def _warn(self, code: str, hint: str, span: Span, one: Term, other: Term) -> None:
        call = self._outermost_call
        related = [(span, "paired here")] if call else []
        self.warn(warning(code, hint, call or span, related=related, one=quote(one), other=quote(other)))


def _could_be_ranks(values: Value, term: Term) -> bool:
    """Numbers, shares or weights for the first, the second and so on, which go with any order."""
    if term.type.kind != "number" or not term.type.number.bare:
        return False
    steps = np.diff(values[:, 0])
    return is_counter(values) or bool(abs(values).max() <= 1 and ((steps >= 0).all() or (steps <= 0).all()))


def _is_meant(term: Term | None, clash: Clash) -> bool:
    """A list that meets itself in another order shows that these two orders are meant to meet."""
    if (
        term is None
        or term.calls(TABLE)
        or (isinstance(term, t.Compare) and term.relations in (("==",), ("!=",)))
    ):
        return rules.is_beside_itself(clash) or rules.is_mirrored(clash)
    return not term.calls(EXTEND) and rules.is_mirrored(clash)


def _orders(clash: Clash) -> set[bytes]:
    return {clash.one.rows.tobytes(), clash.other.rows.tobytes()}


def _taken(trails: Trails, positions: Value, move: str) -> Trails:
    return {source: trail.take(positions, move) for source, trail in trails.items()}


def _of_field(term: t.Field, owner: Followed, value: Value) -> Trails:
    if isinstance(owner.value, Row):
        is_plain = term.type.kind == "number" and term.type.number.bare
        return rules.as_positions(owner.value.table.column(term.name), owner.trails) if is_plain else {}
    columns = frozenset(() if is_counter(value) else [term.name])
    return {source: trail._replace(columns=columns) for source, trail in owner.trails.items()}


def _of_single_value(term: Term, args: list[Followed]) -> Trails:
    if term.calls(MIN, MAX) and has_elements(args[0].value):
        return rules.as_positions(args[0].value, args[0].trails)
    if term.calls(COUNT) and same(held := args[0].value[:, 0], np.sort(held)[::-1]):
        # Counting the leading rows of a sorted list finds a place in it.
        return {source: trail for source, trail in args[0].trails.items() if "sort" in trail.moves}
    if term.calls(ADD, SUBTRACT) and isinstance(term.args[1], t.Literal):
        return args[0].trails
    if term.calls(ADD) and isinstance(term.args[0], t.Literal):
        return args[1].trails
    return args[-1].trails if isinstance(term, t.If) else {}


def _chooses_wrong_rows(term: Term, clash: Clash) -> bool:
    """A table is chosen from by its own columns in another order, and that changes the result."""
    if not term.calls(FIRST, FILTER, SORT) or not isinstance(clash.first.value, Table):
        return False
    moves = (clash.one.moves | (clash.other.moves - {"reverse"})) - {"filter"}
    if clash.in_step is None or not clash.other.columns or not moves or not moves <= {"sort", "reverse"}:
        return False
    right, taken = clash.in_step[:, 0], clash.second.value[:, 0]
    if term.calls(SORT):
        return not same(np.argsort(right, kind="stable"), np.argsort(taken, kind="stable"))
    return not same(right, taken) if term.calls(FILTER) else bool(right.argmax() != taken.argmax())
