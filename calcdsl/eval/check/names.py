"""Resolves every name and unit. No later stage looks one up again."""

import re
from collections import ChainMap
from collections.abc import Iterable
from typing import Any, assert_never

from calcdsl.diagnostics import Problem, Span, either, nearest, suggestion
from calcdsl.eval.builtins.bound import EACH, RANGE
from calcdsl.eval.builtins.catalogue import CONSTANTS, FUNCTIONS, OPERATORS, OTHER_NAMES, PREFIXES
from calcdsl.eval.builtins.declare import BINDERS
from calcdsl.eval.builtins.lists import INDEX, LIST
from calcdsl.eval.builtins.matrices.elements import ELEMENT, MATRIX
from calcdsl.eval.builtins.matrices.functions import BY_NAME_IN_TEXTS
from calcdsl.eval.builtins.recurrence import STEPS, previous
from calcdsl.eval.check.declarations import RESERVED
from calcdsl.eval.check.literals import name_as_unit_hint, refuse_names_in_unit, unit_of, written_literal
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.options import WITH_VALUES
from calcdsl.eval.ir.statements import Broken, Function, Module, Statement, Use
from calcdsl.eval.ir.terms import Args, Term
from calcdsl.eval.ir.types import NUMBER
from calcdsl.patterns import regex
from calcdsl.plain_text import counted
from calcdsl.syntax import nodes as n
from calcdsl.syntax.ambiguity import refuse_lone_comma
from calcdsl.syntax.handwriting import diameter_sign
from calcdsl.syntax.spelling import printed_alike
from calcdsl.units.registry import is_unit
from calcdsl.units.unit import ONE, Unit

_AFTER_COMMA = regex(r"(?:,\w+)+")
_MOST_HINTS = 200
_MOST_CANDIDATES = 2000


