"""The model checks of yield and of the supports, in the sentences that every kind of case shares.

Each caller finds its own stresses and faults. `UNCHECKED` has what a record says of each of the
four model checks, if nobody has made it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from compare.record import ModelCheck
from compare.units import STRESS
from femcheck.cases.inputs import Inputs

UNCHECKED = {
    "yield": ModelCheck(status="skipped", message="The check holds no FE stress against yield."),
    "small_displacements": ModelCheck(
        status="skipped", message="The check has no section to try large displacements on."
    ),
    "stability": ModelCheck(
        status="skipped", message="The check has no section to try buckling on."
    ),
    "supports": ModelCheck(
        status="skipped", message="The supports are the check's own, not the case's."
    ),
}

NO_YIELD_STRENGTH = ModelCheck(
    status="skipped", message="No yield strength is known; give yield_strength, or a material."
)

_ELASTIC_PEAK_ADVICE = (
    "The model is elastic, so the real stress is lower and the strain higher; such a value"
    " serves a notch or fatigue calculation, and is no stress that the part carries."
)


class StressedPlace(NamedTuple):
    """An FE stress and the yield strength at its place. Either is None if it is not known."""

    place: str  # words that follow the `measure`, such as "at the bore"
    stress: float | None
    yield_strength: float | None
    measure: str = "von Mises stress"  # what that stress is, in words that follow "the FE"


def yield_check(inputs: Inputs, places: Sequence[StressedPlace], advice: str = "") -> ModelCheck:
    """The check of yield, at the place whose stress is highest for its strength.

    It warns above the yield strength, and then ends with the `advice`, or with a general one.
    """
    known = []
    for place, stress, strength, measure in places:
        if stress is not None and strength:
            known.append((f"{measure} {place}", abs(stress), strength))
    if not known:
        return _skipped_yield_check(places)
    usages = [stress / strength for _, stress, strength in known]
    usage = max(usages)
    place, stress, strength = known[usages.index(usage)]

    the_stress = f"the FE {place}, {inputs.with_unit(stress, STRESS)},"
    the_strength = f"the yield strength, {inputs.with_unit(strength, STRESS)}"
    if stress <= strength:
        message = f"Of those checked, {the_stress} is nearest to {the_strength}."
        return ModelCheck(status="passed", message=message)
    message = f"PEAK ABOVE YIELD: {the_stress} is {usage:.3g} times {the_strength}."
    return ModelCheck(status="warning", message=f"{message} {advice or _ELASTIC_PEAK_ADVICE}")


def _skipped_yield_check(places: Sequence[StressedPlace]) -> ModelCheck:
    """Say what is lacking: a yield strength, or an FE stress where that strength is known."""
    with_strength = [stressed.place for stressed in places if stressed.yield_strength]
    if not with_strength:
        return NO_YIELD_STRENGTH
    message = f"FE gives no stress to hold against yield {' or '.join(with_strength)}."
    return ModelCheck(status="skipped", message=message)


def supports_check(faults: list[str], otherwise: str) -> ModelCheck:
    """The check of the supports: it warns of the `faults`, or passes and says `otherwise`."""
    if faults:
        return ModelCheck(status="warning", message=" ".join(faults))
    return ModelCheck(status="passed", message=otherwise)
