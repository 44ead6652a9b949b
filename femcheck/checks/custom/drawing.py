"""A region from a DXF or STEP file: its edges' names, and how it was read."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from compare.errors import InputError, located, quote
from compare.units import LENGTH, System
from fem.drawings.section import Request, Traced, from_dxf, from_step
from fem.drawings.strokes import place_text
from fem.geometry.outline import Outline, Point, point_text
from femcheck.cases.values.measures import read_measure
from femcheck.checks.custom.entries import within
from femcheck.checks.custom.typed import DrawingEntry, Place

_NEAR = 0.05  # of the section's size, for a point that names an edge
_MOST_LISTED = 5


@dataclass(frozen=True)
class Read:
    traced: Traced
    warnings: list[str]
    notes: list[str]


def read_drawing(
    typed: DrawingEntry,
    files: Mapping[str, bytes],
    unit: float | None,
    system: System,
    is_round: bool,
) -> Read:
    """`unit` is the section's, which serves a file that has none."""
    with located("drawing_unit "):
        forced = read_measure(f"1 {typed.unit}", LENGTH, system) if typed.unit else None
    millimetre = read_measure("1 mm", LENGTH, system)
    request = Request(
        is_round, millimetre, forced, unit, typed.origin, typed.swap_axes, typed.layers, typed.pick
    )
    with within(f"drawing {quote(typed.file)}"):
        traced = (from_dxf if typed.is_dxf else from_step)(files[typed.file], request)
    name, length, warnings, notes = typed.file, LENGTH.unit(system), [], []
    if typed.is_dxf and unit and not forced and not math.isclose(unit, traced.unit):
        warnings.append(
            f"TWO UNITS: a length of 1 is {traced.unit:g} {length} in {name}, as that file says,"
            f" but {unit:g} {length} in the case's points. If the points are the drawing's own,"
            " take unit out of [section]. If the file is wrong, give its real unit as drawing_unit."
        )
    if gaps := sorted(traced.gaps, key=lambda gap: -gap.width):
        listed = "; ".join(
            f"{x.width:.2g} {length} at {place_text(x.place)}" for x in gaps[:_MOST_LISTED]
        )
        warnings.append(
            f"In {name}, {len(gaps)} small gap{'s were' if gaps[1:] else ' was'} closed: {listed}."
        )
    if traced.passed_over:
        listed = "; ".join(map(place_text, traced.passed_over[:_MOST_LISTED]))
        warnings.append(
            f"In {name}, lines inside the section close no outline, and were passed over: at"
            f" {listed}."
        )
    if traced.other_axis:
        start, end = map(place_text, traced.other_axis)
        warnings.append(
            f"THE AXIS MAY BE WRONG: it is taken as r = 0, but {name} has its centre line from"
            f" {start} to {end}. Add swap_axes = true if the axis lies along the file's x, or"
            " origin = [x, y] to move it."
        )
    if traced.volumes:
        section, solid = traced.volumes
        notes.append(
            f"The section of {name} has a volume of {section:,.6g} {length}³, and the solid"
            f" {solid:,.6g}."
        )
    return Read(traced, warnings, notes)


def edge_groups(
    typed: DrawingEntry,
    outline: Outline,
    layers: Mapping[str, list[str]],
    point_of: Callable[[Place], Point],
) -> dict[str, list[str]]:
    """The numbered edges that each name stands for. A name in the case wins over a layer's."""
    groups, corners = dict(layers), outline.polygon()
    size = max(max(own) - min(own) for own in zip(*corners, strict=True))
    for name, places in typed.edges.items():
        groups[name] = []
        for place in places:
            with located(f"edges.{name}: "):
                point, gaps = point_of(place), dict[str, float]()
                for segment in outline.all_segments:
                    gap = math.dist(segment.nearest(point), point)
                    gaps[segment.name] = min(gap, gaps.get(segment.name, gap))
                first, *others = sorted(gaps, key=gaps.__getitem__)
                if gaps[first] > _NEAR * size:
                    raise InputError(
                        f"{point_text(point)} is near no edge; femcheck show lists them"
                    )
                if others and gaps[others[0]] - gaps[first] < 1e-6 * size:
                    raise InputError(
                        f'{point_text(point)} is as near to "{first}" as to "{others[0]}"; choose a'
                        " point in the middle of the edge"
                    )
            groups[name].append(first)
    return groups
