"""Chooses the values that a sizing tries, and tells when it has its answer.

The reserve is (1 + margin) / (1 + wanted margin). It goes nearly with a power of a dimension or a
load, so a secant through two trials, on logarithmic axes, lands close to where it is 1.

scipy's root finders do not serve here. A trial may have no value, as where the model is unfit; the
answer must be a trial on the safe side, and a round number; and each solve may take minutes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from compare.record import SizingTrial

TryValues = Callable[[Sequence[float]], list[SizingTrial]]

_DIGITS = 12  # significant ones; further ones are round-off
_ROUND_OFF = 1e-9  # of a step
_LEAST_RESERVE = 1e-9  # stands for none at all, which has no logarithm
_FEWEST_TRIALS_FOR_NO_ANSWER = 6
_SMALLEST_SCALE = 1e-6  # of the range; the precision of a value near zero is relative to this
# In multiples of the precision: a margin may be off by the first where the mesh changes between
# two close values. A jump in the margin is located to the second.
_MESH_NOISE = 5
_AT_A_JUMP = 0.1
_NARROW = 0.1  # of a value: over a gap so small, a margin is taken to keep its trend


@dataclass(frozen=True)
class SearchRange:
    """The values that an answer may take: from `low` to `high`, and multiples of any `step`."""

    low: float
    high: float
    step: float | None

    @property
    def first(self) -> float:
        """The lowest value that is allowed."""
        return self.on_step(self.low, upward=True)

    @property
    def last(self) -> float:
        """The highest value that is allowed."""
        return self.on_step(self.high, upward=False)

    def on_step(self, value: float, upward: bool) -> float:
        """Round a value up or down to a multiple of the step, if there is one."""
        if self.step is None:
            return value
        if upward:
            count = math.ceil(value / self.step - _ROUND_OFF)
        else:
            count = math.floor(value / self.step + _ROUND_OFF)
        return float(f"{count * self.step:.{_DIGITS}g}")

    def spread(self, count: int) -> list[float]:
        """Give up to that many allowed values, spread over the range, with both of its ends."""
        values = {self.first, self.last}
        for number in range(1, count - 1):
            near = _along(self.first, self.last, (number - 0.1) / (count - 1))
            far = _along(self.first, self.last, (number + 0.1) / (count - 1))
            values.add(self.on_step(_roundest(near, far), upward=True))
        return sorted(values)

    def between(self, start: float, end: float) -> float | None:
        """Give an allowed value about midway between two others, or None if there is none."""
        middle = _roundest(_along(start, end, 0.45), _along(start, end, 0.55))
        return self.inside(middle, start, end, upward=True)

    def inside(self, value: float, start: float, end: float, upward: bool) -> float | None:
        """Round a value to an allowed one strictly between two others: `upward`, if it can be."""
        for rounds_up in (upward, not upward):
            rounded = self.on_step(value, rounds_up)
            if min(start, end) < rounded < max(start, end):
                return rounded
        return None

    def scale_at(self, value: float) -> float:
        """Give the size against which a precision is measured near that value."""
        span = self.high - self.low
        return max(min(abs(value), span), _SMALLEST_SCALE * span)


class SearchEnd(NamedTuple):
    """How a search ended, with all its trials from the lowest value up."""

    kind: Literal["found", "all hold", "none holds", "several", "unusable", "unsettled"]
    trials: list[SizingTrial]
    answer: SizingTrial | None = None
    is_safe_above: bool = False  # whether the margin holds above the answer, or below it
    obstacle: SizingTrial | None = None  # the trial that could not be used


@dataclass(frozen=True, kw_only=True)
class Search:
    """A search for the value at which the least margin just holds."""

    try_values: TryValues
    allowed: SearchRange
    wanted_margin: float
    precision: float  # relative, of the answer and of its reserve
    most_trials: int  # beyond those that it starts with

    def run(self, first_trials: Sequence[SizingTrial]) -> SearchEnd:
        """Go on from the first trials, one value at a time, until there is an answer or none."""
        history = list(first_trials)
        while True:
            decision = self._decide(history)
            if isinstance(decision, SearchEnd):
                return decision
            if len(history) >= len(first_trials) + self.most_trials:
                return SearchEnd("unsettled", _in_order(history))
            history += self.try_values([decision])

    def _decide(self, history: list[SizingTrial]) -> SearchEnd | float:
        """End the search, or give the next value to try. `history` is in the order of trying."""
        trials = _in_order(history)
        changes = crossings(trials)
        if len(changes) > 1:
            return SearchEnd("several", trials)
        if not changes:
            return self._without_a_crossing(trials)
        below, above = changes[0]
        is_safe_above = above.outcome == "holds"
        holding = above if is_safe_above else below
        neighbour = trials[trials.index(holding) + (-1 if is_safe_above else 1)]
        # Three trials in a row on one side show a secant that creeps, as at a jump or a kink.
        latest = history[-3:]
        creeps = len(history) > _FEWEST_TRIALS_FOR_NO_ANSWER and (
            len({trial.outcome for trial in latest}) == 1
        )
        return self._narrow(trials, holding, neighbour, creeps)

    def _narrow(
        self, trials: list[SizingTrial], holding: SizingTrial, neighbour: SizingTrial, creeps: bool
    ) -> SearchEnd | float:
        """Close in on the answer, between a trial that holds and the next, which does not."""
        is_safe_above = holding.value > neighbour.value
        is_bracketed = neighbour.outcome == "short"
        pair = self._nearest_two(trials)
        root = self._secant(pair, 0.0)
        if is_bracketed and not _is_between(root, holding.value, neighbour.value):
            pair = [holding, neighbour]
            root = self._secant(pair, 0.0)
        has_root_here = _is_between(root, holding.value, neighbour.value)

        middle = self.allowed.between(holding.value, neighbour.value)
        if middle is None:  # they are one step apart
            is_found = is_bracketed or has_root_here
        else:
            is_found = self._is_close_enough(holding, neighbour, root)
        if is_found:
            return self._confirm(trials, holding, is_safe_above)

        gap = abs(holding.value - neighbour.value) / self.allowed.scale_at(holding.value)
        # The margin runs out only beyond the neighbour, among values that cannot be judged.
        is_blocked = not is_bracketed and not has_root_here and gap < _NARROW
        if middle is None or is_blocked or gap < _AT_A_JUMP * self.precision:
            return SearchEnd("unusable", trials, obstacle=neighbour)
        if creeps or not has_root_here:
            return middle
        aim = self._aim(pair, is_safe_above)
        inside = self.allowed.inside(aim, holding.value, neighbour.value, upward=is_safe_above)
        if inside is None and self.allowed.step:  # the root is all but at one of the two
            toward_middle = math.copysign(self.allowed.step / 2, middle - aim)
            inside = self.allowed.inside(
                aim + toward_middle, holding.value, neighbour.value, upward=is_safe_above
            )
        return middle if inside is None else inside

    def _is_close_enough(
        self, holding: SizingTrial, neighbour: SizingTrial, root: float | None
    ) -> bool:
        """Whether a trial that holds is the answer. With a step, only its neighbour can tell."""
        if self.allowed.step:
            return False
        reach = self.precision * self.allowed.scale_at(holding.value)
        excess = self._log_reserve(holding)
        if excess <= self.precision and root is not None and abs(root - holding.value) <= reach:
            return True
        gap = abs(holding.value - neighbour.value)
        if gap <= reach and excess <= _MESH_NOISE * self.precision:
            return True
        return neighbour.outcome == "short" and gap <= _AT_A_JUMP * reach

    def _confirm(
        self, trials: list[SizingTrial], answer: SizingTrial, is_safe_above: bool
    ) -> SearchEnd | float:
        """Accept an answer once the side that it calls safe is seen to be so, midway too."""
        safe_side = [trial for trial in trials if (trial.value > answer.value) == is_safe_above]
        safe_side = [trial for trial in safe_side if trial is not answer]
        for trial in safe_side:
            if trial.outcome == "unusable":
                return SearchEnd("unusable", trials, obstacle=trial)
        holding = [trial.value for trial in safe_side if trial.outcome == "holds"]
        if holding:
            far_end = max(holding) if is_safe_above else min(holding)
            near = _along(answer.value, far_end, 0.25)
            far = _along(answer.value, far_end, 0.75)
            is_wide = abs(far - near) > _NARROW * abs(answer.value)
            if is_wide and not any(_is_between(trial.value, near, far) for trial in safe_side):
                middle = self.allowed.between(answer.value, far_end)
                if middle is not None and all(trial.value != middle for trial in trials):
                    return middle
        return SearchEnd("found", trials, answer, is_safe_above)

    def _without_a_crossing(self, trials: list[SizingTrial]) -> SearchEnd | float:
        """Look further where all usable trials hold, or none does; and then give up."""
        pair = self._nearest_two(trials)
        root = self._secant(pair, 0.0)
        for below, above in pairwise(trials):
            # The margin may run out between the last usable trial and one that is not usable.
            if _is_usable(below) == _is_usable(above):
                continue
            if not _is_between(root, below.value, above.value):
                continue
            usable, other = (below, above) if _is_usable(below) else (above, below)
            if usable.outcome == "holds":
                return self._narrow(trials, usable, other, creeps=False)
            is_safe_above = other is above
            aim = self._aim(pair, is_safe_above)
            inside = self.allowed.inside(aim, below.value, above.value, upward=is_safe_above)
            if inside is not None:
                return inside

        solved = [trial for trial in trials if trial.outcome != "impossible"]
        if len(solved) < _FEWEST_TRIALS_FOR_NO_ANSWER:
            gaps = [
                (below.value, above.value)
                for below, above in pairwise(trials)
                if below in solved or above in solved
            ]
            for start, end in sorted(gaps, key=self._width, reverse=True):
                if (middle := self.allowed.between(start, end)) is not None:
                    return middle

        unusable = [trial for trial in trials if trial.outcome == "unusable"]
        if unusable or not solved:
            best = pair[0].value if pair else trials[0].value
            obstacle = min(unusable or trials, key=lambda trial: abs(trial.value - best))
            return SearchEnd("unusable", trials, obstacle=obstacle)
        return SearchEnd("all hold" if solved[0].outcome == "holds" else "none holds", trials)

    def _width(self, gap: tuple[float, float]) -> float:
        start, end = gap
        return end / start if self.allowed.low > 0 else end - start

    def _aim(self, pair: Sequence[SizingTrial], is_safe_above: bool) -> float:
        """A round value a little to the safe side of a secant's root, to end the search with."""
        root = self._secant(pair, 0.0)
        assert root is not None
        if self.allowed.step:
            return root
        reach = self.precision * self.allowed.scale_at(root)
        if (at_the_limit := self._secant(pair, self.precision)) is not None:
            reach = min(reach, abs(at_the_limit - root))
        if not is_safe_above:
            reach = -reach
        return _roundest(root + 0.15 * reach, root + 0.75 * reach)

    def _nearest_two(self, trials: Sequence[SizingTrial]) -> list[SizingTrial]:
        """The two usable trials whose margins are nearest to the wanted one, if there are two."""
        usable = filter(_is_usable, trials)
        return sorted(usable, key=lambda trial: abs(self._log_reserve(trial)))[:2]

    def _secant(self, pair: Sequence[SizingTrial], log_reserve: float) -> float | None:
        """The value at which a power law through two trials has that reserve, if it has."""
        if len(pair) < 2:
            return None
        first, second = pair
        rise = self._log_reserve(second) - self._log_reserve(first)
        if rise == 0:
            return None
        share = (log_reserve - self._log_reserve(first)) / rise
        try:
            return _along(first.value, second.value, share)
        except OverflowError:  # the margin hardly depends on the value
            return None

    def _log_reserve(self, trial: SizingTrial) -> float:
        assert trial.margin is not None
        return math.log(max((1 + trial.margin) / (1 + self.wanted_margin), _LEAST_RESERVE))


