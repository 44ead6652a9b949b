"""How the commands print: results go to standard output, messages and progress to standard error.

The exit statuses are here too.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from rich.console import Console

from compare.text.document import printable

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

# The exit statuses, other than 0.
FAILED = 1  # a gate or a solve failed
BAD_INPUT = 2
INTERRUPTED = 130  # by Ctrl-C

_WIDTH_IN_A_FILE = 150  # characters in a line of output that does not go to a terminal
_SECONDS_BETWEEN_LOG_LINES = 3


def output() -> Console:
    """The console on which results are printed."""
    return Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE)


def complain(message: str) -> None:
    """Print a message on standard error: an error, a warning, or word of what was written."""
    print(printable(message), file=sys.stderr)


@contextmanager
def stdout_kept_clean() -> Iterator[None]:
    """A context in which all that is printed goes to standard error, even by a C library.

    SuperLU prints when memory runs out, which would spoil the JSON on standard output.
    """
    sys.stdout.flush()
    real_stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
        c_library.fflush(None)
        os.dup2(real_stdout, 1)
        os.close(real_stdout)


class ProgressMeter:
    """Reports the progress of a run to a log file, in a line every few seconds."""

    def __init__(self, case_count: int) -> None:
        self._case_count = case_count
        self._cases_done = 0
        self._time_of_last_line = monotonic()

    def tell(self, message: str) -> None:
        """Say what is being done now, unless a line was printed a moment ago."""
        if monotonic() - self._time_of_last_line > _SECONDS_BETWEEN_LOG_LINES:
            self._time_of_last_line = monotonic()
            complain(message)

    def advance(self) -> None:
        """Count one more case as finished."""
        self._cases_done += 1
        if self._case_count > 1:
            self.tell(f"{self._cases_done:,} of {self._case_count:,} cases")


class _TerminalMeter(ProgressMeter):
    """Reports the progress of a run in a terminal, on one line that is redrawn."""

    def __init__(self, case_count: int, display: "Progress") -> None:
        super().__init__(case_count)
        self._display = display
        self._task = display.add_task("", total=case_count or None)

    def tell(self, message: str) -> None:
        """Show what is being done now, beside the spinner."""
        self._display.update(self._task, description=printable(message))

    def advance(self) -> None:
        """Move the bar on by one case."""
        self._display.advance(self._task)


@contextmanager
def progress(case_count: int = 0) -> Iterator[ProgressMeter]:
    """A context that gives a meter: a spinner in a terminal, with a bar for several cases.

    Outside a terminal, the meter prints plain lines.
    """
    if not sys.stderr.isatty():
        yield ProgressMeter(case_count)
        return
    from rich import progress as bars

    columns: list[ProgressColumn] = [bars.SpinnerColumn()]
    if case_count > 1:
        columns += [bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn()]
    else:
        columns.append(bars.TimeElapsedColumn())
    columns.append(bars.TextColumn("{task.description}", markup=False))
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        yield _TerminalMeter(case_count, display)
