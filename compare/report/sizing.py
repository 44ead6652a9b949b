"""Words the outcome of a sizing: the value by FE and by hand, what governs, and what was tried.

The terminal, the report and Jupyter all show these blocks.
"""

from compare.record import Results, Sizing, SizingTrial
from compare.text import digits
from compare.text.document import Block, Cell, Grid, Paragraph, Tone, cells

_ALL_DIGITS = 12  # a size is written in full, as to round it again could take it to the unsafe side
_OUTCOME_TONES: dict[str, Tone] = {"holds": "good", "short": "bad"}


def sizing_blocks(results: Results) -> list[Block]:
    """Make the paragraphs and tables of a sizing, its answer first; none for other runs."""
    sizing = results.sizing
    if sizing is None:
        return []
    if sizing.fe is None:
        return [Paragraph(sizing.message or "", tone="bad", lead="No size:"), _trials(sizing)]
    return [
        _answer(sizing, sizing.fe),
        _both_sides(sizing),
        *_comparison(sizing, sizing.fe),
        *(Paragraph(note, tone="warn", lead="Note:") for note in sizing.notes),
        _trials(sizing),
    ]


def with_unit(sizing: Sizing, value: float) -> str:
    """Write a value of the sized input with all its digits, and its unit."""
    return f"{digits.number(value, _ALL_DIGITS)} {digits.unit(sizing.unit)}".strip()


def margin_text(margin: float | None) -> str:
    """Write a margin to three decimals, as a search tells apart margins that close."""
    return digits.NONE if margin is None else f"{round(margin, 11) + 0.0:+,.3f}"


def _answer(sizing: Sizing, value: float) -> Paragraph:
    bound = "at least" if sizing.safe_side == "above" else "at most"
    text = (
        f"By FE, that keeps a least margin of {digits.number(sizing.wanted_margin)}, with the FE"
        " uncertainty taken off."
    )
    if sizing.step:
        text += f" It is rounded to the safe side, in steps of {with_unit(sizing, sizing.step)}."
    if sizing.corner:
        inputs = ", ".join(f"{key} = {limit}" for key, limit in sizing.corner.items())
        text += f" The worst part within the tolerances has {inputs}, and is the one shown."
    lead = f"Size: {sizing.key} {bound} {with_unit(sizing, value)}."
    return Paragraph(text, tone="strong", lead=lead)


def _both_sides(sizing: Sizing) -> Grid:
    def row(side: str, trial: SizingTrial | None) -> list[Cell]:
        if trial is None:
            return cells(side, digits.NONE, digits.NONE, "")
        value = with_unit(sizing, trial.value)
        return cells(side, value, margin_text(trial.margin), trial.description)

    header = ["by", sizing.key, "least margin", "governed by"]
    rows = [row("FE", sizing.at_fe), row("hand", sizing.at_hand)]
    return Grid("The size by each side", header, rows, "lrrl")


def _comparison(sizing: Sizing, by_fe: float) -> list[Block]:
    """Say on which side of FE's value the formula's lies, if they differ."""
    if sizing.hand is None or sizing.hand == by_fe:
        return []
    if (sizing.hand > by_fe) == (sizing.safe_side == "above"):
        text = (
            "The formula asks for more than FE does. If it is a rule that the part must meet, as a"
            f" code's is, take {with_unit(sizing, sizing.hand)}."
        )
        return [Paragraph(text)]
    text = (
        f"The formula's {with_unit(sizing, sizing.hand)} lies on the unsafe side of the FE value."
        " Do not use it."
    )
    return [Paragraph(text, tone="warn", lead="Warning:")]


def _trials(sizing: Sizing) -> Grid:
    rows = []
    for trial in sizing.trials:
        outcome = Cell(trial.outcome, _OUTCOME_TONES.get(trial.outcome, "warn"))
        # A cause may go on, after a colon, with a whole paragraph of advice.
        remark = "; ".join(filter(None, [trial.description, trial.cause.partition(": ")[0]]))
        value = with_unit(sizing, trial.value)
        rows.append(cells(value, margin_text(trial.margin), outcome, remark))
    header = [sizing.key, "least margin", "outcome", "governed by, or cause"]
    caption = f"FE solves: {sizing.solves}. The margins have the FE uncertainty taken off."
    return Grid("The values that FE tried", header, rows, "rrll", caption)
