"""Random loads and heat for a part, each sized to cause a chosen nominal stress."""

import math

from generated.spelling import CaseVector, Sloped, directions

ROUND_THE_AXIS = ("torque", "bending_moment", "transverse_force")
_NOT_VALUES = ("on", "at", "from", "to", "rotation", "steps", "fixed", "axis")


def action_of(load):
    """The key that holds a load's value."""
    return next(key for key in load if key not in _NOT_VALUES)


def edges_of(table, key="on"):
    """The names under that key, which may be one name or a list."""
    names = table.get(key, [])
    return [names] if isinstance(names, str) else list(names)


def edge_ends(regions, name):
    """The two ends of each piece of the edge with that name."""
    for region in regions:
        outline = region["outline"]
        for corner, following in zip(outline, outline[1:] + outline[:1], strict=True):
            if corner["edge"] == name:
                yield corner["at"], following["at"]


def held_axes(regions, table):
    """The directions, 0 and 1, in which a support or a prescribed displacement holds the part."""
    way = table.get("hold") or action_of(table).removesuffix("_displacement")
    if way in ("normal", "plane"):
        start, end = next(edge_ends(regions, edges_of(table)[0]))
        return {axis for axis in (0, 1) if abs(end[1 - axis] - start[1 - axis]) > 1e-9}
    axes = {"x": {0}, "radial": {0}, "round": {0}, "y": {1}, "axial": {1}, "both": {0, 1}}
    return axes.get(way, set())


def is_along_its_edge(case, part, load):
    """Whether it is a force or a traction that shears its edge, in the plane of the section."""
    word, _, form = action_of(load).partition("_")
    if "on" not in load or form not in ("force", "traction") or word == "transverse":
        return False
    return word != directions(case)[part.face(load["on"]).normal_axis]


