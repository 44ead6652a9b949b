"""A cylinder with an internal thread undercut, the thread smeared into a plain bore.

::

    r ^  +-----------------------------------------+
      |  |             ________                    |  held axially
      |  +------------/ groove \\                   |
      |    thread zone          |__________________+
      |  mouth                         body
      +---------------------------------------------> z

This is the FE model of the check thread-undercut. The groove's *floor* is its flat part, which is
the inner surface of the thin wall. A *section* here is a line across that wall, on which stress is
linearized. Points are (r, z).

It is a problem like any custom section (section_problem.py), but it grades its own mesh, and
`read_groove` takes its values. The read-outs of a custom section would give other ones: they weight
a line's stress by area and not by length, and near a sharp corner they do not take the radial
stress on the floor from its known pressure.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

from fem.analyses.convergence import PEAK, Progress, Reading, SolvedLevel, Study, level_of
from fem.analyses.result import Result
from fem.geometry.outline import Outline, Pen, Point
from fem.mesh.sizing import Seed, size_at, size_seeds
from fem.mesh.triangles import WHOLE, SectionMesh
from fem.parts.meshable import GradedOutline
from fem.parts.section_problem import SectionProblem
from fem.parts.solution import Solution, solve
from fem.parts.study import converge_problem
from fem.physics.forces import nodal_forces
from fem.physics.material import Material
from fem.physics.model import (
    BoundaryLoad,
    Directions,
    Load,
    Model,
    Pressure,
    Support,
    Traction,
    Vector,
)
from fem.physics.tensors import Stress
from fem.readouts.lines import Line, Linearized, LinearizedLines, worst_section
from fem.readouts.peaks import EdgePeak, peak_on

_SUPPORTS = (Support("far_end", Directions(y=True)),)

_USUAL_PEAK_ANGLE = 0.45  # radians round the thread-side fillet, from the floor
_NEGLIGIBLE_LENGTH = 1e-5  # of the groove's least dimension


@dataclass(frozen=True)
class Undercut:
    """The cylinder's dimensions, in the case's unit of length."""

    outer_diameter: float
    undercut_diameter: float  # of the groove's floor
    pitch_diameter: float  # of the plain bore that stands for the thread
    engagement_length: float  # from the mouth to the groove
    undercut_width: float
    fillet_radius: float  # at both ends of the floor; 0 for sharp corners
    body_bore: float  # a diameter
    body_length: float  # from the groove to the held end

    @property
    def wall(self) -> float:
        """The thickness of the wall at the groove."""
        return (self.outer_diameter - self.undercut_diameter) / 2

    @property
    def middle(self) -> Point:
        """The point of the inner surface at the middle of the groove."""
        return self.undercut_diameter / 2, self.engagement_length + self.undercut_width / 2

    @property
    def floor(self) -> tuple[float, float]:
        """The z at which the groove's flat floor starts, and that at which it ends."""
        start = self.engagement_length
        end = start + self.undercut_width
        return start + self._fillet_run(self.pitch_diameter), end - self._fillet_run(self.body_bore)

    @property
    def snap(self) -> float:
        """The length below which a side or the floor is left out: it would change no stress."""
        least = min(self.wall, self.undercut_width, self.fillet_radius or math.inf)
        return _NEGLIGIBLE_LENGTH * least

    def across_wall(self, z: float) -> Line:
        """The radial line from the floor to the outside, at that z."""
        return (self.undercut_diameter / 2, z), (self.outer_diameter / 2, z)

    @cached_property
    def outline(self) -> Outline:
        """The section, with the edges thread, groove, body, far_end, outside and mouth."""
        thread = self.pitch_diameter / 2
        pen = Pen((thread, 0.0), self.snap).line_to((thread, self.engagement_length), "thread")
        return self.finish_outline(pen)

    @cached_property
    def has_sharp_corner(self) -> bool:
        """Whether the groove has an inside corner with no fillet, where stress has no limit."""
        return self.outline.has_sharp_corner_on("groove")

    def finish_outline(self, pen: Pen) -> Outline:
        """Draw the groove, the body and the outside, with a pen that is at the thread's end."""
        floor = self.undercut_diameter / 2
        outer = self.outer_diameter / 2
        bore = self.body_bore / 2
        centres = floor - self.fillet_radius  # the r of both fillets' centres
        start = self.engagement_length
        end = start + self.undercut_width
        floor_start, floor_end = self.floor
        far_end = end + self.body_length

        pen.line_to((max(centres, self.pitch_diameter / 2), start), "groove")
        pen.arc_to((floor, floor_start), (centres, floor_start), "groove")
        pen.line_to(self.middle, "groove").line_to((floor, floor_end), "groove")
        # A body whose bore is as wide as the groove leaves no wall, and no fillet, at that end.
        if bore < floor:
            pen.arc_to((max(centres, bore), end), (centres, floor_end), "groove")
        pen.line_to((bore, end), "groove" if bore < floor else "body")
        pen.line_to((bore, far_end), "body").line_to((outer, far_end), "far_end")
        return pen.line_to((outer, 0.0), "outside").close("mouth")

    @cached_property
    def seeds(self) -> list[Seed]:
        """The sizes of cells: small at the middle, and where the worst section and peak mostly lie.

        Both mostly lie by the thread, at the start of the floor. Each seed is a point and the size
        of cell there; `general` are those that the outline's own corners and arcs ask for.
        """
        general = size_seeds(self.outline, corners=2)
        r, z = self.across_wall(self.floor[0])[0]
        seeds = [
            Seed(self.middle, 0.6 * size_at(self.middle, general)),
            Seed((r, z), 0.4 * size_at((r, z), general)),
            Seed((r + self.wall / 2, z), self.wall / 4),
        ]
        if radius := self.fillet_radius:
            whole_angle = math.asin(min(1.0, self._fillet_run(self.pitch_diameter) / radius))
            angle = min(_USUAL_PEAK_ANGLE, whole_angle)
            peak = (r - radius * (1 - math.cos(angle)), z - radius * math.sin(angle))
            seeds.append(Seed(peak, 0.26 * radius))
        return general + seeds

    @cached_property
    def section(self) -> GradedOutline:
        """The outline with its seeds, as a problem takes it."""
        return GradedOutline(self.outline, self.seeds)

    def mesh(self, level: int) -> SectionMesh:
        """The section's mesh, with its cells halved in size `level` times."""
        return self.section.mesh.split(level)

    def _fillet_run(self, bore: float) -> float:
        """A fillet's length along z. One larger than the groove is deep ends at the bore."""
        rise = min(max((self.undercut_diameter - bore) / 2, 0), self.fillet_radius)
        return math.sqrt(rise * (2 * self.fillet_radius - rise))


