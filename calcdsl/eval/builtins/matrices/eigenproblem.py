"""K x = λ M x for real λ. Matrices come as (cases, rows, columns)."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.linear_system import WORST_CONDITION, solved, well_scaled
from calcdsl.eval.ir.terms import Call, quote
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import ROUNDING
from calcdsl.eval.values.shapes import Value, single

_MOST_BLUR = 2e-6
_SAME = 1e-7
"""Elements or eigenvalues this close count as equal, so that rounding decides nothing."""


def _refuse(ev: Evaluator, term: Call, bad: Value, message: str, hint: str) -> None:
    ev.refuse(single(bad), term, lambda _: Problem(message, hint))


def _is_symmetric(matrix: Value) -> Value:
    root = np.sqrt(abs(matrix.diagonal(axis1=1, axis2=2)))
    scale = abs(matrix) + root[:, :, None] * root[:, None, :]
    return (abs(matrix - matrix.swapaxes(1, 2)) <= 1e-13 * scale).all(axis=(1, 2))


def _symmetric(stiffness: Value, mass: Value) -> tuple[Value, Value]:
    """Raises LinAlgError unless the mass is positive definite."""
    back = np.linalg.inv(np.linalg.cholesky(mass)).swapaxes(1, 2)
    values, vectors = np.linalg.eigh(back.swapaxes(1, 2) @ stiffness @ back)
    return values, back @ vectors


def _blur(matrix: Value, values: Value) -> Value:
    """How far each eigenvalue moves when the elements change in their last digits."""
    pattern = np.sin(np.arange(1, matrix[0].size + 1) ** 2).reshape(matrix[0].shape)
    moved = np.linalg.eigvals([matrix * (1 + way * ROUNDING * pattern) for way in (4, -4)])
    return abs(values[:, :, None] - moved[:, :, None, :]).min(axis=3).max(axis=0)


def eigenvalues(ev: Evaluator, term: Call, stiffness: Value, mass: Value = None) -> tuple[Value, Value]:
    """Ascending, with their vectors at any scale."""
    size, reduced = stiffness.shape[1], stiffness
    unit = np.broadcast_to(np.eye(size), stiffness.shape)
    if mass is not None:
        hint = "give every coordinate its mass or inertia, or condense those that have none"
        problem = Problem(f"{quote(term.args[1])} is singular, so an eigenvalue is infinite", hint)
        reduced = solved(ev, term, mass, stiffness, lambda _: problem)
    mass = unit if mass is None else mass
    blur = np.zeros(1)
    try:
        if not ev.uniform(_is_symmetric(stiffness) & _is_symmetric(mass)):
            raise np.linalg.LinAlgError
        values, vectors = _symmetric(stiffness, mass)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eig(reduced := np.nan_to_num(reduced))
        blur = _blur(reduced, values)

    # Rounding blurs every eigenvalue by a share of the largest. One that is lost in that is zero only
    # if the stiffness, judged alone and in any scaling, leaves a motion free.
    small = abs(values) * WORST_CONDITION <= abs(values).max(axis=1, keepdims=True)
    if small.any():
        spread = np.linalg.svd(well_scaled(stiffness)[0], compute_uv=False)
        free = (spread <= ROUNDING * size * spread[:, :1]).sum(axis=1)
        message = "the eigenvalues lie too far apart for six right digits of the smallest"
        hint = "leave out a coordinate that is held, instead of giving it a huge stiffness or a tiny mass"
        _refuse(ev, term, small.sum(axis=1) != free, message, hint)
        values = np.where(small, 0.0, values)
    message = "rounding leaves these eigenvalues fewer than six right digits"
    hint = "two of them nearly meet in a matrix that is far from symmetric; use a symmetric form, if any"
    _refuse(ev, term, ((blur > _MOST_BLUR * abs(values)) & ~small).any(axis=1), message, hint)
    hint = "only real ones are computed; a symmetric stiffness with a positive mass has no others"
    is_complex = (abs(values.imag) > 1e-10 * abs(values) + 2 * blur).any(axis=1)
    _refuse(ev, term, is_complex, f"{quote(term)} meets complex eigenvalues", hint)
    order = np.argsort(values.real, axis=1, kind="stable")
    return np.take_along_axis(values.real, order, 1), np.take_along_axis(vectors.real, order[:, None, :], 2)


def eigenvectors(ev: Evaluator, term: Call, matrices: list[Value], leads: Value) -> Value:
    """`leads` marks the rows that are plain numbers. They set a vector's length and sign."""
    values, vectors = eigenvalues(ev, term, *matrices)
    reach = _SAME * abs(values[:, 1:]) + 1e-12 * abs(values).max(axis=1, keepdims=True)
    message = "two eigenvalues are equal, so their vectors are not determined"
    hint = "`eigenvalues` still works; for the shapes, model one plane or one half of a symmetric structure"
    _refuse(ev, term, (np.diff(values, axis=1) <= reach).any(axis=1), message, hint)
    vectors = np.where(abs(vectors) < 1e-12 * abs(vectors).max(axis=1, keepdims=True), 0.0, vectors)
    leading = vectors * leads[:, None]
    moves = abs(leading).max(axis=1, keepdims=True) > _SAME * abs(vectors).max(axis=1, keepdims=True)
    leading = np.where(moves, leading, vectors)
    largest = (abs(leading) >= (1 - _SAME) * abs(leading).max(axis=1, keepdims=True)).argmax(axis=1)
    signs = np.sign(np.take_along_axis(leading, largest[:, None, :], 1))
    return vectors * signs / np.linalg.norm(leading, axis=1, keepdims=True)
