"""Finds the factor on the loads at which a part first yields, collapses, bursts or buckles.

Each search is on one mesh and for one `LoadCase`, which is the loads of one step. `study.py`
repeats it on finer meshes. `fem/failure_kinds.py` says what sets each kind of failure apart.

A *fixed* load, such as a weight, keeps its size while the factor multiplies the others. A *usage*
is von Mises' stress over the yield strength. The *typical* stress is that which a hundredth of the
section exceeds. `PEAK` is the relative uncertainty to which each factor is to converge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.analyses.buckling import Buckling, Mode, harmonics_to_try
from fem.analyses.convergence import PEAK, Progress, Reading
from fem.analyses.prestress import Prestress
from fem.analyses.result import Result
from fem.analyses.stepped import fineness_of
from fem.analyses.thermal_contact import load_path
from fem.arrays import X, quantile
from fem.errors import CollapseError, NoFailureError, UnsettledError
from fem.failure_kinds import BUCKLING, FIRST_YIELD, FailureKind
from fem.geometry.outline import Point
from fem.mesh.element import lagrange
from fem.mesh.reference_cells import TRIANGLE
from fem.mesh.section_shape import chords, surface_sides, walls
from fem.parts.problem import Problem
from fem.parts.solution import solve_at
from fem.physics.load_case import LoadCase
from fem.physics.mirrors import mirrors_of
from fem.physics.model import BoundaryLoad, Gravity, Model, Preload, Spin
from fem.physics.tensors import von_mises
from fem.readouts.contact_readouts import contact_states_of
from fem.readouts.reader import Reader
from fem.readouts.section_reader import as_section_reader
from fem.readouts.solid_reader import SolidReader

# The search for buckling.
_GREATEST_STRAIN = 0.05  # at which a buckling load still means anything
_ABOVE_EARLIER = 1.5  # a search that follows an earlier one goes up to this times its factor
_EARLIER_HARMONICS = 3  # and starts from so many of its lowest modes
_ABOVE_FIXED_LOADS = 1.01  # the top of the search for a part that its fixed loads buckle
_FAR_ABOVE_TYPICAL = 1.5  # a compression of this times the typical stress may have been capped
_NEARLY_ALL_SURFACE = 0.98  # the wall's slenderness is that which this share does not exceed

# The search for first yield.
_MOST_TRIALS = 25
_AT_YIELD = 2e-4  # the share by which the stress may miss the yield strength
_FLAT_SLOPE = 0.02  # of log stress against log load, below which the stress does not grow
_LONGEST_LOG_STEP = 5  # of the secant method
_BLIND_STEP = 4  # the factor grows by this, while the stress does not
_SAMPLING_DEGREE = 7  # each cell's stress is sampled at the nodes of an element of this degree
_SAMPLING_ANGLES = np.radians(np.arange(0, 360, 15))  # and at these angles round the axis
_CELLS_AT_ONCE = 100
_AT_A_CORNER = 1e-6  # of the section's size: a sample nearer to a sharp corner lies on it
_STRESSED_CORNER = 0.2  # of the greatest usage: a sharp corner with more would pass it, if refined


class FailureEvent(NamedTuple):
    """The failure that a read-out gives the load factor of: its kind, and the step that has it."""

    failure: FailureKind
    step: int | None = None  # counted from 0; None for the least over all steps


@dataclass(frozen=True, eq=False)
class LoadFactor:
    """A load factor, as one mesh gives it."""

    reading: Reading
    result: Result  # at that load; for buckling, under the loads that it multiplies
    load_case: LoadCase
    modes: Sequence[Mode] = ()  # of buckling: the least, and those near it
    place: Point | None = None  # of first yield
    solved_at: float | None = None  # the factor of the result, for first yield
    rivals: Sequence[Point] = ()  # in a solid: other places that may yield first


class _YieldUsage(NamedTuple):
    """How near a result comes to yielding."""

    share: float  # the greatest von Mises stress over the yield strength
    place: Point
    is_at_a_sharp_corner: bool
    doubt: float = 0.0  # of the share, as this one mesh shows it
    rivals: Sequence[Point] = ()


class _YieldTrial(NamedTuple):
    """One solve of the search for first yield, in natural logarithms."""

    log_factor: float
    log_usage: float  # negative below yield


def events_of(problem: Problem) -> dict[str, FailureEvent]:
    """The event of each read-out that is a load factor, by the read-out's name."""
    return {
        name: FailureEvent(failure, problem.step_of.get(name))
        for name, failure in problem.load_factors.items()
    }


