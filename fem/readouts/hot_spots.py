"""How a solid's pictures look at one place of it: how closely, and on which cut through it."""

from typing import NamedTuple

import numpy as np

from fem.analyses.result import Result
from fem.arrays import Floats
from fem.geometry.outline import Point
from fem.physics.tensors import von_mises
from fem.readouts.solid_fields import CutPlane
from fem.readouts.solid_surface import SolidSurface, lattice_on

_NEAREST_SIDES = 24  # which stand for the surface round the hot spot
# A close-up reaches each way by so many sizes of the cells there, which follow the stress's own
# scale; but within these shares of the solid's size.
_CELLS_IN_REACH = 4
_LEAST_REACH = 1 / 300
_MOST_REACH = 1 / 4
_NEARLY_IN_A_PLANE = 0.2  # a surface's normal is, if the sine of its angle from that plane is less
_IN_A_PLANE = 1e-6  # the same for a line that is read, which the cut must hold
_OFF_A_FACE = 1e-6  # of the solid's size: a cut is moved so far, lest it lie on a plane of symmetry


class HotSpotView(NamedTuple):
    """The close-up and the cut of a hot spot."""

    reach: float  # each way from it
    plane: CutPlane
    axis_names: tuple[str, str]  # of the plane: two of x, y and z; or u and v, if it is oblique


def most_stressed_point(result: Result) -> Point:
    """About where von Mises stress is greatest on the surface, for pictures with no read-out."""
    surface = SolidSurface(result)
    sample = surface.sample(*lattice_on(np.flatnonzero(surface.is_outer), 2))
    return tuple(sample.positions[von_mises(sample.stresses).argmax()].tolist())


def view_of(result: Result, point: Point, line: tuple[Point, Point] | None = None) -> HotSpotView:
    """Choose the view of a point. The cut holds its `line`, or else is square to the surface."""
    surface = SolidSurface(result)
    mesh = surface.mesh
    outer = np.flatnonzero(surface.is_outer)
    gaps = np.linalg.norm(mesh.points[surface.nodes[outer]] - point, axis=2).min(axis=1)
    sides, places = lattice_on(outer[gaps.argsort()[:_NEAREST_SIDES]], 6)
    on_sides = surface.probe(sides, places)
    nearest = np.linalg.norm(on_sides.probe.position - point, axis=1).argmin()
    side_size = np.linalg.norm(np.ptp(mesh.points[surface.nodes[sides[nearest]]], axis=0))
    width = np.median(np.ptp(mesh.points, axis=0))  # which bounds the reach on a slender part
    reach = float(min(_CELLS_IN_REACH * side_size, _MOST_REACH * mesh.size, width))
    reach = max(reach, _LEAST_REACH * mesh.size)

    inward = -on_sides.normal[nearest]
    tolerance = _NEARLY_IN_A_PLANE
    if line:
        inward = np.subtract(line[1], line[0], dtype=float)
        reach = 1.2 * float(np.linalg.norm(inward))
        inward /= np.linalg.norm(inward)
        tolerance = _IN_A_PLANE
    grazing = np.abs(on_sides.normal).mean(axis=0).round(1)
    plane, names = _plane_along(np.array(point), inward, tolerance, mesh.points, grazing)
    cells, _ = result.body.locator.touching(np.array(point))
    in_the_metal = result.space.corners[cells[0]].mean(axis=0)
    shift = np.copysign(_OFF_A_FACE * mesh.size, plane.coordinates(in_the_metal)[2])
    return HotSpotView(reach, plane._replace(origin=plane.origin + shift * plane.axes[2]), names)


def _plane_along(
    point: Floats, direction: Floats, tolerance: float, nodes: Floats, grazing: Floats
) -> tuple[CutPlane, tuple[str, str]]:
    """A plane through a point that holds a direction, and the names of its axes.

    It is square to x, y or z if it can be, as a drawing's section would be. Of two such, it is one
    that bounds the part, as a plane of symmetry does; or else that which cuts the surface nearby
    more squarely, as `grazing` is less along its normal; or else that across which it is thinner.
    """
    extents = np.ptp(nodes, axis=0)
    usable = np.flatnonzero(np.abs(direction) < tolerance)
    if not len(usable):
        nearest_axis = np.eye(3)[np.abs(direction).argmin()]
        across = np.cross(nearest_axis, direction)
        across /= np.linalg.norm(across)
        axes = np.array([direction, across, np.cross(direction, across)])
        return CutPlane(point, axes), ("u", "v")
    to_a_bound = np.minimum(point - nodes.min(axis=0), nodes.max(axis=0) - point)
    is_within = to_a_bound > _OFF_A_FACE * extents.max()
    normal = min(usable.tolist(), key=lambda axis: (is_within[axis], grazing[axis], extents[axis]))
    # In this order, the picture is free to lay the longer way of the cut across the page.
    first, second = sorted({0, 1, 2} - {normal}, reverse=True)
    axes = np.eye(3)[[first, second, normal]]
    return CutPlane(point * axes[2], axes), ("xyz"[first], "xyz"[second])
