"""A solid's results as fields for pictures and ParaView: on its surface, on a cut, and within it.

A cell of a high degree is drawn as several, through a *lattice* of points in it. Values are means
over the cells that share a point, but never across a face's border, or across a bond. The arrays
are kept small, whatever the degree: single precision, and only so many triangles.
"""

from functools import cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Floats, Indices, determinant, sum_by
from fem.geometry.spatial_axis import SpatialAxis
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON, TRIANGLE, barycentric
from fem.mesh.triangles import SectionMesh
from fem.physics.tensors import COLUMNS, ROWS, SLOTS, von_mises
from fem.readouts.field import Field
from fem.readouts.kinds import MEASURES
from fem.readouts.solid_surface import SolidSurface

_COMPONENT_NAMES = ("x", "y", "z", "xy", "xz", "yz")
_MOST_TRIANGLES = 16_000  # no side is split for drawing, if that would make more
_MOST_CELLS_CUT_FINELY = 300  # a cut through more is drawn with fewer triangles in each
_POINTS_AT_ONCE = 4_000
_BULGE = 0.1  # of its depth: a curved cell may reach so far beyond its nodes
# The same six-node triangle and ten-node tetrahedron, numbered the other way round.
_TURNED_TRIANGLE = [0, 2, 1, 5, 4, 3]
_TURNED_TETRAHEDRON = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
# How a plane cuts a tetrahedron whose corners are sorted, with those above the plane first. By the
# number of those: the triangles, each as the three edges that have its corners.
_CUT_TRIANGLES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


class ShownStress(NamedTuple):
    """The measure of stress that colours a solid's pictures."""

    measure: str = "von_mises"  # a key of `MEASURES`
    array: str = "von_mises"  # its name in the fields
    axis: SpatialAxis | None = None  # about which it is radial, axial or hoop

    def of(self, stresses: Floats, positions: Floats) -> Floats:
        """Its values, from stresses [point, 6] in x, y and z."""
        if self.axis:
            frames = self.axis.frames(positions)
            stresses = (frames @ stresses[:, SLOTS] @ frames.swapaxes(1, 2))[:, ROWS, COLUMNS]
        return MEASURES[self.measure](stresses)


class CutPlane(NamedTuple):
    """A plane through a solid, with the two axes in which a cut is drawn."""

    origin: Floats
    axes: Floats  # [the first, the second, the normal; coordinate]

    def coordinates(self, points: Floats) -> Floats:
        """Points along the plane's two axes, and then their heights above it."""
        return np.asarray((points - self.origin) @ self.axes.T)


class _NodalValues(NamedTuple):
    """The results at the nodes of a field."""

    positions: Floats
    displacements: Floats
    stresses: Floats
    rises: Floats


def surface_field(result: Result, shown: ShownStress, with_displacement: bool = True) -> Field:
    """A solid's outer surface, as six-node triangles that are anticlockwise from outside.

    Its stresses are those that the read-outs take there, which the loads' tractions correct. The
    array `element_side` is 1 on the edges of the solved mesh's cells. Without `with_displacement`,
    the displacement is scaled to 1 and is named "shape".
    """
    surface = SolidSurface(result)
    sides, places, nodes, triangles = _surface_lattice(surface)
    stresses = surface.sample(sides, places).stresses
    values = _means(result, surface.cells[sides], _local(surface, sides, places), nodes, stresses)
    arrays = _named_arrays(result, values, shown, with_displacement)
    arrays["element_side"] = _on_cell_edges(places, nodes)
    return Field(values.positions, "triangle6", triangles, arrays)


def mode_surface_field(shape: Result) -> Field:
    """A mode of a solid on its outer surface. The array `shape` is its displacement, up to 1."""
    surface = SolidSurface(shape)
    sides, places, nodes, triangles = _surface_lattice(surface)
    values = _means(shape, surface.cells[sides], _local(surface, sides, places), nodes)
    arrays = {"shape": _unit_shape(values.displacements)}
    return Field(values.positions, "triangle6", triangles, arrays)


