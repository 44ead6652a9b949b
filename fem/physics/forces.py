"""Loads as forces on the nodes: [node, component], summed over the part's whole ring or thickness.

A load on a boundary gives its traction in `traction_of`, and one within the part gives its force
for each unit of volume in `_body_force`. scikit-fem's forms integrate both.
"""

from collections.abc import Iterable

import numpy as np

from fem.arrays import COMPONENTS, Floats, in_space, sum_by
from fem.errors import ModelError
from fem.mesh.forms import nodal_loads
from fem.physics.body import Body
from fem.physics.fourier_terms import ACROSS_THE_AXIS, fourier_traction, kinematics_of
from fem.physics.model import (
    BearingForce,
    BendingMoment,
    BodyForce,
    BoundaryLoad,
    Force,
    Gravity,
    Load,
    Moment,
    Pressure,
    Spin,
    Temperature,
    Torque,
    Traction,
    TransverseForce,
    TransverseGravity,
    VolumeLoad,
    value_at,
    vector_at,
)
from fem.physics.supports import plane_normal
from fem.physics.tensors import UNIT


def nodal_forces(body: Body, loads: Iterable[Load]) -> Floats:
    """The sum of the loads' forces on each node. A load of another Fourier term is refused.

    So is a force, a moment or a gravity with a component that the kinematics would ignore.
    A `Preload` must not be among the loads: it is a shortening (bolt_cut.py), and no force.
    """
    forces = np.zeros((body.space.size, COMPONENTS))
    for load in loads:
        if kinematics_of(load, body) != body.kinematics or _has_idle_component(load, body):
            raise ModelError(f"{body.kinematics.name} elements cannot take {load}")
        if isinstance(load, BoundaryLoad):
            surface, _ = body.on_boundary(load.boundary)
            traction = traction_of(load, body, surface.probe.position, surface.normal)
            basis = body.boundary_basis(load.boundary)
            forces += nodal_loads(basis, traction.reshape(*basis.dx.shape, COMPONENTS))
        elif isinstance(load, Temperature):
            positions, _ = body.integration_points
            forces += _swelling_forces(body, value_at(load.rise, positions))
        else:
            assert isinstance(load, VolumeLoad)
            forces += nodal_loads(body.volume_basis(), _body_force(load, body))
    return forces


def thermal_forces(body: Body, temperature: Floats) -> Floats:
    """The forces with which the part swells, for a rise that is a column of nodal values."""
    space = body.space
    rises = temperature[space.cell_nodes, 0] @ space.element.at_points[:, 0].T
    return _swelling_forces(body, rises)


def traction_of(load: BoundaryLoad, body: Body, points: Floats, normals: Floats) -> Floats:
    """A load's force for each unit of area, at points of its boundary: [point, component].

    `normals` point outward. For a Fourier term, the result is the amplitude.
    """
    match load:
        case Pressure():
            return in_space(-value_at(load.value, points)[:, None] * normals)
        case Traction():
            return vector_at(load.vector, points)
        case Force():
            _, areas = body.moving_as(body.model.kinematics).on_boundary(load.boundary)
            return np.asarray(vector_at(load.vector, points) / areas.sum())
        case Moment():
            return _moment_traction(load, body.moving_as(body.model.kinematics), points)
        case BearingForce():
            return _bearing_traction(load, body, normals)
        case Torque() | BendingMoment() | TransverseForce():
            return fourier_traction(load, body, points)


def _has_idle_component(load: Load, body: Body) -> bool:
    """Whether a vector has a component that the kinematics would ignore."""
    if isinstance(load, Moment):
        axes = body.kinematics.moment_axes
    elif isinstance(load, Force | Gravity):
        axes = body.kinematics.directions
    else:
        return False
    return any(size for axis, size in enumerate(load.vector) if axis not in axes)


def _moment_traction(load: Moment, body: Body, points: Floats) -> Floats:
    """The traction ω × d, at the arm d from the centroid, with ω such as to give the moment.

    It has no net force. On a straight edge or a flat face, it is the beam's linear stress.
    """
    if body.kinematics.has_thickness:
        plane_normal(body.space, load.boundary, "a moment")
    surface, areas = body.on_boundary(load.boundary)
    centroid = areas @ surface.probe.position / areas.sum()
    axes = np.eye(COMPONENTS)[list(body.kinematics.moment_axes)]

    def swings(places: Floats) -> Floats:
        """The motion of the places in a unit turn about each axis: [axis, point, component]."""
        return np.asarray(np.cross(axes[:, None], in_space(places - centroid)), float)

    of_surface = swings(surface.probe.position)
    second_moments = np.einsum("n,anc,bnc->ab", areas, of_surface, of_surface)
    rates = np.linalg.solve(second_moments, axes @ np.array(load.vector))
    return np.tensordot(rates, swings(points), 1)


def _bearing_traction(load: BearingForce, body: Body, normals: Floats) -> Floats:
    """The pressure p cos θ where the surface faces the force, with p such as to give its total."""
    force = np.array(load.vector)
    if not force.any():
        return np.zeros((len(normals), COMPONENTS))
    direction = force / np.linalg.norm(force)
    surface, areas = body.on_boundary(load.boundary)
    facing = np.maximum(-in_space(surface.normal) @ direction, 0)
    peak = np.linalg.norm(force) / (areas @ facing**2)
    normals = in_space(normals)
    return np.asarray(-peak * np.maximum(-normals @ direction, 0)[:, None] * normals)


def _body_force(load: Spin | Gravity | TransverseGravity | BodyForce, body: Body) -> Floats:
    """A load's force for each unit of volume, as [cell, integration point, component]."""
    points, _ = body.integration_points
    density = body.property_of("density", np.arange(len(points)))[:, None, None]
    match load:
        case Spin():
            return density * load.speed**2 * in_space(body.kinematics.spin_arms(points))
        case Gravity():
            return density * vector_at(load.vector, points)
        case TransverseGravity():
            return density * np.tile(load.value * ACROSS_THE_AXIS, (*points.shape[:-1], 1))
        case BodyForce():
            return vector_at(load.vector, points)


def _swelling_forces(body: Body, rises: Floats) -> Floats:
    """∫ ε(v) · D α ΔT dV, for a rise ΔT at each [cell, integration point]."""
    by_cell = []
    for points, volumes in body.quadratures():
        strain = body.property_of("expansion", points.cells)[:, None] * UNIT
        stress = np.einsum("est,et->es", body.elasticity(points.cells), strain)
        weighted = np.einsum("eq,eqkn->enk", rises[points.cells] * volumes, points.shapes)
        by_cell.append(weighted @ np.tensordot(stress, body.kinematics.strain_operator, 1))
    return sum_by(body.space.cell_nodes, np.concatenate(by_cell), body.space.size)
