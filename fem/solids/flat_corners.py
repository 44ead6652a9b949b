"""Splits the cells and the facets that would be flat at a corner, once they follow the true faces.

This runs in the child of `kernel.py`. Three edges that leave one point of a smooth face lie in one
plane there, so a cell with those edges has no volume at that corner, and no move of a node can mend
it. The like holds for a facet with two sides on one smooth curve. A new edge from that corner, into
the volume or the patch, is the cure.
"""

import math

import numpy as np

from fem.arrays import Flags, Floats, Indices, determinant
from fem.mesh.untangling import reference_determinants
from fem.solids.middle_nodes import (
    CURVE,
    PATCH,
    VOLUME,
    QuadraticCells,
    StraightCells,
    with_middles,
)
from fem.solids.projecting import Projector

_FLAT_ANGLE = math.radians(155)  # at a corner of a triangle: a wider one is cut in two
_FLAT_QUALITY = 0.08  # at a corner whose three edges are on the surface: a worse cell is split
_MOST_ROUNDS = 3

# By corner of a facet: the middle nodes of the two sides that leave it, and of the side across.
_SIDES_AT_CORNERS = np.array([[3, 5, 4], [4, 3, 5], [5, 4, 3]])
_NODES_OF_FACES = np.array(
    [[0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 8, 7], [0, 2, 3, 6, 9, 7], [1, 2, 3, 5, 9, 8]]
)
# By corner of a cell: the middle nodes of the edges that leave it, in right-handed order; and those
# of the edges across from it.
_EDGES_AT_CORNERS = np.array([[4, 6, 7], [4, 8, 5], [5, 9, 6], [7, 9, 8]])
_EDGES_ACROSS = np.array([[5, 8, 9], [6, 7, 9], [4, 7, 8], [4, 5, 6]])


def without_flat_corners(
    projector: Projector, straight: StraightCells, is_curved_patch: Flags
) -> tuple[StraightCells, QuadraticCells]:
    """The cells, split where they must be; and the same with their middle nodes."""
    mesh = with_middles(projector, straight, is_curved_patch)
    if len(sides := _sides_across_flat_corners(mesh)):
        for side in sides:
            straight = _with_side_halved(straight, mesh, side)
        mesh = with_middles(projector, straight, is_curved_patch)
    for _ in range(_MOST_ROUNDS):
        edges, is_capped = _cuts_of_flat_cells(mesh)
        edges = np.union1d(edges, _cuts_of_flat_inner_faces(mesh))
        if not len(edges) and not is_capped.any():
            break
        straight = _split_at_centres(straight, is_capped)
        for edge in edges:
            straight = _bisected(straight, mesh.ends[edge], mesh.straight_points[edge])
        mesh = with_middles(projector, straight, is_curved_patch)
    return straight, mesh


def _sides_across_flat_corners(mesh: QuadraticCells) -> Indices:
    """The middle node of the side that faces each flat corner between two curves."""
    sides = mesh.facets[:, _SIDES_AT_CORNERS]
    corners = mesh.facets[:, :3]
    first = mesh.tangents_from(corners, sides[:, :, 0])
    second = mesh.tangents_from(corners, sides[:, :, 1])
    places = mesh.points[corners]
    normals = np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0])
    sines = np.einsum("fkc,fc->fk", np.cross(first, second), normals)
    cosines = np.einsum("fkc,fkc->fk", first, second) * np.linalg.norm(normals, axis=1)[:, None]
    is_flat = np.abs(np.arctan2(sines, cosines)) > _FLAT_ANGLE
    is_between_curves = (mesh.owners.dimensions[sides] == [CURVE, CURVE, PATCH]).all(axis=2)
    return np.unique(sides[is_flat & is_between_curves][:, 2])


def _with_side_halved(straight: StraightCells, mesh: QuadraticCells, side: int) -> StraightCells:
    """The mesh with a side's middle node as a corner; unchanged, if that would invert a cell."""
    halved = _bisected(straight, mesh.ends[side], mesh.points[side])
    points = halved.surface.points
    corners = points[halved.cells[(halved.cells == len(points) - 1).any(axis=1)]]
    if determinant(corners[:, 1:] - corners[:, :1]).min() <= 0:
        return straight
    return halved


