"""Works out the solid of a custom case, from its STEP files or its shapes, for `build_section.py`.

A face has a *label*, such as "face 4", and any names that the case gives it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from compare.errors import InputError, located, quote
from fem.drawings.step_text import unit_in_millimetres
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.outline import Outline, Point
from fem.geometry.spatial_axis import SpatialAxis
from fem.solids import making, shapes
from fem.solids.solid import DrawnSolid
from femcheck.cases.expressions.dimensions import PLAIN
from femcheck.custom.problem.outlines import PlaceReader, edges_named, typed_outline
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import AxisEntry, Place, ShapeEntry, SolidEntry

_MOST_TURNS = 12  # of a helix
_ORIGIN = (0.0, 0.0, 0.0)


class SolidReading(NamedTuple):
    """A case's solid, with what the user must be told of how it was read."""

    solid: DrawnSolid
    places: PlaceReader  # with a STEP file's own unit, if the case gives none
    warnings: list[str]
    notes: list[str]


def build_solid(
    regions: Sequence[SolidEntry],
    files: Mapping[str, bytes],
    places: PlaceReader,
    millimetre: float,
) -> SolidReading:
    """Return the solid that the tables describe. `millimetre` is one, in the case's units."""
    notes = []
    warnings: list[str] = []
    drawings = [files[region.file] for region in regions if region.file]
    if drawings and not places.unit:
        units = {unit_in_millimetres(content) for content in drawings}
        if len(units) > 1:
            raise InputError(
                'its files are in different units; add that of plain numbers, as unit = "mm"'
            )
        places = replace(places, unit=units.pop() * millimetre)
    solids = {}
    for region in regions:
        with located(f"{region.name}: " if len(regions) > 1 else ""):
            if region.file:
                with within(f"drawing {quote(region.file)}"):
                    solid = making.solid_from_step(files[region.file], region.pick, millimetre)
                if (count := len(solid.survey.volumes)) > 1:
                    notes.append(
                        f"The {count} solids of {region.file} are bonded where they touch, and are"
                        " of one material."
                    )
            else:
                steps = _steps(region.shapes, places)
                solid, idle_steps = making.solid_from_shapes(steps, millimetre)
                warnings += _idle_shapes(steps, idle_steps, solid)
            solids[region.name] = _with_fillets(
                _with_named_faces(solid, region, places), region, places
            )
    if len(solids) > 1:
        return SolidReading(making.bonded(solids), places, warnings, notes)
    ((name, solid),) = solids.items()
    return SolidReading(
        replace(solid, region_of=[name] * len(solid.survey.volumes)), places, warnings, notes
    )


def axis_of(entry: AxisEntry, places: PlaceReader) -> SpatialAxis:
    """Work out the axis of a spin, or of a read-out's radial, axial and hoop directions."""
    if entry.direction:
        return SpatialAxis(_ORIGIN, _direction("axis", entry.direction, places))
    assert entry.line
    start, end = map(places.point, entry.line)
    return SpatialAxis(start, _unit_vector("axis", np.subtract(end, start).tolist()))


def _with_named_faces(solid: DrawnSolid, region: SolidEntry, places: PlaceReader) -> DrawnSolid:
    names = {name: list(faces) for name, faces in solid.names.items()}
    for name, picks in region.faces.items():
        with within(f"faces.{name}"):
            for pick in picks:
                if isinstance(pick, str) and pick not in solid.labels:
                    raise InputError(f"there is no {pick}; the last is {solid.edge_names[-1]}")
                faces = [pick] if isinstance(pick, str) else solid.faces_nearest(places.point(pick))
                names[name] = list(dict.fromkeys([*names.get(name, []), *faces]))
    return replace(solid, names=names)


def _with_fillets(solid: DrawnSolid, region: SolidEntry, places: PlaceReader) -> DrawnSolid:
    """A fillet of no radius is left out, so that a sweep may start from a sharp edge."""
    for number, fillet in enumerate(region.fillets, start=1):
        with within(f"fillet {number}"):
            first, second = (
                edges_named(side, solid.edge_names, solid.names, "face")[1]
                for side in fillet.between
            )
            radius = places.length("radius", fillet.radius)
            if radius < 0:
                raise InputError("radius must be zero or more")
            if radius:
                solid = making.with_fillet(solid, first, second, radius, fillet.face)
    return solid


