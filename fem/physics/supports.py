"""Supports as linear conditions on the displacements of the nodes on their boundaries.

`constraints.py` then finds the motions that those conditions leave. A *further Fourier term* is the
torsion, the bending or a wavy mode of a round part, which is solved apart on the same section.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import COMPONENTS, Floats, Indices, X, in_space, sum_by
from fem.errors import ModelError
from fem.mesh.space import Space
from fem.physics.body import Body
from fem.physics.fourier_terms import ACROSS_THE_AXIS, bent_plane_motion
from fem.physics.kinematics import BENDING, TORSION
from fem.physics.model import (
    AnySupport,
    LineSupport,
    MeanSupport,
    PlaneSupport,
    SlidingSupport,
    Support,
    value_at,
)

_FLAT = 1e-4  # how far a plane boundary's normals may differ; and its points, over its size
_AXES = np.eye(COMPONENTS)


class AtNodes(NamedTuple):
    """A condition for each of some nodes: its displacement along its direction has its value."""

    nodes: Indices
    directions: Floats  # [node, component], of unit length
    values: Floats
    shape: Floats | None = None  # any multiple of this may be added to the values


class OnAverage(NamedTuple):
    """One condition: the displacements of some nodes, times their weights, add up to the value."""

    nodes: Indices
    weights: Floats  # [node, component]
    value: float


@dataclass(frozen=True, eq=False)
class Conditions:
    """All the conditions on a body's displacements."""

    at_nodes: list[AtNodes]
    on_average: list[OnAverage]


def conditions_of(body: Body, supports: Sequence[AnySupport]) -> Conditions:
    """The conditions of the supports, and those that a round part has on its axis."""
    conditions = Conditions(at_nodes=_on_the_axis(body), on_average=[])
    for support in supports:
        if isinstance(support, MeanSupport):
            conditions.on_average.extend(_on_the_mean(body, support))
        elif isinstance(support, Support):
            conditions.at_nodes.extend(_along_the_axes(body, support))
        elif body.kinematics != TORSION:  # which moves no point along its normal
            conditions.at_nodes.append(_along_the_normal(body, support))
    return conditions


def plane_normal(space: Space, boundary: str, needed_by: str) -> Floats:
    """The outward normal of a straight edge or a flat face. Any other boundary is refused."""
    corners = space.probe_boundary(boundary, space.reference.facet_cell.corners)
    normal: Floats = corners.normal[0]
    places = corners.probe.position
    is_turned = np.abs(corners.normal - normal).max() > _FLAT
    is_stepped = np.ptp(places @ normal) > _FLAT * np.ptp(places, axis=0).max()
    if is_turned or is_stepped:
        raise ModelError(
            f'{needed_by} needs one {space.mesh.plane_words} on the surface, and "{boundary}" is'
            " not"
        )
    return normal


def _along(nodes: Indices, direction: Floats, values: Floats | float = 0.0) -> AtNodes:
    """The conditions that hold all the nodes in one direction."""
    unit = direction / np.linalg.norm(direction)
    return AtNodes(nodes, np.tile(unit, (len(nodes), 1)), np.broadcast_to(values, len(nodes)))


def _on_the_axis(body: Body) -> list[AtNodes]:
    space = body.space
    nodes = np.flatnonzero(body.kinematics.on_axis(space.nodes[: space.skeleton], space.mesh.size))
    directions = body.kinematics.axis_conditions()
    return [_along(nodes, np.array(direction, float)) for direction in directions]


def _held_axes(body: Body, support: Support) -> list[Floats]:
    """The unit vectors in which the support holds, of those in which the body can move."""
    return [_AXES[axis] for axis in body.kinematics.directions if support.directions[axis]]


def _displacements(body: Body, support: Support, points: Floats) -> Floats:
    """What the support prescribes at some points; nothing, in a further Fourier term."""
    if body.takes_displacements:
        return value_at(support.displacement, points)
    return np.zeros(len(points))


def _along_the_axes(body: Body, support: Support) -> list[AtNodes]:
    nodes = body.space.boundary_nodes(support.boundary)
    if isinstance(support, LineSupport):
        nodes = np.intersect1d(nodes, body.space.boundary_nodes(support.other))
    displacements = _displacements(body, support, body.space.nodes[nodes])
    return [_along(nodes, axis, displacements) for axis in _held_axes(body, support)]


def _along_the_normal(body: Body, support: SlidingSupport | PlaneSupport) -> AtNodes:
    """Each facet holds its nodes along its own normal; a plane may also move as a whole.

    In bending, that motion is a tilt or a slide. In more waves than one, the plane stays still.
    """
    space = body.space
    facets = space.facets_on(support.boundary)
    by_facet = space.facet_nodes(*facets)
    nodes = by_facet.ravel()
    normals = space.probe_boundary(support.boundary, space.element.facet_element.doflocs).normal
    mesh_nodes = space.facet_mesh_nodes(*facets)
    normals = space.mesh.sliding_normals(mesh_nodes, by_facet, space.nodes[nodes], normals)
    held = AtNodes(nodes, in_space(normals), np.zeros(len(nodes)))
    if isinstance(support, SlidingSupport):
        return held
    normal = plane_normal(space, support.boundary, 'hold = "plane"')
    if body.kinematics == BENDING:
        return held._replace(shape=bent_plane_motion(space.nodes[nodes], normal))
    if body.takes_displacements:
        return held._replace(shape=np.ones(len(nodes)))
    return held


def _on_the_mean(body: Body, support: MeanSupport) -> list[OnAverage]:
    """Conditions whose reaction is an even traction or, round the axis, that of a torque."""
    surface, areas = body.on_boundary(support.boundary)
    probe = surface.probe
    if not areas.any():
        raise ModelError(f'the edge "{support.boundary}" lies on the axis, and has no area to hold')
    if body.kinematics == TORSION:
        areas = areas * probe.position[:, X]
    shares = probe.shapes[:, 0] * (areas / areas.sum())[:, None]
    nodes = body.space.boundary_nodes(support.boundary)
    weights = sum_by(probe.nodes, shares, body.space.size)[nodes]
    mean = float(_displacements(body, support, probe.position) @ areas / areas.sum())
    directions = _held_axes(body, support)
    if body.kinematics == BENDING and support.may_tilt:  # only the ring's centre is held
        directions = [ACROSS_THE_AXIS / 2] if support.directions.x else []
    return [OnAverage(nodes, np.outer(weights, direction), mean) for direction in directions]
