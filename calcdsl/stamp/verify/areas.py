"""The part of a page that a path fills, strokes or clips to. Points count from the lower left corner."""

from typing import Any

import numpy as np

from calcdsl.diagnostics import Problem

Box = tuple[float, ...]
"""Left, bottom, right and top."""
Point = tuple[float, float]

TOO_MUCH = Problem("its pages hold more drawing instructions than the limit", "ask for the original file")
_MOST_PAIRS = 20_000_000


class Area:
    def __init__(self, lines: list[list[Point]], even_odd: bool = False, pen: float | None = None) -> None:
        """With `pen`, which is half of its width, the lines are stroked and not filled."""
        closed = (line if pen is not None or line[0] == line[-1] else [*line, line[0]] for line in lines)
        edges = [(*a, *b) for line in closed for a, b in zip(line, line[1:] or line, strict=False)]
        self.edges, self.even_odd, self.pen = np.array(edges), even_odd, pen
        xs, ys, reach = self.edges[:, ::2].ravel().tolist(), self.edges[:, 1::2].ravel().tolist(), pen or 0.0
        self.box: Box = (min(xs) - reach, min(ys) - reach, max(xs) + reach, max(ys) + reach)
        is_upright = all(abs(a - c) < 1e-4 or abs(b - d) < 1e-4 for a, b, c, d in edges)
        self.is_rectangle = is_upright and len(edges) == len({edge[:2] for edge in edges}) == 4

    def meets(self, boxes: Any) -> tuple[Any, Any]:
        """For each box, whether the area touches it, and whether it holds all of it."""
        if len(self.edges) * len(boxes) > _MOST_PAIRS:
            raise TOO_MUCH
        (x0, y0, x1, y1), (x, y) = self.edges.T[:, :, None], (boxes[:, :2] + boxes[:, 2:]).T / 2
        wide, high = (boxes[:, 2:] - boxes[:, :2]).T / 2 + (self.pen or 0.0)
        dx, dy = abs(x1 - x0), abs(y1 - y0)
        side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        is_near = (abs(x0 + x1 - 2 * x) <= 2 * wide + dx) & (abs(y0 + y1 - 2 * y) <= 2 * high + dy)
        crossed = (is_near & (abs(side) <= dx * high + dy * wide)).any(0)
        turns = ((y0 <= y) & (y < y1) & (side > 0)).sum(0) - ((y1 <= y) & (y < y0) & (side < 0)).sum(0)
        inside = ((turns % 2 if self.even_odd else turns) != 0) & (self.pen is None)
        return crossed | inside, inside & ~crossed


def common(a: Box, b: Box) -> Box:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def overlap(a: Box, b: Box) -> bool:
    return max(a[0], b[0]) <= min(a[2], b[2]) and max(a[1], b[1]) <= min(a[3], b[3])


def around(boxes: list[Box]) -> Box:
    left, bottom, right, top = zip(*boxes, strict=True)
    return min(left), min(bottom), max(right), max(top)
