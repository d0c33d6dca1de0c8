"""A tensor-product grid, and the assembly of two-point stencils on it."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = Any
"""One of SciPy's sparse matrices, which have no type hints."""
Links: TypeAlias = tuple[Array, Array, Array]
"""Arrays i, j and w of one shape, which stand for the energy Σ w (xᵢ − xⱼ)² / 2."""

# The index that stands for the value zero, in place of an unknown.
ZERO = -1
# Selections along an axis.
ALL_BUT_LAST, ALL_BUT_FIRST, FIRST, LAST = slice(0, -1), slice(1, None), slice(0, 1), slice(-1, None)


class Solution(NamedTuple):
    """The flow that a pressure drop of 1 drives at a viscosity of 1, and the size of its solve."""

    discharge: float
    unknowns: int
    iterations: int


class Grid:
    """Every array has one entry for each cell. Those that are not open are solid, and have no number."""

    def __init__(self, spacings: Sequence[Array], is_open: Array | None = None) -> None:
        self.widths: Sequence[Array] = np.broadcast_arrays(
            *np.meshgrid(*spacings, indexing="ij", sparse=True)
        )
        self.volumes: Array = self.widths[0] * self.widths[1] * self.widths[2]
        self.is_open: Array = np.ones(self.volumes.shape, bool) if is_open is None else is_open
        self.cells: Array = numbered(self.is_open)


def numbered(is_unknown: Array) -> Array:
    """Consecutive numbers where an array is true, and ZERO elsewhere."""
    numbers = np.full(is_unknown.shape, ZERO, np.int32)
    numbers[is_unknown] = np.arange(is_unknown.sum(), dtype=np.int32)
    return numbers


def cut(array: Array, axis: int, selection: slice) -> Array:
    """A view of the array with a selection along one axis."""
    return array[(slice(None),) * axis + (selection,)]


def to_zero(unknowns: Array, weights: Array) -> Links:
    """Links from unknowns to a Dirichlet value of zero."""
    return unknowns, np.full_like(unknowns, ZERO), weights


def laplacian(links: Sequence[Links], size: int) -> Matrix:
    """The symmetric matrix of the links' energy."""
    i, j, w = (np.concatenate([link[part].ravel() for link in links]) for part in range(3))
    both = (i != ZERO) & (j != ZERO)
    coupling = scipy.sparse.csr_matrix((-w[both], (i[both], j[both])), shape=(size, size))
    diagonal = sum(np.bincount(end[end != ZERO], w[end != ZERO], size) for end in (i, j))
    return (coupling + coupling.T + scipy.sparse.diags(diagonal)).tocsr()
