"""Checks `show`, `plot` and `cases`."""

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.operands import a_list, common, named, need
from calcdsl.eval.check.statements import shown
from calcdsl.eval.check.typer import Typer, column_type
from calcdsl.eval.ir.options import ANNOTATIONS, Options, malformed
from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import (
    Annotation,
    Cases,
    Criterion,
    Plot,
    Quantity,
    Show,
    needs_of,
    quantity_in,
)
from calcdsl.eval.ir.terms import Reference, Term, Variable, quote, substituted
from calcdsl.eval.ir.types import NUMBER, describe
from calcdsl.eval.turning import algebra
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning


def _at(quantity: Quantity, node: n.Expr) -> Term:
    return Reference(quantity, quantity.type, node.span)


def _all_shown(typer: Typer, statement: Show | Cases, nodes: tuple[n.Expr, ...]) -> tuple[Quantity, ...]:
    return tuple(shown(typer, statement, *each) for each in zip(nodes, statement.syntax.targets, strict=True))


def _count_texts(texts: tuple[n.Text, ...], count: int, what: str) -> None:
    if texts and len(texts) != count:
        hint = 'give one for each; `""` keeps the usual one'
        raise Problem(
            f"there are {len(texts)} texts for {count} {what}", hint, texts[0].span.to(texts[-1].span)
        )


def _columns(table: Term, options: Options) -> int:
    for name in options.columns:
        column_type(table, name.name, name.span)
    return len(options.columns or table.type.columns)


def check_show(typer: Typer, show: Show) -> None:
    statement, options = show.syntax, show.options
    values = show.values = _all_shown(typer, show, statement.values)
    terms = [_at(value, node) for value, node in zip(values, statement.values, strict=True)]
    if isinstance(path := statement.values[0], n.Text):
        hint = 'a figure is `> ![caption](picture.png)`, and a table `show table("data.csv")`'
        raise Problem("a text in quotes cannot be shown", hint, path.span)
    for term in terms[1:]:
        if term.type.is_list != terms[0].type.is_list or term.type.columns or terms[0].type.columns:
            hint = "show one table, or several lists, or several single values; `extend` adds a column"
            raise Problem(f"{quote(term)} cannot be shown beside {quote(terms[0])}", hint, term.span)
    count = _columns(terms[0], options) if terms[0].type.columns or options.columns else len(values)
    _count_texts(options.heads, count, "columns")


def check_cases(typer: Typer, cases: Cases) -> None:
    statement, options = cases.syntax, cases.options
    table = cases.table = shown(typer, cases, statement.table)
    count = _columns(need(_at(table, statement.table), "table"), options)
    results = _all_shown(typer, cases, statement.shown)
    for result, node in zip(results, statement.shown, strict=True):
        if result.type.rank or result.type.columns:
            hint = "reduce it to one value, as with `max`"
            raise Problem(f"`{node.span.text}` is {describe(result.type)}, and fits no cell", hint, node.span)
    if not results:
        checks = (each for each in cases.module.checked(Criterion) if each.keyword == "check")
        compared = dict.fromkeys(need for check in checks for need in check.needs)
        results = tuple(q for q in compared if q.needs and not (q.type.rank or q.type.columns))
    _count_texts(options.heads, count + len(results), "columns")
    cases.shown = results


def _variable(typer: Typer, plot: Plot) -> Quantity | None:
    """A plot's own variable is varied as an input is."""
    name, ends = plot.variable, plot.syntax.sweep
    if not (name and ends):
        return None
    terms = [need(typer.term(plot.written[end.span]), "number", single=True) for end in ends]
    (start, _), type_ = common("span", terms)
    variable = Quantity(plot.module, n.Definition(name.span, name, ends[0], None, None), name)
    variable.role, variable.written = "formula", {ends[0].span: plot.written[ends[0].span]}
    plot.displayed += (variable,)
    return variable.define(start, named(start.with_type(algebra.as_variable(type_.number))))


