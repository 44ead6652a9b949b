"""Makes the tables and paragraphs about one case that the terminal, report and notebook share.

A `Grid` is a table of text, whose string such as "lrl" aligns each column left or right. A function
named `..._grids` gives a list of one table, or an empty list if the case has nothing to put in it.
A tone is what a text means (good, bad, ...), which each view shows as a colour.
"""

from compare.record import CaseResult, InputValue, Quantity, Table, Verdict
from compare.text import digits
from compare.text.document import Cell, Grid, Paragraph, Tone, cells
from compare.text.symbols import split_symbol

# The hashes of a user's own FE model, and of the file that holds their formulas. They are among the
# inputs only so that a baseline (the stored results of a run) notices a change, and are not shown.
_DIGESTS = ("fe_definition", "method_text")
_LONGEST_NOTE = 500  # characters of a user's cell; the record and the spreadsheets have all of it

TONES: dict[Verdict, Tone] = {
    "agrees": "good",
    "conservative": "safe",
    "unconservative": "bad",
    "disagrees": "bad",
    "inconclusive": "warn",
    "not-compared": "muted",
    "error": "bad",
    "skipped": "muted",
}
_STATUS_TONES: dict[str, Tone] = {
    "passed": "good",
    "warning": "warn",
    "failed": "bad",
    "skipped": "muted",
}


def verdict_cell(verdict: Verdict) -> Cell:
    """Make a table's cell that holds the verdict, in its colour."""
    return Cell(verdict, TONES[verdict])


def verdict_in_words(result: CaseResult) -> str:
    """Say in sentences what the case's verdict means, and what it rests on.

    For a case that did not run, this is its error message.
    """
    tolerance = f"{digits.number(result.tolerance_percent)} %"
    meaning = {
        "agrees": f"The hand calculation is within {tolerance} of FE.",
        "conservative": f"The hand calculation is more than {tolerance} off, on the safe side.",
        "unconservative": f"The hand calculation is more than {tolerance} off, on the UNSAFE side.",
        "disagrees": f"The hand calculation is more than {tolerance} off; neither side is the safe"
        " one.",
        "inconclusive": f"FE cannot tell whether the hand calculation is within {tolerance}.",
        "not-compared": "Only one side was worked.",
    }.get(result.verdict, result.error or "")
    failed = [name for name, check in result.model_checks.items() if check.status == "failed"]
    if failed:
        names = words(" and ".join(failed))
        meaning += f" The FE model does not fit the part: it fails the check of {names}."
    conservative = [
        words(key)
        for key, quantity in result.quantities.items()
        if quantity.governs and quantity.verdict == "conservative"
    ]
    if result.verdict == "agrees" and conservative:
        meaning = meaning.removesuffix(".")
        meaning += f", but for {', '.join(conservative)}: further off, on the safe side."
    if result.verdict_scope:
        meaning += f" {result.verdict_scope}"
    if result.assumed:
        meaning += f" This rests on assumed {', '.join(result.assumed)}."
    return meaning


def verdict_paragraph(result: CaseResult) -> Paragraph:
    """Make the paragraph that states the verdict and explains it."""
    return Paragraph(
        verdict_in_words(result), tone=TONES[result.verdict], lead=f"Verdict: {result.verdict}."
    )


def warning_paragraphs(result: CaseResult) -> list[Paragraph]:
    """Make a paragraph for each of the case's warnings."""
    return [Paragraph(warning, tone="warn", lead="Warning:") for warning in result.warnings]


def words(key: str) -> str:
    """Write a key such as hoop_stress with spaces."""
    return key.replace("_", " ")


