"""Rival factorizations on condensed matrices of ours: python benchmarks/factors.py

CHOLMOD is tried if cvxopt is installed, and QDLDL if qdldl is.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np
from calculix import LOADING, MATERIAL, PART
from scipy.linalg import cholesky_banded
from scipy.sparse import csr_array, tril
from scipy.sparse.csgraph import reverse_cuthill_mckee
from timing import seconds

from fem.analyses import factorization
from fem.analyses.static import Static
from fem.blas_threads import one_thread
from fem.parts.undercut import model_of


def by_band(matrix: csr_array) -> None:
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    lower = tril(matrix[order][:, order])
    band = np.zeros(((lower.row - lower.col).max() + 1, len(order)), order="F")
    band[lower.row - lower.col, lower.col] = lower.data
    cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)


def by_cholmod(matrix: csr_array) -> None:
    cvxopt, cholmod, lower = import_module("cvxopt"), import_module("cvxopt.cholmod"), tril(matrix)
    columns = (lower.data, lower.row.astype(np.int64), lower.col.astype(np.int64))
    theirs = cvxopt.spmatrix(*map(cvxopt.matrix, columns))
    cholmod.numeric(theirs, cholmod.symbolic(theirs))


RIVALS: dict[str, Callable[[csr_array], object]] = {
    "SuperLU": factorization.factorize,
    "banded": by_band,
    "CHOLMOD": by_cholmod,
    "QDLDL": lambda matrix: import_module("qdldl").Solver(matrix.tocsc()),
}


def main() -> None:
    for splits in range(4):
        matrix = Static(model_of(PART, LOADING, MATERIAL, PART.mesh(splits)), 5).matrix()
        times = {}
        for name, rival in RIVALS.items():
            with suppress(ImportError), one_thread():
                times[name] = seconds(partial(rival, matrix), 9 if splits < 2 else 1)
        ratios = ", ".join(f"{name} {time / times['SuperLU']:.2f}" for name, time in times.items())
        print(f"{matrix.shape[0]:,} unknowns, in SuperLU's {times['SuperLU']:.3f} s: {ratios}")


if __name__ == "__main__":
    main()
