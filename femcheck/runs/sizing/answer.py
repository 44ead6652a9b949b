"""Sizes one input of a case: by hand, then by FE, and makes the record of both answers.

Hand-only runs cost little, so the formula is scanned over the whole range, at every corner of the
tolerances. That tells FE which parts are possible, where to start, and which corner to follow.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from compare.errors import InputError
from compare.record import Results, Sizing, SizingTrial
from compare.text import digits
from femcheck.cases.check import Progress
from femcheck.cases.draft import Draft
from femcheck.runs.batch.job import failure
from femcheck.runs.runner import Batch, Plan, run_drafts
from femcheck.runs.sizing import wording
from femcheck.runs.sizing.request import SizingRequest
from femcheck.runs.sizing.search import Search, SearchEnd, crossings
from femcheck.runs.sizing.trials import SolvedPart, TrialSolver, judged_by_fe

_SCANNED_BY_HAND = 33  # values
# Relative, of the answer and of its 1 + margin.
_HAND_PRECISION = 1e-4
_FE_PRECISION = 2e-3
_MOST_HAND_TRIALS = 80
_MOST_FE_TRIALS = 20
_MOST_TURNING_POINTS = 4  # of the hand margin, which FE then tries too


class _FeSearch(NamedTuple):
    """The end of the search by FE, with the worst part of the size that it found."""

    end: SearchEnd
    worst_part: SolvedPart | None


def size_case(request: SizingRequest, plan: Plan, progress: Progress = lambda _: None) -> Batch:
    """Find the size. The batch's one result is the worst part of that size, or else an error.

    If no part of the range is possible, or the case has no margin, an InputError says so.
    """
    hand_solver = TrialSolver(request, replace(plan, hand_only=True), progress)
    scan = hand_solver.trials(request.allowed.spread(_SCANNED_BY_HAND))
    _refuse_if_all_impossible(request, scan)
    by_hand = _search_by_hand(request, scan, hand_solver)

    fe_solver = TrialSolver(request, plan, progress)
    by_fe, worst_part = _search_by_fe(request, scan, by_hand, hand_solver, fe_solver)
    sizing = Sizing(
        key=request.axis.key,
        unit=request.parts_at(scan[-1].value).axes[0].unit,
        fe=None,
        hand=None,
        wanted_margin=request.wanted_margin,
        searched=(request.allowed.low, request.allowed.high),
        step=request.allowed.step,
        trials=by_fe.trials,
        solves=len(fe_solver.parts),
    )
    if worst_part is None:
        return _without_an_answer(request.base, sizing, wording.why_no_answer(sizing, by_fe, "FE"))

    value = worst_part.trial.value
    batch = Batch(results=Results(results=[worst_part.result]), fields={}, bad_inputs=[])
    if plan.out:
        progress("illustrating the part")
        batch = run_drafts([worst_part.draft], plan, progress)
        result = batch.results[0]
        is_solved = not result.error
        if not is_solved or (
            judged_by_fe(value, worst_part.draft, result, request.wanted_margin).outcome != "holds"
        ):
            return _without_an_answer(request.base, sizing, wording.not_repeated(result))
    answers = {
        "fe": value,
        "hand": by_hand.answer.value if by_hand.answer else None,
        "safe_side": "above" if by_fe.is_safe_above else "below",
        "at_fe": worst_part.trial,
        "at_hand": by_hand.answer,
        "corner": _corner(request, worst_part),
        "notes": wording.notes(sizing, by_fe, by_hand),
    }
    results = Results(results=batch.results.results, sizing=sizing.model_copy(update=answers))
    return replace(batch, results=results)


def _search_by_hand(
    request: SizingRequest, scan: list[SizingTrial], hand_solver: TrialSolver
) -> SearchEnd:
    """Search on from the scan. Of several answers, take the one within the formula's own range."""
    search = Search(
        try_values=hand_solver.trials,
        allowed=request.allowed,
        wanted_margin=request.wanted_margin,
        precision=_HAND_PRECISION,
        most_trials=_MOST_HAND_TRIALS,
    )
    end = search.run(scan)
    # Beyond its range, a fitted polynomial may turn and show a hopeless part as strong.
    within_range = [trial for trial in scan if not trial.cause]
    if end.kind == "several" and len(crossings(within_range)) == 1:
        return search.run(within_range)
    return end


