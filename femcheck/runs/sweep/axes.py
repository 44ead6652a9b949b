"""Reads the axes of a sweep. An axis is one varied input, with the values that it takes.

It comes from a --vary option, or from a tolerance on an input of the case. The two limits of a
tolerance are its corners. A fit, such as H7/s6, is a tolerance whose limits depend on its seat, the
diameter at which the two parts meet.

A `spec` is the declaration of an input. A `SortedCase` has its keys known, but its values still as
typed, and its `mark` is their decimal point or comma. A "band" is the limits of a tolerance.
"""

import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from compare.errors import InputError, located, quote, suggest
from compare.units import LENGTH, Kind
from femcheck.cases.case import SortedCase
from femcheck.cases.inputs import Input, Value, key_among
from femcheck.cases.values.fits import is_fit
from femcheck.cases.values.measures import read_measure, refuse_shared_power, split_measure
from femcheck.cases.values.numbers import DecimalMark, Exact, decimal_mark
from femcheck.cases.values.scales import with_its_zero
from femcheck.cases.values.slashes import refuse_limits_with_a_slash, warning_of_slash
from femcheck.cases.values.tolerances import typed_unit
from femcheck.cases.values.unit_names import TEMPERATURES, spell_unit, warning_of_ton

_COMMA_BETWEEN_DIGITS = re.compile(r"(?<=\d),(?=\d)")
_BETWEEN_FITS = re.compile(r";|,(?!\d)")  # splits "H7/p6, H7/s6", but not "12,5 mm H7/s6"
_COUNT = re.compile(r"\s*0*[1-9]\d{0,17}\s*")  # a whole number above zero


@dataclass(frozen=True)
class SweepAxis:
    """One varied input: a list of `values`, or a `span` from one value to another.

    A grid cuts the span into `count` values, and a sample draws from it. The span of a tolerance
    runs between its corners. That of a fit runs from 0 to 1, for its lower and its upper limit,
    as those are known only with the size of its seat.
    """

    key: str  # of the input
    unit: str
    values: tuple[Value, ...] = ()
    span: tuple[float, float] | None = None
    count: int | None = None
    warnings: tuple[str, ...] = ()  # on how its values were read
    # Only a tolerance or a fit has these:
    tolerance_text: str = ""  # as it was typed
    nominal: float | None = None  # the value that a single run takes
    typed_nominal: float | None = None  # the size on the drawing, which may lie outside the span
    is_fit: bool = False


class _AxisNumbers(NamedTuple):
    """The numbers of a --vary option in one unit, with any warnings on how they were read."""

    values: list[float]
    unit: str
    warnings: tuple[str, ...]


def read_axis(text: str, case: SortedCase) -> SweepAxis:
    """Read one --vary option: KEY=FROM:TO:COUNT, KEY=A; B; C, or KEY= a value with a tolerance."""
    with located(f"--vary {quote(text)}: "):
        name, equals, values_text = text.partition("=")
        if not equals or not values_text.strip():
            raise InputError("write KEY=FROM:TO:COUNT, or KEY=A; B; C for a list")
        key = key_among(name, case.declared)
        if key not in case.declared:
            raise InputError(f"unknown input {quote(name)}; {suggest(key, case.declared)}")
        spec = case.declared[key]
        if not isinstance(spec.kind, Kind):  # a text or a flag, which has no unit
            words = values_text.split(";" if ";" in values_text else ",")
            values = [_read_value(spec, word.strip(), case) for word in words]
            return SweepAxis(key, unit="", values=_distinct(values))
        if fits := _listed_fits(values_text):
            return SweepAxis(key, unit="", values=_distinct(fits))
        if toleranced := tolerance_axis(spec, values_text, case):
            return toleranced
        if ":" in values_text:
            return _range_axis(key, values_text, case)
        numbers = _read_numbers(spec, _list_items(values_text), case)
        return SweepAxis(
            key, numbers.unit, values=_distinct(numbers.values), warnings=numbers.warnings
        )


