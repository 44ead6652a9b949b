"""The model check of yield for a user's part: does an elastic value rest on a yielded part?

The check looks at each load that an elastic value rests on: the case's own loads, a buckling load
that the case reads, and the part before it is loaded. It may warn, but never fails, as an elastic
peak above yield still serves a notch or fatigue calculation.

A `WallStress` is the greatest von Mises stress of a material, away from notches: either on its
surface, or the one that would yield a wall right through.
"""

from collections.abc import Iterator

import numpy as np

from compare.record import ModelCheck
from compare.units import STRESS
from fem.arrays import quantile
from fem.failure_kinds import BUCKLING
from fem.mesh.cells import WHOLE
from fem.physics.tensors import von_mises
from fem.readouts.reader import Reader
from fem.readouts.wall_stress import WallStress
from femcheck.cases.inputs import Inputs
from femcheck.custom.margins.yielding import StressAtReadOut, Yielding, wall_stress_in_words
from femcheck.custom.problem.places_in_words import point_in_words
from femcheck.custom.problem.region_materials import material_name
from femcheck.fitness.findings import Finding, as_one_check
from femcheck.fitness.model_checks import NO_YIELD_STRENGTH, StressedPlace, yield_check

_YIELDS_BEFORE_BUCKLING = (
    "The part yields before that, and so buckles lower than elastic theory says."
)
_TAKES_A_SET = (
    "The real part takes a set there, which changes its later stresses and its grip. For those, add"
    " plasticity under [model]."
)
_YIELDS_THROUGH = (
    "The real wall yields right through. For the load at which it collapses, read load_factor ="
    ' "limit".'
)
# A solid has no plasticity, and so no limit load, to turn to.
_SOLID_TAKES_A_SET = "The real part takes a set there, which changes its later stresses."
_SOLID_YIELDS_THROUGH = (
    "The real part yields right through at {place}, at about {factor:.2g} times these stresses."
    " Lower the load, or make the part thicker or stronger there."
)
# A yield strength that is not known may well be as low as this share of the least known one.
_UNKNOWN_STRENGTH_SHARE = 0.5
# A region's widespread stress is the one that this share of its area stays below.
_WIDESPREAD_QUANTILE = 0.9


def check_yield(yielding: Yielding, inputs: Inputs) -> ModelCheck:
    """Compare the section's elastic stresses with yield, at every load, as one model check."""
    if not yielding.setup.is_stressed:
        return ModelCheck(status="skipped", message="The case solves only for heat.")
    if not any(yielding.strengths.values()):
        return NO_YIELD_STRENGTH
    checks: list[ModelCheck] = []
    if yielding.reads_an_elastic_model:
        checks.append(_at_case_loads(yielding, inputs))
        checks += _yielding_through(yielding, inputs)
        checks += _region_with_no_strength(yielding, inputs)
    checks += _at_buckling_loads(yielding, inputs)
    checks += _before_loading(yielding, inputs)
    if not checks:
        return ModelCheck(status="passed", message="The model yields where the part would.")
    return as_one_check([Finding(check.status, check.message) for check in checks])


def _at_case_loads(yielding: Yielding, inputs: Inputs) -> ModelCheck:
    """Check the read-outs and the widespread stresses; and, if those pass, the walls too."""
    places = [_at_read_out(yielding, read) for read in yielding.read_stresses()]
    for reader in yielding.outcome.finest.readers:
        places += _widespread_stresses(yielding, reader)
    check = yield_check(inputs, places)
    if check.status == "warning":
        return check
    places += [_as_place(yielding, wall) for wall in yielding.walls_at_case_loads]
    return yield_check(inputs, places)


def _at_read_out(yielding: Yielding, read: StressAtReadOut) -> StressedPlace:
    """The larger of a read-out's own value and von Mises stress at its place, named as which."""
    strength = yielding.strengths[read.region]
    value = abs(read.found.reading.value)
    equivalent = float(von_mises(read.found.stress))
    if equivalent > value:
        return StressedPlace(f"at the place of the read-out {read.name}", equivalent, strength)
    return StressedPlace(f"of the read-out {read.name}", value, strength, measure="value")