@dataclass(frozen=True)
class UndercutLoading:
    """What acts on the cylinder."""

    pressure: float  # in the groove and the body
    axial_load: float  # with which the port pulls the thread toward the mouth
    flank_angle: float  # radians
    threads_pressurized: bool  # whether the pressure reaches the thread zone too


@dataclass(frozen=True, eq=False)
class GrooveState:
    """What the report needs of one solve of an undercut."""

    result: Result
    # Gives the stress at the groove's middle under each named load. It takes further solves, and
    # so is a function, which the report calls for the finest mesh only.
    stress_by_load: Callable[[], dict[str, Stress]]
    middle_section: Linearized
    worst_section: Linearized  # of those on the floor
    peak: EdgePeak  # of von Mises stress, on the whole groove


def named_loads(part: Undercut, loading: UndercutLoading) -> dict[str, list[BoundaryLoad]]:
    """All the loads, in the four groups by which the report splits the stress."""
    thread = _thread_stresses(part, loading)
    return {
        "groove pressure": [Pressure(edge, loading.pressure) for edge in ("groove", "body")],
        "thread pressure": [Pressure("thread", thread.fluid)],
        "axial load": [Traction("thread", Vector(y=-thread.shear))],
        "flank wedge": [Pressure("thread", thread.wedge)],
    }


def problem_of(part: Undercut, loading: UndercutLoading, material: Material) -> SectionProblem:
    """The cylinder with its far end held axially, under the sum of its `named_loads`.

    The thread's two pressures are one load here, as each load adds time to every solve.
    """
    thread = _thread_stresses(part, loading)
    return SectionProblem(
        part.section,
        materials={WHOLE: material},
        loads=[
            Pressure("groove", loading.pressure),
            Pressure("body", loading.pressure),
            Pressure("thread", thread.fluid + thread.wedge),
            Traction("thread", Vector(y=-thread.shear)),
        ],
        supports=_SUPPORTS,
    )


def model_of(
    part: Undercut, loading: UndercutLoading, material: Material, mesh: SectionMesh
) -> Model:
    """The cylinder on a given mesh, with each of its `named_loads` apart, as a deck lists them."""
    loads = list(chain.from_iterable(named_loads(part, loading).values()))
    return Model(mesh, {WHOLE: material}, loads, _SUPPORTS)


def study(
    part: Undercut, loading: UndercutLoading, material: Material, progress: Progress | None = None
) -> Study[GrooveState]:
    """Converge all the quantities of `read_groove`."""
    problem = problem_of(part, loading, material)
    return converge_problem(problem, partial(_read_level, part, loading), progress)


