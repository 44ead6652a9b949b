"""Each handbook entry's range as a box of ratios, and the part that a point in it stands for."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

Inputs = dict[str, str | float]


class Axis(NamedTuple):
    """One ratio that is varied. It has its `usual` value while others are."""

    label: str
    low: float
    high: float
    usual: float
    formula: str = ""  # in the entry's own names, unless the label is that already

    @property
    def expression(self) -> str:
        return self.formula or self.label

    @property
    def is_logarithmic(self) -> bool:
        return self.low > 0

    @property
    def is_poisson_ratio(self) -> bool:
        return "ν" in self.label


class Chart(NamedTuple):
    """One row of the atlas. Its map shows the first two axes."""

    entry: str
    variant: str
    quantities: tuple[str, ...]  # of several, the largest by hand is held against FE's largest
    axes: tuple[Axis, ...]
    part: Callable[..., Inputs]  # takes one value for each axis
    grid: int = 4  # points along each axis of the map
    is_costly: bool = False  # a solve takes seconds, so the search takes fewer
    most_corners: int = 8  # of the whole box, beside those of the grid and those that a climb finds
    starts: tuple[tuple[float, ...], ...] = ()  # known points on a ridge too narrow for the grid
    # A solid takes too long for a search. Only these points are solved, and each must be in range.
    chosen_points: tuple[tuple[float, ...], ...] = ()
    when: tuple[tuple[str, str], ...] = ()  # each input with choices that matters, and its word
    # Conditions that a case must meet. Of an entry's charts of one quantity, the first is taken.
    only_if: tuple[str, ...] = ()
    held: str = ""  # words for what its parts have in common, though the error depends on it


def mm(**sizes: float) -> Inputs:
    return {key: f"{size:.12g} mm" for key, size in sizes.items()}


MODULUS = 200e3  # MPa
YIELD_STRENGTH = 250.0  # MPa
POISSON = Axis("ν", 0, 0.49, 0.3, "poisson_ratio")
NOTCH_LOADS = {"tension": "axial_force", "bending": "bending_moment", "torsion": "torque"}


def choices(**words: str) -> tuple[tuple[str, str], ...]:
    return tuple(words.items())


def only(load: str, loads: Iterable[str]) -> tuple[str, ...]:
    """The conditions that of these loads, that one alone acts."""
    return tuple(f"abs({name}) {'>' if name == load else '<='} 0" for name in loads)


def notch_loads(entry: str) -> list[str]:
    """The inputs that load a notched shaft or bar. A bar takes no torque."""
    return [x for x in NOTCH_LOADS.values() if x != "torque" or entry.startswith("shaft")]


def elastic(nu: float) -> Inputs:
    return {"youngs_modulus": f"{MODULUS:g} MPa", "poisson_ratio": nu}


def notched(entry: str, sharpness: float, ratio: float, stresses: dict[str, float]) -> Inputs:
    """A notched shaft or bar, whose loads give those nominal stresses in MPa."""
    d = 30
    inputs = mm(d=d, D=d * ratio, r=d / 2 * (ratio - 1) / sharpness)
    area = math.pi / 4 * d**2
    section_modulus = math.pi / 32 * d**3
    if entry.startswith("bar"):
        inputs |= mm(t=5)
        area = 5 * d
        section_modulus = 5 * d**2 / 6
    if "tension" in stresses:
        inputs["axial_force"] = f"{stresses['tension'] * area:.12g} N"
    if "bending" in stresses:
        inputs["bending_moment"] = f"{stresses['bending'] * section_modulus:.12g} N*mm"
    if "torsion" in stresses:
        inputs["torque"] = f"{stresses['torsion'] * 2 * section_modulus:.12g} N*mm"
    return inputs


def notch(entry: str, load: str, low: float, high: float) -> Chart:
    def part(sharpness: float, ratio: float, nu: float) -> Inputs:
        return notched(entry, sharpness, ratio, {load: 1}) | elastic(nu)

    axes = Axis("h/r", low, high, 2), Axis("D/d", 1.02, 3, 1.3), POISSON
    only_if = only(NOTCH_LOADS[load], notch_loads(entry))
    return Chart(entry, load, ("peak_stress",), axes, part, only_if=only_if)


def notch_under_all_loads(entry: str, low: float, high: float) -> Chart:
    def part(sharpness: float, ratio: float, nu: float, *shares: float) -> Inputs:
        stresses = {"bending": 1.0} | dict(zip(("tension", "torsion"), shares, strict=False))
        return notched(entry, sharpness, ratio, stresses) | elastic(nu)

    axes = [Axis("h/r", low, high, 2), Axis("D/d", 1.02, 3, 1.3), POISSON]
    axes.append(Axis("tension over bending", 0.1, 10, 1, "sigma_a/sigma_b"))
    if entry.startswith("shaft"):
        axes.append(Axis("torsion over bending", 0.1, 10, 1, "tau_t/sigma_b"))
    chart = Chart(entry, "all loads", ("peak_stress",), tuple(axes), part, grid=3, is_costly=True)
    chart = chart._replace(only_if=("abs(bending_moment) > 0",))
    if entry == "shaft-shoulder":  # near its worst point in tension alone
        return chart._replace(starts=((4, 1.187, 0.3, 10, 0.1),))
    return chart


def hole(ratio: float, nu: float) -> Inputs:
    return mm(W=50, d=50 * ratio, t=5) | elastic(nu) | {"axial_force": "100 N"}


def lug(ratio: float, clearance: float, bearing_strain: float, nu: float) -> Inputs:
    d = 50 * ratio
    force = bearing_strain * MODULUS * d * 5
    sizes = mm(W=50, d=d, t=5, clearance=clearance * d)
    return sizes | elastic(nu) | {"force": f"{force:.12g} N"}


def cantilever(theory: str) -> Chart:
    def part(slenderness: float, nu: float) -> Inputs:
        return mm(L=20 * slenderness, h=20, t=5) | elastic(nu) | {"force": "1 N", "theory": theory}

    return Chart(
        "cantilever",
        theory,
        ("deflection",),
        (Axis("L/h", 1, 30, 3), POISSON),
        part,
        when=choices(theory=theory),
    )


def curved_beam(ratio: float, force: float, moment: float, nu: float) -> Inputs:
    loads: Inputs = {"axial_force": f"{force:.12g} N", "bending_moment": f"{moment:.12g} N*mm"}
    return mm(r_i=50, r_o=50 * ratio, t=5) | elastic(nu) | loads


def bent_beam(ratio: float, nu: float) -> Inputs:
    return curved_beam(ratio, 0, 1000, nu)


def hook(ratio: float, nu: float) -> Inputs:
    """The force acts through the centre of curvature."""
    return curved_beam(ratio, 10, 10 * 25 * (1 + ratio), nu)


def pulled_and_bent_beam(ratio: float, share: float, nu: float) -> Inputs:
    """`share` is the force's part of the nominal stress; it is negative for a push."""
    depth = 50 * (ratio - 1)
    return curved_beam(ratio, share * 5 * depth, (1 - abs(share)) * 5 * depth**2 / 6, nu)


