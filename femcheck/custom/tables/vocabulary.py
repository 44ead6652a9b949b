"""The words that a custom case uses for directions, loads and stresses.

A round (axisymmetric) part has radial, axial and hoop; a flat (plane) part and a solid have x, y
and z. The FE engine has one set of keys for all: "x", "y" and "z" for directions, and "xx", "xy"
and the like for stresses. The vocabularies ROUND, FLAT and SOLID translate between a case and the
engine.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import PhysicalDimension

Action = Literal[
    "pressure", "traction", "force", "displacement", "moment", "torque", "bending_moment",
    "transverse_force", "spin", "gravity", "temperature", "preload", "bearing_force",
]  # fmt: skip

# The loads whose key starts with a direction, as axial_force does.
_DIRECTED_ACTIONS: dict[Action, PhysicalDimension] = {
    "traction": dimensions.STRESS,
    "force": dimensions.FORCE,
    "displacement": dimensions.LENGTH,
}


@dataclass(frozen=True)
class LoadKind:
    """What a load's key, such as axial_force, stands for."""

    action: Action
    dimension: PhysicalDimension  # of its value
    direction: str = (
        ""  # "x", "y", "z", or "transverse" to a round part's axis; "" if it needs none
    )

    @property
    def acts_everywhere(self) -> bool:
        """Whether the load acts on the whole section, so that it is given no place."""
        return self.action in ("spin", "gravity", "temperature")

    @property
    def may_vary(self) -> bool:
        """Whether the load's value may be an expression of the coordinates."""
        return self.action in ("pressure", "traction", "displacement", "temperature")

    @property
    def may_be_at_a_point(self) -> bool:
        """Whether the load can do without an edge to act on."""
        totals = (
            "force",
            "displacement",
            "torque",
            "bending_moment",
            "transverse_force",
            "preload",
        )
        return self.acts_everywhere or self.action in totals


@dataclass(frozen=True)
class Vocabulary:
    """The words of one kind of part.

    Each mapping takes the case's word to the engine's, unless it says otherwise.
    """

    part: str  # the kind of part, as a message calls it
    coordinates: tuple[str, ...]
    directions: Mapping[str, str]
    resultant_loads: Mapping[str, LoadKind]  # by key: those that only this kind of part takes
    stresses: Mapping[str, str]
    rotations: Mapping[str, str]
    reactions: Mapping[str, str]  # besides the forces in the section's plane
    corrections: Mapping[str, str]  # from a word of the other kind of part to the right one here

    @property
    def is_round(self) -> bool:
        """Whether the part is axisymmetric, and not a plane section."""
        return self.coordinates == ("r", "z")

    @property
    def is_solid(self) -> bool:
        """Whether the part is a solid, and no section."""
        return len(self.coordinates) == 3

    @property
    def edge(self) -> str:
        """What a named piece of the part's surface is called."""
        return "face" if self.is_solid else "edge"

    @property
    def table(self) -> str:
        """The table of a case that has the part's shape."""
        return "solid" if self.is_solid else "section"

    @property
    def in_section(self) -> dict[str, str]:
        """The directions in which loads and supports act: a section's two, or a solid's three."""
        if self.is_solid:
            return {name: name for name in self.coordinates}
        return {word: way for word, way in self.directions.items() if way != "z"}

    @property
    def holds(self) -> dict[str, str]:
        """The ways in which a support can hold an edge.

        Besides a direction, they are "both" (it cannot move at all), "normal" (it slides along
        itself), "plane" (it stays plane) and "round" (it stays round, but moves along the axis).
        """
        if self.is_solid:  # which calls "both" "all"
            return self.in_section | {"all": "both", "normal": "normal", "plane": "plane"}
        holds = self.in_section | {name: name for name in ("both", "normal", "plane")}
        if self.is_round:
            holds["round"] = "round"
        return holds

    @property
    def gravity_directions(self) -> tuple[str, ...]:
        """The engine's directions for gravity's components.

        A round part's first one is across the axis.
        """
        return ("transverse", "y") if self.is_round else self.coordinates

    @property
    def loads(self) -> dict[str, LoadKind]:
        """Every key that gives a load its value, with the kind of load that it stands for."""
        loads = {"pressure": LoadKind("pressure", dimensions.STRESS)}
        for action, dimension in _DIRECTED_ACTIONS.items():
            for word, direction in self.in_section.items():
                loads[f"{word}_{action}"] = LoadKind(action, dimension, direction)
        return {
            **loads,
            **self.resultant_loads,
            "preload": LoadKind("preload", dimensions.FORCE),
            "spin": LoadKind("spin", dimensions.SPEED),
            "gravity": LoadKind("gravity", dimensions.ACCELERATION),
            "temperature": LoadKind("temperature", dimensions.TEMPERATURE),
        }

    @property
    def line_stresses(self) -> dict[str, str]:
        """The stresses on a stress classification line, where two are named after the line."""
        if self.is_solid:  # in which a line has no one normal
            return dict(self.stresses)
        line_words = {"xx": "along", "yy": "normal"}
        return {line_words.get(measure, word): measure for word, measure in self.stresses.items()}

    @property
    def hints(self) -> dict[str, str]:
        """The advice for a user who types a word or a load's key of the other kind of part."""
        directions = self.in_section
        hints = {}
        for wrong, right in self.corrections.items():
            hints[wrong] = f'for {self.part}, write "{right}"'
            if right in directions:
                for action in _DIRECTED_ACTIONS:
                    hints[f"{wrong}_{action}"] = f'for {self.part}, write "{right}_{action}"'
        return hints

    def word_for(self, engine_word: str) -> str:
        """Translate one of the engine's stresses, directions or rotations back to the case's word.

        Any other word is returned as it is.
        """
        for table in (self.stresses, self.directions, self.rotations):
            for case_word, translation in table.items():
                if translation == engine_word:
                    return case_word
        return engine_word

    def adverb_for(self, direction: str) -> str:
        """Return the words after "is held" for an engine's direction: "radially", or "in x"."""
        word = self.word_for(direction)
        return f"{word}ly" if self.is_round else f"in {word}"


