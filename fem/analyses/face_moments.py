"""A moment on a face of a solid, where displacements are large.

Its tractions turn with the face, about the moment's own axis. Fixed ones would lose their lever: a
bar that has twisted by φ would be left with cos φ of its torque. `edge_moments.py` does the same
for a flat part.
"""

import numpy as np

from fem.arrays import Floats
from fem.physics.body import Body
from fem.physics.forces import nodal_forces
from fem.physics.model import Moment


class FaceMoment:
    """The nodal forces of one moment, which must not be zero.

    They need no load stiffness: at their own angle, their moment does not change with a small turn.
    """

    def __init__(self, body: Body, load: Moment) -> None:
        self.nodes = body.space.boundary_nodes(load.boundary)
        self._places = body.space.nodes[self.nodes]
        self._axis = np.array(load.vector) / np.linalg.norm(load.vector)
        forces = nodal_forces(body, [load])[self.nodes]
        self._across = forces - np.outer(forces @ self._axis, self._axis)  # square to the axis
        self._turned = np.cross(self._axis, forces)  # the same, after a quarter turn about it

    def change(self, displacement: Floats) -> Floats:
        """What the turn of the face adds to the forces on its `nodes`, at a factor of 1."""
        angle = self._angle_of(self._places + displacement[self.nodes])
        angle -= self._angle_of(self._places)
        return np.asarray((np.cos(angle) - 1) * self._across + np.sin(angle) * self._turned)

    def _angle_of(self, places: Floats) -> float:
        """The turn that would give the forces their greatest moment, at those places."""
        return float(np.arctan2(np.vdot(self._across, places), -np.vdot(self._turned, places)))
