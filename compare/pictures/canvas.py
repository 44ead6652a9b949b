"""Makes matplotlib figures in the report's one style, with no pyplot state and no display."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from compare.files.output import PNG_MARK

WIDTH_INCHES = 6.8  # of every figure in a report
DPI = 160

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


@contextmanager
def canvas(height_inches: float, width_inches: float = WIDTH_INCHES) -> Iterator[Figure]:
    """Open an empty figure, to be drawn and saved inside the `with` block.

    The user's own matplotlib settings are set aside, and a $ in a label stays a $.
    """
    style = {"font.size": 10.5, "text.parse_math": False, "axes.formatter.useoffset": False}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width_inches, height_inches), dpi=DPI, layout="constrained")


def to_png(figure: Figure, smooth: bool = False) -> bytes:
    """Render a figure as a PNG that is marked as femcheck's.

    It is cut to 256 colours, which makes a line drawing a third of the size. That would band a
    field's contours, so `smooth` keeps all the colours.
    """
    renderer = FigureCanvasAgg(figure)
    pixels, size = renderer.print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    buffer = io.BytesIO()
    if not smooth:
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    mark = PngInfo()
    mark.add_text(*PNG_MARK)
    image.save(buffer, "png", pnginfo=mark)
    return buffer.getvalue()
