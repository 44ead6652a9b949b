"""The commands that solve cases and report on them: run, sweep, demo and report.

A command's docstring is its help text.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from femcheck.cli.console import complain, progress
from femcheck.cli.shared_options import (
    Brief,
    Cases,
    HandOnly,
    Jobs,
    Json,
    Out,
    Pdf,
    Samples,
    Scheduler,
    Seed,
    Strict,
    Timeout,
    Vary,
)
from femcheck.cli.solving import RunOptions, present_and_exit, solve

if TYPE_CHECKING:
    from femcheck.cases.draft import Draft


def run(
    cases: Cases,
    as_json: Json = False,
    out: Out = None,
    pdf: Pdf = False,
    brief: Brief = False,
    hand_only: HandOnly = False,
    strict: Strict = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
) -> None:
    """Compare hand calculation and FE for each case. Writes nothing without --out."""
    from femcheck.runs.loading import read_drafts

    options = RunOptions(
        as_json=as_json,
        out=out,
        pdf=pdf,
        brief=brief,
        hand_only=hand_only,
        strict=strict,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
    )
    batch = solve(read_drafts(cases), options)
    present_and_exit(batch, options)


def sweep(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file.")],
    vary: Vary = None,
    samples: Samples = None,
    seed: Seed = 0,
    as_json: Json = False,
    out: Out = None,
    pdf: Pdf = False,
    brief: Brief = False,
    hand_only: HandOnly = False,
    strict: Strict = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
) -> None:
    """Map the error over inputs, and over the tolerances that the case gives."""
    from femcheck.runs.sweep.analysis import analysed
    from femcheck.runs.sweep.design import design_sweep

    options = RunOptions(
        as_json=as_json,
        out=out,
        pdf=pdf,
        brief=brief,
        hand_only=hand_only,
        strict=strict,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
    )
    design = design_sweep(case, vary or [], samples, seed)
    batch = solve(design.drafts, options, is_sweep=True)
    present_and_exit(analysed(batch, design), options)


def demo(as_json: Json = False, out: Out = None, pdf: Pdf = False, brief: Brief = False) -> None:
    """Run the shipped cases and, with --out, write their report."""
    from femcheck.cases.sources import SHIPPED
    from femcheck.checks import CHECKS
    from femcheck.runs.loading import read_drafts

    positions = {name: position for position, name in enumerate(CHECKS)}

    def position_of_its_check(draft: "Draft") -> int:
        return positions.get(str(draft.content["check"]), len(positions))

    drafts = sorted(read_drafts([SHIPPED]), key=position_of_its_check)
    options = RunOptions(as_json=as_json, out=out, pdf=pdf, brief=brief)
    present_and_exit(solve(drafts, options), options, is_demo=True)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
    pdf: Pdf = False,
    brief: Brief = False,
) -> None:
    """Make the report again from stored results, without solving."""
    from femcheck.runs import store

    with progress() as meter:
        meter.tell("drawing the report")
        store.remake_reports(folder, pdf, brief)
    sheet_words = f" and {store.SHEET}" if brief else ""
    complain(f"Wrote {folder / store.HTML}{sheet_words}")
