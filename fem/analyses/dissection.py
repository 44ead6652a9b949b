"""The order in which a solid's unknowns are eliminated: nested dissection, by METIS.

It gives smaller factors than the minimum degree that cvxopt's CHOLMOD has by itself (Karypis and
Kumar 1998). pymetis has no wheels for Windows, so there CHOLMOD chooses.
"""

import numpy as np
from scipy.sparse import csr_array

from fem.arrays import Indices

_FEW_ENTRIES = 300_000  # for which the search would take longer than it saves


def dissection_order(lower: csr_array) -> Indices | None:
    """The unknowns of a matrix's lower triangle, in that order; None to leave it to CHOLMOD.

    The unknowns of one corner, edge or face all have the same neighbours. METIS gets each such
    *group* as one, which makes its graph some fifty times smaller.
    """
    if lower.nnz < _FEW_ENTRIES:
        return None
    try:
        import pymetis
    except ImportError:
        return None

    pattern = csr_array((np.ones(lower.nnz), lower.indices, lower.indptr), lower.shape)
    # Whole numbers add up exactly, in any order. Unlike neighbours all but never give one sum,
    # and if they do, the order is still a valid one.
    marks = np.random.default_rng(0).integers(2**32, size=lower.shape[0]).astype(float)
    sums = pattern @ marks + marks @ pattern - marks
    _, firsts, group_of, sizes = np.unique(
        sums, return_index=True, return_inverse=True, return_counts=True
    )
    graph = pattern[firsts][:, firsts]
    graph = (graph + graph.T).tocsr()
    graph.setdiag(0)
    graph.eliminate_zeros()
    if not graph.nnz:
        return None
    neighbours = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    _, place_of_group = pymetis.nested_dissection(neighbours, vweights=sizes)
    return np.argsort(np.asarray(place_of_group)[group_of], kind="stable")
