"""Runs one case of a batch as a job: whatever goes wrong with it becomes its result.

A job and its outcome hold all that they need, so that they can travel to and from a worker process.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from compare.errors import InputError
from compare.files.output import vtu_bytes
from compare.record import CaseResult
from fem.errors import OUT_OF_MEMORY, ModelError, SolveError, is_out_of_memory
from fem.mesh.gmsh_loader import GmshUnavailableError
from femcheck.cases.case import typed_setting
from femcheck.cases.check import Progress
from femcheck.cases.draft import Draft
from femcheck.cases.inputs import plain_key
from femcheck.runs.comparison import compare_case
from femcheck.runs.loading import validate

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")  # no file may have these names
_LONGEST_STEM = 60  # characters of a case's name that go into a file name


@dataclass(frozen=True)
class Job:
    """One case as it was typed, and how much of it is to be worked out."""

    draft: Draft
    hand_only: bool
    stem: str | None = None  # the start of its files' names; with none, it gets no pictures
    with_fields: bool = False  # whether its FE fields are wanted, as .vtu files

    @property
    def solves_a_solid(self) -> bool:
        """Whether it meshes a solid, which may take minutes and gigabytes."""
        return not self.hand_only and is_a_solid(self.draft)


@dataclass(frozen=True)
class JobOutcome:
    """The result of a job, which may be an error, and the files that it made."""

    result: CaseResult
    files: dict[str, bytes] = field(default_factory=dict)  # the .vtu files, by name
    bad_input: bool = False  # whether it failed for a fault in what the user gave

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the result as JSON, which is several times faster than pickling its model."""
        result_json = self.result.model_dump_json(exclude_unset=True)
        return _unpickle_outcome, (result_json, self.files, self.bad_input)


def _unpickle_outcome(result_json: str, files: dict[str, bytes], bad_input: bool) -> JobOutcome:
    return JobOutcome(CaseResult.model_validate_json(result_json), files, bad_input)


def run_job(job: Job, progress: Progress = lambda _: None) -> JobOutcome:
    """Validate, solve and judge a job's case. An error is returned as the outcome, not raised."""
    try:
        case = validate(job.draft, job.hand_only)
        result, field_makers = compare_case(case, job.stem, progress)
        if not job.with_fields:
            return JobOutcome(result)
        return JobOutcome(result, {name: vtu_bytes(make()) for name, make in field_makers.items()})
    except Exception as error:  # one case must not cost the others their results
        return _outcome_of_error(job.draft, error)


def _outcome_of_error(draft: Draft, error: Exception) -> JobOutcome:
    if is_out_of_memory(error):
        return failure(draft, OUT_OF_MEMORY)
    if isinstance(error, InputError | ModelError):
        return failure(draft, str(error).removeprefix(f"{draft.place}: "), bad_input=True)
    if isinstance(error, SolveError | GmshUnavailableError):
        return failure(draft, str(error))
    first_line = str(error).splitlines()[0] if str(error) else ""
    cause = f"{type(error).__name__}: {first_line}"
    return failure(draft, f"the calculation failed ({cause}); check the inputs")


def failure(draft: Draft, cause: str, bad_input: bool = False) -> JobOutcome:
    """The outcome of a case that has no result: the verdict "error", with its place and cause."""
    result = CaseResult(
        name=name_of(draft),
        check=typed_setting(draft, "check"),
        verdict="error",
        error=f"{draft.place}: {cause}",
        source=draft.place,
    )
    return JobOutcome(result, bad_input=bad_input)


def is_a_solid(draft: Draft) -> bool:
    """Whether a case or its method has a table [solid], or asks a built-in check for a solid."""
    tables = {plain_key(key): value for key, value in draft.content.items()}
    if "solid" in tables or (draft.method and "solid" in map(plain_key, draft.method.content)):
        return True
    inputs = tables.get("inputs")
    return isinstance(inputs, Mapping) and any(
        plain_key(key) == "fe_model" and str(value).strip().lower() == "solid"
        for key, value in inputs.items()
    )


def name_of(draft: Draft) -> str:
    """The name that a case gives itself, or else the one that it has from its file or its row."""
    return typed_setting(draft, "name") or draft.default_name


def file_stems(names: Iterable[str]) -> list[str]:
    """A distinct, harmless start of a file name for each case: a name never steers a path.

    >>> file_stems(["../Fuse A", "fuse a", "con"])
    ['fuse-a', 'fuse-a-2', 'con-3']
    """
    stems: dict[str, None] = {}  # a set that keeps its order
    for number, name in enumerate(names, start=1):
        stem = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:_LONGEST_STEM].strip("-") or "case"
        while stem in stems or _WINDOWS_DEVICE.fullmatch(stem):
            stem = f"{stem}-{number}"
        stems[stem] = None
    return list(stems)
