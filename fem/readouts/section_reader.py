"""Takes the read-outs from a solved section, with how sure a study must be of each.

This is the way in. It finds the angle round the axis at which a stress is read, and hands each
kind of read-out to its own module.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.analyses.convergence import SMOOTH, Reading
from fem.analyses.result import Result, Superposed
from fem.arrays import Floats, Indices
from fem.errors import ModelError
from fem.geometry.outline import Point
from fem.readouts.contact_readouts import read_contact
from fem.readouts.found_stress import FoundStress as FoundStress
from fem.readouts.kinds import (
    MEASURES,
    LineStress,
    OfContact,
    PeakStress,
    PointDisplacement,
    PointStress,
    ReadOut,
    StressReadOut,
    WorstLine,
    worst_of,
)
from fem.readouts.line_reading import linearized_sides, read_line_stress
from fem.readouts.lines import Line, Linearized
from fem.readouts.peak_reading import read_peak_stress
from fem.readouts.point_reading import read_point_stress
from fem.readouts.point_stress import PointStresses
from fem.readouts.reader import Reader
from fem.readouts.stress_survey import StressSpread, StressSurvey
from fem.readouts.totals import read_total
from fem.readouts.worst_line import worst_line

# The search for the worst angle round the axis.
_ALONG_A_SIDE = np.linspace(0.05, 0.95, 5)  # the fractions of each cell's side that are tried
_COARSE_ANGLES = np.radians(np.arange(0, 360, 15))
_FINE_OFFSETS = np.radians([0, *np.linspace(-15, 15, 61)])  # 0 is first, and so wins a tie
_DIGITS = 9  # stresses that agree to so many are equal, so that round-off picks no angle


@dataclass(frozen=True, eq=False)
class SectionReader(Reader):
    """Reads any read-out of `kinds.py` from one result. It finds each stress only once."""

    points: PointStresses
    singular: Floats  # [point, 2]: where stress is known to have no limit
    jumping_sides: Indices  # [side, node]: cells' sides on bonds, and on steps of temperature
    loaded_spots: Floats  # [point, 2]: rings and points that take a force

    @property
    def result(self) -> Result:
        """The solved model that is read."""
        return self.points.result

    @property
    def typical_stress(self) -> float:
        """The stress that a hundredth of the section exceeds: finite even beside a sharp corner."""
        return self._survey.typical_stress

    @property
    def spread(self) -> StressSpread:
        """The stress at points spread over the section, the area of each, and its cell."""
        return self._survey.spread

    def read(self, read_out: ReadOut) -> Reading:
        """The value of a read-out on this mesh, with the accuracy that is wanted of it."""
        if isinstance(read_out, StressReadOut):
            return self.find(read_out).reading
        if isinstance(read_out, OfContact):
            return read_contact(self.result, read_out, self.singular)
        reading = read_total(self.result, read_out)
        if isinstance(read_out, PointDisplacement) and self._takes_a_force(read_out.point):
            return replace(reading, singular=True)
        return reading

    def find(self, read_out: StressReadOut) -> FoundStress:
        """The reading of a stress, with the place and the angle at which it was taken."""
        if read_out not in self._found:
            if isinstance(read_out, PointStress | LineStress):
                angle = read_out.angle
            else:
                angle = _worst_angle(self.result, read_out)
            found = _read_stress(self.at_angle(angle)._survey, read_out)
            self._found[read_out] = found._replace(angle=angle)
        return self._found[read_out]

    def at_angle(self, angle: float) -> "SectionReader":
        """A reader of the section at that angle round the axis, in radians."""
        result = self.result.at_angle(angle)
        if result is self.result:
            return self
        surface = self.points.surface.at_angle(angle)
        return replace(self, points=replace(self.points, result=result, surface=surface))

    def is_singular(self, points: Floats | list[Point]) -> bool:
        """Whether stress is known to have no limit at any of the points."""
        return self._survey.is_singular(points)

    def sections(self, line: Line, region: str | None = None) -> list[Linearized]:
        """The linearized stress on a line; twice, side by side, if it may run along a jump."""
        return linearized_sides(self._survey, line, region)

    def _takes_a_force(self, point: Point) -> bool:
        """Whether a force acts at the point itself, whose displacement then has no limit."""
        return self.points.is_at_any([point], self.loaded_spots)

    @cached_property
    def _survey(self) -> StressSurvey:
        return StressSurvey(self.points, self.singular, self.jumping_sides)

    @cached_property
    def _found(self) -> dict[StressReadOut, FoundStress]:
        """The stresses that have been read so far."""
        return {}


def as_section_reader(reader: Reader) -> SectionReader:
    """The reader, for code that works on sections alone. That of a solid is refused."""
    if not isinstance(reader, SectionReader):
        raise ModelError("this needs the section of a round or flat part, and cannot take a solid")
    return reader


def _read_stress(survey: StressSurvey, read_out: StressReadOut) -> FoundStress:
    if isinstance(read_out, PointStress):
        return read_point_stress(survey, read_out)
    if isinstance(read_out, PeakStress):
        return read_peak_stress(survey, read_out)
    if isinstance(read_out, LineStress):
        return read_line_stress(survey, read_out)
    line, stress, cell = worst_line(survey.result, survey.points.surface, read_out, survey.singular)
    reading = Reading(float(MEASURES[read_out.measure](stress)), SMOOTH, survey.scale_of(stress))
    return FoundStress(reading, line[0], cell, stress, line=line)


def _worst_angle(result: Result, read_out: PeakStress | WorstLine) -> float:
    """The angle round the axis at which an edge's stress is worst; 0 if all angles are alike.

    It is sought coarsely along the whole edge, and then closely at the worst point.
    """
    if not isinstance(result, Superposed):
        return 0.0
    probe = result.space.probe_boundary(read_out.edge, _ALONG_A_SIDE).probe
    stresses = result.stresses_round(probe, _COARSE_ANGLES)
    coarse, point = _worst_angle_and_point(read_out.measure, stresses)

    probe = result.space.probe(probe.cells[[point]], probe.local[[point]])
    angles = _COARSE_ANGLES[coarse] + _FINE_OFFSETS
    fine, _ = _worst_angle_and_point(read_out.measure, result.stresses_round(probe, angles))
    return float(angles[fine] % math.tau)


def _worst_angle_and_point(measure: str, stresses: Floats) -> tuple[int, int]:
    """The two indices of the worst of the stresses [angle, point, 6]."""
    values = MEASURES[measure](stresses)
    shares = (values / (np.abs(values).max() or 1)).round(_DIGITS)
    return divmod(worst_of(measure, shares.ravel()), values.shape[1])
