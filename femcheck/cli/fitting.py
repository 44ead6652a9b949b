"""The command that fits a correction factor. Its docstring is its help text."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from femcheck.cli.console import FAILED, INTERRUPTED, complain, output, progress, stdout_kept_clean
from femcheck.cli.shared_options import Jobs, Json, Scheduler, Seed, Timeout


def fit(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write corrected.toml, fit.xlsx and fit.pdf here.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=FROM:TO", help='An input and its span: "r=0.5:5 mm".'),
    ] = None,
    ratio: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help='A ratio for the factor, as "r/d". Default: proposed.'),
    ] = None,
    quantity: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: the one that governs.")
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(metavar="N", min=12, max=2000, help="Fresh parts. Default: 200; solids, 24."),
    ] = None,
    seed: Seed = 0,
    as_json: Json = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
) -> None:
    """Find a short factor that puts the hand value on the safe side of FE, over a range."""
    from compare.errors import located
    from compare.report.fit import fit_blocks
    from compare.report.terminal import show
    from femcheck.cases.sources import shell_words
    from femcheck.runs.fitting import fitting, folder
    from femcheck.runs.fitting.family import read_family
    from femcheck.runs.fitting.method_file import METHOD
    from femcheck.runs.runner import Plan

    family = read_family(case, vary or [], quantity)
    folder.check_folder(out)
    options = [("--vary", text) for text in vary or []] + [("--ratio", x) for x in ratio or []]
    named = {"--quantity": quantity, "--samples": samples, "--seed": seed, "--out": out}
    options += [(flag, str(value)) for flag, value in named.items() if value]
    command = shell_words(["femcheck", "fit", case, *(word for pair in options for word in pair)])
    plan = Plan(jobs=jobs, scheduler=scheduler, timeout=timeout)
    stdout_guard = stdout_kept_clean() if as_json else nullcontext()
    try:
        with stdout_guard, progress() as meter, located(f"{case}: "):
            fitted = fitting.fit(family, ratio or [], plan, samples, seed, meter.tell)
    except fitting.NoFormulaError as error:
        complain(f"{case}: NO FORMULA: {error}")
        raise typer.Exit(FAILED) from None
    except KeyboardInterrupt:
        complain("Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    record = folder.save_fit(family, fitted, command, out)
    if as_json:
        print(record.model_dump_json(indent=1, ensure_ascii=True))
    else:
        show(fit_blocks(record), output())
    complain(f"Wrote {METHOD}, {folder.WORKBOOK}, {folder.HTML} and {folder.PDF} in {out}")