def plate(rim: str, quantity: str) -> Chart:
    def part(slenderness: float, nu: float) -> Inputs:
        pressure = f"{5e4 / slenderness**4:.12g} MPa"  # for a deflection far below the thickness
        return mm(D=5 * slenderness, t=5) | elastic(nu) | {"pressure": pressure, "rim": rim}

    axes = Axis("D/t", 8, 200, 25), POISSON
    return Chart(
        "round-plate", f"{rim}, {quantity}", (quantity,), axes, part, when=choices(rim=rim)
    )


def spring(thinness: float, height: float, ratio: float, travel: float, nu: float) -> Inputs:
    t = 50 / thinness
    return mm(D_e=50, D_i=50 / ratio, t=t, h_0=height * t, travel=travel * height * t) | elastic(nu)


# A limit load depends on no elastic constant, and the error on no strength.
VESSEL: Inputs = {"allowable_stress": "100 MPa"}


def shell(thinness: float, nu: float) -> Inputs:
    return mm(D=500, t=500 / thinness) | VESSEL | elastic(nu)


def thinnest_shell(diameter: float, pressure_over_stress: float) -> float:
    """The least wall that the heads' ranges allow: one that carries 1/1.1 of the head's load."""
    return pressure_over_stress * diameter / 2 / (1.1 - 0.6 * pressure_over_stress)


def ellipsoidal(thinness: float, flatness: float, shell_factor: float) -> Inputs:
    t = 500 / thinness
    rating = 2 * t / (500 * (2 + flatness**2) / 6 + 0.2 * t)
    t_shell = shell_factor * thinnest_shell(500, rating)
    return mm(D=500, h=250 / flatness, t=t, t_shell=t_shell) | VESSEL


