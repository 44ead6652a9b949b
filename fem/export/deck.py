"""Writes a model as a *deck*: an input file for Abaqus or CalculiX, with quadratic elements.

This file says what a deck can take, and puts the one for stress together. The files named for
*cards* write its mesh, supports, contacts and steps. `heat.py` writes the deck for conduction.

A *rise* is a temperature above that at which the part is free of stress. A *read-out* is a value
that the case asks for, such as the stress at a point.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fem.errors import ModelError
from fem.export.bisection import right_handed
from fem.export.contact_cards import contact_lines
from fem.export.mesh_cards import (
    element_lines,
    labelled_points,
    node_set_lines,
    region_labels,
    set_lines,
)
from fem.export.step_cards import buckling_step_lines, step_lines
from fem.export.support_cards import support_lines
from fem.geometry.outline import Point
from fem.mesh.space import Space
from fem.mesh.tetrahedra import SolidMesh
from fem.physics.body import Body
from fem.physics.kinematics import Axisymmetric, PlaneStrain, PlaneStress, Solid
from fem.physics.load_case import LoadCase
from fem.physics.material import Material
from fem.physics.model import (
    SECTIONS,
    SUPPORTS,
    BearingForce,
    Contact,
    Film,
    Flux,
    Force,
    Gravity,
    LargeDisplacements,
    Model,
    Moment,
    Pressure,
    SetTemperature,
    Spin,
    Steps,
    StressFree,
    Temperature,
    Traction,
    scaled,
)
from fem.physics.plasticity import Plastic

# All that a deck can take. A model with anything else is refused.
_HONOURED = (
    *(Material, *SECTIONS, *SUPPORTS, Pressure, Traction, Force, Moment, Spin, Temperature),
    *(Gravity, SetTemperature, Flux, Film, Plastic, Contact, Steps, LargeDisplacements),
)
_HONOURED_IN_A_SOLID = (
    *(Material, Solid, *SUPPORTS, Pressure, Traction, Force, Moment, BearingForce, Spin),
    *(Temperature, Gravity, SetTemperature, Flux, Film, Steps),
)
_ELEMENT_TYPES = {Axisymmetric(): "CAX6", PlaneStress(): "CPS6", PlaneStrain(): "CPE6"}

# The fewest elements in a deck. A nonlinear one has fewer, as it is solved in many increments.
_LEAST_ELEMENTS = 12_000
_LEAST_IF_NONLINEAR = 1_500

# A plate is thin if its size, and the radius of each curve, are at least so many thicknesses.
_THICKNESSES_IN_SIZE = 1000
_THICKNESSES_IN_RADIUS = 20

_FAR_STRAIN = 10  # the plastic strain to which a flow curve is carried on, level
_LONGEST_COMMENT = 200  # characters

_THINNED_REMARKS = (
    "CalculiX makes a solid of each element, which is in plane stress only if it is thin. So every",
    "thickness and force here is the case's over {:,}: multiply the reactions by that.",
)
_REACTION_REMARKS = (
    "CalculiX gives reactions (RF) for a wedge of 2 degrees: multiply them by 180 for the whole",
    "ring. The forces under CLOAD are on whole rings, and need no factor.",
)
_DEAD_LOAD_REMARKS = (
    "In CalculiX's buckling step, pressure does not follow the surface, nor does centrifugal force",
    "grow with the radius. In femcheck they do, which lowers the factor: by a quarter for a ring.",
)
_CONDUCTION_REMARKS = (
    "The temperatures are those of femcheck's conduction on this mesh. The deck that ends in",
    ".heat.inp solves for them in CalculiX or Abaqus.",
)


class BucklingLoads(NamedTuple):
    """The loads of a solid's deck for buckling."""

    case: LoadCase
    scale: float  # on those that are not fixed: CalculiX misses factors that are not well above 1


@dataclass(frozen=True, eq=False)
class Export:
    """What a check hands over to be written as a deck: a model, and what goes with it."""

    model: Model
    points: Mapping[str, Point]  # read-outs, by name; each becomes a set of the nearest node
    remarks: Sequence[str] = ()  # comments for the head of the deck for stress
    stress_free: StressFree | None = None  # with it, a deck has real temperatures, and not rises
    buckling: BucklingLoads | None = None  # with them, a solid has a deck for buckling too

    @property
    def starting_temperature(self) -> float:
        """The temperature of the nodes before any load, to which the model's rises are added."""
        return self.stress_free.temperature if self.stress_free else 0.0

    def initial_conditions(self) -> Iterator[str]:
        """The lines of a deck that give every node the starting temperature."""
        if self.stress_free:
            yield f"** Temperatures are real ones, in {self.stress_free.unit}; no stress at this:"
        yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE"
        yield f"NALL, {self.starting_temperature:.12g}"


def fine_enough(model: Model) -> Model:
    """The model with its cells split until they suit a deck.

    A deck's elements are of a lower degree than ours, so they need a finer mesh than ours do.
    Each split makes four cells of one. However fine it is already, a linear model is split at least
    twice, and a nonlinear one once.
    """
    splits = 2 if model.is_linear else 1
    least_elements = _LEAST_ELEMENTS if model.is_linear else _LEAST_IF_NONLINEAR
    while 4**splits * len(model.mesh.cells) < least_elements:
        splits += 1
    return replace(model, mesh=model.section_mesh.split(splits))


def model_for_deck(export: Export) -> Model:
    """The model with its nodes in the order that decks need; a ModelError if none can take it."""
    if isinstance(export.model.mesh, SolidMesh):
        export.model.require_only("a solid's deck", *_HONOURED_IN_A_SOLID)
        return replace(export.model, mesh=right_handed(export.model.mesh))
    export.model.require_only("a deck", *_HONOURED)
    model = replace(export.model, mesh=export.model.section_mesh.anticlockwise())
    if model.heat and any(contact.conductance for contact in model.contacts):
        raise ModelError(
            "a deck cannot take a contact's conductance: CalculiX and Abaqus have no element in"
            " common that solves for heat and contact together"
        )
    return model


