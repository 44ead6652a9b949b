"""Starts the child Python processes that keep a crash or a hang away from femcheck itself.

gmsh reads users' files in one, pyvista draws in one, `femcheck doctor` tries gmsh in one, and a
batch solves its cases in several. Each is a plain subprocess, for multiprocessing would import the
user's script again, and a Dask worker may not use it at all.

A `program` is what follows `python` on a command line: `["script.py"]`, `["-c", code]`, or what
`serve_program` returns.

The doctor imports this module on a broken installation: keep it to the standard library.
"""

import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

_CALL_SERVE = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    " from {module} import serve; serve(*sys.argv[2:])"
)


class ChildEndedError(Exception):
    """A child gave no answer: it crashed, or it was killed as its time ran out."""

    def __init__(self, status: int, has_timed_out: bool) -> None:
        super().__init__(f"the child process ended with the status {status}")
        self.status = status
        self.has_timed_out = has_timed_out


class _ProgressMessage(NamedTuple):
    """What a child is doing now, which it sends ahead of its answer."""

    text: str


def serve_program(module: str, arguments: Sequence[str] = ()) -> list[str]:
    """The program that imports a module of ours, and calls its `serve(*arguments)`.

    The child gets this process's import path, so that both run the same copy of femcheck. The
    path is made absolute, as the child may work in another folder.
    """
    import_path = [str(Path(folder).absolute()) for folder in sys.path]
    return ["-c", _CALL_SERVE.format(module=module), json.dumps(import_path), *arguments]


def run_to_end(
    program: Sequence[str],
    *,
    time_limit: float,
    folder: str | Path | None = None,
    extra_environment: Mapping[str, str] | None = None,
    standard_input: bytes = b"",
) -> subprocess.CompletedProcess[bytes] | None:
    """Run a child in `folder`, and return its exit status and all that it printed.

    The result is None if the child was killed for taking over `time_limit` seconds.
    """
    try:
        return subprocess.run(
            _command(program),
            cwd=folder,
            env=_environment(extra_environment),
            input=standard_input,
            capture_output=True,
            timeout=time_limit,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None


def start_with_pipes(
    program: Sequence[str], *, extra_environment: Mapping[str, str] | None = None
) -> subprocess.Popen[bytes]:
    """Start a child that stays alive, with pipes to its standard input and output.

    Its standard error is thrown away. The caller must end it with `kill_and_close`.
    """
    return subprocess.Popen(
        _command(program),
        env=_environment(extra_environment),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def ask_child(
    child: subprocess.Popen[bytes],
    request: object,
    time_limit: float,
    progress: Callable[[str], None] = lambda _: None,
) -> Any:
    """Send a request to a child that runs `answer_requests`, and return its answer.

    If it crashes, or takes over `time_limit` seconds, it is ended, and a ChildEndedError is raised.
    `progress` is given each message that the child sends before its answer.
    """
    assert child.stdin is not None
    assert child.stdout is not None
    timed_out = threading.Event()

    def give_up() -> None:
        timed_out.set()
        child.kill()

    timer = threading.Timer(time_limit, give_up)
    timer.daemon = True
    try:
        timer.start()
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        while isinstance(reply := pickle.load(child.stdout), _ProgressMessage):
            progress(reply.text)
        return reply
    except (EOFError, OSError, pickle.UnpicklingError):
        raise ChildEndedError(kill_and_close(child), timed_out.is_set()) from None
    finally:
        timer.cancel()


def answer_requests(answer: Callable[[Any], object]) -> None:
    """Answer each request of `ask_child`, in the child. Both travel through its pipes as pickles.

    The child ends as soon as its parent does, even in the middle of a request.
    """
    answer_requests_with_progress(lambda request, _: answer(request))


def answer_requests_with_progress(answer: Callable[[Any, Callable[[str], None]], object]) -> None:
    """As `answer_requests`, but `answer` also gets a function by which to tell its progress."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not enter the replies
    # On Windows, a library that loads while a thread waits on the standard input can hang.
    incoming = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests: queue.SimpleQueue[object] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def send(reply: object) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        send(answer(requests.get(), lambda text: send(_ProgressMessage(text))))


def kill_and_close(child: subprocess.Popen[bytes]) -> int:
    """Kill a child if it still runs, close its pipes, and return its exit status."""
    child.kill()
    for pipe in (child.stdin, child.stdout):
        if pipe is not None:
            with suppress(OSError):
                pipe.close()
    return child.wait()


def _command(program: Sequence[str]) -> list[str]:
    # -P keeps the working folder, or the script's, off the import path: a user's fem.py there
    # would stand in for ours.
    return [sys.executable, "-P", *program]


def _environment(extra: Mapping[str, str] | None) -> dict[str, str] | None:
    """This process's variables with the extra ones; None lets the child inherit them unchanged."""
    return {**os.environ, **extra} if extra else None
