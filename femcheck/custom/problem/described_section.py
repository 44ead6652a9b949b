"""The record of a custom case's section once it is worked out: its shape and its materials.

`build_section.py` makes it, and it is kept as `Setup.described`. A "region" is an area of one
material. Values are in the case's consistent units.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from compare.errors import InputError
from fem.parts.section_problem import Section
from fem.physics.material import Material
from fem.physics.plasticity import FlowCurve, curve_from_strengths
from fem.solids.solid import DrawnSolid
from femcheck.custom.problem.engineering_curves import ConvertedTest
from femcheck.custom.problem.outlines import FilletEdges, PlaceReader
from femcheck.custom.tables.table_reading import within
from femcheck.custom.tables.typed_entries import MaterialEntry


@dataclass(frozen=True, kw_only=True)
class DescribedSection:
    """A section as its case describes it, with what the user must be told of how it was read."""

    part: Section | DrawnSolid  # its outlines, the user's own mesh, or a solid
    places: PlaceReader  # which works out the case's other points, in the section's unit
    fillets: list[FilletEdges]  # of typed outlines
    edge_groups: Mapping[str, Sequence[str]]  # names, each for some numbered edges or faces
    warnings: list[str]  # on the drawings
    notes: list[str]  # on the drawings

    # The rest are by region.
    material_layers: dict[str, list[MaterialEntry]]  # what the case says of it; the last wins
    properties: dict[str, dict[str, float]]  # by key, such as youngs_modulus or thickness
    flow_curves: dict[str, FlowCurve]  # where the case gives a curve
    tensile_tests: dict[str, ConvertedTest]  # where that is an engineering_curve
    overruled_yield: dict[str, float]  # a given yield strength, where the curve's replaces it

    @property
    def section(self) -> Section:
        """The part, for code that only a case with a [section] reaches."""
        assert not isinstance(self.part, DrawnSolid)
        return self.part

    @property
    def solid(self) -> DrawnSolid:
        """The part, for code that only a case with a [solid] reaches."""
        assert isinstance(self.part, DrawnSolid)
        return self.part

    def whose(self, region: str) -> str:
        """Return the words that name a region after one of its keys; "" if it is the only one."""
        return f' of the region "{region}"' if len(self.properties) > 1 else ""

    def curve_key(self, region: str) -> str:
        """Return the key of the case that gives a region its flow curve."""
        return "engineering_curve" if region in self.tensile_tests else "flow_curve"

    def materials(self, needs: Mapping[str, str]) -> dict[str, Material]:
        """Return each region's elastic material, or refuse a region that lacks a needed property.

        `needs` has the key of each such property, with the words for what calls for it.
        """
        for region in self.properties:
            for key, reason in needs.items():
                self._require(region, key, reason)
        return {
            region: _material(properties, needs) for region, properties in self.properties.items()
        }

    def flow_curve(self, region: str, plasticity: str, reason: str) -> FlowCurve:
        """Return a region's flow curve, for "perfect" or "hardening" plasticity.

        Hardening with no curve from the case is estimated from the yield and ultimate strengths.
        `reason` says what calls for the curve, for the message if a strength is missing.
        """
        properties = self.properties[region]
        if plasticity == "perfect":
            self._require(region, "yield_strength", reason)
            return ((0.0, properties["yield_strength"]),)
        if curve := self.flow_curves.get(region):
            return curve
        for key in ("yield_strength", "ultimate_strength"):
            self._require(region, key, reason, ", or give a flow_curve or an engineering_curve")
        with within(region):
            return curve_from_strengths(
                properties["yield_strength"],
                properties["ultimate_strength"],
                properties["youngs_modulus"],
            )

    def _require(self, region: str, key: str, reason: str, other_mend: str = "") -> None:
        """Refuse a region that lacks a property, and say where to add it."""
        if key not in self.properties[region]:
            where = "" if len(self.properties) == 1 else f' in the region "{region}"'
            mend = self._where_to_add(region, key)
            raise InputError(f"{reason} needs {key}{where}; {mend}{other_mend}")

    def _where_to_add(self, region: str, key: str) -> str:
        if key == "thickness":
            return "add it to [model]"
        if any(layer.name for layer in self.material_layers[region]):
            return (
                "add it to the region, beside its material: a region that names a material takes"
                " nothing from [inputs]"
            )
        if key == "thermal_expansion":
            return "add it to [inputs]"
        return "add it to [inputs], or name a material"


def _material(properties: Mapping[str, float], needed_keys: Collection[str]) -> Material:
    """Make the engine's material, with a neutral value for each property that plays no part.

    With its true value, two regions that behave alike would count as different materials.
    """
    needed = {key: properties[key] for key in needed_keys}
    return Material(
        properties.get("youngs_modulus", 1.0),
        properties.get("poisson_ratio", 0.0),
        density=needed.get("density", 0.0),
        expansion=needed.get("thermal_expansion", 0.0),
        conductivity=needed.get("conductivity", 0.0),
        thickness=needed.get("thickness", 1.0),
    )