def solve_mesh(
    part: Undercut, loading: UndercutLoading, material: Material, mesh: SectionMesh, degree: int
) -> SolvedLevel[GrooveState]:
    """Solve and read the cylinder once, on a given mesh and at a given degree."""
    problem = problem_of(part, loading, material)
    return _read_level(part, loading, solve(problem, problem.on(mesh), degree))


def middle_stress_study(
    part: Undercut, loadings: Mapping[str, UndercutLoading], material: Material
) -> Study[None]:
    """Converge the von Mises stress at the groove's middle alone, under each named loading."""
    first, *others = loadings

    def read(solution: Solution) -> SolvedLevel[None]:
        (result,) = solution.results
        stresses = {first: result.stress_at(part.middle)}
        for name in others:
            loads = problem_of(part, loadings[name], material).loads
            stresses[name] = _stress_under(loads, result, part.middle)
        readings = {name: Reading(stress.von_mises) for name, stress in stresses.items()}
        return level_of(result, readings, None)

    return converge_problem(problem_of(part, loadings[first], material), read)


def read_groove(
    part: Undercut,
    pressure: float,
    result: Result,
    stress_by_load: Callable[[], dict[str, Stress]],
    groove: str = "groove",
) -> tuple[GrooveState, dict[str, Reading]]:
    """The state and the check's quantities, from a result of any model of the undercut.

    `groove` is the name of the groove's boundary in that model, and `pressure` is that on it.
    """
    stress = result.stress_at(part.middle)
    surface_pressures = (pressure, 0)  # on the floor, and on the outside
    (middle,) = LinearizedLines(result, [part.across_wall(part.middle[1])], surface_pressures)
    first_line, last_line = map(part.across_wall, part.floor)
    worst = worst_section(result, first_line, last_line, surface_pressures)

    # The thread's shear stops dead at the groove's edge. That step is the model's, not the part's.
    # So the peak is not sought within a quarter of the groove's depth from it.
    thread_end = (part.pitch_diameter / 2, part.engagement_length)
    quarter_depth = (part.undercut_diameter - part.pitch_diameter) / 8
    peak = peak_on(result, groove, pressure, thread_end, quarter_depth)

    components = {
        "axial_stress": stress.axial,
        "hoop_stress": stress.hoop,
        "radial_stress": stress.radial,
        "membrane_stress": middle.membrane.axial,
        "bending_stress": middle.bending.axial,
        "linearized_hoop_stress": middle.surfaces[0].hoop,
    }
    wall_area = math.pi * (part.outer_diameter - part.wall) * part.wall
    readings = {
        "equivalent_stress": Reading(stress.von_mises),
        "section_stress": Reading(worst.von_mises),
        **{name: Reading(value, scale=stress.von_mises) for name, value in components.items()},
        "linearized_stress": Reading(middle.von_mises),
        "section_force": Reading(middle.normal_force, scale=0.1 * middle.von_mises * wall_area),
        "peak_stress": Reading(peak.value, PEAK, singular=part.has_sharp_corner),
    }
    return GrooveState(result, stress_by_load, middle, worst, peak), readings


def _read_level(
    part: Undercut, loading: UndercutLoading, solution: Solution
) -> SolvedLevel[GrooveState]:
    (result,) = solution.results

    def stress_by_load() -> dict[str, Stress]:
        groups = named_loads(part, loading)
        return {name: _stress_under(loads, result, part.middle) for name, loads in groups.items()}

    state, readings = read_groove(part, loading.pressure, result, stress_by_load)
    return level_of(result, readings, state)


class _ThreadStresses(NamedTuple):
    """What acts on each unit of area of the thread zone."""

    shear: float  # toward the mouth
    wedge: float  # the pressure with which the flanks push it outward
    fluid: float  # the fluid's pressure; 0 on dry threads


def _thread_stresses(part: Undercut, loading: UndercutLoading) -> _ThreadStresses:
    """The axial load F, smeared over a zone of diameter d and length L: τ = F / (π d L)."""
    shear = loading.axial_load / (math.pi * part.pitch_diameter * part.engagement_length)
    return _ThreadStresses(
        shear=shear,
        wedge=shear * math.tan(loading.flank_angle),
        fluid=loading.pressure if loading.threads_pressurized else 0.0,
    )


def _stress_under(loads: Sequence[Load], result: Result, point: Point) -> Stress:
    """The stress at a point under other loads than a linear result's, from its factorization."""
    assert result.respond
    displacement = result.respond(nodal_forces(result.body, loads))
    return replace(result, displacement=displacement).stress_at(point)
