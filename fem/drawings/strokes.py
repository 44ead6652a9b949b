"""The lines, arcs and curves of a drawing, before they are joined."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.arrays import Complexes
from fem.geometry.corners import arc_through
from fem.geometry.curves import Path, curves_along, through_ends
from fem.geometry.outline import Point, Segment, point_text

_SHARES = np.linspace(0, 1, 33)
_EXACT = 1e-6  # of a curve's length: the most by which it may miss a line or a circle


@dataclass(frozen=True, eq=False)
class Stroke:
    """Straight, or an arc through `middle`, or along a `path` from 0 to 1."""

    start: complex
    end: complex
    middle: complex | None = None
    path: Path | None = None
    breaks: tuple[float, ...] = (0.0, 1.0)  # between which the path is smooth
    layer: str = ""

    @property
    def is_straight(self) -> bool:
        return self.middle is None and self.path is None

    @cached_property
    def points(self) -> Complexes:
        """Enough to tell its size, its direction, and what lies inside."""
        if self.path:
            return self.path(_SHARES)
        pieces = self.segments("") if self.middle is not None else []
        inner = [complex(*p) for piece in pieces for p in piece.polyline()[1:]][:-1]
        return np.array([self.start, *inner, self.end])

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.points)).sum())

    def reversed(self) -> "Stroke":
        path, breaks = self.path, tuple(1 - x for x in self.breaks[::-1])
        back = (lambda shares: path(1 - shares)) if path else None
        return replace(self, start=self.end, end=self.start, path=back, breaks=breaks)

    def mapped(self, scale: float, origin: complex, swap: bool) -> "Stroke":
        def moved(z: Complexes) -> Complexes:
            return scale * (1j * (z - origin).conj() if swap else z - origin)

        start, end, middle = moved(np.array([self.start, self.end, self.middle or 0j])).tolist()
        path = self.path
        return replace(
            self,
            start=start,
            end=end,
            middle=None if self.middle is None else middle,
            path=(lambda shares: moved(path(shares))) if path else None,
        )

    def segments(self, name: str) -> list[Segment]:
        start, end = _point(self.start), _point(self.end)
        if self.middle is not None:
            return arc_through(start, _point(self.middle), end, name)
        if (path := self.path) is None:
            return [Segment(start, end, name)]
        bent = through_ends(path, self.start, self.end)  # the closing of a gap may have moved them
        spans = zip(self.breaks, self.breaks[1:], strict=False)
        pieces = [x for a, b in spans for x in curves_along(bent, a, b, name, miss=_EXACT)]
        ends = [start, *(piece.start for piece in pieces[1:]), end]
        return [replace(x, start=ends[n], end=ends[n + 1]) for n, x in enumerate(pieces)]


def along(path: Path, breaks: tuple[float, ...] = (0.0, 1.0), layer: str = "") -> list[Stroke]:
    """A line or an arc, if the path is one. A closed path becomes two strokes."""
    points = path(_SHARES)
    start, middle, end = points[[0, len(points) // 2, -1]].tolist()
    length = float(np.abs(np.diff(points)).sum())
    if length == 0:
        return []
    if abs(end - start) < 0.05 * length:
        halves = ((0.0, 0.5), (0.5, 1.0))
        return [stroke for a, b in halves for stroke in part_of(path, breaks, a, b, layer)]
    seen = (points - start) / (end - start)
    if np.abs(seen.imag).max() < _EXACT:
        return [Stroke(start, end, layer=layer)]
    if abs((bulge := complex(seen[len(seen) // 2])).imag) > _EXACT:
        centre = (bulge - abs(bulge) ** 2) / (2j * bulge.imag)
        if np.ptp(np.abs(seen - centre)) < _EXACT:
            return [Stroke(start, end, middle, layer=layer)]
    return [Stroke(start, end, path=path, breaks=breaks, layer=layer)]


def part_of(path: Path, breaks: tuple[float, ...], a: float, b: float, layer: str) -> list[Stroke]:
    inner = ((x - a) / (b - a) for x in breaks if a + 1e-6 < x < b - 1e-6)
    return along(lambda shares: path(a + (b - a) * shares), (0.0, *inner, 1.0), layer)


def extent(points: Complexes) -> float:
    return math.hypot(np.ptp(points.real), np.ptp(points.imag))


def _point(z: complex) -> Point:
    return z.real, z.imag


def place_text(place: complex) -> str:
    return point_text(_point(place))
