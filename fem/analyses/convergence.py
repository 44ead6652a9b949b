"""How sure an FE value is: the grid convergence index (Roache 1998; ASME V&V 20).

A *study* solves one model on a row of *levels*. Each level raises the degree of the shape
functions, or halves the size of the cells, and gives a *reading* of each quantity. The last three
readings give the ratio ρ by which the change shrinks, and from it the quantity's *estimate*:

    uncertainty = SAFETY × last change × ρ / (1 − ρ)

Every FE model in fem/parts/ is converged here. The caller supplies the solve of one level.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, Literal, TypeVar

from fem.analyses.balance import ForceBalance
from fem.analyses.result import Result
from fem.blas_threads import one_thread
from fem.errors import SolveError
from fem.mesh.triangles import SectionMesh

Status = Literal["converged", "unconverged", "oscillating", "singular", "single-mesh"]
Progress = Callable[[str], None]  # is told, in a few words, what is being solved
Solved = TypeVar("Solved")  # what one solve gives: a solution, or a load factor
State = TypeVar("State")  # whatever a model keeps of one level's solve
KeptState = TypeVar("KeptState", covariant=True)

# The uncertainty that is wanted, as a share of the value.
SMOOTH = 1e-3  # for a value in a smooth field
PEAK = 1e-2  # for a peak stress, or a failure load

UNKNOWNS_BUDGET = 400_000  # for a fourth mesh and those after it
UNKNOWNS_LIMIT = 1_000_000  # for any mesh

SAFETY = 3.0  # Roache's cautious factor, as the meshes are unstructured
_ROUND_OFF = 1e-9  # of the value: a smaller change is noise
_STEADY_GROWTH = 1.02  # a rise that shrinks by less than this factor is not shrinking


@dataclass(frozen=True)
class Refinement:
    """How each level follows from the one before it, and how fast its error can be taken to fall.

    The degree rises from level to level; at the highest, the cells are split instead. The two
    ratios are floors, against a lucky agreement of two meshes: ρ counts as at least
    `trusted_ratio`, and the last change as at least `least_ratio` times the one before it.
    """

    first_degree: int
    highest_degree: int
    trusted_ratio: float = 1 / 4  # a smaller observed one may be luck, and earns nothing
    least_ratio: float = 1 / 16  # a change that shrinks more than this does so by chance

    def degree(self, level: int) -> int:
        """The degree of the shape functions at a level, counted from 0."""
        return min(self.first_degree + level, self.highest_degree)

    def splits(self, level: int) -> int:
        """How many times the first mesh's cells have been halved in size at a level."""
        return max(0, self.first_degree + level - self.highest_degree)

    def growth(self, level: int, later: int) -> float:
        """The factor by which a section's unknowns multiply, from one level to a later one."""
        finer = 2 ** (self.splits(later) - self.splits(level))
        return float((finer * self.degree(later) / self.degree(level)) ** 2)


RAISING = Refinement(first_degree=3, highest_degree=7, trusted_ratio=0.4, least_ratio=1 / 4)
HALVING = Refinement(first_degree=3, highest_degree=3)


@dataclass(frozen=True)
class Reading:
    """One quantity on one mesh."""

    value: float
    target: float = SMOOTH  # the uncertainty wanted, as a share of the value or of `scale`
    scale: float = 0.0  # for a value that may pass through zero, such as one stress component
    singular: bool = False  # known to have no limit, or more than one
    # An error that this mesh shows by itself, such as the jump in stress between two cells, in the
    # value's unit. Other meshes may share it, so the uncertainty is never less than this.
    doubt: float = 0.0
    # For a value that is known to creep toward its limit: how many times its last change may be
    # still to come, however fast the changes seem to fall.
    changes_to_come: float = 0.0


@dataclass(frozen=True)
class SolvedLevel(Generic[KeptState]):
    """What one level of a study gave."""

    elements: int  # the count of its cells
    unknowns: int
    readings: Mapping[str, Reading]  # by quantity
    balance: ForceBalance  # of the loads against the reactions
    state: KeptState  # the solution, in whatever form its model keeps it for the report
    moment_balance: ForceBalance | None = None  # None if the part cannot turn


