"""The inputs of the thread-undercut check: what they are, what fills them in, what is refused.

A "port" screws into a cylinder, whose internal thread ends in a relief groove, the undercut. Behind
the groove lies the cylinder's "body". The FE model spreads the load evenly along the thread
("smeared"), gives both parts teeth in contact ("teeth"), or is a sector of tetrahedra ("solid").
`prepare` runs on each case before either side is solved.
"""

from compare.errors import InputError
from compare.units import ANGLE, FORCE, LENGTH, NUMBER, STRESS
from femcheck.cases.inputs import Input, Inputs
from femcheck.cases.materials import fill_material, material_inputs
from femcheck.cases.strength_warnings import warn_of_part_size
from femcheck.checks.thread_inputs import FROM_THREAD, fill_thread, thread_inputs
from femcheck.checks.thread_undercut.port_inputs import prepare_teeth

# Each input has a key, a description, a kind, and perhaps its symbol in the printed equations.
# A `fallback` only says, in words, what `prepare` does when the input is left out.
# fmt: off
INPUTS = (
    Input("pressure", "working pressure", STRESS, "p",
          required=True, example="3000 psi", sign="non-negative"),
    Input("pressure_factor", "proof or burst factor on the pressure", NUMBER, "k",
          default=1, example=1.5, shown=True),
    Input("outer_diameter", "outside diameter, least", LENGTH, "D",
          required=True, example="1.5600 in"),
    Input("undercut_diameter", "diameter of the groove's floor, greatest", LENGTH, "d_2",
          required=True, example="1.3390 in"),
    Input("engagement_length", "length of engaged thread", LENGTH, "l",
          required=True, example="0.3690 in"),
    *thread_inputs("1.3125-12 UNJ-3A/3B", shown=False),
    Input("pitch_diameter", "pitch diameter of the cylinder's thread, greatest", LENGTH, "D_p2",
          fallback=FROM_THREAD, example="1.2640 in", shown=True),
    Input("port_pitch_diameter", "pitch diameter of the port's thread, greatest", LENGTH, "D_p1",
          fallback=FROM_THREAD, example="1.2584 in", shown=True),
    Input("port_bore", "bore of the port; 0 for a plug", LENGTH, "d_1",
          example="0.6010 in", shown=True, sign="non-negative"),
    Input("axial_load", "load on the thread, taken as it is: pressure_factor does not scale it",
          FORCE, "F_a", fallback="the pressure on the port", example="4320 lbf",
          sign="non-negative"),
    Input("preload", "added to the axial load", FORCE, "F_p",
          default=0, example="500 lbf", sign="non-negative"),
    Input("shell_constant", "β with the paper's 1 − ν, or shell theory's 1 − ν²", "text",
          default="published", choices=("published", "exact")),
    *material_inputs("15-5PH H1025"),
    Input("undercut_width", "width of the groove", LENGTH, "w", fe_only=True,
          fallback="the wall at the groove", example="0.125 in", shown=True),
    Input("fillet_radius", "radius in the groove's corners; 0 if sharp", LENGTH, "rho",
          fallback="a fifth of the wall, at most half the width", example="0.02 in", shown=True,
          sign="non-negative", fe_only=True),
    Input("body_bore", "bore behind the groove", LENGTH, "d_b", fe_only=True, sign="non-negative",
          fallback="2 × pitch_diameter − undercut_diameter", example="1.2 in", shown=True),
    Input("body_length", "length behind the groove", LENGTH, "L_b", fe_only=True,
          fallback="the outside diameter", example="1.56 in", shown=True),
    Input("threads_pressurized", "whether fluid reaches the thread", "flag",
          default=True, fe_only=True),
    Input("flank_angle", "angle of the loaded flank; 0 for no wedging", ANGLE,
          default="30 deg", sign="non-negative", below=80, fe_only=True),
    Input("fe_model", "how the thread is modelled", "text",
          default="smeared", choices=("smeared", "teeth", "solid"), fe_only=True),
    Input("pitch", "pitch of the thread", LENGTH, "p_t",
          fallback=FROM_THREAD, example="1/12 in", fe_only=True),
    Input("port_major_diameter", "for teeth: the port's crests, least", LENGTH, fe_only=True,
          fallback="from thread, else 0.55 pitches over its pitch diameter", example="1.3011 in"),
    Input("minor_diameter", "for teeth: the cylinder's crests, greatest", LENGTH, fe_only=True,
          fallback="from thread, else 0.35 pitches under its pitch diameter", example="1.2413 in"),
    Input("friction", "for teeth: on the flanks", NUMBER, fe_only=True,
          fallback="0", example=0.15, sign="non-negative", below=2),
    Input("width_band", "also solve groove widths of 0.75 to 5 pitches, wet and dry", "flag",
          default=False, fe_only=True),
)
# fmt: on

PROPORTION_LIMIT = 1e4  # the greatest ratio between two of the part's lengths that is meshed
_THIN_SHELL = 5  # the least mean radius, in walls, for which the formula's bending stress holds
_LOOSEST_PORT = 0.95  # the least pitch diameter of a port that mates, over the cylinder's
_ROUND_OFF = 1e-9  # relative; it lets a fillet be exactly half of the groove's width


