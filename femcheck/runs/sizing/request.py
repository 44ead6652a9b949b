"""Reads what a sizing is asked for, and lays out the parts that one size stands for.

Those parts are the nominal one and each corner of the case's tolerances, as in a sweep. The sized
input keeps its own tolerance, which moves along with its value.
"""

import math
from dataclasses import dataclass, replace

from compare.errors import InputError, located, quote
from compare.units import Kind, convert
from femcheck.cases.case import SortedCase
from femcheck.cases.draft import Draft
from femcheck.cases.sources import shell_words
from femcheck.cases.values.fits import split_designation
from femcheck.cases.values.numbers import Exact
from femcheck.runs.batch.job import name_of
from femcheck.runs.sizing.search import SearchRange
from femcheck.runs.sweep.axes import (
    SweepAxis,
    read_axis,
    read_step,
    tolerance_axes,
    tolerance_axis,
)
from femcheck.runs.sweep.design import Design, grid_points, lay_out, read_one_case


@dataclass(frozen=True, kw_only=True)
class SizingRequest:
    """A case, the input to size in it, the values allowed, and the margin that is wanted."""

    path: str
    base: Draft
    case: SortedCase
    axis: SweepAxis  # of the sized input
    tolerances: dict[str, SweepAxis]  # by key; the sized input's is about its value in the file
    allowed: SearchRange
    wanted_margin: float

    def parts_at(self, value: float) -> Design:
        """Lay out the nominal part of that size, and then its corners, in an order that stays."""
        others = [axis for key, axis in self.tolerances.items() if key != self.axis.key]
        axes = [self._sized_axis(value), *others]
        design = lay_out(self.path, self.base, self.case, axes, grid_points(axes))
        # They are all the one part to the user, and no numbered points.
        name = {"name": name_of(self.base)}
        drafts = [
            replace(draft, place=self.base.place, content={**draft.content, **name})
            for draft in design.drafts
        ]
        return replace(design, drafts=drafts)

    def _sized_axis(self, value: float) -> SweepAxis:
        """The sized input at one value, with the limits that its tolerance has there."""
        own = self.tolerances.get(self.axis.key)
        if own is None:
            return replace(self.axis, span=None, values=(value,))
        if designation := split_designation(own.tolerance_text, is_length=True):
            millimetres = convert(value, self.axis.unit, "mm")
            text = Exact(f"{millimetres:.12g} mm {designation.classes[0]}")
            with located(f"{self.path}: "):
                at_this_size = tolerance_axis(self.case.declared[own.key], text, self.case)
            assert at_this_size
            return at_this_size
        assert own.span
        assert own.nominal is not None
        # A tolerance that is typed as two limits has their middle as its size.
        typed_size = own.nominal if own.typed_nominal is None else own.typed_nominal
        if "%" in own.tolerance_text and typed_size:
            low, nominal, high = (
                value * limit / typed_size for limit in (own.span[0], own.nominal, own.span[1])
            )
        else:
            low, nominal, high = (
                value + limit - typed_size for limit in (own.span[0], own.nominal, own.span[1])
            )
        return replace(own, span=(low, high), nominal=float(f"{nominal:.12g}"), typed_nominal=value)


def read_request(path: str, vary: str, margin: float, step_text: str | None) -> SizingRequest:
    """Read the case in a file, and the texts of --vary and --step."""
    # Once a part has failed in one way, its margins against other ways may no longer be given.
    if not (math.isfinite(margin) and margin >= 0):
        raise InputError(f"--margin {margin:g} must be zero or more, such as 0.25 for 25 %")
    base, case = read_one_case(path, "sizing")
    axis = _read_range(vary, case)
    assert axis.span
    low, high = sorted(axis.span)
    step = None if step_text is None else read_step(step_text, axis, case)
    allowed = SearchRange(low, high, step)
    if allowed.first >= allowed.last:
        raise InputError(
            f"--step {quote(step_text)} has fewer than two multiples in the range of --vary; take"
            " a smaller step, or a wider range"
        )
    with located(f"{path}: "):
        tolerances = tolerance_axes(case, leaving_out=())
        _refuse_a_tolerance_that_cannot_move(tolerances.get(axis.key), axis)

    words = ["femcheck", "size", path, "--vary", vary]
    if margin:
        words += ["--margin", f"{margin:.12g}"]
    if step_text:
        words += ["--step", step_text]
    return SizingRequest(
        path=path,
        base=replace(base, command=shell_words(words)),
        case=case,
        axis=axis,
        tolerances=tolerances,
        allowed=allowed,
        wanted_margin=margin,
    )


def _read_range(text: str, case: SortedCase) -> SweepAxis:
    """Read a --vary option that must be KEY=FROM:TO."""
    mend = 'write KEY=FROM:TO, as in "W=100:200 mm"'
    if "=" not in text or ":" not in text:
        raise InputError(f"--vary {quote(text)}: sizing takes a range; {mend}")
    axis = read_axis(text, case)
    with located(f"--vary {quote(text)}: "):
        if not isinstance(case.declared[axis.key].kind, Kind):
            raise InputError(f"{axis.key} is no number, and cannot be sized; try femcheck sweep")
        if axis.span is None or axis.tolerance_text:
            raise InputError(f"sizing takes a range; {mend}")
        if axis.count is not None:
            raise InputError(
                "sizing chooses its own values; leave out the COUNT, and use --step for round sizes"
            )
        if axis.span[0] == axis.span[1]:
            raise InputError("FROM and TO are the same; give the range in which to search")
    return axis


def _refuse_a_tolerance_that_cannot_move(own: SweepAxis | None, sized: SweepAxis) -> None:
    """Refuse a tolerance on the sized input that has no meaning at another value of the range."""
    if own is None:
        return
    typed = f"{own.key} {quote(own.tolerance_text)}"
    if own.is_fit:
        raise InputError(
            f"{typed} is a fit, which has no size to find; give it as a length with its tolerance,"
            ' as in "0.04 ±0.01 mm", or compare fits with femcheck sweep'
        )
    if own.unit != sized.unit:
        raise InputError(f"{typed} has a tolerance, so --vary must be in the same unit")
