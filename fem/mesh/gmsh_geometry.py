"""Draws outlines in a gmsh model, as the points, curves and surfaces that gmsh then meshes.

`meshing.py` calls it. A *tag* is the number by which gmsh knows one of those.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem.geometry.bonds import Bonds
from fem.geometry.curves import Curve
from fem.geometry.outline import Outline, Point, Segment

_DECIMALS = 13  # that a normalized coordinate keeps; the rest is round-off, which varies by unit
_SPLINE_POINTS = 65  # through which gmsh draws a curve that is neither a line nor a circular arc


class NormalizedCoordinates:
    """Coordinates from 0 to 1, rounded, in which gmsh meshes alike in every unit and size.

    A true point is `origin` + `scale` × its normalized one.
    """

    def __init__(self, outlines: Iterable[Outline]) -> None:
        corners = np.vstack([outline.polygon() for outline in outlines])
        self.origin = corners.min(axis=0)
        self.scale = float(np.ptp(corners, axis=0).max())

    def for_gmsh(self, point: Point) -> tuple[float, float, float]:
        """The normalized x, y and z of a point of the section, which lies in the plane z = 0."""
        x, y = (np.array(point) - self.origin) / self.scale
        return round(float(x), _DECIMALS), round(float(y), _DECIMALS), 0


class GmshGeometry(NamedTuple):
    """The tags of what has been drawn, by which its mesh is read back."""

    edges: dict[str, list[int]]  # the curves of each named edge
    surfaces: dict[str, int]  # the surface of each region
    arcs: dict[Segment, int]  # the curve of each segment that is not straight


def draw_regions(
    model: Any,
    regions: Mapping[str, Outline],
    frame: NormalizedCoordinates,
    seams: Sequence[Segment] = (),
    loose: Collection[str] = (),
) -> GmshGeometry:
    """Draw a surface for each region in `model`, which is `gmsh.model`.

    Regions share the curves along which they meet, and so are bonded, but for the `loose` edges.
    A seam is a line that the cells' sides must follow or, if it has no length, a point that must
    be a node. Its name is that of the region in which it lies.
    """
    drawer = _GmshDrawer(model.geo, frame, Bonds(regions, loose))
    surfaces = {name: drawer.surface(outline, name) for name, outline in regions.items()}
    for seam in seams:
        tag = drawer.vertex(seam.start, region=seam.name)
        dimension = 0
        if seam.end != seam.start:
            tag = model.geo.addLine(tag, drawer.vertex(seam.end, region=seam.name))
            dimension = 1
        model.geo.synchronize()
        model.mesh.embed(dimension, [tag], 2, surfaces[seam.name])
    arcs = {curve.segment: curve.tag for curve in drawer.curves.values() if curve.segment.is_curved}
    return GmshGeometry(drawer.edges, surfaces, arcs)


class _TaggedSegment(NamedTuple):
    """A curve in gmsh, and the segment from which it was drawn, whose direction it has."""

    tag: int
    segment: Segment


class _GmshDrawer:
    """Draws each vertex and curve only once, so that bonded regions share their nodes."""

    def __init__(self, geo: Any, frame: NormalizedCoordinates, bonds: Bonds) -> None:
        self._geo = geo
        self._frame = frame
        self._bonds = bonds
        self._vertices: dict[tuple[Point, str], int] = {}
        self.curves: dict[tuple[object, str | None], _TaggedSegment] = {}
        self.edges: dict[str, list[int]] = defaultdict(list)

    def surface(self, outline: Outline, region: str) -> int:
        """Draw a region, with its holes, and return the tag of its surface."""
        loops = [self._loop(loop, region) for loop in outline.loops]
        return int(self._geo.addPlaneSurface(loops))

    def vertex(self, point: Point, region: str) -> int:
        """The tag of a region's vertex at a point. It is drawn if it is new."""
        key = (point, self._bonds.owner(point, region))
        if key not in self._vertices:
            self._vertices[key] = self._add_point(point)
        return self._vertices[key]

    def _loop(self, loop: Outline, region: str) -> int:
        starts = [self.vertex(segment.start, region) for segment in loop.segments]
        ends = [*starts[1:], starts[0]]
        signed_tags = []  # negative where the loop runs against the curve
        for segment, start, end in zip(loop.segments, starts, ends, strict=True):
            sole_owner = None if self._bonds.is_bonded(segment) else region
            key = (segment.key, sole_owner)
            if key not in self.curves:
                self.curves[key] = _TaggedSegment(self._add_curve(segment, start, end), segment)
            tag, as_drawn = self.curves[key]
            if tag not in self.edges[segment.name]:
                self.edges[segment.name].append(tag)
            signed_tags.append(tag if as_drawn.start == segment.start else -tag)
        return int(self._geo.addCurveLoop(signed_tags))

    def _add_curve(self, segment: Segment, start: int, end: int) -> int:
        """Draw a segment between the vertices with the tags `start` and `end`."""
        if isinstance(segment, Curve):  # the nodes are put on the true curve afterwards
            fractions = np.linspace(0, 1, _SPLINE_POINTS)[1:-1]
            between = [self._add_point(segment.point_at(fraction)) for fraction in fractions]
            tag = self._geo.addSpline([start, *between, end])
        elif segment.centre is None:
            tag = self._geo.addLine(start, end)
        else:
            tag = self._geo.addCircleArc(start, self._add_point(segment.centre), end)
        if segment.undivided:
            self._geo.mesh.setTransfiniteCurve(tag, 2)  # nodes at its two ends alone
        return int(tag)

    def _add_point(self, point: Point) -> int:
        return int(self._geo.addPoint(*self._frame.for_gmsh(point)))
