"""The stiffness matrices of the cells, and their sum, with each cell's inner nodes condensed out.

These are the engine's hot loops, so batched products take the place of scikit-fem's forms;
benchmarks/scikit_fem.py has the cost of those. A cell's matrix lists its unknowns node by node,
and at each node, component by component. `shapes` is always [cell, point, derivative, node]:
the shape functions and their slopes at the integration points, where the value itself counts as
one of the "derivatives", since a round part's hoop strain is u / r. `volumes` is [cell, point], the
volume that each such point stands for. A kinematics' `directions` are the components that it moves.
A space numbers the skeleton's nodes first, and then the inner ones, cell by cell.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import bsr_array, csc_array, csr_array

from fem.arrays import COMPONENTS, Floats, Indices, determinant, inverse, sum_by
from fem.physics.body import Body


def elastic_matrices(body: Body) -> Iterator[Floats]:
    """∫ ε(v) · D ε(u) dV for each cell, in batches of [cell, unknown, unknown]."""
    operator = body.kinematics.strain_operator[:, :, body.kinematics.directions]
    strains, derivatives, components = operator.shape
    straining = operator.reshape(strains, -1)

    def moduli_of(cells: Indices) -> Floats:
        moduli = straining.T @ body.elasticity(cells) @ straining
        return np.asarray(moduli.reshape(-1, derivatives, components, derivatives, components))

    space = body.space
    if not space.mesh.is_solid:
        for points, volumes in body.quadratures():
            yield uniform_matrices(points.shapes, volumes, moduli_of(points.cells))
        return
    # A straight tetrahedron's integrals are those of the reference cell, in other axes.
    slopes = space.element.at_points[None, :, 1:]
    of_reference = _shape_products(slopes, space.element.weights[None])
    width = components * slopes.shape[-1]
    for cells in space.batches():
        matrices = np.empty((len(cells), width, width))
        is_curved = space.is_curved[cells]
        if is_curved.any():
            points = space.quadrature(cells[is_curved])
            products = _shape_products(points.shapes[:, :, 1:], points.measure)
            _combine(products, moduli_of(points.cells), matrices, np.flatnonzero(is_curved))
        if len(straight := cells[~is_curved]):
            spans = space.corners[straight, 1:] - space.corners[straight, :1]
            to_local = inverse(spans) * np.sqrt(np.abs(determinant(spans)))[:, None, None]
            moduli = np.einsum("eai,eakbl->eikbl", to_local, moduli_of(straight))
            moduli = np.einsum("ebj,eikbl->eikjl", to_local, moduli)
            _combine(of_reference, moduli, matrices, np.flatnonzero(~is_curved))
        yield matrices


def uniform_matrices(shapes: Floats, volumes: Floats, moduli: Floats) -> Floats:
    """The matrices [cell, unknown, unknown], for moduli that are constant in each cell.

    `moduli` is [cell, derivative, component, derivative, component]. They come out of the
    integral, and what is left is one product of the shapes with themselves.
    """
    width = shapes.shape[-1] * moduli.shape[-1]
    matrices = np.empty((len(shapes), width, width))
    _combine(_shape_products(shapes, volumes), moduli, matrices, slice(None))
    return matrices


def _shape_products(shapes: Floats, volumes: Floats) -> Floats:
    """The integrals of the shapes' products, as [cell, derivative, derivative, node, node]."""
    weighted = (shapes * np.sqrt(volumes)[:, :, None, None]).swapaxes(1, 2)
    return np.asarray(weighted.swapaxes(2, 3)[:, :, None] @ weighted[:, None])


