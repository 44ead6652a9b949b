"""Measures how much large displacements would change each value of a user's part.

The part is solved with small and with large displacements on one coarse mesh, whose own error
then cancels. The check of small displacements, in `femcheck/fitness/`, asks for this only where a
cheaper screen leaves a doubt, and judges the changes.

A "read-out" is a number taken from the FE result, and a "quantity" is an expression of read-outs. A
"spot" is a point or a ring at which the part is loaded or held.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from compare.units import LENGTH, STRESS
from fem.failure_kinds import FIRST_YIELD
from fem.parts.problem import Problem
from fem.parts.solution import GREATEST_DISPLACEMENT, TYPICAL_STRESS, Combine, Readings
from fem.parts.study import StudyOutcome, first_readings
from fem.parts.weakening import require_affordable
from femcheck.cases.expressions.dimensions import TEMPERATURE, kind_with
from femcheck.cases.inputs import Inputs
from femcheck.cases.values.scales import ABSOLUTE
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.problem.setup import Setup
from femcheck.fitness.subject import LargeDisplacementChange, changes_between

# The readings of the whole part that FE takes beside the case's read-outs, with their kinds.
OVERALL_READINGS = {GREATEST_DISPLACEMENT: LENGTH, TYPICAL_STRESS: STRESS}

# A stress below this share of the typical stress's scale is round-off. That comes to 1e-5 of the
# stress which would stop the part's motion: E × greatest displacement / size. A part that swells or
# moves freely has far less; a beam that is a thousand times as long as it is deep has far more.
_ROUND_OFF_STRESS = 0.01
# A quantity's relative change counts as this many times the read-outs' greatest at most. A quantity
# near zero has no scale of its own, but its read-outs have.
_MOST_AMPLIFICATION = 10


@dataclass(frozen=True)
class LargeDisplacementChanges:
    """The comparison of a section's values by small and by large displacements."""

    setup: Setup
    outcome: StudyOutcome
    pairs: Sequence[QuantityPair]  # the quantities, each with its expression by hand and by FE
    combine: Combine  # works out the quantities from the read-outs
    inputs: Inputs

    def measure(self, problem: Problem) -> list[LargeDisplacementChange]:
        """Return the change in each quantity, and then in each overall reading.

        `problem` is the case's, or that with a stand-in modulus. If the case marks no quantity as
        governing the verdict, each change counts as governing.
        """
        small, large = self._readings_by_both_theories(problem)
        large = self._without_round_off(small, large)

        in_readings = changes_between(small, large, self._with_unit)
        cap = _MOST_AMPLIFICATION * max((change.share for change in in_readings), default=0)
        governing = {pair.compared.key for pair in self.pairs if pair.compared.governs}
        measured = []
        for change in changes_between(self.combine(small), self.combine(large), self._with_unit):
            if change.quantity not in OVERALL_READINGS:
                governs = change.quantity in governing or not governing
                measured.append(change._replace(share=min(change.share, cap), governs=governs))
        for change in in_readings:
            if change.quantity in OVERALL_READINGS:
                measured.append(change._replace(is_overall=True))
        return measured

    def _readings_by_both_theories(self, problem: Problem) -> tuple[Readings, Readings]:
        """Return the readings with small displacements, and those with large ones."""
        # First yield is the only load factor that follows the case's choice of theory.
        first_yields = {
            name: kind for name, kind in problem.load_factors.items() if kind is FIRST_YIELD
        }
        large_problem = replace(problem, is_large=True, load_factors=first_yields)
        small_problem = replace(large_problem, is_large=False)
        coarsest = self.outcome.coarsest
        model = large_problem.model
        require_affordable(model)
        if problem.contacts and not problem.spots:  # that mesh has been fitted to the contacts
            model = large_problem.on(coarsest.model.section_mesh)
        large = first_readings(large_problem, model, coarsest)
        small = first_readings(small_problem, replace(model, is_large=False), coarsest)
        return small, large

    def _without_round_off(self, small: Readings, large: Readings) -> Readings:
        """Return `large`, but with no change in a stress that is round-off by both theories."""
        if TYPICAL_STRESS not in small:
            return large
        round_off = _ROUND_OFF_STRESS * small[TYPICAL_STRESS].scale
        cleaned = dict(large)
        for name, entry in self.setup.entries.read_outs.items():
            is_a_stress = name in small and kind_with(entry.dimension) == STRESS
            if is_a_stress and max(abs(small[name].value), abs(large[name].value)) < round_off:
                cleaned[name] = small[name]
        return cleaned

    def _with_unit(self, name: str, value: float) -> str:
        """Write the value of a quantity, a read-out or an overall reading, with its unit."""
        entries = self.setup.entries.read_outs
        kinds = {read_out: kind_with(entry.dimension) for read_out, entry in entries.items()}
        kinds |= {pair.compared.key: pair.compared.kind for pair in self.pairs}
        if self.setup.stress_free and kinds.get(name) == kind_with(TEMPERATURE):
            kinds[name] = ABSOLUTE  # the case's temperatures are real ones, and not rises
        kinds |= OVERALL_READINGS
        return self.inputs.with_unit(value, kinds[name])
