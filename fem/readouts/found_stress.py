"""The record of a stress that has been read from a result, and of where it was taken.

A place has several *sides* if the cells that meet there give different stresses, as on a *bond*
between two materials. A reading's *doubt* is the error that this one mesh already shows.
"""

from dataclasses import replace
from typing import NamedTuple

from fem.analyses.convergence import Reading
from fem.arrays import Floats
from fem.geometry.outline import Point
from fem.readouts.lines import Line

_MESH_SCATTER = 3  # in wanted uncertainties: so far from their mean, a mesh alone may put two sides


class FoundStress(NamedTuple):
    """A stress read-out's value on one mesh, with its place and its six components."""

    reading: Reading
    point: Point
    cell: int  # in which it was read
    stress: Floats  # the six components; those of a line are in the line's own axes
    sides: tuple[float, float] | None = None  # the least and the greatest, if it has no one value
    between_materials: bool = False  # whether its line runs along a bond of two materials
    angle: float = 0.0  # round the axis, in radians
    line: Line | None = None  # that of a linearized stress
    rivals: tuple[Point, ...] = ()  # in a solid: other places on which its accuracy depends


def averaged_over_sides(found: FoundStress, values: Floats, is_on_a_jump: bool) -> FoundStress:
    """The same stress, with the mean of the `values` that the sides of its place give.

    On a jump of stress, such as a bond, half their range is added to its doubt. If they differ
    there by more than a mesh would make them, the stress has no one value, and is marked singular.
    """
    reading = found.reading
    low = float(values.min())
    high = float(values.max())
    half_range = (high - low) / 2 if is_on_a_jump else 0.0
    scatter = _MESH_SCATTER * reading.target * reading.scale + reading.doubt
    if half_range > scatter and not reading.singular:
        found = found._replace(sides=(low, high))
        reading = replace(reading, singular=True)
    mean = replace(reading, value=float(values.mean()), doubt=reading.doubt + half_range)
    return found._replace(reading=mean)
