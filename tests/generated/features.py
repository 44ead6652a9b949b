"""A whole case from a seed: a part, its materials, loads, analyses, read-outs and quantities."""

from dataclasses import dataclass

from generated import restating
from generated.dice import Dice
from generated.loading import ROUND_THE_AXIS, Loading, action_of, edges_of, held_axes
from generated.parts import Part, random_part
from generated.readouts import factor_names, quantities_for, random_read_outs, step_count
from generated.spelling import directions

STEEL = {
    "youngs_modulus": 205e3,
    "poisson_ratio": 0.3,
    "yield_strength": 305.0,  # that of _NAMED_STEEL too
    "ultimate_strength": 580.0,
    "density": 7.85e-9,
    "thermal_expansion": 12e-6,
    "conductivity": 0.045,
}
ALUMINIUM = {
    "youngs_modulus": 70e3,
    "poisson_ratio": 0.33,
    "yield_strength": 180.0,
    "ultimate_strength": 290.0,
    "density": 2.7e-9,
    "thermal_expansion": 23e-6,
    "conductivity": 0.16,
}
# It stays elastic to a strain of 2 %, so that a short beam of it turns far.
_POLYMER = ALUMINIUM | {"youngs_modulus": 3e3, "yield_strength": 60.0, "ultimate_strength": 95.0}
_NAMED_STEEL = "C45E"


@dataclass(frozen=True)
class Generated:
    """A plain case, with what the laws need to know of how it was made."""

    seed: int
    case: dict
    part: Part
    material: dict  # of the region "body"
    stress: float  # roughly, the nominal stress that the main load causes


def generate(seed, with_new_keys=True):
    """The case of that seed. Without the new keys, it is one that release 0.2 reads."""
    dice = Dice(seed)
    part = random_part(dice)
    is_linear = part.main.action in ROUND_THE_AXIS or dice.chance(0.35, crowded=0.25)
    model = _model(dice, part, is_linear)
    if dice.chance(0.3, crowded=0):  # the laws of a plain part need one load alone
        part.takes_more_loads = False
    material = dice.weighted({"steel": 3, "aluminium": 1})
    material = {"steel": STEEL, "aluminium": ALUMINIUM}[material]
    if part.family == "cantilever" and "displacements" in model:
        material = _POLYMER
    case = {
        "units": "si",
        "model": model,
        "inputs": dict(material),
        "section": part.regions,
        "supports": part.supports,
        "contacts": part.contacts,
    }
    for support in part.supports:
        words = dict(zip("xy", directions(case), strict=True))
        support["hold"] = words.get(support["hold"], support["hold"])
    _vary_materials(dice, case, part)
    stress = _nominal_stress(dice, case, part, material)
    _add_loads(dice, case, Loading(dice, part, material), stress, is_linear)
    factors = _load_factors(dice, case, part, is_linear)
    if "burst" in factors or model.get("plasticity") == "hardening" or dice.chance(0, crowded=0.95):
        _add_flow_curve(dice, case, material)
    if not is_linear and dice.chance(0.25, crowded=0.5):
        add_steps(dice, case)
    if factors:
        fix_some_loads(dice, case)
    case["readouts"] = random_read_outs(dice, case, part, factors)
    if not with_new_keys:
        _drop_new_keys(case)
    case["quantities"] = quantities_for(case["readouts"], stress, material["yield_strength"])
    if factors and part.main.action == "spin" and dice.chance(0.5, crowded=0):
        # A slip: the speed goes with the root of the factor.
        slip = f"{factor_names(case)[0]} * {case['loads'][0]['spin']:.6g} rad/s"
        case["quantities"].append({"name": "failing_speed", "fe": slip})
    if with_new_keys:
        _look_elsewhere(Dice(seed, "elsewhere"), case)
        _add_gravity(Dice(seed, "gravity"), case, Loading(dice, part, material), stress, is_linear)
        _restate(Dice(seed, "restated"), case)
    return Generated(seed, case, part, material, stress)


def _add_gravity(dice, case, loading, stress, is_linear):
    if not (loading.part.takes_more_loads and (dice.is_restated or dice.chance(0.25, crowded=0))):
        return
    loading.loads = case["loads"]
    may_bend = is_linear and not case["contacts"]
    loading.add_gravity(stress * (0.02 if dice.is_crowded else 0.2), may_bend)
    weight = case["loads"][-1]
    if "gravity" in weight and step_count(case) > 1 and dice.chance(0.5):
        weight["steps"] = dice.choice(([0, 1], [1, 0.5]))
    if "gravity" in weight and factor_names(case) and dice.chance(0.5):
        weight["fixed"] = True


