"""The result of a stepped solve, and how it is made from a converged state of `stepped.py`.

A *stepped* solve is a nonlinear one. It has stresses only at its integration points, so a
polynomial is *fitted* to them in each cell, and read at any other point. A solid stays elastic, so
its stress follows from its displacement at any point, just as that of a linear result does.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem.analyses.contact_forces import ContactState
from fem.analyses.edge_moments import MOMENT
from fem.analyses.equilibrium import DisplacedState, Equilibrium
from fem.analyses.result import Result
from fem.arrays import Floats, X, Y, in_space
from fem.mesh.element import lagrange
from fem.mesh.space import Probe, Space
from fem.physics.curved_sliding import require_little_sliding
from fem.physics.green_strain import GreenStrain
from fem.physics.kinematics import BY_X, BY_Y
from fem.physics.plasticity import Plastic
from fem.physics.tensors import UNIT, turned, von_mises

# Where the fitted values lie, along the last axis.
_STRESSES = slice(0, 6)
_PLASTIC_STRAIN = 6
_STILL_COUNTS = 1e-3  # of the greatest forces so far, in judging a part that has been unloaded


class LoadDeflectionCurve(NamedTuple):
    """The load against the displacement of the node that moves most in the end."""

    factors: list[float]  # the second of several steps runs from 1 to 2, and so on
    displacements: list[float]


class LoadHistory:
    """Keeps the displacement of the nodes on the cells' sides, after each increment."""

    def __init__(self, space: Space) -> None:
        self._skeleton = space.skeleton
        self._factors: list[float] = []
        self._displacements: list[Floats] = []

    def add(self, factor: float, state: DisplacedState) -> None:
        """Keep a state, at that factor on the curve."""
        self._factors.append(factor)
        self._displacements.append(state.displacement[: self._skeleton].astype(np.float32))

    def curve(self) -> LoadDeflectionCurve:
        """The curve so far, from the origin."""
        node = np.linalg.norm(self._displacements[-1], axis=1).argmax()
        distances = [float(np.linalg.norm(moved[node])) for moved in self._displacements]
        return LoadDeflectionCurve([0.0, *self._factors], [0.0, *distances])


@dataclass(frozen=True, eq=False, kw_only=True)
class SteppedResult(Result):
    """A result that may have contact, plastic strain or large displacements.

    Its stresses are true ones, in the fixed axes, at the places that the points started from.
    A solid's are `unturned_stresses`, as they serve only to be compared with a linear result's.
    """

    # [cell, node of one degree less, the six stresses and the equivalent plastic strain]
    fitted_values: Floats
    contact_states: list[ContactState]  # one for each of the model's contacts
    contact_forces: Floats  # [node, component]
    curve: LoadDeflectionCurve
    snapped_at: float | None = None  # the share of its step at a peak of the load on the way
    plastic_work: Floats  # of each cell: in all, or in a failure's last increment
    is_stable: bool = True
    # [node, x or y], before a free part's rigid motion is taken off
    uncentred_displacement: Floats
    rotations: Floats  # of each cell, with their whole turns; 0 if displacements are small

    @property
    def loaded_nodes(self) -> Floats:
        """The places at which the forces act: displaced, if displacements are large."""
        if self.is_large:
            return self.space.nodes + self.uncentred_displacement
        return self.space.nodes

    def stresses(self, probe: Probe) -> Floats:
        """The six stresses at a probe's points: [point, stress].

        The fit overshoots where yielding starts, and is cut back to the flow stress there.
        """
        if self.space.mesh.is_solid:
            return self._solid_stresses(probe)
        values = self._fitted_at(probe)
        stresses = values[:, _STRESSES]
        material_of = self.body.material_of[probe.cells]
        for number, material in enumerate(self.body.materials):
            if isinstance(material, Plastic):
                points = material_of == number
                plastic_strains = values[points, _PLASTIC_STRAIN]
                flow_stress = np.interp(plastic_strains, *np.transpose(material.flow_curve))
                excess = 1 - flow_stress / np.maximum(von_mises(stresses[points]), flow_stress)
                deviator = stresses[points] - np.outer(stresses[points, :3].mean(axis=1), UNIT)
                stresses[points] -= excess[:, None] * deviator
        return stresses

    def unturned_stresses(self, probe: Probe) -> Floats:
        """The stresses in axes that have turned with the metal, and so go with the drawing's.

        For the deformation gradient F, the metal has turned by tan θ = (Fyx − Fxy) / (Fxx + Fyy).
        """
        if not self.is_large or self.space.mesh.is_solid:
            return self.stresses(probe)
        slopes = probe.with_slopes(self.uncentred_displacement)
        along = 2 + slopes[:, BY_X, X] + slopes[:, BY_Y, Y]
        across = slopes[:, BY_X, Y] - slopes[:, BY_Y, X]
        return turned(self.stresses(probe), np.column_stack([along, across]))

    def plastic_strains(self, probe: Probe) -> Floats:
        """The equivalent plastic strain at a probe's points, cut off where the fit dips below 0."""
        return np.maximum(self._fitted_at(probe)[:, _PLASTIC_STRAIN], 0)

    def check_balance(self) -> None:
        """Raise a SolveError if the reactions miss a net force, or a net moment that must balance.

        Friction acts across a gap that has closed, and so leaves a small moment over. So does any
        contact in a displaced shape, as its normals do not turn.
        """
        leaves_a_moment = any(
            touch.friction.any() or self.is_large for touch in self.contact_states
        )
        if not leaves_a_moment:
            super().check_balance()
        for balance in self.balances.forces:
            balance.check()

    def _solid_stresses(self, probe: Probe) -> Floats:
        """A solid's true stresses, in axes that have turned with the metal."""
        if not self.is_large:
            return super().stresses(probe)
        gradient = probe.with_slopes(self.uncentred_displacement)[:, 1:].swapaxes(1, 2)
        green = GreenStrain(gradient.reshape(len(gradient), -1))
        swelling = self.body.property_of("expansion", probe.cells) * self.rises(probe)
        strains = green.strain - np.outer(swelling, UNIT)
        stresses = np.einsum("nst,nt->ns", self.body.elasticity(probe.cells), strains)
        return green.unturned_stress(stresses)

    def _fitted_at(self, probe: Probe) -> Floats:
        shapes = lagrange(self.space.reference, self.space.degree - 1).shapes(probe.local)[:, :1]
        return (shapes @ self.fitted_values[probe.cells])[:, 0]


