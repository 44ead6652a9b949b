"""Turns the [[heat]] and [[contacts]] of a custom case into the engine's, for `build_setup.py`.

An `entry` is one such table, parsed, whose values are still formulas. `setup.need` notes the
material properties that it calls for.
"""

import math

from compare.errors import InputError
from fem.physics.model import Contact, Film, Flux, HeatCondition, SetTemperature
from femcheck.cases.expressions import dimensions
from femcheck.custom.problem.rises import read_rise, refuse_two_scales
from femcheck.custom.problem.setup import Setup
from femcheck.custom.problem.solid_loads import refuse_a_step
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import ContactEntry, HeatEntry

_MOST_FRICTION = 2  # the greatest coefficient of friction that a case may give


def add_heat(setup: Setup) -> None:
    """Add a thermal boundary condition to `setup.heat` for each heat entry, in their order."""
    for number, entry in enumerate(setup.entries.heat, start=1):
        table = f"heat {number}"
        with within(table):
            setup.heat.append(_heat_condition(setup, entry, table))
    refuse_two_scales(setup.heat_rises)


def _heat_condition(setup: Setup, entry: HeatEntry, table: str) -> HeatCondition:
    """Return a flux, a set temperature or a film. A temperature is added to `heat_rises` too."""
    setup.need("[[heat]]", "conductivity")
    if setup.is_stressed:
        setup.need("a temperature", "youngs_modulus", "thermal_expansion")
    boundary = setup.boundary_on(entry.edges)
    _refuse_more_on_a_set_temperature(setup, entry, boundary)
    scope = setup.scope
    if entry.key == "flux":
        return Flux(boundary, scope.varying("flux", entry.value, dimensions.HEAT_FLUX))
    rise = read_rise(scope, table, entry.key, entry.value, setup.points_along(boundary))
    if setup.options.vocabulary.is_solid:
        refuse_a_step(entry.key, entry.value, rise.value)
    setup.heat_rises.append(rise)
    if entry.film_coefficient is None:
        return SetTemperature(boundary, rise.value)
    coefficient = scope.varying("film_coefficient", entry.film_coefficient, dimensions.FILM)
    return Film(boundary, rise.value, coefficient)


def _refuse_more_on_a_set_temperature(setup: Setup, entry: HeatEntry, boundary: str) -> None:
    """Refuse two conditions on one edge, if either sets its temperature. Fluxes and films add."""
    for earlier in setup.heat:
        if entry.key == "temperature" or isinstance(earlier, SetTemperature):
            shared = _edges(setup, boundary) & _edges(setup, earlier.boundary)
            if shared:
                raise InputError(
                    f'"{min(shared)}" has a set temperature and another condition; keep one'
                )


def add_contacts(setup: Setup) -> None:
    """Add a contact to `setup.contacts` for each contact entry. The heat must be added first."""
    for number, entry in enumerate(setup.entries.contacts, start=1):
        with within(f"contact {number}"):
            setup.contacts.append(_contact(setup, entry))


def _contact(setup: Setup, entry: ContactEntry) -> Contact:
    setup.need("a contact", "youngs_modulus")
    first, second = map(setup.boundary_on, entry.between)
    _refuse_repeated_edges(setup, _edges(setup, first), _edges(setup, second))
    friction = setup.scope.number("friction", entry.friction, dimensions.PLAIN)
    if not 0 <= friction <= _MOST_FRICTION:
        raise InputError(f"friction must be from 0 to {_MOST_FRICTION}")
    interference = setup.described.places.length(entry.interference_key, entry.interference)
    if entry.is_diametral:
        interference /= 2
    conductance = _conductance(setup, entry)
    return Contact(first, second, gap=-interference, friction=friction, conductance=conductance)


def _refuse_repeated_edges(setup: Setup, one_side: set[str], other_side: set[str]) -> None:
    """Refuse an edge that would touch itself, and two that an earlier contact pairs already."""
    if on_both := one_side & other_side:
        raise InputError(f'"{min(on_both)}" is on both sides; give each side its own name')
    for earlier in setup.contacts:
        first = _edges(setup, earlier.first)
        second = _edges(setup, earlier.second)
        if (one_side & first and other_side & second) or (one_side & second and other_side & first):
            raise InputError("these edges are in an earlier contact too; keep one")


def _conductance(setup: Setup, entry: ContactEntry) -> float:
    """Return the heat that passes a contact, for each unit of area and degree of difference."""
    if entry.conductance is None:
        return 0.0
    if not setup.heat:
        raise InputError("conductance goes with [[heat]] tables; add them, or leave it out")
    setup.need("heat through a contact", "thermal_expansion")  # which decides what touches
    if str(entry.conductance).strip().lower() == "perfect":
        return math.inf
    conductance = setup.scope.number("conductance", entry.conductance, dimensions.FILM)
    if conductance < 0:
        raise InputError('conductance must be zero or more, or "perfect"')
    return conductance


def _edges(setup: Setup, boundary: str) -> set[str]:
    """Return the edges of the section that a boundary's name stands for."""
    return set(setup.edges_of(boundary))
