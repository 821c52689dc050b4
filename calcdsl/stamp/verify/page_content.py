"""What a PDF's pages really show: runs of glyphs and painted shapes, by ISO 32000-1, clauses 8 and 9."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fontTools.misc.transform import Identity, Transform
from pypdf.generic import ContentStream, DecodedStreamObject

from calcdsl.stamp.format import MARK
from calcdsl.stamp.pdf_file import PdfFile, entry
from calcdsl.stamp.verify.areas import TOO_MUCH, Area, Box, Point, around, common
from calcdsl.stamp.verify.glyphs import UNREAD, Glyph, font_of

_MOST_OPERATIONS, _DEEPEST_FORM = 20_000_000, 60
_START: dict[str, Any] = {"cm": Identity, "clips": (), "fill": (0.0,), "stroke": (0.0,), "effects": ""}
_START |= {"group": 1, "/ca": 1, "/CA": 1, "w": 1, "Tc": 0, "Tz": 100, "Ts": 0, "Tr": 0}
_PAINTING = {"f": "f", "F": "f", "S": "s", "s": "s", "B": "fs", "b": "fs", "n": ""}
_THICK = 2.0
_HARMLESS = {("/Type", "/ExtGState"), ("/BM", "/Normal"), ("/SMask", "/None")}


class Ink(NamedTuple):
    colour: tuple[float, ...] | str
    """A hash for all but a plain colour: a picture, a gradient, a mask or a blend."""
    alpha: float
    window: Box
    clips: tuple[Area, ...]
    """Those that are not rectangles, which `window` stands for."""


@dataclass(slots=True, eq=False)
class Painted:
    page: int
    order: int
    piece: int | None
    ink: Ink
    box: Box


@dataclass(slots=True, eq=False)
class Shape(Painted):
    area: Area
    line_style: str


@dataclass(slots=True, eq=False)
class Run(Painted):
    """Glyphs of one size that follow each other on a line."""

    x: float
    y: float
    size: float
    is_upright: bool
    text: str = ""
    glyphs: list[tuple[Glyph, Box]] = field(default_factory=list)


def content_of(pdf: PdfFile) -> list[Painted]:
    """In the order of painting, and without what lies outside its page or its window."""
    reader = _Reader(pdf)
    for reader.page, page in enumerate(pdf.reader.pages):
        if entry(page, "/Rotate", 0) or entry(page, "/UserUnit", 1) != 1:
            raise ValueError("a page is turned or scaled")
        state = _START | {"window": tuple(map(float, page.cropbox))}
        reader.read(pdf.page_contents(page), entry(page, "/Resources", {}), state, None, 0)
    for run in (item for item in reader.painted if isinstance(item, Run)):
        run.box = common(around([box for _, box in run.glyphs]), run.ink.window)
        run.y = min(max(run.y, run.ink.window[1]), run.ink.window[3])
    return [item for item in reader.painted if item.box[0] <= item.box[2] and item.box[1] <= item.box[3]]


def _corners(matrix: Transform, left: float, bottom: float, right: float, top: float) -> list[Point]:
    return list(matrix.transformPoints([(left, bottom), (right, bottom), (right, top), (left, top)]))


def _clip(state: dict[str, Any], area: Area) -> None:
    state["window"] = common(state["window"], area.box)
    state["clips"] += () if area.is_rectangle else (area,)


def _ink(state: dict[str, Any], is_stroke: bool = False, picture: str = "") -> Ink:
    colour, alpha = (state["stroke"], state["/CA"]) if is_stroke else (picture or state["fill"], state["/ca"])
    colour = f"{colour}{state['effects']}" if state["effects"] else colour
    return Ink(colour, float(alpha * state["group"]), state["window"], state["clips"])


def _pen(state: dict[str, Any], has_corners: bool) -> float:
    """How far a stroke reaches from its line. A thick one's mitred corner can reach much further."""
    half: float = state["w"] / 2 * max(math.hypot(*state["cm"][:2]), math.hypot(*state["cm"][2:4]))
    mitre = state.get("M", 10) if has_corners and not state.get("j") else 1
    return half * mitre if half > _THICK or mitre > 10 else half