def _idle_shapes(
    steps: Sequence[shapes.ShapeStep], idle_steps: Sequence[int], solid: DrawnSolid
) -> Iterator[str]:
    """Warn of a shape that does nothing, unless it is there to name a patch of the surface."""
    for number in idle_steps:
        step = steps[number - 1]
        names = {step.face}
        if isinstance(step.shape, shapes.Extrusion | shapes.SweptOutline):
            names |= {segment.name for segment in step.shape.outline.all_segments}
        if step.operation != "keep" and names.isdisjoint(solid.names):
            how = "cuts nothing away" if step.operation == "cut" else "adds nothing"
            yield f"Shape {number} {how}; check its place and its size."


def _steps(entries: Sequence[ShapeEntry], places: PlaceReader) -> tuple[shapes.ShapeStep, ...]:
    steps = []
    for number, entry in enumerate(entries, start=1):
        with within(f"shape {number}"):
            operation = cast(shapes.Operation, entry.operation)
            steps.append(shapes.ShapeStep(_shape(entry, places), operation, entry.face))
    return tuple(steps)


def _shape(entry: ShapeEntry, places: PlaceReader) -> shapes.Shape:
    points = {key: places.point(place) for key, place in entry.points.items()}
    directions = {key: _direction(key, typed, places) for key, typed in entry.directions.items()}
    start = points.get("from", _ORIGIN)
    centre = points.get("centre", _ORIGIN)
    if entry.kind == "sphere":
        return shapes.Ball(centre, places.size("diameter", entry.sizes["diameter"]))
    if entry.kind in ("revolve", "sweep"):
        axis = directions.get("axis", (0.0, 0.0, 1.0))
        return _swept(
            entry, shapes.OutlineFrame.about(centre, axis, directions.get("x_direction")), places
        )
    end = points["to"]
    if entry.kind == "box":
        if any(map(math.isclose, start, end)):
            raise InputError(
                "from and to are opposite corners, and must differ in x, in y and in z"
            )
        return shapes.Box(start, end)
    axis = _unit_vector("the line between from and to", np.subtract(end, start).tolist())
    if entry.kind == "cylinder":
        return shapes.RoundBar(start, end, places.size("diameter", entry.sizes["diameter"]))
    frame = shapes.OutlineFrame.about(start, axis, directions.get("x_direction"))
    twist = places.angle(entry.sizes.get("twist", 0))
    return shapes.Extrusion(_outline(entry, places), frame, math.dist(start, end), twist)


def _swept(
    entry: ShapeEntry, frame: shapes.OutlineFrame, places: PlaceReader
) -> shapes.SweptOutline:
    sizes = entry.sizes
    outline = _outline(entry, places)
    angle = places.angle(sizes["angle"]) if "angle" in sizes else math.tau
    if "turns" in sizes:
        angle = math.tau * places.scope.number("turns", sizes["turns"], PLAIN)
    radius = places.size("radius", sizes["radius"]) if "radius" in sizes else 0.0
    pitch = places.length("pitch", sizes.get("pitch", 0))
    most_turns = _MOST_TURNS if pitch else 1
    if not 0 < abs(angle) <= most_turns * math.tau * (1 + 1e-9):
        raise InputError(
            f"it goes {abs(angle) / math.tau:.3g} times round its axis, and must go more than 0 and"
            f" at most {most_turns}" + ("" if pitch else ", as it has no pitch")
        )
    if min(point[0] for point in outline.polygon()) + radius < -1e-9 * math.sqrt(outline.area):
        raise InputError("its outline crosses the axis")
    return shapes.SweptOutline(outline, frame, angle, radius, pitch)


def _outline(entry: ShapeEntry, places: PlaceReader) -> Outline:
    """Work out a shape's outline with its holes, and refuse one that a section could not have."""
    assert entry.outline is not None
    coordinates = ("r", "z") if entry.kind == "revolve" else ("x", "y")
    flat_places = replace(places, scope=replace(places.scope, coordinates=coordinates))
    holes = []
    for number, hole in enumerate(entry.holes, start=1):
        with located(f"hole {number}: "):
            holes.append(typed_outline(hole, flat_places).reversed())
    outline = replace(typed_outline(entry.outline, flat_places), holes=tuple(holes))
    DrawnSection.of({"the outline": outline}, is_round=False)
    return outline


def _direction(key: str, typed: Place, places: PlaceReader) -> Point:
    return _unit_vector(key, [places.scope.number(key, component, PLAIN) for component in typed])


def _unit_vector(what: str, vector: Sequence[float]) -> Point:
    length = math.hypot(*vector)
    if not length:
        raise InputError(f"{what} has no length, and so no direction")
    return tuple(component / length for component in vector)
