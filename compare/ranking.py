"""Ranks the cases of a run, so that the terminal and every report pick the same ones as the worst.

A case can be bad in two ways: its formula errs on the unsafe side (the verdict), or its part is
weak (the margin of safety). A governing quantity is one that counts toward the case's verdict.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from compare.record import CaseResult, Quantity, Sweep, Varied
from compare.verdicts import LEAST_SAFE_FIRST, USABLE_CONVERGENCE

MOST_CASES_IN_FULL = 25  # with more cases than this, only the worst are shown in full
_WORST_VERDICTS = 5  # how many cases are then shown for their verdict
_LEAST_MARGINS = 2  # and how many more for their margin


def unsafe_error(quantity: Quantity) -> float:
    """Give how far the hand value errs toward danger, in per cent; negative on the safe side.

    A capacity is unsafe when too high, and a demand when too low. A quantity that is neither has
    no safe side, so any error counts. One that was not compared gives 0.
    """
    error = quantity.error_percent or 0.0
    if quantity.sense == "neither":
        return abs(error)
    return error if quantity.sense == "capacity" else -error


def deciding(result: CaseResult) -> tuple[str, Quantity] | None:
    """Find the least safe governing quantity, and give it with its key; None if none governs."""

    def rank(key: str) -> tuple[int, float, bool]:
        quantity = result.quantities[key]
        lacks_margin = key not in result.margins  # in a tie, one with a margin comes first
        return LEAST_SAFE_FIRST.index(quantity.verdict), -unsafe_error(quantity), lacks_margin

    governing = [key for key, quantity in result.quantities.items() if quantity.governs]
    if not governing:
        return None
    key = min(governing, key=rank)
    return key, result.quantities[key]


def least_safe_error(result: CaseResult) -> float | None:
    """Give the error, in per cent, of the governing quantity that errs most toward danger.

    It is None if none was compared, or if the FE value of any that was is not usable: it is
    unconverged, oscillating or singular.
    """
    compared = [
        quantity
        for quantity in result.quantities.values()
        if quantity.governs and quantity.error_percent is not None
    ]
    if not compared or any(quantity.convergence not in USABLE_CONVERGENCE for quantity in compared):
        return None
    return max(compared, key=unsafe_error).error_percent


def least_margin(result: CaseResult) -> float:
    """Give the case's least margin of safety, by hand or by FE; infinite if it has none.

    Where FE found its model unfit, or found no equilibrium, a positive margin means nothing, and
    counts as none.
    """
    least = math.inf
    for margin in result.margins.values():
        for value in (margin.hand, margin.fe):
            if value is not None:
                least = min(least, value)
    is_unfit = any(check.status == "failed" for check in result.model_checks.values())
    is_unsolved = result.verdict == "inconclusive" and result.fe_model is None
    if least >= 0 and (is_unfit or is_unsolved):
        return math.inf
    return least


class GoverningMargin(NamedTuple):
    """The least of a case's margins by one side."""

    name: str  # of its row in the table of margins
    value: float
    is_by_fe: bool  # false where the row has only a hand value


def least_by_hand(result: CaseResult) -> GoverningMargin | None:
    """Find the least margin by hand; None if the hand calculation gives none."""
    rows = [
        GoverningMargin(name, margin.hand, is_by_fe=False)
        for name, margin in result.margins.items()
        if margin.hand is not None
    ]
    return min(rows, key=lambda row: row.value, default=None)


def least_by_fe(result: CaseResult) -> GoverningMargin | None:
    """Find the least margin by FE, with the FE uncertainty taken off; None if FE gives none.

    A row on which FE says nothing counts with its hand value. Where `doubt_about_fe` has a doubt,
    the result can warn but cannot reassure, and only FE's own rows count.
    """
    rows = []
    for name, margin in result.margins.items():
        if margin.fe is not None:
            # A demand that is higher by this share costs a little less than a capacity that is
            # lower by it, so the capacity's rule serves both.
            reserve = (1 + margin.fe) * (1 - _relative_uncertainty(result, name))
            rows.append(GoverningMargin(name, reserve - 1, is_by_fe=True))
    if rows and not doubt_about_fe(result):
        for name, margin in result.margins.items():
            if margin.fe is None and margin.hand is not None:
                rows.append(GoverningMargin(name, margin.hand, is_by_fe=False))
    return min(rows, key=lambda row: row.value, default=None)


def doubt_about_fe(result: CaseResult) -> str:
    """Say why a case's FE margins cannot vouch for its part; "" if they can."""
    if result.fe_model is None:
        return "FE found no equilibrium"
    for name, check in result.model_checks.items():
        if check.status == "failed":
            check_name = name.replace("_", " ")
            return f"the model fails its check of {check_name}: {check.message.rstrip('.')}"
    for name in result.margins:
        for key, quantity in _quantities_behind(result, name).items():
            if quantity.convergence == "single-mesh":
                return f"{key} is from a single mesh, so its uncertainty is not known"
            if quantity.convergence not in (None, "converged"):
                return f"the FE value of {key} is {quantity.convergence}"
    return ""


def _quantities_behind(result: CaseResult, margin_name: str) -> dict[str, Quantity]:
    """The quantity that a margin is named for or else, by key, all that it may rest on."""
    for key in (margin_name, margin_name.removesuffix("_fracture")):
        if key in result.quantities:
            return {key: result.quantities[key]}
    margin = result.margins[margin_name]
    is_of_the_part = margin_name.startswith("part: ")
    candidates = {}
    for key, quantity in result.quantities.items():
        # A row with a hand value is of a quantity that has one too.
        may_be_its_own = not is_of_the_part and None not in (margin.hand, quantity.hand)
        if quantity.governs or key in result.margins or may_be_its_own:
            candidates[key] = quantity
    return candidates


def _relative_uncertainty(result: CaseResult, margin_name: str) -> float:
    """The largest FE uncertainty, over its value, of the quantities that a margin may rest on."""
    shares = [
        quantity.fe_uncertainty / abs(quantity.fe)
        for quantity in _quantities_behind(result, margin_name).values()
        if quantity.fe and quantity.fe_uncertainty and abs(quantity.fe) > quantity.fe_uncertainty
    ]
    return max(shares, default=0.0)


def worst_first(results: Sequence[CaseResult]) -> list[int]:
    """Sort the positions of the cases that ran: by verdict, then unsafe error, then margin."""

    def rank(position: int) -> tuple[int, float, float]:
        result = results[position]
        error = 0.0
        if decider := deciding(result):
            _, quantity = decider
            error = unsafe_error(quantity)
        return LEAST_SAFE_FIRST.index(result.verdict), -error, least_margin(result)

    positions = [position for position, result in enumerate(results) if not result.error]
    return sorted(positions, key=rank)


def worst_few(results: Sequence[CaseResult], of_sweep: bool) -> list[int]:
    """Pick the positions of the worst verdicts, then of the least margins among the rest.

    A sweep gets only one of each, as its neighbouring cases are much alike.
    """
    verdict_count = 1 if of_sweep else _WORST_VERDICTS
    margin_count = 1 if of_sweep else _LEAST_MARGINS
    ranked = worst_first(results)
    margins = {position: least_margin(results[position]) for position in ranked[verdict_count:]}
    weakest = sorted(margins, key=lambda position: margins[position])[:margin_count]
    with_margin = [position for position in weakest if margins[position] < math.inf]
    return ranked[:verdict_count] + with_margin


def by_effect(sweep: Sweep) -> list[Varied]:
    """Sort a sweep's varied inputs, with the one that moves the error most first."""
    return sorted(sweep.varied, key=lambda varied: -(varied.effect or 0))
