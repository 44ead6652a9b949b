"""Solves the parts of the sizes that a search asks for, and judges each size by its worst part.

A size stands for several parts if the case has tolerances: the nominal one, and the corners. They
are known by their positions in `SizingRequest.parts_at`.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from compare.ranking import doubt_about_fe, least_by_fe, least_by_hand
from compare.record import CaseResult, SizingTrial
from femcheck.cases.check import Progress
from femcheck.cases.draft import Draft
from femcheck.runs.both_sides import solve_both_sides
from femcheck.runs.loading import validate
from femcheck.runs.runner import Plan, run_drafts
from femcheck.runs.sizing.request import SizingRequest

_ROUND_OFF = 1e-12  # by which a hand margin may miss, where the answer is a round number
_WORST_FIRST = ("impossible", "short", "unusable", "holds")


class SolvedPart(NamedTuple):
    """One part of one size: its case, its result, and what that says about the size."""

    position: int  # among the parts of its size
    draft: Draft
    result: CaseResult
    trial: SizingTrial


class TrialSolver:
    """Solves parts by hand alone or by FE too, as its `plan` says, and none of them twice."""

    def __init__(self, request: SizingRequest, plan: Plan, progress: Progress) -> None:
        self._request = request
        # As in a sweep, no trial gets pictures; and none is kept in the output folder.
        self._plan = replace(plan, out=None, is_sweep=True)
        self._progress = progress
        self.parts: dict[tuple[float, int], SolvedPart] = {}  # by size and position

    def worst_parts(
        self, values: Sequence[float], positions: Collection[int] | None = None
    ) -> list[SolvedPart]:
        """Solve the parts with those `positions`, or all, of each size; give its worst."""
        wanted: dict[tuple[float, int], Draft] = {}
        for value in values:
            drafts = self._request.parts_at(value).drafts
            for position in positions or range(len(drafts)):
                # A tolerance in per cent has no corners at zero.
                wanted[value, position] = drafts[min(position, len(drafts) - 1)]
        self._solve({key: draft for key, draft in wanted.items() if key not in self.parts})
        return [
            min((self.parts[key] for key in wanted if key[0] == value), key=_rank)
            for value in values
        ]

    def trials(
        self, values: Sequence[float], positions: Collection[int] | None = None
    ) -> list[SizingTrial]:
        """Judge each size by the worst of its parts with those `positions`, or of all."""
        return [part.trial for part in self.worst_parts(values, positions)]

    def _solve(self, drafts: dict[tuple[float, int], Draft]) -> None:
        if not drafts:
            return
        if not self._plan.hand_only:
            values = ", ".join(dict.fromkeys(f"{value:g}" for value, _ in drafts))
            self._progress(f"trying {self._request.axis.key} = {values}")
        batch = run_drafts(list(drafts.values()), self._plan, self._progress)
        for index, ((value, position), draft) in enumerate(drafts.items()):
            result = batch.results[index]
            if result.error:
                cause = result.error.removeprefix(f"{draft.place}: ")
                trial = SizingTrial(value=value, outcome="unusable", cause=cause)
                if index in batch.bad_inputs:
                    trial = SizingTrial(value=value, outcome="impossible", cause=cause)
            elif self._plan.hand_only:
                trial = _judged_by_hand(value, result, self._request.wanted_margin)
            else:
                trial = judged_by_fe(value, draft, result, self._request.wanted_margin)
            self.parts[value, position] = SolvedPart(position, draft, result, trial)


def _rank(part: SolvedPart) -> tuple[int, float]:
    margin = math.inf if part.trial.margin is None else part.trial.margin
    return _WORST_FIRST.index(part.trial.outcome), margin


def _judged_by_hand(value: float, result: CaseResult, wanted_margin: float) -> SizingTrial:
    least = least_by_hand(result)
    if least is None:
        return _without_a_margin(value, result, "the hand calculation")
    broken = " and ".join(entry.condition for entry in result.ranges if not entry.holds)
    return SizingTrial(
        value=value,
        outcome="holds" if least.value >= wanted_margin - _ROUND_OFF else "short",
        margin=least.value,
        governs=least.name,
        description=result.margins[least.name].description,
        cause=f"the formula is meant for {broken}" if broken else "",
    )


def judged_by_fe(
    value: float, draft: Draft, result: CaseResult, wanted_margin: float
) -> SizingTrial:
    """Judge one solved part. A doubtful solve can show it short, but never that it holds."""
    result = _with_all_hand_rows(draft, result)
    doubt = doubt_about_fe(result)
    least = least_by_fe(result)
    # Such a solve is believed only where it has the part fail outright, as by collapse.
    is_failure = least is not None and least.value < 0
    if doubt and not is_failure:
        return SizingTrial(value=value, outcome="unusable", cause=doubt)
    if least is None:
        return _without_a_margin(value, result, "FE")
    description = result.margins[least.name].description
    return SizingTrial(
        value=value,
        outcome="holds" if least.value >= wanted_margin else "short",
        margin=least.value,
        governs=least.name,
        description=description if least.is_by_fe else f"{description} (by hand alone)",
        cause=doubt,
    )


def _without_a_margin(value: float, result: CaseResult, side: str) -> SizingTrial:
    if value == 0:  # no load, or no part: the end of a range such as 0:50 kN
        return SizingTrial(value=value, outcome="impossible", cause="there is no margin at zero")
    cause = f"{side} gives no margin"
    if result.doubted_columns:
        cause += f", as a column was not read: {', '.join(result.doubted_columns)}"
    for warning in result.warnings:
        if "NO POSITIVE MARGIN" in warning:
            cause = warning.rstrip(".")
    return SizingTrial(value=value, outcome="unusable", cause=cause)


def _with_all_hand_rows(draft: Draft, result: CaseResult) -> CaseResult:
    """The result, with each margin of the part that has only a hand value.

    The table of margins leaves out such a row where the formula's own margin is lower. But where
    FE is kinder than the formula, that row may be the one that runs out first.
    """
    if least_by_hand(result) is None:
        return result
    case = validate(draft, hand_only=True)
    explanation = solve_both_sides(case, lambda _: None, is_illustrated=False).explanation
    factor = result.required_safety_factor or 1.0
    rows = {
        f"part: {name}": margin.model_copy(update={"hand": (1 + margin.hand) / factor - 1})
        for name, margin in explanation.part_margins.items()
        if margin.hand is not None
    }
    return result.model_copy(update={"margins": rows | result.margins})
