"""Lists the loads at which a model must be fit, and solves it at each on a coarse mesh.

Each such set of loads is a level: the case's own loads, each failure load that it reads, and the
states that the part passes on the way. `femcheck/fitness/` checks small displacements and
stability at every level.

A *fixed* load, such as a weight, keeps its size while a load factor multiplies the others. A
`LoadCase` is the loads of one step, and a `Prestress` is a result with the model that gave it.
`problem.read_outs` are the values that the case asks for, other than its load factors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

from fem.analyses.prestress import Prestress
from fem.errors import ModelError, UnsettledError
from fem.failure_kinds import BUCKLING, FAILURE_KINDS, FIRST_YIELD, LIMIT, FailureKind
from fem.parts.adapting import for_waves
from fem.parts.load_factors import FailureEvent, load_cases_for, problem_for
from fem.parts.problem import Problem
from fem.parts.solid_waves import with_wave_seeds
from fem.parts.solution import Solution, solve, solve_at
from fem.parts.study import FIRST_DEGREE, FactorOutcome, StudyOutcome
from fem.physics.load_case import LoadCase
from fem.physics.model import Model, Preload
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.reader import Reader
from fem.solids.solid import SolidSeed

_Seeds = Sequence[SolidSeed]  # that make a solid's mesh finer; a section has none

# The kinds of level that are no failure load.
OWN_LOADS = ""  # the loads as the case gives them
FIXED_LOADS = "fixed"  # the fixed loads, before the others act
ASSEMBLY = "assembly"  # the interference and the preload, before any load
OTHER_STEP = "other step"  # the loads of a step that no load factor covers, as they are typed

# A contact may give way at the very load that was found, so it is solved a little short of that.
_SHORT_OF_FAILURE = 0.97
_NO_OVERLAP = 1e-7  # of the section's size: the round-off of two edges that only touch


class SplitPrestress(NamedTuple):
    """A stressed state, in the two parts that a buckling analysis takes."""

    scaled: Prestress  # which the buckling factor multiplies
    fixed: Prestress | None = None


@dataclass(frozen=True, eq=False)
class LoadLevel:
    """A model under one set of loads, solved on a coarse mesh."""

    state: Prestress  # under all those loads
    kind: str = OWN_LOADS  # one of the four kinds above, or the name of a `FailureKind`
    factor: float = 1.0  # of a failure load: the load factor at which it is solved
    load_case: LoadCase | None = None
    remeshed: Callable[[_Seeds], SplitPrestress] | None = None  # solves it, for `for_buckling`
    governs: bool = False  # whether it is in this step that the load factor was found
    reader: Reader | None = None  # of the result; None at the case's own loads
    # Of a failure load, the model to try with large displacements: plastic for a limit load.
    failure_model: Model | None = None

    @property
    def failure(self) -> FailureKind | None:
        """The failure that a load factor finds at these loads; None if they are no failure load."""
        return FAILURE_KINDS.get(self.kind)

    @property
    def is_at_own_loads(self) -> bool:
        """Whether these are the loads as the case gives them."""
        return self.kind == OWN_LOADS

    @property
    def is_before_loading(self) -> bool:
        """Whether no load factor multiplies what acts here."""
        return self.kind in (FIXED_LOADS, ASSEMBLY)

    def for_buckling(self, seeds: _Seeds = ()) -> SplitPrestress:
        """The same state, on a mesh that can show short waves. A solid's needs `seeds` for that."""
        is_split = self.failure and self.load_case and self.load_case.has_fixed_loads
        if self.remeshed is None or (self.state.model.mesh.is_solid and not (seeds or is_split)):
            return SplitPrestress(self.state)
        return self.remeshed(seeds)


class _UnsolvedLevel(NamedTuple):
    """The loads of a level that neither the study nor a load factor has solved for."""

    kind: str
    load_case: LoadCase
    load_factor: float


def load_levels(problem: Problem, outcome: StudyOutcome) -> list[LoadLevel]:
    """Every level of a problem that has been studied.

    If only load factors are read, the loads as typed may be unit loads, and are no level.
    """
    levels = _levels_at_own_loads(outcome.coarsest) if problem.read_outs else []
    for event, factor_outcome in outcome.factors.items():
        if event.failure is FIRST_YIELD and factor_outcome.estimate.value is None:
            continue  # at a sharp corner, there is no such load
        levels += _levels_at_failure(event, factor_outcome, problem)
    if not levels:  # no factor has a value
        levels = _levels_at_own_loads(outcome.coarsest)

    unsolved = _before_loading(problem, outcome)
    if not problem.read_outs:
        unsolved += _uncovered_steps(problem, levels)
    elastic = problem_for(BUCKLING, problem)  # no plasticity, and small displacements
    for kind, case, factor in unsolved:
        try:
            solution = solve_at(elastic, case, factor, elastic.model, FIRST_DEGREE)
        except (ModelError, UnsettledError):
            if kind == OTHER_STEP:
                raise
            continue  # the part is in balance only with its other loads, so never in this state
        levels.append(
            LoadLevel(
                state=_prestress_of(solution),
                kind=kind,
                load_case=case,
                remeshed=partial(_remeshed_whole, elastic, case, factor),
                reader=solution.readers[0],
            )
        )
    return levels


