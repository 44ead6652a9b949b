"""Readers of the tables, lists and values of a custom case, whose errors say what to mend.

`raw` is always something as the user typed it, of any type. An `Entry` is one table of a case,
such as one of its [[loads]], once its keys are known to be allowed. The parsers of both the hand
side and the FE side are built from these functions.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from compare.errors import InputError, located, quote, suggest
from fem.errors import ModelError
from femcheck.cases.inputs import Input, known_keys, plain_key
from femcheck.custom.tables.typed_entries import CurveEntry, Formula, Place

MOST_ENTRIES = 200  # in one list or table
CURVE_KEYS = ("flow_curve", "engineering_curve")

Entry = dict[str, object]

_MOST_TEST_POINTS = 5000  # a test machine records far more points than anybody types
_LONGEST_TEXT = 500  # characters
_CURVE_POINTS = {
    "flow_curve": 'true plastic strain and true stress, as in [[0, "310 MPa"], [0.02, "400 MPa"]]',
    "engineering_curve": 'total strain and nominal stress, as in [["0.15 %", "310 MPa"],'
    ' ["2 %", "390 MPa"]]',
}
_SPELLING_HINTS = {"center": 'write "centre"'}
_FLAG_READER = Input("", "", "flag")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a place, such as "load 2", in front of the message of any error raised inside.

    A ModelError of the FE engine becomes an InputError, as the case is at fault.
    """
    with located(f"{place}: "):
        try:
            yield
        except ModelError as error:
            raise InputError(str(error)) from None


def as_list(raw: object, what: str, most: int = MOST_ENTRIES) -> list[object]:
    """Return a list's items. One item is as good as a list of one, and None is an empty list.

    `what` names the list in a message.
    """
    if raw is None:
        return []
    items = list(raw) if isinstance(raw, list | tuple) else [raw]
    if len(items) > most:
        raise InputError(f"{what} has {len(items):,} entries, and the limit is {most:,}")
    return items


def as_named_lines(raw: object, what: str) -> list[tuple[str, object]]:
    """Return the (name, value) lines of the table `what`, whose names are the user's to choose."""
    if not isinstance(raw, Mapping | None):
        raise InputError(f"{what} must be a table of name = value lines, below [{what}]")
    lines = [(str(name), value) for name, value in (raw or {}).items()]
    as_list(lines, what)  # refuses too many
    return lines


def as_entry(raw: object, keys: Iterable[str], hints: Mapping[str, str] | None = None) -> Entry:
    """Return a table that may hold only these keys. `hints` has advice for some wrong keys.

    Its keys come back in their own spelling, whatever their letter case, hyphens and spaces. A key
    whose value is None is left out.
    """
    return known_keys(raw, keys, "this entry", {**_SPELLING_HINTS, **(hints or {})})


def as_formula(raw: object, what: str) -> Formula:
    """Return a number or the text of an expression, which is not parsed yet; refuse all else."""
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise InputError(f"{what} {quote(raw)} must be a number, or an expression in quotes")
    return raw


def as_pair(raw: object, what: str, names: tuple[str, ...]) -> Place:
    """Return a formula for each of the `names`, such as a point's two or three coordinates."""
    if not isinstance(raw, list | tuple) or len(raw) != len(names):
        if len(names) == 3:
            raise InputError(f'{what} must be [x, y, z], as in ["d/2", 0, 0]')
        raise InputError(f'{what} must be a pair [{", ".join(names)}], as in ["d/2", 0]')
    return tuple(map(as_formula, raw, names))


def as_flag(raw: object) -> bool:
    """Read true or false as an input's flag is read, so that "yes" and 1 count too."""
    return bool(_FLAG_READER.read(raw, "si", None))


def required(entry: Entry, key: str, mend: str = "") -> object:
    """Return the value of a key that must be there. `mend` tells the user what to add."""
    if key not in entry:
        raise InputError(f"{key} is missing; {mend or 'add it'}")
    return entry[key]


