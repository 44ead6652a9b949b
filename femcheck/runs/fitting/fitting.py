"""Fits a correction factor, proves it on fresh parts, and states its range.

The steps are: choose parts all over the family, and solve them; find a short formula that is safe
on each; see that its ratios leave no varied input out; and try it on fresh parts. If it is unsafe
on any of those, they join the fit, and further fresh ones are drawn.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compare.errors import InputError
from compare.fit_record import CorrectionFit, FitCondition, FitPoint, FitRatio
from fem.arrays import Floats
from femcheck.cases.check import Progress
from femcheck.runs.batch.job import is_a_solid, name_of
from femcheck.runs.fitting.family import Family, NeededFactor, Part
from femcheck.runs.fitting.ratios import (
    Ratio,
    proposed_ratios,
    rank_of,
    read_ratios,
    slopes_of,
    table_of,
)
from femcheck.runs.fitting.reach import SAME_ERROR, reach_of, span_of
from femcheck.runs.fitting.sampling import PoolPart, pool_of, spread_out
from femcheck.runs.fitting.terms import Formula, Targets, rounded, shortest_formula
from femcheck.runs.runner import Plan, run_drafts
from femcheck.runs.traceability import versions

FRESH_PARTS = 200
FRESH_SOLIDS = 24

_FITTED_SHARE = 0.7  # so many parts are fitted, for each fresh one
_POOL = 3  # parts that are worked by hand, for each fresh one
_LEAST_POOL = 100
_INSET = 1e-4  # of a span: the fit keeps off the very edges, which are left to the fresh parts
_MOST_ROUNDS = 3
_MOST_UNUSABLE = 0.2  # of the parts, on which FE may give no value
_RESERVE = 0.1  # of the formula's band, for the parts between those that were fitted
_TRIED_PARTS = 3  # on which each input that was not varied is tried
_POOR_BAND = 0.05  # with a wider one, an input may be missing from the ratios,
_EXPLAINED = 0.6  # and it is, if it would narrow the band to this share


class NoFormulaError(Exception):
    """No factor can be given. The message says why, and what to change."""


@dataclass(frozen=True)
class FittedFactor:
    """A fit's record, with parts of its family for the files that are written from it."""

    record: CorrectionFit
    example: Part
    parts: Sequence[Part]


