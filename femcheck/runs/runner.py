"""Runs a batch of cases, and illustrates those that the report shows in full.

Every command and `femcheck.run` solve through `run_drafts`. A draft is a case as it was typed, not
yet validated. To illustrate a case is to make its sketch, plots, pictures and FE fields too.
"""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from compare.errors import InputError
from compare.ranking import MOST_CASES_IN_FULL, worst_few
from compare.record import CaseResult, Results
from femcheck.cases.check import Progress
from femcheck.cases.draft import Draft
from femcheck.checks import any_registered
from femcheck.runs.batch import pools
from femcheck.runs.batch.job import Job, JobOutcome, file_stems, name_of
from femcheck.runs.batch.memory import solids_at_once
from femcheck.runs.batch.resume import FinishedCases

_NO_TIME_LIMIT = 1e6  # seconds
_HAND_CASES_PER_WORKER = 2000  # fewer hand-only cases do not repay the start of a worker
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000  # new objects, in a hand-only run


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The settings of a run: what is solved, where, and whether anything is kept."""

    hand_only: bool = False
    out: Path | None = None  # the output folder; with one, fields are made and finished cases kept
    jobs: int | None = None  # worker processes; 0 for none, None for one a core, as memory allows
    scheduler: str | None = None  # the address of a Dask cluster to run on
    timeout: float | None = None  # seconds for one case; None for the usual time of its kind
    is_sweep: bool = False
    resumes: bool = True  # whether finished cases are kept in `out`, and taken from there


@dataclass(frozen=True, kw_only=True)
class Batch:
    """All that a run gave: its results in the order of its cases, and their FE fields."""

    results: Results
    fields: dict[str, bytes]  # the content of each .vtu file, by its name
    bad_inputs: list[int]  # the positions of the cases whose input was refused
    reused: int = 0  # how many cases an earlier run had solved
    # Call this if the output cannot be written, so that a lone case need not be solved again.
    keep_for_next_run: Callable[[], None] = lambda: None


def run_drafts(
    drafts: Sequence[Draft],
    plan: Plan,
    progress: Progress = lambda _: None,
    advance: Callable[[], None] = lambda: None,
) -> Batch:
    """Run every case. One that fails gets the verdict "error", and the others still run.

    `progress` is told in words what is being done, and `advance` is called as each case finishes.
    A sweep or a large batch is first run without illustrations. If there is an output folder, its
    worst cases are then run again with them.
    """
    if any_registered():  # a user's check in Python is in this process alone, and may change
        if plan.scheduler:
            raise InputError("--scheduler: a cluster does not have the checks that you registered")
        plan = replace(plan, jobs=0, resumes=False)
    finished = None
    if plan.out and plan.resumes and not plan.hand_only:
        finished = FinishedCases(plan.out, in_memory=len(drafts) < 2)

    illustrates_all = not plan.is_sweep and len(drafts) <= MOST_CASES_IN_FULL
    if illustrates_all:
        jobs = _illustrated_jobs(drafts, plan)
    else:
        jobs = [Job(draft, plan.hand_only) for draft in drafts]
    with _choose_pool(plan, jobs, progress) as pool, _collecting_rarely(plan.hand_only):
        outcomes, reused = _run_jobs(jobs, pool, finished, advance)
        if plan.out and not illustrates_all:
            progress("illustrating the worst cases")
            worst = worst_few([outcome.result for outcome in outcomes], plan.is_sweep)
            worst_jobs = _illustrated_jobs([drafts[position] for position in worst], plan)
            illustrated, _ = _run_jobs(worst_jobs, pool, finished, advance=lambda: None)
            for position, outcome in zip(worst, illustrated, strict=True):
                if not outcome.result.error:
                    outcomes[position] = outcome

    batch = _gathered(drafts, outcomes, reused)
    if finished is None:
        return batch
    if len(batch.bad_inputs) < len(drafts):  # a run that read nothing leaves the cache alone
        finished.drop_unused()
    return replace(batch, keep_for_next_run=finished.write_held)


def _illustrated_jobs(drafts: Sequence[Draft], plan: Plan) -> list[Job]:
    stems = file_stems(name_of(draft) for draft in drafts)
    return [
        Job(draft, plan.hand_only, stem=stem, with_fields=plan.out is not None)
        for draft, stem in zip(drafts, stems, strict=True)
    ]


def _run_jobs(
    jobs: Sequence[Job],
    pool: pools.Pool,
    finished: FinishedCases | None,
    advance: Callable[[], None],
) -> tuple[list[JobOutcome], int]:
    """The outcomes in the order of the jobs, and how many of them an earlier run had stored."""
    outcomes: dict[int, JobOutcome] = {}
    waiting = []  # the positions of the jobs that must be solved
    for position, job in enumerate(jobs):
        stored = finished.find(job) if finished else None
        if stored:
            outcomes[position] = stored
        else:
            waiting.append(position)
    reused = len(outcomes)
    for _ in range(reused):
        advance()

    for place_in_queue, outcome in pool([jobs[position] for position in waiting]):
        position = waiting[place_in_queue]
        outcomes[position] = outcome
        if finished:
            finished.keep(jobs[position], outcome)
        advance()
    return [outcomes[position] for position in range(len(jobs))], reused


def _gathered(drafts: Sequence[Draft], outcomes: Sequence[JobOutcome], reused: int) -> Batch:
    """The outcomes of the separate cases as one batch."""
    results = []
    fields = {}
    bad_inputs = []
    for position, outcome in enumerate(outcomes):
        results.append(_with_its_row(drafts[position], outcome.result))
        fields.update(outcome.files)
        if outcome.bad_input:
            bad_inputs.append(position)
    return Batch(
        results=Results(results=results), fields=fields, bad_inputs=bad_inputs, reused=reused
    )


def _with_its_row(draft: Draft, result: CaseResult) -> CaseResult:
    """The result with those cells of its row in a table that are no inputs.

    They are added here, so that a row which failed, or which an earlier run solved, has them too.
    """
    if not draft.other_columns:
        return result
    return result.model_copy(
        update={"row_name": draft.row_name, "other_columns": dict(draft.other_columns)}
    )


def _choose_pool(
    plan: Plan, jobs: Sequence[Job], progress: Progress
) -> AbstractContextManager[pools.Pool]:
    """The place where the cases run: a cluster, local workers if they pay, or this process.

    A lone case has no time limit, unless it is given one. If it is a solid, it gets a worker all
    the same: its factorization holds the interpreter, and would freeze the progress and Ctrl-C.
    """
    timeout = plan.timeout
    case_count = len(jobs)
    has_solids = any(job.solves_a_solid for job in jobs)
    if plan.scheduler:
        return pools.cluster(plan.scheduler, timeout)
    worker_count = min(plan.jobs or pools.cores(), case_count)
    if plan.hand_only:
        worker_count = min(worker_count, case_count // _HAND_CASES_PER_WORKER)
        needs_workers = worker_count > 1
    else:  # only a case in a worker can be stopped at a time limit
        needs_workers = case_count > 1 or plan.timeout is not None or has_solids
    if not needs_workers or plan.jobs == 0:
        return pools.in_this_process(progress)
    if case_count == 1:
        timeout = timeout or _NO_TIME_LIMIT
    most_solids = solids_at_once() if has_solids and plan.jobs is None else None
    return pools.local_workers(worker_count, timeout, progress, most_solids)


@contextmanager
def _collecting_rarely(is_wanted: bool) -> Iterator[None]:
    """A context in which Python's garbage collector seldom runs, if that `is_wanted`.

    Thousands of hand-only records hold no cycles, and searching them for some doubles the time.
    """
    usual_thresholds = gc.get_threshold()
    if is_wanted:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual_thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual_thresholds)
