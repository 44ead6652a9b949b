"""How the stress jumps on an edge of a solid, where no one stress bears both faces' tractions.

The jump is one of plane strain across the edge. So it leaves the shears along the edge alone.
"""

import numpy as np

from fem.arrays import Floats
from fem.physics.tensors import COLUMNS, ROWS

_SMOOTH = 0.1  # the sine of the angle between two normals, under which the faces make no corner
_AT_A_CORNER = np.pi / 2  # the jump in direct stress at a square one, for each unit of shear


def jumps_in_stress(normals: Floats, poisson_ratio: float) -> Floats:
    """The jumps [jump, 6] that a unit mismatch may cause, between faces with those two normals."""
    normal = normals[0]
    along = np.cross(*normals)
    if np.linalg.norm(along) < _SMOOTH:
        # A pressure ends. The normals do not show which way the edge runs, so several are tried.
        _, _, (_, first, second) = np.linalg.svd(normal[None])
        angles = np.linspace(0, np.pi, 8, endpoint=False)[:, None]
        edges = np.cos(angles) * first + np.sin(angles) * second
        tensors = np.eye(3) - (1 - 2 * poisson_ratio) * edges[:, :, None] * edges[:, None]
        return np.asarray(tensors[:, ROWS, COLUMNS])

    along /= np.linalg.norm(along)
    across = np.cross(along, normal)
    by_poisson = poisson_ratio * np.outer(along, along)
    tensors = np.array(
        [
            _AT_A_CORNER * (np.outer(normal, normal) + by_poisson),
            _AT_A_CORNER * (np.outer(across, across) + by_poisson),
            np.outer(normal, across) + np.outer(across, normal),
        ]
    )
    return np.asarray(tensors[:, ROWS, COLUMNS])
