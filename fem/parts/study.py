"""Converges a problem (problem.py): its load factors one by one, then its other read-outs.

`study` does all of that for a custom case. The built-in tube and undercut call its two halves,
`converge_problem` and `converge_factor`.

A *load factor* is the factor on the loads at which an *event* comes: first yield, collapse, burst
or buckling. A *quantity* is what the case compares with its hand value. A `combine` function works
out, from some read-outs, each quantity that needs no others. A load factor is *unsettled* if the
search for it raised an `UnsettledError`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from fem.analyses.convergence import (
    PEAK,
    RAISING,
    UNKNOWNS_BUDGET,
    Estimate,
    Progress,
    Reading,
    Solved,
    SolvedLevel,
    State,
    Study,
    converge_on,
    estimate,
    level_of,
    single_mesh,
)
from fem.analyses.result import Result
from fem.blas_threads import one_thread
from fem.errors import ModelError, NoFailureError, UnsettledError
from fem.mesh.triangles import SectionMesh
from fem.parts.adapting import adapted, for_waves
from fem.parts.load_factors import (
    FailureEvent,
    LoadFactor,
    events_of,
    find_factor,
    load_cases_for,
    problem_for,
)
from fem.parts.problem import Problem
from fem.parts.solid_problem import SolidProblem
from fem.parts.solid_refining import Focus, Watched, watched
from fem.parts.solid_study import RAISING_A_SOLID, converge_solid
from fem.parts.solid_waves import fit_to_buckle
from fem.parts.solution import Combine, Readings, Solution, solve, solve_at
from fem.physics.load_case import LoadCase
from fem.physics.meshing_load_breaks import unfollowed_steps
from fem.physics.model import Model
from fem.physics.sampling import require_resolved
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.kinds import LineStress, StressReadOut

ONE_MESH_DEGREE = 3  # baselines hold such a value to a millionth, so this cannot change
FIRST_DEGREE = RAISING.first_degree
STEPPED_BUDGET = 70_000  # unknowns, as each level takes some fifty solves
_FACTOR = "\0factor"  # the load factor's own name among a study's quantities; no user can type it


class FactorOutcome(NamedTuple):
    """A converged load factor, in the step in which it is least."""

    estimate: Estimate
    finest: LoadFactor
    coarsest: LoadFactor


@dataclass(frozen=True, eq=False)
class StudyOutcome:
    """All that the study of a problem found."""

    problem: Problem  # without the load factors that could not be found
    study: Study[object]  # with every quantity, and the levels of the analysis that led
    finest: Solution  # at the case's loads; elastic, if only load factors are read
    coarsest: Solution
    factors: Mapping[FailureEvent, FactorOutcome]
    unsettled: Mapping[FailureEvent, UnsettledError]  # why each missing load factor was not found
    shown_at: float = 1.0  # the load factor of those solutions, if the part cannot carry its loads

    def finest_values(self) -> dict[str, float]:
        """Each read-out and each load factor, by its name, on the finest mesh."""
        values = {name: reading.value for name, reading in self.finest.readings().items()}
        for name, event in events_of(self.problem).items():
            values[name] = self.factors[event].finest.reading.value
        return values


def study(problem: Problem, combine: Combine, progress: Progress | None = None) -> StudyOutcome:
    """Converge every quantity of a problem.

    A load factor that cannot be found is left out, if anything else is read; if nothing is, its
    error is raised. No quantity counts as converged if a load steps where the mesh has no node.
    """
    factor_studies, unsettled = _converge_factors(problem, combine, progress)
    events = {name: event for name, event in events_of(problem).items() if event in factor_studies}
    if unsettled:
        settled = {name: event.failure for name, event in events.items()}
        problem = replace(problem, load_factors=settled)
    factors = {}
    estimates: dict[str, Estimate] = {}
    for event, of_event in factor_studies.items():
        estimates |= of_event.estimates
        factor = estimates.pop(_FACTOR)
        factors[event] = FactorOutcome(factor, of_event.finest.state, of_event.coarsest.state)
    factor_readings = {name: _as_reading(factors[event].estimate) for name, event in events.items()}

    def read_other_quantities(solution: Solution) -> SolvedLevel[Solution]:
        quantities = combine({**solution.readings(), **factor_readings})
        others = {name: reading for name, reading in quantities.items() if name not in estimates}
        return level_of(solution.results[-1], others, solution)

    shown_at = 1.0
    if problem.read_outs or not factors:
        main = converge_problem(problem, read_other_quantities, progress)
    else:
        solution, shown_at = _elastic_view(problem, next(iter(factors.values())).finest)
        main = _study_of_factors_alone(problem, read_other_quantities(solution))
    _refuse_idle_loads(main.finest.state)
    _refuse_lines_on_bonds(main.finest.state)

    estimates |= main.estimates
    mesh = main.finest.state.model.mesh
    if isinstance(mesh, SectionMesh) and len(unfollowed_steps(mesh, problem.loads)):
        estimates = {name: _as_unconverged(x) for name, x in estimates.items()}
    # The outcome keeps the levels of one study only. That is the one at the case's own loads, if
    # it converged a quantity from read-outs; or else that of the first load factor.
    leading: Study[object] = main
    if factor_studies and not (problem.read_outs and main.estimates):
        leading = next(iter(factor_studies.values()))
    return StudyOutcome(
        problem=problem,
        study=replace(leading, estimates=estimates),
        finest=main.finest.state,
        coarsest=main.coarsest.state,
        factors=factors,
        unsettled=unsettled,
        shown_at=shown_at,
    )


def converge_problem(
    problem: Problem,
    read: Callable[[Solution], SolvedLevel[State]],
    progress: Progress | None = None,
) -> Study[State]:
    """Solve a problem under its own loads, level by level, until what `read` gives converges."""
    return _converge(
        problem,
        solve_one=partial(solve, problem),
        results_of=lambda solution: solution.results,
        read=read,
        progress=progress,
    )


def converge_factor(
    event: FailureEvent, problem: Problem, combine: Combine, progress: Progress | None = None
) -> Study[LoadFactor]:
    """Converge an event's load factor, and the quantities that need no other read-out.

    Each step has its own study. This is the one whose factor may be least; a singular factor is
    less than any.
    """
    for_event = problem_for(event.failure, problem)
    names = [name for name, other in events_of(problem).items() if other == event]

    def read(factor: LoadFactor) -> SolvedLevel[LoadFactor]:
        quantities = combine(dict.fromkeys(names, factor.reading))
        return level_of(factor.result, {**quantities, _FACTOR: factor.reading}, factor)

    def converge_step(case: LoadCase) -> Study[LoadFactor]:
        studied = for_event
        if isinstance(for_event, SolidProblem) and for_event.is_for_buckling:
            with one_thread():
                studied = fit_to_buckle(for_event, case, FIRST_DEGREE)
        return _converge(
            studied,
            solve_one=partial(find_factor, event.failure, studied, case),
            results_of=lambda factor: [factor.result],
            read=read,
            progress=_prefixed(progress, f"{event.failure.name}: "),
        )

    def lower_bound(of_step: Study[LoadFactor]) -> float:
        factor = of_step.estimates[_FACTOR]
        value = factor.value or 0
        uncertainty = factor.uncertainty or 0
        return value - uncertainty

    return min(_in_each_step(event, problem, converge_step), key=lower_bound)


def first_readings(problem: Problem, model: Model, earlier: Solution | None = None) -> Readings:
    """The read-outs and load factors at the first degree alone, for trying out a changed model.

    Load factors take only that model's mesh and supports. The overall readings of the part are
    included, if the case's own loads are solved. An `earlier` solution says what touches.
    """
    readings: dict[str, Reading] = {}
    if problem.read_outs:
        solution = solve(problem, model, FIRST_DEGREE, earlier=earlier)
        readings = solution.readings() | solution.overall_readings()
    for name, event in events_of(problem).items():
        for_event = problem_for(event.failure, problem)
        mesh = model.mesh
        changed = replace(for_event.on(mesh), mesh=mesh, supports=model.supports)
        find = partial(find_factor, event.failure, for_event, model=changed, degree=FIRST_DEGREE)
        by_step = [factor.reading for factor in _in_each_step(event, problem, find)]
        readings[name] = min(by_step, key=lambda reading: reading.value)
    return readings


def fitted_model(problem: Problem) -> Model:
    """The problem's model, on the mesh that its study would start from."""
    if not problem.adapts_its_mesh:
        return problem.model
    with one_thread():
        attempt = partial(solve, problem, degree=FIRST_DEGREE)
        return adapted(problem, attempt, lambda solution: solution.results)[0]


