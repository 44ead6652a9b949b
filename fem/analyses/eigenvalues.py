"""The least load factor at which a stiffness matrix, softened by a stress, becomes singular.

With K the elastic stiffness, G₀ the geometric stiffness of the fixed loads and G that of the loads
which the factor multiplies, that is the least λ at which K + G₀ + λ G is no longer definite.
`buckling.py` and `sideways.py` make the matrices, and share this search.

A displacement or a force is a flat vector here, with an entry for each direction of each node.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fem.analyses.factorization import Solver, factorize, factorize_if_definite
from fem.analyses.prestress import Ties
from fem.arrays import Floats
from fem.errors import UnsettledError
from fem.physics.body import Body
from fem.physics.constraints import constraints_of
from fem.physics.floating import Floating
from fem.physics.supports import Conditions

_ACCURACY = 3e-4  # of an eigenvalue, as a share of it
_MOST_ROUNDS = 25  # of the search under fixed loads, which mostly needs three
_SHIFT_DIVISOR = 2.5  # a shift that lies above the least factor is divided by this, and tried again
_LEAST_SHIFT = 1e-12  # of the top of the search: no lower shift is tried
# A solid's shift is this share of a rough first estimate, which lies above the least factor.
_SHIFT_OF_ESTIMATE = 0.9
_ROUGH_ACCURACY = 0.1  # of that estimate
_NO_WORK = 1e-10  # of the size of its terms: less work on a rigid motion is round-off
_LANCZOS_VECTORS = 24
_ROUGH_VECTORS = 10
_MOST_RESTARTS = 60  # of the Lanczos iteration


class BucklingMatrices(NamedTuple):
    """The matrices K, G and G₀ of a buckling problem, before the supports are applied."""

    stiffness: csr_array
    geometric: csr_array
    fixed_geometric: csr_array | None = None  # None if no load is fixed

    @property
    def each_geometric(self) -> list[csr_array]:
        """G, and then G₀ if there is one."""
        if self.fixed_geometric is None:
            return [self.geometric]
        return [self.geometric, self.fixed_geometric]


class AllowedMotions(NamedTuple):
    """The displacements that the supports allow, and the rigid motions among them."""

    free: csr_array  # [displacement, unknown], with a pin in place of each rigid motion
    rigid: Floats  # [motion, displacement]
    inertia: Floats  # [motion, force]: for each motion, even forces that do unit work on it
    may_turn: bool  # whether any of the rigid motions has a turn in it
    is_solid: bool = False  # which decides how a matrix is factorized

    def doubled(self) -> "AllowedMotions":
        """The allowed motions of two displacements, one after the other, that are held alike."""
        return AllowedMotions(
            free=scipy.sparse.block_diag([self.free] * 2, "csr"),
            rigid=np.kron(np.eye(2), self.rigid).astype(float),
            inertia=np.kron(np.eye(2), self.inertia).astype(float),
            may_turn=self.may_turn,
        )

    def without_rigid_motion(self, displacement: Floats) -> Floats:
        """A displacement less its rigid motion, which costs nothing and is no part of a mode."""
        return displacement - (self.inertia @ displacement) @ self.rigid

    def with_inertia_relief(self, forces: Floats) -> Floats:
        """Some forces, less the share of them that would drive a rigid motion."""
        return forces - (self.rigid @ forces) @ self.inertia


class Eigenpair(NamedTuple):
    """A load factor at which the stiffness is singular, and the displacement that is then free."""

    factor: float
    shape: Floats  # of any size


def allowed_motions(body: Body, conditions: Conditions, ties: Ties | None) -> AllowedMotions:
    """The motions that the supports' conditions, and the ties of any contact, leave free.

    Ties are the stiff springs that stand for a pressed contact (`prestress.py`). Here they only
    decide which rigid motions are left; the caller adds their stiffness to K. A *pin* is a
    condition that stops one such motion, so that K can be factorized.
    """
    floating = Floating(body, ties.added_to(conditions, body) if ties else conditions)
    pinned = Conditions(conditions.at_nodes, [*conditions.on_average, *floating.pins()])
    directions = list(body.kinematics.directions)
    # Only the skeleton, which is the nodes on the cells' facets, can be held.
    inner_unknowns = (body.space.size - body.space.skeleton) * len(directions)
    blocks = [constraints_of(body, pinned).free, scipy.sparse.eye_array(inner_unknowns)]
    free = scipy.sparse.block_diag(blocks, "csr")
    by_motion = (len(floating.motions), free.shape[0])
    return AllowedMotions(
        free=free,
        rigid=floating.motions[:, :, directions].reshape(by_motion),
        inertia=floating.inertia[:, :, directions].reshape(by_motion),
        may_turn=floating.may_turn,
        is_solid=body.space.mesh.is_solid,
    )


def least_factor(
    matrices: BucklingMatrices, allowed: AllowedMotions, below: float, expected: float | None = None
) -> Eigenpair | None:
    """The least factor with its mode; None if it lies above `below`.

    The factor is 0 if the fixed loads alone make the part unstable. If they do not, Dinkelbach's
    iteration finds it: the worst mode u at one factor gives the lower one −uᵀ (K + G₀) u / uᵀ G u,
    until none does.

    A factor that is `expected` only shortens a solid's search. It raises an UnsettledError if the
    search does not converge.
    """
    stiffness, geometric, fixed = matrices
    if fixed is None:
        return _least_singular(stiffness, geometric, allowed, below, expected)
    if under_fixed_loads := _least_singular(stiffness, fixed, allowed, 1.0):
        return Eigenpair(0.0, under_fixed_loads.shape)

    least = None
    factor = below
    for _ in range(_MOST_ROUNDS):
        worst = _least_singular(stiffness, fixed + factor * geometric, allowed, 1 + _ACCURACY)
        if worst is None:
            return least
        shape = worst.shape
        resisting_work = shape @ (stiffness @ shape) + shape @ (fixed @ shape)
        lower = float(-resisting_work / (shape @ (geometric @ shape)))
        if not 0 < lower < below:
            return least
        least = Eigenpair(lower, shape)
        if lower > (1 - _ACCURACY) * factor:
            return least
        factor = lower
    raise UnsettledError("the search for a buckling mode under the fixed loads did not converge")


def _least_singular(
    stiffness: csr_array,
    geometric: csr_array,
    allowed: AllowedMotions,
    below: float,
    expected: float | None = None,
) -> Eigenpair | None:
    """The least λ under `below` at which K + λ G is singular, with its mode.

    With a shift s below it, λ = s + 1/μ for the greatest μ in −G u = μ (K + s G) u.
    """
    free = allowed.free
    held_stiffness = free.T.tocsr() @ stiffness @ free
    held_geometric = free.T.tocsr() @ geometric @ free

    def softening(unknowns: Floats) -> Floats:
        displacement = allowed.without_rigid_motion(free @ unknowns)
        return free.T @ allowed.with_inertia_relief(-(geometric @ displacement))

    def definite_solver(shift: float) -> Solver | None:
        return factorize_if_definite(held_stiffness + shift * held_geometric, allowed.is_solid)

    shift = 0.0
    solve = None
    can_shift = not _works_on_rigid_motions(geometric, allowed)
    if can_shift and expected and allowed.is_solid:
        shift = _SHIFT_OF_ESTIMATE * min(expected, below)
        solve = definite_solver(shift)
    if can_shift and not solve:
        if definite_solver(below):
            return None
        shift = below / _SHIFT_DIVISOR  # a shift near the answer makes it stand out
        if allowed.is_solid:  # whose factors cost too much to step down from the top
            rough, _ = _greatest_eigenvalue(
                softening,
                held_stiffness,
                factorize(held_stiffness, is_solid=True),
                least_of_interest=1 / below,
                accuracy=_ROUGH_ACCURACY,
            )
            shift = _SHIFT_OF_ESTIMATE / max(rough, 1 / below)
        while shift > _LEAST_SHIFT * below:
            solve = definite_solver(shift)
            if solve:
                break
            shift /= _SHIFT_DIVISOR
    greatest, unknowns = _greatest_eigenvalue(
        softening,
        held_stiffness + shift * held_geometric,
        solve or factorize(held_stiffness, allowed.is_solid),
        least_of_interest=1 / below,
    )
    if greatest * (below - shift) <= 1:
        return None
    return Eigenpair(shift + 1 / greatest, allowed.without_rigid_motion(free @ unknowns))


def _works_on_rigid_motions(geometric: csr_array, allowed: AllowedMotions) -> bool:
    """Whether G does work on a free rigid motion, so that pinning it would change the answer.

    A stress works on a turn, and spin works on a slide too.
    """
    if allowed.may_turn:
        return True
    for motion in allowed.rigid:
        size = np.abs(motion) @ (abs(geometric) @ np.abs(motion))
        if abs(motion @ (geometric @ motion)) > _NO_WORK * size:
            return True
    return False


def _greatest_eigenvalue(
    softening: Callable[[Floats], Floats],
    matrix: csr_array,
    solve: Callable[[Floats], Floats],
    least_of_interest: float,
    accuracy: float = _ACCURACY,
) -> tuple[float, Floats]:
    """The greatest μ in softening(u) = μ matrix u, with its u. `solve` inverts the matrix.

    Every μ is raised by `least_of_interest` meanwhile, so that those far below it need no accuracy.
    """

    def raised(unknowns: Floats) -> Floats:
        return softening(unknowns) + least_of_interest * (matrix @ unknowns)

    size = matrix.shape[0]
    vector_count = _LANCZOS_VECTORS if accuracy < _ROUGH_ACCURACY else _ROUGH_VECTORS
    try:
        values, vectors = eigsh(
            LinearOperator(matrix.shape, raised, dtype=float),
            k=1,
            M=matrix,
            which="LA",
            v0=solve(np.random.default_rng(0).normal(size=size)),
            ncv=min(vector_count, size - 1),
            tol=accuracy,
            maxiter=_MOST_RESTARTS,
            Minv=LinearOperator(matrix.shape, solve, dtype=float),
        )
    except ArpackNoConvergence:
        raise UnsettledError("the search for a buckling mode did not converge") from None
    return float(values[0]) - least_of_interest, vectors[:, 0]