def _combine(products: Floats, moduli: Floats, matrices: Floats, cells: Indices | slice) -> None:
    """Write the matrices of some of the cells, from their moduli and their shapes' products."""
    _, derivatives, _, nodes, _ = products.shape
    components = moduli.shape[-1]
    moduli_by_pairs = moduli.transpose(0, 2, 4, 1, 3).reshape(len(moduli), components**2, -1)
    blocks = moduli_by_pairs @ products.reshape(len(products), derivatives**2, -1)
    blocks = blocks.reshape(len(moduli), components, components, nodes, nodes)
    by_node = matrices.reshape(-1, nodes, components, nodes, components)
    for row, column in np.ndindex(components, components):  # faster than one transposed copy
        by_node[cells, :, row, :, column] = blocks[:, row, column]


def varying_matrices(shapes: Floats, moduli: Floats) -> Floats:
    """The matrices [cell, unknown, unknown], for moduli that differ from point to point.

    `moduli` is [cell, point, row, column], times each point's volume. Its rows, and its columns, go
    through the derivatives, and within each through the components.
    """
    cells, points, derivatives, nodes = shapes.shape
    components = moduli.shape[-1] // derivatives
    # [cell, point, row, column's component, column's derivative]
    derivative_last = moduli.reshape(cells, points, -1, derivatives, components).swapaxes(3, 4)
    stresses = derivative_last.reshape(cells, points, -1, derivatives) @ shapes
    # [cell, point and row's derivative, the two components and the column's node]
    stresses = stresses.reshape(cells, derivatives * points, -1)
    blocks = shapes.reshape(cells, -1, nodes).swapaxes(1, 2) @ stresses
    # [cell, row's node, row's component, column's component, column's node]
    blocks = blocks.reshape(cells, nodes, components, components, nodes)
    return blocks.swapaxes(3, 4).reshape(cells, nodes * components, -1)


class Condensed:
    """The stiffness of the skeleton, which is the nodes on the cells' facets.

    With o for a cell's outer nodes and i for its inner ones, `of_cells` has Koo − Koi Kii⁻¹ Kio.
    A vector of the skeleton lists, node by node, the directions in which the body moves, and
    `places` [cell, row] says where in it each row of a cell belongs.
    """

    def __init__(self, body: Body, matrices: Iterable[Floats]) -> None:
        self._space = body.space
        self._directions = list(body.kinematics.directions)
        outer_count = body.space.element.outer_count
        self._outer_nodes = body.space.cell_nodes[:, :outer_count]
        outer = slice(None, outer_count * len(self._directions))
        inner = slice(outer.stop, None)
        inverses = []
        responses = []
        condensed = np.empty((len(self._outer_nodes), outer.stop, outer.stop))
        done = 0
        for batch in matrices:
            inverted = np.linalg.inv(batch[:, inner, inner])
            response = inverted @ batch[:, inner, outer]
            inverses.append(inverted)
            responses.append(response)
            passed = batch[:, outer, inner] @ response
            np.subtract(batch[:, outer, outer], passed, out=condensed[done : done + len(batch)])
            done += len(batch)
        self._inverses = np.concatenate(inverses)  # Kii⁻¹
        self._responses = np.concatenate(responses)  # Kii⁻¹ Kio
        self.of_cells = condensed
        self.places = _unknowns_of(self._outer_nodes, len(self._directions))

    @cached_property
    def matrix(self) -> csr_array:
        """The sum of the cells' matrices, which is kept."""
        return self.summed()

    def summed(self) -> csr_array:
        """The sum of the cells' matrices."""
        return sum_matrices(self.of_cells, self._outer_nodes, self._space.skeleton)

    def times(self, skeleton_moves: Floats) -> Floats:
        """The forces on the skeleton that hold it so displaced, which needs no summed matrix."""
        of_cells = self.of_cells @ skeleton_moves[self.places][:, :, None]
        return sum_by(self.places, of_cells[:, :, 0], len(skeleton_moves))

    def condense(self, forces: Floats) -> Floats:
        """The forces on the skeleton, with those that the inner nodes pass on to it."""
        outer, inner = self._outer_and_inner(forces)
        passed = (inner.swapaxes(1, 2) @ self._responses).reshape(*self._outer_nodes.shape, -1)
        return (outer - sum_by(self._outer_nodes, passed, len(outer))).ravel()

    def expand(self, skeleton_moves: Floats, forces: Floats) -> Floats:
        """The displacements of all nodes, as [node, component], from those of the skeleton."""
        moves = self.by_node(skeleton_moves)
        outer = moves[:, self._directions][self._outer_nodes].reshape(len(self._responses), -1, 1)
        _, inner_forces = self._outer_and_inner(forces)
        inner = self._inverses @ inner_forces - self._responses @ outer
        moves[self._space.skeleton :, self._directions] = inner.reshape(-1, len(self._directions))
        return moves

    def by_node(self, vector: Floats) -> Floats:
        """A vector of the skeleton as [node, component], with zeros at the inner nodes."""
        rows = np.zeros((self._space.size, COMPONENTS))
        rows[: self._space.skeleton, self._directions] = vector.reshape(self._space.skeleton, -1)
        return rows

    def _outer_and_inner(self, forces: Floats) -> tuple[Floats, Floats]:
        """The forces on the skeleton by node, and those on the inner nodes as a column a cell."""
        acting = forces[:, self._directions]
        skeleton = self._space.skeleton
        return acting[:skeleton], acting[skeleton:].reshape(*self._inverses.shape[:2], 1)