def _yielding_through(yielding: Yielding, inputs: Inputs) -> Iterator[ModelCheck]:
    """Warn if the case's loads yield a wall right through, which is worse than a local peak."""
    places = [_as_place(yielding, wall) for wall in yielding.walls_at_case_loads if wall.is_through]
    check = yield_check(inputs, places, _YIELDS_THROUGH)
    if check.status != "warning":
        return
    message = _YIELDS_THROUGH
    if yielding.setup.options.vocabulary.is_solid:
        factor, wall = min(yielding.yielding_through(yielding.walls_at_case_loads))
        place = point_in_words(yielding.setup, wall.place)
        message = _SOLID_YIELDS_THROUGH.format(place=place, factor=factor)
    yield check.model_copy(update={"message": message})


def _region_with_no_strength(yielding: Yielding, inputs: Inputs) -> Iterator[ModelCheck]:
    """Warn of a ductile region with no yield strength, if its stress is high beside the others'."""
    layers = yielding.setup.described.material_layers
    unchecked = []
    for wall in yielding.walls_at_case_loads:
        if yielding.strengths[wall.region]:
            continue
        if not inputs.catalogue.is_brittle(material_name(layers[wall.region], inputs)):
            unchecked.append(wall)
    if not unchecked:
        return
    worst = max(unchecked)  # a WallStress sorts by its stress
    assert yielding.weakest_strength
    if worst.stress > _UNKNOWN_STRENGTH_SHARE * yielding.weakest_strength:
        yield ModelCheck(
            status="warning",
            message=f'The region "{worst.region}" has no yield strength, and so no margin, yet'
            f" its von Mises stress reaches {inputs.with_unit(worst.stress, STRESS)} at"
            f" {point_in_words(yielding.setup, worst.place)}. Give it a yield_strength.",
        )


def _at_buckling_loads(yielding: Yielding, inputs: Inputs) -> Iterator[ModelCheck]:
    """Check that the part is still elastic at each buckling load that the case reads."""
    when = " at the buckling load"
    for level in yielding.levels:
        # Of several load steps, the one that `governs` is that in which the load was found.
        if level.failure is BUCKLING and level.governs and level.reader:
            places = list(_widespread_stresses(yielding, level.reader, when))
            places += [_as_place(yielding, wall, when) for wall in yielding.walls(level.reader)]
            yield yield_check(inputs, places, _YIELDS_BEFORE_BUCKLING)


def _before_loading(yielding: Yielding, inputs: Inputs) -> Iterator[ModelCheck]:
    """Warn if the part yields as it is assembled, or under its fixed loads alone."""
    places = [_as_place(yielding, wall, when) for wall, when in yielding.walls_before_loading]
    is_solid = yielding.setup.options.vocabulary.is_solid
    check = yield_check(inputs, places, _SOLID_TAKES_A_SET if is_solid else _TAKES_A_SET)
    if check.status == "warning":
        yield check


def _widespread_stresses(
    yielding: Yielding, reader: Reader, when: str = ""
) -> Iterator[StressedPlace]:
    """Yield, for each region, the von Mises stress that a tenth of its area or volume exceeds."""
    stresses, areas, cell_of_point = reader.spread
    for region, cells in reader.result.space.mesh.named_regions.items():
        in_region = np.isin(cell_of_point, cells)
        stress = quantile(von_mises(stresses[in_region]), _WIDESPREAD_QUANTILE, areas[in_region])
        whose = f'the region "{region}"'
        if region == WHOLE and yielding.setup.options.vocabulary.is_solid:
            whose = "the solid"
        place = f"that a tenth of {whose} exceeds{when}"
        yield StressedPlace(place, stress, yielding.strengths[region])


def _as_place(yielding: Yielding, wall: WallStress, when: str = "") -> StressedPlace:
    """Give a wall's stress its place in words, ending with `when`, and its yield strength."""
    place = f"{wall_stress_in_words(wall)} at {point_in_words(yielding.setup, wall.place)}{when}"
    return StressedPlace(place, wall.stress, yielding.strengths[wall.region])
