"""A finer integration rule, for the stepped solve of beams that yield along their length.

In a plastic hinge the stress jumps from tension to compression. One cell across the depth
integrates that jump several percent too weak. A mesh that follows the plastic work mends a single
hinge; but under an even moment, the hinge then forms in the next coarse cell.
"""

import math
from functools import cache

import numpy as np

from fem.mesh.element import Lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.section_shape import chords, mean_thickness
from fem.mesh.space import Space
from fem.mesh.triangles import SectionMesh
from fem.physics.model import Model, Moment

_LEAST_POINTS = 100  # of integration, in a cell
# A part is a beam if it is so many times as long as it is thick, or if the moment's own edge is at
# most so many times as deep. In any other, the mesh that follows the plastic work covers the hinge.
_SLENDER = 5
_DEEPEST_END = 1.6


def space_for(model: Model, degree: int) -> Space:
    """The shape functions and the integration rule on which a nonlinear model is solved.

    The rule is the finer one if the part is a beam, has a `Moment` load, and is of a metal that
    can yield. Whether it does yield is not known yet.
    """
    if model.mesh.is_solid:
        return Space(model.mesh, degree)
    mesh = model.section_mesh
    moments = [load for load in model.loads if isinstance(load, Moment)]
    depths = [chords(mesh, mesh.boundaries[moment.boundary]).sum() for moment in moments]
    if model.yields and moments:
        thickness = mean_thickness(mesh)
        is_beam = mesh.size > _SLENDER * thickness or min(depths) < _DEEPEST_END * thickness
        if is_beam:
            return FinelyIntegrated(mesh, degree)
    return Space(mesh, degree)


class FinelyIntegrated(Space):
    """A space with the usual shape functions, whose cells are integrated in smaller triangles."""

    def __init__(self, mesh: SectionMesh, degree: int) -> None:
        super().__init__(mesh, degree)
        self.element = _subdivided(degree)


@cache
def _subdivided(degree: int) -> Lagrange:
    """The element of that degree, with its rule repeated on each of n² equal triangles."""
    element = Lagrange(TRIANGLE, degree)
    cuts = math.ceil(math.sqrt(_LEAST_POINTS / len(element.weights)))  # n
    upright = []
    inverted = []  # the triangles that fill the gaps between the upright ones
    for i in range(cuts):
        for j in range(cuts - i):
            corner = np.array([i, j])
            upright.append(corner + element.points)
            if i + j < cuts - 1:
                inverted.append(corner + 1 - element.points)
    element.points = np.vstack([*upright, *inverted]) / cuts
    element.weights = np.tile(element.weights, cuts**2) / cuts**2
    element.at_points = element.shapes(element.points)
    return element
