"""An axis in space, about which a solid spins, or its stresses are radial, axial and hoop."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats

_ON_THE_AXIS = 1e-9  # of the points' extent: nearer than this, any direction across it is radial


class SpatialAxis(NamedTuple):
    """A line through a point, with its unit direction."""

    origin: tuple[float, ...]
    direction: tuple[float, ...]

    def frames(self, points: Floats) -> Floats:
        """The radial, axial and hoop direction at each point: [point, direction, coordinate].

        They are in the order of a round part's x, y and z. Hoop goes by the right-hand rule.
        """
        axial = np.array(self.direction)
        arms = points - self.origin
        reach = np.abs(arms).max(initial=0)
        arms = arms - np.outer(arms @ axial, axial)
        any_across = np.eye(3)[np.abs(axial).argmin()]
        is_on_axis = np.linalg.norm(arms, axis=1) <= _ON_THE_AXIS * reach
        arms[is_on_axis] = any_across - (any_across @ axial) * axial
        radial = arms / np.linalg.norm(arms, axis=1, keepdims=True)
        return np.stack([radial, np.broadcast_to(axial, radial.shape), np.cross(axial, radial)], 1)


Z_AXIS = SpatialAxis((0.0, 0.0, 0.0), (0.0, 0.0, 1.0))