def sum_matrices(matrices: Floats, nodes: Indices, size: int) -> csr_array:
    """The sum of matrices [cell, unknown, unknown] on `nodes` [cell, node], among `size` nodes.

    The cells' rows are stacked, and a sparse product adds up those of each unknown. That needs no
    sorting, and leaves the columns of each row in no order.
    """
    cells, width, _ = matrices.shape
    components = width // nodes.shape[1]
    unknowns = _unknowns_of(nodes, components)
    columns = np.tile(unknowns, width).ravel()
    starts = width * np.arange(cells * width + 1, dtype=np.int32)
    total = size * components
    stacked = csr_array((matrices.ravel(), columns, starts), (cells * width, total))
    return adding_rows(unknowns.ravel(), total) @ stacked


def adding_rows(row_of: Indices, size: int) -> csr_array:
    """The matrix that adds each row of another to the one of `size` rows that `row_of` names."""
    one_to_a_column = np.arange(len(row_of) + 1, dtype=np.int32)
    return csc_array((np.ones(len(row_of)), row_of, one_to_a_column), (size, len(row_of))).tocsr()


def _unknowns_of(nodes: Indices, components: int) -> Indices:
    """The unknowns of each cell, in 32 bits, which halves the size of a matrix's indices."""
    unknowns = np.add.outer(components * nodes, np.arange(components))
    return unknowns.reshape(len(nodes), components * nodes.shape[1]).astype(np.int32)


def sum_blocks(blocks: Floats, nodes: Indices, size: int) -> csr_array:
    """The sum of blocks [cell, node, node, component, component] on `nodes`, among `size` nodes.

    It sums by pairs of nodes, and so needs less memory than `sum_matrices`.
    """
    components = blocks.shape[-1]
    width = nodes.shape[1]
    numbers = nodes.astype(np.int32)
    rows = np.repeat(numbers, width)
    columns = np.tile(numbers, width).ravel()
    pattern = csr_array((np.ones(len(rows), bool), (rows, columns)), (size, size))
    # Each pair of nodes holds its own place in the sum, so indexing finds where a block goes.
    pattern.data = np.arange(pattern.nnz)
    place_of_block = pattern[rows, columns]
    one_to_a_column = np.arange(len(rows) + 1)
    adding = csc_array(
        (np.ones(len(rows)), place_of_block, one_to_a_column), (pattern.nnz, len(rows))
    )
    sums = (adding @ blocks.reshape(len(rows), -1)).reshape(-1, components, components)
    unknowns = size * components
    return bsr_array((sums, pattern.indices, pattern.indptr), (unknowns, unknowns)).tocsr()
