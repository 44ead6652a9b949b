"""Warns where a custom part is too thick or too hot for a strength that it takes from a table.

A "row" is a material as a table of materials lists it. Its strength holds at room temperature, and
often only up to a stated size. `declaration.py` calls this once a case is solved, with FE or
without. A "rise" is a temperature above the stress-free one.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compare.errors import InputError
from compare.units import LENGTH
from fem.arrays import Floats
from fem.errors import ModelError
from fem.geometry.bonds import Bonds
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.ruling_size import ruling_size
from fem.mesh.section_shape import surface_sides
from fem.mesh.triangles import SectionMesh
from fem.parts.section_problem import Section
from fem.parts.solution import Solution
from fem.physics.model import Flux, value_at
from fem.solids.thickest_metal import ruling_size_of
from femcheck.cases.catalogue.listed_material import ListedMaterial
from femcheck.cases.catalogue.sizes import largest_size
from femcheck.cases.check import Solved
from femcheck.cases.expressions.dimensions import STRESS, in_consistent_units
from femcheck.cases.expressions.scope import STRESS_FREE, Scope
from femcheck.cases.inputs import Inputs
from femcheck.cases.materials import ruling_strength
from femcheck.cases.strength_warnings import WARMEST_ROOM, warn_of_heat, warn_of_size
from femcheck.cases.values.scales import zero_of
from femcheck.custom.fe_side import SectionModel
from femcheck.custom.problem.dependence import Dependence
from femcheck.custom.problem.region_materials import strength_row
from femcheck.custom.problem.rises import on_its_scale
from femcheck.custom.problem.setup import Setup
from femcheck.custom.problem.stepping import temperature_shares
from femcheck.custom.tables.typed_entries import MeshEntry

_SAME_TEMPERATURE = 0.01  # degrees: a solved temperature may be this far above a room's, by error


class _RowInUse(NamedTuple):
    """A row of a table, with the regions that take their strength from it."""

    material: ListedMaterial
    regions: list[str]  # empty if the section is not known


def review_table_strengths(
    model: SectionModel, solved: Solved, has_margins: bool, is_from_the_handbook: bool
) -> None:
    """Add a warning to the inputs for each row that is used beyond its size or its temperature.

    Nothing is said where no strength plays a part: with no margin, load factor or plasticity.
    Nor is it where a load factor rests on the allowable_stress alone, as in a vessel's rule.

    `is_from_the_handbook` says that the case's formula and model are those of a shipped handbook
    entry, though its values may be its own.
    """
    inputs = solved.inputs
    entries = model.entries
    reads_a_failure = any(entry.kind == "load_factor" for entry in entries.read_outs.values())
    if not (has_margins or reads_a_failure or entries.options.plasticity != "none"):
        return
    may_follow_a_rule = inputs.given("allowable_stress") and reads_a_failure
    if may_follow_a_rule and is_from_the_handbook:
        return  # a vessel's rule takes that stress, and nothing from the table
    scope = solved.hand.state_as(Scope)
    if is_from_the_handbook and _is_small_all_over(inputs):
        return  # which spares a long table of cases the work of building each one's section
    setup = _setup_if_needed(model, solved, scope)
    if may_follow_a_rule and setup and not _takes_a_tables_strength(model, setup, inputs):
        return
    rows = _rows_in_use(setup, inputs)
    hottest = _hottest_in_words(setup, solved, scope)
    for material, regions in rows:
        strength_key = ruling_strength(material.is_brittle)
        if setup and largest_size(material):
            is_whole = len(regions) == len(setup.described.properties)
            part = "the part" if is_whole else " or ".join(f'"{name}"' for name in regions)
            warn_of_size(inputs, material, part, _size_of(setup, regions), strength_key)
        if hottest:
            warn_of_heat(inputs, material, hottest, strength_key)


def _takes_a_tables_strength(model: SectionModel, setup: Setup, inputs: Inputs) -> bool:
    """Whether a region's strength, or a quantity's limit or FE value, comes from a table's."""
    expressions = [pair.limit for pair in model.pairs] + [pair.fe for pair in model.pairs]
    for region, layers in setup.described.material_layers.items():
        material = strength_row(setup, region, inputs)
        if material is None:
            continue
        key = ruling_strength(material.is_brittle)
        formulas = [layer.properties[key] for layer in layers if key in layer.properties]
        if not formulas or any(layer.name for layer in layers):
            return True
        expression, _ = setup.scope.read(formulas[-1], STRESS)
        expressions.append(expression)
    dependence = Dependence(setup)
    return any(
        dependence.inputs_in(expression) & inputs.strength_rows.keys()
        for expression in expressions
        if expression
    )


def _is_small_all_over(inputs: Inputs) -> bool:
    """Whether no input's length is past a row's size.

    A handbook entry's part is no thicker than its longest input, and has no heat.
    """
    lengths = [inputs[key] for key in inputs.values if inputs.declared[key].kind == LENGTH]
    longest_in_mm = max(lengths) / inputs.constant(1, "mm", LENGTH)
    sizes_in_mm = [largest_size(material) for material in inputs.strength_rows.values()]
    return all(longest_in_mm <= size for size in sizes_in_mm if size)


def _setup_if_needed(model: SectionModel, solved: Solved, scope: Scope) -> Setup | None:
    """Return the worked-out section that FE or the sketch has used, or None if there is none.

    A run with neither makes one only where a size or a temperature may matter.
    """
    inputs = solved.inputs
    section = model.entries.section
    if not section:
        return None
    if solved.fe or solved.illustrated:
        return model.setup(inputs)
    may_name_a_material = isinstance(section, MeshEntry) or any(
        region.material.name for region in section
    )
    has_a_size = any(largest_size(material) for material in inputs.strength_rows.values())
    if may_name_a_material or has_a_size or scope.stress_free:
        # The faults and the warnings of a model are not those of a hand calculation.
        with suppress(InputError, ModelError):
            return model.setup(replace(inputs, warnings=[]))
    return None


