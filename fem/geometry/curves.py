"""Curves other than circles, such as ellipses and splines, as polynomials that fit to round-off."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from fem.arrays import Complexes, Floats, as_complex, as_points, gauss_rule
from fem.geometry.outline import Point, Segment

Path = Callable[[Floats], Complexes]

_DEGREE = 20
_SAMPLES = np.linspace(0, 1, 33)
_MOST_TURN = math.radians(60)
_DEEPEST = 10


@dataclass(frozen=True)
class Curve(Segment):
    """A piece of the Chebyshev series `terms`, between the places where it passes its two ends."""

    terms: tuple[complex, ...] = ()

    @property
    def is_curved(self) -> bool:
        return True

    @cached_property
    def radius(self) -> float:
        """The least."""
        return float(self.radii_at(_SAMPLES).min())

    @cached_property
    def sweep(self) -> float:
        tangents = self.tangents_at(_SAMPLES)
        return float(np.angle(tangents[1:] / tangents[:-1]).sum())

    @cached_property
    def length(self) -> float:
        fractions, weights = gauss_rule(12)
        return float(np.abs(self._at(fractions, derivative=1)) @ weights)

    def point_at(self, fraction: float) -> Point:
        r, z = self.points_at(np.array(fraction)).tolist()
        return r, z

    def points_at(self, fractions: Floats) -> Floats:
        return as_points(self._at(fractions))

    def tangents_at(self, fractions: Floats) -> Complexes:
        slopes = self._at(fractions, derivative=1)
        return slopes / np.abs(slopes)

    def radii_at(self, fractions: Floats) -> Floats:
        slope, bend = self._at(fractions, derivative=1), self._at(fractions, derivative=2)
        return 1 / np.maximum(np.abs((bend / slope).imag / np.abs(slope)), 1e-6 / self.length)

    def fractions_at(self, points: Floats) -> Floats:
        first, last = self._range
        return (self._parameters(as_complex(points)) - first) / (last - first)

    def fraction_at(self, point: Point) -> float:
        return float(self.fractions_at(np.array(point)))

    def departures(self, start: Floats, end: Floats, along: Floats) -> Floats:
        # Taylor's remainder, since a difference of points would lose a tiny side's bulge.
        shares, weights = gauss_rule(8)

        def beyond_tangent(reach: Floats) -> Complexes:
            bends = self._at(start[..., None] + reach[..., None] * shares, derivative=2)
            return reach**2 * (bends @ (weights * (1 - shares)))

        return as_points(
            beyond_tangent((end - start) * along) - along * beyond_tangent(end - start)
        )

    def polyline(self, step: float = math.radians(5)) -> list[Point]:
        count = min(max(2, math.ceil(self.length / self.radius / step)), 200)
        return [(r, z) for r, z in self.points_at(np.linspace(0, 1, count + 1)).tolist()]

    @cached_property
    def _series(self) -> list[Complexes]:
        return [np.asarray(chebyshev.chebder(self.terms, order), complex) for order in range(3)]

    @cached_property
    def _range(self) -> tuple[float, float]:
        first, last = self._parameters(as_complex(np.array([self.start, self.end]))).tolist()
        return first, last

    def _at(self, fractions: Floats, derivative: int = 0) -> Complexes:
        first, last = self._range
        values = chebyshev.chebval(first + fractions * (last - first), self._series[derivative])
        return np.asarray(values * (last - first) ** derivative, complex)

    def _parameters(self, places: Complexes) -> Floats:
        """Of the nearest points, by Newton's method from the nearest of some samples."""
        grid = 2 * _SAMPLES - 1
        found = grid[
            np.abs(places[..., None] - chebyshev.chebval(grid, self.terms)).argmin(axis=-1)
        ]
        for _ in range(8):
            point, slope, bend = (chebyshev.chebval(found, series) for series in self._series)
            miss, speed = (point - places).conj(), np.abs(slope) ** 2
            step = (miss * slope).real / np.maximum(speed + (miss * bend).real, speed / 4)
            found = np.clip(found - step, -1.05, 1.05)
            if np.abs(step).max(initial=0) < 1e-8:
                break
        return found


def curves_along(
    path: Path, first: float, last: float, name: str, depth: int = 0, miss: float = 1e-7
) -> list[Segment]:
    """A smooth path between two of its parameters, in pieces that turn little and fit closely."""
    middle, half = (first + last) / 2, (last - first) / 2
    nodes = chebyshev.chebpts1(_DEGREE + 1)
    terms = np.linalg.solve(chebyshev.chebvander(nodes, _DEGREE), path(middle + half * nodes))
    places = path(first + (last - first) * _SAMPLES)
    chords, (start, end) = np.diff(places), as_points(places[[0, -1]]).tolist()
    turn = np.abs(np.angle(chords[1:] * chords[:-1].conj())).sum()
    if turn < 1e-7:
        return [Segment((start[0], start[1]), (end[0], end[1]), name)]
    misses = np.abs(terms[-3:]).max() > miss * np.abs(chords).sum()
    if (misses or turn > _MOST_TURN) and depth < _DEEPEST:
        halves = ((first, middle), (middle, last))
        return [
            piece for a, b in halves for piece in curves_along(path, a, b, name, depth + 1, miss)
        ]
    return [Curve((start[0], start[1]), (end[0], end[1]), name, terms=tuple(terms.tolist()))]


def through_ends(path: Path, start: complex, end: complex) -> Path:
    """A path from 0 to 1, bent a little so that it meets them."""
    misses = np.array([start, end]) - path(np.array([0.0, 1.0]))
    return lambda shares: path(shares) + misses[0] * (1 - shares) + misses[1] * shares


def ellipse(centre: Point, first_axis: complex, second_axis: complex) -> Path:
    return lambda angles: (
        complex(*centre) + first_axis * np.cos(angles) + second_axis * np.sin(angles)
    )