def _cuts_of_flat_cells(mesh: QuadraticCells) -> tuple[Indices, Flags]:
    """The middle nodes of the inner edges to cut; and which flat cells have no such edge."""
    edges = mesh.cells[:, _EDGES_AT_CORNERS]
    is_fixed = (mesh.owners.dimensions[edges] < VOLUME).all(axis=2)
    rows, corners = np.nonzero(is_fixed & mesh.owners.is_curved[edges].any(axis=2))
    tangents = mesh.tangents_from(mesh.cells[rows, corners, None], edges[rows, corners])
    quality = determinant(tangents) / reference_determinants(mesh.points[mesh.cells[rows]])
    is_flat = quality < _FLAT_QUALITY
    rows = rows[is_flat]

    across = mesh.cells[rows[:, None], _EDGES_ACROSS[corners[is_flat]]]
    ends = mesh.points[mesh.ends[across]]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    lengths[mesh.owners.dimensions[across] < VOLUME] = 0
    has_inner_edge = lengths.any(axis=1)
    longest = across[np.arange(len(across)), lengths.argmax(axis=1)]
    is_capped = np.zeros(len(mesh.cells), dtype=bool)
    is_capped[rows[~has_inner_edge]] = True
    return np.unique(longest[has_inner_edge]), is_capped


def _cuts_of_flat_inner_faces(mesh: QuadraticCells) -> Indices:
    """The middle node of the inner edge of each flat inner face.

    Such a face has two edges on the surface, which run on in line, or lie in one curved patch. In
    the second case the face touches the patch, and leaves no room for the cells between them.
    """
    faces = mesh.cells[:, _NODES_OF_FACES].reshape(-1, 6)
    sides = faces[:, _SIDES_AT_CORNERS]
    is_inner = mesh.owners.dimensions[sides] == VOLUME
    is_curved = mesh.owners.is_curved[sides].any(axis=2)
    rows, corners = np.nonzero((is_inner == [False, False, True]).all(axis=2) & is_curved)
    sides = sides[rows, corners]
    tangents = mesh.tangents_from(faces[rows, corners, None], sides[:, :2])
    tangents /= np.linalg.norm(tangents, axis=2, keepdims=True)
    cosines = np.einsum("nc,nc->n", tangents[:, 0], tangents[:, 1])
    is_in_patches = (mesh.owners.dimensions[sides[:, :2]] == PATCH).all(axis=1)
    first, second = mesh.owners.tags[sides[:, :2]].T
    is_flat = (cosines < math.cos(_FLAT_ANGLE)) | (is_in_patches & (first == second))
    return np.unique(sides[is_flat, 2])


def _bisected(straight: StraightCells, ends: Indices, middle: Floats) -> StraightCells:
    """The mesh with a new corner on the edge between two others."""
    surface = straight.surface
    new_corner = len(surface.points)

    def halved(rows: Indices, labels: Indices) -> tuple[Indices, Indices]:
        with_start, _ = np.nonzero(rows == ends[0])
        cut = with_start[(rows[with_start] == ends[1]).any(axis=1)]
        first, second = (np.where(rows[cut] == end, new_corner, rows[cut]) for end in ends)
        rows = np.vstack([rows, second])
        rows[cut] = first
        return rows, np.concatenate([labels, labels[cut]])

    triangles, patch_of = halved(surface.triangles, surface.patch_of)
    points = np.vstack([surface.points, middle])
    surface = surface._replace(points=points, triangles=triangles, patch_of=patch_of)
    return StraightCells(surface, *halved(straight.cells, straight.volume_of))


def _split_at_centres(straight: StraightCells, is_split: Flags) -> StraightCells:
    """The mesh with each flagged cell cut in four, round a new corner at its centre."""
    surface, cells, volume_of = straight
    centres = len(surface.points) + np.arange(is_split.sum())
    quarters = [np.where(np.arange(4) == n, centres[:, None], cells[is_split]) for n in range(4)]
    points = np.vstack([surface.points, surface.points[cells[is_split]].mean(axis=1)])
    return StraightCells(
        surface=surface._replace(points=points),
        cells=np.vstack([cells[~is_split], *quarters]),
        volume_of=np.concatenate([volume_of[~is_split], np.tile(volume_of[is_split], 4)]),
    )
