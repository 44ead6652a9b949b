"""Makes one case's chapter of the report, from its summary to its provenance.

Every check's chapter has the same sections, and is made from the result record alone. `report.py`
puts the chapters together. A `Grid` is a table of text, with l or r to align each column.
"""

from collections.abc import Mapping

from compare.pictures.plots import draw_plot
from compare.pictures.sketches import draw_sketch
from compare.pictures.solid_sketches import draw_solid_sketch
from compare.record import Balance, CaseResult, Column, FeModel, InputValue, Plot, Series, Topic
from compare.report import parts
from compare.report.equations import equation_blocks
from compare.text import digits
from compare.text.document import Block, Cell, Figure, Grid, Heading, Paragraph, cells

_NEGLIGIBLE_IMBALANCE = 1e-6  # of the loads' size; the report calls it "under a millionth"


def chapter(result: CaseResult, images: Mapping[str, bytes]) -> list[Block]:
    """Make a case's chapter. A section with nothing in it is left out.

    `images` has the PNG of each picture that could be drawn, by its key in `result.pictures`.
    """
    model_blocks: list[Block] = []
    if model := result.fe_model:
        model_blocks += _model_description(model)
        model_blocks += _fe_value_grids(result)
        model_blocks += _exhibits(result, images, "model")
        model_blocks.append(_convergence_grid(result, model))
        model_blocks += _convergence_figures(result, model)
    sections: dict[str, list[Block]] = {
        "Summary": [
            *sketch_figures(result),
            parts.quantity_grid(result, in_words=True),
            parts.verdict_paragraph(result),
            *parts.warning_paragraphs(result),
            *parts.margin_grids(result),
            *parts.model_check_grids(result),
            *parts.range_grids(result),
        ],
        "Inputs": [*_input_grids(result), *parts.other_column_grids(result)],
        "Hand calculation": [*equation_blocks(result), *_exhibits(result, images, "hand")],
        "FE model": model_blocks,
        "Fields": _exhibits(result, images, "fields"),
        "Comparison": [
            *parts.reference_grids(result),
            *(Paragraph(note) for note in result.notes),
            *_exhibits(result, images, "comparison"),
        ],
        "Limits": [Paragraph(limit) for limit in result.limits],
        "Provenance": [_provenance(result)],
    }
    blocks: list[Block] = [
        Heading(f"{result.name}: {result.title}" if result.title else result.name, level=1),
        Paragraph(f"{result.method}.", lead=f"{result.check}:"),
    ]
    for title, content in sections.items():
        if content:
            blocks += [Heading(title, level=2), *content]
    return blocks


def _exhibits(result: CaseResult, images: Mapping[str, bytes], topic: Topic) -> list[Block]:
    """Make the tables, pictures and plots that the check supplies on one topic."""
    blocks: list[Block] = [
        parts.table_grid(table) for table in result.tables.values() if table.topic == topic
    ]
    for key, png in images.items():
        picture = result.pictures[key]
        if picture.topic == topic:
            blocks.append(Figure(picture.title, picture.caption, png))
    blocks += [_figure(plot) for plot in result.plots.values() if plot.topic == topic]
    return blocks


def _figure(plot: Plot) -> Figure:
    return Figure(plot.title, plot.caption, draw_plot(plot))


def _input_grids(result: CaseResult) -> list[Block]:
    """Make the table of the inputs, and of the derived values that the formula uses."""
    entries = {
        key: entry
        for key, entry in (result.inputs | result.derived).items()
        if parts.is_among_the_inputs(key, entry)
    }
    title = "Inputs, and the values that follow from them"
    return [*_value_grids(title, entries), *parts.not_chosen_paragraphs(result)]


def _fe_value_grids(result: CaseResult) -> list[Block]:
    """Make the table of the derived values that only the FE model needs."""
    entries = {key: entry for key, entry in result.derived.items() if entry.use == "fe-only"}
    return _value_grids("Values that only the FE model uses", entries, first_heading="name")


def _value_grids(
    title: str, entries: Mapping[str, InputValue], first_heading: str = "input"
) -> list[Block]:
    """Make a table of values, if there are any, without any column that would be empty."""
    rows = [_input_row(key, entry) for key, entry in entries.items()]
    if not rows:
        return []
    header = [first_heading, "meaning", "symbol", "value", "origin"]
    align = "lllrl"
    filled = [column for column in range(len(header)) if any(row[column].text for row in rows)]
    grid = Grid(
        title=title,
        header=[header[column] for column in filled],
        rows=[[row[column] for column in filled] for row in rows],
        align="".join(align[column] for column in filled),
    )
    return [grid]


def _input_row(key: str, entry: InputValue) -> list[Cell]:
    origin: str = entry.origin
    if entry.given:
        origin += f" as {entry.given}"
    if entry.note:
        origin += f": {entry.note}"
    return cells(
        key,
        entry.description,
        parts.symbol_cell(key, entry),
        digits.input_value(entry),
        Cell(origin, "warn" if entry.origin == "assumed" else ""),
    )


