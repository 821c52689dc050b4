"""Integrals, by the 21-point rule of Gauss and Kronrod on panels that are halved until they agree."""

from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.numerics.breaks import Pieces, smooth_pieces
from calcdsl.eval.builtins.numerics.curve import EPSILON, Curve
from calcdsl.eval.values.shapes import Value

_GOAL = 1e-10
"""Of the result. The estimate of the error is that of a rule of far lower order."""
_CANCELLED = 1e-13
"""Of the integral of the function's size: what is left where areas cancel."""
_WITH_NOISE = 5e-10
"""Of the same, once so many panels have not helped that the function's own rounding must be the cause."""
_MANY_PANELS, _MOST_PANELS, _MOST_ROUNDS = 256, 4096, 120
_PLAIN_ROUNDS, _WHOLE = 5, 2

_HALF = np.array([
    0.995657163025808080735527280689003, 0.973906528517171720077964012084452,
    0.930157491355708226001207180059508, 0.865063366688984510732096688423493,
    0.780817726586416897063717578345042, 0.679409568299024406234327365114874,
    0.562757134668604683339000099272694, 0.433395394129247190799265943165784,
    0.294392862701460198131126603103866, 0.148874338981631210884826001129720,
])  # fmt: skip
_NODES = np.concatenate([-_HALF, [0], _HALF[::-1]])
_SHARES = np.concatenate([[0], (1 + _NODES) / 2, [1]])[:, None]
_GAP = _SHARES[1, 0]


def _rules() -> Value:
    """Rows that give, from the values at the nodes: the mean, the two highest Legendre coefficients of the
    polynomial through them, and its value at each end."""
    legendre = [np.ones(21), _NODES]
    for k in range(1, 20):
        legendre.append(((2 * k + 1) * _NODES * legendre[k] - k * legendre[k - 1]) / (k + 1))
    rows = np.linalg.inv(np.array(legendre).T)
    return np.array([rows[0], rows[19], rows[20], (-1.0) ** np.arange(21) @ rows, rows.sum(axis=0)])


_RULES = _rules()


class _Panels(NamedTuple):
    """x = anchor + reach*t², for t from `first` to `last`. Each anchor is an end of a piece, where the
    square makes a root, or one over a root, smooth."""

    owner: Value
    anchor: Value
    reach: Value
    first: Value
    last: Value
    """`_WHOLE` for a plain piece, from `anchor` to `end`."""
    end: Value

    def only(self, chosen: Value) -> "_Panels":
        return _Panels(*(each[chosen] for each in self))

    def place(self, t: Value) -> Value:
        return self.anchor + self.reach * t * t


def _sampled(curve: Curve, x: Value, owner: Value) -> Value:
    """The ends only check the nodes, so they need no value."""
    excused = np.zeros(x.shape, dtype=bool)
    excused[0] = excused[-1] = True
    return curve.at(x.ravel(), np.tile(owner, len(x)), excused.ravel()).reshape(x.shape)


def _summed(y: Value, width: Value) -> tuple[Value, Value]:
    """Rows of the integral, that of the size, and the error; and of the error at each end. No rule sees
    between an end and its node."""
    mean, odd, even, *ends = np.einsum("rk,kp->rp", _RULES, y[1:-1])
    size = np.einsum("k,kp->p", _RULES[0], abs(y[1:-1]))
    unseen = _GAP * np.fmax(abs(ends - y[[0, -1]]), 0)
    return np.array([mean, size, (abs(odd) + abs(even)) / 2]) * width, unseen * width


def _of_pieces(curve: Curve, pieces: Pieces) -> Value:
    curve.make_room(len(_SHARES) * len(pieces.owner))
    width, nudge = pieces.end - pieces.start, pieces.nudge()
    x = pieces.start + width * _SHARES
    x[0], x[-1] = pieces.start + nudge, pieces.end - nudge
    sums, unseen = _summed(_sampled(curve, x, pieces.owner), width)
    # Just beside 0/0, as in (1 - cos(x))/x^2, rounding is all that is left of a formula.
    side, at = np.nonzero(unseen > np.maximum(sums[2], _GOAL / 16 * sums[1]))
    at_the_end = curve.probe(np.where(side, pieces.end[at], pieces.start[at]), pieces.owner[at])
    unseen[side, at] *= ~np.isnan(at_the_end)
    sums[2] += unseen.sum(axis=0)
    return sums


