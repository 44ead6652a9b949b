"""A child process that runs jobs, so that a crash or a hang costs one case.

`Worker` is the parent's handle on it, and `serve` is what the child runs. Jobs go down the child's
standard input as pickles, and their outcomes come back up its standard output.
"""

import gc
from collections.abc import Sequence
from subprocess import Popen

from fem.child_process import (
    ChildEndedError,
    answer_requests_with_progress,
    ask_child,
    kill_and_close,
    serve_program,
    start_with_pipes,
)
from femcheck.cases.check import Progress
from femcheck.runs.batch.job import Job, JobOutcome, failure, name_of, run_job

# After so many calls of `run`, a new process gives back the memory that the old one has fragmented.
_RUNS_PER_PROCESS = 150
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Worker:
    """One worker process, which starts with the first job and is replaced if it dies.

    Only one thread may use it at a time, but any thread may call `stop`. `progress` is told how
    the solve of a solid goes. A worker that `is_alone` may use all the cores.
    """

    def __init__(self, progress: Progress = lambda _: None, is_alone: bool = False) -> None:
        self._progress = progress
        self._environment = None if is_alone else _ONE_THREAD
        self._process: Popen[bytes] | None = None
        self._is_stopped = False
        self._run_count = 0

    def run(self, jobs: Sequence[Job], timeout: float) -> list[JobOutcome]:
        """Run the jobs within `timeout` seconds, and return their outcomes: none, once stopped.

        Jobs that crash or hang together are tried one by one, to find the one at fault.
        """
        if self._is_stopped:
            return []
        process = self._live_process()
        if self._is_stopped:  # while the process was starting, so that `stop` missed it
            return []
        try:
            return list(ask_child(process, jobs, timeout, self._progress))
        except ChildEndedError as error:
            ending = error
        if len(jobs) > 1:
            outcomes = []
            for job in jobs:
                outcomes += self.run([job], timeout)
            return outcomes
        if ending.has_timed_out:
            cause = f"it did not finish in {timeout:g} s; check its inputs, or raise --timeout"
        else:
            cause = f"its worker crashed (status {ending.status}); it may have run out of memory"
        return [failure(jobs[0].draft, cause)]

    def stop(self) -> None:
        """Kill the process and refuse further jobs, which frees a thread that waits in `run`."""
        self._is_stopped = True
        if self._process:
            self._process.kill()

    def close(self) -> None:
        """End the process and close its pipes. No thread may still be reading them."""
        if self._process:
            kill_and_close(self._process)

    def _live_process(self) -> Popen[bytes]:
        """The process for the next run: a new one, if the last has died or is due for renewal."""
        self._run_count += 1
        is_due = self._run_count % _RUNS_PER_PROCESS == 0
        if self._process is None or self._process.poll() is not None or is_due:
            self.close()
            self._process = start_with_pipes(
                serve_program(__name__), extra_environment=self._environment
            )
        return self._process


def serve() -> None:
    """Run jobs in the child process until the pipe closes, as it does when the parent ends."""
    gc.freeze()  # the garbage collector need not search the imported modules again
    answer_requests_with_progress(lambda jobs, progress: [_run(job, progress) for job in jobs])


def _run(job: Job, progress: Progress) -> JobOutcome:
    """Run one job in the child. Only a solid is slow enough for its progress to be told."""
    if not job.solves_a_solid:
        return run_job(job)
    outcome = run_job(job, lambda step: progress(f"{name_of(job.draft)}: {step}"))
    gc.collect()  # or its matrices might stay while another worker takes the next solid
    return outcome
