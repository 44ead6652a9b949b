"""What the cylinder-buckling report says beyond its numbers: margins, warnings, notes and plots.

It tells what limits the cylinder, what else could, and how the two models differ. k is the case's
`safety_factor`, and the limit load is k times the allowable load. The FE model is either "overlap",
the cylinder as built, or "spring", which has the formula's rotational spring at the rod bearing.
"""

from compare.record import ModelCheck
from compare.units import FORCE, LENGTH
from femcheck.cases.check import Allowance, Explanation, Fe, Solved
from femcheck.cases.inputs import Inputs
from femcheck.checks.cylinder_buckling.cylinder_plots import add_plots
from femcheck.checks.cylinder_buckling.hand import CylinderByHand
from femcheck.checks.cylinder_buckling.model import critical_load_with_axial_weight
from femcheck.checks.cylinder_buckling.other_failures import (
    margins_of_other_failures,
    warnings_of_other_failures,
)
from femcheck.checks.cylinder_buckling.sketch import sketch
from femcheck.fitness.model_checks import StressedPlace, yield_check

_NOTABLE_AXIAL_WEIGHT = 0.01  # the relative change of the critical load that earns a warning
_NEGLIGIBLE_BENDING = 1e-6  # the share of the rod's stress below which the rod counts as straight

# These model checks always pass, as what they guard against is this check's very subject.
_ALWAYS_PASSED = {
    "small_displacements": ModelCheck(
        status="passed", message="The beams are solved with the axial load's lever on their bow."
    ),
    "stability": ModelCheck(status="passed", message="The check finds the buckling load itself."),
}


def explain(solved: Solved) -> Explanation:
    """Explains a solved case, with or without its FE side."""
    inputs = solved.inputs
    by_hand = solved.hand.state_as(CylinderByHand)
    explanation = Explanation(sketch=sketch(inputs) if solved.illustrated else None)
    if "load" in inputs:
        _judge_working_load(explanation, solved, by_hand)
    _judge_self_weight(explanation, solved)
    if by_hand.limit_load is not None:
        explanation.notes.append(f"With {_k_in_words(inputs)}, {_what_limits(inputs, by_hand)}")
        explanation.warnings += warnings_of_other_failures(inputs, by_hand.cylinder, by_hand.bent)
    if by_hand.uses_tetmajer:
        explanation.notes.append(
            "The rod is stocky, so euler_load is Tetmajer's inelastic value; FE is elastic."
        )
    if solved.fe:
        _explain_fe_side(explanation, solved, solved.fe)
    return explanation


def _k_in_words(inputs: Inputs) -> str:
    return f"k = {inputs['safety_factor']:g}"


def _judge_working_load(explanation: Explanation, solved: Solved, by_hand: CylinderByHand) -> None:
    """Adds the margins at the case's load, and warns if k times that load buckles either side."""
    inputs = solved.inputs
    k_words = _k_in_words(inputs)
    explanation.allowances["allowable_load"] = Allowance(
        "allowable_load",
        inputs["load"],
        f"allowable load, with {k_words}",
        own_factor=f"safety_factor ({k_words})" if inputs["safety_factor"] > 1 else "",
    )
    explanation.part_margins |= margins_of_other_failures(inputs, by_hand.cylinder)

    factored_load = inputs["safety_factor"] * inputs["load"]
    critical_by_fe = solved.fe.value("critical_load") if solved.fe else None
    critical_loads = (by_hand.cylinder.critical_load, critical_by_fe)
    if any(critical and factored_load >= critical for critical in critical_loads):
        explanation.warnings.append(
            f"THE CYLINDER BUCKLES: with {k_words}, the load passes the critical load, so the"
            " rod has no finite stress."
        )


