"""Lists the keys that a solid's case may have, from the parser, and those that it refuses.

They are written as in `keys.py`, but in the case's own words, and a shape's as "box.from".
"""

import re
from functools import cache
from itertools import combinations

from femcheck.custom.tables import parse_loads, parse_model, parse_read_outs, parse_solid
from femcheck.custom.tables.parse_supports import CONTACT_KEYS, SOLID_SUPPORT_KEYS
from femcheck.custom.tables.vocabulary import SOLID
from generated.keys import DEFAULTS, DESCRIPTIVE, choices_of
from generated.readouts import quantities_for
from generated.refusals import refusal_of
from generated.restating import restated

_CHOICES = choices_of(SOLID) | {
    "model.kind": ("solid", *parse_model.MODEL_CHOICES["kind"]),
    "shapes.do": parse_solid.OPERATIONS,
}
_KEYS_BY_TABLE = {
    "model": parse_model.MODEL_KEYS,
    "supports": SOLID_SUPPORT_KEYS,
    "loads": (*parse_loads.SOLID_LOAD_KEYS, *SOLID.loads),
    "heat": parse_loads.HEAT_KEYS,
    "contacts": CONTACT_KEYS,
    "readouts": (*parse_read_outs.READ_OUT_KINDS, *parse_read_outs.SOLID_READ_OUT_KEYS),
    "solid": parse_solid.SOLID_KEYS,
    "shapes": parse_solid.STEP_KEYS,
    "fillets": parse_solid.FILLET_KEYS,
    **parse_solid.SHAPE_KEYS,
}


def _vocabulary():
    keys = {f"{table}.{key}" for table, own in _KEYS_BY_TABLE.items() for key in own}
    for key, choices in _CHOICES.items():
        keys.remove(key)
        keys |= {f"{key}={word}" for word in choices}
    return keys - DEFAULTS - DESCRIPTIVE


ALL_KEYS = _vocabulary()

# These only describe a shape, which is one solid with named faces before any load or analysis sees
# it. Each must be in a case that is solved under the laws, but is not paired with every other key.
SHAPES = {
    key
    for key in ALL_KEYS
    if key.partition(".")[0] in ("shapes", "fillets", *parse_solid.SHAPE_KEYS)
    or key in ("solid.shapes", "solid.fillets")
}
# A law saves generated solids as a STEP file, and takes each region from it by these.
FROM_FILES = {"solid.drawing", "solid.pick"}
PAIRED_KEYS = ALL_KEYS - SHAPES - FROM_FILES


def claims_of(keys):
    """What a solved case with those keys proves: its pairs, and its shapes, each with itself."""
    return set(combinations(sorted(keys & PAIRED_KEYS), 2)) | {(x, x) for x in keys & SHAPES}


def keys_of(case):
    """Return the keys that a generated solid's case uses."""
    case = restated(case)
    steps = [step for region in case["solid"] for step in region["shapes"]]
    tables = {name: case[name] for name in ("solid", "supports", "loads", "heat")}
    tables["model"] = [case["model"]]
    tables["readouts"] = case["readouts"].values()
    tables["shapes"] = steps
    tables["fillets"] = [x for region in case["solid"] for x in region.get("fillets", ())]
    for kind in parse_solid.SHAPE_KEYS:
        tables[kind] = [step[kind] for step in steps if kind in step]
    keys = {"solid.unit"}  # which spelling.py adds
    for name, own in tables.items():
        for key, value in (item for table in own for item in table.items()):
            full_key = f"{name}.{key}"
            keys.add(f"{full_key}={value}" if full_key in _CHOICES else full_key)
    return keys


_CORNER = (10, 10, 10)
_CURVES = {"flow_curve": [(0, 300)], "engineering_curve": [(0.002, 300)]}

# The keys that no solid takes. Each row has the start of their names, a table with what puts one
# into the plain case below, and the word that its refusal must have.
_REFUSED = (
    ("contacts.", "contacts", {"between": ["top", "foot"]}, "contact"),
    ("readouts.contact=", "readouts", {"contact": "force", "on": "top"}, "contact"),
    ("loads.preload", "loads", {"preload": 1.0, "from": (0, 0, 0), "to": _CORNER}, "preload"),
    ("loads.from", "loads", {"x_force": 1.0, "from": (0, 0, 0), "to": _CORNER}, "from"),
    ("loads.to", "loads", {"x_force": 1.0, "from": (0, 0, 0), "to": _CORNER}, "to"),
    ("loads.at", "loads", {"x_force": 1.0, "at": _CORNER}, "at"),
    ("supports.at", "supports", {"hold": "x", "at": _CORNER}, "at"),
    ("readouts.angle", "readouts", {"stress": "tresca", "at": _CORNER, "angle": 90}, "angle"),
    ("model.thickness", "model", {"thickness": 1.0}, "thickness"),
    *(
        (f"{table}.{key}={word}", table, {key: word}, key)
        for table, key, words in (
            ("model", "kind", parse_model.MODEL_CHOICES["kind"]),
            ("model", "plasticity", ("perfect", "hardening")),
            ("model", "displacements", ("large",)),
            ("readouts", "load_factor", ("limit", "burst")),
        )
        for word in words
    ),
)


def _words_of_refusal(table, gained):
    """Of a cube that femcheck solves, once it has gained those keys."""
    cube = {
        "shapes": [{"box": {"from": (0, 0, 0), "to": _CORNER}}],
        "faces": {"foot": (5, 5, 0), "top": (5, 5, 10)},
    }
    case = {
        "units": "si",
        "model": {},
        "inputs": {"material": "C45E"},
        "solid": [cube],
        "supports": [{"on": "foot", "hold": "all"}],
        "loads": [{"on": "top", "pressure": 1.0}],
        "contacts": [],
        "readouts": {"first": {"stress": "tresca", "at": _CORNER}},
    }
    if table in ("model", "solid"):
        (cube if table == "solid" else case["model"]).update(gained)
    elif table == "readouts":
        case["readouts"]["second"] = gained
    else:
        case[table].append(gained)
    case["quantities"] = quantities_for(case["readouts"])
    return set(re.findall(r"\w+", refusal_of(case)))


@cache
def _is_refused_alone(key):
    return any(
        word in _words_of_refusal(table, gained)
        for start, table, gained, word in _REFUSED
        if key == start or (start[-1] in ".=" and key.startswith(start))
    )


def is_refused_by_name(first, second):
    """One of the two is refused in any solid, or both in one table, in words that name them."""
    table = first.partition(".")[0]
    if {first, second} == {f"{table}.{key}" for key in _CURVES}:
        return _CURVES.keys() <= _words_of_refusal(table, _CURVES)
    return _is_refused_alone(first) or _is_refused_alone(second)
