"""Lays out the cases of a sweep: a grid with its tolerance corners, or a Latin hypercube sample.

An axis is one varied input, and a point has one value on each axis. The corners of a tolerance are
its two limits. A fit, such as H7/s6, is a tolerance whose limits depend on its seat, the diameter
at which the two parts meet. Each point becomes a draft: a case as a user might have typed it.

A `spec` is the declaration of an input, and a "band" is the limits of a tolerance. An `Exact` is a
value that the program wrote as text. It has a decimal point, even in a file of decimal commas.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from compare.errors import InputError, located, quote
from compare.units import convert
from femcheck.cases.case import SortedCase, sort_out
from femcheck.cases.draft import Draft
from femcheck.cases.inputs import Input, Value
from femcheck.cases.sources import CASE_LIMIT, shell_words
from femcheck.cases.toleranced_inputs import typed_numeric_inputs
from femcheck.cases.values.fits import split_designation
from femcheck.cases.values.numbers import Exact
from femcheck.checks import CHECKS
from femcheck.runs.batch.job import name_of
from femcheck.runs.loading import read_drafts
from femcheck.runs.sweep.axes import SweepAxis, read_axis, tolerance_axes

SweepPoint = tuple[Value, ...]  # one value for each axis, in the order of the axes

_DIGITS = 12  # significant ones, of a value within a span: further ones would be round-off
_LONGEST_NAME = 100  # characters of the case's name that go into the name of a point


@dataclass(frozen=True)
class Design:
    """A sweep that is ready to run: its axes, its points, and the case at each point."""

    axes: list[SweepAxis]
    points: list[SweepPoint]
    drafts: list[Draft]
    sampled: bool  # whether the points are a random sample, and no grid


def design_sweep(path: str, vary: Sequence[str], samples: int | None, seed: int) -> Design:
    """Lay out the sweep of the case in a file, over its tolerances and the --vary texts `vary`.

    The points form a grid or, if `samples` gives their number, a random sample from `seed`.
    """
    base, case = read_one_case(path, "a sweep")
    axes = _axes(case, vary, path)
    if samples:
        with located(f"{path}: "):
            case, axes = _with_limits_kept_whole(case, axes)
        _refuse_too_many(samples)
        points = _sample(axes, samples, seed)
    else:
        points = grid_points(axes)
    base = replace(base, command=_command(path, vary, samples, seed))
    return lay_out(path, base, case, axes, points, sampled=bool(samples))


def read_one_case(path: str, taker: str) -> tuple[Draft, SortedCase]:
    """Read the one case of a file. `taker` says, for the message, what cannot take several."""
    base, *others = read_drafts([path])
    with located(f"{path}: "):
        if others:
            raise InputError(f"holds {len(others) + 1:,} cases, and {taker} takes one")
        return base, sort_out(base, CHECKS)


def lay_out(
    path: str,
    base: Draft,
    case: SortedCase,
    axes: list[SweepAxis],
    points: list[SweepPoint],
    sampled: bool = False,
) -> Design:
    """Make the case at each point, from the `base` case that the file at `path` holds."""
    with located(f"{path}: "):
        points = [_with_fits_as_lengths(point, axes, case) for point in points]

    warnings = list(base.warnings)
    for axis in axes:
        warnings += axis.warnings
    base = replace(base, mark=case.mark, mark_is_settled=True, warnings=tuple(warnings))
    drafts = [
        _draft_at(point, number, base, case, axes) for number, point in enumerate(points, start=1)
    ]
    if "stress_free_temperature" not in case.declared:  # the record then has °C and °F as rises
        axes = [replace(axis, unit=re.sub("^deg(?=[CF])", "delta_deg", axis.unit)) for axis in axes]
    return Design(axes, points, drafts, sampled)


def _command(path: str, vary: Sequence[str], samples: int | None, seed: int) -> str:
    """The command line that runs this sweep again."""
    words = ["femcheck", "sweep", path]
    for text in vary:
        words += ["--vary", text]
    if samples:
        words += ["--samples", str(samples), "--seed", str(seed)]
    return shell_words(words)


def _axes(case: SortedCase, vary: Sequence[str], path: str) -> list[SweepAxis]:
    """An axis for each --vary option, and then one for each other input that has a tolerance."""
    axes: dict[str, SweepAxis] = {}
    for text in vary:
        axis = read_axis(text, case)
        if axis.key in axes:
            raise InputError(f"--vary names {axis.key} twice; keep one")
        axes[axis.key] = axis
    with located(f"{path}: "):
        axes |= tolerance_axes(case, leaving_out=axes)
        if not axes:
            raise InputError(
                'nothing varies; add --vary "KEY=FROM:TO:COUNT", or give an input a tolerance, as'
                ' in "1.560 ±0.005 in"'
            )
    return list(axes.values())


def _with_limits_kept_whole(
    case: SortedCase, axes: list[SweepAxis]
) -> tuple[SortedCase, list[SweepAxis]]:
    """Take out of a sample each tolerance that a single run already works at both its limits.

    A value that is drawn from between those limits would stand for both, and hide the worse. The
    result is the case with those tolerances as its inputs, and the axes that remain.
    """
    varied_keys = [axis.key for axis in axes]
    kept = {}
    for axis in axes:
        spec = case.declared[axis.key]
        # An input has `limits` if its check's equations use its lower and upper limits by name.
        # `nominal_unless` names an input without which the nominal stands for both of them.
        if not (axis.tolerance_text and spec.limits):
            continue
        if spec.nominal_unless in varied_keys:  # the sweep gives the input that the case lacked
            spec = replace(spec, nominal_unless="")
        band = None if axis.is_fit else spec.band(axis.tolerance_text, case.system, case.mark)
        if band is None or spec.is_worked_at_limits(band):
            kept[axis.key] = axis.tolerance_text
    others = [axis for axis in axes if axis.key not in kept]
    if not others:
        raise InputError(
            f"nothing is left to sample, as each run works both limits of {' and '.join(kept)};"
            ' add --vary "KEY=FROM:TO", or leave out --samples for the corners'
        )
    return replace(case, inputs=case.inputs | kept), others


def _refuse_too_many(count: int) -> None:
    if count > CASE_LIMIT:
        raise InputError(
            f"this sweep has {count:,} cases, and the limit is {CASE_LIMIT:,}; use fewer values,"
            " or --samples"
        )


def grid_points(axes: list[SweepAxis]) -> list[SweepPoint]:
    """Every combination of the axes' values: first with the tolerances nominal, then at corners."""
    _refuse_too_many(math.prod(axis.count or len(axis.values) or 1 for axis in axes))
    corner_values = []
    nominal_values = []
    for axis in axes:
        values = _grid_values(axis)
        corner_values.append(values)
        nominal_values.append(values if axis.nominal is None else [axis.nominal])
    points = list(dict.fromkeys([*product(*nominal_values), *product(*corner_values)]))
    _refuse_too_many(len(points))  # the nominal points have added to the count
    return points


