"""Converges a solid: by raising the degree, on a mesh that is made finer only where it must be.

Each mesh is solved at the degrees 2, 3 and 4, and at 5 and 6 if that promises to be enough. If it
does not, the change between the last two degrees shows where the error comes from
(`solid_refining.py`), and the study starts again on a mesh that is finer there. An estimate always
rests on the last three degrees of one mesh.

A quantity's *shortfall* is its last change, or its doubt, over the uncertainty that is wanted.
*Work* is counted in entries of the stiffness matrix (`analyses/solid_limits.py`).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from fem.analyses.convergence import (
    Progress,
    Reading,
    Refinement,
    Solved,
    SolvedLevel,
    State,
    Study,
    estimates_of,
)
from fem.analyses.solid_limits import (
    MOST_ENTRIES,
    MOST_ENTRIES_TO_BUCKLE,
    can_be_factorized,
    entries,
)
from fem.blas_threads import one_thread
from fem.errors import IterationError, ModelError, SolveError
from fem.mesh.tetrahedra import as_solid
from fem.parts.solid_problem import SolidProblem
from fem.parts.solid_refining import SingularNodes, Watched, finer_seeds
from fem.physics.model import Model
from fem.readouts.singular_edges import singular_nodes_in
from fem.solids.gmsh_meshes import MOST_CELLS
from fem.solids.solid import SolidSeed

Levels = Sequence[Mapping[str, Reading]]  # the readings of each degree so far, on one mesh

RAISING_A_SOLID = Refinement(first_degree=2, highest_degree=6, trusted_ratio=0.4, least_ratio=1 / 4)
_THIRD_DEGREE = RAISING_A_SOLID.first_degree + 2
_CHECKING_DEGREE = 3  # whose solution the model checks get: degree 2 is too stiff in a thin wall

_WORK_BUDGET = 260e6  # of a study, beyond which no further mesh is begun
_MOST_MESHES = 8
_MOST_GROWTH = 2.5  # of the count of cells, from one mesh to the next,
_LEAST_FURTHER_CELLS = 600  # unless that allows fewer further cells than this
_LEAST_GROWTH = 1.15  # a mesh that may grow by less is not worth making
# On the first few meshes, more cells where a stress is read cost far less than degree 5 all over.
_EARLY_MESHES = 4
_EARLY_GROWTH = 1.6
# An estimate is never surer than half of the last change but one. So a higher degree can settle a
# quantity only if its last change is under this many times the uncertainty that is wanted.
_PROMISING = 2.0
_QUICK_GAIN = 0.3  # of its last change, or its doubt: what a smooth value has at the next degree
_SLOWING = 0.8  # the power of a creeping value's last ratio of changes that gives its next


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
    meshes = _Meshes(problem)
    degree = RAISING_A_SOLID.first_degree
    readings: list[Mapping[str, Reading]] = []
    sizes: list[tuple[int, int]] = []
    watched: list[Watched] = []
    while True:
        if progress:
            progress(f"mesh {meshes.count}, {meshes.cells:,} elements, degree {degree}")
        with one_thread():
            try:
                solved = attempt(meshes.model, degree)
            except IterationError:  # so the degree before is the last, and must be solved again
                degree -= 1
                meshes.highest_degree = degree
                del readings[-1], sizes[-1], watched[-1]
                continue
            level = read(solved)
            readings.append(level.readings)
            is_settled = degree >= _THIRD_DEGREE and _shortfall(readings) is None
            if not is_settled:
                watched = [*watched[-1:], watch(solved)]
        del solved
        sizes.append((level.elements, level.unknowns))
        meshes.work += entries(meshes.cells, degree)
        if degree <= _CHECKING_DEGREE:
            coarsest = level
        if not is_settled and meshes.refine_if_wise(degree, readings, watched):
            degree = RAISING_A_SOLID.first_degree
            readings = []
            sizes = []
            watched = []
        elif is_settled or meshes.is_last(degree):
            return Study(estimates_of(readings, RAISING_A_SOLID), tuple(sizes), level, coarsest)
        else:
            degree += 1
        del level  # its factorization would otherwise share the memory with the next


class _Meshes:
    """The mesh that a study is on, with the means to make the next, and the limits on that."""

    def __init__(self, problem: SolidProblem) -> None:
        self._problem = problem
        self._most_entries = MOST_ENTRIES_TO_BUCKLE if problem.is_for_buckling else MOST_ENTRIES
        self._most_cells = min(MOST_CELLS, int(self._most_entries / entries(1, _THIRD_DEGREE)))
        self._seeds: list[SolidSeed] = []
        self._has_failed = False  # to make a finer mesh than this one
        self.model = problem.model
        self.count = 1
        self.highest_degree = RAISING_A_SOLID.highest_degree  # less, once an iteration has stalled
        self.work = 0.0
        if self.cells > self._most_cells:
            raise SolveError(
                f"its coarsest mesh has {self.cells:,} elements, and the limit for this analysis is"
                f" {self._most_cells:,}; suppress small holes and fillets"
            )

    @property
    def cells(self) -> int:
        """The count of the mesh's cells."""
        return len(self.model.mesh.cells)

    def is_last(self, degree: int) -> bool:
        """Whether this mesh can be solved at no higher degree."""
        is_too_large = entries(self.cells, degree + 1) > self._most_entries
        return degree == self.highest_degree or (degree >= _THIRD_DEGREE and is_too_large)

    def refine_if_wise(self, degree: int, readings: Levels, watched: Sequence[Watched]) -> bool:
        """Go on to a finer mesh, if that promises more than a higher degree; say whether it has."""
        if self._has_failed or self.count == _MOST_MESHES:
            return False
        first = RAISING_A_SOLID.first_degree
        shortfall = _shortfall(readings) or 0.0
        if degree >= _THIRD_DEGREE:
            is_in_vain = _shortfall([*readings, _foreseen(readings)]) is not None
        else:
            # Degree 2 is too stiff in a thin wall, so its change says little. It must do on a mesh
            # that is too costly to solve further in vain.
            is_costly = self.is_last(_THIRD_DEGREE) or not can_be_factorized(self.cells, 5)
            is_in_vain = degree > first and is_costly and shortfall > _PROMISING
        if self.is_last(degree) or is_in_vain:
            wanted = max(_MOST_GROWTH * self.cells, self.cells + _LEAST_FURTHER_CELLS)
            self._has_failed = not self._refine(watched, wanted, only_foci=False)
            return not self._has_failed
        is_early = self.count <= _EARLY_MESHES and degree < _THIRD_DEGREE
        if is_early and shortfall > (1 if degree == first else _PROMISING):
            return self._refine(watched, _EARLY_GROWTH * self.cells, only_foci=True)
        return False

    def _refine(self, watched: Sequence[Watched], wanted_cells: float, only_foci: bool) -> bool:
        to_third_degree = range(RAISING_A_SOLID.first_degree, _THIRD_DEGREE + 1)
        work_of_a_cell = sum(entries(1, degree) for degree in to_third_degree)
        most_cells = min(self._most_cells, (_WORK_BUDGET - self.work) / work_of_a_cell)
        wanted_cells = min(wanted_cells, most_cells)
        if wanted_cells < _LEAST_GROWTH * self.cells:
            return False
        further_cells = wanted_cells - self.cells
        mesh = as_solid(self.model.mesh)
        flags = singular_nodes_in(mesh, self._problem.singular_places)
        singular = SingularNodes(flags[mesh.cells], mesh.points[mesh.cells])
        for _ in range(3):
            seeds = finer_seeds(watched[0], watched[-1], singular, further_cells, only_foci)
            if not seeds:
                return False
            # There may be too many cells, or these seeds may happen not to mesh.
            with suppress(ModelError):
                model = self._problem.meshed([*self._seeds, *seeds])
                if len(model.mesh.cells) <= most_cells:
                    self.model = model
                    self._seeds += seeds
                    self.count += 1
                    return True
            further_cells /= 2.5
        return False


