"""Turns the [[loads]] of a custom case into the engine's loads, for `build_setup.py`.

An `entry` is one parsed load, whose value is still a formula. `setup.need` notes the material
properties that a load calls for. A new kind of load gets a `case` in `_load`.
"""

import math
from typing import TypeVar

from compare.errors import InputError
from fem.physics import model as engine
from fem.physics.model import Load, Varying, Vector
from femcheck.custom.problem.build_solid import axis_of
from femcheck.custom.problem.build_supports import directed_support
from femcheck.custom.problem.rises import read_rise
from femcheck.custom.problem.setup import CaseLoad, Setup
from femcheck.custom.problem.solid_loads import refuse_a_step, require_a_seat
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import LoadEntry

_Size = TypeVar("_Size", bound=Varying)  # a number, or a function of the coordinates

_TOTALS_OF_A_ROUND_PART: dict[
    str, type[engine.Torque | engine.BendingMoment | engine.TransverseForce]
] = {
    "torque": engine.Torque,
    "bending_moment": engine.BendingMoment,
    "transverse_force": engine.TransverseForce,
}


def add_loads(setup: Setup) -> None:
    """Add the case's loads to `setup.applied`, but for those of zero that play no part."""
    for entry in setup.entries.loads:
        with within(f"load {entry.number}"):
            value = _read_value(setup, entry)
            if setup.options.vocabulary.is_solid:
                refuse_a_step(entry.key, entry.value, value)
            boundary = setup.boundary_at(entry.where)
            if value == 0 and _may_be_left_out_if_zero(setup, entry):
                continue
            load = _load(setup, entry, value, boundary)
            setup.applied.append(CaseLoad(entry, value, boundary, engine_load=load))


def _read_value(setup: Setup, entry: LoadEntry) -> Varying:
    """Work out a load's value. A temperature becomes a rise, which is added to `load_rises`."""
    if entry.kind.action == "temperature":
        table = f"load {entry.number}"
        rise = read_rise(setup.scope, table, entry.key, entry.value, setup.points_along())
        setup.load_rises.append(rise)
        return rise.value
    if entry.vector:
        return math.hypot(*_vector(setup, entry))
    if entry.kind.may_vary:
        return setup.scope.varying(entry.key, entry.value, entry.kind.dimension)
    return setup.scope.number(entry.key, entry.value, entry.kind.dimension)


def _may_be_left_out_if_zero(setup: Setup, entry: LoadEntry) -> bool:
    """Whether a load of zero may be dropped, as an optional load that the case does not give.

    A load on edges is dropped, unless it has steps, or is a displacement, which holds its edge even
    at zero. So is a component of gravity. Any other load stays, such as one at a point.
    """
    if entry.kind.action == "gravity":
        # Each component of gravity is an entry, and that along y or z comes last. One of them must
        # stay if it has steps, which read-outs may name.
        has_kept_the_other = any(
            load.entry.number == entry.number and load.entry.key == entry.key
            for load in setup.applied
        )
        last_direction = setup.options.vocabulary.gravity_directions[-1]
        is_last_left = entry.kind.direction == last_direction and not has_kept_the_other
        return not (entry.steps and is_last_left)
    return bool(entry.where.edges) and entry.kind.action != "displacement" and not entry.steps


def _load(setup: Setup, entry: LoadEntry, value: Varying, boundary: str) -> Load | engine.Support:
    """Return the engine's load for an entry; or, for a displacement, a support that moves."""
    direction = entry.kind.direction
    match entry.kind.action:
        case "pressure":
            return engine.Pressure(boundary, value)
        case "traction":
            return engine.Traction(boundary, _vector_along(direction, value))
        case "displacement":
            setup.need("a prescribed displacement", "youngs_modulus")
            return directed_support(entry, boundary, direction, displacement=value)
        case "temperature":
            setup.need("a temperature", "youngs_modulus", "thermal_expansion")
            return engine.Temperature(value)
        case "force" | "moment" | "torque" | "bending_moment" | "transverse_force":
            setup.need(f"the total {entry.key}", "thickness")
            return _total(entry, _constant(value), boundary)
        case "bearing_force":
            bearing = engine.BearingForce(boundary, _vector(setup, entry))
            if value:
                require_a_seat(setup, bearing)
            return bearing
        case "preload":
            setup.need("a preload", "youngs_modulus", "thickness")
            return _preload(setup, entry, _constant(value))
        case "gravity":
            setup.need("gravity", "density")
            if direction == "transverse":
                return engine.TransverseGravity(_constant(value))
            return engine.Gravity(_vector_along(direction, _constant(value)))
        case "spin":
            if any(isinstance(load, engine.Spin) for load in setup.loads):
                raise InputError("spin is given twice; keep one")
            setup.need("spin", "density")
            if entry.axis:
                setup.spin_axis = axis_of(entry.axis, setup.described.places)
            return engine.Spin(_constant(value))


def _total(entry: LoadEntry, value: float, boundary: str) -> Load:
    """Return a force or a moment, which the engine spreads over the boundary."""
    if entry.kind.action == "force":
        return engine.Force(boundary, _vector_along(entry.kind.direction, value))
    if entry.kind.action == "moment":
        return engine.Moment(boundary, _vector_along(entry.kind.direction or "z", value))
    return _TOTALS_OF_A_ROUND_PART[entry.kind.action](boundary, value)


def _preload(setup: Setup, entry: LoadEntry, tension: float) -> engine.Preload:
    if tension <= 0:
        raise InputError("preload must be above zero; it is the bolt's tension")
    assert entry.where.line is not None
    return engine.Preload(setup.line(entry.where.line), tension)


def _vector(setup: Setup, entry: LoadEntry) -> Vector[float]:
    return Vector(*(setup.scope.number(entry.key, x, entry.kind.dimension) for x in entry.vector))


def _vector_along(direction: str, size: _Size) -> Vector[_Size]:
    return Vector(**{direction: size})


def _constant(value: Varying) -> float:
    """Return, as a number, the value of a kind of load that cannot vary over the part."""
    assert not callable(value)
    return value
