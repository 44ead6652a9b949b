"""Changes to a plain case that leave its physics alone, or change it in a known way.

Each changes the case in place; give it a copy. One that flips read-outs returns their signs.
"""

import math

from generated.loading import action_of, edges_of
from generated.readouts import quantities_for
from generated.restating import regions_of
from generated.spelling import POINT_KEYS, CaseVector, Sloped, directions, is_round

_ARC_KEYS = ("edge", "centre", "through", "semi_axes", "offset")  # of the edge after a corner
_EDGE_KEYS = ("on", "across", "to")
_HEAT_VALUES = ("temperature", "flux", "ambient")


def tables_of(case):
    """Every table that may name an edge or a point, but for the section's."""
    return [*case["supports"], *case["loads"], *case["heat"], *case["readouts"].values()]


def _loops(case):
    for region in case["section"]:
        yield region["outline"]
        yield from (hole["outline"] for hole in region.get("holes", ()) if "outline" in hole)


def _shapes(case):
    """Every table of the section that holds points."""
    holes = [hole for region in case["section"] for hole in region.get("holes", ())]
    return holes + [corner for loop in _loops(case) for corner in loop]


def _rename_edges(case, new_names):
    """In every table that names an edge, puts the list that `new_names` gives for it."""

    def renamed(table, key):
        names = [new for name in edges_of(table, key) for new in new_names(name)]
        return names[0] if len(names) == 1 else names

    for table in tables_of(case):
        for key in _EDGE_KEYS:
            if key in table and not isinstance(table[key], tuple):  # a tuple is a point
                table[key] = renamed(table, key)
    for contact in case["contacts"]:
        contact["between"] = [renamed({"on": side}, "on") for side in contact["between"]]


def swap_contact_sides(case, dice):
    for contact in case["contacts"]:
        contact["between"].reverse()


def reverse_outlines(case, dice):
    for loop in _loops(case):
        corners = []
        for number, corner in enumerate(loop):
            own = {key: value for key, value in corner.items() if key not in _ARC_KEYS}
            arriving = {key: value for key, value in loop[number - 1].items() if key in _ARC_KEYS}
            corners.append(own | arriving)
        loop[:] = reversed(corners)


def split_edge(case, name, share=0.4):
    """Cuts each straight edge of that name in two. The second piece is called `name`_rest."""
    was_split = False
    for region in case["section"]:
        corners = []
        outline = region["outline"]
        for corner, following in zip(outline, outline[1:] + outline[:1], strict=True):
            corners.append(corner)
            is_plain = corner.keys() == {"at", "edge"} and "fillet" not in following
            if corner["edge"] == name and is_plain:
                ends = zip(corner["at"], following["at"], strict=True)
                point = tuple(start + share * (end - start) for start, end in ends)
                corners.append({"at": point, "edge": f"{name}_rest"})
                was_split = True
        region["outline"] = corners
    if was_split:
        _rename_edges(case, lambda own: [own, f"{own}_rest"] if own == name else [own])


def split_an_edge(case, dice):
    names = {corner["edge"] for region in case["section"] for corner in region["outline"]}
    split_edge(case, dice.choice(sorted(names - {"bond"})))


def split_a_region(case, dice):
    """Cuts a part of one rectangle into two bonded regions, above the places that are read."""
    body, *others = case["section"]
    outline = body["outline"]
    if others or "holes" in body or len(outline) != 4 or any(len(x) > 2 for x in outline):
        return
    foot, outside, top, inside = outline
    if any(table.get("to", ()) == "top" for table in tables_of(case)) or any(
        isinstance(table.get("to"), tuple) and table["to"][1] == top["at"][1]
        for table in tables_of(case)
    ):
        return  # a line would cross the cut
    level = 0.8 * top["at"][1]
    left = (foot["at"][0], level)
    right = (outside["at"][0], level)
    lower = [foot, outside, {"at": right, "edge": "cut"}, {"at": left, "edge": inside["edge"]}]
    upper = [{"at": left, "edge": "cut"}, {"at": right, "edge": outside["edge"]}, top, inside]
    case["section"] = [body | {"outline": lower}, body | {"name": "cap", "outline": upper}]


def reorder_tables(case, dice):
    for key in ("section", "supports", "loads", "heat", "contacts", "quantities"):
        dice.shuffle(case[key])


def reorder_keys(case, dice):
    """Of every table, and of the read-outs among themselves."""

    def shuffle(table):
        items = list(table.items())
        dice.shuffle(items)
        table.clear()
        table.update(items)

    whole = [case["model"], case["inputs"], case["readouts"], case]
    own = [*tables_of(case), *_shapes(case), *regions_of(case), *case["contacts"]]
    for table in (*whole, *own, *case["quantities"]):
        shuffle(table)


def rename(case, dice):
    """Edges and regions, so that they sort in another order."""

    def new_name(name):
        return f"{name[::-1]}_x"

    for table in _shapes(case):
        for key in table.keys() & {"edge", "fillet_edge"}:
            table[key] = new_name(table[key])
    _rename_edges(case, lambda name: [new_name(name)])
    for region in case["section"]:
        region["name"] = new_name(region["name"])
    for read_out in case["readouts"].values():
        if "region" in read_out:
            read_out["region"] = new_name(read_out["region"])


