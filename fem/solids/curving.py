"""Bends straight tetrahedra to the true faces of a solid, and keeps each right side out.

This runs in the child of `kernel.py`. Each edge gets a middle node, on the curve or the patch that
the edge lies in. That turns some coarse cells inside out. Those that no move of a node could mend
are split, the free nodes are then moved (`untangling.py`), and what is still inverted is
straightened as far as it must be. Last come the corrections of `tetrahedra.py`.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Flags, Floats, Indices, determinant
from fem.mesh.cells import Mesh, pair_keys
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE, barycentric
from fem.mesh.tetrahedra import GEOMETRY_DEGREE, SolidMesh, TrueFaces
from fem.mesh.untangling import determinants, reference_determinants, untangled
from fem.solids.gmsh_meshes import FlatFacets, UnmeshedError
from fem.solids.survey import Patch

_FLAT_CORNER = math.radians(155)  # of a facet between two curves: a wider one is cut in two
_STUCK_QUALITY = 0.1  # at a corner whose three edges are on the surface: a worse cell is split
_LEAST_RATIO = 0.03  # of the least determinant in a cell to the greatest, before its correction
_LEAST_CORRECTED_RATIO = 0.01
_STRAIGHTENING = 0.75  # of its bulge, that an inverted cell keeps in each round
_MOST_ROUNDS = 40
_GREATEST_CORRECTION = 0.15  # of an edge: a longer one has found another part of the surface
_NO_VOLUME = 1e-9  # of its longest edge cubed
_EDGES_AT_CORNERS = np.array([[4, 6, 7], [4, 5, 8], [5, 6, 9], [7, 8, 9]])  # their middle nodes
_VOLUME = 3  # the dimension of an edge's owner, if it lies in no curve and no patch


class _Owners(NamedTuple):
    """The entity that each node lies in: a curve (dimension 1), a patch (2), or the volume."""

    dimensions: Indices
    tags: Indices
    is_curved: Flags


class _Quadratic(NamedTuple):
    """Ten-node cells and their six-node facets. The owners of the corner nodes are not kept."""

    points: Floats
    straight_points: Floats  # with each middle node on its chord
    cells: Indices
    facets: Indices
    owners: _Owners


def curved_mesh(
    model: Any, flat: FlatFacets, cells_by_volume: Sequence[Indices], patches: Sequence[Patch]
) -> SolidMesh:
    """The curved mesh, with a region for each volume, named by its number from 0."""
    cells = np.vstack(cells_by_volume)
    volume_of = np.repeat(np.arange(len(cells_by_volume)), list(map(len, cells_by_volume)))
    _require_volumes(flat.points[cells])
    mesh = _with_middles(model, flat, cells, patches)
    if len(sides := _sides_across_flat_corners(mesh)):
        for side in sides:
            flat, cells, volume_of = _bisected(flat, cells, volume_of, side, mesh.points[side[2]])
        mesh = _with_middles(model, flat, cells, patches)
    first_new_corner = len(flat.points)
    if (is_stuck := _are_stuck(mesh)).any():
        flat, cells, volume_of = _split_at_centres(flat, cells, volume_of, is_stuck)
        mesh = _with_middles(model, flat, cells, patches)

    is_free_corner = np.arange(len(mesh.points)) >= first_new_corner
    is_free_corner[len(flat.points) :] = False
    true_points = _untangled(model, mesh, is_free_corner)
    points = _straightened(true_points, mesh)
    moves = np.linalg.norm(points - true_points, axis=1) * mesh.owners.is_curved
    plain = Mesh(points, mesh.cells, {})
    corrected_cells, corrections, is_left = _corrections(model, plain, mesh, flat, patches, moves)
    sizes = np.ptp(points[mesh.facets], axis=1).max(axis=1)
    misfits = moves[mesh.facets].max(axis=1) / sizes
    # A facet with no correction follows a parabola, which is off by about its bulge cubed.
    bulges = np.linalg.norm(points - mesh.straight_points, axis=1)[mesh.facets].max(axis=1) / sizes
    misfits = np.maximum(misfits, np.where(is_left[mesh.facets].any(axis=1), bulges**3, 0))

    used, numbers = np.unique(mesh.cells, return_inverse=True)  # in the same order as before
    faces = TrueFaces(
        facets=np.searchsorted(used, mesh.facets),
        patch_of=flat.patch_of,
        misfits=misfits,
        slips=[patch.slips for patch in patches],
        corrected_cells=corrected_cells,
        corrections=corrections,
    )
    regions = {str(n): np.flatnonzero(volume_of == n) for n in range(len(cells_by_volume))}
    return SolidMesh(points[used], numbers.reshape(-1, 10), {}, regions, true_faces=faces)


def _require_volumes(corners: Floats) -> None:
    volumes = determinant(corners[:, 1:] - corners[:, :1])
    is_flat = volumes <= _NO_VOLUME * np.ptp(corners, axis=1).max(axis=1) ** 3
    if is_flat.any():
        error = UnmeshedError("its volume will not mesh")
        error.place = corners[is_flat.argmax()].mean(axis=0)
        raise error


def _with_middles(
    model: Any, flat: FlatFacets, cells: Indices, patches: Sequence[Patch]
) -> _Quadratic:
    """The cells and the facets with a node in the middle of each edge, on the true surface."""
    count = len(flat.points)
    keys, edge_of = np.unique(pair_keys(cells[:, TETRAHEDRON.edges], count), return_inverse=True)

    def middles_of(ends: Indices) -> Indices:
        wanted = pair_keys(ends, count)
        if not np.isin(wanted, keys).all():  # gmsh has changed the surface, to fill it
            raise UnmeshedError("its volume will not mesh")
        return count + np.searchsorted(keys, wanted)

    straight = np.vstack([flat.points, flat.points[np.array(divmod(keys, count))].mean(axis=0)])
    owners = _Owners(
        dimensions=np.full(len(straight), _VOLUME),
        tags=np.zeros(len(straight), dtype=np.int64),
        is_curved=np.zeros(len(straight), dtype=bool),
    )
    facet_middles = middles_of(flat.triangles[:, TRIANGLE.edges])
    is_curved_patch = np.array([patch.kind != "plane" for patch in patches])
    owners.dimensions[facet_middles] = 2
    owners.tags[facet_middles] = flat.patch_of[:, None] + 1
    owners.is_curved[facet_middles] = is_curved_patch[flat.patch_of, None]
    for tag, pieces in flat.curves.items():
        middles = middles_of(pieces)
        owners.dimensions[middles] = 1
        owners.tags[middles] = tag
        owners.is_curved[middles] = model.getType(1, tag) != "Line"
    points = straight.copy()
    curved = np.flatnonzero(owners.is_curved)
    points[curved] = _projected(
        model, straight[curved], owners.dimensions[curved], owners.tags[curved]
    )
    return _Quadratic(
        points=points,
        straight_points=straight,
        cells=np.hstack([cells, count + edge_of.reshape(-1, 6)]),
        facets=np.hstack([flat.triangles, facet_middles]),
        owners=owners,
    )


def _projected(model: Any, points: Floats, dimensions: Indices, tags: Indices) -> Floats:
    """Points [entry, ..., 3], each moved to the nearest place on its entry's curve or patch."""
    projected = points.copy()
    for dimension, tag in np.unique(np.column_stack([dimensions, tags]), axis=0).tolist():
        is_on = (dimensions == dimension) & (tags == tag)
        feet, _ = model.getClosestPoint(dimension, tag, points[is_on].ravel())
        if len(feet) == points[is_on].size:
            projected[is_on] = feet.reshape(points[is_on].shape)
    return projected


