"""Reads the temperatures that a custom case gives to FE, as rises above the stress-free state.

FE knows only rises, so that steps and load factors multiply nothing else. A case with a
stress_free_temperature types "real" temperatures, from which that one is taken away here. In any
other case each is a rise already, even "20 °C", and the user is warned of that.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from compare.errors import InputError, located, quote
from compare.text import digits
from fem.geometry.outline import Point
from fem.physics.model import Varying
from femcheck.cases.expressions import temperatures
from femcheck.cases.expressions.dimensions import TEMPERATURE, in_consistent_units
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import STRESS_FREE, Scope
from femcheck.cases.values.scales import ON_A_SCALE, output_zero, zero_of
from femcheck.custom.tables.typed_entries import Formula

# The decimals that are kept of a difference of temperatures, so that 68 °F is no rise above 20 °C.
TEMPERATURE_DECIMALS = 9

_SAME_ZERO = 1e-6  # the share within which a temperature's zero is that of a scale
_ADD_THE_KEY = f'add {STRESS_FREE} = "20 °C", or your own, to [model]'


class Rise(NamedTuple):
    """One temperature of a load or a [[heat]] table, with what a warning needs to know of it."""

    value: Varying  # above the stress-free state: a number, or a function of the coordinates
    words: str  # its key, value and table, as typed
    # The rest are set only in a case of rises, where a thermometer's reading may be a mistake.
    scale: str = ""  # "°C", "°F" or "K", if it may be a reading on that scale
    is_on_a_scale: bool = False  # whether it is typed in °C or °F, whose zero is then left out


def read_rise(scope: Scope, table: str, key: str, typed: Formula, places: Sequence[Point]) -> Rise:
    """Work out the temperature that is `typed` under a `key` of a `table`, such as "load 2".

    `places` are points of what it acts on, at which one that varies is checked.
    """
    value = scope.varying(key, typed, TEMPERATURE)
    words = f"{key} = {quote(typed)} in {table}"
    scope_with_coordinates = scope.with_coordinates()
    expression, _ = scope_with_coordinates.read(typed, TEMPERATURE)
    expression = scope_with_coordinates.settled(expression)
    points = [dict(zip(scope.coordinates, place, strict=True)) for place in places]
    stress_free = scope.stress_free
    with located(f"{key} {quote(typed)} "):
        nature, _ = temperatures.review(scope_with_coordinates, expression, points=points)
        if stress_free is None:
            scale = _scale_of(nature, value, scope)
            return Rise(value, words, scale=scale, is_on_a_scale=bool(nature.zero))
        if nature.role == "difference":
            raise InputError(_ask_for_a_real_temperature(expression, typed))
        _check_coldest(scope_with_coordinates, expression, points, words)
    if callable(value):
        return Rise(lambda x, y: value(x, y) - stress_free, words)
    return Rise(round(value - stress_free, TEMPERATURE_DECIMALS), words)


def _ask_for_a_real_temperature(expression: Expression, typed: Formula) -> str:
    """Word the refusal of a difference of temperatures, in a case that needs a real one."""
    text = f"is a difference, and with a {STRESS_FREE} it must be a real temperature; "
    if not expression.names:
        return text + f'give it as "20 °C" or "68 °F", or a rise as "{STRESS_FREE} + 50 K"'
    text += f'for a rise, write "{STRESS_FREE} + {typed}"'
    differences = [name for name in expression.names if temperatures.names_a_difference(name)]
    if differences:
        text += f". It is its name that makes {differences[0]} a difference"
    return text


def _scale_of(nature: temperatures.TemperatureNature, value: Varying, scope: Scope) -> str:
    """Return the scale on which a rise may have been meant as a reading; "" if there is none.

    `nature.zero` is what was left out in taking it as a rise: 273.15 K for "20 °C". The role
    "either" is that of a value in K, which may be a real temperature or a difference.
    """
    for scale in ("°C", "°F"):
        if math.isclose(nature.zero, zero_of(scale, scope.system), rel_tol=_SAME_ZERO):
            return scale
    return "K" if nature.role == "either" and value != 0 else ""  # nobody means absolute zero


def _check_coldest(
    scope: Scope, expression: Expression, points: temperatures.Points, words: str
) -> None:
    """Refuse a real temperature at or below absolute zero, and warn of one that is oddly cold.

    A rise in K that was left in a case of real temperatures looks like a very cold one. So one
    below 200 K gets the warning, unless it is typed in °C or °F, or the stress-free one is as cold.
    """
    warmable = temperatures.WarmableExpression(scope, expression, points)
    coldest = float(warmable.value({}).min())  # as it is typed, with nothing warmed
    if coldest <= 0:
        raise InputError(
            f'is not above absolute zero; check its scale or, for a rise, add "{STRESS_FREE} +"'
        )
    limit = in_consistent_units(temperatures.COLDEST, "K", scope.system)
    is_oddly_cold = coldest < limit <= (scope.stress_free or 0)
    if is_oddly_cold and not _is_typed_on_a_scale(scope, expression, warmable):
        scope.warnings.append(
            f"The {words} is taken as a REAL TEMPERATURE, of"
            f" {on_its_scale(coldest, scope)}. If it is so cold, write it in °C or °F; if it is a"
            f" rise, add {STRESS_FREE} to it."
        )


def _is_typed_on_a_scale(
    scope: Scope, expression: Expression, warmable: temperatures.WarmableExpression
) -> bool:
    """Whether a temperature comes from a reading in °C or °F, so that it is surely a real one."""
    traces = [scope.traces[name] for name in expression.names if name in scope.traces]
    if any(trace.level.zero for trace in traces):
        return True
    # A real temperature that is no name of the case is a number with its unit, typed in place.
    return any(name not in scope.dimensions for name in warmable.with_role("real"))


def on_its_scale(absolute: float, scope: Scope) -> str:
    """Write an absolute temperature, in K or °R, as a reading in the output's °C or °F."""
    value = round(absolute - output_zero(scope.system), TEMPERATURE_DECIMALS)
    return f"{digits.number(value)} {digits.unit(ON_A_SCALE.unit(scope.system))}"


def refuse_two_scales(heat_rises: Sequence[Rise]) -> None:
    """Refuse [[heat]] tables whose rises are typed on different scales, such as °C and K.

    Heat flows by the differences of its temperatures, which two scales would falsify.
    """
    words_by_scale = {rise.scale: rise.words for rise in heat_rises if rise.scale}
    if len(words_by_scale) > 1:
        raise InputError(
            f"{' and '.join(words_by_scale.values())} are on different temperature scales, and each"
            f" would be taken as a rise. For real temperatures on any scale, {_ADD_THE_KEY}; for"
            " rises, use one scale"
        )


def taken_as_rises(rises: Sequence[Rise], consequence: str) -> Iterator[str]:
    """Yield one warning that names the rises typed in °C or °F, if there are any.

    `consequence` is a clause on what that means for this case's results.
    """
    if words := [rise.words for rise in rises if rise.is_on_a_scale]:
        yield (
            f"A temperature in °C or °F is TAKEN AS A RISE above the stress-free state,"
            f" {consequence}: {'; '.join(words)}. For real temperatures, {_ADD_THE_KEY}; for rises,"
            " write Δ°C or Δ°F."
        )