def fit(
    family: Family,
    ratio_texts: Sequence[str],
    plan: Plan,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = lambda _: None,
) -> FittedFactor:
    """Fit the factor in those ratios or, with none, in the formula's own; and prove it."""
    count = samples or (FRESH_SOLIDS if is_a_solid(family.draft) else FRESH_PARTS)
    pool_size = max(_POOL * count, _LEAST_POOL)
    progress("choosing the parts")
    pool = pool_of(family, pool_size, [seed, 0], _INSET)
    fresh_pool = pool_of(family, pool_size, [seed, 1])
    parts = [candidate.part for candidate in (*pool, *fresh_pool)]
    proposed = proposed_ratios(family, parts)
    ratios = read_ratios(ratio_texts, parts) or proposed
    least = table_of(ratios, parts).min(axis=0)
    middle = min(pool, key=lambda candidate: np.abs(candidate.shares - 0.5).max())
    solver = _PartSolver(family, plan, progress)

    def spread(candidates: Sequence[PoolPart], wanted: int) -> list[int]:
        measures = table_of([*ratios, *proposed], [x.part for x in candidates])
        return spread_out(np.hstack([measures, [x.shares for x in candidates]]), wanted)

    fitted = solver.usable([pool[n].part for n in spread(pool, int(_FITTED_SHARE * count))])
    for number in range(_MOST_ROUNDS):
        progress("finding the formula")
        table = table_of(ratios, [point.part for point in fitted])
        targets = _targets(family, fitted)
        formula = shortest_formula(table, least, targets)
        band = formula.band(table, targets)
        if not number and band > _POOR_BAND:
            _require_no_missing_input(family, ratios, proposed, fitted, middle, band)
        reserve = (1 + number) * max(SAME_ERROR, _RESERVE * min(band, _POOR_BAND))
        formula = rounded(formula, table, targets, reserve)

        if number:
            seen = {tuple(point.part.values.values()) for point in fitted}
            fresh_pool = pool_of(family, pool_size, [seed, 1 + number])
            fresh_pool = [x for x in fresh_pool if tuple(x.part.values.values()) not in seen]
        # Half are far from each other, as corners and edges are; the rest lie where they fall.
        order = np.random.default_rng([seed, number]).permutation(len(fresh_pool)).tolist()
        chosen = list(dict.fromkeys([*spread(fresh_pool, count // 2), *order]))[:count]
        fresh = solver.usable([fresh_pool[n].part for n in chosen])
        fresh_targets = _targets(family, fresh)
        factors = formula.at(table_of(ratios, [point.part for point in fresh]))
        if (targets.side * (factors - fresh_targets.limits) >= 0).all():
            break
        fitted += fresh
    else:
        raise NoFormulaError(
            f"each of {_MOST_ROUNDS} formulas was unsafe on some fresh parts, so the error is too"
            " uneven for a short one; narrow the spans, or raise --samples"
        )

    on_edges = {id(candidate.part) for candidate in fresh_pool if candidate.is_on_an_edge}
    points = [
        FitPoint(
            inputs=dict(point.part.values),
            fe_factor=point.factor,
            fe_uncertainty=point.uncertainty,
            factor=factor,
            is_on_an_edge=id(point.part) in on_edges,
        )
        for point, factor in zip(fresh, factors.tolist(), strict=True)
    ]
    record = _with_its_range(
        _record(family, formula, ratios, middle.part, points, len(fitted), solver.unusable),
        family,
        _bounding_ratios(family, [ratios[n] for n in formula.used_ratios], proposed, middle),
        parts,
        fitted,
        solver.solve,
    )
    return FittedFactor(record, family.part_with({}) or middle.part, parts)


class _PartSolver:
    """Solves parts by FE, and counts those of the family on which it gives no value."""

    def __init__(self, family: Family, plan: Plan, progress: Progress) -> None:
        self._family = family
        self._plan = replace(plan, is_sweep=True)
        self._progress = progress
        self._solved = 0
        self._first_cause = ""
        self.unusable = 0

    def solve(self, parts: Sequence[Part]) -> list[NeededFactor | None]:
        """What FE says of each part."""

        def count_one() -> None:
            self._solved += 1
            self._progress(f"{self._solved:,} parts solved")

        if not parts:
            return []
        drafts = [self._family.draft_of(part, n) for n, part in enumerate(parts, self._solved + 1)]
        results = run_drafts(drafts, self._plan, advance=count_one).results
        solved = list(map(self._family.solved, parts, results))
        self._first_cause = ""
        for part, result, point in zip(parts, results, solved, strict=True):
            if not (point or self._first_cause):
                failed = [x.message for x in result.model_checks.values() if x.status == "failed"]
                causes = [result.error, *failed, *reversed(result.warnings), "it has no FE value."]
                self._first_cause = (
                    f"At {self._family.in_words(part)}: {next(filter(None, causes))}"
                )
        return solved

    def usable(self, parts: Sequence[Part]) -> list[NeededFactor]:
        """The parts on which FE gives a value. There is no formula if it fails on many."""
        solved = [point for point in self.solve(parts) if point]
        lost = len(parts) - len(solved)
        if lost > _MOST_UNUSABLE * len(parts):
            raise NoFormulaError(
                f"FE gives no usable value on {lost} of {len(parts)} parts; narrow the spans, or"
                f" lower the load. {self._first_cause}"
            )
        self.unusable += lost
        return solved


def _targets(family: Family, points: Sequence[NeededFactor]) -> Targets:
    factors = np.array([point.factor for point in points])
    return Targets(factors, np.array([x.uncertainty for x in points]), family.quantity.sense)


def _require_no_missing_input(
    family: Family,
    ratios: Sequence[Ratio],
    proposed: Sequence[Ratio],
    fitted: Sequence[NeededFactor],
    middle: PoolPart,
    band: float,
) -> None:
    """Refuse ratios that stay the same while some input moves, and the error with it."""
    parts = [point.part for point in fitted]
    targets = _targets(family, fitted)
    slopes = slopes_of(ratios, family, middle.shares.tolist())

    def band_with(column: Floats) -> float:
        table = np.column_stack([table_of(ratios, parts), column])
        return shortest_formula(table, table.min(axis=0), targets).band(table, targets)

    bands = {
        axis.key: band_with(np.array([part.values[axis.key] for part in parts]))
        for axis, alone in zip(family.axes, np.eye(len(family.axes)), strict=True)
        if rank_of(np.vstack([slopes, alone])) > rank_of(slopes)
    }
    missing = min(bands, key=bands.__getitem__, default=None)
    if missing is None or bands[missing] > _EXPLAINED * band:
        return
    further = [
        ratio.text
        for ratio in proposed
        if missing in ratio.expression.names
        and rank_of(slopes_of([*ratios, ratio], family, middle.shares.tolist())) > rank_of(slopes)
    ]
    example = f', such as --ratio "{further[0]}"' if further else ""
    raise NoFormulaError(
        f"the ratios do not explain the error: it also depends on {missing}. Without that, the best"
        f" formula is up to {band:.0%} off, and with it {bands[missing]:.0%}. Add a ratio that has"
        f" {missing} in it{example}"
    )


def _bounding_ratios(
    family: Family, used: Sequence[Ratio], proposed: Sequence[Ratio], middle: PoolPart
) -> list[Ratio]:
    """The ratios whose spans make the range: the formula's, and enough to bound each varied input.

    The formula's alone would take in corners that no part of the family comes near.
    """
    shares = middle.shares.tolist()
    varied = {axis.key for axis in family.axes}
    # Those of one varied input, over a steady one, follow the spans most closely.
    plain = [x for x in proposed if set(x.expression.names) <= family.typed.declared.keys()]
    plain.sort(key=lambda ratio: len(varied.intersection(ratio.expression.names)))
    bounding: list[Ratio] = []
    for ratio in (*plain, *used, *proposed):
        if rank_of(slopes_of([*bounding, ratio], family, shares)) > len(bounding):
            bounding.append(ratio)
    return list({ratio.text: ratio for ratio in (*used, *bounding)}.values())


def _record(
    family: Family,
    formula: Formula,
    ratios: Sequence[Ratio],
    part: Part,
    fresh: list[FitPoint],
    fitted_count: int,
    unusable_count: int,
) -> CorrectionFit:
    """The record of a formula, but for its range. A ratio that is a bare name is its own symbol."""
    taken = part.scope.dimensions
    free_symbols = (x for x in (f"R_{n}" for n in range(1, len(taken) + 99)) if x not in taken)
    symbols = [""] * len(ratios)
    for number in formula.used_ratios:
        symbols[number] = (
            ratios[number].text if ratios[number].text in taken else next(free_symbols)
        )
    return CorrectionFit(
        factor=formula.text(symbols),
        name=name_of(family.draft),
        check=family.typed.check.name,
        quantity=family.quantity.key,
        sense=family.quantity.sense,
        ratios=[FitRatio(symbol=symbols[n], text=ratios[n].text) for n in formula.used_ratios],
        units={axis.key: axis.unit for axis in family.axes},
        fitted_count=fitted_count,
        unusable_count=unusable_count,
        fresh=fresh,
        versions=versions(),
    )


def _with_its_range(
    record: CorrectionFit,
    family: Family,
    bounding: Sequence[Ratio],
    parts: Sequence[Part],
    fitted: Sequence[NeededFactor],
    solve: Callable[[Sequence[Part]], list[NeededFactor | None]],
) -> CorrectionFit:
    """The record, with the spans of the ratios and with what it asks of the other inputs."""
    spans = table_of(bounding, parts).T
    conditions = [
        span_of(ratio.text, values.min(), values.max(), "the span that was fitted")
        for ratio, values in zip(bounding, spans, strict=True)
    ]
    shares = [0.5] * len(family.axes)
    try:
        slopes = slopes_of(bounding, family, shares)
    except InputError:
        slopes = np.zeros((0, len(shares)))
    for axis, alone in zip(family.axes, np.eye(len(shares)), strict=True):
        if not (slopes @ alone).any():  # no ratio has it
            assert axis.span
            message = "the span that was fitted"
            conditions.append(span_of(axis.key, min(axis.span), max(axis.span), message, axis.unit))

    # Those with the greatest, the least and a middling factor.
    by_factor = sorted(fitted, key=lambda point: point.factor)
    places = np.linspace(0, len(by_factor) - 1, _TRIED_PARTS).astype(int)
    reach = reach_of(family, parts, [by_factor[n] for n in places], bounding, solve)
    valid = [FitCondition(**x._asdict()) for x in (*conditions, *reach.conditions)]
    found = {"choices": reach.choices, "left_out": reach.left_out, "free": reach.free}
    return record.model_copy(update={"valid": valid, **found})
