"""The margins of a brittle part: its greatest tension against its tensile strength (Rankine).

`declaration.py` calls this once a custom case is solved. It adds two kinds of margin. An
"allowance" holds one of the case's quantities against the strength, by hand and by FE. The "part
margin" holds the greatest principal stress anywhere in the FE model against it, at the
working load: that to which the case's own margins scale the model, as in `fe = "s * P / F"`.

A `pair` is a quantity, with its hand and FE expressions. A region's "layers" are the entries of the
case that speak of its material. `strengths` are the brittle regions' tensile ones, by region.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from compare.record import Margin
from compare.units import STRESS
from fem.analyses.result import QUARTERS
from fem.arrays import as_complex
from fem.geometry.outline import Point, point_text
from fem.mesh.section_shape import mean_thickness
from fem.parts.solution import Solution
from fem.readouts.kinds import MEASURES
from fem.readouts.reader import Reader
from fem.readouts.section_reader import as_section_reader
from fem.readouts.solid_reader import SolidReader
from fem.readouts.solid_tension import greatest_tension
from femcheck.cases.check import Allowance, Explanation, Solved
from femcheck.cases.expressions.scope import Scope
from femcheck.cases.settings import required_safety_factor
from femcheck.custom.fe_side import SectionModel
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.margins.quantity_margins import margin_of_reserve
from femcheck.custom.margins.working_load import WorkingLoad
from femcheck.custom.problem.properties import properties_of
from femcheck.custom.problem.region_materials import material_name
from femcheck.custom.problem.setup import Setup
from femcheck.custom.tables.table_reading import name_among
from femcheck.custom.tables.typed_entries import MaterialEntry, MeshEntry, ReadOutEntry

_NORMAL_STRESSES = ("max_principal", "xx", "yy", "zz")
# Within this many mean wall thicknesses of a singular point, the stress depends on the mesh.
_CORNER_REACH = 0.25
# A cell's corners and the middles of its sides, as the greatest stress is mostly at a surface.
_CELL_NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
_UNNAMED = ""  # the region that stands for all of a part whose regions are not known by name
_NOT_AT_THE_WORKING_LOAD = (
    "FRACTURE IS NOT CHECKED at the working load, as the greatest tension in the model cannot be"
    " scaled to it. Give the model its working load."
)

_RegionLayers = Mapping[str, list[MaterialEntry]]


class Tension(NamedTuple):
    """The largest principal stress in a region, and its place."""

    stress: float
    place: Point


def add_fracture_margins(
    explanation: Explanation, model: SectionModel, solved: Solved, is_from_the_handbook: bool
) -> None:
    """Add the margins against fracture, and set `covers_fracture` if every brittle region has one.

    None is added if no region is brittle, or if a brittle one has no ultimate strength. Without
    `covers_fracture`, a brittle part is given no positive margin. A region is covered by any of:

    - a stress of the case whose own allowable uses `ultimate_strength`;
    - an allowance added here, if it is on the greatest principal stress, or if the formula
      `is_from_the_handbook` that comes with femcheck, and so is known to read the right component;
    - the search of the whole FE model for the part margin, if its loads are the real ones.

    None is covered if FE's tension cannot be scaled to the working load.
    """
    layers_by_region = {
        region: layers
        for region, layers in _layers_by_region(model, solved).items()
        if not _is_a_stand_in(layers)
    }
    strengths = _record_brittle_regions(layers_by_region, solved)
    if not strengths or not all(strengths.values()):
        return

    covered_regions = set()
    covered_by_the_case = set()
    for pair in model.pairs:
        key = pair.compared.key
        read_out = _normal_stress_of(pair, model)
        regions = _possible_regions(read_out, layers_by_region)
        if any(region not in strengths for region in regions):
            continue
        if key in explanation.allowances and _names_the_strength(pair, solved):
            covered_regions.update(regions)
            covered_by_the_case.update(regions)
        elif read_out and _is_tension(key, solved):
            explanation.allowances[f"{key}_fracture"] = Allowance(
                quantity=key,
                limit=min(strengths[region] for region in regions),
                description=f"tensile strength, for {key}".replace("_", " "),
            )
            # A component of the stress is its greatest tension only where that is known.
            if read_out.component == "max_principal" or is_from_the_handbook:
                covered_regions.update(regions)

    solution = solved.fe.study.finest.state if solved.fe else None
    if isinstance(solution, Solution):
        setup = model.setup(solved.inputs)
        readings = {name: reading.value for name, reading in solution.readings().items()}
        working_load = WorkingLoad(setup, readings, yield_strength=None)
        pairs = _pairs_at_case_loads(model, setup)
        is_unchecked = bool(working_load.warnings(pairs, on_load_factors=[]))
        if _has_its_real_loads(explanation, model):
            safety_factor = required_safety_factor(solved.inputs) or 1.0
            _add_part_margin(explanation, solution, strengths, working_load, pairs, safety_factor)
            covered_regions.update(strengths)
        elif any(working_load.is_above_the_model(pair) for pair in pairs):
            # The allowances that were added here are for the modelled load.
            is_unchecked = is_unchecked or covered_by_the_case != strengths.keys()
        if is_unchecked:
            explanation.warnings.append(_NOT_AT_THE_WORKING_LOAD)
            covered_regions.clear()
    explanation.covers_fracture = covered_regions == strengths.keys()


def _layers_by_region(model: SectionModel, solved: Solved) -> _RegionLayers:
    """Return what the case says of each region's material. Without FE, no section is built."""
    if solved.fe:
        return model.setup(solved.inputs).described.material_layers
    section = model.entries.section
    if isinstance(section, MeshEntry):
        layers = {_UNNAMED: [section.material]}
        for region, material in section.regions.items():
            layers[region] = [section.material, material]
        return layers
    if not section:
        return {_UNNAMED: []}
    return {region.name: [region.material] for region in section}