def volume_field(result: Result, shown: ShownStress, with_displacement: bool = True) -> Field:
    """The solid on its own ten-node tetrahedra, for ParaView. A peak may lie between nodes."""
    space = result.space
    count = len(space.cells)
    copies = space.cells + len(space.mesh.points) * _region_numbers(result)[:, None]
    nodes = np.unique(copies.ravel(), return_inverse=True)[1]
    local = np.vstack([TETRAHEDRON.corners, TETRAHEDRON.corners[TETRAHEDRON.edges].mean(axis=1)])
    values = _means(result, np.arange(count).repeat(len(local)), np.tile(local, (count, 1)), nodes)
    cells = nodes.reshape(count, -1)
    is_mirrored = determinant(space.corners[:, 1:] - space.corners[:, :1]) < 0
    cells[is_mirrored] = cells[is_mirrored][:, _TURNED_TETRAHEDRON]
    arrays = _named_arrays(result, values, shown, with_displacement)
    if len(space.mesh.regions) > 1:
        arrays["part"] = (np.unique(copies) // len(space.mesh.points)).astype(np.float32)
    return Field(values.positions, "tetra10", cells, arrays)


def cut_field(result: Result, shown: ShownStress, plane: CutPlane) -> Field:
    """The stress on a flat cut, as six-node triangles whose x and y are the plane's two axes."""
    cells, corner_local, corners = _cut_triangles(result, plane)
    ends = np.sort(corners[:, TRIANGLE.edges], axis=2)
    middles = np.unique(ends[..., 0] * corners.size + ends[..., 1], return_inverse=True)[1]
    triangles = np.hstack([corners, corners.max() + 1 + middles.reshape(-1, 3)])
    local = np.hstack([corner_local, corner_local[:, TRIANGLE.edges].mean(axis=2)]).reshape(-1, 3)
    # A node is probed once in each cell that has it, though several of its triangles share it.
    cells = cells.repeat(6)
    nodes = triangles.ravel()
    _, once = np.unique(cells * len(nodes) + nodes, return_index=True)
    values = _means(result, cells[once], local[once], nodes[once])
    arrays = _named_arrays(result, values, shown, with_displacement=False)
    del arrays["shape"]
    return Field(plane.coordinates(values.positions) * [1, 1, 0], "triangle6", triangles, arrays)


def _surface_lattice(surface: SolidSurface) -> tuple[Indices, Floats, Indices, Indices]:
    """The side, the place and the node of each point that is drawn; and the nodes' triangles."""
    outer = np.flatnonzero(surface.is_outer)
    splits = next((count for count in (2, 1) if len(outer) * 4**count <= _MOST_TRIANGLES), 0)
    pattern = SectionMesh(lagrange(TRIANGLE, 2).doflocs, np.arange(6)[None], {}).split(splits)
    weights = np.rint(barycentric(pattern.points).T * 2 ** (splits + 1)).astype(np.int64)
    nodes = _shared_nodes(surface.nodes[outer, :3], weights, surface.patch_of[outer])

    # A side's own numbering may run either way round, and the pattern's runs with it.
    first, second, third = surface.mesh.points[surface.nodes[outer, :3]].swapaxes(0, 1)
    outward = surface.probe(outer, np.full((len(outer), 2), 1 / 3)).normal
    is_clockwise = np.einsum("nc,nc->n", np.cross(second - first, third - first), outward) < 0
    triangles = nodes[:, pattern.cells]
    triangles[is_clockwise] = triangles[is_clockwise][..., _TURNED_TRIANGLE]
    places = np.tile(pattern.points, (len(outer), 1))
    return outer.repeat(len(weights)), places, nodes.ravel(), triangles.reshape(-1, 6)


def _local(surface: SolidSurface, sides: Indices, places: Floats) -> Floats:
    """The local coordinates, in their cells, of places on sides."""
    cell_corners = surface.space.cells[surface.cells[sides], :4]
    corners = (cell_corners[:, None] == surface.nodes[sides, :3, None]).argmax(axis=2)
    return np.asarray(np.einsum("kn,nkc->nc", barycentric(places), TETRAHEDRON.corners[corners]))


def _shared_nodes(corners: Indices, weights: Indices, groups: Indices) -> Indices:
    """Number a lattice's points in each of some cells or sides, as [cell or side, point].

    `weights` [point, corner] are whole numbers. Neighbours in one of the `groups` give the same
    number to a point that they share, as it has the same weights of the same corners in both.
    """
    codes = np.where(weights > 0, corners[:, None] * (weights.max() + 1) + weights, -1)
    keys = np.column_stack(
        [groups.repeat(len(weights)), np.sort(codes, axis=2).reshape(-1, corners.shape[1])]
    )
    return np.unique(keys, axis=0, return_inverse=True)[1].reshape(len(corners), -1)


def _on_cell_edges(places: Floats, nodes: Indices) -> Floats:
    flags = np.zeros(nodes.max() + 1, dtype=np.float32)
    flags[nodes[np.isclose(barycentric(places).min(axis=0), 0)]] = 1
    return flags


def _region_numbers(result: Result) -> Indices:
    numbers = np.zeros(len(result.space.cells), dtype=np.int64)
    for number, cells in enumerate(result.space.mesh.regions.values()):
        numbers[cells] = number
    return numbers


def _cut_triangles(result: Result, plane: CutPlane) -> tuple[Indices, Floats, Indices]:
    """Each triangle of a cut: its cell, its corners' local coordinates, and their numbers.

    The cells near the plane are divided into small tetrahedra, which are straight enough to be cut
    as such. That is the method of marching tetrahedra.
    """
    space = result.space
    node_heights = plane.coordinates(space.mesh.points)[space.cells, 2]
    slack = _BULGE * np.ptp(node_heights, axis=1)
    near = np.flatnonzero((node_heights.min(axis=1) < slack) & (node_heights.max(axis=1) > -slack))
    weights, small_cells = _divided_tetrahedron(4 if len(near) <= _MOST_CELLS_CUT_FINELY else 3)
    lattice = weights[:, 1:] / weights.max()
    points = _shared_nodes(space.cells[near, :4], weights, _region_numbers(result)[near])
    positions = space.element.shapes(lattice)[:, 0] @ space.nodes[space.cell_nodes[near]]
    heights = np.empty(points.max() + 1)
    heights[points] = plane.coordinates(positions)[..., 2]  # so that neighbours agree exactly

    order = np.argsort(-heights[points[:, small_cells]], axis=2)
    sorted_corners = np.take_along_axis(small_cells[None], order, axis=2)  # as lattice points
    counts_above = (heights[points[:, small_cells]] > 0).sum(axis=2)
    cell_parts = []
    edge_parts = []
    for count, triangles in _CUT_TRIANGLES.items():
        in_near, small = np.nonzero(counts_above == count)
        for edges in triangles:
            cell_parts.append(in_near)
            edge_parts.append(sorted_corners[in_near, small][:, edges])
    in_near = np.concatenate(cell_parts)
    upper, lower = np.moveaxis(np.concatenate(edge_parts), 2, 0)  # each is [triangle, corner]
    upper_points = points[in_near[:, None], upper]
    lower_points = points[in_near[:, None], lower]
    shares = heights[upper_points] / (heights[upper_points] - heights[lower_points])
    local = lattice[upper] + shares[..., None] * (lattice[lower] - lattice[upper])
    corners = np.unique(upper_points * len(heights) + lower_points, return_inverse=True)[1]
    return near[in_near], local, corners.reshape(-1, 3)


@cache
def _divided_tetrahedron(divisions: int) -> tuple[Indices, Indices]:
    """A lattice's weights [point, corner], and the divisions³ small tetrahedra between its points.

    This is Freudenthal's division. The points with n ≥ i ≥ j ≥ k ≥ 0 fill a tetrahedron, and each
    small one is a path of three steps, one along each of i, j and k.
    """
    indices = [x for x in product(range(divisions + 1), repeat=3) if x[0] >= x[1] >= x[2]]
    numbers = {index: number for number, index in enumerate(indices)}
    small_cells = []
    for start, steps in product(indices, permutations(np.eye(3, dtype=int))):
        path = [tuple(corner) for corner in np.cumsum([start, *steps], axis=0).tolist()]
        if all(corner in numbers for corner in path):
            small_cells.append([numbers[corner] for corner in path])
    weights = [(divisions - i, i - j, j - k, k) for i, j, k in indices]
    return np.array(weights), np.array(small_cells)


def _means(
    result: Result, cells: Indices, local: Floats, nodes: Indices, stresses: Floats | None = None
) -> _NodalValues:
    """The results at points of cells, averaged by `nodes`. Their `stresses` may be given."""
    batches = []
    for first in range(0, len(cells), _POINTS_AT_ONCE):
        batch = slice(first, first + _POINTS_AT_ONCE)
        probe = result.space.probe(cells[batch], local[batch])
        columns = [
            probe.position,
            result.displacements(probe),
            result.stresses(probe) if stresses is None else stresses[batch],
            np.broadcast_to(result.rises(probe), len(probe.cells)),
        ]
        batches.append(np.column_stack(columns))
    means = sum_by(nodes, np.vstack(batches), nodes.max() + 1) / np.bincount(nodes)[:, None]
    return _NodalValues(means[:, :3], means[:, 3:6], means[:, 6:12], means[:, 12])


def _named_arrays(
    result: Result, values: _NodalValues, shown: ShownStress, with_displacement: bool
) -> dict[str, Floats]:
    arrays = {}
    for name, component in zip(_COMPONENT_NAMES, values.stresses.T, strict=True):
        arrays[f"{name}_stress"] = component
    arrays["von_mises"] = von_mises(values.stresses)
    arrays[shown.array] = shown.of(values.stresses, values.positions)
    if with_displacement:
        arrays["displacement"] = values.displacements
    else:  # with no modulus, it has a shape and no size
        arrays["shape"] = _unit_shape(values.displacements)
    if result.heat or values.rises.any():
        arrays["temperature"] = values.rises
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def _unit_shape(displacements: Floats) -> Floats:
    return np.asarray(displacements / (np.linalg.norm(displacements, axis=1).max() or 1))
