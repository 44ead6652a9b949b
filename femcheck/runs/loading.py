"""Reads and validates cases, with the checks that this process knows.

`femcheck.cases` does the work, but lies below the checks and cannot import them. A draft is a case
as it was typed, before validation.
"""

from collections.abc import Iterable
from dataclasses import replace

from compare.errors import located
from femcheck.cases import case, sources
from femcheck.cases.draft import Draft
from femcheck.cases.material_files.attaching import with_material_tables
from femcheck.checks import CHECKS


def read_drafts(case_sources: Iterable[sources.Source]) -> list[Draft]:
    """Read case files, tables, folders or mappings. Each draft carries the files that it names."""
    return with_material_tables(sources.read_drafts(case_sources, CHECKS))


def validate(draft: Draft, hand_only: bool = False) -> case.Case:
    """Turn a draft into a case that can be solved, or raise an InputError that names the fault."""
    valid = case.validate(draft, CHECKS, hand_only)
    if valid.correction is None:
        return valid
    from femcheck.custom.correction import with_correction

    with located(f"{draft.place}: correction: "):
        return replace(valid, check=with_correction(valid.check, valid.correction))
