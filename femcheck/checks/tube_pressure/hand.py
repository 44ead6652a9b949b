"""The hand side of the check tube-pressure: equations 3a and 3b of ASME B31.3, step by step.

A "corner" is an extreme of the tube's tolerances. The worst has the largest diameter with the
thinnest wall, and the best the smallest diameter with the thickest.
"""

from analytic import b31_3
from compare.units import LENGTH, NUMBER, STRESS
from femcheck.cases.check import Hand, Worksheet
from femcheck.cases.inputs import Inputs
from femcheck.checks.tube_pressure import burst_comparison
from femcheck.checks.tubes import Tube


def corner_ratings(tube: Tube) -> dict[str, b31_3.Rating]:
    """The tube at each corner, under the name of that corner's quantity; the worst comes first."""
    ratings = tube.ratings()
    return {
        "allowable_pressure": ratings.worst,
        "nominal_pressure": ratings.nominal,
        "best_corner_pressure": ratings.best,
    }


def work_by_hand(inputs: Inputs) -> Hand:
    """The allowable pressures; and the stress, wall and burst pressures, if the case asks."""
    tube = Tube(inputs)
    sheet = Worksheet(inputs, "ASME B31.3 para. 304.1")
    values: dict[str, float | None] = {
        key: rating.pressure for key, rating in corner_ratings(tube).items()
    }
    worst = tube.add_steps(sheet, "worst")
    by_bore = b31_3.pressure_3b(
        worst.bore, inputs["allowance"], worst.thickness, tube.strength, worst.y
    )
    equation = "P_b = S*E*W / (1 - Y + (d + 2*c)/(2*t))"
    sheet.add("The same, from the bore", equation, by_bore, STRESS, "eq. 3b")
    if pressure := inputs.get("pressure"):
        hoop_stress = b31_3.hoop_stress(pressure, worst)
        sheet.add("Hoop stress", "S_h = P*(D/(2*t) - Y)", hoop_stress, STRESS, "eq. 3a")
        values["hoop_stress"] = hoop_stress
        values["required_wall"] = _required_wall(sheet, tube, pressure, worst.outer_diameter)
    if inputs.flag("burst"):
        values |= burst_comparison.work_by_hand(sheet, inputs, worst)
    return Hand(values, sheet.steps)


def _required_wall(sheet: Worksheet, tube: Tube, pressure: float, outer: float) -> float | None:
    """The nominal wall to order for a pressure, whose steps go on the sheet; None if none will do.

    `outer` is the outer diameter of the worst corner.
    """
    inputs = tube.inputs
    users_y = inputs.get("y_coefficient")
    thickness = b31_3.thickness_3a(pressure, outer, tube.strength, users_y)
    if thickness is None:
        return None
    wall = b31_3.ordered_wall(thickness, inputs["allowance"], inputs["wall_tolerance"] / 100)
    if wall >= tube.wall_range()[1]:
        return None
    y = b31_3.y_coefficient(outer, thickness) if users_y is None else users_y
    sheet.solved("Coefficient for the required wall", "Y_r", y, NUMBER, "as given, or by the rule")
    sheet.add(
        "Pressure design thickness", "t_r = P*D / (2*(S*E*W + P*Y_r))", thickness, LENGTH, "eq. 3a"
    )
    sheet.add("Required nominal wall", "T_r = (t_r + c) / (1 - u/100)", wall, LENGTH)
    return wall
