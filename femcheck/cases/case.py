"""Turns a case as it was typed (a `Draft`) into one that is ready to run (a `Case`).

There are two stages. `sort_out` finds the check, checks the keys, and settles the unit system and
the decimal mark; a sweep starts from that. `validate` goes on to read every value, and to let the
check fill in the rest. A "method" is a custom case that other cases name as their check.

A "custom case" has check = "custom", and gives its own equations and FE model. A method "hands
down" the values in its own [inputs] to a case that leaves them out. The "handbook" is the set of
methods that comes with femcheck. `raw` is a value as typed, and `mark` is the decimal mark.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, TypeVar

from compare.errors import InputError, located, quote
from compare.units import LENGTH, Kind, System
from femcheck.cases.case_references import read_references, reference_tables
from femcheck.cases.catalogue.search import Catalogue
from femcheck.cases.check import Check, Checks, DeclarationContext, find_check
from femcheck.cases.draft import Draft, Method, TypedValue
from femcheck.cases.inputs import Habits, Input, Inputs, hyphenated, known_keys, plain_key
from femcheck.cases.materials import MATERIAL_KEYS, explaining_missing_properties
from femcheck.cases.methods import handbook
from femcheck.cases.settings import FROM_A_METHOD, PROVENANCE, REQUIRED_SAFETY_FACTOR, SETTINGS
from femcheck.cases.toleranced_inputs import take_limits, typed_numeric_inputs, with_seats
from femcheck.cases.values.measures import system_of
from femcheck.cases.values.numbers import DecimalMark, decimal_mark
from femcheck.cases.values.tolerances import split_tolerance, typed_unit
from femcheck.cases.values.unit_names import spell_unit, warning_of_ton

TEXT_LIMIT = 500  # characters, in any one value or setting

_TEXT_SETTINGS = ("name", "title", *PROVENANCE)
_OUTPUT_SETTINGS = {key: SETTINGS[key] for key in ("units", "tolerance")}
_TABLES_OF_EVERY_CASE = ("inputs", "references", "correction")
_MOST_FAULTS_TOLD = 5  # of the inputs, in one message

# How a custom case means units that can be read in two ways. `Habits` explains the three.
UnitReading = Literal["usual", "literal", "weights"]
# The readings other than the usual one, and what in a case's text would call for each: 1/16, kg or
# the *K of W/m^2*K for "literal", and "5 ton" or "5 t" for "weights".
_OTHER_READINGS: dict[UnitReading, re.Pattern[str]] = {
    "literal": re.compile(r"\d ?/ ?\d|(?i:kg)|\*(?:K|deg|°)"),
    "weights": re.compile(r"(?i:ton)|\d ?t\b"),
}
T = TypeVar("T")


@dataclass(frozen=True)
class Case:
    """One valid case: its check, and its inputs in the units of its output."""

    name: str
    title: str
    place: str  # where it was typed, as a message starts
    command: str  # that runs it again, if there is one
    provenance: dict[str, str]  # the settings that only identify it, for the report
    check: Check
    tolerance_percent: float  # within which hand and FE are said to agree
    inputs: Inputs
    references: list[tuple[str, float, str]]  # quantity, value, source
    doubted_columns: tuple[str, ...] = ()  # of its row: they look like inputs that it lacks
    is_from_the_handbook: bool = False
    correction: object = None  # its table [correction], as typed; `runs/loading.py` applies it


@dataclass(frozen=True)
class SortedCase:
    """A case whose check is found and whose keys are known, but whose values are still as typed."""

    check: Check
    declared: dict[str, Input]  # the inputs that the check takes, by key
    settings: dict[str, object]  # all at the top level of the case, its tables included
    inputs: dict[str, object]  # the values that the case itself gives
    references: list[dict[str, object]]
    habits: Habits  # of its equations, which may be a method's
    system: System
    tolerance_percent: float
    mark: DecimalMark  # of its own values
    handed: dict[str, TypedValue] = field(default_factory=dict)  # the values that its method gives


def sort_out(draft: Draft, checks: Checks) -> SortedCase:
    """Find a draft's check and settle its keys and its units, without reading its inputs."""
    return _by_the_reading_that_fits(draft, lambda reading: _sort_out(draft, checks, reading))


def validate(draft: Draft, checks: Checks, hand_only: bool = False) -> Case:
    """Make a draft ready to run, or raise an InputError that starts with the draft's place."""
    try:
        return _by_the_reading_that_fits(
            draft,
            lambda reading: validate_sorted(draft, _sort_out(draft, checks, reading), hand_only),
        )
    except InputError as error:
        # The input that is missing may stand under a misspelt heading.
        doubts = " ".join(draft.doubted_columns.values())
        cause = f"{error}. {doubts}" if doubts else error
        raise InputError(f"{draft.place}: {cause}") from None


