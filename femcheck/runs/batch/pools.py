"""The three places where a batch's jobs can run: this process, local workers, a Dask cluster.

Each is a context that gives a pool. A pool is a function that takes jobs, and yields each job's
position and outcome as the jobs finish, in any order. A worker takes its jobs in chunks.
"""

import os
import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from typing import Any

from compare.errors import InputError, OutputError
from femcheck.cases.check import Progress
from femcheck.runs.batch.job import Job, JobOutcome, failure, name_of, run_job
from femcheck.runs.batch.resume import code_digest
from femcheck.runs.batch.worker import Worker

Pool = Callable[[Sequence[Job]], Iterator[tuple[int, JobOutcome]]]

# The seconds that one case has, unless the user says otherwise. A large solid takes about three
# minutes on an idle machine, and several times that on a busy laptop.
TIMEOUT = 600.0
SOLID_TIMEOUT = 1800.0

_HAND_ONLY_CHUNK = 100  # jobs; they are so quick that sending each alone would cost more
_CONNECTION_WAIT = 10  # seconds for a Dask scheduler to answer
_CLUSTER_WAIT = 60  # seconds for a cluster to have its first worker
_CTRL_C_WAIT = 0.2  # seconds for which Ctrl-C may go unnoticed

# On a Dask worker: the child processes that no task is using.
_idle_on_cluster: queue.LifoQueue[Worker] = queue.LifoQueue()


def cores() -> int:
    """The number of processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def in_this_process(progress: Progress) -> Iterator[Pool]:
    """A pool that runs the jobs here, one by one, with no guard against a crash or a hang."""

    def run_one(job: Job) -> JobOutcome:
        return run_job(job, lambda step: progress(f"{name_of(job.draft)}: {step}"))

    def run(jobs: Sequence[Job]) -> Iterator[tuple[int, JobOutcome]]:
        for position, job in enumerate(jobs):
            yield position, run_one(job)

    yield run


@contextmanager
def local_workers(
    count: int,
    timeout: float | None,
    progress: Progress = lambda _: None,
    most_solids: int | None = None,
) -> Iterator[Pool]:
    """A pool of `count` child processes, each fed by a thread.

    A job has `timeout` seconds, or else the usual time for its kind. No more than `most_solids`
    of the processes solve a solid at one time.
    """
    workers = [Worker(progress, is_alone=count == 1) for _ in range(count)]
    room_for_solids = threading.Semaphore(most_solids or count)
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)
    threads = ThreadPoolExecutor(count)

    def run_chunk(chunk: Sequence[Job]) -> list[JobOutcome]:
        with room_for_solids if chunk[0].solves_a_solid else nullcontext():
            return _run_on_idle_worker(idle, chunk, timeout)

    def run(jobs: Sequence[Job]) -> Iterator[tuple[int, JobOutcome]]:
        first_positions = {}
        for first_position, chunk in _chunks(jobs):
            future = threads.submit(run_chunk, chunk)
            first_positions[future] = first_position
        for future in _as_completed(first_positions):
            yield from enumerate(future.result(), start=first_positions.pop(future))

    try:
        yield run
    finally:
        for worker in workers:
            worker.stop()  # frees the thread that waits for it
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.close()


@contextmanager
def cluster(address: str, timeout: float | None) -> Iterator[Pool]:
    """A pool on the Dask cluster whose scheduler is at `address`. `timeout` is as for local ones.

    Each Dask task hands its jobs to a child process, as a local thread does.
    """
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the femcheck folder, run pip install ".[dask]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTION_WAIT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers ({error})") from None

    def run(jobs: Sequence[Job]) -> Iterator[tuple[int, JobOutcome]]:
        submitted = {}
        for first_position, chunk in _chunks(jobs):
            future = client.submit(_run_on_cluster, (chunk,), timeout, code_digest(), pure=False)
            submitted[future] = (first_position, chunk)
        for future in _as_completed(submitted):
            first_position, chunk = submitted.pop(future)
            try:
                outcomes = future.result()
            except distributed.KilledWorker:
                outcomes = [failure(job.draft, "its Dask workers crashed") for job in chunk]
            except Exception as error:
                raise OutputError(f"the cluster at {address} failed: {error!r}") from None
            yield from enumerate(outcomes, start=first_position)

    with client:
        try:
            client.wait_for_workers(1, timeout=_CLUSTER_WAIT)
        except TimeoutError:
            raise InputError(f"--scheduler {address}: it has no workers; start some") from None
        yield run


def _as_completed(futures: Iterable[Any]) -> Iterator[Any]:
    """Yield the futures, of threads or of Dask, as they finish.

    The waits are short: on Windows, Ctrl-C takes effect only once a wait for a lock has ended.
    """
    finished: queue.Queue[Any] = queue.Queue()
    waiting = 0
    for future in futures:
        future.add_done_callback(finished.put)
        waiting += 1
    while waiting:
        try:
            future = finished.get(timeout=_CTRL_C_WAIT)
        except queue.Empty:
            continue
        waiting -= 1
        yield future


def _run_on_cluster(
    wrapped_chunk: tuple[Sequence[Job]], timeout: float | None, clients_digest: str
) -> list[JobOutcome]:
    """The Dask task: it runs one chunk, if this machine has the same femcheck as the client."""
    if clients_digest != code_digest():
        raise RuntimeError("its workers have another femcheck; install the same one everywhere")
    (chunk,) = wrapped_chunk
    return _run_on_idle_worker(_idle_on_cluster, chunk, timeout)


def _run_on_idle_worker(
    idle: queue.LifoQueue[Worker], jobs: Sequence[Job], timeout: float | None
) -> list[JobOutcome]:
    """Run jobs on an idle worker, or on a new one if none is idle, and then hand it back."""
    if timeout is None:
        timeout = SOLID_TIMEOUT if jobs[0].solves_a_solid else TIMEOUT
    try:
        worker = idle.get_nowait()
    except queue.Empty:
        worker = Worker()
    try:
        return worker.run(jobs, timeout)
    finally:
        idle.put(worker)


def _chunks(jobs: Sequence[Job]) -> Iterator[tuple[int, Sequence[Job]]]:
    """Yield the jobs in the groups that go to a worker together, each with its first position.

    Hand-only jobs go in groups, which share one time limit. Any others go singly.
    """
    size = _HAND_ONLY_CHUNK if all(job.hand_only for job in jobs) else 1
    for first_position in range(0, len(jobs), size):
        yield first_position, jobs[first_position : first_position + size]
