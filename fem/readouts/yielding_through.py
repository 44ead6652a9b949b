"""The stress at which a wall would yield right through, to be set against the yield strength.

Each function gives a von Mises stress: for a cut through the metal, for a land that is crushed or
sheared off, or for a loaded point of the surface. `wall_stress.py` seeks the greatest of them.
On a round part, each is the worst of four angles round the axis.
A *cut* is a straight line on which the stress is averaged. A *land* is one that lies along the
surface, as the narrow face under a punch does.
"""

import numpy as np

from fem.analyses.result import QUARTERS, Result
from fem.arrays import Floats, Indices, X, sum_by
from fem.physics.kinematics import PlaneStress
from fem.physics.tensors import turned, von_mises
from fem.readouts.cuts import Cuts
from fem.readouts.stress_components import XX, XY, XZ

SHAPE_FACTOR = 1.5  # of a rectangle: the plastic moment over that at first yield

_PRANDTL = (2 + np.pi) / np.sqrt(3)  # the pressure at which a flat punch sinks in, over yield
_NO_INERTIA = 1e-10  # of the greatest: that of a plane cut about its own plane is round-off
_LEAST_RADIUS = 1e-12  # added to each, as a line along the axis has no radius at all


def stress_to_yield_cuts(result: Result, cuts: Cuts) -> Floats:
    """The stress that would yield each cut through the metal.

    It is the greater of the membrane stress, and membrane plus bending over the shape factor, at
    which a plastic hinge forms. With t the fraction along the cut, bending = 6 ∫ (½ − t) σ dt.
    """
    fractions, weights = cuts.rule
    stresses = _stresses_on(result, cuts)
    membrane = weights @ stresses
    bending = 6 * (weights * (0.5 - fractions)) @ stresses
    at_surfaces = np.maximum(von_mises(membrane + bending), von_mises(membrane - bending))
    means = [von_mises(mean) for mean in _mean_stresses(result, cuts, stresses)]
    return np.asarray(np.max([at_surfaces / SHAPE_FACTOR, *means], axis=(0, 1)))


def stress_to_yield_lands(result: Result, lands: Cuts) -> Floats:
    """The stress that the mean traction needs, on each cut that runs along the surface."""
    normals = (lands.lines[:, 1] - lands.lines[:, 0])[:, ::-1] * [-1, 1]
    means = _mean_stresses(result, lands, _stresses_on(result, lands))
    needed = [stress_to_carry_traction(result, mean, normals, is_a_land=True) for mean in means]
    return np.asarray(np.max(needed, axis=0))


def stress_to_carry_traction(
    result: Result, stresses: Floats, normals: Floats, is_a_land: bool = False
) -> Floats:
    """The least von Mises stress that can carry the traction on a surface, however it yields.

    That is √3 times its shear; a thin plate, whose faces are free, adds √3/2 of its pressure. In
    a thick part only a land can be crushed, and it sinks in as a punch does (Prandtl 1920).
    The two add as squares. `stresses` is [angle, point, 6], and `normals` is [point, 2].
    """
    # In these axes, x is normal to the surface: XX is the normal stress, XY and XZ the shears.
    local = turned(stresses, normals[None])
    squares = 3 * (local[..., XY] ** 2 + local[..., XZ] ** 2)
    if isinstance(result.body.kinematics, PlaneStress):
        squares += 0.75 * local[..., XX] ** 2
    elif is_a_land:
        squares += (local[..., XX] / _PRANDTL) ** 2
    return np.asarray(np.sqrt(squares.max(axis=0)))


def stress_to_yield_through(cuts: Indices, weights: Floats, equivalent: Floats) -> Floats:
    """The stress that would yield each of a solid's cuts through: ∫ σ² / ∫ σ, over the cut.

    σ is the `equivalent` stress of the linearized field, at points with those `cuts` and `weights`.
    If the cut yields with strains in proportion to σ, the loads' work goes with ∫ σ², and the
    plastic work with the yield strength times ∫ σ. So an even stress counts in full. A bending
    stress counts at 1 / 1.5 in a rectangle and 1 / 1.7 in a circle; a round bar's torsion counts
    at 3 / 4.
    """
    work = np.bincount(cuts, weights * equivalent**2)
    size = np.bincount(cuts, weights * equivalent)
    return np.asarray(work / np.where(size > 0, size, 1.0))


def linear_fits(cuts: Indices, weights: Floats, offsets: Floats, stresses: Floats) -> Floats:
    """The stresses [point, 6] of the field that is linear over each cut, and fits them best.

    `offsets` [point, coordinate] are from the centroid of the point's cut.
    """
    count = cuts.max() + 1
    weighted = weights[:, None] * stresses
    means = sum_by(cuts, weighted, count) / np.bincount(cuts, weights)[:, None]
    products = (weights[:, None] * offsets)[:, :, None] * offsets[:, None]
    inertias = sum_by(cuts, products.reshape(-1, 9), count).reshape(-1, 3, 3)
    moments = sum_by(cuts, (offsets[:, :, None] * weighted[:, None]).reshape(-1, 18), count)
    slopes = np.linalg.pinv(inertias, _NO_INERTIA, hermitian=True) @ moments.reshape(-1, 3, 6)
    return np.asarray(means[cuts] + np.einsum("nc,ncs->ns", offsets, slopes[cuts]))


def _stresses_on(result: Result, cuts: Cuts) -> Floats:
    """The stresses at the cuts' points, as [angle, line, point, 6]."""
    stresses = result.stresses_round(cuts.probe, QUARTERS)
    return stresses.reshape(-1, len(cuts.lines), len(cuts.rule.fractions), 6)


def _mean_stresses(result: Result, cuts: Cuts, stresses: Floats) -> list[Floats]:
    """The mean stress on each cut, as [angle, line, 6], for each way of weighting its points.

    On a round part, a force counts by its radius, and a torque or a moment by its square.
    So the weights are 1 and the radius, and also its square if the result has more than one
    Fourier term, as under torsion or bending. A flat part has only the plain mean.
    """
    highest_power = min(len(result.terms), 2) if result.body.kinematics.takes_fourier_terms else 0
    radii = np.abs(cuts.probe.position[:, X]).reshape(len(cuts.lines), -1) + _LEAST_RADIUS
    means = []
    for power in range(highest_power + 1):
        shares = cuts.rule.weights * radii**power
        shares /= shares.sum(axis=1, keepdims=True)
        means.append(np.einsum("lp,alps->als", shares, stresses))
    return means