def declare_method(
    method: Method, checks: Checks, case_inputs: object = None, reading: UnitReading = "usual"
) -> Check:
    """Make a check of a method, for a case whose [inputs] are `case_inputs`, as typed.

    The case's choices decide which parts of the method count. None stands for a mere listing.
    """
    named = hyphenated(method.content.get("check", "custom"))
    if named != "custom":  # a built-in check, to which the method adds only a correction
        return checks[named]
    blank = checks["custom"]
    context = DeclarationContext(
        habits=Habits(method.mark, reading), method=method, case_inputs=case_inputs
    )
    with located(f"method {quote(method.name)}: "):
        tables = known_keys(method.content, _top_level_keys(blank), "the case")
        check = _declared_by(blank, tables, method.attachments, context)
    return replace(check, name=method.name, tables=(), declare=None, declare_in_context=None)


def typed_setting(draft: Draft, key: str) -> str | None:
    """Return a setting's text, even from a case that is not valid; None if it is left out."""
    for typed_key, value in draft.content.items():
        if plain_key(typed_key) == key and value is not None:
            return str(value).strip()[:TEXT_LIMIT]
    return None


def _by_the_reading_that_fits(draft: Draft, read: Callable[[UnitReading], T]) -> T:
    """Read a case's units in the usual way or, if a custom case then fails, in another.

    The dimensions of its equations show whether its kg/cm² is a pressure or a mass per area.
    If no reading fits, the error is that of the usual one.
    """
    try:
        return read("usual")
    except InputError:
        if draft.method or plain_key(typed_setting(draft, "check")) == "custom":
            method_content = draft.method.content if draft.method else ""
            text = f"{draft.content} {method_content}".replace("·", "*")
            for reading, telltale in _OTHER_READINGS.items():
                if telltale.search(text):
                    with suppress(InputError):
                        return read(reading)
        raise


def _sort_out(draft: Draft, checks: Checks, reading: UnitReading) -> SortedCase:
    if draft.problem:
        raise InputError(draft.problem)
    method = draft.method
    check = _check_named_by(draft, checks, reading)
    settings = _top_level(draft, check, checks)
    references = reference_tables(settings.get("references", []))
    if draft.mark_is_settled:
        mark = draft.mark
    else:
        mark = decimal_mark(_texts_of_numbers(check, settings, references))
    habits = Habits(method.mark if method else mark, reading)
    context = DeclarationContext(habits=habits, is_preview=draft.is_preview)
    check = _declared_by(check, settings, draft.attachments, context)
    if method:
        inherited = {key: method.content[key] for key in FROM_A_METHOD if key in method.content}
        if "correction" in inherited and "correction" in settings:
            raise InputError(f"correction: the method {method.name} has one already; keep one")
        settings = inherited | settings

    declared = {spec.key: spec for spec in check.inputs}
    hints = dict.fromkeys(SETTINGS, "move it above the [inputs] line")
    typed_inputs = known_keys(settings.get("inputs", {}), declared, "the inputs", hints)
    output = _read_values(_OUTPUT_SETTINGS, settings, "si", mark)
    if "units" in output:
        system: System = "us" if output.text("units") == "us" else "si"
    else:
        system = _prevailing_system(declared, typed_inputs)
    handed = _handed_down(method, declared, typed_inputs, draft.catalogue) if method else {}
    return SortedCase(
        check=check,
        declared=with_seats(declared, typed_numeric_inputs(declared, typed_inputs, mark, handed)),
        settings=settings,
        inputs=typed_inputs,
        references=references,
        habits=habits,
        system=system,
        tolerance_percent=output["tolerance"],
        mark=mark,
        handed=handed,
    )


def _check_named_by(draft: Draft, checks: Checks, reading: UnitReading) -> Check:
    if not draft.method:
        return find_check(typed_setting(draft, "check"), checks, handbook())
    input_tables = [raw for key, raw in draft.content.items() if plain_key(key) == "inputs"]
    case_inputs = input_tables[0] if input_tables else {}
    return declare_method(draft.method, checks, case_inputs, reading)


def _top_level_keys(check: Check) -> list[str]:
    return [*SETTINGS, *_TABLES_OF_EVERY_CASE, *check.tables]


def _top_level(draft: Draft, check: Check, checks: Checks) -> dict[str, object]:
    """Return a draft's settings and tables under their plain keys, and refuse any other key."""
    hints = {spec.key: "move it below the [inputs] line" for spec in check.inputs}
    if draft.method:
        hint = f"it belongs in the method {draft.method.name}"
        hints |= dict.fromkeys(checks["custom"].tables, hint)
    return known_keys(draft.content, _top_level_keys(check), "the case", hints)


