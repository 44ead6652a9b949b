"""The result record: what results.json holds, and all that any view may show.

A run gives `Results`, at the foot of this file, with a `CaseResult` for each case; every other
class is a piece of those two. A case sets a hand calculation (`hand`) against finite elements
(`fe`). The views are the terminal, the reports and the spreadsheets in `compare/report/`, where
`notebook.py` also attaches the method by which Jupyter shows a result.

Numbers are in the case's output units. Fields may be added; none may be renamed or removed. The
docstrings here are the descriptions in docs/results.schema.json, which docs/remake_tables.py
refreshes.
"""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from compare.units import System

FORMAT = 1  # the version of the layout of results.json

Verdict = Literal[
    "agrees",
    "conservative",
    "unconservative",
    "disagrees",
    "inconclusive",
    "not-compared",
    "error",
    "skipped",
]
Convergence = Literal["converged", "unconverged", "oscillating", "singular", "single-mesh"]
Origin = Literal["given", "default", "derived", "assumed"]
Sense = Literal["demand", "capacity", "neither"]
Topic = Literal["hand", "model", "fields", "comparison"]
XY = tuple[float, float]
XYZ = tuple[float, float, float]
FileName = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]  # never a path


class Frozen(BaseModel):
    """The base of every stored class: it cannot be changed, and holds no NaN or infinity."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


class InputValue(Frozen):
    """One input of a case, in the output units, and where its value came from."""

    value: bool | float | str
    unit: str
    origin: Origin
    given: str | None = None
    """The text that the user typed."""
    note: str = ""
    """Where a value that was not given comes from."""
    symbol: str = ""
    description: str = ""
    former_value: str | None = None
    """The value in older baselines: a digest of femcheck 0.2, or a material's bare name."""
    use: Literal["", "fe-only", "not-chosen"] = ""
    """Whether only the FE model needs this derived value, or only a choice that was not taken."""


class Quantity(Frozen):
    """One quantity, such as a stress, by hand and by FE, with the verdict on the difference.

    A side that gave no value is null.
    """

    unit: str
    hand: float | None
    fe: float | None
    fe_uncertainty: float | None
    """The ± of the FE value that is due to the mesh, in the quantity's unit."""
    convergence: Convergence | None
    error_percent: float | None
    """100 (hand − FE) / FE."""
    governs: bool
    """Whether this quantity counts toward the case's verdict."""
    verdict: Verdict
    description: str
    sense: Sense
    """A demand is safe when the hand value is too high, a capacity when it is too low.

    One that is neither, such as a stiffness, has no safe side.
    """
    observed_order: float | None = None
    """The order of convergence that the meshes showed."""
    fe_by_mesh: list[float] = []
    """The FE value on each mesh, coarsest first; empty for a singular quantity."""


class Margin(Frozen):
    """A margin of safety, by each side: allowable / (required safety factor × applied) − 1."""

    hand: float | None
    fe: float | None
    description: str


class TableCell(Frozen):
    """A cell of the case's row in a table, from a column that is no input."""

    text: str
    number: float | None = None
    """The number that a workbook holds, where a date is a count of days."""
    number_format: str = ""
    """A workbook's format for that number."""


class Reference(Frozen):
    """A value from elsewhere, such as a paper, and how far each side is from it."""

    quantity: str
    value: float
    unit: str
    error_percent: float | None
    """100 (hand − reference) / reference."""
    fe_error_percent: float | None
    """100 (FE − reference) / reference."""
    source: str


class Step(Frozen):
    """One line of the hand calculation: symbol = expression = value."""

    label: str
    symbol: str
    expression: str | None
    """The formula in Python's notation; null for a value that is solved for."""
    operands: dict[str, float]
    """The value of each name in the expression."""
    constants: dict[str, str] = {}
    """The operands that are units, each with its short name."""
    value: float
    unit: str
    source: str
    as_applied: str | None = None
    """The expression without its untaken branches and the terms of absent loads, if it has any."""
    conditions: list[str] = []
    """The conditions that hold, and so chose the branches of `as_applied`."""


class Range(Frozen):
    """A condition under which the formula is meant to be used."""

    condition: str
    values: str
    holds: bool


