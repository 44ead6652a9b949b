"""The smeared undercut as a solid sector, as Yoon et al. 2015 validated it.

This is the model "solid" of the check thread-undercut. The section of undercut.py is revolved about
y, evenly to both sides of the plane z = 0, and has the same loads and supports. It is read in that
plane, where x is radial, y is axial and z is hoop, as they are in the section.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.analyses.balance import ForceBalance
from fem.analyses.convergence import PEAK, Progress, Reading, SolvedLevel, Study
from fem.analyses.result import Result
from fem.analyses.static import Static, solve_linear
from fem.arrays import Floats, Y, in_space
from fem.geometry.outline import Point
from fem.mesh.cells import WHOLE
from fem.mesh.space import Probe, Space
from fem.parts.solid_problem import SolidProblem
from fem.parts.solid_refining import Focus, Watched, watched
from fem.parts.solid_study import converge_solid
from fem.parts.undercut import (
    GrooveState,
    Undercut,
    UndercutLoading,
    named_loads,
    problem_of,
    read_groove,
)
from fem.physics.body import Body
from fem.physics.kinematics import Solid
from fem.physics.material import Material
from fem.physics.model import Model, SlidingSupport
from fem.physics.tensors import Stress
from fem.readouts.kinds import LineStress, PointStress
from fem.solids.making import solid_from_shapes
from fem.solids.shapes import OutlineFrame, ShapeStep, SweptOutline

DEGREES = 20  # the sector's angle
PICKED_ANGLES = (0.0, 5.0, 10.0, 15.0, 20.0)  # in degrees, from one cut face to the other
_SMOOTH_TARGET = 5e-3  # the uncertainty wanted of all but the peak
_CUTS = "cut faces"
_DRAWN_DEGREE = 3  # of the section on which the middle plane is read, and of each load apart
_OUTSIDE_IN_THE_KERNEL = 100  # mm: the outside diameter is scaled to this, whatever its unit


@dataclass(frozen=True, eq=False, kw_only=True)
class MiddlePlane(Result):
    """The sector's solution in its middle plane, which read-outs and pictures take for a section's.

    Its body is that of the smeared model, which only gives the places: nothing is solved on it.
    """

    sector: Result

    @classmethod
    def of(cls, sector: Result, section: Body) -> "MiddlePlane":
        """The middle plane of a solved sector."""
        moves = sector.displacements(_probe_at(sector, section.space.nodes))
        nothing = np.zeros_like(moves)
        return cls(section, moves, forces=nothing, reactions=nothing, sector=sector)

    def without_factors(self) -> "MiddlePlane":
        """The same, without the factors of the sector's stiffness, which may take gigabytes."""
        return replace(self, sector=replace(self.sector, respond=None))

    def stresses(self, probe: Probe) -> Floats:
        """The sector's own stresses, at the places of a probe in the section."""
        return self.sector.stresses(_probe_at(self.sector, probe.position))


def study(
    part: Undercut, loading: UndercutLoading, material: Material, progress: Progress | None = None
) -> Study[GrooveState]:
    """Converge the smeared model's quantities on the sector.

    "equivalent_stress" is the mean of the values that `picked_stresses` gives.
    """
    smeared = problem_of(part, loading, material)
    section = Body(smeared.model, Space(smeared.model.mesh, _DRAWN_DEGREE))
    half = math.radians(DEGREES / 2)
    frame = OutlineFrame.about((0, 0, 0), axis=(0, 1, 0), first=(math.cos(half), 0, math.sin(half)))
    step = ShapeStep(SweptOutline(part.outline, frame, 2 * half), face=_CUTS)
    solid, _ = solid_from_shapes((step,), part.outer_diameter / _OUTSIDE_IN_THE_KERNEL)
    start, end = map(_in_the_middle, part.across_wall(part.floor[0]))
    problem = SolidProblem(
        solid,
        materials={WHOLE: material},
        loads=smeared.loads,
        supports=[*smeared.supports, SlidingSupport(_CUTS)],
        # These only grade the first mesh, toward where the worst section and the peak mostly lie.
        read_outs={
            "middle": PointStress("von_mises", _in_the_middle(part.middle)),
            "fillet": PointStress("von_mises", start),
            "section": LineStress("von_mises", "membrane", (start, end)),
        },
        unions=solid.names,
        kinematics=Solid(),
    )

    def solve(model: Model, degree: int) -> SolvedLevel[GrooveState]:
        return _level(part, loading, MiddlePlane.of(solve_linear(model, degree), section))

    return converge_solid(problem, solve, lambda x: _watch(part, x), lambda x: x, progress)


def picked_stresses(part: Undercut, sector: Result) -> dict[float, float]:
    """The von Mises stress round the groove's middle, by the angle from a cut face in degrees."""
    return {angle: sector.stress_at(pick_at(part, angle)).von_mises for angle in PICKED_ANGLES}


def pick_at(part: Undercut, degrees: float) -> Point:
    """The point of the groove's middle that is so many degrees from a cut face."""
    radius, height = part.middle
    angle = math.radians(DEGREES / 2 - degrees)
    return radius * math.cos(angle), height, radius * math.sin(angle)


def _level(
    part: Undercut, loading: UndercutLoading, plane: MiddlePlane
) -> SolvedLevel[GrooveState]:
    sector = plane.sector

    def stress_by_load() -> dict[str, Stress]:
        # The finest solve may have iterated, and each further load would take it as long again.
        static = Static(sector.body.model, _DRAWN_DEGREE)
        return {
            name: static.solve(loads).stress_at(_in_the_middle(part.middle))
            for name, loads in named_loads(part, loading).items()
        }

    state, readings = read_groove(part, loading.pressure, plane, stress_by_load)
    picked = picked_stresses(part, sector).values()
    readings["equivalent_stress"] = Reading(sum(picked) / len(picked))
    for name, reading in readings.items():
        if reading.target != PEAK:
            readings[name] = replace(reading, target=_SMOOTH_TARGET)
    axial = sector.balances.forces[Y]
    of_the_ring = (360 / DEGREES * size for size in (axial.applied, axial.reaction, axial.scale))
    balance = ForceBalance(*of_the_ring)
    return SolvedLevel(len(sector.space.cells), sector.unknowns, readings, balance, state)


def _watch(part: Undercut, level: SolvedLevel[GrooveState]) -> Watched:
    """Where each of the quantities is read."""
    state = level.state
    assert isinstance(state.result, MiddlePlane)
    places = {
        "peak_stress": [_in_the_middle(state.peak.position)],
        "section_stress": list(map(_in_the_middle, state.worst_section.line)),
        "equivalent_stress": [pick_at(part, x) for x in PICKED_ANGLES],
    }
    through_the_middle = list(map(_in_the_middle, state.middle_section.line))
    foci = [Focus(x, places.get(name, through_the_middle)) for name, x in level.readings.items()]
    return watched([state.result.sector], foci)


def _in_the_middle(point: Point) -> Point:
    return (*point, 0.0)


def _probe_at(sector: Result, points: Floats) -> Probe:
    """A probe in the sector, at points [point, 2] of its middle plane."""
    places = in_space(points)
    cells = sector.body.locator.cells_at(places)
    return sector.space.probe(cells, sector.body.locator.to_local(cells, places))