def _declared_by(
    check: Check,
    tables: Mapping[str, object],
    files: Mapping[str, bytes],
    context: DeclarationContext,
) -> Check:
    """Return the check as these tables fill it in. Most checks are whole, and stay as they are."""
    if check.declare_in_context:
        return check.declare_in_context(tables, files, context)
    if check.declare:
        return check.declare(dict(tables), files)
    return check


def _texts_of_numbers(
    check: Check, settings: Mapping[str, object], references: list[dict[str, object]]
) -> list[str]:
    """List the numbers that a case types as text, such as "1,5 mm", which show its decimal mark."""
    keys_of_words = {spec.key for spec in check.inputs if not isinstance(spec.kind, Kind)}
    typed_inputs = settings.get("inputs")
    values = []
    if isinstance(typed_inputs, Mapping):
        values = [raw for key, raw in typed_inputs.items() if plain_key(key) not in keys_of_words]
    values += [reference["value"] for reference in references]
    return [raw for raw in values if isinstance(raw, str)]


def _prevailing_system(declared: Mapping[str, Input], typed_inputs: Mapping[str, object]) -> System:
    """Return the unit system of most lengths or, with none, of most other values. A tie is SI."""
    numbers = [key for key in typed_inputs if isinstance(declared[key].kind, Kind)]
    lengths = [key for key in numbers if declared[key].kind == LENGTH]
    for keys in (lengths, numbers):
        votes: Counter[str] = Counter()
        for key in keys:
            raw = typed_inputs[key]
            for part in split_tolerance(raw) or [raw]:
                if system := system_of(part):
                    votes[system] += 1
        if votes:
            return "us" if votes["us"] > votes["si"] else "si"
    return "si"


def _handed_down(
    method: Method,
    declared: Mapping[str, Input],
    typed_inputs: Mapping[str, object],
    catalogue: Catalogue,
) -> dict[str, TypedValue]:
    """Return the method's own values for the inputs that a case leaves out.

    A case that names another material takes no property from the method. An input that is required
    or optional, or has a default or a `same_as`, takes no value either, unless that `is_fixed`.
    """
    with located(f"method {quote(method.name)}: "):
        values = known_keys(method.values, declared, "the inputs")
    has_another_material = "material" in typed_inputs and not method.defines(
        typed_inputs["material"], catalogue
    )
    handed = {}
    for key, value in values.items():
        if key in typed_inputs or (has_another_material and key in MATERIAL_KEYS):
            continue
        if isinstance(value, TypedValue) and (value.is_fixed or declared[key].is_handed_down):
            handed[key] = value
    return handed


def validate_sorted(draft: Draft, typed: SortedCase, hand_only: bool) -> Case:
    """The second stage alone, for many cases that differ only in their numbers."""
    texts = {key: _read_text_setting(key, typed.settings.get(key)) for key in _TEXT_SETTINGS}
    inputs = _read_values(
        typed.declared,
        typed.inputs,
        typed.system,
        typed.mark,
        hand_only=hand_only,
        handed=typed.handed,
    )
    inputs.habits = typed.habits
    inputs.tolerance_percent = typed.tolerance_percent
    inputs.warnings += draft.warnings
    take_limits(
        inputs, typed_numeric_inputs(typed.declared, typed.inputs, typed.mark, typed.handed)
    )
    inputs.catalogue = draft.catalogue
    with explaining_missing_properties(inputs):
        typed.check.prepare(inputs)
    if REQUIRED_SAFETY_FACTOR.key in typed.declared:  # a custom case may name an input as it likes
        _review_safety_factor_as_an_input(inputs, typed)
    else:
        _add_safety_factor(inputs, draft, typed)
    references = read_references(typed.references, typed.check, inputs, typed.mark)
    inputs.warnings += _doubts_about_tons(typed)
    command = draft.command
    if command and hand_only:
        command += " --hand-only"
    return Case(
        name=texts["name"] or draft.default_name,
        title=texts["title"],
        place=draft.place,
        command=command,
        provenance={key: texts[key] for key in PROVENANCE},
        check=typed.check,
        tolerance_percent=typed.tolerance_percent,
        inputs=inputs,
        references=references,
        doubted_columns=tuple(draft.doubted_columns),
        is_from_the_handbook=bool(draft.method and draft.method.is_from_the_handbook),
        correction=typed.settings.get("correction"),
    )


