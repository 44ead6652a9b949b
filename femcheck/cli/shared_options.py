"""The arguments and options of the commands that solve cases, each with its help text.

A command takes one by using it as the type of a parameter, as in `pdf: Pdf = False`. Unless a flag
is spelled out here, typer names it for that parameter.
"""

from pathlib import Path
from typing import Annotated

import typer

Cases = Annotated[
    list[str], typer.Argument(metavar="CASE...", help="Case files, tables or folders.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON, and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the results, report.html and .vtu fields here."),
]
Pdf = Annotated[bool, typer.Option("--pdf", help="Also write report.pdf.")]
Brief = Annotated[
    bool, typer.Option("--brief", help="Also write sheet.pdf, with one page to sign for each case.")
]
HandOnly = Annotated[bool, typer.Option("--hand-only", help="Skip the FE side.")]
Strict = Annotated[
    bool,
    typer.Option(
        "--strict", help="Exit 1 on a verdict that is unsafe, disagrees or is inconclusive."
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=256, help="Worker processes. Default: one a core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
Timeout = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", min=0.001, max=1e6, help="For one case. Default: 600; a solid, 1800."
    ),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=FROM:TO:COUNT",
        help='An input and its values: "pressure=100 bar:300 bar:5", or a list, "pitch=1; 2 mm".',
    ),
]
Samples = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="A Latin hypercube sample in place of the grid."),
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, help="For --samples.")]
