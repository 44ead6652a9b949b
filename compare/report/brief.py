"""Makes the sheets of `--brief`: one page for each case, which a checker can read and sign.

A sheet is made from the record alone, of the same blocks as the report. Only the typesetter knows
what fits a page, so each sheet comes in several wordings, from the fullest to the shortest, and
`templates/sheet.typ` takes the first that fits. No wording lacks an input, a compared value, the
verdict, a margin, a warning, the status of a check, or a remark that the formula was fitted.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from compare.benchmarks import Verification
from compare.ranking import least_margin, worst_first
from compare.record import CaseResult, Results
from compare.report import brief_parts, parts
from compare.report.chapter import sketch_figures
from compare.report.equations import equation_blocks
from compare.report.sizing import sizing_blocks
from compare.report.summary import summary_blocks
from compare.report.sweep import sweep_blocks
from compare.report.verification import verification_blocks
from compare.text import digits
from compare.text.document import Block, Equation, Figure, Grid, Heading, Paragraph, cells

_MOST_SHEETS = 500  # of a larger run, only the worst cases get a sheet
_TABLE_ROW = re.compile(r"\brow \d+$")  # how the `source` of a case from a table ends


@dataclass(frozen=True)
class _Detail:
    """How much one wording of a sheet says, and the sizes of type at which it is tried."""

    sizes: tuple[float, ...]  # in points, the largest first
    has_findings: bool = True  # of the checks that passed or were skipped
    has_numbers: bool = True  # put into each formula
    has_why: bool = True  # the notes, the references, and all the sentences of each limit
    has_formulas: bool = True  # if not, each step has only its result


_DETAILS = (
    _Detail((8.5, 8, 7.5)),
    _Detail((8, 7.5, 7), has_findings=False),
    _Detail((8, 7.5, 7, 6.5), has_findings=False, has_numbers=False),
    _Detail((7, 6.5), has_findings=False, has_numbers=False, has_why=False),
    _Detail((6.5, 6), has_findings=False, has_numbers=False, has_why=False, has_formulas=False),
)


@dataclass(frozen=True)
class SheetWording:
    """One way to word a sheet: its parts, in their order on the page."""

    sizes: tuple[float, ...]  # of the type, in points
    inputs: list[Block]  # beside the sketch
    formula: list[Equation]
    answer: list[Block]  # both values, the verdict and the warnings
    left: list[Block]  # the margins
    right: list[Block]  # the formula's range
    remarks: list[Block]  # the checks, why the sides differ, and the limits
    omitted: str  # a sentence on what only the report has


@dataclass(frozen=True)
class CaseSheet:
    """The page of one case."""

    title: str
    method: str
    sketch: Figure | None
    wordings: list[SheetWording]  # the fullest first
    forms: list[Grid]  # the title block, with the lines to sign
    provenance: str


@dataclass(frozen=True)
class SheetSet:
    """All of sheet.pdf: a summary, if the run has one, and then the sheets."""

    summary: list[Block]
    sheets: list[CaseSheet]


def build_sheets(results: Results) -> SheetSet:
    """Make a sheet for each case. A table of parts or a sweep gets one summary in front of them.

    The summary lists the cases that did not run, and says once what all the sheets would repeat.
    """
    is_from_a_table = any(_TABLE_ROW.search(result.source) for result in results)
    has_summary = results.sweep or is_from_a_table or len(results) > _MOST_SHEETS
    if len(results) == 1 or not has_summary:
        findings = _findings_of_the_run(results)
        return SheetSet([], [_sheet(result, findings=findings) for result in results])

    chosen = [result for result in results if not result.error]
    summary: list[Block] = [
        Heading("Summary", 1),
        *sweep_blocks(results),
        *summary_blocks(results, _MOST_SHEETS),
        *_failures(results),
    ]
    if len(chosen) > _MOST_SHEETS:
        chosen = [results[position] for position in worst_first(results.results)[:_MOST_SHEETS]]
        text = f"only the worst {_MOST_SHEETS} cases have a sheet. Every case is in results.json."
        summary.append(Paragraph(text, tone="warn", lead="Note:"))
    if len({result.sketch is None for result in chosen}) > 1:
        text = "a sweep or a long table draws only its worst cases. Run another alone to draw it."
        summary.append(Paragraph(text, lead="Note:"))
    shared = _shared_remarks(chosen)
    if shared:
        summary += [Heading("For every sheet", 2), *map(Paragraph, shared)]
    return SheetSet(summary, [_sheet(result, shared) for result in chosen])


def build_verification_sheets(verification: Verification, solids: Results) -> SheetSet:
    """Make the benchmarks' summary, and a sheet for each of `solids`: those that are case files."""
    table, *notes, verdict = verification_blocks(verification)
    summary = [Heading("Solver verification", 1), verdict, table, *notes]
    return SheetSet(summary, [_sheet(result) for result in solids])


