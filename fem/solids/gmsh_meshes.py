"""Has gmsh mesh a solid's surface in flat triangles, and its volume in straight tetrahedra.

This runs in the child of `kernel.py`, and lengths are in millimetres.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats, Indices
from fem.errors import ModelError

# The size of cell wanted: from an entity's dimension and tag, a point's x, y and z, and the size
# that the curvature there would give.
SizeAt = Callable[[int, int, float, float, float, float], float]

MOST_CELLS = 8_500  # with more, the third degree of a study would not fit 6 GB

# Far more triangles than any mesh within that limit has, so that a rough count can refuse a solid.
_HOPELESS_TRIANGLES = 30_000
_LINE = 1  # gmsh's numbers for its types of element
_TRIANGLE = 2
_TETRAHEDRON = 4
_MESH_ADAPT = 1  # its slower algorithm for surfaces, which copes with distorted ones
_FRONTAL = 6


class UnmeshedError(ModelError):
    """gmsh could not mesh the solid at these sizes. `place` is where, if that is known."""

    def __init__(self, message: str, place: Floats | None = None) -> None:
        super().__init__(message)
        self.place = place


class UnfilledError(UnmeshedError):
    """The surface has been meshed, but could not be filled with sound cells."""

    def __init__(self, place: Floats | None = None) -> None:
        near = "" if place is None else f" near {millimetre_text(place)}"
        super().__init__(
            f"it will not mesh{near}: faces may cross there, or enclose a sliver. Remove that"
            " feature, or repair the solid",
            place,
        )

    def __reduce__(self) -> tuple[type, tuple[Floats | None]]:
        return type(self), (self.place,)  # for the pickle in which it leaves the child


class TooManyCellsError(ModelError):
    """A mesh would pass `MOST_CELLS`."""

    @classmethod
    def near(cls, place: Iterable[float]) -> "TooManyCellsError":
        """The error, with a place at which the cells crowd."""
        return cls(
            f"even its coarsest mesh would pass the limit of {MOST_CELLS:,} elements; many are"
            f" near {millimetre_text(place)}. Suppress small holes and fillets that are far from"
            " what is read, or model a half, a quarter or a shorter length"
        )


class FlatFacets(NamedTuple):
    """The mesh of a surface. Its nodes are numbered by gmsh's tags, less 1."""

    points: Floats  # [node, coordinate]
    triangles: Indices  # [triangle, corner]: anticlockwise about OpenCASCADE's normal
    patch_of: Indices  # for each triangle, counted from 0
    curves: dict[int, Indices]  # by tag: [piece, end], in the curve's own direction


def refuse_hopeless_surface(model: Any, sides: Sequence[float]) -> None:
    """Refuse a surface that gmsh would take minutes over, from the typical side on each patch."""
    areas = np.abs([model.occ.getMass(*patch) for patch in model.getEntities(2)])
    counts = areas / (math.sqrt(3) / 4 * np.square(sides))
    if counts.sum() > _HOPELESS_TRIANGLES:
        raise TooManyCellsError.near(model.occ.getCenterOfMass(2, int(counts.argmax()) + 1))


def mesh_surface(gmsh: Any, sides_in_a_circle: float, size_at: SizeAt) -> FlatFacets:
    """Mesh all patches. A patch that gets no triangles is refused, by its place."""
    model = gmsh.model
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", sides_in_a_circle)
    gmsh.option.setNumber("Mesh.MinimumCirclePoints", np.ceil(sides_in_a_circle))
    gmsh.option.setNumber("Mesh.MinimumCurvePoints", 3)
    model.mesh.setSizeCallback(size_at)
    for algorithm in (_FRONTAL, _MESH_ADAPT):
        gmsh.option.setNumber("Mesh.Algorithm", algorithm)
        model.mesh.clear()
        _generate(gmsh, 2)
        by_patch = {tag: _nodes(model, _TRIANGLE, tag, 3) for _, tag in model.getEntities(2)}
        bare = [tag for tag, triangles in by_patch.items() if not len(triangles)]
        if not bare:
            return surface_of(model)
    place = np.array(model.occ.getCenterOfMass(2, bare[0]))
    raise UnmeshedError(
        f"the face round {millimetre_text(place)}, of {abs(model.occ.getMass(2, bare[0])):.3g} mm²,"
        " will not mesh; it may be a sliver, or damaged. Remove or repair it",
        place,
    )


def surface_of(model: Any) -> FlatFacets:
    """The surface of the mesh that gmsh has, with the points of its volume too, if it has one."""
    tags, coordinates, _ = model.mesh.getNodes()
    coordinates = coordinates.reshape(-1, 3)
    points = np.tile(coordinates[0], (int(tags.max()), 1))
    points[tags.astype(np.int64) - 1] = coordinates
    by_patch = [_nodes(model, _TRIANGLE, tag, 3) for _, tag in model.getEntities(2)]
    patch_of = np.repeat(np.arange(len(by_patch)), [len(triangles) for triangles in by_patch])
    curves = {}
    for _, tag in model.getEntities(1):
        pieces = _nodes(model, _LINE, tag, 2)
        if len(pieces) and (pieces[:, 0] != pieces[:, 1]).all():  # or it is a pole
            curves[tag] = pieces
    return FlatFacets(points, np.vstack(by_patch), patch_of, curves)


def mesh_volume(gmsh: Any) -> list[Indices]:
    """Fill a meshed surface, and return the tetrahedra of each volume, as [cell, corner]."""
    model = gmsh.model
    _generate(gmsh, 3)
    by_volume = [_nodes(model, _TETRAHEDRON, tag, 4) for _, tag in model.getEntities(3)]
    if all(map(len, by_volume)):
        return by_volume
    nodes = model.mesh.getLastNodeError()
    raise UnfilledError(np.asarray(model.mesh.getNode(nodes[0])[0]) if len(nodes) else None)


def millimetre_text(point: Iterable[float]) -> str:
    """A point of the kernel, for a message.

    >>> millimetre_text([1.23456, -1e-9, 20])
    '(1.235, 0, 20) mm'
    """
    return "({:g}, {:g}, {:g}) mm".format(*np.round([*point], 3) + 0.0)


def _generate(gmsh: Any, dimension: int) -> None:
    """Mesh all that can be meshed. The caller sees what is left bare, and so can say where."""
    gmsh.option.setNumber("General.AbortOnError", 0)
    try:
        gmsh.model.mesh.generate(dimension)
    finally:
        gmsh.option.setNumber("General.AbortOnError", 2)


def _nodes(model: Any, element_type: int, tag: int, width: int) -> Indices:
    _, nodes = model.mesh.getElementsByType(element_type, tag)
    return np.asarray(nodes, np.int64).reshape(-1, width) - 1
