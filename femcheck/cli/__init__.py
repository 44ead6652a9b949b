"""The command line: it lists the commands, and turns errors into messages and exit statuses.

Each command is a function, whose docstring is its help text. The commands import the rest of
femcheck only when they run, so that --help starts at once.
"""

import io
import sys
from typing import Annotated

import typer

from compare.errors import InputError, OutputError
from compare.text.spelling import SPELL_OUT
from fem.errors import OUT_OF_MEMORY, is_out_of_memory
from femcheck.cli import about, evidence, fitting, gate, running, sizing
from femcheck.cli.console import BAD_INPUT, FAILED, complain

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    running.demo,
    running.run,
    evidence.show,
    running.sweep,
    sizing.size,
    fitting.fit,
    running.report,
    evidence.verify,
    evidence.export,
    about.checks,
    about.materials,
    about.new,
    about.doctor,
):
    app.command()(_command)
app.add_typer(gate.app, name="baseline")


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", is_eager=True, callback=about.print_version
        ),
    ] = False,
) -> None:
    """Check a hand calculation against finite elements.

    Exit status: 0 done; 1 a gate or a solve failed; 2 bad input.
    """


def main() -> None:
    """Run the command line, with the checks that this process has registered."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks σ then prints "sigma".
            stream.reconfigure(errors=SPELL_OUT)
    try:
        app(prog_name="femcheck")
    except OutputError as error:
        complain(str(error))
        sys.exit(FAILED)
    except Exception as error:
        if is_out_of_memory(error):
            complain(f"femcheck: {OUT_OF_MEMORY}")
            sys.exit(FAILED)
        if not isinstance(error, InputError):
            raise
        complain(str(error))
        sys.exit(BAD_INPUT)
