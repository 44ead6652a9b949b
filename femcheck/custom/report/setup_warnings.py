"""Warns of likely slips in a custom case's FE model that show before anything is solved.

A `Setup` is the case's section, loads, supports and read-outs, with their values worked out. Its
`entries` are the same as they were typed. Each function here looks for one slip.
"""

import re
from collections.abc import Iterable, Iterator

from compare.units import LENGTH
from fem.geometry.bonds import Bonds
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.line_ends import buried_ends
from fem.geometry.outline import point_text
from fem.mesh.imported import ImportedSection
from fem.physics.model import AnySupport, BoundaryLoad, Preload, Pressure, Support, Torque
from fem.readouts.kinds import LineStress, PointTemperature
from femcheck.cases.expressions import dimensions
from femcheck.custom.problem.dependence import Dependence
from femcheck.custom.problem.rises import taken_as_rises
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.flow_curve_warnings import flow_curve_warnings
from femcheck.custom.report.model_in_words import value_in_words
from femcheck.custom.report.solid_warnings import solid_setup_warnings

# What an input's name holds if it is measured on the diameter, or on the radius. "dia" counts only
# with no letter beside it: "fit_dia" says diameter, and "radial_fit" does not.
_SAYS_DIAMETER = re.compile(r"(?i)diam|(?<![a-z])dia(?![a-z])|Ø")
_SAYS_RADIUS = re.compile(r"(?i)radial|radius")


def setup_warnings(setup: Setup) -> list[str]:
    """Return every warning that needs no solution, in the order of the report."""
    if setup.options.vocabulary.is_solid:
        return [
            *solid_setup_warnings(setup),
            *flow_curve_warnings(setup),
            *_temperatures_taken_as_rises(setup),
        ]
    return [
        *_fillets_without_pressure(setup),
        *_wrong_shear_for_a_torque(setup),
        *_contacts_between_bonded_regions(setup),
        *flow_curve_warnings(setup),
        *_temperatures_taken_as_rises(setup),
        *_diameter_and_radius_mixed_up(setup),
        *_lines_that_end_in_the_metal(setup),
        *_insulating_contacts(setup),
        *_edges_on_the_axis(setup),
    ]


def _edges_under(setup: Setup, conditions: Iterable[BoundaryLoad | AnySupport]) -> set[str]:
    """Return the names of the single edges on which those loads or supports act."""
    edges: set[str] = set()
    for condition in conditions:
        edges.update(setup.edges_of(condition.boundary))
    return edges


def _fillets_without_pressure(setup: Setup) -> Iterator[str]:
    """Warn of a fillet that was left out of the pressure on an edge beside it."""
    pressed = _edges_under(setup, (load for load in setup.loads if isinstance(load, Pressure)))
    missed = set()
    for fillet, *neighbours in setup.described.fillets:
        if fillet not in pressed and pressed.intersection(neighbours):
            missed.add(fillet)
    for fillet in sorted(missed):
        yield f'The fillet "{fillet}" has no pressure on it, though an edge beside it has.'


def _wrong_shear_for_a_torque(setup: Setup) -> Iterator[str]:
    """Warn of a twisted part that reads "shear", which is not the stress that a torque causes."""
    if not any(isinstance(load, Torque) for load in setup.loads):
        return
    for name, read_out in setup.stress_read_outs.items():
        if read_out.measure == "xy":
            yield (
                f"The read-out {name} is the shear in the section's own plane. That of a torque is"
                ' "torsion_shear".'
            )


def _contacts_between_bonded_regions(setup: Setup) -> Iterator[str]:
    """Warn of two regions in contact that also share an edge outside it, and so cannot part."""
    section = setup.described.section
    if not (isinstance(section, DrawnSection) and section.contacts):
        return
    bonds = Bonds(section.regions, section.loose_edges)
    for first_side, second_side in section.contacts:
        for first in section.regions_with(first_side):
            for second in section.regions_with(second_side):
                if bonds.joins(first, second):
                    yield (
                        f'The regions "{first}" and "{second}" have a contact, but are bonded where'
                        " they touch elsewhere. If they can part there too, add those edges to the"
                        " contact."
                    )


