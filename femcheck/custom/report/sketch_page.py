"""Lays a user's section on the page of its sketch, and finds places on its edges.

A `Point` is in the section's own coordinates: (r, z) on a round part, and (x, y) on a flat one. An
`XY` is on the page: (to the right, upward). A round part lies with its axis along the page, so its
coordinates are swapped. A flat part lies as it was typed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compare.record import XY
from fem.geometry.outline import Point, Segment
from femcheck.custom.problem.setup import Setup

_GAPS_IN_THE_SECTION = 14  # along its longer side
_MOST_WITH_AXIS = 1.6  # a ring counts as up to so many times its size, for its distance to the axis


class SurfacePoint(NamedTuple):
    """A point on the section's surface, with the outward unit normal there."""

    point: Point
    normal: Point


class SketchPage:
    """A section as it lies on the page: its extent there, and its edges by name."""

    def __init__(self, setup: Setup) -> None:
        self.is_round = setup.options.vocabulary.is_round
        self.outlines = setup.described.section.outlines
        self.edges: dict[str, list[Segment]] = {}
        self._spots = setup.spots  # the rings and points that are loaded or held, by name
        corners = []
        for outline in self.outlines:
            corners += [self.position(point) for point in outline.polygon()]
            for segment in outline.all_segments:
                self.edges.setdefault(segment.name, []).append(segment)
        self.left, self.bottom = np.min(corners, axis=0).tolist()
        self.right, self.top = np.max(corners, axis=0).tolist()
        # The length by which arrows are sized, and dimensions are set off from the part.
        size = float(np.ptp(corners, axis=0).max())
        if self.is_round:  # the picture holds the axis too
            size = float(np.clip(self.top, size, _MOST_WITH_AXIS * size))
        self.gap = size / _GAPS_IN_THE_SECTION

    def position(self, point: Point) -> XY:
        """Turn a point or a direction of the section into the page's."""
        return (point[1], point[0]) if self.is_round else (point[0], point[1])

    def length_of(self, name: str) -> float:
        """Return the length of an edge; 0 for a ring or a point."""
        return total_length(self.edges.get(name, ()))

    def anchor(self, name: str) -> SurfacePoint:
        """Return where a label or an arrow meets an edge, a ring or a point.

        On an edge, that is a little before its middle. A ring or a point takes the normal of the
        nearest segment.
        """
        if name not in self._spots:
            return point_along(self.edges[name], 0.4)
        point = self._spots[name]
        segments = []
        for edge in self.edges.values():
            segments += edge
        nearest = min(segments, key=lambda segment: math.dist(segment.nearest(point), point))
        return SurfacePoint(point, point_along([nearest], 0.5).normal)


def total_length(segments: Sequence[Segment]) -> float:
    """Return the length of a run of segments, measured along their curves."""
    return sum(segment.length for segment in segments)


def point_along(segments: Sequence[Segment], share: float) -> SurfacePoint:
    """Return the point at that share of an edge's length. The metal is on each segment's left."""
    remaining = share * total_length(segments)
    for segment in segments:
        if remaining <= segment.length:
            break
        remaining -= segment.length
    fraction = remaining / segment.length
    heading = segment.heading_at(fraction)
    return SurfacePoint(segment.point_at(fraction), normal=(math.sin(heading), -math.cos(heading)))