def comment_lines(remarks: Iterable[str]) -> list[str]:
    """Each remark as one comment of a deck, cut short, and with "?" for all but printable ASCII."""
    printable = [re.sub("[^ -~]", "?", remark) for remark in remarks]
    return [f"** {remark[:_LONGEST_COMMENT]}" for remark in printable]


def write_deck(export: Export, remarks: Iterable[str]) -> str:
    """The text of the deck that solves for stress, with the remarks at its head.

    It solves for no heat: any temperature is given to it, node by node.
    """
    model = model_for_deck(export)
    lines = comment_lines([*remarks, *export.remarks])
    if model.kinematics.has_axis:
        lines += comment_lines(_REACTION_REMARKS)
    if model.heat:
        lines += comment_lines(_CONDUCTION_REMARKS)
    if model.kinematics == PlaneStress():
        divisor = _thinning_divisor(model)
        model = _thinned(model, divisor)
        lines += comment_lines(remark.format(divisor) for remark in _THINNED_REMARKS)

    body = Body(model, Space(model.mesh, degree=2))
    lines += _model_lines(export, body)
    lines += step_lines(body, list(labelled_points(export.points)), export.starting_temperature)
    return "\n".join(lines) + "\n"


def write_buckling_deck(export: Export, remarks: Iterable[str]) -> str:
    """The text of the deck that finds a solid's buckling factors, with the remarks at its head."""
    assert export.buckling
    case, scale = export.buckling
    if _has_temperatures(export.model):
        raise ModelError(
            "a deck cannot take a buckling factor together with temperatures, as CalculiX's"
            " buckling step does not; export the case without one or the other"
        )
    steps = [case.factors(0.0), case.without_fixed_loads().factors(scale)]
    model = replace(model_for_deck(export), steps=steps)
    own_remarks = [f"The buckling load factor is {scale:g} times the least positive one here."]
    if any(isinstance(load, Pressure | Spin) for load in model.loads):
        own_remarks += _DEAD_LOAD_REMARKS
    if case.step is not None:
        own_remarks.append(f"The loads are those of the case's step {case.step + 1}.")
    body = Body(model, Space(model.mesh, degree=2))
    lines = comment_lines([*remarks, *export.remarks, *own_remarks])
    lines += _model_lines(export, body)
    lines += buckling_step_lines(body, case.has_fixed_loads)
    return "\n".join(lines) + "\n"


def _model_lines(export: Export, body: Body) -> Iterator[str]:
    """All the lines that come before the first step."""
    model = body.model
    mesh = model.mesh
    yield from element_lines(mesh, "C3D10" if mesh.is_solid else _ELEMENT_TYPES[model.kinematics])
    yield from node_set_lines(mesh, labelled_points(export.points))
    yield from support_lines(model, body).in_model
    yield from _region_lines(model)
    if model.contacts:
        yield from contact_lines(model, body)
    if _has_temperatures(model):
        yield from export.initial_conditions()


def _has_temperatures(model: Model) -> bool:
    return bool(model.heat) or any(isinstance(load, Temperature) for load in model.loads)


def _thinning_divisor(model: Model) -> int:
    """The power of ten that makes the plates thin enough to be in plane stress in CalculiX."""
    thickest = max(material.thickness for material in model.materials.values())
    thin_enough = model.mesh.size / _THICKNESSES_IN_SIZE
    for curve in model.section_mesh.curves:
        thin_enough = min(thin_enough, curve.radius / _THICKNESSES_IN_RADIUS)
    return 10 ** max(0, math.ceil(math.log10(thickest / thin_enough)))


def _thinned(model: Model, divisor: int) -> Model:
    """The model with its thicknesses, forces and moments divided, which changes no stress."""
    loads = [
        scaled(load, 1 / divisor) if isinstance(load, Force | Moment) else load
        for load in model.loads
    ]
    materials = {
        region: replace(material, thickness=material.thickness / divisor)
        for region, material in model.materials.items()
    }
    return replace(model, materials=materials, loads=loads)


def _region_lines(model: Model) -> Iterator[str]:
    """The lines for each region: its set of elements, its material, and its solid section."""
    for region, label in region_labels(model.mesh).items():
        material = model.materials[region]
        yield from set_lines(f"*ELSET, ELSET={label}", model.mesh.named_regions[region])
        yield f"*MATERIAL, NAME=M{label}"
        yield from _property_lines(material, model)
        yield f"*SOLID SECTION, ELSET={label}, MATERIAL=M{label}"
        if model.kinematics.has_thickness:
            yield f"{material.thickness:.12g}"


def _property_lines(material: Material, model: Model) -> Iterator[str]:
    """The lines for those of a material's properties that the model's loads bring into play."""
    yield "*ELASTIC"
    yield f"{material.youngs_modulus:.12g}, {material.poisson_ratio:.12g}"
    if isinstance(material, Plastic):
        yield "*PLASTIC"
        for strain, stress in material.flow_curve:
            yield f"{stress:.12g}, {strain:.12g}"
        _, last_stress = material.flow_curve[-1]
        yield f"{last_stress:.12g}, {_FAR_STRAIN}"
    if any(isinstance(load, Spin | Gravity) for load in model.loads):
        yield "*DENSITY"
        yield f"{material.density:.12g}"
    if _has_temperatures(model):
        yield "*EXPANSION"
        yield f"{material.expansion:.12g}"
