"""Says where a handbook entry's part lies on the atlas's maps, and what error was found near it.

The sentences are notes, under "Why". They change no verdict and no margin. `checks/atlas.py` has
the maps.
"""

from collections.abc import Iterator, Mapping, Sequence

from compare.record import Quantity
from compare.text import digits
from femcheck.cases.case import Case
from femcheck.cases.check import Hand
from femcheck.cases.expressions.scope import Scope
from femcheck.checks.atlas import MapChart, MapPoint, charts_of

_NEGLIGIBLE = 0.05  # per cent, which would print as zero
_MOST_DIGITS = 8  # of a ratio that lies just beyond the end of its axis


def atlas_notes(case: Case, hand: Hand, quantities: Mapping[str, Quantity]) -> list[str]:
    """The sentences on each map that is for this case; none unless it uses a handbook entry."""
    if not (case.is_from_the_handbook and charts_of(case.check.method)):
        return []
    if not all(condition.holds for condition in hand.ranges):
        return ["This part lies off the atlas's map, which ends where the formula's range does."]
    charts = charts_for(case, hand, quantities)
    if not charts:
        return ["This part lies off the atlas's maps: none is for these loads and choices."]
    scope = hand.state_as(Scope)
    notes: list[str] = []
    for chart in charts:
        if lacking := chart.lacking(scope):
            notes.append(f"For this part's place on the atlas's map, give {' and '.join(lacking)}.")
        else:
            notes += _notes_on_chart(chart, chart.ratios_of(scope))
    return list(dict.fromkeys(notes))  # two maps with the same axes share the part's place


def charts_for(case: Case, hand: Hand, quantities: Mapping[str, Quantity]) -> list[MapChart]:
    """The first chart that applies to a handbook case, for each quantity of its verdict."""
    scope = hand.state_as(Scope)
    by_quantity: dict[str, MapChart] = {}
    for chart in charts_of(case.check.method):
        key = chart.quantities[0]
        governs = key in quantities and quantities[key].governs
        if governs and key not in by_quantity and chart.applies(case.inputs, scope):
            by_quantity[key] = chart
    return list(by_quantity.values())


def _notes_on_chart(chart: MapChart, ratios: Sequence[float] | None) -> Iterator[str]:
    """Give the part's place and the errors round it, or the ratios that put it off the map."""
    name = chart.quantities[0]
    if len(chart.quantities) > 1:
        name = f"the larger of {' and '.join(chart.quantities)}"
    if ratios is None:
        yield f"This part lies off the atlas's map of {name}, as one of its ratios has no value."
        return
    covered = []
    beyond = []
    for axis, ratio in zip(chart.axes, ratios, strict=True):
        span = f"{_ratio_text(axis.low)} to {_ratio_text(axis.high)}"
        if axis.covers(ratio):
            covered.append(f"{axis.label} = {_ratio_text(ratio)} (of {span})")
        else:
            value = _distinct_text(ratio, axis.low, axis.high)
            beyond.append(f"{axis.label} = {value} is outside {span}")
    if beyond:
        yield f"This part lies off the atlas's map of {name}: {'; '.join(beyond)}."
        return
    yield f"On the atlas's map, this part lies at {', '.join(covered)}."
    if chart.held:
        yield f"That map is for {chart.held}."
    nearest = chart.nearest(ratios)
    yield (
        f"Of the {len(chart.points)} points solved for {name}, the nearest"
        f" {_error_at(chart, nearest)}; {_worst_in_words(chart, nearest)}."
    )


def _worst_in_words(chart: MapChart, nearest: MapPoint) -> str:
    if chart.sense != "neither" and chart.risk(chart.worst) < _NEGLIGIBLE:
        return "none is on the unsafe side"
    if chart.worst == nearest:
        return "that is also the worst"
    return f"the worst {_error_at(chart, chart.worst)}"


def _error_at(chart: MapChart, point: MapPoint) -> str:
    """Such as "(20, 1.19, 0.3) is 25.3 % low by hand, on the unsafe side"."""
    place = f"({', '.join(map(_ratio_text, point.ratios))})"
    error = point.error_percent
    if abs(error) < _NEGLIGIBLE:
        return f"{place} is within 0.1 %"
    words = f"{place} is {abs(error):.1f} % {'low' if error < 0 else 'high'} by hand"
    if chart.sense == "neither":
        return words
    return f"{words}, on the {'unsafe' if chart.risk(point) > 0 else 'safe'} side"


def _ratio_text(ratio: float, figures: int = 3) -> str:
    return digits.number(ratio, figures)


def _distinct_text(ratio: float, low: float, high: float) -> str:
    """A ratio with as many digits as tell it from the ends of its axis."""
    ends = _ratio_text(low), _ratio_text(high)
    for figures in range(3, _MOST_DIGITS):
        if _ratio_text(ratio, figures) not in ends:
            return _ratio_text(ratio, figures)
    return _ratio_text(ratio, _MOST_DIGITS)