def _sides_across_flat_corners(mesh: _Quadratic) -> Indices:
    """The side [its two ends and its middle] that faces each flat corner between two curves."""
    found = []
    for corner, (one, other), (to_one, to_other, across) in (
        (0, (1, 2), (3, 5, 4)),
        (1, (0, 2), (3, 4, 5)),
        (2, (0, 1), (5, 4, 3)),
    ):
        nodes = mesh.points[mesh.facets]
        first = 4 * nodes[:, to_one] - 3 * nodes[:, corner] - nodes[:, one]
        second = 4 * nodes[:, to_other] - 3 * nodes[:, corner] - nodes[:, other]
        normals = np.cross(nodes[:, one] - nodes[:, corner], nodes[:, other] - nodes[:, corner])
        sines = np.einsum("nc,nc->n", np.cross(first, second), normals)
        cosines = np.einsum("nc,nc->n", first, second) * np.linalg.norm(normals, axis=1)
        is_flat = np.abs(np.arctan2(sines, cosines)) > _FLAT_CORNER
        dimensions = mesh.owners.dimensions[mesh.facets[:, [to_one, to_other, across]]]
        found.append(
            mesh.facets[is_flat & (dimensions == [1, 1, 2]).all(axis=1)][:, [one, other, across]]
        )
    sides = np.vstack(found)
    return sides[np.unique(sides[:, 2], return_index=True)[1]]


