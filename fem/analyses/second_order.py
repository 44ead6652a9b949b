"""A cheap estimate of how far large displacements would change a linear result.

Linear theory leaves out the quadratic part of Green's strain, ½ HᵀH for a displacement gradient H,
and the turning of the stress and of the pressures. The estimate weighs those terms against the
stress that it keeps. The check of small displacements solves more fully only if they are large.

A part that bends freely, as a cantilever does, draws in until nearly all of that quadratic strain
is gone. A solid's fuller solve is costly, so its estimate counts only the stress that is then left.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.geometric_stiffness import following_stiffness
from fem.analyses.result import Result
from fem.arrays import Floats, X, Y, quantile, sum_by
from fem.mesh.section_shape import mean_thickness
from fem.physics.model import Model, Pressure
from fem.physics.tensors import SLOTS, SYMMETRIC

_NEARLY_ALL = 0.99  # of the section's area: the rest may lie at a sharp corner
# A point is left out if its strain is above both of these. Only a sharp corner or a loaded point
# has such a strain, in a small share of the section.
_CRUSHED_STRAIN = 0.02
_CRUSHED_OVER_TYPICAL = 3
# Of E ε² dV: the least energy that the stress is taken to have. A part that swells freely has none.
_LEAST_ENERGY = 1e-6
_NOTICEABLE_BENDING = 0.1  # of the wall: a part that bends by more has changed its shape


class SecondOrder(NamedTuple):
    """The size of what linear theory leaves out of one result."""

    share: float  # of the stress, that those terms could change
    strain: float  # which a hundredth of the section exceeds
    turn: float  # in radians, which a hundredth of the section exceeds


class _LinearFields(NamedTuple):
    """A linear result at its integration points. Each array starts with [cell, point]."""

    shapes: Floats  # [..., derivative, node]
    areas: Floats
    volumes: Floats
    gradient: Floats  # [..., i, j]: H, which is ∂uᵢ/∂xⱼ
    stress: Floats  # [..., 6]


def second_order(model: Model, result: Result) -> SecondOrder:
    """Estimates the change by the energy of one Newton correction toward large displacements.

    share² = (∫ Δσ · Δσ / E dV + |f · K⁻¹ f|) / ∫ σ · σ / E dV, where Δσ is the stress of the
    quadratic strain, and f the forces that are then out of balance. A result that cannot
    `respond` to further forces gives only the first term.

    The numerator is `left_out` below, and the denominator `kept`. For a solid, it is the energy of
    Δσ and the correction's own stress together; and the share is no less than that by which the
    correction moves the part.
    """
    fields = _linear_fields(result)
    gradient = fields.gradient
    strains = np.abs(gradient + gradient.swapaxes(2, 3)).max(axis=(2, 3)) / 2
    turns = np.abs(gradient[..., X, Y] - gradient[..., Y, X]) / 2
    if model.mesh.is_solid:
        turns = np.abs(gradient - gradient.swapaxes(2, 3)).max(axis=(2, 3)) / 2
    strain = quantile(strains, _NEARLY_ALL, fields.areas)
    turn = quantile(turns, _NEARLY_ALL, fields.areas)
    is_uncrushed = strains < max(_CRUSHED_STRAIN, _CRUSHED_OVER_TYPICAL * strain)
    volumes = np.where(is_uncrushed, fields.volumes, 0.0)

    cells = np.arange(len(volumes))
    quadratic_tensor = gradient.swapaxes(2, 3) @ gradient / 2
    quadratic_strain = np.tensordot(quadratic_tensor, SYMMETRIC, ((2, 3), (1, 2)))
    added_stress = quadratic_strain @ result.body.elasticity(cells)
    compliances = volumes / result.body.property_of("youngs_modulus", cells)[:, None]

    def energy_of(stress: Floats) -> float:
        return float(((stress * stress).sum(axis=2) * compliances).sum())

    left_out = energy_of(added_stress)
    moved_share = 0.0
    fields = fields._replace(volumes=volumes)
    if result.respond and model.mesh.is_solid:
        forces = _unbalanced_forces(model, result, fields, added_stress, fields.stress)
        correction = result.respond(forces)
        slopes = _gradient_of(result, fields.shapes, correction[result.space.cell_nodes])
        strain_change = np.tensordot(slopes, SYMMETRIC, ((2, 3), (1, 2)))
        left_out = energy_of(added_stress + strain_change @ result.body.elasticity(cells))
        moved_share = np.abs(correction).max() / (np.abs(result.displacement).max() or 1)
    elif result.respond:
        whole_stress = fields.stress + added_stress
        forces = _unbalanced_forces(model, result, fields, added_stress, whole_stress)
        left_out += abs(float(np.vdot(forces, result.respond(forces))))
    modulus_times_volume = float((volumes**2 / np.where(volumes, compliances, 1)).sum())
    kept = energy_of(fields.stress) + _LEAST_ENERGY * strain**2 * modulus_times_volume
    share = max(np.sqrt(left_out / (kept or 1)), moved_share)
    return SecondOrder(share=float(share), strain=strain, turn=turn)


def has_changed_shape(model: Model, result: Result) -> bool:
    """Whether the part's turn, times its size, is over a tenth of its mean wall thickness."""
    turn = second_order(model, replace(result, respond=None)).turn
    return turn * model.mesh.size > _NOTICEABLE_BENDING * mean_thickness(model.section_mesh)


