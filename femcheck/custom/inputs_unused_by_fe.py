"""Finds the inputs of a custom case that its FE model never uses.

Such an input hints that the two sides describe different parts: the formula may take the user's own
E, say, while FE takes the modulus of the named material.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from compare.text.names import NAME, plain_symbols
from compare.units import NUMBER
from femcheck.cases.expressions.scope import checked_name
from femcheck.cases.inputs import Input
from femcheck.custom.fe_side import FURTHER_TABLES, TABLES
from femcheck.custom.hand.hand_equations import Derived
from femcheck.custom.hand.quantities import QuantityPair
from femcheck.custom.tables.table_reading import as_named_lines

_NAMES_OF_POISSONS_RATIO = ("nu", "ν", "v")
_SUPERSCRIPT_DIGIT = re.compile("[¹²³⁴-⁹]")  # a power, and so no part of the name before it


def unused_by_fe(
    candidates: Sequence[Input], tables: Mapping[str, object], pairs: Sequence[QuantityPair]
) -> list[str]:
    """Return the keys of the candidates that no FE table, FE expression or margin's limit names.

    An input is also used if it goes into a derived value that is. A dimensionless input is mostly
    the formula's own, so it is not reported, unless it is named like Poisson's ratio.
    """
    fe_tables = [tables.get(key) for key in (*TABLES, *FURTHER_TABLES) if key != "derived"]
    used = names_in(fe_tables)
    for pair in pairs:
        for expression in (pair.fe, pair.limit):
            if expression:
                used.update(expression.names)
    used = with_their_sources(used, as_named_lines(tables.get("derived"), "derived"))
    suspects = [
        spec.key
        for spec in candidates
        if spec.kind != NUMBER or spec.key in _NAMES_OF_POISSONS_RATIO
    ]
    return [key for key in suspects if key not in used]


def with_their_sources(names: set[str], derived: Derived) -> set[str]:
    """Return the names, with all that go into those of them which are lines of [derived]."""
    names = set(names)
    for name, raw in reversed(derived):
        if checked_name(name) in names:
            names |= names_in(raw)
    return names


def names_in(raw: object) -> set[str]:
    """Collect every word that could be a name, from the texts in some tables as typed."""
    names: set[str] = set()
    for text in _texts_in(raw):
        names.update(NAME.findall(plain_symbols(_SUPERSCRIPT_DIGIT.sub(" ", text))))
    return names


def _texts_in(raw: object) -> Iterator[str]:
    if isinstance(raw, str):
        yield raw
    elif isinstance(raw, Mapping):
        yield from _texts_in(list(raw.values()))
    elif isinstance(raw, list | tuple):
        for item in raw:
            yield from _texts_in(item)
