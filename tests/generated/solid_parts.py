"""Random solids: a post of any shape, which stands on a block that is held in any way.

The post rises along z from the origin, and is loaded on its "top". The block's faces are "deck",
"foot", and the four points of the compass, with "east" toward +x.
"""

import math
from dataclasses import dataclass, field

from generated.spelling import SpaceVector

_UP = (0.0, 0.0, 1.0)


@dataclass
class SolidPart:
    """A post on its block, with the places at which it is read."""

    family: str
    wall: float  # the post's width
    height: float  # the post's
    post: dict  # its region
    top_area: float
    top_centre: tuple
    cut: tuple  # from a point of the post's surface, through it
    top_normal: tuple = _UP
    peak_face: str = ""  # one that reaches no singular edge
    # Each as a region's name, a volume and its centroid; None if they are not known exactly.
    pieces: list | None = None
    block: dict = field(default_factory=dict)  # its region
    has_a_pin: bool = False

    @property
    def probe(self):
        return self.cut[0]

    @property
    def width(self):
        return 4 * self.wall

    @property
    def loaded_area(self):
        return self.top_area

    @property
    def foot_centre(self):
        return (self.wall / 2, 0.0, -1.5 * self.wall)

    @property
    def pin_centre(self):
        return (1.5 * self.wall, 0.0, -0.75 * self.wall)


def _upright(family, wall, height, shapes, area):
    top = (0.0, 0.0, height)
    level = 0.6 * height
    return SolidPart(
        family=family,
        wall=wall,
        height=height,
        post={"name": "body", "shapes": shapes, "faces": {"top": top}},
        top_area=area,
        top_centre=top,
        cut=((wall / 2, 0.0, level), (-wall / 2, 0.0, level)),
        pieces=[("body", area * height, (0.0, 0.0, height / 2))],
    )


def _box(wall, low, high):
    return {"from": (-wall / 2, -0.35 * wall, low), "to": (wall / 2, 0.35 * wall, high)}


def _corners(*points):
    return [{"at": point} for point in points]


def _oblong(wall):
    x = wall / 2
    y = 0.35 * wall
    return _corners((-x, -y), (x, -y), (x, y), (-x, y))


def square_post(dice, wall):
    """Slender enough to buckle. A second box within it names a band of its surface."""
    height = wall * dice.between(9, 12)
    shapes = [
        {"box": _box(wall, 0.0, height)},
        {"box": _box(wall, 0.45 * height, 0.7 * height), "face": "band"},
    ]
    part = _upright("square post", wall, height, shapes, 0.7 * wall**2)
    part.peak_face = "band"
    return part


def round_post(dice, wall):
    """A cylinder, or what a box keeps of a longer one."""
    height = wall * dice.between(3, 6)
    bar = {"from": (0.0, 0.0, 0.0), "to": (0.0, 0.0, height), "diameter": wall}
    shapes = [{"cylinder": bar}]
    if dice.chance(0.5):
        bar["to"] = (0.0, 0.0, 2 * height)
        shapes.append({"do": "keep", "box": _box(4 * wall, -wall, height)})
    return _upright("round post", wall, height, shapes, math.pi * wall**2 / 4)


def dimpled_post(dice, wall):
    """A sphere has bitten into its side."""
    height = wall * dice.between(3, 4)
    dimple = {"centre": (0.7 * wall, 0.0, 0.3 * height), "diameter": 0.65 * wall}
    shapes = [{"box": _box(wall, 0.0, height)}, {"do": "cut", "sphere": dimple, "face": "dimple"}]
    part = _upright("dimpled post", wall, height, shapes, 0.7 * wall**2)
    part.pieces = None
    return part


def stepped_post(dice, wall):
    """A fillet rounds the inside edge of its step."""
    height = wall * dice.between(3, 4)
    step = {"from": (wall / 2, -0.35 * wall, 0.0), "to": (wall, 0.35 * wall, wall)}
    shapes = [{"box": _box(wall, 0.0, height)}, {"do": "add", "box": step}]
    part = _upright("stepped post", wall, height, shapes, 0.7 * wall**2)
    part.post["faces"] |= {"tread": (0.75 * wall, 0.0, wall), "riser": part.probe}
    radius = wall * dice.between(0.25, 0.4)
    part.post["fillets"] = [{"between": ["tread", "riser"], "radius": radius, "face": "root"}]
    part.peak_face = "root"
    part.pieces = None
    return part


def extruded_post(dice, wall):
    """It has a bore, or is twisted."""
    height = wall * dice.between(3, 5)
    shape = {
        "outline": _oblong(wall),
        "from": (0.0, 0.0, 0.0),
        "to": (0.0, 0.0, height),
        "x_direction": (1.0, 0.0, 0.0),
    }
    part = _upright("extruded post", wall, height, [{"extrude": shape}], 0.7 * wall**2)
    if dice.chance(0.5):
        shape["twist"] = dice.sign() * dice.between(10, 45)
        part.cut = tuple((x, 0.0, 0.6 * height) for x in (0.3 * wall, 0.0))
        part.family = "twisted post"
        return part
    shape["holes"] = [{"centre": (0.0, 0.0), "diameter": 0.4 * wall}]
    return _hollowed(part, math.pi * (0.2 * wall) ** 2, 0.2 * wall)