def tolerance_axis(spec: Input, raw: object, case: SortedCase) -> SweepAxis | None:
    """The axis between the corners of an input's typed value, or None if it has no tolerance."""
    if spec.seat and is_fit(raw):
        return SweepAxis(
            spec.key,
            LENGTH.unit(case.system),
            span=(0.0, 1.0),
            count=2,
            tolerance_text=str(raw),
            nominal=0.5,
            is_fit=True,
        )
    with located(f"{spec.key} {quote(raw)} "):
        band = spec.band(raw, case.system, case.mark)
    if band is None:
        return None
    assert isinstance(spec.kind, Kind)
    values = [band.value, band.low, band.high]
    (nominal, low, high), unit = _in_axis_unit(spec.kind, values, typed_unit(raw), case)
    return SweepAxis(
        spec.key,
        unit,
        span=(low, high),
        count=2,
        tolerance_text=str(raw),
        nominal=nominal,
        typed_nominal=band.nominal,
    )


def tolerance_axes(case: SortedCase, leaving_out: Container[str]) -> dict[str, SweepAxis]:
    """An axis, by its key, for each input to which the case gives a tolerance."""
    axes = {}
    for key, raw in case.inputs.items():
        if key in leaving_out:
            continue
        if toleranced := tolerance_axis(case.declared[key], raw, case):
            axes[key] = toleranced
    return axes


def read_step(text: str, axis: SweepAxis, case: SortedCase) -> float:
    """Read a --step option: a distance along an axis, in the unit of that axis."""
    with located("--step "):
        numbers = _read_numbers(case.declared[axis.key], [text], case)
        (step,) = numbers.values
        if numbers.unit != axis.unit:  # as temperatures and tons keep the unit that was typed
            raise InputError(f"{quote(text)} must be in the unit of --vary")
        if step <= 0:
            raise InputError(f"{quote(text)} must be greater than zero")
    return step


def _distinct(values: Iterable[Value]) -> tuple[Value, ...]:
    return tuple(dict.fromkeys(values))


def _listed_fits(text: str) -> list[str]:
    """The fits of a list such as "H7/p6; H7/s6"; none if the text is no list of fits."""
    items = [item.strip() for item in _BETWEEN_FITS.split(text) if item.strip()]
    if len(items) < 2 or not any(map(is_fit, items)):
        return []
    if not all(map(is_fit, items)):
        raise InputError("a list of fits can hold nothing else; sweep the numbers apart")
    return items


def _range_axis(key: str, text: str, case: SortedCase) -> SweepAxis:
    """The axis of FROM:TO:COUNT, or of FROM:TO, which serves only a sample."""
    first, last, *rest = text.split(":")
    count = None
    if rest:
        if len(rest) > 1 or not _COUNT.fullmatch(rest[0]):
            raise InputError(
                'COUNT must be a whole number with no unit, as in "pressure=1 bar:5 bar:9"'
            )
        count = int(rest[0])
    numbers = _read_numbers(case.declared[key], [first, last], case)
    start, end = numbers.values
    if count == 1 and start != end:
        raise InputError("one value cannot reach from FROM to TO; raise COUNT")
    return SweepAxis(key, numbers.unit, span=(start, end), count=count, warnings=numbers.warnings)


def _list_items(text: str) -> list[str]:
    """Split a list of numbers at its semicolons, or else at commas that are no part of a number."""
    if ";" in text:
        return [item for item in text.split(";") if item.strip()]
    if _may_have_a_comma_in_a_number(text):
        raise InputError("a comma may be part of a number here; separate the values with ;")
    return text.split(",")