class Loading:
    """Collects the loads on a part."""

    def __init__(self, dice, part, material):
        self.dice = dice
        self.part = part
        self.material = material
        self.words = ("radial", "axial") if part.is_round else ("x", "y")
        self.loads = []

    def add_main(self, stress):
        """The load that the part is made for, typed in one of the ways that users have."""
        action = self.part.main.action
        if action == "spin":
            self._add_spin(stress)
            return
        face = self.part.face(self.part.main.face)
        if action in ("push", "pull"):
            axis = face.normal_axis
            inward = stress if action == "push" else -stress
            if face.is_straight and self.dice.chance(0.75 if axis else 0.15):
                form = self.dice.weighted({"force": 3, "traction": 1})
                self._add_directed(face, axis, form, -inward * face.normal[axis])
            else:
                self.loads.append({"on": face.name, "pressure": inward / face.gain[axis]})
        elif action == "shear":
            self._add_directed(face, 0, "force", stress)
        else:
            self._add_total(face, action, stress)

    def add_more(self, stress, may_bend):
        """Lesser loads of any other sort, which together cause about that stress."""
        dice = self.dice
        each = stress / (30 if dice.is_crowded else 1.5)
        for axis in dice.sample((0, 1), 2):
            if dice.chance(0.05, crowded=0.5):
                self._add_displacement(axis, each * dice.sign())
        for axis in (0, 1):
            for form in ("force", "traction"):
                if dice.chance(0.1, crowded=0.9) and (face := self._free_face(axis)):
                    self._add_directed(face, axis, form, each * dice.sign())
        if dice.chance(0.2, crowded=0.9):
            self._add_pressure(each)
        if dice.chance(0.04, crowded=0.25) and (face := self._free_face(1)):
            force = each * self.part.area(face) / face.gain[1] / 10
            point = tuple(a + 0.3 * (b - a) for a, b in zip(face.start, face.end, strict=True))
            self.loads.append({"at": point, f"{self.words[1]}_force": -force})
        if dice.chance(0.08, crowded=0.9) and self._may_spin():
            self._add_spin(each)
        if dice.chance(0.1, crowded=0.9):
            self._add_temperature(each)
        face = self.part.faces[0]
        if dice.is_crowded and self._is_held(face, 1):
            face = self.part.faces[1]
        for action in self._possible_totals(face, may_bend):
            if dice.chance(0.15, crowded=0.95):
                self._add_total(face, action, each * dice.sign())
        is_tied = self.part.can_be_preloaded or any(
            load.get("on") == "top" and "displacement" in action_of(load) for load in self.loads
        )
        if is_tied and self.part.family != "disc" and dice.chance(0.12, crowded=0.7):
            start, end = self.part.cut
            breadth = math.pi * (start[0] + end[0]) if self.part.is_round else self.part.thickness
            tension = stress * breadth * math.dist(start, end)
            self.loads.append({"preload": tension, "from": start, "to": end})

    def add_whirl(self):
        """A speed of the order of that at which a rod whirls."""
        wave_speed = math.sqrt(self.material["youngs_modulus"] / self.material["density"])
        pinned = (math.pi / self.part.height) ** 2 * wave_speed * self.part.wall / 2
        self.loads.append({"spin": pinned * self.dice.between(0.3, 1.2)})

    def add_gravity(self, stress, may_bend):
        """Own weight, in each direction in which the supports carry it. It presses a contact."""
        part = self.part
        carried = [
            any(table.get("hold") != "plane" for table in self._holding(axis)) for axis in (0, 1)
        ]
        if part.is_round:
            carried[0] = may_bend and part.supports[0] == {"on": "foot", "hold": "both"}
        if part.contacts:
            carried[0] = False
        breadth = max(point[0] for point in part.corners) if part.is_round else part.width
        # Roughly, the stress of a unit weight for each unit of volume.
        across = max(breadth, 3 * part.height**2 / breadth)
        along = part.height * part.faces[0].gain[1]
        pull = stress / self.material["density"]
        if carried[1]:
            sideways = pull / across * self.dice.sign() if carried[0] else 0.0
            self.loads.append({"gravity": CaseVector(sideways, -pull / along)})

    def heat(self, stress):
        """[[heat]] tables, with a set temperature on one side of the part."""
        dice = self.dice
        rise = self._rise_for(stress)
        film = self.material["conductivity"] / self.part.wall * dice.between(0.05, 3)
        hot, cold = self.part.heated
        tables = [{"on": hot, "temperature": rise}]
        if dice.chance(0.25, crowded=0):
            return [*tables, {"on": cold, "temperature": 0.2 * rise}]
        tables.append({"on": cold, "film_coefficient": film, "ambient": 0.1 * rise})
        if dice.chance(0.3):
            tables.append({"on": cold, "film_coefficient": film / 2, "ambient": 0.6 * rise})
        if dice.chance(0.3, crowded=0.9):
            tables.append({"on": cold, "flux": -0.2 * film * rise})
        return tables

    def _holding(self, axis):
        """The supports and prescribed displacements that stop a motion in that direction."""
        tables = [*self.part.supports, *self.loads]
        return [table for table in tables if axis in held_axes(self.part.regions, table)]

    def _free_face(self, axis):
        """A straight face on which a load in that direction reaches the part, and is carried."""
        holding = [table for table in self._holding(axis) if table.get("hold") != "plane"]
        if not holding and not (self.part.is_round and axis == 0):
            return None
        held = {edge for table in holding for edge in edges_of(table)}
        faces = [face for face in self.part.faces if face.is_straight and face.name not in held]
        if self.part.is_round and axis == 0:  # a radial traction has no direction on the axis
            faces = [face for face in faces if min(face.start[0], face.end[0]) > 0]
        # A shear that ends at a free corner is singular there, and slow; so it is the rarer choice.
        square = [face for face in faces if face.normal_axis == axis]
        if self.dice.chance(0.8 if square else 0, crowded=1 if square else 0.6):
            faces = square
        return self.dice.choice(faces) if faces else None

    def _add_directed(self, face, axis, form, stress):
        value = stress / face.gain[axis]
        if form == "force":
            value *= self.part.area(face)
        self.loads.append({"on": face.name, f"{self.words[axis]}_{form}": value})

    def _add_pressure(self, stress):
        face = self._free_face(self.dice.choice((0, 1)))
        if face is None or self._is_held(face, face.normal_axis):
            return
        if not (self.part.is_round or self._holding(face.normal_axis)):
            return
        pressure = stress / face.gain[face.normal_axis]
        if self.dice.chance(0.4, crowded=0.1):
            along = 1 - face.normal_axis
            slope = [0, 0]
            slope[along] = pressure / face.length
            pressure = Sloped(pressure - slope[along] * face.middle[along], tuple(slope))
        self.loads.append({"on": face.name, "pressure": pressure})

    def _is_held(self, face, axis):
        return any(face.name in edges_of(table) for table in self._holding(axis))

    def _add_displacement(self, axis, stress):
        faces = [
            face
            for face in self.part.faces
            if face.is_straight and face.name != self.part.main.face
            if not self._is_held(face, axis) and face.normal_axis == axis
            if not self.part.is_round or min(face.start[0], face.end[0]) > 0
        ]
        if not faces:
            return
        face = self.dice.choice(faces)
        reach = self.part.height if axis else self.part.wall
        move = stress / self.material["youngs_modulus"] * reach
        load = {"on": face.name, f"{self.words[axis]}_displacement": move}
        held_corners = {
            point
            for table in self._holding(axis)
            for edge in edges_of(table)
            for ends in edge_ends(self.part.regions, edge)
            for point in ends
        }
        if held_corners & {face.start, face.end} or self.dice.chance(0.3):
            load["rotation"] = "free"
        self.loads.append(load)

    def _may_spin(self):
        if any("spin" in load for load in self.loads):
            return False
        return self.part.is_round or bool(self._holding(0) and self._holding(1))

    def _add_spin(self, stress):
        radius = max(point[0] for point in self.part.corners)
        if not self.part.is_round:  # it is bent too
            radius = math.hypot(radius, self.part.height) * 2
        self.loads.append({"spin": math.sqrt(stress / self.material["density"]) / radius})

    def _rise_for(self, stress):
        return stress / (self.material["youngs_modulus"] * self.material["thermal_expansion"])

    def _add_temperature(self, stress):
        rise = self._rise_for(stress)
        if self.dice.chance(0.5):
            rise = Sloped(rise / 2, (0, rise / self.part.height))
        self.loads.append({"temperature": rise})

    def _possible_totals(self, face, may_bend):
        """The moments and the like that the face can take, and the supports can carry."""
        if not face.is_straight or self._is_held(face, face.normal_axis):
            return ()
        if not self.part.is_round:
            return ("moment",) if self.part.ends in ("", "fixed and free") else ()
        foot = self.part.supports[0]
        is_built_in = foot["hold"] == "both" and "rotation" not in foot
        is_end = face.name == "top" or self.dice.is_crowded
        return ROUND_THE_AXIS if may_bend and is_built_in and is_end else ()

    def _add_total(self, face, action, stress):
        if action == "moment":
            value = stress * self.part.thickness * face.length**2 / 6
        else:
            outer = max(point[0] for point in self.part.corners)
            inner = min(point[0] for point in self.part.corners)
            value = stress * math.pi * (outer**4 - inner**4) / (4 * outer)
            if action == "transverse_force":
                value /= max(self.part.height, 2 * outer)
        self.loads.append({"on": face.name, action: value})