def _search_by_fe(
    request: SizingRequest,
    scan: list[SizingTrial],
    by_hand: SearchEnd,
    hand_solver: TrialSolver,
    fe_solver: TrialSolver,
) -> _FeSearch:
    """Search along the corner that is worst by hand; then solve every corner of the answer.

    If another corner falls short there, the search goes on with that one too.
    """
    possible = [trial for trial in scan if trial.outcome != "impossible"]
    start = (by_hand.answer or possible[len(possible) // 2]).value
    positions = {hand_solver.worst_parts([start])[0].position}
    if not any(part.result.margins for part in hand_solver.parts.values()):
        _refuse_if_no_margin(request, fe_solver.worst_parts([start], positions)[0])

    def try_values(values: Sequence[float]) -> list[SizingTrial]:
        # A size is impossible if any of its corners is, which takes no FE solve to see.
        trials = dict(zip(values, hand_solver.trials(values), strict=True))
        to_solve = [value for value in values if trials[value].outcome != "impossible"]
        trials.update(zip(to_solve, fe_solver.trials(to_solve, positions), strict=True))
        return list(trials.values())

    search = Search(
        try_values=try_values,
        allowed=request.allowed,
        wanted_margin=request.wanted_margin,
        precision=_FE_PRECISION,
        most_trials=_MOST_FE_TRIALS,
    )
    landmarks = _landmarks(scan)
    while True:
        end = search.run(try_values(list(dict.fromkeys([*landmarks, start]))))
        _refuse_if_all_impossible(request, end.trials)
        if end.answer:
            start = end.answer.value
        elif end.kind == "all hold":  # which the other corners may yet refute
            holding = [trial for trial in end.trials if trial.outcome == "holds"]
            start = min(holding, key=lambda trial: trial.margin or 0).value
        else:
            return _FeSearch(end, None)
        (worst_part,) = fe_solver.worst_parts([start])
        if worst_part.trial.outcome == "holds":
            trials = [worst_part.trial if trial.value == start else trial for trial in end.trials]
            return _FeSearch(end._replace(trials=trials), worst_part if end.answer else None)
        positions.add(worst_part.position)


def _landmarks(scan: list[SizingTrial]) -> list[float]:
    """The values at which FE starts: the ends of the possible parts, and the hand margin's turns.

    The impossible value next to such an end is among them, so that the search knows of it.
    """
    values = []
    for index, trial in enumerate(scan):
        is_possible = trial.outcome != "impossible"
        neighbours = scan[max(index - 1, 0) : index + 2]
        is_at_a_border = any((other.outcome != "impossible") != is_possible for other in neighbours)
        if is_at_a_border or (is_possible and index in (0, len(scan) - 1)):
            values.append(trial.value)

    margins = [
        (trial.value, round(trial.margin, 9))  # without round-off, which would turn a flat margin
        for trial in scan
        if trial.margin is not None and not trial.cause
    ]
    turning_points = []
    for index in range(1, len(margins) - 1):
        (_, before), (value, margin), (_, after) = margins[index - 1 : index + 2]
        if (margin - before) * (after - margin) < 0:
            turning_points.append(value)
    return values + turning_points[:_MOST_TURNING_POINTS]


def _refuse_if_all_impossible(request: SizingRequest, trials: Sequence[SizingTrial]) -> None:
    if all(trial.outcome == "impossible" for trial in trials):
        cause = trials[len(trials) // 2].cause
        raise InputError(f"{request.path}: no {request.axis.key} in the range can run: {cause}")


def _refuse_if_no_margin(request: SizingRequest, part: SolvedPart) -> None:
    if not (part.result.error or part.result.margins):
        raise InputError(
            f"{request.path}: has no margin of safety to size {request.axis.key} by. Give it a"
            " load, and a material, a strength or an allowable; in a custom case, give a quantity"
            " its allowable or applied value"
        )


def _corner(request: SizingRequest, part: SolvedPart) -> dict[str, str]:
    """The value and unit of each toleranced input in one part."""
    design = request.parts_at(part.trial.value)
    point = design.points[min(part.position, len(design.points) - 1)]
    return {
        axis.key: f"{digits.plain(value, 8)} {digits.unit(axis.unit)}".strip()
        for axis, value in zip(design.axes, point, strict=True)
        if axis.tolerance_text
    }


def _without_an_answer(base: Draft, sizing: Sizing, message: str) -> Batch:
    """A batch whose one result is an error, so that no view shows a part as if it were sized."""
    results = Results(
        results=[failure(base, message).result],
        sizing=sizing.model_copy(update={"message": message}),
    )
    return Batch(results=results, fields={}, bad_inputs=[])
