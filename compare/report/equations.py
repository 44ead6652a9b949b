"""Typesets a step of the hand calculation: the formula, the numbers put in, and the result.

A step's formula is a Python expression. It is parsed, and written again in the mathematics of
typst, the typesetter of both reports. There `thin` is a thin space, `lr(( ))` a pair of brackets
that grow, `attach` sets a power (`tr`) or a subscript (`br`), `\\` breaks a line and `&` aligns it.

Names and units reach typst only inside quoted strings, so none of them can act as markup.
"""

import ast
import json
from collections.abc import Mapping
from math import isclose
from typing import NamedTuple

from compare.record import CaseResult, Step
from compare.text import digits
from compare.text.document import Equation, printable
from compare.text.names import from_python
from compare.text.symbols import split_symbol

# How tightly a piece of mathematics binds, loosest first. It decides where brackets are needed.
_SUM = 0
_PRODUCT = 1
_POWER = 2
_ATOM = 3

# The longest formulas, in characters with the numbers put in, that are set on one and on two lines.
_ONE_LINE = 44
_TWO_LINES = 60
_EXTRA_PER_NUMBER = 5  # by how many characters a number is taken to be longer than its name

# Significant digits.
_WORKED_DIGITS = 5  # for a number that was worked out
_TYPED_DIGITS = 6  # a number that has no more digits than these is printed whole
_LITERAL_DIGITS = 12  # for a number that is typed in the formula

_COMPARISONS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
# What an expression from a damaged results file can raise.
_UNREADABLE = (SyntaxError, ValueError, KeyError, RecursionError, MemoryError)


class _Typeset(NamedTuple):
    """A piece of typst mathematics, and how tightly it binds, from `_SUM` to `_ATOM`."""

    math: str
    binding: int


class _NumberWithUnit(NamedTuple):
    """A constant that is typed with its unit in a formula, such as 10*N/mm**2."""

    number: float
    unit_size: float  # in the case's units
    unit_name: str


def equation_blocks(result: CaseResult, with_numbers: bool = True) -> list[Equation]:
    """Typeset a case's hand calculation, without the derived values that the formula does not use.

    Steps in a row from one source cite it only at the first.
    """
    unused = {name for name, entry in result.derived.items() if entry.use}
    equations = []
    previous_source = ""
    for position, step in enumerate(result.steps):
        if position < len(result.derived) and step.symbol in unused:  # their steps come first
            continue
        equation = Equation(
            label=step.label,
            source="" if step.source == previous_source else step.source,
            math=typeset(step, with_numbers),
            plain=in_plain_text(step),
            line=typeset(step, with_numbers, on_one_line=True),
        )
        equations.append(equation)
        previous_source = step.source
    return equations


def typeset(step: Step, with_numbers: bool = True, on_one_line: bool = False) -> str:
    """Write "symbol = formula = numbers = result" for typst, on as many lines as it needs.

    The formula is in the form that applies to the case, with the conditions that chose that form.
    A side that would only repeat another is left out: the formula if it is a bare number, and the
    numbers if it is a single name, has no variables or is plainly zero. A formula that cannot be
    read is printed as plain text.
    """
    symbol = _symbol(step.symbol)
    result = _number(step.value, _digits_for(step.value))
    if step.unit:
        # "4.3 1/in" would read as 4.31 per inch.
        unit = digits.unit(step.unit[1:] if step.unit.startswith("1/") else step.unit)
        result += f" thin {_quoted(unit)}"
    expression = step.as_applied or step.expression
    if expression is None:
        return f"{symbol} = {result}"
    in_symbols = _MathWriter(values={}, units=step.constants)
    try:
        tree = ast.parse(expression, mode="eval").body
        symbolic = in_symbols.write(tree).math
        numeric = _MathWriter(values=step.operands, units=step.constants).write(tree).math
        conditions = [
            in_symbols.write(ast.parse(condition, mode="eval").body).math
            for condition in step.conditions
        ]
    except _UNREADABLE:
        return f"{symbol} = {_quoted(from_python(step.expression or ''))} = {result}"
    ending = f'{result} quad "as" {" comma ".join(conditions)}' if conditions else result

    names = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name)]
    has_no_variables = step.operands.keys() & set(names) <= step.constants.keys()
    repeats_result = step.constants and has_no_variables and symbolic.startswith(result)
    if isinstance(tree, ast.Constant) or repeats_result:
        return f"{symbol} = {ending}"
    if isinstance(tree, ast.Name) or has_no_variables or numeric == '"0"' or not with_numbers:
        return f"{symbol} = {symbolic} = {ending}"

    length = len(expression) + _EXTRA_PER_NUMBER * len(names)
    if on_one_line or length <= _ONE_LINE:
        return f"{symbol} = {symbolic} = {numeric} = {ending}"
    if length <= _TWO_LINES:
        return f"{symbol} &= {symbolic} \\ &= {numeric} = {ending}"
    return f"{symbol} &= {symbolic} \\ &= {numeric} \\ &= {ending}"


