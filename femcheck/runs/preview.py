"""Sketches and lists a case's section or solid without solving it, for `femcheck show`.

A user needs that picture most while the case is still wrong, so as much is drawn as can be read.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from compare.errors import InputError, located
from compare.record import Sketch, Table
from femcheck.cases.case import typed_setting
from femcheck.cases.check import Solved
from femcheck.cases.draft import Draft
from femcheck.cases.inputs import plain_key
from femcheck.custom.drawings.drawing_question import DrawingQuestionError
from femcheck.custom.fe_side import SectionModel
from femcheck.runs.batch.job import name_of
from femcheck.runs.loading import validate

# The tables of a case that put something on the section, and without which it is bare.
_ON_THE_SECTION = ("loads", "supports", "heat", "readouts", "dimensions")
# For each system of units, the other system's unit of length in its own: in mm, and in inches.
_OTHER_LENGTH_UNIT = {"si": 25.4, "us": float(f"{1 / 25.4:.14g}")}


class Preview(NamedTuple):
    """What is shown of a case's section: its sketch, and tables of its outline and read-outs."""

    name: str
    sketch: Sketch
    tables: list[Table]
    warnings: list[str]
    notes: list[str]
    fault: str = ""  # why the case is refused, and what is drawn in its place


def preview(draft: Draft) -> Preview:
    """The preview of a case as typed. If the case is refused, that of its bare section.

    A wrong name for an edge must not hide the picture that has the right one. An InputError is
    raised only if nothing can be drawn.
    """
    keys = set(map(plain_key, draft.content))
    part = "solid" if "solid" in keys else "section"
    if not typed_setting(draft, "check") and part in keys:
        draft = replace(draft, content={**draft.content, "check": "custom"})
    try:
        return _preview_as_it_stands(draft)
    except DrawingQuestionError as question:  # a drawing is unclear, and its sketch shows where
        if question.sketch is None:
            raise
        return Preview(
            name_of(draft), question.sketch, tables=[], warnings=[], notes=[], fault=str(question)
        )
    except InputError as error:
        # Take off all that is on the section. If that is gone already, take off the names of a
        # drawing's edges or a solid's faces too; and last, the fillets between those faces.
        bare_content = _without(draft.content, _ON_THE_SECTION)
        for keys_in_part in (["edges", "faces"], ["fillets"]):
            if bare_content == draft.content:
                bare_content = _part_without(bare_content, part, keys_in_part)
        if bare_content == draft.content:
            raise
        bare = preview(replace(draft, content=bare_content))
        if bare.fault and not bare.tables:  # the drawing itself is the first thing to settle
            return bare
        return bare._replace(fault=f"{str(error).rstrip('.')}.\nSo only the bare {part} is shown.")


def _without(table: Mapping[str, object], keys: Collection[str]) -> dict[str, object]:
    """A copy of a table without these keys, however the user has spelled them."""
    return {key: value for key, value in table.items() if plain_key(key) not in keys}


def _part_without(
    content: Mapping[str, object], part: str, keys: Collection[str]
) -> dict[str, object]:
    """A case's content without some keys of its `part`, which is one region or a list."""

    def without_keys(regions: object) -> object:
        if isinstance(regions, list | tuple):
            return [without_keys(region) for region in regions]
        if isinstance(regions, Mapping):
            return _without(regions, keys)
        return regions

    stripped = dict(content)
    for key, value in content.items():
        if plain_key(key) == part:
            stripped[key] = without_keys(value)
    return stripped


def _preview_as_it_stands(draft: Draft) -> Preview:
    """The preview of the whole case, or an InputError if it has a fault."""
    content = _without(draft.content, ["references"])
    case = validate(replace(draft, content=content, is_preview=True), hand_only=True)
    check = case.check
    inputs = case.inputs
    tables = []
    with located(f"{draft.place}: "):
        if isinstance(check.fe, SectionModel):
            # Its coordinates are listed in the unit that the case's plain numbers have.
            unit = check.fe.setup(inputs).described.places.unit
            if unit == _OTHER_LENGTH_UNIT[inputs.system] and not typed_setting(draft, "units"):
                other_system = "us" if inputs.system == "si" else "si"
                content["units"] = other_system
                return _preview_as_it_stands(replace(draft, content=content))
            explanation = check.fe.describe(inputs, every_edge=True)
            for key in ("outline", "faces", "readouts"):
                if key in explanation.tables:
                    tables.append(explanation.tables[key])
        else:  # a built-in check draws its sketch as it explains its hand calculation
            hand = check.hand(inputs)
            explanation = check.explain(
                Solved(inputs, hand, fe=None, references=[], progress=lambda _: None)
            )
        if explanation.sketch is None:
            raise InputError(f"the check {check.name} has no section to show")
    return Preview(
        name=case.name,
        sketch=explanation.sketch,
        tables=[table for table in tables if table.rows],
        warnings=explanation.warnings + inputs.warnings,
        notes=explanation.notes if tables else [],
    )
