"""The FE model of the check tube-pressure: a slice of a long tube with closed ends, under pressure.

::

    r ^  +------ outside ------+
      |  | held                | cut, pulled by the closed end
      |  +------- bore --------+
      +-----------------------------> z

It is a problem like any custom section (section_problem.py), but for the grading of its mesh.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from fem.analyses.convergence import Progress, Reading, SolvedLevel, Study, level_of
from fem.analyses.result import Result
from fem.analyses.stepped import SteppedResult
from fem.failure_kinds import BURST
from fem.geometry.outline import Point, polygon
from fem.mesh.sizing import Seed
from fem.mesh.triangles import WHOLE
from fem.parts.load_factors import FailureEvent, LoadFactor
from fem.parts.meshable import GradedOutline
from fem.parts.section_problem import SectionProblem
from fem.parts.solution import Solution
from fem.parts.study import converge_factor, converge_problem
from fem.physics.load_case import LoadCase
from fem.physics.material import Material
from fem.physics.model import Directions, Force, Pressure, Support, Vector
from fem.physics.plasticity import Plastic
from fem.readouts.kinds import PointStress

_CELLS_IN_THE_WALL = 5  # or in the bore's radius, if that is less; at the point that is read


@dataclass(frozen=True)
class TubeSlice:
    """A piece of tube whose length is twice the thickness of its wall."""

    outer_diameter: float
    wall: float

    @property
    def bore_radius(self) -> float:
        """The radius of the inner surface."""
        return self.outer_diameter / 2 - self.wall

    @property
    def bore_point(self) -> Point:
        """The point (r, z) at which stress is read: on the bore, half-way along the slice."""
        return self.bore_radius, self.wall

    @cached_property
    def section(self) -> GradedOutline:
        """The slice's rectangle, with a node and small cells at the bore's point."""
        inner = self.bore_radius
        outer = self.outer_diameter / 2
        length = 2 * self.wall
        outline = polygon(
            ((inner, 0), "held"),
            ((outer, 0), "outside"),
            ((outer, length), "cut"),
            ((inner, length), "bore"),
            (self.bore_point, "bore"),
        )
        size = min(self.wall, inner) / _CELLS_IN_THE_WALL
        return GradedOutline(outline, [Seed(self.bore_point, size)])

    def problem(self, material: Material, pressure: float) -> SectionProblem:
        """The elastic slice under a pressure, and under that pressure's pull on a closed end."""
        end_load = Force("cut", Vector(y=pressure * math.pi * self.bore_radius**2))
        return SectionProblem(
            self.section,
            materials={WHOLE: material},
            loads=[Pressure("bore", pressure), end_load],
            supports=[Support("held", Directions(y=True))],
            read_outs={"hoop_stress": PointStress("zz", self.bore_point)},
        )


def study(
    slices: Mapping[str, TubeSlice],
    material: Material,
    allowable_stress: float,
    pressure: float | None,
    progress: Progress | None = None,
) -> Study[Result]:
    """Converge, for each slice, the pressure that brings the bore's hoop stress to the allowable.

    Each such quantity has its slice's name. With a `pressure`, "hoop_stress" is that of the first
    slice. The study's levels are those of the first slice: under `pressure`, or else under the
    pressure found for it.
    """

    def study_slice(piece: TubeSlice, load: float) -> Study[Result]:
        def read(solution: Solution) -> SolvedLevel[Result]:
            (result,) = solution.results
            hoop_stress = solution.readings()["hoop_stress"].value
            readings = {
                "allowable_pressure": Reading(load * allowable_stress / hoop_stress),
                "hoop_stress": Reading(hoop_stress),
            }
            return level_of(result, readings, result)

        return converge_problem(piece.problem(material, load), read, progress)

    distinct = list(dict.fromkeys(slices.values()))
    studies = {piece: study_slice(piece, pressure or 1.0) for piece in distinct}
    estimates = {
        name: studies[piece].estimates["allowable_pressure"] for name, piece in slices.items()
    }
    first = distinct[0]
    shown = studies[first]
    if pressure:
        estimates["hoop_stress"] = shown.estimates["hoop_stress"]
    else:
        shown = study_slice(first, shown.finest.readings["allowable_pressure"].value)
    return replace(shown, estimates=estimates)


def burst_study(
    piece: TubeSlice, material: Plastic, progress: Progress | None
) -> Study[SteppedResult]:
    """Converge "burst_pressure": the most that a hardening slice can carry, with large strain.

    A tube with closed ends flows without getting longer, so both faces are held.
    """
    problem = SectionProblem(
        piece.section,
        materials={WHOLE: Material(material.youngs_modulus, material.poisson_ratio)},
        loads=[Pressure("bore", 1.0)],  # so that the load factor is the pressure
        supports=[Support(edge, Directions(y=True)) for edge in ("held", "cut")],
        load_factors={"burst_pressure": BURST},
        flow_curves={"hardening": {WHOLE: material.flow_curve}},
    )
    problem = replace(problem, load_cases=[LoadCase.with_all_loads(problem.model)])
    burst = converge_factor(FailureEvent(BURST), problem, lambda readings: readings, progress)
    return burst.with_states(_result_at_burst)


def _result_at_burst(factor: LoadFactor) -> SteppedResult:
    assert isinstance(factor.result, SteppedResult)
    return factor.result
