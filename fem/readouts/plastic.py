"""What the plastic flow of a result shows."""

import numpy as np

from fem.analyses.stepped import SteppedResult
from fem.arrays import quantile
from fem.geometry.outline import Point
from fem.mesh.space import Probe
from fem.physics.plasticity import Plastic, uniform_strain
from fem.physics.tensors import principal, von_mises


def tresca_ratio(result: SteppedResult) -> float:
    """Of the burst load by Tresca's criterion to that by von Mises'.

    For a thin wall that hardens as εⁿ it is (von Mises / Tresca stress)^(1 + n). That is taken
    where the part flows, and is an estimate for any other.
    """
    stresses, body = result.stresses(_centres(result)), result.body
    ratios = von_mises(stresses) / np.maximum(np.ptp(principal(stresses), axis=1), 1e-30)
    material = body.materials[body.material_of[result.flow.argmax()]]
    exponent = uniform_strain(material.flow_curve) if isinstance(material, Plastic) else 0.0
    return (
        float(np.average(ratios, weights=result.flow) ** (1 + exponent))
        if result.flow.any()
        else 1.0
    )


def typical_plastic_strain(result: SteppedResult) -> float | None:
    """That below which nine tenths of the plastic work is done."""
    strains = result.plastic_strains(_centres(result))
    return quantile(strains, 0.9, result.flow.clip(0)) or None


def share_near(result: SteppedResult, point: Point, reach: float) -> float:
    """Of the plastic work."""
    near = np.linalg.norm(_centres(result).position - point, axis=1) < reach
    return float(result.flow[near].sum() / (result.flow.sum() or 1))


def _centres(result: SteppedResult) -> Probe:
    return result.space.probe_each(np.full((1, 2), 1 / 3))
