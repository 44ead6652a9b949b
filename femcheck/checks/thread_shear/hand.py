"""The hand side of the thread-shear check, step by step as the report prints it.

It goes from the axial load to the shear stress in each thread, with every turn loaded alike. The
"body" has the external thread, and the nut the internal one. The values come from `analytic/`; each
goes on a worksheet beside the text of its equation, whose symbols are declared in `inputs.py`.
"""

import math
from typing import NamedTuple

from analytic import thread_shear
from analytic.thread_shear import SHEAR_ULTIMATE, ShearAreas
from compare.units import AREA, FORCE, LENGTH, NUMBER, STRESS
from femcheck.cases.check import Hand, Worksheet
from femcheck.cases.inputs import Inputs
from femcheck.cases.values.thread_names import read_thread
from femcheck.checks.thread_shear.inputs import DIAMETERS, rated_by_tube
from femcheck.checks.tubes import Tube

# How far the diameter of the tensile stress area lies below the nominal one, in pitches.
_UNIFIED_DEPTH = 0.9743
_METRIC_DEPTH = 0.9382


class TensileStressArea(NamedTuple):
    """The area that carries the body's tension at its thread."""

    area: float  # zero or less, if the bore is as wide as the area's diameter
    depth: float  # of that diameter below the nominal one, in pitches


def axial_load(inputs: Inputs) -> float:
    """The load on the thread, for both the hand and the FE side.

    It is the case's `axial_load`, or else a pressure on the circle `load_diameter`: the case's
    `pressure`, or else the highest that a tube within its tolerances is rated for.
    """
    if "axial_load" in inputs:
        return inputs["axial_load"]
    pressure = inputs.get("pressure") or Tube(inputs, "tube_").ratings().best.pressure
    return thread_shear.pressure_load(pressure, inputs["load_diameter"])


def shear_areas(inputs: Inputs, length: float) -> ShearAreas:
    """The shear areas of the case's two threads, over this length of engagement."""
    limits = {key: inputs[key] for key in DIAMETERS}
    return thread_shear.thread_shear_areas(
        pitch=inputs["pitch"], engagement_length=length, **limits
    )


def body_area(inputs: Inputs) -> TensileStressArea:
    """The body's tensile stress area. A thread with no name is taken to be Unified."""
    is_metric = "thread" in inputs and read_thread(inputs.text("thread")).limits.unit == "mm"
    depth = _METRIC_DEPTH if is_metric else _UNIFIED_DEPTH
    area = thread_shear.tensile_stress_area(
        inputs["nominal_diameter"], inputs["pitch"], inputs["bore"], depth
    )
    return TensileStressArea(area, depth)


def nut_wall_area(inputs: Inputs) -> float | None:
    """The area of the nut's wall outside its thread; None if the case does not size the nut."""
    if "nut_outer_diameter" not in inputs:
        return None
    return math.pi / 4 * (inputs["nut_outer_diameter"] ** 2 - inputs["nominal_diameter"] ** 2)


def work_by_hand(inputs: Inputs) -> Hand:
    """Works out the shear stresses, the balanced engagement and, if asked, the stripping loads."""
    sheet = Worksheet(inputs, "ASME B31.3 para. 304.1")
    if rated_by_tube(inputs):
        Tube(inputs, "tube_").add_steps(sheet, "best")

    sheet.source = "Weilbacher 2013"
    load = axial_load(inputs)
    sheet.add("Axial load", _load_equation(inputs), load, FORCE)
    areas = shear_areas(inputs, inputs["engagement_length"])
    equation = "A_e = pi*L_e*D_1*(p/2 + 0.57735*(d_2 - D_1)) / p"
    sheet.add("Shear area of the external thread", equation, areas.external, AREA, "Figure 10")
    equation = "A_i = pi*L_e*d_1*(p/2 + 0.57735*(d_1 - D_2)) / p"
    sheet.add("Shear area of the internal thread", equation, areas.internal, AREA, "Figure 10")
    external_stress = load / areas.external
    internal_stress = load / areas.internal
    sheet.add(
        "Shear in the external thread", "tau_e = F / A_e", external_stress, STRESS, "Figure 10"
    )
    sheet.add(
        "Shear in the internal thread", "tau_i = F / A_i", internal_stress, STRESS, "Figure 10"
    )

    values = {
        "external_shear_stress": external_stress,
        "internal_shear_stress": internal_stress,
        "axial_load": load,
        "largest_share": min(1.0, inputs["pitch"] / inputs["engagement_length"]),
        "balanced_engagement": _balanced_engagement(sheet, inputs, areas),
    }
    if inputs.flag("stripping"):
        values |= _stripping_loads(sheet, inputs, areas)
    return Hand(values, sheet.steps)


