"""Finds whether a part stands on its supports like an upturned pendulum, and falls at any load.

A turn θ about the supports changes the loads' potential by θ² Σ F · x / 2, with x measured from
them. If the supports leave that turn free and the sum is negative, nothing brings the part back.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from fem.analyses.prestress import Prestress
from fem.analyses.stepped import SteppedResult
from fem.arrays import COMPONENTS, Flags, Floats, X, Y, Z, sum_by
from fem.physics.body import Body
from fem.physics.floating import Floating
from fem.physics.forces import nodal_forces, traction_of
from fem.physics.kinematics import BENDING, BY_Y, Solid
from fem.physics.model import (
    SECTIONS,
    BearingForce,
    BodyForce,
    Force,
    Gravity,
    Model,
    Pressure,
    Traction,
)
from fem.physics.supports import conditions_of
from fem.physics.thrusts import thrust_areas, thrust_facets

# The loads that keep their direction as the part turns.
_DEAD_LOADS = (Force, Traction, BearingForce, Gravity, BodyForce)

_LEAST_REACTION = 0.01  # of the loads: below it they balance each other, and nothing stands
_LEAST_HEIGHT = 1e-3  # of the section's size: lower loads are level with the supports
_BEARING_REACTION = 1e-6  # of the greatest: a node with less is no part of the base
_LEAST_TURN = 1e-3  # a rigid motion's slope times the section's size; with less, it only slides


class Pendulum(NamedTuple):
    """A part that its supports leave free to turn, with loads that would turn it further."""

    height: float  # of the loads above the supports, along the reaction
    base: float  # half the width of the supports; on a round part, their radius
    breadth: float  # of the part, square to the reaction


def pendulum_of(prestress: Prestress) -> Pendulum | None:
    """The upturned pendulum that a loaded part makes, with the height −Σ F · x / Σ |reaction|.

    It is None if the supports stop every turn, carry nothing, or have the loads hanging from them.

    Only the pieces that can turn count, and only the first Fourier term of a round part.
    """
    model = prestress.model
    model.require_kinematics("the search for a mechanism", Solid, *SECTIONS)
    result = prestress.result.terms[0]
    has_axis = model.kinematics.has_axis
    dimension = model.mesh.reference.dimension
    # The weights of a force's components. Radial forces cancel round a ring.
    net_share = np.array([0.0, 1.0]) if has_axis else np.ones(dimension)
    reactions = result.reactions[:, :dimension] * net_share
    if isinstance(result, SteppedResult):  # a piece may stand on another
        reactions += result.contact_forces[:, :dimension] * net_share
    if not reactions.any():
        return None
    can_turn, spins = _free_turns(prestress)
    if not can_turn.any():
        return None

    places = result.space.nodes[can_turn]
    reactions = reactions[can_turn]
    forces = _dead_forces(result.body, model)[can_turn] * net_share
    reaction_sizes = np.linalg.norm(reactions, axis=1)
    total_reaction = float(reaction_sizes.sum())
    if not total_reaction > _LEAST_REACTION * np.linalg.norm(forces, axis=1).sum():
        return None
    pivot = reaction_sizes @ places / total_reaction
    arms = places - pivot
    if model.mesh.is_solid:  # it is seen along the axis about which it would fall
        square_to_axis = _plane_of_falling(forces + reactions, arms, spins)
        places = places @ square_to_axis
        arms = arms @ square_to_axis
        forces = forces @ square_to_axis
        reactions = reactions @ square_to_axis
    height = -float(np.vdot(forces + reactions, arms)) / total_reaction
    if height <= _LEAST_HEIGHT * model.mesh.size:
        return None

    is_base = reaction_sizes > _BEARING_REACTION * reaction_sizes.max()
    if has_axis:
        radii = places[:, X]
        return Pendulum(height, base=float(radii[is_base].max()), breadth=2 * float(radii.max()))
    # The reactions' main direction is taken as upward, and widths are measured square to it.
    _, principal_directions = np.linalg.eigh(reactions.T @ reactions)
    upward_x, upward_y = principal_directions[:, -1]
    across = places @ [-upward_y, upward_x]
    return Pendulum(height, base=float(np.ptp(across[is_base])) / 2, breadth=float(np.ptp(across)))


def _plane_of_falling(forces: Floats, arms: Floats, spins: Floats) -> Floats:
    """Two unit columns, square to the axis about which a solid's loads hold it back least.

    That axis is a sum of the `spins` [any, component]. About it, only those parts of the forces and
    their arms count which lie in this plane.
    """
    free_axes = scipy.linalg.orth(spins.T, rcond=_LEAST_TURN)
    products = forces.T @ arms
    restoring = np.trace(products) * np.eye(len(products)) - (products + products.T) / 2
    _, combinations = np.linalg.eigh(free_axes.T @ restoring @ free_axes)
    return np.asarray(scipy.linalg.null_space([free_axes @ combinations[:, 0]]))


def _free_turns(prestress: Prestress) -> tuple[Flags, Floats]:
    """Which nodes belong to a piece that can turn as a rigid body; and about what, in a solid."""
    body = prestress.result.body
    if body.kinematics.takes_fourier_terms:  # a round part tilts in one wave round its axis
        body = body.moving_as(BENDING)
    space = body.space
    conditions = conditions_of(body, prestress.model.supports)
    if ties := prestress.ties():
        conditions = ties.added_to(conditions, body)
    can_turn = np.zeros(space.size, dtype=bool)
    floating = Floating(body, conditions)
    spins = [np.zeros((0, COMPONENTS))]
    if not floating.may_turn:
        return can_turn, spins[0]
    centroids = space.probe_each(space.reference.centre[None])
    for motion in floating.motions:
        slopes = centroids.with_slopes(motion)
        turns = np.abs(slopes[:, BY_Y, X])
        if space.mesh.is_solid:
            spins.append(slopes[:, 1:][:, [Y, Z, X], [Z, X, Y]])  # ∂uz/∂y, ∂ux/∂z and ∂uy/∂x
            turns = np.linalg.norm(spins[-1], axis=1)
        can_turn[space.cell_nodes[turns * space.mesh.size > _LEAST_TURN]] = True
    return can_turn, np.vstack(spins)


def _dead_forces(body: Body, model: Model) -> Floats:
    """The nodal forces that keep their direction: [node, coordinate of the mesh].

    A pressure turns with the part, so it counts only where it may stand for a thrust: an end load
    that was typed as a pressure, as on a strut's end face (`physics/thrusts.py`).
    """
    forces = nodal_forces(body, [load for load in model.loads if isinstance(load, _DEAD_LOADS)])
    thrusts = thrust_facets(model)
    for load in model.loads:
        if isinstance(load, Pressure) and len(thrusts):
            surface, _ = body.on_boundary(load.boundary)
            probe = surface.probe
            areas = thrust_areas(body, load.boundary, thrusts)
            at_points = traction_of(load, body, probe.position, surface.normal) * areas[:, None]
            at_nodes = probe.shapes[:, 0, :, None] * at_points[:, None]
            forces += sum_by(probe.nodes, at_nodes, len(forces))
    return forces[:, : model.mesh.reference.dimension]
