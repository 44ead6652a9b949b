"""The internal forces of the cells, and their tangent, for a nonlinear (stepped) solve.

At each integration point, the displacement gradient H gives a strain ε, and the material a stress
σ with its tangent D. The strain is the small one, or else the logarithmic one. With J = ∂ε/∂H:

    force = ∫ ∂H/∂uᵀ Jᵀ σ dV        tangent = ∫ ∂H/∂uᵀ (Jᵀ D J + σ · ∂J/∂H) ∂H/∂u dV

Arrays start with [cell, point]. In a section, H has the five components of
`physics/large_strain.py`, and of the six strains and stresses only the first four (xx, yy, zz and
xy) can be other than zero. A solid has nine and six in their place, z beside x and y, and the
strain of `physics/green_strain.py`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.analyses.assembly import varying_matrices
from fem.arrays import Floats, Z, quantile, sum_by
from fem.mesh.element import lagrange
from fem.physics.body import Body
from fem.physics.green_strain import GreenStrain
from fem.physics.large_strain import GRADIENT_PLACES, TO_SMALL_STRAIN, LogStrain
from fem.physics.plasticity import EQUIVALENT_STRAIN, Plastic
from fem.physics.tensors import SYMMETRIC, UNIT, von_mises

States = list[Floats]  # for each material, what its points remember: [its cell, point, variable]

_VOLUMETRIC = np.outer(UNIT, UNIT)[:4, :4]  # the part of a tangent that the bulk modulus multiplies
_BELOW_HIGH_STRAIN = 0.99  # of the volume; the rest is left out, as a corner's strain has no limit


@dataclass(frozen=True, eq=False)
class IntegrationPointStresses:
    """The stresses at all integration points, and what follows from them, at one displacement."""

    stress: Floats  # [cell, point, 6]: σ, which works on the strain
    tangent: Floats  # [cell, point, 4, 4]: D
    states: States  # after this strain
    nominal: Floats  # [cell, point, 5]: Jᵀ σ, the stress that works on the gradient
    large_strain: LogStrain | GreenStrain | None  # None if displacements are small
    cell_forces: Floats  # [cell, node, x or y]: the internal forces


class Continuum:
    """The cells of a body, with their integration points and materials.

    Plastic flow keeps its volume, which cells cannot do at every point without locking. So in a
    body that can yield, the change of volume counts only as projected, in each cell, on polynomials
    of two degrees less than the displacement's.
    """

    def __init__(self, body: Body, is_large: bool) -> None:
        self.body = body
        self.is_large = is_large
        self.yields = any(isinstance(material, Plastic) for material in body.materials)

        batches = list(body.quadratures())
        self.places = np.concatenate([points.position for points, _ in batches])
        self.volumes = np.concatenate([volumes for _, volumes in batches])  # [cell, point]
        # [cell, point, derivative, node]
        self._shapes = np.concatenate([points.shapes for points, _ in batches])
        self._is_solid = body.space.mesh.is_solid
        # It takes the three derivatives of each displacement to the gradient: [5, 6] or [9, 9].
        operator = body.kinematics.gradient_operator
        if self._is_solid:
            self._to_gradient = operator.reshape(9, 9)
            self._to_small_strain = SYMMETRIC.reshape(6, 9)
        else:
            self._to_gradient = operator[GRADIENT_PLACES][:, :, :2].reshape(5, 6)
            self._to_small_strain = TO_SMALL_STRAIN
        self._strain_count = len(self._to_small_strain)  # of those that can be other than zero

        self._cells_by_material = [
            np.flatnonzero(body.material_of == number) for number in range(len(body.materials))
        ]
        constants = [material.lame for material in body.materials]
        self._bulk_moduli = np.array([lam + 2 * mu / 3 for lam, mu in constants])[body.material_of]
        self._expansion = body.property_of("expansion", np.arange(len(self.volumes)))[:, None]

        self._volume_modes: Floats | None = None  # None if the change of volume is not projected
        if self.yields and body.kinematics.can_lock:
            self._volume_modes = self._orthonormal_polynomials(body.space.degree - 2)

    def at_rest(self) -> States:
        """The states of points that have never been loaded."""
        point_count = self.volumes.shape[1]
        return [
            material.at_rest(len(cells), point_count)
            for material, cells in zip(self.body.materials, self._cells_by_material, strict=True)
        ]

    def stressed(
        self, displacement: Floats, temperature_rise: Floats | float, states: States
    ) -> IntegrationPointStresses:
        """The stresses and the forces of a displacement [cell, node, x or y].

        The rise is [cell, point]. `states` are those at the start of the increment.
        """
        cells, points = self.volumes.shape
        shapes = self._shapes.reshape(cells, 3 * points, -1)
        gradient = (shapes @ displacement).reshape(cells, points, -1) @ self._to_gradient.T
        count = self._strain_count
        strain = np.zeros((cells, points, 6))
        large_strain: LogStrain | GreenStrain | None = None
        if self.is_large:
            large_strain = GreenStrain(gradient) if self._is_solid else LogStrain(gradient)
            strain[..., :count] = large_strain.strain
        else:
            strain[..., :count] = gradient @ self._to_small_strain.T
        strain[..., :3] -= (self._expansion * temperature_rise)[..., None]
        if (modes := self._volume_modes) is not None:
            swelling = strain[..., :3].sum(axis=-1, keepdims=True)
            projected = modes @ (modes.swapaxes(1, 2) @ (self.volumes[..., None] * swelling))
            strain[..., :3] += (projected - swelling) / 3

        stress, tangent, new_states = self._respond(strain, states)
        if large_strain:
            nominal = (stress[..., None, :count] @ large_strain.jacobian)[..., 0, :]
        else:
            nominal = stress[..., :count] @ self._to_small_strain
        on_derivatives = (nominal * self.volumes[..., None]) @ self._to_gradient
        return IntegrationPointStresses(
            stress=stress,
            tangent=tangent,
            states=new_states,
            nominal=nominal,
            large_strain=large_strain,
            cell_forces=shapes.swapaxes(1, 2) @ on_derivatives.reshape(cells, 3 * points, -1),
        )

    def summed_at_nodes(self, cell_forces: Floats) -> Floats:
        """The forces [node, x or y], from each cell's own: [cell, node, x or y]."""
        space = self.body.space
        return sum_by(space.cell_nodes, cell_forces, space.size)

    def matrices(
        self, stressed: IntegrationPointStresses, softening: Floats | None = None
    ) -> Iterator[Floats]:
        """The cells' tangent stiffness, in batches of [cell, unknown, unknown].

        `softening` has such a matrix for every cell, which is taken off the cell's own.
        """
        small = self._to_small_strain
        jacobian = np.broadcast_to(small, (*self.volumes.shape, *small.shape))
        stiffening = None
        if stressed.large_strain:
            jacobian = stressed.large_strain.jacobian
            stiffening = stressed.large_strain.stiffening(stressed.stress)
        for cells in self.body.space.batches():
            straining = jacobian[cells] @ self._to_gradient  # [cell, point, 4 strains, 6]
            volumes = self.volumes[cells]
            shapes = self._shapes[cells]
            tangent = stressed.tangent[cells]
            if self._volume_modes is not None:  # the bulk stiffness is put back below, projected
                tangent = tangent - self._bulk_moduli[cells, None, None, None] * _VOLUMETRIC
            moduli = straining.swapaxes(2, 3) @ tangent @ straining
            if stiffening is not None:
                moduli += self._to_gradient.T @ stiffening[cells] @ self._to_gradient
            matrices = varying_matrices(shapes, moduli * volumes[..., None, None])
            if self._volume_modes is not None:
                weighted_modes = self._volume_modes[cells] * volumes[..., None]
                projected = weighted_modes.swapaxes(1, 2) @ _swelling_by_unknown(shapes, straining)
                bulk_moduli = self._bulk_moduli[cells, None, None]
                matrices += bulk_moduli * (projected.swapaxes(1, 2) @ projected)
            yield matrices if softening is None else matrices - softening[cells]

    def true_stress(self, stressed: IntegrationPointStresses) -> Floats:
        """Cauchy's stress, in the fixed axes: [cell, point, 6].

        At large strain it is Kirchhoff's over the volume ratio, exp(mean stress / bulk modulus).
        That of a solid is in axes that have turned with the metal.
        """
        if not stressed.large_strain:
            return stressed.stress
        if isinstance(stressed.large_strain, GreenStrain):
            return stressed.large_strain.unturned_stress(stressed.stress)
        kirchhoff = np.zeros_like(stressed.stress)
        kirchhoff[..., :4] = stressed.large_strain.kirchhoff(
            stressed.nominal, stressed.stress[..., Z]
        )
        mean_stress = stressed.stress[..., :3].mean(axis=-1)
        return kirchhoff * np.exp(-mean_stress / self._bulk_moduli[:, None])[..., None]

    def plastic_strain(self, states: States) -> Floats:
        """The equivalent plastic strain [cell, point]; 0 in an elastic material."""
        strain = np.zeros_like(self.volumes)
        for cells, state in zip(self._cells_by_material, states, strict=True):
            if state.shape[-1]:
                strain[cells] = state[..., EQUIVALENT_STRAIN]
        return strain

    def plastic_work(
        self, before: IntegrationPointStresses, after: IntegrationPointStresses
    ) -> Floats:
        """The plastic work [cell, point] between two states, as if at the later one's stress."""
        flow = self.plastic_strain(after.states) - self.plastic_strain(before.states)
        return flow * von_mises(after.stress) * self.volumes

    def high_strain(self, strain: Floats) -> float:
        """A size that is typical of the most strained metal, for strains [cell, point, strain].

        In 99 % of the volume, no component of the strain is larger than this.
        """
        return quantile(np.abs(strain).max(axis=2), _BELOW_HIGH_STRAIN, self.volumes)

    def fitted(self, values: Floats) -> Floats:
        """The least-squares fit to values [cell, point, value], on elements of one degree less.

        The fit is given at those elements' nodes, as [cell, node, value].
        """
        element = self.body.space.element
        roots = np.sqrt(element.weights)[:, None]
        shapes = lagrange(element.cell, element.maxdeg - 1).shapes(element.points)[:, 0]
        return (np.linalg.pinv(roots * shapes) * roots.T) @ values

    def _respond(self, strain: Floats, states: States) -> tuple[Floats, Floats, States]:
        """The stress, the tangent and the new states, from each cell's own material."""
        stress = np.empty_like(strain)
        count = self._strain_count
        tangent = np.empty((*self.volumes.shape, count, count))
        new_states = []
        for number, cells in enumerate(self._cells_by_material):
            material = self.body.materials[number]
            response = self.body.kinematics.respond(material, strain[cells], states[number])
            stress[cells] = response.stress
            tangent[cells] = response.tangent[..., :count, :count]
            new_states.append(response.state)
        return stress, tangent, new_states

    def _orthonormal_polynomials(self, degree: int) -> Floats:
        """Polynomials up to a degree, orthonormal over each cell's volume: [cell, point, mode]."""
        x, y = self.body.space.element.points.T
        monomials = []
        for i in range(degree + 1):
            for j in range(degree + 1 - i):
                monomials.append(x**i * y**j)
        roots = np.sqrt(self.volumes)[:, :, None]
        return np.linalg.qr(roots * np.transpose(monomials))[0] / roots


def _swelling_by_unknown(shapes: Floats, straining: Floats) -> Floats:
    """The change of volume that each of a cell's unknowns gives: [cell, point, unknown]."""
    cells, points = shapes.shape[:2]
    by_derivative = straining[:, :, :3].sum(axis=2).reshape(cells, points, 3, 2)
    return (shapes.swapaxes(2, 3) @ by_derivative).reshape(cells, points, -1)
