"""The records that hold the FE model of a custom case, as `parse_model.py` gives them.

An "entry" is one table of the case file, with its keys checked. No value is worked out yet: each
is still a `Formula`, such as "d/2", until `problem/build_setup.py` evaluates it for a case.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from femcheck.cases.expressions import dimensions
from femcheck.cases.expressions.dimensions import PhysicalDimension
from femcheck.custom.tables.vocabulary import FLAT, ROUND, SOLID, LoadKind, Vocabulary

Formula = str | float  # an expression, or a value, as it was typed
Place = tuple[Formula, ...]  # a point: (r, z), (x, y) or (x, y, z); or another pair of formulas
Edges = tuple[str, ...]  # the names of edges of the section, or of faces of a solid

# The material properties that a region may give, each with its dimension.
PROPERTIES = {
    "youngs_modulus": dimensions.STRESS,
    "poisson_ratio": dimensions.PLAIN,
    "density": dimensions.DENSITY,
    "thermal_expansion": dimensions.EXPANSION,
    "conductivity": dimensions.CONDUCTIVITY,
    "yield_strength": dimensions.STRESS,
    "ultimate_strength": dimensions.STRESS,
}


@dataclass(frozen=True)
class CurveEntry:
    """A material's hardening curve, as pairs of strain and stress.

    Under the `key` flow_curve they are true plastic strain and true stress. Under
    engineering_curve they are total strain and nominal stress.
    """

    key: str
    points: tuple[Place, ...]


@dataclass(frozen=True)
class ModelOptions:
    """The table [model], which says what kind of analysis is wanted."""

    kind: str = "axisymmetric"  # or plane-stress, plane-strain or solid
    thickness: Formula | None = None  # of a plane section
    plasticity: str = "none"  # or perfect, or hardening
    curve: CurveEntry | None = None  # of the case's own material
    is_large: bool = False  # displacements = "large"
    assumes_linear_theory: bool = False  # linear_theory = "assumed", in place of "checked"
    note: str = ""  # for the report
    stress_free_temperature: Formula | None = None  # with none, every temperature is a rise

    @property
    def vocabulary(self) -> Vocabulary:
        """The vocabulary of this kind of model: a round part's, a flat part's or a solid's."""
        return {"axisymmetric": ROUND, "solid": SOLID}.get(self.kind, FLAT)


@dataclass(frozen=True)
class MaterialEntry:
    """What a region says of its own material and thickness. It may say nothing."""

    name: str | None  # in the material table
    properties: Mapping[str, Formula]  # under the keys of PROPERTIES
    thickness: Formula | None = None
    curve: CurveEntry | None = None

    @property
    def is_another_material(self) -> bool:
        """Whether this is not the case's own material, so that the case's flow curve is not its."""
        if self.name is not None:
            return True
        return "youngs_modulus" in self.properties or "yield_strength" in self.properties


@dataclass(frozen=True)
class CornerEntry:
    """One point of a typed outline, with the edge that runs from it to the next point.

    That edge is straight, unless a `centre` or a point that it passes `through` makes it an arc.
    """

    point: Place
    edge: str  # the edge's name
    centre: Place | None
    through: Place | None
    semi_axes: Place | None  # which make the arc elliptical
    fillet: Formula  # the radius that rounds this corner; zero for a sharp one
    fillet_edge: str  # the fillet's name, if the user gives one
    offset: Formula = 0  # the even distance by which an elliptical arc is moved outward


@dataclass(frozen=True)
class EllipseEntry:
    """An outline or a hole that is a whole circle or a whole ellipse."""

    centre: Place
    size: Formula | Place  # the diameter, or the semi-axes
    edge: str  # its name


Loop = list[CornerEntry] | EllipseEntry  # a closed outline


@dataclass(frozen=True)
class DrawingEntry:
    """An outline that comes from a DXF or STEP file.

    `points` and `origin` are x + iy, in the file's own coordinates. None means not given.
    """

    file: str
    # The edges that get each name: each by a point near it, or by a label such as "edge 4".
    edges: Mapping[str, list[Place | str]]
    number: int | None = None  # of the outline or the solid that is picked
    points: tuple[complex, ...] = ()  # inside the regions that are picked
    picks_a_list: bool = False  # whether `points` was typed as a list, and not as one point
    layers: tuple[str, ...] = ()  # of a DXF file, to be read
    unit: str = ""  # of a DXF file's lengths
    scale: float | None = None  # the drawn length over the real one
    origin: complex | None = None
    swap_axes: bool | None = None
    fits_arcs: bool = False  # whether arcs are fitted where the file has short straight lines
    section_angle: Formula | None = None  # round the axis, at which a STEP solid is cut

    @property
    def is_dxf(self) -> bool:
        """Whether the file is a DXF drawing, by its name. Any other is taken as a STEP solid."""
        return self.file.lower().endswith(".dxf")


@dataclass(frozen=True)
class RegionEntry:
    """One [[section]] table: an area of one material."""

    name: str
    outline: Loop | DrawingEntry
    holes: list[Loop]
    material: MaterialEntry


@dataclass(frozen=True)
class MeshEntry:
    """A whole section that comes from the user's own mesh file."""

    file: str
    swap_axes: bool
    material: MaterialEntry  # of the whole mesh
    regions: Mapping[str, MaterialEntry]  # of its named regions, over that of the whole