def in_plain_text(step: Step) -> str:
    """Write "symbol = formula = result" as plain text, for a tooltip or a screen reader."""
    sides = (
        step.symbol,
        from_python(step.as_applied or step.expression or ""),
        f"{digits.number(step.value, _digits_for(step.value))} {step.unit}".strip(),
    )
    text = " = ".join(side for side in sides if side)
    if step.conditions:
        text += f", as {from_python(', '.join(step.conditions))}"
    return text


class _MathWriter:
    """Writes a parsed expression as typst mathematics.

    `values` has the number to put in for each name; if it is empty, the names are written as
    symbols. `units` has the printed form of each name that is a unit.
    """

    def __init__(self, values: Mapping[str, float], units: Mapping[str, str]) -> None:
        self._values = values
        self._units = units

    def write(self, node: ast.expr) -> _Typeset:
        """Write an expression. Raises ValueError or KeyError for what no formula may hold."""
        if self._is_zero(node):  # one 0 stands for a whole term, in place of 0 × 0
            return _operand(0.0)
        if constant := self._number_with_unit(node):
            if self._values:
                return _operand(constant.number * constant.unit_size)
            number = _number(constant.number, _LITERAL_DIGITS)
            return _Typeset(f"{number} thin {_quoted(digits.unit(constant.unit_name))}", _PRODUCT)
        match node:
            case ast.Name(name):
                return self._name(name)
            case ast.Constant(int() | float() as value):
                return _operand(value, _LITERAL_DIGITS)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as operator, operand):
                sign = "-" if isinstance(operator, ast.USub) else "+"
                return _Typeset(f"{sign} {self._bracketed(operand, _PRODUCT)}", _SUM)
            case ast.UnaryOp(ast.Not(), operand):
                return _Typeset(f'"not" lr(( {self.write(operand).math} ))', _ATOM)
            case ast.BinOp(left, operator, right):
                return self._binary(left, operator, right)
            case ast.Call(ast.Name(name), arguments):
                return _function(name, [self.write(argument).math for argument in arguments])
            case ast.IfExp():
                return self._cases(node)
            case ast.Compare(left, comparisons, others):
                math = self.write(left).math
                for comparison, other in zip(comparisons, others, strict=True):
                    math += f" {_COMPARISONS[type(comparison)]} {self.write(other).math}"
                return _Typeset(math, _SUM)
        raise ValueError("not an expression")

    def _is_zero(self, node: ast.expr) -> bool:
        """Tell whether the numbers that are put in make an expression zero at a glance."""
        match node:
            case ast.Name(name):
                return self._values.get(name) == 0
            case ast.UnaryOp(ast.USub(), inside) | ast.Call(ast.Name("abs" | "sqrt"), [inside]):
                return self._is_zero(inside)
            case ast.BinOp(left, ast.Add() | ast.Sub(), right):
                return self._is_zero(left) and self._is_zero(right)
            case ast.BinOp(left, ast.Mult(), right):
                return self._is_zero(left) or self._is_zero(right)
            case ast.BinOp(left, ast.Div(), _):
                return self._is_zero(left)
            case ast.BinOp(left, ast.Pow(), ast.Constant(int() | float() as power)):
                return power > 0 and self._is_zero(left)
        return False

    def _cases(self, node: ast.expr) -> _Typeset:
        """Write a chain of conditions behind one brace, as nested braces shrink past reading."""
        rows = []
        while isinstance(node, ast.IfExp):
            rows.append(f'{self.write(node.body).math} quad & "if" {self.write(node.test).math}')
            node = node.orelse
        rows.append(f'{self.write(node).math} quad & "otherwise"')
        return _Typeset(f"cases({', '.join(rows)})", _SUM)

    def _name(self, name: str) -> _Typeset:
        if name in self._units and not self._values:
            return _Typeset(_quoted(self._units[name]), _ATOM)
        if name in self._values:
            return _operand(self._values[name])
        typed = from_python(name)
        binding = _POWER if "'" in typed else _ATOM  # (E′)², not E′²
        return _Typeset(_symbol(typed), binding)

    def _number_with_unit(self, node: ast.expr) -> _NumberWithUnit | None:
        """Read a number that is multiplied or divided by units alone; None for anything else."""
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div)):
            return None
        power: float
        match node.right:
            case ast.Name(unit):
                power = 1
            case ast.BinOp(ast.Name(unit), ast.Pow(), ast.Constant(int() | float() as exponent)):
                power = exponent
            case _:
                return None
        if unit not in self._units:
            return None

        left: _NumberWithUnit | None
        if isinstance(node.left, ast.Constant) and isinstance(node.left.value, int | float):
            left = _NumberWithUnit(node.left.value, unit_size=1.0, unit_name="")
        else:
            left = self._number_with_unit(node.left)
        if left is None:
            return None

        name = self._units[unit]
        if power != 1:
            name += f"^{power}"
        if isinstance(node.op, ast.Div):
            name = f"{left.unit_name}/{name}"
            power = -power
        elif left.unit_name:
            name = f"{left.unit_name}*{name}"
        size = left.unit_size * self._values.get(unit, 1.0) ** power
        return _NumberWithUnit(left.number, unit_size=size, unit_name=name)

    def _bracketed(self, node: ast.expr, needed_binding: int) -> str:
        """Write an expression, in brackets if it binds less tightly than its place needs."""
        math, binding = self.write(node)
        return math if binding >= needed_binding else f"lr(( {math} ))"

    def _binary(self, left: ast.expr, operator: ast.operator, right: ast.expr) -> _Typeset:
        match operator:
            case ast.Add() | ast.Sub():
                sign = "+" if isinstance(operator, ast.Add) else "-"
                first = self._bracketed(left, _SUM)
                second = self._bracketed(right, _PRODUCT)
                return _Typeset(f"{first} {sign} {second}", _SUM)
            case ast.Mult():
                return self._product(left, right)
            case ast.Div():
                above = _at_full_size(self.write(left).math)
                below = _at_full_size(self.write(right).math)
                return _Typeset(f"frac({above}, {below})", _POWER)
            case ast.Pow():
                base = self._bracketed(left, _ATOM)
                return _power(base, self.write(right).math)
        raise ValueError("not an operator")

    def _product(self, left: ast.expr, right: ast.expr) -> _Typeset:
        """Write two factors side by side, or with a dot where they could be misread without."""
        binding = _SUM if isinstance(left, ast.UnaryOp) else _PRODUCT  # as in -a b
        first = self._bracketed(left, binding)
        second = self._bracketed(right, _PRODUCT)
        has_long_name = "italic(" in first + second  # dT b must not read as one name
        is_before_number_or_fraction = second.startswith(('"', "frac"))
        needs_dot = self._values or has_long_name or is_before_number_or_fraction
        sign = "dot" if needs_dot else "thin"
        return _Typeset(f"{first} {sign} {second}", binding)


