"""Solves a user's part again at the "required load": its safety factor times its working load.

With a required safety factor of 1.5, a positive margin says that the part can take 1.5 times its
load. Dividing the margin by 1.5 proves that only if the stresses are in proportion to the load.
They are not where a part bows, yields or lifts off, so the higher load is solved too.

`section_checks.py` adds the findings to the check of small displacements. The failures that they
carry become rows in the table of margins.

The "working load" is the one that the case's margins take as applied, which is mostly the modelled
load. `working_load.py` infers it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fem.analyses.prestress import Prestress
from fem.analyses.stepped import SteppedResult
from fem.errors import CollapseError, SolveError
from fem.parts.problem import Problem
from fem.parts.solution import Solution, solve
from fem.parts.study import FIRST_DEGREE
from fem.parts.weakening import require_affordable
from fem.physics.load_case import LoadCase
from fem.physics.model import Model
from femcheck.cases.inputs import Inputs
from femcheck.custom.margins.part_margins import AT_THE_REQUIRED_LOAD, PartMargins
from femcheck.fitness.displacements import check_bent_part, is_surely_small, judge_by_screen
from femcheck.fitness.findings import Finding, PartFailure, Status
from femcheck.fitness.theory import steel_modulus, with_modulus

# A reserve that keeps this share of its proportional value would only repeat another row.
_NEARLY_PROPORTIONAL = 0.99


@dataclass(frozen=True)
class RequiredLoad:
    """The check of a solved section at its required load, made on its coarsest mesh."""

    margins: PartMargins
    inputs: Inputs

    def findings(self) -> list[Finding]:
        """Solve at the required load, and return what was found there.

        A finding may carry a failure for the table of margins. One that has failed says why the
        load could not be solved. There are none if no such solve is needed.
        """
        if not self._is_needed():
            return []
        try:
            return self._solve_and_compare()
        except CollapseError as error:
            factor = error.share * self._load_factor
            return [self._finding(PartFailure("collapse", "the most that it can carry", factor))]
        except SolveError as error:
            message = (
                f"THE PART MAY NOT CARRY {self._load_in_words}, which its required safety factor"
                f" asks for: there, {error}. To see what happens, run the case with that load and"
                " no factor."
            )
            return [Finding("failed", message)]

    def _is_needed(self) -> bool:
        """Whether the margins vouch for more than the modelled load, and none is negative yet."""
        margins = self.margins
        if margins.quantities.required_factor == 1 or self._load_factor <= 1:
            return False
        if not (margins.setup.is_stressed and margins.setup.read_outs):
            return False
        return not margins.has_a_negative_margin

    @property
    def _load_factor(self) -> float:
        """The required load, over the modelled load."""
        quantities = self.margins.quantities
        return quantities.working_factor * quantities.required_factor

    @property
    def _load_in_words(self) -> str:
        return f"{self._load_factor:.3g} times its load"

    @property
    def _has_modulus(self) -> bool:
        """Whether every region gives Young's modulus. If not, the part is solved in steel."""
        regions = self.margins.setup.described.properties.values()
        return all("youngs_modulus" in properties for properties in regions)

    def _solve_and_compare(self) -> list[Finding]:
        """Solve both loads on one mesh, with large displacements if the higher one needs them."""
        problem = self.margins.outcome.problem
        at_case_load = self.margins.outcome.coarsest
        if not self._has_modulus:
            steel = with_modulus(problem.materials, steel_modulus(self.inputs))
            problem = replace(problem, materials=steel)
            at_case_load = _solve_at(problem, replace(at_case_load.model, materials=steel), 1.0)
        at_required_load = _solve_at(problem, at_case_load.model, self._load_factor)

        findings = []
        if not (problem.is_large or self.margins.setup.options.assumes_linear_theory):
            tolerance = self.inputs.tolerance_percent / 100
            states = _state_after_each_step(at_required_load)
            # A round part's result has a further Fourier term only if it is bent or twisted.
            is_bent_or_twisted = any(len(state.result.terms) > 1 for state in states)
            if is_bent_or_twisted:  # such a round part has no large solve, but only an estimate
                for state in states:
                    finding = check_bent_part(state, tolerance)
                    if finding.status != "passed":
                        findings.append(finding.at(self._load_in_words))
            elif not is_surely_small(states, tolerance):
                large = replace(problem, is_large=True)
                # Large displacements need wide spots for rings and points, and so their own mesh.
                # A solid takes its first mesh, which costs far less than its study's last.
                model = replace(at_case_load.model, is_large=True)
                if problem.spots or model.mesh.is_solid:
                    model = large.model
                try:
                    require_affordable(model)
                except SolveError as error:
                    finding = judge_by_screen(states, tolerance, error)
                    findings.append(finding.at(self._load_in_words))
                else:
                    at_case_load = _solve_at(replace(large, is_large=False), model, 1.0)
                    at_required_load = _solve_at(large, model, self._load_factor)

        failures = [
            *self._snaps(at_required_load),
            *self._lowered_margins(at_case_load, at_required_load),
        ]
        findings.append(self._finding(failure=None))
        findings += [self._finding(failure) for failure in failures]
        return findings

    def _snaps(self, at_required_load: Solution) -> Iterator[PartFailure]:
        """Yield each snap-through on the way. Raise a SolveError if a step ends unstable."""
        for result in at_required_load.results:
            if not isinstance(result, SteppedResult):
                continue
            if result.snapped_at is not None:
                yield PartFailure("snap", "snapping through", result.snapped_at * self._load_factor)
            if not result.is_stable:
                raise SolveError("its shape is in balance, but unstable")

    def _lowered_margins(
        self, at_case_load: Solution, at_required_load: Solution
    ) -> Iterator[PartFailure]:
        """Yield each margin that is lower at the required load than proportion would have it.

        A "reserve" is the factor on a solution's loads at which a stress would reach its limit.
        Say that it is 2.0 at the case's load. At 1.5 times that load, proportion would leave
        2.0 / 1.5 = 1.33. If the solve leaves only 1.2, the part keeps 1.5 × 1.2 / 2.0 = 0.9 of its
        reserve. Both solutions have one coarse mesh, whose error cancels in that share. The
        failure is then at 0.9 times the converged reserve.
        """
        how = f"as solved at {self._load_in_words}"
        if at_required_load.model.is_large:
            how += ", with large displacements"
        if not self._has_modulus:
            how += ", in steel"

        before = self.margins.for_solution(at_case_load).used_up_at()
        after = self.margins.for_solution(at_required_load).used_up_at()
        for key, converged in self.margins.used_up_at().items():
            if not (key in before and key in after and before[key].factor):
                continue
            share_kept = self._load_factor * after[key].factor / before[key].factor
            factor = share_kept * converged.factor
            turns_negative = factor < self._load_factor <= converged.factor
            if share_kept < _NEARLY_PROPORTIONAL or turns_negative:
                yield PartFailure(AT_THE_REQUIRED_LOAD, f"{after[key].description}, {how}", factor)

    def _finding(self, failure: PartFailure | None) -> Finding:
        """Say that the solve was made. A failure lowers a margin, and does not fail the check."""
        status: Status = "skipped" if self.margins.setup.options.assumes_linear_theory else "passed"
        message = f"The part is also solved at {self._load_in_words}."
        return Finding(status, message, failure=failure)


def _solve_at(problem: Problem, model: Model, load_factor: float) -> Solution:
    """Solve all the model's steps with its loads multiplied. The fixed loads stay as they are."""
    first_step = problem.load_cases[0]
    every_load = replace(
        LoadCase.with_all_loads(model),
        is_fixed=first_step.is_fixed,
        heat_is_fixed=first_step.heat_is_fixed,
    )
    loaded = every_load.acting_on(model, load_factor)
    loaded = replace(loaded, steps=model.steps, is_large=problem.is_large)
    return solve(problem, loaded, FIRST_DEGREE)


def _state_after_each_step(solution: Solution) -> list[Prestress]:
    """Pair the result of each load step with the model under that step's loads."""
    model = solution.model
    if not model.steps:
        return [Prestress(model, solution.results[0])]
    steps = zip(solution.problem.load_cases, solution.results, strict=True)
    return [Prestress(case.acting_on(model, 1.0), result) for case, result in steps]
