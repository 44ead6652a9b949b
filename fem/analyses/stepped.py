"""The solver of a model that is not linear: it follows the loads through steps, or to failure.

A model is stepped if it has contact, plasticity, large displacements, a preload or load steps. Its
path is a chain of ramps: the assembly (interference and preload), and then each step. Along a
*ramp* the loads change linearly, as a factor goes from 0 to 1. This file chooses the ramps, and
says what it means if one cannot be finished. The other jobs are in:

    increments.py      how far each increment along a ramp goes
    newton.py          the iterations within one increment
    equilibrium.py     the forces and the tangent stiffness at any displacement
    preloading.py      how far each bolt is shortened
    peak.py            whether the greatest load has been passed
    stepped_result.py  the result, from the last state
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem.analyses.contact_forces import ContactState
from fem.analyses.equilibrium import DisplacedState, Equilibrium, Ramp
from fem.analyses.increments import IncrementControl
from fem.analyses.newton import Newton
from fem.analyses.peak import PeakSearch
from fem.analyses.preloading import tighten_bolts
from fem.analyses.stepped_result import LoadHistory, SteppedResult, stepped_result
from fem.arrays import Floats
from fem.errors import CollapseError, StalledError, UnsettledError
from fem.physics.load_case import LoadCase
from fem.physics.model import Model

__all__ = ["Failure", "IncrementalSolver", "SteppedResult", "fineness_of"]

# Of the sum of the forces: what may be left out of balance, where a load is wanted and no stress.
_FAILURE_LOAD_TOLERANCE = 5e-5
_REFINEMENT = 0.7  # the size of the increments, over that with elements of one degree less
_USUAL_DEGREE = 3  # whose increments have a fineness of 1


class Failure(NamedTuple):
    """The greatest load that a part carries, and its state under about that load."""

    factor: float  # on the loads of the load case
    doubt: float  # in that factor: from the size of the increments, and from where they stopped
    result: SteppedResult


class _RampEnd(NamedTuple):
    """How a ramp was finished."""

    state: DisplacedState
    snapped_at: float | None  # the ramp's factor at a peak of the load on the way, if it had one


def fineness_of(degree: int) -> float:
    """The factor on the size of the increments, for elements of that degree.

    They shrink as the degree rises, so that a convergence study covers their error too.
    """
    return float(_REFINEMENT ** (degree - _USUAL_DEGREE))


@dataclass
class IncrementalSolver:
    """Follows a nonlinear model's load path, by Newton and arc-length increments.

    A solver serves for one path: call one of its three methods, once.
    """

    model: Model
    degree: int  # of the elements
    fineness: float = 1.0  # a factor on the size of the increments
    progress: Callable[[str], None] | None = None  # is told the load after each increment
    guess: Sequence[ContactState] = ()  # where the contacts touched on another mesh

    def __post_init__(self) -> None:
        self.equilibrium = Equilibrium(self.model, self.degree)
        self._newton = Newton(self.equilibrium)
        self._increments = IncrementControl(self.equilibrium, self._newton, self.fineness)
        self._history = LoadHistory(self.equilibrium.body.space)

    def through_steps(self) -> list[SteppedResult]:
        """The result at the end of each of the model's steps. A model with none has one result."""
        assembled = self._assembled()
        steps = self.model.steps or [LoadCase.with_all_loads(self.model).shares]
        state = assembled
        results = []
        for number, factors in enumerate(steps):
            name = f"step {number + 1}" if len(steps) > 1 else "its load"
            ramp = self._ramp(state, factors, heat_factor=1.0)
            end = self._finish_ramp(state, ramp, name, step=number)
            results.append(self._result_of_step(assembled, end))
            state = end.state
        return results

    def to_factor(self, load_case: LoadCase, factor: float) -> SteppedResult:
        """The result under a load case's fixed loads, and then its others times that factor."""
        start = self._under_fixed_loads(load_case)
        ramp = self._ramp(start, load_case.factors(factor), load_case.heat_factor(factor))
        return self._result_of_step(start, self._finish_ramp(start, ramp, "its load", step=0))

    def to_failure(self, load_case: LoadCase | None = None) -> Failure:
        """The greatest load factor, found by raising it until it falls or levels off.

        With no load case, the factor is on all of the model's loads.

        It raises a StalledError if the solve stops before a peak is seen, and an UnsettledError if
        it stops in a dip from which the load may rise again. A CollapseError means that the part
        fails before the factor is applied, as under its fixed loads.
        """
        load_case = load_case or LoadCase.with_all_loads(self.model)
        start = replace(self._under_fixed_loads(load_case), factor=0.0)
        self._newton.tolerance = _FAILURE_LOAD_TOLERANCE
        ramp = self._ramp(start, load_case.factors(1.0), load_case.heat_factor(1.0))
        search = PeakSearch(self.equilibrium.continuum, start)
        last_factor = 0.0
        for state in self._increments.along(ramp, start, end=math.inf):
            last_factor = state.factor
            self._record(state.factor, state)
            if peak := search.add(state):
                result = self._result(search.highest.before, search.highest.after)
                return Failure(peak.factor, peak.doubt, result)
        reason = self._increments.stop_reason
        if search.is_in_a_dip:
            raise UnsettledError(
                f"no greatest load was found: the part carries {search.highest.after.factor:.4g}"
                " times the case's loads, and may carry more as it hardens again, but the solve"
                f" stopped {reason}"
            )
        raise StalledError(
            f"no greatest load was found: the load was still rising at {last_factor:.4g}"
            f" times the case's, {reason}",
            last_factor,
        )

    def _assembled(self) -> DisplacedState:
        """The state before any load: with the interference taken up, and the bolts tightened."""
        equilibrium = self.equilibrium
        rest = equilibrium.at_rest(self.guess)
        contacts = equilibrium.contacts
        has_interference = contacts is not None and (contacts.initial_gaps < 0).any()
        if not (equilibrium.loads.preloads or has_interference):
            return rest

        def assemble(shortening: Floats) -> DisplacedState:
            end = replace(rest.loading, interference_share=np.array(1.0), shortening=shortening)
            return self._finish_ramp(rest, partial(rest.loading.toward, end), "its assembly").state

        return tighten_bolts(equilibrium, assemble)

    def _under_fixed_loads(self, load_case: LoadCase) -> DisplacedState:
        """The assembled state, under those loads that a load factor leaves as they are."""
        assembled = self._assembled()
        if not load_case.has_fixed_loads:
            return assembled
        ramp = self._ramp(assembled, load_case.factors(0.0), load_case.heat_factor(0.0))
        state, snapped_at = self._finish_ramp(assembled, ramp, "its fixed loads")
        if snapped_at is not None:
            message = f"the part snaps through at {snapped_at:.3g} of its fixed loads"
            raise CollapseError(message, snapped_at)
        return state

    def _ramp(self, start: DisplacedState, factors: Sequence[float], heat_factor: float) -> Ramp:
        """The ramp from a state's loads to the model's times `factors`. Bolts keep their length.

        `factors` has one for each load, and then one for each support's displacement.
        """
        end = self.equilibrium.loads.at(factors, heat_factor)
        return partial(start.loading.toward, replace(end, shortening=start.loading.shortening))

    def _finish_ramp(
        self, start: DisplacedState, ramp: Ramp, name: str, step: int | None = None
    ) -> _RampEnd:
        """Follow a ramp to its end, or raise an error that says how far the part got.

        `name` is what a message calls the ramp. `step` is its number, from 0, on the
        load-deflection curve; None keeps it off that curve.
        """
        start = replace(start, factor=0.0)
        search = PeakSearch(self.equilibrium.continuum, start)
        may_peak = self._increments.uses_arc_length(ramp, end=1.0)
        reached = 0.0
        peak_factor = None
        for state in self._increments.along(ramp, start, end=1.0):
            reached = max(reached, state.factor)
            if step is not None:
                self._record(step + state.factor, state)
            if state.factor == 1:
                return _RampEnd(state, snapped_at=peak_factor)
            if may_peak and peak_factor is None:
                peak = search.add(state)
                if peak is not None:
                    peak_factor = peak.factor
                    if self.equilibrium.continuum.yields:  # an elastic part may snap, and go on
                        break
        if peak_factor is not None:
            raise CollapseError(
                f"the part {self._way_of_failing()} at {peak_factor:.3g} of {name}, and can carry"
                " no more",
                peak_factor,
            )
        if self._increments.gave_way and reached:
            raise CollapseError(f"the part buckles or snaps at {reached:.3g} of {name}", reached)
        reason = self._increments.stop_reason
        raise UnsettledError(f"the solve got to {reached:.3g} of {name}, {reason}")

    def _way_of_failing(self) -> str:
        """What a message says that the part does at its greatest load."""
        if not self.model.is_large:
            return "collapses"
        return "bursts or collapses" if self.equilibrium.continuum.yields else "snaps through"

    def _record(self, factor: float, state: DisplacedState) -> None:
        """Put a state on the load-deflection curve, and report the progress."""
        self._history.add(factor, state)
        if self.progress:
            self.progress(f"load {factor:.3g}")

    def _result_of_step(self, start: DisplacedState, end: _RampEnd) -> SteppedResult:
        """The result at the end of a ramp, with whether the part is stable there."""
        is_stable = not self.model.is_large or self.equilibrium.is_stable(end.state)
        result = self._result(start, end.state)
        return replace(result, snapped_at=end.snapped_at, is_stable=is_stable)

    def _result(self, before: DisplacedState, state: DisplacedState) -> SteppedResult:
        return stepped_result(self.equilibrium, before, state, self._history.curve())