def level_of(result: Result, readings: Mapping[str, Reading], state: State) -> SolvedLevel[State]:
    """A level with these readings and this state, and with the result's size and balances."""
    return SolvedLevel(
        elements=len(result.space.cells),
        unknowns=result.unknowns,
        readings=readings,
        balance=result.balance,
        state=state,
        moment_balance=result.moment_balance,
    )


@dataclass(frozen=True)
class Estimate:
    """What all the levels of a study say of one quantity."""

    value: float | None  # on the finest level; None if it is singular
    uncertainty: float | None  # in the value's unit; None if singular, or with under three levels
    status: Status
    order: float | None  # log2 of the factor by which the change shrank; None if none can be seen
    history: tuple[float, ...]  # the value on each level, coarsest first


@dataclass(frozen=True)
class Study(Generic[KeptState]):
    """A finished convergence study. Of its solutions, only the first and the last are kept."""

    estimates: Mapping[str, Estimate]  # by quantity
    sizes: tuple[tuple[int, int], ...]  # the cells and the unknowns of each level
    finest: SolvedLevel[KeptState]
    coarsest: SolvedLevel[KeptState]

    def with_states(self, convert: Callable[[KeptState], State]) -> "Study[State]":
        """The same study, with the states of its two levels converted."""

        def converted(level: SolvedLevel[KeptState]) -> SolvedLevel[State]:
            return SolvedLevel(**{**vars(level), "state": convert(level.state)})

        return Study(self.estimates, self.sizes, converted(self.finest), converted(self.coarsest))


def converge(
    solve_level: Callable[[int], SolvedLevel[State]],
    progress: Progress | None = None,
    budget: int = UNKNOWNS_BUDGET,
    limit: int | None = None,
    refinement: Refinement = HALVING,
) -> Study[State]:
    """Solve three levels, then more until every target is met or the next would pass the budget.

    `solve_level` takes the level's number, from 0, and must refine as `refinement` says. A
    quantity that the last three levels all mark as singular does not keep the study going.
    `budget` and `limit` count unknowns. A SolveError is raised, after the first level, if the third
    would pass `limit`, which by default is `UNKNOWNS_LIMIT`.
    """
    readings: list[Mapping[str, Reading]] = []
    sizes: list[tuple[int, int]] = []
    while True:
        number = len(sizes)
        if progress:
            progress(f"mesh {number + 1}")
        with one_thread():
            level = solve_level(number)
        if number == 0:
            _require_within(limit or UNKNOWNS_LIMIT, refinement.growth(0, 2) * level.unknowns)
            coarsest = level
        readings.append(level.readings)
        sizes.append((level.elements, level.unknowns))
        if len(sizes) < 3:
            continue
        estimates = estimates_of(readings, refinement)
        is_settled = all(
            estimates[name].status == "converged" or all(r[name].singular for r in readings[-3:])
            for name in estimates
        )
        if is_settled or level.unknowns * refinement.growth(number, number + 1) > budget:
            return Study(estimates, tuple(sizes), level, coarsest)
        del level  # its factorization would otherwise share the memory with the next


def _require_within(limit: int, third_unknowns: float) -> None:
    if third_unknowns > limit:
        raise SolveError(
            f"its third mesh would have about {third_unknowns:,.0f} unknowns, and the limit is"
            f" {limit:,}; simplify the model"
        )


def estimates_of(
    levels: Sequence[Mapping[str, Reading]], refinement: Refinement
) -> dict[str, Estimate]:
    """An estimate of each quantity that all of the last three levels have read.

    A quantity may exist on one mesh and not the next: a stress at the buckling load.
    """
    estimates = {}
    for name in levels[-1]:
        if all(name in level for level in levels[-3:]):
            readings = [level[name] for level in levels if name in level]
            estimates[name] = estimate(readings, refinement)
    return estimates