def _grid_values(axis: SweepAxis) -> Sequence[Value]:
    """An axis's listed values, or its span in even steps."""
    if axis.span is None:
        return axis.values
    if axis.count is None:
        raise InputError(f"--vary {axis.key}: a grid needs FROM:TO:COUNT; add it, or use --samples")
    step_count = max(axis.count - 1, 1)
    return [_between(axis.span, step / step_count) for step in range(axis.count)]


def _sample(axes: list[SweepAxis], count: int, seed: int) -> list[SweepPoint]:
    """A Latin hypercube: each axis is cut into `count` equal parts, and each part has one point."""
    from scipy.stats import qmc

    def value_at(axis: SweepAxis, share: float) -> Value:
        if axis.span:
            return _between(axis.span, share)
        return axis.values[int(share * len(axis.values))]

    shares = qmc.LatinHypercube(len(axes), seed=seed).random(count).tolist()  # (points, axes)
    return [tuple(map(value_at, axes, row)) for row in shares]


def _between(span: tuple[float, float], share: float) -> float:
    """The value that lies a `share`, from 0 to 1, of the way along a span."""
    start, end = span
    size = max(abs(start), abs(end)) or 1.0
    decimals = _DIGITS - math.ceil(math.log10(size))
    return round(start + share * (end - start), decimals) + 0.0  # adding zero turns −0.0 into 0.0


def _with_fits_as_lengths(point: SweepPoint, axes: list[SweepAxis], case: SortedCase) -> SweepPoint:
    """The point, where each fit's share of its limits has become a length at this point's seat."""
    values = list(point)
    for index, axis in enumerate(axes):
        if axis.is_fit:
            with located(f"{axis.key} {quote(axis.tolerance_text)} "):
                spec = _on_its_seat(case.declared[axis.key], point, axes)
                band = spec.band(axis.tolerance_text, case.system, case.mark)
            assert band
            values[index] = _between((band.low, band.high), float(point[index]))
    return tuple(values)


def _on_its_seat(spec: Input, point: SweepPoint, axes: list[SweepAxis]) -> Input:
    """The input, with the size that its seat has at this point, if that seat is an axis.

    A seat that is varied takes its fit along. One at a tolerance corner keeps its nominal size.
    """
    for axis, value in zip(axes, point, strict=True):
        if spec.seat and axis.key == spec.seat.diameter:
            size = float(value) if axis.nominal is None else axis.typed_nominal
            return spec.on_seat(None if size is None else convert(size, axis.unit, "mm"))
    return spec


def _fits_with_sizes(
    case: SortedCase, point: SweepPoint, axes: list[SweepAxis]
) -> dict[str, Exact]:
    """The fits that are still texts at this point, with their seats' sizes put in: "30 mm H7/s6".

    Only a seat with a tolerance needs this, as its value at a corner hides its nominal size.
    """
    # `case.handed` has the values that the case takes over from a case file that it names as its
    # check.
    typed_inputs = typed_numeric_inputs(case.declared, case.inputs, case.mark, case.handed)
    texts = {key: entry.raw for key, entry in typed_inputs.items()}
    texts |= {axis.key: value for axis, value in zip(axes, point, strict=True)}
    toleranced_keys = {axis.key for axis in axes if axis.nominal is not None}
    sized_fits = {}
    for key, text in texts.items():
        seat = _on_its_seat(case.declared[key], point, axes).seat
        if not seat:
            continue
        fit = split_designation(text, is_length=True)
        if fit and not fit.size and seat.size and seat.diameter in toleranced_keys:
            sized_fits[key] = Exact(f"{seat.size:.12g} mm {'/'.join(fit.classes)}")
    return sized_fits


def _draft_at(
    point: SweepPoint, number: int, base: Draft, case: SortedCase, axes: list[SweepAxis]
) -> Draft:
    """The case at one point: the `base` case with the point's values, and a numbered name."""
    values: dict[str, Value] = {}
    for axis, value in zip(axes, point, strict=True):
        values[axis.key] = Exact.of(value, axis.unit) if isinstance(value, float) else value
    if any(spec.seat for spec in case.declared.values()):
        values |= _fits_with_sizes(case, point, axes)
    # A reference value from elsewhere belongs to the part that it was found for.
    content = {key: raw for key, raw in case.settings.items() if key != "references"}
    content["name"] = f"{name_of(base)[:_LONGEST_NAME]}-{number}"
    content["units"] = case.system
    content["inputs"] = case.inputs | values
    return replace(base, place=f"{base.place}, point {number}", content=content)
