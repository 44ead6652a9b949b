"""The sentences of a sizing: why it has no answer, and what to know beside one that it has."""

from compare.record import CaseResult, Sizing, SizingTrial
from compare.report.sizing import margin_text, with_unit
from compare.text import digits
from femcheck.runs.sizing.search import SearchEnd, crossings

_NOTICEABLE_EXCESS = 1.02  # an answer's 1 + margin over the wanted one, beyond which it has jumped


def why_no_answer(sizing: Sizing, end: SearchEnd, side: str) -> str:
    """Say why a search has no answer, and what to do. `side` is "FE" or "hand"."""
    assert sizing.searched
    low, high = (with_unit(sizing, value) for value in sizing.searched)
    wanted = f"a margin of {digits.number(sizing.wanted_margin)}"
    opening = f"no {sizing.key} is found by {side} from {low} to {high}"
    usable = [trial for trial in end.trials if trial.margin is not None]

    if end.kind == "several":
        places = [
            f"between {with_unit(sizing, below.value)} and {with_unit(sizing, above.value)}"
            for below, above in crossings(end.trials)
        ]
        return (
            f"{sizing.key} has several answers by {side}: the least margin passes"
            f" {digits.number(sizing.wanted_margin)} {', and again '.join(places)}. Narrow the"
            " range to the one that you mean."
        )
    if end.obstacle:
        mend = "Mend that, ask for a larger margin, or keep the range clear of that value."
        if end.obstacle.outcome == "impossible":
            mend = "Another input must change too."
        return (
            f"{opening}, as the search cannot use {_place(sizing, end.obstacle)}, where"
            f" {end.obstacle.cause}. {mend}"
        )
    if end.kind == "unsettled":
        return (
            f"{opening}, as the least margin did not settle in {len(end.trials)} trials. Narrow"
            " the range, give --step, or map the margin with femcheck sweep."
        )

    if end.kind == "all hold":
        nearest = min(usable, key=lambda trial: trial.margin or 0)
        finding = f"every value that was tried has more than {wanted}. The least is"
    else:
        nearest = max(usable, key=lambda trial: trial.margin or 0)
        finding = f"no value that was tried has {wanted}. The most is"
    message = (
        f"{opening}: {finding} {margin_text(nearest.margin)}, at {_place(sizing, nearest)}, against"
        f" {nearest.description}."
    )
    if len({round(trial.margin or 0, 6) for trial in usable}) == 1:
        return f"{message} That margin does not depend on {sizing.key}; size another input."
    sentences = [message, "Widen the range, or size another input.", *_impossible(sizing, end)]
    return " ".join(sentences)


def not_repeated(result: CaseResult) -> str:
    """Say that the solve for the report did not bear out the search."""
    cause = result.error or "it lacks the margin that the search found"
    return f"no size is given, as the last solve, for the report, went wrong: {cause}"


def notes(sizing: Sizing, by_fe: SearchEnd, by_hand: SearchEnd) -> list[str]:
    """List what the reader of an answer by FE should know beside it."""
    answer = by_fe.answer
    assert answer
    assert answer.margin is not None
    sentences = []
    if by_hand.answer is None:
        reason = why_no_answer(sizing, by_hand, "hand")
        sentences.append(f"The formula gives no size: {reason}")
    elif by_hand.is_safe_above != by_fe.is_safe_above:
        sentences.append("BY HAND THE OTHER SIDE IS THE SAFE ONE. Check the formula and the model.")
    if by_hand.answer and by_hand.answer.cause:
        sentences.append(f"The hand value is OUT OF RANGE, as {by_hand.answer.cause}.")
    if not sizing.step and 1 + answer.margin > _NOTICEABLE_EXCESS * (1 + sizing.wanted_margin):
        sentences.append(
            "The least margin jumps at this value: just beyond it, the part falls short."
        )
    unusable = [trial for trial in by_fe.trials if trial.outcome == "unusable"]
    if unusable:
        nearest = min(unusable, key=lambda trial: abs(trial.value - answer.value))
        sentences.append(
            f"On the unsafe side, FE could not judge {_place(sizing, nearest)}, where"
            f" {nearest.cause}. The answer does not rest on that solve."
        )
    return sentences + _impossible(sizing, by_fe)


def _impossible(sizing: Sizing, end: SearchEnd) -> list[str]:
    """A sentence on the first impossible part that a search met, if it met any."""
    impossible = [trial for trial in end.trials if trial.outcome == "impossible" and trial.value]
    return [
        f"Some of the range is impossible, such as {_place(sizing, trial)}: {trial.cause}."
        for trial in impossible[:1]
    ]


def _place(sizing: Sizing, trial: SizingTrial) -> str:
    return f"{sizing.key} = {with_unit(sizing, trial.value)}"