def _before_loading(problem: Problem, outcome: StudyOutcome) -> list[_UnsolvedLevel]:
    """The states that the part is in before its loads act, which may be worse than the last."""
    cases = [case for case in problem.load_cases if case.has_scaled_loads or case.has_fixed_loads]
    by_fixed_loads = {tuple(case.factors(0.0)): case for case in cases if case.has_fixed_loads}
    states = [_UnsolvedLevel(FIXED_LOADS, case, 0.0) for case in by_fixed_loads.values()]
    if cases and _is_stressed_as_assembled(problem, outcome):
        unloaded = replace(cases[0].without_fixed_loads(), step=None)
        states.append(_UnsolvedLevel(ASSEMBLY, unloaded, 0.0))
    return states


def _is_stressed_as_assembled(problem: Problem, outcome: StudyOutcome) -> bool:
    """Whether the part has a bolt's preload, or a contact whose edges overlap."""
    if any(isinstance(load, Preload) for load in problem.loads):
        return True
    contact_states = contact_states_of(outcome.coarsest.results[0])
    least_gap = min((state.pairs.gap.min() for state in contact_states), default=0)
    return bool(least_gap < -_NO_OVERLAP * problem.model.mesh.size)


def _uncovered_steps(problem: Problem, levels: list[LoadLevel]) -> list[_UnsolvedLevel]:
    """The steps whose loads are no lesser multiple of those of any of the `levels`."""
    checked = [level.load_case for level in levels if level.load_case]
    steps = []
    for case in problem.load_cases:
        is_loaded_step = case.step is not None and case.has_scaled_loads
        if is_loaded_step and not any(other.covers(case) for other in checked):
            steps.append(_UnsolvedLevel(OTHER_STEP, case, 1.0))
    return steps


def _levels_at_own_loads(solution: Solution) -> list[LoadLevel]:
    """A level for the end of each step, under the loads as the case gives them."""
    problem = replace(solution.problem, read_outs={}, is_for_buckling=True)

    @cache
    def remeshed_solution() -> Solution:
        return solve(problem, for_waves(problem), FIRST_DEGREE, earlier=solution)

    def remeshed(step: int, seeds: _Seeds) -> SplitPrestress:
        if seeds:  # each step of a solid has seeds of its own
            return _remeshed_whole(
                problem_for(BUCKLING, problem), problem.load_cases[step], 1.0, seeds
            )
        return SplitPrestress(_prestress_of(remeshed_solution(), step))

    cases = problem.load_cases if solution.model.steps else [None]
    return [
        LoadLevel(_prestress_of(solution, step), load_case=case, remeshed=partial(remeshed, step))
        for step, case in enumerate(cases)
    ]


def _levels_at_failure(
    event: FailureEvent, outcome: FactorOutcome, problem: Problem
) -> list[LoadLevel]:
    """The elastic part at the factor that was found, in each step that the event covers."""
    factor = outcome.finest.reading.value
    elastic = problem_for(BUCKLING, problem)
    if event.failure is FIRST_YIELD:
        elastic = replace(elastic, is_large=problem.is_large)
    elif problem.contacts:
        factor *= _SHORT_OF_FAILURE
    model = elastic.model
    if event.failure is BUCKLING and model.mesh.is_solid:  # whose study has found a mesh for it
        model = replace(model, mesh=outcome.coarsest.result.space.mesh)
    failure_model = outcome.coarsest.result.body.model if event.failure is LIMIT else model

    levels = []
    for case in load_cases_for(event, problem):
        solution = solve_at(elastic, case, factor, model, FIRST_DEGREE)
        can_be_split = case.has_fixed_loads and elastic.model.is_linear
        remesh = _remeshed_split if can_be_split else _remeshed_whole
        levels.append(
            LoadLevel(
                state=_prestress_of(solution),
                kind=event.failure.name,
                factor=factor,
                load_case=case,
                remeshed=partial(remesh, elastic, case, factor),
                governs=case == outcome.finest.load_case,
                reader=solution.readers[0],
                failure_model=failure_model,
            )
        )
    return levels


def _remeshed_whole(
    problem: Problem, case: LoadCase, factor: float, seeds: _Seeds
) -> SplitPrestress:
    """The state on a mesh for short waves. A buckling factor multiplies even its fixed loads."""
    model = for_waves(with_wave_seeds(problem, seeds))
    solution = solve_at(problem, case, factor, model, FIRST_DEGREE)
    return SplitPrestress(_prestress_of(solution))


def _remeshed_split(
    problem: Problem, case: LoadCase, factor: float, seeds: _Seeds
) -> SplitPrestress:
    """The state on a mesh for short waves, with its fixed loads solved apart from the rest."""
    model = for_waves(with_wave_seeds(problem, seeds))
    scaled = solve_at(problem, case.without_fixed_loads(), factor, model, FIRST_DEGREE)
    fixed = solve_at(problem, case, 0.0, model, FIRST_DEGREE)
    return SplitPrestress(_prestress_of(scaled), _prestress_of(fixed))


def _prestress_of(solution: Solution, step: int = 0) -> Prestress:
    """The result at the end of a step, with a model that has just that step's loads."""
    model = solution.model
    if model.steps:
        model = solution.problem.load_cases[step].acting_on(model, 1.0)
    return Prestress(model, solution.results[step])
