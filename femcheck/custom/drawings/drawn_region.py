"""A region from a DXF or STEP file: its outline, the unit of its points, and its edges' names.

problem/outlines.py calls this for a [[section]] that has a drawing. `typed` is what the case says
of that drawing, and `entries` are all of its model's tables. A *plain number* has no unit.
A drawing's edges are named "edge 1", "edge 2" and so on; a "layer" is one of its CAD layers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from compare.errors import InputError, located, quote
from compare.units import LENGTH, System
from fem.drawings.dxf_section import from_dxf
from fem.drawings.numbered_outline import TracedSection
from fem.drawings.request import Request, UnclearDrawingError
from fem.drawings.step import from_step
from fem.geometry.outline import Outline, Point, point_text
from femcheck.cases.values.measures import read_measure
from femcheck.custom.drawings.drawing_question import DrawingQuestionError, sketch_of_candidates
from femcheck.custom.drawings.drawing_remarks import Remarks
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import (
    DrawingEntry,
    ModelEntries,
    Place,
    RegionEntry,
    Where,
)

_NEAR = 0.05  # of the section's size: a point that names an edge must be this near to it
_ON_THE_EDGE = 1e-3  # of that size: a pair of numbers this near was surely meant as a point
_EQUALLY_NEAR = 1e-6  # of that size: two edges whose distances differ by less are a tie
_THICKNESS_FACTOR = 5  # a typed thickness within this factor of the solid's is in the right unit


@dataclass(frozen=True)
class DrawingReading:
    """A drawing's section, with what the user must be told of it."""

    traced: TracedSection
    unit: float  # of the case's plain numbers
    warnings: list[str]
    notes: list[str]


def read_drawing(
    typed: DrawingEntry,
    content: bytes,
    entries: ModelEntries,
    system: System,
    unit: float | None,
    section_angle: float | None,
) -> DrawingReading:
    """Reads the section from a drawing's `content`, in the units of `system`.

    `unit` is the length of the unit that [section] gives, if it gives one. `section_angle` is in
    degrees.
    """
    with located("drawing_unit "):
        forced_unit = read_measure(f"1 {typed.unit}", LENGTH, system) if typed.unit else None
    request = Request(
        is_round=entries.options.vocabulary.is_round,
        millimetre=read_measure("1 mm", LENGTH, system),
        unit=forced_unit,
        fallback_unit=unit,
        scale=typed.scale,
        origin=typed.origin,
        swap_axes=typed.swap_axes,
        layers=typed.layers,
        edge_names=_names_left_to_layers(typed, entries),
        number=typed.number,
        points=typed.points,
        picks_a_list=typed.picks_a_list,
        fits_arcs=typed.fits_arcs,
        section_angle=section_angle,
    )
    with within(f"drawing {quote(typed.file)}"):
        try:
            traced = from_dxf(content, request) if typed.is_dxf else from_step(content, request)
        except UnclearDrawingError as error:
            hint = ". femcheck show --out DIR draws them" if error.candidates else ""
            raise DrawingQuestionError(f"{error}{hint}", sketch_of_candidates(error)) from None
    remarks = Remarks(typed, traced, request, LENGTH.unit(system))
    if unit is None and not typed.is_dxf and _is_typed_in_mm(typed, entries, traced, request):
        unit = request.millimetre
        remarks.warn_that_numbers_are_in_mm()
    return DrawingReading(traced, unit or traced.unit, remarks.warnings, remarks.notes)


def edge_groups(
    typed: DrawingEntry, read: DrawingReading, point_of: Callable[[Place], Point]
) -> dict[str, list[str]]:
    """The numbered edges that each name stands for. A name in the case wins over a layer's.

    The case gives each edge by its number, or by a place near it, which `point_of` works out.
    """
    outline = read.traced.outline
    numbered = list(dict.fromkeys(segment.name for segment in outline.all_segments))
    groups = dict(read.traced.layers)
    for name, members in typed.edges.items():
        groups[name] = []
        for edge in members:
            with located(f"edges.{name}: "):
                if not isinstance(edge, str):
                    edge = _edge_near(edge, point_of(edge), outline, numbered, read.warnings)
                elif edge not in numbered:
                    raise InputError(f'the section has no "{edge}"; femcheck show lists its edges')
            groups[name].append(edge)
    return groups


