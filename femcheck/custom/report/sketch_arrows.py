"""Draws the loads of a user's section as arrows in its sketch.

An arrow shows where a load acts, and which way, but not how large it is. Lengths of arrows are in
"gaps", a gap being a small share of the section's size. A new kind of load on a boundary gets its
arrows from a `case` in `_load_direction`.
"""

import math
from collections.abc import Sequence

import numpy as np

from fem.geometry.outline import Point, Segment
from fem.physics import model as parts
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.sketch_page import SketchPage, SurfacePoint, point_along, total_length
from femcheck.exhibits.sketch_builder import SketchBuilder

# A support among the loads is a prescribed displacement.
_DrawnLoad = parts.BoundaryLoad | parts.Support

# The lengths of arrows, in gaps.
_EDGE_ARROW = 0.8
_POINT_ARROW = 1.4
_LONGEST_BENDING_ARROW = 1.4
_GRAVITY_ARROW = 1.6
_TORQUE_ARROW = 1.5
_PRELOAD_ARROW = 1.2

# How far arrows stand from the surface, in gaps.
_BESIDE_THE_EDGE = 0.25  # those that run along it, and would be lost in its line
_BEYOND_OTHER_ARROWS = 1.6  # a torque's
_ALONG_THE_EDGE = 0.2  # an arrow runs so, if the sine of its angle to the edge is less

_GAPS_PER_TWO_ARROWS = 3  # an edge gets a pair of arrows for each so many gaps of its length


def add_load_arrows(builder: SketchBuilder, page: SketchPage, setup: Setup) -> None:
    """Add arrows for each load on an edge, a ring or a point, for preloads and for gravity."""
    for applied in setup.applied:
        load = applied.engine_load
        if isinstance(load, parts.Preload):
            _add_preload(builder, page, load)
        if not isinstance(load, _DrawnLoad):
            continue
        for name in setup.edges_of(load.boundary):
            if isinstance(load, parts.Torque):
                _add_torque(builder, page, load, name, setup)
                break  # it is the total on all its edges
            if name in setup.spots:
                point = setup.spots[name]
                direction = _load_direction(load, SurfacePoint(point, (0, 0)), edge_middle=point)
                _add_arrow(builder, page, page.anchor(name), direction, _POINT_ARROW)
            else:
                _add_arrows_along(builder, page, load, page.edges.get(name, []))
    _add_gravity(builder, page, setup)


def _load_direction(load: _DrawnLoad, place: SurfacePoint, edge_middle: Point) -> Point:
    """Return the way that a load acts at a place, as a vector of any length in the section's plane.

    On a round part, that is the section at angle 0. A vector of zero gets no arrow.
    """
    point, normal = place

    def value_here(value: parts.Varying) -> float:
        return float(parts.value_at(value, np.array([point]))[0])

    match load:
        case parts.Pressure():
            pressure = value_here(load.value)
            return -pressure * normal[0], -pressure * normal[1]
        case parts.Traction() | parts.Force():
            return value_here(load.vector.x), value_here(load.vector.y)
        case parts.Moment():  # pulls on one half of its edge, and pushes on the other
            arm = (point[0] - edge_middle[0]) * normal[1] - (point[1] - edge_middle[1]) * normal[0]
            pull = load.vector.z * arm
            return pull * normal[0], pull * normal[1]
        case parts.Support():
            motion = value_here(load.displacement)
            return (motion, 0.0) if load.directions.x else (0.0, motion)
        case parts.BendingMoment():
            return 0.0, load.value
        case parts.TransverseForce():
            return load.value, 0.0
    return 0.0, 0.0