def torispherical(thinness: float, knuckle: float, crown: float, shell_factor: float) -> Inputs:
    crown_radius = 500 * crown
    knuckle_radius = 500 * knuckle
    t = crown_radius / thinness
    diameter = 500 - 2 * t
    rating = 2 * t / (crown_radius * (3 + math.sqrt(crown / knuckle)) / 4 + 0.2 * t)
    t_shell = shell_factor * thinnest_shell(diameter, rating)
    return mm(D=diameter, L=crown_radius, r=knuckle_radius, t=t, t_shell=t_shell) | VESSEL


def cone(thinness: float, angle: float, shell_factor: float) -> Inputs:
    t = 500 / thinness
    radial_wall = t * math.cos(math.radians(angle))
    t_shell = shell_factor * thinnest_shell(500, 2 * radial_wall / (500 + 1.2 * radial_wall))
    return mm(D=500, t=t, t_shell=t_shell) | VESSEL | {"alpha": f"{angle} deg"}


def flat_head(corner: str) -> Chart:
    def part(thinness: float, shell_ratio: float, efficiency: float = 1.0) -> Inputs:
        t = 500 / thinness
        options: Inputs = {"corner": corner, "joint_efficiency": efficiency}
        return mm(D=500, t=t, t_shell=shell_ratio * t) | VESSEL | options

    axes = [Axis("D/t", 6.667, 50, 15), Axis("t_shell/t", 0.04, 2, 0.7)]
    if corner == "welded":  # whose rule is not proportional to the efficiency
        axes.append(Axis("joint efficiency", 0.45, 1, 1, "joint_efficiency"))
    return Chart(
        "flat-head",
        corner,
        ALLOWABLE,
        tuple(axes),
        part,
        grid=2,
        is_costly=True,
        most_corners=0,
        when=choices(corner=corner),
    )


def flange(ratio: float, thickness: float, lever: float, place: float, nu: float) -> Inputs:
    """The gasket and the bolts are `lever` widths apart, at `place` from the bore to the rim."""
    span = 200 * (ratio - 1)
    gasket = 200 + place * (1 - lever) * span
    sizes = mm(A=200 * ratio, B=200, t=thickness * span / 2, G=gasket, C=gasket + lever * span)
    return sizes | elastic(nu) | {"bolt_load": "1 N"}


def tube(length: float, thinness: float, nu: float) -> Inputs:
    return mm(D=500, t=500 / thinness, L=500 * length) | elastic(nu)


def autofrettage(criterion: str, thinnest: float) -> Chart:
    def part(ratio: float, share: float, nu: float) -> Inputs:
        von_mises = YIELD_STRENGTH / math.sqrt(3)
        shear_yield = YIELD_STRENGTH / 2 if criterion == "tresca" else von_mises
        # Below von Mises' first yield FE has no residual stress, and the error has no bound.
        low = 1.1 * von_mises * (1 - 1 / ratio**2)
        high = shear_yield * min(0.98 * 2 * math.log(ratio), 2 * (1 - 1 / ratio**2))
        given: Inputs = {
            "pressure": f"{low + share * (high - low):.12g} MPa",
            "criterion": criterion,
            "yield_strength": f"{YIELD_STRENGTH:g} MPa",
        }
        return mm(D_i=30, D_o=30 * ratio) | elastic(nu) | given

    lowest = "1.1*yield_strength/sqrt(3)*(1 - a^2/b^2)"
    share = f"(pressure - {lowest}) / (min(0.98*p_L, 2*p_Y) - {lowest})"
    axes = (
        Axis("D_o/D_i", thinnest, 5, 2),
        Axis("share of the pressure's range", 0, 1, 0.5, share),
        POISSON,
    )
    quantities = ("residual_compression",)
    return Chart(
        "autofrettage",
        criterion,
        quantities,
        axes,
        part,
        grid=3,
        is_costly=True,
        most_corners=0,
        when=choices(criterion=criterion),
    )


def press_fit(
    length: float,
    outside: float,
    bore: float = 0.0,
    stiffer: float = 1.0,
    nu: float = 0.3,
    shaft_nu: float = 0.3,
) -> Inputs:
    sizes = mm(d=40, D=40 * outside, d_i=40 * bore, L=40 * length, interference=0.02)
    shaft: Inputs = {
        "shaft_modulus": f"{MODULUS * stiffer:.12g} MPa",
        "shaft_poisson_ratio": shaft_nu,
    }
    return sizes | elastic(nu) | shaft