def _of_panels(curve: Curve, panels: _Panels) -> Value:
    curve.make_room(len(_SHARES) * len(panels.owner))
    width = panels.last - panels.first
    x = panels.place(panels.first + width * _SHARES)
    beside = panels.anchor + np.sign(panels.reach) * np.maximum(8 * EPSILON * abs(panels.anchor), 1e-300)
    x = np.where((x - beside) * np.sign(panels.reach) < 0, beside, x)
    x[0] = np.where(panels.first == 0, x[1], x[0])
    # From x as it was rounded, so that the rounding cancels at a root.
    slope = 2 * abs(panels.reach) * np.sqrt((x - panels.anchor) / panels.reach)
    y = _sampled(curve, x, panels.owner) * slope
    y[0, panels.first == 0] = np.nan
    sums, unseen = _summed(y, width)
    sums[2] += unseen.sum(axis=0)
    return sums


def _as_panels(pieces: Pieces) -> _Panels:
    zeros = np.zeros(len(pieces.owner))
    return _Panels(
        pieces.owner, pieces.start, (pieces.end - pieces.start) / 2, zeros, zeros + _WHOLE, pieces.end
    )


def _halved(curve: Curve, panels: _Panels, plainly: bool) -> tuple[_Panels, Value]:
    """With their sums. The square crowds the nodes at an end, so it waits until plain halves have failed."""
    owner, anchor, reach, first, last, end = panels
    if plainly:
        pieces = Pieces(np.tile(owner, 2), np.append(anchor, anchor + reach), np.append(anchor + reach, end))
        return _as_panels(pieces), _of_pieces(curve, pieces)
    middle = (first + last) / 2
    second = np.where(last == _WHOLE, [end, -reach, first, middle, end], [anchor, reach, middle, last, end])
    halves = _Panels(
        np.tile(owner, 2), *np.concatenate([[anchor, reach, first, middle, end], second], axis=1)
    )
    return halves, _of_panels(curve, halves)


def _no_convergence(curve: Curve, panels: _Panels, error: Value, failed: Value) -> None:
    worst = panels.only(failed[panels.owner] & (error == curve.largest(error, panels.owner)[panels.owner]))
    curve.refuse(
        worst.owner,
        worst.place(np.where(worst.first < 1e-3, 0, np.minimum(worst.first, 1))),
        lambda place: Problem(
            f"the integral of {curve.name} does not converge near {place}",
            "it may be infinite there: keep the limits clear of a pole, or remove it by a substitution",
        ),
    )


def integral(curve: Curve) -> Value:
    a, b = curve.limits
    whole = Pieces(*(each[a != b] for each in (curve.cases, np.minimum(a, b), np.maximum(a, b))))
    pieces = smooth_pieces(curve, whole, curve.levels())
    sums, result = _of_pieces(curve, pieces), np.zeros(curve.width)
    panels, at_first = _as_panels(pieces), np.bincount(pieces.owner, minlength=curve.width)
    for done in range(_MOST_ROUNDS + 1):
        owner = panels.owner
        total, size, error = (np.bincount(owner, row, curve.width) for row in sums)
        count = np.bincount(owner, minlength=curve.width)
        floor = np.where(count > _MANY_PANELS + 4 * at_first, _WITH_NOISE, _CANCELLED) * size
        goal = np.maximum(_GOAL * abs(total), floor)
        is_zero = (abs(total) <= np.maximum(_CANCELLED * size, error)) & np.isfinite(size)
        result = np.where(count > 0, np.where(is_zero, 0.0, total), result)
        going = error > goal
        if not going.any():
            break
        split = going[owner] & (sums[2] * count[owner] > goal[owner])
        width = abs(panels.place(panels.last) - panels.place(panels.first))
        is_stuck = split & (width <= 64 * EPSILON * abs(panels.place(panels.first)))
        split &= ~is_stuck
        failed = (np.bincount(owner, sums[2] * is_stuck, curve.width) > goal) | (done == _MOST_ROUNDS)
        failed |= (count > _MOST_PANELS + 64 * at_first) | (np.bincount(owner, split, curve.width) == 0)
        _no_convergence(curve, panels, sums[2], failed & going)
        result[failed & going] = np.nan
        going &= ~failed
        split, kept = split & going[owner], ~split & going[owner]
        halves, more = _halved(curve, panels.only(split), done < _PLAIN_ROUNDS)
        panels = _Panels(*map(np.concatenate, zip(panels.only(kept), halves, strict=True)))
        sums = np.concatenate([sums[:, kept], more], axis=1)
    result[curve.cases] *= np.where(a > b, -1, 1)
    too_large = curve.cases[~np.isfinite(result[curve.cases])]
    curve.refuse(
        too_large,
        0.0 * too_large,
        lambda _: Problem("this integral is too large to compute", "check the limits"),
    )
    return curve.result(result + 0.0)