class _Reader:
    def __init__(self, pdf: PdfFile) -> None:
        self._pdf, self._left, self.page = pdf, _MOST_OPERATIONS, 0
        self._fonts: dict[int, Callable[[int], Glyph]] = {}
        self._last: Box = (0, 0, 0, 0)
        self.painted: list[Painted] = []

    def read(
        self, content: bytes, resources: Any, state: dict[str, Any], piece: int | None, depth: int
    ) -> None:
        def named(kind: str, name: Any) -> Any:
            return entry(entry(resources, kind, {}), name, {})

        def paint(area: Area, ink: Ink) -> None:
            style = "" if area.pen is None else str([state.get(key) for key in "dJjM"])
            box = common(area.box, ink.window)
            self.painted.append(Shape(self.page, len(self.painted), pieces[-1], ink, box, area, style))

        self._left -= len(content) // 12 + 100
        if self._left < 0 or depth > _DEEPEST_FORM:
            raise TOO_MUCH
        stream = DecodedStreamObject()
        stream.set_data(content)
        saved, pieces, line, moved, clipping = [], [piece], Identity, 0.0, ""
        path: list[list[Point]] = []
        for operands, code in ContentStream(stream, self._pdf.reader, "bytes").operations:
            operator, matrix = code.decode("latin-1"), state["cm"]
            match operator:
                case "Tj" | "TJ":
                    shown = operands[0] if operator == "TJ" else operands
                    moved = self._show(shown, state, matrix.transform(line), moved, pieces[-1])
                case "BT" | "Tm" | "Td":
                    line = line.translate(*operands) if operator == "Td" else Transform(*map(float, operands))
                    moved = 0.0
                case "Tf":
                    state["font"], state["size"] = named("/Font", operands[0]), float(operands[1])
                case "q":
                    saved.append(state.copy())
                case "Q":
                    state = saved.pop() if saved else state
                case "cm":
                    state["cm"] = matrix.transform(tuple(map(float, operands)))
                case "m" | "l" | "c" | "v" | "y" | "h" | "re":
                    _extend(path, operator, list(map(float, operands)), matrix)
                case "W" | "W*":
                    clipping = operator
                case _ if (ways := _PAINTING.get(operator.removesuffix("*"))) is not None:
                    _extend(path, "h" * (operator[0] in "sb"), [], matrix)
                    for way in ways if path else "":
                        pen = _pen(state, any(line[2:] for line in path)) if way == "s" else None
                        paint(Area(path, "*" in operator, pen), _ink(state, way == "s"))
                    if clipping:
                        _clip(state, Area(path or [[(0, 0)]], "*" in clipping))
                    path, clipping = [], ""
                case "g" | "rg" | "k" | "G" | "RG" | "K":
                    state["fill" if operator.islower() else "stroke"] = tuple(map(float, operands))
                case "cs" | "sc" | "scn" | "CS" | "SC" | "SCN":
                    colour = self._pdf.look(named("/Pattern", operands[-1])) + str(operands[:-1] or "")
                    state["fill" if operator.islower() else "stroke"] = colour
                case "gs":
                    for key, value in named("/ExtGState", operands[0]).items():
                        if key in ("/ca", "/CA"):
                            state[key] = float(value.get_object())
                        elif (key, str(value)) not in _HARMLESS:
                            state["effects"] += key + self._pdf.look(value.get_object())
                case "BDC" | "BMC":
                    is_ours = operands[0] == f"/{MARK}" and isinstance(operands[-1], dict)
                    pieces.append(int(operands[-1]["/N"]) if is_ours else pieces[-1])
                case "EMC":
                    pieces = pieces[:-1] or pieces
                case "Do" if entry(form := named("/XObject", operands[0]), "/Subtype") == "/Form":
                    inner = state | {
                        "cm": matrix.transform(tuple(map(float, entry(form, "/Matrix", Identity))))
                    }
                    if "/Group" in form:
                        inner |= {"group": state["group"] * state["/ca"], "/ca": 1, "/CA": 1}
                    _clip(inner, Area([_corners(inner["cm"], *map(float, form["/BBox"]))]))
                    own = entry(form, "/Resources", resources)
                    self.read(self._pdf.data(form), own, inner, pieces[-1], depth + 1)
                case "Do" | "sh":
                    source = named("/XObject" if operator == "Do" else "/Shading", operands[0])
                    place = (matrix, 0, 0, 1, 1) if operator == "Do" else (Identity, *state["window"])
                    paint(Area([_corners(*place)]), _ink(state, picture=self._pdf.look(source)))
                case "Tr" if operands[0] in range(4):  # the others clip to the text
                    state["Tr"] = operands[0]
                case "w" | "Tc" | "Tz" | "Ts" | "J" | "j" | "M" | "d":
                    state[operator] = str(operands) if operator == "d" else float(operands[0])
                case "ET" | "ri" | "i":
                    pass
                case _:
                    raise ValueError(f"a page has the instruction {operator!r}, which calcdsl never writes")

    def _show(
        self, shown: Any, state: dict[str, Any], to_page: Transform, moved: float, piece: int | None
    ) -> float:
        font, size, stretch = state["font"], state["size"], state["Tz"] / 100
        glyph_of = self._fonts.get(id(font)) or self._fonts.setdefault(id(font), font_of(self._pdf, font))
        a, b, c, d, _, _ = to_page.scale(size * stretch, size)
        is_upright = d > 0 and 0.8 < a / d < 1.25 and abs(b) < 0.01 * d and abs(c) < 0.3 * d
        # A stroke can swell a glyph into any other, so only a plain fill counts as text that is seen.
        ink, height = _ink(state | {"/ca": 0} if state["Tr"] == 3 else state), math.hypot(c, d)
        pen = _pen(state, True) if state["Tr"] in (1, 2) else 0.0
        is_upright = is_upright and state["Tr"] in (0, 3)
        last = self.painted[-1] if self.painted else None
        run = last if isinstance(last, Run) and moved and (last.ink, last.piece) == (ink, piece) else None
        for item in shown:
            if not isinstance(item, bytes):
                moved -= float(item) / 1000 * size * stretch
            for at in range(0, len(item) if isinstance(item, bytes) else 0, 2):
                glyph = glyph_of(int.from_bytes(item[at : at + 2]))
                x, y = to_page.transformPoint((moved, state["Ts"]))
                moved += (glyph.width * size + state["Tc"]) * stretch
                if glyph.ink:
                    left, low, right, high = glyph.ink
                    xs = [x + a * u + c * v for u in (left, right) for v in (low, high)]
                    ys = [y + b * u + d * v for u in (left, right) for v in (low, high)]
                    box = min(xs) - pen, min(ys) - pen, max(xs) + pen, max(ys) + pen
                    if (
                        not glyph.text
                        and not self._last[0] - height / 8
                        < (box[0] + box[2]) / 2
                        < self._last[2] + height / 8
                    ):
                        glyph = glyph._replace(text=UNREAD)  # an accent on no letter could pass for a minus
                    self._last = box
                    if not (run and _goes_on(run, box, y, height) and run.is_upright == is_upright):
                        run = Run(self.page, len(self.painted), piece, ink, box, x, y, height, is_upright)
                        self.painted.append(run)
                    run.glyphs.append((glyph, box))
                if run:
                    run.text += glyph.text
        return moved


def _goes_on(run: Run, box: Box, y: float, size: float) -> bool:
    before = run.glyphs[-1][1]
    follows = before[0] + before[2] < box[0] + box[2] and box[0] - before[2] < size
    return follows and abs(y - run.y) < 0.01 and size == run.size


def _extend(path: list[list[Point]], operator: str, numbers: list[float], matrix: Transform) -> None:
    points = matrix.transformPoints(zip(numbers[::2], numbers[1::2], strict=True))
    if operator == "re":
        x, y, width, height = numbers
        path.append(_corners(matrix, x, y, x + width, y + height))
    if operator == "m" or (points and not path):
        path.append(points)
    elif operator in ("h", "re") and path:
        path[-1].append(path[-1][0])
    elif operator == "l":
        path[-1] += points
    elif points:
        controls = [path[-1][-1]] * (1 + (operator == "v")) + points + points[-1:] * (operator == "y")
        for t in (0.25, 0.5, 0.75, 1.0):
            shares = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3)
            x, y = (sum(s * p[axis] for s, p in zip(shares, controls, strict=True)) for axis in (0, 1))
            path[-1].append((x, y))
