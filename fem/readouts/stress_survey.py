"""What every stress read-out must know of a result: how large its stress is, and where it jumps.

At a *singular* point, such as a sharp inside corner, stress has no limit. At a *jump*, such as a
bond or the end of a band of load, it may have another value on each side.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.analyses.result import QUARTERS, Result
from fem.arrays import Floats, Indices, determinant, quantile
from fem.geometry.outline import Point
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.physics.tensors import von_mises
from fem.readouts.point_stress import PointStresses

_TYPICAL = 0.99  # the share of the section's area that is below the typical stress
_LEAST_SCALE = 0.01  # of the typical stress: a smaller one is judged against this
_ROUND_OFF = 1e-7  # of the stress that a strain of (greatest displacement / size) would give
_LOW_DEGREE = 3  # up to this, the stress at its centre stands for a whole cell


class StressSpread(NamedTuple):
    """The stress at points spread over a section, each at its worst quarter turn round the axis."""

    stresses: Floats  # [point, 6]
    areas: Floats  # in proportion to the area that each point stands for; or its volume
    cells: Indices


@dataclass(frozen=True, eq=False)
class StressSurvey:
    """The stresses of one section, with their typical size, their singular points and jumps."""

    points: PointStresses
    singular: Floats  # [point, 2]
    jumping_sides: Indices  # [side, its two ends and its middle]: on bonds and temperature steps

    @property
    def result(self) -> Result:
        """The solved model, at the angle of this section."""
        return self.points.result

    def is_singular(self, points: Floats | list[Point]) -> bool:
        """Whether stress is known to have no limit at any of the points."""
        return self.points.is_at_any(points, self.singular)

    def is_on_a_jump(self, point: Point) -> bool:
        """Whether a point is itself a jump, or lies on a side across which stress jumps."""
        space = self.result.space
        cells, _ = self.result.body.locator.touching(np.array(point))
        middles = space.cells[cells, 3:]
        is_shared = np.bincount(middles.ravel(), minlength=len(space.mesh.points)) == 2
        is_on_a_side = bool(is_shared[self.jumping_sides[:, 2]].any())
        return is_on_a_side or self.points.is_at_any([point], self.points.jumps)

    def materials_differ(self, cells: list[int]) -> bool:
        """Whether the cells are of more than one material."""
        return bool(np.ptp(self.result.body.material_of[cells]))

    def scale_of(self, stress: Floats) -> float:
        """The size against which the error of a stress is judged."""
        return scale_of_stress(stress, self.typical_stress, self.result)

    @cached_property
    def typical_stress(self) -> float:
        """The stress that a hundredth of the section exceeds: finite even beside a sharp corner."""
        return typical_stress_of(self.spread)

    @cached_property
    def spread(self) -> StressSpread:
        """The stress at the centre of each cell or, at a high degree, at six points of each."""
        space = self.result.space
        if space.degree <= _LOW_DEGREE:
            probe = space.probe_each(np.full((1, 2), 1 / 3))
        else:
            probe = space.probe_each(lagrange(TRIANGLE, 2).points)
        by_angle = self.result.stresses_round(probe, QUARTERS)
        stresses = by_angle[von_mises(by_angle).argmax(axis=0), np.arange(len(probe.cells))]
        return StressSpread(stresses, np.abs(determinant(probe.jacobian)), probe.cells)


def typical_stress_of(spread: StressSpread) -> float:
    """The stress that a hundredth of the part exceeds.

    At each point it takes von Mises' stress or the largest component, whichever is greater, so that
    a hydrostatic stress counts too.
    """
    sizes = np.maximum(von_mises(spread.stresses), np.abs(spread.stresses).max(axis=1))
    return quantile(sizes, _TYPICAL, spread.areas)


def scale_of_stress(stress: Floats, typical_stress: float, result: Result) -> float:
    """The size against which the error of a stress is judged.

    A component near zero is judged against the others at its place, or against the part's. A part
    that swells or moves freely has only round-off for a stress.
    """
    modulus = max(material.youngs_modulus for material in result.body.materials)
    strain = float(np.abs(result.displacement).max()) / result.space.mesh.size
    return max(
        float(np.abs(stress).max()), _LEAST_SCALE * typical_stress, _ROUND_OFF * modulus * strain
    )
