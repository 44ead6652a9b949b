"""The read-outs that can be asked of a solved part, as plain data. `reader.py` reads them.

A read-out is one number, such as a stress at a point. A `measure` is a key of `MEASURES`, which
makes one number of the six stresses. An `edge` names a boundary of the mesh. An `angle` is round
the axis of a round part, in radians.

Single stresses have keys such as "xx" and "xy", and directions "x", "y" and "z". On a round part,
x is radial, y is axial and z is hoop. So they are in a solid too, for a read-out with an `axis`.
A solid's `edge` is a face, and its lines have no axes of their own.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats
from fem.geometry.outline import Point
from fem.geometry.spatial_axis import SpatialAxis
from fem.physics.tensors import Measure, principal, von_mises
from fem.readouts.lines import Line
from fem.readouts.stress_components import STRESS_COMPONENTS

# Shares of the greatest value, within which two values are equally bad.
_TIE_OF_TWO = 1e-4
_TIE_OF_MANY = 5e-4


def _component(index: int) -> Measure:
    return lambda stress: stress[..., index]


MEASURES: dict[str, Measure] = {
    "von_mises": von_mises,
    "tresca": lambda stress: np.ptp(principal(stress), axis=-1),
    "max_principal": lambda stress: principal(stress)[..., 2],
    "min_principal": lambda stress: principal(stress)[..., 0],
    "max_shear": lambda stress: np.ptp(principal(stress), axis=-1) / 2,
    **{name: _component(index) for name, index in STRESS_COMPONENTS.items()},
}
DIRECTIONS = ("x", "y", "z")
TURNS = ("about x", "about y", "about z")  # of a solid's face, in place of a section's "tilt"
PARTS = ("membrane_plus_bending", "membrane", "bending")  # of a linearized stress
CONTACT_VALUES = ("pressure", "force", "length", "stick_length")
# How membrane plus bending takes the stresses that act on the wall's surfaces: at their value
# on the surface, or at their mean through the wall, as the ASME code does.
CONVENTIONS = ("surface", "asme")


@dataclass(frozen=True)
class PointStress:
    """The stress at a point."""

    measure: str
    point: Point
    region: str | None = None  # the side that is meant, between two regions
    edge: str | None = None  # the side that is meant, where a load ends
    asked: Point | None = None  # the user's point, if it was so near an edge that it was put on it
    angle: float = 0.0
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class PointDisplacement:
    """The displacement of a point, in one of the `DIRECTIONS`."""

    direction: str
    point: Point
    region: str | None = None  # the body that is meant, where two touch
    angle: float = 0.0
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class PeakStress:
    """The worst stress along an edge, at any angle round the axis."""

    measure: str
    edge: str
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class LineStress:
    """A linearized stress on a stress classification line, at the worse of its two ends.

    Components are in the line's own axes: x is along it, and y normal to it. The part "bending"
    alone is always that at the line's start.
    """

    measure: str
    part: str  # one of the PARTS
    line: Line
    region: str | None = None  # the side that is meant, along a bond
    convention: str = CONVENTIONS[0]
    angle: float = 0.0
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class WorstLine:
    """The worst linearized stress of all the lines that run from an edge through the wall."""

    measure: str
    part: str  # one of the PARTS
    edge: str
    to: str | None = None  # each line is the shortest to this edge; if None, square to its own
    convention: str = CONVENTIONS[0]
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class EdgeMotion:
    """The mean displacement of an edge, or its mean rotation in radians."""

    way: str  # one of the DIRECTIONS, "tilt" or, on a round part, "transverse" or "twist"
    edge: str
    axis: SpatialAxis | None = None


@dataclass(frozen=True)
class Reaction:
    """The total force, or moment, that the supports put on an edge."""

    way: str  # the motion that it resists, as in EdgeMotion
    edge: str


@dataclass(frozen=True)
class PointTemperature:
    """The temperature that conduction gives at a point."""

    point: Point


@dataclass(frozen=True)
class HeatFlow:
    """The total flow of heat through an edge; positive into the part."""

    edge: str


@dataclass(frozen=True)
class OfContact:
    """A contact's greatest pressure, force or length on an edge; or its pressure at a point."""

    what: str  # one of the CONTACT_VALUES
    edge: str = ""
    point: Point | None = None


StressReadOut = PointStress | PeakStress | LineStress | WorstLine
AtPoint = PointStress | PointDisplacement | PointTemperature
ReadOut = StressReadOut | AtPoint | EdgeMotion | Reaction | HeatFlow | OfContact


def badness(measure: str, values: Floats) -> Floats:
    """A score for each value of a measure, which is highest for the worst.

    The highest `max_principal` is the worst, and the lowest `min_principal`. Of any other
    measure, it is the largest in size.
    """
    if measure == "max_principal":
        return values
    if measure == "min_principal":
        return -values
    return np.abs(values)


def worst_of(measure: str, values: Floats) -> int:
    """The index of the worst of some values of a measure.

    Between two values, such as those at a line's ends, the first wins a tie. Among more, tension
    wins it.
    """
    scores = badness(measure, values)
    size = np.abs(values).max()
    if len(values) == 2:
        return int(np.argmax(scores >= scores.max() - _TIE_OF_TWO * size))
    return int(np.argmax(np.where(values > 0, scores + _TIE_OF_MANY * size, scores)))