def problem_for(failure: FailureKind, problem: Problem) -> Problem:
    """The problem with the analysis that this kind of load factor needs, and no read-outs."""
    analysed = replace(
        problem,
        read_outs={},
        steps=(),
        plasticity=failure.plasticity,
        is_large=failure.is_always_large,
    )
    if failure is FIRST_YIELD:  # which may come on any edge
        return replace(analysed, is_large=problem.is_large, peaked=problem.part.edge_names)
    if failure is BUCKLING:
        return replace(analysed, is_for_buckling=True)
    return analysed


def load_cases_for(event: FailureEvent, problem: Problem) -> list[LoadCase]:
    """The load cases of the steps in which the event may come first. Steps are never summed.

    A step is left out if the factor has nothing in it to multiply, or if its loads are only those
    of another step at a factor of 1 or less.
    """
    cases = list(problem.load_cases)
    if event.step is not None:
        cases = [cases[event.step]]
    cases = [case for case in cases if case.has_scaled_loads]
    if event.failure.is_collapse:
        cases = [case for case in cases if _multiplies_a_force(case, problem)]
    needed: list[LoadCase] = []
    for case in cases:
        if not any(other.covers(case) for other in needed):
            needed = [other for other in needed if not case.covers(other)]
            needed.append(case)
    return needed


def _multiplies_a_force(case: LoadCase, problem: Problem) -> bool:
    """Whether the factor raises a force. A displacement or a temperature collapses nothing."""
    shares = case.without_fixed_loads().shares
    return any(
        share and isinstance(load, BoundaryLoad | Spin | Gravity)
        for load, share in zip(problem.loads, shares, strict=False)
    )


def find_factor(
    failure: FailureKind,
    problem: Problem,
    case: LoadCase,
    model: Model,
    degree: int,
    progress: Progress | None = None,
    earlier: LoadFactor | None = None,
) -> LoadFactor:
    """Finds one kind of load factor, on the model's mesh and with elements of that degree.

    `problem` is from `problem_for`. An `earlier` factor, of a coarser mesh, shortens the search.
    If there is no factor to find, it raises an UnsettledError, such as a NoFailureError if nothing
    buckles, or a CollapseError if the part fails before the factor raises any load.
    """
    if failure is FIRST_YIELD:
        return _first_yield_factor(problem, case, model, degree, earlier)
    if failure is BUCKLING:
        return _buckling_factor(problem, case, model, degree, earlier)
    contact_guess = contact_states_of(earlier.result) if earlier else ()
    path = load_path(model, degree, fineness_of(degree), progress, contact_guess)
    factor, doubt, result = path.to_failure(case)
    return LoadFactor(Reading(factor, PEAK, doubt=doubt), result, case)


def harmonics_for(model: Model) -> list[int]:
    """The numbers of waves round the axis in which the part may buckle; only 0, if it is flat."""
    if not model.kinematics.takes_fourier_terms:
        return [0]
    mesh = model.section_mesh
    sides = surface_sides(mesh)
    thicknesses, _ = walls(mesh, sides)
    slenderness = mesh.points[sides[:, 2], X] / thicknesses
    return harmonics_to_try(quantile(slenderness, _NEARLY_ALL_SURFACE, chords(mesh, sides)))