def _is_a_stand_in(layers: Sequence[MaterialEntry]) -> bool:
    """Whether a region gives only a yield strength, as the pin does that is there to load a lug.

    Such a region is not taken as brittle, even if the material under [inputs] is.
    """
    keys = {key for layer in layers for key in layer.properties}
    return keys == {"yield_strength"} and not any(layer.name for layer in layers)


def _record_brittle_regions(layers_by_region: _RegionLayers, solved: Solved) -> dict[str, float]:
    """Note brittle materials in the inputs, and return their regions' strengths; 0 if unknown."""
    inputs = solved.inputs
    scope = solved.hand.state_as(Scope)
    strengths = {}
    for region, layers in layers_by_region.items():
        name = material_name(layers, inputs)
        if name and inputs.catalogue.is_brittle(name):
            inputs.brittle_materials.add(name)
            strengths[region] = properties_of(layers, scope).get("ultimate_strength", 0.0)
    return strengths


def _normal_stress_of(pair: QuantityPair, model: SectionModel) -> ReadOutEntry | None:
    """Return the read-out that is a pair's whole FE value, if it is a local normal stress."""
    read_out = model.entries.read_outs.get(pair.fe.text) if pair.fe else None
    if read_out is None or read_out.kind != "stress" or pair.compared.sense == "capacity":
        return None
    is_linearized = read_out.line or read_out.across
    return read_out if read_out.component in _NORMAL_STRESSES and not is_linearized else None


def _possible_regions(read_out: ReadOutEntry | None, layers_by_region: _RegionLayers) -> list[str]:
    """List the regions in which a read-out may lie: the one that it names, or else all."""
    regions = list(layers_by_region)
    if read_out and read_out.region and _UNNAMED not in regions:
        return [name_among(read_out.region, regions, "region")]
    return regions


def _names_the_strength(pair: QuantityPair, solved: Solved) -> bool:
    """Whether the case itself holds a stress against the tensile strength, or a share of it."""
    is_a_stress = pair.compared.sense == "demand" and pair.compared.kind.si == STRESS.si
    if not (is_a_stress and pair.limit):
        return False
    return "ultimate_strength" in solved.hand.state_as(Scope).settled(pair.limit).names


