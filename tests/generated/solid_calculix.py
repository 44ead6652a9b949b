"""Solves the exported deck of a generated solid with CalculiX, and compares the two."""

import tempfile
from importlib import import_module
from pathlib import Path
from unittest import mock

from compare.errors import InputError
from femcheck.runs.export import export_files
from femcheck.runs.loading import read_drafts, validate
from generated import transformations as change
from generated.calculix import NoComparison
from generated.solving import Value
from generated.spelling import spelled

# CalculiX states no uncertainty. These are allowed for its quadratic elements, which are stiff at a
# sharp edge; as shares of the largest displacement, or of the stress.
_ALLOWED = {"displacement": 0.02, "stress": 0.02}
_MODEST_ELEMENTS = 3000


def calculix_gives_a_solid_the_same_values(trial):
    """On a modest deck first. Only one that disagrees is solved as finely as it is exported."""
    read_outs = {f"moved_{way}": {"displacement": way, "at": trial.part.probe} for way in "xyz"}
    read_outs["nominal"] = {"stress": "von_mises", "at": trial.part.probe}
    case = trial.variant()
    change.read_only(case, read_outs)
    answer = trial.solve(case)
    ours = {name: value for name in read_outs if (value := answer.value(name))}
    allowances = {}
    for name in ours:
        kind = next(iter(read_outs[name]))
        largest = max(abs(x.value) for other, x in ours.items() if kind in read_outs[other])
        # A part that has been unloaded has little left to judge by.
        allowances[name] = _ALLOWED[kind] * max(largest, 0.05 * trial.nominal(read_outs[name]))
    with mock.patch("fem.export.solid_mesh.MOST_ELEMENTS", _MODEST_ELEMENTS):
        theirs = _by_calculix(case)
    if any(abs(theirs[name] - ours[name].value) > allowances[name] for name in ours):
        theirs = _by_calculix(case)
    for name, value in ours.items():
        trial.require_same(f"{name}, and by CalculiX", value, Value(theirs[name], allowances[name]))


def _by_calculix(case):
    """The values of the read-outs at the end of the last step, as benchmarks/ reads a deck."""
    drafts = read_drafts([spelled(case)])
    try:
        files = export_files(drafts)
    except InputError as error:
        raise NoComparison(f"the deck is refused: {error}") from None
    name = min((name for name in files if name.endswith(".inp")), key=len)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(files[name])
        deck = import_module("solid_decks").SolvedDeck(Path(folder, name))
    ready = validate(drafts[0])
    read_outs = ready.check.fe.setup(ready.inputs).problem.read_outs
    return {name: deck.read(name, read_outs[name]) for name in case["readouts"]}