def _judge_self_weight(explanation: Explanation, solved: Solved) -> None:
    """Warns if the cylinder fails with no load at all; the formula is unsafe if it misses that."""
    fe = solved.fe
    fails_by_hand = solved.hand.values["allowable_load"] is None
    fails_by_fe = fe is not None and fe.value("allowable_load") is None
    if fe and _finest_critical_load(fe) <= 0:
        explanation.warnings.append(
            "NO LOAD IS ALLOWABLE: by FE, the cylinder buckles under its own weight. Its critical"
            " load is negative: that much of a pull would keep it straight."
        )
    elif fails_by_hand or fails_by_fe:
        sides = []
        if fails_by_hand:
            sides.append("by hand")
        if fails_by_fe:
            sides.append("by FE")
        cause = "own weight"
        if solved.inputs["clearance"]:
            cause += " and the clearance's kink"
        explanation.warnings.append(
            f"NO LOAD IS ALLOWABLE: {' and '.join(sides)}, the rod yields under the cylinder's"
            f" {cause} alone."
        )
    if fails_by_fe and not fails_by_hand:
        explanation.verdicts["allowable_load"] = "unconservative"


def _what_limits(inputs: Inputs, by_hand: CylinderByHand) -> str:
    """The end of a sentence that says which failure sets the allowable load."""
    if by_hand.limit_load == by_hand.cylinder.critical_load:
        return (
            "buckling caps the allowable load: nothing bends the rod toward its first mode, though"
            " a real cylinder is never that straight."
        )
    bending_stress = by_hand.bent.rod_moment / by_hand.cylinder.rod_section_modulus
    if bending_stress < _NEGLIGIBLE_BENDING * by_hand.bent.rod_stress:
        return "squashing of the rod caps the allowable load."
    place = inputs.with_unit(by_hand.bent.position, LENGTH)
    return f"the allowable load is set by yield of the rod, {place} from the tube's mount."


def _explain_fe_side(explanation: Explanation, solved: Solved, fe: Fe) -> None:
    """Adds the model checks, the notes on where FE differs from the formula, and the plots."""
    inputs = solved.inputs
    explanation.model_checks |= _ALWAYS_PASSED
    if inputs.text("fe_model") == "overlap":
        explanation.notes.append(
            "The formula condenses the overlap into a spring with no weight and no axial load;"
            " the FE model has it as built."
        )
    if inputs["inclination"]:
        _judge_axial_weight(explanation, inputs, fe)
    if "load" not in inputs:
        explanation.model_checks["yield"] = ModelCheck(
            status="skipped", message="The case has no load; allowable_load allows for yield."
        )
    elif fe.value("allowable_load") is not None:  # else it is warned of already
        place = f"in the rod, with {_k_in_words(inputs)}"
        rod = StressedPlace(place, fe.value("rod_stress"), inputs["rod_yield_strength"], "stress")
        explanation.model_checks["yield"] = yield_check(inputs, [rod], "The rod would stay bent.")
    if solved.illustrated and (fe.value("critical_load") or 0) > 0:
        add_plots(explanation, solved, fe)


def _judge_axial_weight(explanation: Explanation, inputs: Inputs, fe: Fe) -> None:
    """Tells of the weight along an inclined cylinder's axis, which the formula leaves out.

    The "overlap" model carries that weight, so the formula is unsafe if the weight alone buckles
    the cylinder. The "spring" model does not, and is solved again with it, to see if it matters.
    """
    critical = _finest_critical_load(fe)
    if inputs.text("fe_model") == "overlap":
        explanation.notes.append(
            "The formula leaves out the weight along the axis; the FE model carries it to the"
            " tube's mount."
        )
        if critical <= 0:
            explanation.verdicts["critical_load"] = "unconservative"
        return
    with_weight = critical_load_with_axial_weight(inputs)
    if abs(with_weight / critical - 1) > _NOTABLE_AXIAL_WEIGHT:
        explanation.warnings.append(
            "The spring model leaves out the weight along the axis, as the formula does. With it,"
            f" the critical load is {inputs.with_unit(with_weight, FORCE)};"
            ' use fe_model = "overlap".'
        )


def _finest_critical_load(fe: Fe) -> float:
    """The finest mesh's critical load; it is negative if the cylinder's own weight buckles it."""
    return fe.study.finest.readings["critical_load"].value