def _bisected(
    flat: FlatFacets, cells: Indices, volume_of: Indices, side: Indices, middle: Floats
) -> tuple[FlatFacets, Indices, Indices]:
    """The mesh with a new corner in the middle of one edge; unchanged, if that inverts a cell."""
    points = np.vstack([flat.points, middle])

    def halved(rows: Indices, labels: Indices) -> tuple[Indices, Indices]:
        has_side = np.isin(rows, side[:2]).sum(axis=1) == 2
        halves = [
            np.where(rows[has_side] == end, len(flat.points), rows[has_side]) for end in side[:2]
        ]
        new_labels = np.concatenate([labels[~has_side], labels[has_side], labels[has_side]])
        return np.vstack([rows[~has_side], *halves]), new_labels

    new_cells, new_volume_of = halved(cells, volume_of)
    corners = points[new_cells[(new_cells == len(flat.points)).any(axis=1)]]
    if determinant(corners[:, 1:] - corners[:, :1]).min() <= 0:
        return flat, cells, volume_of
    triangles, patch_of = halved(flat.triangles, flat.patch_of)
    return FlatFacets(points, triangles, patch_of, flat.curves), new_cells, new_volume_of


def _are_stuck(mesh: _Quadratic) -> Flags:
    """Which cells are flat or inverted at a corner whose three edges all lie on the surface."""
    nodes = mesh.points[mesh.cells]
    quality = determinants(nodes, 1) / reference_determinants(nodes)[:, None]
    is_on_surface = mesh.owners.dimensions[mesh.cells[:, _EDGES_AT_CORNERS]] < _VOLUME
    is_curved = mesh.owners.is_curved[mesh.cells].any(axis=1)
    return is_curved & (is_on_surface.all(axis=2) & (quality < _STUCK_QUALITY)).any(axis=1)


def _split_at_centres(
    flat: FlatFacets, cells: Indices, volume_of: Indices, is_split: Flags
) -> tuple[FlatFacets, Indices, Indices]:
    """The mesh with each flagged cell cut in four, round a new corner at its centre."""
    centres = len(flat.points) + np.arange(is_split.sum())
    quarters = [np.where(np.arange(4) == n, centres[:, None], cells[is_split]) for n in range(4)]
    points = np.vstack([flat.points, flat.points[cells[is_split]].mean(axis=1)])
    new_volume_of = np.concatenate([volume_of[~is_split], np.tile(volume_of[is_split], 4)])
    return flat._replace(points=points), np.vstack([cells[~is_split], *quarters]), new_volume_of


