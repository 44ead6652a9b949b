"""Cuts a solid with planes, and finds the stress at which each cross-section would yield through.

That finds a shaft, a neck or a ligament that gives way as a whole, which no one line through it
shows. A *piece* is a connected part of one cut: a plane through a hole has one on each side. Each
cell is cut in its local coordinates, so the cut is a little warped where the cell is curved.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fem.arrays import Floats, Indices, sum_by
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE, barycentric
from fem.mesh.space import Space
from fem.physics.tensors import COLUMNS, ROWS, SLOTS, traction_operator, von_mises
from fem.readouts.solid_reader import SolidReader
from fem.readouts.yielding_through import linear_fits, stress_to_yield_through

_CLOSELY_READ = 6  # pieces: the worst by a rough screen, whose true stresses are then read
_SCREEN_ORDER = 2  # of the rule that integrates over each triangle of a cut
_CLOSE_ORDER = 5
_PLANES_AT_ONCE = 100
_LEAST_BREADTH = 0.3  # of its plane's wall: a smaller piece is only a corner that is cut off


class Planes(NamedTuple):
    """Some planes, each through a point near the surface. Only the piece at that point counts."""

    points: Floats
    normals: Floats  # of unit length
    walls: Floats  # the thickness of the metal there


class WorstPiece(NamedTuple):
    """The piece that is nearest to yielding through."""

    stress: float
    centroid: Floats
    cell: int


class _Triangles(NamedTuple):
    """The triangles that make up some cuts."""

    cells: Indices
    corners: Floats  # [triangle, corner, local coordinate]
    normals: Floats  # of the plane of each
    pieces: Indices

    def of_pieces(self, wanted: Indices) -> "_Triangles":
        """The triangles of some pieces, which are numbered afresh in rising order."""
        is_kept = np.isin(self.pieces, wanted)
        _, pieces = np.unique(self.pieces[is_kept], return_inverse=True)
        return _Triangles(self.cells[is_kept], self.corners[is_kept], self.normals[is_kept], pieces)

    def points(self, order: int) -> tuple[Indices, Floats, Floats]:
        """The points of a rule: the triangle of each, its local coordinates, and its weight."""
        on_triangle, weights = TRIANGLE.rule(order)
        local = barycentric(on_triangle).T @ self.corners
        triangles = np.arange(len(self.cells)).repeat(len(weights))
        return triangles, local.reshape(-1, 3), np.tile(weights, len(self.cells))


def worst_piece(reader: SolidReader, cells: Indices, planes: Planes) -> WorstPiece | None:
    """The worst of the pieces that the planes cut from those cells; None if they cut none."""
    space = reader.result.space
    at_corners = _linear_stresses(reader)
    rivals = []
    for first in range(0, len(planes.points), _PLANES_AT_ONCE):
        batch = Planes._make(array[first : first + _PLANES_AT_ONCE] for array in planes)
        cuts = _cut(space, cells, batch)
        if len(cuts.cells):
            stresses = _screened(space, cuts, at_corners)
            for piece in np.argsort(-stresses)[:_CLOSELY_READ]:
                rivals.append((stresses[piece], cuts.of_pieces(piece)))
    rivals.sort(key=lambda rival: -rival[0])
    pieces = [_read_closely(reader, cut) for _, cut in rivals[:_CLOSELY_READ]]
    return max(pieces, key=lambda piece: piece.stress, default=None)


def _crossed_edges() -> Indices:
    """The edges on which a plane cuts a cell, as [case, triangle, corner, end of the edge].

    A case has a bit for each of the cell's corners, which is set if that lies above the plane. The
    cut is one triangle or two. One that is not there has -1 for its edges.
    """
    table = np.full((16, 2, 3, 2), -1)
    for case in range(1, 15):
        above = [corner for corner in range(4) if case >> corner & 1]
        below = [corner for corner in range(4) if corner not in above]
        edges = list(product(above, below))
        table[case, 0] = edges[:3]
        if len(edges) == 4:
            table[case, 1] = edges[1:]
    return table


_CROSSED_EDGES = _crossed_edges()


def _cut(space: Space, cells: Indices, planes: Planes) -> _Triangles:
    """The triangles of the piece at each plane's point, unless that is a mere corner."""
    levels = np.einsum("pc,pc->p", planes.points, planes.normals)
    heights = (space.mesh.points @ planes.normals.T - levels).T[:, space.cells[cells, :4]]
    cases = (heights > 0) @ np.array([1, 2, 4, 8])  # [plane, cell]
    plane_of, rows, halves = np.nonzero((_CROSSED_EDGES[:, :, 0, 0] >= 0)[cases])
    edges = _CROSSED_EDGES[cases[plane_of, rows], halves]  # [triangle, corner, end]
    above, below = np.moveaxis(heights[plane_of[:, None, None], rows[:, None, None], edges], 2, 0)
    shares = (above / (above - below))[..., None]
    ends = TETRAHEDRON.corners[edges]
    corners = ends[:, :, 0] + shares * (ends[:, :, 1] - ends[:, :, 0])
    cell_of = cells[rows]
    if not len(cell_of):
        return _Triangles(cell_of, corners, planes.normals[plane_of], cell_of)

    # Two triangles are of one piece if the same plane cuts the same edge of the mesh in both.
    places = TETRAHEDRON.middle_between[edges[..., 0], edges[..., 1]]
    middle_nodes = space.cells[cell_of[:, None], places]
    keys = plane_of[:, None] * len(space.mesh.points) + middle_nodes
    crossings, crossing_of = np.unique(keys.ravel(), return_inverse=True)
    links = (crossing_of, crossing_of[::3].repeat(3))
    graph = csr_array((np.ones(len(crossing_of)), links), shape=(len(crossings),) * 2)
    count, piece_of_crossing = connected_components(graph, directed=False)
    pieces = piece_of_crossing[crossing_of[::3]]

    positions = _straight_positions(space, cell_of.repeat(3), corners.reshape(-1, 3))
    positions = positions.reshape(-1, 3, 3)
    gaps = np.linalg.norm(positions - planes.points[plane_of, None], axis=2).min(axis=1)
    by_gap = np.argsort(gaps)
    cut_planes, firsts = np.unique(plane_of[by_gap], return_index=True)
    nearest = pieces[by_gap[firsts]]
    areas = np.bincount(pieces, _doubled_areas(positions[:, 1:] - positions[:, :1]) / 2, count)
    is_broad = areas[nearest] > (_LEAST_BREADTH * planes.walls[cut_planes]) ** 2
    cuts = _Triangles(cell_of, corners, planes.normals[plane_of], pieces)
    return cuts.of_pieces(nearest[is_broad])