def _temperatures_taken_as_rises(setup: Setup) -> Iterator[str]:
    """Warn of °C or °F in a case with no stress-free temperature, where each counts as a rise.

    A case of heat alone is right even so if it keeps to one scale, and either reads no temperature
    or shows it on the scale that was typed. That is so only for °F in US units, as SI shows K.
    """
    if setup.is_stressed:
        rises = [*setup.load_rises, *setup.heat_rises]
        yield from taken_as_rises(rises, "which sets the thermal stress")
        return
    scales = {rise.scale for rise in setup.heat_rises}
    reads_a_temperature = any(
        isinstance(read_out, PointTemperature) for read_out in setup.read_outs.values()
    )
    is_shown_as_typed = scales == {"°F"} and setup.scope.system == "us"
    if len(scales) > 1 or (reads_a_temperature and not is_shown_as_typed):
        yield from taken_as_rises(setup.heat_rises, "and so are the temperatures that FE gives")


def _diameter_and_radius_mixed_up(setup: Setup) -> Iterator[str]:
    """Warn of an interference that is put on the radius but named as a diameter, or the reverse.

    Only a name that is taken whole counts: "diametral_fit / 2" is right on the radius.
    """
    contacts = zip(setup.entries.contacts, setup.contacts, strict=True)
    for number, (entry, contact) in enumerate(contacts, start=1):
        if not (isinstance(entry.interference, str) and contact.gap):
            continue
        expression = setup.scope.settled(setup.scope.read(entry.interference, dimensions.LENGTH)[0])
        for name in Dependence(setup).unscaled_terms(expression.tree):
            says_radius = _SAYS_RADIUS.search(name)
            says_diameter = _SAYS_DIAMETER.search(name)
            if says_diameter and not says_radius and not entry.is_diametral:
                yield (
                    f"Contact {number} takes {name} as an interference ON THE RADIUS, though its"
                    " name says diameter. If it is on the diameter, FE has twice the interference;"
                    " write the key diametral_interference in place of interference."
                )
                break
            if says_radius and not says_diameter and entry.is_diametral:
                yield (
                    f"Contact {number} takes {name} as an interference ON THE DIAMETER, though its"
                    " name says radius. If it is on the radius, FE has half the interference;"
                    " write the key interference in place of diametral_interference."
                )
                break


def _lines_that_end_in_the_metal(setup: Setup) -> Iterator[str]:
    """Warn of a read-out's or a preload's line that stops short, and cuts only some of the wall."""
    lines = {}
    for name, read_out in setup.read_outs.items():
        if isinstance(read_out, LineStress):
            lines[f"The line of the read-out {name}"] = read_out.line
    for applied in setup.applied:
        if isinstance(applied.engine_load, Preload):
            lines[f"The preload's line in load {applied.entry.number}"] = applied.engine_load.line
    for subject, line in lines.items():
        for end in buried_ends(line, setup.described.section.borders):
            depth = value_in_words(setup, end.depth, LENGTH)
            yield (
                f"{subject} ends inside the metal, at {point_text(end.point)}, and so does not"
                f" cross the whole section. The nearest surface is {depth} away, at"
                f" {point_text(end.surface)}. Draw the line from surface to surface; a fillet moves"
                " the surface off the corner that it rounds."
            )


def _insulating_contacts(setup: Setup) -> Iterator[str]:
    """Warn of a contact with no conductance in a case of heat. One of zero is taken as meant."""
    for entry, contact in zip(setup.entries.contacts, setup.contacts, strict=True):
        if setup.heat and entry.conductance is None:
            yield (
                f'The contact between "{contact.first}" and "{contact.second}" insulates: no heat'
                " passes it, even where it presses. Give it a conductance, which is a film"
                ' coefficient or "perfect"; or conductance = 0, if it does insulate.'
            )


def _edges_on_the_axis(setup: Setup) -> Iterator[str]:
    """Warn of a load, or an axial support, on an edge along a round part's axis."""
    loads = [load for load in setup.loads if isinstance(load, BoundaryLoad)]
    axial_supports = [
        support
        for support in setup.supports
        # The engine's y is a round part's axial direction.
        if isinstance(support, Support) and support.directions.y
    ]
    section = setup.described.section
    advice = "Hold or load a face of the part instead"
    if isinstance(section, ImportedSection) and section.swap_hint:  # the mesh's axes may be swapped
        advice = section.swap_hint
    for edge in sorted(_edges_under(setup, [*loads, *axial_supports])):
        if edge not in setup.spots and section.lies_on_axis(edge):
            yield (
                f'The edge "{edge}" is held or loaded, but lies on the axis, where it has no area.'
                f" {advice}."
            )
