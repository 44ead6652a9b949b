"""A linear case of a round or a flat part, from a seed, which can be restated as a solid."""

import math

from generated import notched_parts, parts
from generated.as_solids import least_angle, needs_square_placing, why_no_solid
from generated.dice import Dice
from generated.features import ALUMINIUM, STEEL, Generated, add_steps, fix_some_loads
from generated.loading import Loading, action_of, held_axes
from generated.readouts import is_bent, quantities_for, step_count
from generated.spelling import directions

_FAMILIES = {
    notched_parts.stepped_bar: 14,
    notched_parts.grooved_bar: 10,
    notched_parts.cup: 12,
    notched_parts.bracket: 10,
    notched_parts.clad_wall: 8,
    notched_parts.plugged_plate: 7,
    parts.holed_plate: 5,
    parts.tube_slice: 6,
    parts.long_tube: 5,
    parts.disc: 10,
    parts.dome: 6,
    parts.rod: 5,
    parts.strut: 6,
    parts.cantilever: 5,
    parts.block: 10,
}
_INVARIANTS = ("von_mises", "tresca", "max_principal", "min_principal")
_NEVER_ZERO = 2 * ("von_mises", "tresca")  # on a surface, where most components are
_PARTS_OF_A_LINE = ("membrane", "bending", "membrane_plus_bending")
# The longest that a revolved part may be, round its axis.
_MOST_RADII = 20  # of its notch
_MOST_WALLS = 60


def generate_twin(seed):
    """The section's case. Most of those that could not be turned to any direction are passed by."""
    dice = Dice(seed, "twin")
    while True:
        generated = _draw(dice, seed)
        if why_no_solid(generated.case) or _is_costly(generated):
            continue
        if not needs_square_placing(generated.case) or dice.chance(0.4):
            return generated


def _is_costly(generated):
    """Whether its solid would be no sector, and yet have a fine notch or a thin wall all round."""
    part = generated.part
    angle = least_angle(generated.case) if part.is_round else 0
    length = math.radians(angle) * max(corner[0] for corner in part.corners)
    return length > _MOST_RADII * part.notch_radius or length > _MOST_WALLS * part.wall


def _draw(dice, seed):
    part = dice.weighted(_FAMILIES)(dice)
    material = dict(dice.choice((STEEL, ALUMINIUM)))
    case = {
        "units": dice.weighted({"si": 3, "us": 1}),
        "model": {"kind": part.kind},
        "inputs": material,
        "section": part.regions,
        "supports": part.supports,
        "contacts": [],
    }
    if dice.chance(0.7):  # the model checks take time, and change no value
        case["model"]["linear_theory"] = "assumed"
    for support in part.supports:
        words = dict(zip("xy", directions(case), strict=True))
        support["hold"] = words.get(support["hold"], support["hold"])
    if len(part.regions) > 1:
        part.regions[1] |= ALUMINIUM if material == STEEL else STEEL
    if not part.is_round:
        _choose_thickness(dice, case, part)
    buckling = part.main.buckling_strain * material["youngs_modulus"]
    stress = min(material["yield_strength"], buckling) * dice.between(0.05, 0.2)
    _add_loads(dice, case, Loading(dice, part, material), stress)
    case["readouts"] = _read_outs(dice, case, part)
    if any("load_factor" in read_out for read_out in case["readouts"].values()):
        fix_some_loads(dice, case)
    case["quantities"] = quantities_for(case["readouts"])
    return Generated(seed, case, part, material, stress)


def _choose_thickness(dice, case, part):
    """Plane stress is exact in a solid if Poisson's ratio is 0, and nearly so if it is thin."""
    part.thickness = min(part.wall, 4 * part.notch_radius) * dice.between(0.25, 0.8)
    if part.kind == "plane-stress":
        is_plain = part.family in ("cantilever", "block", "dome") and len(part.regions) == 1
        if is_plain and all(support["hold"] != "both" for support in part.supports):
            part.thickness = part.wall / 30
        else:
            for table in (case["inputs"], *part.regions[1:]):
                table["poisson_ratio"] = 0.0
    case["model"]["thickness"] = part.thickness


