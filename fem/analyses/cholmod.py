"""The Cholesky factors of a solid's matrix, by CHOLMOD (Chen et al. 2008) as cvxopt ships it.

A solid's factors are far denser than a section's, and CHOLMOD works on them in dense blocks.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import ThreadpoolController

from fem.analyses.dissection import dissection_order
from fem.arrays import Floats
from fem.errors import SolveError

_BACKWARD_ERROR = 1e-9  # the most that a sound factorization leaves, of the matrix's own terms
_NEW_MATRIX = 4  # the place of SpMatrix_New among the functions of cvxopt's C interface
_DOUBLE = 1  # its code for a matrix of real numbers


class _Columns(ctypes.Structure):
    """The start of cvxopt's record of a sparse matrix, which it calls ccs."""

    _fields_ = (
        ("values", ctypes.POINTER(ctypes.c_double)),
        ("starts", ctypes.POINTER(ctypes.c_ssize_t)),
        ("rows", ctypes.POINTER(ctypes.c_ssize_t)),
    )


def cholesky(matrix: csr_array, dissects: bool = True) -> Callable[[Floats], Floats] | None:
    """The solver of a symmetric matrix, or None if it is not positive definite.

    Only the lower triangle is read, and the rest may be left out. Nested dissection pays
    only in three dimensions.
    """
    from cvxopt import cholmod
    from cvxopt import matrix as dense

    lower = _lower_triangle(matrix)
    del matrix
    order = dissection_order(lower) if dissects else None
    theirs, lower = _as_their_matrix(lower)
    with _libraries().limit(limits=1):
        if order is None:
            factors = cholmod.symbolic(theirs, uplo="U")
        else:
            with _only_the_given_order(cholmod.options):
                factors = cholmod.symbolic(theirs, p=dense(order), uplo="U")
        try:
            cholmod.numeric(theirs, factors)
        except ArithmeticError:
            return None

    def solve(forces: Floats) -> Floats:
        moves = dense(np.ascontiguousarray(forces))
        with _libraries().limit(limits=1):
            cholmod.solve(factors, moves)
        return np.array(moves).reshape(forces.shape)

    _require_sound(lower, solve)
    return solve


@contextmanager
def _only_the_given_order(options: dict[str, object]) -> Iterator[None]:
    """Keep CHOLMOD from trying an order of its own too. The options are the whole process's."""
    before = dict(options)
    options["nmethods"] = 1
    try:
        yield
    finally:
        options.clear()
        options.update(before)


def _lower_triangle(matrix: csr_array) -> csr_array:
    """The entries on and below the diagonal; the matrix itself, if it has no others."""
    size = matrix.shape[0]
    rows = np.repeat(np.arange(size, dtype=matrix.indices.dtype), np.diff(matrix.indptr))
    is_kept = matrix.indices <= rows
    if is_kept.all():
        return matrix
    kept = np.flatnonzero(is_kept)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def _as_their_matrix(lower: csr_array) -> tuple[Any, csr_array]:
    """cvxopt's matrix, whose columns are our rows; and ours again, as a view of its memory.

    Its own constructor takes longer than the factorization, as it searches each column for every
    entry. So an empty matrix is made through its C interface, and is filled in directly. The
    columns are not sorted. CHOLMOD does not mind, as it first permutes an upper triangle.
    """
    size = lower.shape[0]
    theirs = _new_matrix()(size, size, lower.nnz, _DOUBLE)
    # The pointer to the record is the first field after the header that every Python object has.
    columns = ctypes.POINTER(_Columns).from_address(id(theirs) + object.__basicsize__).contents
    starts = np.ctypeslib.as_array(columns.starts, (size + 1,))
    rows = np.ctypeslib.as_array(columns.rows, (lower.nnz,))
    values = np.ctypeslib.as_array(columns.values, (lower.nnz,))
    starts[:] = lower.indptr
    rows[:] = lower.indices
    values[:] = lower.data
    return theirs, csr_array((values, rows, starts), lower.shape)


@cache
def _new_matrix() -> Callable[[int, int, int, int], Any]:
    """cvxopt's SpMatrix_New, which takes the rows, the columns, the entries and their type."""
    from cvxopt import base

    table_type = ctypes.POINTER(ctypes.c_void_p)
    getter_type = ctypes.PYFUNCTYPE(table_type, ctypes.py_object, ctypes.c_char_p)
    functions = getter_type(("PyCapsule_GetPointer", ctypes.pythonapi))(base._C_API, b"base_API")
    count = ctypes.c_ssize_t
    function_type = ctypes.PYFUNCTYPE(ctypes.py_object, count, count, count, ctypes.c_int)
    return function_type(functions[_NEW_MATRIX])


@cache
def _libraries() -> Any:
    """The handle on the BLAS libraries, once cvxopt has loaded its own."""
    return ThreadpoolController()


def _require_sound(lower: csr_array, solve: Callable[[Floats], Floats]) -> None:
    """Solve once for a known answer: cvxopt's old BLAS computes wrongly on some processors."""
    diagonal = lower.diagonal()

    def forces_at(moves: Floats) -> Floats:
        return lower @ moves + moves @ lower - diagonal * moves

    forces = forces_at(np.random.default_rng(0).normal(size=len(diagonal)))
    moves = solve(forces)
    residual = np.abs(forces_at(moves) - forces).max()
    if not residual <= _BACKWARD_ERROR * diagonal.max() * np.abs(moves).max():
        raise SolveError(
            "the solver for solids computes wrongly on this processor; set the environment"
            " variable OPENBLAS_CORETYPE to Haswell, and run again"
        )
