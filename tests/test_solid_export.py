"""A solid's decks, solved by CalculiX. Most are on coarse meshes, to keep the tests short."""

import importlib
import math
import shutil
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from pytest import approx

from compare.errors import InputError
from fem.analyses.static import solve_linear
from fem.export import solid_mesh
from fem.export.bisection import Pieces, jacobians, right_handed
from fem.export.deck import Export, write_deck
from fem.mesh.space import Space
from femcheck.runs.export import export_files
from femcheck.runs.loading import read_drafts, validate

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX: ccx on the PATH")

STEEL = {
    "youngs_modulus": "200 GPa",
    "poisson_ratio": 0.3,
    "thermal_expansion": "1e-5 1/K",
    "density": "7800 kg/m^3",
    "conductivity": "50 W/m/K",
}
BAR = {
    "unit": "mm",
    "shapes": [{"box": {"from": [0, 0, 0], "to": [100, 4, 6]}}],
    "faces": {"root": [0, 2, 3], "tip": [100, 2, 3]},
}
CLAMPED = [{"on": "root", "hold": "all"}]
WEDGE = {  # of a thick ring, so that one of its planes of symmetry is skew
    "unit": "mm",
    "shapes": [
        {
            "revolve": {
                "angle": "40 deg",
                "outline": [
                    {"at": [10, 0], "edge": "base"},
                    {"at": [20, 0], "edge": "outside"},
                    {"at": [20, 4], "edge": "top"},
                    {"at": [10, 4], "edge": "bore"},
                ],
            }
        }
    ],
    "faces": {"cuts": [[15, 0, 2], [11.49, 9.64, 2]]},
}
LUG = {
    "unit": "mm",
    "shapes": [
        {"box": {"from": [0, 0, 0], "to": [30, 20, 6]}},
        {
            "do": "cut",
            "cylinder": {"from": [20, 10, 0], "to": [20, 10, 6], "diameter": 8},
            "face": "hole",
        },
    ],
    "faces": {"root": [0, 10, 3], "tip": [30, 10, 3], "side": [10, 0, 3], "top": [5, 10, 6]},
}


def case_of(solid, loads, supports, **readouts):
    readouts = readouts or {"peak": {"stress": "von_mises", "on": "face 1"}}
    model = {"solid": solid, "loads": loads, "supports": supports, "readouts": readouts}
    quantities = [{"name": name, "fe": name} for name in readouts]
    return {"check": "custom", "units": "si", "inputs": STEEL, **model, "quantities": quantities}


def problem_of(case):
    checked = validate(read_drafts([case])[0])
    return checked.check.fe.setup(checked.inputs).problem


def exported(case, folder):
    """Write a case's files, and give the path of each by its ending."""
    paths = {}
    for name, content in export_files(read_drafts([case])).items():
        paths[name.split(".", 1)[1]] = folder / name
        (folder / name).write_bytes(content)
    return paths


