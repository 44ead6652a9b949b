"""The Cholesky factors of a solid's matrix, by CHOLMOD (Chen et al. 2008) as cvxopt ships it.

A solid's factors are far denser than a section's, and CHOLMOD works on them in dense blocks.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import ThreadpoolController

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


def cholesky(matrix: csr_array) -> Callable[[Floats], Floats] | None:
    """The solver of a symmetric matrix, or None if it is not positive definite."""
    from cvxopt import cholmod
    from cvxopt import matrix as dense

    triangle = _lower_triangle(matrix)
    with _libraries().limit(limits=1):
        factors = cholmod.symbolic(triangle)
        try:
            cholmod.numeric(triangle, factors)
        except ArithmeticError:
            return None

    def solve(forces: Floats) -> Floats:
        moves = dense(np.ascontiguousarray(forces))
        with _libraries().limit(limits=1):
            cholmod.solve(factors, moves)
        return np.array(moves).reshape(forces.shape)

    _require_sound(matrix, solve)
    return solve


def _lower_triangle(matrix: csr_array) -> Any:
    """The lower triangle as cvxopt's sparse matrix.

    Its own constructor takes longer than the factorization, as it searches each column for every
    entry. So an empty matrix is made through its C interface, and is filled in directly.
    """
    size = matrix.shape[0]
    rows = np.repeat(np.arange(size, dtype=matrix.indices.dtype), np.diff(matrix.indptr))
    kept = np.flatnonzero(matrix.indices <= rows)
    starts = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    lower = csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape).tocsc()
    del rows, kept
    theirs = _new_matrix()(size, size, lower.nnz, _DOUBLE)
    # The pointer to the record is the first field after the header that every Python object has.
    columns = ctypes.POINTER(_Columns).from_address(id(theirs) + object.__basicsize__).contents
    np.ctypeslib.as_array(columns.starts, (size + 1,))[:] = lower.indptr
    np.ctypeslib.as_array(columns.rows, (lower.nnz,))[:] = lower.indices
    np.ctypeslib.as_array(columns.values, (lower.nnz,))[:] = lower.data
    return theirs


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


def _require_sound(matrix: csr_array, solve: Callable[[Floats], Floats]) -> None:
    """Solve once for a known answer: cvxopt's old BLAS computes wrongly on some processors."""
    forces = matrix @ np.random.default_rng(0).normal(size=matrix.shape[0])
    moves = solve(forces)
    residual = np.abs(matrix @ moves - forces).max()
    if not residual <= _BACKWARD_ERROR * matrix.diagonal().max() * np.abs(moves).max():
        raise SolveError(
            "the solver for solids computes wrongly on this processor; set the environment"
            " variable OPENBLAS_CORETYPE to Haswell, and run again"
        )
