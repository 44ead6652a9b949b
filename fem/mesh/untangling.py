"""Moves the free nodes of ten-node tetrahedra, so that none is turned inside out by a curved face.

A cell's *quality* at a point is its Jacobian's determinant there, over a reference value. The sum
of the squared shortfalls from a wanted quality is lessened by the method of Levenberg and
Marquardt. gmsh's own optimizer does the like, but has taken 45 s where this takes one.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import splu

from fem.arrays import Floats, Indices, adjugate, determinant
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON

_WANTED_QUALITY = 0.35
_GOOD_ENOUGH = 0.2  # a cell that is better than this all through moves no node
_LEAST_REFERENCE = 0.01  # of a typical edge cubed: a sliver's own volume is no measure
_SAMPLING_DEGREE = 4  # the determinant is a cubic
_MOST_ROUNDS = 25
_FIRST_DAMPING = 1.0
_LEAST_DAMPING = 0.02
_MOST_DAMPING = 1e4
_LEAST_GAIN = 0.01  # the share of the shortfall that a round must remove, for another to follow


def determinants(nodes: Floats, degree: int = _SAMPLING_DEGREE) -> Floats:
    """The Jacobian's determinant in cells [cell, 10, 3], at the nodes of an element's degree."""
    return determinant(_jacobians(nodes, degree))


def reference_determinants(nodes: Floats) -> Floats:
    """The value against which the quality of each cell [cell, 10, 3] is measured."""
    ends = nodes[:, TETRAHEDRON.edges]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    least = _LEAST_REFERENCE * lengths.prod(axis=1) ** 0.5
    straight = determinant(nodes[:, 1:4] - nodes[:, :1])
    return np.asarray(np.max([straight, determinants(nodes, 2).mean(axis=1), least], axis=0))


def untangled(points: Floats, cells: Indices, freedom: Floats, is_curved: Floats) -> Floats:
    """The points, moved so as to mend the poor cells among those that are flagged as curved.

    `freedom` is [point, direction, coordinate]: up to three ways in which each point may move, as
    long as its cells are wide; zeros, for one that is fixed. Cells are numbered right-handed.
    """
    references = reference_determinants(points[cells])[:, None]
    # A straight sliver has the same determinant all through, and is wanted no better than it is.
    straight = determinant(points[cells[:, 1:4]] - points[cells[:, :1]])[:, None]
    references = np.where(is_curved[:, None], references, straight)
    quality = np.ones((len(cells), len(_slopes(_SAMPLING_DEGREE))))
    quality[is_curved] = determinants(points[cells[is_curved]]) / references[is_curved]
    damping = _FIRST_DAMPING
    for _ in range(_MOST_ROUNDS):
        is_moving = np.zeros(len(points), dtype=bool)
        is_moving[cells[quality.min(axis=1) < _GOOD_ENOUGH]] = True
        is_moving &= freedom.any(axis=(1, 2))
        near = np.flatnonzero(is_moving[cells].any(axis=1))
        if not len(near):
            break
        shortfalls = np.maximum(_WANTED_QUALITY - quality[near], 0)
        ways = freedom * is_moving[:, None, None]
        slopes = _slopes_of_quality(points, cells[near], ways, shortfalls > 0, references[near])
        used = np.unique(slopes.indices)
        slopes = slopes[:, used]
        normal_matrix = slopes.T @ slopes
        descent = slopes.T @ shortfalls[shortfalls > 0]
        before = (shortfalls**2).sum()
        while True:
            amounts = np.zeros(3 * len(points))
            damped = (normal_matrix + damping * eye_array(len(used))).tocsc()
            amounts[used] = splu(damped, "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(descent)
            moved = points + np.einsum("nw,nwc->nc", amounts.reshape(-1, 3), ways)
            tried = determinants(moved[cells[near]]) / references[near]
            after = (np.maximum(_WANTED_QUALITY - tried, 0) ** 2).sum()
            if after < before:
                break
            damping *= 8
            if damping > _MOST_DAMPING:
                return points
        points = moved
        quality[near] = tried
        damping = max(damping / 3, _LEAST_DAMPING)
        if after > (1 - _LEAST_GAIN) * before:
            break
    return points


def _slopes_of_quality(
    points: Floats, cells: Indices, ways: Floats, is_short: Floats, references: Floats
) -> csr_array:
    """How each quality that falls short changes, as each point moves in each of its ways."""
    rows, samples = np.nonzero(is_short)
    nodes = cells[rows]
    slopes = _slopes(_SAMPLING_DEGREE)[samples]  # [row, local coordinate, node]
    cofactors = adjugate(slopes @ points[nodes])  # [row, coordinate, local coordinate]
    by_coordinate = (cofactors @ slopes / references[rows, None]).swapaxes(1, 2)
    by_way = np.einsum("rnc,rnwc->rnw", by_coordinate, ways[nodes])
    columns = 3 * nodes[:, :, None] + np.arange(3)
    starts = by_way[0].size * np.arange(len(rows) + 1)
    matrix = csr_array((by_way.ravel(), columns.ravel(), starts), (len(rows), 3 * len(points)))
    matrix.eliminate_zeros()
    return matrix


def _jacobians(nodes: Floats, degree: int) -> Floats:
    slopes = _slopes(degree)
    return (slopes.reshape(-1, 10) @ nodes).reshape(len(nodes), len(slopes), 3, 3)


@cache
def _slopes(degree: int) -> Floats:
    """The slopes of the ten shapes, at the nodes of an element of that degree: [point, 3, 10]."""
    return lagrange(TETRAHEDRON, 2).shapes(lagrange(TETRAHEDRON, degree).doflocs)[:, 1:].copy()
