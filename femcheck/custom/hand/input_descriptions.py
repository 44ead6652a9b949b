"""Reads [describe], which gives the inputs of a custom case their meanings and their rules.

A description is a text, or a table that may also say what happens if the input is left out, which
words it may be, whether it takes an ISO fit, and the names of its two limits. A `spec` is the
`Input` that declares an input, and holds no value of a case.

An ISO fit, such as H7/s6, gives an interference or a clearance only at some diameter: that of its
"seat". An input's "limits" are the two ends of its tolerance. An input is `shown` if the case file
that `femcheck new` prints gives it as a live line, and not in a comment.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from compare.errors import InputError, located, quote, suggest
from compare.text.names import plain_symbols
from compare.units import LENGTH, Kind
from femcheck.cases.expressions.scope import checked_name
from femcheck.cases.inputs import Input, hyphenated, key_among
from femcheck.cases.materials import MATERIAL_KEYS
from femcheck.cases.values.fits import Role, Seat, is_fit
from femcheck.custom.hand.hand_equations import Derived
from femcheck.custom.tables.table_reading import (
    Entry,
    as_entry,
    as_flag,
    as_list,
    as_named_lines,
    read_optional_formula,
    read_text,
    within,
)

_IF_LEFT_OUT_KEYS = ("required", "default", "optional", "same_as", "otherwise")
# Each of these keys names the input that gives the diameter of a fit's seat.
_ROLE_OF_SEAT_KEY: dict[str, Role] = {
    "interference_at": "interference",
    "clearance_at": "clearance",
}
_DESCRIPTION_KEYS = (
    "text",
    *_IF_LEFT_OUT_KEYS,
    "choices",
    "above_zero",
    *_ROLE_OF_SEAT_KEY,
    "limits",
    "nominal_unless",
)
# An input of such a name takes a fit with its size, even where nothing is said of it.
_ROLE_OF_NAME: dict[str, Role] = {
    "interference": "interference",
    "diametral_interference": "interference",
    "clearance": "clearance",
    "diametral_clearance": "clearance",
}


def read_descriptions(raw_table: object) -> dict[str, Entry]:
    """Return each description in [describe] as a table, by its name as typed."""
    descriptions = {}
    for name, raw in as_named_lines(raw_table, "describe"):
        table = {"text": raw} if isinstance(raw, str) else raw
        with within(f"describe {name}"):
            descriptions[name] = as_entry(table, _DESCRIPTION_KEYS)
    return descriptions


def meanings_of_derived(derived: Derived, descriptions: Mapping[str, Entry]) -> dict[str, str]:
    """Return the text that describes each value of [derived], for those that have one."""
    derived_names = {plain_symbols(name) for name, _ in derived}
    meanings = {}
    for name, description in descriptions.items():
        if plain_symbols(name) not in derived_names:
            continue
        with within(f"describe {name}"):
            if stray_keys := description.keys() - {"text"}:
                raise InputError(
                    f"{min(stray_keys)} is for an input; a derived value takes only a text"
                )
            meanings[plain_symbols(name)] = read_text(description, "text")
    return meanings


def apply_descriptions(
    inputs: Sequence[Input], descriptions: Mapping[str, Entry], examples: Mapping[str, object]
) -> tuple[Input, ...]:
    """Return the inputs with all that [describe] says of them, and their examples from [inputs]."""
    specs = {spec.key: replace(spec, shown=False) for spec in inputs}
    for key, role in _ROLE_OF_NAME.items():
        if key in specs and specs[key].kind == LENGTH:
            specs[key] = replace(specs[key], seat=Seat(role))
    for name, example in examples.items():
        key = key_among(name, specs)
        if key in specs and isinstance(example, str | int | float):
            # A template leaves such a property commented, or it would override a new material's.
            overrides_the_material = key in MATERIAL_KEYS and "material" in examples
            specs[key] = replace(specs[key], example=example, shown=not overrides_the_material)
    for name, description in descriptions.items():
        with within(f"describe {name}"):
            key = key_among(name, specs)
            if key not in specs:
                raise InputError(f"no input has that name; {suggest(key, specs)}")
            specs[key] = _with_description(specs[key], description, specs)
    _refuse_taken_limit_names(specs)
    return tuple(specs.values())


def _refuse_taken_limit_names(specs: Mapping[str, Input]) -> None:
    names = list(specs)
    for spec in specs.values():
        names += spec.limits
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"describe: the limit {name} has a name that is taken; choose another")


def _with_description(spec: Input, description: Entry, specs: Mapping[str, Input]) -> Input:
    """Return one input as its description has it. `specs` has all the inputs, by key."""
    rules = description.keys() & set(_IF_LEFT_OUT_KEYS)
    if len(rules) > 1:
        raise InputError(f"{' and '.join(sorted(rules))} each say what to do without it; keep one")
    same_as = read_text(description, "same_as")
    if same_as and (same_as not in specs or specs[same_as].kind != spec.kind):
        raise InputError(f"same_as {quote(same_as)} must name another input of the same kind")
    otherwise = read_text(description, "otherwise")  # words for what is done without the input
    spec = replace(
        spec,
        description=read_text(description, "text") or spec.description,
        required=_read_flag(description, "required"),
        default=read_optional_formula(description, "default"),
        optional=_read_flag(description, "optional") or bool(otherwise),
        same_as=same_as,
        shown=spec.shown and not (same_as or otherwise),
        fallback=f"as {same_as}" if same_as else (otherwise or spec.fallback),
        choices=tuple(map(hyphenated, as_list(description.get("choices"), "choices"))),
        sign="positive" if _read_flag(description, "above_zero") else spec.sign,
    )
    spec = _with_seat(spec, description, specs)
    spec = _with_limits(spec, description, specs)
    _refuse_unreadable_default(spec)
    return spec


def _read_flag(description: Entry, key: str) -> bool:
    with located(f"{key} "):
        return as_flag(description.get(key, False))


def _refuse_unreadable_default(spec: Input) -> None:
    if spec.default is None:
        return
    if spec.seat and is_fit(spec.default):  # only a case gives the size of its seat
        return
    with located(f"default {quote(spec.default)} "):
        spec.read(spec.default, "si", ".")


def _with_seat(spec: Input, description: Entry, specs: Mapping[str, Input]) -> Input:
    """Tie an interference or a clearance to the input that gives the diameter of its seat."""
    keys = [key for key in _ROLE_OF_SEAT_KEY if key in description]
    if not keys:
        return spec
    if len(keys) > 1:
        raise InputError(f"{' and '.join(keys)} do not go together; keep one")
    seat_key = keys[0]
    if spec.kind != LENGTH:
        raise InputError(f"{seat_key} is for a length; give {spec.key} a length under [inputs]")
    diameter = key_among(read_text(description, seat_key), specs)
    if diameter == spec.key or diameter not in specs or specs[diameter].kind != LENGTH:
        raise InputError(
            f"{seat_key} {quote(diameter)} must name another input: the diameter of the seat"
        )
    return replace(spec, seat=Seat(_ROLE_OF_SEAT_KEY[seat_key], diameter))


def _with_limits(spec: Input, description: Entry, specs: Mapping[str, Input]) -> Input:
    """Name an input's lower and upper limits, so that equations can work with both in one run."""
    if "limits" not in description:
        if "nominal_unless" in description:
            raise InputError("nominal_unless goes with limits; add them, or leave it out")
        return spec
    names = as_list(description["limits"], "limits")
    if len(names) != 2 or not isinstance(spec.kind, Kind):
        raise InputError(
            'limits names the lower and the upper limit of a number, as in ["t_min", "t_max"]'
        )
    if spec.same_as or spec.key in MATERIAL_KEYS:
        raise InputError("limits is for a value that is typed, and not one that is taken over")
    # A case that leaves this other input out is worked at the nominal, and not at the limits.
    switch = key_among(read_text(description, "nominal_unless"), specs)
    if switch and switch not in specs:
        raise InputError(f"nominal_unless: no input is {quote(switch)}; {suggest(switch, specs)}")
    return replace(spec, limits=tuple(map(checked_name, names)), nominal_unless=switch)