def _rows_in_use(setup: Setup | None, inputs: Inputs) -> list[_RowInUse]:
    """Return each row that gives a region its strength; with no section, those of the inputs."""
    if setup is None:
        return [_RowInUse(material, regions=[]) for material in inputs.strength_rows.values()]
    rows: dict[str, _RowInUse] = {}  # by label
    for region in setup.described.material_layers:
        if material := strength_row(setup, region, inputs):
            earlier_regions = rows[material.label].regions if material.label in rows else []
            rows[material.label] = _RowInUse(material, [*earlier_regions, region])
    return list(rows.values())


def _size_of(setup: Setup, regions: Sequence[str]) -> float:
    """Return the ruling size of some regions: the diameter of the largest circle in their metal.

    A plate is no thicker than its thickness. If it gives none, its size is unknown, and this is 0.
    """
    if setup.options.vocabulary.is_solid:
        return ruling_size_of(setup.described.solid, regions)
    thicknesses = [setup.described.properties[region].get("thickness") for region in regions]
    if setup.options.kind == "plane-stress" and not all(thicknesses):
        return 0.0
    size = ruling_size(
        _surface(setup.described.section, regions), setup.options.vocabulary.is_round
    )
    known_thicknesses = [thickness for thickness in thicknesses if thickness]
    return min(size, max(known_thicknesses)) if known_thicknesses else size


def _surface(section: Section, regions: Sequence[str]) -> Floats:
    """Return the straight pieces [side, end, 2] round some regions, but for bonds between them."""
    if isinstance(section, DrawnSection):
        outlines = {name: section.regions[name] for name in regions}
        bonds = Bonds(outlines, section.loose_edges)
        pieces = []
        for outline in outlines.values():
            for segment in outline.all_segments:
                if not bonds.is_bonded(segment):
                    pieces += list(pairwise(segment.polyline()))
        return np.array(pieces)
    mesh = section.base.anticlockwise()
    cells = np.concatenate([mesh.named_regions[name] for name in regions])
    sides = surface_sides(SectionMesh(mesh.points, mesh.cells[cells], {}))
    return np.asarray(mesh.points[sides[:, :2]])


def _hottest_in_words(setup: Setup | None, solved: Solved, scope: Scope) -> str:
    """Write the part's highest temperature, if it is above a room's; else return "".

    A case with no stress-free temperature gives only rises, so its real ones are not known.
    The temperature is FE's if there is a solution, or else the highest that is typed for the
    section, or else the highest among the inputs.
    """
    if scope.stress_free is None:
        return ""
    solution = solved.fe.study.finest.state if solved.fe else None
    if isinstance(solution, Solution):
        hottest = scope.stress_free + _greatest_solved_rise(solution)
    elif setup:
        hottest = scope.stress_free + _greatest_typed_rise(setup)
    else:
        hottest = max(_real_temperature_inputs(solved.inputs, scope), default=scope.stress_free)
    room = in_consistent_units(WARMEST_ROOM, "K", scope.system) + zero_of("°C", scope.system)
    return on_its_scale(hottest, scope) if hottest > room + _SAME_TEMPERATURE else ""


def _greatest_solved_rise(solution: Solution) -> float:
    """Return the greatest rise that FE finds in the metal, over all load steps."""
    space = solution.results[0].space
    probe = space.probe_each(space.reference.corners)
    return max(float(np.max(result.rises(probe))) for result in solution.results)


def _greatest_typed_rise(setup: Setup) -> float:
    """Return the greatest rise that the case gives: as a load in any step, or under [[heat]]."""
    rises = _greatest_load_rises(setup) if setup.load_rises else []
    conditions = [condition for condition in setup.heat if not isinstance(condition, Flux)]
    for rise, condition in zip(setup.heat_rises, conditions, strict=True):
        rises.append(float(value_at(rise.value, _points_on(setup, condition.boundary)).max()))
    return max(rises, default=0.0)


def _greatest_load_rises(setup: Setup) -> list[float]:
    """Return the greatest rise that the loads give in each step."""
    points = _points_on(setup)
    try:
        steps = temperature_shares(
            [(load.entry, load.value) for load in setup.applied], setup.scope
        )
    except InputError:  # faulty steps are for FE to refuse, so each load is taken in full
        steps = [[(1.0, rise.value)] for rise in setup.load_rises]
    return [
        float(np.max(sum(share * value_at(rise, points) for share, rise in step))) for step in steps
    ]


def _points_on(setup: Setup, boundary: str = "") -> Floats:
    """Return points spread over a boundary, or over all: the ends and middles of a section's."""
    if setup.options.vocabulary.is_solid:
        solid = setup.described.solid
        faces = setup.edges_of(boundary) if boundary else solid.edge_names
        return solid.triangles_of(faces).reshape(-1, 3)
    segments = setup.segments_of(boundary)
    return np.array([segment.point_at(share) for segment in segments for share in (0, 0.5, 1)])


def _real_temperature_inputs(inputs: Inputs, scope: Scope) -> Iterator[float]:
    """Yield the absolute value of each input that is a temperature, but for the stress-free one."""
    for key, role in inputs.temperature_roles.items():
        if role == "real" and key != STRESS_FREE:
            yield scope.values[key]
