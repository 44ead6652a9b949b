"""The child process in which OpenCASCADE and gmsh work on solids, and the way to ask it.

Either can crash or hang on a damaged file or an awkward shape, and neither heeds Ctrl-C. So one
child does all such work. It starts with the first job, and stays for the next.

A *job* is a function whose first argument is the child's `Bench`. A solid travels as a *BREP*,
which is OpenCASCADE's own text for it. All lengths in the child are in millimetres. A *patch* is
one face as OpenCASCADE has it, and gmsh knows it by a *tag*: its place in the BREP, from 1.
"""

import atexit
import os
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from subprocess import Popen
from typing import Any, Concatenate, ParamSpec, TypeVar

from fem.child_process import (
    ChildEndedError,
    answer_requests,
    ask_child,
    kill_and_close,
    serve_program,
    start_with_pipes,
)
from fem.errors import OUT_OF_MEMORY, ModelError, SolveError, is_out_of_memory
from fem.mesh.child import TIME_LIMIT, limit_this_process
from fem.mesh.gmsh_loader import load_gmsh
from fem.mesh.gmsh_session import gmsh_model

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_OPTIONS = {
    "Geometry.Tolerance": 1e-8,
    "Geometry.OCCImportLabels": 0,
    "Geometry.OCCUnionUnify": 0,  # faces in one plane may have different names
    "Geometry.OCCBoundsUseStl": 0,
    "Mesh.Algorithm3D": 1,  # Delaunay
    "Mesh.MaxNumThreads3D": 1,
    "Mesh.Optimize": 1,
    "Mesh.LcIntegrationPrecision": 1e-2,
    "Mesh.RandomFactor": 1e-9,
}


class Bench:
    """The child's gmsh model, which keeps the last solid that was loaded."""

    def __init__(self) -> None:
        self._session = ExitStack()
        self._loaded: bytes | None = None
        self.gmsh: Any = None

    def cleared(self) -> Any:
        """gmsh, newly started and with an empty model. After an error it would mesh nothing."""
        self._session.close()
        self.forget()
        self.gmsh = self._session.enter_context(gmsh_model(_OPTIONS))
        self.gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        return self.gmsh

    def holding(self, brep: bytes) -> Any:
        """gmsh, with that solid as all of its model. A job that changes it must call `forget`."""
        if brep != self._loaded:
            self.cleared()
            self.add_file(brep, "brep")
            self._loaded = brep
        return self.gmsh

    def holding_afresh(self, brep: bytes) -> Any:
        """The same, in a newly started gmsh."""
        self.forget()
        return self.holding(brep)

    def forget(self) -> None:
        """Note that the model is no longer the solid that was loaded."""
        self._loaded = None

    def add_file(self, content: bytes, file_format: str) -> list[tuple[int, int]]:
        """Add the content of a "step" or a "brep" file; return each entity's dimension and tag."""
        self.forget()
        # The folder is empty, for gmsh also runs an option file that lies beside what it reads.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, f"part.{file_format}")
            path.write_bytes(content)
            added = self.gmsh.model.occ.importShapes(str(path), format=file_format)
        self.gmsh.model.occ.synchronize()
        return list(added)

    def brep(self) -> bytes:
        """The whole model as a BREP."""
        self.gmsh.model.occ.synchronize()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "part.brep")
            self.gmsh.write(str(path))
            return path.read_bytes()


class _Kernel:
    """The parent's handle on the child."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._child: Popen[bytes] | None = None
        self._owner = os.getpid()

    def live_child(self) -> Popen[bytes]:
        """The child, which is started if there is none. A forked process starts its own."""
        if self._child is None or self._owner != os.getpid() or self._child.poll() is not None:
            self.close()
            self._owner = os.getpid()
            one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
            self._child = start_with_pipes(serve_program(__name__), extra_environment=one_thread)
        return self._child

    def close(self) -> None:
        """End the child, if this process has one."""
        if self._child and self._owner == os.getpid():
            kill_and_close(self._child)
        self._child = None


_KERNEL = _Kernel()
atexit.register(_KERNEL.close)


def in_kernel(
    failure: str,
    job: Callable[Concatenate[Bench, Arguments], Answer],
    *arguments: Arguments.args,
    **keywords: Arguments.kwargs,
) -> Answer:
    """Run a job in the child, and return what it does. Its errors are raised here.

    `failure` is the message if gmsh crashes, hangs or fails. Its "{cause}" is filled in.
    """
    with _KERNEL.lock:
        try:
            answer = ask_child(_KERNEL.live_child(), (job, arguments, keywords), TIME_LIMIT)
        except ChildEndedError as ending:
            load_gmsh()  # says what this machine lacks, if that is the cause
            cause = f"did not finish in {TIME_LIMIT} s" if ending.has_timed_out else "crashed"
            raise ModelError(failure.replace("{cause}", f"gmsh {cause}")) from None
        except KeyboardInterrupt:
            _KERNEL.close()  # its answer would be taken for that of the next job
            raise
    if type(answer) is Exception:  # gmsh raises the bare class
        raise ModelError(failure.replace("{cause}", f'gmsh says "{str(answer).strip()}"'))
    if isinstance(answer, Exception):
        raise answer
    return answer


def serve() -> None:
    """Run jobs in the child process, until the parent ends."""
    bench = Bench()

    def answer(request: tuple[Callable[..., object], tuple[Any, ...], dict[str, Any]]) -> object:
        job, arguments, keywords = request
        try:
            load_gmsh()
            limit_this_process()
            return job(bench, *arguments, **keywords)
        except Exception as error:
            bench.forget()
            error.add_note(traceback.format_exc())  # a traceback does not travel in a pickle
            return SolveError(OUT_OF_MEMORY) if is_out_of_memory(error) else error

    answer_requests(answer)
