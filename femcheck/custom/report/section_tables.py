"""Describes a user's section or solid for the report, with no solve: its sketch, tables and notes.

The tables give the outline, the material properties and the read-outs. A `Setup` is the case's
section, loads, supports and read-outs, with their values worked out.
"""

import math
from collections.abc import Iterator

from compare.record import Column, Table
from compare.text import digits
from compare.units import LENGTH, STRESS
from fem.geometry.drawn_section import DrawnSection
from fem.geometry.outline import Segment
from fem.solids.solid import DrawnSolid
from femcheck.cases.check import Explanation
from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import kind_with
from femcheck.cases.inputs import Inputs
from femcheck.cases.values.scales import ABSOLUTE
from femcheck.custom.problem.region_materials import sources_in_words
from femcheck.custom.problem.setup import Setup
from femcheck.custom.report.faces_table import faces_table
from femcheck.custom.report.read_outs_in_words import read_outs_in_words
from femcheck.custom.report.section_sketch import sketch_section
from femcheck.custom.report.solid_sketch import sketch_solid
from femcheck.custom.tables.typed_entries import PROPERTIES

_ROUND_OFF = 1e-9  # a coordinate below this share of the section's size is shown as zero


def describe_part(setup: Setup, inputs: Inputs, every_edge: bool) -> Explanation:
    """Start a case's explanation, with the sketch, the tables and the notes on its inputs.

    `every_edge` is for a user who has yet to name the edges: the sketch then labels each one, and
    the table of the outline gives its middle. So it is for the faces of a solid.
    """
    part = setup.described.part
    if isinstance(part, DrawnSolid):
        explanation = Explanation(sketch=sketch_solid(setup, inputs, every_edge))
        if table := faces_table(setup, inputs, every_edge):
            explanation.tables["faces"] = table
    else:
        explanation = Explanation(sketch=sketch_section(setup, inputs, every_edge))
    if isinstance(part, DrawnSection):  # and not the user's own mesh
        explanation.tables["outline"] = _outline_table(setup, part, inputs, every_edge)
    explanation.tables["materials"] = _materials_table(setup, inputs)
    explanation.tables["readouts"] = _read_outs_table(setup, inputs)
    if setup.stress_free:
        explanation.notes.append(_note_on_real_temperatures(inputs))
    explanation.notes += _notes_on_converted_curves(setup, inputs)
    return explanation


def _outline_table(setup: Setup, section: DrawnSection, inputs: Inputs, every_edge: bool) -> Table:
    """Tabulate each segment of the outlines: its edge's names, its start, and its radius."""
    unit = inputs.unit(LENGTH)
    typed_unit = setup.described.places.unit or 1.0  # of the case's plain numbers, in `unit`
    has_regions = len(section.regions) > 1

    columns = [Column(label="region")] if has_regions else []
    columns.append(Column(label="edge"))
    for label in (*setup.options.vocabulary.coordinates, "least radius"):
        columns.append(Column(label=label, unit=unit))
    if every_edge and math.isclose(typed_unit, 1.0):
        columns.append(Column(label="its middle", unit=unit))
    elif every_edge:
        columns.append(Column(label="its middle, as the case types it"))

    rows = []
    for region, outline in section.regions.items():
        for segment in outline.all_segments:
            row: list[str | float | None] = [region] if has_regions else []
            row.append(", ".join(_names_of(segment, setup)))
            row += [_without_round_off(coordinate, section.size) for coordinate in segment.start]
            row.append(segment.radius if segment.is_curved else None)
            if every_edge:
                row.append(_middle_as_typed(segment, section.size, typed_unit))
            rows.append(row)
    return Table(
        title="The section's outline",
        topic="model",
        caption="Each edge runs from its point to the next row's, with the material on its left.",
        columns=columns,
        rows=rows,
    )


def _names_of(segment: Segment, setup: Setup) -> list[str]:
    """Return the name of a segment's edge, and then those that the case gives it in a drawing."""
    groups = setup.described.edge_groups
    return [segment.name, *(group for group, edges in groups.items() if segment.name in edges)]


def _without_round_off(coordinate: float, section_size: float) -> float:
    if abs(coordinate) > _ROUND_OFF * section_size:
        return coordinate
    return math.copysign(0.0, coordinate)


def _middle_as_typed(segment: Segment, section_size: float, typed_unit: float) -> str:
    """Write a segment's middle as a case would type it to name the edge, such as "[12.5, 0]"."""
    numbers = []
    for coordinate in segment.point_at(0.5):
        is_round_off = abs(coordinate) <= _ROUND_OFF * section_size
        numbers.append("0" if is_round_off else f"{coordinate / typed_unit:.6g}")
    return f"[{', '.join(numbers)}]"


def _materials_table(setup: Setup, inputs: Inputs) -> Table:
    """Tabulate, for each region, just those properties that the FE results depend on.

    The yield strength is also listed in any case with plasticity or a load factor.
    """
    used = set(setup.needs)
    if setup.options.plasticity != "none" or setup.load_factors:
        used.add("yield_strength")
    dimension_by_key = {**PROPERTIES, "thickness": dimensions.LENGTH}
    keys = [key for key in dimension_by_key if key in used]

    columns = [Column(label="region")]
    for key in keys:
        label = key.replace("_", " ").replace("youngs", "Young's").replace("poisson", "Poisson's")
        columns.append(Column(label=label, unit=inputs.unit(kind_with(dimension_by_key[key]))))
    regions = setup.described.properties
    if list(regions) == ["section"]:  # the name of a lone region that the case does not name
        regions = {setup.options.vocabulary.table: regions["section"]}
    return Table(
        title="Material properties that the FE results depend on",
        topic="model",
        caption=sources_in_words(setup, [*keys, "yield_strength"]),
        columns=columns,
        rows=[[region, *map(properties.get, keys)] for region, properties in regions.items()],
    )


def _read_outs_table(setup: Setup, inputs: Inputs) -> Table:
    caption = ""
    if any(entry.where.point or entry.line for entry in setup.entries.read_outs.values()):
        caption = f"Lengths are in {'inches' if inputs.unit(LENGTH) == 'in' else 'millimetres'}."
    return Table(
        title="Read-outs",
        topic="model",
        caption=caption,
        columns=[Column(label="name"), Column(label="is")],
        rows=[[name, phrase] for name, phrase in read_outs_in_words(setup).items()],
    )


def _note_on_real_temperatures(inputs: Inputs) -> str:
    """Say how temperatures were read, in a case that has a stress-free temperature."""
    differences = [name for name, role in inputs.temperature_roles.items() if role == "difference"]
    exceptions = f", but for the differences {', '.join(differences)}" if differences else ""
    return (
        f"Temperatures are real ones{exceptions}. Equations have them in"
        f" {digits.unit(inputs.unit(ABSOLUTE))}, and the error of one is that of its rise above"
        " the stress-free temperature."
    )


def _notes_on_converted_curves(setup: Setup, inputs: Inputs) -> Iterator[str]:
    """Say how each engineering curve, from a tensile test, became a flow curve."""
    for region, test in setup.described.tensile_tests.items():
        yield (
            f"The engineering_curve{setup.described.whose(region)} yields at"
            f" {inputs.with_unit(test.yield_strength, STRESS)}. It is converted to true stress"
            f" and plastic strain up to its top, {inputs.with_unit(test.top, STRESS)}, and the"
            " flow curve is flat from there."
        )
