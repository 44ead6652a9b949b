"""Restates the linear case of a round or a flat part as a solid, at any place and in any direction.

A round part is revolved: whole if it is twisted, by half if it bends or buckles, and else as a
sector between sliding faces. A flat one is extruded, between sliding faces for plane strain.
"""

import math
from typing import NamedTuple

import numpy as np

from generated.loading import action_of, edge_ends, held_axes
from generated.readouts import is_bent, quantities_for
from generated.spelling import UNITS, Sloped, is_round

_NAMES = "xyz"
_AXIS_OF_WORD = {"x": 0, "radial": 0, "y": 1, "axial": 1}
_SHARED_KEYS = ("steps", "fixed", "step", "part", "convention", "across", "on")
_NO_SHARE = 1e-12  # of one direction in another
_NARROWEST_WEDGE = 12  # degrees, of a sector that reaches the axis


class AsSolid(NamedTuple):
    """A solid's plain case. Each of the section's values is a sum of the solid's, with factors."""

    case: dict
    sums: dict[str, dict[str, float]]
    description: str


def _holding(case):
    """The supports and the prescribed displacements."""
    return [*case["supports"], *(x for x in case["loads"] if "displacement" in action_of(x))]


def _normal_axes(case, table):
    """The section's directions that have a share in the normal of a table's edge."""
    return held_axes(case["section"], {"on": table["on"], "hold": "normal"})


def _slides(case, table):
    """Whether a support holds its whole edge along the normal, and in no other way."""
    if "hold" not in table or "rotation" in table or "at" in table:
        return False
    return table["hold"] != "plane" and held_axes(case["section"], table) == _normal_axes(
        case, table
    )


def why_no_solid(case):
    """What a solid has no words for, if anything."""
    corners = [corner["at"] for region in case["section"] for corner in region["outline"]]
    for table in _holding(case):
        if "at" in table and table["at"] not in corners:
            return "a solid is held along a line only where two faces meet"
        if not is_round(case) or _slides(case, table) or "at" in table:
            continue
        if table.get("hold") == "plane":
            if 0 in _normal_axes(case, table):
                return "a round face cannot stay plane"
            if is_bent(case):
                return "a solid's face that stays plane cannot tilt, as a round section's does"
        elif 0 in held_axes(case["section"], table) and table.get("hold") not in ("both", "round"):
            return "a solid is not held radially, but on a round face"
        elif "rotation" in table and table.get("hold") in ("both", "round"):
            return "a solid's mean radial displacement cannot be held"
    return ""


def needs_square_placing(case):
    """Whether something is held in one direction, which a solid names only as x, y or z."""
    return not all(
        _slides(case, table)
        or (table.get("hold") in ("both", "plane") and table.keys() == {"on", "hold"})
        for table in _holding(case)
    )


def least_angle(case):
    """In degrees: how much of a round part its solid must be."""
    if any("torque" in load for load in case["loads"]):
        return 360
    if is_bent(case) or "buckling" in case["readouts"]:
        return 180
    radii = [corner["at"][0] for region in case["section"] for corner in region["outline"]]
    return _NARROWEST_WEDGE * (1 - min(radii) / max(radii))


def _random_directions(dice, is_square):
    """Three rows, by the right-hand rule: the section's two directions, and that across it."""
    if is_square:
        first, second = (dice.sign() * np.eye(3)[axis] for axis in dice.sample(range(3), 2))
    else:
        first, other = np.array([[dice.gauss(0, 1) for _ in range(3)] for _ in range(2)])
        second = np.cross(first, other)
    rows = np.array([first, second, np.cross(first, second)])
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _floats(vector):
    return tuple(map(float, vector))


def _kept(table):
    return {key: value for key, value in table.items() if key in _SHARED_KEYS}


