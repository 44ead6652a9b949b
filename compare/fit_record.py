"""The record of `femcheck fit`, as fit.json holds it: a correction factor, its range and its proof.

Fields may be added; none may be renamed or removed.
"""

from typing import NamedTuple

from pydantic import Field

from compare.record import FORMAT, Frozen, Sense


class FitRatio(Frozen):
    """A dimensionless ratio in the factor."""

    symbol: str
    text: str
    """Its expression; the symbol itself, if the case has that name."""


class FitCondition(Frozen):
    """One condition of the factor's range."""

    condition: str
    message: str


class FitPoint(Frozen):
    """A part that was solved after the formula was found."""

    inputs: dict[str, float]
    fe_factor: float
    """FE's value over the uncorrected hand value."""
    fe_uncertainty: float
    """The ± of that factor."""
    factor: float
    """The formula's."""
    is_on_an_edge: bool


class ErrorSpan(NamedTuple):
    """The least and the greatest of some errors, 100 (hand − FE) / FE."""

    lowest: float
    highest: float


class CorrectionFit(Frozen):
    """A correction factor on one hand value, with its range and the fresh parts that prove it."""

    format: int = FORMAT
    generator: str = "femcheck"
    factor: str
    """The formula, in the symbols of the ratios."""
    name: str
    check: str
    quantity: str
    sense: Sense
    ratios: list[FitRatio]
    valid: list[FitCondition] = Field(default_factory=list)
    """The range that was fitted. That of the uncorrected formula applies too."""
    choices: dict[str, bool | str] = Field(default_factory=dict)
    """The words and switches that the factor was fitted for."""
    left_out: list[str] = Field(default_factory=list)
    """The inputs that the fitted case did not give, and that another may not."""
    free: list[str] = Field(default_factory=list)
    """The inputs that were not varied, and made no difference where they were tried."""
    units: dict[str, str]
    """Those of the varied inputs."""
    fitted_count: int
    unusable_count: int
    """The parts on which FE did not converge, or its model failed a check."""
    fresh: list[FitPoint]
    command: str = ""
    versions: dict[str, str] = Field(default_factory=dict)
    files: dict[str, str] = Field(default_factory=dict)
    """The SHA-256 of each file that was written with it, by which a later fit knows its own."""

    def errors(self, is_corrected: bool, with_uncertainty: bool = False) -> ErrorSpan:
        """The worst errors on the fresh parts, against FE or the ends of its uncertainty."""
        errors = [
            100 * ((x.factor if is_corrected else 1) / (x.fe_factor + side * x.fe_uncertainty) - 1)
            for x in self.fresh
            for side in ((-1, 1) if with_uncertainty else (0,))
        ]
        return ErrorSpan(min(errors), max(errors))
