"""Writes the output folder of a fit: its record, its page, its workbook and its method.

The method is a case file, which its user may edit. So a later fit replaces a file only if it is
still just as fit.json says that it was written.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from compare.errors import InputError
from compare.files.output import refuse_foreign
from compare.files.replacing import replace_files
from compare.fit_record import CorrectionFit
from compare.report.fit import fit_document
from femcheck.custom.correction import UNCORRECTED, scope_of
from femcheck.runs.fitting.family import Family, Part
from femcheck.runs.fitting.fitting import FittedFactor
from femcheck.runs.fitting.method_file import METHOD, method_files
from femcheck.runs.fitting.workbook import is_the_same_throughout, to_workbook
from femcheck.runs.loading import read_drafts, validate

RECORD = "fit.json"
WORKBOOK = "fit.xlsx"
HTML = "fit.html"
PDF = "fit.pdf"


def check_folder(folder: Path, names: Iterable[str] = (METHOD, WORKBOOK, HTML, PDF)) -> list[str]:
    """Refuse a folder in which a file of the user's would be replaced; return the earlier fit's."""
    refuse_foreign(folder, {})
    own = []
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        earlier = json.loads((folder / RECORD).read_bytes())
        if earlier["generator"] == "femcheck" and "factor" in earlier:
            own.append(RECORD)
            for path in folder.iterdir():
                digest = earlier["files"].get(path.name)
                if digest and not path.is_symlink() and digest == _digest(path.read_bytes()):
                    own.append(path.name)
    for name in (RECORD, *names):
        if os.path.lexists(folder / name) and name not in own:
            raise InputError(
                f"{folder / name}: this is not as an earlier fit wrote it, and femcheck will not"
                " replace it; move it, or write somewhere else"
            )
    return own


def save_fit(family: Family, fitted: FittedFactor, command: str, folder: Path) -> CorrectionFit:
    """Write all the files of a fit, in place of an earlier one's; and return its record."""
    from compare.report.html import to_html
    from compare.report.pdf import to_pdf

    fit = fitted.record.model_copy(update={"command": command})
    corrected = _worked_from_its_file(family, fit, fitted.example)
    steps = corrected.hand.steps
    first_own = max(n for n, step in enumerate(steps) if step.symbol == UNCORRECTED)
    symbols = {ratio.symbol for ratio in fit.ratios}
    shown = [step for step in steps[:first_own] if step.symbol in symbols] + steps[first_own + 1 :]
    document = fit_document(fit, shown)
    files = method_files(family, fit, fitted.example, folder) | {
        WORKBOOK: to_workbook(fit, corrected, is_the_same_throughout(fitted.parts)),
        HTML: to_html(document).encode(),
        PDF: to_pdf(document),
    }
    fit = fit.model_copy(update={"files": {name: _digest(file) for name, file in files.items()}})
    files[RECORD] = fit.model_dump_json(indent=1, ensure_ascii=True).encode()
    stale = [name for name in check_folder(folder, files) if name not in files]
    replace_files(folder, files, stale)
    return fit


def _worked_from_its_file(family: Family, fit: CorrectionFit, example: Part) -> Part:
    """A part by hand, through the written method. So the page and the workbook are true to that.

    The method's own values will not do: they have an example of each optional load too.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for name, content in method_files(family, fit, example, Path(scratch)).items():
            Path(scratch, name).write_bytes(content)
        naming_it = {
            "check": str(Path(scratch, METHOD)),
            "units": family.typed.system,
            "inputs": family.typed_inputs(example.values),
        }
        (draft,) = read_drafts([naming_it])
        case = validate(draft, hand_only=True)
    hand = case.check.hand(case.inputs)
    return Part({}, case, hand, scope_of(hand, case.inputs))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
