"""Finds each way in which a loaded part can lose its stability, and the factor at which it does.

A cheap screen comes before each eigenvalue analysis, so a stocky part needs none. The part is
looked at under one `LoadLevel`, which is one set of loads. `femcheck/fitness/stability.py` judges
what is found here.

A *screen* is a closed formula that gives a safe lower bound on the buckling factor. A *mirror* is a
plane of symmetry of the model. A *harmonic* is a number of waves round the axis.

No formula bounds the factor of every solid. Its screen is the same analysis with elements of the
first or second degree, which cost far less, and a wide allowance for their stiffness.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from fem.analyses import screens, solid_screens
from fem.analyses.buckling import Buckling, Mode
from fem.analyses.mechanism import pendulum_of
from fem.analyses.second_order import has_changed_shape
from fem.analyses.sideways import sideways_factor
from fem.analyses.solid_screens import SqueezedWalls
from fem.analyses.stepped import SteppedResult
from fem.errors import SolveError
from fem.failure_kinds import BUCKLING
from fem.parts.load_factors import harmonics_for
from fem.parts.load_levels import LoadLevel, SplitPrestress
from fem.parts.solid_waves import WaveTrial, refined_for_waves
from fem.physics.kinematics import PlaneStress
from fem.physics.mirrors import (
    Mirror,
    antisymmetric_choices,
    mirrors_of,
    narrow_sector_centre,
    narrow_solid_sector,
)
from fem.solids.solid import SolidSeed

MOST_UNKNOWNS = 120_000  # for a fuller analysis that the case did not ask for
_MOST_SOLID_UNKNOWNS = 150_000  # the same for a solid's buckling, which then takes about 4 GB

# On a mesh that only just shows it, a solid's mode has been seen at 1.5 times its true factor. So
# it is found again at a higher degree: on any small mesh, and on a larger one if the part may fail.
_SHARPER_DEGREE = 4
_MAY_FAIL = 1.5
_MOST_UNKNOWNS_TO_SHARPEN = 10_000
_MOST_UNKNOWNS_IF_IT_MAY_FAIL = 50_000
_HIGHEST_SHARPER = 1.1  # of the first factor: the top of that search

_CLEARLY_LOWER = 0.98  # a hidden mode within this of a visible one tells nothing new
_LEAST_TANGENT = 0.05  # of the modulus: a part that stands even so is too stocky to buckle at yield
_SLENDER_PENDULUM = 2  # height over breadth: a lower part is taken to be guided by what loads it

# The ways of losing stability. Each is also the name of its row in the table of margins.
Way = Literal[
    "buckling",  # in a mode that the model's supports allow
    "hidden",  # in a mode that they forbid only as planes of symmetry
    "ring",  # as the whole ring of which the model is a narrow sector, by an estimate
    "sideways",  # out of the plane of a flat part
    "wrinkling",  # of a thin wall of a part that is bent, by an estimate
    "lifting",  # of a squeezed wall off a contact, by an estimate
    "mechanism",  # as a rigid body on its supports
    "unstable",  # the shape that a large-displacement solve found is in balance, but not stable
    "yielded",  # its wall has yielded in compression, and would buckle at its tangent modulus
    "untried",  # the analysis could not be made; a screen shows the part stable below the factor
]


class Instability(NamedTuple):
    """One way in which the part loses its stability, with the load at which it does."""

    way: Way
    factor: float  # on the level's loads, or on those of them that are not fixed
    mode: Mode | None = None  # for "buckling" and "hidden"
    detail: str = ""  # for "hidden", the edges of the planes; for "untried", the reason
    mirrors: tuple[Mirror, ...] = ()  # for "hidden"


def instabilities(level: LoadLevel, below: float, has_thickness: bool) -> list[Instability]:
    """The part's instabilities at less than `below` times the level's loads.

    At a buckling load that the case reads, only the other ways are sought. A flat part can leave
    its plane only if it `has_thickness`: without one, it is a slice of something long. The ways
    "unstable", "mechanism" and "yielded" are reported whatever `below` is.
    """
    found = [*_by_estimates(level, below), *_by_eigenvalues(level, below, has_thickness)]
    found = _with_wrinkling_under_pressure(found)
    if wall := screens.yielded_in_compression(level.state.model, level.state.result):
        # A wall that is softer by some ratio buckles at that ratio of the elastic factor.
        needed_factor = 1 / max(wall.tangent_ratio, _LEAST_TANGENT)
        once_softened = _by_eigenvalues(level, needed_factor, has_thickness)
        if any(instability.way != "untried" for instability in once_softened):
            found.append(Instability("yielded", wall.yield_share))
    return found


def _with_wrinkling_under_pressure(found: list[Instability]) -> list[Instability]:
    """Lowers the wrinkling of a wall that pressure would also buckle: (M/M_cr)² + p/p_cr = 1.

    With the factors w for wrinkling alone and b for the least mode of two waves or more, the new
    factor f is the positive root of (f/w)² + f/b = 1.
    """
    if any(instability.factor == 0 for instability in found):  # the fixed loads alone buckle it
        return found
    pressure_usage = 0.0
    for instability in found:
        if instability.mode and instability.mode.waves > 1:
            pressure_usage = max(pressure_usage, 1 / instability.factor)
    combined = []
    for instability in found:
        if instability.way == "wrinkling":
            factor = 2 / (pressure_usage + math.hypot(pressure_usage, 2 / instability.factor))
            instability = instability._replace(factor=factor)
        combined.append(instability)
    return combined


def _by_estimates(level: LoadLevel, below: float) -> Iterator[Instability]:
    """The instabilities that the solved state shows with no eigenvalue analysis."""
    model = level.state.model
    result = level.state.result
    if isinstance(result, SteppedResult) and not result.is_stable:
        yield Instability("unstable", 1.0)

    wrinkling = screens.wrinkling_factor(model, result)
    if wrinkling < below:
        yield Instability("wrinkling", wrinkling)

    lifting = screens.lifting_factor(model, result)
    if lifting < below:
        yield Instability("lifting", lifting)

    as_a_ring = _ring_factor(level)
    if as_a_ring < below:
        yield Instability("ring", as_a_ring)

    # A pendulum is a part that can turn on its supports, with its loads above them. At a buckling
    # load that the case reads, it counts once it is higher than half its base is wide; at other
    # loads, only if it is slender.
    if pendulum := pendulum_of(level.state):
        if level.failure is BUCKLING:
            tallest = pendulum.base
        else:
            tallest = _SLENDER_PENDULUM * pendulum.breadth
        if pendulum.height > tallest:
            yield Instability("mechanism", 0.0)


def _ring_factor(level: LoadLevel) -> float:
    """The rough factor of the whole ring of a narrow sector; infinite for any other part."""
    model = level.state.model
    result = level.state.result
    if model.mesh.is_solid:
        sector = narrow_solid_sector(mirrors_of(model))
        return solid_screens.whole_ring_factor(result, *sector) if sector else math.inf
    centre = narrow_sector_centre(mirrors_of(model))
    return math.inf if centre is None else screens.ring_factor(model, result, centre)


def _by_eigenvalues(level: LoadLevel, below: float, has_thickness: bool) -> list[Instability]:
    """The elastic buckling modes, each sought only if its screen does not clear the part."""
    model = level.state.model
    result = level.state.result
    if model.mesh.is_solid:
        return _of_a_solid(level, below)
    untwisted_bound = screens.least_buckling_factor(model, result)
    twisted_bound = screens.least_twisting_factor(model, result)
    # Compression and torque act together, so the reciprocals of their factors add.
    buckling_bound = 1 / (1 / untwisted_bound + 1 / twisted_bound)
    sideways_bound = below
    if has_thickness and model.kinematics == PlaneStress():
        sideways_bound = screens.least_sideways_factor(model, result)

    is_least_known = level.failure is BUCKLING  # then only a hidden mode can be news
    may_buckle = bool(mirrors_of(model)) if is_least_known else buckling_bound < below
    may_leave_plane = sideways_bound < below
    if not (may_buckle or may_leave_plane):
        return []

    found: list[Instability] = []
    try:
        if result.unknowns > MOST_UNKNOWNS:
            raise SolveError("the mesh is too large")
        prestress = level.for_buckling()
        if may_buckle:
            found.extend(_modes(prestress, below, is_least_known))
        if may_leave_plane:
            factor = sideways_factor(prestress.scaled, below, prestress.fixed)
            if factor is not None:
                found.append(Instability("sideways", factor))
    except SolveError as error:
        found.append(Instability("untried", min(buckling_bound, sideways_bound), detail=str(error)))
    return found


def _of_a_solid(level: LoadLevel, below: float) -> list[Instability]:
    """The elastic buckling modes of a solid, on a mesh that is made fine enough to show them."""
    is_least_known = level.failure is BUCKLING
    first_walls = SqueezedWalls.of(level.state.result)
    overestimates = solid_screens.overestimates(level.state.model)
    if first_walls.shown_factor >= below:
        if is_least_known:
            is_clear = not mirrors_of(level.state.model)
        else:
            by_degree = (_screened_factors(level, below, *pair) for pair in overestimates.items())
            is_clear = any(next(factors, None) is None for factors in by_degree)
        if is_clear:
            return []

    def attempt(seeds: Sequence[SolidSeed]) -> WaveTrial[tuple[SplitPrestress, list[Instability]]]:
        prestress = level.for_buckling(seeds)
        if prestress.scaled.result.unknowns > _MOST_SOLID_UNKNOWNS:
            raise SolveError("the mesh is too large")
        # A finer mesh than the study's may show a lower mode than the one that it found.
        modes = list(_modes(prestress, below, is_least_known and not seeds))
        if is_least_known:
            modes = [mode for mode in modes if mode.way == "hidden" or mode.factor < _CLEARLY_LOWER]
        walls = SqueezedWalls.of(*(part.result for part in prestress if part))
        visible = [mode.factor for mode in modes if mode.way == "buckling"]
        return WaveTrial((prestress, modes), walls, min([below, *visible]), seeds)

    try:
        trial = refined_for_waves(attempt)
    except SolveError as error:
        bounds = _screened_factors(level, below, *max(overestimates.items()))
        bound = min([first_walls.shown_factor, below, *bounds])
        return [Instability("untried", bound, detail=str(error))]
    prestress, modes = trial.found
    found = [_sharpened(prestress, mode) for mode in modes]
    if not trial.shows_all:
        reason = "its walls are so thin that no mesh within the limits could show their waves"
        found.append(Instability("untried", trial.walls.shown_factor, detail=reason))
    return found


def _screened_factors(
    level: LoadLevel, below: float, degree: int, overestimate: float
) -> Iterator[float]:
    """Lower bounds on the factors of those modes, hidden or not, that may lie under `below`."""
    model = level.state.model
    try:
        buckling = Buckling(
            level.state, overestimate * below, degree=degree, highest_real_factor=below
        )
        for mirrors in [(), *antisymmetric_choices(mirrors_of(model))]:
            for mode in buckling.lowest([0], mirrors):
                yield mode.factor / overestimate
    except SolveError:
        yield 0.0


def _sharpened(prestress: SplitPrestress, instability: Instability) -> Instability:
    """A solid's mode, found again with elements of a higher degree if that is cheap."""
    scaled, fixed = prestress
    may_fail = 1 <= instability.factor < _MAY_FAIL
    most_unknowns = _MOST_UNKNOWNS_IF_IT_MAY_FAIL if may_fail else _MOST_UNKNOWNS_TO_SHARPEN
    if not instability.factor or scaled.result.unknowns > most_unknowns:
        return instability
    try:
        buckling = Buckling(scaled, _HIGHEST_SHARPER * instability.factor, fixed, _SHARPER_DEGREE)
        modes = buckling.lowest([0], instability.mirrors)
    except SolveError:
        return instability
    return instability._replace(factor=modes[0].factor, mode=modes[0]) if modes else instability


