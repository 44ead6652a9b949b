"""Chooses the dimensions in a section's sketch: those that its case marks, or else the chief ones.

Points are in the section's own coordinates: (r, z) on a round part, and (x, y) on a flat one.
`section_sketch.py` puts them on the page.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compare.errors import InputError, suggest
from compare.units import LENGTH
from fem.arrays import as_complex
from fem.geometry.outline import Outline, Point, Segment
from fem.geometry.rays import cast_rays
from femcheck.cases.inputs import Inputs
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import DimensionEntry

# The most chief dimensions of each kind.
_MOST_DIAMETERS = 5
_MOST_RADII = 5
_MOST_WALLS = 3

_MOST_WALLS_TRIED = 24  # in each outline: those under its longest segments
_PARALLEL = 0.02  # radians: two surfaces within this angle are the two sides of one wall
_CHORD_ANGLE = math.radians(1)  # to find a wall, arcs are cut into chords of this angle
_ROUND_OFF = 1e-6  # of a length: a change of radius, or a radius, below this is none


class SketchDimension(NamedTuple):
    """A dimension's text, and the place that it belongs to."""

    label: str
    points: tuple[Point, ...]  # one to point at, or two to measure between


class _MeasuredSize(NamedTuple):
    """A size that was measured on the outline, and may become a chief dimension."""

    prefix: str  # of its label: "⌀", "R", "wall", or nothing
    size: float
    points: tuple[Point, ...]


def marked_dimensions(setup: Setup, inputs: Inputs) -> list[SketchDimension]:
    """Return the dimensions that the case asks for in [[dimensions]], such as "⌀ d = 20 mm"."""
    dimensions = []
    for number, entry in enumerate(setup.entries.dimensions, start=1):
        with within(f"dimension {number}"):
            dimensions.append(_marked_dimension(entry, setup, inputs))
    return dimensions


def _marked_dimension(entry: DimensionEntry, setup: Setup, inputs: Inputs) -> SketchDimension:
    """Label a named value. It is a diameter if it is twice its point's radius; * means assumed."""
    scope = setup.scope
    name = entry.name
    if name not in scope.values:
        raise InputError(f"no value is named {name}; {suggest(name, scope.values)}")
    value = inputs.with_unit(scope.values[name], scope.kind_of(name))
    as_input = inputs.values.get(name)  # None for a derived value
    if as_input and as_input.given and "deg" in as_input.given:
        value = as_input.given  # an angle is shown as it was typed
    label = f"{name} = {value}"
    if as_input and as_input.origin == "assumed":
        label += " *"

    points = tuple(map(setup.described.places.point, entry.points))
    radii = sorted(point[0] for point in points)
    is_from_the_axis = len(points) == 1 or radii[0] == 0
    is_twice_the_radius = is_from_the_axis and math.isclose(2 * radii[-1], scope.values[name])
    if is_twice_the_radius and setup.options.vocabulary.is_round:
        label = f"⌀ {label}"
    return SketchDimension(label, points)


def chief_dimensions(
    outlines: Sequence[Outline], is_round: bool, inputs: Inputs
) -> list[SketchDimension]:
    """Measure a few diameters, radii and wall thicknesses, for a case that marks no dimensions.

    The diameters and radii are those of the longest edges, and the walls are the thinnest. Equal
    sizes are shown once, on the longest edge.
    """
    segments: list[Segment] = []
    walls: list[_MeasuredSize] = []
    for outline in outlines:
        segments += outline.all_segments
        walls += _walls(outline, is_round)
    segments.sort(key=lambda segment: -segment.length)
    # Walls that are equal to about a thousandth keep their order, which is by length of edge.
    walls.sort(key=lambda wall: round(math.log(wall.size), 3))
    diameters = list(_diameters(segments)) if is_round else []
    radii = list(_radii(segments, outlines))

    unit = inputs.unit(LENGTH)
    return [
        *_distinct(diameters, unit)[:_MOST_DIAMETERS],
        *_distinct(radii, unit)[:_MOST_RADII],
        *_distinct(walls, unit)[:_MOST_WALLS],
    ]