def _buckling_factor(
    problem: Problem, case: LoadCase, model: Model, degree: int, earlier: LoadFactor | None
) -> LoadFactor:
    """The least linear buckling factor. The fixed loads and the rest are solved apart."""
    scaled = solve_at(problem, case.without_fixed_loads(), 1.0, model, degree)
    (reader,) = scaled.readers
    fixed = None
    if case.has_fixed_loads:
        under_fixed_loads = solve_at(problem, case, 0.0, model, degree)
        fixed = Prestress(under_fixed_loads.model, under_fixed_loads.results[0])

    if earlier:
        below = _ABOVE_EARLIER * earlier.reading.value
        harmonics = [mode.waves for mode in earlier.modes[:_EARLIER_HARMONICS]]
    else:
        modulus = min(material.youngs_modulus for material in model.materials.values())
        below = _GREATEST_STRAIN * modulus / (reader.typical_stress or 1)
        harmonics = harmonics_for(model)
    expected = earlier.reading.value if earlier else None
    prestress = Prestress(scaled.model, reader.result)
    modes = Buckling(prestress, below, fixed, expected=expected).lowest(harmonics)
    if not modes:
        cause = "the part is stocky, or in tension"
        if mirrors_of(model):
            cause += ", or a plane of symmetry hides its mode"
        raise NoFailureError(
            f"nothing buckles below {below:.3g} times the case's loads, where the strain would be"
            f" far from small; {cause}"
        )
    if fixed and modes[0].factor == 0:
        share = Buckling(fixed, _ABOVE_FIXED_LOADS).lowest(harmonics)[0].factor
        raise CollapseError(f"the part buckles at {share:.3g} of its fixed loads alone", share)

    factor = LoadFactor(Reading(modes[0].factor, PEAK), reader.result, case, modes)
    if not earlier:
        # The analysis caps any stress that would crush the metal at the top of its search.
        # So wide a search may have capped that in a small, thin piece of the part.
        stresses = reader.spread[0]
        if stresses.min() < -_FAR_ABOVE_TYPICAL * reader.typical_stress:
            return _buckling_factor(problem, case, model, degree, earlier=factor)
    return factor


def _first_yield_factor(
    problem: Problem, case: LoadCase, model: Model, degree: int, earlier: LoadFactor | None
) -> LoadFactor:
    """The factor at which von Mises' stress first reaches the yield strength.

    One solve gives it if the stress grows in step with the factor. If not, secants find it.
    If a sharp corner is highly stressed, no such factor exists, and the reading is marked singular.
    """
    if not earlier and _is_stressed_unloaded(case, model):
        (reader,) = solve_at(problem, case, 0.0, model, degree).readers
        unloaded = _yield_usage(problem, reader)
        if unloaded.share >= 1 and not unloaded.is_at_a_sharp_corner:
            raise CollapseError(
                "no load of first yield was found: the part yields as it is assembled, or under"
                " its fixed loads alone",
                1 / unloaded.share,
            )

    is_proportional = model.is_linear and not case.has_fixed_loads
    factor = earlier.reading.value if earlier and not is_proportional else 1.0
    trials: list[_YieldTrial] = []
    for _ in range(_MOST_TRIALS):
        (reader,) = solve_at(problem, case, factor, model, degree).readers
        usage = _yield_usage(problem, reader)
        if not usage.share:
            break
        needs_no_search = is_proportional or usage.is_at_a_sharp_corner
        if needs_no_search or abs(usage.share - 1) < _AT_YIELD:
            at_yield = factor / usage.share if needs_no_search else factor
            reading = Reading(
                at_yield,
                PEAK,
                singular=usage.is_at_a_sharp_corner,
                doubt=at_yield * usage.doubt / usage.share,
            )
            return LoadFactor(
                reading,
                reader.result,
                case,
                place=usage.place,
                solved_at=factor,
                rivals=usage.rivals,
            )
        trials.append(_YieldTrial(math.log(factor), math.log(usage.share)))
        log_factor = _next_log_factor(trials)
        if log_factor is None:
            break
        factor = math.exp(log_factor)
    raise UnsettledError(
        "no load of first yield was found: the greatest stress does not grow with the loads, or"
        " the part yields as it is assembled"
    )


def _is_stressed_unloaded(case: LoadCase, model: Model) -> bool:
    """Whether fixed loads, a preload or a typed interference stress the part at a factor of 0."""
    is_bolted = any(isinstance(load, Preload) for load in model.loads)
    has_interference = any(contact.gap < 0 for contact in model.contacts)
    return case.has_fixed_loads or is_bolted or has_interference