def _curve(
    typer: Typer, plot: Plot, node: n.Expr, target: n.UnitText | None, variable: Quantity | None
) -> Quantity:
    """One that has the plot's own variable is evaluated only along the range, where a fault is a gap."""
    if not variable:
        return shown(typer, plot, node, target)

    def put(use: Variable) -> Term:
        return Reference(variable, NUMBER, use.span) if use.parameter == plot.variable else use

    term = typer.result(substituted(plot.written[node.span], put), target)
    if variable not in needs_of(term):
        return shown(typer, plot, node, target)
    if quantity_in(term) and not target:
        return variable
    curve = Quantity(plot.module, plot.syntax).define(term, named(term))
    curve.name, curve.written = node.span.text, {node.span: plot.written[node.span]}
    plot.displayed += curve.needs
    return curve


def check_plot(typer: Typer, plot: Plot) -> None:
    statement, options = plot.syntax, plot.options
    curves: list[tuple[Quantity, Quantity]] = []
    xs: list[Term] = []
    ys: list[Term] = []
    x, variable = None, _variable(typer, plot)
    for curve in reversed(statement.curves):
        if curve.x:
            x = _curve(typer, plot, curve.x, curve.x_target, variable)
            xs.insert(0, _at(x, curve.x))
        if x is None:
            raise Problem("this has nothing to be plotted against", "write `plot y against x`", curve.y.span)
        curves.insert(0, (x, _curve(typer, plot, curve.y, curve.y_target, variable)))
        ys.insert(0, need(_at(curves[0][1], curve.y), "number", single=bool(statement.sweep)))
    if statement.sweep:
        swept = plot.swept = quantity_in(curves[0][0].term) or curves[0][0]
        if len(xs) > 1 or not (swept.is_input or swept is variable):
            hint = "write `against d from 10 mm to 20 mm`, with an input or with a name that is not defined"
            raise Problem("a range needs one input to vary", hint, xs[-1].span)
        need(xs[0], "number", single=True)
        plot.ends = tuple(_on_axis(typer, plot, node, xs[0]) for node in statement.sweep)
        if len(ys) == 1 and swept not in ancestors([curves[0][1]]):
            hint = "plot it against one of its inputs"
            typer.session.warn(
                [warning("flat-curve", hint, ys[0].span, value=quote(ys[0]), input=swept.name)]
            )
    else:
        for term in (*xs, *ys):
            if not term.type.is_list:
                hint = "plot lists, or vary an input: `against d from 10 mm to 20 mm`"
                raise Problem(f"{quote(term)} is not a list", hint, term.span)
        if a_list(xs[0]).kind != "text" or len(xs) > 1:
            common("put on one axis", [need(term, "number") for term in xs])
    common("put on one axis", ys)
    _count_texts(options.legend, len(curves), "curves")
    if len(options.style) not in (0, 1, len(curves)):
        style = statement.option("style") or statement
        raise Problem("the styles do not match the curves", "give one for all, or one for each", style.span)
    plot.curves = curves
    plot.annotations = [
        _annotation(typer, plot, o, xs[0], ys[0]) for o in statement.options if o.name in ANNOTATIONS
    ]


def _on_axis(typer: Typer, plot: Plot, node: n.Expr, axis: Term) -> Quantity:
    quantity = shown(typer, plot, node)
    common("put on one axis", [axis, need(_at(quantity, node), "number", single=True)])
    return quantity


def _annotation(typer: Typer, plot: Plot, option: n.Option, x: Term, y: Term) -> Annotation:
    axes = {"limit": (None, y), "x_limit": (x, None), "mark": (x, y)}[option.name]
    values = list(option.arguments)
    label = values.pop() if values and isinstance(values[-1], n.Text) else None
    if len(values) != sum(axis is not None for axis in axes):
        raise malformed(option)
    at_x, at_y = (_on_axis(typer, plot, values.pop(0), axis) if axis else None for axis in axes)
    return Annotation(at_x, at_y, label if isinstance(label, n.Text) else None)