class Resolver:
    """Makes written terms, also of what has errors. Since `start`, it has collected the `problems`, and the
    statements that were `used`, each with its first mention."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self._hints = 0
        self.start()

    def start(self, parameters: Iterable[n.Name] = (), is_sketch: bool = False) -> None:
        """A sketch is only printed, so its names need no meaning."""
        self.problems: list[Problem] = []
        self.used: dict[Statement, n.Name] = {}
        self._scope: dict[str, n.Name] = {}
        self._columns: dict[str, n.Named] = {}
        """Within `steps`: those that this step has not worked out yet."""
        self._is_sketch = is_sketch
        for name in parameters:
            if name.name in self._scope or name.name in RESERVED:
                self._report(f"`{name.name}` is taken", "choose another name", name)
            self._scope[name.name] = name

    @property
    def is_sound(self) -> bool:
        """Whether the terms can be checked now."""
        return not self.problems and all(statement.is_checked for statement in self.used)

    def statement(self, statement: Statement) -> None:
        syntax = statement.syntax
        self.start(syntax.parameters if isinstance(syntax, n.Function) else ())
        nodes = n.expressions(syntax)
        curves = self._curves(syntax) if isinstance(syntax, n.Plot) else {}
        nodes += [
            node for option in syntax.options if option.name in WITH_VALUES for node in option.arguments
        ]
        statement.written = {node.span: curves.get(node.span) or self.term(node) for node in nodes}
        if self.problems and (option := syntax.option("empirical")):
            self._explain_bound_names(statement, option)
        for unit in n.targets(syntax):
            self.unit(unit)

    def _explain_bound_names(self, statement: Statement, option: n.Option) -> None:
        terms = (term for whole in statement.written.values() for term in whole.walk())
        bound = {name.name for term in terms if isinstance(term, t.Lambda) for name in term.parameters}
        for problem in self.problems:
            if (
                (span := problem.span)
                and span.text in bound
                and option.span.start < span.start < option.span.end
            ):
                problem.hint = (
                    "the variable of a `for` cannot be named: name the list or the column that it runs over, "
                    "or put the formula into a function"
                )

    def _curves(self, syntax: n.Plot) -> dict[Span, Term]:
        """Those of a plot against a variable of its own, which is a name that the sheet does not define."""
        name = syntax.curves[-1].x
        if not (syntax.sweep and isinstance(name, n.Name) and isinstance(self._named(name), t.Free)):
            return {}
        self._scope = {name.name: name}
        curves = {node.span: self.term(node) for node in (*(curve.y for curve in syntax.curves), name)}
        self._scope = {}
        uses = (term for curve in curves.values() for term in curve.walk() if isinstance(term, t.Variable))
        if sum(term.parameter == name for term in uses) == 1:
            del curves[name.span]  # no curve has it, so it is a misspelt input
        return curves

    def unit(self, typed: n.UnitText, alone: bool = True) -> Unit:
        """ONE for a text that is no unit."""
        try:
            if not self._is_sketch:
                refuse_names_in_unit(typed, ChainMap[str, Any](self._scope, self.module.declared), alone)
            return unit_of(typed)
        except Problem as problem:
            if self._is_sketch:
                way = f"there is no implied multiplication: for a product, write `*{typed.text}`"
                is_name = "_" in typed.text or typed.text in self.module.declared
                problem.hint = way if is_name else f"{problem.hint}; {way}"
            self.problems.append(problem)
            return unit_of(typed) if is_unit(typed.text) else ONE

    def term(self, node: n.Expr, alone: bool = True) -> Term:
        """`alone` says that the node is a whole input or a whole side of a comparison."""
        if isinstance(node, n.Binary):
            args = self.term(node.left, False), self.term(node.right, False)
            return t.Call(OPERATORS[node.operator], args, NUMBER, node.span)
        if isinstance(node, n.Name):
            return self._not_yet(node) if node.name in self._columns else self._value(self._named(node), node)
        if isinstance(node, n.Number):
            return written_literal(node, self.unit(node.unit, alone) if node.unit else ONE)
        if isinstance(node, (n.Text, n.Truth)):
            return written_literal(node)
        if isinstance(node, n.Group):
            inner = self.term(node.inner, False)
            # Brackets leave no term, but a message quotes them with what they hold.
            inner.span = node.span if inner.args else inner.span
            return inner
        if isinstance(node, n.Call):
            earlier, call = len(self.problems), self._call(node)
            # The other faults of a call with an ambiguous comma may be only those of one reading.
            self.problems[earlier:] = _comma_problems(node) or self.problems[earlier:]
            return call
        if isinstance(node, n.Field):
            return self._value(self._field(node), node.field)
        if isinstance(node, n.Comparison):
            return t.Compare(node.relations, self._inside(node, True), NUMBER, node.span)
        if isinstance(node, n.Unary):
            return t.Call(PREFIXES[node.operator], self._inside(node), NUMBER, node.span)
        if isinstance(node, n.Choice):
            return t.If(self._inside(node), NUMBER, node.span)
        if isinstance(node, n.Index):
            return t.Call(ELEMENT if node.is_element else INDEX, self._inside(node), NUMBER, node.span)
        if isinstance(node, n.Items):
            if all(isinstance(item, n.Items) for item in node.items):
                earlier, rows = len(self.problems), self._inside(node, alone)
                del self.problems[
                    earlier + 1 if node.unit else len(self.problems) :
                ]  # each row has that unit
                return t.Call(MATRIX, rows, NUMBER, node.span)
            if not node.unit or any(isinstance(item, n.Items) for item in node.items):
                return t.Call(LIST, self._inside(node, alone), NUMBER, node.span)
            unit = self.unit(node.unit, alone)
            numbers = tuple(written_literal(item, unit) for item in node.items if isinstance(item, n.Number))
            return t.Call(LIST, numbers, NUMBER, node.span)
        if isinstance(node, n.Named):
            if node.start:
                self._report("only a column of `steps` has a start", f"write `{STEPS.usage}`", node)
            if node.target:
                self.unit(node.target)
            return t.Named(node.name, self.term(node.value, False), node.target, node.span)
        if isinstance(node, n.For):
            return self._each(node)
        assert_never(node)

    def _bound(self, node: n.For) -> Args:
        """The formula as a Lambda, and the limits, which do not see its variable."""
        formula = t.Lambda((node.variable,), self._with(node.body, [node.variable]))
        return formula, *[self.term(limit, False) for limit in node.limits]

    def _with(self, node: n.Expr, variables: list[n.Name]) -> Term:
        outer = self._scope
        if (name := variables[-1]).name in RESERVED:
            self._report(f"`{name.name}` is taken", "choose another name", name)
        self._scope = outer | {name.name: name for name in variables}
        term = self.term(node, False)
        self._scope = outer
        return term

    def _items(self, node: n.For) -> Term:
        first, *last = [self.term(limit, False) for limit in node.limits]
        span = node.limits[0].span.to(node.limits[-1].span)
        return t.Call(RANGE, (first, *last), NUMBER, span) if last else first

    def _steps(self, call: n.Call) -> Term:
        node = call.arguments[0] if len(call.arguments) == 1 else None
        body = node.body if isinstance(node, n.For) and node.word == "in" else None
        columns = [c for c in body.items if isinstance(c, n.Named)] if isinstance(body, n.Items) else []
        if not (columns and isinstance(node, n.For)):
            self._report("`steps` takes named columns, and then `for … in …`", f"write `{STEPS.usage}`", call)
            return t.Free(call.span.text, call.span)
        starts = [t.Named(c.name, self.term(c.start, False), None, c.span) for c in columns if c.start]
        known, formulas = [node.variable, *(previous(start.name) for start in starts)], []
        outer = self._columns
        for at, column in enumerate(columns):
            if column.name.name in (*RESERVED, *(name.name for name in known)):
                self._report(f"`{column.name.name}` is taken", "choose another name", column.name)
            self._columns = outer | {each.name.name: each for each in columns[at:]}
            rule = self._with(column._replace(start=None), known)
            known.append(column.name)
            formulas.append(t.Lambda(tuple(known), rule))
        self._columns = outer
        return t.Call(STEPS, (self._items(node), *starts, *formulas), NUMBER, call.span, call.callee.span)

    def _not_yet(self, name: n.Name) -> Term:
        """A column's name hides that of the sheet in all of `steps`, so that it means one thing there."""
        column = self._columns[name.name]
        if (inner := self._scope.get(name.name)) and inner.span.start > column.span.start:
            return t.Variable(inner, NUMBER, name.span)
        hint = f"the step before has `previous({name.name})`; " * bool(column.start)
        hint += "a column may use those to its left, and hides a value of the sheet that has its name"
        self._report(f"`{name.name}` is not worked out yet in this step", hint, name)
        return t.Free(name.name, name.span)

    def _previous(self, call: n.Call) -> Term:
        name = call.arguments[0] if len(call.arguments) == 1 else None
        if isinstance(name, n.Name) and (parameter := self._scope.get(previous(name).name)):
            return t.Variable(parameter, NUMBER, name.span)
        self._report("`previous` takes a column that has a start", f"write `{STEPS.usage}`", call)
        return t.Free(call.span.text, call.span)

    def _each(self, node: n.For) -> Term:
        formula, items = t.Lambda((node.variable,), self._with(node.body, [node.variable])), self._items(node)
        if node.word != "in":
            takers = [name for name, word in sorted(BINDERS) if word == node.word]
            hint = f"a list is made with `for {node.variable.name} in …`, over a list, a table or `1..n`"
            hint += f"; `{node.word}` goes with {either(takers)}" if takers else ""
            self._report(f"`for {node.variable.name} {node.word} …` gives no list", hint, node)
        return t.Call(EACH, (formula, items), NUMBER, node.span)

    def _inside(self, node: n.Expr, alone: bool = False) -> Args:
        return tuple([self.term(child, alone) for child in n.children(node)])

    def _report(self, message: str, hint: str, at: n.Expr, fixes: Iterable[str] = ()) -> None:
        if not self._is_sketch:
            self.problems.append(Problem(message, hint, at.span, fixes=fixes))

    def _close(self, name: str, candidates: Iterable[str]) -> list[str]:
        self._hints += 1
        if self._hints >= _MOST_HINTS:
            return []
        some = list(candidates)[:_MOST_CANDIDATES]
        return printed_alike(name, some) or nearest(name, some)

    def _reference(
        self, target: Statement, name: n.Name, span: Span, via: t.Reference | None = None
    ) -> t.Reference:
        self.used.setdefault(target, name)
        return t.Reference(target, NUMBER, span, via)

    def _named(self, name: n.Name, is_called: bool = False) -> Term:
        """A name that is called is the function, even beside a parameter of that name."""
        statement = self.module.declared.get(name.name)
        if name.name in self._scope and not (is_called and isinstance(statement, Function | Broken)):
            return t.Variable(self._scope[name.name], NUMBER, name.span)
        if name.name in CONSTANTS:
            return t.Call(CONSTANTS[name.name], (), NUMBER, name.span)
        return self._reference(statement, name, name.span) if statement else t.Free(name.name, name.span)

    def _field(self, node: n.Field) -> Term:
        name = node.field
        owner = self._named(node.owner) if isinstance(node.owner, n.Name) else self.term(node.owner, False)
        if isinstance(node.owner, n.Name) and not is_sheet(owner):
            self._value(owner, node.owner)
        elif (
            isinstance(owner, t.Reference)
            and is_sheet(owner)
            and (used := self.module.uses.get(owner.target.name))
        ):
            member = used.declared.get(name.name)
            tail = _AFTER_COMMA.match(node.span.source.text, node.span.end)
            if tail and name.name + tail[0] in used.declared:
                whole = node.span._replace(end=tail.end())
                hint = f"write `({whole.text})` for the one name"
                hint += f", or `{whole.text.replace(',', ', ')}` for two values" if member else ""
                self._report(f"`{whole.text}` can be read in two ways", hint, n.Name(whole, ""))
                return t.Field(owner, name.name, NUMBER, node.span, name.span)
            if member and not isinstance(member, Use):
                return self._reference(member, name, node.span, owner)
            close = self._close(name.name, used.declared)
            hint = suggestion(close, "define it there")
            self._report(f"`{used.tree.source.name}` defines no `{name.name}`", hint, name, close)
        return t.Field(owner, name.name, NUMBER, node.span, name.span)

    def _value(self, term: Term, name: n.Name) -> Term:
        """For a name that stands where a value is needed."""
        target, word = term.target if isinstance(term, t.Reference) else None, name.name
        if isinstance(target, Function) or (isinstance(term, t.Free) and word in FUNCTIONS):
            if not isinstance(target, Function) or target.module is self.module or target.is_checked:
                self._report(f"`{word}` is a function", f"call it: `{term.span.text}(…)`", name)
        elif isinstance(target, Use):
            self._report(f"`{word}` is a sheet", f"take one of its values: `{word}.name`", name)
        elif isinstance(term, t.Free) and not self._is_sketch and re.fullmatch(r"[Øø]\d+[a-z]*", word):
            self.problems.append(diameter_sign(name.span))
        elif isinstance(term, t.Free) and not self._is_sketch:
            close = self._close(word, [*self._scope, *self.module.declared, "pi", "true", "false"])
            hints = [suggestion(close, ""), name_as_unit_hint(word)]
            hint = " Otherwise, ".join(filter(None, hints)) or f"define it: `{word} = …`"
            self._report(f"`{word}` is not defined", hint, name, close)
        return term

    def _call(self, node: n.Call) -> Term:
        callee, arguments = node.callee, node.arguments
        builtin = FUNCTIONS.get(callee.name) if isinstance(callee, n.Name) else None
        if builtin and isinstance(self.module.declared.get(builtin.name), Function):
            builtin = None
        if self._is_sketch and builtin in BY_NAME_IN_TEXTS:
            builtin = None
        if builtin is STEPS and self._is_sketch and not any(isinstance(each, n.For) for each in arguments):
            builtin = None
        if self._columns and callee.span.text == "previous":
            return self._previous(node)
        if builtin is STEPS:
            return self._steps(node)
        if builtin and arguments and isinstance(bound := arguments[0], n.For):
            binder = BINDERS.get((builtin.name, bound.word))
            if binder and len(arguments) == 1:
                return t.Call(binder, self._bound(bound), NUMBER, node.span, callee.span)
        if builtin and builtin.takes != "function" and builtin in BINDERS.values():
            self._report(
                f"`{builtin.name}` takes a formula with its variable", f"write `{builtin.usage}`", node
            )
            return t.Apply((t.Free(builtin.name, callee.span), *map(self.term, arguments)), NUMBER, node.span)
        first: Args = () if builtin else (self._callee(callee, len(arguments)),)
        if builtin and len(arguments) not in builtin.counts:
            self._wrong_count(n.Name(callee.span, builtin.name), builtin.usage, len(arguments))
        if builtin and builtin.takes == "function" and arguments and (given := self._function(arguments[0])):
            first, arguments = (given,), arguments[1:]
        args = (*first, *[self.term(argument, False) for argument in arguments])
        if builtin:
            return t.Call(builtin, args, NUMBER, node.span, callee.span)
        return t.Apply(args, NUMBER, node.span)

    def _function(self, node: n.Expr) -> Term | None:
        """An argument that names a function of one value."""
        owner = node.owner if isinstance(node, n.Field) else node
        statement = self.module.declared.get(owner.name) if isinstance(owner, n.Name) else None
        is_named = isinstance(statement, Function if owner is node else Use)
        return self._callee(node, 1) if is_named and isinstance(node, n.Name | n.Field) else None

    def _callee(self, node: n.Name | n.Field, count: int) -> Term:
        term = self._named(node, True) if isinstance(node, n.Name) else self._field(node)
        name = node if isinstance(node, n.Name) else node.field
        target = term.target if isinstance(term, t.Reference) else None
        if isinstance(target, Broken) or (isinstance(term, t.Field) and is_sheet(term.owner)):
            return term
        if isinstance(target, Function):
            if count != len(target.syntax.parameters):
                self._wrong_count(name, target.signature, count)
        elif isinstance(term, t.Field):
            self._report(
                f"`{node.span.text}` is not a function", "there is no implied multiplication: write `*`", node
            )
        elif not isinstance(term, t.Free):
            hint = f"there is no implied multiplication: write `{name.name}*(…)`"
            self._report(f"`{name.name}` is not a function", hint, name, [f"{name.name}*"])
        elif not self._is_sketch:
            own = [word for word, other in self.module.declared.items() if isinstance(other, Function)]
            close = [] if name.name in OTHER_NAMES else self._close(name.name, [*own, *FUNCTIONS])
            shown = [OTHER_NAMES[name.name]] if name.name in OTHER_NAMES else close
            hint = suggestion(shown, f"define it: `{name.name}(x) = …`")
            self._report(f"there is no function `{name.name}`", hint, name, close)
        return term

    def _wrong_count(self, name: n.Name, usage: str, count: int) -> None:
        message = f"`{name.name}` does not take {counted(count, 'argument')}"
        self._report(message, f"write `{usage}`, with `, ` or `;` between arguments", name)


def is_sheet(term: Term) -> bool:
    return isinstance(term, t.Reference) and isinstance(term.target, Use)


def _comma_problems(call: n.Call) -> list[Problem]:
    known = FUNCTIONS.get(call.callee.span.text)
    try:
        # In `sqrt(2,5)` the comma can only be a decimal one.
        if not (known and known.by_element and known.counts == range(1, 2)):
            refuse_lone_comma(call.arguments)
    except Problem as problem:
        return [problem]
    return []
