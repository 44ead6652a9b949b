"""Writes a model's conduction as a deck of its own: an input file that CalculiX and Abaqus take.

They have no element in common that solves for heat and stress together. For heat alone they share
the triangle DCAX6 of a round part, but no flat triangle; so a flat part is one layer of the wedge
DC3D15, in which the temperature is the same through the thickness. A solid has DC3D10.

A deck counts nodes, elements and faces from 1, where the mesh counts from 0. The model's
temperatures are rises, which are added to the export's starting temperature.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fem.export.deck import Export, comment_lines, model_for_deck
from fem.export.mesh_cards import (
    element_lines,
    face_centres,
    faces_on,
    labelled_points,
    node_set_lines,
    region_labels,
    set_lines,
)
from fem.physics.model import Film, Flux, Model, SetTemperature, value_at

_TEMPERATURE_FREEDOM = 11  # a deck's number for that degree of freedom

_UNEQUAL_THICKNESS_REMARKS = (
    "All wedges are as thick as the thickest plate. A thinner one has its conductivity, films and",
    "fluxes reduced in proportion, so its temperatures and its flows of heat are the true ones.",
)


def write_heat_deck(export: Export, remarks: Iterable[str]) -> str:
    """The text of the deck that solves for steady temperatures, with the remarks at its head.

    Its elements, and its first nodes, are numbered as in the deck for stress.
    """
    model = model_for_deck(export)
    mesh = model.mesh
    thickest = max(material.thickness for material in model.materials.values())
    thickness_shares = {
        region: material.thickness / thickest for region, material in model.materials.items()
    }
    points = labelled_points(export.points)

    lines = comment_lines(remarks)
    if min(thickness_shares.values()) < 1:
        lines += comment_lines(_UNEQUAL_THICKNESS_REMARKS)
    if model.kinematics.has_thickness:
        lines += _wedge_lines(model, thickest)
    else:
        lines += element_lines(mesh, "DC3D10" if mesh.is_solid else "DCAX6")
    lines += node_set_lines(mesh, points)
    lines += _region_lines(model, thickness_shares)
    lines += export.initial_conditions()
    lines += ["*STEP", "*HEAT TRANSFER, STEADY STATE", "1, 1"]
    lines += _set_temperature_lines(model, export.starting_temperature)
    lines += _film_and_flux_lines(model, thickness_shares, export.starting_temperature)
    for label in points:
        lines += [f"*NODE PRINT, NSET={label}", "NT"]
    lines += ["*NODE FILE", "NT", "*END STEP"]
    return "\n".join(lines) + "\n"


def _region_lines(model: Model, thickness_shares: Mapping[str, float]) -> Iterator[str]:
    """The lines for each region's elements and material; its conductivity is times its share."""
    for region, label in region_labels(model.mesh).items():
        conductivity = thickness_shares[region] * model.materials[region].conductivity
        yield from set_lines(f"*ELSET, ELSET={label}", model.mesh.named_regions[region])
        yield f"*MATERIAL, NAME=M{label}"
        yield "*CONDUCTIVITY"
        yield f"{conductivity:.12g}"
        yield f"*SOLID SECTION, ELSET={label}, MATERIAL=M{label}"


def _wedge_lines(model: Model, thickness: float) -> Iterator[str]:
    """The lines for a flat part's nodes and wedges.

    The mesh's nodes are on the front; then come those on the back, and those half-way.
    """
    mesh = model.mesh
    count = len(mesh.points)
    yield "*NODE, NSET=NALL"
    for (x, y), numbers in zip(mesh.points, _deck_nodes(model), strict=True):
        for number, z in zip(numbers, (0, thickness, thickness / 2), strict=False):
            yield f"{number}, {x:.12g}, {y:.12g}, {z:.12g}"
    yield "*ELEMENT, TYPE=DC3D15, ELSET=EALL"
    for element, nodes in enumerate(mesh.cells + 1, start=1):
        corners = nodes[:3]
        middles = nodes[3:]
        wedge = [*corners, *corners + count, *middles, *middles + count, *corners + 2 * count]
        yield ", ".join(map(str, [element, *wedge]))


def _deck_nodes(model: Model) -> list[list[int]]:
    """For each node of the mesh, the deck's nodes that stand for it, through the thickness."""
    count = len(model.mesh.points)
    numbers = [[node + 1] for node in range(count)]
    if model.kinematics.has_thickness:
        for node in range(count):
            numbers[node].append(node + 1 + count)
        for corner in np.unique(model.mesh.cells[:, :3]).tolist():
            numbers[corner].append(corner + 1 + 2 * count)
    return numbers


def _set_temperature_lines(model: Model, starting_temperature: float) -> Iterator[str]:
    """The lines that fix the nodes of each boundary whose temperature is set."""
    mesh = model.mesh
    temperatures: dict[int, float] = {}
    for condition in model.heat:
        if isinstance(condition, SetTemperature):
            nodes = np.unique(mesh.boundaries[condition.boundary])
            values = starting_temperature + value_at(condition.value, mesh.points[nodes])
            temperatures |= zip(nodes, values, strict=True)
    if temperatures:
        yield "*BOUNDARY"
    deck_nodes = _deck_nodes(model)
    for node, temperature in temperatures.items():
        for number in deck_nodes[node]:
            yield f"{number}, {_TEMPERATURE_FREEDOM}, {_TEMPERATURE_FREEDOM}, {temperature:.12g}"


def _film_and_flux_lines(
    model: Model, thickness_shares: Mapping[str, float], starting_temperature: float
) -> Iterator[str]:
    """The lines for one film and one flux on each face at most, as a second would replace it.

    Several films are one, with the sum of their coefficients and their weighted mean ambient.
    `thickness_shares` has each region's thickness, over that which the deck gives it.
    """
    mesh = model.mesh
    shares = np.zeros(len(mesh.cells))
    for region, cells in mesh.named_regions.items():
        shares[cells] = thickness_shares[region]

    centres = face_centres(mesh)
    flux = np.zeros(centres.shape[:2])  # each of these as [element, face]
    coefficient = np.zeros_like(flux)
    weighted_ambient = np.zeros_like(flux)
    for condition in model.heat:
        is_on = faces_on(mesh, condition.boundary)
        places = centres[is_on]
        if isinstance(condition, Flux):
            flux[is_on] += value_at(condition.value, places)
        elif isinstance(condition, Film):
            film_coefficient = value_at(condition.coefficient, places)
            coefficient[is_on] += film_coefficient
            weighted_ambient[is_on] += film_coefficient * value_at(condition.value, places)

    first_face = 3 if model.kinematics.has_thickness else 1  # a wedge's first two are its triangles
    if coefficient.any():
        yield "*FILM"
    for element, face in np.argwhere(coefficient):
        rise = weighted_ambient[element, face] / coefficient[element, face]
        ambient = starting_temperature + rise
        film = shares[element] * coefficient[element, face]
        yield f"{element + 1}, F{first_face + face}, {ambient:.12g}, {film:.12g}"
    if flux.any():
        yield "*DFLUX"
    for element, face in np.argwhere(flux):
        yield f"{element + 1}, S{first_face + face}, {shares[element] * flux[element, face]:.12g}"
