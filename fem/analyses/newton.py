"""Solves one increment of a stepped model by Newton's method, at a set load or along an arc.

`equilibrium.py` gives the unbalanced forces R(u, λ) and the tangent stiffness K = −∂R/∂u, for a
displacement u [node, x or y] and a factor λ on the ramp of the loads. At a set load, each
iteration corrects u by

    δu = K⁻¹ R

By arc length (Riks 1979), λ is unknown too, so that the path can pass a peak of the load. The
correction is then kept square to a direction t, which is the last increment's displacement:

    δu = K⁻¹ R + δλ K⁻¹ ∂R/∂λ        with δλ such that t · δu = 0

After each iteration, the contacts revise which of their pairs are open, stick and slip. An
increment has converged once no status changes, and either the forces balance or the correction has
shrunk to round-off.

A solid's K costs far more than its R. So it is used again for as long as R falls fast. Its solver
takes only a definite K, so a solid is followed only while it is stable, and never past a peak.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.equilibrium import DisplacedState, Equilibrium, Ramp
from fem.analyses.turning import Solve
from fem.arrays import Floats, Indices
from fem.errors import SingularError, SolveError
from fem.physics.large_strain import LogStrain

MOST_ITERATIONS = 16
MOST_REVISIONS = 80  # of which contacts touch, stick and slip
_TOLERANCE = 2e-6  # of the sum of the forces: what may be left out of balance
_SETTLED = 1e-10  # of the displacement: a smaller correction is round-off, and ends the iterations
_RUNAWAY = 1e3  # times the mesh's size: a larger correction has diverged
# A model with no modulus is solved with a modulus of one, and may move so many times as far.
_FARTHER_WITH_NO_MODULUS = 1e12
_NUDGE = 1e-6  # of the factor, for ∂R/∂λ by a finite difference

# For a solid, which is solved only to see how far large displacements move its values.
_SOLID_TOLERANCE = 5e-5
_FALLING_FAST = 0.1  # of the last residual: after such an iteration, K is used again
# An increment that goes further than this times its first estimate may have snapped through.
_FARTHEST_BEYOND_ESTIMATE = 1.5

# The line search.
_MOST_TRIALS = 4
_OVERSHOT = 0.6  # of the energy's downhill slope: a correction that ends as steeply uphill is cut
_DEEPEST_CUT = 0.2  # the least share of a correction that one cut leaves


class DivergedError(SolveError):
    """An increment found no equilibrium. The contacts' last status, by pair, may show why."""

    def __init__(self, contact_status: Indices) -> None:
        super().__init__("no equilibrium was found")
        self.contact_status = contact_status


class GaveWayError(DivergedError):
    """A solid lost its stiffness within an increment."""


class _Correction(NamedTuple):
    """What one iteration would add to a state."""

    displacement: Floats  # δu
    factor: float  # δλ
    forces: Floats  # that drive it: R + δλ ∂R/∂λ


