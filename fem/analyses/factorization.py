"""Solvers for a sparse symmetric matrix: CHOLMOD for solids and large sections, else SuperLU.

Every analysis factorizes its matrix here. benchmarks/factors.py has their rivals.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse.linalg
from scipy.sparse import csr_array

from fem.analyses.cholmod import cholesky
from fem.arrays import Floats
from fem.errors import SingularError

Solver = Callable[[Floats], Floats]  # from a right-hand side b to the x with A x = b

_MANY_UNKNOWNS = 40_000  # of a section: from so many on, CHOLMOD repays its import
_ROUND_OFF = 1e-11  # of a row's diagonal


def factorize(matrix: csr_array, is_solid: bool = False) -> Solver:
    """The solver of a symmetric matrix that is positive definite, or nearly: it is not pivoted.

    It raises a SingularError only if a pivot is exactly zero. A matrix that is singular but for
    round-off passes. That of a solid must be definite, and only its lower triangle is read.
    """
    if is_solid:
        if solve := cholesky(matrix):
            return solve
        raise SingularError(
            "the model can move freely, or is so slender that round-off spoils the solve"
        )
    if matrix.shape[0] > _MANY_UNKNOWNS and _is_symmetric(matrix):
        return cholesky(matrix, dissects=False) or superlu_factors(matrix).solve
    return superlu_factors(matrix).solve


def factorize_if_definite(matrix: csr_array, is_solid: bool = False) -> Solver | None:
    """The solver of a symmetric matrix, or None if it is not positive definite.

    Pivots that are taken from the diagonal have the signs of the eigenvalues (Sylvester). SuperLU
    leaves the diagonal only where it finds a zero there, which no definite matrix has.
    """
    if is_solid:
        return cholesky(matrix)
    try:
        factors = superlu_factors(matrix)
    except SingularError:
        return None
    kept_to_the_diagonal = np.array_equal(factors.perm_r, factors.perm_c)
    if kept_to_the_diagonal and factors.U.diagonal().min() > 0:
        return factors.solve
    return None


def _is_symmetric(matrix: csr_array) -> bool:
    """Whether it is so but for round-off. Friction, or a pressure that turns, may spoil that."""
    moves = np.random.default_rng(0).normal(size=matrix.shape[0])
    gaps = np.abs(matrix @ moves - moves @ matrix)
    return bool((gaps <= _ROUND_OFF * np.abs(matrix.diagonal())).all())


def superlu_factors(matrix: csr_array) -> scipy.sparse.linalg.SuperLU:
    """The LU factors, with pivots from the diagonal, in the order of minimum degree."""
    # OpenBLAS takes its buffer at its first call, and waits for ever if SuperLU has left no room.
    scipy.linalg.blas.dtrsv(np.ones((1, 1)), np.ones(1))
    try:
        return scipy.sparse.linalg.splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,  # with narrow panels, a third faster on meshes like ours
            panel_size=4,
            options={"SymmetricMode": True, "Equil": False},
        )
    except RuntimeError as error:
        if "singular" not in str(error):  # SuperLU's other failures are for want of memory
            raise
        raise SingularError("the model can move freely; add a support") from error
