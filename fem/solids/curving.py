"""Bends straight tetrahedra to the true faces of a solid, and keeps each right side out.

This runs in the child of `kernel.py`. Each edge gets a middle node (`middle_nodes.py`), which turns
some coarse cells inside out. Those that no move of a node could mend are split (`flat_corners.py`).
The free nodes are then moved (`untangling.py`): first for the ten-node cells, and again once the
corrections are known (`corrections.py`). What is still inverted is straightened as far as it must
be, and its facets are the *misfits*.
"""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Flags, Floats, Indices, determinant, sum_by
from fem.mesh.cells import Mesh
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.tetrahedra import SolidMesh, TrueFaces
from fem.mesh.untangling import Untangler, determinants
from fem.solids.corrections import Corrections
from fem.solids.flat_corners import without_flat_corners
from fem.solids.gmsh_meshes import FlatFacets, UnfilledError
from fem.solids.middle_nodes import PATCH, VOLUME, QuadraticCells, StraightCells
from fem.solids.projecting import Projector
from fem.solids.survey import Patch

_NO_VOLUME = 1e-9  # of a cell's longest edge cubed
_NO_MISFIT = 3e-4  # of a facet's size: a sound one that spans a quarter circle is off by less
_ACROSS_A_WALL = -0.7  # the cosine between the normals at an edge's ends is less, if it crosses one
_SLIDING_ON_A_CURVED_PATCH = 0.3  # of the freedom on a plane: it has to be put back afterwards
_LEAST_RATIO = 0.02  # of the least determinant in a ten-node cell to the greatest
_CHECKED_DEGREE = 6  # at whose nodes that ratio is found
_STRAIGHTENING = 0.85  # of its bulge, that an inverted cell keeps in each round
_MOST_ROUNDS = 80


def curved_mesh(
    projector: Projector,
    surface: FlatFacets,
    cells_by_volume: Sequence[Indices],
    patches: Sequence[Patch],
) -> SolidMesh:
    """The curved mesh, with a region for each volume, named by its number from 0."""
    volume_of = np.repeat(np.arange(len(cells_by_volume)), list(map(len, cells_by_volume)))
    straight = StraightCells(surface, np.vstack(cells_by_volume), volume_of)
    _require_volumes(surface.points[straight.cells])
    is_curved_patch = np.array([patch.kind != "plane" for patch in patches])
    straight, mesh = without_flat_corners(projector, straight, is_curved_patch)

    true_points, corrections = _untangled(projector, mesh)
    points = _straightened(true_points, mesh)
    moves = np.where(mesh.owners.is_curved, np.linalg.norm(points - true_points, axis=1), 0)
    shares = np.where(corrections.is_trusted & (moves == 0), 1.0, 0.0)
    shares = corrections.safe_shares(points, shares)
    given_up = (moves + (1 - shares) * corrections.longest_shifts)[mesh.facets].max(axis=1)
    sizes = np.ptp(points[mesh.facets], axis=1).max(axis=1)
    misfits = np.maximum(given_up, corrections.remaining_gaps) / sizes
    misfits[misfits < _NO_MISFIT] = 0

    used, numbers = np.unique(mesh.cells, return_inverse=True)  # in the same order as before
    faces = TrueFaces(
        facets=np.searchsorted(used, mesh.facets),
        patch_of=mesh.patch_of,
        misfits=misfits,
        slips=[patch.slips for patch in patches],
        corrected_cells=corrections.numbers,
        corrections=corrections.taking(shares),
    )
    regions = {str(n): np.flatnonzero(straight.volume_of == n) for n in range(len(cells_by_volume))}
    return SolidMesh(points[used], numbers.reshape(-1, 10), {}, regions, true_faces=faces)


def _require_volumes(corners: Floats) -> None:
    volumes = determinant(corners[:, 1:] - corners[:, :1])
    is_flat = volumes <= _NO_VOLUME * np.ptp(corners, axis=1).max(axis=1) ** 3
    if is_flat.any():
        raise UnfilledError(corners[is_flat.argmax()].mean(axis=0))


