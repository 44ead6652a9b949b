"""Writes fit.xlsx, in which the corrected formula is live, and a value out of range is flagged.

Formulas refer to cells, and never to names: a spreadsheet could not tell D from d. Every name and
every description is written as text, whatever it starts with.
"""

import ast
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from compare.errors import InputError
from compare.fit_record import CorrectionFit
from compare.record import Step
from compare.report.fit import evidence_in_words, range_rows
from compare.text import digits
from compare.text.document import printable
from compare.text.names import from_python, to_python
from femcheck.cases.expressions.dimensions import in_consistent_units
from femcheck.cases.expressions.parsing import Expression
from femcheck.cases.expressions.scope import Scope
from femcheck.custom.correction import CORRECTED, UNCORRECTED
from femcheck.runs.fitting.family import Part

OUT_OF_RANGE = "OUT OF RANGE"

_IN_RANGE = "in range"
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_ROUND_OFF = "1E-9"  # of two values that are compared: a part on the very border is in range


def in_a_cell(node: ast.expr, cells: Mapping[str, str]) -> str:
    """An expression as a spreadsheet's formula. `cells` has what stands for each name.

    >>> in_a_cell(ast.parse("-q**2 if q < 2 else ln(q)", mode="eval").body, {"q": "B2"})
    'IF(AND(B2<2-1E-9*ABS(2)),(-(B2^2)),LN(B2))'
    """
    match node:
        case ast.Constant(int() | float() as number):
            return repr(number).upper()
        case ast.Name(name):
            return "PI()" if name == "pi" else cells[to_python(name)]
        case ast.UnaryOp(sign, operand):
            return f"({'-' if isinstance(sign, ast.USub) else '+'}{in_a_cell(operand, cells)})"
        case ast.BinOp(left, sign, right):
            return f"({in_a_cell(left, cells)}{_SIGNS[type(sign)]}{in_a_cell(right, cells)})"
        case ast.Call(ast.Name(name), arguments):
            return f"{name.upper()}({','.join(in_a_cell(x, cells) for x in arguments)})"
        case ast.Compare(first, signs, others):
            sides = [in_a_cell(side, cells) for side in (first, *others)]
            slack = {ast.Lt: "<{}-", ast.LtE: "<={}+", ast.Gt: ">{}+", ast.GtE: ">={}-"}
            tests = [
                f"{left}{slack[type(sign)].format(right)}{_ROUND_OFF}*ABS({right})"
                for sign, left, right in zip(signs, sides, sides[1:], strict=False)
            ]
            return f"AND({','.join(tests)})"
    assert isinstance(node, ast.IfExp)
    return f"IF({','.join(in_a_cell(x, cells) for x in (node.test, node.body, node.orelse))})"


def to_workbook(fit: CorrectionFit, corrected: Part, is_live: bool) -> bytes:
    """The workbook, filled in for one part of the corrected method.

    If the hand calculation `is_live`, all its steps are in the sheet. If not, its value is typed.
    """
    import xlsxwriter

    scope = corrected.scope
    steps = _needed_steps(corrected, is_live)
    conditions = list(_conditions(corrected, scope))
    used = {from_python(name) for step in steps for name in step.operands}
    used.update(name for _, condition in conditions if condition for name in condition.names)

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = _FactorSheet(book)
        sheet.heading(f"{fit.name} ({fit.check}): corrected {fit.quantity}")
        sheet.note("Type into the yellow cells, in the units beside them.")
        sheet.heading("Inputs")
        for key, entry in corrected.case.inputs.values.items():
            if key in used and key in scope.values:
                size = in_consistent_units(1.0, entry.unit, scope.system)  # of a degree, say
                sheet.typed(key, float(entry.value), entry.unit, entry.description, size)
        sheet.heading("Calculation")
        for step in steps[:-1]:
            sheet.step(step)
        sheet.heading("Range")
        flags = [sheet.condition(words, x, scope) for words, x in conditions]
        sheet.heading("Result")
        sheet.result(steps[-1], [flag for flag in flags if flag])
        for words, why in range_rows(fit):
            sheet.note(f"The sheet cannot check this: {words}, {why}.")
        sheet.note(evidence_in_words(fit))
        sheet.note("The factor is fitted to femcheck's own FE, which is no independent proof.")
    return content.getvalue()


def is_the_same_throughout(parts: Sequence[Part]) -> bool:
    """Whether every part has the same steps, each with a formula in the names of the case."""
    forms = {tuple((step.symbol, step.expression) for step in x.hand.steps) for x in parts}
    return len(forms) == 1 and isinstance(parts[0].hand.state, Scope)


def _needed_steps(corrected: Part, is_live: bool) -> list[Step]:
    """The steps that the corrected value and the range rest on, in their order."""
    steps = corrected.hand.steps
    first_own = max(n for n, step in enumerate(steps) if step.symbol == UNCORRECTED)
    needed = {CORRECTED}
    for _, condition in _conditions(corrected, corrected.scope):
        needed.update(condition.names if condition else ())
    kept = []
    for number, step in reversed(list(enumerate(steps))):
        is_known = number >= first_own or step.symbol in corrected.scope.values
        is_known = is_known or (is_live and step.symbol in needed)
        if step.symbol in needed and is_known:
            if step.symbol == UNCORRECTED and not is_live:
                step = step.model_copy(update={"expression": None, "operands": {}})
            needed.update(map(from_python, step.operands))
            kept.append(step)
    return kept[::-1]


