"""From the supports' conditions to the motions that they leave free.

A vector here lists the displacements of the skeleton, which is the nodes on the cells' facets. It
has them node by node, in each direction in which the kinematics moves.

A condition (supports.py) may have a *shape*: a pattern of displacement of which any multiple is
allowed. That is how an edge that is held "plane" can still move as a whole.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fem.arrays import COMPONENTS, Flags, Floats, Indices, sum_by
from fem.errors import ModelError
from fem.physics.body import Body
from fem.physics.supports import AtNodes, Conditions, OnAverage

SAME_WAY = 1e-3  # two normals at a node that differ by under about 3 degrees are one
_SAME_VALUE = 1e-7  # of the greatest: prescribed displacements that differ by less agree
_UNBLOCKED = 1e-4  # a plane can move if other supports make it miss a unit motion by less
_NO_PART = 1e-12  # a direction has no part in what holds a node, if its share is smaller
_ALREADY_MET = 1e-9  # of its weights: a condition that the free motions change by less is idle
_FEW_UNKNOWNS = 300  # in one mean: a dense block of so many costs nothing
_NEIGHBOURS = 12  # among which an unknown's partner is sought


@dataclass(frozen=True, eq=False)
class Constraints:
    """The skeleton's displacements that the supports allow are `imposed` + `free` @ unknowns."""

    free: csr_array
    imposed: Floats
    is_unheld: Flags  # the displacements that no support has a say in


class _NodalRows(NamedTuple):
    """All the conditions at nodes, one to a row."""

    nodes: Indices
    directions: Floats  # [row, direction in which the kinematics moves]
    wanted: Floats  # [row, the value that is asked for and then each shape that may be added]


def constraints_of(body: Body, conditions: Conditions) -> Constraints:
    """The motions that meet all the conditions. Conditions that contradict are refused."""
    constraints = _at_nodes(body, _as_rows(body, conditions.at_nodes))
    for condition in conditions.on_average:
        constraints = _eliminating(constraints, body, condition)
    return constraints


def _as_rows(body: Body, conditions: list[AtNodes]) -> _NodalRows:
    count = sum(len(condition.nodes) for condition in conditions)
    shaped = [condition for condition in conditions if condition.shape is not None]
    nodes = np.zeros(count, dtype=np.int64)
    directions = np.zeros((count, COMPONENTS))
    wanted = np.zeros((count, 1 + len(shaped)))
    start = 0
    column = 1
    for condition in conditions:
        rows = slice(start, start + len(condition.nodes))
        nodes[rows] = condition.nodes
        directions[rows] = condition.directions
        wanted[rows, 0] = condition.values
        if condition.shape is not None:
            wanted[rows, column] = condition.shape
            column += 1
        start = rows.stop
    return _NodalRows(nodes, directions[:, list(body.kinematics.directions)], wanted)


def _at_nodes(body: Body, rows: _NodalRows) -> Constraints:
    """Each held node keeps the directions that are square to all that hold it.

    At a node, the conditions d · u = w are solved by least squares: (Σ d dᵀ) u = Σ d w. The
    eigenvectors of Σ d dᵀ that have next to no eigenvalue are the free directions.
    """
    space = body.space
    nodes, directions, wanted = rows
    width = directions.shape[1]
    held, place_of = np.unique(nodes, return_inverse=True)
    holding = sum_by(place_of, directions[:, :, None] * directions[:, None], len(held))
    strengths, axes = np.linalg.eigh(holding)
    is_held = strengths > SAME_WAY * strengths[:, -1:]
    reciprocals = np.divide(1, strengths, out=np.zeros_like(strengths), where=is_held)
    pseudo_inverses = axes * reciprocals[:, None] @ axes.swapaxes(1, 2)
    pulls = sum_by(place_of, directions[:, :, None] * wanted[:, None], len(held))
    moves = np.zeros((space.skeleton, width, wanted.shape[1]))
    moves[held] = pseudo_inverses @ pulls

    misses = np.abs(np.einsum("nc,nck->nk", directions, moves[nodes]) - wanted)
    if misses[:, 0].max(initial=0) > _SAME_VALUE * np.abs(wanted[:, 0]).max(initial=0):
        place = space.mesh.point_text(space.nodes[nodes[misses[:, 0].argmax()]])
        raise ModelError(
            f"the point {place} is given two different displacements, by the"
            f" {space.mesh.boundary_word}s that meet there or by the axis"
        )

    node_axes = np.tile(np.eye(width), (space.skeleton, 1, 1))
    node_axes[held] = axes
    is_free = np.ones((space.skeleton, width), dtype=bool)
    is_free[held] = ~is_held
    free = _free_columns(node_axes, is_free)
    unblocked = 1 + np.flatnonzero(misses[:, 1:].max(axis=0, initial=0) < _UNBLOCKED)
    if len(unblocked):  # each plane that can move as a whole is one more unknown
        planes = csr_array(moves.reshape(free.shape[0], -1)[:, unblocked])
        free = scipy.sparse.hstack([free, planes], "csr")
    is_unheld = np.ones((space.skeleton, width), dtype=bool)
    is_unheld[held] = np.abs(pseudo_inverses).sum(axis=2) < _NO_PART
    return Constraints(free, moves[:, :, 0].ravel(), is_unheld.ravel())