def _straight_positions(space: Space, cells: Indices, local: Floats) -> Floats:
    """Where some points would lie, if their cells were straight."""
    return np.asarray(np.einsum("kn,nkc->nc", barycentric(local), space.corners[cells]))


def _doubled_areas(sides: Floats) -> Floats:
    """Twice the area of triangles, each given by two of its sides: [triangle, side, coordinate]."""
    return np.asarray(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1))


def _linear_stresses(reader: SolidReader) -> Floats:
    """The stress [cell, corner, 6] of the linear field that fits each cell's own best."""
    points, weights = TETRAHEDRON.rule(2)  # those of the reader's spread
    shapes = barycentric(points) * weights
    fit = np.linalg.solve(shapes @ barycentric(points).T, shapes)
    return np.asarray(fit @ reader.spread.stresses.reshape(-1, len(points), 6))


def _screened(space: Space, cuts: _Triangles, at_corners: Floats) -> Floats:
    """Each piece's stress, roughly: as if the cells were straight, and their stress linear."""
    triangles, local, weights = cuts.points(_SCREEN_ORDER)
    cells = cuts.cells[triangles]
    spans = space.corners[cuts.cells, 1:] - space.corners[cuts.cells, :1]
    sides = (cuts.corners[:, 1:] - cuts.corners[:, :1]) @ spans
    return _stresses_to_yield(
        pieces=cuts.pieces[triangles],
        areas=weights * _doubled_areas(sides)[triangles],
        positions=_straight_positions(space, cells, local),
        normals=cuts.normals[triangles],
        stresses=np.einsum("kn,nks->ns", barycentric(local), at_corners[cells]),
    )


def _read_closely(reader: SolidReader, cut: _Triangles) -> WorstPiece:
    """One piece's stress, from the true cells and their true stress."""
    triangles, local, weights = cut.points(_CLOSE_ORDER)
    probe = reader.result.space.probe(cut.cells[triangles], local)
    sides = (cut.corners[:, 1:] - cut.corners[:, :1])[triangles] @ probe.jacobian.swapaxes(1, 2)
    areas = weights * _doubled_areas(sides)
    stresses = reader.result.stresses(probe)
    (stress,) = _stresses_to_yield(
        cut.pieces[triangles], areas, probe.position, cut.normals[triangles], stresses
    )
    return WorstPiece(float(stress), areas @ probe.position / areas.sum(), int(cut.cells[0]))


def _stresses_to_yield(
    pieces: Indices, areas: Floats, positions: Floats, normals: Floats, stresses: Floats
) -> Floats:
    """The stress that would yield each piece through, from points spread over the pieces.

    The piece carries only the traction on it. The stresses that run along the cut count only by
    their mean, and only where that makes the metal stronger, as the axial stress does in the wall
    of a closed tube.
    """
    count = pieces.max() + 1
    centroids = sum_by(pieces, areas[:, None] * positions, count)
    centroids /= np.bincount(pieces, areas)[:, None]
    offsets = positions - centroids[pieces]
    offsets -= np.einsum("nc,nc->n", offsets, normals)[:, None] * normals
    linear = linear_fits(pieces, areas, offsets, stresses)
    tractions = (traction_operator(normals) @ linear[:, :, None])[:, :, 0]
    pulls = np.einsum("nc,nc->n", tractions, normals)
    shears = tractions - pulls[:, None] * normals
    of_traction = np.sqrt(pulls**2 + 3 * (shears**2).sum(axis=1))
    along_the_cut = np.eye(3) - normals[:, :, None] * normals[:, None]
    means = sum_by(pieces, areas[:, None] * linear, count) / np.bincount(pieces, areas)[:, None]
    varying = along_the_cut @ (linear - means[pieces])[:, SLOTS] @ along_the_cut
    with_the_mean = von_mises(linear - varying[:, ROWS, COLUMNS])
    return np.minimum(
        stress_to_yield_through(pieces, areas, of_traction),
        stress_to_yield_through(pieces, areas, with_the_mean),
    )
