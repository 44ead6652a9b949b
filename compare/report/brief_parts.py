"""Makes the blocks that a sheet words more briefly than the report: inputs, checks and limits."""

import re
from collections import defaultdict

from compare.record import CaseResult, InputValue
from compare.report import parts
from compare.text import digits
from compare.text.document import Block, Cell, Grid, Paragraph, cells

_WORD_OF_A_FIT = re.compile(r"\bfitted\b|\bindependent proof\b", re.IGNORECASE)
# A full stop after a word, and before a capital: so not that of "et al. 2015" or "J. Smith".
_SENTENCE_END = re.compile(r"(?<=[a-z]{3}\.) (?=[A-Z])")
_HASH_LENGTH = 16  # hexadecimal digits of the inputs' SHA-256


def input_blocks(result: CaseResult) -> list[Block]:
    """Make the table of a case's inputs. Those that were filled in follow it, by their source.

    The derived values are left to the formula, where each has its step.
    """
    rows = []
    filled_in = defaultdict(list)
    for key, entry in result.inputs.items():
        if not parts.is_among_the_inputs(key, entry):
            continue
        if entry.origin in ("given", "assumed"):
            rows.append(_input_row(key, entry))
            continue
        symbol = parts.symbol_cell(key, entry).text
        name = f"{key} ({symbol})" if symbol else key
        source = entry.note or entry.origin
        filled_in[source].append(f"{name} {digits.input_value(entry)}")
    blocks: list[Block] = []
    if rows:
        blocks.append(Grid("Inputs", ["input", "", "value", "meaning"], rows, "llrl"))
    groups = [f"{', '.join(values)} [{source}]" for source, values in filled_in.items()]
    if groups:
        blocks.append(Paragraph(f"{'; '.join(groups)}.", lead="Filled in:"))
    blocks += parts.not_chosen_paragraphs(result)
    for grid in parts.other_column_grids(result):
        pairs = [f"{heading.text}: {value.text}" for heading, value in grid.rows]
        blocks.append(Paragraph(f"{'; '.join(pairs)}.", lead="Other columns, not inputs:"))
    return blocks


def _input_row(key: str, entry: InputValue) -> list[Cell]:
    value = digits.input_value(entry)
    remarks = [entry.description] if entry.description else []
    if entry.origin == "assumed":
        meaning = Cell("; ".join([*remarks, f"ASSUMED: {entry.note}"]), "warn")
        return cells(key, parts.symbol_cell(key, entry), value, meaning)
    # A checker compares the sheet with a drawing, which has the typed unit, tolerance or fit.
    if entry.given and entry.value != 0 and _bare(entry.given) != _bare(value):
        remarks.append(f"typed as {digits.unit(entry.given)}")
    if entry.note:
        remarks.append(entry.note)
    return cells(key, parts.symbol_cell(key, entry), value, "; ".join(remarks))


def _bare(value: str) -> str:
    """Spell a value with no separators or trailing zeros, so that 1.5600 in equals 1.56 in."""
    text = re.sub(r"[ ,]", "", digits.unit(value))
    return re.sub(r"\.0+(?!\d)|(\.\d*[1-9])0+(?!\d)", r"\1", text)


def check_paragraphs(result: CaseResult, with_findings: bool) -> list[Paragraph]:
    """Word the checks of the FE model. A finding that is among the warnings is not said again."""
    sentences = []
    names_by_status: dict[str, list[str]] = defaultdict(list)
    for name, check in result.model_checks.items():
        is_a_doubt = check.status in ("warning", "failed")
        is_warned_of = any(check.message in warning for warning in result.warnings)
        is_wanted = is_a_doubt or with_findings
        if is_wanted and not is_warned_of:
            status = check.status.upper() if is_a_doubt else check.status
            sentences.append(f"{parts.words(name).capitalize()}, {status}: {check.message}")
        else:
            names_by_status[check.status].append(parts.words(name))
    leads = {
        "failed": "FAILED, as warned above",
        "warning": "In doubt, as warned above",
        "passed": "Passed",
        "skipped": "Skipped",
    }
    for status, lead in leads.items():
        if status in names_by_status:
            sentences.append(f"{lead}: {', '.join(names_by_status[status])}.")
    return [Paragraph(" ".join(sentences), lead="Model checks:")] if sentences else []


def tells_of_a_fit(remark: str) -> bool:
    """Tell whether a remark says that a formula was fitted, which no sheet may leave out."""
    return bool(_WORD_OF_A_FIT.search(remark))


def shortened(limit: str) -> str:
    """Give the first sentence of a limit; or all of one that tells of a fit.

    >>> shortened("It is static. It has no flaws.")
    'It is static.'
    """
    return limit if tells_of_a_fit(limit) else _SENTENCE_END.split(limit)[0]


def title_block(result: CaseResult) -> list[Grid]:
    """Make the form at the foot of a sheet: the project, revision and date, and room to sign."""
    facts = cells(result.project, result.revision, result.date)
    names = cells(result.author, result.checked_by, result.approved_by)
    roles = [f"{role}: name, signature and date" for role in ("Prepared", "Checked", "Approved")]
    return [
        Grid("", ["project", "revision", "date"], [facts], "lll", is_form=True),
        Grid("", roles, [names], "lll", is_form=True),
    ]


def provenance(result: CaseResult) -> str:
    """Say in one line what ties a signed sheet to its case."""
    facts = [result.source]
    if result.inputs_hash:
        facts.append(f"inputs' SHA-256 {result.inputs_hash[:_HASH_LENGTH]}…")
    if version := result.versions.get("femcheck"):
        facts.append(f"femcheck {version}")
    return "; ".join(filter(None, facts))