def one_of(entry: Entry, keys: Iterable[str]) -> str:
    """Return the one of these keys that the entry has; refuse it if it has none, or several."""
    choices = list(keys)
    present = [key for key in choices if key in entry]
    if len(present) != 1:
        raise InputError(f"give exactly one of: {', '.join(choices)}")
    return present[0]


def read_choice(
    entry: Entry,
    key: str,
    choices: Iterable[str],
    hints: Mapping[str, str] | None = None,
    default: str | None = None,
) -> str:
    """Return the choice that a key names, whatever its letter case, hyphens and spaces.

    The key is required unless it has a `default`. `hints` has advice for some wrong words.
    """
    if default is not None and key not in entry:
        return default
    choice_by_plain_word = {plain_key(choice): choice for choice in choices}
    spellings = choice_by_plain_word.values()
    typed = required(entry, key, f"add it, and {suggest('', spellings)}")
    plain_word = plain_key(typed)
    if plain_word not in choice_by_plain_word:
        mend = (hints or {}).get(plain_word) or suggest(plain_word, spellings)
        raise InputError(f"{key} {quote(typed)} is not known; {mend}")
    return choice_by_plain_word[plain_word]


def read_formula(entry: Entry, key: str) -> Formula:
    """Return the number or expression under a key, or zero if the key is left out."""
    return as_formula(entry.get(key, 0), key)


def read_optional_formula(entry: Entry, key: str) -> Formula | None:
    """Return the number or expression under a key, or None if the key is left out."""
    return as_formula(entry[key], key) if key in entry else None


def read_pair(entry: Entry, key: str, names: tuple[str, ...]) -> Place:
    """Return the two formulas under a required key. A message calls them by `names`."""
    raw = required(entry, key, f"add {key} = [{', '.join(names)}]")
    return as_pair(raw, key, names)


def read_optional_pair(entry: Entry, key: str, names: tuple[str, ...]) -> Place | None:
    """Return the two formulas under a key, or None if the key is left out."""
    return as_pair(entry[key], key, names) if key in entry else None


def read_boolean(entry: Entry, key: str) -> bool:
    """Return a key's value, which must be a bare true or false. It is false if left out."""
    value = entry.get(key, False)
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, with no quotes")
    return value


def read_text(entry: Mapping[str, object], key: str) -> str:
    """Return the text under a key, or "" if it is left out. A whole number counts as text."""
    value = entry.get(key, "")
    if not isinstance(value, str | int) or len(str(value)) > _LONGEST_TEXT:
        raise InputError(f"{key} must be text in quotes, of up to {_LONGEST_TEXT} characters")
    return str(value).strip()


def read_curve(entry: Entry) -> CurveEntry | None:
    """Return the entry's flow_curve or engineering_curve, or None if it gives no points."""
    if all(key in entry for key in CURVE_KEYS):
        raise InputError("flow_curve and engineering_curve both say how it hardens; keep one")
    key = "engineering_curve" if "engineering_curve" in entry else "flow_curve"
    most = _MOST_TEST_POINTS if key == "engineering_curve" else MOST_ENTRIES
    points = []
    for number, raw in enumerate(as_list(entry.get(key), key, most), start=1):
        if not isinstance(raw, list | tuple) or len(raw) != 2:
            raise InputError(f"{key}: point {number} must be a pair of {_CURVE_POINTS[key]}")
        points.append(as_pair(raw, "point", ("strain", "stress")))
    return CurveEntry(key, tuple(points)) if points else None


def name_among(typed: object, names: list[str], what: str) -> str:
    """Return the name that the user means, among those of a section's edges or regions.

    Its letter case, hyphens and spaces may differ, where that leaves no doubt. `what` is "edge",
    say, for a message.
    """
    matches = [name for name in names if name == typed]
    if not matches:
        matches = [name for name in names if plain_key(name) == plain_key(typed)]
    if len(matches) != 1:
        mend = suggest(str(typed), names) if names else "the section names none"
        raise InputError(f"no {what} is named {quote(typed)}; {mend}")
    return matches[0]
