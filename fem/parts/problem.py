"""A problem: a part with all that acts on it and all that is read from it, but no mesh yet.

A custom case makes one of its tables, and the built-in tube and undercut make theirs in Python. A
problem makes the `Model` on each mesh; solution.py solves that, and study.py converges it.
`section_problem.py` and `solid_problem.py` have the two kinds.

An *edge* is a named boundary: that of a section, or a face of a solid. A *spot* is a ring or a
point of a section that is loaded or held. A *read-out* is one number read from the solution.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from fem.analyses.result import Result
from fem.failure_kinds import FailureKind
from fem.geometry.outline import Point
from fem.mesh.cells import Mesh
from fem.physics.kinematics import AXISYMMETRIC, Kinematics
from fem.physics.load_case import LoadCase
from fem.physics.material import Material
from fem.physics.model import AnySupport, Contact, HeatCondition, Load, Model, StressFree
from fem.physics.plasticity import FlowCurve, Plastic
from fem.readouts.kinds import AtPoint, LineStress, ReadOut
from fem.readouts.reader import Reader


class PartShape(Protocol):
    """What every problem knows of its part's shape."""

    @property
    def refinable(self) -> bool:
        """Whether its cells follow a true shape, so that a study may refine them."""

    @property
    def least_corner_turn(self) -> float:
        """The least turn of its surface that makes a corner, in radians."""

    @property
    def edge_names(self) -> list[str]:
        """The name of each of its boundaries."""


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """A part with its materials, loads, supports and read-outs, in consistent units."""

    part: PartShape
    materials: Mapping[str, Material]  # by region; elastic
    loads: Sequence[Load]
    supports: Sequence[AnySupport]
    read_outs: Mapping[str, ReadOut] = field(default_factory=dict)  # but for the load factors
    # Further names, each for several edges together.
    unions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    spots: Mapping[str, Point] = field(default_factory=dict)  # rings and points, named like edges
    kinematics: Kinematics = AXISYMMETRIC
    heat: Sequence[HeatCondition] = ()
    contacts: Sequence[Contact] = ()
    steps: Sequence[Sequence[float]] = ()  # at each one's end: a factor for each load and support
    step_of: Mapping[str, int] = field(default_factory=dict)  # of a read-out; else the last
    load_factors: Mapping[str, FailureKind] = field(default_factory=dict)  # by read-out
    plasticity: str = "none"  # or a key of `flow_curves`
    # By the kind of plasticity, "perfect" or "hardening", and then by region.
    flow_curves: Mapping[str, Mapping[str, FlowCurve]] = field(default_factory=dict)
    is_large: bool = False  # in its displacements and strains
    is_for_buckling: bool = False
    load_cases: Sequence[LoadCase] = ()  # one for each step, or one if there are no steps
    peaked: Sequence[str] = ()  # edges on which a peak is sought, beside those of the read-outs
    stress_free: StressFree | None = None

    @cached_property
    @abstractmethod
    def model(self) -> Model:
        """The model on the first mesh, before that is adapted to any solution."""

    @abstractmethod
    def on(self, mesh: Mesh) -> Model:
        """The model on a mesh of the part, which gains the problem's further boundaries."""

    @abstractmethod
    def reader_of(self, result: Result, model: Model) -> Reader:
        """What takes the read-outs from a result of that model."""

    @property
    def points(self) -> dict[str, Point]:
        """Where the read-outs are, by name. A line gives its two ends."""
        points = {}
        for name, read_out in self.read_outs.items():
            if isinstance(read_out, AtPoint):
                points[name] = read_out.point
            elif isinstance(read_out, LineStress):
                points[f"{name}_from"] = read_out.line[0]
                points[f"{name}_to"] = read_out.line[1]
        return points

    @property
    def needs_wide_spots(self) -> bool:
        """Whether the mesh must be graded gently, as tiny cells would be crushed, or buckle."""
        return self.is_large or self.is_for_buckling or self.plasticity != "none"

    @property
    def adapts_its_mesh(self) -> bool:
        """Whether a first solve must show where the part yields, or where its contacts end."""
        return bool(self.contacts) or self.plasticity != "none"

    def peaks_in_contact(self, read_out: ReadOut) -> bool:
        """Whether a read-out is the peak stress on an edge of a contact."""
        return False

    def model_on(self, mesh: Mesh) -> Model:
        """The model on a mesh that has all its boundaries already."""
        materials = dict(self.materials)
        for region, curve in self.flow_curves.get(self.plasticity, {}).items():
            materials[region] = Plastic(**vars(materials[region]), flow_curve=curve)
        return Model(
            mesh,
            materials,
            loads=self.loads,
            supports=self.supports,
            contacts=self.contacts,
            kinematics=self.kinematics,
            heat=self.heat,
            steps=self.steps,
            is_large=self.is_large,
        )
