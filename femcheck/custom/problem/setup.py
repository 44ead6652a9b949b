"""The `Setup`: a custom case's FE model, with every formula worked out for one set of inputs.

`build_setup.py` fills it in from the "entries", which are the case's parsed tables. The engine
solves its `problem`, and the report and the margins read the rest.

Loads, supports and read-outs name a "boundary". That is an edge of the section, a "union" of
several edges, or a "spot": a point, which in a round part is a ring. Values are in the case's
consistent units, and temperatures are rises above the stress-free state.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

from compare.errors import InputError
from fem.failure_kinds import FailureKind
from fem.geometry.outline import Point, Segment, point_text
from fem.geometry.spatial_axis import Z_AXIS, SpatialAxis
from fem.parts.problem import Problem
from fem.parts.section_problem import SectionProblem
from fem.parts.solid_problem import SolidProblem
from fem.physics.kinematics import AXISYMMETRIC, Kinematics, PlaneStrain, PlaneStress, Solid
from fem.physics.model import AnySupport, Contact, HeatCondition, Load, StressFree, Support, Varying
from fem.readouts.kinds import ReadOut, StressReadOut
from fem.solids.solid import DrawnSolid
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.values.scales import ON_A_SCALE, output_zero
from femcheck.custom.hand.hand_equations import Derived
from femcheck.custom.problem import stepping
from femcheck.custom.problem.described_section import DescribedSection
from femcheck.custom.problem.nonlinear_requests import needed_flow_curves
from femcheck.custom.problem.outlines import edges_named
from femcheck.custom.problem.rises import TEMPERATURE_DECIMALS, Rise
from femcheck.custom.tables.typed_entries import (
    Edges,
    LoadEntry,
    ModelEntries,
    ModelOptions,
    Place,
    Where,
)

_MOST_SEGMENTS = 12  # on which a temperature that varies is tried
# Where each is tried, as shares of its length: near its ends, but not on them, as a formula may
# jump exactly there.
_TRIAL_SHARES = (0.02, 0.4, 0.98)
_MOST_POINTS = 60  # of a solid

_KINEMATICS: dict[str, Kinematics] = {
    "axisymmetric": AXISYMMETRIC,
    "plane-stress": PlaneStress(),
    "plane-strain": PlaneStrain(),
}


class CaseLoad(NamedTuple):
    """One load of the case: its entry, its value, and what it is to the engine."""

    entry: LoadEntry
    value: Varying  # a number, or a function of the coordinates
    boundary: str  # that it acts on; "" for a preload, or a load on the whole section
    engine_load: Load | Support  # a prescribed displacement is a support that moves


@dataclass(kw_only=True)
class Setup:
    """The section of one case, with all that acts on it and all that is to be read from it."""

    entries: ModelEntries
    described: DescribedSection  # the section and its materials
    derived: Derived  # the lines of [derived], as typed
    typed_supports: list[AnySupport] = field(default_factory=list)  # one for each support entry
    applied: list[CaseLoad] = field(default_factory=list)  # less the zero loads that play no part
    heat: list[HeatCondition] = field(default_factory=list)  # one for each heat entry
    contacts: list[Contact] = field(default_factory=list)  # one for each contact entry
    read_outs: dict[str, ReadOut] = field(default_factory=dict)  # by name; no load factors
    # The read-outs that are load factors, each with the kind of failure whose load it gives.
    load_factors: dict[str, FailureKind] = field(default_factory=dict)
    unions: dict[str, list[str]] = field(default_factory=dict)  # by name: the edges of each
    spots: dict[str, Point] = field(default_factory=dict)  # by name
    # The properties that every region must have, each with the words for what calls for it.
    needs: dict[str, str] = field(default_factory=dict)
    load_rises: list[Rise] = field(default_factory=list)  # the temperatures under [[loads]]
    heat_rises: list[Rise] = field(default_factory=list)  # one for each heat entry but a flux
    spin_axis: SpatialAxis = Z_AXIS  # of a solid

    @property
    def options(self) -> ModelOptions:
        """The case's table [model], which says what kind of analysis is wanted."""
        return self.entries.options

    @property
    def scope(self) -> Scope:
        """The names that the model's formulas may use, with their values."""
        return self.described.places.scope

    @property
    def loads(self) -> list[Load]:
        """The engine's loads. Prescribed displacements are among the `supports` instead."""
        return [
            load.engine_load for load in self.applied if not isinstance(load.engine_load, Support)
        ]

    @property
    def supports(self) -> list[AnySupport]:
        """The engine's supports: the case's [[supports]], and then its prescribed displacements."""
        displaced = [
            load.engine_load for load in self.applied if isinstance(load.engine_load, Support)
        ]
        return [*self.typed_supports, *displaced]

    @property
    def stress_read_outs(self) -> dict[str, StressReadOut]:
        """The read-outs that give a stress, by name."""
        return {
            name: read_out
            for name, read_out in self.read_outs.items()
            if isinstance(read_out, StressReadOut)
        }

    @property
    def is_stressed(self) -> bool:
        """Whether stresses are solved for. If not, the problem is one of heat conduction alone."""
        return "poisson_ratio" in self.needs

    @property
    def stress_free(self) -> StressFree | None:
        """The stress-free temperature, in the output's °C or °F; None if the case gives rises."""
        if self.scope.stress_free is None:
            return None
        system = self.scope.system
        temperature = round(self.scope.stress_free - output_zero(system), TEMPERATURE_DECIMALS)
        return StressFree(temperature, ON_A_SCALE.unit(system))

    @cached_property
    def problem(self) -> Problem:
        """The problem that the engine solves. Ask for it only once the setup is filled in.

        It raises an InputError for what is wrong only with the whole, such as a missing property.
        """
        self._require_a_load()
        loads_and_values = [(load.entry, load.value) for load in self.applied]
        load_cases = stepping.load_cases(loads_and_values, self.entries, self.scope)
        if self.stress_free:
            stepping.require_one_temperature(loads_and_values, self.entries, self.scope)
        part = self.described.part
        of_its_kind: Callable[..., Problem]
        if isinstance(part, DrawnSolid):
            of_its_kind = partial(SolidProblem, part, kinematics=Solid(self.spin_axis))
        else:
            of_its_kind = partial(SectionProblem, part, kinematics=_KINEMATICS[self.options.kind])
        problem = of_its_kind(
            materials=self.described.materials(self.needs),
            loads=self.loads,
            supports=self.supports,
            read_outs=self.read_outs,
            unions=self.unions,
            spots=self.spots,
            heat=self.heat,
            contacts=self.contacts,
            steps=[case.shares for case in load_cases if case.step is not None],
            step_of=stepping.steps_of_read_outs(self.entries),
            load_factors=self.load_factors,
            plasticity=self.options.plasticity,
            flow_curves=needed_flow_curves(self.entries, self.described),
            is_large=self.options.is_large,
            load_cases=load_cases,
            stress_free=self.stress_free,
        )
        stepping.require_something_to_multiply(problem)
        return problem

    def _require_a_load(self) -> None:
        if self.applied or self.heat or self.contacts:
            return
        if keys := dict.fromkeys(load.key for load in self.entries.loads):
            raise InputError(f"no load reaches the part: each is zero; give it {' or '.join(keys)}")
        raise InputError(
            f"nothing loads the {self.options.vocabulary.table}; add a [[loads]] table"
        )

    def edges_of(self, boundary: str) -> list[str]:
        """List the edges that make up a union. Any other boundary is its own only part."""
        return self.unions.get(boundary, [boundary])

    def points_along(self, boundary: str = "") -> list[Point]:
        """List some points spread over a boundary; or, with no boundary, over the whole surface."""
        if self.options.vocabulary.is_solid:
            solid = self.described.solid
            faces = self.edges_of(boundary) if boundary else solid.edge_names
            corners = solid.triangles_of(faces).reshape(-1, 3)
            return list(map(tuple, corners[:: 1 + len(corners) // _MOST_POINTS].tolist()))
        segments = self.segments_of(boundary)
        chosen = segments[:: 1 + len(segments) // _MOST_SEGMENTS]
        return [segment.point_at(share) for segment in chosen for share in _TRIAL_SHARES]

    def segments_of(self, boundary: str = "") -> list[Segment]:
        """List the lines and arcs along a boundary; or, with no boundary, all the section's.

        A boundary that has none of its own, such as a spot, gets all the section's too.
        """
        edges = self.edges_of(boundary) if boundary else []
        return [segment for segment in self._segments if segment.name in edges] or self._segments

    @cached_property
    def _segments(self) -> list[Segment]:
        outlines = self.described.section.outlines
        return [segment for outline in outlines for segment in outline.all_segments]

    def boundary_on(self, typed: Edges) -> str:
        """Return one name for the typed edges, and add it to `unions` if need be. No edge is ""."""
        name, edges = edges_named(
            typed,
            self.described.part.edge_names,
            self.described.edge_groups,
            self.options.vocabulary.edge,
        )
        if edges and edges != [name]:
            self.unions[name] = edges
        return name

    def boundary_at(self, where: Where) -> str:
        """Return the name of an entry's edges, or that of its point, which is added to `spots`."""
        if where.point is None:
            return self.boundary_on(where.edges)
        point = self.point(where.point)
        is_ring = self.options.vocabulary.is_round and point[0] > 0
        name = f"the {'ring' if is_ring else 'point'} {point_text(point)}"
        self.spots[name] = point
        return name

    def point(self, typed: Place) -> Point:
        """Work out a point of the section. One that only just misses an edge is put on it."""
        return self.described.part.snap_point(self.described.places.point(typed))

    def line(self, typed: tuple[Place, Place]) -> tuple[Point, Point]:
        """Work out the ends of a straight line, which must have a length and stay in the metal."""
        start = self.point(typed[0])
        end = self.point(typed[1])
        if start == end:
            raise InputError("from and to are the same point; draw the line through the wall")
        self.described.part.require_inside(start, end)
        return start, end

    def need(self, reason: str, *keys: str) -> None:
        """Note that every region must have these properties. Only a flat part needs a thickness.

        `reason`, such as "gravity", starts the message if one is missing: "gravity needs density".
        """
        for key in keys:
            if key != "thickness" or self.options.kind.startswith("plane"):
                self.needs[key] = reason
