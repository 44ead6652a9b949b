"""Finds the corrections of `tetrahedra.py`, which take ten-node cells onto the true faces.

This runs in the child of `kernel.py`. Each curved edge has *shifts*, from its parabola to its
owner. Each facet on a curved patch has *bulges*, from what its edges make of it to that patch. An
edge takes a *share* of its shifts, from 0 to 1. That is 1 unless a cell would be inverted.
"""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Indices, determinant
from fem.mesh.cells import pair_keys
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import LINE, TETRAHEDRON, barycentric
from fem.mesh.tetrahedra import GEOMETRY_DEGREE
from fem.solids.middle_nodes import PATCH, QuadraticCells
from fem.solids.projecting import Projector

_GREATEST_SHIFT = 0.15  # of an edge: a longer one has found another part of the surface
_LEAST_RATIO = 0.01  # of the least determinant in a corrected cell to the greatest
_SHARE_STEP = 0.25  # what the edges of an inverted cell give up in each round
_HIGHEST_DEGREE = 6  # of a study
_LEAST_TURN = 1e-6  # radians: an edge that turns less is taken as such an arc, to avoid 0 / 0
_ON_AN_ENTITY = 1e-9  # of a corner's share in a node


class _Carriers(NamedTuple):
    """How the shifts on a cell's edges, or the bulges on its facets, die away through the cell."""

    nodes: Indices  # [entity, node]: those within each edge or facet
    weights: Floats  # [entity, node of the cell, node of the entity]


class Corrections:
    """The corrections of the cells that have a curved edge, for given places of the nodes.

    They hold while the nodes of curved owners stay. `cells` have their corners in rising order, so
    that neighbours agree on the direction of an edge.
    """

    def __init__(
        self, projector: Projector, mesh: QuadraticCells, cells: Indices, points: Floats
    ) -> None:
        owners = mesh.owners
        self.numbers = np.flatnonzero(owners.is_curved[cells].any(axis=1))
        self._cells = cells[self.numbers]
        quadratic = self._quadratic(points)

        self._edge_rows, edges = np.nonzero(owners.is_curved[self._cells[:, 4:]])
        self._middles = self._cells[self._edge_rows, 4 + edges]
        middles, uses, use_of = np.unique(self._middles, return_index=True, return_inverse=True)
        on_edges = quadratic[self._edge_rows[uses, None], _edge_carriers().nodes[edges[uses]]]
        on_arcs = _on_arcs(points[mesh.ends[middles]], points[middles])
        shifts = projector.feet(on_arcs, owners.dimensions[middles], owners.tags[middles])
        shifts -= on_edges
        self._from_edges = _edge_carriers().weights[edges] @ shifts[use_of]
        self.longest_shifts = np.zeros(len(points))  # by middle node
        self.longest_shifts[middles] = np.linalg.norm(shifts, axis=2).max(axis=1)
        lengths = np.linalg.norm(np.diff(points[mesh.ends], axis=1)[:, 0], axis=1)
        self.is_trusted: Flags = self.longest_shifts <= _GREATEST_SHIFT * lengths

        self._facet_rows, facets, numbers = _curved_facets(mesh, self._cells)
        tags = mesh.patch_of[numbers] + 1
        dimensions = np.full(len(tags), PATCH)
        rows = self._facet_rows[:, None]
        self._facet_middles = self._cells[rows, TETRAHEDRON.facet_middles[facets]]
        np.add.at(quadratic, self._edge_rows, self._from_edges)
        on_facets = quadratic[rows, _facet_carriers().nodes[facets]]
        bulges = projector.feet(on_facets, dimensions, tags) - on_facets
        self._from_facets = _facet_carriers().weights[facets] @ bulges

        # A spline that changes quickly, or a cone's tip, is more than a polynomial can follow.
        checked = _between_nodes()[facets] @ (quadratic[self._facet_rows] + self._from_facets)
        gaps = np.linalg.norm(projector.feet(checked, dimensions, tags) - checked, axis=2)
        self.remaining_gaps = np.zeros(len(mesh.facets))  # by facet, with its full corrections
        self.remaining_gaps[numbers] = gaps.max(axis=1)

    def taking(self, shares: Floats) -> Floats:
        """The corrections [cell, node, 3], with the share of each edge, by its middle node."""
        node_count = self._from_edges.shape[1]
        corrections = np.zeros((len(self._cells), node_count, 3))
        edge_shares = shares[self._middles, None, None]
        np.add.at(corrections, self._edge_rows, edge_shares * self._from_edges)
        facet_shares = shares[self._facet_middles].min(axis=1)[:, None, None]
        np.add.at(corrections, self._facet_rows, facet_shares * self._from_facets)
        return corrections

    def safe_shares(self, points: Floats, shares: Floats) -> Floats:
        """The shares, lessened until no corrected cell is inverted. The ten-node ones are sound."""
        shares = shares.copy()
        quadratic = self._quadratic(points)
        doubted = np.arange(len(self._cells))
        while len(doubted):
            nodes = quadratic[doubted] + self.taking(shares)[doubted]
            middles = np.intersect1d(self._cells[doubted[_are_inverted(nodes)]], self._middles)
            middles = middles[shares[middles] > 0]
            shares[middles] -= _SHARE_STEP
            doubted = np.flatnonzero(np.isin(self._cells, middles).any(axis=1))
        return shares

    def _quadratic(self, points: Floats) -> Floats:
        """The nodes of `GEOMETRY_DEGREE` in the ten-node cells: [cell, node, 3]."""
        local = lagrange(TETRAHEDRON, GEOMETRY_DEGREE).doflocs
        return np.asarray(TETRAHEDRON.quadratic_shapes(local) @ points[self._cells])


