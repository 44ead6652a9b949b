"""Prints results in the terminal, with the library rich."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from compare.ranking import MOST_CASES_IN_FULL
from compare.record import CaseResult, Results
from compare.report import parts
from compare.report.sizing import sizing_blocks
from compare.report.summary import summary_blocks
from compare.report.sweep import sweep_blocks
from compare.text.document import Block, Grid, Heading, Paragraph, Tone, printable

_STYLES: dict[Tone, str] = {
    "": "",
    "good": "bold green",
    "safe": "bold cyan",
    "bad": "bold red",
    "warn": "bold yellow",
    "muted": "dim",
    "strong": "bold",
    "symbol": "italic",
}


def show_results(results: Results, console: Console) -> None:
    """Print a run: each case in full if they are few, and a summary if there are several.

    A sweep, which runs one case over ranges of its inputs, gets only the summary and its findings.
    """
    if len(results) <= MOST_CASES_IN_FULL and not results.sweep:
        for result in results:
            if not result.error:  # the command prints an error as a message
                show(_case_blocks(result), console)
    if len(results) > 1 or results.sweep:
        show(
            [*summary_blocks(results, most_rows=MOST_CASES_IN_FULL), *sweep_blocks(results)],
            console,
        )
    if results.sizing:  # last, so that the answer stays in sight
        blocks = sizing_blocks(results)
        if results.sizing.message:  # which the command prints, as it does an error
            blocks = [block for block in blocks if isinstance(block, Grid)]
        show(blocks, console)


def show_demo(results: Results, console: Console) -> None:
    """Print the demonstration: the first case with its published values, then a summary of all."""
    first = results[0]
    governing = {key: quantity for key, quantity in first.quantities.items() if quantity.governs}
    blocks: list[Block] = [
        Heading(first.title, 1),
        parts.quantity_grid(first.model_copy(update={"quantities": governing})),
        *parts.reference_grids(first),
        parts.verdict_paragraph(first),
    ]
    show([*blocks, *summary_blocks(results, most_rows=MOST_CASES_IN_FULL)], console)


def show(blocks: Iterable[Block], console: Console) -> None:
    """Print headings, paragraphs and tables, with a blank line after each. Others are not drawn."""
    for block in blocks:
        match block:
            case Heading():
                console.print(Text(printable(block.text), "bold underline"))
            case Paragraph():
                lead = Text(f"{block.lead} " if block.lead else "", _STYLES[block.tone or "strong"])
                console.print(Text.assemble(lead, printable(block.text)))
            case Grid():
                _show_grid(block, console)
        console.print()


def _case_blocks(result: CaseResult) -> list[Block]:
    """List what the terminal shows of one case, from top to bottom."""
    title = f": {result.title}" if result.title else ""
    why = [Paragraph(" ".join(result.notes), lead="Why:")] if result.notes else []
    return [
        Heading(f"{result.name} ({result.check}){title}", 1),
        *parts.input_grids(result),
        *parts.other_column_grids(result),
        parts.quantity_grid(result),
        parts.verdict_paragraph(result),
        *parts.warning_paragraphs(result),
        *parts.assumed_grids(result),
        *parts.margin_grids(result),
        *parts.reference_grids(result),
        *why,
        *(parts.table_grid(table) for table in result.tables.values() if table.headline),
    ]


def _show_grid(grid: Grid, console: Console) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for label, align in zip(grid.header, grid.align, strict=True):
        # Folded, never cut short: half a number would still look like one.
        table.add_column(Text(label), justify="right" if align == "r" else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*(Text(printable(cell.text), _STYLES[cell.tone]) for cell in row))
    if grid.title:
        console.print(Text(printable(grid.title), "bold"))
    console.print(table)
    if grid.caption:
        console.print(Text(printable(grid.caption), "dim"))
