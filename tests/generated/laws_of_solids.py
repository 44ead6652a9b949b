"""The laws of a solid's case: those that it shares with sections, and its own."""

import tempfile

import numpy as np

from generated import laws_of_factors, laws_of_files, laws_of_sameness, laws_of_statics
from generated import transformations as change
from generated.loading import action_of
from generated.solid_features import held_faces
from generated.solid_placing import Placing
from generated.solving import Value
from generated.step_files import from_a_step_file
from generated.trial import LAWS, law

_SHARED = (
    laws_of_statics.a_sound_case_is_solved_or_told_why_not,
    laws_of_statics.a_check_is_skipped_only_where_it_does_not_apply,
    laws_of_sameness.the_order_of_keys_leaves_the_digest_alone,
    laws_of_sameness.a_restated_case_is_the_plain_one,
    laws_of_sameness.another_read_out_hides_nothing,
    laws_of_factors.twice_the_loads_halve_the_factor,
    laws_of_factors.a_fixed_load_is_not_multiplied,
    laws_of_factors.a_factor_is_that_of_its_step,
    laws_of_factors.the_output_says_what_a_factor_multiplies,
    laws_of_factors.no_margin_is_above_a_factor_that_is_read,
    laws_of_files.a_company_table_gives_the_same_values,
    laws_of_files.a_safety_factor_divides_every_margin,
)
SOLID_LAWS = [shared for shared in LAWS if shared.check in _SHARED]

# Curved cells hold a round part's volume, and so its weight, to within this share.
_OF_THE_SHAPE = 1e-4


def _require_alike(trial, other, how, signs=None):
    """The same values, and the same ones singular."""
    trial.require_same_values(other, how, signs)
    for name in trial.case["readouts"] if other.has_values else ():
        states = {answer.record.quantities[name].convergence for answer in (trial.answer, other)}
        trial.require(states != {"singular", "converged"}, f"{name} is singular in one, {how}")


@law(weight=10, among=SOLID_LAWS)
def a_solid_in_another_place_has_the_same_values(trial):
    """Moved, turned or mirrored, with its tables and keys in another order, and in other units."""
    case = trial.variant()
    placing = Placing(trial.dice, trial.part.height)
    signs = placing.apply(case)
    how = "mirrored" if placing.hand < 0 else "turned"
    for key in ("solid", "supports", "loads", "heat"):
        trial.dice.shuffle(case[key])
    for rewording in (change.reorder_keys, change.change_units):
        if trial.dice.chance(0.6):
            rewording(case, trial.dice)
            how += f", {rewording.__name__}"
    _require_alike(trial, trial.solve(case), how, signs)


@law(lambda trial: "fillets" not in trial.part.post, weight=4, among=SOLID_LAWS)
def a_step_file_gives_the_same_values(trial):
    with tempfile.TemporaryDirectory() as folder:
        other = trial.solve(trial.case, from_a_step_file(trial.case, folder))
    _require_alike(trial, other, "from a STEP file")


@law(lambda trial: any("along" in x for x in trial.case["supports"]), among=SOLID_LAWS)
def a_solid_sinks_in_on_a_line(trial):
    for name, read_out in trial.case["readouts"].items():
        if read_out.keys() & {"displacement", "rotation"}:
            trial.require(not trial.answer.value(name), f"{name} has a value, on a held line")


def _masses(trial):
    """The mass of each piece of the part, with its centre."""
    regions = {region["name"]: region for region in trial.case["solid"]}
    for name, volume, centre in trial.part.pieces:
        yield volume * regions[name].get("density", trial.case["inputs"]["density"]), centre


def _from_its_axis(load, point):
    axis = load.get("axis", "z")
    if not isinstance(axis, dict):
        end = np.eye(3)["xyz".index(axis)] if isinstance(axis, str) else axis
        axis = {"from": np.zeros(3), "to": end}
    along = np.subtract(axis["to"], axis["from"])
    arm = np.subtract(point, axis["from"])
    return arm - along * (arm @ along) / (along @ along)


def _forces_of(trial, load):
    """The forces that a load amounts to, each with its place. Those of spin have a moment too."""
    part = trial.part
    key = action_of(load)
    value = load[key]
    word, _, action = key.partition("_")
    if key == "pressure":
        return [(-value * part.top_area * np.array(part.top_normal), part.top_centre)]
    if key == "bearing_force":
        return [(np.array(value), part.pin_centre)]
    if key == "gravity":
        return [(mass * np.array(value), centre) for mass, centre in _masses(trial)]
    if key == "spin":
        return [(mass * value**2 * _from_its_axis(load, x), x) for mass, x in _masses(trial)]
    if action in ("force", "traction"):
        size = value * (part.top_area if action == "traction" else 1)
        return [(size * np.eye(3)["xyz".index(word)], part.top_centre)]
    return []


def _forces_are_known(trial):
    case = trial.case
    has_weight = any(action_of(load) in ("gravity", "spin") for load in case["loads"])
    return "reaction_x" in case["readouts"] and (trial.part.pieces or not has_weight)


@law(_forces_are_known, among=SOLID_LAWS)
def a_solids_reactions_are_its_typed_loads(trial):
    """The moments too, where the foot alone is held, so that their centre is known."""
    forces = []
    moments = [np.zeros(3)]
    for load in trial.case["loads"]:
        factor = load.get("steps", [1])[-1]
        for force, place in _forces_of(trial, load):
            forces.append(factor * force)
            moments.append(np.cross(np.subtract(place, trial.part.foot_centre), forces[-1]))
        word, _, action = (key := action_of(load)).partition("_")
        if action == "moment":
            moments.append(factor * load[key] * np.eye(3)["xyz".index(word)])
    totals = {"": forces}
    if held_faces(trial.case) == ["foot"] and not any("spin" in x for x in trial.case["loads"]):
        totals["_moment"] = moments
    for ending, terms in totals.items():
        for word, total in zip("xyz", np.sum(terms, axis=0), strict=True):
            name = f"reaction_{word}{ending}"
            typed = Value(-total, _OF_THE_SHAPE * np.abs(terms).max())
            found = trial.answer.value(name)
            trial.require_same(f"{name}, and the loads", found, typed, trial.round_off(name))