def _hollowed(part, area, radius):
    """With a bore of that area and half-width on its axis."""
    part.top_area -= area
    part.pieces = [("body", part.top_area * part.height, (0.0, 0.0, part.height / 2))]
    part.cut = (part.probe, (radius, 0.0, part.probe[2]))
    part.post["faces"]["top"] = (part.wall / 4 + radius / 2, 0.0, part.height)
    return part


def revolved_post(dice, wall):
    """A tube, whose wall may have a closed ring of air in it."""
    height = wall * dice.between(2, 3)
    bore = 0.15 * wall
    shape = {
        "outline": _corners((bore, 0.0), (wall / 2, 0.0), (wall / 2, height), (bore, height)),
        "centre": (0.0, 0.0, 0.0),
        "axis": _UP,
        "x_direction": (0.0, 1.0, 0.0),
        "angle": 360.0,
    }
    part = _upright("revolved post", wall, height, [{"revolve": shape}], math.pi * wall**2 / 4)
    _hollowed(part, math.pi * bore**2, bore)
    if dice.chance(0.4):
        left = 0.27 * wall
        right = 0.38 * wall
        low = 0.2 * height
        high = 0.3 * height
        ring = _corners((left, low), (right, low), (right, high), (left, high))
        shape["holes"] = [{"outline": ring}]
        part.pieces = None
    return part


def swept_post(dice, wall):
    """A quarter of a ring or of a helix, which bends toward -x. It may be hollow."""
    radius = wall * dice.between(2, 3)
    shape = {
        "outline": _oblong(wall),
        "centre": (-radius, 0.0, 0.0),
        "axis": (0.0, -1.0, 0.0),
        "x_direction": (1.0, 0.0, 0.0),
        "radius": radius,
    }
    part = _upright("swept post", wall, radius, [{"sweep": shape}], 0.7 * wall**2)
    rise = 0.0
    if dice.chance(0.5):
        shape["angle"] = 90.0
    else:
        rise = wall * dice.between(0.1, 0.3)
        shape |= {"turns": 0.25, "pitch": 4 * rise}
        # Its end is square to its path, and so askew to the deck: a collar fills the gap.
        part.post["shapes"] += [
            {"box": _box(1.4 * wall, 0.0, 0.3 * wall)},
            {"do": "cut", "box": _box(4 * wall, -wall, 0.0)},
        ]
    if not rise and dice.chance(0.5):
        shape["holes"] = [{"centre": (0.0, 0.0), "diameter": 0.35 * wall}]
        part.top_area -= math.pi * (0.175 * wall) ** 2
    slope = rise / (math.pi * radius / 2)
    part.top_centre = (-radius, -rise, radius)
    part.top_normal = SpaceVector(-1.0, -slope, 0.0) * (1 / math.hypot(1, slope))
    part.post["faces"]["top"] = (-radius, -rise, radius + 0.35 * wall)
    half = math.sqrt(0.5)
    part.cut = tuple(
        (half * (radius + out) - radius, -rise / 2, half * (radius + out))
        for out in (wall / 2, 0.2 * wall)
    )
    part.pieces = None
    return part


def _add_the_block(dice, part):
    wall = part.wall
    low = (-1.5 * wall, -wall, -1.5 * wall)
    high = (2.5 * wall, wall, 0.0)
    level = -1.2 * wall
    part.block = {
        "name": "block",
        "shapes": [{"box": {"from": low, "to": high}}],
        "faces": {
            "foot": part.foot_centre,
            "deck": (2 * wall, 0.0, 0.0),
            "west": (low[0], 0.0, level),
            "east": (high[0], 0.0, level),
            "south": (0.0, low[1], level),
            "north": (0.0, high[1], level),
        },
    }
    pieces = [("block", 12 * wall**3, (wall / 2, 0.0, -0.75 * wall))]
    if not dice.is_lean and dice.chance(0.25, crowded=0.9):
        x, _, z = part.pin_centre
        hole = {"from": (x, -2 * wall, z), "to": (x, 2 * wall, z), "diameter": 0.8 * wall}
        part.block["shapes"].append({"do": "cut", "cylinder": hole, "face": "pin_hole"})
        pieces.append(("block", -2 * wall * math.pi * (0.4 * wall) ** 2, part.pin_centre))
        part.has_a_pin = True
    if part.pieces:
        part.pieces += pieces


_POSTS = {
    square_post: 4,
    round_post: 2,
    dimpled_post: 1,
    stepped_post: 1,
    extruded_post: 2,
    revolved_post: 1.5,
    swept_post: 2,
}


def random_solid(dice):
    make = square_post if dice.is_crowded else dice.weighted(_POSTS)
    part = make(dice, dice.between(5, 50))
    _add_the_block(dice, part)
    return part