def quantity_grid(result: CaseResult, in_words: bool = False) -> Grid:
    """Make the main table: each quantity by hand and by FE, with its error and its verdict.

    `in_words` writes the names with spaces, and adds a column that says what each quantity is.
    A quantity that neither side worked out is left out, unless it governs, which means that it
    counts toward the case's verdict.
    """
    rows = []
    for key, quantity in result.quantities.items():
        if quantity.hand is None and quantity.convergence is None and not quantity.governs:
            continue
        label = words(key) if in_words else key
        if quantity.governs:
            name = Cell(f"{label} *", "strong")
            verdict = verdict_cell(quantity.verdict)
        else:
            name = Cell(label)
            verdict = Cell(quantity.verdict, "muted")
        row = [name]
        if in_words:
            row.append(Cell(quantity.description))
        rows.append([*row, *value_cells(quantity), verdict])
    title = "Hand calculation"
    if result.fe_model:
        basis = " on stated assumptions" if result.assumed else ""
        title = f"Hand against our FE{basis} ({result.fe_model.summary})"
    name_headings = ["quantity", "meaning"] if in_words else ["quantity"]
    return Grid(
        title,
        header=[*name_headings, "hand", "FE", "unit", "error", "verdict"],
        rows=rows,
        align="l" * len(name_headings) + "rrlrl",
        caption="* governs the verdict. Error is (hand − FE) / FE; ± is the mesh uncertainty.",
    )


def value_cells(quantity: Quantity) -> list[Cell]:
    """Make the four cells of a quantity's numbers: hand, FE, unit and error."""
    return cells(
        digits.number(quantity.hand),
        digits.fe_value(quantity),
        digits.unit(quantity.unit),
        digits.percent(quantity.error_percent),
    )


def assumed_grids(result: CaseResult) -> list[Grid]:
    """Make the table of the inputs that were assumed, each with the rule that gave its value."""
    rows = [
        cells(key, digits.input_value(entry), entry.note) for key, entry in result.assumed.items()
    ]
    return [Grid("Assumed", ["input", "value", "rule"], rows, "lrl")] if rows else []


def is_among_the_inputs(key: str, entry: InputValue) -> bool:
    """Tell whether a checker should find this input or derived value in a table of inputs."""
    is_unused_switch = entry.origin == "default" and entry.value is False
    return key not in _DIGESTS and not is_unused_switch and not entry.use


def not_chosen_paragraphs(result: CaseResult) -> list[Paragraph]:
    """Name each value that was typed but plays no part, as it is for a choice that was not taken.

    One that is zero is passed over: leaving it out loses no load.
    """
    idle = [
        f"{key} = {digits.input_value(entry)}"
        for key, entry in result.inputs.items()
        if entry.use == "not-chosen" and entry.origin == "given" and entry.value != 0
    ]
    lead = "Given, but NOT USED with these choices:"
    return [Paragraph(f"{', '.join(idle)}.", tone="warn", lead=lead)] if idle else []


def symbol_cell(key: str, entry: InputValue) -> Cell:
    """Make the cell of an input's symbol in the equations; an empty one if that is its key."""
    if entry.symbol in ("", key):
        return Cell("")
    # The views print what follows the underscore as a subscript.
    return Cell("_".join(piece for piece in split_symbol(entry.symbol) if piece), "symbol")


def input_grids(result: CaseResult) -> list[Grid]:
    """Make the table of each numerical input as it was typed, and the value that it became.

    A slip in a unit shows here, though both sides agree.
    """
    rows = []
    for key, entry in (result.inputs | result.derived).items():
        if entry.origin == "assumed" or not isinstance(entry.value, float):
            continue
        # The author of a custom case can slip in a value for FE; the user of a method cannot.
        if entry.use == "fe-only" and result.check != "custom":
            continue
        if entry.use == "not-chosen" and (entry.origin != "given" or entry.value == 0):
            continue
        start_of_note, _, _ = entry.note.partition(":")
        source = entry.given or Cell(start_of_note or entry.origin, "muted")
        if entry.use == "not-chosen":
            source = Cell(f"{entry.given}, NOT USED with these choices", "warn")
        rows.append(cells(key, source, digits.input_value(entry)))
    title = "Values, as they were read"
    return [Grid(title, ["name", "from", "became"], rows, "llr")] if rows else []


