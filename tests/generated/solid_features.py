"""A whole case of a solid from a seed: its materials, supports, loads, heat and read-outs."""

import math

from generated import restating
from generated.dice import Dice
from generated.features import ALUMINIUM, STEEL, Generated, add_steps, fix_some_loads
from generated.loading import action_of, edges_of
from generated.readouts import quantities_for, step_count
from generated.solid_parts import random_solid
from generated.spelling import Sloped, SpaceVector

_INVARIANTS = ("von_mises", "tresca", "max_principal", "min_principal", "max_shear")
_COMPONENTS = ("x", "y", "z", "xy", "yz", "xz")
_WAYS_ABOUT_AN_AXIS = ("radial", "hoop", "axial")
_SHEARS_ABOUT_AN_AXIS = ("torsion_shear", "radial_axial_shear", "radial_hoop_shear")


def generate_solid(seed):
    """The case of that seed. From `FIRST_CROWDED_SEED` on, it has most of the keys."""
    dice = Dice(seed, "solid")
    part = random_solid(dice)
    material = dice.choice((STEEL, ALUMINIUM))
    stress = material["yield_strength"] * dice.between(0.03, 0.1)
    case = {
        "units": "si",
        "model": {},
        "inputs": dict(material),
        "solid": [part.post, part.block],
        "section": [],
        "contacts": [],
        "supports": _supports(dice),
    }
    _vary_the_model(dice, case, material)
    case["loads"] = _loads_on_the_post(dice, part, stress)
    case["loads"] += _other_loads(dice, case, part, material, stress)
    case["heat"] = _heat(dice, part, material, stress) if dice.chance(0.3, crowded=0.7) else []
    if dice.chance(0.25, crowded=0.9):
        add_steps(dice, case)
    case["readouts"] = _read_outs(dice, case, part)
    if any("load_factor" in read_out for read_out in case["readouts"].values()):
        fix_some_loads(dice, case)
    case["quantities"] = quantities_for(case["readouts"], stress, material["yield_strength"])
    if ways := [way for way in restating.possible(case) if dice.chance(0.5)]:
        case["restated"] = ways
    return Generated(seed, case, part, material, stress)


def _vary_the_model(dice, case, material):
    block = case["solid"][1]
    if dice.chance(0.3, crowded=0.9):
        case["model"]["kind"] = "solid"
    if dice.chance(0.5, crowded=0.8):
        case["model"]["linear_theory"] = "assumed"
    if dice.chance(0.3, crowded=0.9):
        block |= {"material": "C45E", **dice.choice((STEEL, ALUMINIUM))}
    start = material["yield_strength"]
    for table in (case["model"], block):
        if dice.chance(0.1, crowded=0.9):
            table["flow_curve"] = [(0, start), (0.05, 1.35 * start), (0.2, 1.75 * start)]


def _supports(dice):
    """The block is clamped at its foot, or slides on three faces, or both."""
    foot = dice.weighted({"all": 3, "z": 2, "normal": 1})
    supports = [{"on": "foot", "hold": foot}]
    if foot != "all" or dice.chance(0.2, crowded=1):
        ways = dice.choice((("x", "y"), ("x", "normal"), ("normal", "y")))
        supports.append({"on": "west", "hold": ways[0]})
        supports.append({"on": "south", "hold": ways[1]})
    if dice.chance(0.2, crowded=0.9):
        supports.append({"on": "north", "hold": "plane"})
    if dice.chance(0.2, crowded=0.9):
        supports.append({"on": "deck", "hold": dice.choice("xyz"), "rotation": "free"})
    # A line that shared its load with a face would shed it without end, as the mesh is refined. So
    # it lies on a face that is held that way already. The twins have lines that carry a load.
    if dice.chance(0.1, crowded=0.5):
        supports.append({"along": ["foot", "east"], "hold": "z"})
    return supports


def _loads_on_the_post(dice, part, stress):
    """The first one presses it. The rest together stress it about half as much."""
    loads = [{"on": "top", "pressure": stress}]
    each = stress / (20 if dice.is_crowded else 5)
    sideways = part.wall / (8 * part.height)
    for name, share in zip("xyz", (sideways, sideways, 1), strict=True):
        sizes = {
            "traction": each * share,
            "force": each * share * part.top_area,
            "moment": each * part.top_area * part.wall / 8,
        }
        for action, size in sizes.items():
            if dice.chance(0.25, crowded=0.97):
                loads.append({"on": "top", f"{name}_{action}": dice.sign() * size})
    return loads


