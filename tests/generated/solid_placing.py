"""Moves, turns and mirrors the plain case of a solid, so that x, y and z change places.

Those are the only turns that its words allow. `as_solids.py` turns a part to any direction.
"""

import numpy as np

from generated.loading import action_of
from generated.spelling import Sloped, SpaceVector
from generated.transformations import tables_of

_NAMES = "xyz"
_ROUND_THE_AXIS = ("torsion_shear", "radial_hoop_shear")  # which a mirror reverses
_ABOUT_AN_AXIS = ("radial", "hoop", "axial", "radial_axial_shear", *_ROUND_THE_AXIS)


class Placing:
    """A point p goes to `matrix` p + `shift`."""

    def __init__(self, dice, size):
        self.matrix = np.array([dice.sign() * np.eye(3)[n] for n in dice.sample(range(3), 3)])
        self.shift = size * dice.choice((1, 30)) * np.array([dice.uniform(-1, 1) for _ in "xyz"])
        self.hand = round(np.linalg.det(self.matrix))  # -1 for a mirror

    def apply(self, case):
        """Changes the case, and returns the factor by which each read-out changes."""
        for region in case["solid"]:
            region["faces"] = {name: self._point(x) for name, x in region["faces"].items()}
            for step in region["shapes"]:
                (kind,) = step.keys() - {"do", "face"}
                self._move_shape(kind, step[kind])
        for support in case["supports"]:
            if support["hold"] in _NAMES:
                support["hold"], _ = self._word(support["hold"])
        for table in tables_of(case):
            self._move_points(table)
        for load in case["loads"]:
            self._turn_load(load)
        return {name: self._turn_read_out(own) for name, own in case["readouts"].items()}

    def _vector(self, vector):
        return SpaceVector(*(self.matrix @ vector).tolist())

    def _point(self, point):
        return tuple((self.matrix @ point + self.shift).tolist())

    def _word(self, word):
        """The new name of x, y or z, and its sign."""
        column = self.matrix[:, _NAMES.index(word)]
        return _NAMES[np.abs(column).argmax()], float(column.sum())

    def _move_points(self, table):
        for key in table.keys() & {"at", "from", "to", "centre"}:
            table[key] = self._point(table[key])

    def _move_shape(self, kind, shape):
        self._move_points(shape)
        for key in shape.keys() & {"axis", "x_direction"}:
            shape[key] = self._vector(shape[key])
        for key in shape.keys() & {"angle", "turns", "twist"}:
            shape[key] *= self.hand
        # In a mirror, an extrusion's second coordinate turns round; the posts are symmetric in it.

    def _turn_axis(self, table):
        axis = table.get("axis", "z")
        if not isinstance(axis, dict):
            end = np.eye(3)[_NAMES.index(axis)] if isinstance(axis, str) else axis
            axis = {"from": (0, 0, 0), "to": end}
        table["axis"] = {key: self._point(point) for key, point in axis.items()}

    def _turn_load(self, load):
        key = action_of(load)
        value = load[key]
        word, _, action = key.partition("_")
        if key == "spin":
            self._turn_axis(load)
        elif isinstance(value, SpaceVector):
            load[key] = self._vector(value)
        elif isinstance(value, Sloped):
            slope = self._vector(value.slope)
            load[key] = Sloped(value.at_origin - float(self.shift @ slope), slope)
        elif word in _NAMES:
            word, sign = self._word(word)
            del load[key]
            load[f"{word}_{action}"] = value * sign * (self.hand if action == "moment" else 1)

    def _turn_read_out(self, read_out):
        kinds = read_out.keys() & {"stress", "displacement", "rotation", "reaction"}
        if not kinds:
            return 1
        (kind,) = kinds
        word = read_out[kind]
        if word in _ABOUT_AN_AXIS:
            self._turn_axis(read_out)
            is_reversed = word in _ROUND_THE_AXIS or (kind, word) == ("displacement", "hoop")
            return self.hand if is_reversed else 1
        letters, line, ending = word.partition("_")
        if set(letters) - set(_NAMES):  # an invariant
            return 1
        words, signs = zip(*map(self._word, letters), strict=True)
        read_out[kind] = "".join(sorted(words)) + line + ending
        if kind == "stress":
            return signs[0] * signs[-1]
        return signs[0] * (self.hand if kind == "rotation" or ending else 1)
