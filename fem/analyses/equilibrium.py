"""The equations of a stepped model: its unbalanced forces, and their tangent, at any displacement.

    R(u, λ) = applied(u, λ) + contact(u) − internal(u)        K = −∂R/∂u

A *stepped* model is a nonlinear one, and a *ramp* is a linear change from one set of loads to the
next. u is the displacement, and λ the factor along the ramp. `newton.py` brings R to zero.

Displacements and forces are [node, x or y], and in a solid have z too. The *skeleton* is the nodes
on the cells' facets, which are numbered first. Supports and contacts act on it alone, and a vector
of it is flat: x₀, y₀, x₁…
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.analyses.applied_loads import AppliedLoads, LoadAssembler
from fem.analyses.assembly import Condensed, elastic_matrices
from fem.analyses.conduction import Heat, conduct_as_assembled
from fem.analyses.contact_forces import Contacts, ContactState, PairForces
from fem.analyses.continuum import Continuum, IntegrationPointStresses
from fem.analyses.factorization import factorize, factorize_if_definite
from fem.analyses.fine_rule import space_for
from fem.analyses.turning import FreeTurning, Solve
from fem.arrays import Floats, Indices, in_space
from fem.physics.body import Body
from fem.physics.floating import restrain
from fem.physics.model import STEPPED, STEPPED_SOLID, Model

Ramp = Callable[[float], AppliedLoads]  # the loads at a factor: 0 at its start, and 1 at its end

# Shares of other forces that count toward the scale against which a residual is judged.
_OF_CELL_FORCES = 1e-3  # as heat or a bolt may be all that loads the part
_OF_CLOSING_FORCE = 1e-4  # as a contact may end with no force, beside which nothing looks small
_ROUND_OFF = 1e-7  # of the force that would strain the part by as much as it has moved
_STRESSED = 0.1  # of the loads: a part whose internal forces are greater has begun to carry them


@dataclass(frozen=True, eq=False)
class DisplacedState:
    """A model at one displacement and one load, with the forces that are left over."""

    displacement: Floats
    factor: float  # how far along its ramp it is
    loading: AppliedLoads  # the ramp's loads at that factor
    stressed: IntegrationPointStresses
    applied: Floats  # the forces of those loads, on the displaced part
    unbalanced: Floats  # R; at a support, it is the opposite of the reaction

    # These have an entry for each contact pair, and are empty if there is no contact.
    contact_status: Indices
    gaps: Floats
    contact_forces: PairForces

    # These are brought up to date only when an increment has converged.
    force_scale: float  # the largest `sum_of_forces` so far
    rotations: Floats  # [cell, point], with their whole turns; 0 if displacements are small
    iterations: int = 0  # that its increment took

    @property
    def sum_of_forces(self) -> float:
        """The sum of the sizes of all its forces, against which a residual is judged."""
        all_forces = (
            self.applied,
            self.unbalanced,
            self.contact_forces.normal,
            _OF_CELL_FORCES * self.stressed.cell_forces,
        )
        return float(sum(np.abs(forces).sum() for forces in all_forces))


class Equilibrium:
    """A stepped model on elements of one degree, with its loads, supports and contacts.

    Plasticity and friction depend on the path. So some methods take a `start`, which is the last
    converged state, from which the increment sets out.

    `floating` has the rigid motions that the supports leave free. `turning` is None unless the part
    is free to turn, with large displacements and no contact; see `turning.py`.
    """

    def __init__(self, model: Model, degree: int) -> None:
        self.is_solid = model.mesh.is_solid
        if self.is_solid:
            model.require_only("a stepped solve of a solid", *STEPPED_SOLID)
        else:
            model.require_only("a stepped solve", *STEPPED)
        self._dimension = model.mesh.reference.dimension
        self.model = model
        self.body = Body(model, space_for(model, degree))
        self.continuum = Continuum(self.body, model.is_large)
        self.is_linear_but_for_contact = not (model.is_large or self.continuum.yields)
        self.contacts = Contacts(self.body, model.contacts) if model.contacts else None
        ties = self.contacts.ties if self.contacts else None
        self.constraints, self.floating = restrain(self.body, model.supports, ties)
        heat = None
        if model.heat:
            heat = conduct_as_assembled(self.body, list(model.heat), self.contacts)
        self.set_heat(heat)
        self.turning = None
        if self.loads.turns_freely:
            self.turning = FreeTurning(self.body.space, self.floating)
        self._skeleton = self.body.space.skeleton

    def set_heat(self, heat: Heat | None) -> None:
        """Load the model with that temperature, which may depend on where its contacts touch."""
        self.heat = heat
        self.loads = LoadAssembler(self.model, self.continuum, self.floating, heat)

    def at_rest(self, guess: Sequence[ContactState] = ()) -> DisplacedState:
        """The state as drawn, before assembly. `guess` has the contacts of another mesh."""
        space = self.body.space
        no_factors = [0.0] * (len(self.model.loads) + len(self.model.supports))
        no_loads = self.loads.at(no_factors, heat_factor=0.0)
        at_nodes = np.zeros((space.size, self._dimension))
        status = np.zeros(0, np.int64)
        force_scale = 0.0
        if self.contacts:
            status = self.contacts.first_status(guess)
            force_scale = _OF_CLOSING_FORCE * self.contacts.closing_force(status)
        at_pairs = np.zeros(len(status))
        return DisplacedState(
            displacement=at_nodes,
            factor=0.0,
            loading=replace(no_loads, interference_share=np.array(0.0)),
            stressed=self.continuum.stressed(
                at_nodes[space.cell_nodes], 0.0, self.continuum.at_rest()
            ),
            applied=at_nodes,
            unbalanced=at_nodes,
            contact_status=status,
            gaps=at_pairs,
            contact_forces=PairForces(normal=at_pairs, friction=at_pairs),
            force_scale=force_scale,
            rotations=np.zeros_like(self.continuum.volumes),
        )

    def state_at(
        self,
        start: DisplacedState,
        ramp: Ramp,
        displacement: Floats,
        factor: float,
        contact_status: Indices,
    ) -> DisplacedState:
        """The stresses and the forces at a displacement and a factor, in balance or not."""
        loading = ramp(factor)
        at_cuts = np.tensordot(loading.shortening, self.loads.bolt_cuts, 1)
        stressed = self.continuum.stressed(
            displacement[self.body.space.cell_nodes] + at_cuts,
            loading.temperature_rise,
            start.stressed.states,
        )
        applied = self.loads.forces(loading, displacement)
        internal = self.continuum.summed_at_nodes(stressed.cell_forces)
        if self.turning:
            is_aligned = self.turning.is_aligned_by(loading.forces)
            applied += self.turning.relief(applied - internal, is_aligned)
        state = replace(
            start,
            displacement=displacement,
            factor=factor,
            loading=loading,
            stressed=stressed,
            applied=applied,
            unbalanced=applied - internal,
        )
        if self.contacts:
            return self.with_contact_forces(start, state, contact_status)
        return state

    def with_contact_forces(
        self, start: DisplacedState, state: DisplacedState, status: Indices
    ) -> DisplacedState:
        """The same state, with the contact forces of that status [pair] in place of any it had."""
        assert self.contacts
        interference_share = float(state.loading.interference_share)
        gaps = self.contacts.gaps(self.on_skeleton(state.displacement), interference_share)
        forces = self.contacts.forces(gaps, self.slips(start, state), status)
        unbalanced = state.applied - self.continuum.summed_at_nodes(state.stressed.cell_forces)
        unbalanced[: self._skeleton] += self.contacts.on_nodes(forces)
        return replace(
            state, unbalanced=unbalanced, contact_status=status, gaps=gaps, contact_forces=forces
        )

    def slips(self, start: DisplacedState, state: DisplacedState) -> Floats:
        """How far each contact pair has slid from where its spring would carry no friction."""
        assert self.contacts
        anchors = self.contacts.anchors(
            self.on_skeleton(start.displacement), start.contact_forces.friction
        )
        return self.contacts.sliding @ self.on_skeleton(state.displacement) - anchors

    def on_skeleton(self, vectors: Floats) -> Floats:
        """The flat vector of the skeleton, from displacements or forces at all nodes."""
        return vectors[: self._skeleton].ravel()

    def bolt_tensions(self, state: DisplacedState) -> Floats:
        """The force across each bolt's cut, as the work of the cells' forces on its shortening."""
        return np.tensordot(self.loads.bolt_cuts, state.stressed.cell_forces, 3)

    def residual(self, state: DisplacedState) -> float:
        """The sum of the sizes of the unbalanced forces that no support takes."""
        at_outer_nodes = self.constraints.free.T @ self.on_skeleton(state.unbalanced)
        at_inner_nodes = state.unbalanced[self._skeleton :]
        residual = float(np.abs(at_outer_nodes).sum() + np.abs(at_inner_nodes).sum())
        if self.turning:
            residual += self.turning.residual(state.unbalanced)
        return residual

    def round_off(self, state: DisplacedState) -> float:
        """A force far above those that round-off leaves in a part that moves, or swells, freely."""
        modulus = max(material.youngs_modulus for material in self.body.materials)
        rigidity = modulus * self.continuum.volumes.sum()
        moved = np.abs(state.displacement).max()
        return float(_ROUND_OFF * rigidity * moved / self.model.mesh.size**2)

    def linearized(self, state: DisplacedState) -> Solve:
        """K⁻¹ at a state, as a function of forces and of a motion of the supports.

        A solid's K must be positive definite, or this raises a SingularError.
        """
        condensed, tangent = self._tangent(state)
        free = self.constraints.free
        solve_free = factorize(free.T.tocsr() @ tangent @ free, self.is_solid)

        def solve(forces: Floats, imposed: Floats) -> Floats:
            unknowns = solve_free(free.T @ (condensed.condense(forces) - tangent @ imposed))
            return condensed.expand(imposed + free @ unknowns, forces)[:, : self._dimension]

        def left_over(forces: Floats, displacement: Floats) -> Floats:
            return condensed.condense(forces) - tangent @ self.on_skeleton(displacement)

        if not self.turning:
            return solve
        # A part resists being turned only once its stresses carry the forces.
        internal = state.applied - state.unbalanced
        is_stressed = np.abs(internal).sum() > _STRESSED * np.abs(state.loading.forces).sum()
        is_aligned = bool(is_stressed) and self.turning.is_aligned_by(state.loading.forces)
        return self.turning.unpinned(solve, left_over, is_aligned)

    def response(self, state: DisplacedState, forces: Floats) -> Floats:
        """The displacement that small further forces add to a state. Both are [node, x, y or z]."""
        relieved = self.floating.relieved(forces)[:, : self._dimension]
        displacement = self.linearized(state)(relieved, np.zeros_like(state.loading.imposed))
        return self.floating.centred(in_space(displacement))

    def is_stable(self, state: DisplacedState) -> bool:
        """Whether K is positive definite: no shape nearby, of the model's kind, has less energy."""
        _, tangent = self._tangent(state)
        free = self.constraints.free
        symmetric = free.T.tocsr() @ (tangent + tangent.T) @ free
        return factorize_if_definite(symmetric, self.is_solid) is not None

    def _tangent(self, state: DisplacedState) -> tuple[Condensed, csr_array]:
        """The cells' condensed stiffness; and K on the skeleton, with loads and contacts too."""
        if self.is_linear_but_for_contact:
            condensed = self._elastic_stiffness
        else:
            softening = self.loads.spin_softening(state.loading)
            condensed = Condensed(self.body, self.continuum.matrices(state.stressed, softening))
        tangent = condensed.matrix
        load_stiffness = self.loads.stiffness(state.loading, state.displacement)
        if load_stiffness is not None:
            tangent = tangent + load_stiffness
        if self.contacts:
            tangent = tangent + self.contacts.tangent(state.contact_status)
        return condensed, tangent

    @cached_property
    def _elastic_stiffness(self) -> Condensed:
        return Condensed(self.body, elastic_matrices(self.body))
