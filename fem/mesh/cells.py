"""A mesh of six-node triangles or ten-node tetrahedra, with named boundaries and regions.

A cell is a triangle or a tetrahedron. Its facets are its sides or its faces. A boundary is a named
set of facets: what a user calls an edge of a section, or a face of a solid.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
import skfem
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fem.arrays import Flags, Floats, Indices
from fem.errors import SolveError
from fem.mesh.element import Lagrange
from fem.mesh.reference_cells import CELL_OF_DIMENSION, ReferenceCell, barycentric

WHOLE = "section"  # the one region of a mesh that names none

# An edge is bent if its middle node is off its chord by more than the sum of these two shares.
_BULGE_OF_CHORD = 1e-9
_ROUND_OFF_OF_COORDINATES = 1e-14
_CLEAR_OF_ENDS = 1e-3  # of an edge: at its very ends, the blend would divide zero by zero


class Connectivity(NamedTuple):
    """The corners, edges and facets of each cell, under the names that scikit-fem's `Dofs` reads.

    The arrays are [corner, edge or facet of the reference cell, cell].
    """

    t: Indices
    t2e: Indices
    t2f: Indices
    nvertices: int
    nedges: int
    nfacets: int
    nelements: int
    facets: Indices  # [middle node, facet]: the middle nodes of each facet, in rising order


class CellShapes(NamedTuple):
    """Where the nodes of an element lie in each cell of a mesh."""

    offsets: Floats  # [cell, node, coordinate], from the cell's first corner
    is_curved: Flags


class BentEdges(NamedTuple):
    """The edges that are not straight, once for each cell that has them."""

    middles: Indices  # the middle node of each
    ends: Floats  # [edge, end, coordinate]
    bulges: Floats  # [edge, coordinate]: from the middle of the chord to the middle node


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles if its points have two coordinates, and tetrahedra if they have three.

    A cell or a facet lists its corners, in any order, and then the middle node of each edge. The
    edges are those of the reference cell: 01, 12 and 02, and in a tetrahedron also 03, 13 and 23.
    """

    boundary_word: ClassVar[str] = "face"  # what messages call a boundary
    plane_words: ClassVar[str] = "flat face"  # and one that lies in a plane

    points: Floats  # [node, coordinate]
    cells: Indices  # [cell, node]
    boundaries: dict[str, Indices]  # by name: [facet, node]
    regions: dict[str, Indices] = field(default_factory=dict)  # the cells of each, if named

    @property
    def reference(self) -> ReferenceCell:
        """The reference triangle or tetrahedron."""
        return CELL_OF_DIMENSION[self.points.shape[1]]

    @property
    def is_solid(self) -> bool:
        """Whether its cells are tetrahedra."""
        return self.reference.dimension == 3

    @property
    def named_regions(self) -> dict[str, Indices]:
        """The cells of each region; a mesh that names none has the one region `WHOLE`."""
        return self.regions or {WHOLE: np.arange(len(self.cells))}

    @cached_property
    def size(self) -> float:
        """The longest side of the box round the mesh."""
        return float(np.ptp(self.points, axis=0).max())

    @cached_property
    def sorted_cells(self) -> Indices:
        """The cells with their corners in rising order.

        Neighbours then run along a shared edge or face the same way, and agree on its nodes.
        """
        reference = self.reference
        order = np.argsort(self.cells[:, : reference.corner_count], axis=1)
        first, second = reference.edges.T
        middles = reference.middle_between[order[:, first], order[:, second]]
        return np.take_along_axis(self.cells, np.hstack([order, middles]), axis=1)

    @cached_property
    def connectivity(self) -> Connectivity:
        """The numbers of the corners, edges and facets of the `sorted_cells`.

        scikit-fem finds them here from their middle nodes. Its own meshes go by the corners, and
        would weld the two lips of a slit that is one edge long.
        """
        reference = self.reference
        nodes = self.sorted_cells.T
        corner_nodes = nodes[: reference.corner_count]
        corners, corner_of = np.unique(corner_nodes, return_inverse=True)
        middles, edge_of = np.unique(nodes[reference.corner_count :], return_inverse=True)
        facets, facet_of = skfem.Mesh.build_entities(nodes, reference.facet_middles)
        return Connectivity(
            t=corner_of.reshape(corner_nodes.shape),
            t2e=edge_of.reshape(len(reference.edges), -1),
            t2f=facet_of,
            nvertices=len(corners),
            nedges=len(middles),
            nfacets=facets.shape[1],
            nelements=len(self.cells),
            facets=facets,
        )

    @cached_property
    def pieces(self) -> tuple[int, Indices]:
        """How many pieces share no facet, and the piece of each cell."""
        facet_of = self.connectivity.t2f
        cell_of = np.tile(np.arange(len(self.cells)), len(facet_of))
        touching = csr_array((np.ones(facet_of.size), (cell_of, facet_of.ravel())))
        return connected_components(touching @ touching.T, directed=False)

    def is_on_boundary(self, name: str) -> Flags:
        """For each facet, as `connectivity` numbers them, whether that boundary has it.

        It raises a SolveError if no boundary has that name.
        """
        if name not in self.boundaries:
            names = ", ".join(self.boundaries)
            raise SolveError(f'no {self.boundary_word} is named "{name}"; there are {names}')
        if name not in self._boundary_flags:
            middles = self.boundaries[name][:, self.reference.facet_cell.corner_count :]
            # No two facets share more than one edge, so two middle nodes tell a facet apart.
            keys = pair_keys(self.connectivity.facets.T, len(self.points))
            self._boundary_flags[name] = np.isin(keys, pair_keys(middles, len(self.points)))
        return self._boundary_flags[name]

    @cached_property
    def _boundary_flags(self) -> dict[str, Flags]:
        """What `is_on_boundary` has found so far, which every degree of a study asks again."""
        return {}

    def point_text(self, point: Floats) -> str:
        """A point as a message gives it."""
        coordinates = np.where(np.abs(point) > 1e-10 * self.size, point, 0.0)
        return ", ".join(f"{axis} = {x:.6g}" for axis, x in zip("xyz", coordinates, strict=False))

    def cell_shapes(self, element: Lagrange) -> CellShapes:
        """Where an element's nodes lie in each of the `sorted_cells`.

        An edge's departure d(t) from its chord is blended into the cell (Szabó and Babuška 1991)
        as λa λb d(t) / (t (1 − t)). Here λa and λb are the shares of its two corners in a node,
        and t = (1 + λb − λa) / 2. A mesh that knows its true faces can put the nodes on them here.
        """
        reference = self.reference
        corners = self.points[self.sorted_cells[:, : reference.corner_count]]
        middles = self.sorted_cells[:, reference.corner_count :]
        offsets = element.doflocs @ (corners[:, 1:] - corners[:, :1])

        ends = corners[:, reference.edges]
        bulges = self.points[middles] - ends.mean(axis=2)
        chords = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
        least = _BULGE_OF_CHORD * chords + _ROUND_OFF_OF_COORDINATES * np.abs(self.points).max()
        is_bent = np.linalg.norm(bulges, axis=2) > least
        cells, edges = np.nonzero(is_bent)

        first, second = barycentric(element.doflocs)[reference.edges[edges].T]
        along = np.clip((1 + second - first) / 2, _CLEAR_OF_ENDS, 1 - _CLEAR_OF_ENDS)
        bent = BentEdges(middles[is_bent], ends[is_bent], bulges[is_bent])
        blend = first * second / (along * (1 - along))
        np.add.at(offsets, cells, blend[:, :, None] * self.departures(bent, along))
        return CellShapes(offsets, np.asarray(is_bent.any(axis=1)))

    def sliding_normals(
        self, facets: Indices, nodes: Indices, positions: Floats, normals: Floats
    ) -> Floats:
        """The normals along which a sliding support holds some facets; here, their own.

        `facets` has the mesh's nodes of each, and `nodes` those of a space. `positions` and
        `normals` have a row for each of the latter. A mesh that knows its true faces does better.
        """
        return normals

    def departures(self, edges: BentEdges, along: Floats) -> Floats:
        """How far edges are off their chords, as the parabolas through their three nodes.

        `along` is [edge, point], in fractions of each; the result is [edge, point, coordinate].
        """
        return (4 * along * (1 - along))[:, :, None] * edges.bulges[:, None]


def pair_keys(nodes: Indices, node_count: int) -> Indices:
    """One number for each row of nodes, from its lowest and its highest, in whatever order."""
    return np.asarray(nodes.min(axis=-1) * node_count + nodes.max(axis=-1), dtype=np.int64)
