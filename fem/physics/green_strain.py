"""Green's strain of a solid, for one that stays elastic: it may turn far, but strains little.

From the displacement gradient H, with F = I + H, it is ε = ½ (H + Hᵀ + Hᵀ H). A gradient here has
nine components along its last axis, row by row, and a strain has the six of `tensors.py`. The axes
before the last count the points. `large_strain.py` has the strain of a section, which may yield.
"""

import numpy as np

from fem.arrays import COMPONENTS, Floats, determinant
from fem.physics.tensors import COLUMNS, ROWS, SLOTS, SYMMETRIC

_IDENTITY = np.eye(COMPONENTS)
_TO_SMALL_STRAIN = SYMMETRIC.reshape(6, 9)
_CRUSHED = 1e-3  # the ratio of volumes at which a cell has turned inside out
# [component of F, strain and component of H]: ∂ε/∂H is linear in F.
_JACOBIAN_BY_F = np.einsum("km,sij->kismj", _IDENTITY, SYMMETRIC).reshape(9, -1)
# [stress, two components of H]: the stress stiffness is linear in the stress.
_STIFFENING_BY_STRESS = np.einsum("km,sij->skimj", _IDENTITY, SYMMETRIC).reshape(6, -1)


class GreenStrain:
    """Green's strain of some gradients [..., 9], with its first two derivatives.

    `strain` is [..., 6], and `jacobian` is ∂ε/∂H: [..., 6, 9]. A cell that is crushed raises a
    FloatingPointError, which makes the solver cut its increment.
    """

    def __init__(self, gradient: Floats) -> None:
        slopes = gradient.reshape(*gradient.shape[:-1], COMPONENTS, COMPONENTS)
        self._deformation = slopes + _IDENTITY  # F
        if determinant(self._deformation).min() <= _CRUSHED:
            raise FloatingPointError("an element turns inside out")
        quadratic = (slopes.swapaxes(-1, -2) @ slopes).reshape(gradient.shape) / 2
        self.strain = (gradient + quadratic) @ _TO_SMALL_STRAIN.T
        jacobian = self._deformation.reshape(gradient.shape) @ _JACOBIAN_BY_F
        self.jacobian = jacobian.reshape(*gradient.shape[:-1], 6, 9)

    def stiffening(self, stress: Floats) -> Floats:
        """The stress stiffness σ · ∂²ε/∂H², as [..., 9, 9], for stresses [..., 6]."""
        return (stress @ _STIFFENING_BY_STRESS).reshape(*stress.shape[:-1], 9, 9)

    def unturned_stress(self, stress: Floats) -> Floats:
        """Cauchy's stress, in axes that have turned with the metal, from that on the strain.

        It is U σ U / det U, and the stretch U is I + ε for a small strain.
        """
        stretch = (_IDENTITY + self._deformation.swapaxes(-1, -2) @ self._deformation) / 2
        kirchhoff = stretch @ stress[..., SLOTS] @ stretch
        return np.asarray(kirchhoff[..., ROWS, COLUMNS] / determinant(stretch)[..., None])
