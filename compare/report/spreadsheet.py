"""Lays the results out as a table with a row for each case, and writes it as CSV or xlsx.

A case that came from a row of the user's own table carries that row's other cells along, each as a
`TableCell`, so that a part number or a date comes back as it went in.
"""

import csv
import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from compare.files.output import CSV_START, XLSX_MARK
from compare.ranking import deciding, least_margin
from compare.record import CaseResult, Results, Sizing, TableCell
from compare.text.distinct import DistinctNames
from compare.text.document import printable
from compare.verdicts import USABLE_CONVERGENCE

Value = float | str | bool | TableCell | None
Rows = Sequence[Sequence[Value]]
CellsByHeading = dict[str, Value]

_SUMMARY_HEADINGS = CSV_START.split(",")  # every table starts with these
_VERDICT_FILLS = {
    "agrees": "#C6EFCE",
    "conservative": "#CFE2F7",
    "disagrees": "#F0D5F5",
    "unconservative": "#FFC7CE",
    "inconclusive": "#FFEB9C",
    "error": "#F4B183",
    "skipped": "#D9D9D9",
}
# Excel's limits, in characters.
_LONGEST_CELL = 32_767
_LONGEST_FORMAT = 255
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
# A number such as -5 or +3 % starts like a formula, but is none.
_SIGNED_NUMBER = re.compile(r"[-+] ?[\d.,]+(?:[eE][-+]?\d+)?(?: ?%)?")


@dataclass
class _CaseRow:
    """One case's cells, in the groups of columns that the table has from left to right."""

    summary: CellsByHeading
    inputs: CellsByHeading
    quantities: CellsByHeading
    remarks: CellsByHeading
    other_columns: CellsByHeading = field(default_factory=dict)  # carried from the user's table

    def groups(self) -> list[CellsByHeading]:
        """List the groups in the order of the table."""
        return [self.summary, self.other_columns, self.inputs, self.quantities, self.remarks]

    def all_cells(self) -> CellsByHeading:
        """Merge the groups into one mapping."""
        merged: CellsByHeading = {}
        for group in self.groups():
            merged |= group
        return merged


def result_rows(results: Results) -> list[list[Value]]:
    """Make the table: a row of headings, then a row for each case, with None in an empty cell.

    A column has one unit; a case in other units gets other columns.
    """
    case_rows = [
        _CaseRow(
            summary=_summary_cells(result),
            inputs=_input_cells(result),
            quantities=_quantity_cells(result),
            remarks=_remark_cells(result),
        )
        for result in results
    ]
    if results.sweep:  # a skipped case has no inputs, so they come from the sweep
        for varied in results.sweep.varied:
            for case_row, value in zip(case_rows, varied.values, strict=True):
                case_row.inputs.setdefault(_heading(varied.key, varied.unit), value)
    if results.sizing:
        case_rows[0].summary |= _sizing_cells(results.sizing)
    _add_other_columns(case_rows, results)
    headings = _all_headings(case_rows)
    rows: list[list[Value]] = [list(headings)]
    for case_row in case_rows:
        cells = case_row.all_cells()
        rows.append([cells.get(heading) for heading in headings])
    return rows


def _all_headings(case_rows: list[_CaseRow]) -> list[str]:
    """List each heading once: group by group, and within a group as the cases bring them."""
    headings = dict.fromkeys(_SUMMARY_HEADINGS)
    for group_of_each_case in zip(*(case_row.groups() for case_row in case_rows), strict=True):
        for group in group_of_each_case:
            headings |= dict.fromkeys(group)
    return list(headings)


def _add_other_columns(case_rows: list[_CaseRow], results: Results) -> None:
    """Add the columns of the user's table that are no inputs.

    One whose heading is also among femcheck's gets a number after it.
    """
    user_headings: dict[str, None] = {}
    for result in results:
        user_headings |= dict.fromkeys(result.other_columns)
    if not user_headings:
        return
    our_headings = set(_all_headings(case_rows))
    names = DistinctNames(our_headings | user_headings.keys())
    renamed = {heading: names.new(heading) for heading in user_headings if heading in our_headings}
    for case_row, result in zip(case_rows, results, strict=True):
        for heading, cell in result.other_columns.items():
            case_row.other_columns[renamed.get(heading, heading)] = cell


def _summary_cells(result: CaseResult) -> CellsByHeading:
    """Give the verdict, the least safe governing quantity, and the least margin.

    A governing quantity is one that counts toward the case's verdict.
    """
    cells: CellsByHeading = {"name": result.name, "check": result.check, "verdict": result.verdict}
    decider = deciding(result)
    if decider:
        key, quantity = decider
        cells |= {
            "quantity": key,
            "hand": quantity.hand,
            "fe": quantity.fe,
            "fe_uncertainty": quantity.fe_uncertainty,
            "unit": quantity.unit,
            "error_percent": quantity.error_percent,
        }
    if decider or result.margins:
        margin = least_margin(result)
        cells["least_margin"] = margin if margin < math.inf else None
    if result.required_safety_factor is not None:
        cells["required_safety_factor"] = result.required_safety_factor
    return cells


