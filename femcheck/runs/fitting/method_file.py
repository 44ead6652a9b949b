"""Writes corrected.toml: the fitted case with its table [correction], as a method.

The file holds the whole of a custom method, and has its drawings beside it. So no later change to
the original can alter the formula under its factor.
"""

import os
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from compare.fit_record import CorrectionFit
from compare.report.fit import evidence_in_words
from femcheck.cases.case import typed_setting
from femcheck.cases.inputs import plain_key
from femcheck.runs.fitting.family import Family, Part

METHOD = "corrected.toml"

_HEADER = (
    "# A hand calculation with a fitted correction factor. Run it, or name it as a case's check.\n"
    "# The factor under [correction] is true only of the equations and the model beside it.\n\n"
)
_OF_ONE_PART = ("name", "references", "inputs", "materials")


def method_files(
    family: Family, fit: CorrectionFit, example: Part, folder: Path
) -> dict[str, bytes]:
    """The method, and the drawings and meshes that it names, by their names in the folder."""
    import tomlkit

    draft = family.draft
    method = draft.method
    settings = {key: raw for key, raw in family.typed.settings.items() if key not in _OF_ONE_PART}
    content = settings
    inputs = family.typed_inputs(example.values)
    if method:
        own = {key: raw for key, raw in method.content.items() if key not in _OF_ONE_PART}
        content = own | settings | {"check": "custom"}
        # A method's values declare its inputs too. The case's own take their places.
        handed = {key: value.raw for key, value in family.typed.handed.items()}
        described = content.get("describe")
        declaring = {
            key: family.typed.declared[key].default or value.raw
            for key, value in method.values.items()
            if key in family.typed.declared and isinstance(described, Mapping) and key in described
        }
        inputs = declaring | handed | inputs
    content["units"] = family.typed.system
    if table := _table_of_materials(family, folder):
        content["materials"] = table
    content["inputs"] = inputs
    content["correction"] = _correction_table(fit)

    attachments = (method or draft).attachments
    names = {
        name: f"corrected-{number}{PurePosixPath(name).suffix}"
        for number, name in enumerate(attachments, start=1)
    }
    text = _HEADER + tomlkit.dumps(_as_toml(content, names, depth=0))
    return {METHOD: text.encode(), **{names[name]: file for name, file in attachments.items()}}


def _correction_table(fit: CorrectionFit) -> dict[str, object]:
    table = {
        "quantity": fit.quantity,
        "ratios": {x.symbol: x.text for x in fit.ratios if x.symbol != x.text},
        "factor": fit.factor,
        "valid": [condition.model_dump() for condition in fit.valid],
        "choices": fit.choices,
        "left_out": fit.left_out,
        "evidence": evidence_in_words(fit),
    }
    return {key: value for key, value in table.items() if value}


def _table_of_materials(family: Family, folder: Path) -> str | None:
    """The path from the folder to the user's own table of materials, if the case has one."""
    draft = family.draft
    if name := typed_setting(draft, "materials"):
        path = Path(draft.file).parent / name.replace("\\", "/")
    elif draft.method and draft.method.material_files:
        file = draft.method.material_files[0]
        path = Path(file.folder, file.name.replace("\\", "/"))
    else:
        return None
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()


def _as_toml(raw: object, file_names: Mapping[str, str], depth: int) -> Any:
    """A value for tomlkit, laid out as people type a case, and with its files' new names.

    The top level's tables get headings. Those within stay on one line, and each has its own line
    in a list.
    """
    import tomlkit

    if isinstance(raw, Mapping):
        table: Any = {} if depth < 2 else tomlkit.inline_table()
        for key, value in raw.items():
            if plain_key(key) in ("drawing", "mesh"):
                value = file_names.get(str(value).strip(), value)
            if value is not None:
                table[str(key)] = _as_toml(value, file_names, depth + 1)
        return table
    if isinstance(raw, list | tuple):
        if depth == 1 and raw and all(isinstance(item, Mapping) for item in raw):
            return [_as_toml(item, file_names, depth) for item in raw]
        array = tomlkit.array()
        array.extend(_as_toml(item, file_names, max(depth + 1, 2)) for item in raw)
        return array.multiline(depth <= 2 and len(array.as_string()) > 80)
    return str(raw) if isinstance(raw, str) else raw