def _load_equation(inputs: Inputs) -> str:
    if "axial_load" in inputs:
        return "F = F_a"
    if rated_by_tube(inputs):
        return "F = P_a*pi*d_L**2 / 4"
    return "F = P*pi*d_L**2 / 4"


def _shear_strength_ratios(inputs: Inputs) -> tuple[float, float] | None:
    """The shear strengths of the external and the internal thread, over the body's tensile one.

    With no strengths to go by, both parts are taken to be of one material. The result is None
    where the case has a strength for the nut or for shear, but too few to form the ratios.
    """
    body_tensile = inputs.get("ultimate_strength")
    nut_tensile = inputs.get("nut_ultimate_strength")
    if body_tensile and nut_tensile:
        body_shear = inputs.get("shear_strength") or SHEAR_ULTIMATE * body_tensile
        nut_shear = inputs.get("shear_strength") or SHEAR_ULTIMATE * nut_tensile
        return body_shear / body_tensile, nut_shear / body_tensile
    if nut_tensile or inputs.given("nut_yield_strength") or "shear_strength" in inputs:
        return None
    return SHEAR_ULTIMATE, SHEAR_ULTIMATE


def _balanced_engagement(sheet: Worksheet, inputs: Inputs, areas: ShearAreas) -> float | None:
    """Adds and returns the engagement from which the body breaks first, if it can be found."""
    ratios = _shear_strength_ratios(inputs)
    if ratios is None:
        return None
    external_ratio, internal_ratio = ratios
    area, depth = body_area(inputs)
    if area <= 0:
        return None
    # Strengths are in units of the body's tensile strength, so its breaking load is its area.
    length = thread_shear.balanced_engagement(
        inputs["engagement_length"],
        areas,
        breaking_load=area,
        external_shear_strength=external_ratio,
        internal_shear_strength=internal_ratio,
    )
    sheet.source = "after FED-STD-H28/2B"
    sheet.add(
        "Body's tensile stress area", f"A_t = pi*((d_n - {depth}*p)**2 - d_b**2) / 4", area, AREA
    )
    sheet.let(k_e=external_ratio, k_i=internal_ratio)
    sheet.add(
        "Engagement from which the body breaks first; k is shear over the body's tensile strength",
        "L_b = L_e*A_t / min(k_e*A_e, k_i*A_i)",
        length,
        LENGTH,
    )
    return length


def _stripping_loads(sheet: Worksheet, inputs: Inputs, areas: ShearAreas) -> dict[str, float]:
    """Adds and returns the load that strips a thread: by its area, and with Alexander's factors."""
    body_strength = inputs["ultimate_strength"]
    nut_strength = inputs["nut_ultimate_strength"]
    external_load = SHEAR_ULTIMATE * body_strength * areas.external
    internal_load = SHEAR_ULTIMATE * nut_strength * areas.internal
    plain_load = min(external_load, internal_load)
    sheet.let(S_e=body_strength, S_i=nut_strength)
    sheet.source = "FED-STD-H28/2B"
    sheet.add("Stripping load", "F_s = 0.6*min(S_e*A_e, S_i*A_i)", plain_load, FORCE)

    sheet.source = "Alexander 1977, second-hand"
    strength_ratio = internal_load / external_load
    sheet.add("Strength ratio", "R_s = S_i*A_i / (S_e*A_e)", strength_ratio, NUMBER)
    nut_width = inputs["nut_outer_diameter"] / inputs["nominal_diameter"]
    factors = thread_shear.alexander_factors(nut_width, strength_ratio)
    sheet.solved("Factor for the nut's opening", "C_1", factors.opening, NUMBER, "a fit in D_o/d_n")
    sheet.solved(
        "Factor for the external thread's bending", "C_2", factors.external, NUMBER, "a fit in R_s"
    )
    sheet.solved(
        "Factor for the internal thread's bending", "C_3", factors.internal, NUMBER, "a fit in R_s"
    )
    weaker_load = min(factors.external * external_load, factors.internal * internal_load)
    alexander_load = factors.opening * weaker_load
    equation = "F_A = 0.6*C_1*min(C_2*S_e*A_e, C_3*S_i*A_i)"
    sheet.add("Stripping load", equation, alexander_load, FORCE)
    return {"stripping_load": plain_load, "alexander_load": alexander_load}