def _read_text_setting(key: str, raw: object) -> str:
    if raw is None:
        return ""
    if not isinstance(raw, str | int | float | date):
        raise InputError(f"{key} {quote(raw)} must be text, in quotes")
    text = str(raw).strip().removesuffix(" 00:00:00")  # a workbook's date has a time too
    if len(text) > TEXT_LIMIT:
        raise InputError(f"{key} {quote(raw)} is longer than {TEXT_LIMIT} characters; shorten it")
    return text


def _read_values(
    declared: Mapping[str, Input],
    typed_values: Mapping[str, object],
    system: System,
    mark: DecimalMark,
    hand_only: bool = False,
    handed: Mapping[str, TypedValue] | None = None,
) -> Inputs:
    """Read each declared input: from the case, or else from its method, or else as its default.

    Several faults in the case's own values are told together.
    """
    inputs = Inputs(declared, system, hand_only)
    faults = []
    for key, spec in declared.items():
        if key in typed_values:
            raw = typed_values[key]
            if spec.kind == "text" and isinstance(raw, int | float):  # material = 316
                raw = str(raw)
            as_text = str(raw).lower() if isinstance(raw, bool) else str(raw).strip()
            try:
                if len(as_text) > TEXT_LIMIT:
                    raise InputError(f"is longer than {TEXT_LIMIT} characters; shorten it")
                inputs.fill(key, spec.read(raw, system, mark), "given", given=as_text)
            except InputError as error:
                faults.append(f"{key} {quote(raw)} {error}")
        elif handed and key in handed:
            raw = handed[key].raw
            with located(f"the method's {key} {quote(raw)} "):
                value = spec.read(
                    str(raw) if spec.kind == "text" else raw, system, handed[key].mark
                )
            inputs.fill(key, value, "assumed", "the method's own value", given=str(raw))
        elif spec.default is not None:
            inputs.fill(key, spec.read(spec.default, system, "."), "default")
    if faults:
        raise InputError("; also, ".join(faults[:_MOST_FAULTS_TOLD]))
    inputs.require(*(key for key, spec in declared.items() if spec.required))
    return inputs


def _doubts_about_tons(typed: SortedCase) -> list[str]:
    """Return a warning for each input or reference in tons, of which there are several sorts."""
    numbers = {
        key: raw for key, raw in typed.inputs.items() if isinstance(typed.declared[key].kind, Kind)
    }
    for number, reference in enumerate(typed.references, start=1):
        numbers[f"reference {number}: value"] = reference["value"]
    warnings = []
    for place, raw in numbers.items():
        if "ton" not in str(raw).lower():
            continue
        if doubt := warning_of_ton(spell_unit(typed_unit(raw))):
            warnings.append(f"{place} {quote(raw)} {doubt}")
    return warnings


def _review_safety_factor_as_an_input(inputs: Inputs, typed: SortedCase) -> None:
    """Warn that an input with the name of the setting required_safety_factor does not act as it.

    There is no warning if the case's equations use it. A case that has the setting too is refused.
    """
    key = REQUIRED_SAFETY_FACTOR.key
    if typed.settings.get(key) is not None:
        raise InputError(f"{key} is both a setting and an input; keep one, or rename the input")
    if key not in typed.check.definition:
        inputs.warnings.append(
            f"{key} stands under [inputs], where it is a plain number that NO MARGIN HOLDS"
            " unless your own expressions use it; move it above the [inputs] line."
        )


def _add_safety_factor(inputs: Inputs, draft: Draft, typed: SortedCase) -> None:
    """Keep the setting required_safety_factor, if there is one, with the inputs.

    So their hash, a baseline and the report all have it.
    """
    key = REQUIRED_SAFETY_FACTOR.key
    raw = typed.settings.get(key)
    if raw is None:
        return
    factor = _read_safety_factor(raw, typed.mark)
    note = ""
    if draft.method and key in draft.method.content:
        with located("the method's "):
            method_factor = _read_safety_factor(draft.method.content[key], draft.method.mark)
        if typed_setting(draft, key) is None:
            note = "the method's own value"
        elif factor < method_factor:
            inputs.warnings.append(
                f"{key} ({factor:g}) is below the {method_factor:g} that the method asks for."
            )
    inputs.declared = {**inputs.declared, key: REQUIRED_SAFETY_FACTOR}
    inputs.fill(key, factor, "given", note, given=str(raw).strip())


def _read_safety_factor(raw: object, mark: DecimalMark) -> float:
    with located(f"{REQUIRED_SAFETY_FACTOR.key} {quote(raw)} "):
        if split_tolerance(raw):
            raise InputError("must be one number, with no tolerance")
        factor = float(REQUIRED_SAFETY_FACTOR.read(raw, "si", mark))
        if factor < 1:
            raise InputError(
                "must be 1 or more, as it divides the allowable; for a reserve of 50 %, write 1.5"
            )
    return factor