def stepped_result(
    equilibrium: Equilibrium,
    before: DisplacedState,
    state: DisplacedState,
    curve: LoadDeflectionCurve,
) -> SteppedResult:
    """The result of a converged state, checked for balance. Plastic work counts from `before`."""
    _require_held_rightly(equilibrium, state)
    continuum = equilibrium.continuum
    plastic_strain = continuum.plastic_strain(state.stressed.states)
    true_stress = continuum.true_stress(state.stressed)

    contact_states = []
    contact_forces = np.zeros_like(state.displacement)
    if contacts := equilibrium.contacts:
        contact_states = contacts.states(
            equilibrium.on_skeleton(state.displacement),
            state.contact_status,
            state.gaps,
            state.contact_forces,
        )
        contact_forces[: equilibrium.body.space.skeleton] = contacts.on_nodes(state.contact_forces)

    displacement = state.displacement
    if equilibrium.turning:
        displacement = equilibrium.turning.centred(displacement)

    result = SteppedResult(
        body=equilibrium.body,
        displacement=equilibrium.floating.centred(in_space(displacement)),
        forces=in_space(state.applied),
        reactions=in_space(_reactions(equilibrium, state)),
        residual=equilibrium.residual(state),
        other_loads=state.force_scale + equilibrium.round_off(state),
        heating=equilibrium.loads.heating(state.loading),
        heat=equilibrium.heat,
        is_large=equilibrium.model.is_large,
        respond=partial(equilibrium.response, state),
        fitted_values=continuum.fitted(np.dstack([true_stress, plastic_strain])),
        contact_states=contact_states,
        contact_forces=in_space(contact_forces),
        curve=curve,
        plastic_work=continuum.plastic_work(before.stressed, state.stressed).sum(axis=1),
        uncentred_displacement=state.displacement,
        rotations=state.rotations.mean(axis=1),
    )
    result.check_balance()
    return result


def _reactions(equilibrium: Equilibrium, state: DisplacedState) -> Floats:
    """The forces of the supports on the part: [node, x or y]."""
    skeleton = equilibrium.body.space.skeleton
    is_unheld = equilibrium.constraints.is_unheld.reshape(skeleton, -1)
    reactions = np.zeros_like(state.displacement)
    reactions[:skeleton] = np.where(is_unheld, 0.0, -state.unbalanced[:skeleton])
    return reactions


def _require_held_rightly(equilibrium: Equilibrium, state: DisplacedState) -> None:
    """Refuse a displaced shape in which the supports, or their absence, no longer hold good.

    Either the loads on a part that is free to turn no longer balance, or a sliding support has slid
    too far round a curved edge. Both raise an UnsettledError.
    """
    if equilibrium.turning:
        loading = state.loading
        no_moments = replace(loading, edge_totals=np.zeros_like(loading.edge_totals))
        equilibrium.turning.require_balanced(
            relief=state.applied - equilibrium.loads.forces(loading, state.displacement),
            forces=equilibrium.loads.forces(no_moments, state.displacement),
            moments=float(sum(abs(totals[MOMENT]) for totals in loading.edge_totals)),
            least=_STILL_COUNTS * state.force_scale,
        )
    if large_strain := state.stressed.large_strain:
        strain = equilibrium.continuum.high_strain(large_strain.strain)
        require_little_sliding(equilibrium.body, state.displacement, strain)
