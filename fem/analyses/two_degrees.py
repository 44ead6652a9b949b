"""Solves a large solid by conjugate gradients on two degrees, in place of a factorization.

The same model at a low degree is factorized, and finds the smooth part of each correction. The rest
is local, and comes from the nodes of each corner, edge and face, moved while all others stay still.
That takes about a hundred iterations in a stocky part. In a thin shell it stalls, and says so.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fem.analyses.assembly import Condensed
from fem.analyses.factorization import Solver, factorize
from fem.arrays import COMPONENTS, Floats, Indices
from fem.errors import IterationError
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import barycentric
from fem.mesh.space import Space

_ACCURACY = 1e-6  # of the displacement, in the norm of its strain energy
_MOST_ITERATIONS = 200
_GRACE = 30  # iterations, after which the error must fall at the pace that those allow
_LOCAL_SHARE = 0.5  # of the local correction, as neighbours each mend the same error
_SLIVERS = 0.05  # of the cells
_NO_SHARE = 1e-9  # of a corner in a node, or of a shape function


class Level(NamedTuple):
    """The model at one degree. Its skeleton's displacements are `free` @ its unknowns."""

    space: Space
    free: csr_array


def two_degree_solver(stiffness: Condensed, fine: Level, coarse: Level, rough: Solver) -> Solver:
    """The solver for the `fine` unknowns, from the `rough` one for the `coarse` unknowns."""
    free = fine.free
    onto_free = free.T.tocsr()
    solve_locally = factorize(onto_free @ _local_matrix(stiffness, fine.space) @ free, True)
    # A coarse displacement may miss the fine supports a little; least squares finds the nearest.
    nearest = factorize(csr_array(onto_free @ free))
    transfer = onto_free @ _interpolation(coarse.space, fine.space) @ coarse.free

    def forces_at(unknowns: Floats) -> Floats:
        return onto_free @ stiffness.times(free @ unknowns)

    def correction_for(forces: Floats) -> Floats:
        smooth = nearest(transfer @ rough(nearest(forces) @ transfer))
        return smooth + _LOCAL_SHARE * solve_locally(forces)

    return lambda forces: _conjugate_gradients(forces_at, correction_for, forces)


def iterating_at_first(iterate: Solver, matrix: Callable[[], csr_array]) -> Solver:
    """A solver that factorizes after all if the iteration stalls, or if further loads come."""
    iteration: Solver | None = iterate
    factors = cache(lambda: factorize(matrix(), is_solid=True))

    def solve(forces: Floats) -> Floats:
        nonlocal iteration
        if iteration:
            try:
                return iteration(forces)
            except IterationError:
                pass
            finally:
                iteration = None
        return factors()(forces)

    return solve


def _conjugate_gradients(forces_at: Solver, correction_for: Solver, loads: Floats) -> Floats:
    """Hestenes and Stiefel's iteration, which stops by the energy of the error.

    scipy's stops by the unbalanced forces, which say little of the error in a slender part.
    """
    unknowns = np.zeros_like(loads)
    unbalanced = loads.copy()
    direction = correction_for(unbalanced)
    energy = unbalanced @ direction
    first_energy = energy
    for iteration in range(_MOST_ITERATIONS):
        if energy <= _ACCURACY**2 * first_energy:
            return unknowns
        due = _ACCURACY ** (2 * iteration / _MOST_ITERATIONS) * first_energy
        if iteration >= _GRACE and not energy <= due:
            break
        resisting = forces_at(direction)
        step = energy / (direction @ resisting)
        unknowns += step * direction
        unbalanced -= step * resisting
        correction = correction_for(unbalanced)
        last_energy = energy
        energy = unbalanced @ correction
        direction = correction + energy / last_energy * direction
    raise IterationError("it is too large to be solved directly, and too thin for an iteration")


def _local_matrix(stiffness: Condensed, space: Space) -> csr_array:
    """The stiffness, with just the entries between nodes of one group.

    A group is the nodes of one corner, edge or face. Those of the slivers are one group all
    together: a sliver ties its nodes so tightly that none could move by itself.
    """
    element = space.element
    count = element.outer_count
    nodes = space.cell_nodes[:, :count]
    has_share = barycentric(element.doflocs[:count]).T > _NO_SHARE  # [node, corner]
    is_alike = (has_share[:, None] == has_share).all(axis=2)
    is_in_a_sliver = np.isin(nodes, nodes[_slivers(space)])
    cells, rows, columns = np.nonzero(
        is_alike | (is_in_a_sliver[:, :, None] & is_in_a_sliver[:, None])
    )
    by_node = stiffness.of_cells.reshape(-1, count, COMPONENTS, count, COMPONENTS)
    places = stiffness.places.reshape(-1, count, COMPONENTS)
    blocks = by_node[cells, rows, :, columns]
    indices = np.broadcast_arrays(places[cells, rows, :, None], places[cells, columns, None])
    size = COMPONENTS * space.skeleton
    return csr_array((blocks.ravel(), (indices[0].ravel(), indices[1].ravel())), (size, size))


def _slivers(space: Space) -> Indices:
    """The cells that are most distorted anywhere, by the condition number of the Jacobian."""
    jacobians = space.probe_each(lagrange(space.reference, 2).doflocs).jacobian
    distortions = np.linalg.cond(jacobians, "fro").reshape(len(space.cells), -1).max(axis=1)
    return np.argsort(-distortions)[: int(_SLIVERS * len(distortions))]


def _interpolation(coarse: Space, fine: Space) -> csr_array:
    """The matrix that takes the displacements of the coarse skeleton to those of the fine one."""
    fine_count = fine.element.outer_count
    coarse_count = coarse.element.outer_count
    shapes = coarse.element.shapes(fine.element.doflocs[:fine_count])[:, 0, :coarse_count]
    shapes[np.abs(shapes) < _NO_SHARE] = 0
    _, first_uses = np.unique(fine.cell_nodes[:, :fine_count], return_index=True)
    cells, nodes = np.divmod(first_uses, fine_count)
    starts = coarse_count * np.arange(fine.skeleton + 1)
    entries = (shapes[nodes].ravel(), coarse.cell_nodes[cells, :coarse_count].ravel(), starts)
    by_node = csr_array(entries, (fine.skeleton, coarse.skeleton))
    by_node.eliminate_zeros()
    return csr_array(scipy.sparse.kron(by_node, scipy.sparse.eye_array(COMPONENTS), "csr"))