def sketch_figures(result: CaseResult, is_small: bool = False) -> list[Figure]:
    """Draw the part's sketch, if the case has one."""
    sketch = result.sketch
    if sketch is None:
        return []
    labels = [dimension.label for dimension in sketch.dimensions]
    labels += [callout.label for callout in sketch.callouts]
    if sketch.solid:
        labels += [mark.label for mark in sketch.solid.marks]
    caption = sketch.caption
    if any(label.endswith("*") for label in labels):
        caption += " * assumed."
    if sketch.solid:
        png = draw_solid_sketch(sketch.solid, is_small=is_small)
    else:
        png = draw_sketch(sketch, is_small=is_small)
    return [Figure(sketch.title, caption, png)]


def _model_description(model: FeModel) -> list[Block]:
    """Describe the FE model, its supports and its loads, and how well they balance."""
    blocks: list[Block] = [
        Paragraph(f"{model.summary}; {model.elements}.", lead="Model:"),
        Paragraph(model.supports, lead="Supports:"),
        Paragraph(model.loads, lead="Loads:"),
        _balance("force", model.force_balance, model.balanced_at),
    ]
    if model.moment_balance:
        blocks.append(_balance("moment", model.moment_balance, model.balanced_at))
    return blocks


def _balance(name: str, balance: Balance, load: str) -> Paragraph:
    """Word the balance of "force" or "moment". `load` names the load, if not the case's own."""
    unit = digits.unit(balance.unit)
    applied = f"{digits.number(balance.applied, 6)} {unit}"
    reaction = f"{digits.number(balance.reaction, 6)} {unit}"
    gap = "under a millionth"
    if balance.imbalance > _NEGLIGIBLE_IMBALANCE:
        gap = f"{100 * balance.imbalance:.4f} %"
    when = f"at {load}, " if load else ""
    return Paragraph(
        f"{when}applied {applied}, reactions {reaction}; they differ by {gap} of the loads' size.",
        lead=f"Balance of the largest {name}:",
    )


def _convergence_grid(result: CaseResult, model: FeModel) -> Grid:
    """Make the table of each mesh's size, and of each FE quantity's value on it."""
    levels = model.mesh_levels
    rows = [
        cells("elements", *(f"{level.elements:,}" for level in levels), "", "", ""),
        cells("unknowns", *(f"{level.unknowns:,}" for level in levels), "", "", ""),
    ]
    for key, quantity in result.quantities.items():
        if not quantity.convergence:  # FE did not give this one
            continue
        values = [None] * (len(levels) - len(quantity.fe_by_mesh)) + quantity.fe_by_mesh
        rows.append(
            cells(
                digits.heading(Column(label=parts.words(key), unit=quantity.unit)),
                *(digits.number(value, 6) for value in values),
                digits.number(quantity.observed_order, 2),
                digits.number(quantity.fe_uncertainty, 2),
                Cell(quantity.convergence, "" if quantity.convergence == "converged" else "warn"),
            )
        )
    word = "mesh"
    refinement = "Each mesh raises the elements' degree, or halves their size."
    if any(picture.solid for picture in result.pictures.values()):
        word = "solve"
        refinement = "All are on the study's last mesh, and each raises the elements' degree."
    mesh_headings = [f"{word} {number}" for number in range(1, len(levels) + 1)]
    return Grid(
        title="Convergence",
        header=["", *mesh_headings, "order", "±", "status"],
        rows=rows,
        align="l" + "r" * len(levels) + "rrl",
        caption=f"{refinement} ± is the grid convergence index (Roache; ASME V&V 20); no order is"
        " given where the changes are too small to show one.",
    )


def _convergence_figures(result: CaseResult, model: FeModel) -> list[Block]:
    """Plot how the governing and the FE-only quantities approach their final FE values."""
    unknowns: list[float] = [level.unknowns for level in model.mesh_levels]
    if len(unknowns) < 2:
        return []
    series = []
    for key, quantity in result.quantities.items():
        is_of_interest = quantity.governs or quantity.hand is None
        is_on_every_mesh = len(quantity.fe_by_mesh) == len(unknowns)
        if quantity.convergence and quantity.fe and is_of_interest and is_on_every_mesh:
            percent_off = [
                round(100 * (value / quantity.fe - 1), 10) for value in quantity.fe_by_mesh
            ]
            series.append(Series(label=parts.words(key), x=unknowns, y=percent_off, style="marked"))
    if not series:
        return []
    plot = Plot(
        title="Approach to the finest mesh",
        topic="model",
        x=Column(label="unknowns"),
        y=Column(label="off the finest mesh", unit="%"),
        series=series,
        log_x=True,
    )
    return [_figure(plot)]


def _provenance(result: CaseResult) -> Grid:
    """Make the table of who made the result, from what, and how to make it again."""
    facts = {
        "project": result.project,
        "author": result.author,
        "revision": result.revision,
        "date": result.date,
        "checked by": result.checked_by,
        "approved by": result.approved_by,
        "case": result.source,
        "inputs' SHA-256": result.inputs_hash,
        "versions": ", ".join(f"{name} {version}" for name, version in result.versions.items()),
        "to make it again": f"{result.command} --out DIR --pdf" if result.command else "",
    }
    return Grid(
        "Where this result comes from",
        ["item", "value"],
        [cells(item, value) for item, value in facts.items() if value],
        "ll",
    )
