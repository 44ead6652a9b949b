"""Works out the section of a custom case, and each region's material, for `build_setup.py`.

The shape comes from outlines, typed or drawn, or from the user's own mesh. A region's "layers" are
the entries that speak of its material, each overriding those before. An outline's region has one.
A mesh's has that of the whole mesh, and then any of its own.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from compare.errors import InputError, located, quote
from compare.units import LENGTH
from fem.geometry.drawn_section import DrawnSection
from fem.mesh.imported import ImportedSection
from fem.mesh.msh_file import read_section
from fem.parts.section_problem import Section
from fem.physics.plasticity import FlowCurve
from fem.solids.solid import DrawnSolid
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.values.measures import read_measure
from femcheck.custom.problem.build_solid import build_solid
from femcheck.custom.problem.described_section import DescribedSection
from femcheck.custom.problem.engineering_curves import ConvertedTest
from femcheck.custom.problem.flow_curves import (
    read_engineering_curve,
    read_flow_curve,
    yield_strength_by,
)
from femcheck.custom.problem.outlines import OutlineReader, PlaceReader
from femcheck.custom.problem.properties import properties_of
from femcheck.custom.tables.parse_section import MOST_REGIONS
from femcheck.custom.tables.table_reading import name_among, within
from femcheck.custom.tables.typed_entries import (
    CurveEntry,
    MaterialEntry,
    MeshEntry,
    ModelEntries,
    ModelOptions,
    RegionEntry,
    SolidEntry,
)

if TYPE_CHECKING:
    from femcheck.custom.drawings.drawn_region import DrawingReading

_SAME_THICKNESS = 1e-3  # a typed thickness within this share of the solid's draws no warning

_LayersByRegion = dict[str, list[MaterialEntry]]


def build_section(
    entries: ModelEntries, scope: Scope, files: Mapping[str, bytes]
) -> DescribedSection:
    """Return the section that the parsed tables describe, for the values in `scope`.

    `files` has the content of each drawing and mesh that the tables name.
    """
    with within(entries.options.vocabulary.table):
        unit = _unit_of_plain_numbers(entries, scope)
        reader = OutlineReader(entries=entries, files=files, places=PlaceReader(scope, unit))
        section: Section | DrawnSolid
        warnings: list[str] = []
        notes: list[str] = []
        if isinstance(entries.section, MeshEntry):
            section, layers = _from_mesh(entries.section, entries, files, unit or 1.0)
        elif solids := [region for region in entries.section if isinstance(region, SolidEntry)]:
            millimetre = read_measure("1 mm", LENGTH, scope.system)
            section, reader.places, warnings, notes = build_solid(
                solids, files, reader.places, millimetre
            )
            reader.groups = {name: list(faces) for name, faces in section.names.items()}
            layers = {region.name: [region.material] for region in solids}
        else:
            regions = [region for region in entries.section if isinstance(region, RegionEntry)]
            section, layers = _from_outlines(regions, reader)
        materials = _RegionMaterials(
            entries.options, reader.places, has_one_region=len(layers) == 1
        )
        for region, region_layers in layers.items():
            with located(f"{region}: " if len(layers) > 1 else ""):
                materials.add(region, region_layers, reader.drawings.get(region))
    drawings = reader.drawings.values()
    return DescribedSection(
        part=section,
        places=reader.places,
        fillets=reader.fillets,
        edge_groups=reader.groups,
        warnings=warnings + [warning for drawing in drawings for warning in drawing.warnings],
        notes=notes + [note for drawing in drawings for note in drawing.notes],
        material_layers=layers,
        properties=materials.properties,
        flow_curves=materials.flow_curves,
        tensile_tests=materials.tests,
        overruled_yield=materials.overruled_yield,
    )


def _unit_of_plain_numbers(entries: ModelEntries, scope: Scope) -> float | None:
    """Return the length of the section's `unit`, in the case's units; None if it gives none."""
    if not entries.unit:
        return None
    with located("unit "):
        return read_measure(f"1 {entries.unit}", LENGTH, scope.system)


def _from_outlines(
    regions: list[RegionEntry], reader: OutlineReader
) -> tuple[DrawnSection, _LayersByRegion]:
    if not regions:
        raise InputError(f"give from 1 to {MOST_REGIONS}, each with an outline, or use --hand-only")
    has_several = len(regions) > 1
    for region in regions:
        with located(f"{region.name}: " if has_several else ""):
            reader.add(region, edge_prefix=f"{region.name} " if has_several else "")
    is_round = reader.entries.options.vocabulary.is_round
    section = DrawnSection.of(reader.outlines, is_round, reader.contact_sides())
    return section, {region.name: [region.material] for region in regions}


def _from_mesh(
    entry: MeshEntry, entries: ModelEntries, files: Mapping[str, bytes], unit: float
) -> tuple[ImportedSection, _LayersByRegion]:
    is_round = entries.options.vocabulary.is_round
    with within(f"mesh {quote(entry.file)}"):
        mesh = read_section(
            files[entry.file],
            scale=unit,
            swap_axes=entry.swap_axes,
            regions_asked=entry.regions,
            is_round=is_round,
            has_contact=bool(entries.contacts),
        )
    layers = {region: [entry.material] for region in mesh.named_regions}
    for typed_name, material in entry.regions.items():
        with located(f"regions.{typed_name}: "):
            region = name_among(typed_name, list(layers), "physical surface")
        layers[region].append(material)
    return ImportedSection(mesh, entry.swap_axes, is_round), layers


@dataclass
class _RegionMaterials:
    """Works out the regions' materials one by one, into the dictionaries that its record keeps."""

    options: ModelOptions
    places: PlaceReader
    has_one_region: bool
    properties: dict[str, dict[str, float]] = field(default_factory=dict)
    flow_curves: dict[str, FlowCurve] = field(default_factory=dict)
    tests: dict[str, ConvertedTest] = field(default_factory=dict)
    overruled_yield: dict[str, float] = field(default_factory=dict)

    def add(
        self, region: str, layers: list[MaterialEntry], drawing: "DrawingReading | None"
    ) -> None:
        """Add a region's properties, with its thickness and its flow curve if it has them."""
        self.properties[region] = properties_of(layers, self.places.scope)
        if thickness := self._thickness(layers, drawing):
            self.properties[region]["thickness"] = thickness
        if curve := self._curve_entry(layers):
            self._add_curve(region, curve)

    def _thickness(
        self, layers: list[MaterialEntry], drawing: "DrawingReading | None"
    ) -> float | None:
        """Return the region's own thickness, or else the model's, or else its STEP solid's."""
        formula = self.options.thickness
        for layer in layers:
            if layer.thickness is not None:
                formula = layer.thickness
        of_solid = drawing.traced.thickness if drawing else None
        if formula is None:
            return of_solid
        thickness = self.places.size("thickness", formula)
        if drawing and of_solid and not math.isclose(thickness, of_solid, rel_tol=_SAME_THICKNESS):
            drawing.warnings.append(
                f"The thickness is taken as the case gives it, {thickness:g}; the solid's is"
                f" {of_solid:g}."
            )
        return thickness

    def _curve_entry(self, layers: list[MaterialEntry]) -> CurveEntry | None:
        """Return the region's own curve; or else the model's, unless it is of another material."""
        for layer in reversed(layers):
            if layer.curve:
                return layer.curve
        if not self.has_one_region and any(layer.is_another_material for layer in layers):
            return None
        return self.options.curve

    def _add_curve(self, region: str, entry: CurveEntry) -> None:
        """Add a region's flow curve, and make its yield strength agree with that."""
        properties = self.properties[region]
        scope = self.places.scope
        if entry.key == "engineering_curve":
            test = read_engineering_curve(entry.points, scope, properties.get("youngs_modulus"))
            self.tests[region] = test
            curve = test.curve
            first_yield = test.yield_strength
        else:
            curve = read_flow_curve(entry.points, scope)
            _, first_yield = curve[0]
        self.flow_curves[region] = curve
        stated = properties.get("yield_strength")
        properties["yield_strength"] = yield_strength_by(curve, first_yield, stated)
        if stated is not None and stated != properties["yield_strength"]:
            self.overruled_yield[region] = stated