def _free_columns(node_axes: Floats, is_free: Flags) -> csr_array:
    """A column for each free axis of each node. `node_axes` is [node, direction, axis].

    Its indices have 32 bits, like those of the stiffness, which a product would otherwise copy.
    """
    width = is_free.shape[1]
    nodes, axes = np.nonzero(is_free)
    rows = np.add.outer(width * nodes, np.arange(width)).ravel().astype(np.int32)
    columns = np.arange(len(nodes), dtype=np.int32).repeat(width)
    entries = node_axes[nodes, :, axes].ravel()
    free = csr_array((entries, (rows, columns)), (is_free.size, len(nodes)))
    free.eliminate_zeros()
    return free


def _eliminating(known: Constraints, body: Body, condition: OnAverage) -> Constraints:
    """The constraints with one more condition: its weightiest unknown follows from the others."""
    space = body.space
    directions = list(body.kinematics.directions)
    by_node = np.zeros((space.skeleton, len(directions)))
    by_node[condition.nodes] = condition.weights[:, directions]
    weights = by_node.ravel()
    row = weights @ known.free
    lacking = condition.value - weights @ known.imposed
    pivot = int(np.abs(row).argmax())
    if abs(row[pivot]) <= _ALREADY_MET * np.abs(weights).max():
        if abs(lacking) > _SAME_VALUE * max(abs(condition.value), np.abs(known.imposed).max()):
            place = space.mesh.point_text(space.nodes[condition.nodes].mean(axis=0))
            raise ModelError(
                f"the {space.mesh.boundary_word} round {place} is given two different displacements"
            )
        return known
    column = known.free[:, [pivot]]
    others = np.delete(np.arange(len(row)), pivot)
    # Each other unknown moves together with a partner, in such a way that the mean stays.
    moving = others[row[others] != 0]
    partners = np.full(len(moving), pivot)
    if len(moving) > _FEW_UNKNOWNS:
        columns = known.free.tocsc()
        rows = columns.indices[columns.indptr[moving]]  # one displacement that each of them moves
        places = space.nodes[rows // len(directions)]
        weightier = _weightier_neighbours(places, np.abs(row[moving]))
        partners = np.where(weightier < 0, pivot, moving[weightier])
    pairing = csr_array((row[moving] / row[partners], (partners, moving)), (len(row),) * 2)
    free = (known.free - known.free @ pairing)[:, others]
    imposed = known.imposed + column.toarray()[:, 0] * lacking / row[pivot]
    return Constraints(free.tocsr(), imposed, known.is_unheld & (weights == 0))


def _weightier_neighbours(places: Floats, weights: Floats) -> Indices:
    """For each point, one close by that has more weight; or −1 for the few that have none.

    If a face's unknowns all had the same partner, they would fill the stiffness with a dense block.
    """
    from scipy.spatial import KDTree

    ranks = weights.argsort().argsort()
    found = np.full(len(places), -1)
    left = np.arange(len(places))
    while len(left) > _NEIGHBOURS:
        neighbours = left[KDTree(places[left]).query(places[left], _NEIGHBOURS)[1]]
        best = neighbours[np.arange(len(left)), ranks[neighbours].argmax(axis=1)]
        is_found = ranks[best] > ranks[left]
        found[left[is_found]] = best[is_found]
        left = left[~is_found]
    return found
