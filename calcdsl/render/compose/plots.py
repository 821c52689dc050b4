"""The chart of a `plot` statement."""

from typing import Any

import numpy as np

from calcdsl.eval.ir.statements import Plot, Quantity
from calcdsl.eval.ir.terms import Literal
from calcdsl.eval.values.shapes import Value
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.quantity_tables import description_of
from calcdsl.render.document import Chart, Limit, Mark, Series, Text

_MOST_MARKED_POINTS = 30


def _axis_label(context: Context, quantities: list[Quantity], own: str) -> Text:
    first, distinct = quantities[0], list(dict.fromkeys(quantities))
    description = description_of(context, first) if len(distinct) == 1 else ()
    symbols = listed((context.symbol(quantity),) for quantity in distinct)
    if own or first.type.kind != "number":
        label = (own,) if own else description or symbols
    else:
        label = (*description, " ", *symbols) if description else symbols
    return (*label, " [", *context.unit(first.unit), "]") if first.unit.parts else label


def chart_of(context: Context, plot: Plot) -> Chart:
    values, options = context.outcome.values, plot.options
    xs, ys = (list(side) for side in zip(*plot.curves, strict=True))
    x_unit, y_unit = xs[0].unit, ys[0].unit
    sweep = context.outcome.sweeps.get(plot)
    categories = tuple(map(str, values[xs[0]][:, 0])) if xs[0].type.kind == "text" else ()
    series = []
    for at, (x, y) in enumerate(plot.curves):
        along: Value = (
            np.arange(len(categories))
            if categories
            else x_unit.from_si(sweep.x if sweep else values[x][:, 0])
        )
        style: Any = "bars" if categories else "line" if len(along) > _MOST_MARKED_POINTS else "line-points"
        style = options.style[at % len(options.style)] if options.style else style
        own = options.legend[at].value if options.legend else ""
        heights = y_unit.from_si(sweep.ys[at] if sweep else values[y][:, 0])
        # The axis says what a lone series is.
        name: Text = (own or context.symbol(y),) if own or len(plot.curves) > 1 else ()
        series.append(Series(name, tuple(along.tolist()), tuple(heights.tolist()), style))
    limits, marks = [], []
    for at_x, at_y, text in plot.annotations:
        label: Text = (text.value,) if text else ()
        if at_x and at_y:
            marks.append(
                Mark(float(x_unit.from_si(values[at_x])), float(y_unit.from_si(values[at_y])), label)
            )
        elif limit := at_x or at_y:
            label = label or (
                (context.symbol(limit),) if not isinstance(limit.term, Literal) or limit.is_input else ()
            )
            unit = x_unit if at_x else y_unit
            limits.append(Limit("x" if at_x else "y", float(unit.from_si(values[limit])), label))
    x_own, y_own = (text.value for text in options.axes) if options.axes else ("", "")
    labels = _axis_label(context, xs, x_own), _axis_label(context, ys, y_own)
    return Chart(*labels, tuple(series), tuple(limits), tuple(marks), categories)
