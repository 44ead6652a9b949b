"""Finds which side of a custom case uses each of its values, so that a report can sort them.

A checker reads the inputs to see what the formula was given. A value of [derived] that only the FE
model needs does not belong among them, and nor does an input of a choice that was not taken. This
changes no value: it only marks them in the record.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from femcheck.cases.expressions.scope import checked_name
from femcheck.custom.fe_side import FURTHER_TABLES, TABLES
from femcheck.custom.hand.declared_inputs import DeclaredInputs
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.inputs_unused_by_fe import names_in, with_their_sources

_FE_TABLES = tuple(key for key in (*TABLES, *FURTHER_TABLES) if key != "derived")
# A text under one of these keys is prose or a label, and never an expression.
_KEYS_OF_WORDS = (
    "contact", "description", "edge", "face", "hold", "label", "message", "method", "name", "note",
    "on", "region", "sense", "source", "stress",
)  # fmt: skip
_KEYS_OF_REMARKS = ("warnings", "scope")  # in their lists, a bare text is a message


@dataclass(frozen=True)
class ValueUses:
    """The names that each side of one case uses, directly or through [derived]."""

    by_formula: frozenset[str]  # its equations, range and warnings, and the limits of the margins
    by_fe: frozenset[str]
    not_chosen: frozenset[str]  # those that only the entries whose `when` does not hold would use

    def use_of(self, name: str) -> Literal["", "fe-only", "not-chosen"]:
        """Give the record's mark for a value of [derived]."""
        if name in self.not_chosen:
            return "not-chosen"
        if name in self.by_fe and name not in self.by_formula:
            return "fe-only"
        return ""

    def in_words(self, name: str) -> str:
        """Say which sides use a value of [derived]."""
        if name in self.by_formula and name in self.by_fe:
            return "used by the formula and by FE"
        if name in self.by_formula:
            return "used by the formula alone"
        if name in self.by_fe:
            return "used by FE alone"
        return "used by neither side"


def find_uses(
    all_tables: Mapping[str, object],
    chosen_tables: Mapping[str, object],
    inputs: DeclaredInputs,
    pairs: Sequence[QuantityPair],
) -> ValueUses:
    """Sort a case's names. `chosen_tables` lack the entries whose `when` does not hold."""
    by_formula = _names_in_expressions(chosen_tables.get("hand"))
    by_fe = _names_in_expressions([chosen_tables.get(key) for key in _FE_TABLES])
    for pair in pairs:
        for key, expression in pair.expressions.items():
            side = by_fe if key == "fe" else by_formula
            side.update(expression.names)
    by_formula = with_their_sources(by_formula, inputs.derived)
    by_fe = with_their_sources(by_fe, inputs.derived)

    with_any_choice = _names_in_expressions(
        [all_tables.get(key) for key in ("hand", "quantities", *_FE_TABLES)]
    )
    idle = with_their_sources(with_any_choice, inputs.derived) - by_formula - by_fe
    return ValueUses(
        by_formula=frozenset(by_formula),
        by_fe=frozenset(by_fe),
        not_chosen=frozenset(idle & _used_only_by_name(inputs)),
    )


def _used_only_by_name(inputs: DeclaredInputs) -> set[str]:
    """List the user's values that can act only where an expression names them.

    Others act without that: a choice, an optional input, one with limits, the diameter of a fit's
    seat, and one that another input takes over.
    """
    names = set(inputs.user_keys) | {checked_name(name) for name, _ in inputs.derived}
    for spec in inputs.specs:
        if spec.choices or spec.optional or spec.limits:
            names.discard(spec.key)
        if spec.seat:
            names.discard(spec.seat.diameter)
        names -= {spec.same_as, spec.nominal_unless}
    return names


def _names_in_expressions(raw: object) -> set[str]:
    """Collect the names in some tables as typed, but not the words of their prose and labels."""
    items: list[object]
    if isinstance(raw, Mapping):
        items = []
        for key, item in raw.items():
            if key in _KEYS_OF_REMARKS and isinstance(item, list) and "equations" in raw:
                items += [remark for remark in item if not isinstance(remark, str)]
            elif not (key in _KEYS_OF_WORDS and isinstance(item, str)):
                items.append(item)
    elif isinstance(raw, list | tuple):
        items = list(raw)
    else:
        return names_in(raw)
    names: set[str] = set()
    for item in items:
        names |= _names_in_expressions(item)
    return names
