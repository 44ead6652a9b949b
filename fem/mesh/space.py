"""The shape functions of one degree on a mesh, and their values at any point.

A cell's shape has the same degree as its displacement, so that it follows a curve ever more
closely as the degree rises. scikit-fem neither shapes nor probes such cells; that is done here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem.assembly import Dofs

from fem.arrays import Floats, Indices, adjugate, determinant, inverse
from fem.errors import SolveError
from fem.mesh.cells import Mesh
from fem.mesh.element import lagrange
from fem.mesh.triangles import SectionMesh, as_section

_NUMBERS_IN_A_BATCH = 60_000  # so many fit the processor's cache
_FEWEST_IN_A_BATCH = 8  # cells: a tetrahedron of a high degree fills it by itself
# Of the way to a cell's centre: a step that gets clear of its border. A curved cell only nearly
# follows its true curve, and needs the longer one.
_STEP_IF_STRAIGHT = 1e-4
_STEP_IF_CURVED = 2e-3


@dataclass(frozen=True, eq=False)
class Probe:
    """The shape functions at some points; the first axis of each array counts the points."""

    cells: Indices
    nodes: Indices  # [point, node of its cell]
    local: Floats
    position: Floats
    jacobian: Floats  # [point, coordinate, local coordinate]: the slope of the one by the other
    shapes: Floats  # [point, the value and each local slope, node]

    def values(self, field: Floats) -> Floats:
        """A field at the points, as [point, component], from its row at each node of the space."""
        return np.asarray(self.shapes[:, :1] @ field[self.nodes])[:, 0]

    def with_slopes(self, field: Floats) -> Floats:
        """A field at the points, as [point, the value and the slope along each axis, component]."""
        nodal = field.take(self.nodes.T, axis=0)  # [node, point, component]: fastest to subtract
        differences = nodal - nodal[0]  # so that a tiny cell keeps its digits
        values: Floats = self.shapes @ differences.swapaxes(0, 1)
        values[:, 0] += nodal[0]
        values[:, 1:] = inverse(self.jacobian).swapaxes(1, 2) @ values[:, 1:]
        return values

    def shapes_with_slopes(self) -> Floats:
        """The shape functions, as [point, the value and the slope along each axis, node]."""
        slopes = inverse(self.jacobian).swapaxes(1, 2) @ self.shapes[:, 1:]
        return np.concatenate([self.shapes[:, :1], slopes], axis=1)


@dataclass(frozen=True, eq=False)
class FacetProbe:
    """A probe at points on facets, with the direction and the size of the facet at each."""

    probe: Probe
    normal: Floats  # [point, coordinate]: outward, and of unit length
    measure: Floats  # the facet's length or area, for each unit of that of its reference cell


@dataclass(frozen=True, eq=False)
class Quadrature:
    """The integration points of some cells; the arrays start with [cell, point]."""

    cells: Indices
    position: Floats
    measure: Floats  # the area of a triangle, or the volume of a tetrahedron, that each stands for
    shapes: Floats  # [cell, point, the value and the slope along each axis, node]


class Space:
    """The nodes of Lagrange elements of one degree on a mesh, as scikit-fem numbers them.

    The nodes on the cells' facets come first, and are called the skeleton. The inner nodes follow,
    cell by cell. A facet is given by a cell, and by its number in the reference cell.

    The mesh has nodes of its own, at the corners and the middles of edges, which are numbered
    differently. A mesh with an inverted cell raises a SolveError.
    """

    def __init__(self, mesh: Mesh, degree: int) -> None:
        self.mesh = mesh
        self.degree = degree
        self.reference = mesh.reference
        self.element = lagrange(self.reference, degree)
        self.cells = mesh.sorted_cells  # [cell, node of the mesh]
        numbering = Dofs(mesh.connectivity, self.element)
        # [cell, node of the element]: its number in the space
        self.cell_nodes: Indices = np.ascontiguousarray(numbering.element_dofs.T, dtype=np.int64)
        self.size = int(numbering.N)
        self.skeleton = self.size - len(self.cells) * self.element.interior_dofs
        self.corners = mesh.points[self.cells[:, : self.reference.corner_count]]
        self._offsets, self.is_curved = mesh.cell_shapes(self.element)
        self.nodes: Floats = np.empty((self.size, self.reference.dimension))
        self.nodes[self.cell_nodes] = self.corners[:, :1] + self._offsets
        self._facets_by_boundary: dict[str, tuple[Indices, Indices]] = {}
        self._refuse_inverted_cells()

    @property
    def section_mesh(self) -> SectionMesh:
        """The mesh, for code that works on sections alone. That of a solid is refused."""
        return as_section(self.mesh)

    def probe(self, cells: Indices, local: Floats) -> Probe:
        """A probe at one point of each of the cells, given by its local coordinates."""
        return self._probe_with(cells, local, self.element.shapes(local))

    def probe_each(self, local: Floats, cells: Indices | None = None) -> Probe:
        """A probe at the same local points of each of the cells, or of all."""
        if cells is None:
            cells = np.arange(len(self.cells))
        shapes = np.tile(self.element.shapes(local), (len(cells), 1, 1))
        return self._probe_with(cells.repeat(len(local)), np.tile(local, (len(cells), 1)), shapes)

    def probe_facets(self, cells: Indices, facets: Indices, on_facet: Floats) -> FacetProbe:
        """A probe at one point on one facet of each of the cells.

        `on_facet` is [point, coordinate on the facet], or for triangles a plain list of fractions.
        By Nanson's formula, the reference cell's normal N becomes the area vector |det J| J⁻ᵀ N.
        """
        coordinates = on_facet.reshape(len(cells), self.reference.dimension - 1)
        probe = self.probe(cells, self.reference.from_facets(facets, coordinates))
        area = np.einsum("nij,ni->nj", adjugate(probe.jacobian), self.reference.normals[facets])
        measure = np.linalg.norm(area, axis=1)
        sense = np.sign(determinant(probe.jacobian))  # a cell may be numbered either way round
        return FacetProbe(probe, area * (sense / measure)[:, None], measure)

    def probe_boundary(self, name: str, on_facet: Floats) -> FacetProbe:
        """A probe at the same points of each facet of a boundary, facet by facet."""
        cells, facets = self.facets_on(name)
        count = len(on_facet)
        coordinates = np.tile(on_facet.reshape(count, -1), (len(cells), 1))
        return self.probe_facets(cells.repeat(count), facets.repeat(count), coordinates)

    def on_boundary(self, name: str) -> tuple[FacetProbe, Floats]:
        """The integration points of a boundary, and the length or area that each stands for."""
        points, weights = self.element.facet_rule
        surface = self.probe_boundary(name, points)
        return surface, surface.measure * np.resize(weights, len(surface.measure))

    def quadrature(self, cells: Indices) -> Quadrature:
        """The integration points of some cells, with the shapes and their slopes there."""
        reference = self.element.at_points
        mapped = self._mapped(cells)
        jacobians = mapped[:, :, 1:]  # transposed
        shapes = np.empty((len(cells), *reference.shape))
        shapes[:, :, 0] = reference[:, 0]
        np.matmul(inverse(jacobians), reference[:, 1:], out=shapes[:, :, 1:])
        measure = np.abs(determinant(jacobians)) * self.element.weights
        return Quadrature(cells, self.corners[cells, :1] + mapped[:, :, 0], measure, shapes)

    def places_and_measures(self, cells: Indices) -> tuple[Floats, Floats]:
        """The `position` and the `measure` of the `quadrature`, without the cost of its shapes."""
        mapped = self._mapped(cells)
        measure = np.abs(determinant(mapped[:, :, 1:])) * self.element.weights
        return self.corners[cells, :1] + mapped[:, :, 0], measure

    def batches(self) -> list[Indices]:
        """The cells, in groups whose arrays fit the processor's cache."""
        count = len(self.cells)
        groups = 1 + count * self.element.at_points.size // _NUMBERS_IN_A_BATCH
        return np.array_split(np.arange(count), min(groups, 1 + count // _FEWEST_IN_A_BATCH))

    def just_inside(self, probe: Probe) -> tuple[Floats, Floats]:
        """The probe's points, moved by one and by two small steps toward their cells' centres."""
        shares = np.where(self.is_curved[probe.cells], _STEP_IF_CURVED, _STEP_IF_STRAIGHT)
        steps = shares[:, None] * (self.reference.centre - probe.local)
        near = self.probe(probe.cells, probe.local + steps)
        far = self.probe(probe.cells, probe.local + 2 * steps)
        return near.position, far.position

    def facets_on(self, name: str) -> tuple[Indices, Indices]:
        """The cells along a boundary, and which facet of each lies on it.

        A facet inside the part comes twice, once for the cell on each side.
        """
        if name not in self._facets_by_boundary:
            is_on = self.mesh.is_on_boundary(name)
            cells, facets = np.nonzero(is_on[self.mesh.connectivity.t2f.T])
            self._facets_by_boundary[name] = (cells, facets)
        return self._facets_by_boundary[name]

    def boundary_nodes(self, name: str) -> Indices:
        """The nodes of the space that lie on a boundary, each once, in rising order."""
        return np.unique(self.facet_nodes(*self.facets_on(name)))

    def facet_nodes(self, cells: Indices, facets: Indices) -> Indices:
        """The nodes of the space on one facet of each cell, its corners first: [facet, node]."""
        return self.cell_nodes[cells[:, None], self.element.facet_nodes[facets]]

    def facet_mesh_nodes(self, cells: Indices, facets: Indices) -> Indices:
        """The nodes of the mesh on one facet of each cell: its corners, then its middle nodes."""
        places = np.hstack([self.reference.facets, self.reference.facet_middles])
        return np.asarray(self.cells[cells[:, None], places[facets]])

    def are_joined(self, cells: Indices) -> bool:
        """Whether the cells all share a node, as those round one point of one body do."""
        return bool(np.bincount(self.cells[cells].ravel()).max() == len(cells))

    @cached_property
    def of_mesh_nodes(self) -> Indices:
        """The space's number for each node of the mesh. Only degree 2 has the same nodes."""
        nodes = np.empty(len(self.mesh.points), dtype=np.int64)
        nodes[self.cells] = self.cell_nodes
        return nodes

    def _mapped(self, cells: Indices) -> Floats:
        """Each integration point's offset, and its local slopes: [cell, point, each, axis]."""
        reference = self.element.at_points
        mapped = reference.reshape(-1, reference.shape[2]) @ self._offsets[cells]
        return mapped.reshape(len(cells), *reference.shape[:2], -1)

    def _probe_with(self, cells: Indices, local: Floats, shapes: Floats) -> Probe:
        """A probe at points at which the element's shapes are already known."""
        mapped = shapes @ self._offsets.take(cells, axis=0)
        position = self.corners[cells, 0] + mapped[:, 0]
        jacobian = mapped[:, 1:].swapaxes(1, 2)
        nodes = self.cell_nodes.take(cells, axis=0)
        return Probe(cells, nodes, local, position, jacobian, shapes)

    def _refuse_inverted_cells(self) -> None:
        """Refuse a cell whose Jacobian changes its sign between the nodes on its facets."""
        dimension = self.reference.dimension
        slopes = self.element.at_outer_nodes[:, 1:]
        jacobians = slopes.reshape(-1, slopes.shape[2]) @ self._offsets
        determinants = determinant(jacobians.reshape(len(jacobians), -1, dimension, dimension))
        is_inverted = determinants.min(axis=1) * determinants.max(axis=1) <= 0
        if is_inverted.any():
            place = self.mesh.point_text(self.corners[is_inverted.argmax(), 0])
            raise SolveError(f"the mesh has an inverted element near {place}")