def _next_log_factor(trials: Sequence[_YieldTrial]) -> float | None:
    """The logarithm of the next factor to try: by a secant, or by halving if that strays.

    It is None if the part is past yield, and less load does not help.
    """
    last = trials[-1]
    slope = 1.0
    if len(trials) > 1:
        before = trials[-2]
        slope = (last.log_usage - before.log_usage) / (last.log_factor - before.log_factor)
    secant = None
    if slope > _FLAT_SLOPE:
        step = np.clip(-last.log_usage / slope, -_LONGEST_LOG_STEP, _LONGEST_LOG_STEP)
        secant = last.log_factor + float(step)

    elastic = max((trial.log_factor for trial in trials if trial.log_usage < 0), default=None)
    yielded = min((trial.log_factor for trial in trials if trial.log_usage > 0), default=None)
    if elastic is not None and yielded is not None:
        if secant is not None and elastic < secant < yielded:
            return secant
        return (elastic + yielded) / 2
    if secant is None and yielded is None:  # the fixed loads still decide the greatest stress
        return last.log_factor + math.log(_BLIND_STEP)
    return secant


def _yield_usage(problem: Problem, reader: Reader) -> _YieldUsage:
    """Samples the whole part for its greatest von Mises stress over its region's yield strength."""
    if isinstance(reader, SolidReader):
        return _yield_usage_of_solid(problem, reader)
    reader = as_section_reader(reader)
    result = reader.result
    space = result.space
    usage_batches = []
    place_batches = []
    for region, region_cells in space.mesh.named_regions.items():
        _, yield_strength = problem.flow_curves["perfect"][region][0]
        for cells in np.array_split(region_cells, 1 + len(region_cells) // _CELLS_AT_ONCE):
            probe = space.probe_each(lagrange(TRIANGLE, _SAMPLING_DEGREE).doflocs, cells)
            stresses = result.stresses_round(probe, _SAMPLING_ANGLES)
            usage_batches.append(von_mises(stresses).max(axis=0) / yield_strength)
            place_batches.append(probe.position)
    usages = np.concatenate(usage_batches)
    places = np.vstack(place_batches)
    at_corners = usages[reader.points.distances(places, reader.singular) < _AT_A_CORNER]
    x, y = places[usages.argmax()].tolist()
    return _YieldUsage(
        share=float(usages.max()),
        place=(x, y),
        is_at_a_sharp_corner=bool(at_corners.max(initial=0) > _STRESSED_CORNER * usages.max()),
    )


def _yield_usage_of_solid(problem: Problem, reader: SolidReader) -> _YieldUsage:
    """Searches the faces and the bonds closely, and samples the inside."""
    result = reader.result
    surface = reader.surface
    strengths = np.empty(len(result.space.cells))
    for region, cells in result.space.mesh.named_regions.items():
        _, strengths[cells] = problem.flow_curves["perfect"][region][0]
    weakest = strengths.min()
    found = reader.greatest_on(
        np.arange(len(surface.cells)),
        lambda sample: von_mises(sample.stresses) * weakest / strengths[sample.cells],
    )
    share = found.reading.value / weakest
    place = found.point
    stresses, _, cell_of_point = reader.spread
    inside = von_mises(stresses) / strengths[cell_of_point]
    if inside.max() > (1 + PEAK) * share:  # as under a load on a small patch
        near = np.unique(cell_of_point[np.argsort(-inside)[:_CELLS_AT_ONCE]])
        probe = result.space.probe_each(result.space.element.points, near)
        inside = von_mises(result.stresses(probe)) / strengths[probe.cells]
        share = inside.max()
        place = tuple(probe.position[inside.argmax()].tolist())
    sides, corners = np.nonzero(reader.singular_nodes[surface.nodes])
    at_edges = 0.0
    if len(sides):
        sample = surface.sample(sides, lagrange(TRIANGLE, 2).doflocs[corners])
        at_edges = (von_mises(sample.stresses) / strengths[sample.cells]).max()
    return _YieldUsage(
        share=float(share),
        place=place,
        is_at_a_sharp_corner=bool(at_edges > _STRESSED_CORNER * share),
        doubt=found.reading.doubt / weakest,
        rivals=found.rivals,
    )
