"""Finds a short formula for the factor: a constant, and a few products of powers of the ratios.

Least squares chooses the terms, as it is quick. A linear program then finds the coefficients with
the least worst error that leave no point on the unsafe side. A formula's *band* is that error.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from compare.record import Sense
from fem.arrays import Floats

MOST_TERMS = 7  # beside the constant

_CLOSE_ENOUGH = 0.04  # a band for which no further term is added
_WORTH_A_TERM = 0.01  # a term must narrow the band by so much
_POINTS_FOR_A_TERM = 6
_MOST_FACTORS = 3  # in one term
_PRICE_OF_A_FACTOR = 1.05  # on the sum of the squared errors, so that of two the simpler term wins
_PRICE_OF_A_RATIO = 1.1  # the same, for one that no other term has
_BEAM = 5  # of the best formulas of one length, from which the next are grown
_LOGARITHM = 0.0  # stands for it among the powers
_POWERS = (1.0, 0.5, 2.0, 3.0, _LOGARITHM, -1.0, -0.5)

Term = tuple[tuple[int, float], ...]  # each factor as a ratio's number, and its power


class Targets(NamedTuple):
    """The factors that FE found, and the side on which a formula may miss them."""

    factors: Floats
    uncertainties: Floats
    sense: Sense

    @property
    def side(self) -> int:
        """+1 if a higher factor is the safer, −1 if a lower one is, and 0 if neither is."""
        return {"demand": 1, "capacity": -1, "neither": 0}[self.sense]

    @property
    def limits(self) -> Floats:
        """The factors at the ends of their uncertainties that are hardest to be safe against."""
        return self.factors + self.side * self.uncertainties


class Formula(NamedTuple):
    """A sum of terms, of which the first is the constant."""

    terms: tuple[Term, ...]
    coefficients: tuple[float, ...]

    def at(self, table: Floats) -> Floats:
        """The factor of each row [part, ratio]."""
        return np.asarray(_columns(self.terms, table) @ self.coefficients)

    def band(self, table: Floats, targets: Targets) -> float:
        """The greatest error against FE, as a share of FE's value."""
        return float(np.abs(self.at(table) / targets.factors - 1).max())

    @property
    def used_ratios(self) -> list[int]:
        """The numbers of the ratios that it has."""
        return sorted({ratio for term in self.terms for ratio, _ in term})

    def text(self, symbols: Sequence[str]) -> str:
        """The formula as a case would have it.

        >>> Formula(((), ((0, 0.5), (1, -1.0))), (1.02, -0.3)).text(["q", "x"])
        '1.02 - 0.3*sqrt(q)/x'
        """
        text = f"{self.coefficients[0]:.6g}"
        for term, coefficient in zip(self.terms[1:], self.coefficients[1:], strict=True):
            text += f" {'-' if coefficient < 0 else '+'} {abs(coefficient):.6g}"
            for ratio, power in sorted(term, key=lambda factor: factor[1] < 0):
                form = {_LOGARITHM: "ln({})", 0.5: "sqrt({})", 1: "{}", 2: "{}^2", 3: "{}^3"}
                text += ("/" if power < 0 else "*") + form[abs(power)].format(symbols[ratio])
        return text


