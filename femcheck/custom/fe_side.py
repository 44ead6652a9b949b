"""The FE side of a custom check: it sets up a case's section, solves it, and explains the result.

`declaration.py` makes a `SectionModel` for a case file, and `section_model` makes one for a check
written in Python. A "read-out" is a number taken from the FE result. A "quantity" is what is
compared with the hand calculation, and its FE value is an expression of read-outs.
"""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial

from fem.export.deck import Export
from fem.export.exported_model import export_of
from fem.geometry.outline import naming_axes
from fem.parts.load_factors import events_of
from fem.parts.solution import Readings
from fem.parts.study import StudyOutcome, study
from femcheck.cases.attachments import read_attachments
from femcheck.cases.check import Explanation, Fe, Progress
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.inputs import Inputs, known_keys
from femcheck.custom.hand import quantities
from femcheck.custom.hand.hand_equations import Derived, with_derived
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.margins.section_checks import SectionChecks
from femcheck.custom.problem.build_setup import set_up
from femcheck.custom.problem.region_materials import review_materials
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report import load_factor_exhibits
from femcheck.custom.report.field_exhibits import add_section_pictures
from femcheck.custom.report.model_in_words import model_in_words
from femcheck.custom.report.multiplied_loads import factor_warnings
from femcheck.custom.report.section_tables import describe_part
from femcheck.custom.report.setup_warnings import setup_warnings
from femcheck.custom.report.solid_field_exhibits import add_solid_pictures
from femcheck.custom.report.solid_warnings import singular_warnings
from femcheck.custom.report.solution_warnings import (
    model_warnings,
    near_edge_warnings,
    read_out_warnings,
)
from femcheck.custom.tables.parse_model import parse_model
from femcheck.custom.tables.table_reading import as_named_lines, within
from femcheck.custom.tables.typed_entries import ModelEntries

# The tables of a case that describe its FE model. The further ones enter the case's digest only if
# it has them.
TABLES = ("derived", "section", "loads", "supports", "readouts")
FURTHER_TABLES = ("model", "heat", "contacts", "solid")

_WHY_BARRED = (
    "a result of the hand calculation, which the FE side must not depend on; if it is a"
    " dimension or a load, define it under [derived]"
)