def _untangled(projector: Projector, mesh: QuadraticCells) -> tuple[Floats, Corrections]:
    """The points, with those in the volume and in patches moved to mend cells; and corrections."""
    owners = mesh.owners
    normals = _normals(mesh, np.full(len(mesh.facets), True))
    freedom = _freedom(mesh, normals)
    on_curved = np.flatnonzero((owners.dimensions == PATCH) & owners.is_curved)
    points = mesh.points + _bulges_across_walls(mesh, freedom)
    cells = Mesh(points, mesh.cells, {}).sorted_cells
    is_bent = (points != mesh.straight_points).any(axis=1)[cells].any(axis=1)
    untangler = Untangler(points, cells, is_bent)

    freedom[on_curved] *= _SLIDING_ON_A_CURVED_PATCH
    points = untangler.mended(points, freedom)
    slid = on_curved[(points != mesh.points)[on_curved].any(axis=1)]
    points[slid] = projector.feet(points[slid], owners.dimensions[slid], owners.tags[slid])

    freedom[on_curved] = 0
    corrections = Corrections(projector, mesh, cells, points)
    untangler.heed(corrections.numbers, corrections.taking(corrections.is_trusted.astype(float)))
    return untangler.mended(points, freedom), corrections


def _normals(mesh: QuadraticCells, is_counted: Flags) -> Floats:
    """The mean unit normal of the flagged facets at each node; zero at a node that is on none."""
    facets = mesh.facets[is_counted]
    element = lagrange(TRIANGLE, 2)
    tangents = element.shapes(element.doflocs)[:, 1:] @ mesh.points[facets][:, None]
    at_nodes = np.cross(tangents[:, :, 0], tangents[:, :, 1]).reshape(-1, 3)
    return _unit(sum_by(facets.ravel(), _unit(at_nodes), len(mesh.points)))


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


def _freedom(mesh: QuadraticCells, normals: Floats) -> Floats:
    """The ways [node, way, 3] in which each node may move: in the volume, or along its patch."""
    freedom = np.zeros((len(mesh.points), 3, 3))
    freedom[mesh.owners.dimensions == VOLUME] = np.eye(3)
    sliding = mesh.owners.dimensions == PATCH
    freedom[sliding] = np.eye(3) - normals[sliding, :, None] * normals[sliding, None]
    return freedom


def _bulges_across_walls(mesh: QuadraticCells, freedom: Floats) -> Floats:
    """The move of each middle node that makes an edge across a curved wall curve with that wall.

    An arc with the chord d, and the normals n₁ and n₂ at its ends, bulges by d · (n₂ − n₁) / 8.
    """
    first, second = _normals(mesh, mesh.is_curved_facet)[mesh.ends.T]
    starts, ends = mesh.points[mesh.ends.T]
    is_across = (np.einsum("nc,nc->n", first, second) < _ACROSS_A_WALL) & ~mesh.owners.is_curved
    second = -second  # now both point to the same side of the wall
    heights = np.where(is_across, np.einsum("nc,nc->n", ends - starts, second - first) / 8, 0)
    return np.asarray(np.einsum("nwc,nc->nw", freedom, heights[:, None] * _unit(first + second)))


def _straightened(points: Floats, mesh: QuadraticCells) -> Floats:
    """The points, with those of each inverted cell drawn toward their places in a straight one."""
    points = points.copy()
    is_changed = (points != mesh.straight_points).any(axis=1)
    for _ in range(_MOST_ROUNDS):
        cells = mesh.cells[is_changed[mesh.cells].any(axis=1)]
        values = determinants(points[cells], _CHECKED_DEGREE)
        nodes = np.unique(cells[values.min(axis=1) < _LEAST_RATIO * np.abs(values).max(axis=1)])
        if not len(nodes):
            return points
        straight = mesh.straight_points[nodes]
        points[nodes] = straight + _STRAIGHTENING * (points[nodes] - straight)
        is_changed = np.zeros(len(points), dtype=bool)
        is_changed[nodes] = True
    raise UnfilledError(points[nodes[0]])
