"""Chooses the increments of a stepped solve, along one ramp of its loads.

A ramp gives the loads at any factor λ. An elastic trial sizes the first increment. Each later one
is predicted from the last two states, n − 1 and n, and `newton.py` corrects that guess:

    u = uₙ + r (uₙ − uₙ₋₁)        λ = λₙ + r (λₙ − λₙ₋₁)

The ratio r is over 1 if the last increment converged readily, and is cut if this one diverges.

An increment that is taken *by arc length* fixes how far the part moves, and solves for λ too.

A solid is elastic, so its path does not matter, and it first tries the whole ramp at once.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fem.analyses.contact_forces import OPEN, STICKS
from fem.analyses.equilibrium import DisplacedState, Equilibrium, Ramp
from fem.analyses.newton import DivergedError, GaveWayError, Newton
from fem.arrays import X, quantile
from fem.mesh.section_shape import mean_thickness
from fem.physics.plasticity import Plastic
from fem.physics.tensors import von_mises

# When to give up.
_MOST_INCREMENTS = 150
_MOST_TRIES = 7  # of one increment
_CUT = 3  # each try is so many times as short as the one that diverged
_FARTHEST = 3  # times the part's own size: a displacement that means nothing any more
_STALLED = 1e-5  # of the factor: an increment that adds less, with no arc, is getting nowhere
_NEAR_A_STALL = 0.01  # of the factor: a divergence this near to a stall is taken as its cause
_LEAST_SOLID_INCREMENT = 0.01  # of the factor: a solid that cannot add so much goes no further

# The ratio of an increment to the last, if that one took at most so many iterations.
_RATIO_BY_ITERATIONS = {6: 2.0, 10: 1.3}
_RATIO_IF_SLOW = 0.7
_STRETCH_TO_END = 1.1  # an increment is lengthened by up to this, so as to leave no sliver of ramp

# The first increment.
_TRIAL_FACTOR = 1e-6  # of the elastic trial that sizes it
_FACTOR_IF_NO_TRIAL = 1e-3  # if even that trial diverges
_STILL_ELASTIC = 0.98  # the share of the volume that it leaves below yield
_FIRST_DEFLECTION = 0.2  # of the section's mean thickness, at a fineness of 1

# Limits for accuracy, at a fineness of 1.
_MOST_OF_A_RAMP = 0.25  # in one increment, if friction or plasticity makes the path matter
_MOST_STRAIN = 0.02  # that a large-strain increment adds, or if that is more:
_MOST_SHARE_OF_STRAIN = 0.12  # this share of the strain so far
# The second increment of a bent part, over its first: a hinge forms at 1.5 times first yield.
_PAST_FIRST_YIELD = 0.3

# In place of a divisor that is zero.
_TINY = 1e-30
_TINY_RISE = 1e-9


class IncrementControl:
    """Leads a model along ramps, in increments that are as long as converges and stays accurate.

    `fineness` is a factor on the limits for accuracy. A ramp's `end` is the factor at which to
    stop: 1, or infinity in a search for the greatest load.
    """

    def __init__(self, equilibrium: Equilibrium, newton: Newton, fineness: float) -> None:
        self._equilibrium = equilibrium
        self._model = equilibrium.model
        self._continuum = equilibrium.continuum
        self._newton = newton
        self._fineness = fineness
        has_friction = any(contact.friction for contact in self._model.contacts)
        self._is_path_dependent = has_friction or self._continuum.yields
        self.stop_reason = ""  # the last trouble, in words that complete "the solve stopped"
        self.gave_way = False  # whether that trouble was that a solid lost its stiffness

    def along(self, ramp: Ramp, start: DisplacedState, end: float) -> Iterator[DisplacedState]:
        """The state after each increment, from a start at the factor 0.

        The caller stops taking them once it has what it wants. If they run out before that, the
        path can be followed no further, and `stop_reason` says why. A stall keeps the cause of a
        divergence just before it, if there was one.
        """
        by_arc_length = self.uses_arc_length(ramp, end)
        self.stop_reason = ""
        diverged_at = math.inf  # the factor from which an increment last diverged
        before = None
        state = start
        size = self._first_factor(ramp, start, end)  # after the first increment: the ratio r
        for _ in range(_MOST_INCREMENTS):
            for _try in range(_MOST_TRIES):
                try:
                    if before is None:
                        after = self._newton.solve(start, ramp, start.displacement, min(size, end))
                    else:
                        after = self._next_state(ramp, before, state, size, end, by_arc_length)
                    break
                except DivergedError as error:
                    size = size / _CUT
                    self.stop_reason = self._likely_cause(error)
                    self.gave_way = isinstance(error, GaveWayError)
                    diverged_at = state.factor
                    if before and self._equilibrium.is_solid:
                        rise = size * (state.factor - before.factor)
                        if rise < _LEAST_SOLID_INCREMENT * state.factor / _CUT:
                            return
            else:
                return
            before = state
            state = after
            yield state
            size = min(_ratio_after(state.iterations), self._accurate_ratio(before, state, end))
            if self._model.is_large and np.abs(state.displacement).max() > _FARTHEST * self._extent:
                self.stop_reason = "where it had moved by three times its own size"
                return
            has_stalled = abs(state.factor - before.factor) < _STALLED * abs(state.factor)
            if has_stalled and not by_arc_length:
                if abs(state.factor - diverged_at) > _NEAR_A_STALL * abs(state.factor):
                    self.stop_reason = "where the load all but ceased to rise"
                return
        self.stop_reason = f"after {_MOST_INCREMENTS} increments"

    def uses_arc_length(self, ramp: Ramp, end: float) -> bool:
        """Whether a ramp is followed by arc length, so that it can pass a peak of the load.

        A load can have a peak only if it is a force, and the part can yield or change shape. A
        model with contact takes arcs only in a search for its greatest load.
        """
        if self._equilibrium.is_solid:
            return False
        first = ramp(0)
        last = ramp(1)
        changes_forces = (
            (first.forces != last.forces).any()
            or (first.pressures != last.pressures).any()
            or (first.edge_totals != last.edge_totals).any()
        )
        if not changes_forces or self._equilibrium.is_linear_but_for_contact:
            return False
        return math.isinf(end) or not self._model.contacts

    def _next_state(
        self,
        ramp: Ramp,
        before: DisplacedState,
        state: DisplacedState,
        ratio: float,
        end: float,
        by_arc_length: bool,
    ) -> DisplacedState:
        """The state after an increment of `ratio` times the last, or at the end if it is near."""
        motion = state.displacement - before.displacement
        rise = state.factor - before.factor
        # Aim straight at the end if it is within reach. A falling load is not nearing it.
        if rise <= 0 or state.factor + _STRETCH_TO_END * ratio * rise < end:
            after = self._newton.solve(
                state,
                ramp,
                displacement=state.displacement + ratio * motion,
                factor=state.factor + ratio * rise,
                arc=motion if by_arc_length else None,
            )
            if after.factor < end:
                return after
            # The arc went past the end, so aim between its two states.
            motion = after.displacement - state.displacement
            rise = after.factor - state.factor
        guess = state.displacement + (end - state.factor) / rise * motion
        return self._newton.solve(state, ramp, guess, end)

    def _first_factor(self, ramp: Ramp, start: DisplacedState, end: float) -> float:
        """The factor for the first increment: about where the part yields, or changes its shape."""
        if self._equilibrium.is_solid:
            return end
        factor = end
        if self._is_path_dependent and end == 1:
            factor = min(end, _MOST_OF_A_RAMP * self._fineness)
        if self._equilibrium.is_linear_but_for_contact or (self._model.contacts and end == 1):
            return factor
        try:
            trial = self._newton.solve(start, ramp, start.displacement, _TRIAL_FACTOR)
        except DivergedError:
            return min(factor, _FACTOR_IF_NO_TRIAL)
        if self._continuum.yields:
            factor = min(factor, _TRIAL_FACTOR / (self._share_of_yield(start, trial) or _TINY))
        if self._model.is_large:
            moved = np.abs(trial.displacement - start.displacement).max() or _TINY
            deflecting = (
                _TRIAL_FACTOR * _FIRST_DEFLECTION * self._fineness * self._thickness / moved
            )
            factor = min(factor, deflecting)
        return float(factor)

    def _share_of_yield(self, start: DisplacedState, trial: DisplacedState) -> float:
        """The stress that a trial adds, over the yield strength, in highly stressed metal.

        It is the value that `_STILL_ELASTIC` of the volume stays under, so that a sharp corner does
        not set it.
        """
        body = self._continuum.body
        strengths = np.full(len(body.materials), math.inf)
        for number, material in enumerate(body.materials):
            if isinstance(material, Plastic):
                strengths[number] = material.flow_curve[0][1]
        added = von_mises(trial.stressed.stress - start.stressed.stress)
        shares = added / strengths[body.material_of, None]
        return quantile(shares, _STILL_ELASTIC, self._continuum.volumes)

    def _accurate_ratio(self, before: DisplacedState, state: DisplacedState, end: float) -> float:
        """The greatest ratio of the next increment to the last that keeps the path accurate."""
        ratio = math.inf
        if self._is_path_dependent and end == 1:
            rise = max(abs(state.factor - before.factor), _TINY_RISE)
            ratio = _MOST_OF_A_RAMP * self._fineness / rise
        # `edge_totals` has a row for each edge that carries a moment.
        is_bent = len(state.loading.edge_totals) > 0
        if self._continuum.yields and is_bent and before.factor == 0:
            ratio = min(ratio, _PAST_FIRST_YIELD)
        if self._model.is_large and not self._equilibrium.is_solid:
            ratio = min(ratio, self._ratio_by_strain(before, state))
            ratio = min(ratio, self._ratio_by_displacement(before, state))
        return float(ratio)

    def _ratio_by_strain(self, before: DisplacedState, state: DisplacedState) -> float:
        """The ratio at which the next increment adds as much large strain as is allowed."""
        assert state.stressed.large_strain
        assert before.stressed.large_strain
        strain = state.stressed.large_strain.strain
        added = self._continuum.high_strain(strain - before.stressed.large_strain.strain)
        allowed = max(_MOST_STRAIN, _MOST_SHARE_OF_STRAIN * self._continuum.high_strain(strain))
        return allowed * self._fineness / (added or _TINY)

    def _ratio_by_displacement(self, before: DisplacedState, state: DisplacedState) -> float:
        """The ratio that moves the part by half its thickness, or a third of its way so far."""
        moved = np.abs(state.displacement - before.displacement).max() or _TINY
        allowed = max(self._thickness / 2, np.abs(state.displacement).max() / 3)
        return self._fineness * allowed / moved

    def _likely_cause(self, error: DivergedError) -> str:
        """Why an increment diverged, in words that complete "the solve stopped"."""
        if contacts := self._equilibrium.contacts:
            statuses = contacts.by_contact(error.contact_status)
            for pairs, status in zip(contacts.pairs, statuses, strict=True):
                names = f'"{pairs.contact.first}" and "{pairs.contact.second}"'
                if (status == OPEN).all():
                    return f"where a body lifts off between {names}, and nothing else holds it"
                if not (status == STICKS).any():
                    return f"where a body slides between {names}, as friction no longer holds it"
            if not self._continuum.yields:
                return "where the contact did not settle; a body may slide off or tip over"
        if self._continuum.yields:
            return (
                "where no equilibrium was found; the part may collapse there, or its mesh be"
                " crushed"
            )
        return "where no equilibrium was found; the part may buckle there"

    @cached_property
    def _thickness(self) -> float:
        return mean_thickness(self._model.section_mesh)

    @cached_property
    def _extent(self) -> float:
        """The part's size: that of its section, or its outer radius if that is greater."""
        mesh = self._model.mesh
        if self._model.kinematics.has_axis:
            return max(mesh.size, mesh.points[:, X].max())
        return mesh.size


def _ratio_after(iterations: int) -> float:
    """The ratio of the next increment to one that took so many of Newton's iterations."""
    for most_iterations, ratio in _RATIO_BY_ITERATIONS.items():
        if iterations <= most_iterations:
            return ratio
    return _RATIO_IF_SLOW