def _foreseen(levels: Levels) -> dict[str, Reading]:
    """The readings that the next degree is likely to give, from the last three.

    A value that creeps one way is ruled by a singular edge, and each change shrinks less than the
    one before. Any other gains quickly.
    """
    foreseen = {}
    for name, last in levels[-1].items():
        first, second = (level.get(name, last).value for level in levels[-3:-1])
        change = last.value - second
        ratio = change / (second - first or math.inf)
        ratio = ratio**_SLOWING if _QUICK_GAIN < ratio < 1 else _QUICK_GAIN
        value = last.value + ratio * change
        foreseen[name] = replace(last, value=value, doubt=_QUICK_GAIN * last.doubt)
    return foreseen


def _shortfall(levels: Levels) -> float | None:
    """The worst of the quantities that have a limit, and have not converged; or else None."""
    estimates = estimates_of(levels, RAISING_A_SOLID) if len(levels) > 2 else {}
    earlier = levels[-2] if len(levels) > 1 else {}
    shortfalls = []
    for name, last in levels[-1].items():
        if last.singular or (name in estimates and estimates[name].status == "converged"):
            continue
        before = earlier.get(name, last)
        error = max(abs(last.value - before.value), last.doubt)
        shortfalls.append(error / (last.target * max(abs(last.value), last.scale) or math.inf))
    return max(shortfalls, default=None)