def _restate(dice, case):
    if dice.is_restated and case["heat"]:  # or its temperatures could not be real ones
        case["loads"] = [load for load in case["loads"] if "temperature" not in load]
    ways = [
        way
        for way in restating.possible(case)
        if (dice.random() < 0.85 if dice.is_restated else dice.chance(0.5, crowded=0))
    ]
    if {restating.MODELS_RECORD, restating.REGIONS_RECORD}.intersection(ways):
        for table in (case["model"], *case["section"]):
            if "flow_curve" in table:  # a test's record ends where its bar necks
                table["flow_curve"] = [point for point in table["flow_curve"] if point[0] <= 0.2]
    if ways:
        case["restated"] = ways


def _look_elsewhere(dice, case):
    """Puts a margin where it does not see the worst: on the lighter step, or by hand alone."""
    steps = case["loads"][0].get("steps", [])
    for name in factor_names(case):
        if 0.5 in steps and dice.chance(0.5, crowded=0):
            case["readouts"][name]["step"] = 1 + steps.index(0.5)
    with_margin = [quantity for quantity in case["quantities"] if "allowable" in quantity]
    if with_margin and dice.chance(0.1, crowded=0):
        (nominal,) = with_margin
        by_hand = {key: nominal.pop(key) for key in ("hand", "allowable")}
        nominal["governs"] = True
        case["quantities"].append({"name": "by_hand", "governs": False, **by_hand})


def _model(dice, part, is_linear):
    model = {"kind": part.kind}
    if not part.is_round:
        model["thickness"] = part.thickness
    if dice.chance(0.04, crowded=0.8):
        model["linear_theory"] = "assumed"
    if is_linear:
        return model
    if dice.chance(0.1, crowded=0.6):
        model["plasticity"] = dice.choice(("perfect", "hardening"))
    is_large = dice.chance(0.35 if part.family == "cantilever" else 0.04, crowded=0.5)
    if is_large and not part.contacts:
        model["displacements"] = "large"
    return model


def _vary_materials(dice, case, part):
    """Names the material, and gives a second region a material or a thickness of its own."""
    thermal = {key: STEEL[key] for key in ("thermal_expansion", "conductivity")}
    if case["inputs"] == STEEL and dice.chance(0.35, crowded=0):
        case["inputs"] = {"material": _NAMED_STEEL, **thermal}
    last = case["section"][-1]
    if len(case["section"]) > 1 and dice.chance(0.5):
        last |= dice.choice((STEEL, ALUMINIUM))
    if dice.chance(0, crowded=0.95):  # every property is the region's own
        last |= {"material": _NAMED_STEEL, **case["inputs"]}
    if not part.is_round and len(case["section"]) > 1 and dice.chance(0.7):
        last["thickness"] = part.thickness * dice.choice((0.6, 2, 4))
    elif not part.is_round and dice.chance(0, crowded=1):
        last["thickness"] = part.thickness


def _nominal_stress(dice, case, part, material):
    """A share of what yields or buckles the part. One case in four is near that, or past it."""
    buckling = part.main.buckling_strain * material["youngs_modulus"]
    strength = min(material["yield_strength"], buckling)
    if material is _POLYMER:
        return strength * dice.between(0.4, 0.9)
    if not dice.chance(0.45 if buckling == strength else 0.2, crowded=0):
        return strength * dice.between(0.08, 0.3 if dice.is_crowded else 0.6)
    if case["model"].keys() & {"plasticity", "displacements"}:
        return strength * dice.between(0.7, 1.1)
    return strength * dice.between(0.8, 4 if buckling == strength else 2)


def _add_loads(dice, case, loading, stress, is_linear):
    part = loading.part
    loading.add_main(stress)
    if part.family == "rod" and part.ends == "pinned" and dice.chance(0.4):
        loading.add_whirl()
    elif part.takes_more_loads:
        loading.add_more(0.3 * stress, may_bend=is_linear and not part.contacts)
    if is_linear:
        loading.loads = [load for load in loading.loads if "preload" not in load]
    case["loads"] = loading.loads
    case["heat"] = []
    if part.takes_more_loads and dice.chance(0.3 if part.contacts else 0.15, crowded=0.9):
        case["heat"] = loading.heat(0.3 * stress)
        for contact in part.contacts:
            if dice.chance(0.6, crowded=0.9):
                film = loading.material["conductivity"] / part.wall
                contact["conductance"] = dice.choice(("perfect", film))


