"""Meshes outlines with curved six-node triangles, by gmsh.

`gmsh_geometry.py` draws the outlines. Here gmsh is told the sizes of the cells, and its mesh is
read back. A *seed* is the size that is wanted at a point (`sizing.py`), and a *tag* is the number
by which gmsh knows a node, a curve or a surface.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from fem.arrays import Floats, Indices, as_complex
from fem.errors import SolveError
from fem.geometry.curves import Curve
from fem.geometry.outline import Outline, Segment
from fem.mesh.gmsh_geometry import GmshGeometry, NormalizedCoordinates, draw_regions
from fem.mesh.gmsh_session import gmsh_model
from fem.mesh.sizing import GROWTH, Seed, governing_seeds, size_seeds
from fem.mesh.triangles import WHOLE, SectionMesh

# gmsh's numbers for its types of element.
_LINE3 = 8
_TRIANGLE6 = 9

_DELAUNAY = {"Mesh.Algorithm": 5.0}  # in place of the frontal method
_STEEP_GRADING = 1e-6  # of the section's size: a smaller seed is too much for the frontal method
_SLIVER = math.sin(math.radians(4))  # a mesh with a sharper angle is tried by both methods

_MOST_SIZES = 60  # gmsh asks every field at every point, so more are rounded to share fields
_SIZES_PER_DOUBLING = 4  # to which they are then rounded

_END_OF_CURVE = 1e-12  # of a curve's length: a node this near to an end is that end
_ROUND_OFF = 1e-12  # of the section's size: a smaller coordinate is zero


def mesh_outline(outline: Outline, splits: int, seeds: Sequence[Seed] | None = None) -> SectionMesh:
    """The mesh of one outline, with its cells then split in four, `splits` times over.

    With no seeds, the sizes follow from the outline's own shape.
    """
    return mesh_regions({WHOLE: outline}, seeds or size_seeds(outline)).split(splits)


def mesh_regions(
    regions: Mapping[str, Outline],
    seeds: Sequence[Seed],
    seams: Sequence[Segment] = (),
    loose: Collection[str] = (),
) -> SectionMesh:
    """One mesh of several named regions, graded toward the seeds.

    Regions are bonded along the segments that they share, but for the `loose` edges. The cells'
    sides follow the `seams`, each of which is named for the region that it lies in. A seam of no
    length is a node. The `loose` edges are those that a contact names.
    """
    frame = NormalizedCoordinates(regions.values())

    def mesh_with(options: dict[str, float]) -> SectionMesh:
        with gmsh_model(options) as gmsh:
            geometry = draw_regions(gmsh.model, regions, frame, seams, loose)
            _set_cell_sizes(gmsh.model, seeds, frame)
            gmsh.model.mesh.generate(2)
            gmsh.model.mesh.setOrder(2)
            return _read_mesh(gmsh.model.mesh, geometry, frame)

    # gmsh's frontal method makes fewer cells, but can skip layers of a steep grading.
    if min(seed.size for seed in seeds) < _STEEP_GRADING * frame.scale:
        return mesh_with(_DELAUNAY)
    frontal = mesh_with({})
    if _least_sine(frontal) > _SLIVER:
        return frontal
    return max(frontal, mesh_with(_DELAUNAY), key=_least_sine)


def _least_sine(mesh: SectionMesh) -> float:
    """The least sine of any cell's corner angle. It is negative where an arc folds a cell over.

    A side is a parabola, whose tangent at its start is 4 middle − 3 start − end.
    """
    corners, middles = np.hsplit(as_complex(mesh.points[mesh.cells]), 2)  # each [cell, 3]
    to_next = 4 * middles - 3 * corners - np.roll(corners, -1, axis=1)
    to_previous = 4 * np.roll(middles, 1, axis=1) - 3 * corners - np.roll(corners, 1, axis=1)
    sines = np.sin(np.angle(to_previous / to_next))
    sense = np.sign(sines.sum(axis=1, keepdims=True))  # −1 for a cell that runs clockwise
    return float((sines * sense).min())


def _set_cell_sizes(model: Any, seeds: Sequence[Seed], frame: NormalizedCoordinates) -> None:
    """Tell `model`, which is `gmsh.model`, what size of cell is wanted everywhere.

    That is the least, over all seeds, of the seed's size + `GROWTH` × the distance from it. gmsh
    works it out from formulas that it calls fields; seeds of one size share a field.
    """
    seeds = governing_seeds(seeds)
    points_by_size: dict[str, list[int]] = defaultdict(list)
    for seed in seeds:
        size = seed.size / frame.scale
        if len(seeds) > _MOST_SIZES:
            size = 2 ** (round(_SIZES_PER_DOUBLING * math.log2(size)) / _SIZES_PER_DOUBLING)
        # Six digits drop the round-off, so that equal sizes share a field in every unit.
        to_six_digits = float(f"{size:.6g}")
        point = model.geo.addPoint(*frame.for_gmsh(seed.point))
        points_by_size[f"{to_six_digits:.15f}"].append(point)
    model.geo.synchronize()

    fields = model.mesh.field
    size_fields = []
    for size_text, points in points_by_size.items():
        distance = fields.add("Distance")
        fields.setNumbers(distance, "PointsList", points)
        size_field = fields.add("MathEval")
        fields.setString(size_field, "F", f"{size_text}+{GROWTH}*F{distance}")
        size_fields.append(size_field)
    smallest = fields.add("Min")
    fields.setNumbers(smallest, "FieldsList", size_fields)
    fields.setAsBackgroundMesh(smallest)


def _read_mesh(mesher: Any, geometry: GmshGeometry, frame: NormalizedCoordinates) -> SectionMesh:
    """The mesh that `mesher`, which is `gmsh.model.mesh`, has made, in true coordinates."""
    cell_tags, regions = _read_cells(mesher, geometry.surfaces)
    used_tags = np.unique(cell_tags)  # leaves out the arcs' centres and the seeds

    def node_numbers(tags: Any) -> Indices:
        return np.asarray(np.searchsorted(used_tags, tags), dtype=np.int64)

    def sides_on(curve: int) -> Indices:
        _, node_tags = mesher.getElementsByType(_LINE3, curve)
        return node_numbers(node_tags).reshape(-1, 3)

    boundaries = {}
    for name, curve_tags in geometry.edges.items():
        boundaries[name] = np.vstack([sides_on(tag) for tag in curve_tags])
    curves = {segment: sides_on(tag) for segment, tag in geometry.arcs.items()}

    points = _read_points(mesher, used_tags) * frame.scale + frame.origin
    for segment, sides in curves.items():
        if isinstance(segment, Curve):
            _move_onto_curve(points, sides, segment)
    # The rounding of the normalized coordinates must not take a node off the axis.
    points[np.abs(points) < _ROUND_OFF * frame.scale] = 0
    return SectionMesh(points, node_numbers(cell_tags), boundaries, regions, curves)


def _read_cells(mesher: Any, surfaces: Mapping[str, int]) -> tuple[Indices, dict[str, Indices]]:
    """The tags of the triangles' nodes, as [cell, node]; and the cells of each region."""
    blocks = []
    regions = {}
    first_cell = 0
    for name, surface in surfaces.items():
        triangles, node_tags = mesher.getElementsByType(_TRIANGLE6, surface)
        if not len(triangles):
            raise SolveError("gmsh gave an empty mesh")
        blocks.append(node_tags.reshape(-1, 6))
        regions[name] = first_cell + np.arange(len(triangles))
        first_cell += len(triangles)
    return np.vstack(blocks), regions


def _read_points(mesher: Any, wanted_tags: Indices) -> Floats:
    """The normalized x and y of the nodes with those tags, as [node, coordinate]."""
    tags, coordinates, _ = mesher.getNodes()
    order = np.argsort(tags)
    rows = order[np.searchsorted(tags[order], wanted_tags)]
    return coordinates.reshape(-1, 3)[rows, :2]


def _move_onto_curve(points: Floats, sides: Indices, curve: Curve) -> None:
    """Move the nodes of some sides from gmsh's spline to the true curve. Its two ends stay."""
    corners = sides[:, :2]
    middles = sides[:, 2]
    fractions = curve.fractions_at(points[corners])
    is_inner = (fractions > _END_OF_CURVE) & (fractions < 1 - _END_OF_CURVE)
    points[corners[is_inner]] = curve.points_at(fractions[is_inner])
    points[middles] = curve.points_at(fractions.mean(axis=1))