def other_column_grids(result: CaseResult) -> list[Grid]:
    """Make the table of the cells in the case's spreadsheet row that were not read as inputs.

    An input that was lost through a wrong heading shows among them. A "doubted" column, one that
    looks like an input which the case lacks, is marked as a warning.
    """
    rows = []
    for heading, cell in result.other_columns.items():
        if not cell.text:
            continue
        text = cell.text
        if len(text) > _LONGEST_NOTE:
            text = f"{text[:_LONGEST_NOTE]}..."
        tone: Tone = "warn" if heading in result.doubted_columns else ""
        rows.append(cells(Cell(heading[:_LONGEST_NOTE], tone), text))
    title = "Other columns of its row, which are no inputs"
    return [Grid(title, ["column", "value"], rows, "ll")] if rows else []


def model_check_grids(result: CaseResult) -> list[Grid]:
    """Make the table of the checks on whether the FE model is fit for the part."""
    rows = [
        cells(words(name), Cell(check.status, _STATUS_TONES[check.status]), check.message)
        for name, check in result.model_checks.items()
    ]
    title = "Is the model fit for the part?"
    return [Grid(title, ["check", "status", "finding"], rows, "lll")] if rows else []


def range_grids(result: CaseResult) -> list[Grid]:
    """Make the table of the conditions under which the formula is valid, and whether each holds."""
    rows = [
        cells(
            valid_range.condition.replace("<=", "≤").replace(">=", "≥"),
            valid_range.values,
            Cell("holds", "good") if valid_range.holds else Cell("DOES NOT HOLD", "bad"),
        )
        for valid_range in result.ranges
    ]
    return [Grid("The formula's range", ["condition", "here", ""], rows, "lll")] if rows else []


def margin_grids(result: CaseResult) -> list[Grid]:
    """Make the table of the margins of safety, by hand and by FE, with negative ones marked."""

    def cell(value: float | None) -> Cell:
        return Cell(digits.margin(value), "bad" if value is not None and value < 0 else "")

    rows = [
        cells(margin.description, cell(margin.hand), cell(margin.fe))
        for margin in result.margins.values()
    ]
    applied = "applied"
    sentences = []
    if result.required_safety_factor is not None:
        factor = digits.number(result.required_safety_factor)
        applied = f"({factor} × applied)"
        sentences.append(
            f"The required safety factor of {factor} comes on top of any that an allowable or an"
            " applied load already holds."
        )
    if result.doubted_columns:
        sentences.append(
            "Positive margins are WITHHELD, as a column that looks like an input was not read:"
            f" {', '.join(result.doubted_columns)}."
        )
    title = f"Margin of safety (allowable / {applied} − 1)"
    header = ["against", "hand", "FE"]
    return [Grid(title, header, rows, "lrr", " ".join(sentences))] if rows else []


def reference_grids(result: CaseResult) -> list[Grid]:
    """Make the table of published values, with the error of each side against them."""
    rows = [
        cells(
            words(reference.quantity),
            f"{digits.number(reference.value)} {digits.unit(reference.unit)}",
            digits.percent(reference.error_percent),
            digits.percent(reference.fe_error_percent),
            reference.source,
        )
        for reference in result.references
    ]
    header = ["quantity", "reference", "hand", "our FE", "source"]
    title = "Published check: error against values from elsewhere"
    return [Grid(title, header, rows, "lrrrl")] if rows else []


def table_grid(table: Table) -> Grid:
    """Turn one of the record's tables into text. A column of only numbers is aligned right."""

    def as_text(value: float | str | None) -> str:
        return value if isinstance(value, str) else digits.number(value)

    align = ""
    for column in range(len(table.columns)):
        has_text = any(isinstance(row[column], str) for row in table.rows)
        align += "l" if has_text else "r"
    header = [digits.heading(column) for column in table.columns]
    rows = [cells(*map(as_text, row)) for row in table.rows]
    return Grid(table.title, header, rows, align, table.caption)
