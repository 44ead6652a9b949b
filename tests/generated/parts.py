"""Random parts: a section with its supports, and the places where it may be loaded and read.

Directions are called x and y here, in round parts too. `features.py` gives them the case's words.
"""

import math
from dataclasses import dataclass, field

KINDS = ("axisymmetric", "plane-stress", "plane-strain")
ROUND = KINDS[0]
FLAT_KINDS = {"plane-stress": 3, "plane-strain": 1}
ANY_KIND = {ROUND: 4, "plane-stress": 3, "plane-strain": 1}


@dataclass(frozen=True)
class Face:
    """An edge that may be loaded. It runs anticlockwise round the metal."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
    gain: tuple[float, float]  # roughly, the stress that a unit traction in x, and in y, causes
    is_straight: bool = True

    @property
    def length(self):
        return math.dist(self.start, self.end)

    @property
    def middle(self):
        return ((self.start[0] + self.end[0]) / 2, (self.start[1] + self.end[1]) / 2)

    @property
    def normal(self):
        """Outward."""
        run = self.end[0] - self.start[0]
        rise = self.end[1] - self.start[1]
        return (rise / self.length, -run / self.length)

    @property
    def normal_axis(self):
        return 0 if abs(self.normal[0]) > abs(self.normal[1]) else 1


@dataclass(frozen=True)
class MainLoad:
    """The load that a part is made for: a push, a pull, a shear, a moment, spin or the like."""

    action: str
    face: str = ""
    buckling_strain: float = math.inf  # roughly, the nominal strain at which it buckles the part


@dataclass
class Part:
    """A section with its supports. The fields after `main` say where it is read and heated."""

    family: str
    kind: str
    regions: list[dict]
    supports: list[dict]
    faces: list[Face]
    main: MainLoad
    probe: tuple[float, float]  # on the surface, away from corners
    probe_edge: str
    cut: tuple[tuple[float, float], tuple[float, float]]  # from the probe through the wall
    far_edge: str  # where that cut ends
    tip: tuple[float, float]  # a corner that moves
    heated: tuple[str, str]  # two edges that do not meet
    wall: float
    contacts: list[dict] = field(default_factory=list)
    contact_point: tuple[float, float] | None = None
    probe_region: str = "body"
    tip_region: str = "body"
    thickness: float = 1.0  # of a flat part
    can_be_preloaded: bool = False  # across the cut
    takes_more_loads: bool = True
    ends: str = ""  # of a strut, in the words of beam theory
    notch: str = ""  # the edge on which the stress is raised most
    notch_radius: float = math.inf
    spots: list[tuple[float, float]] = field(default_factory=list)  # on a notch, or near a corner

    @property
    def is_round(self):
        return self.kind == ROUND

    def face(self, name):
        return next(face for face in self.faces if face.name == name)

    def area(self, face):
        if self.is_round:
            return 2 * math.pi * face.middle[0] * face.length
        return self.thickness * face.length

    @property
    def loaded_area(self):
        return self.area(self.faces[0])

    @property
    def corners(self):
        return [corner["at"] for region in self.regions for corner in region["outline"]]

    @property
    def width(self):
        across = [point[0] for point in self.corners]
        return max(across) - min(across)

    @property
    def height(self):
        return max(point[1] for point in self.corners)


def rectangle(name, left, right, low, high, edges=("foot", "outside", "top", "inside")):
    """A region. Its edges are named anticlockwise, from the lowest."""
    points = [(left, low), (right, low), (right, high), (left, high)]
    outline = [{"at": point, "edge": edge} for point, edge in zip(points, edges, strict=True)]
    return {"name": name, "outline": outline}


def hold(edge, way, turns=False):
    support = {"on": edge, "hold": way}
    if turns:
        support["rotation"] = "free"
    return support


def upright(family, kind, left, width, height, supports, main):
    """A part of one rectangle that stands on its foot."""
    right = left + width
    slenderness = height / width
    sideways = max(1, 3 * slenderness**2)
    top_gain = (max(2, 6 * slenderness), 1)
    if kind == ROUND:
        sideways = max(1, right / width)
        top_gain = (max(2, right / min(height, math.sqrt(right * width))), 1)
    side_gain = (sideways, max(2, 4 * slenderness))
    faces = [
        Face("top", (right, height), (left, height), top_gain),
        Face("outside", (right, 0), (right, height), side_gain),
    ]
    if left > 0 or kind != ROUND:
        faces.append(Face("inside", (left, height), (left, 0), side_gain))
    level = 0.5 * height
    return Part(
        family=family,
        kind=kind,
        regions=[rectangle("body", left, right, 0, height)],
        supports=supports,
        faces=faces,
        main=main,
        probe=(right, level),
        probe_edge="outside",
        cut=((right, level), (left, level)),
        far_edge="inside",
        tip=(right, height),
        heated=("inside", "outside") if len(faces) == 3 else ("foot", "top"),
        wall=width,
    )


def tube_slice(dice):
    """A slice of a long tube, thick or thin, which may have a liner."""
    wall = dice.between(2, 20)
    bore = wall * dice.between(1, 80)
    height = wall * dice.between(0.6, 2)
    supports = [hold("foot", dice.weighted({"y": 3, "normal": 1}))]
    if top := dice.weighted({"y": 3, "plane": 2, "": 1}):
        supports.append(hold("top", top))
    ring_buckling = 0.27 * (wall / bore) ** 2
    main = dice.weighted(
        {
            MainLoad("push", "inside"): 5,
            MainLoad("push", "outside", ring_buckling): 4,
            MainLoad("spin"): 1,
        }
    )
    part = upright("tube slice", ROUND, bore, wall, height, supports, main)
    part.can_be_preloaded = top == "y"
    if dice.chance(0.2):
        bond = bore + 0.4 * wall
        part.regions = [
            rectangle("body", bond, bore + wall, 0, height, ("foot", "outside", "top", "bond")),
            rectangle("liner", bore, bond, 0, height, ("foot", "bond", "top", "inside")),
        ]
    return part


def long_tube(dice):
    """A thin tube with ends."""
    wall = dice.between(1, 5)
    bore = wall * dice.between(5, 30)
    height = bore * dice.between(0.6, 2)
    supports = [hold("foot", dice.choice(("y", "both")))]
    if top := dice.choice(("round", "x", "")):
        supports.append(hold("top", top))
    shell_buckling = 0.9 * (wall / bore) ** 1.5 * bore / height
    main = dice.choice(
        (
            MainLoad("push", "outside", shell_buckling),
            MainLoad("push", "inside"),
            MainLoad("push", "top", 0.6 * wall / bore),
        )
    )
    if supports[0]["hold"] == "both" and not top:
        main = MainLoad(dice.choice(("torque", "bending_moment", "transverse_force")), "top")
    return upright("long tube", ROUND, bore, wall, height, supports, main)


# The buckling length of a strut over its own, by how its ends are held.
EFFECTIVE_LENGTHS = {"fixed and free": 2, "guided and free": 2, "pinned": 1, "on one pin": 2}


def _strut_supports(ends):
    return {
        "fixed and free": [hold("foot", "both")],
        "guided and free": [hold("foot", "y")],
        "pinned": [hold("foot", "both", turns=True), hold("top", "x", turns=True)],
        "on one pin": [hold("foot", "both", turns=True)],
    }[ends]


def _euler_strain(gyration, length, ends):
    return (math.pi * gyration / (EFFECTIVE_LENGTHS[ends] * length)) ** 2


def rod(dice):
    """A solid round bar, as a strut, a tie or a shaft."""
    radius = dice.between(3, 20)
    length = radius * dice.between(8, 70)
    ends = dice.weighted({"fixed and free": 3, "guided and free": 1, "pinned": 3, "on one pin": 1})
    main = MainLoad("push", "top", _euler_strain(radius / 2, length, ends))
    if ends == "fixed and free" and dice.chance(0.4):
        main = MainLoad(
            dice.choice(("pull", "torque", "bending_moment", "transverse_force")), "top"
        )
    part = upright("rod", ROUND, 0, radius, length, _strut_supports(ends), main)
    part.ends = ends
    return part


def shaft(dice):
    """A hollow shaft on two ring bearings, with a load across it between them."""
    wall = dice.between(3, 10)
    bore = wall * dice.between(0.5, 2)
    radius = bore + wall
    length = radius * dice.between(8, 16)
    supports = [
        {"at": (radius, 0.1 * length), "hold": "both"},
        {"at": (radius, 0.9 * length), "hold": "x"},
    ]
    if dice.chance(0.4):
        supports[0]["rotation"] = "free"
    main = MainLoad("transverse_force", "outside")
    part = upright("shaft", ROUND, bore, wall, length, supports, main)
    part.takes_more_loads = False
    return part


def disc(dice):
    """A round plate, solid or with a bore, that is pressed or spun."""
    height = dice.between(2, 20)
    radius = height * dice.between(3, 25)
    bore = dice.choice((0, 0.3 * radius))
    if dice.chance(0.35):
        part = upright(
            "disc", ROUND, bore, radius - bore, height, [hold("foot", "y")], MainLoad("spin")
        )
        part.wall = height
        return part
    rim = dice.weighted({"simple": 3, "clamped": 1, "ring": 1})
    support = {
        "simple": hold("outside", "y", turns=True),
        "clamped": hold("outside", "both"),
        "ring": {"at": (radius, 0), "hold": "y"},
    }[rim]
    part = upright("disc", ROUND, bore, radius - bore, height, [support], MainLoad("push", "top"))
    bending = 1.2 * (radius / height) ** 2
    part.faces[0] = Face("top", (radius, height), (bore, height), (3 * radius / height, bending))
    del part.faces[2:]
    middle = 0.6 * radius
    part.probe = (middle, 0)
    part.probe_edge = "foot"
    part.cut = ((middle, 0), (middle, height))
    part.far_edge = "top"
    part.tip = (bore, height)
    part.heated = ("foot", "top")
    part.wall = height
    return part


def strut(dice):
    """A flat strip that is pressed along its length, whole or as one half."""
    width = dice.between(4, 40)
    length = width * dice.between(4, 30)
    thickness = width * dice.between(0.08, 2)
    kind = dice.weighted(FLAT_KINDS)
    ends = dice.weighted({"fixed and free": 4, "guided and free": 2, "pinned": 2, "on one pin": 1})
    supports = _strut_supports(ends)
    is_half = ends.endswith("free") and dice.chance(0.35)
    depth = width
    if is_half:
        supports.append(hold("inside", "x"))
        depth = 2 * width
        thickness = 3 * width  # so that the hidden mode is the lowest
        length *= 2
    if kind == "plane-stress":
        depth = min(depth, thickness)
    main = MainLoad("push", "top", _euler_strain(depth / math.sqrt(12), length, ends))
    part = upright("half strut" if is_half else "strut", kind, 0, width, length, supports, main)
    part.thickness = thickness
    part.ends = ends
    part.takes_more_loads = dice.chance(0.3) and not is_half and ends != "on one pin"
    return part


def cantilever(dice):
    """A flat beam that is bent by a force or a moment at its end; it may be of two pieces."""
    width = dice.between(4, 40)
    length = width * dice.between(4, 20)
    main = MainLoad(dice.choice(("moment", "shear")), "top")
    foot = "y" if main.action == "moment" and dice.chance(0.6) else "both"
    kind = dice.weighted(FLAT_KINDS)
    part = upright("cantilever", kind, 0, width, length, [hold("foot", foot)], main)
    part.thickness = width * dice.between(0.3, 2)
    part.takes_more_loads = foot == "both"
    if dice.chance(0.15):
        bond = 0.3 * length
        part.regions = [
            rectangle("body", 0, width, bond, length, ("bond", "outside", "top", "inside")),
            rectangle("root", 0, width, 0, bond, ("foot", "outside", "bond", "inside")),
        ]
    return part


def _any_holds(dice, kind):
    """Supports of every sort, on the foot, the inside and the top of a stocky part."""
    foot = dice.weighted({"y": 3, "normal": 2, "both": 2})
    supports = [hold("foot", foot)]
    inside = dice.weighted({"x": 2, "normal": 1, "plane": 1, "round": 1, "": 2})
    top = dice.weighted({"plane": 3, "y": 1, "x": 1, "round": 2, "": 3})
    if kind != ROUND:
        top = top.replace("round", "")
        if inside in ("round", "plane", "") and foot != "both":
            inside = "x"
        inside = inside.replace("round", "")
    if inside:
        turns = inside == "x" and dice.chance(0.4)
        supports.append(hold("inside", inside, turns))
    if top:
        supports.append(hold("top", top, turns=top in ("x", "y") and dice.chance(0.5)))
    return supports


def block(dice):
    """A stocky block or ring, with any supports."""
    kind = dice.weighted(ANY_KIND)
    width = dice.between(5, 50)
    height = width * dice.between(0.7, 2)
    left = width * dice.between(1, 25) if kind == ROUND else 0
    supports = _any_holds(dice, kind)
    held = {support["on"]: support["hold"] for support in supports}
    main = MainLoad(dice.choice(("push", "pull")), "top")
    if held.get("top") == "y" or dice.chance(0.3):
        main = MainLoad(main.action, "outside")
    if kind == ROUND and "inside" not in held and dice.chance(0.6):
        main = MainLoad("push", "inside")
    if "inside" not in held and dice.chance(0.1, crowded=0.6):  # one that can buckle
        height *= 1 if kind == ROUND else 3
        main = MainLoad("push", "outside" if kind == ROUND else main.face, 0.02)
    part = upright("block", kind, left, width, height, supports, main)
    part.thickness = width * dice.between(0.5, 2)
    part.can_be_preloaded = held.get("top") == "y"
    if main.face != "outside" and dice.chance(0.1, crowded=0.25):
        supports.append({"at": (left + width, 0.25 * height), "hold": "x"})
    return part


def holed_plate(dice):
    """A plate in tension, with a round, an elliptical or a three-cornered hole."""
    width = dice.between(20, 100)
    height = width * dice.between(1.2, 2)
    kind = dice.weighted(FLAT_KINDS)
    supports = [hold("foot", "y"), hold("inside", "x")]
    part = upright("holed plate", kind, 0, width, height, supports, MainLoad("pull", "top"))
    size = width * dice.between(0.1, 0.2)
    x = width / 2
    y = 0.25 * height
    corners = [(x - size, y - size / 2), (x + size, y - size / 2), (x, y + size)]
    hole = dice.choice(
        (
            {"centre": (x, y), "diameter": 2 * size},
            {"centre": (x, y), "semi_axes": (size, 0.7 * size)},
            {"outline": [{"at": corner, "fillet": size / 3} for corner in corners]},
        )
    )
    part.regions[0]["holes"] = [{**hole, "edge": "hole"}]
    part.thickness = width * dice.between(0.05, 0.5)
    part.notch = "hole"
    part.notch_radius = size / 3
    return part


def shoulder(dice):
    """A stepped bar with a fillet, round or flat."""
    kind = dice.weighted(ANY_KIND)
    small = dice.between(5, 30)
    large = small * dice.between(1.5, 2)
    step = 1.5 * small
    height = 4 * small
    supports = [hold("foot", "y")]
    if kind != ROUND:
        supports.append(hold("inside", "x"))
    part = upright("shoulder", kind, 0, small, height, supports, MainLoad("pull", "top"))
    part.regions[0]["outline"] = [
        {"at": (0, 0), "edge": "foot"},
        {"at": (large, 0), "edge": "collar"},
        {"at": (large, step), "edge": "shoulder"},
        {"at": (small, step), "edge": "outside", "fillet": 0.3 * small, "fillet_edge": "root"},
        {"at": (small, height), "edge": "top"},
        {"at": (0, height), "edge": "inside"},
    ]
    del part.faces[1:]
    part.heated = ("foot", "top")
    part.thickness = small * dice.between(0.3, 2)
    if dice.chance(0.3):  # from the corner that the fillet has buried
        part.cut = ((small, step), (0, step))
    return part


def dome(dice):
    """A sector of a sphere or of a ring, or a quarter of an elliptical one, under pressure."""
    kind = dice.weighted({ROUND: 3, "plane-stress": 1, "plane-strain": 2})
    wall = dice.between(2, 20)
    inner = wall * dice.between(2, 15)
    outer = inner + wall
    form = dice.weighted({"centre": 2, "through": 1, "semi_axes": 1})
    angle = math.radians(90 if form == "semi_axes" else dice.choice((30, 45, 90)))

    def on_arc(radius, turn):
        return (round(radius * math.cos(turn), 12), round(radius * math.sin(turn), 12))

    outline = [
        {"at": (inner, 0), "edge": "foot"},
        {"at": (outer, 0), "edge": "outside", "centre": (0, 0)},
        {"at": on_arc(outer, angle), "edge": "top"},
        {"at": on_arc(inner, angle), "edge": "inside", "centre": (0, 0)},
    ]
    if form == "through":
        outline[1] = {"at": (outer, 0), "edge": "outside", "through": on_arc(outer, angle / 2)}
    if form == "semi_axes":
        axes = (inner, 0.8 * inner)
        outline[1] |= {"semi_axes": axes, "offset": wall}
        outline[2]["at"] = (0, axes[1] + wall)
        outline[3] |= {"at": (0, axes[1]), "semi_axes": axes}
    supports = [hold("foot", "y")]
    if kind != ROUND or angle < math.pi / 2:
        supports.append(hold("top", "normal"))
    gain = outer / wall
    return Part(
        family="dome",
        kind=kind,
        regions=[{"name": "body", "outline": outline}],
        supports=supports,
        faces=[Face("inside", outline[3]["at"], (inner, 0), (gain, gain), is_straight=False)],
        main=MainLoad("push", "inside"),
        probe=(outer, 0),
        probe_edge="outside",
        cut=((outer, 0), (inner, 0)),
        far_edge="inside",
        tip=(inner, 0),
        heated=("inside", "outside"),
        wall=wall,
        thickness=wall * dice.between(1, 4),
    )


def stack(dice):
    """A block or a slender post that is pressed on a base, through a contact."""
    kind = dice.weighted(ANY_KIND)
    width = dice.between(5, 30)
    base = width * dice.between(0.6, 1.2)
    is_post = dice.chance(0.35, crowded=0)
    height = base + width * (dice.between(15, 40) if is_post else dice.between(0.6, 1.5))
    left = width * dice.between(1, 4) if kind == ROUND and not is_post else 0
    right = left + width
    main = MainLoad("push", "top")
    if is_post:
        gyration = width / 2 if kind == ROUND else width / math.sqrt(12)
        main = MainLoad("push", "top", _euler_strain(gyration, height - base, "fixed and free"))
        supports = [hold("foot", "y")]
    elif dice.chance(0.2, crowded=1):
        supports = [
            support
            for support in _any_holds(dice, kind)
            if (support["on"], support["hold"]) != ("top", "y")
        ]
    else:
        supports = [hold("foot", "y")]
    if kind != ROUND and not is_post:
        supports = [support for support in supports if support["on"] != "inside"]
        supports.append(hold("inside", dice.choice(("x", "normal"))))
    part = upright("post" if is_post else "stack", kind, left, width, height, supports, main)
    part.regions = [
        rectangle("body", left, right, base, height, ("face", "outside", "top", "inside")),
        rectangle("base", left, right, 0, base, ("foot", "rim", "land", "inside")),
    ]
    part.faces[1:] = [Face("outside", (right, base), (right, height), (4 * right / width, 8))]
    level = (base + height) / 2
    part.probe = (right, level)
    part.cut = ((right, level), (left, level))
    part.heated = ("foot", "top")
    part.contacts = [{"between": ["land", "face"]}]
    part.contact_point = (left + width / 2, base)
    part.thickness = width * dice.between(1, 2)
    part.takes_more_loads = not is_post
    if dice.chance(0.3, crowded=0.7) or (is_post and kind != ROUND):
        part.contacts[0]["friction"] = dice.between(0.1, 0.4)
    if dice.chance(0, crowded=0.5):
        part.contacts[0]["interference"] = 1e-4 * width
    if dice.chance(0, crowded=0.25):
        supports.append({"at": (right, base / 2), "hold": "x"})
    return part


def fit(dice):
    """A hub that is shrunk on a sleeve; or, flat, two blocks that are wedged between walls."""
    kind = dice.weighted({ROUND: 8, "plane-stress": 1, "plane-strain": 1})
    wall = dice.between(5, 25)
    bore = wall * dice.between(1, 3)
    seat = bore + wall * dice.between(0.4, 1)
    outer = seat + wall
    height = wall * dice.between(0.5, 1)
    is_pushed_out = kind == ROUND and dice.chance(0.15, crowded=0)
    supports = [hold(["foot", "sleeve_foot"], "y")]
    main = MainLoad("push", "inside")
    if is_pushed_out:
        supports = [hold("foot", "y")]
        main = MainLoad("push", "sleeve_top")
    if kind != ROUND:
        supports.append(hold("inside", "x"))
        supports.append(hold("outside", "x"))
        main = MainLoad("push", "top")
    part = upright("fit", kind, seat, wall, height, supports, main)
    sleeve_edges = ("sleeve_foot", "land", "sleeve_top", "inside")
    part.regions = [
        rectangle("body", seat, outer, 0, height, ("foot", "outside", "top", "face")),
        rectangle("sleeve", bore, seat, 0, height, sleeve_edges),
    ]
    part.faces[2] = Face("inside", (bore, height), (bore, 0), (outer / wall, 8))
    part.far_edge = "face"
    part.contacts = [{"between": ["land", "face"], "interference": seat * dice.between(2e-4, 6e-4)}]
    part.contact_point = (seat, height / 2)
    part.thickness = wall * dice.between(0.5, 2)
    if is_pushed_out:
        part.faces = [Face("sleeve_top", (seat, height), (bore, height), (100, 100))]
        part.takes_more_loads = False
    if is_pushed_out or dice.chance(0.15, crowded=0.7):
        part.contacts[0]["friction"] = dice.between(0.1, 0.3)
    if kind == ROUND and not is_pushed_out and dice.chance(0.15, crowded=0.7):
        supports.append(hold("top", "y"))
        part.can_be_preloaded = True
    return part


_USUAL = {
    tube_slice: 20,
    long_tube: 4,
    rod: 10,
    shaft: 2,
    disc: 7,
    strut: 12,
    cantilever: 10,
    block: 10,
    holed_plate: 3,
    shoulder: 4,
    dome: 5,
    stack: 8,
    fit: 6,
}
_CROWDED = {tube_slice: 3, block: 14, stack: 5, fit: 2, holed_plate: 0.3, shoulder: 0.3, dome: 0.5}


def random_part(dice):
    return dice.weighted(_CROWDED if dice.is_crowded else _USUAL)(dice)
