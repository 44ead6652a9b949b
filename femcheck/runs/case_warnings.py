"""Gathers the warnings of a judged case, in the order in which the user reads them.

This is the third step of `compare_case` in `comparison.py`.
"""

from collections.abc import Mapping

from compare.record import Quantity
from femcheck.cases.case import Case
from femcheck.cases.material_bounds import impossible_properties
from femcheck.runs.atlas_notes import atlas_notes
from femcheck.runs.both_sides import BothSides
from femcheck.runs.far_apart import add_where_far_apart, sign_warning
from femcheck.runs.judgement import Judgement
from femcheck.runs.margins import factor_warnings, fracture_warnings

# What each state of an FE value, other than "converged", means for the user.
_CONVERGENCE_WORDS = {
    "singular": "singular: at a sharp inside corner or edge, where a contact or a clamp ends,"
    " under a load or a support at a point, or where a load or the material jumps, elastic stress"
    " has no limit, or no one value. Use the linearized stress, read beside the place, or give a"
    " corner its real radius",
    "unconverged": "not converged within the mesh budget, so not to be relied on",
    "oscillating": "oscillating from mesh to mesh, so not to be relied on",
    "single-mesh": "from a single mesh, with no estimate of the uncertainty",
}


def explain_differences(case: Case, sides: BothSides, judgement: Judgement) -> None:
    """Add warnings and notes to the explanation, where the sides differ in sign or widely.

    Only a governing quantity gets one, which is a quantity that the case's verdict rests on.
    A handbook entry also gets its place on the atlas's map.
    """
    explanation = sides.explanation
    for key, quantity in judgement.quantities.items():
        # The error is 100 (hand − FE) / FE, which is below −100 only if the signs differ.
        has_opposite_signs = (quantity.error_percent or 0) < -100
        if quantity.governs and has_opposite_signs and key not in explanation.verdicts:
            explanation.warnings.append(sign_warning(key, quantity))
    unusable = judgement.unsolved | judgement.unfit
    usable = {key: value for key, value in judgement.quantities.items() if key not in unusable}
    add_where_far_apart(explanation, case, sides.hand, usable)
    explanation.notes += atlas_notes(case, sides.hand, judgement.quantities)


def all_warnings(case: Case, sides: BothSides, judgement: Judgement) -> list[str]:
    """Every warning of the case, each given once."""
    warnings = list(impossible_properties(case.inputs))
    for model_check in judgement.model_checks.values():
        if model_check.status in ("warning", "failed"):
            warnings.append(model_check.message)
    warnings += sides.explanation.warnings
    warnings += case.inputs.warnings
    warnings += fracture_warnings(case, sides.explanation)
    warnings += factor_warnings(case, sides.explanation)
    if sides.fe_failure is not None:
        warnings.append(f"FE gives no value: {sides.fe_failure}.")
    solved = {
        key: quantity
        for key, quantity in judgement.quantities.items()
        if key not in judgement.unsolved
    }
    warnings += _convergence_warnings(solved)
    return list(dict.fromkeys(warnings))


def _convergence_warnings(quantities: Mapping[str, Quantity]) -> list[str]:
    """One warning for each way in which FE values have not converged, naming those values."""
    warnings = []
    for status, words in _CONVERGENCE_WORDS.items():
        keys = [key for key, quantity in quantities.items() if quantity.convergence == status]
        if keys:
            warnings.append(f"FE {', '.join(keys)}: {words}.")
    return warnings