def crossings(trials: Sequence[SizingTrial]) -> list[tuple[SizingTrial, SizingTrial]]:
    """Find each two usable trials in a row of which just one holds. `trials` are in order."""
    pairs = pairwise(filter(_is_usable, trials))
    return [(below, above) for below, above in pairs if below.outcome != above.outcome]


def _is_usable(trial: SizingTrial) -> bool:
    return trial.outcome in ("holds", "short")


def _in_order(trials: Sequence[SizingTrial]) -> list[SizingTrial]:
    return sorted(trials, key=lambda trial: trial.value)


def _is_between(value: float | None, start: float, end: float) -> bool:
    return value is not None and min(start, end) <= value <= max(start, end)


def _along(start: float, end: float, share: float) -> float:
    """The value a share of the way from one to another: by ratios, if both have the same sign.

    >>> _along(1, 100, 0.5), _along(0, 100, 0.5)
    (10.0, 50.0)
    """
    if start * end > 0:
        return start * math.pow(end / start, share)
    return start + share * (end - start)


def _roundest(start: float, end: float) -> float:
    """The number with the fewest digits between two others.

    >>> _roundest(12.338, 12.351), _roundest(1260, 1190)
    (12.34, 1200.0)
    """
    middle = (start + end) / 2
    for digit_count in range(1, _DIGITS + 1):
        rounded = float(f"{middle:.{digit_count}g}")
        if _is_between(rounded, start, end):
            break
    return rounded
