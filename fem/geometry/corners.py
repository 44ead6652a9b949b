"""From a list of corners, with arcs and fillets, to an outline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Complexes, Floats
from fem.errors import ModelError
from fem.geometry.curves import curves_along, ellipse, through_ends
from fem.geometry.outline import Outline, Point, Segment, circle_centre, point_text

ROUNDING = 1e-4  # of the section's size: what a point typed to five digits may be off by


@dataclass(frozen=True)
class Corner:
    """A point of the outline, and the edge that leaves it."""

    point: Point
    edge: str
    centre: Point | None = None  # for an arc, the shorter way round
    through: Point | None = None  # for an arc of any length
    fillet: float = 0.0
    fillet_edge: str = "fillet"
    semi_axes: Point | None = None  # with a centre, for an elliptical arc
    offset: float = 0.0  # outward from that ellipse, as the far side of a wall


def outline_of(corners: Sequence[Corner]) -> Outline:
    """Anticlockwise. An edge of no length drops out."""
    size = float(np.ptp([corner.point for corner in corners], axis=0).max())
    edges = [
        (corner, _segments(corner, after.point, size))
        for corner, after in zip(corners, [*corners[1:], corners[0]], strict=True)
    ]
    segments: list[Segment] = []
    fillets: dict[int, Corner] = {}
    for corner, pieces in edges:
        if corner.fillet:
            fillets[len(segments)] = corner
        segments += pieces
    if len(segments) < 2:
        raise ModelError("the outline encloses no area; give it three points or more")
    outline = Outline(_filleted(segments, {n % len(segments): c for n, c in fillets.items()}, size))
    return outline if outline.area > 0 else outline.reversed()


def _segments(corner: Corner, end: Point, size: float) -> list[Segment]:
    start = corner.point
    if math.dist(start, end) <= 1e-7 * size:
        return []
    if corner.semi_axes and corner.centre:
        return _elliptical(corner, corner.centre, corner.semi_axes, end, size)
    if corner.through is not None:
        return arc_through(start, corner.through, end, corner.edge)
    if corner.centre is None:
        return [Segment(start, end, corner.edge)]
    return _arc(start, end, *_arc_about(start, corner.centre, end, size), corner.edge)


def _arc(start: Point, end: Point, centre: Point, sweep: float, name: str) -> list[Segment]:
    count = math.ceil(abs(sweep) / math.radians(100))
    arm = complex(*start) - complex(*centre)
    turned = (complex(*centre) + arm * np.exp(1j * sweep * n / count) for n in range(1, count))
    points = [start, *((float(p.real), float(p.imag)) for p in turned), end]
    return [Segment(points[n], points[n + 1], name, centre) for n in range(count)]


def closed_ellipse(centre: Point, semi_axes: Point, edge: str) -> Outline:
    """Or a circle."""
    (r, z), (a, b) = centre, semi_axes
    points = [(r + a, z), (r, z + b), (r - a, z), (r, z - b)]
    return outline_of(
        [Corner(p, edge, centre, semi_axes=None if a == b else semi_axes) for p in points]
    )


def _elliptical(
    corner: Corner, centre: Point, axes: Point, end: Point, size: float
) -> list[Segment]:
    def exact(angles: Floats) -> Complexes:
        normals = axes[1] * np.cos(angles) + 1j * axes[0] * np.sin(angles)
        return ellipse(centre, axes[0], 1j * axes[1])(angles) + corner.offset * normals / abs(
            normals
        )

    def on_unit_circle(point: Point) -> complex:
        foot = complex(*point) - complex(*centre)
        for _ in range(200 if corner.offset else 0):
            normal = complex(foot.real / axes[0] ** 2, foot.imag / axes[1] ** 2)
            foot += (
                complex(*point) - complex(*centre) - corner.offset * normal / abs(normal) - foot
            ) / 5
        return complex(foot.real / axes[0], foot.imag / axes[1])

    if corner.offset <= -(min(axes) ** 2) / max(axes):
        raise ModelError("the offset is inward by more than the ellipse's least radius")
    first, last = on_unit_circle(corner.point), on_unit_circle(end)
    for point, scaled in ((corner.point, first), (end, last)):
        if abs(abs(scaled) - 1) * min(axes) > ROUNDING * size:
            raise ModelError(
                f"the point {point_text(point)} is not on the ellipse with the semi-axes"
                f" {axes[0]:g} and {axes[1]:g} about {point_text(centre)}"
            )
    start, sweep = (
        float(np.angle(first)),
        _half_turn_settled(float(np.angle(last / first)), corner.point, end),
    )
    path = through_ends(
        lambda shares: exact(start + shares * sweep), complex(*corner.point), complex(*end)
    )
    pieces = curves_along(path, 0, 1, corner.edge)
    pieces[0] = replace(pieces[0], start=corner.point)
    return [*pieces[:-1], replace(pieces[-1], end=end)]


def _half_turn_settled(sweep: float, start: Point, end: Point) -> float:
    if math.pi - abs(sweep) >= ROUNDING:
        return sweep
    if start[0] or end[0]:
        raise ModelError(
            f"the half circle from {point_text(start)} could go either way; give a point that it"
            " passes through, in place of its centre, or draw it as two arcs"
        )
    return math.copysign(math.pi, end[1] - start[1])  # the side away from the axis


def _arc_about(start: Point, centre: Point, end: Point, size: float) -> tuple[Point, float]:
    a, b, c = complex(*start), complex(*end), complex(*centre)
    if abs(abs(a - c) - abs(b - c)) > ROUNDING * size:
        raise ModelError(
            f"the arc from {point_text(start)} to {point_text(end)} has its ends {abs(a - c):.6g}"
            f" and {abs(b - c):.6g} from its centre; they must be equally far"
        )
    chord = (b - a) / abs(b - a)
    c -= chord * ((c - (a + b) / 2) / chord).real  # to exactly equal distances
    return (c.real, c.imag), _half_turn_settled(float(np.angle((b - c) / (a - c))), start, end)


def arc_through(start: Point, middle: Point, end: Point, name: str) -> list[Segment]:
    if (centre := circle_centre(start, middle, end)) is None:
        raise ModelError(f"the arc from {point_text(start)} has its three points on a line")
    a, m, b = (complex(*point) - complex(*centre) for point in (start, middle, end))
    to_middle, to_end = (float(np.angle(arm / a)) % math.tau for arm in (m, b))
    return _arc(start, end, centre, to_end if to_middle < to_end else to_end - math.tau, name)


def _filleted(
    segments: list[Segment], fillets: dict[int, Corner], size: float
) -> tuple[Segment, ...]:
    """`fillets` are by the segment that they lead into."""
    arcs = {
        n: arc
        for n, corner in fillets.items()
        if (arc := _fillet(segments[n - 1], segments[n], corner))
    }
    result = []
    for n, segment in enumerate(segments):
        before, after = arcs.get(n), arcs.get((n + 1) % len(segments))
        start, end = before.end if before else segment.start, after.start if after else segment.end
        first, last = segment.fraction_at(start), segment.fraction_at(end)
        slack = 1e-7 * size / segment.length
        if not -slack <= first <= last + slack <= 1 + 2 * slack:
            place = segment.start if before else segment.end
            raise ModelError(
                f"the fillet at {point_text(place)} is too large for its edges; reduce it"
            )
        if last - first > slack:
            result += [*filter(None, [before]), replace(segment, start=start, end=end)]
        elif before:  # the fillets take up the whole edge
            result.append(replace(before, end=end))
        elif after:
            arcs[(n + 1) % len(segments)] = replace(after, start=start)
    starts = [segment.start for segment in result[1:] + result[:1]]
    return tuple(replace(s, end=start) for s, start in zip(result, starts, strict=True))


def _fillet(before: Segment, after: Segment, corner: Corner) -> Segment | None:
    """The arc that touches both, by Newton's method on its centre's distance from each."""
    turn = math.remainder(after.heading_at(0) - before.heading_at(1), math.tau)
    if abs(turn) < 1e-6:
        return None
    radius, centre = math.copysign(corner.fillet, turn), np.array(after.start)
    for _ in range(50):
        (near, n1), (far, n2) = _to_the_left(before, centre), _to_the_left(after, centre)
        misses = np.array([radius - near, radius - far])
        if np.abs(misses).max() <= 1e-10 * corner.fillet:
            (r0, z0), (r1, z1), (r, z) = (
                p.tolist() for p in (centre - radius * n1, centre - radius * n2, centre)
            )
            return Segment((r0, z0), (r1, z1), corner.fillet_edge, (r, z))
        centre = centre + np.linalg.lstsq(np.array([n1, n2]), misses)[0]
    raise ModelError(f"the fillet at {point_text(corner.point)} does not fit its edges; reduce it")


def _to_the_left(segment: Segment, point: Floats) -> tuple[float, Floats]:
    """A point's distance from the segment's line or circle, and the direction in which it grows."""
    if segment.centre is None:
        fraction = segment.fraction_at((point[0], point[1]))
        heading = segment.heading_at(fraction)
        normal = np.array([-math.sin(heading), math.cos(heading)])
        return float((point - segment.point_at(fraction)) @ normal), normal
    arm, sense = point - segment.centre, math.copysign(1, segment.sweep)
    reach = float(np.linalg.norm(arm)) or 1e-300
    return sense * (segment.radius - reach), -sense * arm / reach