def fitted_failure(event: FailureEvent, problem: Problem) -> tuple[Model, LoadFactor]:
    """The model that the study of a limit or burst load would start from, and that load roughly."""
    for_event = problem_for(event.failure, problem)

    def fitted(case: LoadCase) -> tuple[Model, LoadFactor]:
        attempt = partial(find_factor, event.failure, for_event, case, degree=FIRST_DEGREE)
        return adapted(for_event, attempt, lambda factor: [factor.result])

    with one_thread():
        return min(_in_each_step(event, problem, fitted), key=lambda pair: pair[1].reading.value)


def least_factor_on(
    model: Model, event: FailureEvent, problem: Problem, degree: int
) -> LoadFactor | None:
    """An event's load factor on one mesh, in the step in which it is least; None if it has none."""
    for_event = problem_for(event.failure, problem)
    on_mesh = for_event.model_on(model.mesh)
    find = partial(find_factor, event.failure, for_event, model=on_mesh, degree=degree)
    try:
        return min(_in_each_step(event, problem, find), key=lambda factor: factor.reading.value)
    except UnsettledError:
        return None


def _converge_factors(
    problem: Problem, combine: Combine, progress: Progress | None
) -> tuple[dict[FailureEvent, Study[LoadFactor]], dict[FailureEvent, UnsettledError]]:
    """The study of each event that has a load factor, and the error of each that has none."""
    studies = {}
    unsettled = {}
    for event in dict.fromkeys(events_of(problem).values()):
        try:
            studies[event] = converge_factor(event, problem, combine, progress)
        except UnsettledError as error:
            unsettled[event] = error
    if unsettled and not (studies or problem.read_outs):
        raise next(iter(unsettled.values()))
    return studies, unsettled


