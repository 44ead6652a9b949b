"""Random round and flat parts with fillets, grooves, holes, sharp corners and second materials.

They are the parts on which a solid's mesh and read-outs have most to get wrong.
"""

import math

from generated.parts import ANY_KIND, FLAT_KINDS, ROUND, Face, MainLoad, hold, rectangle, upright

_EIGHTH_TURN = math.sqrt(0.5)  # its sine and its cosine


def _round_off(dice, part, corner, reach, outward):
    """Gives an inside corner of 90° a fillet, or leaves it sharp, and notes where to read it.

    `outward` has the signs of the direction from the corner into the air.
    """
    x, y = corner["at"]
    if dice.chance(0.25):
        part.notch = corner["edge"]
        gap = reach * dice.between(0.1, 0.6)
        part.spots = [(x, y), (x, y + outward[1] * gap), (x - outward[0] * gap, y)]
        return
    radius = reach * dice.between(0.12, 0.7)
    corner |= {"fillet": radius, "fillet_edge": "root"}
    part.notch = "root"
    part.notch_radius = radius
    turn = dice.uniform(0, math.pi / 2)
    part.spots = [
        (x + outward[0] * radius * (1 - cosine), y + outward[1] * radius * (1 - sine))
        for cosine, sine in ((_EIGHTH_TURN, _EIGHTH_TURN), (math.cos(turn), math.sin(turn)), (1, 0))
    ]


def _outline(*corners):
    return [{"at": (x, y), "edge": edge} for x, y, edge in corners]


def _bar(dice, family, width, height):
    """A bar that is pulled, bent or twisted at its top. A round one may be hollow."""
    kind = dice.weighted(ANY_KIND)
    left = width * dice.between(0.3, 3) if kind == ROUND and dice.chance(0.5) else 0
    supports = [hold("foot", "y")]
    action = "pull"
    if dice.chance(0.45):
        totals = ("torque", "bending_moment", "transverse_force")
        action = dice.choice(totals if kind == ROUND else ("moment", "shear"))
        supports = [hold("foot", "both")]
    elif kind != ROUND:
        supports.append(hold("inside", "x"))
    part = upright(family, kind, left, width, height, supports, MainLoad(action, "top"))
    part.faces = [face for face in part.faces if face.name != "outside"]
    part.heated = ("foot", "top")
    return part


def stepped_bar(dice):
    """A bar with a shoulder."""
    width = dice.between(5, 30)
    step = width * dice.between(0.8, 1.5)
    height = step + width * dice.between(1.5, 2.5)
    part = _bar(dice, "stepped bar", width, height)
    left = part.cut[1][0]
    small = left + width
    large = small + width * dice.between(0.4, 1)
    outline = _outline(
        (left, 0, "foot"),
        (large, 0, "collar"),
        (large, step, "shoulder"),
        (small, step, "outside"),
        (small, height, "top"),
        (left, height, "inside"),
    )
    part.regions[0]["outline"] = outline
    _round_off(dice, part, outline[3], large - small, (1, 1))
    level = step if part.notch == "outside" else 0.8 * height
    part.probe = (small, 0.8 * height)
    part.cut = ((small, level), (left, level))
    return part


def grooved_bar(dice):
    """A bar with a groove, whose root is half a circle or a shallower arc."""
    width = dice.between(5, 30)
    height = width * dice.between(2, 3)
    part = _bar(dice, "grooved bar", width, height)
    left = part.cut[1][0]
    right = left + width
    half = width * dice.between(0.06, 0.35)
    level = height / 2
    root = (right - half * dice.choice((1, 0.5)), level)
    outline = _outline(
        (left, 0, "foot"),
        (right, 0, "collar"),
        (right, level - half, "root"),
        (right, level + half, "outside"),
        (right, height, "top"),
        (left, height, "inside"),
    )
    outline[2]["through"] = root
    part.regions[0]["outline"] = outline
    part.notch = "root"
    part.notch_radius = half
    part.spots = [root, (root[0] - 0.3 * half, level)]
    part.probe = (right, 0.85 * height)
    part.cut = (root, (left, level))
    return part