def hertz(body: str) -> Chart:
    def part(size: float, stiffer: float, nu: float, flat_nu: float) -> Inputs:
        contact_modulus = MODULUS / (1 - nu**2 + (1 - flat_nu**2) / stiffer)
        sizes = mm(D=20)
        force = 400 / 3 * contact_modulus * size**3
        if body == "roller":
            sizes |= mm(L=10)
            force = 25 * math.pi * contact_modulus * size**2
        given: Inputs = {
            "force": f"{force:.12g} N",
            "flat_modulus": f"{MODULUS * stiffer:.12g} MPa",
            "flat_poisson_ratio": flat_nu,
        }
        return sizes | elastic(nu) | given

    axes = (
        Axis("a/R", 0.003, 0.2, 0.03),
        Axis("flat's modulus over the other", 0.02, 50, 1, "flat_modulus/youngs_modulus"),
        POISSON,
        POISSON._replace(label="flat's ν", formula="flat_poisson_ratio"),
    )
    return Chart(f"hertz-{body}", "", ("peak_pressure",), axes, part, grid=3, is_costly=True)


def members(formula: str) -> Chart:
    def part(ratio: float, width: float, nu: float) -> Inputs:
        grip = 12 / ratio
        sizes = mm(d=12, grip=grip, D=width * (18 + 0.5774 * grip))
        return sizes | elastic(nu) | {"formula": formula}

    width = Axis("D over the cone's", 1, 4, 2, "D / (1.5*d + 0.5774*grip)")
    axes = Axis("d/grip", 0.1, 2, 0.4), width, POISSON
    return Chart(
        "clamped-members", formula, ("stiffness",), axes, part, when=choices(formula=formula)
    )


def cross_bore(ratio: float, size: float, holes: float) -> Inputs:
    return (
        mm(D=20 * ratio, d=20, c=20 * size) | elastic(0.3) | {"holes": holes, "pressure": "1 MPa"}
    )


def twisted_bar(formula: str, quantity: str) -> Chart:
    def part(ratio: float) -> Inputs:
        loads: Inputs = {"torque": "0.1 N*m", "formula": formula}
        return mm(b=10 * ratio, c=10, L=1000) | elastic(0.3) | loads

    variant = quantity if quantity == "twist" else f"{formula}, {quantity}"
    axes = (Axis("b/c", 1, 20, 2, "w/t"),)
    ratios = tuple((ratio,) for ratio in (1, 3, 20, 1.5, 2, 6))
    when = () if quantity == "twist" else choices(formula=formula)
    return Chart(
        "rectangular-torsion", variant, (quantity,), axes, part, chosen_points=ratios, when=when
    )


def rectangular_plate(edges: str, quantity: str) -> Chart:
    def part(ratio: float, slenderness: float, nu: float) -> Inputs:
        sizes = mm(a=200 * ratio, b=200, t=200 / slenderness)
        return sizes | elastic(nu) | {"pressure": "1 Pa", "edges": edges}

    points = [(1, 8, 0.3), (1, 200, 0.3), (2.5, 60, 0.3), (2, 8, 0.3), (1, 8, 0.35)]
    if edges == "simply-supported":
        points += [(6, 200, 0.3), (1, 200, 0.25), (6, 8, 0.3), (1.5, 30, 0.3)]
    axes = (
        Axis("a/b", 1, 6, 1.5, "max(a, b)/s"),
        Axis("b/t", 8, 200, 30, "s/t"),
        Axis("ν near 0.3", 0.25, 0.35, 0.3, "poisson_ratio"),
    )
    variant = f"{edges}, {quantity}"
    return Chart(
        "rectangular-plate",
        variant,
        (quantity,),
        axes,
        part,
        chosen_points=tuple(points),
        when=choices(edges=edges),
    )


def buckling_plate(load: str, sides: str, *points: tuple[float, float]) -> Chart:
    def part(ratio: float, slenderness: float) -> Inputs:
        sizes = mm(a=300 * ratio, b=300, t=300 / slenderness)
        return sizes | elastic(0.3) | {"stress": "0.1 MPa", "load": load, "sides": sides}

    variant = load if load == "shear" else f"sides {sides}"
    axes = Axis("a/b", 0.5, 5, 1.5), Axis("b/t", 10, 200, 60)
    return Chart(
        "plate-buckling",
        variant,
        ("buckling_stress",),
        axes,
        part,
        chosen_points=points,
        when=choices(load=load, sides=sides),
    )


def i_beam(load: str, braced: str, quantity: str, *points: tuple[float, ...]) -> Chart:
    def part(span: float, width: float, flange: float, web: float) -> Inputs:
        b = 200 * width
        sizes = mm(h=200, L=200 * span, b=b, t_f=b / flange, t_w=web * b / flange)
        size = {"bending_moment": "10 N*m"} if load == "end-moments" else {"force": "10 N"}
        return sizes | elastic(0.3) | size | {"load": load, "braced": braced}

    axes = (
        Axis("L/h", 5, 40, 20),
        Axis("b/h", 0.3, 1.05, 0.5),
        Axis("b/t_f", 6, 24, 12),
        Axis("t_w/t_f", 0.5, 1, 0.6),
    )
    when = choices(load=load)  # braces matter only to buckling, which a braced beam does not give
    return Chart(
        "i-beam", f"{load}, {quantity}", (quantity,), axes, part, chosen_points=points, when=when
    )


