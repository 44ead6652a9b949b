"""The notches of a solid, and how far the peak of each reaches. The shape alone decides that.

A *notch* is a singular edge or a tight hollow, such as a fillet or a small hole. A *patch* is a
face as CAD has it. Its *wall* is the typical depth of the metal under it.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Flags, Floats, Indices, quantile
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.solid_walls import SolidWalls
from fem.readouts.singular_edges import SingularPlace
from fem.readouts.solid_reader import SolidReader

NOTCH_REACH = 0.5  # in walls: beyond it, a notch's peak has died away

_THICKEST_WALL = 2  # in mean walls: a deeper one, as under the rim of a plate, counts as this
_NOTCH_RADIUS = 2  # in walls: a hollow with a larger radius raises the stress by little
_HOLE_REACH = 2  # in radii: so far from a hole in a plate, its peak is down to 7 % (Kirsch 1898)
_PARALLEL = 0.99  # the cosine between the two faces of an even wall
_EVEN_SHARE = 0.8  # of a bore's area: with an even wall round so much of it, it is that of a tube
_POINTS_IN_A_REACH = 8  # along a singular edge
_MOST_POINTS_ON_A_PIECE = 200  # of such an edge's polyline


class Notch(NamedTuple):
    """One singular edge, or one tight hollow."""

    points: KDTree  # spread over it
    reach: float  # of its peak
    place: SingularPlace | None  # None for a hollow


class Nearness(NamedTuple):
    """How near some points are to some notches."""

    distances: Floats  # to the nearest
    in_reaches: Floats  # the least distance to any, in that notch's own reaches


class SolidNotches:
    """The notches of a body of one material, whose surface has those `walls`."""

    def __init__(self, reader: SolidReader, walls: SolidWalls) -> None:
        self._reader = reader
        self._survey = reader.solid.survey
        self._walls = walls
        self._mesh = reader.surface.mesh
        self._patch_of: Indices = self._mesh.true_faces.patch_of[self._mesh.numbers_of(walls.nodes)]
        self._patches: list[int] = np.unique(self._patch_of).tolist()
        self._held = set(reader.surface.patch_of[reader.surface.is_held].tolist())

    @cached_property
    def sharp(self) -> list[Notch]:
        """The singular edges."""
        notches = []
        for place in self._reader.singular_places:
            patches = [patch for patch in place.patches if patch in self._patches]
            if not patches:
                continue
            # The metal under a held face is as deep as the part is long, and is no wall.
            free = [patch for patch in patches if patch not in self._held] or patches
            wall = min(map(self._room_beside, free))
            if place.cause != "inside edge":  # only that shapes the stress across a whole plate
                wall = min(wall, _THICKEST_WALL * self._walls.mean_thickness)
            reach = NOTCH_REACH * wall
            points = _along(place.polyline, reach / _POINTS_IN_A_REACH)
            notches.append(Notch(KDTree(points), reach, place))
        return notches

    @cached_property
    def hollows(self) -> dict[int, Notch]:
        """The tight hollows, by patch."""
        shapes = TRIANGLE.quadratic_shapes(lagrange(TRIANGLE, 4).doflocs)
        hollows = {}
        for patch in filter(self._is_tight, self._patches):
            reach = _HOLE_REACH * self._survey.patches[patch].radius
            if flanks := self._flanks(patch):  # from afar, a small fillet is a sharp edge
                reach = max(reach, NOTCH_REACH * min(map(self._room_beside, flanks)))
            wall = min(map(self._wall_of, [patch, *flanks]))
            points = shapes @ self._mesh.points[self._walls.nodes[self._patch_of == patch]]
            hollows[patch] = Notch(
                KDTree(points.reshape(-1, 3)), min(reach, NOTCH_REACH * wall), place=None
            )
        return hollows

    @cached_property
    def facet_walls(self) -> Floats:
        """The wall under each facet. That of a round bar is its radius, as in a round section."""
        return np.minimum(self._depths, _THICKEST_WALL * self._walls.mean_thickness)

    @cached_property
    def is_on_a_bar(self) -> Flags:
        """Which facets lie on a round bar or a rounded edge, and so on no wall."""
        return np.asarray(self._walls.depths > 0.9 * self._outer_radii)

    @cached_property
    def _outer_radii(self) -> Floats:
        """The radius of each facet's patch; infinite unless that bulges."""
        radii = [math.inf if patch.is_hollow else patch.radius for patch in self._survey.patches]
        return np.array(radii)[self._patch_of]

    @cached_property
    def _depths(self) -> Floats:
        # A small round on an edge is no bar, and has the wall of the faces beside it.
        radii = np.maximum(self._outer_radii, self._walls.depths / 2)
        return np.asarray(np.minimum(self._walls.depths, radii))

    def _wall_of(self, patch: int) -> float:
        is_on = self._patch_of == patch
        return quantile(self._depths[is_on], 0.5, self._walls.areas[is_on])

    def _room_beside(self, patch: int) -> float:
        """A patch's wall, or its own length if that is less, as on the side of a small window."""
        points = self._mesh.points[self._walls.nodes[self._patch_of == patch]].reshape(-1, 3)
        length = 2 * np.linalg.norm(points - self._survey.patches[patch].centre, axis=1).max()
        return min(self._wall_of(patch), float(length))

    def _is_tight(self, number: int) -> bool:
        patch = self._survey.patches[number]
        if not patch.is_hollow or patch.is_bond:
            return False
        is_small = patch.radius < _NOTCH_RADIUS * self._wall_of(number)
        return is_small and not self._is_the_bore_of_a_tube(number)

    def _is_the_bore_of_a_tube(self, patch: int) -> bool:
        """Whether a hollow has an even wall all round. However thick that is, it is no notch."""
        if self._flanks(patch):  # it is a fillet, or the inside of a bend
            return False
        is_on = np.isin(self._patch_of, list(self._reader.solid.surface_of([patch])))
        areas = self._walls.areas
        return bool(areas[is_on & self._is_even].sum() > _EVEN_SHARE * areas[is_on].sum())

    @cached_property
    def _is_even(self) -> Flags:
        """Under which facets the far face of the wall is parallel to the near one."""
        walls = self._walls
        keys = 4 * walls.entries.cells + walls.entries.facets
        far = np.searchsorted(keys, 4 * walls.exits.cells + walls.exits.facets)
        nodes = self._mesh.points[walls.nodes[far]]
        tangents = lagrange(TRIANGLE, 2).shapes(walls.exits.on_facet)[:, 1:] @ nodes
        normals = np.cross(tangents[:, 0], tangents[:, 1])
        along = np.abs(np.einsum("fc,fc->f", normals, walls.inward))
        return np.asarray(along > _PARALLEL * np.linalg.norm(normals, axis=1))

    def _flanks(self, patch: int) -> list[int]:
        """The patches, other than hollows, into which a patch runs out with no corner."""
        return [
            other
            for other in self._smooth_neighbours.get(patch, [])
            if other in self._patches and not self._survey.patches[other].is_hollow
        ]

    @cached_property
    def _smooth_neighbours(self) -> dict[int, list[int]]:
        neighbours: dict[int, list[int]] = {}
        for edge in self._survey.edges:
            if np.abs(edge.angles - math.pi).max() < self._reader.solid.least_corner_turn:
                first, second = edge.patches[:2]
                neighbours.setdefault(first, []).append(second)
                neighbours.setdefault(second, []).append(first)
        return neighbours


def nearness(points: Floats, notches: list[Notch], within: float) -> Nearness:
    """How near the points are to the notches. Beyond `within` and its reach, each is left out."""
    distances = np.full(len(points), np.inf)
    in_reaches = np.full(len(points), np.inf)
    for notch in notches:
        limit = max(within, notch.reach)
        is_in_box = (points > notch.points.mins - limit) & (points < notch.points.maxes + limit)
        near = np.flatnonzero(is_in_box.all(axis=1))
        gaps, _ = notch.points.query(points[near], distance_upper_bound=limit)
        distances[near] = np.minimum(distances[near], gaps)
        in_reaches[near] = np.minimum(in_reaches[near], gaps / notch.reach)
    return Nearness(distances, in_reaches)


def _along(polyline: Floats, spacing: float) -> Floats:
    """Points on a polyline [piece, end, coordinate], about that far apart."""

    def on_each_piece() -> Iterator[Floats]:
        for start, end in polyline:
            count = min(math.ceil(math.dist(start, end) / spacing), _MOST_POINTS_ON_A_PIECE)
            yield np.linspace(start, end, count + 1)

    return np.vstack(list(on_each_piece()))
