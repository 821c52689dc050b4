"""What the language grows on: one declaration for a function, closures, frames, and names resolved once."""

import math

import numpy as np
import pytest
from composed import blocks, document_of, words
from sheet_helpers import errors_of, result_of, sheet_of

from calcdsl.diagnostics import Problem, Source, Span
from calcdsl.eval.builtins import declare
from calcdsl.eval.builtins.arithmetic import DIVIDE
from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.eval.builtins.elementary import elementary
from calcdsl.eval.check.typer import Session, Typer
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import Function, nested
from calcdsl.eval.ir.types import NUMBER, ListOf, display_unit
from calcdsl.eval.run.frames import apply_sheet
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.render.document import Equation
from calcdsl.syntax import nodes as n

HERE = Span(Source("s.calc", "here"), 0, 4)


@pytest.fixture
def gudermannian(monkeypatch):
    monkeypatch.setattr(declare, "DECLARED", {})
    elementary("gd(x)", "The Gudermannian.", lambda x: np.arctan(np.sinh(x)))
    monkeypatch.setitem(FUNCTIONS, "gd", declare.DECLARED["gd"])


@pytest.mark.usefixtures("gudermannian")
class TestOneDeclaration:
    def test_computes_over_lists_and_cases(self):
        expected = [math.asin(math.tanh(x)) for x in (0.5, 2.5)]
        assert result_of("y = gd([0.5, 2.5])")["y"].value == pytest.approx(expected)
        assert sheet_of("x = 1\ny = gd(x)").cases({"x": [0.5, 2.5]})["y"] == pytest.approx(expected)

    def test_is_checked(self):
        assert "must be a plain number" in errors_of("y = gd(2 m)")[0].message
        assert "does not take 2 arguments" in errors_of("y = gd(1, 2)")[0].message

    def test_reads_a_decimal_comma(self):
        assert result_of("y = gd(2,5)")["y"].value == pytest.approx(math.asin(math.tanh(2.5)))

    def test_is_printed_with_its_angle_as_an_arc(self):
        (equation,) = blocks(document_of("a = 30°\ny = gd(a)"), Equation)
        assert words(equation.math) == "y = gd(a) = gd(0.5236 rad) = 0.5012"

    @pytest.mark.parametrize("text", ["gd(x) = 3*x\ny = gd(2)", "gd = 3\ny = gd*2"])
    def test_gives_way_to_a_sheet_that_had_the_name(self, text):
        result = result_of(text)
        assert (result["y"].value, result.diagnostics) == (6, ())


def checked(program, written):
    return Typer(Session(program.loader), program.main).term(written)


def test_an_inner_function_keeps_the_variables_around_it():
    """(x ↦ (y ↦ x/y)(b))(a). Both parameters have one name, so only their identity tells them apart."""
    program = sheet_of("a = [6, 9] N\nb = 3 m")._program
    a, b = (t.Reference(quantity, NUMBER, HERE) for quantity in program.main.quantities.values())
    x, y = n.Name(HERE, "v"), n.Name(HERE._replace(end=1), "v")
    quotient = t.Call(DIVIDE, tuple(t.Variable(name, NUMBER, HERE) for name in (x, y)), NUMBER, HERE)
    inner = t.Apply((t.Lambda((y,), quotient), b), NUMBER, HERE)
    term = checked(program, t.Apply((t.Lambda((x,), inner), a), NUMBER, HERE))
    assert (term.type.rank, display_unit(term.type).text) == (1, "N/m")
    values = apply_sheet(Evaluator({}), program.steps, {}).values
    assert Evaluator(values).value(term).tolist() == [[2], [3]]


def test_a_sheet_is_applied_twice_within_one_evaluation():
    program = sheet_of("F = 1 N\nA = 2 m^2\np = F/A\ncheck p <= 3 Pa")._program
    force, area, pressure = program.main.quantities.values()
    callers = {area: np.float64(100)}
    ev = Evaluator(callers, cases=2)
    with np.errstate(all="ignore"):
        left = apply_sheet(ev, program.steps, {force: np.array([4.0, 8.0])})
        right = apply_sheet(ev, program.steps, {area: np.array([0.0, 4.0])})
    assert left.values[pressure].tolist() == [2, 4]
    assert [judgement.passed.tolist() for judgement in left.judgements.values()] == [[True, False]]
    assert right.values[pressure][1] == 0.25
    assert ev.values is callers and callers == {area: 100}
    assert (ev.fault_of >= 0).tolist() == [True, False]
    assert "division by zero" in ev.faults[0](0).message


def test_a_function_reads_the_frame_in_which_it_was_made():
    program = sheet_of("k = 2\nf(x) = k*x\ny = f(1)")._program
    k, y = program.main.quantities.values()
    closure = Evaluator({k: np.float64(5)}).value(y.term.args[0])
    assert Evaluator({k: np.float64(7)}).call(closure, [np.float64(3)], y.term, Problem) == 15


def test_the_shape_of_a_result_is_that_of_its_widest_operand():
    single, row, grid = (
        t.Known(type_, HERE, None) for type_ in (NUMBER, ListOf(NUMBER), ListOf(ListOf(NUMBER)))
    )
    ranks = [t.shaped(NUMBER, *operands).rank for operands in ([single], [single, row], [row, grid, single])]
    assert ranks == [0, 1, 2]


def test_names_are_resolved_in_what_has_errors_or_is_never_called():
    main = sheet_of("a = 1 m\nb = a + 1 s + c\nf(a) = a*b")._program.main
    first, second, function = main.body
    assert not second.is_checked and isinstance(function, Function)
    leaves = [
        term for statement in (second, function) for term in statement.formulas[0].walk() if not term.args
    ]
    assert [type(term) for term in leaves] == [t.Reference, t.Literal, t.Free, t.Variable, t.Reference]
    assert (leaves[0].target, leaves[-1].target) == (first, second)


def test_a_block_holds_its_statements():
    main = sheet_of("solve {\n    x = ? N\n    x = 2 N\n}\ny = x")._program.main
    assert [type(each).__name__ for each in nested(main.body)] == [
        "System",
        "Quantity",
        "Equation",
        "Quantity",
    ]
    assert main.declared["x"].parent is main.body[0]


def test_mathematics_in_a_description_means_the_function_s_parameter():
    document = document_of('a = 1 @symbol("a_all")\nf(a) = 2*a "Twice $a$"')
    assert words(blocks(document, Equation)[0].description) == "Twice a"
