"""What is known of a value before it is computed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, assert_never, cast

from calcdsl.units.choice import building_blocks
from calcdsl.units.dimension import PLAIN, TEMPERATURE, Dimension
from calcdsl.units.registry import named_dimensions
from calcdsl.units.turning import STILL, Turning
from calcdsl.units.unit import ONE, Unit

Kind = Literal["number", "text", "truth", "table", "row", "function", "matrix"]
Columns: TypeAlias = tuple[tuple[str, "Type"], ...]


class _Type:
    """What can be asked of any type. A list answers for its elements, except about its shape."""

    __slots__ = ()
    kind: Kind
    rank = 0
    """The axes that a value has before the axis of cases."""
    is_list = False
    columns: Columns = ()
    choices: tuple[str, ...] = ()

    @property
    def element(self) -> "Type":
        return cast(Type, self)

    @property
    def number(self) -> "Number":
        """A plain number, for what is no number at all."""
        return NUMBER

    def holding(self, element: "Type") -> "Type":
        """The same shape around other elements."""
        return element

    def but(self, **changes: Any) -> "Type":
        """With other fields in its numbers, if it has any."""
        return self.holding(self.number._replace(**changes)) if self.kind == "number" else cast(Type, self)


class _NumberFields(NamedTuple):
    dimension: Dimension = PLAIN
    unit: Unit | None = None
    """The unit to show it in, where one carries over from the operands."""
    blocks: frozenset[str] = frozenset()
    """The unit symbols that it was computed from."""
    temperature: Literal["", "absolute", "kelvin", "difference", "weighted"] = ""
    """`absolute` is in °C or °F, `kelvin` such a one converted; empty for kelvins that could be either."""
    zero: bool = False
    """A bare 0, which fits any dimension."""
    bare: bool = False
    """Made of typed plain numbers alone, so it may be degrees without their sign."""
    constant: Fraction | None = None
    turning: Turning = STILL


class Number(_NumberFields, _Type):
    """A tuple, since one is made for every operation of a sheet."""

    __slots__ = ()
    kind: Kind = "number"

    @property
    def number(self) -> "Number":
        return self

    @property
    def is_angle(self) -> bool:
        return self.turning.is_angle(self.dimension)


@dataclass(frozen=True)
class Text(_Type):
    choices: tuple[str, ...] = ()
    kind: Kind = "text"


class Truth(_Type):
    kind: Kind = "truth"


class ToBeCalled(_Type):
    """A function, whose body has the type of its result."""

    kind: Kind = "function"


@dataclass(frozen=True)
class TableOf(_Type):
    columns: Columns
    kind: Kind = "table"


@dataclass(frozen=True)
class RowOf(_Type):
    columns: Columns
    kind: Kind = "row"


@dataclass(unsafe_hash=True)
class ListOf(_Type):
    """A list of lists is a matrix. That is a kind of its own and no list, so that whatever asks for
    numbers or for a list refuses it."""

    inner: "Type"

    def __post_init__(self) -> None:
        self.kind, self.choices, self.rank = self.inner.kind, self.inner.choices, self.inner.rank + 1
        self.is_list = self.rank == 1
        if not self.is_list:
            self.kind = "matrix"

    @property
    def element(self) -> "Type":
        return self.inner

    @property
    def number(self) -> Number:
        return self.inner.number

    def holding(self, element: "Type") -> "Type":
        return ListOf(self.inner.holding(element))


Cells: TypeAlias = tuple[tuple[Number, ...], ...]


@dataclass(frozen=True)
class Mixed(_Type):
    """A matrix or a vector with a type for each element: they differ in dimension, or some are bare zeros.
    A vector is one column. An axis with one cell may have any length."""

    cells: Cells
    rank: int
    kind: Kind = "matrix"

    @property
    def number(self) -> Number:
        """The first that is no bare zero."""
        return next((cell for row in self.cells for cell in row if not cell.zero), self.cells[0][0])


Type: TypeAlias = Number | Text | Truth | ListOf | Mixed | TableOf | RowOf | ToBeCalled

NUMBER, TEXT, TRUTH, FUNCTION = Number(), Text(), Truth(), ToBeCalled()
NUMERIC = ("number", "matrix")
DEGREES = frozenset(("°C", "°F", "degC", "degF", "Δ°C", "Δ°F"))


@lru_cache(maxsize=1024)
def type_of_unit(unit: Unit) -> Number:
    is_step = unit.dimension == TEMPERATURE and any(symbol in DEGREES for symbol, _ in unit.parts)
    return Number(
        dimension=unit.dimension,
        unit=unit if unit.parts else None,
        blocks=building_blocks(unit),
        temperature="absolute" if unit.zero else "difference" if is_step else "",
        bare=unit.dimension == PLAIN and not unit.angle,
        turning=Turning.of_unit(unit),
    )


def display_unit(type_: Type) -> Unit:
    if type_.kind != "number":
        return ONE
    number = type_.number
    return number.unit or number.turning.unit_for(number.dimension, number.blocks)


def cells_of(type_: Type) -> Cells:
    return type_.cells if isinstance(type_, Mixed) else ((type_.number,),)


def _are_alike(cells: Iterable[Number]) -> bool:
    return len({(cell.dimension, cell.temperature, cell.turning.in_unit) for cell in cells}) <= 1


def of_cells(rows: Sequence[Sequence[Number]], rank: int) -> Type:
    """A plain number, list or matrix, where nothing is lost by that."""
    distinct = dict.fromkeys(cell for row in rows for cell in row)
    if rank and (not _are_alike(distinct) or any(cell.zero for cell in distinct)):
        return Mixed(tuple(map(tuple, rows)), rank)
    type_: Type = rows[0][0]._replace(
        blocks=frozenset().union(*(cell.blocks for cell in distinct)), bare=all(c.bare for c in distinct)
    )
    for _ in range(rank):
        type_ = ListOf(type_)
    return type_


def one_unit(type_: Type) -> Unit | None:
    """Of a vector or a matrix, if one unit serves all its elements."""
    is_even = _are_alike(cell for row in cells_of(type_) for cell in row if not cell.zero)
    return display_unit(type_.number) if is_even else None


KIND_NAMES: dict[Kind, str] = {
    "number": "a number",
    "text": "a text",
    "truth": "a condition",
    "table": "a table",
    "row": "a row of a table",
    "function": "a function",
    "matrix": "a matrix",
}


def describe(type_: Type) -> str:
    """`a force, N`."""
    match type_:
        case Number():
            return _describe_number(type_, display_unit(type_).text)
        case Mixed() | ListOf(kind="matrix"):
            shape = "a vector" if type_.rank == 1 else "a matrix"
            return (
                f"{shape}, each {describe(type_.number)}"
                if one_unit(type_)
                else f"{shape} of mixed dimensions"
            )
        case ListOf():
            is_numeric = type_.kind == "number"
            return f"a list, each {describe(type_.inner)}" if is_numeric else f"a list of {type_.kind}s"
        case Text() | Truth() | TableOf() | RowOf() | ToBeCalled():
            return KIND_NAMES[type_.kind]
    assert_never(type_)


def _describe_number(type_: Number, unit: str) -> str:
    if type_.dimension == PLAIN:
        return f"an angle, {unit}" if type_.is_angle else "a plain number"
    if type_.dimension == TEMPERATURE and type_.temperature == "difference":
        return f"a difference of temperatures, {unit}"
    if type_.turning.is_speed(type_.dimension):
        return f"a turning speed, {unit}"
    name = named_dimensions().get(type_.dimension)
    return f"{name}, {unit}" if name else f"a value in {unit}"


def brief(value: Any, type_: Type) -> str:
    """One element in a message."""
    if type_.kind == "matrix":
        return "[…]"
    if type_.kind == "text":
        return f'"{str(value)[:80]}"'
    if type_.kind == "truth":
        return "true" if value else "false"
    unit = display_unit(type_)
    return f"{unit.from_si(float(value)):.7g}{'' if unit.text in ('', '°') else ' '}{unit.text}"
