"""What the mesh of a solid shows of its walls: how deep the metal is under each facet.

A line runs inward from the centre of each facet of the surface, square to it, until it leaves the
metal. On the side of a plate, its depth is the plate's thickness; on the rim, the plate's width.
`section_shape.py` does the same for a section.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fem.arrays import Floats, Indices
from fem.mesh.cells import Mesh
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.space import FacetProbe, Space

# A curved facet is taken as four flat triangles, which these of its six nodes make.
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
_NODES_ON_A_FACET = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
_ON_A_SIDE = 1e-9  # a line that misses a triangle by this share of it still hits it
_NO_DEPTH = 1e-9  # of the mesh's size: a nearer hit is on a piece that touches this one
_LINES_AT_ONCE = 100


class FacetPoints(NamedTuple):
    """A point on each of some facets, as `Space.probe_facets` takes them."""

    cells: Indices
    facets: Indices  # the number of each in its cell
    on_facet: Floats  # [point, coordinate on the facet]

    def probe(self, space: Space) -> FacetProbe:
        """A probe at those points, in any space on the same mesh."""
        return space.probe_facets(self.cells, self.facets, self.on_facet)


class SolidWalls(NamedTuple):
    """The facets of a solid's surface, each with its line through the wall. Arrays go by facet."""

    entries: FacetPoints  # the centre of each
    exits: FacetPoints  # where its line leaves the metal
    nodes: Indices  # [facet, node of the mesh]: the corners, and then the middles of the sides
    centres: Floats
    inward: Floats  # the unit direction of its line
    depths: Floats  # the length of its line
    areas: Floats
    sizes: Floats  # its longest side
    curvatures: Floats  # the greatest along any of its sides

    @property
    def mean_thickness(self) -> float:
        """The harmonic mean of the depths, over the surface: the thickness, if it is one wall."""
        return float(self.areas.sum() / (self.areas / self.depths).sum())


_TRACED: WeakKeyDictionary[Mesh, SolidWalls] = WeakKeyDictionary()  # while each mesh lives


def walls_of(mesh: Mesh) -> SolidWalls:
    """The walls of a solid's mesh. They are traced once for each mesh."""
    if mesh not in _TRACED:
        _TRACED[mesh] = _trace(Space(mesh, 2))
    return _TRACED[mesh]


def _trace(space: Space) -> SolidWalls:
    mesh = space.mesh
    facet_of = mesh.connectivity.t2f.T
    cells, facets = np.nonzero(np.bincount(facet_of.ravel())[facet_of] == 1)
    entries = FacetPoints(cells, facets, np.tile(TRIANGLE.centre, (len(cells), 1)))
    centres = entries.probe(space)
    nodes = space.facet_mesh_nodes(cells, facets)
    places = mesh.points[nodes]

    depths, hit, on_hit = _first_hits(places, -centres.normal, mesh.size)
    ends = places[:, TRIANGLE.edges]
    chords = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    # An arc with the chord c and the curvature κ bulges by κ c² / 8. Only what is square to the
    # facet counts: a flat one may have a round side.
    bulges = np.einsum("fsc,fc->fs", places[:, 3:] - ends.mean(axis=2), centres.normal)
    return SolidWalls(
        entries=entries,
        exits=FacetPoints(cells[hit], facets[hit], on_hit),
        nodes=nodes,
        centres=centres.probe.position,
        inward=-centres.normal,
        depths=depths,
        areas=centres.measure / 2,
        sizes=chords.max(axis=1),
        curvatures=(8 * np.abs(bulges) / chords**2).max(axis=1),
    )


def _first_hits(places: Floats, inward: Floats, size: float) -> tuple[Floats, Indices, Floats]:
    """For each facet's line: its length, the facet that it ends on, and its coordinates on that.

    `places` is [facet, node, coordinate]. A line that meets nothing gets the mesh's `size`, and
    ends where it starts. The test is that of Möller and Trumbore (1997).
    """
    places = places - places.mean(axis=(0, 1))  # so that a part far from the origin keeps digits
    starts = places[:, 3:].mean(axis=1)
    lines, facets = _near_pairs(places, starts, inward)
    corners = places[facets][:, _QUARTERS]  # [pair, quarter, corner, coordinate]
    first = corners[:, :, 1] - corners[:, :, 0]
    second = corners[:, :, 2] - corners[:, :, 0]
    normals = np.cross(first, second)
    offsets = corners[:, :, 0] - starts[lines, None]
    directions = inward[lines, None]
    moments = np.cross(offsets, directions)
    with np.errstate(divide="ignore", invalid="ignore"):  # a line may run along a triangle
        slopes = (normals * directions).sum(axis=2)
        distances = (offsets * normals).sum(axis=2) / slopes
        along_first = (moments * second).sum(axis=2) / slopes
        along_second = -(moments * first).sum(axis=2) / slopes
        shares = np.stack([1 - along_first - along_second, along_first, along_second], axis=2)
        is_hit = (shares.min(axis=2) > -_ON_A_SIDE) & (distances > _NO_DEPTH * size)

    pairs, quarters = np.nonzero(is_hit)
    nearest_first = np.argsort(distances[pairs, quarters])
    ended, firsts = np.unique(lines[pairs[nearest_first]], return_index=True)
    pairs = pairs[nearest_first[firsts]]
    quarters = quarters[nearest_first[firsts]]

    depths = np.full(len(places), size)
    depths[ended] = distances[pairs, quarters]
    hit = np.arange(len(places))
    hit[ended] = facets[pairs]
    on_hit = np.tile(TRIANGLE.centre, (len(places), 1))
    quarter_corners = _NODES_ON_A_FACET[_QUARTERS[quarters]]
    on_hit[ended] = np.einsum("nk,nkc->nc", shares[pairs, quarters], quarter_corners)
    return depths, hit, on_hit


def _near_pairs(places: Floats, starts: Floats, inward: Floats) -> tuple[Indices, Indices]:
    """Each line, paired with each other facet whose enclosing ball it passes through."""
    reaches = np.linalg.norm(places - starts[:, None], axis=2).max(axis=1)
    squares = (starts**2).sum(axis=1)
    pairs = []
    for batch in np.array_split(np.arange(len(starts)), 1 + len(starts) // _LINES_AT_ONCE):
        ahead = inward[batch] @ starts.T - (inward[batch] * starts[batch]).sum(axis=1)[:, None]
        squared_distances = squares[batch, None] + squares - 2 * starts[batch] @ starts.T
        is_near = (squared_distances - ahead**2 < reaches**2) & (ahead > -reaches)
        is_near[np.arange(len(batch)), batch] = False
        rows, facets = np.nonzero(is_near)
        pairs.append([batch[rows], facets])
    lines, facets = np.concatenate(pairs, axis=1)
    return lines, facets
