"""Types a plain case out with its units, as a user would."""

import json
from dataclasses import dataclass
from typing import NamedTuple

from generated.restating import Real, regions_of, restated

_INCH = 25.4
_POUND = 4.4482216152605
_DEGREE_F = 5 / 9

# For each dimension: its unit in each system, and the size of that unit in the plain case's own.
UNITS = {
    "length": {"si": ("mm", 1), "us": ("in", _INCH)},
    "stress": {"si": ("MPa", 1), "us": ("psi", _POUND / _INCH**2)},
    "force": {"si": ("N", 1), "us": ("lbf", _POUND)},
    "moment": {"si": ("N*mm", 1), "us": ("lbf*in", _POUND * _INCH)},
    "temperature": {"si": ("K", 1), "us": ("°F", _DEGREE_F)},
    "expansion": {"si": ("/K", 1), "us": ("/°F", 1 / _DEGREE_F)},
    "density": {"si": ("kg/m^3", 1e-12), "us": ("g/cm^3", 1e-9)},
    "acceleration": {"si": ("m/s^2", 1e3), "us": ("ft/s^2", 12 * _INCH)},
    "speed": {"si": ("rad/s", 1), "us": ("rpm", 0.10471975511965977)},
    "conductivity": {"si": ("W/(m*K)", 1e-3), "us": ("W/(cm*K)", 0.1)},
    "film": {"si": ("W/(m^2*K)", 1e-6), "us": ("W/(cm^2*K)", 1e-2)},
    "flux": {"si": ("W/m^2", 1e-6), "us": ("W/cm^2", 1e-2)},
    "angle": {"si": ("deg", 1), "us": ("rad", 57.29577951308232)},
}
_DIMENSION_OF_KEY = {
    "ambient": "temperature",
    "angle": "angle",
    "conductance": "film",
    "conductivity": "conductivity",
    "density": "density",
    "displacement": "length",
    "expansion": "expansion",
    "coefficient": "film",
    "flux": "flux",
    "force": "force",
    "gravity": "acceleration",
    "interference": "length",
    "modulus": "stress",
    "moment": "moment",
    "preload": "force",
    "pressure": "stress",
    "spin": "speed",
    "strength": "stress",
    "temperature": "temperature",
    "thickness": "length",
    "torque": "moment",
    "traction": "stress",
    "twist": "angle",
}
POINT_KEYS = ("at", "from", "to", "centre", "through")
_SIZE_KEYS = ("fillet", "diameter", "semi_axes", "offset", "radius", "pitch")


@dataclass(frozen=True)
class Sloped:
    """A load that varies linearly with the coordinates."""

    at_origin: float
    slope: tuple[float, ...]

    def __mul__(self, factor):
        return Sloped(factor * self.at_origin, tuple(factor * x for x in self.slope))

    def at(self, point):
        return self.at_origin + sum(a * b for a, b in zip(self.slope, point, strict=True))


class CaseVector(NamedTuple):
    """A load with a component for each coordinate."""

    across: float
    along: float

    def __mul__(self, factor):
        return CaseVector(factor * self.across, factor * self.along)


class SpaceVector(NamedTuple):
    """The same, of a solid."""

    x: float
    y: float
    z: float

    def __mul__(self, factor):
        return SpaceVector(*(factor * component for component in self))


def is_round(case):
    return case["model"].get("kind") == "axisymmetric"


def directions(case):
    """The case's words for its two directions."""
    return ("radial", "axial") if is_round(case) else ("x", "y")


def spelled(case):
    """The mapping that femcheck.run takes, in the system of units that the case names."""
    case = restated(case)
    system = case["units"]
    coordinates = ("r", "z") if is_round(case) else ("x", "y")
    if "solid" in case:
        coordinates = ("x", "y", "z")
    length_unit, length_size = UNITS["length"][system]

    def with_unit(value, dimension):
        unit, size = UNITS[dimension][system]
        as_real = None
        if isinstance(value, Real):
            as_real = value.text
            value = value.rise
        if not isinstance(value, Sloped):
            return as_real(value) if as_real else f"{value / size:.12g} {unit}"
        at_origin = as_real(value.at_origin) if as_real else with_unit(value.at_origin, dimension)
        if as_real and unit == "°F":  # a slope is of a difference
            unit = "Δ°F"
        terms = [f"({at_origin})"]
        for slope, coordinate in zip(value.slope, coordinates, strict=True):
            if slope:
                terms.append(f"({slope / size:.12g} {unit}) * {coordinate} / (1 mm)")
        return " + ".join(terms)

    def spell(key, value):
        if isinstance(value, str | bool):
            return value
        if key == "faces":
            return {name: spell("at", points) for name, points in value.items()}
        if isinstance(value, dict):
            return {inner: spell(inner, item) for inner, item in value.items()}
        if key == "flow_curve":
            return [[strain, with_unit(stress, "stress")] for strain, stress in value]
        if key == "engineering_curve":
            return [[f"{100 * x:.12g} %", with_unit(stress, "stress")] for x, stress in value]
        if isinstance(value, list | tuple):
            return [spell(key, item) for item in value]
        if key in POINT_KEYS or key in _SIZE_KEYS:
            return value / length_size
        if dimension := _DIMENSION_OF_KEY.get(key.split("_")[-1]):
            return with_unit(value, dimension)
        return value

    typed = {key: spell(key, table) for key, table in case.items() if table}
    for region in regions_of(typed):
        region["unit"] = length_unit
    return {"check": "custom", **typed}


def as_toml(typed):
    """A spelled case as the text of a case file."""

    def inline(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {inline(x)}" for key, x in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(inline, value)) + "]"
        return json.dumps(value, ensure_ascii=False)

    lines = [f"{key} = {inline(value)}" for key, value in typed.items() if isinstance(value, str)]
    for name, value in typed.items():
        if isinstance(value, str):
            continue
        heading = f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
        for table in value if isinstance(value, list) else [value]:
            lines += ["", heading, *(f"{key} = {inline(x)}" for key, x in table.items())]
    return "\n".join(lines) + "\n"