def shortest_formula(table: Floats, least: Floats, targets: Targets) -> Formula:
    """The formula with the fewest terms that is close enough, or else the best for its length.

    `table` is [part, ratio], and `least` the least value that each ratio has in the family.
    """
    search = _TermSearch(table, least, targets)
    formulas = [_on_the_safe_side(((),), table, targets)]
    beam: list[tuple[Term, ...]] = [((),)]
    for _ in range(min(MOST_TERMS, len(table) // _POINTS_FOR_A_TERM)):
        if formulas[-1].band(table, targets) <= _CLOSE_ENOUGH or not (beam := search.grown(beam)):
            break
        rivals = [_on_the_safe_side(terms, table, targets) for terms in beam]
        formulas.append(min(rivals, key=lambda formula: formula.band(table, targets)))
    if formulas[-1].band(table, targets) <= _CLOSE_ENOUGH:
        return formulas[-1]
    return min(formulas, key=lambda x: x.band(table, targets) + _WORTH_A_TERM * len(x.terms))


def rounded(formula: Formula, table: Floats, targets: Targets, reserve: float) -> Formula:
    """The formula in few digits, and still safe at each point by a share `reserve` to spare."""
    safer = targets._replace(uncertainties=targets.uncertainties + reserve * targets.factors)
    exact = _on_the_safe_side(formula.terms, table, safer)
    for count in (2, 3, 4, 6):
        others = [float(f"{x:.{count}g}") for x in exact.coefficients[1:]]
        constant = exact.coefficients[0]
        if targets.side:
            lacking = safer.limits - Formula(formula.terms, (0.0, *others)).at(table)
            constant = targets.side * np.ceil(1000 * (targets.side * lacking).max()) / 1000
        short = Formula(formula.terms, (round(float(constant), 3), *others))
        if short.band(table, targets) < exact.band(table, targets) + _WORTH_A_TERM / 4:
            break
    return short


def _columns(terms: Sequence[Term], table: Floats) -> Floats:
    columns = np.ones((len(table), len(terms)))
    for number, term in enumerate(terms):
        for ratio, power in term:
            values = table[:, ratio]
            columns[:, number] *= np.log(values) if power == _LOGARITHM else values**power
    return columns


def _on_the_safe_side(terms: tuple[Term, ...], table: Floats, targets: Targets) -> Formula:
    """The coefficients with the least band, among those that are safe at every point."""
    from scipy.optimize import linprog

    shares = _columns(terms, table) / targets.factors[:, None]
    sizes = np.abs(shares).max(axis=0)
    shares = shares / sizes
    ones = np.ones((len(table), 1))
    # The unknowns are the coefficients, and then the band.
    rows = [np.hstack([shares, -ones]), np.hstack([-shares, -ones])]
    bounds = [ones[:, 0], -ones[:, 0]]
    if targets.side:
        rows.append(np.hstack([-targets.side * shares, 0 * ones]))
        bounds.append(-targets.side * targets.limits / targets.factors)
    cost = np.eye(len(terms) + 1)[-1]
    found = linprog(cost, np.vstack(rows), np.concatenate(bounds), bounds=(None, None))
    if not found.success:  # the constant alone can always be safe
        return _on_the_safe_side(terms[:-1], table, targets)
    return Formula(terms, tuple((found.x[:-1] / sizes).tolist()))


class _TermSearch:
    """Grows formulas by one term at a time, and lets each term give way to a better one."""

    def __init__(self, table: Floats, least: Floats, targets: Targets) -> None:
        self._table = table
        self._factors = targets.factors
        self._simple = [
            (ratio, power)
            for ratio, value in enumerate(least)
            for power in _POWERS
            if value > 0 or (power > 0 and (value == 0 or power >= 1))
        ]
        pairs = [pair for pair in combinations(self._simple, 2) if pair[0][0] != pair[1][0]]
        self._usual: list[Term] = [*((factor,) for factor in self._simple), *pairs]
        self._usual_columns = self._weighted(self._usual)

    def grown(self, beam: Sequence[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
        """The best formulas with one more term than those."""
        found: dict[tuple[Term, ...], float] = {}
        for terms in beam:
            for term, score in self._best_additions(terms)[: _BEAM if len(beam) == 1 else 2]:
                others = [*terms[1:], term]
                for _ in range(2 * len(terms) if len(others) > 1 else 0):
                    better = self._best_additions(((), *others[1:]))
                    if better:
                        others = [*others[1:], better[0][0]]
                        score = better[0][1]
                found[((), *sorted(others))] = score
        return sorted(found, key=found.__getitem__)[:_BEAM]

    def _best_additions(self, terms: tuple[Term, ...]) -> list[tuple[Term, float]]:
        """The terms that leave the least error beside those, with their priced squares."""
        longer = [
            tuple(sorted((*term, factor)))
            for term in terms
            if 1 < len(term) < _MOST_FACTORS
            for factor in self._simple
            if factor[0] not in dict(term)
        ]
        candidates = [*self._usual, *longer]
        columns = np.hstack([self._usual_columns, self._weighted(longer)])
        basis, _ = np.linalg.qr(self._weighted(terms))
        left_over = 1 - basis @ basis.sum(axis=0)
        new_parts = 1 - ((basis.T @ columns) ** 2).sum(axis=0)
        is_new = new_parts > 1e-7
        gains = (left_over @ columns) ** 2 / np.where(is_new, new_parts, np.inf)
        squares = np.maximum(left_over @ left_over - gains, 1e-14)
        factors = [factor for term in terms for factor in term]
        additions = []
        for number in np.argsort(squares)[:60]:
            if is_new[number]:
                every = [*factors, *candidates[number]]
                price = _PRICE_OF_A_FACTOR ** len(every) * _PRICE_OF_A_RATIO ** len(dict(every))
                additions.append((candidates[number], float(price * squares[number])))
        return sorted(additions, key=lambda addition: addition[1])

    def _weighted(self, terms: Sequence[Term]) -> Floats:
        """The terms' values over the factors, so that errors are relative; as unit columns."""
        columns = _columns(terms, self._table) / self._factors[:, None]
        return np.asarray(columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-300))
