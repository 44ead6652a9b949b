"""Runs the four model checks on a user's solved section or solid, and adds the margins of its part.

The checks ask whether the model stands for the real part: does it stay elastic, are its
displacements small, is it stable, and do its supports act as they seem meant to? `fe_side.py` calls
this once the FE study has converged.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from compare.record import ModelCheck
from compare.text import digits
from compare.units import FORCE
from fem.blas_threads import one_thread
from fem.failure_kinds import BUCKLING
from fem.parts.holding import absorbed_loads, clamps
from fem.parts.load_factors import events_of
from fem.parts.load_levels import LoadLevel, load_levels
from fem.parts.solution import Combine, solve
from fem.parts.study import FIRST_DEGREE, StudyOutcome
from femcheck.cases.check import Explanation
from femcheck.cases.inputs import Inputs
from femcheck.cases.settings import required_safety_factor
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.margins.large_displacement_changes import (
    OVERALL_READINGS,
    LargeDisplacementChanges,
)
from femcheck.custom.margins.local_peaks import LocalPeaks
from femcheck.custom.margins.part_margins import PartMargins
from femcheck.custom.margins.required_load import RequiredLoad
from femcheck.custom.margins.section_yield_check import check_yield
from femcheck.custom.margins.yielding import Yielding
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.model_in_words import load_in_words
from femcheck.fitness.model_checks import supports_check
from femcheck.fitness.subject import CheckedModel
from femcheck.fitness.theory import Fitness, check_theory, with_modulus

_THEORY_IS_ASSUMED = (
    'The case takes small displacements and stability as given (linear_theory = "assumed").'
)
_ASK_FOR_LARGE = 'To solve it so, add displacements = "large" under [model].'
_ASK_FOR_BUCKLING = (
    'For that load and its mode, add buckles = { load_factor = "buckling" } under [readouts].'
)


@dataclass(frozen=True)
class SectionChecks:
    """The model checks of one solved section."""

    setup: Setup
    outcome: StudyOutcome
    pairs: Sequence[QuantityPair]  # the quantities, each with its expression by hand and by FE
    combine: Combine  # works out the quantities from the read-outs
    inputs: Inputs

    def add_to(self, explanation: Explanation) -> None:
        """Make the checks, and put them and the part's margins into the case's explanation.

        The explanation also gets the quantities that stay true in spite of a failed check, and a
        function that tells whether a quantity is a local peak.
        """
        with one_thread():
            yielding = Yielding(self.setup, self.outcome, self._levels)
            safety_factor = required_safety_factor(self.inputs) or 1.0
            margins = PartMargins(self.setup, self.outcome, self.pairs, yielding, safety_factor)
            at_required_load = RequiredLoad(margins, self.inputs).findings()
            fitness = self._check_linear_theory(margins)
            fitness = fitness.with_more_on_displacements(at_required_load)
            explanation.is_a_peak = LocalPeaks(yielding, self.pairs).is_a_peak
            explanation.model_checks = {
                "yield": check_yield(yielding, self.inputs),
                **fitness.checks,
                "supports": self._check_supports(),
            }
            explanation.beyond_checks = fitness.spared
            explanation.part_margins |= margins.rows(fitness)
            explanation.warnings += margins.warnings()

    @cached_property
    def _levels(self) -> list[LoadLevel]:
        """The part at each load to be checked: the case's own, and each failure load it reads."""
        return load_levels(self.outcome.problem, self.outcome) if self.setup.is_stressed else []

    def _check_linear_theory(self, margins: PartMargins) -> Fitness:
        """Make the two checks of small displacements and of stability."""
        if not self.setup.is_stressed:
            return Fitness.not_applying("The case solves only for heat.")
        if self.setup.options.assumes_linear_theory:
            return Fitness.not_applying(_THEORY_IS_ASSUMED)
        has_modulus = self._every_region_has("youngs_modulus")
        return check_theory(partial(self._subject, margins), has_modulus, self.inputs)

    def _subject(self, margins: PartMargins, stand_in_modulus: float | None) -> CheckedModel:
        """Gather what those two checks need. A case that gives no modulus is lent a stand-in."""
        problem = self.outcome.problem
        levels = self._levels
        if stand_in_modulus:
            problem = replace(problem, materials=with_modulus(problem.materials, stand_in_modulus))
            model = replace(self.outcome.coarsest.model, materials=problem.materials)
            coarsest = solve(problem, model, FIRST_DEGREE)
            levels = load_levels(problem, replace(self.outcome, coarsest=coarsest))

        # A round part's result has a further Fourier term only if it is bent or twisted.
        is_bent_or_twisted = len(self.outcome.coarsest.results[0].terms) > 1
        reads_buckling = BUCKLING in self.setup.load_factors.values()
        can_add_buckling = not (is_bent_or_twisted or problem.contacts or reads_buckling)
        changes = LargeDisplacementChanges(
            self.setup, self.outcome, self.pairs, self.combine, self.inputs
        )
        return CheckedModel(
            levels=levels,
            large_displacement_changes=partial(changes.measure, problem),
            has_thickness=self._every_region_has("thickness"),
            working_factor=max(1.0, margins.quantities.working_factor),
            margin_factor=margins.highest_factor,
            required_factor=margins.quantities.required_factor,
            buckling_quantities=self._buckling_quantities(),
            ask_for_large="" if problem.contacts else _ASK_FOR_LARGE,
            ask_for_buckling=_ASK_FOR_BUCKLING if can_add_buckling else "",
        )

    def _every_region_has(self, key: str) -> bool:
        return all(key in properties for properties in self.setup.described.properties.values())

    def _buckling_quantities(self) -> frozenset[str]:
        """Return the names of the quantities that follow from buckling loads alone."""
        buckling_factors = {
            name: self.outcome.factors[event].finest.reading
            for name, event in events_of(self.outcome.problem).items()
            if event.failure is BUCKLING
        }
        return frozenset(self.combine(buckling_factors))

    def _check_supports(self) -> ModelCheck:
        edge = self.setup.options.vocabulary.edge
        return supports_check(
            [*self._loads_on_supports(), *self._hidden_clamps()],
            f"No load acts on a support, and no held {edge} but a cut through a wall acts as a"
            " clamp.",
        )

    def _loads_on_supports(self) -> Iterator[str]:
        """Warn of each load that acts on a held edge, in the direction that is held."""
        setup = self.setup
        edge = setup.options.vocabulary.edge
        names = {
            applied.engine_load: f"Load {applied.entry.number} ({load_in_words(setup, applied)})"
            for applied in setup.applied
        }
        for absorbed in absorbed_loads(setup.problem, self.outcome.finest.readers[-1]):
            force = self.inputs.with_unit(absorbed.force, FORCE)
            yield (
                f"{names[absorbed.load]} goes straight into a support: {force} of it acts where the"
                f" {edge} is held that way, and never reaches the part. Put the load on another"
                f" {edge}, or hold the part elsewhere."
            )

    def _hidden_clamps(self) -> Iterator[str]:
        """Warn of each support that keeps its edge from turning, where that moves a result."""
        for clamp in clamps(self.outcome.problem, self.combine):
            place = f'The held {self.setup.options.vocabulary.edge} "{clamp.edge}"'
            if clamp.edge in self.setup.spots:  # whose name is "the ring ..." or "the point ..."
                place = clamp.edge.capitalize()
            if clamp.quantity in OVERALL_READINGS:
                outcome = f"be about {clamp.free / clamp.held:.2g} times as large"
            else:
                free = digits.number(clamp.free, 3)
                held = digits.number(clamp.held, 3)
                outcome = f"be about {free}, not about {held}"
            yield (
                f"{place} is no plane of symmetry, yet it cannot turn, and so acts as a clamp. Free"
                " to turn, as on a gasket, a simple support or a self-aligning bearing,"
                f" {clamp.quantity} would {outcome}. If the real one can turn, give its support"
                ' rotation = "free".'
            )
