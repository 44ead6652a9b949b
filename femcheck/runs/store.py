"""Writes and reads the output folder of a run: the results, the FE fields and the reports.

femcheck replaces only files that it wrote itself. It knows them by a mark in their content, which
differs with the file's kind, such as "html" or "csv".
"""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from compare.benchmarks import Verification
from compare.errors import InputError, OutputError, located
from compare.files.output import is_ours, refuse_foreign, write_files
from compare.files.replacing import reporting_file, reporting_folder
from compare.files.stored import LIMIT_MB, load_stored
from compare.files.text import read_bytes
from compare.record import FORMAT, Results
from compare.report.spreadsheet import result_rows, to_csv, to_xlsx
from compare.text.document import Document
from fem.errors import OUT_OF_MEMORY, is_out_of_memory

# The names of the files in the folder.
RESULTS = "results.json"
CSV = "results.csv"
XLSX = "results.xlsx"
HTML = "report.html"
PDF = "report.pdf"
SHEET = "sheet.pdf"
PNG = "sweep.png"
VERIFICATION = "verification.json"


def check_folder(
    folder: Path | None, pdf: bool, sweep: bool = False, writes: str = RESULTS, brief: bool = False
) -> None:
    """Refuse a folder that the output cannot go to: before the solving, not after it.

    `writes` is RESULTS or VERIFICATION. Both have a report.html, so they cannot share a folder.
    """
    if folder is None:
        if pdf:
            raise InputError("--pdf needs a folder to write to; add --out DIR")
        if brief:
            raise InputError("--brief needs a folder to write to; add --out DIR")
        return
    if writes == VERIFICATION:
        kinds = {VERIFICATION: "verification", HTML: "html"}
        other_record = folder / RESULTS
        other_kind = "results"
    else:
        kinds = {RESULTS: "results", CSV: "csv", XLSX: "xlsx", HTML: "html"}
        other_record = folder / VERIFICATION
        other_kind = "verification"
    if pdf:
        kinds[PDF] = "pdf"
    if brief:
        kinds[SHEET] = "pdf"
    if sweep:
        kinds[PNG] = "png"
    refuse_foreign(folder, kinds)
    if is_ours(other_record, other_kind):
        raise InputError(
            f"{other_record}: its report would be replaced by another kind; choose another folder"
        )


def save_verification(
    verification: Verification,
    solids: Results,
    fields: Mapping[str, bytes],
    folder: Path,
    pdf: bool,
    brief: bool = False,
) -> None:
    """Write the record and the report of `femcheck verify`.

    `solids` are the results of the benchmarks that are case files, and `fields` their .vtu files.
    """
    from compare.report.brief import build_verification_sheets
    from compare.report.pdf import sheets_to_pdf
    from compare.report.report import build_verification

    record = verification.model_dump_json(indent=1, ensure_ascii=True).encode()
    document = build_verification(verification, solids, fields.get)
    reports = _rendered(document, _is_wanted(folder / PDF, pdf))
    if _is_wanted(folder / SHEET, brief):
        reports[SHEET] = sheets_to_pdf(build_verification_sheets(verification, solids))
    write_files(folder, reports | {VERIFICATION: record})


def save(
    results: Results, fields: Mapping[str, bytes], folder: Path, pdf: bool, brief: bool = False
) -> None:
    """Write a run's results, .vtu `fields` and reports, in place of an earlier run's.

    If the report cannot be drawn, the rest is still written, and an OutputError says so.
    """
    # What an earlier run left would pass for one of these results.
    earlier = _earlier_fields(folder) | {HTML: "html", PDF: "pdf", SHEET: "pdf", PNG: "png"}
    rows = result_rows(results)
    result_files = {
        **fields,
        RESULTS: results.to_json().encode(),
        CSV: to_csv(rows),
        XLSX: to_xlsx(rows),
    }
    pdf = _is_wanted(folder / PDF, pdf)
    brief = _is_wanted(folder / SHEET, brief)
    try:
        reports = _reports(results, fields.get, pdf, brief)
    except Exception as error:  # whatever stops the drawing must not cost the solving
        write_files(folder, result_files, earlier)
        cause = OUT_OF_MEMORY if is_out_of_memory(error) else error
        raise OutputError(
            f"{folder}: the results are stored, but the report failed: {cause}"
        ) from error
    write_files(folder, reports | result_files, earlier)


def load(folder: Path) -> Results:
    """Read the results that a run stored in the folder."""
    return load_stored(
        folder / RESULTS, Results, "results", FORMAT, "run the cases again with --out"
    )


def remake_reports(folder: Path, pdf: bool, brief: bool = False) -> None:
    """Draw the reports again from the folder's stored results and fields, without solving."""

    def read_field(name: str) -> bytes | None:
        path = folder / name
        with located(f"{path}: "):
            return read_bytes(path, LIMIT_MB) if os.path.isfile(path) else None  # noqa: PTH113

    results = load(folder)
    pdf = _is_wanted(folder / PDF, pdf)
    brief = _is_wanted(folder / SHEET, brief)
    write_files(folder, _reports(results, read_field, pdf, brief))


def _reports(
    results: Results, read_field: Callable[[str], bytes | None], pdf: bool, brief: bool = False
) -> dict[str, bytes]:
    """The report's files by name, with a sweep's plot. `read_field` gives a .vtu file by name."""
    from compare.pictures.sweeps import sweep_figures
    from compare.report.brief import build_sheets
    from compare.report.pdf import sheets_to_pdf
    from compare.report.report import build_report

    reports = _rendered(build_report(results, read_field), pdf)
    if brief:
        reports[SHEET] = sheets_to_pdf(build_sheets(results))
    for figure in sweep_figures(results):
        reports[PNG] = figure.png
    return reports


def _rendered(document: Document, pdf: bool) -> dict[str, bytes]:
    """The document as HTML and, if asked, as PDF, by file name."""
    from compare.report.html import to_html
    from compare.report.pdf import to_pdf

    reports = {HTML: to_html(document).encode()}
    if pdf:
        reports[PDF] = to_pdf(document)
    return reports


def _is_wanted(pdf_file: Path, asked: bool) -> bool:
    """Whether to write a PDF: also if an earlier one is there, lest it outlive its results."""
    return asked or is_ours(pdf_file, "pdf")


def _earlier_fields(folder: Path) -> dict[str, str]:
    """The .vtu files in the folder that its stored results list, each with the kind "field"."""
    with reporting_folder(folder):
        present = [path.name for path in folder.glob("*.vtu")]
    if not present:
        return {}
    with (
        reporting_file(folder / RESULTS),
        suppress(FileNotFoundError, ValueError, KeyError, TypeError),
    ):
        stored = json.loads((folder / RESULTS).read_bytes())
        listed = set()
        for result in stored["results"]:
            listed.update(result["files"])
        return {name: "field" for name in present if name in listed}
    return {}
