"""Whether a stress that is read owes its value to a sharp corner nearby, for a caution in a report.

The stress is read again at twice the distance from the corner, and the two values are compared.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.errors import ModelError
from fem.geometry.outline import Point
from fem.mesh.section_shape import mean_thickness
from fem.readouts.kinds import LineStress, PointStress, StressReadOut, WorstLine
from fem.readouts.point_stress import STAND_OFF
from fem.readouts.section_reader import SectionReader

_NEAR = 0.05  # of the mean wall: a corner that is further off is not looked at
NOTICEABLE = 0.03  # the share by which twice the distance must change the value


class NearCorner(NamedTuple):
    """A sharp corner on whose distance a stress depends."""

    corner: Point
    distance: float  # from the point that is read
    farther: float  # the value at twice that distance


def near_corner(reader: SectionReader, read_out: StressReadOut) -> NearCorner | None:
    """The corner that sways a stress, near its point or an end of its line; None if none does.

    A `WorstLine` is never tested, and nor is a stress that is already known to be singular.
    """
    found = reader.find(read_out)
    corners = reader.singular
    if isinstance(read_out, WorstLine) or found.reading.singular or not len(corners):
        return None
    wall = mean_thickness(reader.result.space.section_mesh)
    points = read_out.line if isinstance(read_out, LineStress) else [found.point]
    for point in points:
        gaps = np.linalg.norm(corners - point, axis=1)
        if not STAND_OFF * reader.points.size < gaps.min() < _NEAR * wall:
            continue
        x, y = point
        corner_x, corner_y = corners[gaps.argmin()].tolist()
        twice_as_far = (2 * x - corner_x, 2 * y - corner_y)
        moved: StressReadOut
        if isinstance(read_out, LineStress):
            start, end = (twice_as_far if end == point else end for end in read_out.line)
            moved = replace(read_out, line=(start, end))
        else:
            moved = PointStress(read_out.measure, twice_as_far, angle=found.angle)
        try:
            farther = reader.read(moved).value
        except ModelError:  # that place is outside the part, or on a bond
            continue
        if abs(farther - found.reading.value) > NOTICEABLE * found.reading.scale:
            return NearCorner((corner_x, corner_y), float(gaps.min()), farther)
    return None
