"""Rival factorizations on condensed matrices of ours: python benchmarks/factors.py

It times a section's matrices, and then a solid's. QDLDL is tried if qdldl is installed, and PARDISO
if pypardiso is.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module

import numpy as np
from calculix import LOADING, MATERIAL, PART
from scipy.linalg import cholesky_banded
from scipy.sparse import csr_array, csr_matrix, tril, triu
from scipy.sparse.csgraph import reverse_cuthill_mckee
from solids import cross_bore_problem
from timing import seconds

from fem.analyses.cholmod import cholesky
from fem.analyses.factorization import superlu_factors
from fem.analyses.static import Static
from fem.blas_threads import one_thread
from fem.parts.undercut import model_of
from fem.solids.solid import SolidSeed

Rivals = dict[str, Callable[[csr_array], object]]  # the first is the one that femcheck uses


def by_band(matrix: csr_array) -> None:
    """Cholesky's factors of the band that the order of Cuthill and McKee leaves."""
    order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    lower = tril(matrix[order][:, order])
    band = np.zeros(((lower.row - lower.col).max() + 1, len(order)), order="F")
    band[lower.row - lower.col, lower.col] = lower.data
    cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)


def by_qdldl(matrix: csr_array) -> None:
    """The factors that QDLDL finds, column by column."""
    import_module("qdldl").Solver(matrix.tocsc())


def by_pardiso(matrix: csr_array) -> None:
    """Intel's factors of a symmetric, positive definite matrix, which is its type 2."""
    solver = import_module("pypardiso").PyPardisoSolver(mtype=2)
    solver.factorize(csr_matrix(triu(matrix)))
    solver.free_memory(everything=True)


OF_SECTIONS: Rivals = {
    "SuperLU": superlu_factors,
    "banded": by_band,
    "CHOLMOD": cholesky,
    "QDLDL": by_qdldl,
}
OF_SOLIDS: Rivals = {
    "CHOLMOD": cholesky,
    "SuperLU": superlu_factors,
    "QDLDL": by_qdldl,
    "PARDISO": by_pardiso,
}


def compare(matrix: csr_array, rivals: Rivals, repeats: int) -> None:
    """Print each rival's time, as a share of the first's."""
    times = {}
    for name, rival in rivals.items():
        with suppress(ImportError), one_thread():
            times[name] = seconds(partial(rival, matrix), repeats)
    first, ours = next(iter(times.items()))
    ratios = ", ".join(f"{name} {time / ours:.2f}" for name, time in times.items())
    print(f"{matrix.shape[0]:,} unknowns, in {first}'s {ours:.3f} s: {ratios}", flush=True)


def main() -> None:
    """Compare the rivals on ever finer meshes of an undercut, and of a cross bore."""
    for splits in range(4):
        matrix = Static(model_of(PART, LOADING, MATERIAL, PART.mesh(splits)), 5).matrix()
        compare(matrix, OF_SECTIONS, repeats=9 if splits < 2 else 1)
    for size in (20, 3.6):
        model = cross_bore_problem().meshed([SolidSeed((0.0, 0.0, 0.0), size, 100.0)])
        lower = Static(model, 4).matrix()
        compare(csr_array(lower + tril(lower, -1).T), OF_SOLIDS, repeats=3 if size == 20 else 1)


if __name__ == "__main__":
    main()