class _Restating:
    """One section's case, with the place, the directions and the share of it that its solid has."""

    def __init__(self, dice, case, part):
        self.dice = dice
        self.case = case
        self.part = part
        self.is_square = needs_square_placing(case)
        self.directions = _random_directions(dice, self.is_square)
        self.size = max(part.width, part.height)
        distance = self.size * dice.choice((0, 1, 1, 20))
        self.origin = np.array([distance * dice.uniform(-1, 1) for _ in range(3)])
        self.angle = self._angle() if part.is_round else None
        self.share = self.angle / 360 if part.is_round else 1.0

    def _angle(self):
        part = self.part
        least = least_angle(self.case)
        if least >= 180:
            return least
        outer = max(corner[0] for corner in part.corners)
        if not part.notch and outer < 5 * part.wall and self.dice.chance(0.3):
            return 360
        length = min(part.wall, 3 * part.notch_radius) * self.dice.between(0.7, 2)
        return min(90, round(max(least, math.degrees(length / outer)), 1))

    def point(self, place, depth):
        """`depth` is an angle in degrees, or a share of the thickness."""
        first, second, across = self.directions
        if self.part.is_round:
            turn = math.radians(depth)
            sideways = place[0] * (math.cos(turn) * first - math.sin(turn) * across)
        else:
            sideways = place[0] * first + depth * self.part.thickness * across
        return _floats(self.origin + sideways + place[1] * second)

    def line_along(self, direction, through=None):
        start = self.origin if through is None else np.array(through)
        return {"from": _floats(start), "to": _floats(start + self.size * direction)}

    # The shape, and what holds it.

    def regions(self):
        first, second, _ = self.directions
        for region in self.case["section"]:
            region = dict(region)
            shape = {key: region.pop(key) for key in ("outline", "holes") if key in region}
            shape["x_direction"] = _floats(first)
            if self.part.is_round:
                shape |= {"centre": _floats(self.origin), "axis": _floats(second)}
                region["shapes"] = [{"revolve": shape | {"angle": self.angle}}]
            else:
                shape |= {"from": _floats(self.origin), "to": self.point((0, 0), 1)}
                region["shapes"] = [{"extrude": shape}]
            if self.angle != 360:
                inner = self._point_within(shape["outline"])
                region["faces"] = {
                    "front": self.point(inner, 0),
                    "back": self.point(inner, self.angle or 1),
                }
            yield region

    def _point_within(self, outline):
        if len(self.case["section"]) == 1:
            return np.mean(self.part.cut, axis=0) + np.array([0, 0.2 * self.part.wall])
        corners = np.array([corner["at"] for corner in outline])
        return 0.9 * corners[0] + 0.1 * corners.mean(axis=0)

    def supports(self):
        for support in self.case["supports"]:
            yield from self._support(support)
        if self.part.kind != "plane-stress" and self.angle != 360:
            yield {"on": ["front", "back"], "hold": "normal"}
        elif "buckling" in self.case["readouts"] and not self.part.is_round:
            yield {"on": ["front", "back"], "hold": "normal"}  # or it would buckle out of its plane
        elif not self.part.is_round and self.dice.chance(0.6):
            yield {"on": "front", "hold": "normal"}

    def _support(self, support):
        place = {key: support[key] for key in ("on", "rotation") if key in support}
        if "at" in support:
            regions = self.case["section"]
            names = dict.fromkeys(x["edge"] for region in regions for x in region["outline"])
            meeting = [
                name
                for name in names
                if any(support["at"] in ends for ends in edge_ends(regions, name))
            ]
            place = {"along": meeting}
        way = support["hold"]
        if way == "plane":
            yield place | {"hold": "plane"}
        elif way == "both" and "rotation" not in support:
            yield place | {"hold": "all"}
        elif _slides(self.case, support):
            yield place | {"hold": "normal"}
        else:
            axes = (0, 2) if way == "round" else held_axes(self.case["section"], support)
            for axis in axes:
                yield place | {"hold": self._word_of(axis)[0]}

    def _word_of(self, axis):
        """The one of x, y and z that is nearest to a direction of the section, and its share."""
        index = np.abs(self.directions[axis]).argmax()
        return _NAMES[index], float(self.directions[axis, index])

    # The loads.

    def _distance_along(self, direction):
        """An expression for how far a point is from the origin in a direction, in millimetres."""
        terms = [f"({share:.13g})*{name}" for name, share in zip(_NAMES, direction, strict=True)]
        return f"(({' + '.join(terms)})/(1 mm) - ({direction @ self.origin:.13g}))"

    def _radius(self):
        first, _, across = map(self._distance_along, self.directions)
        return f"sqrt({first}^2 + {across}^2)"

    def _varying(self, value, dimension):
        if not isinstance(value, Sloped):
            return value
        x, y, _ = map(self._distance_along, self.directions)
        if self.part.is_round:
            x = self._radius()
        number = f"{value.at_origin:.15g} + ({value.slope[0]:.15g})*{x}"
        return f"({number} + ({value.slope[1]:.15g})*{y}) * (1 {UNITS[dimension]['si'][0]})"

    def _components(self, action, vector):
        scale = np.abs(vector).max()
        return {
            f"{name}_{action}": float(value)
            for name, value in zip(_NAMES, vector, strict=True)
            if abs(value) > _NO_SHARE * scale
        }

    def _radial_traction(self, traction):
        first, _, across = self.directions
        return {
            f"{name}_traction": (
                f"({traction:.13g} MPa) * {self._distance_along(a * first + b * across)}"
                f" / {self._radius()}"
            )
            for name, a, b in zip(_NAMES, first, across, strict=True)
            if abs(a) + abs(b) > _NO_SHARE
        }

    def load(self, load):
        key = action_of(load)
        value = load[key]
        first, second, across = self.directions
        kept = _kept(load)
        if key == "pressure":
            return kept | {key: self._varying(value, "stress")}
        if key == "temperature":
            return kept | {key: self._varying(value, "temperature")}
        if key == "gravity":
            return kept | {key: _floats(value.across * first + value.along * second)}
        if key == "spin":
            axis = self.line_along(second if self.part.is_round else across)
            return kept | {key: value, "axis": axis}
        if key in ("torque", "moment", "bending_moment"):
            about = second if key == "torque" else across
            return kept | self._components("moment", self.share * value * about)
        word, _, action = key.partition("_")
        if word == "radial":
            area = self.part.area(self.part.face(load["on"])) if action == "force" else 1
            return kept | self._radial_traction(value / area)
        axis = _AXIS_OF_WORD.get(word, 0)
        if action == "displacement":
            name, sign = self._word_of(axis)
            kept |= {"rotation": "free"} if "rotation" in load else {}
            return kept | {f"{name}_displacement": sign * value}
        share = self.share if action == "force" else 1
        return kept | self._components(action, share * value * self.directions[axis])

    # The read-outs.

    def read_outs(self, name, read_out):
        """The solid's read-outs, by name, each with its factor in the section's value."""
        restated = _kept(read_out)
        depth = self._depth_of(read_out)
        for key in ("at", "from", "to"):
            if key in read_out:
                restated[key] = self.point(read_out[key], depth)
        kind = next(iter(read_out))
        word = read_out[kind]
        if kind in ("reaction", "rotation"):
            return self._by_components(name, restated, kind, word)
        factor = 1 / self.share if word == "flow" else 1.0
        if kind == "stress":
            restated |= self._stress(read_out, restated)
        elif kind == "displacement" and not self.part.is_round:
            restated |= {kind: "axial", "axis": _floats(self.directions[_AXIS_OF_WORD[word]])}
        elif kind == "displacement":
            restated |= {kind: word, "axis": self.line_along(self.directions[1])}
        else:
            restated[kind] = word
        return {name: (restated, factor)}

    def _depth_of(self, read_out):
        if "angle" in read_out:
            return read_out["angle"]
        share = self.dice.choice((0, 0.5, self.dice.random()))
        return share * self.angle if self.part.is_round else share

    def _by_components(self, name, place, kind, word):
        """A solid's reactions and rotations are in x, y and z alone."""
        axis = {**_AXIS_OF_WORD, "twist": 1}.get(word, 2)
        factor = 1 / self.share if kind == "reaction" else 1
        ending = "_moment" if "moment" in word else ""
        if kind == "reaction" and not ending and _slides(self.case, self.case["supports"][0]):
            # The force is along the face's normal, so that one component must give it.
            letter, share = self._word_of(axis)
            return {name: (place | {kind: letter}, factor / share)}
        return {
            f"{name}_{letter}": (place | {kind: letter + ending}, float(factor * share))
            for letter, share in zip(_NAMES, self.directions[axis], strict=True)
            if abs(share) > _NO_SHARE
        }

    def _stress(self, read_out, restated):
        """A stress in a direction is the "axial" one about that direction."""
        word = read_out["stress"]
        first, second, across = self.directions
        if word in ("normal", "along"):
            start, end = np.array([restated["from"], restated["to"]])
            along = end - start
            if word == "along":
                return {"stress": "axial", "axis": _floats(along)}
            if self.part.is_round:  # the line is one of constant radius
                return {"stress": "radial", "axis": self.line_along(second)}
            return {"stress": "axial", "axis": _floats(np.cross(across, along))}
        if word in ("x", "y", "z"):
            return {"stress": "axial", "axis": _floats(self.directions[_NAMES.index(word)])}
        if word == "shear":
            beside = None if self.part.is_round else restated["at"] - self.size * first
            return {"stress": "radial_axial_shear", "axis": self.line_along(second, beside)}
        if word in ("radial", "axial", "hoop", "torsion_shear"):
            return {"stress": word, "axis": self.line_along(second)}
        return {"stress": word}


def as_solid(dice, case, part):
    """The solid's case, at a random place and in a random direction."""
    restating = _Restating(dice, case, part)
    read_outs = {}
    sums = {}
    for name, read_out in case["readouts"].items():
        terms = restating.read_outs(name, read_out)
        read_outs |= {own: restated for own, (restated, _) in terms.items()}
        sums[name] = {own: factor for own, (_, factor) in terms.items()}
    solid = {
        "units": case["units"],
        "model": {key: case["model"][key] for key in case["model"].keys() - {"kind", "thickness"}},
        "inputs": case["inputs"],
        "solid": list(restating.regions()),
        "supports": list(restating.supports()),
        "loads": [restating.load(load) for load in case["loads"]],
        "heat": case["heat"],
        "readouts": read_outs,
        "quantities": quantities_for(read_outs),
    }
    shape = f"revolved by {restating.angle}°" if part.is_round else f"extruded for {part.kind}"
    return AsSolid(solid, sums, f"{shape}, {'square' if restating.is_square else 'askew'}")