def _modes(prestress: SplitPrestress, below: float, is_least_known: bool) -> Iterator[Instability]:
    """The least mode that the supports allow, unless it is known; and any lower, hidden one."""
    scaled, fixed = prestress
    model = scaled.model
    if not (fixed or any(term.displacement.any() for term in scaled.terms_alike_all_round)):
        return  # it is only bent
    harmonics = harmonics_for(model)
    if model.is_large and has_changed_shape(model, scaled.result):
        # The analysis takes the drawn shape, which the part has left. So modes of no waves are
        # dropped: the large-displacement solve has itself shown whether those are stable.
        harmonics = [waves for waves in harmonics if waves]
    buckling = Buckling(scaled, below, fixed)

    if is_least_known:
        least_visible = 1.0
    else:
        least_visible = below / _CLEARLY_LOWER
        modes = [mode for mode in buckling.lowest(harmonics) if mode.waves or 0 in harmonics]
        if modes:
            least_visible = modes[0].factor
            yield Instability("buckling", least_visible, modes[0])

    hidden: list[Instability] = []
    for mirrors in antisymmetric_choices(mirrors_of(model)):
        cap = math.inf
        if model.mesh.is_solid:  # one factorization then dismisses a mode that would be no news
            cap = min([_CLEARLY_LOWER * least_visible, *(known.factor for known in hidden)])
        modes = buckling.lowest(harmonics, mirrors, cap=cap)
        if modes and modes[0].factor < _CLEARLY_LOWER * least_visible:
            edges = chain.from_iterable(mirror.edges for mirror in mirrors)
            names = " and ".join(f'"{edge}"' for edge in edges)
            hidden.append(Instability("hidden", modes[0].factor, modes[0], names, mirrors))
    if hidden:
        yield min(hidden, key=lambda instability: instability.factor)