def pipe_bend(plane: str, quantity: str) -> Chart:
    def part(slenderness: float, radius: float, angle: float) -> Inputs:
        loads: Inputs = {"bending_moment": "1 N*m", "plane": plane, "angle": f"{angle:g} deg"}
        return mm(D=100, t=100 / slenderness, R=100 * radius) | elastic(0.3) | loads

    points = [(8, 0.85, 45), (20, 1.5, 90), (8, 5, 180)]
    if plane == "in-plane":
        points += [(8, 0.85, 180), (100, 1.5, 90), (40, 0.85, 180)]
    axes = (
        Axis("D/t", 8, 100, 20),
        Axis("R/D", 0.85, 5, 1.5),
        Axis("degrees", 45, 180, 90, "angle / (1 deg)"),
    )
    variant = f"{plane}, {quantity}"
    return Chart(
        "pipe-bend",
        variant,
        (quantity,),
        axes,
        part,
        chosen_points=tuple(points),
        when=choices(plane=plane),
    )


def helical_spring(factor: str, quantity: str) -> Chart:
    def part(index: float, angle: float) -> Inputs:
        pitch = math.pi * 5 * index * math.tan(math.radians(angle))
        loads: Inputs = {"coils": 8, "force": "0.01 N", "factor": factor}
        return mm(d=5, D=5 * index, pitch=pitch) | elastic(0.3) | loads

    points = (4, 5), (12, 12), (4, 12), (12, 2), (6, 8)
    angle = Axis("pitch angle in degrees", 2, 12, 6, "atan(pitch/(pi*D)) / (1 deg)")
    axes = Axis("D/d", 4, 12, 6), angle
    variant = quantity if quantity == "deflection" else f"{factor}, {quantity}"
    when = () if quantity == "deflection" else choices(factor=factor)
    return Chart(
        "helical-spring", variant, (quantity,), axes, part, chosen_points=points, when=when
    )


# Of an I-beam: L/h, b/h, b/t_f and t_w/t_f.
SHORT_BEAMS = (5, 1.05, 6, 0.5), (5, 0.3, 6, 1), (5, 1.05, 24, 0.5), (15, 0.5, 12, 0.6)
BUCKLING_BEAMS = (8, 0.3, 12, 0.7), (25, 0.5, 12, 0.6)


def manifold(quantity: str, variant: str) -> Chart:
    def part(width: float, size: float, height: float, holes: float) -> Inputs:
        sizes = mm(W=20 * width, H=20 * height, d=20, c=20 * size)
        return sizes | elastic(0.3) | {"holes": holes, "pressure": "1 MPa"}

    axes = (
        Axis("W/d", 1.5, 5, 2.5),
        Axis("c/d", 0.1, 1, 0.6),
        Axis("H/d", 1.5, 5, 2.5),
        Axis("holes", 1, 2, 1),
    )
    points = (
        (1.5, 0.1, 1.5, 1),
        (1.5, 0.5, 5, 2),
        (1.5, 1, 1.5, 1),
        (1.5, 1, 1.5, 2),
        (1.5, 1, 5, 2),
        (2.5, 0.6, 2.5, 1),
        (2.5, 1, 2.5, 2),
        (5, 0.1, 5, 1),
        (5, 0.5, 1.5, 1),
        (5, 1, 5, 2),
    )
    return Chart("manifold-bores", variant, (quantity,), axes, part, chosen_points=points)


