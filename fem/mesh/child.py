"""Has gmsh read a user's file in a child process, since a damaged file can crash or hang it.

The readers of meshes and of STEP files call `run_child`. Their child calls `started` just before
it opens the file, which is how a damaged file is told from a broken gmsh.
"""

import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from fem.child_process import run_to_end, serve_program
from fem.errors import ModelError, SolveError
from fem.mesh.gmsh_loader import load_gmsh

TIME_LIMIT = 60  # seconds; the largest file that is allowed takes a few

_MEMORY_LIMIT = 2 * 2**30  # bytes; a wrong count in the file makes gmsh ask for any amount
_STARTED = b"reading"  # what the child prints once gmsh is loaded


def run_child(
    module: str, arguments: Sequence[str], name: str, content: bytes, output: str, mend: str
) -> bytes:
    """Call `serve(*arguments)` of a module in a child process, and return the file that it writes.

    The child finds the user's `content` in its working folder as the file `name`, and writes the
    file `output` there. If the content is at fault, the ModelError ends with the advice `mend`.
    If gmsh itself does not start, it raises a GmshUnavailableError or a SolveError.
    """
    # The folder is empty, for gmsh also runs an option file that lies beside what it reads.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, name).write_bytes(content)
        child = run_to_end(
            serve_program(module, arguments),
            time_limit=TIME_LIMIT,
            folder=folder,
            extra_environment={"OPENBLAS_NUM_THREADS": "1"},
        )
        if child is None:
            raise ModelError(f"it cannot be read: gmsh did not finish it in {TIME_LIMIT} s; {mend}")
        if child.returncode == 0:
            return Path(folder, output).read_bytes()
    if _STARTED in child.stdout:
        raise ModelError(f"it cannot be read: gmsh finds it damaged; {mend}")
    load_gmsh()  # says what this machine lacks, if that is the cause
    error_lines = child.stderr.decode(errors="replace").splitlines()
    last_line = error_lines[-1] if error_lines else ""
    raise SolveError(f"gmsh did not start, to read the file: {last_line or child.returncode}")


def started() -> None:
    """Tell the parent that gmsh is loaded, so that any failure from here on is the file's.

    The child calls this, and is limited from then on.
    """
    limit_this_process()
    sys.stdout.buffer.write(_STARTED)
    sys.stdout.flush()


def limit_this_process() -> None:
    """Limit the memory of a child that runs gmsh, and bar core dumps; except on Windows."""
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_DATA: _MEMORY_LIMIT}
        for kind, limit in limits.items():
            with suppress(ValueError, OSError):  # it is lower already
                resource.setrlimit(kind, (limit, limit))
