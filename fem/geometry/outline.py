"""The outline of a section: a closed loop of lines and arcs, each with the name of its edge.

A point is (r, z), or (x, y) in a flat part; some formulas take it as the complex number r + iz.
A *fraction* is a place along a segment: 0 at its start, and 1 at its end. Angles are in radians,
anticlockwise from the r axis.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fem.arrays import Complexes, Floats, as_complex, as_points

Point = tuple[float, ...]  # (r, z) or (x, y) on a section, and (x, y, z) in a solid

_AXIS_NAMES: ContextVar[tuple[str, ...]] = ContextVar("axes", default=("r", "z"))

_KINK = math.radians(0.5)  # a smaller turn is a tangent joint with round-off, not a corner
_COLLINEAR = 1e-7  # of the chord: a middle point this near to it gives no circle
_STEP_ROUND_OFF = 1e-6  # of a polyline's step: an arc longer by this much gets no further point
_PRINTS_AS_ZERO = 1e-10  # of a point's larger coordinate, or of 1: a smaller one is round-off


@dataclass(frozen=True)
class Segment:
    """A straight line or, if it has a centre, a circular arc of less than half a turn."""

    start: Point
    end: Point
    name: str  # of the edge that it belongs to
    centre: Point | None = None
    undivided: bool = False  # one element side in the coarsest mesh, to match another part's

    @property
    def is_curved(self) -> bool:
        """Whether the segment is anything but a straight line."""
        return self.centre is not None

    @property
    def radius(self) -> float:
        """The radius of an arc; infinite for a line."""
        return math.inf if self.centre is None else math.dist(self.start, self.centre)

    @cached_property
    def sweep(self) -> float:
        """The angle that the segment turns through, anticlockwise positive."""
        if self.centre is None:
            return 0.0
        return _wrap(_bearing(self.centre, self.end) - _bearing(self.centre, self.start))

    @property
    def length(self) -> float:
        """The length along the segment, which for an arc is more than its chord."""
        if self.centre is None:
            return math.dist(self.start, self.end)
        return self.radius * abs(self.sweep)

    def point_at(self, fraction: float) -> Point:
        """The point at a fraction of the way from the start to the end."""
        if self.centre is None:
            r0, z0 = self.start
            r1, z1 = self.end
            return r0 + fraction * (r1 - r0), z0 + fraction * (z1 - z0)
        angle = _bearing(self.centre, self.start) + fraction * self.sweep
        r, z = self.centre
        return r + self.radius * math.cos(angle), z + self.radius * math.sin(angle)

    def points_at(self, fractions: Floats) -> Floats:
        """The points [..., 2] at fractions [...] of the way from the start to the end."""
        if self.centre is None:
            along = np.subtract(self.end, self.start)
            return np.asarray(self.start + np.multiply.outer(fractions, along), float)
        angles = _bearing(self.centre, self.start) + fractions * self.sweep
        return np.asarray(
            self.centre + self.radius * np.stack([np.cos(angles), np.sin(angles)], -1)
        )

    def fractions_at(self, points: Floats) -> Floats:
        """The fractions [...] at which points [..., 2] lie on an arc; not for a line."""
        assert self.centre is not None
        middle = complex(*self.point_at(0.5)) - complex(*self.centre)
        return np.asarray(0.5 + np.angle(as_complex(points - self.centre) / middle) / self.sweep)

    def departures(self, start: Floats, end: Floats, along: Floats) -> Floats:
        """The vectors [..., 2] from chords of an arc to the arc, by which element sides are bent.

        Each chord runs from the fraction `start` to the fraction `end`, and `along` is a place s on
        it, from 0 to 1. The three arrays broadcast together. With the arm a from the centre to the
        chord's start, and the angle θ that the chord spans:

            departure = a [(exp(iθs) − 1) − s (exp(iθ) − 1)]
        """
        assert self.centre is not None
        arm = (complex(*self.start) - complex(*self.centre)) * np.exp(1j * self.sweep * start)
        turn = 1j * self.sweep * (end - start)
        gaps = arm * (np.expm1(turn * along) - along * np.expm1(turn))  # exact on a tiny side too
        return as_points(gaps)

    def tangents_at(self, fractions: Floats) -> Complexes:
        """The unit tangents at some fractions, as r + iz, pointing toward the end."""
        return np.exp(1j * (_bearing(self.start, self.end) + (fractions - 0.5) * self.sweep))

    def radii_at(self, fractions: Floats) -> Floats:
        """The radii of curvature at some fractions; infinite on a line."""
        return np.full_like(fractions, self.radius)

    @property
    def key(self) -> tuple[object, ...]:
        """A value that two outlines' copies of one segment share, whichever way they run."""
        first, last = sorted((self.start, self.end))
        bulge = self.sweep if first == self.start else -self.sweep
        return first, last, round(bulge, 4) + 0.0  # adding zero turns -0.0 into 0.0

    def fraction_at(self, point: Point) -> float:
        """The fraction of the nearest point on the whole line or circle, even past an end."""
        if self.centre is None:
            start = complex(*self.start)
            return ((complex(*point) - start) / (complex(*self.end) - start)).real
        middle = _bearing(self.centre, self.start) + self.sweep / 2
        return 0.5 + _wrap(_bearing(self.centre, point) - middle) / self.sweep

    def nearest(self, point: Point) -> Point:
        """The point of the segment, between its ends, that is nearest to a point."""
        return self.point_at(self._nearest_fraction(point))

    def distance_to(self, point: Point) -> float:
        """The distance from a point to the nearest point of the segment."""
        return math.dist(self.nearest(point), point)

    def heading_at(self, fraction: float) -> float:
        """The angle of the tangent at a fraction, from −π to π."""
        return float(np.angle(self.tangents_at(np.array(fraction))))

    def heading_near(self, point: Point) -> float:
        """The angle of the tangent where the segment comes nearest to a point."""
        return self.heading_at(self._nearest_fraction(point))

    def polyline(self, step: float = math.radians(5)) -> list[Point]:
        """Points from the start to the end, at most `step` apart in angle."""
        count = max(1, math.ceil(abs(self.sweep) / step - _STEP_ROUND_OFF))
        return [self.point_at(i / count) for i in range(count + 1)]

    def _nearest_fraction(self, point: Point) -> float:
        return min(max(self.fraction_at(point), 0), 1)