def change_units(case, dice):
    case["units"] = "us"


def _map_points(case, new_point, new_slope):
    for table in (*tables_of(case), *_shapes(case)):
        for key, value in table.items():
            if key in POINT_KEYS and isinstance(value, tuple):
                table[key] = new_point(*value)
            elif isinstance(value, Sloped):
                slope = new_slope(*value.slope)
                shift = Sloped(0, slope).at(new_point(0, 0))
                table[key] = Sloped(value.at_origin - shift, slope)


def shift(case, across, along):
    _map_points(case, lambda x, y: (x + across, y + along), lambda x, y: (x, y))


def move(case, dice):
    if not is_round(case) and any("spin" in load for load in case["loads"]):
        return  # it spins about the origin
    across = 0 if is_round(case) else dice.sign() * dice.between(10, 500)
    along = dice.sign() * dice.between(10, 500)
    shift(case, across, along)


def mirror(case, dice):
    """In the plane y = 0, or z = 0."""
    _map_points(case, lambda x, y: (x, -y), lambda x, y: (x, -y))
    along = directions(case)[1]
    for load in case["loads"]:
        action = action_of(load)
        if action.startswith(f"{along}_") or action in ("moment", "bending_moment"):
            load[action] *= -1
        if action == "gravity":
            load[action] = CaseVector(load[action].across, -load[action].along)
    flipped = {
        "stress": ("shear", "torsion_shear"),
        "displacement": (along,),
        "rotation": ("tilt",),
        "reaction": (along, "moment", "bending_moment"),
    }
    return {
        name: -1
        for name, read_out in case["readouts"].items()
        if any(read_out.get(kind) in words for kind, words in flipped.items())
    }


def turn(case, dice):
    """A flat part, by a quarter of a turn anticlockwise: x becomes y, and y becomes -x."""
    if is_round(case):
        return None
    _map_points(case, lambda x, y: (-y, x), lambda x, y: (-y, x))
    other = {"x": "y", "y": "x"}
    for shape in _shapes(case):
        if "semi_axes" in shape:
            shape["semi_axes"] = shape["semi_axes"][::-1]
    for support in case["supports"]:
        support["hold"] = other.get(support["hold"], support["hold"])
    for load in case["loads"]:
        action = action_of(load)
        if action[:2] in ("x_", "y_"):
            load[other[action[0]] + action[1:]] = load.pop(action) * (1 if action[0] == "x" else -1)
        if action == "gravity":
            load[action] = CaseVector(-load[action].along, load[action].across)
    signs = {}
    for name, read_out in case["readouts"].items():
        for kind in read_out.keys() & {"stress", "displacement", "reaction"}:
            if read_out[kind] == ("shear" if kind == "stress" else "y"):
                signs[name] = -1
            read_out[kind] = other.get(read_out[kind], read_out[kind])
    return signs


def _scale_load(load, factor):
    action = action_of(load)
    # A factor multiplies the force of spin, which goes with the square of the speed.
    load[action] *= math.sqrt(factor) if action == "spin" else factor


def _scale_heat(case, factor):
    for table in case["heat"]:
        for key in table.keys() & _HEAT_VALUES:
            table[key] *= factor


def is_fixed(load):
    return load.get("fixed", False) or "preload" in load


def heat_is_fixed(case):
    return any(table.get("fixed") for table in case["heat"])


def apply_load_factor(case, factor):
    """Multiplies what a load factor multiplies."""
    for load in case["loads"]:
        if not is_fixed(load):
            _scale_load(load, factor)
    if not heat_is_fixed(case):
        _scale_heat(case, factor)


def scale_everything(case, factor):
    """Every load, with the preload and the interference."""
    for load in case["loads"]:
        _scale_load(load, factor)
    _scale_heat(case, factor)
    for contact in case["contacts"]:
        if "interference" in contact:
            contact["interference"] *= factor


def keep_step(case, step):
    """Leaves only the loads of that step, counted from 1, with no steps."""
    kept = []
    for load in case["loads"]:
        factor = load.pop("steps", None)
        factor = factor[step - 1] if factor else 1
        if factor or "displacement" in action_of(load):  # which still holds the part at zero
            _scale_load(load, factor)
            kept.append(load)
    case["loads"] = kept
    for read_out in case["readouts"].values():
        read_out.pop("step", None)


def keep_read_outs(case, names):
    case["readouts"] = {name: own for name, own in case["readouts"].items() if name in names}
    case["quantities"] = [own for own in case["quantities"] if own["name"] in names]


def read_only(case, read_outs):
    """Puts those in the place of the case's own, with no margins and no check of linear theory."""
    case["readouts"] = read_outs
    case["quantities"] = quantities_for(read_outs)
    case["model"]["linear_theory"] = "assumed"


def make_linear(case):
    case["model"].pop("plasticity", None)
    case["model"].pop("displacements", None)
