"""The steps that the solving commands share: solve the cases, present them, and exit.

A `Draft` is one case as it was typed, whose inputs are not yet read. A `Batch` holds the results of
one run of such cases.
"""

import gc
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from compare.errors import OutputError
from femcheck.cli.console import (
    BAD_INPUT,
    FAILED,
    INTERRUPTED,
    complain,
    output,
    progress,
    stdout_kept_clean,
)

if TYPE_CHECKING:
    from femcheck.cases.draft import Draft
    from femcheck.runs.runner import Batch


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The options that the user gave to a solving command. `shared_options.py` has their help."""

    as_json: bool = False
    out: Path | None = None  # the output folder; with none, nothing is written
    pdf: bool = False
    brief: bool = False  # whether to write the sheets, of one page for each case
    hand_only: bool = False
    strict: bool = False  # whether an unsafe or undecided verdict fails the command
    jobs: int | None = None  # worker processes; None for one a core
    scheduler: str | None = None  # the address of a Dask cluster
    timeout: float | None = None  # seconds for one case


def solve(drafts: Sequence["Draft"], options: RunOptions, is_sweep: bool = False) -> "Batch":
    """Run the cases as typed, with progress, warnings and errors on standard error.

    A sweep's errors are left for `present_and_exit`, as some will turn out to be skipped points.
    """
    from femcheck.runs import store
    from femcheck.runs.runner import Plan, run_drafts

    store.check_folder(options.out, options.pdf, is_sweep, brief=options.brief)
    _print_file_warnings(drafts)
    if options.hand_only:
        gc.disable()  # for the rest of the command, whose records live until it ends
    plan = Plan(
        hand_only=options.hand_only,
        out=options.out,
        jobs=options.jobs,
        scheduler=options.scheduler,
        timeout=options.timeout,
        is_sweep=is_sweep,
    )
    stdout_guard = stdout_kept_clean() if options.as_json else nullcontext()
    try:
        with stdout_guard, progress(len(drafts)) as meter:
            batch = run_drafts(drafts, plan, meter.tell, meter.advance)
    except KeyboardInterrupt:
        complain("Stopped. The same command goes on from here." if options.out else "Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    if batch.reused:
        complain(f"{batch.reused:,} of {len(drafts):,} cases were already solved in {options.out}")
    if not is_sweep:
        _print_errors(batch)
    return batch


def present_and_exit(batch: "Batch", options: RunOptions, is_demo: bool = False) -> None:
    """Print the results, write the output folder if there is one, and end the command."""
    from compare.report.terminal import show_demo, show_results

    if batch.results.sweep:
        _print_errors(batch)
    try:
        if options.as_json:
            print(batch.results.to_json())
        elif is_demo:
            show_demo(batch.results, output())
        else:
            show_results(batch.results, output())
    finally:
        # Save even if printing failed, or the folder's earlier results would pass for this run's.
        # A run in which nothing could be read leaves the earlier output as it is.
        any_case_was_read = len(batch.bad_inputs) < len(batch.results)
        if options.out and any_case_was_read:
            _save(batch, options.out, options.pdf, options.brief)
        elif is_demo and not options.as_json:
            complain("For the report, with every case in full: femcheck demo --out femcheck-demo")
    raise typer.Exit(exit_status(batch, options.strict))


def exit_status(batch: "Batch", strict: bool = False) -> int:
    """The exit status that a run has earned: 2 for a bad input, 1 for a failed case, or else 0.

    A case has failed if it ended in an error. With `strict`, so has one whose verdict is
    unconservative, disagrees or is inconclusive.
    """
    if batch.bad_inputs:
        return BAD_INPUT
    failing_verdicts = {"error"}
    if strict:
        failing_verdicts |= {"unconservative", "disagrees", "inconclusive"}
    return FAILED if any(result.verdict in failing_verdicts for result in batch.results) else 0


def _print_file_warnings(drafts: Sequence["Draft"]) -> None:
    """Print each warning about a file once, however many cases the file holds."""
    warnings: list[str] = []
    for draft in drafts:
        warnings += draft.warnings
    for warning in dict.fromkeys(warnings):
        complain(f"Warning: {warning}")


def _print_errors(batch: "Batch") -> None:
    for result in batch.results:
        if result.verdict == "error":
            complain(result.error or "")


def _save(batch: "Batch", folder: Path, pdf: bool, brief: bool = False) -> None:
    from femcheck.runs import store

    with progress() as meter:
        meter.tell("drawing the report")
        try:
            store.save(batch.results, batch.fields, folder, pdf, brief)
        except OutputError:
            batch.keep_for_next_run()
            raise
    pdf_words = ", its PDF" if pdf else ""
    sheet_words = f", {store.SHEET}" if brief else ""
    complain(f"Wrote {folder / store.HTML}{pdf_words}{sheet_words} and the results")
