"""Lists the keys that a custom case may have, from femcheck's own parser, and those that one uses.

The generator of cases must try every pair of keys together, and its tests count the pairs here.

A key is written "table.key", and a choice "table.key=word". The words for a direction or a
component are the engine's, so that x in a flat part and radial in a round one are one key. Each
is still paired with each kind of section.
"""

from functools import cache
from itertools import combinations

from fem.failure_kinds import FAILURE_KINDS
from fem.readouts import kinds
from femcheck.custom.tables import (
    parse_loads,
    parse_model,
    parse_read_outs,
    parse_section,
    parse_supports,
)
from femcheck.custom.tables.vocabulary import FLAT, ROUND
from generated.restating import restated
from generated.spelling import is_round

# These say nothing of the physics.
DESCRIPTIVE = {"model.note"}

# These only describe a shape, which becomes an outline before any load or analysis sees it. Each
# must be in a case that is solved under the laws, but is not paired with every other key.
SHAPES = {
    "section.holes",
    "section.centre",
    "section.diameter",
    "section.fillet",
    "section.fillet_edge",
    "section.offset",
    "section.semi_axes",
    "section.through",
}

# These take the section from a file, which becomes an outline like any other. laws_of_files.py
# draws generated cases, and the test file that is named has each key with an exact answer.
FROM_FILES = {
    "section.drawing": "test_drawings.py",
    "section.drawing_unit": "test_drawings.py",
    "section.edges": "test_drawings.py",
    "section.drawing_scale": "test_section_views.py",
    "section.fit_arcs": "test_section_views.py",
    "section.section_angle": "test_section_views.py",
    "section.layers": "test_drawings.py",
    "section.origin": "test_drawings.py",
    "section.pick": "test_drawings.py",
    "section.swap_axes": "test_drawings.py",
    "section.mesh": "test_meshes.py",
    "section.regions": "test_custom.py",
}

# The first choice of each of these is the default, which is what every case without the key has.
DEFAULTS = {"model.plasticity=none", "model.displacements=small", "model.linear_theory=checked"}


def _untranslated(choices):
    return {choice: choice for choice in choices}


def choices_of(words):
    """Map each key that takes a word to its choices: from the case's word to the engine's."""
    choices = {
        f"model.{key}": _untranslated(options) for key, options in parse_model.MODEL_CHOICES.items()
    }
    choices["supports.hold"] = words.holds
    choices["readouts.load_factor"] = _untranslated(FAILURE_KINDS)
    choices["readouts.part"] = _untranslated(kinds.PARTS)
    choices["readouts.convention"] = _untranslated(kinds.CONVENTIONS)
    for kind, place_keys in parse_read_outs.PLACE_KEYS.items():
        components = {}
        for place_key in place_keys:
            components.update(parse_read_outs.components_of(kind, place_key, words))
        choices[f"readouts.{kind}"] = components
    return choices


# Both are by whether the part is round.
_CHOICES = {True: choices_of(ROUND), False: choices_of(FLAT)}
_LOADS = {True: ROUND.loads, False: FLAT.loads}


def _load_key(key, of_round_part):
    """Name a key of [[loads]] by the engine's direction, so that radial_force is x_force."""
    kind = _LOADS[of_round_part].get(key)
    if kind and kind.direction:
        return f"loads.{kind.direction}_{kind.action}"
    return f"loads.{key}"


@cache
def vocabulary(of_round_part):
    """Return every key that a round part, or a flat one, can be given."""
    keys_by_table = {
        "model": parse_model.MODEL_KEYS,
        "supports": parse_supports.SUPPORT_KEYS,
        "loads": parse_loads.LOAD_KEYS,
        "heat": parse_loads.HEAT_KEYS,
        "contacts": parse_supports.CONTACT_KEYS,
        "readouts": (*parse_read_outs.READ_OUT_KINDS, *parse_read_outs.READ_OUT_KEYS),
        "section": (
            *parse_section.SECTION_KEYS,
            *parse_section.HOLE_KEYS,
            *parse_section.CORNER_KEYS,
        ),
    }
    keys = {_load_key(key, of_round_part) for key in _LOADS[of_round_part]}
    for table, table_keys in keys_by_table.items():
        keys |= {f"{table}.{key}" for key in table_keys}
    for key, choices in _CHOICES[of_round_part].items():
        keys.remove(key)
        keys |= {f"{key}={word}" for word in choices.values()}
    return keys - DEFAULTS


ALL_KEYS = vocabulary(True) | vocabulary(False)
PAIRED_KEYS = ALL_KEYS - DESCRIPTIVE - SHAPES - FROM_FILES.keys()


def pairs_among(keys):
    """Return each pair of these keys, in alphabetical order, but for keys that are not paired."""
    return set(combinations(sorted(keys & PAIRED_KEYS), 2))


def claims_of(keys):
    """What a solved case with those keys proves: its pairs, and its shapes, each with itself."""
    return pairs_among(keys) | {(key, key) for key in keys & SHAPES}


def pairs_to_prove():
    """Return all pairs, but for two choices of one key of [model], which no file can hold."""

    def are_alternatives(first, second):
        return first.startswith("model.") and first.split("=")[0] == second.split("=")[0]

    return {pair for pair in pairs_among(ALL_KEYS) if not are_alternatives(*pair)}


def keys_of(case):
    """Return the keys that a generated case uses, before spelling.py writes it as a user would."""
    case = restated(case)
    of_round_part = is_round(case)
    choices = _CHOICES[of_round_part]
    keys = {"section.unit"}  # which spelling.py adds
    for load in case["loads"]:
        keys |= {_load_key(key, of_round_part) for key in load}
    for name, tables in _tables_besides_loads(case).items():
        for table in tables:
            for key, value in table.items():
                full_key = f"{name}.{key}"
                if full_key in choices:
                    full_key += f"={choices[full_key][value]}"
                keys.add(full_key)
    return keys


def _tables_besides_loads(case):
    """List a case's tables under each name. Holes and corners count as tables of the section."""
    regions = case["section"]
    holes = [hole for region in regions for hole in region.get("holes", ())]
    corners = [corner for shape in regions + holes for corner in shape.get("outline", ())]
    return {
        "model": [case["model"]],
        "section": regions + holes + corners,
        "supports": case["supports"],
        "heat": case["heat"],
        "contacts": case["contacts"],
        "readouts": list(case["readouts"].values()),
    }
