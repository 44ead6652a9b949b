"""Whether femcheck refuses a pair of keys, in a message that names them."""

import re
from functools import cache

from femcheck import InputError
from femcheck.runs.loading import read_drafts, validate
from generated.keys import vocabulary
from generated.parts import KINDS, ROUND, rectangle
from generated.readouts import quantities_for
from generated.spelling import spelled

_KIND_KEYS = {f"model.kind={kind}": kind for kind in KINDS}

# A key that cannot be written without another is refused wherever that other is.
_NEEDS = {
    "contacts.": "contacts.between",
    "readouts.contact=": "contacts.between",
    "loads.from": "loads.preload",
    "loads.to": "loads.preload",
}

# What puts a key into the plain case below: a table, and what it gains.
_ADDITIONS = {
    "contacts.between": ("contacts", {"between": ["land", "face"]}),
    "loads.bending_moment": ("loads", {"on": "top", "bending_moment": 1.0}),
    "loads.moment": ("loads", {"on": "top", "moment": 1.0}),
    "loads.preload": ("loads", {"preload": 1.0, "from": (10, 15), "to": (20, 15)}),
    "loads.steps": ("loads", {"on": "top", "pressure": 1.0, "steps": [1, 0]}),
    "loads.torque": ("loads", {"on": "top", "torque": 1.0}),
    "loads.transverse_force": ("loads", {"on": "top", "transverse_force": 1.0}),
    "model.thickness": ("model", {"thickness": 1.0}),
    "readouts.angle": ("readouts", {"stress": "tresca", "at": (20, 15), "angle": 90}),
    "readouts.displacement=z": ("readouts", {"displacement": "hoop", "at": (20, 15)}),
    "readouts.displacement=transverse": ("readouts", {"displacement": "transverse", "on": "top"}),
    "readouts.reaction=transverse": ("readouts", {"reaction": "transverse", "on": "foot"}),
    "readouts.reaction=twist": ("readouts", {"reaction": "torque", "on": "foot"}),
    "readouts.rotation=twist": ("readouts", {"rotation": "twist", "on": "top"}),
    "readouts.stress=xz": ("readouts", {"stress": "radial_hoop_shear", "on": "top"}),
    "readouts.stress=yz": ("readouts", {"stress": "torsion_shear", "on": "top"}),
    "section.thickness": ("section", {"thickness": 1.0}),
    "supports.hold=round": ("supports", {"on": "top", "hold": "round"}),
}

# Two keys that say one thing, and a case that has both in one table.
_CURVES = {"flow_curve": [(0, 300)], "engineering_curve": [(0.002, 300)]}
_FIT = {"between": ["land", "face"], "interference": 0.01, "diametral_interference": 0.02}
_RIVALS = {
    ("contacts.diametral_interference", "contacts.interference"): ("contacts", _FIT),
    ("model.engineering_curve", "model.flow_curve"): ("model", _CURVES),
    ("section.engineering_curve", "section.flow_curve"): ("section", _CURVES),
}

# A message may name a key in other words than the file's.
_NAMED_AS = {
    "contacts.between": "contact",
    "readouts.displacement=z": "hoop",
    "readouts.reaction=twist": "torque",
    "readouts.stress=xz": "radial_hoop_shear",
    "readouts.stress=yz": "torsion_shear",
}


def _root(key):
    """The key that this one cannot be written without; or itself."""
    for start, needed in _NEEDS.items():
        if key == start or (start[-1] in ".=" and key.startswith(start)):
            return needed
    return key


def _addition(key):
    table, _, rest = key.partition(".")
    name, _, word = rest.partition("=")
    if word and (table == "model" or name == "load_factor"):
        return table, {name: word}
    return _ADDITIONS.get(key)


def _case_with(additions, kind):
    """Two blocks, one on the other, that femcheck solves as long as it has no additions."""
    case = {
        "units": "si",
        "model": {"kind": kind} if kind == ROUND else {"kind": kind, "thickness": 1.0},
        "inputs": {"material": "C45E"},
        "section": [
            rectangle("body", 10, 20, 10, 20, ("face", "outside", "top", "inside")),
            rectangle("base", 10, 20, 0, 10, ("foot", "rim", "land", "inside")),
        ],
        "supports": [{"on": "foot", "hold": "both"}],
        "loads": [{"on": "top", "pressure": 1.0}],
        "contacts": [],
        "readouts": {"first": {"stress": "tresca", "at": (20, 15)}},
    }
    for number, (table, gained) in enumerate(additions):
        if table == "model":
            case["model"] |= gained
        elif table == "section":
            case["section"][0] |= gained
        elif table == "readouts":
            case["readouts"][f"read_{number}"] = gained
        else:
            case[table].append(gained)
    case["quantities"] = quantities_for(case["readouts"])
    return case


def refusal_of(case):
    """The message with which femcheck refuses the case before it solves anything, if it does."""
    try:
        validate(read_drafts([spelled(case)])[0])
    except InputError as error:
        return str(error)
    return ""


@cache
def _names_in_refusal(keys, kind):
    """Those of the keys that the refusal of a case with them all names."""
    if any(_addition(key) is None for key in keys):
        return set()
    refusal = refusal_of(_case_with(map(_addition, keys), kind))
    words = {key: _NAMED_AS.get(key, key.replace("=", ".").split(".")[-1]) for key in keys}
    return {key for key, word in words.items() if word in refusal}


def _kinds_that_refuse(key):
    """The kinds of section whose vocabulary lacks the key, or that say it is for another kind."""
    by_vocabulary = {kind for kind in KINDS if key not in vocabulary(kind == ROUND)}
    by_parser = {"model.thickness": {ROUND}, "section.thickness": {ROUND}}
    by_parser["readouts.angle"] = set(KINDS) - {ROUND}
    claimed = by_vocabulary | by_parser.get(key, set())
    return {kind for kind in claimed if _names_in_refusal((key,), kind)}


def is_refused_by_name(first, second):
    """On each kind of section, one of the two is refused alone, or both together, by name."""
    if (first, second) in _RIVALS:
        words = {key.partition(".")[2] for key in (first, second)}
        refusals = (refusal_of(_case_with([_RIVALS[first, second]], kind)) for kind in KINDS)
        return all(words <= set(re.findall(r"\w+", refusal)) for refusal in refusals)
    keys = tuple(sorted({_root(key) for key in (first, second) if key not in _KIND_KEYS}))
    named_kinds = [_KIND_KEYS[key] for key in (first, second) if key in _KIND_KEYS]
    for kind in named_kinds or KINDS:
        if any(kind in _kinds_that_refuse(key) for key in keys):
            continue
        if len(keys) < 2 or _names_in_refusal(keys, kind) != set(keys):
            return False
    return True