def _in_each_step(
    event: FailureEvent, problem: Problem, find: Callable[[LoadCase], Solved]
) -> list[Solved]:
    """What `find` gives in each step that has the event at all; a NoFailureError if none has."""
    by_step = []
    absence = NoFailureError(
        f"no step has a load that the {event.failure.name} factor could multiply"
    )
    for case in load_cases_for(event, problem):
        try:
            by_step.append(find(case))
        except NoFailureError as error:
            absence = error
    if not by_step:
        raise absence
    return by_step


def _converge(
    problem: Problem,
    solve_one: Callable[[Model, int, Progress | None, Solved | None], Solved],
    results_of: Callable[[Solved], Sequence[Result]],
    read: Callable[[Solved], SolvedLevel[State]],
    progress: Progress | None,
) -> Study[State]:
    """Mesh the problem, adapt that mesh if need be, and solve on it level by level.

    A mesh that may not be refined is solved once, and its values have no uncertainty.
    `solve_one` takes a model, a degree, a progress, and the solve before it to start from.
    """
    if isinstance(problem, SolidProblem):
        return _converge_solid(problem, solve_one, read, progress)
    latest: Solved | None = None

    def is_iterative(model: Model) -> bool:
        return not model.is_linear or problem.is_for_buckling

    def attempt(model: Model, degree: int = FIRST_DEGREE) -> Solved:
        nonlocal latest
        earlier = latest if is_iterative(model) else None
        latest = None  # or its factorization would share the memory with the next
        latest = solve_one(model, degree, _prefixed(progress, f"degree {degree}, "), earlier)
        return latest

    if not problem.part.refinable:
        return single_mesh(lambda _: read(attempt(problem.model, ONE_MESH_DEGREE)))
    model = for_waves(problem) if problem.is_for_buckling else problem.model
    if problem.adapts_its_mesh:
        with one_thread():
            model = adapted(problem, attempt, results_of)[0]

    def solve_level(mesh: SectionMesh, degree: int) -> SolvedLevel[State]:
        if degree == FIRST_DEGREE and latest is not None:  # adapting the mesh has solved it
            return read(latest)
        return read(attempt(replace(model, mesh=mesh), degree))

    budget = STEPPED_BUDGET if is_iterative(model) else UNKNOWNS_BUDGET
    return converge_on(model.section_mesh, solve_level, progress, budget)


def _converge_solid(
    problem: SolidProblem,
    solve_one: Callable[[Model, int, Progress | None, Solved | None], Solved],
    read: Callable[[Solved], SolvedLevel[State]],
    progress: Progress | None,
) -> Study[State]:
    """The same for a solid. Only a search for buckling starts from the solve before it."""
    latest: Solved | None = None

    def attempt(model: Model, degree: int) -> Solved:
        nonlocal latest
        # The factor of a new mesh, at its low first degree, may lie far above the last one.
        earlier = latest if degree > RAISING_A_SOLID.first_degree else None
        latest = None
        solved = solve_one(model, degree, _prefixed(progress, f"degree {degree}, "), earlier)
        if problem.is_for_buckling:
            latest = solved
        return solved

    return converge_solid(problem, attempt, _watch, read, progress)


