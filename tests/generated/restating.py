"""Says a plain case in the words that users bring: real temperatures, a test's record, a diameter.

A plain case always holds rises, true flow curves and interferences on the radius, so that every
law can work on it. Its entry "restated" lists what is to be typed in another way.
"""

import copy
import math
from dataclasses import dataclass

STRESS_FREE = 293.15  # kelvin

REAL_TEMPERATURES = "real temperatures"
DIAMETER = "diameter"
MODELS_RECORD = "the model's record"
REGIONS_RECORD = "a region's record"

_SCALES = ("°C", "°F", "K", "°R")
_NAMED_MODULUS = 210e3  # of the one material that the generator names


@dataclass(frozen=True)
class Real:
    """A rise above STRESS_FREE, to be typed as a real temperature on a scale."""

    rise: object
    scale: str

    def text(self, rise):
        """For that part of the rise which is the same everywhere."""
        kelvin = STRESS_FREE + rise
        readings = {
            "K": kelvin,
            "°C": kelvin - 273.15,
            "°R": 1.8 * kelvin,
            "°F": 1.8 * (kelvin - 273.15) + 32,
        }
        return f"{readings[self.scale]:.14g} {self.scale}"


def regions_of(case):
    """The tables of a case's section, or of its solid."""
    return case.get("solid") or case["section"]


def possible(case):
    """The ways in which a case can be restated."""
    temperatures = sum("temperature" in load for load in case["loads"]) + bool(case["heat"])
    ways = {
        REAL_TEMPERATURES: temperatures == 1,  # two real ones do not add up
        DIAMETER: any("interference" in contact for contact in case["contacts"]),
        MODELS_RECORD: "flow_curve" in case["model"],
        REGIONS_RECORD: any("flow_curve" in region for region in regions_of(case)),
    }
    return [way for way, is_possible in ways.items() if is_possible]


def restated(case):
    """The case with the keys that its file has."""
    if "restated" not in case:
        return case
    case = copy.deepcopy(case)
    ways = set(case.pop("restated")).intersection(possible(case))
    if REAL_TEMPERATURES in ways:
        _with_real_temperatures(case)
    for contact in case["contacts"] if DIAMETER in ways else ():
        contact["diametral_interference"] = 2 * contact.pop("interference")
    modulus = case["inputs"].get("youngs_modulus", _NAMED_MODULUS)
    if MODELS_RECORD in ways:
        _with_a_record(case["model"], modulus)
    for region in regions_of(case) if REGIONS_RECORD in ways else ():
        if "flow_curve" in region:
            _with_a_record(region, region.get("youngs_modulus", modulus))
    return case


def _with_real_temperatures(case):
    """Each kind of place has its own scale, whatever the order of the tables."""
    first = len(case["supports"])
    case["model"]["stress_free_temperature"] = Real(0, _SCALES[first % 4])
    for table in (*case["loads"], *case["heat"]):
        for number, key in enumerate(("temperature", "ambient"), start=first + 1):
            if key in table:
                table[key] = Real(table[key], _SCALES[number % 4])


def _with_a_record(table, modulus):
    """The total strain and nominal stress of a bar, from no load until it has necked and broken."""
    record = [(0, 0)]
    for strain, stress in table.pop("flow_curve"):
        stretch = math.exp(strain + stress / modulus)
        record.append((stretch - 1, stress / stretch))
    last_strain, last_stress = record[-1]
    table["engineering_curve"] = [*record, (1.2 * last_strain, 0.8 * last_stress)]
