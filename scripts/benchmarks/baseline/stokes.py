"""Stokes flow by the MAC scheme in Laplacian form, solved by GMRES with a block triangular preconditioner.

    [A  Bᵀ] [u]   [f]            [A  Bᵀ]
    [B  0 ] [p] = [0],       P = [0  −S],       S⁻¹ = M⁻¹ + (B W Bᵀ)⁻¹.

M is the pressure mass matrix. The diagonal W holds the velocity that a unit force density drives through each
face, so that B W Bᵀ is the Darcy operator that a narrow passage amounts to. One V-cycle stands for each of
A⁻¹ and (B W Bᵀ)⁻¹.
"""

import inspect
import sys
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, gmres

from .boomeramg import BoomerAmg
from .grid import (
    ALL_BUT_FIRST,
    ALL_BUT_LAST,
    FIRST,
    LAST,
    ZERO,
    Array,
    Grid,
    Links,
    Matrix,
    Solution,
    cut,
    laplacian,
    numbered,
    to_zero,
)

TOLERANCE = 1e-8
RESTART, MAX_RESTARTS = 60, 10
# The V-cycles that estimate W.
MOBILITY_CYCLES = 3


class Equations(NamedTuple):
    """The system for one component of the velocity, or for all."""

    viscous: Matrix
    """A"""
    divergence: Matrix
    """B"""
    load: Array
    """f"""
    volumes: Array
    """The control volume of each face."""
    outlet: Array
    """The area of each face that lies on the outlet, and zero for the others."""


def shear(grid: Grid, faces: Array, is_wetted: Array, across: int) -> Iterator[Links]:
    """The links along an axis of one face of each cell, for the half of its control volume in that cell.

    Beside a solid the velocity is zero on the wall. At a step, where the solid's own face is wetted, it is
    zero a whole cell away.
    """
    strips, gaps = grid.volumes / grid.widths[across] / 2, grid.widths[across] / 2
    below, above = (partial(cut, axis=across, selection=part) for part in (ALL_BUT_LAST, ALL_BUT_FIRST))
    both = below(grid.is_open) & above(grid.is_open)
    yield below(faces)[both], above(faces)[both], (below(strips) / (below(gaps) + above(gaps)))[both]
    for own, other in ((below, above), (above, below)):
        at_wall = own(grid.is_open) & ~other(grid.is_open)
        distances = own(gaps) + other(gaps) * other(is_wetted)
        yield to_zero(own(faces)[at_wall], (own(strips) / distances)[at_wall])
    for end in (FIRST, LAST):
        yield to_zero(cut(faces, across, end), cut(strips, across, end) / cut(gaps, across, end))


def component(grid: Grid, axis: int, *, is_open: bool) -> Equations:
    """The velocity along an axis. Its ends are walls or, if open, have the pressures 1 and 0."""
    padded = np.pad(grid.is_open, [(int(other == axis),) * 2 for other in range(3)], "edge")
    below, above = cut(padded, axis, ALL_BUT_LAST), cut(padded, axis, ALL_BUT_FIRST)
    is_unknown, is_wetted = below & above, below | above
    for end in (FIRST, LAST):
        cut(is_unknown, axis, end)[...] &= is_open
    faces, size = numbered(is_unknown), int(is_unknown.sum())
    low, high = cut(faces, axis, ALL_BUT_LAST), cut(faces, axis, ALL_BUT_FIRST)
    areas = grid.volumes / grid.widths[axis]

    links = [(low[grid.is_open], high[grid.is_open], (areas / grid.widths[axis])[grid.is_open])]
    divergence, volumes = scipy.sparse.csr_matrix((int(grid.is_open.sum()), size)), np.zeros(size)
    # Each cell holds half of the control volume of its low face, and half of that of its high face.
    for part, sign in ((ALL_BUT_LAST, 1), (ALL_BUT_FIRST, -1)):
        face = cut(faces, axis, part)
        for across in {0, 1, 2} - {axis}:
            links += shear(grid, face, cut(is_wetted, axis, part), across)
        kept = face != ZERO
        divergence += scipy.sparse.csr_matrix(
            (sign * areas[kept], (grid.cells[kept], face[kept])), divergence.shape
        )
        volumes += np.bincount(face[kept], grid.volumes[kept] / 2, size)

    load, outlet = np.zeros(size), np.zeros(size)
    for vector, end in ((load, FIRST), (outlet, LAST)):
        kept = cut(is_unknown, axis, end)
        vector[cut(faces, axis, end)[kept]] = cut(areas, axis, end)[kept]
    return Equations(laplacian(links, size), divergence, load, volumes, outlet)


def assemble(grid: Grid, along: int) -> Equations:
    """All components, one after another."""
    parts = [component(grid, axis, is_open=axis == along) for axis in range(3)]
    viscous, divergence, *vectors = zip(*parts, strict=True)
    matrices = scipy.sparse.block_diag(viscous, "csr"), scipy.sparse.hstack(divergence, "csr")
    return Equations(*matrices, *map(np.concatenate, vectors))


def solve(grid: Grid, along: int) -> Solution:
    """The flow along an axis between walls. The tangential velocity is zero on the ends too."""
    viscous, divergence, load, volumes, outlet = assemble(grid, along)
    faces, gradient, diagonal = len(load), divergence.T.tocsr(), viscous.diagonal()
    inverse_mass = 1 / grid.volumes[grid.is_open]

    velocity = BoomerAmg(viscous, aggressive_levels=1)
    driven = velocity.cycle(volumes)
    for _ in range(MOBILITY_CYCLES - 1):
        driven += velocity.cycle(volumes - viscous @ driven)
    mobility = scipy.sparse.diags(np.maximum(driven / volumes, 1 / diagonal))
    pressure = BoomerAmg(divergence @ mobility @ gradient, aggressive_levels=1)

    def multiply(x: Array) -> Array:
        return np.concatenate([viscous @ x[:faces] + gradient @ x[faces:], divergence @ x[:faces]])

    def precondition(residual: Array) -> Array:
        p = -(pressure.cycle(residual[faces:]) + inverse_mass * residual[faces:])
        return np.concatenate([velocity.cycle(residual[:faces] - gradient @ p), p])

    # The rows are scaled by the diagonals of A and of B diag(A)⁻¹ Bᵀ, and the preconditioner is on the right.
    scale = 1 / np.sqrt(np.concatenate([diagonal, divergence.multiply(divergence) @ (1 / diagonal)]))
    operator = LinearOperator((len(scale),) * 2, lambda y: scale * multiply(precondition(y / scale)))
    residuals: list[float] = []
    y, missed = gmres(
        operator,
        scale * np.concatenate([load, np.zeros_like(inverse_mass)]),
        atol=0,
        restart=RESTART,
        maxiter=MAX_RESTARTS,
        callback=residuals.append,
        callback_type="pr_norm",
        # The name depends on SciPy's version.
        **{"rtol" if "rtol" in inspect.signature(gmres).parameters else "tol": TOLERANCE},
    )
    if missed:
        sys.exit("GMRES did not converge")
    return Solution(float(outlet @ precondition(y / scale)[:faces]), len(y), len(residuals))