def _on_arcs(ends: Floats, middles: Floats) -> Floats:
    """The nodes within edges, on the circle through the ends [edge, end, 3] and the middle of each.

    Nodes that are spaced by angle follow a round face far more closely than the feet of those of a
    parabola. With the three points pᵢ at the angles φᵢ, the circle is Gauss's trigonometric
    interpolation: Σ pᵢ Π sin((φ − φⱼ) / 2) / sin((φᵢ − φⱼ) / 2), over j ≠ i.
    """
    known = np.stack([ends[:, 0], middles, ends[:, 1]], axis=1)
    first, second = np.diff(known, axis=1).swapaxes(0, 1)
    sines = np.linalg.norm(np.cross(first, second), axis=1)
    turns = 2 * np.arctan2(sines, np.einsum("nc,nc->n", first, second))
    turns = np.maximum(turns, _LEAST_TURN)[:, None]
    first_length, second_length = np.linalg.norm([first, second], axis=2)
    at_middles = (first_length / (first_length + second_length))[:, None]
    along = lagrange(LINE, GEOMETRY_DEGREE).doflocs[2:, 0]
    angles = turns * (along + 4 * along * (1 - along) * (at_middles - 0.5))
    known_angles = [np.zeros_like(turns), turns * at_middles, turns]
    weights = np.ones((3, *angles.shape))
    for i, j in permutations(range(3), 2):
        weights[i] *= np.sin((angles - known_angles[j]) / 2)
        weights[i] /= np.sin((known_angles[i] - known_angles[j]) / 2)
    return np.asarray(ends[:, :1] + np.einsum("ien,eic->enc", weights, known - ends[:, :1]))


def _curved_facets(mesh: QuadraticCells, cells: Indices) -> tuple[Indices, Indices, Indices]:
    """Each facet on a curved patch: which of the cells has it, its number there, and its own."""
    known_keys = pair_keys(mesh.facets[mesh.is_curved_facet, 3:], len(mesh.points))
    order = np.argsort(known_keys)
    keys = pair_keys(cells[:, TETRAHEDRON.facet_middles], len(mesh.points))
    rows, facets = np.nonzero(np.isin(keys, known_keys))
    places = order[np.searchsorted(known_keys[order], keys[rows, facets])]
    return rows, facets, np.flatnonzero(mesh.is_curved_facet)[places]


def _are_inverted(nodes: Floats) -> Flags:
    """Which cells [cell, node of `GEOMETRY_DEGREE`, 3] are inverted at any degree of a study."""
    slopes = _slopes_at_all_degrees()
    # With the cells last, each entry of the Jacobians is contiguous, which is far faster.
    jacobians = np.tensordot(slopes, (nodes - nodes[:, :1]).transpose(1, 2, 0), axes=1)
    values = determinant(jacobians.transpose(0, 3, 1, 2))
    values *= np.sign(values.sum(axis=0))
    return np.asarray(values.min(axis=0) < _LEAST_RATIO * values.max(axis=0))


@cache
def _slopes_at_all_degrees() -> Floats:
    """The slopes of a cell's shape at each outer node of each degree: [point, 3, its own node]."""
    geometry = lagrange(TETRAHEDRON, GEOMETRY_DEGREE)
    elements = [lagrange(TETRAHEDRON, degree) for degree in range(2, _HIGHEST_DEGREE + 1)]
    return np.vstack([x.at_outer_nodes[:, 1:] @ geometry.shapes(x.doflocs)[:, 0] for x in elements])


@cache
def _between_nodes() -> Floats:
    """The shapes at the centre and the middles of the sides of each facet: [facet, point, node]."""
    shares = np.array([[1, 1, 1], [1.5, 1.5, 0], [0, 1.5, 1.5], [1.5, 0, 1.5]]) / 3
    local = shares @ TETRAHEDRON.corners[TETRAHEDRON.facets]
    shapes = lagrange(TETRAHEDRON, GEOMETRY_DEGREE).shapes(local.reshape(-1, 3))[:, 0]
    return shapes.reshape(*local.shape[:2], -1)


@cache
def _edge_carriers() -> _Carriers:
    return _carriers(TETRAHEDRON.edges)


@cache
def _facet_carriers() -> _Carriers:
    return _carriers(TETRAHEDRON.facets)


def _carriers(entities: Indices) -> _Carriers:
    """The carriers of the edges or the facets [entity, corner].

    A shift dies away as the product of the shares of the entity's corners. So it is a polynomial,
    and is the same on a facet from both sides.
    """
    shares = barycentric(lagrange(TETRAHEDRON, GEOMETRY_DEGREE).doflocs)
    degree = GEOMETRY_DEGREE - entities.shape[1]
    all_powers = product(range(degree + 1), repeat=entities.shape[1] - 1)
    powers = [power for power in all_powers if sum(power) <= degree]
    nodes = []
    weights = []
    for corners in entities:
        own = shares[corners]
        is_within = (own.min(axis=0) > _ON_AN_ENTITY) & (own.sum(axis=0) > 1 - _ON_AN_ENTITY)
        coordinates = (own[1:] - own[0]).T
        terms = np.column_stack([(coordinates**power).prod(axis=1) for power in powers])
        terms *= own.prod(axis=0)[:, None]
        nodes.append(np.flatnonzero(is_within))
        weights.append(terms @ np.linalg.inv(terms[is_within]))
    return _Carriers(np.array(nodes), np.array(weights))