def cross_hole(*loads: str) -> Chart:
    """Each of the loads gives a nominal stress of 1 MPa."""

    def part(size: float, bore: float) -> Inputs:
        section_modulus = math.pi / 32 * 40**3 * (1 - bore**4)
        inputs = mm(D=40, d=40 * bore, c=40 * size) | elastic(0.3)
        if "tension" in loads:
            inputs["axial_force"] = f"{math.pi / 4 * 40**2 * (1 - bore**2):.12g} N"
        if "bending" in loads:
            inputs["bending_moment"] = f"{section_modulus:.12g} N*mm"
        if "torsion" in loads:
            inputs["torque"] = f"{2 * section_modulus:.12g} N*mm"
        return inputs

    axes = Axis("c/D", 0.05, 0.4, 0.2), Axis("d/D", 0, 0.9, 0)
    points = ((0.05, 0), (0.05, 0.9), (0.2, 0.6), (0.4, 0), (0.4, 0.9))
    chart = Chart("shaft-cross-hole", loads[0], ("peak_stress",), axes, part, chosen_points=points)
    if len(loads) > 1:
        return chart._replace(
            variant="all loads",
            chosen_points=((0.2, 0.6), (0.4, 0)),
            only_if=("F > 0", "M > 0", "T > 0"),
            held="equal nominal stresses in tension, bending and torsion",
        )
    symbols = {"tension": "F", "bending": "M", "torsion": "T"}
    return chart._replace(only_if=only(symbols[loads[0]], symbols.values()))


def keyseat(quantity: str) -> Chart:
    def part(radius: float, share: float) -> Inputs:
        """`share` is the part of bending in the sum of the two nominal stresses."""
        section_modulus = math.pi / 32 * 40**3
        inputs = mm(D=40, b=10, t=5, l=40, r=40 * radius) | elastic(0.3)
        if share > 0:
            inputs["bending_moment"] = f"{share * section_modulus:.12g} N*mm"
        if share < 1:
            inputs["torque"] = f"{(1 - share) * 2 * section_modulus:.12g} N*mm"
        return inputs

    share = Axis("bending's share of the stress", 0, 1, 0, "sigma_b / (sigma_b + tau_t)")
    axes = Axis("r/D", 0.005, 0.07, 0.02), share
    in_torsion = ((0.07, 0), (0.04, 0), (0.02, 0), (0.005, 0))
    with_bending = ((0.04, 1), (0.02, 1), (0.005, 1), (0.04, 0.5))
    points = in_torsion + with_bending
    held = "a keyseat as long as the shaft is thick"
    return Chart("keyseat", quantity, (quantity,), axes, part, chosen_points=points, held=held)


def nozzle(load: str, *points: tuple[float, float, float]) -> Chart:
    """The shell is 2.5 diameters long, and the fillet's radius is the mean of the two walls."""

    def part(thinness: float, size: float, wall: float) -> Inputs:
        shell_wall = 500 / thinness
        sizes = mm(D=500, T=shell_wall, L=1250, d=500 * size, t=wall * shell_wall)
        fillet = mm(r=shell_wall * (1 + wall) / 2)
        return sizes | fillet | elastic(0.3) | {load: "0.1 MPa" if load == "pressure" else "10 N*m"}

    axes = Axis("D/T", 10, 100, 30), Axis("d/D", 0.1, 0.7, 0.3), Axis("t/T", 0.25, 1, 1)
    variant = f"nominal stress, {load}"
    symbols = {"pressure": "pressure", "in_plane_moment": "M_i", "out_of_plane_moment": "M_o"}
    return Chart(
        "nozzle",
        variant,
        ("peak_stress",),
        axes,
        part,
        chosen_points=points,
        only_if=only(symbols[load], (*symbols.values(), "M_t", "axial_force")),
        held="a shell 2.5 diameters long and a fillet's radius of the mean of the two walls",
    )


ALLOWABLE = ("allowable_pressure",)
CURVATURE = Axis("r_o/r_i", 1.1, 10, 3)
# It is negative where the force and the moment stress the inside in opposite ways.
FORCE_SHARE = (
    "(axial_force if bending_moment >= 0 else -axial_force)"
    " / (abs(axial_force) + 6*abs(bending_moment)/h)"
)
THIN_HEAD = Axis("D/t", 10, 500, 60)
# The formula undoes `thinnest_shell`, with the head's allowable pressure P.
SHELL = Axis("shell over the thinnest in range", 1, 4, 1.1, "t_shell*(1.1*S*E - 0.6*P) / (P*R)")
HUB = Axis("L/d", 0.2, 3, 1), Axis("D/d", 1.2, 4, 2)
HUB_AND_SHAFT = (
    *HUB,
    Axis("d_i/d", 0, 0.8, 0),
    Axis("shaft's modulus over the hub's", 0.33, 3, 1, "shaft_modulus/youngs_modulus"),
    POISSON,
    POISSON._replace(label="shaft's ν", formula="shaft_poisson_ratio"),
)

