"""The limit on how far a curved edge or face may slide, where displacements are large."""

import numpy as np

from fem.arrays import Floats
from fem.errors import UnsettledError
from fem.mesh.reference_cells import TRIANGLE
from fem.physics.body import Body
from fem.physics.model import SlidingSupport

_FALSE_STRAIN = 0.02  # of the part's own strain: that which sliding off the curve may add


def require_little_sliding(body: Body, displacement: Floats, strain: float) -> None:
    """Refuse large displacements that take a curved, sliding edge off its curve.

    A `SlidingSupport` lets each point slide along its own drawn tangent. After an angle θ round the
    curve, that has stretched the edge by θ² / 2. `displacement` is [node, x or y], and `strain` is
    typical of the part's most strained metal.
    """
    mesh = body.space.mesh
    for support in body.model.supports:
        if not isinstance(support, SlidingSupport):
            continue
        if mesh.is_solid:
            angle = _angle_round_a_face(body, support.boundary, displacement)
        else:
            angle = _angle_round_an_edge(body, support.boundary, displacement)
        if angle**2 / 2 > _FALSE_STRAIN * strain:
            raise UnsettledError(
                f'the {mesh.boundary_word} "{support.boundary}" slides by {angle:.2g} radians round'
                ' its curve, and hold = "normal" keeps each point on its tangent; for a pivot, use'
                f' hold = "{"all" if mesh.is_solid else "both"}" with rotation = "free"'
            )


def _angle_round_an_edge(body: Body, edge: str, displacement: Floats) -> float:
    ends = body.space.probe_boundary(edge, np.array([0.0, 1.0]))  # of each facet
    places = ends.probe.position
    chords = np.linalg.norm(places[1::2] - places[::2], axis=1)
    curvatures = np.linalg.norm(ends.normal[1::2] - ends.normal[::2], axis=1) / chords
    slides = np.linalg.norm(ends.probe.values(displacement), axis=1)
    return float((slides * curvatures.repeat(2)).max())


def _angle_round_a_face(body: Body, face: str, displacement: Floats) -> float:
    """How far the normal turns along a facet's slide; not at all, for a slide along a bore."""
    corners = body.space.probe_boundary(face, TRIANGLE.corners)
    places = corners.probe.position.reshape(-1, 3, 3)  # [facet, corner, coordinate]
    normals = corners.normal.reshape(places.shape)
    slides = corners.probe.values(displacement).reshape(places.shape)
    along_sides = slides @ np.linalg.pinv(places[:, 1:] - places[:, :1])
    turns = along_sides @ (normals[:, 1:] - normals[:, :1])
    return float(np.linalg.norm(turns, axis=2).max())
