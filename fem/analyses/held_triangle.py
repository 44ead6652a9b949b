"""The lower triangle of a solid's stiffness, on the unknowns that its supports leave.

That is half of Fᵀ K F, where K is the sum of the cells' matrices and F takes the unknowns to the
displacements. A solid's K may take a gigabyte, and each product with F would copy it. But most
displacements are *plain*: each is one unknown, just as it is. Their entries go straight from the
cells into the triangle. Only the few that a support turns or ties go through products.
"""

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fem.analyses.assembly import adding_rows
from fem.arrays import Flags, Floats, Indices

_IN_A_BATCH = 200_000  # entries: so many fit the processor's cache


def held_triangle(matrices: Floats, displacements: Indices, free: csr_array) -> csr_array:
    """The lower triangle of Fᵀ K F, with the columns of each row in no order.

    `matrices` is [cell, row, column], and `displacements` [cell, row] has the row of F for each.
    """
    size = free.shape[1]
    unknown_of = _plain_unknowns(free)
    rest = _triangle_of_the_rest(matrices, displacements, free, is_plain=unknown_of >= 0)

    # The cells' rows are stacked, with those of the rest below them; then like rows are added.
    unknowns = unknown_of[displacements]
    ranks = unknowns.argsort(axis=1).argsort(axis=1)
    lengths = np.maximum(ranks + 1 - (unknowns < 0).sum(axis=1, keepdims=True), 0)
    starts = np.concatenate([[0], lengths.ravel(), np.diff(rest.indptr)]).cumsum(dtype=np.int32)
    values = np.empty(starts[-1])
    columns = np.empty(starts[-1], dtype=np.int32)
    filled = 0
    for cells in np.array_split(np.arange(len(matrices)), 1 + matrices.size // _IN_A_BATCH):
        by_column = unknowns[cells, None, :]
        is_kept = (by_column <= unknowns[cells, :, None]) & (by_column >= 0)
        batch = slice(filled, filled + lengths[cells].sum())
        values[batch] = matrices[cells][is_kept]
        columns[batch] = np.broadcast_to(by_column, is_kept.shape)[is_kept]
        filled = batch.stop
    values[filled:] = rest.data
    columns[filled:] = rest.indices
    # A row that is not plain is empty, so it does not matter where it is added.
    row_of = np.concatenate([np.maximum(unknowns.ravel(), 0), np.arange(size, dtype=np.int32)])
    return adding_rows(row_of, size) @ csr_array((values, columns, starts), (len(row_of), size))


def _plain_unknowns(free: csr_array) -> Indices:
    """For each displacement, the unknown that it is, and no other is; or else −1."""
    entries = free.tocoo()
    rows, columns = entries.coords
    is_alone = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
    is_plain = is_alone & (entries.data == 1)
    unknown_of = np.full(free.shape[0], -1, dtype=np.int32)
    unknown_of[rows[is_plain]] = columns[is_plain]
    return unknown_of


def _triangle_of_the_rest(
    matrices: Floats, displacements: Indices, free: csr_array, is_plain: Flags
) -> csr_array:
    """What the other displacements add. With F = P + Q for the two kinds, it is H + Hᵀ.

    Here H = Qᵀ K (P + Q/2), which needs only the rows of K that are not plain.
    """
    count = free.shape[0]
    is_other = ~is_plain & (np.diff(free.indptr) > 0)
    cells, rows = np.nonzero(is_other[displacements])
    width = displacements.shape[1]
    starts = width * np.arange(len(rows) + 1, dtype=np.int32)
    entries = (matrices[cells, rows].ravel(), displacements[cells].ravel(), starts)
    stacked = csr_array(entries, (len(rows), count))
    their_rows = adding_rows(displacements[cells, rows], count) @ stacked
    halved = scipy.sparse.diags_array(np.where(is_plain, 1.0, 0.5), format="csr") @ free
    half = free.T.tocsr() @ (their_rows @ halved)
    return csr_array(scipy.sparse.tril(half + half.T, format="csr"))