class Newton:
    """Corrects a guess at the end of an increment, until the model is in equilibrium there."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        self._equilibrium = equilibrium
        self.tolerance = _SOLID_TOLERANCE if equilibrium.is_solid else _TOLERANCE
        self._longest_correction = _RUNAWAY * equilibrium.model.mesh.size
        if any(material.youngs_modulus == 1 for material in equilibrium.body.materials):
            self._longest_correction *= _FARTHER_WITH_NO_MODULUS

    def solve(
        self,
        start: DisplacedState,
        ramp: Ramp,
        displacement: Floats,
        factor: float,
        arc: Floats | None = None,
    ) -> DisplacedState:
        """The converged state of the increment from `start`, or else a DivergedError.

        `displacement` and `factor` are the guess. The factor stays as it is, unless `arc` gives
        the direction t [node, x or y].
        """
        try:
            with np.errstate(invalid="raise", divide="raise", over="raise"):
                guess = self._equilibrium.state_at(
                    start, ramp, displacement, factor, start.contact_status
                )
                return self._iterate(start, ramp, guess, arc)
        except SingularError:
            error_type = GaveWayError if self._equilibrium.is_solid else DivergedError
            raise error_type(start.contact_status) from None
        except (FloatingPointError, np.linalg.LinAlgError):
            raise DivergedError(start.contact_status) from None

    def _iterate(
        self, start: DisplacedState, ramp: Ramp, state: DisplacedState, arc: Floats | None
    ) -> DisplacedState:
        """Correct the state and revise its contacts in turn, until both hold."""
        equilibrium = self._equilibrium
        tried_statuses = {state.contact_status.tobytes()}
        iterations = 0
        revisions = 0
        # The supports' displacements that the state has so far. A guess that is simply the start's
        # displacement has the start's; any other was extrapolated, and has its own.
        imposed = state.loading.imposed
        if state.displacement is start.displacement:
            imposed = start.loading.imposed
        solve = None  # K⁻¹, while it can be used again
        if equilibrium.is_solid and state.displacement is start.displacement:
            solve = equilibrium.linearized(start)  # heat would squeeze a part that has yet to swell
        estimate = None  # of how far a solid moves in this increment
        while iterations < MOST_ITERATIONS and revisions < MOST_REVISIONS:
            solve = solve or equilibrium.linearized(state)
            correction = self._correction(start, ramp, state, imposed, arc, solve)
            length = np.abs(correction.displacement).max()
            if not length < self._longest_correction:  # as is so if it is not a number
                break
            # Only yielding calls for a line search. A correction that moves the supports is never
            # cut, as they would then stop short of their place.
            may_cut = equilibrium.continuum.yields and np.array_equal(
                imposed, state.loading.imposed
            )
            before = state
            state, is_uncut = self._line_search(start, ramp, state, correction, may_cut)
            imposed = state.loading.imposed
            iterations += 1
            if not self._can_keep_tangent(before, state):
                solve = None
            if equilibrium.is_solid:
                moved = np.linalg.norm(state.displacement - start.displacement)
                estimate = estimate or moved
                if moved > _FARTHEST_BEYOND_ESTIMATE * estimate:
                    raise GaveWayError(state.contact_status)

            status = self._new_contact_status(start, state, tried_statuses)
            if status is not None:
                state = equilibrium.with_contact_forces(start, state, status)
                revisions += 1
                # Revisions have a limit of their own. Only every second one counts as an iteration
                # too, and none does if contact is all that is not linear.
                if equilibrium.is_linear_but_for_contact or revisions % 2 == 1:
                    iterations -= 1
                continue

            force_scale = max(start.force_scale, state.sum_of_forces)
            is_balanced = equilibrium.residual(state) <= self.tolerance * force_scale
            is_settled = is_uncut and length <= _SETTLED * np.abs(state.displacement).max()
            if is_balanced or is_settled:
                return replace(
                    state,
                    force_scale=force_scale,
                    rotations=_rotations(start, state),
                    iterations=iterations,
                )
        raise DivergedError(state.contact_status)

    def _can_keep_tangent(self, before: DisplacedState, after: DisplacedState) -> bool:
        """Whether the K of an iteration is to serve for the next one too."""
        equilibrium = self._equilibrium
        if not equilibrium.is_solid:
            return False
        return equilibrium.residual(after) < _FALLING_FAST * equilibrium.residual(before)

    def _correction(
        self,
        start: DisplacedState,
        ramp: Ramp,
        state: DisplacedState,
        imposed: Floats,
        arc: Floats | None,
        solve: Solve,
    ) -> _Correction:
        """δu and δλ. δu also moves the supports from `imposed` to where the loads want them."""
        at_set_load = solve(state.unbalanced, state.loading.imposed - imposed)
        if arc is None:
            return _Correction(at_set_load, 0.0, state.unbalanced)
        load_rate = self._load_rate(start, ramp, state)
        per_factor = solve(load_rate, ramp(state.factor + 1).imposed - state.loading.imposed)
        change = -float(np.vdot(arc, at_set_load) / np.vdot(arc, per_factor))
        return _Correction(
            displacement=at_set_load + change * per_factor,
            factor=change,
            forces=state.unbalanced + change * load_rate,
        )

    def _load_rate(self, start: DisplacedState, ramp: Ramp, state: DisplacedState) -> Floats:
        """∂R/∂λ, which is how the unbalanced forces grow with the factor: [node, x or y]."""
        loads = self._equilibrium.loads
        further = ramp(state.factor + 1)
        nudge = _NUDGE * abs(state.factor) if state.factor else _NUDGE
        if not np.array_equal(further.temperature_rise, state.loading.temperature_rise):
            # A temperature acts through the stresses.
            nudged = self._equilibrium.state_at(
                start, ramp, state.displacement, state.factor + nudge, state.contact_status
            )
            return (nudged.unbalanced - state.unbalanced) / nudge
        if len(further.edge_totals):
            # The traction on an edge that yields is not in proportion to its load.
            forces = loads.forces(ramp(state.factor + nudge), state.displacement)
            return (forces - loads.forces(state.loading, state.displacement)) / nudge
        return loads.forces(further, state.displacement) - state.applied

    def _line_search(
        self,
        start: DisplacedState,
        ramp: Ramp,
        state: DisplacedState,
        correction: _Correction,
        may_cut: bool,
    ) -> tuple[DisplacedState, bool]:
        """The corrected state, and whether it took the correction uncut.

        Along δu, the energy falls with the slope δu · R. A correction that goes well past the least
        energy is cut back to where that slope, taken as linear, is zero.
        """
        motion = correction.displacement
        factor = state.factor + correction.factor
        first_slope = float(np.vdot(motion, correction.forces)) if may_cut else 0.0
        share = 1.0
        for _ in range(_MOST_TRIALS):
            trial = self._equilibrium.state_at(
                start, ramp, state.displacement + share * motion, factor, state.contact_status
            )
            slope = float(np.vdot(motion, trial.unbalanced))
            if first_slope <= 0 or slope > -_OVERSHOT * first_slope:
                break
            share *= max(_DEEPEST_CUT, first_slope / (first_slope - slope))
        return trial, share == 1

    def _new_contact_status(
        self, start: DisplacedState, state: DisplacedState, tried: set[bytes]
    ) -> Indices | None:
        """The status [pair] to try next, which is added to `tried`; None if the state's holds."""
        contacts = self._equilibrium.contacts
        if contacts is None:
            return None
        slips = self._equilibrium.slips(start, state)
        status = contacts.revised(state.gaps, slips, state.contact_status, start.force_scale)
        changed = np.flatnonzero(status != state.contact_status)
        if not len(changed):
            return None
        while status.tobytes() in tried and len(changed) > 1:  # fewer at a time breaks a circle
            changed, put_back = np.array_split(changed, 2)
            status[put_back] = state.contact_status[put_back]
        tried.add(status.tobytes())
        return status


def _rotations(start: DisplacedState, state: DisplacedState) -> Floats:
    """The rotation of each integration point at the end of an increment, with its whole turns.

    The strain gives an angle only to within a whole turn. That nearest to the start's is taken.
    """
    large_strain = state.stressed.large_strain
    if not isinstance(large_strain, LogStrain):  # only a section has one angle
        return start.rotations
    return np.asarray(np.unwrap([start.rotations, large_strain.rotation], axis=0)[1])