CHARTS = [
    notch("shaft-shoulder", "tension", 0.1, 20),
    notch("shaft-shoulder", "bending", 0.1, 20),
    notch("shaft-shoulder", "torsion", 0.25, 4),
    notch_under_all_loads("shaft-shoulder", 0.25, 4),
    notch("shaft-groove", "tension", 0.1, 50),
    notch("shaft-groove", "bending", 0.25, 50),
    notch("shaft-groove", "torsion", 0.25, 50),
    notch_under_all_loads("shaft-groove", 0.25, 50),
    cross_hole("tension"),
    cross_hole("bending"),
    cross_hole("torsion"),
    cross_hole("tension", "bending", "torsion"),
    keyseat("fillet_stress"),
    keyseat("surface_stress"),
    keyseat("equivalent_stress"),
    Chart("strip-hole", "", ("peak_stress",), (Axis("d/W", 0.02, 0.9, 0.3), POISSON), hole, 12),
    notch("bar-fillets", "tension", 0.1, 20),
    notch("bar-fillets", "bending", 0.1, 20),
    notch_under_all_loads("bar-fillets", 0.1, 20),
    notch("bar-notches", "tension", 0.1, 50),
    notch("bar-notches", "bending", 0.1, 50),
    notch_under_all_loads("bar-notches", 0.1, 50),
    Chart(
        "lug",
        "",
        ("peak_stress",),
        (
            Axis("d/W", 0.15, 0.75, 0.4),
            Axis("clearance/d", 0, 0.002, 0),
            Axis("bearing stress over modulus", 1e-5, 5e-3, 5e-4, "force / (d*t*youngs_modulus)"),
            POISSON,
        ),
        lug,
    ),
    cantilever("bending"),
    cantilever("bending-and-shear"),
    Chart(
        "curved-beam",
        "bending",
        ("inside_stress",),
        (CURVATURE, POISSON),
        bent_beam,
        only_if=only("bending_moment", ("bending_moment", "axial_force")),
    ),
    Chart(
        "curved-beam",
        "hook",
        ("inside_stress",),
        (CURVATURE, POISSON),
        hook,
        only_if=("abs(bending_moment - axial_force*R) < 0.01*abs(bending_moment)",),
    ),
    Chart(
        "curved-beam",
        "any load, the larger stress",
        ("inside_stress", "outside_stress"),
        (CURVATURE, Axis("force's share of the stress", -1, 1, 0, FORCE_SHARE), POISSON),
        pulled_and_bent_beam,
        grid=5,
    ),
    plate("clamped", "deflection"),
    plate("clamped", "bending_stress"),
    plate("simply-supported", "deflection"),
    plate("simply-supported", "bending_stress"),
    *(
        rectangular_plate(edges, quantity)
        for edges in ("clamped", "simply-supported")
        for quantity in ("deflection", "bending_stress")
    ),
    buckling_plate("compression", "simply-supported", (1, 20), (1.4, 200), (0.5, 40), (5, 20)),
    buckling_plate("compression", "clamped", (0.66, 26), (0.93, 200), (5, 26)),
    buckling_plate("compression", "supported-and-free", (2, 10), (1, 200), (0.5, 21), (5, 10)),
    buckling_plate("compression", "clamped-and-free", (1.64, 11), (0.5, 100), (5, 11)),
    buckling_plate("shear", "simply-supported", (1, 39), (1.5, 200), (5, 30)),
    twisted_bar("roark", "shear_stress"),
    twisted_bar("shigley", "shear_stress"),
    twisted_bar("roark", "twist"),
    i_beam("spread", "all-along", "deflection", *SHORT_BEAMS),
    i_beam("spread", "all-along", "bending_stress", *SHORT_BEAMS),
    i_beam("central", "all-along", "deflection", *SHORT_BEAMS),
    i_beam("spread", "at-ends", "buckling_force", *BUCKLING_BEAMS),
    i_beam("central", "at-ends", "buckling_force", *BUCKLING_BEAMS),
    i_beam("end-moments", "at-ends", "buckling_moment", *BUCKLING_BEAMS, (25, 1.05, 24, 0.5)),
    helical_spring("wahl", "shear_stress"),
    helical_spring("bergstrasser", "shear_stress"),
    helical_spring("wahl", "deflection"),
    *(
        pipe_bend(plane, quantity)
        for plane in ("in-plane", "out-of-plane")
        for quantity in ("peak_stress", "rotation")
    ),
    Chart(
        "disc-spring",
        "",
        ("force",),
        (
            Axis("D_e/t", 16, 40, 25),
            Axis("h_0/t", 0.1, 1.4, 0.7),
            Axis("D_e/D_i", 1.8, 2.5, 2),
            Axis("travel/h_0", 0.05, 0.75, 0.75),
            POISSON,
        ),
        spring,
        grid=3,
        is_costly=True,
    ),
    Chart(
        "cylinder", "", ALLOWABLE, (Axis("D/t", 4, 500, 60), POISSON), shell, grid=3, is_costly=True
    ),
    Chart(
        "sphere",
        "",
        ALLOWABLE,
        (Axis("D/t", 5.618, 500, 60), POISSON),
        shell,
        grid=3,
        is_costly=True,
    ),
    Chart(
        "ellipsoidal-head",
        "",
        ALLOWABLE,
        (THIN_HEAD, Axis("D/2h", 1, 3, 2, "D/(2*h)"), SHELL),
        ellipsoidal,
        grid=3,
        is_costly=True,
        most_corners=0,
    ),
    Chart(
        "torispherical-head",
        "",
        ALLOWABLE,
        (
            Axis("L/t", 8, 500, 60),
            Axis("r/D_o", 0.06, 0.4, 0.17, "r/(D + 2*t)"),
            Axis("L/D_o", 0.55, 1, 1, "L/(D + 2*t)"),
            SHELL,
        ),
        torispherical,
        grid=3,
        is_costly=True,
        most_corners=0,
    ),
    Chart(
        "conical-head",
        "",
        ALLOWABLE,
        (THIN_HEAD, Axis("half angle in degrees", 5, 30, 15, "alpha / (1 deg)"), SHELL),
        cone,
        starts=((500, 20, 1.1),),  # the corner that the rule for the joint cuts out of the range
        grid=3,
        is_costly=True,
        most_corners=0,
    ),
    flat_head("welded"),
    flat_head("forged"),
    Chart(
        "ring-flange",
        "",
        ("tangential_stress",),
        (
            Axis("A/B", 1.1, 3, 1.6),
            Axis("t over the width", 0.1, 1, 0.4, "2*t/(A - B)"),
            Axis("lever over the width", 0.1, 0.9, 0.5, "(C - G)/(A - B)"),
            Axis("lever's place from bore to rim", 0.1, 0.9, 0.4, "(G - B)/(A - B - C + G)"),
            POISSON,
        ),
        flange,
        grid=3,
    ),
    Chart(
        "tube-external-pressure",
        "",
        ("buckling_pressure",),
        (Axis("L/D", 0.3, 50, 4), Axis("D/t", 20, 1000, 100), POISSON),
        tube,
        starts=((4.43, 39.7, 0.3),),  # where the tube goes over from three waves to two
    ),
    Chart(
        "cross-bore",
        "",
        ("peak_stress",),
        (Axis("D/d", 1.1, 4, 2), Axis("c/d", 0.02, 0.25, 0.1), Axis("holes", 1, 2, 1)),
        cross_bore,
        when=choices(ends="closed"),
        chosen_points=(
            (1.1, 0.02, 1),
            (1.1, 0.05, 2),
            (1.25, 0.125, 2),
            (1.5, 0.02, 1),
            (1.5, 0.25, 1),
            (1.5, 0.25, 2),
            (2, 0.1, 2),
            (2, 0.25, 1),
            (4, 0.02, 1),
            (4, 0.25, 1),
            (4, 0.25, 2),
        ),
    ),
    manifold("peak_stress", "nominal stress"),
    manifold("guessed_peak_stress", "guessed peak"),
    nozzle(
        "pressure",
        (10, 0.1, 0.25),
        (10, 0.7, 1),
        (30, 0.3, 0.5),
        (30, 0.3, 1),
        (100, 0.1, 1),
        (25, 0.7, 1),
        (100, 0.35, 1),
    ),
    nozzle("in_plane_moment", (10, 0.1, 0.25), (30, 0.3, 1), (10, 0.7, 1)),
    nozzle("out_of_plane_moment", (10, 0.1, 0.25), (30, 0.3, 1), (10, 0.7, 1)),
    autofrettage("von-mises", 1.15),
    autofrettage("tresca", 1.4),
    Chart(
        "press-fit",
        "solid shaft of one material, hub_stress",
        ("hub_stress",),
        HUB,
        press_fit,
        only_if=(
            "d_i <= 0",
            "abs(shaft_modulus/youngs_modulus - 1) < 0.001",
            "abs(shaft_poisson_ratio - poisson_ratio) < 0.001",
        ),
    ),
    *(
        Chart("press-fit", quantity, (quantity,), HUB_AND_SHAFT, press_fit, is_costly=True)
        for quantity in (
            "mean_pressure",
            "hub_stress",
            "hub_equivalent_stress",
            "shaft_equivalent_stress",
        )
    ),
    hertz("ball"),
    hertz("roller"),
    members("cones"),
    members("wileman"),
]
