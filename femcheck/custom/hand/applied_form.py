"""Reduces an equation to the form in which it applies to one case, as a report prints it.

Of `a if condition else b` it keeps the branch that is taken, and notes why. It also drops the terms
of a load that the case does not have, whose symbols `only_if` has set to zero. The value of an
equation is never taken from this form.
"""

import ast
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from femcheck.cases.expressions.evaluation import evaluate

_IF = re.compile(r"\bif\b")
_OPPOSITES: dict[type, type[ast.cmpop]] = {
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
}


class AppliedForm(NamedTuple):
    """An expression as it applies, or None if all of it does; and the conditions that hold."""

    expression: str | None
    conditions: list[str]


def applied_form(
    expression: str, operands: Mapping[str, float], absent: Collection[str]
) -> AppliedForm:
    """Reduce an expression in Python's notation. `absent` has the symbols that were not worked.

    >>> applied_form("2*q if q <= 2 else q + K*s", {"q": 3, "K": 0, "s": 0}, absent={"K", "s"})
    AppliedForm(expression='q', conditions=['q > 2'])
    """
    if not _IF.search(expression) and not any(name in absent for name in operands):
        return AppliedForm(None, [])
    tree = ast.parse(expression, mode="eval").body
    reducer = _Reducer(operands, absent)
    reduced = ast.unparse(reducer.visit(tree))
    return AppliedForm(reduced, list(reducer.conditions.values()))


class _Reducer(ast.NodeTransformer):
    """Rewrites a tree without its untaken branches and its absent terms."""

    def __init__(self, operands: Mapping[str, float], absent: Collection[str]) -> None:
        self._operands = operands
        self._absent = absent
        # By what they bound, and from which side. A table's lookup passes n >= 1, n >= 2 and so on,
        # of which only the last is worth printing.
        self.conditions: dict[object, str] = {}

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        """Keep the branch that is taken, by the same rule of round-off as the value had."""
        holds = bool(evaluate(node.test, self._operands))
        if isinstance(node.test, ast.Compare):  # and not a known(...), which is settled already
            self._note(node.test, holds)
        taken: ast.AST = self.visit(node.body if holds else node.orelse)
        return taken

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        """Drop an absent term from a sum, and make a product with an absent factor absent too."""
        self.generic_visit(node)
        is_left_absent = self._is_absent(node.left)
        is_right_absent = self._is_absent(node.right)
        match node.op:
            case ast.Add() | ast.Sub() if is_right_absent:
                return node.left
            case ast.Add() if is_left_absent:
                return node.right
            case ast.Sub() if is_left_absent:
                return ast.UnaryOp(ast.USub(), node.right)
            case ast.Mult() if is_left_absent or is_right_absent:
                return ast.Constant(0)
            case ast.Div() if is_left_absent:
                return ast.Constant(0)
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """Write a symbol that was not worked as the zero that it stands for."""
        return ast.Constant(0) if node.id in self._absent else node

    def _is_absent(self, node: ast.expr) -> bool:
        match node:
            case ast.Constant(0):
                return True
            case ast.BinOp(ast.Constant(0), ast.Pow(), ast.Constant(int() | float() as power)):
                return power > 0
        return False

    def _note(self, test: ast.Compare, holds: bool) -> None:
        """Note the condition, or its opposite, whichever is true."""
        test = self.visit(test)
        if len(test.ops) > 1:  # such as a < b < c, which has no plain opposite
            text = ast.unparse(test if holds else ast.UnaryOp(ast.Not(), test))
            self.conditions[text] = text
            return
        if not holds:
            test.ops = [_OPPOSITES[type(test.ops[0])]()]
        text = ast.unparse(test)
        is_against_a_number = isinstance(test.comparators[0], ast.Constant)
        bound = (ast.unparse(test.left), type(test.ops[0]))
        self.conditions[bound if is_against_a_number else text] = text