@dataclass(frozen=True)
class Outline:
    """A closed loop of segments, each starting where the one before it ends; and its holes."""

    segments: tuple[Segment, ...]
    holes: tuple["Outline", ...] = ()  # which run the other way round

    @property
    def loops(self) -> list["Outline"]:
        """The outer loop and then each hole, as outlines that have no holes."""
        return [Outline(self.segments), *self.holes]

    @property
    def all_segments(self) -> list[Segment]:
        """The segments of the outer loop, and then those of the holes."""
        return [segment for loop in self.loops for segment in loop.segments]

    def mapped(self, pieces: Callable[[Segment], Iterable[Segment]]) -> "Outline":
        """A copy in which each segment, of the holes too, is replaced by `pieces(segment)`."""
        outer = tuple(piece for segment in self.segments for piece in pieces(segment))
        return Outline(outer, tuple(hole.mapped(pieces) for hole in self.holes))

    def polygon(self) -> list[Point]:
        """The corners of a polygon that follows the outer loop, with short chords for its arcs."""
        return [point for segment in self.segments for point in segment.polyline()[:-1]]

    @property
    def area(self) -> float:
        """The area of `polygon()`, by the shoelace formula; positive if it runs anticlockwise.

        The holes are not taken off.
        """
        points = self.polygon()
        r0, z0 = points[0]
        doubled_triangles = (
            (r1 - r0) * (z2 - z0) - (z1 - z0) * (r2 - r0) for (r1, z1), (r2, z2) in pairwise(points)
        )
        return sum(doubled_triangles) / 2

    def reversed(self) -> "Outline":
        """The outer loop, run the other way round. The holes are left out."""
        backward = self.segments[::-1]
        return Outline(tuple(replace(old, start=old.end, end=old.start) for old in backward))

    def joints(self) -> list[tuple[Segment, Segment]]:
        """The segment that arrives and the one that leaves, at each vertex of each loop."""
        joints = []
        for loop in self.loops:
            joints += [(loop.segments[n - 1], after) for n, after in enumerate(loop.segments)]
        return joints

    def reentrant_joints(self) -> list[tuple[Segment, Segment]]:
        """The joints that are sharp inside corners, where elastic stress has no limit."""
        joints = self.joints()
        turns = [_wrap(after.heading_at(0) - before.heading_at(1)) for before, after in joints]
        outer_turns = turns[: len(self.segments)]
        whole_turn = sum(outer_turns) + sum(segment.sweep for segment in self.segments)
        sense = math.copysign(1, whole_turn)  # 1 if the outline runs anticlockwise
        return [joint for joint, turn in zip(joints, turns, strict=True) if sense * turn < -_KINK]

    def has_sharp_corner_on(self, name: str) -> bool:
        """Whether the edge of this name has a sharp inside corner, along it or at an end."""
        return any(name in (before.name, after.name) for before, after in self.reentrant_joints())