def _untangled(model: Any, mesh: _Quadratic, is_free_corner: Flags) -> Floats:
    """The points, with those inside the volume and those inside patches moved to mend cells."""
    owners = mesh.owners
    is_curved = owners.is_curved[mesh.cells].any(axis=1)
    nodes = mesh.points[mesh.cells[is_curved]]
    if not len(nodes):
        return mesh.points
    widths = np.full(len(mesh.points), np.inf)
    np.minimum.at(
        widths, mesh.cells, reference_determinants(mesh.points[mesh.cells])[:, None] ** (1 / 3)
    )
    freedom = np.zeros((len(mesh.points), 3, 3))
    middles = np.unique(mesh.cells[:, 4:])
    freedom[middles[owners.dimensions[middles] == _VOLUME]] = np.eye(3)
    freedom[is_free_corner] = np.eye(3)
    # A node inside a patch may slide in the plane that touches the patch there.
    slopes = lagrange(TRIANGLE, 2).shapes(lagrange(TRIANGLE, 2).doflocs[3:])[:, 1:]
    tangents = slopes @ mesh.points[mesh.facets][:, None]
    normals = np.zeros_like(mesh.points)
    np.add.at(normals, mesh.facets[:, 3:], np.cross(tangents[:, :, 0], tangents[:, :, 1]))
    sliding = np.flatnonzero(owners.dimensions == 2)
    normals = normals[sliding] / np.linalg.norm(normals[sliding], axis=1, keepdims=True)
    freedom[sliding] = np.eye(3) - normals[:, :, None] * normals[:, None]
    freedom *= np.where(np.isfinite(widths), widths, 0)[:, None, None]

    on_curved = sliding[owners.is_curved[sliding]]
    freedom[on_curved] *= 0.3  # they are put back on their patch afterwards, so had better stay
    points = untangled(mesh.points, mesh.cells, freedom, is_curved)
    moved = on_curved[(points != mesh.points)[on_curved].any(axis=1)]
    if not len(moved):
        return points
    points[moved] = _projected(model, points[moved], owners.dimensions[moved], owners.tags[moved])
    freedom[on_curved] = 0
    is_bent = (points != mesh.straight_points).any(axis=1)[mesh.cells].any(axis=1)
    return untangled(points, mesh.cells, freedom, is_bent)


def _straightened(points: Floats, mesh: _Quadratic) -> Floats:
    """The points, with those of each inverted cell drawn toward their places in a straight one."""
    points = points.copy()
    is_changed = (points != mesh.straight_points).any(axis=1)
    for _ in range(_MOST_ROUNDS):
        cells = mesh.cells[is_changed[mesh.cells].any(axis=1)]
        values = determinants(points[cells], 6)
        nodes = np.unique(cells[values.min(axis=1) < _LEAST_RATIO * np.abs(values).max(axis=1)])
        if not len(nodes):
            return points
        straight = mesh.straight_points[nodes]
        points[nodes] = straight + _STRAIGHTENING * (points[nodes] - straight)
        is_changed = np.isin(np.arange(len(points)), nodes)
    error = UnmeshedError("its volume will not mesh")
    error.place = points[nodes[0]]
    raise error