def _conditions(corrected: Part, scope: Scope) -> Iterator[tuple[str, Expression | None]]:
    """Each condition of the range in words, with its expression if it has one."""
    for condition in corrected.hand.ranges:
        words = condition.condition
        expression = None
        pieces = words.split(" (")  # its message follows it in brackets
        for count in range(1, len(pieces) + 1):
            with suppress(InputError):
                read, _ = scope.read(" (".join(pieces[:count]), is_condition=True)
                expression = scope.settled(read)
        yield words, expression


class _FactorSheet:
    """Writes the rows of the sheet, one under the other: a name, a value, a unit and words."""

    def __init__(self, book: Any) -> None:
        self._sheet = book.add_worksheet("correction")
        self._bold = book.add_format({"bold": True})
        self._typed = book.add_format({"bg_color": "#fff2b3", "border": 1})
        self._wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self._row = 0
        self._cells: dict[str, str] = {}  # what stands for each name in a formula
        for column, width in enumerate((24, 18, 10, 80)):
            self._sheet.set_column(column, column, width)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        is_out = {"type": "cell", "criteria": "==", "value": f'"{OUT_OF_RANGE}"'}
        red = book.add_format({"bg_color": "#f6b9b9", "bold": True})
        self._sheet.conditional_format(0, 1, 2000, 1, is_out | {"format": red})

    def heading(self, text: str) -> None:
        """A line in bold, after an empty one."""
        self._row += bool(self._row)
        self._sheet.write_string(self._row, 0, printable(text), self._bold)
        self._row += 1

    def note(self, text: str) -> None:
        """A paragraph across the sheet."""
        self._sheet.merge_range(self._row, 0, self._row, 3, "", self._wrapped)
        self._sheet.write_string(self._row, 0, printable(text), self._wrapped)
        self._sheet.set_row(self._row, 15 * (1 + len(text) // 120))
        self._row += 1

    def typed(self, name: str, value: float, unit: str, words: str, size: float = 1.0) -> None:
        """A cell to type into. `size` is that of its unit, in the units of the formulas."""
        self._sheet.write_number(self._row, 1, value, self._typed)
        cell = self._finish(name, unit, words)
        self._cells[to_python(name)] = cell if size == 1 else f"({cell}*{size!r})"

    def step(self, step: Step) -> None:
        """A step of the calculation, which is typed if it has no formula."""
        if step.expression is None:
            words = f"{step.label}: type it from your own hand calculation"
            self.typed(step.symbol, step.value, step.unit, words)
            return
        self._sheet.write_formula(self._row, 1, f"={self._formula_of(step)}", None, step.value)
        formula = from_python(step.expression).replace("**", "^")
        words = f"{step.label}: {formula}" if step.label else formula
        self._cells[to_python(step.symbol)] = self._finish(step.symbol, step.unit, words)

    def condition(self, words: str, expression: Expression | None, scope: Scope) -> str | None:
        """A condition of the range; return its cell, or None if the sheet cannot check it."""
        if expression is None:
            self._sheet.write_string(self._row, 1, "check it yourself")
            self._finish("", "", words)
            return None
        operands = {to_python(name): x for name, x in scope.operands(expression).items()}
        test = in_a_cell(expression.tree, self._with_constants(operands))
        formula = f'=IFERROR(IF({test},"{_IN_RANGE}","{OUT_OF_RANGE}"),"{OUT_OF_RANGE}")'
        state = _IN_RANGE if scope.holds(expression) else OUT_OF_RANGE
        self._sheet.write_formula(self._row, 1, formula, None, state)
        return self._finish("", "", words)

    def result(self, step: Step, flags: Sequence[str]) -> None:
        """The corrected value, which gives way to the flag if any condition fails."""
        tests = ",".join(f'{flag}="{_IN_RANGE}"' for flag in flags) or "TRUE"
        formula = f'=IF(AND({tests}),{self._formula_of(step)},"{OUT_OF_RANGE}")'
        self._sheet.write_formula(self._row, 1, formula, self._bold, step.value)
        self._finish(step.symbol, step.unit, step.label)
        self._row += 1

    def _formula_of(self, step: Step) -> str:
        tree = ast.parse(step.expression or "", mode="eval").body
        return in_a_cell(tree, self._with_constants(step.operands))

    def _with_constants(self, operands: Mapping[str, float]) -> dict[str, str]:
        """The cells, and the numbers of what has none: a unit, or the zero of an absent load."""
        return {name: f"({value!r})".upper() for name, value in operands.items()} | self._cells

    def _finish(self, name: str, unit: str, words: str) -> str:
        """Write the texts of this row, and go on to the next; return the cell of its value."""
        for column, text in ((0, name), (2, digits.unit(unit)), (3, words)):
            self._sheet.write_string(self._row, column, printable(text))
        self._row += 1
        return f"B{self._row}"
