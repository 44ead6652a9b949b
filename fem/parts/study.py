"""Converges a user's section: its load factors one by one, and then its other read-outs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from fem.analyses.convergence import (
    PEAK,
    RAISING,
    UNKNOWNS_BUDGET,
    Estimate,
    Level,
    Progress,
    Reading,
    Study,
    converge_on,
    level_of,
    single_mesh,
)
from fem.analyses.result import Result
from fem.errors import ModelError
from fem.mesh.triangles import SectionMesh
from fem.parts.adapting import adapted, for_waves
from fem.parts.load_factors import Factor, find_factor, problem_for
from fem.parts.section import Problem
from fem.parts.solution import Combine, Readings, Solution, solve
from fem.physics.following import unfollowed_steps
from fem.physics.model import Model
from fem.physics.sampling import require_resolved
from fem.readouts.contact import touches_of
from fem.readouts.kinds import LineStress
from fem.threads import one_thread

Solved = TypeVar("Solved")

ONE_MESH_DEGREE = 3  # baselines hold such a value to a millionth, so this cannot change
FIRST_DEGREE = RAISING.first_degree
STEPPED_BUDGET = 70_000  # unknowns, as each level takes some fifty solves
_FACTOR = "\0factor"  # its own name among a study's quantities


@dataclass(frozen=True, eq=False)
class Outcome:
    study: Study[object]  # with every quantity, and the levels of the analysis that led
    finest: Solution  # at the case's loads; elastic, if only load factors are read
    coarsest: Solution
    factors: Mapping[str, tuple[Estimate, Factor]]  # by kind


def study(problem: Problem, combine: Combine, progress: Progress | None = None) -> Outcome:
    factors = {
        kind: _factor_study(kind, problem, combine, progress)
        for kind in dict.fromkeys(problem.load_factors.values())
    }
    estimates = {n: x for own in factors.values() for n, x in own.estimates.items() if n != _FACTOR}
    known = {
        name: _settled(factors[kind].estimates[_FACTOR])
        for name, kind in problem.load_factors.items()
    }

    def quantities(solution: Solution) -> Readings:
        found = combine({**solution.readings(), **known})
        return {name: reading for name, reading in found.items() if name not in estimates}

    if factors and not problem.read_outs:  # whose own loads may be more than the part can carry
        problem = replace(problem, plasticity="none", is_large=False, steps=())
    if factors and not problem.read_outs and not combine(known).keys() - estimates.keys():
        main = single_mesh(
            lambda _: _level(solve(problem, problem.model, FIRST_DEGREE), quantities)
        )
    else:
        main = _main_study(problem, quantities, progress)
    _refuse_faults(main.finest.state)
    estimates |= main.estimates
    if len(unfollowed_steps(main.finest.state.model.mesh, problem.loads)):
        estimates = {
            name: replace(e, status="unconverged") if e.status == "converged" else e
            for name, e in estimates.items()
        }
    studies: list[Study[object]] = [main] * bool(main.estimates) + [*factors.values(), main]
    found = {kind: (own.estimates[_FACTOR], own.finest.state) for kind, own in factors.items()}
    whole = replace(studies[0], estimates=estimates)
    return Outcome(whole, main.finest.state, main.coarsest.state, found)


def first_readings(problem: Problem, model: Model) -> Readings:
    """On the first level of that model's mesh and supports: for trying out a change."""
    found = solve(problem, model, FIRST_DEGREE).readings() if problem.read_outs else {}
    for name, kind in problem.load_factors.items():
        own = problem_for(kind, problem)
        varied = replace(own.on(model.mesh), mesh=model.mesh, supports=model.supports)
        found[name] = find_factor(kind, own, varied, FIRST_DEGREE).reading
    return found


def fitted_model(problem: Problem) -> Model:
    """On the mesh that its study would start from."""
    if not problem.adapts_its_mesh:
        return problem.model
    with one_thread():
        attempt = partial(solve, problem, degree=FIRST_DEGREE)
        return adapted(problem, attempt, lambda solution: solution.results)[0]