def _linear_fields(result: Result) -> _LinearFields:
    """The displacement gradient and the stress of a result, at all its integration points."""
    space = result.space
    batches = []
    for points, volumes in result.body.quadratures():
        moves = result.displacement[space.cell_nodes[points.cells]]
        stress = result.stresses(space.probe_each(space.element.points, points.cells))
        batches.append(
            _LinearFields(
                shapes=points.shapes,
                areas=points.measure,
                volumes=volumes,
                gradient=_gradient_of(result, points.shapes, moves),
                stress=stress.reshape(*volumes.shape, 6),
            )
        )
    return _LinearFields(*(np.concatenate(arrays) for arrays in zip(*batches, strict=True)))


def _gradient_of(result: Result, shapes: Floats, moves: Floats) -> Floats:
    """H as [cell, point, i, j], from the displacements [cell, node, component] of some cells."""
    operator = result.body.kinematics.gradient_operator.reshape(9, 9)
    derivatives = (shapes @ moves[:, None]).reshape(*shapes.shape[:2], 9)
    return np.asarray(derivatives @ operator.T).reshape(*shapes.shape[:2], 3, 3)


def _unbalanced_forces(
    model: Model, result: Result, fields: _LinearFields, added_stress: Floats, turned_stress: Floats
) -> Floats:
    """The forces that the linear result leaves over in the exact equations: [node, component].

    They are those of the further nominal stress Δσ + H σ', and of the pressures' turning. The
    `turned_stress` σ' is σ + Δσ, or σ alone for the terms of the second order.
    """
    space = result.space
    volumes = fields.volumes
    cell_count = len(volumes)
    nominal = added_stress[..., SLOTS] + fields.gradient @ turned_stress[..., SLOTS]
    operator = result.body.kinematics.gradient_operator.reshape(9, 9)
    on_derivatives = (nominal.reshape(*volumes.shape, 9) * volumes[..., None]) @ operator
    # [cell, node, point and derivative]
    shapes = fields.shapes.reshape(cell_count, -1, fields.shapes.shape[-1]).swapaxes(1, 2)
    of_cells = shapes @ on_derivatives.reshape(cell_count, -1, 3)
    forces = -sum_by(space.cell_nodes, of_cells, space.size)

    dimension = space.reference.dimension
    moves = result.displacement[:, :dimension].ravel()
    for load in model.loads:
        if isinstance(load, Pressure):
            turning = following_stiffness(result.body, load) @ moves
            forces[:, :dimension] -= turning.reshape(-1, dimension)
    return forces
