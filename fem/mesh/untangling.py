"""Moves the free nodes of ten-node tetrahedra, so that none is turned inside out by a curved face.

A cell's *quality* at a point is its Jacobian's determinant there, over a reference value. The sum
of the squared shortfalls from a wanted quality is lessened by the method of Levenberg and
Marquardt. gmsh's own optimizer does the like, but has taken 45 s where this takes one.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import splu

from fem.arrays import Flags, Floats, Indices, adjugate, determinant
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON
from fem.mesh.tetrahedra import GEOMETRY_DEGREE

_WANTED_QUALITY = 0.35
_GOOD_ENOUGH = 0.2  # a cell that is better than this all through moves no node
_LEAST_REFERENCE = 0.01  # of a typical edge cubed: a sliver's own volume is no measure
_SAMPLING_DEGREE = 4  # the determinant is a cubic
_MOST_ROUNDS = 25
_FIRST_DAMPING = 1.0
_LEAST_DAMPING = 0.02
_MOST_DAMPING = 1e4
_STIFFENING = 8  # the factor on the damping after a step that fails
_EASING = 3  # its divisor after one that succeeds
_LEAST_GAIN = 0.01  # the share of the shortfall that a round must remove, for another to follow


class _Step(NamedTuple):
    """One move of the points, with the quality that it leaves and the damping that it needed."""

    points: Floats
    quality: Floats
    damping: float


def determinants(nodes: Floats, degree: int) -> Floats:
    """The Jacobian's determinant in cells [cell, 10, 3], at the nodes of an element's degree."""
    return determinant(_jacobians(nodes, _slopes(degree)))


def reference_determinants(nodes: Floats) -> Floats:
    """The signed value against which the quality of each cell [cell, 10, 3] is measured."""
    ends = nodes[:, TETRAHEDRON.edges]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    least = _LEAST_REFERENCE * lengths.prod(axis=1) ** 0.5
    straight = determinant(nodes[:, 1:4] - nodes[:, :1])
    senses = np.sign(straight)
    curved = senses * determinants(nodes, 2).mean(axis=1)
    return np.asarray(senses * np.max([np.abs(straight), curved, least], axis=0))


class Untangler:
    """Mends the poor cells of one mesh. Cells may be numbered either way round.

    `is_bent` flags those that are not straight at the given `points`.
    """

    def __init__(self, points: Floats, cells: Indices, is_bent: Flags) -> None:
        self._cells = cells
        nodes = points[cells]
        self._references = reference_determinants(nodes)
        # A sliver that is straight is sound as it is, so it moves no node until it gets worse.
        as_made = determinant(nodes[:, 1:4] - nodes[:, :1]) / self._references
        self._good_enough = np.where(is_bent, _GOOD_ENOUGH, np.minimum(_GOOD_ENOUGH, as_made / 2))
        self._widths = np.full(len(points), np.ptp(points))
        np.minimum.at(self._widths, cells, np.abs(self._references[:, None]) ** (1 / 3))
        self._slopes = _slopes(_SAMPLING_DEGREE)  # [sample, local coordinate, node]
        # What the corrections add to the Jacobians: [cell, sample, local coordinate, coordinate]
        self._added = np.zeros((len(cells), len(self._slopes), 3, 3))

    def heed(self, corrected_cells: Indices, corrections: Floats) -> None:
        """Judge each cell from now on both with the corrections of `tetrahedra.py` and without."""
        local = lagrange(TETRAHEDRON, _SAMPLING_DEGREE).doflocs
        slopes = lagrange(TETRAHEDRON, GEOMETRY_DEGREE).shapes(local)[:, 1:]
        added = np.zeros_like(self._added)
        added[corrected_cells] = _jacobians(corrections, slopes)
        self._added = np.hstack([self._added, added])
        self._slopes = np.vstack([self._slopes, self._slopes])

    def mended(self, points: Floats, freedom: Floats) -> Floats:
        """The points, moved so as to mend the poor cells.

        `freedom` is [point, way, coordinate]: up to three directions in which each point may move,
        each as long as the move is easy; zeros, for a point that is fixed.
        """
        cells = self._cells
        quality = self._quality(points, np.arange(len(cells)))
        is_free = freedom.any(axis=(1, 2))
        damping = _FIRST_DAMPING
        for _ in range(_MOST_ROUNDS):
            is_moving = np.zeros(len(points), dtype=bool)
            is_moving[cells[quality.min(axis=1) < self._good_enough]] = True
            is_moving &= is_free
            near = np.flatnonzero(is_moving[cells].any(axis=1))
            if not len(near):
                break
            ways = freedom * np.where(is_moving, self._widths, 0)[:, None, None]
            step = self._step(points, ways, near, quality[near], damping)
            if step is None:
                break
            before = _shortfall(quality[near])
            points = step.points
            quality[near] = step.quality
            damping = max(step.damping / _EASING, _LEAST_DAMPING)
            if _shortfall(step.quality) > (1 - _LEAST_GAIN) * before:
                break
        return points

    def _step(
        self, points: Floats, ways: Floats, near: Indices, quality: Floats, damping: float
    ) -> _Step | None:
        """A move that lessens the shortfall of the `near` cells; None if there is none."""
        is_short = quality < _WANTED_QUALITY
        slopes = self._slopes_of_quality(points, ways, near, is_short)
        used = np.unique(slopes.indices)
        slopes = slopes[:, used]
        normal_matrix = slopes.T @ slopes
        descent = slopes.T @ (_WANTED_QUALITY - quality[is_short])
        amounts = np.zeros(3 * len(points))
        while damping < _MOST_DAMPING:
            damped = (normal_matrix + damping * eye_array(len(used))).tocsc()
            amounts[used] = splu(damped, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(descent)
            moved = points + np.einsum("nw,nwc->nc", amounts.reshape(-1, 3), ways)
            tried = self._quality(moved, near)
            if _shortfall(tried) < _shortfall(quality):
                return _Step(moved, tried, damping)
            damping *= _STIFFENING
        return None

    def _quality(self, points: Floats, numbers: Indices) -> Floats:
        """The quality of some cells, as [cell, sample]."""
        jacobians = _jacobians(points[self._cells[numbers]], self._slopes) + self._added[numbers]
        return np.asarray(determinant(jacobians) / self._references[numbers, None])

    def _slopes_of_quality(
        self, points: Floats, ways: Floats, near: Indices, is_short: Flags
    ) -> csr_array:
        """How each quality that falls short changes, as each point moves in each of its ways."""
        rows, samples = np.nonzero(is_short)
        numbers = near[rows]
        nodes = self._cells[numbers]
        slopes = self._slopes[samples]  # [row, local coordinate, node]
        cofactors = adjugate(slopes @ points[nodes] + self._added[numbers, samples])
        by_coordinate = (cofactors @ slopes / self._references[numbers, None, None]).swapaxes(1, 2)
        by_way = np.einsum("rnc,rnwc->rnw", by_coordinate, ways[nodes])
        columns = 3 * nodes[:, :, None] + np.arange(3)
        starts = by_way[0].size * np.arange(len(rows) + 1)
        matrix = csr_array((by_way.ravel(), columns.ravel(), starts), (len(rows), 3 * len(points)))
        matrix.eliminate_zeros()
        return matrix


def _shortfall(quality: Floats) -> float:
    return float((np.maximum(_WANTED_QUALITY - quality, 0) ** 2).sum())


def _jacobians(nodes: Floats, slopes: Floats) -> Floats:
    """The Jacobians [cell, sample, 3, 3], from the shapes' slopes [sample, 3, node]."""
    return (slopes.reshape(-1, slopes.shape[2]) @ nodes).reshape(len(nodes), len(slopes), 3, 3)


@cache
def _slopes(degree: int) -> Floats:
    """The slopes of the ten shapes, at the nodes of an element of that degree: [point, 3, 10]."""
    return lagrange(TETRAHEDRON, 2).shapes(lagrange(TETRAHEDRON, degree).doflocs)[:, 1:].copy()
