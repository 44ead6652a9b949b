"""Writes numbers and units as text, in the same way for the terminal and every report.

The digits of a value follow its uncertainty, where it has one. Adding 0.0, here and there, turns a
negative zero into a plain one.
"""

import math
import re

from compare.record import Column, InputValue, Quantity, Sweep, Varied

NONE = "–"  # stands for a missing value
_MOST_DIGITS = 5  # significant digits, unless a caller asks for more
# A number outside this range is written with an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e10
_FARTHEST_PLACE = 8  # so is a value ± uncertainty whose last digit is farther from the point
_ROUND_OFF = 1e-9  # keeps an uncertainty of 2.0000000001 from being rounded up to 3

# The consistent units of heat, by the names that they usually have.
_HEAT_UNITS = {"N*mm/s": "mW", "N/s/K": "W/(m·K)", "N/mm/s": "kW/m²", "N/mm/s/K": "kW/(m²·K)"}
_SUPERSCRIPTS = {"2": "²", "3": "³", "4": "⁴", "6": "⁶"}


def number(value: float | None, digits: int = _MOST_DIGITS) -> str:
    """Write a number to that many significant digits, but with all those before the point.

    >>> number(30852.58), number(0.1105), number(4.1e-7)
    ('30,853', '0.1105', '4.1e-07')
    """
    if value is None:
        return NONE
    if not _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(0, digits - 1 - _exponent(value))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Write value ± uncertainty, both to the one digit that the uncertainty is rounded up to.

    The value gets five significant digits at most. A finer uncertainty is shown as 1 in the last.

    >>> with_uncertainty(49471.6, 176.0), with_uncertainty(27547.12, 0.02)
    ('49,500 ± 200', '27,547 ± 1')
    """
    places = [_exponent(uncertainty)] if uncertainty else []
    if value:
        places.append(_exponent(value) - _MOST_DIGITS + 1)
    place = max(places, default=0)  # the power of ten of the last digit that is shown
    spread = max(1, math.ceil(uncertainty / 10.0**place - _ROUND_OFF)) * 10.0**place
    if spread >= 10.0 ** (place + 1):  # 0.96 has become 1
        place += 1
    rounded = round(value, -place) + 0.0
    if not -_FARTHEST_PLACE <= place <= _FARTHEST_PLACE:
        return f"{rounded:.5g} ± {spread:.1g}"
    decimals = max(0, -place)
    return f"{rounded:,.{decimals}f} ± {spread:,.{decimals}f}"


def fe_value(quantity: Quantity) -> str:
    """Write a quantity's FE value with its uncertainty, and say so if it did not converge."""
    if quantity.convergence == "singular":
        return "singular"
    if quantity.fe is None:
        return NONE
    if quantity.fe_uncertainty is None:
        return f"{number(quantity.fe, 3)} (one mesh)"
    text = with_uncertainty(quantity.fe, quantity.fe_uncertainty)
    return text if quantity.convergence == "converged" else f"{text} ({quantity.convergence})"


def percent(value: float | None) -> str:
    """Write a value that is in per cent already, with its sign and one decimal: "+3.2 %"."""
    return NONE if value is None else f"{round(value, 1) + 0.0:+,.1f} %"


def margin(value: float | None) -> str:
    """Write a margin of safety to two decimals. One just below zero keeps its minus sign."""
    return NONE if value is None else f"{value:+,.2f}"


def input_value(entry: InputValue) -> str:
    """Write an input's value with its unit, such as "1.56 in"."""
    return f"{plain(entry.value)} {unit(entry.unit)}".strip()


def varied(entry: Varied, position: int) -> str:
    """Write the value and unit that a sweep's input has in the case at that position."""
    return f"{plain(entry.values[position])} {unit(entry.unit)}".strip()


def point(sweep: Sweep, position: int) -> str:
    """Write all the varied inputs of a sweep's case at that position: "a = 1 in, b = 2 in"."""
    return ", ".join(f"{entry.key} = {varied(entry, position)}" for entry in sweep.varied)


def plain(value: bool | float | str, digits: int = 6) -> str:
    """Write a switch, a word or a number, with no unit."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else number(value, digits)


def unit(text: str) -> str:
    """Write a unit as it is printed: "lbf*in" as lbf·in, "mm^2" as mm², and "degC" as °C."""
    text = _HEAT_UNITS.get(text, text)
    # Only a whole power of 2, 3, 4 or 6 is raised: "mm^2.5" and "mm^23" stay as they are.
    text = re.sub(r"\^([2346])(?![\d.])", lambda power: _SUPERSCRIPTS[power[1]], text)
    # Both "degF" and "delta_degF" become °F. A bare "deg", the angle, stays.
    return re.sub(r"delta_deg|\bdeg(?=[CFR]\b)", "°", text.replace("*", "·"))


def heading(column: Column) -> str:
    """Write the heading of a column or an axis, with its unit in brackets: "stress [MPa]"."""
    return f"{column.label} [{unit(column.unit)}]" if column.unit else column.label


def _exponent(value: float) -> int:
    """Give the power of ten of a number's first digit."""
    return math.floor(math.log10(abs(value)))