def fitted_failure(kind: str, problem: Problem) -> tuple[Model, float]:
    """Likewise for a limit or burst load, with that load roughly."""
    with one_thread():
        attempt = partial(find_factor, kind, problem, degree=FIRST_DEGREE)
        model, factor = adapted(problem, attempt, lambda found: [found.result])
    return model, factor.reading.value


def _level(solution: Solution, quantities: Callable[[Solution], Readings]) -> Level[Solution]:
    return level_of(solution.results[-1], quantities(solution), solution)


def _main_study(
    problem: Problem, quantities: Callable[[Solution], Readings], progress: Progress | None
) -> Study[Solution]:
    return _converge(
        problem,
        partial(solve, problem),
        lambda solution: solution.results,
        partial(_level, quantities=quantities),
        progress,
    )


def _factor_study(
    kind: str, whole: Problem, combine: Combine, progress: Progress | None
) -> Study[Factor]:
    problem = problem_for(kind, whole)
    names = [name for name, own in whole.load_factors.items() if own == kind]

    def level(factor: Factor) -> Level[Factor]:
        quantities = combine(dict.fromkeys(names, factor.reading))
        return level_of(factor.result, {**quantities, _FACTOR: factor.reading}, factor)

    told = (lambda words: progress(f"{kind}: {words}")) if progress else None
    return _converge(
        problem, partial(find_factor, kind, problem), lambda x: [x.result], level, told
    )


def _converge(
    problem: Problem,
    solve_one: Callable[[Model, int, Progress | None, Solved | None], Solved],
    results_of: Callable[[Solved], Sequence[Result]],
    level: Callable[[Solved], Level[Solved]],
    progress: Progress | None,
) -> Study[Solved]:
    """Each solve starts from what the one before it found."""
    last: list[Solved] = []

    def attempt(model: Model, degree: int = FIRST_DEGREE) -> Solved:
        told = (lambda words: progress(f"degree {degree}, {words}")) if progress else None
        helps = last and (not model.is_linear or problem.is_for_buckling)
        earlier = last[0] if helps else None
        last.clear()  # or its factorization would share the memory with the next
        last.append(solve_one(model, degree, told, earlier))
        return last[0]

    if not problem.section.refinable:
        return single_mesh(lambda _: level(attempt(problem.model, ONE_MESH_DEGREE)))
    model = for_waves(problem) if problem.is_for_buckling else problem.model
    if problem.adapts_its_mesh:
        with one_thread():
            model = adapted(problem, attempt, results_of)[0]

    def on_mesh(mesh: SectionMesh, degree: int) -> Level[Solved]:
        is_done = problem.adapts_its_mesh and degree == FIRST_DEGREE
        return level(last[0] if is_done else attempt(replace(model, mesh=mesh), degree))

    is_costly = not model.is_linear or problem.is_for_buckling
    return converge_on(
        model.mesh, on_mesh, progress, STEPPED_BUDGET if is_costly else UNKNOWNS_BUDGET
    )


def _settled(estimate: Estimate) -> Reading:
    """A load factor, for a quantity that has other read-outs too."""
    value, is_sure = estimate.history[-1], estimate.status in ("converged", "single-mesh")
    doubt = max(estimate.uncertainty or 0, 0 if is_sure else 2 * PEAK * value)
    return Reading(value, PEAK, singular=estimate.status == "singular", doubt=doubt)


def _refuse_faults(solution: Solution) -> None:
    problem, results = solution.problem, solution.results
    require_resolved(results[0].space, problem.loads)
    moves = any(term.displacement.any() for result in results for term in result.terms)
    if problem.contacts and not (
        problem.loads or any(getattr(x, "displacement", 0) for x in problem.supports)
    ):
        moves = any(touch.presses.any() for touch in touches_of(results[0]))
    if not (problem.heat or moves):
        idle = ", and no contact overlaps" * bool(problem.contacts)
        raise ModelError(f"no load reaches the part: each is zero, or acts on a support{idle}")
    for name, what in problem.read_outs.items():
        if isinstance(what, LineStress):
            found = solution.reader_of(name).find(what)
            if found.sides and found.between_materials:
                raise ModelError(
                    f"the read-out {name}: the line runs between two materials, whose stresses"
                    " differ; name the region that you mean"
                )