class Pen:
    """Draws an outline vertex by vertex, and skips steps that are no longer than `snap`.

    >>> Pen((0, 0)).line_to((4, 0), "base").line_to((0, 3), "slope").close("axis").area
    6.0
    """

    def __init__(self, start: Point, snap: float = 0.0) -> None:
        self._start = start
        self._here = start
        self._snap = snap
        self._segments: list[Segment] = []

    def line_to(self, end: Point, name: str, undivided: bool = False) -> Self:
        """Draws a straight line to `end`, as part of the edge `name`."""
        return self._draw(Segment(self._here, end, name, undivided=undivided))

    def arc_to(self, end: Point, centre: Point, name: str) -> Self:
        """Draws an arc to `end`, the shorter way round `centre`, as part of the edge `name`."""
        return self._draw(Segment(self._here, end, name, centre))

    def close(self, name: str) -> Outline:
        """Draws a line back to the start, as part of the edge `name`, and returns the outline."""
        self.line_to(self._start, name)
        return Outline(tuple(self._segments))

    def _draw(self, segment: Segment) -> Self:
        if math.dist(segment.start, segment.end) > self._snap:
            self._segments.append(segment)
            self._here = segment.end
        return self


def polygon(*corners: tuple[Point, str]) -> Outline:
    """An outline of straight lines. Each corner is a point, and the name of the side leaving it."""
    ends = [point for point, _ in corners[1:] + corners[:1]]
    sides = (Segment(start, end, name) for (start, name), end in zip(corners, ends, strict=True))
    return Outline(tuple(sides))


def circle_centre(first: Point, second: Point, third: Point) -> Point | None:
    """The centre of the circle through three points; None if they lie on a line.

    In complex axes in which the first point is 0, the third 1 and the second w, the centre is
    (w − |w|²) / (2i Im w).
    """
    origin = complex(*first)
    chord = complex(*third) - origin
    w = (complex(*second) - origin) / chord
    if abs(w.imag) < _COLLINEAR:
        return None
    centre = origin + chord * (w - abs(w) ** 2) / (2j * w.imag)
    return centre.real, centre.imag


def point_text(point: Iterable[float]) -> str:
    """A point as messages give it: to six digits, with the names of its coordinates.

    >>> point_text((12.3456789, -1e-15))
    'r = 12.3457, z = 0'
    """
    coordinates = list(point)
    round_off = _PRINTS_AS_ZERO * max(1, *map(abs, coordinates))
    names = _AXIS_NAMES.get() if len(coordinates) == 2 else ("x", "y", "z")
    return ", ".join(
        f"{name} = {_printed(coordinate, round_off):g}"
        for name, coordinate in zip(names, coordinates, strict=False)
    )


@contextmanager
def naming_axes(names: tuple[str, ...]) -> Iterator[None]:
    """Has `point_text` call the two coordinates by these names, within a `with` block."""
    before = _AXIS_NAMES.set(names)
    try:
        yield
    finally:
        _AXIS_NAMES.reset(before)


def _printed(coordinate: float, round_off: float) -> float:
    """A coordinate to six digits, or zero if it is only round-off."""
    if not math.isfinite(coordinate):
        return math.nan
    return float(f"{coordinate:.6g}") if abs(coordinate) > round_off else 0.0


def _bearing(origin: Point, target: Point) -> float:
    """The angle of the line from one point to another."""
    return math.atan2(target[1] - origin[1], target[0] - origin[0])


def _wrap(angle: float) -> float:
    """The same direction, as an angle from −π to π."""
    return math.remainder(angle, math.tau)