@pytest.fixture
def ccx(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module("solid_decks").SolvedDeck


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setattr(solid_mesh, "MOST_ELEMENTS", 500)


def test_cut_cells_meet_face_to_face_on_the_true_faces():
    pieces = Pieces.of(
        problem_of(case_of(LUG, [{"on": "hole", "x_force": "1 N"}], CLAMPED)).model.mesh
    )
    pieces = pieces.cut_to(np.where(pieces.centres[:, 0] > 18, 4.0, np.inf))
    mesh = right_handed(pieces.mesh())
    assert jacobians(mesh.points, mesh.cells).min() > 0
    uses = np.bincount(mesh.connectivity.t2f.ravel())
    assert np.count_nonzero(uses == 1) == len(mesh.true_faces.facets)
    on_the_hole = mesh.points[mesh.boundaries["hole"]][..., :2]
    assert np.linalg.norm(on_the_hole - [20, 10], axis=2) == approx(4, abs=1e-3)
    volume = Space(mesh, 2).quadrature(np.arange(len(mesh.cells))).measure.sum()
    assert volume == approx(6 * (600 - 16 * math.pi), rel=1e-4)


@needs_ccx
def test_a_deck_is_fine_enough_for_lames_stresses(ccx, tmp_path):
    supports = [{"on": ["cuts", "base"], "hold": "normal"}, {"on": "top", "hold": "plane"}]
    case = case_of(
        WEDGE,
        [{"on": "bore", "pressure": "30 MPa"}],
        supports,
        peak={"stress": "hoop", "on": "bore"},
        growth={"displacement": "radial", "at": [12, 5, 1]},
    )
    paths = exported(case, tmp_path)
    deck = ccx(paths["inp"])
    found = {name: deck.read(name, x) for name, x in problem_of(case).read_outs.items()}
    growth = 10 * (0.7 * 13 + 1.3 * 400 / 13) / 200e3
    assert found == {"peak": approx(50, rel=0.01), "growth": approx(growth, rel=1e-3)}
    for ending, file_format in (("msh", "gmsh"), ("mesh.vtu", "vtu")):
        mesh = meshio.read(paths[ending], file_format)
        assert (mesh.cells_dict["tetra10"] == deck.cells).all()
    assert np.flatnonzero(mesh.point_data["face_bore"]).tolist() == list(deck.nodes_of("N_BORE"))


EVERY_LOAD = [
    {"on": "hole", "bearing_force": ["300 N", "200 N", 0]},
    {"on": "tip", "x_moment": "2 N*m", "z_force": "40 N", "steps": [1, -1]},
    {"on": "side", "pressure": "x/(10 mm) * 1 MPa", "steps": [0, 1]},
    {"on": "top", "pressure": "0.2 MPa", "steps": [1, 0]},
    {"gravity": ["1e4 m/s^2", "-2e4 m/s^2", "3e3 m/s^2"]},
    {"spin": "1000 rad/s", "axis": {"from": [-5, 0, 2], "to": [0, 4, 9]}},
    {"temperature": "y/(1 mm) * 0.5 K"},
]
PULL = [{"on": "tip", "x_force": "500 N", "y_force": "100 N"}]
ON_THE_SAME_MESH = {
    "every load, in two steps": (EVERY_LOAD, CLAMPED),
    "a pivot, and a mean": (
        PULL,
        [{"on": "hole", "hold": "normal"}, {"on": "root", "hold": "y", "rotation": "free"}],
    ),
    "a line, a plane and a displacement": (
        [{"on": "tip", "z_displacement": "0.01 mm", "rotation": "free", "steps": [1, 2]}],
        [{"along": ["root", "top"], "hold": "all"}, {"on": "root", "hold": "plane"}],
    ),
    "no support": ([{"on": "tip", "x_moment": "1 N*m"}, {"on": "root", "x_moment": "-1 N*m"}], []),
}


@needs_ccx
@pytest.mark.parametrize("name", ON_THE_SAME_MESH)
def test_calculix_strains_the_same_mesh_alike(name, ccx, tmp_path):
    problem = problem_of(case_of(LUG, *ON_THE_SAME_MESH[name]))
    pieces = Pieces.of(problem.model.mesh)
    model = replace(problem.model, mesh=pieces.cut_to(np.full(len(pieces), 6.0)).mesh())
    (tmp_path / "job.inp").write_text(write_deck(Export(model, {}), []))
    deck = ccx(tmp_path / "job.inp")
    slides = np.tile(np.eye(3), (len(deck.points), 1))
    turns = np.cross(np.eye(3), deck.points[:, None]).swapaxes(1, 2).reshape(-1, 3)
    rigid = np.hstack([slides, turns])
    for step, load_case in enumerate(problem.load_cases):
        result = solve_linear(load_case.acting_on(model, 1.0), 2)
        ours = result.displacement[result.space.of_mesh_nodes].ravel()
        gaps = deck.field("DISP", step).ravel() - ours
        if name in ("no support", "a pivot, and a mean"):
            gaps -= rigid @ np.linalg.lstsq(rigid, gaps)[0]  # as the deck pins a free motion
        assert np.abs(gaps).max() < 3e-3 * np.abs(ours).max()


@needs_ccx
def test_heat_flows_through_two_bonded_materials(ccx, coarse, tmp_path):
    def block(start, **keys):
        box = {"from": [start, 0, 0], "to": [start + 10, 8, 8]}
        return {"unit": "mm", "shapes": [{"box": box}], **keys}

    solids = [
        block(0, name="wall, *inner", faces={"root": [0, 4, 4]}),
        block(10, name="wall\u00e9", conductivity="10 W/m/K", faces={"tip": [20, 4, 4]}),
    ]
    case = case_of(solids, [], CLAMPED, cold={"heat": "temperature", "at": [20, 3, 3]})
    case["title"] = "two\n*STEP"
    case["heat"] = [
        {"on": "root", "temperature": "100 K"},
        {"on": "tip", "film_coefficient": "2 kW/m^2K", "ambient": "10 K"},
        {"on": "tip", "flux": "5 kW/m^2"},
    ]
    resistance = 0.01 / 50 + 0.01 / 10
    cold = (100 / resistance + 2000 * 10 + 5000) / (1 / resistance + 2000)
    paths = exported(case, tmp_path)
    for ending in ("inp", "heat.inp"):
        found = ccx(paths[ending]).read("cold", problem_of(case).read_outs["cold"])
        assert found == approx(cold, rel=1e-4)


@needs_ccx
def test_a_strut_buckles_at_eulers_load_beside_a_fixed_one(ccx, coarse, tmp_path):
    loads = [{"on": "tip", "x_force": "-500 N", "fixed": True}, {"on": "tip", "x_force": "-10 kN"}]
    paths = exported(case_of(BAR, loads, CLAMPED, factor={"load_factor": "buckling"}), tmp_path)
    euler = math.pi**2 * 200e3 * 32 / 200**2
    assert 500 + 1e4 * ccx(paths["buckle.inp"]).buckling_factor() == approx(euler, rel=0.01)


def test_buckling_with_a_temperature_is_refused(coarse, tmp_path):
    loads = [{"on": "tip", "x_force": "-1 kN"}, {"temperature": "10 K", "fixed": True}]
    case = case_of(BAR, loads, CLAMPED, factor={"load_factor": "buckling"})
    with pytest.raises(InputError, match="buckling factor together with temperatures"):
        exported(case, tmp_path)
