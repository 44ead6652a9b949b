"""Points on the patches of a solid, and the nearest of them. This runs in the child of `kernel.py`.

`model` is gmsh's, and lengths are in millimetres.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.solids.kernel import Bench

# Of the rectangle of a patch's parameters: the places tried for one within the patch. Their steps
# are irrational (Roberts 2018), so that none falls on a line of symmetry, where an edge may lie.
_TRIED = (0.37 + np.outer(np.arange(2000), [0.7548776662, 0.5698402910])) % 1
_ALONG_A_LINE = np.linspace(0.001, 0.999, 41)  # of a parameter's range: clear of any pole
_WIDE_TURN = math.radians(100)


class Foot(NamedTuple):
    """The point of a patch that is nearest to another point."""

    patch: int  # counted from 0
    distance: float
    point: Floats


def size_of(model: Any) -> float:
    """The longest side of a box round the whole model, which may be somewhat loose."""
    return float(np.ptp(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0).max())


def patches_of(model: Any, volumes: Sequence[int]) -> list[int]:
    """The tags of the patches round some volumes."""
    boundary = model.getBoundary([(3, tag) for tag in volumes], combined=False, oriented=False)
    return list(dict.fromkeys(tag for _, tag in boundary))


def parameters_over(model: Any, tag: int, count: int) -> Floats:
    """So many parameters [point, 2], spread over the surface that a patch is cut from."""
    low, high = model.getParametrizationBounds(2, tag)
    return np.asarray(low + _TRIED[:count] * (high - low))


def wrapping_radius(model: Any, tag: int) -> float:
    """The radius with which a patch turns through well over a right angle; infinite if it does not.

    That is the radius of a hole; for the fillet of a shaft, it is that of the shaft or more. Facets
    that are much larger would cut across the patch, and gmsh may hang on them.
    """
    low, high = model.getParametrizationBounds(2, tag)
    radius = math.inf
    for direction in range(2):
        shares = np.full((len(_ALONG_A_LINE), 2), 0.5)
        shares[:, direction] = _ALONG_A_LINE
        parameters = (low + shares * (high - low)).ravel()
        points = model.getValue(2, tag, parameters).reshape(-1, 3)
        normals = model.getNormal(tag, parameters).reshape(-1, 3)
        turn = np.linalg.norm(np.diff(normals, axis=0), axis=1).sum()
        if turn > _WIDE_TURN:
            radius = min(radius, np.linalg.norm(np.diff(points, axis=0), axis=1).sum() / turn)
    return float(radius)


def patches_of_curves(model: Any) -> dict[int, list[int]]:
    """By the tag of each curve, the patches that it borders, counted from 0."""
    return {
        tag: [int(face) - 1 for face in model.getAdjacencies(1, tag)[0]]
        for _, tag in model.getEntities(1)
    }


def point_within(model: Any, tag: int) -> Floats:
    """A point of a patch; on a mere sliver, where none is found, its centroid."""
    for parameters in parameters_over(model, tag, len(_TRIED)):
        if model.isInside(2, tag, parameters, parametric=True):
            return np.asarray(model.getValue(2, tag, parameters))
    return np.array(model.occ.getCenterOfMass(2, tag))


def nearest_feet(
    bench: Bench, brep: bytes, point: Floats, patches: Sequence[int]
) -> tuple[list[Foot], bool]:
    """A job: a point's foot on each of the patches, nearest first; and whether it is in metal."""
    model = bench.holding(brep).model
    marker = model.occ.addPoint(*point)
    feet = []
    for patch in patches:
        distance, *places = model.occ.getDistance(0, marker, 2, patch + 1)
        if distance >= 0:
            feet.append(Foot(patch, distance, np.array(places[3:])))
    model.occ.remove([(0, marker)])
    is_inside = any(model.isInside(3, tag, point) for _, tag in model.getEntities(3))
    return sorted(feet, key=lambda foot: foot.distance), is_inside


def middles_outside(bench: Bench, brep: bytes, start: Floats, end: Floats) -> list[Floats]:
    """A job: the middle of each piece of a straight line that lies outside the metal."""
    model = bench.holding(brep).model
    bench.forget()
    occ = model.occ
    line = occ.addLine(occ.addPoint(*start), occ.addPoint(*end))
    pieces, _ = occ.cut([(1, line)], model.getEntities(3), removeTool=False)
    return [np.array(occ.getCenterOfMass(*piece)) for piece in pieces]