def _load_factors(dice, case, part, is_linear):
    """The kinds that the case reads. The slow ones are rare."""
    is_slender = part.main.buckling_strain < 1e-3  # a strength that is read may then be unreached
    odds = {"first-yield": dice.chance(0.35 if is_slender else 0.15, crowded=0.6)}
    if not is_linear:
        is_preloaded = any("preload" in load for load in case["loads"])
        can_buckle = part.main.buckling_strain < 0.03
        is_quick = part.family in ("tube slice", "fit") or part.main.action == "moment"
        is_quick = is_quick and "displacements" not in case["model"]
        can_burst = (part.main.action, part.main.face) == ("push", "inside")
        usual = 0.35 if is_quick else 0.04
        if is_slender and part.family == "tube slice":
            usual = 0.7
        odds["limit"] = dice.chance(usual, crowded=0.5)
        if not part.contacts:
            usual = 0
            if can_burst and part.family == "tube slice":
                usual = 0.1 if part.takes_more_loads else 0.5
            odds["burst"] = dice.chance(usual, crowded=0.4)
            odds["buckling"] = can_buckle and not is_preloaded and dice.chance(0.4, crowded=0.8)
            if _is_braced(case, part):
                odds["buckling"] = False
        if _is_confined(case, part):
            odds["limit"] = odds["burst"] = False
    return [kind for kind, is_read in odds.items() if is_read]


def _is_confined(case, part):
    """Whether a held side stands in the way of the flow that the main load would cause."""
    holding = [*case["supports"], *case["loads"]]
    held_sides = {
        edge
        for table in holding
        for edge in edges_of(table)
        if edge in ("inside", "outside") and table.get("hold") != "plane"
        if 0 in held_axes(case["section"], table)
    }
    if part.main.face == "top":
        return len(held_sides) == 2 and part.family != "disc"
    is_top_held = any(
        "top" in edges_of(table) and 1 in held_axes(case["section"], table) for table in holding
    )
    return bool(held_sides) and (part.is_round or is_top_held)


def _is_braced(case, part):
    """Whether it cannot buckle after all: it is bent and not pressed, or its side is held."""
    is_bent = not part.is_round and part.main.face != "top"
    actions = {action_of(load) for load in case["loads"] if "rotation" not in load}
    return is_bent or bool(actions & {"radial_displacement", "x_displacement"})


def _add_flow_curve(dice, case, material):
    """A curve of the user's own, which may have a plateau, or start below the material's yield."""
    if dice.chance(0.25, crowded=0):
        return
    start = material["yield_strength"]
    if "material" in case["inputs"] and dice.chance(0.7):
        start *= 0.5
    curve = [(0, start), (0.05, 1.35 * start), (0.2, 1.75 * start), (0.5, 2 * start)]
    if dice.chance(0.5, crowded=0):
        curve.insert(1, (0.015, start))
    case["model"]["flow_curve"] = curve
    if dice.chance(0.2, crowded=1):
        case["section"][-1]["flow_curve"] = curve


def add_steps(dice, case):
    main, *others = case["loads"]
    patterns = [[1, 0.5], [0.5, 1]]
    if not case["contacts"] and not dice.is_crowded:  # a body may lift off its contact
        patterns += [[1, 0], [0, 1]]
    main["steps"] = dice.choice(patterns)
    for load in others:
        if "preload" not in load and dice.chance(0.7):
            load["steps"] = dice.choice(([0, 1], [1, 1], [1, 0]))


def fix_some_loads(dice, case):
    for load in case["loads"][1:]:
        if action_of(load) != "preload" and dice.chance(0.35):
            load["fixed"] = True
    if case["heat"] and dice.chance(0.5, crowded=0.8):
        dice.choice(case["heat"])["fixed"] = True


def _drop_new_keys(case):
    for table in (*case["loads"], *case["heat"], *case["contacts"]):
        table.pop("fixed", None)
        table.pop("conductance", None)
    if case["contacts"]:
        case["readouts"].pop("flow", None)
    for read_out in case["readouts"].values():
        if "load_factor" in read_out:
            read_out.pop("step", None)
