"""The steps of an Abaqus or CalculiX deck for stress: their supports, loads and output requests.

`deck.py` calls it. A deck's elements are the mesh's cells, and their faces are the cells' facets.
It counts nodes, elements, faces and directions from 1, where the mesh counts from 0.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem.analyses.conduction import conduct
from fem.analyses.edge_moments import require_linear_moments
from fem.arrays import Floats
from fem.errors import ModelError
from fem.export.mesh_cards import boundary_labels, face_centres, faces_on, numbers_text
from fem.export.support_cards import support_lines
from fem.mesh.cells import Mesh
from fem.physics.body import Body
from fem.physics.forces import nodal_forces
from fem.physics.kinematics import Solid
from fem.physics.model import (
    BoundaryLoad,
    Gravity,
    Model,
    Pressure,
    Spin,
    Temperature,
    scaled,
    value_at,
)

# The first and the largest increment of a nonlinear step, whose whole time is 1.
_INCREMENT = 0.1
_INCREMENT_WITH_CONTACT = 0.05  # in tenths, CalculiX loses teeth that flow
_GREATEST_CUTBACK = 200  # the largest increment over the smallest

# The count of modes, and CalculiX's tolerance, which is 1 % by default.
_BUCKLING_DATA = "4, 1e-5"

_NO_FORCE = 1e-12  # of the largest nodal force: a smaller one is round-off, and is left out


def step_lines(
    body: Body, point_labels: Collection[str], starting_temperature: float
) -> Iterator[str]:
    """The lines of all the steps of a body's model, each from *STEP to *END STEP.

    `point_labels` name the sets of nodes whose displacements are printed. The model's rises in
    temperature are added to `starting_temperature`.
    """
    conducted_rise = None
    if body.model.heat:
        heat = conduct(body, list(body.model.heat))
        conducted_rise = heat.temperature[body.space.of_mesh_nodes, 0]
    for step in _models_at_step_ends(body.model):
        yield from _procedure_lines(step)
        yield from _acting_lines(step, body)
        yield from _temperature_lines(step, conducted_rise, starting_temperature)
        yield from _output_lines(step, point_labels)
        yield "*END STEP"


def buckling_step_lines(body: Body, has_fixed_loads: bool) -> Iterator[str]:
    """The lines of a step for any fixed loads, and of one that finds the factors on the others.

    The body's model has those two steps.
    """
    under_fixed_loads, under_the_others = _models_at_step_ends(body.model)
    if has_fixed_loads:
        yield from ["*STEP", "*STATIC"]
        yield from _acting_lines(under_fixed_loads, body)
        yield "*END STEP"
    yield "*STEP, PERTURBATION" if has_fixed_loads else "*STEP"
    yield from ["*BUCKLE", _BUCKLING_DATA]
    yield from _acting_lines(under_the_others, body)
    yield from ["*NODE FILE", "U", "*END STEP"]


def _acting_lines(step: Model, body: Body) -> Iterator[str]:
    """The lines for the supports and the mechanical loads of one step."""
    yield "*BOUNDARY"
    yield from support_lines(step, body).in_step
    yield from _load_lines(step, body)


def _models_at_step_ends(model: Model) -> Iterator[Model]:
    """The model as it is loaded at the end of each step. One that lists no steps has a single."""
    if not model.steps:
        yield model
    for factors in model.steps:  # those of the loads, and then those of the supports
        loads = list(map(scaled, model.loads, factors))
        supports = list(map(scaled, model.supports, factors[len(loads) :]))
        yield replace(model, loads=loads, supports=supports)


def _procedure_lines(model: Model) -> Iterator[str]:
    """The lines that open a static step, with its increments if it is nonlinear."""
    is_linear = model.is_linear or model.mesh.is_solid  # which is linear in each step
    heading = "*STEP"
    if model.is_large:
        heading += ", NLGEOM"
    if not is_linear:
        heading += ", INC=1000"
    yield heading
    yield "*STATIC"
    if not is_linear:
        increment = _INCREMENT_WITH_CONTACT if model.contacts else _INCREMENT
        yield f"{increment}, 1, {increment / _GREATEST_CUTBACK}, {increment}"


def _load_lines(model: Model, body: Body) -> Iterator[str]:
    """The lines for even pressures, spin and gravity; and for other loads, as nodal forces.

    It raises a ModelError for an uneven pressure with large displacements, since nodal forces would
    not turn with the surface.
    """
    even_pressures = []
    nodal_loads = []
    for load in model.loads:
        if isinstance(load, Pressure) and not callable(load.value):
            even_pressures.append(load)
        elif isinstance(load, BoundaryLoad):
            nodal_loads.append(load)
    if model.is_large and any(isinstance(load, Pressure) for load in nodal_loads):
        raise ModelError("a deck cannot take an uneven pressure that follows the surface")
    if not model.mesh.is_solid:
        require_linear_moments(body, model.loads)

    # OP=NEW takes off the loads of the step before, so it is written even with no new ones.
    has_several_steps = len(model.steps) > 1
    option = ", OP=NEW" if has_several_steps else ""
    distributed = [
        *_pressure_lines(model.mesh, even_pressures),
        *_spin_lines(model),
        *_gravity_lines(model),
    ]
    if distributed or has_several_steps:
        yield f"*DLOAD{option}"
        yield from distributed

    forces = nodal_forces(body, nodal_loads)[body.space.of_mesh_nodes]
    if forces.any() or has_several_steps:
        rings = " or whole rings" if model.kinematics.has_axis else ""
        yield f"** Tractions and uneven pressures, as forces on nodes{rings}"
        yield f"*CLOAD{option}"
        for node, direction in np.argwhere(np.abs(forces) > _NO_FORCE * np.abs(forces).max()):
            yield f"{node + 1}, {direction + 1}, {forces[node, direction]:.12g}"


def _pressure_lines(mesh: Mesh, loads: Sequence[Pressure]) -> Iterator[str]:
    """One line for each face under pressure: solvers differ on whether a second one adds."""
    centres = face_centres(mesh)
    on_faces = np.zeros(centres.shape[:2])
    for load in loads:
        is_on = faces_on(mesh, load.boundary)
        on_faces[is_on] += value_at(load.value, centres[is_on])
    for element, face in np.argwhere(on_faces):
        yield f"{element + 1}, P{face + 1}, {on_faces[element, face]:.12g}"


def _spin_lines(model: Model) -> Iterator[str]:
    """The line for any spin: the square of its speed, a point on its axis, and that direction."""
    speed_squared = sum(load.speed**2 for load in model.loads if isinstance(load, Spin))
    if not speed_squared:
        return
    if isinstance(model.kinematics, Solid):
        origin, direction = model.kinematics.spin_axis
    else:
        origin = (0, 0, 0)
        direction = (0, 1, 0) if model.kinematics.has_axis else (0, 0, 1)
    yield f"EALL, CENTRIF, {numbers_text([speed_squared, *origin, *direction])}"


def _gravity_lines(model: Model) -> Iterator[str]:
    """One line for all of the gravity, as a second would replace the first."""
    total = np.zeros(3)
    for load in model.loads:
        if isinstance(load, Gravity):
            total += load.vector
    if size := math.hypot(*total):
        yield f"EALL, GRAV, {numbers_text([size, *total / size])}"


def _temperature_lines(
    model: Model, conducted_rise: Floats | None, starting_temperature: float
) -> Iterator[str]:
    """The lines for each node's temperature. `conducted_rise` is by node, if heat flows."""
    rises = [
        value_at(load.rise, model.mesh.points)
        for load in model.loads
        if isinstance(load, Temperature)
    ]
    if conducted_rise is not None:
        rises.append(conducted_rise)
    if not rises:
        return
    yield "*TEMPERATURE"
    temperatures = starting_temperature + np.sum(rises, axis=0)
    for node, temperature in enumerate(temperatures, start=1):
        yield f"{node}, {temperature:.12g}"


def _output_lines(model: Model, point_labels: Collection[str]) -> Iterator[str]:
    """The requests to print the points' motions and the supports' reactions, and to save fields."""
    and_temperature = ", NT" if model.heat else ""
    for label in point_labels:
        yield f"*NODE PRINT, NSET={label}"
        yield f"U{and_temperature}"
    labels = boundary_labels(model.mesh)
    for boundary in dict.fromkeys(support.boundary for support in model.supports):
        yield f"*NODE PRINT, NSET={labels[boundary]}, TOTALS=ONLY"
        yield "RF"
    yield "*NODE FILE"
    yield f"U, RF{and_temperature}"
    yield "*EL FILE"
    yield "S, PEEQ" if model.yields else "S"
    if model.contacts:
        yield "*CONTACT FILE"
        yield "CSTR"