class MeshLevel(Frozen):
    """The size of one mesh of the convergence study."""

    elements: int
    unknowns: int


class Balance(Frozen):
    """The applied force or moment beside the supports' reaction, as a check of equilibrium."""

    applied: float
    reaction: float
    unit: str
    imbalance: float
    """|applied + reaction| over the loads' total magnitude."""


class FeModel(Frozen):
    """The FE model in words, with the sizes of its meshes and its checks of equilibrium."""

    summary: str
    elements: str
    supports: str
    loads: str
    mesh_levels: list[MeshLevel]
    force_balance: Balance
    moment_balance: Balance | None = None
    balanced_at: str = ""
    """The load that the balances are of, where that is not the case's own: a failure load."""


class ModelCheck(Frozen):
    """A finding on whether the FE model is fit for the part, in one respect."""

    status: Literal["passed", "warning", "failed", "skipped"]
    message: str


class Exhibit(Frozen):
    """The base of a table, plot or picture, whose `topic` is its section of the report."""

    title: str
    topic: Topic
    caption: str = ""


class Column(Frozen):
    """The label and unit of a table's column, or of a plot's axis."""

    label: str
    unit: str = ""


class Table(Exhibit):
    """A table of numbers and text that a check adds to the report."""

    columns: list[Column]
    rows: list[list[float | str | None]]
    headline: bool = False
    """Whether the terminal shows the table too."""


class Series(Frozen):
    """One curve, set of points or set of bars in a plot."""

    label: str
    x: list[float]
    y: list[float]
    style: Literal["line", "dashed", "points", "marked", "bars"] = "line"


class Plot(Exhibit):
    """A graph of one or more series on common axes."""

    x: Column
    y: Column
    series: list[Series]
    levels: dict[str, float] = {}
    """Horizontal lines, by label."""
    marks: dict[str, float] = {}
    """Vertical lines, by label."""
    log_x: bool = False
    shaded: bool = False
    """Whether the band between the lowest and the highest series is filled."""


class SolidView(Frozen):
    """What the picture of a solid's surface looks at, and what it marks."""

    focus: XYZ | None = None
    """The hot spot."""
    reach: float = Field(default=1.0, gt=0)
    """How far a close-up reaches each way from the focus."""
    points: dict[str, XYZ] = {}
    """Read-out points, by label."""
    lines: dict[str, tuple[XYZ, XYZ]] = {}
    """The two ends of each line that is read, by label."""


class Picture(Exhibit):
    """A picture of the FE mesh or of a field on it: which file to draw, and how."""

    view: Literal[
        "mesh", "section", "cutaway", "column", "solid", "whole", "deformed",
        "surface", "surface-mesh", "close-up", "displaced",
    ]  # fmt: skip
    """The last four are of a solid's surface, and have `solid`."""
    file: FileName
    """The .vtu file, beside results.json."""
    array: str = "von_mises"
    """The name of the nodal values in that file that give the colours."""
    label: str = ""
    length_unit: str
    axes: tuple[str, str] = ("r", "z")
    window: tuple[float, float] | None = None
    """The range of z that is shown."""
    radii: tuple[float, float] | None = None
    """The range of r that is shown within `window`."""
    points: dict[str, XY] = {}
    """Read-out points (r, z), by label."""
    lines: dict[str, tuple[XY, XY]] = {}
    """The two ends of each line that is marked, by label."""
    colour_limit: float | None = None
    """The top of the colour bar, where the field itself has no finite peak."""
    greatest_magnification: float | None = None
    """Of a deformed shape: at more, bodies that touch would be drawn apart, or overlapping."""
    solid: SolidView | None = None


class Shape(Frozen):
    """A filled polygon in a sketch."""

    points: list[XY]
    fill: Literal["part", "other", "fluid", "void"]


class Dimension(Frozen):
    """A dimension line in a sketch, which measures along the axis between two points."""

    label: str
    ends: list[XY]
    level: float
    """The height at which the dimension line is drawn."""


class Callout(Frozen):
    """A label in a sketch, with a leader line to the point that it names."""

    label: str
    point: XY
    at: XY
    """Where the label stands."""
    span: tuple[XY, XY] | None = None
    """The two ends of the length that the callout measures, if it measures one."""
    kind: Literal["plain", "edge", "read-out", "load"] = "plain"