def cup(dice):
    """A vessel with a flat end and a thick or a thin wall, under pressure; flat, it is a duct."""
    kind = dice.weighted({ROUND: 5, "plane-strain": 1, "plane-stress": 1})
    wall = dice.between(2, 12)
    bore = wall * dice.between(1.5, 20 if kind == ROUND else 5)
    lid = wall * dice.between(1, 3)
    depth = math.sqrt(bore * wall) * dice.between(2, 3)
    outer = bore + wall
    supports = [hold("foot", "y")] if kind == ROUND else [hold("foot", "y"), hold("middle", "x")]
    part = upright("cup", kind, bore, wall, depth + lid, supports, MainLoad("push", "inside"))
    outline = _outline(
        (bore, 0, "foot"),
        (outer, 0, "outside"),
        (outer, depth + lid, "top"),
        (0, depth + lid, "middle"),
        (0, depth, "inside"),
        (bore, depth, "inside"),
    )
    part.regions[0]["outline"] = outline
    _round_off(dice, part, outline[5], 1.2 * wall, (-1, -1))
    gain = max(outer / wall, (bore / lid) ** 2)
    part.faces = [
        Face("top", (outer, depth + lid), (0, depth + lid), (gain, gain)),
        Face("inside", (bore, depth), (bore, 0), (gain, gain), is_straight=False),
    ]
    level = depth if part.notch == "inside" else 0.4 * depth
    part.probe = (outer, level)
    part.cut = (part.probe, (bore, level))
    part.tip = (0, depth + lid)
    part.heated = ("inside", "outside")
    return part


def bracket(dice):
    """An arm on a post, which is pressed down; round, it is a flange on a pipe."""
    kind = dice.weighted(ANY_KIND)
    wall = dice.between(3, 15)
    left = wall * dice.between(1, 15) if kind == ROUND else 0
    right = left + wall
    under = wall * dice.between(1.5, 3)
    height = under + wall * dice.between(0.8, 2)
    rim = right + wall * dice.between(1.2, 3)
    supports = [hold("foot", "both" if kind != ROUND or dice.chance(0.4) else "y")]
    part = upright("bracket", kind, left, wall, height, supports, MainLoad("push", "top"))
    outline = _outline(
        (left, 0, "foot"),
        (right, 0, "outside"),
        (right, under, "underside"),
        (rim, under, "rim"),
        (rim, height, "top"),
        (left, height, "inside"),
    )
    part.regions[0]["outline"] = outline
    _round_off(dice, part, outline[2], wall, (1, -1))
    gain = 3 * ((rim - left) / wall) ** 2
    part.faces = [
        Face("top", (rim, height), (left, height), (gain, gain)),
        Face("rim", (rim, under), (rim, height), (gain, gain)),
    ]
    part.probe = (right, 0.4 * under)
    part.cut = (part.probe, (left, 0.4 * under))
    part.tip = (rim, height)
    part.heated = ("inside", "rim")
    return part


def clad_wall(dice):
    """A wall of two layers, whose bond ends on planes of symmetry, or on a free face."""
    kind = dice.weighted(ANY_KIND)
    wall = dice.between(3, 20)
    left = wall * dice.between(0.5, 20) if kind == ROUND else 0
    height = wall * dice.between(1, 2.5)
    supports = [hold("foot", "y")]
    if top := dice.choice(("y", "plane", "")):
        supports.append(hold("top", top))
    main = MainLoad("push", "inside")
    if kind != ROUND:
        supports.append(hold("inside", "x"))
        main = MainLoad("push", "outside")
    part = upright("clad wall", kind, left, wall, height, supports, main)
    bond = left + wall * dice.between(0.15, 0.6)
    part.regions = [
        rectangle("body", bond, left + wall, 0, height, ("foot", "outside", "top", "bond")),
        rectangle("liner", left, bond, 0, height, ("foot", "bond", "top", "inside")),
    ]
    part.notch = "top"
    part.spots = [(left, 0.3 * height), ((left + bond) / 2, height)]
    return part


def plugged_plate(dice):
    """A plate in tension, with a round hole near its side, which another material may fill."""
    width = dice.between(20, 100)
    height = width * dice.between(1.2, 1.8)
    supports = [hold("foot", "y"), hold("inside", "x")]
    kind = dice.weighted(FLAT_KINDS)
    part = upright("plugged plate", kind, 0, width, height, supports, MainLoad("pull", "top"))
    radius = width * dice.between(0.08, 0.25)
    x = width - radius * dice.between(1.2, 2)
    y = height / 2
    hole = {"centre": (x, y), "diameter": 2 * radius, "edge": "hole"}
    part.regions[0]["holes"] = [hole]
    part.cut = ((width, y), (x + radius, y))
    part.far_edge = "hole"
    part.wall = 2 * radius
    if dice.chance(0.5):
        part.notch = "hole"
        part.spots = [(x + radius, y), (x, y + radius)]
        return part
    ring = [(x + radius, y), (x, y + radius), (x - radius, y), (x, y - radius)]
    outline = [{"at": point, "edge": "seam", "centre": (x, y)} for point in ring]
    part.regions.append({"name": "plug", "outline": outline})
    part.spots = [(x, y), (x - 1.2 * radius, y)]
    part.notch = "outside"
    return part