def _findings_of_the_run(results: Results) -> list[Block]:
    """List the paragraphs and tables of what a run found beyond its cases, for below the verdict.

    They are for a run that has no summary, such as a sweep of one point. No wording drops them.
    """
    sizing = [block for block in sizing_blocks(results) if isinstance(block, Paragraph)]
    return [*sweep_blocks(results), *sizing]


def _failures(results: Results) -> list[Block]:
    """Make the table of the cases that did not run. A sweep's findings count its skipped points."""
    rows = [
        cells(result.name, result.error or "") for result in results if result.verdict == "error"
    ]
    title = f"Cases that did not run ({len(rows):,})"
    return [Grid(title, ["case", "cause"], rows[:_MOST_SHEETS], "ll")] if rows else []


def _shared_remarks(chosen: list[CaseResult]) -> list[str]:
    """List the notes and limits that all of several cases have.

    One on a fitted formula is not among them: it stays on each sheet, which may be filed alone.
    """
    if len(chosen) < 2:
        return []
    counts: Counter[str] = Counter()
    for result in chosen:
        counts.update(dict.fromkeys(result.notes + result.limits, 1))
    return [
        remark
        for remark, count in counts.items()
        if count == len(chosen) and not brief_parts.tells_of_a_fit(remark)
    ]


def _sheet(
    result: CaseResult, shared: Collection[str] = (), findings: Sequence[Block] = ()
) -> CaseSheet:
    """Make one case's sheet. `shared` has the remarks that the summary has made already."""
    sketches = sketch_figures(result, is_small=True)
    return CaseSheet(
        title=f"{result.name}: {result.title}" if result.title else result.name,
        method=f"{result.check}: {result.method}." if result.method else "",
        sketch=sketches[0] if sketches else None,
        wordings=[_wording(result, detail, shared, findings) for detail in _DETAILS],
        forms=[] if result.error else brief_parts.title_block(result),
        provenance=brief_parts.provenance(result),
    )


def _wording(
    result: CaseResult, detail: _Detail, shared: Collection[str], findings: Sequence[Block]
) -> SheetWording:
    remarks: list[Block] = [*brief_parts.check_paragraphs(result, detail.has_findings)]
    notes = [note for note in result.notes if note not in shared]
    if not detail.has_why:
        notes = [note for note in notes if brief_parts.tells_of_a_fit(note)]
    if notes:
        remarks.append(Paragraph(" ".join(notes), lead="Why:"))
    if detail.has_why:
        remarks += parts.reference_grids(result)
    limits = [limit for limit in result.limits if limit not in shared]
    if not detail.has_why:
        limits = [brief_parts.shortened(limit) for limit in limits]
    if shared:
        limits.append("See the summary for what holds for every sheet.")
    if limits:
        remarks.append(Paragraph(" ".join(limits), lead="Limits:"))
    return SheetWording(
        sizes=detail.sizes,
        inputs=brief_parts.input_blocks(result),
        formula=_formula(result, detail),
        answer=[*_answer(result), *findings],
        left=[*parts.margin_grids(result)],
        right=[*parts.range_grids(result)],
        remarks=remarks,
        omitted=_omitted(detail),
    )


def _answer(result: CaseResult) -> list[Block]:
    """List what every wording says of the outcome, across the whole page and never shortened."""
    blocks: list[Block] = []
    if result.quantities:
        blocks.append(parts.quantity_grid(result, in_words=True))
    blocks.append(parts.verdict_paragraph(result))
    blocks += parts.warning_paragraphs(result)
    # Without these, a green verdict would pass for a sound part.
    if least_margin(result) < 0:
        lead = f"NEGATIVE margin of safety: {digits.margin(least_margin(result))}."
        blocks.append(Paragraph("The verdict is on the formula alone.", tone="bad", lead=lead))
    elif not result.margins and not result.error:
        text = "the verdict is on the formula, and does not say that the part is strong enough."
        blocks.append(Paragraph(text, lead="No margin of safety:"))
    return blocks


def _formula(result: CaseResult, detail: _Detail) -> list[Equation]:
    """Typeset the steps. A derived value's has no source: that only says which side uses it."""
    steps = []
    for position, step in enumerate(result.steps):
        changes: dict[str, object] = {}
        if position < len(result.derived):
            changes["source"] = ""
        if not detail.has_formulas:
            changes |= {"expression": None, "as_applied": None}
        steps.append(step.model_copy(update=changes))
    return equation_blocks(result.model_copy(update={"steps": steps}), detail.has_numbers)


def _omitted(detail: _Detail) -> str:
    """Say what a wording leaves to the report, so that nobody takes it for the whole."""
    missing = []
    if not detail.has_formulas:
        missing.append("the formula of each step")
    elif not detail.has_numbers:
        missing.append("the numbers in each formula")
    if not detail.has_findings:
        missing.append("the findings of the checks that passed or were skipped")
    if not detail.has_why:
        missing.append("the limits in full, and any notes and references")
    return f"Only in report.html: {'; '.join(missing)}." if missing else ""
