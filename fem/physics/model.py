"""A model, as plain data: its mesh, materials, loads, supports and contacts.

Loads and supports name a `boundary` of the mesh: an edge of a section, or a face of a solid.
Vectors have the components x, y and z. On a round part, those are radial, axial and hoop.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar, get_args

import numpy as np

from fem.arrays import Floats
from fem.errors import ModelError
from fem.geometry.outline import Point
from fem.mesh.cells import Mesh
from fem.mesh.triangles import SectionMesh, as_section
from fem.physics.kinematics import (
    AXISYMMETRIC,
    Axisymmetric,
    Harmonic,
    Kinematics,
    PlaneStrain,
    PlaneStress,
    Solid,
    Torsion,
)
from fem.physics.material import Material
from fem.physics.plasticity import Plastic

# A constant, or a function of position. That is given one array for each of the mesh's coordinates.
Varying = float | Callable[..., Floats]

Component_co = TypeVar("Component_co", bound=Varying, covariant=True)


class Vector(NamedTuple, Generic[Component_co]):
    """A vector of constants, or of `Varying` values. A component that is left out is zero."""

    x: Component_co | float = 0.0
    y: Component_co | float = 0.0
    z: Component_co | float = 0.0


class Directions(NamedTuple):
    """Which components of the displacement a support holds."""

    x: bool = False
    y: bool = False
    z: bool = False


def value_at(value: Varying, points: Floats) -> Floats:
    """A value at each of some points, which have their coordinates along the last axis."""
    values = value(*np.moveaxis(points, -1, 0)) if callable(value) else value
    return np.broadcast_to(np.asarray(values, float), points.shape[:-1])


def vector_at(vector: Vector[Varying], points: Floats) -> Floats:
    """A vector at each of some points, with its three components along the last axis."""
    return np.stack([value_at(component, points) for component in vector], axis=-1)


@dataclass(frozen=True)
class Pressure:
    """A force for each unit of area, which pushes on the surface when it is positive."""

    boundary: str
    value: Varying


@dataclass(frozen=True)
class Traction:
    """A force for each unit of area, in fixed directions."""

    boundary: str
    vector: Vector[Varying]


@dataclass(frozen=True)
class Force:
    """A total force, spread evenly over the boundary's area."""

    boundary: str
    vector: Vector[float]


@dataclass(frozen=True)
class Moment:
    """A total moment, by the right-hand rule, as a traction that grows from the centroid.

    A flat part takes one about z, on a straight edge. A round part takes a `Torque` or a
    `BendingMoment` instead.
    """

    boundary: str
    vector: Vector[float]


@dataclass(frozen=True)
class BearingForce:
    """A total force on a round face, as a pin presses on half of a hole.

    The pressure goes as the cosine of the angle from the force, and is zero on the other half.
    """

    boundary: str
    vector: Vector[float]


@dataclass(frozen=True)
class FourierTotal:
    """A total on a round part that is solved as a Fourier term of its own, even if it is zero."""

    boundary: str
    value: float


class Torque(FourierTotal):
    """A moment about the axis, as a hoop traction that grows with the radius."""


class BendingMoment(FourierTotal):
    """A moment across the axis, as an axial traction that grows toward the angle 0."""


class TransverseForce(FourierTotal):
    """A force across the axis, toward the angle 0, spread evenly."""


@dataclass(frozen=True)
class Spin:
    """A steady rotation: of a round part about its axis, of a flat one about z, and of a solid
    about the axis that its kinematics has.
    """

    speed: float  # radians for each unit of time


@dataclass(frozen=True)
class Gravity:
    """The acceleration that gives each material its weight. On a round part, it is axial."""

    vector: Vector[float]


@dataclass(frozen=True)
class TransverseGravity:
    """The acceleration that gives a round part its weight across the axis, toward the angle 0."""

    value: float


@dataclass(frozen=True)
class Temperature:
    """A temperature throughout the part, at which each material swells."""

    rise: Varying  # over the state with no stress


