"""Whether a stress that is read in a solid owes its value to a singular edge nearby.

As `nearness.py` does for a section, it reads the stress again at twice the distance from the edge.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import ModelError
from fem.geometry.outline import Point
from fem.mesh.reference_cells import LINE, TETRAHEDRON
from fem.readouts.kinds import LineStress, PointStress, StressReadOut
from fem.readouts.nearness import NOTICEABLE
from fem.readouts.singular_edges import SingularPlace
from fem.readouts.solid_reader import SolidReader

# Of the wall at the edge: a point that is further off is not looked at. It is more than for a
# section, as a solid's mesh is coarser there.
_NEAR = 0.1
_ALONG_A_CELL_EDGE = np.linspace(0, 1, 17)[:, None]


class NearEdge(NamedTuple):
    """A singular edge on whose distance a stress depends."""

    place: SingularPlace  # whose `point` is that nearest to the one that is read
    distance: float
    farther: float  # the value at twice that distance


def near_edge(reader: SolidReader, read_out: StressReadOut) -> NearEdge | None:
    """The edge that sways a stress, near its point or an end of its line; None if none does.

    A peak is never tested, as it is singular if its face reaches such an edge; nor is a worst line.
    """
    if not isinstance(read_out, PointStress | LineStress):
        return None
    reading = reader.find(read_out).reading
    points = read_out.line if isinstance(read_out, LineStress) else [read_out.point]
    for point in points:
        if reader.is_singular([point]):
            continue
        for place, foot in _edges_near(reader, point):
            twice_as_far = tuple((2 * np.array(point) - foot).tolist())
            moved: StressReadOut
            if isinstance(read_out, LineStress):
                start, end = (twice_as_far if end == point else end for end in read_out.line)
                moved = replace(read_out, line=(start, end))
            else:
                moved = replace(read_out, point=twice_as_far)
            try:
                farther = reader.read(moved).value
            except ModelError:  # that place is outside the part, or on a bond
                continue
            if abs(farther - reading.value) > NOTICEABLE * reading.scale:
                nearest = place._replace(point=tuple(foot.tolist()))
                return NearEdge(nearest, float(np.linalg.norm(foot - point)), farther)
    return None


def _edges_near(reader: SolidReader, point: Point) -> list[tuple[SingularPlace, Floats]]:
    """Each singular place that is near a point, with the point's foot on it; the nearest first."""
    solid = reader.solid
    found = []
    for place in reader.singular_places:
        wall = min(solid.size, *(solid.survey.patches[index].wall for index in place.patches))
        longest_chord = np.linalg.norm(np.ptp(place.polyline, axis=1), axis=1).max()
        if place.distance_from(point) < _NEAR * wall + longest_chord:
            foot = _foot_on(_fine_polyline(reader, place), point)
            if np.linalg.norm(foot - point) < _NEAR * wall:
                found.append((place, foot))
    return sorted(found, key=lambda pair: float(np.linalg.norm(pair[1] - point)))


def _fine_polyline(reader: SolidReader, place: SingularPlace) -> Floats:
    """Short pieces along the cells' edges that lie on a place. Its own chords are too rough."""
    mesh = reader.surface.mesh
    middles = 4 + np.arange(len(TETRAHEDRON.edges))
    cell_edges = mesh.cells[:, np.column_stack([TETRAHEDRON.edges, middles])].reshape(-1, 3)
    on_it = cell_edges[place.nodes_in(mesh)[cell_edges].all(axis=1)]
    if not len(on_it):  # it is a tip
        return place.polyline
    points = LINE.quadratic_shapes(_ALONG_A_CELL_EDGE) @ mesh.points[on_it]
    return np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)


def _foot_on(polyline: Floats, point: Point) -> Floats:
    starts, ends = polyline.swapaxes(0, 1)
    spans = ends - starts
    along = np.einsum("nc,nc->n", point - starts, spans) / (spans**2).sum(axis=1).clip(min=1e-300)
    feet = starts + along.clip(0, 1)[:, None] * spans
    return np.asarray(feet[np.linalg.norm(feet - point, axis=1).argmin()])
