"""Makes one shape of `shapes.py` in OpenCASCADE. This runs in the child of `kernel.py`.

`millimetre` is the length of a millimetre in the model's unit. A *placing* takes the points of an
outline, as [point, 2], to their places in space at some share of the way along the shape.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.geometry.outline import Outline, Segment
from fem.solids.shapes import Ball, Box, Extrusion, RoundBar, Shape, SweptOutline

Placing = Callable[[Floats, float], Floats]

_BEZIER_DEGREE = 12  # for a piece of an ellipse, which turns through 60° at most
_BETWEEN_SECTIONS = math.radians(10)  # of a twisted shape or a helix, which is lofted through them
_FEWEST_SECTIONS = 7
_LOFT_DEGREE = 7


class Primitive(NamedTuple):
    """A shape in the kernel, with a point on the face that each named edge of its outline makes."""

    volume: int  # its tag
    named_points: list[tuple[str, Floats]]


def make(occ: Any, shape: Shape, millimetre: float) -> Primitive:
    """Add a shape to the model. `occ` is gmsh's interface to OpenCASCADE."""
    match shape:
        case Box():
            corners = np.array([shape.start, shape.end]) / millimetre
            return Primitive(occ.addBox(*corners.min(axis=0), *np.ptp(corners, axis=0)), [])
        case RoundBar():
            start, end = np.array([shape.start, shape.end]) / millimetre
            radius = shape.diameter / 2 / millimetre
            return Primitive(occ.addCylinder(*start, *(end - start), radius), [])
        case Ball():
            centre = np.array(shape.centre) / millimetre
            return Primitive(occ.addSphere(*centre, shape.diameter / 2 / millimetre), [])
        case Extrusion() | SweptOutline():
            return _from_outline(occ, shape, millimetre)


def _from_outline(occ: Any, shape: Extrusion | SweptOutline, millimetre: float) -> Primitive:
    def placing(points: Floats, share: float) -> Floats:
        return _placed(shape, points, share) / millimetre

    axis = np.array(shape.frame.axis)
    if isinstance(shape, Extrusion) and shape.twist:
        made = _lofted(occ, shape.outline, placing, shape.twist)
    elif isinstance(shape, Extrusion):
        start = _flat_face(occ, shape.outline, placing)
        made = occ.extrude([(2, start)], *(axis * shape.length / millimetre))
    elif shape.pitch:
        made = _lofted(occ, shape.outline, placing, shape.angle)
    else:
        start = _flat_face(occ, shape.outline, placing)
        origin = np.array(shape.frame.origin) / millimetre
        made = occ.revolve([(2, start)], *origin, *axis, shape.angle)
    named_points = []
    for segment in shape.outline.all_segments:
        if segment.name:
            (point,) = placing(np.array([segment.point_at(0.5)]), 0.5)
            named_points.append((segment.name, point))
    return Primitive(next(tag for dimension, tag in made if dimension == 3), named_points)


def _placed(shape: Extrusion | SweptOutline, points: Floats, share: float) -> Floats:
    """The places in space of an outline's points, at a share of the way along the shape."""
    frame = shape.frame
    axis = np.array(frame.axis)
    if isinstance(shape, Extrusion):
        centre = frame.origin + share * shape.length * axis
        return np.asarray(centre + points @ frame.turned(share * shape.twist))
    angle = share * shape.angle
    outward, _ = frame.turned(angle)
    rise = shape.pitch / math.tau  # for each radian
    centre = frame.origin + shape.radius * outward + rise * abs(angle) * axis
    slope = math.atan2(rise, shape.radius) * math.copysign(1, shape.angle)
    upward = math.cos(slope) * axis - math.sin(slope) * np.cross(axis, outward)
    return np.asarray(centre + points @ [outward, upward])


def _flat_face(occ: Any, outline: Outline, placing: Placing) -> int:
    """The face that the shape starts from."""
    # OpenCASCADE wants a hole to run the same way round as the outline.
    loops = [outline, *(hole.reversed() for hole in outline.holes)]
    return int(occ.addPlaneSurface([_wire(occ, loop, placing, 0.0) for loop in loops]))


def _lofted(occ: Any, outline: Outline, placing: Placing, turn: float) -> list[tuple[int, int]]:
    """The solid through copies of an outline, which turns by that angle from end to end."""
    count = max(_FEWEST_SECTIONS, 1 + math.ceil(abs(turn) / _BETWEEN_SECTIONS))
    solids = []
    for loop in outline.loops:
        wires = [_wire(occ, loop, placing, share) for share in np.linspace(0, 1, count)]
        made = occ.addThruSections(wires, maxDegree=_LOFT_DEGREE, parametrization="IsoParametric")
        solids += [entity for entity in made if entity[0] == 3]
    if outline.holes:
        solids, _ = occ.cut(solids[:1], solids[1:])
    return solids


def _wire(occ: Any, loop: Outline, placing: Placing, share: float) -> int:
    """One closed loop of an outline, in space."""

    def add_points(points: Floats) -> list[int]:
        return [occ.addPoint(*point) for point in placing(points, share)]

    def add_curve(segment: Segment, start: int, end: int) -> int:
        if not segment.is_curved:
            return int(occ.addLine(start, end))
        if segment.centre is not None:
            (middle,) = add_points(np.array([segment.point_at(0.5)]))
            return int(occ.addCircleArc(start, middle, end, center=False))
        return int(occ.addBezier([start, *add_points(_control_points(segment)[1:-1]), end]))

    corners = add_points(np.array([segment.start for segment in loop.segments]))
    ends = [*corners[1:], corners[0]]
    return int(occ.addCurveLoop(list(map(add_curve, loop.segments, corners, ends))))


def _control_points(segment: Segment) -> Floats:
    """The control points of the Bézier curve that meets a segment at Chebyshev's points."""
    powers = np.arange(_BEZIER_DEGREE + 1)
    fractions = (1 - np.cos(math.pi * powers / _BEZIER_DEGREE)) / 2
    binomials = [math.comb(_BEZIER_DEGREE, power) for power in range(_BEZIER_DEGREE + 1)]
    bernstein = binomials * fractions[:, None] ** powers * (1 - fractions[:, None]) ** powers[::-1]
    return np.asarray(np.linalg.solve(bernstein, segment.points_at(fractions)))
