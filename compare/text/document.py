"""The blocks that a report is made of: headings, paragraphs, tables, figures and equations.

The modules of `compare/report/` build lists of these, which the terminal, the HTML page and the PDF
each draw in their own way. All text in them is plain text, never markup.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

# What a text means to the reader. The terminal, the HTML page and the PDF each show it by a
# colour or a typeface; "" is ordinary text.
Tone = Literal["", "good", "safe", "bad", "warn", "muted", "strong", "symbol"]

# Control codes, lone surrogates, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Replace with a space each character that could upset a terminal or a page."""
    return _UNPRINTABLE.sub(" ", text)


@dataclass(frozen=True)
class Heading:
    """The heading of a chapter (level 1) or of a section within it (level 2)."""

    text: str
    level: int


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of text, which may start with a few words in bold."""

    text: str
    tone: Tone = ""
    lead: str = ""  # set in bold before the text


@dataclass(frozen=True)
class Cell:
    """One cell of a `Grid`."""

    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Grid:
    """A table whose cells are text already, ready to be drawn."""

    title: str
    header: list[str]
    rows: list[list[Cell]]
    align: str  # a letter for each column: l for left, r for right
    caption: str = ""
    is_form: bool = False  # whether its empty cells are to be filled in by hand


@dataclass(frozen=True)
class Figure:
    """A finished image, with its title and caption."""

    title: str
    caption: str
    png: bytes


@dataclass(frozen=True)
class Equation:
    """One step of the hand calculation, with what it finds and the source of its formula."""

    label: str
    source: str
    math: str  # in the notation of typst, the typesetter; made by report/equations.py
    plain: str  # the same as plain text
    line: str = ""  # `math` on one line, for a page that has the width for it


@dataclass(frozen=True)
class Contents:
    """A placeholder for the table of contents, which the view fills in."""


Block = Heading | Paragraph | Grid | Figure | Equation | Contents


@dataclass(frozen=True)
class Document:
    """A whole report: its title, and its blocks from top to bottom."""

    title: str
    blocks: list[Block]


def numbered(blocks: list[Block]) -> list[Block]:
    """Put "Figure 1.", "Table 1." and so on before the title of each that has one."""
    counts: Counter[str] = Counter()

    def with_number(block: Block) -> Block:
        if not (isinstance(block, Figure | Grid) and block.title):
            return block
        kind = "Figure" if isinstance(block, Figure) else "Table"
        counts[kind] += 1
        return replace(block, title=f"{kind} {counts[kind]}. {block.title}")

    return [with_number(block) for block in blocks]


def cells(*texts: str | Cell) -> list[Cell]:
    """Make one row of a `Grid`, in which a bare string becomes an ordinary cell."""
    return [text if isinstance(text, Cell) else Cell(text) for text in texts]
