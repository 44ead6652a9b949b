"""The checks of small displacements and stability, on a user's section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compare.record import ModelCheck
from fem.analyses.buckling import Buckling
from fem.analyses.convergence import Progress, Reading
from fem.analyses.result import Result
from fem.analyses.screens import compression, second_order, sideways_factor
from fem.analyses.stepped import SteppedResult
from fem.mesh.topology import mean_thickness
from fem.parts.adapting import for_waves
from fem.parts.section import Problem
from fem.parts.solution import Combine, Readings, solve
from fem.parts.study import FIRST_DEGREE, Outcome, first_readings
from fem.physics.kinematics import BENDING, PlaneStress
from fem.physics.model import Model, Pressure
from fem.threads import one_thread
from femcheck.cases.check import Compared
from femcheck.cases.expressions.dimensions import kind_with
from femcheck.cases.inputs import Inputs
from femcheck.checks import theory
from femcheck.checks.custom.setup import Setup

_NAMES = ("small_displacements", "stability")
_ASSUMED = ModelCheck(
    status="skipped",
    message="The case takes small displacements and stability as given (linear_theory ="
    ' "assumed").',
)
_ASK_FOR_LARGE = 'To solve it so, add displacements = "large" under [model].'
_ASK_FOR_BUCKLING = (
    'For that load and its mode, add buckles = { load_factor = "buckling" } under [readouts].'
)


@dataclass(frozen=True)
class Theory:
    setup: Setup
    outcome: Outcome
    combine: Combine
    compared: Sequence[Compared]
    inputs: Inputs
    progress: Progress

    @property
    def problem(self) -> Problem:
        return self.setup.problem

    def checks(self, has_modulus: bool) -> dict[str, ModelCheck]:
        if self.setup.options.assumes_linear_theory:
            return dict.fromkeys(_NAMES, _ASSUMED)
        if not (has_modulus and self.setup.is_stressed):
            return dict.fromkeys(_NAMES, theory.NO_MODULUS)
        self.progress("checking the model")
        found = (
            self._with_contact()
            if self.problem.contacts
            else dict(zip(_NAMES, (self._small_displacements(), self._stability()), strict=True))
        )
        if "stability" not in found or found["stability"].status == "passed":
            found |= self._sideways()
        return found

    def _sideways(self) -> dict[str, ModelCheck]:
        """Plane stress knows nothing of it."""
        regions = self.setup.described.properties.values()
        thickness = min(own.get("thickness") or 0 for own in regions)
        if self.problem.kinematics != PlaneStress() or not (thickness and self.problem.read_outs):
            return {}
        model = self.outcome.coarsest.model
        modulus = min(material.youngs_modulus for material in model.materials.values())
        factor = min(
            sideways_factor(*reader.spread[:2], model, modulus, thickness)
            for reader in self.outcome.coarsest.readers
        )
        message = (
            f"THE PART MAY BUCKLE SIDEWAYS, out of its plane: unbraced, at roughly {factor:.2g}"
            " times its load. FE keeps it in its plane, so check that by other means."
        )
        return {"stability": ModelCheck(status="warning", message=message)} if factor < 2 else {}

    def of_kinds(self, *kinds: str) -> set[str]:
        """The quantities that come from such load factors alone."""
        own = {
            name: self.outcome.factors[kind][1].reading
            for name, kind in self.problem.load_factors.items()
            if kind in kinds
        }
        return set(self.combine(own))

    def _small_displacements(self) -> ModelCheck:
        problem, first = self.problem, self.outcome.coarsest
        first_yield = self.outcome.factors.get("first-yield")
        if problem.is_large:
            return ModelCheck(status="passed", message="The model has large displacements.")
        if not (problem.read_outs or first_yield):
            return ModelCheck(status="skipped", message="Each load factor has its own theory.")
        load = max(bool(problem.read_outs), first_yield[1].reading.value if first_yield else 0)
        if len(first.results[0].terms) > 1:
            return self._bent(first.model, first.results[0], load)
        return theory.small_displacements(
            self.inputs, first.model, first.results, self._changes, _ASK_FOR_LARGE, load
        )

    def _changes(self) -> list[theory.Change]:
        """Both on one mesh, whose own error then cancels."""
        factors = {
            n: kind for n, kind in self.problem.load_factors.items() if kind == "first-yield"
        }
        large = replace(self.problem, is_large=True, load_factors=factors)
        after = first_readings(large, large.model)
        before = first_readings(
            replace(large, is_large=False), replace(large.model, is_large=False)
        )
        # A quantity near zero has no scale of its own, but its read-outs have.
        most = 10 * max((x.share for x in theory.changes(before, after, lambda *_: "")), default=0)
        found = theory.changes(self._governing(before), self.combine(after), self._say)
        return [change._replace(share=min(change.share, most)) for change in found]

    def _governing(self, read: Readings) -> dict[str, Reading]:
        keys = {spec.key for spec in self.compared if spec.governs}
        return {key: x for key, x in self.combine(read).items() if key in keys or not keys}

    def _say(self, key: str, value: float) -> str:
        kind = next((spec.kind for spec in self.compared if spec.key == key), None)
        return self.inputs.with_unit(
            value, kind or kind_with(self.setup.entries.read_outs[key].dimension)
        )

    def _bent(self, model: Model, result: Result, load: float) -> ModelCheck:
        """No large-displacement solve takes a bent shaft, so the change is estimated."""
        own, bending, change = result.terms[0], result.term(BENDING), 0.0
        with one_thread():
            if bending and bending.displacement.any():
                slopes = bending.space.probe_each(np.full((1, 2), 1 / 3)).with_slopes(
                    bending.displacement
                )
                change = (load * float(np.median(np.abs(slopes[:, 2, 0])))) ** 2
                if own.displacement.any():
                    stiffening = load * Buckling(model, own, load).stiffening(bending)
                    change += abs(stiffening) / max(1 + stiffening, 1e-3)
        tolerance = self.inputs.tolerance_percent / 100
        found = f"change the bending by {theory.percent(change)}, by an estimate"
        if change < tolerance / 3 + 2e-3:
            return ModelCheck(status="passed", message=f"Large displacements {found}.")
        return ModelCheck(
            status="failed" if change > tolerance + 2e-3 else "warning",
            message="LARGE DISPLACEMENTS matter: the axial load's lever and the part's slope"
            f" {found}. A bent round part is solved by linear theory alone; a plane section can"
            " have them.",
        )

    def _stability(self) -> ModelCheck:
        problem, first, factors = self.problem, self.outcome.coarsest, self.outcome.factors
        if not all(x.is_stable for x in first.results if isinstance(x, SteppedResult)):
            return ModelCheck(
                status="failed",
                message="THE PART BUCKLES below its load: the shape that was solved is in balance,"
                f" but unstable. {_ASK_FOR_BUCKLING}",
            )
        reached = [x.reading.value for kind, (_, x) in factors.items() if kind != "buckling"]
        load = None if problem.read_outs else max(reached, default=None)
        if "buckling" in factors and not problem.read_outs:
            return ModelCheck(status="passed", message="The case reads the buckling load itself.")
        if "buckling" in factors and not (problem.steps or problem.is_large):
            return theory.of_mode(factors["buckling"][1].modes[0], "")
        if first.model.is_large and not problem.kinematics.is_round:
            return ModelCheck(status="passed", message="The solved shape is stable in its plane.")
        found = theory.stability(
            first.model, first.results, self._prestressed, _ASK_FOR_BUCKLING, load
        )
        if len(first.results[0].terms) == 1 or found.status != "passed":
            return found
        if (
            compression(first.model, first.results[0]).on_a_shell * (load or theory.SHELL_MARGIN)
            < 1
        ):
            screened = " Buckling under torque or bending is only screened."
            return ModelCheck(status="passed", message=found.message + screened)
        return ModelCheck(
            status="warning",
            message="A wall so thin may buckle under torque or bending at less than five times this"
            " load. FE finds buckling only under loads that are alike all the way round.",
        )

    def _prestressed(self) -> tuple[Model, list[tuple[Result, float]]]:
        problem = replace(self.outcome.coarsest.problem, read_outs={}, is_for_buckling=True)
        model = for_waves(problem)
        results = solve(problem, model, FIRST_DEGREE).results
        pressures = [n for n, load in enumerate(model.loads) if isinstance(load, Pressure)]
        factors = [max((step[n] for n in pressures), key=abs, default=1) for step in model.steps]
        return model, [(x.terms[0], f) for x, f in zip(results, factors or [1.0], strict=True)]

    def _with_contact(self) -> dict[str, ModelCheck]:
        """Neither fuller analysis takes a contact, so only the screens can speak."""
        first = self.outcome.coarsest
        with one_thread():
            turn = max(second_order(first.model, result).turn for result in first.results)
            least = min(compression(first.model, x).least_factor for x in first.results)
        wall = mean_thickness(first.model.mesh)
        checks = {}
        # A wall that bends by its own thickness begins to stretch.
        if (bent := turn * first.model.mesh.size / wall) > 1:
            checks["small_displacements"] = ModelCheck(
                status="warning",
                message=f"The part turns by {turn:.2g} radians, enough to bend it by {bent:.2g}"
                " walls. Small-displacement theory may not hold, and contact is solved by that"
                " alone.",
            )
        if least > theory.SHELL_MARGIN:
            checks["stability"] = theory.stable(first.model, theory.SHELL_MARGIN)
        return checks