def _watch(solved: object) -> Watched:
    """What shows where the errors of a solid's solution, or of its load factor, lie."""
    if isinstance(solved, LoadFactor):
        mode = solved.modes[0].shape if solved.modes else None
        places = [solved.place, *solved.rivals] if solved.place else []
        return watched([solved.result], [Focus(solved.reading, places)], mode)
    assert isinstance(solved, Solution)
    values = []
    for name, read_out in solved.problem.read_outs.items():
        if isinstance(read_out, StressReadOut):
            found = solved.reader_of(name).find(read_out)
            values.append(Focus(found.reading, [found.point, *found.rivals]))
        else:
            values.append(Focus(solved.reader_of(name).read(read_out)))
    return watched(solved.results, values)


def _prefixed(progress: Progress | None, prefix: str) -> Progress | None:
    if not progress:
        return None
    return lambda words: progress(f"{prefix}{words}")


def _elastic_view(problem: Problem, factor: LoadFactor) -> tuple[Solution, float]:
    """The elastic part for the pictures, and its load factor: 1, unless a contact gives way.

    If the part cannot be solved at a factor of 1, it is solved at half the factor that was found.
    """
    elastic = replace(problem, plasticity="none", is_large=False, steps=())
    with one_thread():
        try:
            return solve_at(elastic, factor.load_case, 1.0, elastic.model, FIRST_DEGREE), 1.0
        except UnsettledError:
            share = factor.reading.value / 2
            return solve_at(elastic, factor.load_case, share, elastic.model, FIRST_DEGREE), share


def _study_of_factors_alone(problem: Problem, level: SolvedLevel[Solution]) -> Study[Solution]:
    """A study of one level, whose quantities each combine several load factors.

    Such a quantity has no mesh of its own, and takes its uncertainty from theirs.
    """
    one_level = single_mesh(lambda _: level)
    if not problem.part.refinable:
        return one_level
    # Three equal readings show no change, which leaves only the doubt that each reading carries.
    estimates = {name: estimate([reading] * 3) for name, reading in level.readings.items()}
    return replace(one_level, estimates=estimates)


def _as_reading(factor: Estimate) -> Reading:
    """A converged load factor as a reading, for a quantity that has other read-outs too."""
    value = factor.history[-1]
    doubt = factor.uncertainty or 0
    if factor.status not in ("converged", "single-mesh"):
        doubt = max(doubt, 2 * PEAK * value)  # past the target, so the quantity cannot converge
    return Reading(value, PEAK, singular=factor.status == "singular", doubt=doubt)


def _as_unconverged(quantity: Estimate) -> Estimate:
    """The estimate with no claim to have converged, for a mesh that misses a step in a load."""
    return replace(quantity, status="unconverged") if quantity.status == "converged" else quantity


def _refuse_idle_loads(solution: Solution) -> None:
    """Raise a ModelError if the mesh cannot resolve a load, or if nothing acts on the part."""
    problem = solution.problem
    first = solution.results[0]
    require_resolved(first.space, problem.loads)
    is_displaced = any(getattr(support, "displacement", 0) for support in problem.supports)
    # With contacts alone, only an interference can load the part, and then some contact presses.
    if problem.contacts and not (problem.loads or is_displaced):
        is_loaded = any(touch.presses.any() for touch in contact_states_of(first))
    else:
        is_loaded = any(map(_has_moved, solution.results))
    if not (problem.heat or is_loaded):
        no_overlap = ", and no contact overlaps" if problem.contacts else ""
        raise ModelError(
            f"no load reaches the part: each is zero, or acts on a support{no_overlap}"
        )


def _has_moved(result: Result) -> bool:
    return any(term.displacement.any() for term in result.terms)


def _refuse_lines_on_bonds(solution: Solution) -> None:
    """Raise a ModelError for a line that is read between two materials, with no side named."""
    for name, read_out in solution.problem.read_outs.items():
        if isinstance(read_out, LineStress):
            stress = solution.reader_of(name).find(read_out)
            if stress.sides and stress.between_materials:
                raise ModelError(
                    f"the read-out {name}: the line runs between two materials, whose stresses"
                    " differ; name the region that you mean"
                )
