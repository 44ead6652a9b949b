"""Finds how far a factor reaches beyond the case that it was fitted on.

The inputs that were not varied may matter too. So a few parts are solved again with each of them
changed, and with the varied inputs moved so that every ratio stays. If the error stays too, that
input is free. If not, the factor's range holds it to its fitted value.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

import numpy as np

from compare.errors import InputError
from compare.units import LENGTH, NUMBER
from fem.arrays import Floats
from femcheck.cases.materials import MATERIAL_KEYS
from femcheck.cases.settings import REQUIRED_SAFETY_FACTOR
from femcheck.runs.fitting.family import Family, NeededFactor, Part
from femcheck.runs.fitting.ratios import Ratio, table_of

SolveParts = Callable[[Sequence[Part]], list[NeededFactor | None]]

SAME_ERROR = 0.002  # beyond the two uncertainties; a factor has at least this much in reserve

_CHANGES = (2.0, 0.5)  # of an input with a dimension; the second is for where the first fails
_OF_A_NUMBER = 0.1  # a plain number, such as Poisson's ratio, is tried so far to each side
_HELD_WITHIN = 0.001  # of its fitted value, so that it can be typed in other units
_RESTORED = 1e-6
_AS_FITTED = "as it was fitted"


class RangeCondition(NamedTuple):
    """One condition of a factor's range, as a case types it."""

    condition: str
    message: str


class Reach(NamedTuple):
    """What a factor asks of the inputs that were not varied."""

    conditions: list[RangeCondition]
    choices: dict[str, bool | str]
    left_out: list[str]  # which the fitted case did not give, and another may not
    free: list[str]  # which made no difference


def span_of(text: str, low: float, high: float, message: str, unit: str = "") -> RangeCondition:
    """The condition that an expression lies between two values, which are rounded outward.

    >>> span_of("r/d", 0.012345, 0.3000000000001, "").condition
    '0.01234 <= r/d <= 0.3'
    """
    ends = []
    for value, rounding in ((low, ROUND_FLOOR), (high, ROUND_CEILING)):
        end = float(Context(prec=4, rounding=rounding).create_decimal(f"{value:.10g}"))
        ends.append(f"{end:g} {unit}".strip())
    return RangeCondition(f"{ends[0]} <= {text} <= {ends[1]}", message)


def reach_of(
    family: Family,
    parts: Sequence[Part],
    tried: Sequence[NeededFactor],
    ratios: Sequence[Ratio],
    solve: SolveParts,
) -> Reach:
    """Try each input that is the same in all the `parts`, on those that are `tried`."""
    inputs = parts[0].case.inputs
    varied = {axis.key for axis in family.axes} | {REQUIRED_SAFETY_FACTOR.key}
    reach = Reach([], {}, [], [])
    steady = {}
    for key, spec in family.typed.declared.items():
        values = {x.case.inputs.values[key].value if key in x.case.inputs else None for x in parts}
        value = next(iter(values))
        if key in varied or key == "material":
            continue
        if len(values) > 1 or value is None:  # it follows from the others, or has no value
            if key not in MATERIAL_KEYS:
                reach.left_out.append(key)
        elif isinstance(value, float):
            steady[key] = value
        elif spec.choices or spec.kind == "flag":
            reach.choices[key] = value

    trials = _Trials(family, tried, ratios, solve, steady)
    numbers = [key for key in steady if steady[key] and inputs.declared[key].kind == NUMBER]
    others = [key for key in steady if steady[key] and key not in numbers]
    nearby = [((key,), 1 + side * _OF_A_NUMBER) for key in numbers for side in (-1, 1)]
    stays = trials.error_stays([*nearby, *(((key,), _CHANGES[0]) for key in others)])
    untried = [((key,), _CHANGES[1]) for key in others if stays[(key,), _CHANGES[0]] is None]
    stays |= trials.error_stays(untried)
    reach.free.extend(key for key in others if any(stays.get(((key,), x)) for x in _CHANGES))

    held = [key for key in steady if key not in reach.free]
    lengths = [key for key in held if steady[key] and inputs.declared[key].kind == LENGTH]
    if len(lengths) > 1 and all(trials.error_stays([(tuple(lengths), _CHANGES[0])]).values()):
        held = [key for key in held if key not in lengths]  # only their proportions matter
        for key in lengths[1:]:
            proportion = steady[key] / steady[lengths[0]]
            reach.conditions.append(_held(f"{key}/{lengths[0]}", proportion, _HELD_WITHIN))
    for key in held:
        is_loose = key in numbers and all(stays[x] for x in nearby if x[0] == (key,))
        within = _OF_A_NUMBER if is_loose else _HELD_WITHIN
        reach.conditions.append(_held(key, steady[key], within, family.unit_of(key)))
    return reach


def _held(text: str, value: float, within: float, unit: str = "") -> RangeCondition:
    low, high = sorted((value * (1 - within), value * (1 + within)))
    return span_of(text, low, high, _AS_FITTED, unit)


_Change = tuple[tuple[str, ...], float]  # the inputs that change, and the factor on them


class _Trials(NamedTuple):
    """Solves the tried parts again, with some of the steady inputs changed."""

    family: Family
    tried: Sequence[NeededFactor]
    ratios: Sequence[Ratio]
    solve: SolveParts
    steady: Mapping[str, float]

    def error_stays(self, changes: Iterable[_Change]) -> dict[_Change, bool | None]:
        """For each change, whether it leaves the error alone; None if FE could not tell."""
        pairs = [(change, before) for change in changes for before in self.tried]
        parts = [self._changed(before.part, *change) for change, before in pairs]
        solved = iter(self.solve([part for part in parts if part]))
        findings: dict[_Change, list[bool | None]] = {}
        for (change, before), part in zip(pairs, parts, strict=True):
            after = next(solved) if part else None
            finding = None
            if after:
                allowed = before.uncertainty + after.uncertainty + SAME_ERROR * before.factor
                finding = abs(after.factor - before.factor) <= allowed
            findings.setdefault(change, []).append(finding)
        return {
            change: False if False in found else None if None in found else True
            for change, found in findings.items()
        }

    def _changed(self, part: Part, keys: Sequence[str], factor: float) -> Part | None:
        """The part with those inputs multiplied, and with all its ratios as they were."""
        from scipy.optimize import least_squares

        changed = {key: factor * self.steady[key] for key in keys}
        wanted = table_of(self.ratios, [part])[0]

        def values_at(powers: Floats) -> dict[str, float]:
            varied = zip(part.values.items(), powers.tolist(), strict=True)
            return {key: value * factor**power for (key, value), power in varied} | changed

        def misses(powers: Floats) -> Floats:
            try:
                found = table_of(self.ratios, [self.family.work(values_at(powers))])[0]
            except InputError:
                return np.full(len(wanted) + 1, 1e3)
            return np.append(np.arcsinh((found - wanted) / np.where(wanted, wanted, 1)), 0)

        for start in (np.zeros(len(part.values)), np.ones(len(part.values))):
            powers = start
            if np.abs(misses(start)).max() > _RESTORED:
                powers = least_squares(misses, start, diff_step=1e-6, max_nfev=20).x
            if np.abs(misses(powers)).max() <= _RESTORED:
                return self.family.part_with(values_at(powers))
        return None
