"""Turns a report's blocks, or the sheets of `--brief`, into a PDF with the typesetter typst.

The layouts are `templates/report.typ` and `sheet.typ`, which share `blocks.typ`. The text reaches
typst as JSON data, never as markup.
"""

import io
import json
import re
import shutil
import tempfile
from dataclasses import fields, is_dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib
import typst
from PIL import Image, ImageOps

from compare.files.output import PDF_MARK
from compare.pictures.canvas import DPI
from compare.text.document import Document, printable

if TYPE_CHECKING:
    from compare.report.brief import SheetSet

_FONTS = str(Path(matplotlib.get_data_path(), "fonts", "ttf"))  # the type that the figures have
_LONG_WORD = re.compile(r"\S{28}(?=\S)")  # as much of a word as fits a table's column
_ZERO_WIDTH_SPACE = "\u200b"
_MATHEMATICS = ("math", "line")  # an equation's fields in typst's own notation, which stay whole


def to_pdf(document: Document) -> bytes:
    """Typeset a report."""
    return _typeset(document, "report.typ", crops_images=False)


def sheets_to_pdf(sheets: "SheetSet") -> bytes:
    """Typeset any summary, and then each sheet on one page."""
    return _typeset(sheets, "sheet.typ", crops_images=True)


def _typeset(content: object, template: str, crops_images: bool) -> bytes:
    """Fill a template, and mark the PDF as femcheck's, so that a later run may replace it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        data = _TypstData(folder, crops_images).of(content)
        (folder / "content.json").write_text(json.dumps(data), encoding="utf-8")
        for name in (template, "blocks.typ"):
            source = resources.files("compare.report") / "templates" / name
            shutil.copyfile(str(source), folder / name)
        pdf = typst.compile(str(folder / template), root=scratch, font_paths=[_FONTS])
    assert isinstance(pdf, bytes)
    # The mark goes just before the last pointer, where it moves nothing. Signing or annotating
    # appends to the file, and so makes it the user's own.
    body, keyword, rest = pdf.rpartition(b"startxref")
    return body + PDF_MARK + keyword + rest


class _TypstData:
    """Turns blocks into JSON data for a template, and writes their images into its folder."""

    def __init__(self, folder: Path, crops_images: bool) -> None:
        self._folder = folder
        self._crops_images = crops_images
        self._image_count = 0

    def of(self, value: object) -> object:
        """Convert any value. Text loses its control codes, and its overlong words may break."""
        if isinstance(value, str):
            return _LONG_WORD.sub(lambda word: word[0] + _ZERO_WIDTH_SPACE, printable(value))
        if isinstance(value, bytes):
            return self._image(value)
        if isinstance(value, list | tuple):
            return [self.of(item) for item in value]
        if not is_dataclass(value):
            return value
        data: dict[str, object] = {"kind": type(value).__name__}
        for field in fields(value):
            item = getattr(value, field.name)
            data[field.name] = item if field.name in _MATHEMATICS else self.of(item)
        return data

    def _image(self, png: bytes) -> dict[str, object]:
        """Write a PNG, and give its file's name with the size in inches that it was drawn at."""
        self._image_count += 1
        path = self._folder / f"{self._image_count}.png"
        image: Image.Image = Image.open(io.BytesIO(png))
        if self._crops_images:  # a sheet has no room for a picture's white border
            image = image.crop(ImageOps.invert(image.convert("L")).getbbox())
            image.save(path)
        else:
            path.write_bytes(png)
        return {"file": path.name, "width": image.width / DPI, "height": image.height / DPI}