def _add_loads(dice, case, loading, stress):
    part = loading.part
    loading.add_main(stress)
    main = loading.loads[0]
    is_held_along = any(1 in held_axes(part.regions, support) for support in part.supports[1:])
    is_stretched = part.main.face == "top" and part.main.action in ("push", "pull")
    if is_stretched and dice.chance(0.15) and not is_held_along and part.family != "disc":
        move = stress / loading.material["youngs_modulus"] * part.height
        loading.loads[0] = {"on": main["on"], f"{directions(case)[1]}_displacement": -move}
    case["heat"] = []
    if part.takes_more_loads and part.family != "rod":
        loading.add_more(0.5 * stress, may_bend=True)
        if dice.chance(0.3):
            loading.add_gravity(0.5 * stress, may_bend=True)
        if dice.chance(0.25):
            case["heat"] = loading.heat(stress)
    # A solid refuses a load at a point, and a preload.
    case["loads"] = [load for load in loading.loads if not load.keys() & {"at", "preload"}]
    if part.kind == "plane-stress":  # a solid that swells unevenly is not in plane stress
        case["loads"] = [load for load in case["loads"] if "temperature" not in load]
        case["heat"] = []
    if not is_bent(case) and len(case["loads"]) > 1 and dice.chance(0.3):
        add_steps(dice, case)


def _read_outs(dice, case, part):
    """A few of each case's, as the solid's mesh is made for them all."""
    found = _stresses(dice, case, part) | _totals(dice, case, part)
    names = dice.sample(list(found), min(len(found), dice.randint(2, 5)))
    found = {name: found[name] for name in found if name in names}
    if dice.chance(0.3):
        found["first_yield"] = {"load_factor": "first-yield"}
    is_pressed = part.main.buckling_strain < 0.02 and not is_bent(case)
    is_moved = any("displacement" in action_of(load) for load in case["loads"])
    can_buckle = is_pressed and (part.kind != "plane-stress" or part.ends)
    if can_buckle and dice.chance(0.6) and not is_moved:
        found["buckling"] = {"load_factor": "buckling"}
    for read_out in found.values():
        if step_count(case) > 1 and dice.chance(0.5):
            read_out["step"] = 1 + case["loads"][0]["steps"].index(1)
        if is_bent(case) and read_out.keys() & {"at", "from"} and "heat" not in read_out:
            read_out["angle"] = dice.choice((0, 35, 90, 180))
    return found


def _stresses(dice, case, part):
    across = "hoop" if part.is_round else "z"
    normal_stresses = (*directions(case), across)
    components = (*normal_stresses, "shear", *_INVARIANTS)
    if is_bent(case):
        components += ("torsion_shear",)
    start, end = part.cut
    share = dice.uniform(0.05, 0.35)
    within = tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))
    found = {
        "surface": {"stress": dice.choice(components + _NEVER_ZERO), "at": part.probe},
        "within": {"stress": dice.choice(components), "at": within},
        "corner": {"stress": dice.choice(components), "at": part.tip},
        "side_peak": {"stress": dice.choice(_INVARIANTS + normal_stresses), "on": part.probe_edge},
    }
    for number, spot in enumerate(part.spots):
        found[f"spot_{number}"] = {"stress": dice.choice(components + _NEVER_ZERO), "at": spot}
    for name in ("peak", "second_peak") if part.notch else ():
        found[name] = {"stress": dice.choice(_INVARIANTS + normal_stresses), "on": part.notch}
    # A round section weights the other stresses of a line by the radius, and a solid does not.
    is_weighted = part.is_round and not math.isclose(start[0], end[0])
    on_a_line = (across,) if is_weighted else (*_INVARIANTS, "normal", "along", across)
    for name in ("line", "second_line"):
        found[name] = {"stress": dice.choice(on_a_line), "from": start, "to": end}
        found[name]["part"] = dice.choice(_PARTS_OF_A_LINE)
        found[name]["convention"] = dice.choice(("surface", "asme"))
    if part.family in ("tube slice", "long tube", "dome", "block", "cantilever"):
        measure = "hoop" if part.is_round else dice.choice(_INVARIANTS)
        found["worst_line"] = {"stress": measure, "across": part.probe_edge}
    return found


def _totals(dice, case, part):
    found = {}
    words = directions(case)
    end = part.faces[0]
    if all("on" in support for support in case["supports"]):  # a solid sinks in on a line
        found["moved"] = {"displacement": dice.choice(words), "at": part.tip}
        found["mean_moved"] = {"displacement": dice.choice(words), "on": end.name}
        actions = {action_of(load) for load in case["loads"]}
        if "torque" in actions:
            found["twist"] = {"rotation": "twist", "on": end.name}
        if end.is_straight and end.name == "top" and (is_bent(case) or not part.is_round):
            found["tilt"] = {"rotation": "tilt", "on": end.name}
    first = case["supports"][0]
    if "on" in first:
        found["reaction"] = {"reaction": words[1], "on": first["on"]}
        if first["hold"] == "both" and (is_bent(case) or not part.is_round):
            word = "bending_moment" if part.is_round else "moment"
            found["root_moment"] = {"reaction": word, "on": first["on"]}
    if case["heat"]:
        found["warmth"] = {"heat": "temperature", "at": part.tip}
        found["flow"] = {"heat": "flow", "on": dice.choice(part.heated)}
    return found
