"""Mathematics as it is printed. Both MathML and the PDF's boxes are made from this tree.

Brackets are explicit: an output format adds one only where it rewrites a fraction or a root to fit the line.
The classes are final so that mypy can tell a chain of `type(math) is …` to be exhaustive.
"""

from typing import Literal, TypeAlias, final

from calcdsl.render.value_class import value_class


@final
@value_class
class Letters:
    """A symbol (italic), or upright text: a function, a word subscript, a unit, a quoted text."""

    text: str
    italic: bool = False


@final
@value_class
class Digits:
    """An unsigned number, already in the report's language: `5 400,5`."""

    text: str


@final
@value_class
class Operator:
    """`relation` = ≤ ∧ and words such as "and"; `sum` + − ±; `product` · /; `prefix` a sign or ¬;
    `separator` , ;  `large` ∑ ∏ ∫. A line breaks at a relation first, then at a sum, then at the rest."""

    text: str
    role: Literal["relation", "sum", "product", "prefix", "separator", "large"]


@final
@value_class
class Space:
    em: float


@final
@value_class
class Row:
    """Items side by side. A nested row groups, and a line may break inside it."""

    items: tuple["Math", ...]


@final
@value_class
class Measure:
    """A number with its unit, never broken. `tight` leaves out the space between them, as in 30°."""

    number: "Math"
    unit: "Math"
    tight: bool = False


@final
@value_class
class Fraction:
    numerator: "Math"
    denominator: "Math"


@final
@value_class
class Radical:
    body: "Math"
    index: "Math | None" = None


@final
@value_class
class Scripts:
    """On a `large` operator they are its limits."""

    base: "Math"
    sub: "Math | None" = None
    sup: "Math | None" = None


@final
@value_class
class Fenced:
    """Brackets that grow with their body: ( ) [ ] | | ⌈ ⌉ ⌊ ⌋."""

    body: "Math"
    open: str = "("
    close: str = ")"


@final
@value_class
class Piecewise:
    """Rows of (value, condition) behind a tall brace."""

    rows: tuple[tuple["Math", "Math"], ...]


@final
@value_class
class Grid:
    """A matrix, with its square brackets. `separator` is for where it must be written as a list of rows."""

    rows: tuple[tuple["Math", ...], ...]
    separator: str = ","
    small: bool = False


@final
@value_class
class Linked:
    """A symbol that links to the anchor of its definition."""

    body: "Math"
    anchor: str


Math: TypeAlias = (
    Letters | Digits | Operator | Space | Row | Measure | Fraction | Radical | Scripts | Fenced | Piecewise
    | Grid | Linked
)  # fmt: skip
