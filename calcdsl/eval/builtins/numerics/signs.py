"""Looks for changes of sign beside a formula's breaks, where the equal steps of `root_of` pass over them."""

from collections.abc import Callable

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.numerics.brackets import climb
from calcdsl.eval.builtins.numerics.breaks import Pieces, samples, smooth_pieces
from calcdsl.eval.builtins.numerics.curve import Curve
from calcdsl.eval.values.shapes import Value

_INTERVALS, _LEAST_INTERVALS = 32, 8


def refuse_other_roots(curve: Curve, root: Value, noise: Value, explain: Callable[[str], Problem]) -> None:
    """`root` is the one that is known, and `noise` that of the formula around it."""
    whole = Pieces(curve.cases, np.minimum(*curve.limits), np.maximum(*curve.limits))
    # The scan of `root_of` follows the broad dips that a curved divisor makes.
    levels = [each for each in curve.levels() if each.switch.is_linear or each.switch.kind != "pole"]
    pieces = smooth_pieces(curve, whole, levels)
    is_cut = np.bincount(pieces.owner, minlength=curve.width)[pieces.owner] > 1
    if not is_cut.any():
        return
    pieces = Pieces(*(each[is_cut] for each in pieces))
    scan = samples(curve, pieces, _INTERVALS, _LEAST_INTERVALS)
    owner = pieces.owner[scan.piece]
    root, noise = np.broadcast_to(root, curve.width), np.broadcast_to(noise, curve.width)
    y = curve.probe(scan.x, owner)
    is_first = np.diff(owner, prepend=-1) > 0
    is_last = np.roll(is_first, -1)
    before, after = np.zeros((2, curve.width))
    before[owner[is_first]], after[owner[is_last]] = np.sign(y[is_first]), np.sign(y[is_last])

    def wrong(x: Value, y: Value, of: Value) -> Value:
        """Positive where the sign is not that of the end on this side of the root."""
        return -y * np.where(x < root[of], before[of], after[of])

    heights = wrong(scan.x, y, owner)
    three = np.flatnonzero(scan.summits(heights)) + np.arange(3)[:, None]
    three = three[:, (scan.x[three[0]] < root[owner[three[1]]]) == (scan.x[three[2]] < root[owner[three[1]]])]
    of = owner[three[1]]
    tops = climb(
        lambda x, k: wrong(x, curve.probe(x, of[k]), of[k]),
        scan.x[three],
        heights[three],
        lambda y: abs(y) / 100,
    )
    owner, x, heights = map(np.concatenate, ((owner, of), (scan.x, tops.x), (heights, tops.y)))
    is_other = (heights > noise[owner]) & ~np.isnan(root[owner])
    curve.refuse(owner[is_other], x[is_other], explain)