def _other_loads(dice, case, part, material, stress):
    each = stress / 10
    strain = each / material["youngs_modulus"]
    loads = []
    for name in "xyz":
        if dice.chance(0.08, crowded=0.95):
            load = {"on": "east", f"{name}_displacement": dice.sign() * strain * part.wall}
            if name != "x" or case["supports"][0]["hold"] == "all" or dice.chance(0.5):
                load["rotation"] = "free"  # or it would be at odds with a support at a corner
            loads.append(load)
    if part.has_a_pin:
        force = SpaceVector(dice.uniform(-1, 1), 0.0, dice.uniform(-1, 1))
        loads.append({"on": "pin_hole", "bearing_force": force * (stress * part.wall**2)})
    if dice.chance(0.25, crowded=0.95):
        across = part.wall / (4 * part.height)
        pull = SpaceVector(dice.uniform(-across, across), dice.uniform(-across, across), -1.0)
        loads.append({"gravity": pull * (each / material["density"] / part.height)})
    if dice.chance(0.2, crowded=0.95):
        loads.append({"spin": math.sqrt(each / material["density"]) / part.height / 2})
        if dice.chance(0.7, crowded=1):
            loads[-1]["axis"] = _random_axis(dice, part)
    if dice.chance(0.2, crowded=0.6):
        rise = strain / material["thermal_expansion"]
        slope = (rise / part.width, 0.0, rise / part.height)
        loads.append({"temperature": dice.choice((rise, Sloped(rise / 2, slope)))})
    return loads


def _random_axis(dice, part):
    """In any of the three ways to give one."""

    def point():
        return tuple(part.wall * dice.uniform(-2, 2) for _ in range(3))

    return dice.choice((dice.choice("xyz"), point(), {"from": point(), "to": point()}))


def _heat(dice, part, material, stress):
    rise = stress / 10 / (material["youngs_modulus"] * material["thermal_expansion"])
    film = material["conductivity"] / part.height * dice.between(0.3, 3)
    tables = [
        {"on": "foot", "temperature": rise},
        {"on": "top", "film_coefficient": film, "ambient": 0.1 * rise},
    ]
    if dice.chance(0.4, crowded=0.95):
        tables.append({"on": "top", "flux": -0.2 * film * rise})
    return tables


def held_faces(case, ways="xyz"):
    """The faces of the supports and prescribed displacements that may act in one of those ways."""
    moves = [f"{way}_displacement" for way in ways]
    tables = [x for x in case["supports"] if x["hold"] in (*ways, "all", "normal", "plane")]
    tables += [load for load in case["loads"] if action_of(load) in moves]
    return list(dict.fromkeys(face for table in tables for face in edges_of(table)))


def _read_outs(dice, case, part):
    found = _stresses(dice, part) | _motions(dice, part)
    if case["heat"]:
        found["warmth"] = {"heat": "temperature", "at": part.probe}
        found["flow"] = {"heat": "flow", "on": "top"}
    found = {name: own for name, own in found.items() if dice.chance(0.12, crowded=1)}
    if dice.is_lean:
        found = {"stress_z": found["stress_z"]}
    found["nominal"] = {"stress": "von_mises", "at": part.probe}
    if not dice.is_lean and dice.chance(0.6, crowded=1):
        for way in "xyz":
            found[f"reaction_{way}"] = {"reaction": way, "on": held_faces(case, way)}
            found[f"reaction_{way}_moment"] = {"reaction": f"{way}_moment", "on": held_faces(case)}
    if dice.chance(0.2, crowded=0.6):
        found["first_yield"] = {"load_factor": "first-yield"}
    if part.family == "square post" and dice.chance(0.4, crowded=0.6):
        found["buckling"] = {"load_factor": "buckling"}
    for name in sorted(found.keys() & {"stress_z", "moved_z", "first_yield", "buckling"}):
        if step_count(case) > 1 and dice.chance(0.6):
            found[name]["step"] = 1 + case["loads"][0]["steps"].index(1)
    return found


def _stresses(dice, part):
    found = {
        f"stress_{word}": {"stress": word, "at": part.probe}
        for word in (*_INVARIANTS[1:], *_COMPONENTS, *_WAYS_ABOUT_AN_AXIS, *_SHEARS_ABOUT_AN_AXIS)
    }
    found["stress_z"]["region"] = "body"
    for word in dice.sample(_WAYS_ABOUT_AN_AXIS + _SHEARS_ABOUT_AN_AXIS, 4):
        found[f"stress_{word}"]["axis"] = _random_axis(dice, part)
    for kind in ("membrane", "bending", "membrane_plus_bending"):
        line = {"from": part.cut[0], "to": part.cut[1], "part": kind}
        line["convention"] = "asme" if kind == "membrane" else "surface"
        found[kind] = {"stress": dice.choice((*_INVARIANTS, "z")), **line}
    if part.peak_face:
        for name in ("peak", "second_peak"):
            found[name] = {"stress": dice.choice(_INVARIANTS[:2]), "on": part.peak_face}
    if part.family == "square post":
        found["worst"] = {"stress": "tresca", "across": "band"}
    return found


def _motions(dice, part):
    found = {}
    for word in ("x", "y", "z", *_WAYS_ABOUT_AN_AXIS):
        place = {"on": "top"} if word in "xyz" and dice.chance(0.5) else {"at": part.probe}
        found[f"moved_{word}"] = {"displacement": word, **place}
    found["moved_hoop"]["axis"] = _random_axis(dice, part)
    for word in "xyz":
        found[f"turned_{word}"] = {"rotation": word, "on": "top"}
    return found