def _sizing_cells(sizing: Sizing) -> CellsByHeading:
    return {
        "wanted_margin": sizing.wanted_margin,
        _heading(f"{sizing.key} sized by fe", sizing.unit): sizing.fe,
        _heading(f"{sizing.key} sized by hand", sizing.unit): sizing.hand,
    }


def _input_cells(result: CaseResult) -> CellsByHeading:
    return {
        _heading(key, entry.unit): entry.value
        for key, entry in result.inputs.items()
        if entry.origin in ("given", "assumed")
    }


def _quantity_cells(result: CaseResult) -> CellsByHeading:
    """Give each quantity's values. In place of an FE value that is not usable stands the reason."""
    cells: CellsByHeading = {}
    for key, quantity in result.quantities.items():
        if quantity.hand is not None:
            cells[_heading(f"{key} hand", quantity.unit)] = quantity.hand
        if quantity.convergence:
            is_usable = quantity.convergence in USABLE_CONVERGENCE
            fe_heading = _heading(f"{key} fe", quantity.unit)
            cells[fe_heading] = quantity.fe if is_usable else quantity.convergence
            cells[f"{key} error [%]"] = quantity.error_percent if is_usable else None
    return cells


def _remark_cells(result: CaseResult) -> CellsByHeading:
    return {
        "verdict_scope": result.verdict_scope,
        "assumed": ", ".join(result.assumed),
        "warnings": " ".join(result.warnings),
        "message": result.error,
        "source": result.source,
    }


def _heading(key: str, unit: str) -> str:
    return f"{key} [{unit}]" if unit else key


def to_csv(rows: Rows) -> bytes:
    """Give the table as a CSV file that is safe to open in a spreadsheet program."""
    lines = io.StringIO()
    writer = csv.writer(lines)
    for row in rows:
        writer.writerow([_csv_value(value) for value in row])
    return lines.getvalue().encode("utf-8-sig")  # Excel knows UTF-8 by this byte order mark


def _csv_value(value: Value) -> float | str | None:
    if isinstance(value, str):
        return _defused(value)
    if not isinstance(value, TableCell):
        return value
    if _SIGNED_NUMBER.fullmatch(value.text):
        return value.text
    return "\n".join(_defused(line) for line in value.text.split("\n"))


def _defused(text: str) -> str:
    """Put an apostrophe before text that starts like a formula, so that it is not run."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def to_xlsx(rows: Rows) -> bytes:
    """Give the table as an Excel workbook, with its verdicts and negative margins in colour."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("results")
        styles = _WorkbookStyles(book, rows)
        for row_number, row in enumerate(rows):
            for column, value in enumerate(row):
                style = styles.of_cell(row_number, column, value)
                _write_cell(sheet, row_number, column, value, style)
        last_column = len(rows[0]) - 1
        sheet.set_column(0, 0, width=34)
        sheet.set_column(1, last_column, width=18)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows) - 1, last_column)
    # The comment marks the file as femcheck's, which a later run may replace. A spreadsheet program
    # drops the comment when it saves, and so makes the file the user's own.
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = XLSX_MARK
    return content.getvalue()


class _WorkbookStyles:
    """The xlsxwriter formats that a table needs, and the choice among them for each cell."""

    def __init__(self, book: Any, rows: Rows) -> None:
        self._heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        self._fills = {
            verdict: book.add_format({"bg_color": fill}) for verdict, fill in _VERDICT_FILLS.items()
        }
        codes: set[str] = set()
        for row in rows:
            codes.update(value.number_format for value in row if isinstance(value, TableCell))
        self._number_formats = {
            code: book.add_format({"num_format": printable(code)[:_LONGEST_FORMAT]})
            for code in sorted(codes)
            if code
        }
        header = rows[0]
        self._verdict_column = header.index("verdict")
        self._margin_column = header.index("least_margin") if "least_margin" in header else None

    def of_cell(self, row: int, column: int, value: Value) -> Any:
        """Choose the format of one cell; None for a plain one."""
        if isinstance(value, TableCell):
            return self._number_formats.get(value.number_format)
        if row == 0:
            return self._heading
        if column == self._verdict_column:
            return self._fills.get(str(value))
        if column == self._margin_column and isinstance(value, float) and value < 0:
            return self._fills["unconservative"]
        return None


def _write_cell(sheet: Any, row: int, column: int, value: Value, style: Any) -> None:
    """Write a value by its type, so that no text is ever taken for a formula."""
    if isinstance(value, TableCell):
        if value.number is not None:
            sheet.write_number(row, column, value.number, style)
        elif value.text:
            text = "\n".join(map(printable, value.text.split("\n")))
            _write_text(sheet, row, column, text, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float):
        sheet.write_number(row, column, value, style)
    elif value:
        _write_text(sheet, row, column, printable(str(value)), style)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would take it for its own XML
        text = f" {text}"
    sheet.write_string(row, column, text[:_LONGEST_CELL], style)
