"""How large a solid's solve is, and how large it may be, so that it stays under 6 GB.

Its size is counted in entries of the stiffness matrix, which its time and its memory both follow.
"""

from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON

MOST_ENTRIES = 150e6  # of a linear solve
MOST_ENTRIES_TO_BUCKLE = 40e6  # which factorizes, and keeps several matrices
_QUICK_TO_FACTORIZE = 30e6  # with more, an iteration is mostly quicker
_MOST_TO_FACTORIZE = 62e6
_AT_DEGREE_6 = 0.7  # of those: its factors are denser
_SHARED = 0.7  # of the cells' entries: so many are left once neighbours' are added up


def entries(cells: int, degree: int) -> float:
    """About how many entries the condensed stiffness of so many tetrahedra has."""
    return _SHARED * cells * (3 * lagrange(TETRAHEDRON, degree).outer_count) ** 2


def is_quick_to_factorize(cells: int, degree: int) -> bool:
    """Whether that stiffness is best factorized. Below degree 4, there is no other way."""
    return degree < 4 or entries(cells, degree) <= _QUICK_TO_FACTORIZE


def can_be_factorized(cells: int, degree: int) -> bool:
    """Whether the factors of that stiffness fit the memory."""
    share = _AT_DEGREE_6 if degree >= 6 else 1
    return entries(cells, degree) <= share * _MOST_TO_FACTORIZE