def _at_full_size(math: str) -> str:
    """Keep a fraction within a fraction from shrinking, as it could then hardly be read."""
    return f"display({math})" if "frac(" in math else math


def _power(base: str, exponent: str) -> _Typeset:
    """Write a power. All of its exponent is small, or it would look like a factor."""
    return _Typeset(f"attach({base}, tr: {exponent.replace('display(', 'script(')})", _POWER)


def _function(name: str, arguments: list[str]) -> _Typeset:
    """Write a call of a function, whose arguments are written already."""
    match name, arguments:
        case "exp", [power]:
            return _power("e", power)
        case "sqrt", [inside]:
            return _Typeset(f"sqrt({inside})", _POWER)
        case "abs", [inside]:
            return _Typeset(f"abs({inside})", _ATOM)
    return _Typeset(f"op({_quoted(name)}) lr(( {' comma '.join(arguments)} ))", _POWER)


def _operand(value: float, digit_count: int | None = None) -> _Typeset:
    """Write a number within a formula. A minus sign or a power of ten loosens its binding."""
    math = _number(value, digit_count or _digits_for(value))
    if value < 0:
        return _Typeset(math, _SUM)
    return _Typeset(math, _PRODUCT if "times" in math else _ATOM)


def _digits_for(value: float) -> int:
    """Choose a number's significant digits.

    A short number stays whole: the difference of two close diameters needs all that was typed.
    """
    is_short = isclose(value, float(f"{value:.{_TYPED_DIGITS}g}"), rel_tol=1e-12)
    return _TYPED_DIGITS if is_short else _WORKED_DIGITS


def _number(value: float, digit_count: int) -> str:
    """Write a number for typst, with any exponent as × 10ⁿ."""
    mantissa, _, exponent = digits.number(value, digit_count).partition("e")
    math = _quoted(mantissa.lstrip("-"))
    if value < 0:
        math = f"- {math}"
    return f"{math} times 10^({int(exponent)})" if exponent else math


def _symbol(name: str) -> str:
    """Write a name such as sigma_e' as a letter with its subscript and primes, or as a word."""
    unprimed = "π" if name == "pi" else digits.unit(name.replace("'", ""))
    base, subscript = split_symbol(unprimed)
    is_one_letter = len(base) == 1 and base.isalpha()
    if not is_one_letter:
        base = f"italic({_quoted(base.replace('_', ' '))})"
    attachments = []
    if subscript:
        attachments.append(f"br: {_quoted(subscript)}")
    if primes := name.count("'"):
        attachments.append(f"tr: primes(#{primes})")
    return f"attach({base}, {', '.join(attachments)})" if attachments else base


def _quoted(text: str) -> str:
    """Write text as a string of typst, which escapes as JSON does."""
    return json.dumps(printable(text), ensure_ascii=False)
