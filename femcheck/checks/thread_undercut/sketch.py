"""The report's sketch for the thread-undercut check: the cylinder's wall, in half section.

A point is (distance from the mouth, radius). From the mouth, the wall's inside runs along the
thread, through the groove, and along the body to its held end. The sketch is to scale, but for a
long body, which is cut short. The bare factors only place labels and arrows.
"""

import math
from dataclasses import dataclass

from compare.record import XY, Sketch
from compare.units import FORCE, STRESS
from femcheck.cases.inputs import Inputs
from femcheck.checks.thread_undercut.hand import loads_of
from femcheck.checks.thread_undercut.inputs import wall_of
from femcheck.exhibits.sketch_builder import SketchBuilder

_FILLET_SEGMENTS = 4


@dataclass(frozen=True, kw_only=True)
class _WallLayout:
    """The wall's radii, and its places along the axis."""

    outer_radius: float
    thread_radius: float  # at the pitch line
    floor_radius: float  # of the groove
    bore_radius: float  # of the body
    fillet_radius: float
    groove_start: float
    groove_width: float
    far_end: float

    @property
    def groove_end(self) -> float:
        """The place where the groove meets the body."""
        return self.groove_start + self.groove_width

    @property
    def gap(self) -> float:
        """The spacing of labels and arrows."""
        return self.far_end / 14


def sketch(inputs: Inputs) -> Sketch:
    """Draws the wall with its support, its dimensions and its loads."""
    wall = _lay_out(inputs)
    drawing = SketchBuilder(inputs)
    _draw_wall(drawing, wall)
    _draw_dimensions(drawing, wall, inputs)
    _draw_loads(drawing, wall, inputs)
    return drawing.finish(
        "The cylinder's wall",
        "A half section, with the mouth on the left; a long body is cut short."
        " F acts along the thread.",
    )


def _lay_out(inputs: Inputs) -> _WallLayout:
    """Lays out the wall, with stand-ins for the dimensions that a hand-only case may lack."""
    outer_radius = inputs["outer_diameter"] / 2
    thread_radius = inputs["pitch_diameter"] / 2
    groove_start = inputs["engagement_length"]
    groove_width = inputs.get("undercut_width") or wall_of(inputs)
    groove_end = groove_start + groove_width
    longest_body = max(groove_end, 3 * (outer_radius - thread_radius))
    return _WallLayout(
        outer_radius=outer_radius,
        thread_radius=thread_radius,
        floor_radius=inputs["undercut_diameter"] / 2,
        bore_radius=inputs["body_bore"] / 2 if "body_bore" in inputs else thread_radius,
        fillet_radius=inputs.get("fillet_radius") or 0.0,
        groove_start=groove_start,
        groove_width=groove_width,
        far_end=groove_end + min(inputs.get("body_length") or math.inf, longest_body),
    )


def _groove_side(wall: _WallLayout, z: float, edge_radius: float, inward: int) -> list[XY]:
    """The side of the groove at z, from its edge, round its fillet, to its floor.

    `inward` is the direction along the axis, +1 or −1, in which the groove lies from this side.
    """
    floor = wall.floor_radius
    fillet = wall.fillet_radius
    if edge_radius >= floor or not fillet:
        return [(z, edge_radius), (z, floor)]
    # A groove that is shallower than its fillet has room for less than a quarter circle.
    sweep = math.acos(max(1 - (floor - edge_radius) / fillet, 0))
    centre = z + inward * fillet * math.sin(sweep)
    points = [(z, edge_radius)]
    for n in range(_FILLET_SEGMENTS, -1, -1):
        angle = sweep * n / _FILLET_SEGMENTS
        along = centre - inward * fillet * math.sin(angle)
        radius = floor - fillet * (1 - math.cos(angle))
        points.append((along, radius))
    return points


def _thread_side(wall: _WallLayout) -> list[XY]:
    """The side of the groove that is next to the thread."""
    return _groove_side(wall, wall.groove_start, wall.thread_radius, inward=1)


def _draw_wall(drawing: SketchBuilder, wall: _WallLayout) -> None:
    outer = wall.outer_radius
    bore = wall.bore_radius
    mouth = [(0, outer), (0, wall.thread_radius)]
    body_side = _groove_side(wall, wall.groove_end, bore, inward=-1)
    held_end = [(wall.far_end, bore), (wall.far_end, outer)]
    drawing.body([*mouth, *_thread_side(wall), *reversed(body_side), *held_end])
    support_size = max((outer - bore) / 2, wall.gap / 2)
    drawing.support("roller", (wall.far_end, (bore + outer) / 2), 1, support_size)


def _draw_dimensions(drawing: SketchBuilder, wall: _WallLayout, inputs: Inputs) -> None:
    """Labels each dimension that the case has a value for."""
    gap = wall.gap
    outer = wall.outer_radius
    start = wall.groove_start
    end = wall.groove_end
    drawing.length("engagement_length", (0, outer), (start, outer), outer + gap / 2)
    if "undercut_width" in inputs:
        drawing.length("undercut_width", (start, outer), (end, outer), outer + 1.5 * gap)
    if "body_length" in inputs:
        drawing.length("body_length", (end, outer), (wall.far_end, outer), outer + gap / 2)

    innermost = min(wall.thread_radius, wall.bore_radius)
    label_row = innermost - 2.2 * gap
    middle = start + wall.groove_width / 2
    drawing.callout("outer_diameter", (0, outer), (-gap, outer + 1.8 * gap))
    drawing.callout("pitch_diameter", (start / 8, wall.thread_radius), (0, label_row))
    drawing.callout("undercut_diameter", (middle, wall.floor_radius), (middle, innermost - 3 * gap))
    if "fillet_radius" in inputs:
        side = _thread_side(wall)
        drawing.callout("fillet_radius", side[len(side) // 2], (start - 1.6 * gap, label_row))
    if "body_bore" in inputs:
        z = wall.far_end - gap / 2
        drawing.callout("body_bore", (z, wall.bore_radius), (z, label_row))


def _draw_loads(drawing: SketchBuilder, wall: _WallLayout, inputs: Inputs) -> None:
    """Draws the pressure on each face that it reaches, and the axial load on the thread."""
    loads = loads_of(inputs)
    gap = wall.gap
    if loads.pressure:
        outward = (0, 0.7 * gap)
        body_length = wall.far_end - wall.groove_end
        on_body = [(wall.groove_end + body_length * n / 6, wall.bore_radius) for n in range(1, 5)]
        drawing.arrows(on_body, outward, f"P = {inputs.with_unit(loads.pressure, STRESS)}")
        on_thread = []
        if inputs.flag("threads_pressurized"):
            on_thread = [(wall.groove_start * n / 4, wall.thread_radius) for n in (1, 2, 3)]
        on_floor = (wall.groove_start + 0.75 * wall.groove_width, wall.floor_radius)
        drawing.arrows([*on_thread, on_floor], outward)
    force_label = f"F = {inputs.with_unit(loads.axial, FORCE)}"
    if inputs["preload"]:
        force_label += f"\nof which\n{inputs.with_unit(inputs['preload'], FORCE)}\nis preload"
    drawing.arrows([(-3.6 * gap, wall.thread_radius)], (-3.6 * gap, 0), force_label)