class StressFree(NamedTuple):
    """The real temperature that a model's rises count from. Only what shows them needs it."""

    temperature: float
    unit: str


@dataclass(frozen=True)
class BodyForce:
    """A force for each unit of volume."""

    vector: Vector[Varying]


@dataclass(frozen=True)
class Preload:
    """A bolt's tension across a line of a section, set before any load.

    The bolt then keeps its length.
    """

    line: tuple[Point, Point]
    force: float


BoundaryLoad = (
    Pressure | Traction | Force | Moment | BearingForce | Torque | BendingMoment | TransverseForce
)
VolumeLoad = Spin | Gravity | TransverseGravity | Temperature | BodyForce
BendingLoad = BendingMoment | TransverseForce | TransverseGravity  # a round part's Fourier term 1
Load = BoundaryLoad | VolumeLoad | Preload


@dataclass(frozen=True)
class Support:
    """Holds each point of a boundary in some directions, or moves it by a given displacement."""

    boundary: str
    directions: Directions
    displacement: Varying = 0.0  # in each direction that is held


@dataclass(frozen=True)
class MeanSupport(Support):
    """Holds only the boundary's mean displacement, so that the boundary is free to turn."""

    # This matters only when a round part bends. If true, only the ring's centre is held, across the
    # axis. If false, the mean over the edge is held at each angle round the ring.
    may_tilt: bool = True


@dataclass(frozen=True)
class LineSupport(Support):
    """Holds only the line on which its boundary meets another. A solid sinks in there for ever."""

    other: str = ""  # the other boundary


@dataclass(frozen=True)
class SlidingSupport:
    """Holds a boundary along its normal, so that it can only slide along itself."""

    boundary: str


@dataclass(frozen=True)
class PlaneSupport:
    """Keeps a straight edge or a flat face as it is, and parallel to itself, as it moves."""

    boundary: str


AnySupport = Support | SlidingSupport | PlaneSupport


@dataclass(frozen=True)
class SetTemperature:
    """A boundary that is kept at a temperature."""

    boundary: str
    value: Varying


@dataclass(frozen=True)
class Flux:
    """The heat that enters each unit of a boundary's area."""

    boundary: str
    value: Varying


@dataclass(frozen=True)
class Film:
    """Convection: the flux that enters is the coefficient times (ambient − temperature)."""

    boundary: str
    value: Varying  # the ambient temperature
    coefficient: Varying


HeatCondition = SetTemperature | Flux | Film

Part = TypeVar("Part", bound=Load | AnySupport | HeatCondition)


def scaled(part: Part, factor: float) -> Part:
    """A load, a support's displacement, or a boundary's temperature or flux, times a factor.

    The factor goes on the field `vector`, `value`, `rise` or `displacement`. A preload, and the
    coefficient of a film, stay as they are. A spin's speed takes the factor's square root, so its
    factor must not be negative.
    """
    if isinstance(part, Spin):  # whose forces go as the square of the speed
        return replace(part, speed=part.speed * factor**0.5)
    changes: dict[str, Any] = {}
    for name, size in vars(part).items():
        if name == "vector":
            changes[name] = Vector(*(_times(component, factor) for component in size))
        elif name in ("value", "rise", "displacement"):
            changes[name] = _times(size, factor)
    return replace(part, **changes)


def varying_sizes(load: Load) -> list[Varying]:
    """A load's `value`, or the components of its `vector`, where they are functions of position.

    A mesh must follow each of them, whatever the kind of load.
    """
    sizes = [getattr(load, "value", 0.0), *getattr(load, "vector", ())]
    return [size for size in sizes if callable(size)]


def _times(value: Varying, factor: float) -> Varying:
    if callable(value):
        return lambda *coordinates: factor * value(*coordinates)
    return factor * value