def converge_on(
    mesh: SectionMesh,
    solve: Callable[[SectionMesh, int], SolvedLevel[State]],
    progress: Progress | None = None,
    budget: int = UNKNOWNS_BUDGET,
) -> Study[State]:
    """Converge by raising the degree on one graded mesh, which is split only if that is not enough.

    `solve` takes a mesh and a degree.
    """
    return converge(
        lambda level: solve(mesh.split(RAISING.splits(level)), RAISING.degree(level)),
        progress,
        budget,
        refinement=RAISING,
    )


def single_mesh(solve_level: Callable[[int], SolvedLevel[State]]) -> Study[State]:
    """A study of level 0 alone, for a mesh that cannot be refined. It gives no uncertainty."""
    with one_thread():
        level = solve_level(0)
    estimates = {name: estimate([reading]) for name, reading in level.readings.items()}
    return Study(estimates, ((level.elements, level.unknowns),), finest=level, coarsest=level)


def estimate(readings: Sequence[Reading], refinement: Refinement = HALVING) -> Estimate:
    """Judge a quantity from its readings, coarsest first.

    If the last change is smaller than the one before, the uncertainty is the module's equation.
    It is `SAFETY` times the sum of the two changes if not, or if only that sum meets the target.
    The quantity is "converged" if this and the last reading's `doubt` both meet the target. Failing
    that, it is "oscillating" if the two changes differ in sign, and else "unconverged". With under
    three readings it is "single-mesh". One that is marked so, or grows steadily, is "singular".
    """
    history = tuple(reading.value for reading in readings)
    last = readings[-1]
    if last.singular or _grows_without_limit(history, last):
        return Estimate(None, uncertainty=None, status="singular", order=None, history=history)
    if len(history) < 3:
        return Estimate(
            last.value, uncertainty=None, status="single-mesh", order=None, history=history
        )

    scale = max(abs(last.value), last.scale)
    wanted = last.target * scale
    earlier_change = history[-2] - history[-3]
    later_change = history[-1] - history[-2]
    order = None
    if abs(earlier_change) > abs(later_change) > _ROUND_OFF * scale:
        order = math.log2(abs(earlier_change / later_change))

    # This bound claims no rate, so it serves where the changes are too small to show one.
    scatter = SAFETY * (abs(earlier_change) + abs(later_change))
    uncertainty = scatter
    is_converged = scatter <= wanted
    if abs(later_change) < abs(earlier_change):
        # Two meshes can agree by chance: credit no faster fall than the elements allow.
        change = max(abs(later_change), abs(earlier_change) * refinement.least_ratio)
        ratio = max(2.0 ** -(order or math.inf), refinement.trusted_ratio)
        convergence_index = SAFETY * change * ratio / (1 - ratio)
        if convergence_index <= wanted or not is_converged:
            uncertainty = convergence_index
            is_converged = convergence_index <= wanted

    # Three values can look steadier than they are, so a tenth of the target is the least claimed.
    # Where they agree to round-off, there is still the small width over which a point is loaded.
    least_share = last.target / (100 if scatter <= _ROUND_OFF * scale else 10)
    doubt = max(last.doubt, last.changes_to_come * abs(later_change))
    uncertainty = max(uncertainty, doubt, least_share * scale)

    status: Status = "unconverged"
    if is_converged and doubt <= wanted:
        status = "converged"
    elif earlier_change * later_change < 0:
        status = "oscillating"
    return Estimate(last.value, uncertainty, status, order, history)


def _grows_without_limit(history: Sequence[float], last: Reading) -> bool:
    """Whether, over four levels in a row, the value grows in size with no sign of slowing.

    The first rise must exceed the target, and each later one be at least 98 % of the one before.
    """
    if len(history) < 4:
        return False
    first, second, third = (abs(after) - abs(before) for before, after in pairwise(history[-4:]))
    noticeable = last.target * max(abs(last.value), last.scale)
    return noticeable < first <= second * _STEADY_GROWTH <= third * _STEADY_GROWTH**2