def _is_tension(key: str, solved: Solved) -> bool:
    """Whether a quantity is above zero: by FE, or by hand if FE gives no value."""
    value = solved.fe.value(key) if solved.fe else None
    if value is None:
        value = solved.hand.values.get(key)
    return value is not None and value > 0


def _pairs_at_case_loads(model: SectionModel, setup: Setup) -> list[QuantityPair]:
    """List the pairs that have a margin by FE which rests on no load factor."""
    pairs = []
    for pair in model.pairs:
        if pair.fe and pair.limit_in(setup.scope):
            uses_a_load_factor = any(name in setup.load_factors for name in pair.fe.names)
            if not uses_a_load_factor:
                pairs.append(pair)
    return pairs


def _has_its_real_loads(explanation: Explanation, model: SectionModel) -> bool:
    """Whether some margin is on a demand that reads only stresses, so that the loads seem real.

    The demand may still scale its stress, as `s * P / F` does, and the part margin follows it. With
    no such margin the loads may be unit loads, as they may in any model that reads a load factor.
    """
    read_outs = model.entries.read_outs
    if any(read_out.kind == "load_factor" for read_out in read_outs.values()):
        return False
    keys_with_margins = {allowance.quantity for allowance in explanation.allowances.values()}
    for pair in model.pairs:
        if pair.fe and pair.compared.key in keys_with_margins and pair.compared.sense == "demand":
            kinds_read = {read_outs[name].kind for name in pair.fe.names if name in read_outs}
            if kinds_read == {"stress"}:
                return True
    return False


def _add_part_margin(
    explanation: Explanation,
    solution: Solution,
    strengths: Mapping[str, float],
    working_load: WorkingLoad,
    pairs: Sequence[QuantityPair],
    safety_factor: float,
) -> None:
    """Add the least margin, strength / tension − 1, over all brittle regions and all load steps.

    The tension is scaled to the working load of each of the `pairs`, which have margins by FE.
    If a model check has failed, the margin is added only if it falls short of the safety factor.
    """
    margins = []
    for region, strength in strengths.items():
        tension = max(_greatest_tension(reader, region) for reader in solution.readers)
        if tension.stress > 0:
            description = f"fracture, for the principal stress at {point_text(tension.place)}"
            reserve = strength / tension.stress
            at_working_loads = [
                margin_of_reserve(reserve / working_load.factor(pair), pair, safety_factor)
                for pair in pairs
            ]
            margins.append((min(at_working_loads, default=reserve - 1), description))
    if not margins:
        return
    margin, description = min(margins)
    is_unfit = any(check.status == "failed" for check in explanation.model_checks.values())
    if 1 + margin < safety_factor or not is_unfit:  # an unfit model may warn, but not reassure
        explanation.part_margins["fracture"] = Margin(hand=None, fe=margin, description=description)


def _greatest_tension(reader: Reader, region: str) -> Tension:
    """Find a region's greatest tension in one step, clear of singular corners and point loads."""
    if isinstance(reader, SolidReader):
        return Tension(*greatest_tension(reader, region))
    reader = as_section_reader(reader)
    space = reader.result.space
    probe = space.probe_each(_CELL_NODES, space.mesh.named_regions[region])
    stresses = reader.result.stresses_round(probe, QUARTERS)  # [angle round the axis, point, 6]
    tensions = MEASURES["max_principal"](stresses).max(axis=0)  # [point]

    singular_points = np.vstack([np.reshape(reader.singular, (-1, 2)), reader.loaded_spots])
    # The distances are [point, singular point].
    distances = np.abs(as_complex(probe.position)[:, None] - as_complex(singular_points))
    reach = _CORNER_REACH * mean_thickness(space.section_mesh)
    is_clear = distances.min(axis=1, initial=np.inf) > reach
    tensions = np.where(is_clear, tensions, 0.0)

    worst = int(tensions.argmax())
    x, y = probe.position[worst].tolist()
    return Tension(stress=float(tensions[worst]), place=(x, y))