def _add_arrows_along(
    builder: SketchBuilder, page: SketchPage, load: _DrawnLoad, edge: Sequence[Segment]
) -> None:
    """Spread an even number of arrows along an edge.

    A bending moment's stress grows with the radius. So do its arrows, of which it gets twice as
    many.
    """
    is_bending = isinstance(load, parts.BendingMoment)
    count = 2 * math.ceil(total_length(edge) / (_GAPS_PER_TWO_ARROWS * page.gap))
    if is_bending:
        count *= 2
    for number in range(count):
        place = point_along(edge, (number + 0.5) / count)
        direction = _load_direction(load, place, edge_middle=point_along(edge, 0.5).point)
        length = _EDGE_ARROW
        if is_bending:
            outer_radius = max(max(segment.start[0], segment.end[0]) for segment in edge)
            length = _LONGEST_BENDING_ARROW * place.point[0] / outer_radius
        _add_arrow(builder, page, place, direction, length)


def _add_arrow(
    builder: SketchBuilder, page: SketchPage, place: SurfacePoint, direction: Point, length: float
) -> None:
    """Add one arrow, `length` gaps long. A push ends at the surface, and a pull starts there."""
    if not any(direction):
        return
    vector = length * page.gap * np.array(page.position(direction)) / math.hypot(*direction)
    normal = np.array(page.position(place.normal))
    outward_share = vector @ normal / np.linalg.norm(vector)
    tip = np.array(page.position(place.point))
    if abs(outward_share) < _ALONG_THE_EDGE:
        tip = tip + vector / 2 + _BESIDE_THE_EDGE * page.gap * normal
    elif outward_share > 0:
        tip = tip + vector
    builder.arrows([(float(tip[0]), float(tip[1]))], (float(vector[0]), float(vector[1])))


def _add_torque(
    builder: SketchBuilder, page: SketchPage, load: parts.Torque, name: str, setup: Setup
) -> None:
    """Add a torque's vector along the axis, off the edge or the ring with that name."""
    if not load.value or not (name in page.edges or name in setup.spots):
        return
    place = point_along(page.edges[name], 0.75) if name in page.edges else page.anchor(name)
    normal_x, normal_y = page.position(place.normal)
    is_alone = sum(other.boundary == load.boundary for other in setup.applied) == 1
    clearance = _BESIDE_THE_EDGE if is_alone else _BEYOND_OTHER_ARROWS
    length = _TORQUE_ARROW * page.gap
    to_middle = clearance * page.gap + abs(normal_x) * length / 2
    x, y = page.position(place.point)
    along = math.copysign(length, load.value)
    tip = (x + to_middle * normal_x + along / 2, y + to_middle * normal_y)
    builder.arrows([tip], (along, 0.0), is_torque=True)


def _add_preload(builder: SketchBuilder, page: SketchPage, load: parts.Preload) -> None:
    """Add two arrows that meet on a preload's line, where the bolt is drawn together."""
    start, end = (complex(*page.position(point)) for point in load.line)
    meeting = start + 0.3 * (end - start)  # clear of the label's leader, at the middle
    across = 1j * (end - start) / abs(end - start) * _PRELOAD_ARROW * page.gap
    for vector in (across, -across):
        builder.arrows([(meeting.real, meeting.imag)], (vector.real, vector.imag))


def _add_gravity(builder: SketchBuilder, page: SketchPage, setup: Setup) -> None:
    """Add one arrow to the right of the part for each [[loads]] table that has gravity."""
    gravity_by_table: dict[int, list[float]] = {}  # its two components in the section
    for load in setup.applied:
        if load.entry.kind.action == "gravity" and not callable(load.value):
            axis = setup.options.vocabulary.gravity_directions.index(load.entry.kind.direction)
            components = gravity_by_table.setdefault(load.entry.number, [0.0, 0.0])
            components[axis] = load.value

    length = _GRAVITY_ARROW * page.gap
    directions = [(x, y) for x, y in gravity_by_table.values() if x or y]
    for number, direction in enumerate(directions):
        vector = length * np.array(page.position(direction)) / math.hypot(*direction)
        # The arrows stand side by side, far enough apart to be clear whichever way they point.
        middle = (page.right + (1.5 + 1.3 * number) * length, page.top)
        x, y = (middle + vector / 2).tolist()
        builder.arrows([(x, y)], (float(vector[0]), float(vector[1])), "gravity")