def prepare(inputs: Inputs) -> None:
    """Fills in what the case leaves out, refuses an impossible part, and warns of an odd one."""
    fill_material(inputs, assumes_ductility=True)
    fill_thread(inputs, {"pitch": "pitch"}, toleranced=False)
    fill_thread(
        inputs,
        {"pitch_diameter": "internal_pitch_max", "port_pitch_diameter": "external_pitch_max"},
    )
    inputs.require("pitch_diameter", otherwise="name a thread")
    inputs.require("poisson_ratio", otherwise="name a material")
    if "axial_load" not in inputs:
        inputs.require("port_pitch_diameter", "port_bore", otherwise="give axial_load")
    inputs.require_smaller("pitch_diameter", "undercut_diameter", "outer_diameter")
    inputs.require_smaller("port_bore", "port_pitch_diameter", "undercut_diameter")
    inputs.require_smaller("body_bore", "outer_diameter")
    if not (inputs["pressure"] or inputs.get("axial_load") or inputs["preload"]):
        raise InputError("nothing loads the part; give a pressure or an axial_load above zero")
    _warn_of_formula_range(inputs)
    bore = min(inputs["pitch_diameter"], inputs.get("body_bore") or inputs["pitch_diameter"])
    warn_of_part_size(inputs, "yield_strength", "the wall", (inputs["outer_diameter"] - bore) / 2)
    if not inputs.hand_only:
        _prepare_fe_model(inputs)
    _require_room_for_fillets(inputs)


def wall_of(inputs: Inputs) -> float:
    """The thickness of the wall at the groove."""
    return (inputs["outer_diameter"] - inputs["undercut_diameter"]) / 2


def _prepare_fe_model(inputs: Inputs) -> None:
    """Fills in and checks what only the FE side needs."""
    _assume_fe_dimensions(inputs)
    if inputs.flag("width_band"):
        inputs.require("pitch", otherwise="name a thread")
    _require_meshable_proportions(inputs)
    _warn_of_model_range(inputs)
    if inputs.text("fe_model") == "teeth":
        prepare_teeth(inputs)
    elif inputs.get("friction"):
        raise InputError('friction acts between teeth; add fe_model = "teeth", or leave it out')


def _require_room_for_fillets(inputs: Inputs) -> None:
    width = inputs.get("undercut_width")
    fillet = inputs.get("fillet_radius")
    if width and fillet and fillet > width / 2 * (1 + _ROUND_OFF):
        raise InputError(
            f"{inputs.show('fillet_radius')} must be at most half of"
            f" {inputs.show('undercut_width')}; widen the groove or reduce the radius"
        )


def _assume_fe_dimensions(inputs: Inputs) -> None:
    """Assumes each dimension that the FE model needs and the formula does not, unless given."""
    wall = wall_of(inputs)
    inputs.assume("undercut_width", wall)
    inputs.assume("fillet_radius", min(wall / 5, inputs["undercut_width"] / 2))
    # The bore lies as far inside the pitch line as the groove lies outside it.
    usual_bore = 2 * inputs["pitch_diameter"] - inputs["undercut_diameter"]
    if usual_bore <= 0:
        inputs.require("body_bore")
    inputs.assume("body_bore", usual_bore)
    inputs.assume("body_length", inputs["outer_diameter"])


def _require_meshable_proportions(inputs: Inputs) -> None:
    keys = ("outer_diameter", "engagement_length", "undercut_width", "fillet_radius", "body_length")
    lengths = {key: inputs[key] for key in keys} | {
        "the wall at the groove": wall_of(inputs),
        "the body's wall": (inputs["outer_diameter"] - inputs["body_bore"]) / 2,
        "the groove's depth": (inputs["undercut_diameter"] - inputs["pitch_diameter"]) / 2,
    }
    inputs.require_meshable(lengths, PROPORTION_LIMIT)


def _warn_of_formula_range(inputs: Inputs) -> None:
    """Warns of a thick wall, of a port that would not mate, and of a load left unfactored."""
    wall = wall_of(inputs)
    mean_radius = (inputs["outer_diameter"] - wall) / 2
    radius_in_walls = mean_radius / wall
    if radius_in_walls < _THIN_SHELL:
        inputs.warnings.append(
            f"The mean radius is only {radius_in_walls:.2g} walls; the formula's bending stress"
            f" comes from thin-shell theory, which needs {_THIN_SHELL} or more."
        )
    port_diameter = inputs.get("port_pitch_diameter")
    thread_diameter = inputs["pitch_diameter"]
    if port_diameter and not _LOOSEST_PORT * thread_diameter <= port_diameter <= thread_diameter:
        inputs.warnings.append(
            f"{inputs.show('port_pitch_diameter')} would not mate with"
            f" {inputs.show('pitch_diameter')}; it should be slightly the smaller."
        )
    if "axial_load" in inputs and inputs["pressure_factor"] != 1:
        inputs.warnings.append("pressure_factor scales the pressure only; axial_load is as given.")


def _warn_of_model_range(inputs: Inputs) -> None:
    if inputs["body_bore"] > inputs["undercut_diameter"]:
        inputs.warnings.append(
            "The body's wall is thinner than the groove's, so the body may be the weaker place;"
            " neither side checks it."
        )
