"""Refuses a shape that OpenCASCADE could not make, or would make wrongly without a word."""

import math

import numpy as np

from fem.arrays import Floats
from fem.errors import ModelError
from fem.solids.shapes import Ball, Box, Extrusion, RoundBar, Shape, SweptOutline

_LEAST_LENGTH = 1e-5  # mm: a hundred times the gap within which OpenCASCADE joins two points
_ROUND_OFF = 1e-9  # of a turn, or of an outline's width
_ALONG_A_SEGMENT = np.linspace(0, 1, 33)


def refuse_faulty_shape(shape: Shape, millimetre: float) -> None:
    """Refuse a shape that has no size, or that passes through itself."""
    for dimension, length in _lengths(shape).items():
        if not _LEAST_LENGTH * millimetre < length < math.inf:
            raise ModelError(f"its {dimension} is {length:g}; give it a size")
    if isinstance(shape, SweptOutline):
        _refuse_crossing_the_axis(shape)
        _refuse_overlapping_turns(shape)


def _lengths(shape: Shape) -> dict[str, float]:
    """The lengths that give a shape its volume, by their names."""
    match shape:
        case Box():
            sides = np.abs(np.subtract(shape.end, shape.start)).tolist()
            return {f"side along {axis}": side for axis, side in zip("xyz", sides, strict=True)}
        case RoundBar():
            return {"length": math.dist(shape.start, shape.end), "diameter": shape.diameter}
        case Ball():
            return {"diameter": shape.diameter}
        case Extrusion():
            width = np.ptp(_outline_points(shape), axis=0).min()
            return {"length": abs(shape.length), "outline's width": width}
        case SweptOutline():
            points = _outline_points(shape)
            path = abs(shape.angle) * np.abs(shape.radius + points[:, 0]).max()
            return {"outline's width": np.ptp(points, axis=0).min(), "path's length": path}


def _refuse_crossing_the_axis(shape: SweptOutline) -> None:
    radii = shape.radius + _outline_points(shape)[:, 0]
    round_off = _ROUND_OFF * np.ptp(radii)
    if radii.min() < -round_off and radii.max() > round_off:
        raise ModelError(
            f"its outline crosses the axis by {-radii.min():g}, so the shape would pass through"
            " itself; keep the outline to one side of the axis"
        )
    if shape.pitch and radii.min() < round_off:
        raise ModelError("its outline reaches the axis of the helix; give a larger radius")


def _refuse_overlapping_turns(shape: SweptOutline) -> None:
    turns = abs(shape.angle) / math.tau
    if not shape.pitch:
        if turns > 1 + _ROUND_OFF:
            raise ModelError("it goes more than once round its axis; give 360 deg at most")
        return
    # Square to the path, which is how the outline lies, the coils are nearer than their pitch.
    slope = math.atan2(abs(shape.pitch), math.tau * shape.radius)
    spacing = abs(shape.pitch) * math.cos(slope)
    height = np.ptp(_outline_points(shape)[:, 1])
    if turns > 1 - _ROUND_OFF and spacing <= height:
        raise ModelError(
            f"its coils touch or overlap: they are {spacing:.4g} apart, square to the wire, which"
            f" is {height:.4g} high; give a larger pitch"
        )


def _outline_points(shape: Extrusion | SweptOutline) -> Floats:
    return np.vstack([segment.points_at(_ALONG_A_SEGMENT) for segment in shape.outline.segments])
