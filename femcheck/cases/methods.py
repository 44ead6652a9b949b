"""Finds and loads the method that a case names as its check.

A *method* is a custom case that serves as the check of other cases, which then give only inputs.
It is a user's .toml file, or an entry of the *handbook*, which is the set that comes with femcheck.
A method may itself name another, and so fix some of that one's values.
A *custom case* has check = "custom", and gives its own equations and FE model.
"""

import os
from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

from compare.errors import InputError, located, quote
from compare.files.text import read_text
from femcheck.cases.attachments import read_attachments
from femcheck.cases.catalogue.search import Catalogue
from femcheck.cases.check import Checks
from femcheck.cases.digests import canonical_text, digest_of
from femcheck.cases.draft import MaterialFile, Method, TypedValue
from femcheck.cases.inputs import hyphenated, key_among, plain_key
from femcheck.cases.materials import MATERIAL_KEYS
from femcheck.cases.settings import FROM_A_METHOD, SETTINGS
from femcheck.cases.toml_file import CASE_FILE_LIMIT_MB, parse_toml
from femcheck.cases.values.numbers import decimal_mark

HANDBOOK = Path(str(resources.files("femcheck") / "checks" / "shipped" / "handbook"))

_LONGEST_CHAIN = 10  # of method files, each of which names the next


@cache
def handbook() -> dict[str, Path]:
    """Return the file of each entry of the handbook, by the entry's name."""
    return {path.stem: path for path in sorted(HANDBOOK.glob("*.toml"))}


def find_method(
    typed: str, folder: Path, checks: Checks, chain: tuple[str, ...] = ()
) -> Method | None:
    """Load the method that `check = typed` names. None means a check in Python, or no known name.

    A path counts from `folder`. `chain` has the real paths of the method files that led here.
    """
    name = hyphenated(typed)
    if name in checks:
        return None
    if name in handbook():
        return _handbook_entry(name)
    file_name = typed.strip().replace("\\", "/").removeprefix("./")
    if file_name.lower().endswith(".toml"):
        with located(f"method {quote(file_name)}: "):
            return _read_method_file(file_name, folder, checks, chain)
    if "/" in file_name or "." in file_name:
        raise InputError(f"check {quote(typed)}: a method is a case file, whose name ends in .toml")
    return None


def _read_method_file(name: str, folder: Path, checks: Checks, chain: tuple[str, ...]) -> Method:
    """Load a user's method, with its meshes and drawings, or with the method that it builds on."""
    path = folder / name
    text = read_text(path, CASE_FILE_LIMIT_MB)
    real_path = os.path.realpath(path)
    if real_path in chain or len(chain) >= _LONGEST_CHAIN:
        raise InputError(
            "these methods name one another in a circle, or over ten deep; the last must have"
            ' check = "custom"'
        )
    method = _parse_method(name, text)
    if table_name := method.content.get("materials"):
        material_file = MaterialFile(folder=str(path.parent), name=str(table_name).strip())
        method = replace(method, material_files=(material_file,))
    check = str(method.content.get("check", ""))
    if hyphenated(check) == "custom":
        return replace(method, attachments=read_attachments(method.content, path.parent))
    if hyphenated(check) in checks and "correction" in method.content:
        return replace(method, values={})  # the check has its own rules for what is left out
    base = find_method(check, path.parent, checks, (*chain, real_path))
    if base is None:
        raise InputError(f"has check = {quote(check)}, and a method must be a custom case")
    return _built_on(method, base)


@cache
def _handbook_entry(name: str) -> Method:
    method = _parse_method(name, handbook()[name].read_text(encoding="utf-8"))
    return replace(method, is_shipped=True, is_from_the_handbook=True)


def _parse_method(name: str, text: str) -> Method:
    """Make a method of one file's text, without reading any file that it names."""
    content = {plain_key(key): value for key, value in parse_toml(text).items()}
    inputs = content.get("inputs")
    if not isinstance(inputs, dict):
        inputs = {}
    mark = decimal_mark(raw for raw in inputs.values() if isinstance(raw, str))
    return Method(
        name,
        content,
        values={key: TypedValue(raw, mark) for key, raw in inputs.items()},
        mark=mark,
        digest=digest_of("\n".join(text.splitlines()).strip()),
        content_digest=digest_of(canonical_text(content)),
    )


def _built_on(method: Method, base: Method) -> Method:
    """Merge a method into the `base` that it names: a company's values into a handbook entry, say.

    The formula and the model are the base's. The method gives only values and settings.
    """
    if stray_keys := method.content.keys() - {"inputs", "references", "correction", *SETTINGS}:
        raise InputError(f"{min(stray_keys)} belongs in {base.name}, the method that it names")
    if "correction" in method.content.keys() & base.content.keys():
        raise InputError(f"correction: the method {base.name} has one already; keep one")
    fixed_values = {
        key_among(key, base.values): value._replace(is_fixed=True)
        for key, value in method.values.items()
    }
    base_values = dict(base.values)
    material = fixed_values.get("material")
    if material is not None and not base.defines(material.raw, Catalogue()):
        # The base's properties are those of its own material.
        base_values = {key: value for key, value in base_values.items() if key not in MATERIAL_KEYS}
    settings = {key: method.content[key] for key in FROM_A_METHOD if key in method.content}
    digest = method.digest
    content_digest = method.content_digest
    # A baseline holds these digests. A shipped base is left out, as an upgrade may reword it.
    if not base.is_shipped:
        digest = digest_of(digest + base.digest)
        content_digest = digest_of(content_digest + base.content_digest)
    return replace(
        base,
        name=method.name,
        content={**base.content, **settings},
        values=base_values | fixed_values,
        digest=digest,
        content_digest=content_digest,
        is_shipped=False,
        material_files=method.material_files + base.material_files,
    )
