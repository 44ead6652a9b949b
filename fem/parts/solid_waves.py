"""Makes a solid's mesh finer, until it can show every buckling mode that matters.

A coarse mesh gives no sign of a mode whose waves are shorter than its cells.
`analyses/solid_screens.py` says up to what load a mesh shows them all, and where it must be finer.
A *seed* is a point with the size of cell that is wanted there.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

from fem.analyses.solid_screens import SqueezedWalls
from fem.errors import ModelError, NoFailureError, SolveError
from fem.failure_kinds import BUCKLING
from fem.parts.load_factors import find_factor
from fem.parts.problem import Problem
from fem.parts.solid_problem import SolidProblem
from fem.parts.solution import solve_at
from fem.physics.load_case import LoadCase
from fem.solids.solid import SolidSeed

Found = TypeVar("Found")  # what an analysis gives

_MOST_ROUNDS = 4
# One round aims at no more than this times the factor that is shown, and so at cells of a third
# the size. A finer mesh may find a far lower mode, and then needs to show no more than that.
_MOST_GAIN = 9
_NEARLY_SHOWN = 0.7  # of the factor that is needed: cells that are a fifth too long still serve
_GREATEST_STRAIN = 0.02  # a wall that shows no mode is shown up to this, which no metal carries


class WaveTrial(NamedTuple, Generic[Found]):
    """A buckling analysis on one mesh."""

    found: Found
    walls: SqueezedWalls
    needed_factor: float  # on the walls' stress: that of the least mode, or the top of the search
    seeds: Sequence[SolidSeed]  # of its mesh

    @property
    def shows_all(self) -> bool:
        """Whether no lower mode can hide between its nodes."""
        return self.walls.shown_factor >= _NEARLY_SHOWN * self.needed_factor


def refined_for_waves(
    attempt: Callable[[Sequence[SolidSeed]], WaveTrial[Found]],
) -> WaveTrial[Found]:
    """The first trial that shows all modes; or else the last for which a mesh could be made.

    `attempt` meshes with some seeds, and analyses. It is first given none.
    """
    trial = attempt(())
    for _ in range(_MOST_ROUNDS):
        if trial.shows_all:
            break
        factor = min(trial.needed_factor, _MOST_GAIN * trial.walls.shown_factor)
        points, sizes = trial.walls.wanted_sizes(factor)
        seeds = [
            SolidSeed(tuple(point), size, reach=size)
            for point, size in zip(points.tolist(), sizes.tolist(), strict=True)
        ]
        try:
            trial = attempt([*trial.seeds, *seeds])
        except (ModelError, SolveError):  # it has too many cells, or these seeds do not mesh
            break
    return trial


def with_wave_seeds(problem: Problem, seeds: Sequence[SolidSeed]) -> Problem:
    """A solid's problem, whose meshes follow those seeds. With none, any problem is as it was."""
    if not seeds:
        return problem
    assert isinstance(problem, SolidProblem)
    return replace(problem, wave_seeds=seeds)


def fit_to_buckle(problem: Problem, case: LoadCase, degree: int) -> Problem:
    """The problem from whose first mesh the study of a solid's buckling load can start."""

    def attempt(seeds: Sequence[SolidSeed]) -> WaveTrial[Problem]:
        seeded = with_wave_seeds(problem, seeds)
        try:
            found = find_factor(BUCKLING, seeded, case, seeded.model, degree)
        except NoFailureError:
            (result,) = solve_at(seeded, case, 1.0, seeded.model, degree).results
            walls = SqueezedWalls.of(result)
            needed_factor = _GREATEST_STRAIN / (walls.compressions.max() or 1)
            return WaveTrial(seeded, walls, needed_factor, seeds)
        factor = found.reading.value
        if not case.has_fixed_loads:
            return WaveTrial(seeded, SqueezedWalls.of(found.result), factor, seeds)
        (result,) = solve_at(seeded, case, factor, seeded.model, degree).results
        return WaveTrial(seeded, SqueezedWalls.of(result), 1.0, seeds)

    return refined_for_waves(attempt).found
