"""Finds the limit load of a user's section, where the case does not read it and it may decide.

The limit load is that at which a perfectly plastic part collapses. It takes a nonlinear solve, so
it is sought only if one of these holds:

- A wall yields below a buckling or burst load on which a margin rests.
- A margin rests on the load factor of one load step alone, and so leaves out the others.
- A margin at the case's loads comes from a plastic model, whose stresses stay near yield.
- The elastic stresses pass, but narrowly.

A solid has no such solve, and its elastic stresses stand in.
`part_margins.py` makes a margin of what is found.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from fem.errors import CollapseError, NoFailureError, SolveError, StalledError
from fem.failure_kinds import BUCKLING, BURST, LIMIT
from fem.parts.load_factors import FailureEvent
from fem.parts.load_levels import OTHER_STEP
from fem.parts.solid_problem import SolidProblem
from fem.parts.study import fitted_failure
from femcheck.custom.margins.quantity_margins import QuantityMargins
from femcheck.custom.margins.yielding import Yielding
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.fitness.findings import PartFailure

COLLAPSE = "collapse, as it yields through"  # the description of a limit load's row

# A wall that yields through below this multiple of the load passes only narrowly. That elastic
# estimate is no bound on collapse, and has been seen a tenth too high.
_NARROW_RESERVE = 1.2
# A notch's peak of this many times yield may collapse a small hole, which the lines through the
# walls pass over.
_SEVERE_NOTCH = 3

_NARROW_IN_A_SOLID = (
    "COLLAPSE IS ONLY ESTIMATED, and may be near: the part is within a fifth of yielding right"
    " through, or a notch has three times the yield strength. The estimate is from elastic"
    " stresses, as a solid has no plasticity, and may be a sixth too high. Allow for that, or check"
    " the limit load in another way."
)


class CollapseSearch(NamedTuple):
    """What came of the search for a limit load."""

    failure: PartFailure | None = None
    warning: str = ""  # if the search was needed, and could not be made


@dataclass(frozen=True)
class UnreadCollapse:
    """The decision whether to seek a section's limit load, and the search for it."""

    yielding: Yielding
    quantities: QuantityMargins  # the margins that the case asks for itself
    highest_factor: float  # on the modelled loads, at which the first elastic margin runs out

    def find(self) -> CollapseSearch:
        """Seek the least limit load over all steps, on one mesh, if it is needed.

        None is sought if no region has a yield strength. If the search stalls, the load that it
        reached is taken. If it fails outright, there is a warning, and the failure is that of a
        wall which yields below a buckling or burst load, if any does.
        """
        outcome = self.yielding.outcome
        flat_curves = {
            region: ((0.0, strength),)
            for region, strength in self.yielding.strengths.items()
            if strength
        }
        if not flat_curves or FailureEvent(LIMIT) in outcome.factors:
            return CollapseSearch()
        yield_factors = self._yield_below_buckling_or_burst()
        if isinstance(outcome.problem, SolidProblem):
            return self._estimate_for_a_solid(outcome.problem, yield_factors)
        if not (yield_factors or self._may_collapse_first()):
            return CollapseSearch()

        problem = replace(outcome.problem, flow_curves={"perfect": flat_curves})
        try:
            limit_load = fitted_failure(FailureEvent(LIMIT), problem)[1]
        except CollapseError as error:  # under the fixed loads alone
            failure = PartFailure(LIMIT.name, COLLAPSE, error.share, is_before_loading=True)
            return CollapseSearch(failure)
        except StalledError as error:
            description = f"{COLLAPSE}, as far as FE could follow"
            return CollapseSearch(PartFailure(LIMIT.name, description, error.factor))
        except NoFailureError:  # as under heat alone, where nothing collapses
            return CollapseSearch(_first_yield_of_a_wall(yield_factors))
        except SolveError as error:
            warning = (
                "COLLAPSE IS NOT CHECKED, though it may come before the margins run out. The search"
                f" for its load failed: {str(error).rstrip('.')}. Check the limit load in another"
                " way before you rely on a positive margin."
            )
            return CollapseSearch(_first_yield_of_a_wall(yield_factors), warning)
        return CollapseSearch(PartFailure(LIMIT.name, COLLAPSE, limit_load.reading.value))

    def _estimate_for_a_solid(
        self, problem: SolidProblem, yield_factors: list[float]
    ) -> CollapseSearch:
        """Let the elastic stresses stand in for the limit load, as a solid has no plasticity."""
        failures = [_first_yield_of_a_wall(yield_factors)]
        if self._leaves_out_a_step():
            failures.append(self._yielding_through_in_any_step())
        least = min(filter(None, failures), key=lambda failure: failure.factor, default=None)

        # With no stress above yield, the part surely stands (the lower bound theorem).
        required = self.quantities.working_factor * self.quantities.required_factor
        has_a_peak = (
            problem.singular_places or self.yielding.notch_stress_over_yield() * required > 1
        )
        is_in_doubt = (
            self.quantities.at_case_loads and has_a_peak and self._passes_narrowly(required)
        )
        return CollapseSearch(least, _NARROW_IN_A_SOLID if is_in_doubt else "")

    def _yielding_through_in_any_step(self) -> PartFailure | None:
        """Return the least factor on any step's stresses at which a wall yields through."""
        outcome = self.yielding.outcome
        readers = [level.reader for level in self.yielding.levels if level.kind == OTHER_STEP]
        if outcome.problem.read_outs:
            readers += outcome.finest.readers
        walls = [wall for reader in readers if reader for wall in self.yielding.walls(reader)]
        for factor, wall in sorted(self.yielding.yielding_through(walls)):
            place = point_in_words(self.yielding.setup, wall.place)
            description = f"yield, for von Mises stress through the wall at {place}"
            return PartFailure("yield", f"{description}, in the worst step", factor)
        return None

    def _leaves_out_a_step(self) -> bool:
        """Whether a margin rests on the load factor of one step, of several."""
        has_steps = len(self.yielding.outcome.problem.load_cases) > 1
        return has_steps and any(event.step is not None for event in self.quantities.events)

    def _yield_below_buckling_or_burst(self) -> list[float]:
        """Return the factors at which walls yield, below a buckling or burst load with a margin.

        A tube buckles at 10 times its load, where its elastic stress is twice the yield strength.
        It then yields at 5 times its load.
        """
        failures = {event.failure for event in self.quantities.events} & {BUCKLING, BURST}
        factors = []
        for level in self.yielding.levels:
            if level.failure in failures and level.reader:
                for wall in self.yielding.walls(level.reader):
                    strength = self.yielding.strengths[wall.region]
                    if strength and wall.stress > strength:
                        factors.append(level.factor * strength / wall.stress)
        return factors

    def _may_collapse_first(self) -> bool:
        """Whether the margins leave out a load step, rest on a plastic model, or pass narrowly."""
        quantities = self.quantities
        outcome = self.yielding.outcome
        if self._leaves_out_a_step():
            return True
        if not quantities.at_case_loads:
            return False
        if self.yielding.setup.options.plasticity != "none":
            return True
        # A round part's result has a further Fourier term only if it is bent or twisted.
        is_bent_or_twisted = len(outcome.finest.results[0].terms) > 1
        if is_bent_or_twisted:  # such a round part has no plastic solve
            return False
        working = quantities.working_factor
        required = working * quantities.required_factor
        return self._passes_narrowly(working) or self._passes_narrowly(required)

    def _passes_narrowly(self, load_factor: float) -> bool:
        """Whether the elastic margins pass at that factor on the loads, yet collapse may be near.

        At a factor of 1.5, that is so if a wall yields through below 1.2 × 1.5 = 1.8 times the
        modelled loads, or if a notch's peak under those loads is over 3 / 1.5 = 2 times yield.
        """
        is_near_yield = self._factor_at_yielding_through() < _NARROW_RESERVE * load_factor
        has_severe_notch = self.yielding.notch_stress_over_yield() * load_factor > _SEVERE_NOTCH
        return self.highest_factor >= load_factor and (is_near_yield or has_severe_notch)

    def _factor_at_yielding_through(self) -> float:
        """Return the least factor on the loads at which a wall yields through; inf if none does."""
        walls = self.yielding.yielding_through(self.yielding.walls_at_case_loads)
        return min((factor for factor, _ in walls), default=math.inf)


def _first_yield_of_a_wall(yield_factors: list[float]) -> PartFailure | None:
    """Return the failure that stands in for a limit load that was not found, if a wall yields."""
    if not yield_factors:
        return None
    return PartFailure("yield", "yield, for von Mises stress in the wall", min(yield_factors))