def _may_have_a_comma_in_a_number(text: str) -> bool:
    """Whether a comma of a list could be a decimal comma, or could set off thousands.

    >>> [_may_have_a_comma_in_a_number(text) for text in ("1,2,3", "1,5, 2,5", "1,500", "1,5 mm")]
    [False, True, True, True]
    """
    items = text.split(",")
    commas_between_digits = len(_COMMA_BETWEEN_DIGITS.findall(text))
    if commas_between_digits == 0 or all("." in item or "/" in item for item in items):
        return False
    if commas_between_digits < len(items) - 1:  # two kinds of comma, as in "1,5, 2,5"
        return True
    if any(re.match(r"0\d", item) for item in items):  # as in "10,000" or "1,05"
        return True
    if len(items) == 2 and len(items[0].strip()) == 1 and re.match(r"\d{3}\b", items[1]):
        return True  # as in "1,500"
    # The items may pair up as wholes and decimals, as in "1,5,2,5" or "1,5 mm".
    if "." in text or len(items) % 2 == 1:
        return False
    # Whole numbers that only rise or only fall are taken as a list, as "1,2,3,4" is. But "1,5 mm"
    # is one number, with up to two decimals and a unit.
    numbers = [int(digits) for digits in re.findall(r"(?:^|,)\s*(\d+)", text)]
    rising = sorted(set(numbers))
    is_in_order = numbers in (rising, rising[::-1])
    is_one_number_with_a_unit = re.fullmatch(r"\s*\d+,\d\d? ?[^\d\s,].*", text) is not None
    return is_one_number_with_a_unit or not is_in_order


def _read_numbers(spec: Input, items: list[str], case: SortedCase) -> _AxisNumbers:
    """Read typed numbers with units. An item with no unit takes the last unit that is given."""
    assert isinstance(spec.kind, Kind)
    mark: DecimalMark = decimal_mark(items)
    measures = []
    for item in items:
        with located(f"{quote(item.strip())} "):
            measures.append(split_measure(item, mark))
    refuse_shared_power(items)
    units = [unit for _, unit in measures]
    shared_unit = next((unit for unit in reversed(units) if unit), "")

    unbounded = replace(spec, sign="any", below=None)  # a value out of range is skipped later
    values = [
        # `Exact` is a text that the program wrote, which always has a decimal point.
        float(_read_value(unbounded, Exact.of(number, unit or shared_unit), case))
        for number, unit in measures
    ]
    temperature_scales = {spell_unit(unit) for unit in units} & set(TEMPERATURES)
    if len(temperature_scales) > 1:
        raise InputError("its values are on different temperature scales; use one")

    warnings = []
    for item, unit in zip(items, units, strict=True):
        text = item.strip() if unit else f"{item.strip()} {shared_unit}".strip()
        with located(f"{quote(text)} "):
            refuse_limits_with_a_slash(text)
        if doubt := warning_of_slash(text):
            warnings.append(f"--vary {spec.key} {quote(text)} {doubt}")
    axis_values, axis_unit = _in_axis_unit(spec.kind, values, shared_unit, case)
    return _AxisNumbers(axis_values, axis_unit, tuple(warnings))


def _in_axis_unit(
    kind: Kind, values: list[float], unit_as_typed: str, case: SortedCase
) -> tuple[list[float], str]:
    """Values in the case's system of units, converted to the unit of their axis; and that unit.

    An axis keeps the system's unit, but for a temperature or a ton. Those go back to the unit that
    was typed, as each case must see which scale, or which ton, that was.
    """
    unit = spell_unit(unit_as_typed)
    if unit not in TEMPERATURES and not warning_of_ton(unit):
        return values, kind.unit(case.system)
    unit_size = read_measure(Exact.of(1, unit_as_typed), kind, case.system)
    converted = [float(f"{value / unit_size:.12g}") for value in values]  # without round-off
    if unit in TEMPERATURES:
        return converted, with_its_zero(unit_as_typed)
    return converted, unit_as_typed


def _read_value(spec: Input, text: str, case: SortedCase) -> Value:
    with located(f"{quote(text)} "):
        return spec.read(text, case.system, None)
