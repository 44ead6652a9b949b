"""Converges a solid: by raising the degree, on a mesh that is made finer only where it must be.

Each mesh is solved at the degrees 2, 3 and 4, and at 5 and 6 if that promises to be enough. If it
does not, the change between the last two degrees shows where the error comes from
(`solid_refining.py`), and the study starts again on a mesh that is finer there. An estimate always
rests on the last three degrees of one mesh.

A quantity's *shortfall* is its uncertainty over that which is wanted. *Work* is counted in entries
of the stiffness matrix, which the time and the memory of a solve both follow.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from fem.analyses.convergence import (
    Progress,
    Reading,
    Refinement,
    SolvedLevel,
    Study,
    estimates_of,
)
from fem.blas_threads import one_thread
from fem.errors import ModelError, SolveError
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TETRAHEDRON
from fem.parts.solid_problem import SolidProblem
from fem.parts.solid_refining import Watched, finer_seeds
from fem.physics.model import Model
from fem.solids.solid import SolidSeed

Solved = TypeVar("Solved")  # what one solve gives: a solution, or a load factor
State = TypeVar("State")  # what a study keeps of it

RAISING_A_SOLID = Refinement(first_degree=2, highest_degree=6, trusted_ratio=0.4, least_ratio=1 / 4)
_THIRD_DEGREE = RAISING_A_SOLID.first_degree + 2
_CHECKING_DEGREE = 3  # whose solution the model checks get: degree 2 is too stiff in a thin wall

_MOST_ENTRIES = 73e6  # of one solve, which then takes about 5 GB
_MOST_ENTRIES_TO_BUCKLE = 40e6  # which keeps several matrices
_WORK_BUDGET = 260e6  # of a study, beyond which no further mesh is begun
_SHARED = 0.7  # of the cells' entries: so many are left once neighbours' are added up
_MOST_MESHES = 7
_MOST_GROWTH = 2.5  # of the count of cells, from one mesh to the next,
_LEAST_FURTHER_CELLS = 600  # unless that allows fewer further cells than this
_LEAST_GROWTH = 1.15  # a mesh that may grow by less is not worth making
# By the last degree solved: the shortfall above which a higher degree is not expected to do.
_HOPELESS = {3: 12.0, 4: 5.0, 5: 2.0, 6: 0.0}


def converge_solid(
    problem: SolidProblem,
    attempt: Callable[[Model, int], Solved],
    watch: Callable[[Solved], Watched],
    read: Callable[[Solved], SolvedLevel[State]],
    progress: Progress | None = None,
) -> Study[State]:
    """Solve until every quantity meets its target, or until the limits allow no more.

    `attempt` solves a model at a degree. Of what it gives, `read` takes the quantities, and `watch`
    what shows where their errors lie.
    """
    most_entries = _MOST_ENTRIES_TO_BUCKLE if problem.is_for_buckling else _MOST_ENTRIES
    most_cells = int(most_entries / _entries(1, _THIRD_DEGREE))
    model = problem.model
    if len(model.mesh.cells) > most_cells:
        raise SolveError(
            f"its coarsest mesh has {len(model.mesh.cells):,} elements, and the limit for this"
            f" analysis is {most_cells:,}; suppress small holes and fillets"
        )
    seeds: list[SolidSeed] = []
    work = 0.0
    for meshes_left in reversed(range(_MOST_MESHES)):
        cells = len(model.mesh.cells)
        readings: list[Mapping[str, Reading]] = []
        sizes = []
        watched: list[Watched] = []
        may_refine = meshes_left > 0
        for degree in range(RAISING_A_SOLID.first_degree, RAISING_A_SOLID.highest_degree + 1):
            if progress:
                progress(f"mesh {_MOST_MESHES - meshes_left}, {cells:,} elements, degree {degree}")
            with one_thread():
                solved = attempt(model, degree)
                level = read(solved)
                work += _entries(cells, degree)
                readings.append(level.readings)
                sizes.append((level.elements, level.unknowns))
                if degree == _CHECKING_DEGREE:
                    coarsest = level
                shortfall = _shortfall(readings)
                is_settled = degree >= _THIRD_DEGREE and shortfall <= 1
                if not is_settled:
                    watched = [*watched[-1:], watch(solved)]
            del solved
            is_last = degree == RAISING_A_SOLID.highest_degree
            is_last |= degree >= _THIRD_DEGREE and _entries(cells, degree + 1) > most_entries
            if (
                may_refine
                and not is_settled
                and (is_last or shortfall > _HOPELESS.get(degree, 1e99))
            ):
                affordable = (_WORK_BUDGET - work) / sum(_entries(1, p) for p in (2, 3, 4))
                allowed = min(
                    max(_MOST_GROWTH * cells, cells + _LEAST_FURTHER_CELLS), most_cells, affordable
                )
                if finer := _finer(
                    problem, seeds, watched, cells, allowed, min(most_cells, affordable)
                ):
                    model, seeds = finer
                    del level, coarsest
                    break
                may_refine = False
            if is_settled or is_last:
                return Study(estimates_of(readings, RAISING_A_SOLID), tuple(sizes), level, coarsest)
            del level  # its factorization would otherwise share the memory with the next
    raise AssertionError("the last mesh is never refined")


def _entries(cells: int, degree: int) -> float:
    return _SHARED * cells * (3 * lagrange(TETRAHEDRON, degree).outer_count) ** 2


def _shortfall(levels: Sequence[Mapping[str, Reading]]) -> float:
    """The worst of the quantities that have a limit. With two levels, their change stands in."""
    if len(levels) < 2:
        return 0.0
    estimates = estimates_of(levels, RAISING_A_SOLID) if len(levels) > 2 else {}
    worst = 0.0
    for name, last in levels[-1].items():
        if last.singular or name not in levels[-2]:
            continue
        wanted = last.target * max(abs(last.value), last.scale)
        error = max(abs(last.value - levels[-2][name].value), last.doubt)
        if estimate := estimates.get(name):
            if estimate.status == "converged":
                continue
            # One that grows steadily counts as singular, but may only need a finer mesh.
            error = max(estimate.uncertainty or error * _HOPELESS[3], 1.01 * wanted)
        worst = max(worst, error / wanted if wanted else 0.0)
    return worst


def _finer(
    problem: SolidProblem,
    seeds: list[SolidSeed],
    watched: Sequence[Watched],
    cells: int,
    wanted_cells: float,
    most_cells: float,
) -> tuple[Model, list[SolidSeed]] | None:
    """A finer model with all its seeds; None if none can be made within so many cells."""
    if wanted_cells < _LEAST_GROWTH * cells:
        return None
    further_cells = wanted_cells - cells
    for _ in range(3):
        all_seeds = [*seeds, *finer_seeds(watched[0], watched[1], further_cells)]
        if len(all_seeds) == len(seeds):
            return None
        try:
            model = problem.meshed(all_seeds)
        except ModelError:  # it has too many cells, or these seeds happen not to mesh
            pass
        else:
            if len(model.mesh.cells) <= most_cells:
                return model, all_seeds
        further_cells /= 2.5
    return None
