"""Makes a solid's mesh finer by cutting its cells in two, with the new nodes on the true faces.

It serves decks, whose quadratic elements need many more cells than the mesher makes. A *piece* is a
part of one cell of the first mesh, which is its *parent*. A piece is known by the local coordinates
of its corners in that parent, so that it has the parent's own curved shape.

An edge is cut in all the pieces that share it, and the longest edges first (Rivara's method). The
pieces therefore go on meeting face to face, and do not grow thin.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.arrays import Flags, Floats, Indices, determinant
from fem.errors import ModelError
from fem.mesh.cells import pair_keys
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON
from fem.mesh.space import Space
from fem.mesh.tetrahedra import GEOMETRY_DEGREE, SolidMesh

_INSIDE = -1  # in place of a facet's number, for a face of a piece that lies on no patch
_FACET_OPPOSITE = np.array([3, 2, 1, 0])  # the reference cell's facet that leaves out each corner
_FACET_NODES = np.hstack([TETRAHEDRON.facets, TETRAHEDRON.facet_middles])
_POINTS_AT_ONCE = 20_000
_MOST_EASINGS = 6  # each halves the correction of an inverted piece's nodes; the last drops it
# A Jacobian is checked at a cell's nodes, and at the points at which a solver may integrate.
_CHECKED_POINTS = np.vstack(
    [
        lagrange(TETRAHEDRON, 2).doflocs,
        0.25 + 5**-0.5 * (TETRAHEDRON.corners - 0.25),
        TETRAHEDRON.centre,
    ]
)


@dataclass(frozen=True, eq=False)
class Pieces:
    """The pieces of a solid's cells. Each array but `points` has a row for each piece."""

    first: Space  # on the first mesh, with the degree of its geometry
    points: Floats  # [corner of any piece, coordinate]
    corners: Indices  # [piece, 4]: rows of `points`
    parents: Indices
    local: Floats  # [piece, corner, local coordinate in the parent]
    facet_of: Indices  # [piece, face]: the first mesh's true facet that it lies in, or `_INSIDE`

    @classmethod
    def of(cls, mesh: SolidMesh) -> "Pieces":
        """The cells of a mesh, each as one piece."""
        cells = mesh.sorted_cells
        faces = cells[:, _FACET_NODES]
        count = len(mesh.points)
        true_keys = pair_keys(mesh.true_faces.facets[:, 3:], count)
        is_true = np.isin(pair_keys(faces[..., 3:], count), true_keys)
        facet_of = np.full(is_true.shape, _INSIDE)
        facet_of[is_true] = mesh.numbers_of(faces[is_true])
        used, corners = np.unique(cells[:, :4], return_inverse=True)
        return cls(
            first=Space(mesh, GEOMETRY_DEGREE),
            points=mesh.points[used],
            corners=corners.reshape(-1, 4),
            parents=np.arange(len(cells)),
            local=np.tile(TETRAHEDRON.corners, (len(cells), 1, 1)),
            facet_of=facet_of,
        )

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def sizes(self) -> Floats:
        """The longest edge of each piece."""
        _, edge_of, lengths = self._edges
        return np.asarray(lengths[edge_of].max(axis=1))

    @property
    def centres(self) -> Floats:
        """The mean of each piece's corners."""
        return np.asarray(self.points[self.corners].mean(axis=1))

    def cut_to(self, sizes: Floats) -> "Pieces":
        """The pieces, with each cut until its parts are no larger than its own of the sizes."""
        pieces = self
        while (is_large := pieces.sizes > sizes).any():
            pieces, origins = pieces._bisected(is_large)
            sizes = sizes[origins]
        return pieces

    def mesh(self) -> SolidMesh:
        """The pieces as ten-node cells, in their order, with the first mesh's names.

        It raises a ModelError if a cell's Jacobian cannot be kept from changing its sign.
        """
        first = self.first.mesh
        assert isinstance(first, SolidMesh)
        _, edge_of, _ = self._edges
        cells = np.hstack([self.corners, len(self.points) + edge_of])
        is_true = self.facet_of != _INSIDE
        facets = cells[:, _FACET_NODES][is_true]
        # The cells on both sides of a bond have its facets.
        _, once = np.unique(pair_keys(facets[:, 3:], cells.max() + 1), return_index=True)
        facets = facets[once]
        within = self.facet_of[is_true][once]
        faces = first.true_faces
        return SolidMesh(
            points=self._node_positions(cells),
            cells=cells,
            boundaries={
                name: facets[np.isin(within, first.numbers_of(boundary))]
                for name, boundary in first.boundaries.items()
            },
            regions={
                name: np.flatnonzero(np.isin(self.parents, region))
                for name, region in first.regions.items()
            },
            true_faces=faces._replace(
                facets=facets,
                patch_of=faces.patch_of[within],
                misfits=faces.misfits[within],
                corrected_cells=faces.corrected_cells[:0],
                corrections=faces.corrections[:0],
            ),
        )

    @cached_property
    def _edges(self) -> tuple[Indices, Indices, Floats]:
        """The first use of each edge, the edges [piece, 6], and the length of each edge.

        Edges are numbered from the shortest. A use is a place in the list of all pieces' edges.
        """
        ends = self.corners[:, TETRAHEDRON.edges].reshape(-1, 2)
        keys = pair_keys(ends, len(self.points))
        _, uses, edge_of = np.unique(keys, return_index=True, return_inverse=True)
        starts, finishes = self.points[ends[uses].T]
        lengths = np.linalg.norm(finishes - starts, axis=1)
        order = np.argsort(lengths, kind="stable")
        return uses[order], np.argsort(order)[edge_of].reshape(-1, 6), lengths[order]

    def _bisected(self, is_chosen: Flags) -> tuple["Pieces", Indices]:
        """Cut the longest edge of each chosen piece. Give the new pieces, and their origins."""
        uses, edge_of, _ = self._edges
        longest = edge_of.max(axis=1)
        is_cut = np.zeros(len(uses), dtype=bool)
        while not is_cut[longest[is_chosen]].all():
            is_cut[longest[is_chosen]] = True
            is_chosen = np.asarray(is_cut[edge_of].any(axis=1))
        owners, edges = np.divmod(uses[is_cut], 6)
        middles = self.local[owners[:, None], TETRAHEDRON.edges[edges]].mean(axis=1)
        points = np.vstack([self.points, _placed(self.first, self.parents[owners], middles)])

        # The new point on each edge that is yet to be cut, by its corners; -1 on any other. The
        # points keep the order of their edges, so the highest is on the longest.
        new_point = np.where(is_cut, len(self.points) + is_cut.cumsum() - 1, -1)
        pending = np.full((len(self), 4, 4), -1)
        starts, ends = TETRAHEDRON.edges.T
        pending[:, starts, ends] = new_point[edge_of]
        origins: Indices = np.arange(len(self))
        corners = self.corners
        local = self.local
        facet_of = self.facet_of
        while len(rows := np.flatnonzero(pending.max(axis=(1, 2)) >= 0)):
            start, end = np.divmod(pending[rows].reshape(-1, 16).argmax(axis=1), 4)
            point = pending[rows, start, end]
            middle = (local[rows, start] + local[rows, end]) / 2
            copies = len(origins) + np.arange(len(rows))
            with_copies = np.concatenate([np.arange(len(origins)), rows])
            origins = origins[with_copies]
            corners = corners[with_copies]
            local = local[with_copies]
            facet_of = facet_of[with_copies]
            pending = pending[with_copies]
            for halves, kept, moved in ((rows, start, end), (copies, end, start)):
                corners[halves, moved] = point
                local[halves, moved] = middle
                facet_of[halves, _FACET_OPPOSITE[kept]] = _INSIDE
                pending[halves, moved] = -1
                pending[halves, :, moved] = -1
        pieces = Pieces(self.first, points, corners, self.parents[origins], local, facet_of)
        return pieces, origins

    def _node_positions(self, cells: Indices) -> Floats:
        """Where the nodes of the ten-node cells lie: on the true shape, unless that inverts one.

        A piece follows its parent's ten nodes exactly, and is as sound as that parent then. So the
        nodes of an inverted piece give up the correction that takes them on to the true faces.
        """
        _, uses = np.unique(cells, return_index=True)
        owners, places = np.divmod(uses, 10)
        middles = self.local[:, TETRAHEDRON.edges].mean(axis=2)
        local = np.concatenate([self.local, middles], axis=1)[owners, places]
        parents = self.parents[owners]
        mesh = self.first.mesh
        shares = TETRAHEDRON.quadratic_shapes(local)
        plain = np.einsum("nk,nkc->nc", shares, mesh.points[mesh.sorted_cells[parents]])
        corrections = _placed(self.first, parents, local) - plain
        for easing in range(4 * _MOST_EASINGS):
            positions = plain + corrections
            of_cells = jacobians(positions, cells)
            is_inverted = of_cells.min(axis=1) * of_cells.max(axis=1) <= 0
            if not is_inverted.any():
                return np.asarray(positions)
            corrections[cells[is_inverted]] *= 0.5 if easing < _MOST_EASINGS else 0.0
        place = mesh.point_text(positions[cells[is_inverted.argmax(), 0]])
        raise ModelError(
            f"a deck's elements would turn inside out near {place}; remove the sliver there"
        )


def jacobians(points: Floats, cells: Indices) -> Floats:
    """The determinant of each ten-node cell, at its nodes and its integration points."""
    slopes = lagrange(TETRAHEDRON, 2).shapes(_CHECKED_POINTS)[:, 1:]
    offsets = points[cells] - points[cells[:, :1]]
    return determinant((slopes.reshape(-1, 10) @ offsets).reshape(len(cells), -1, 3, 3))


def right_handed(mesh: SolidMesh) -> SolidMesh:
    """The same mesh, with each cell's nodes in the order that gives it a positive Jacobian."""
    mirrored = mesh.cells[:, [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]]
    is_left_handed = jacobians(mesh.points, mesh.cells)[:, -1:] < 0
    return replace(mesh, cells=np.where(is_left_handed, mirrored, mesh.cells))


def _placed(space: Space, cells: Indices, local: Floats) -> Floats:
    """The positions of points, each given by a cell and its local coordinates in that."""
    batches = np.array_split(np.arange(len(cells)), 1 + len(cells) // _POINTS_AT_ONCE)
    return np.vstack([space.probe(cells[rows], local[rows]).position for rows in batches])