class Arrows(Frozen):
    """A load in a sketch, drawn as parallel arrows with one label."""

    label: str
    tips: list[XY]
    vector: XY
    """The way from each arrow's tail to its tip."""
    is_torque: bool = False
    """Whether each arrow has two heads, and is a torque by the right-hand rule."""


class SupportMark(Frozen):
    """The symbol of a support in a sketch, such as a pin or a wall."""

    kind: str
    point: XY
    outward: float
    """The way along the axis that leads away from the part: +1 or −1."""
    size: float


class SketchedFace(Frozen):
    """One face in the sketch of a solid, as flat triangles."""

    number: int
    points: str
    """The x, y and z of each point, with spaces between: so they take one line of the file."""
    triangles: str
    """Likewise the three corners of each triangle, counted from 0, and anticlockwise."""
    fill: Literal["part", "other", "loaded", "held", "read"] = "part"
    label: str = ""
    """Its number with its names and with what acts on it, if it has any."""


class SolidMark(Frozen):
    """A load, a support, a read-out or a dimension in the sketch of a solid."""

    kind: Literal[
        "force", "vector", "moment", "axis", "support", "held line", "read-out", "dimension"
    ]
    """A force is a set of arrows on a face. A vector, such as gravity, is only a direction."""
    points: list[XYZ] = Field(min_length=1)
    """The tail and the tip of each arrow, or the two ends of each line; or else single points."""
    label: str = ""


class SolidSketch(Frozen):
    """The surface of a solid, with what acts on it. The picture shows it from several sides."""

    faces: list[SketchedFace]
    marks: list[SolidMark]
    numbers_every_face: bool = False
    """Whether a face that is too small to hold its number gets that on a leader."""


class SketchDetail(Frozen):
    """A circle round a small feature of a sketch, which is drawn again, larger."""

    centre: XY
    radius: float = Field(gt=0)

    def holds(self, callout: Callout) -> bool:
        """Whether all that a callout points at, or measures, lies within the circle."""
        points = callout.span or (callout.point,)
        return all(math.dist(point, self.centre) <= self.radius for point in points)


class Sketch(Frozen):
    """A line drawing of the part, with its dimensions, loads and supports.

    Points are (along the axis, across it).
    """

    title: str
    caption: str
    shapes: list[Shape]
    dimensions: list[Dimension]
    callouts: list[Callout]
    arrows: list[Arrows]
    supports: list[SupportMark]
    has_axis: bool = True
    places_labels: bool = False
    """Whether the picture finds each callout's place, whatever its `at`."""
    detail: SketchDetail | None = None
    """The callouts that lie within it are drawn in the close-up alone."""
    solid: SolidSketch | None = None
    """A part that is neither round nor flat. The lists above are then empty."""


class CaseResult(Frozen):
    """All that is known of one case: its inputs, both sides' values, the verdict and exhibits."""

    name: str
    check: str | None
    verdict: Verdict
    error: str | None = None
    verdict_scope: str = ""
    """What the verdict is about, where that is less than the formula is used for."""
    title: str = ""
    source: str = ""
    """The file that the case came from, and its row if that is a table."""
    row_name: str = ""
    """The case's name by its file and its row, where a part number has become its `name`."""
    other_columns: dict[str, TableCell] = {}
    """The cells of the case's row that are no inputs, by their headings and in their order."""
    doubted_columns: list[str] = []
    """The other columns that look like an input which the case lacks.

    A case with any has no positive margin.
    """
    project: str = ""
    author: str = ""
    revision: str = ""
    checked_by: str = ""
    approved_by: str = ""
    date: str = ""
    command: str = ""
    """The command that runs this case again."""
    inputs_hash: str = ""
    """SHA-256 of the check, the tolerance and every input's value and unit."""
    units: System | None = None
    tolerance_percent: float | None = None
    quantities: dict[str, Quantity] = {}
    required_safety_factor: float | None = None
    """The factor that every margin holds, if the case asks for one."""
    margins: dict[str, Margin] = {}
    references: list[Reference] = []
    assumed: dict[str, InputValue] = {}
    warnings: list[str] = []
    model_checks: dict[str, ModelCheck] = {}
    """The checks of the FE model. One that warns or fails is among the warnings too."""
    notes: list[str] = []
    """Why the two sides differ."""
    limits: list[str] = []
    inputs: dict[str, InputValue] = {}
    derived: dict[str, InputValue] = {}
    """What a custom case works out from its inputs for both sides; `given` is the expression."""
    sketch: Sketch | None = None
    method: str = ""
    steps: list[Step] = []
    ranges: list[Range] = []
    fe_model: FeModel | None = None
    tables: dict[str, Table] = {}
    plots: dict[str, Plot] = {}
    pictures: dict[str, Picture] = {}
    files: list[FileName] = []
    """The fields that --out writes beside results.json."""
    versions: dict[str, str] = {}


