"""Words a correction factor, with its range and its proof, for the terminal and for its page."""

from collections.abc import Sequence

from compare.fit_record import CorrectionFit
from compare.record import Column, Plot, Series, Step
from compare.report.equations import in_plain_text, typeset
from compare.text import digits
from compare.text.document import (
    Block,
    Document,
    Equation,
    Figure,
    Grid,
    Heading,
    Paragraph,
    cells,
    numbered,
)

_NO_PROOF = (
    "The factor is fitted to femcheck's own FE. It is as true of the real part as that model is,"
    " and its agreement with femcheck is no independent proof. The fresh parts are a sample, and"
    " give no bound between them."
)


def evidence_in_words(fit: CorrectionFit) -> str:
    """The sentences on what a factor was fitted to, and how it did on the fresh parts."""
    lowest, highest = fit.errors(is_corrected=True)
    on_edges = sum(point.is_on_an_edge for point in fit.fresh)
    words = (
        f"The factor on {fit.quantity} was fitted to {fit.fitted_count} parts. On {len(fit.fresh)}"
        f" fresh ones, {on_edges} of them on edges or corners of the range, the corrected value was"
        f" {digits.percent(lowest)} to {digits.percent(highest)} off FE."
    )
    if fit.sense == "neither":
        words += " This quantity has no safe side, so the factor aims at the middle."
    else:
        side = "low" if fit.sense == "demand" else "high"
        words += f" It was never {side}, even with FE's uncertainty against it."
    if fit.unusable_count:
        words += f" On {fit.unusable_count} further parts FE gave no value; there it is UNPROVEN."
    return words


def fit_blocks(fit: CorrectionFit) -> list[Block]:
    """What the terminal shows."""
    named = [f"{x.symbol} = {x.text}" for x in fit.ratios if x.symbol != x.text]
    with_ratios = f", with {', '.join(named)}" if named else ""
    formula = Paragraph(f"{fit.factor}{with_ratios}", lead="Multiply the hand value by:")
    return [_heading(fit), formula, *_range_and_proof(fit)]


def fit_document(fit: CorrectionFit, steps: Sequence[Step]) -> Document:
    """The page of a factor. The `steps` work it out for one part, from its ratios on."""
    from compare.pictures.plots import draw_plot

    needed = [100 * (1 / point.fe_factor - 1) for point in fit.fresh]
    left = [100 * (point.factor / point.fe_factor - 1) for point in fit.fresh]
    plot = Plot(
        title="The fresh parts",
        topic="comparison",
        x=Column(label="error without the factor", unit="%"),
        y=Column(label="error with it", unit="%"),
        series=[Series(label="a fresh part", x=needed, y=left, style="points")],
        levels={"FE": 0.0},
    )
    blocks: list[Block] = [
        _heading(fit),
        Paragraph("The numbers are those of one part within the range."),
        *(Equation(step.label, "", typeset(step), in_plain_text(step)) for step in steps),
        *_range_and_proof(fit),
        Figure(plot.title, "The error is (hand − FE) / FE.", draw_plot(plot)),
        Paragraph(fit.command, lead="To make it again:"),
    ]
    return Document("Correction factor", numbered(blocks))


def range_rows(fit: CorrectionFit) -> list[tuple[str, str]]:
    """The parts of the range that are words, and no conditions on numbers."""
    rows = [(f"{key} is {digits.plain(x)}", "as it was fitted") for key, x in fit.choices.items()]
    if fit.left_out:
        rows.append((f"{', '.join(fit.left_out)}: left out", "as it was fitted"))
    return rows


def _heading(fit: CorrectionFit) -> Heading:
    return Heading(f"{fit.name} ({fit.check}): a factor on {fit.quantity}", 1)


def _range_and_proof(fit: CorrectionFit) -> list[Block]:
    conditions = [(x.condition.replace("<=", "≤"), x.message) for x in fit.valid]
    caption = "The uncorrected formula's own range applies too."
    if fit.free:
        caption += f" With the same ratios, these made no difference: {', '.join(fit.free)}."
    spans = {
        "without the factor": fit.errors(is_corrected=False),
        "with it": fit.errors(is_corrected=True),
        "with it, and FE's uncertainty": fit.errors(is_corrected=True, with_uncertainty=True),
    }
    return [
        Grid(
            "Its range",
            ["condition", "why"],
            [cells(*row) for row in (*conditions, *range_rows(fit))],
            "ll",
            caption,
        ),
        Grid(
            f"The worst errors on {len(fit.fresh)} fresh parts",
            ["hand value", "lowest", "highest"],
            [cells(name, *map(digits.percent, span)) for name, span in spans.items()],
            "lrr",
        ),
        Paragraph(evidence_in_words(fit), lead="Evidence:"),
        Paragraph(_NO_PROOF, lead="Limits:"),
    ]