_MOMENT = PhysicalDimension(force=1, length=1)
_INVARIANTS = ("von_mises", "tresca", "max_principal", "min_principal", "max_shear")

ROUND = Vocabulary(
    part="a round part",
    coordinates=("r", "z"),
    directions={"radial": "x", "axial": "y", "hoop": "z"},
    resultant_loads={
        "torque": LoadKind("torque", _MOMENT),
        "bending_moment": LoadKind("bending_moment", _MOMENT),
        "transverse_force": LoadKind("transverse_force", dimensions.FORCE),
    },
    stresses={
        **{invariant: invariant for invariant in _INVARIANTS},
        "radial": "xx",
        "axial": "yy",
        "hoop": "zz",
        "shear": "xy",
        "radial_hoop_shear": "xz",
        "torsion_shear": "yz",
    },
    rotations={"twist": "twist", "tilt": "tilt"},
    reactions={"transverse": "transverse", "torque": "twist", "bending_moment": "tilt"},
    corrections={"x": "radial", "y": "axial", "z": "axial", "moment": "bending_moment"},
)
FLAT = Vocabulary(
    part="a plane section",
    coordinates=("x", "y"),
    directions={"x": "x", "y": "y"},
    resultant_loads={"moment": LoadKind("moment", _MOMENT)},
    stresses={
        **{invariant: invariant for invariant in _INVARIANTS},
        "x": "xx",
        "y": "yy",
        "z": "zz",
        "shear": "xy",
    },
    rotations={"tilt": "tilt"},
    reactions={"moment": "tilt"},
    corrections={
        "radial": "x",
        "axial": "y",
        "hoop": "z",
        "twist": "tilt",
        "transverse_force": "y_force",
        "bending_moment": "moment",
        "torque": "moment",
    },
)

# A solid's words for what is read about an axis, with the engine's, which are a round part's.
STRESSES_ABOUT_AN_AXIS = {
    word: measure for word, measure in ROUND.stresses.items() if word not in _INVARIANTS
}
SOLID = Vocabulary(
    part="a solid",
    coordinates=("x", "y", "z"),
    directions={"x": "x", "y": "y", "z": "z", **ROUND.directions},
    resultant_loads={
        **{f"{name}_moment": LoadKind("moment", _MOMENT, name) for name in "xyz"},
        "bearing_force": LoadKind("bearing_force", dimensions.FORCE),
    },
    stresses={
        **{invariant: invariant for invariant in _INVARIANTS},
        **{name: 2 * name for name in "xyz"},
        **{name: name for name in ("xy", "yz", "xz")},
        **{word: measure for word, measure in STRESSES_ABOUT_AN_AXIS.items() if word != "shear"},
        "radial_axial_shear": "xy",
    },
    rotations={name: f"about {name}" for name in "xyz"},
    reactions={f"{name}_moment": f"about {name}" for name in "xyz"},
    corrections={
        "both": "all",
        "shear": "xy",
        "twist": "z",
        "axial_force": "z_force",
        "transverse_force": "x_force",
        "torque": "z_moment",
        "bending_moment": "x_moment",
        "moment": "z_moment",
    },
)
WORDS_ABOUT_AN_AXIS = (*ROUND.directions, *STRESSES_ABOUT_AN_AXIS, "radial_axial_shear")