class Varied(Frozen):
    """One input that a sweep varies, and its effect on the hand calculation's error."""

    key: str
    unit: str
    values: list[bool | float | str]
    """The input's value in each case, in the order of the results."""
    effect: float | None
    """By how many percentage points this input alone moves the error, over its range."""
    idle: bool = False
    """Whether cases that differ in this input alone all gave the same results."""


class Sweep(Frozen):
    """What a sweep varied from case to case, and what it found."""

    varied: list[Varied]
    sampled: bool
    """Whether the cases are a Latin hypercube sample, and no grid."""
    worst: int | None
    """The position of the case with the least safe verdict and error."""
    explained: float | None
    """The share of the error's variance that the inputs' separate effects explain."""


class SizingTrial(Frozen):
    """One value that a sizing has tried, and the least margin there."""

    value: float
    outcome: Literal["holds", "short", "unusable", "impossible"]
    """Whether the wanted margin holds, or falls short; or why that cannot be told."""
    margin: float | None = None
    """The least margin, with the FE uncertainty taken off, at the worst corner that was solved."""
    governs: str = ""
    """The name of that margin."""
    description: str = ""
    """That margin in words."""
    cause: str = ""
    """Why its values cannot be relied on, or why there is no such part."""


class Sizing(Frozen):
    """The value of one input at which the least margin of safety is the wanted one."""

    key: str
    unit: str
    fe: float | None
    """The value by FE, on the safe side. It has been solved. Null if there is no one answer."""
    hand: float | None
    """The value by hand, on the safe side. Null if either side has no one answer."""
    wanted_margin: float = 0.0
    searched: tuple[float, float] | None = None
    """The lowest and the highest value that were allowed."""
    step: float | None = None
    """Both values are whole multiples of this."""
    safe_side: Literal["above", "below"] | None = None
    """The side of the FE value on which the margin holds."""
    at_fe: SizingTrial | None = None
    """The least margin by FE at the FE value, and which margin that is."""
    at_hand: SizingTrial | None = None
    """The least margin by hand at the hand value, and which margin that is."""
    corner: dict[str, str] = {}
    """The value, with its unit, of each toleranced input in the worst part of that size."""
    trials: list[SizingTrial] = []
    """The values that FE has tried, from the lowest up."""
    solves: int = 0
    """How many FE solves the search took, those of tolerance corners included."""
    message: str | None = None
    """Why there is no answer."""
    notes: list[str] = []


class Results(Frozen):
    """The results of a run, in the order of its cases. Index it by position or by name."""

    format: int = FORMAT
    generator: str = "femcheck"
    results: list[CaseResult] = Field(default_factory=list)
    sweep: Sweep | None = None
    sizing: Sizing | None = None

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[CaseResult]:  # type: ignore[override]
        return iter(self.results)

    def __getitem__(self, which: int | str) -> CaseResult:
        """Give the case at a position, or the one case with that `name` or else `row_name`."""
        if isinstance(which, int):
            return self.results[which]
        named = [result for result in self.results if result.name == which]
        if which and not named:
            named = [result for result in self.results if result.row_name == which]
        if len(named) != 1:
            raise KeyError(f"{len(named)} cases are named {which!r}")
        return named[0]

    def to_dict(self) -> dict[str, Any]:
        """Give the record as plain dictionaries and lists, as results.json holds it."""
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """Give the record as the text of results.json."""
        return self.model_dump_json(indent=1, ensure_ascii=True)
