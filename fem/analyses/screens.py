"""Cheap tests that err on the safe side: what passes them needs no fuller analysis."""

import math
from typing import NamedTuple

import numpy as np

from fem.analyses.buckling import following_stiffness
from fem.analyses.result import QUARTERS, Result
from fem.arrays import Floats, gauss_rule, quantile, sum_by
from fem.mesh.topology import boundary, chords, mean_thickness, walls
from fem.physics.model import Model, Pressure, value_at
from fem.physics.tensors import SLOTS, SYMMETRIC, principal, turned

_CRUSHED = 0.02  # a strain that only a sharp corner or a loaded point has, in a small share
_MOST_RAYS = 400
# Of (wall / length)²: a cantilever buckles at 0.21, and at 1/12 if all its give is at the root.
_LEAST_BUCKLING_STRAIN = 0.07


class SecondOrder(NamedTuple):
    share: float  # of the stress, that the terms which linear theory leaves out could change
    strain: float  # which a hundredth of the section exceeds
    turn: float  # likewise, in radians


def sideways_factor(
    stresses: Floats, areas: Floats, model: Model, modulus: float, thickness: float
) -> float:
    """Roughly, the load factor at which a flat part leaves its plane: as a strut, or as a beam."""
    length = model.mesh.size
    depth = mean_thickness(model.mesh)
    pressed = np.maximum(-principal(stresses).min(axis=1), 0)
    mostly, at_a_flange = (quantile(pressed, share, areas) for share in (0.3, 0.95))
    worst = max(mostly * length**2 / 0.82, at_a_flange * length * depth / 1.95)
    return float(modulus * thickness**2 / worst) if worst else math.inf


def second_order(model: Model, result: Result) -> SecondOrder:
    """By the energy of one Newton correction toward the large-displacement solution."""
    body, space = result.body, result.space
    operator, parts = body.kinematics.gradient_operator.reshape(9, 9), []
    for points, volumes in body.quadratures():
        derivatives = (
            points.shapes @ result.displacement[space.element_nodes[points.elements]][:, None]
        )
        gradient = (derivatives.reshape(*volumes.shape, 9) @ operator.T).reshape(
            *volumes.shape, 3, 3
        )
        stress = result.stresses(space.probe_each(space.element.points, points.elements))
        parts.append(
            (points.shapes, points.area, volumes, gradient, stress.reshape(*volumes.shape, 6))
        )
    shapes, areas, volumes, gradient, stress = (np.concatenate(x) for x in zip(*parts, strict=True))
    strains = np.abs(gradient + gradient.swapaxes(2, 3)).max(axis=(2, 3)) / 2
    turns = np.abs(gradient[..., 0, 1] - gradient[..., 1, 0]) / 2
    strain, turn = (quantile(x, 0.99, areas) for x in (strains, turns))
    volumes = volumes * (strains < max(_CRUSHED, 3 * strain))

    elements = np.arange(len(volumes))
    stretch = np.tensordot(gradient.swapaxes(2, 3) @ gradient / 2, SYMMETRIC, ((2, 3), (1, 2)))
    added = stretch @ body.elasticity(elements)
    compliances = volumes / body.property_of("youngs_modulus", elements)[:, None]
    first, second = (float(((x * x).sum(axis=2) * compliances).sum()) for x in (stress, added))
    if result.respond:
        nominal = added[..., SLOTS] + gradient @ (stress + added)[..., SLOTS]
        conjugate = (nominal.reshape(*volumes.shape, 9) * volumes[..., None]) @ operator
        flat = shapes.reshape(len(shapes), -1, shapes.shape[-1]).swapaxes(1, 2)
        forces = -sum_by(
            space.element_nodes, flat @ conjugate.reshape(len(flat), -1, 3), space.size
        )
        moves = result.displacement[:, :2].ravel()
        for load in (load for load in model.loads if isinstance(load, Pressure)):
            forces[:, :2] -= (following_stiffness(body, load) @ moves).reshape(-1, 2)
        second += abs(float(np.vdot(forces, result.respond(forces))))
    heating = 1e-6 * strain**2 * float((volumes**2 / np.where(volumes, compliances, 1)).sum())
    return SecondOrder(float(np.sqrt(second / (first + heating or 1))), strain, turn)


class Compression(NamedTuple):
    least_factor: float  # below which the part cannot buckle
    on_a_shell: float  # its membrane strain, over that at which a thin tube wrinkles if twisted


def compression(model: Model, result: Result) -> Compression:
    """From the mean stress through the wall, under sides spread over the surface."""
    mesh, sides = model.mesh, boundary(model.mesh)
    lengths = chords(mesh, sides)
    chosen = np.argsort(-lengths)[:: 1 + len(sides) // _MOST_RAYS]  # of all sizes: a neck has small
    sides, shares = sides[chosen], lengths[chosen] / lengths[chosen].sum()
    (depths, ways), (rule, weights) = walls(mesh, sides), gauss_rule(3)
    points = (
        mesh.points[sides[:, 2], None] + np.multiply.outer(depths, rule)[..., None] * ways[:, None]
    ).reshape(-1, 2)
    elements = result.body.locator.elements_at(points)
    probe = result.space.probe(elements, result.body.locator.to_local(elements, points))
    stresses = result.stresses_round(probe, QUARTERS)
    strains = stresses / result.body.property_of("youngs_modulus", elements)[:, None]
    mean = turned(weights @ strains.reshape(len(strains), len(sides), len(rule), 6), ways[None])
    is_round = model.kinematics.is_round
    in_wall = mean * [0, 1, is_round, 0, 0, 1]
    squeezed = np.maximum(-principal(in_wall)[..., 0], 0).max(axis=0)

    radii = points[1 :: len(rule), 0]
    length, wall = max(mesh.size, 2 * is_round * radii.max()), mean_thickness(mesh)
    # Lyapunov's bound for a strut: its mean force times its mean flexibility, wherever each lies.
    force = shares @ (squeezed * np.minimum(depths, 3 * wall))
    slender = float(length**2 * force * (shares @ depths**-3))
    # Pressure alone can buckle a tube as a column, with no compression in its wall.
    modulus = min(material.youngs_modulus for material in model.materials.values())
    for load in (load for load in model.loads if isinstance(load, Pressure) and is_round):
        places = mesh.points[mesh.edges[load.edge][:, 2]]
        pressure = float(np.abs(value_at(load.value, *places.T)).max())
        slender += 0.035 * pressure / modulus * mesh.size**2 / (wall * max(radii.mean(), wall))
    wrinkling = squeezed / (0.27 * (depths / np.maximum(radii, depths)) ** 1.5)
    widely = quantile(wrinkling, 0.98, shares)
    return Compression(_LEAST_BUCKLING_STRAIN / (slender or 1e-30), widely)