@dataclass(frozen=True)
class Contact:
    """Two edges of a section that may touch, slide and part."""

    first: str
    second: str
    gap: float = 0.0  # before loading; an interference is negative
    friction: float = 0.0
    conductance: float = 0.0  # of heat, where the edges touch; infinite if it is perfect


class Steps:
    """An analysis lists this among what it honours, if it can follow a model's `steps`."""


class LargeDisplacements:
    """An analysis lists this among what it honours, if it can take a model that `is_large`."""


@dataclass(frozen=True, eq=False)
class Model:
    """All that an analysis needs. Its bodies are the pieces of the mesh that share no node."""

    mesh: Mesh
    materials: Mapping[str, Material]  # by region
    loads: Sequence[Load] = ()
    supports: Sequence[AnySupport] = ()
    contacts: Sequence[Contact] = ()
    kinematics: Kinematics = AXISYMMETRIC
    heat: Sequence[HeatCondition] = ()
    steps: Sequence[Sequence[float]] = ()  # at each one's end: a factor for each load and support
    is_large: bool = False  # in its displacements and strains

    @property
    def section_mesh(self) -> SectionMesh:
        """The mesh, for code that works on sections alone. That of a solid is refused."""
        return as_section(self.mesh)

    @property
    def yields(self) -> bool:
        """Whether any of its materials is plastic."""
        return any(isinstance(material, Plastic) for material in self.materials.values())

    @property
    def is_linear(self) -> bool:
        """Whether one linear solve gives its result."""
        is_bolted = any(isinstance(load, Preload) for load in self.loads)
        return not (self.is_large or self.steps or self.contacts or self.yields or is_bolted)

    def require_only(self, who: str, *honoured: type) -> None:
        """Refuse, by name, any part of the model that an analysis or an export would ignore.

        `who` names that analysis in the message. `honoured` are the types that it can take.
        A type must be listed itself: `Material` does not admit its subclass `Plastic`.
        """
        if self.steps and Steps not in honoured:
            raise _refusal(who, Steps)
        if self.is_large and LargeDisplacements not in honoured:
            raise _refusal(who, LargeDisplacements)
        parts = (*self.loads, *self.supports, *self.contacts, *self.heat, *self.materials.values())
        for part in parts:
            if type(part) not in honoured:
                raise _refusal(who, type(part))
        self.require_kinematics(who, *honoured)

    def require_kinematics(self, who: str, *honoured: type) -> None:
        """Refuse, by name, a kinematics that is not of one of the `honoured` types."""
        if type(self.kinematics) not in honoured:
            raise _refusal(who, type(self.kinematics))


def _refusal(who: str, kind: type) -> ModelError:
    # A space goes before each capital inside the name: "LargeDisplacements" becomes
    # "large displacements".
    words = re.sub("(?<=[a-z])(?=[A-Z])", " ", kind.__name__).lower()
    return ModelError(f"{who} cannot take the model's {words}")


# What the analyses honour, for `require_only`.
SUPPORTS: tuple[type, ...] = (MeanSupport, LineSupport, *get_args(AnySupport))
SECTIONS: tuple[type, ...] = (Axisymmetric, PlaneStress, PlaneStrain)
LINEAR: tuple[type, ...] = (
    *(Material, Solid, Torsion, Harmonic, *SECTIONS, *SUPPORTS),
    *(*get_args(BoundaryLoad), *get_args(VolumeLoad), *get_args(HeatCondition)),
)
STEPPED: tuple[type, ...] = (
    *(Material, Plastic, *SECTIONS, *SUPPORTS, Contact, Steps, LargeDisplacements),
    *(Pressure, Traction, Force, Moment, Preload, Spin, Gravity, Temperature, BodyForce),
    *get_args(HeatCondition),
)
STEPPED_SOLID: tuple[type, ...] = (
    *(Material, Solid, *SUPPORTS, Steps, LargeDisplacements, *get_args(HeatCondition)),
    *(Pressure, Traction, Force, Moment, BearingForce, Spin, Gravity, Temperature, BodyForce),
)
