"""The types of matrices, worked out cell by cell with the rules for single numbers.

An axis with one cell stands for any number of rows or columns that are all alike, so a list and a matrix of
one dimension have a single cell. Their sizes are checked when they are computed.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.arithmetic import DIVIDE, MULTIPLY, raised
from calcdsl.eval.builtins.declare import checked_call
from calcdsl.eval.builtins.operands import alike, factor, finished, merged, origins
from calcdsl.eval.ir.terms import Builtin, Call, Known, Term, quote
from calcdsl.eval.ir.types import Cells, Number, Type, cells_of, describe, of_cells, one_unit
from calcdsl.units.dimension import RATE

ZERO, ONE = Number(zero=True, bare=True), Number()
_MOST_CELLS = 2500
_A_VECTOR = "a vector whose elements differ in dimension is `vector(8 kN, 0, 3 kNm)`"


def stand_in(cell: Number, span: Span) -> Term:
    return Known(cell, span, None)


def cells_in(term: Term, *ranks: int) -> Cells:
    """Of an operand, which must be a vector (1) or a matrix (2)."""
    if term.type.rank not in ranks or term.type.kind not in ("number", "matrix"):
        wanted = " or ".join(("a number", "a vector", "a matrix")[rank] for rank in ranks)
        hint = "a matrix is `[[1, 2], [3, 4]] kN/m`, and a vector a list or `vector(8 kN, 3 kNm)`"
        raise Problem(f"{quote(term)} is {describe(term.type)}, but {wanted} is needed here", hint, term.span)
    cells = cells_of(term.type)
    for cell in dict.fromkeys(cell for row in cells for cell in row):
        factor(stand_in(cell, term.span))
    return cells


def refuse_too_many(count: int, span: Span) -> None:
    if count > _MOST_CELLS:
        hint = "give all its elements one unit, the zeros too"
        raise Problem(f"more than {_MOST_CELLS} elements have each a dimension of its own", hint, span)


def transposed(cells: Cells) -> Cells:
    return tuple(zip(*cells, strict=True))


def stretched(cells: Cells, rows: int, columns: int) -> Cells:
    return tuple(row * (columns // len(row)) for row in cells) * (rows // len(cells))


def place(rank: int, row: int, column: int) -> str:
    return f"element [{row + 1}, {column + 1}]" if rank == 2 else f"element {row + 1}"


class Rules:
    """For one call."""

    def __init__(self, call: Term) -> None:
        self.call, self.span = call, call.span
        self.scalar = cache(self._scalar)
        self._merged = cache(self._merge)

    def _scalar(self, operator: Builtin, one: Number, other: Number) -> Number:
        pair = stand_in(one, self.span), stand_in(other, self.span)
        return finished(checked_call(operator, pair, self.span))._replace(constant=None)

    def _merge(self, one: Number, other: Number) -> Number:
        if not (one.zero or other.zero):
            alike("combine", stand_in(one, self.span), stand_in(other, self.span))
        return merged(one, other)

    def misfit(self, where: str, one: Number, other: Number) -> Problem:
        has_list = any(arg.type.is_list for arg in self.call.args)
        return Problem(
            f"the dimensions do not fit in {quote(self.call)}: {where} is both "
            f"{describe(one)}, and {describe(other)}",
            "look for a missing factor or unit, and write a zero without one" + f"; {_A_VECTOR}" * has_list,
            self.span,
            related=origins(*self.call.args),
        )

    def common(self, cells: Iterable[Number], where: str) -> Number:
        """Of cells that are added, or stand for each other."""

        def both(one: Number, other: Number) -> Number:
            if one.dimension != other.dimension and not (one.zero or other.zero):
                raise self.misfit(where, one, other)
            return self._merged(one, other)

        return reduce(both, dict.fromkeys(cells))

    def size(self, *counts: int) -> int:
        if len(known := sorted(set(counts) - {1})) > 1:
            raise Problem(
                f"the sizes do not fit in {quote(self.call)}: {known[0]} elements meet {known[1]}",
                "count the rows and the columns",
                self.span,
            )
        return max(counts)

    def paired(self, one: Cells, other: Cells, rank: int) -> Type:
        rows, columns = self.size(len(one), len(other)), self.size(len(one[0]), len(other[0]))
        one, other = stretched(one, rows, columns), stretched(other, rows, columns)
        return of_cells(
            [
                [self.common((one[i][j], other[i][j]), place(rank, i, j)) for j in range(columns)]
                for i in range(rows)
            ],
            rank,
        )

    def product(self, left: Cells, right: Cells, rank: int) -> Type:
        inner = self.size(len(left[0]), len(right))
        columns = transposed(stretched(right, inner, len(right[0])))

        def cell(row: Sequence[Number], column: Sequence[Number], where: str) -> Number:
            pairs = ((a, b) for a, b in zip(row, column, strict=True) if not (a.zero or b.zero))
            return self.common([ZERO, *(self.scalar(MULTIPLY, *pair) for pair in pairs)], where)

        return of_cells(
            [
                [cell(row, each, place(rank, i, j) if rank else "the sum") for j, each in enumerate(columns)]
                for i, row in enumerate(stretched(left, len(left), inner))
            ],
            rank,
        )

    def square(self, *matrices: Cells, rows: int = 1) -> list[Cells]:
        size = self.size(rows, *(count for cells in matrices for count in (len(cells), len(cells[0]))))
        return [stretched(cells, size, size) for cells in matrices]

    def quotient(self, one: Number, other: Number) -> Number:
        return self.scalar(DIVIDE, one, other)

    def solution(self, matrix: Cells, right: Sequence[Number]) -> list[Number]:
        """Each term of an equation has the dimension of its right side. That spreads from the equations
        with a load to the unknowns in them, and on to their other equations. The rest are zero."""
        sides = {i: side for i, side in enumerate(right) if not side.zero}
        unknowns, pending = dict[int, Number](), list(sides)
        for i in pending:
            for j, cell in enumerate(matrix[i]):
                if cell.zero or j in unknowns:
                    continue
                unknowns[j] = self.quotient(sides[i], cell)._replace(bare=False)
                for k, row in enumerate(matrix):
                    if row[j].zero:
                        continue
                    term = self.scalar(MULTIPLY, row[j], unknowns[j])
                    if k not in sides:
                        pending.append(k)
                    if sides.setdefault(k, term).dimension != term.dimension:
                        raise self.misfit(f"row {k + 1}", sides[k], term)
        return [unknowns.get(j, ZERO) for j in range(len(matrix))]

    def inverse(self, matrix: Cells) -> Cells:
        size = range(len(matrix))
        return transposed(
            tuple(tuple(self.solution(matrix, [ONE if i == j else ZERO for i in size])) for j in size)
        )

    def determinant(self, matrix: Cells) -> Number:
        """That of any one of its terms that has no zero in it."""
        if len({cell for row in matrix for cell in row}) > 1:
            self.inverse(matrix)
        row_of: dict[int, int] = {}

        def seat(row: int, tried: set[int]) -> bool:
            for column, cell in enumerate(matrix[row]):
                if not cell.zero and column not in tried:
                    tried.add(column)
                    if column not in row_of or seat(row_of[column], tried):
                        row_of[column] = row
                        return True
            return False

        if not all(seat(row, set()) for row in range(len(matrix))):
            return ZERO
        factors = (matrix[row][column] for column, row in row_of.items())
        return raised(stand_in(reduce(lambda a, b: self.scalar(MULTIPLY, a, b), factors), self.span), 1)


def each_cell(type_: Type, change: Callable[[Number], Number]) -> Type:
    change = cache(change)
    return of_cells([[change(cell) for cell in row] for row in cells_of(type_)], type_.rank)


def eigenproblem(call: Call) -> tuple[Number, list[Number]]:
    """The type of the eigenvalues, and of a vector whose first element is plain."""
    rules = Rules(call)
    stiffness, *given = rules.square(*(cells_in(arg, 2) for arg in call.args))
    size = range(len(stiffness))
    mass = given[0] if given else tuple(tuple(ONE if i == j else ZERO for j in size) for i in size)
    pairs = [[*zip(*rows, strict=True)] for rows in zip(stiffness, mass, strict=True)]
    ratios = [rules.quotient(k, m) for row in pairs for k, m in row if not (k.zero or m.zero)]
    if not ratios and all(one_unit(arg.type) for arg in call.args):
        ratios = [rules.quotient(call.args[0].type.number, call.args[1].type.number if given else ONE)]
    if not ratios:
        hint = "give the zeros on the diagonal their unit"
        raise Problem("the eigenvalues' dimension cannot be told", hint, call.span)
    value = rules.common(ratios, "an eigenvalue")
    # K - λM has one dimension in each cell.
    both = tuple(tuple(rules.scalar(MULTIPLY, value, m) if k.zero else k for k, m in row) for row in pairs)
    vector = [ZERO for _ in size]
    for j in size:
        if vector[j].zero:
            # A part that is not coupled to the others takes its scale from the diagonal, as energy does.
            ratio = ONE if both[0][0].zero or both[j][j].zero else rules.quotient(both[0][0], both[j][j])
            scale = Number(ratio.dimension.to_the(Fraction(1, 2)), blocks=ratio.blocks)
            found = rules.solution(both, [rules.scalar(MULTIPLY, row[j], scale) for row in both])
            vector = [new if old.zero else old for old, new in zip(vector, found, strict=True)]
    if given and value.dimension == RATE.to_the(2):  # whether or not the springs were typed per radian
        value = Number(value.dimension, blocks=value.blocks)
    return value, [Number(cell.dimension, blocks=cell.blocks) for cell in vector]