def _distinct(sizes: Sequence[_MeasuredSize], unit: str) -> list[SketchDimension]:
    """Label the sizes, and keep only the first of those that read the same."""
    by_label: dict[str, SketchDimension] = {}
    for measured in sizes:
        label = f"{measured.prefix} {measured.size:.5g} {unit}".strip()
        by_label.setdefault(label, SketchDimension(label, measured.points))
    return list(by_label.values())


def _diameters(segments: Sequence[Segment]) -> Iterator[_MeasuredSize]:
    """Yield the diameter of each cylindrical face of a round part."""
    for segment in segments:
        radius = segment.start[0]
        is_along_the_axis = abs(segment.end[0] - radius) < _ROUND_OFF * segment.length
        if not segment.is_curved and radius > 0 and is_along_the_axis:
            # It points past the middle of the face, clear of the edge's own label.
            yield _MeasuredSize("⌀", 2 * radius, (segment.point_at(0.65),))


def _radii(segments: Sequence[Segment], outlines: Sequence[Outline]) -> Iterator[_MeasuredSize]:
    """Yield the radius of each arc; or its diameter, if it belongs to a circular hole."""
    in_circular_holes: set[Segment] = set()
    for outline in outlines:
        for hole in outline.holes:
            if _is_a_circle(hole.segments):
                in_circular_holes.update(hole.segments)
    for segment in segments:
        if not segment.centre:
            continue
        middle = (segment.point_at(0.5),)
        if segment in in_circular_holes:
            yield _MeasuredSize("⌀", 2 * segment.radius, middle)
        else:
            yield _MeasuredSize("R", segment.radius, middle)


def _is_a_circle(loop: Sequence[Segment]) -> bool:
    """Whether a closed loop is all arcs of one radius, which make one whole turn."""
    turn = abs(sum(segment.sweep for segment in loop))
    radii = {round(segment.radius, 6) if segment.centre else None for segment in loop}
    return math.isclose(turn, math.tau) and len(radii) == 1


def _walls(outline: Outline, is_round: bool) -> Iterator[_MeasuredSize]:
    """Yield the thickness under each long segment that has a parallel surface opposite it.

    A ray goes square into the metal from the segment. It has crossed a wall if it comes out through
    a parallel surface, and is shorter than the segment. A round part's axis is no surface.
    Points and directions are complex numbers here, x + iy.
    """
    polylines = [
        as_complex(np.array(segment.polyline(_CHORD_ANGLE))) for segment in outline.all_segments
    ]
    chord_starts = np.concatenate([points[:-1] for points in polylines])
    chord_ends = np.concatenate([points[1:] for points in polylines])

    by_length = sorted(outline.all_segments, key=lambda segment: -segment.length)
    for segment in by_length[:_MOST_WALLS_TRIED]:
        if is_round and segment.point_at(0.5)[0] == 0:
            continue
        start = complex(*segment.point_at(0.3))
        inward = 1j * np.exp(1j * segment.heading_at(0.3))  # the metal is on the left
        hit = cast_rays(
            np.array([start]), np.array([inward]), chord_starts, chord_ends, stop_at="exit"
        )
        depth = float(hit.distances[0])
        far_side = (chord_ends - chord_starts)[hit.chords[0]]
        skew = np.angle(far_side / inward / 1j)  # 0 for a surface that is square to the ray
        if not (depth < segment.length and abs(skew) < _PARALLEL):
            continue
        # Chords stand in for the arcs, so the depth under an arc has only a few true digits.
        end = start + inward * (float(f"{depth:.4g}") if segment.is_curved else depth)
        if is_round and abs(end.real) < _ROUND_OFF * depth:
            continue
        line = ((start.real, start.imag), (end.real, end.imag))
        yield _MeasuredSize("wall" if is_round else "", math.dist(*line), line)