@dataclass
class SectionModel:
    """A section's FE model, whose values are still formulas. Call it with inputs to solve it."""

    derived: Derived  # the lines of [derived], which the hand side and FE share
    entries: ModelEntries  # the parsed tables
    files: Mapping[str, bytes] = field(default_factory=dict)  # each drawing's or mesh's content
    barred: tuple[str, ...] = ()  # the names of the hand results, which FE must not use
    pairs: Sequence[QuantityPair] = ()  # the quantities; with none, the read-outs are the FE values
    _last: tuple[Inputs, Setup] | None = None  # the latest case, with its setup

    def __call__(self, inputs: Inputs, progress: Progress) -> Fe:
        """Solve a case until it converges, and check that the model is fit for its loads."""
        with self._naming_axes():
            return self._solve(inputs, progress)

    def _naming_axes(self) -> AbstractContextManager[None]:
        """Have the engine's messages use this case's coordinates: r and z, or x and y."""
        return naming_axes(self.entries.options.vocabulary.coordinates)

    def _solve(self, inputs: Inputs, progress: Progress) -> Fe:
        setup = self.setup(inputs)
        to_quantities = partial(self._quantities, setup.scope)
        outcome = study(setup.problem, to_quantities, progress)
        solution = outcome.finest

        explanation = self.describe(inputs)
        regions = setup.described.properties.values()
        has_moduli = all("youngs_modulus" in properties for properties in regions)
        if setup.options.vocabulary.is_solid:
            fields = add_solid_pictures(
                explanation, setup, outcome, inputs, has_moduli, self.leading
            )
            fields |= load_factor_exhibits.add_nonlinear_exhibits(
                explanation, setup, outcome, inputs
            )
            explanation.warnings += singular_warnings(setup, outcome)
            explanation.warnings += near_edge_warnings(setup, solution, inputs)
        else:
            fields = add_section_pictures(
                explanation, setup, solution, inputs, has_moduli, self.leading
            )
            fields |= load_factor_exhibits.add_nonlinear_exhibits(
                explanation, setup, outcome, inputs
            )
            explanation.warnings += read_out_warnings(setup, solution, inputs)
            explanation.warnings += model_warnings(setup, solution)
        explanation.warnings += factor_warnings(setup, outcome, self.pairs)
        self._add_unsolved_load_factors(explanation, setup, outcome)

        progress("checking the model")
        SectionChecks(setup, outcome, self.pairs, to_quantities, inputs).add_to(explanation)
        return Fe(
            study=outcome.study,
            words=model_in_words(setup, outcome),
            fields=fields,
            explanation=explanation,
        )

    def _quantities(self, scope: Scope, readings: Readings) -> Readings:
        """Work out the quantities' FE values from the read-outs of one solve."""
        return quantities.combine(self.pairs, scope, readings) if self.pairs else readings

    def _add_unsolved_load_factors(
        self, explanation: Explanation, setup: Setup, outcome: StudyOutcome
    ) -> None:
        """Warn of each load factor that FE could not find, and mark the quantities that use it."""
        for name, event in events_of(setup.problem).items():
            if error := outcome.unsettled.get(event):
                explanation.warnings.append(f"FE gives no value for {name}: {error}.")
                explanation.unsolved |= {
                    pair.compared.key for pair in self.pairs if pair.fe and name in pair.fe.names
                }

    @property
    def leading(self) -> list[str]:
        """The names in the FE expressions of the quantities that count toward the verdict.

        The pictures of the section follow the first of them that is a read-out of stress.
        """
        names: list[str] = []
        for pair in self.pairs:
            if pair.fe and pair.compared.governs:
                names += pair.fe.names
        return names

    def setup(self, inputs: Inputs) -> Setup:
        """Return the model with its formulas worked out for these inputs. Nothing is solved.

        The latest is kept, so that a case is checked, solved and drawn from the same setup.
        """
        if self._last is not None:
            last_inputs, last_setup = self._last
            if last_inputs is inputs:
                return last_setup
        scope = with_derived(Scope.from_inputs(inputs), self.derived)
        scope = scope.barring(self.barred, _WHY_BARRED)
        scope = replace(scope, coordinates=self.entries.options.vocabulary.coordinates)
        with self._naming_axes():
            setup = set_up(self.entries, scope, self.derived, self.files)
        self._last = (inputs, setup)
        if not inputs.hand_only:
            review_materials(setup, inputs)
        return setup

    def describe(self, inputs: Inputs, every_edge: bool = False) -> Explanation:
        """Return what can be said of the model without a solve, such as its sketch and warnings.

        With `every_edge`, the sketch labels all the edges, and not only those that are used.
        """
        setup = self.setup(inputs)
        with self._naming_axes():
            explanation = describe_part(setup, inputs, every_edge)
        explanation.warnings += setup.described.warnings + setup_warnings(setup)
        explanation.notes += setup.described.notes
        return explanation

    def export(self, inputs: Inputs) -> Export:
        """Return the meshed model of a case, from which a deck for another solver is written."""
        problem = self.setup(inputs).problem
        with within(self.entries.options.vocabulary.table), self._naming_axes():
            return export_of(problem)


def section_model(tables: Mapping[str, object]) -> SectionModel:
    """Make the FE side of a Check from a custom case's tables. Its read-outs are the FE values."""
    tables = known_keys(tables, (*TABLES, *FURTHER_TABLES), "the section model")
    return SectionModel(
        derived=as_named_lines(tables.get("derived"), "derived"),
        entries=parse_model(tables),
        files=read_attachments(tables),
    )