def _edge_near(
    typed: Place, point: Point, outline: Outline, numbered: Sequence[str], warnings: list[str]
) -> str:
    """The name of the edge that is nearest to a point, which the case typed as `typed`.

    A user may have meant [2, 3] as two edges' numbers, so the messages say how to write those.
    """
    size = float(np.ptp(outline.polygon(), axis=0).max())
    gaps = dict[str, float]()
    for segment in outline.all_segments:
        gap = segment.distance_to(point)
        gaps[segment.name] = min(gap, gaps.get(segment.name, gap))
    nearest, *others = sorted(gaps, key=gaps.__getitem__)
    as_numbers = [f"edge {coordinate}" for coordinate in typed]
    hint = ""
    if set(as_numbers) <= set(numbered):
        hint = f'. For the edges of those two numbers, write ["{as_numbers[0]}", "{as_numbers[1]}"]'
    if gaps[nearest] > _NEAR * size:
        raise InputError(f"{point_text(point)} is near no edge; femcheck show lists them{hint}")
    if others and gaps[others[0]] - gaps[nearest] < _EQUALLY_NEAR * size:
        raise InputError(
            f'{point_text(point)} is as near to "{nearest}" as to "{others[0]}"; choose a point in'
            f" the middle of the edge{hint}"
        )
    if hint and gaps[nearest] > _ON_THE_EDGE * size:
        warnings.append(f'In edges, {list(typed)} is taken as a point, near "{nearest}"{hint}.')
    return nearest


def _wheres(entries: ModelEntries) -> Iterator[Where]:
    """Where each load, support and read-out of the model lies."""
    yield from (load.where for load in entries.loads)
    yield from (support.where for support in entries.supports)
    yield from (read_out.where for read_out in entries.read_outs.values())


def _names_left_to_layers(typed: DrawingEntry, entries: ModelEntries) -> tuple[str, ...]:
    """The names of edges that the case uses and does not define, which only layers can give."""
    names = [name for where in _wheres(entries) for name in where.edges]
    names += [name for entry in entries.heat for name in entry.edges]
    pairs = [entry.between for entry in entries.contacts]
    pairs += [entry.across for entry in entries.read_outs.values() if entry.across]
    for one_side, other_side in pairs:
        names += [*one_side, *other_side]
    regions = [region for region in entries.regions if isinstance(region, RegionEntry)]
    defined = {name.lower() for name in typed.edges}
    for region in regions:
        if isinstance(region.outline, DrawingEntry):
            defined |= {name.lower() for name in region.outline.edges}
        elif isinstance(region.outline, list):
            defined |= {corner.edge.lower() for corner in region.outline}
    return tuple(sorted({name for name in names if name.lower() not in defined}))


def _is_typed_in_mm(
    typed: DrawingEntry, entries: ModelEntries, traced: TracedSection, request: Request
) -> bool:
    """Whether the plain numbers fit a solid in millimetres, and not in its file's own unit.

    Cases written for femcheck 0.2 had them in millimetres, whatever the file's unit. A coordinate
    is a misfit if it lies outside the section's bounding box by more than the section's size.
    Millimetres win only if they leave fewer misfits.
    """
    if math.isclose(traced.unit, request.millimetre):
        return False
    corners = np.array(traced.outline.polygon())
    size = np.ptp(corners, axis=0).max()
    low = corners.min(axis=0) - size
    high = corners.max(axis=0) + size
    places = _typed_places(entries)
    for members in typed.edges.values():
        places += [edge for edge in members if not isinstance(edge, str)]
    thickness = entries.options.thickness

    def misfits(unit: float) -> int:
        """How many plain numbers are far from the solid, if they are in this unit."""
        count = 0
        for place in places:
            for axis, number in enumerate(place):
                if not isinstance(number, str) and not low[axis] <= unit * number <= high[axis]:
                    count += 1
        if traced.thickness and thickness and not isinstance(thickness, str):
            ratio = unit * thickness / traced.thickness
            if not 1 / _THICKNESS_FACTOR < ratio < _THICKNESS_FACTOR:
                count += 1
        return count

    return misfits(request.millimetre) < misfits(traced.unit)


def _typed_places(entries: ModelEntries) -> list[Place]:
    """The points of the loads, supports, read-outs, holes and typed regions."""
    places = [where.point for where in _wheres(entries) if where.point]
    lines = [where.line for where in _wheres(entries)]
    lines += [entry.line for entry in entries.read_outs.values()]
    for line in lines:
        if line:
            places += line
    regions = [region for region in entries.regions if isinstance(region, RegionEntry)]
    for region in regions:
        for loop in (region.outline, *region.holes):
            if isinstance(loop, list):
                places += [corner.point for corner in loop]
            elif not isinstance(loop, DrawingEntry):
                places.append(loop.centre)
    return places
