"""Assembles the report: a summary, then a chapter for each case or, of many, for the worst.

The outcome is a `Document`, a list of blocks, which `html.py` and `pdf.py` each turn into a file.
"""

from collections.abc import Callable

from compare.benchmarks import Verification
from compare.pictures.fields import draw_pictures
from compare.pictures.sweeps import sizing_figures, sweep_figures
from compare.ranking import MOST_CASES_IN_FULL, worst_few
from compare.record import CaseResult, Picture, Results
from compare.report import parts
from compare.report.chapter import chapter
from compare.report.sizing import sizing_blocks
from compare.report.summary import summary_blocks
from compare.report.sweep import sweep_blocks
from compare.report.verification import verification_blocks
from compare.text.document import (
    Block,
    Contents,
    Document,
    Grid,
    Heading,
    Paragraph,
    cells,
    numbered,
)

# Gives the content of a .vtu file of FE results by its name, or None if it is not there.
ReadField = Callable[[str], bytes | None]

_SUMMARY_ROWS = 100  # the most cases that a table of the summary lists


def in_full(results: Results) -> list[CaseResult]:
    """Choose the cases that get a chapter: all that ran or, of many or of a sweep, the worst."""
    if len(results) <= MOST_CASES_IN_FULL and not results.sweep:
        return [result for result in results if not result.error]
    return [results[position] for position in worst_few(results.results, bool(results.sweep))]


def build_report(results: Results, read_field: ReadField) -> Document:
    """Build the validation report of a run. A single case gets no summary and no contents."""
    chosen = in_full(results)
    blocks: list[Block]
    if results.sizing:
        blocks = [
            Heading(f"Sizing of {results.sizing.key}", 1),
            *sizing_blocks(results),
            *sizing_figures(results),
            *(block for block in _chapters(chosen, read_field) if not isinstance(block, Contents)),
        ]
    elif len(results) == len(chosen) == 1 and not results.sweep:  # its first page is the answer
        blocks = [
            block for block in _chapters(chosen, read_field) if not isinstance(block, Contents)
        ]
    else:
        blocks = [
            Heading("Summary", 1),
            *sweep_blocks(results),
            *sweep_figures(results),
            *summary_blocks(results, _SUMMARY_ROWS),
            *_verdicts_in_words(results, chosen),
            *_failures(results),
            *_chapters(chosen, read_field),
        ]
    return Document("Validation report", numbered([*_title_block(results), *blocks]))


def build_verification(
    verification: Verification, solids: Results, read_field: ReadField
) -> Document:
    """Build the report of `femcheck verify`: the benchmarks, then a chapter for each of `solids`.

    `solids` are the results of the benchmarks that are case files, which are continuum models.
    """
    table, *notes, verdict = verification_blocks(verification)
    blocks = [Heading("Summary", 1), verdict, table, *notes]
    return Document(
        "Solver verification", numbered(blocks + _chapters(in_full(solids), read_field))
    )


def _chapters(chosen: list[CaseResult], read_field: ReadField) -> list[Block]:
    """Make any notes on the pictures, then the table of contents, and a chapter for each case."""
    file_names: set[str] = set()
    for result in chosen:
        file_names.update(result.files)
    fields = {}
    for name in file_names:
        if content := read_field(name):
            fields[name] = content

    def drawable(result: CaseResult) -> dict[str, Picture]:
        return {key: picture for key, picture in result.pictures.items() if picture.file in fields}

    # All cases' pictures are drawn in one call, which starts the renderer once.
    pictures: list[Picture] = []
    for result in chosen:
        pictures += drawable(result).values()
    pngs, renderer_note = draw_pictures(pictures, lambda name: fields[name])

    notes = [renderer_note] if renderer_note else []
    if missing := sorted(file_names - set(fields)):
        notes.append(f"no pictures from {', '.join(missing)}: not found.")
    blocks: list[Block] = [Paragraph(note, tone="warn", lead="Note:") for note in notes]
    blocks.append(Contents())
    remaining_pngs = iter(pngs)
    for result in chosen:
        images = {key: next(remaining_pngs) for key in drawable(result)}
        blocks += chapter(result, images)
    return blocks


def _title_block(results: Results) -> list[Block]:
    """Make the title block: the project, revision and date, and the lines to sign."""

    def shared(key: str) -> str:
        values = {getattr(result, key) for result in results if not result.error}
        return "see each case" if len(values) > 1 else "".join(values)

    facts = ["project", "revision", "date"]
    roles = {"Prepared": "author", "Checked": "checked_by", "Approved": "approved_by"}
    lines = [cells(role, shared(key), "", "") for role, key in roles.items()]
    return [
        Grid("", facts, [cells(*map(shared, facts))], "lll", is_form=True),
        Grid("", ["", "name", "signature", "signed on"], lines, "llll", is_form=True),
    ]


def _verdicts_in_words(results: Results, chosen: list[CaseResult]) -> list[Block]:
    """Make the table that explains the verdict of each case that has a chapter."""
    rows = [
        cells(result.name, parts.verdict_cell(result.verdict), parts.verdict_in_words(result))
        for result in chosen
    ]
    caption = (
        "A verdict is on the formula. Whether the part is strong enough is the margin of safety."
    )
    title = "Verdicts"
    if len(results) > MOST_CASES_IN_FULL or results.sweep:
        title = "The cases shown in full: the worst verdicts, then the least margins"
        caption += " Every case is in results.json."
    return [Grid(title, ["case", "verdict", "in words"], rows, "lll", caption)] if rows else []


def _failures(results: Results) -> list[Block]:
    """Make the table of the cases that did not run, if there are any."""
    failed = [cells(result.name, result.error) for result in results if result.error]
    title = f"Cases that did not run ({len(failed):,})"
    return [Grid(title, ["case", "cause"], failed[:_SUMMARY_ROWS], "ll")] if failed else []
