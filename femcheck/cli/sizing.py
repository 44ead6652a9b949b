"""The command that sizes a part. Its docstring is its help text."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from compare.errors import InputError
from femcheck.cli.console import INTERRUPTED, complain, progress, stdout_kept_clean
from femcheck.cli.shared_options import Brief, Jobs, Json, Out, Pdf, Timeout
from femcheck.cli.solving import RunOptions, present_and_exit

if TYPE_CHECKING:
    from femcheck.runs.runner import Batch
    from femcheck.runs.sizing.request import SizingRequest


def size(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file.")],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=FROM:TO", help='The input to size, and its range: "W=100:200 mm".'
        ),
    ],
    margin: Annotated[
        float, typer.Option(metavar="NUMBER", help="The least margin that is wanted. Default: 0.")
    ] = 0.0,
    step: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help='Round to the safe side, in such steps: "5 mm".'),
    ] = None,
    as_json: Json = False,
    out: Out = None,
    pdf: Pdf = False,
    brief: Brief = False,
    jobs: Jobs = None,
    timeout: Timeout = None,
) -> None:
    """Find the dimension or the load at which the least margin is the one wanted."""
    from femcheck.runs.sizing.request import read_request

    if len(vary) > 1:
        raise InputError("--vary is given more than once, and sizing finds one input; keep one")
    options = RunOptions(as_json=as_json, out=out, pdf=pdf, brief=brief, jobs=jobs, timeout=timeout)
    batch = _search(read_request(case, vary[0], margin, step), options)
    if error := batch.results[0].error:
        complain(error)
    present_and_exit(batch, options)


def _search(request: "SizingRequest", options: RunOptions) -> "Batch":
    """Run the search, with its progress and the file's warnings on standard error."""
    from femcheck.runs import store
    from femcheck.runs.runner import Plan
    from femcheck.runs.sizing.answer import size_case

    store.check_folder(options.out, options.pdf, brief=options.brief)
    for warning in (*request.base.warnings, *request.axis.warnings):
        complain(f"Warning: {warning}")
    plan = Plan(out=options.out, jobs=options.jobs, timeout=options.timeout)
    stdout_guard = stdout_kept_clean() if options.as_json else nullcontext()
    try:
        with stdout_guard, progress() as meter:
            return size_case(request, plan, meter.tell)
    except KeyboardInterrupt:
        complain("Stopped.")
        raise typer.Exit(INTERRUPTED) from None