def _corrections(
    model: Any,
    plain: Mesh,
    mesh: _Quadratic,
    flat: FlatFacets,
    patches: Sequence[Patch],
    moves: Floats,
) -> tuple[Indices, Floats, Flags]:
    """The cells that get corrections; those corrections; and the middle nodes that are left out.

    An edge is left out if it was straightened, or if its correction would invert a cell. So is each
    facet that has such an edge. `moves` are how far the nodes were straightened.
    """
    owners = mesh.owners
    is_curved_patch = np.array([patch.kind != "plane" for patch in patches])
    is_curved_facet = is_curved_patch[flat.patch_of]
    facet_keys = pair_keys(mesh.facets[is_curved_facet, 3:], len(mesh.points))
    order = np.argsort(facet_keys)
    facet_keys = facet_keys[order]
    facet_tags = flat.patch_of[is_curved_facet][order] + 1

    numbers = np.flatnonzero(owners.is_curved[plain.sorted_cells].any(axis=1))
    cells = plain.sorted_cells[numbers]
    element = lagrange(TETRAHEDRON, GEOMETRY_DEGREE)
    quadratic = TETRAHEDRON.quadratic_shapes(element.doflocs) @ plain.points[cells]
    edge_nodes, from_edges, face_nodes, from_faces = _extensions()

    rows, edges = np.nonzero(owners.is_curved[cells[:, 4:]])
    middles = cells[rows, 4 + edges]
    _, first_uses, use_of = np.unique(middles, return_index=True, return_inverse=True)
    on_edges = quadratic[rows[first_uses, None], edge_nodes[edges[first_uses]]]
    unique = middles[first_uses]
    shifts = _projected(model, on_edges, owners.dimensions[unique], owners.tags[unique]) - on_edges
    lengths = np.linalg.norm(on_edges[:, -1] - on_edges[:, 0], axis=1)
    is_left = moves > 0
    is_left[unique] |= np.linalg.norm(shifts, axis=2).max(axis=1) > _GREATEST_CORRECTION * lengths

    facet_middles = cells[:, TETRAHEDRON.facet_middles]
    keys = pair_keys(facet_middles, len(mesh.points))
    facet_rows, facets = np.nonzero(np.isin(keys, facet_keys))
    tags = facet_tags[np.searchsorted(facet_keys, keys[facet_rows, facets])]
    along_edges = np.zeros_like(quadratic)
    np.add.at(along_edges, rows, from_edges[edges] @ shifts[use_of])
    on_facets = (quadratic + along_edges)[facet_rows[:, None], face_nodes[facets]]
    bulges = _projected(model, on_facets, np.full(len(tags), 2), tags) - on_facets

    for _ in range(_MOST_ROUNDS):
        corrections = np.zeros_like(quadratic)
        kept = ~is_left[middles]
        np.add.at(corrections, rows[kept], from_edges[edges[kept]] @ shifts[use_of[kept]])
        kept = ~is_left[facet_middles[facet_rows, facets]].any(axis=1)
        np.add.at(corrections, facet_rows[kept], from_faces[facets[kept]] @ bulges[kept])
        is_inverted = _are_inverted(quadratic + corrections) & corrections.any(axis=(1, 2))
        if not is_inverted.any():
            break
        is_left[cells[is_inverted, 4:]] = True
    return numbers, corrections, is_left & owners.is_curved


def _are_inverted(nodes: Floats) -> Flags:
    """Which cells [cell, node of `GEOMETRY_DEGREE`, 3] are inverted at any degree of a study."""
    slopes = _slopes_at_all_degrees()
    jacobians = slopes.reshape(-1, slopes.shape[2]) @ (nodes - nodes[:, :1])
    values = determinant(jacobians.reshape(len(nodes), len(slopes), 3, 3))
    values *= np.sign(values.sum(axis=1, keepdims=True))
    return np.asarray(values.min(axis=1) < _LEAST_CORRECTED_RATIO * values.max(axis=1))


@cache
def _slopes_at_all_degrees() -> Floats:
    """The slopes of a cell's shape at each outer node of each degree: [point, 3, its own node]."""
    geometry = lagrange(TETRAHEDRON, GEOMETRY_DEGREE)
    elements = [lagrange(TETRAHEDRON, degree) for degree in range(2, GEOMETRY_DEGREE + 2)]
    return np.vstack([x.at_outer_nodes[:, 1:] @ geometry.shapes(x.doflocs)[:, 0] for x in elements])


@cache
def _extensions() -> tuple[Indices, Floats, Indices, Floats]:
    """The nodes within each edge and each face, and what carries their shifts through a cell.

    A shift dies away as the product of the shares of the edge's or the face's corners. So it is a
    polynomial, and is the same on a face from both sides. Each carrier is [entity, node, shift].
    """
    element = lagrange(TETRAHEDRON, GEOMETRY_DEGREE)
    shares = barycentric(element.doflocs)
    results = []
    for entities in (TETRAHEDRON.edges, TETRAHEDRON.facets):
        inner_nodes = []
        carriers = []
        for corners in entities:
            own = shares[corners]
            inner = np.flatnonzero((own.min(axis=0) > 1e-9) & (own.sum(axis=0) > 1 - 1e-9))
            degree = GEOMETRY_DEGREE - len(corners)
            powers = product(range(degree + 1), repeat=len(corners) - 1)
            terms = np.array(
                [
                    own.prod(axis=0) * ((own[1:] - own[0]).T ** power).prod(axis=1)
                    for power in powers
                    if sum(power) <= degree
                ]
            ).T
            inner_nodes.append(inner)
            carriers.append(terms @ np.linalg.inv(terms[inner]))
        results.append((np.array(inner_nodes), np.array(carriers)))
    return (*results[0], *results[1])