@dataclass(frozen=True)
class ShapeEntry:
    """One of the shapes that a solid is built from. Its mappings are by key, as typed."""

    kind: str  # box, cylinder, sphere, extrude, revolve or sweep
    operation: str  # add, cut or keep
    face: str  # the name of the faces that it leaves; "" for none
    points: Mapping[str, Place]
    directions: Mapping[str, Place]
    sizes: Mapping[str, Formula]  # its lengths and angles
    outline: Loop | None
    holes: list[Loop]


@dataclass(frozen=True)
class FilletEntry:
    """A radius along the line on which two sets of a solid's faces meet."""

    between: tuple[Edges, Edges]
    radius: Formula
    face: str  # its name


@dataclass(frozen=True)
class SolidEntry:
    """One [solid] table: a body of one material, from a STEP file or from shapes."""

    name: str
    file: str  # "" if it has shapes
    pick: int  # one of the file's solids, counted from 1; 0 for all
    shapes: list[ShapeEntry]
    # The faces that get each name: each by a point near it, or by a label such as "face 4".
    faces: Mapping[str, list[Place | str]]
    fillets: list[FilletEntry]
    material: MaterialEntry


@dataclass(frozen=True)
class AxisEntry:
    """An axis in a solid: a direction from the origin, or the line through two points."""

    direction: Place | None = (0, 0, 1)
    line: tuple[Place, Place] | None = None


@dataclass(frozen=True)
class Where:
    """The place of a load, a support or a read-out. With nothing set, it is the whole section."""

    edges: Edges = ()
    point: Place | None = None  # which is a ring, in a round part
    line: tuple[Place, Place] | None = None  # across which a preload is set


@dataclass(frozen=True)
class LoadEntry:
    """One load. A table of [[loads]] may give several, which then share its number and place."""

    number: int  # of its table, counted from 1
    key: str  # under which its value is typed, such as axial_force
    kind: LoadKind
    value: Formula
    where: Where
    turns_freely: bool  # whether a displaced edge may tilt
    steps: tuple[Formula, ...] = ()  # the factor on its value at the end of each load step
    is_fixed: bool | None = None  # whether a load factor leaves it as it is; None if not said
    vector: Place = ()  # of a bearing force, whose `value` is then its size
    axis: AxisEntry | None = None  # of a solid's spin


@dataclass(frozen=True)
class ContactEntry:
    """One of [[contacts]]: two sets of edges that may touch, slide and part."""

    between: tuple[Edges, Edges]
    friction: Formula  # the coefficient
    interference: Formula  # negative for a gap
    conductance: Formula | None = None  # a film coefficient, or the word "perfect"
    is_diametral: bool = False  # whether the interference is typed on the diameter

    @property
    def interference_key(self) -> str:
        """The key under which the user typed the interference, for a message."""
        return "diametral_interference" if self.is_diametral else "interference"


@dataclass(frozen=True)
class SupportEntry:
    """One of [[supports]]: a boundary condition that holds some edges, or a point."""

    where: Where
    hold: str  # in the engine's words: x, y, both, round, normal or plane; see `Vocabulary.holds`
    turns_freely: bool  # whether the held edge may tilt
    meeting: Edges = ()  # in a solid: only the line on which its faces meet these is held


@dataclass(frozen=True)
class HeatEntry:
    """One of [[heat]]: a thermal boundary condition on some edges."""

    edges: Edges
    key: str  # what `value` is: temperature, flux or ambient
    value: Formula
    film_coefficient: Formula | None  # of the convection to an ambient temperature
    is_fixed: bool | None = None  # whether a load factor leaves all the heat as it is


@dataclass(frozen=True)
class ReadOutEntry:
    """One line of [readouts]: a number that is to be taken from the FE result."""

    kind: str  # stress, displacement, rotation, reaction, heat, contact or load_factor
    component: str  # in the engine's words, such as zz; or the name of a kind of failure
    dimension: PhysicalDimension
    where: Where = Where()
    line: tuple[Place, Place] | None = None  # the ends of a stress classification line
    # For the worst such line through a wall: the edges where it starts, and where it ends, if said.
    across: tuple[Edges, Edges] | None = None
    part: str = ""  # of a linearized stress: membrane, bending, or their sum
    convention: str = ""  # by which it is linearized
    region: str | None = None  # the side that is meant, where two regions meet
    angle: Formula = 0  # round the axis
    step: int | None = None  # the load step, counted from 1
    axis: AxisEntry | None = None  # in a solid: about which the component is radial, axial or hoop
    word: str = ""  # for the component, as the case has it


@dataclass(frozen=True)
class DimensionEntry:
    """One of [[dimensions]], which marks an input in the sketch: at a point, or between two."""

    name: str
    points: tuple[Place, ...]


@dataclass(frozen=True)
class ModelEntries:
    """All the tables of a case that describe its FE model."""

    options: ModelOptions
    unit: str  # of the section's plain numbers; "" if it gives none
    section: list[RegionEntry] | MeshEntry | list[SolidEntry]  # the part's shape and materials
    supports: list[SupportEntry]
    loads: list[LoadEntry]
    heat: list[HeatEntry]
    contacts: list[ContactEntry]
    read_outs: dict[str, ReadOutEntry]  # by name
    dimensions: list[DimensionEntry]

    @property
    def regions(self) -> Sequence[RegionEntry | SolidEntry]:
        """The tables of the part's regions; none, for a mesh file."""
        return [] if isinstance(self.section, MeshEntry) else self.section
