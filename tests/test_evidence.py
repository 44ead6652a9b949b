"""The benchmarks, the solid model, and exported decks in CalculiX."""

import json
import runpy
import shutil

import meshio
import numpy as np
import pytest
from helpers import (
    BORE,
    GROOVE,
    LINED,
    ROOT,
    command,
    example,
    plane,
    reading,
    rectangle,
    ring,
    solve,
    undercut,
    write_case,
)
from pytest import approx
from typer.testing import CliRunner

import femcheck
from fem.physics.material import Material
from femcheck.cases import sources
from femcheck.cli import app
from femcheck.runs.export import export_files
from femcheck.runs.loading import read_drafts
from femcheck.runs.verification import suite

CCX = runpy.run_path(str(ROOT / "tests/reference/make_calculix_undercut.py"))


def test_verify_meets_every_benchmark():
    done = command("verify", "--json")
    record = json.loads(done.stdout)
    assert (done.returncode, record["passed"], len(record["benchmarks"])) == (0, True, 90)
    assert all(b["tolerance_percent"] <= 0.5 or b["note"] for b in record["benchmarks"])
    bursts, cylinders = record["measurements"][:11], record["measurements"][11:]
    above = np.mean([m["results"]["von Mises"] / m["measured"] for m in bursts])
    assert above == approx(1.13, abs=0.01)  # as the thin-wall formula, by Cai et al. 2022
    assert len(cylinders) == 3
    assert all(
        m["results"]["simply supported"] < m["measured"] < m["results"]["clamped"]
        for m in cylinders
    )


def test_verify_fails_on_a_solver_with_a_slip(monkeypatch):
    lame = Material.lame.fget
    monkeypatch.setattr(Material, "lame", property(lambda m: (lame(m)[0], 1.01 * lame(m)[1])))
    monkeypatch.setattr(sources, "VERIFICATION", sources.VERIFICATION / "vm25-pressure.toml")
    monkeypatch.setattr(suite, "measurements", lambda _: [])
    done = CliRunner().invoke(app, ["verify"])
    assert (done.exit_code, "MISSED" in done.stdout) == (1, True)


def test_the_solid_sector_meets_calculix_and_the_axisymmetric_model(tmp_path):
    case = write_case(tmp_path / "c.toml", undercut(**GROOVE, fe_model="solid"))
    done = command("run", case, "--json", "--out", tmp_path / "out")
    (solid,), flat = json.loads(done.stdout)["results"], solve(undercut(**GROOVE))
    picked = [stress for _, stress in solid["tables"]["picked"]["rows"]]
    assert picked == approx([27_543] * 5, rel=0.003)  # CalculiX 2.20, CAX6
    for key, quantity in flat.quantities.items():
        assert solid["quantities"][key]["fe"] == approx(quantity.fe, rel=0.01), key
    reaction = solid["fe_model"]["force_balance"]["reaction"]
    assert reaction == approx(4320.211 - 4500 * np.pi * (1.264**2 - 1.2**2) / 4, rel=1e-4)
    assert meshio.read(tmp_path / "out/c.solid.vtu").cells[0].type == "tetra10"
    assert "The solid sector at the groove" in (tmp_path / "out/report.html").read_text("utf-8")


def all_loads():
    loads = [
        {"on": "bore", "pressure": "z * 9 MPa/mm"},
        {"on": "bore", "pressure": "10 MPa"},
        {"on": "top", "axial_displacement": "0.002 mm"},
        {"temperature": "r * 3 K/mm"},
        {"spin": "90000 rpm"},
    ]
    case = reading(LINED, loads, x={"stress": "von_mises", "at": [10, 2]})
    case["inputs"]["density"] = "8000 kg/m^3"
    return case


def lug():
    section = rectangle(0, 60, -15, 15) | {
        "holes": [{"centre": [40, 0], "diameter": 12, "edge": "hole"}]
    }
    loads = [{"on": "right", "x_force": "9 kN", "moment": "20 N*m"}]
    supports = [{"on": "left", "hold": "x"}]
    return plane(
        section, loads, supports, thickness="8 mm", x={"stress": "von_mises", "on": "hole"}
    )


def real_supports():
    case = reading(ring(), BORE, x={"stress": "von_mises", "at": [10, 2]})
    case["inputs"]["conductivity"] = "15 W/mK"
    film = {"on": "outside", "film_coefficient": "2 kW/m^2K", "ambient": "10 K"}
    supports = [{"on": "base", "hold": "axial", "rotation": "free"}, {"on": "top", "hold": "plane"}]
    heat = [{"on": "bore", "temperature": "90 K"}, film, {"on": "top", "flux": "30 kW/m^2"}]
    return case | {"supports": supports, "heat": heat}


TUBE = {"outer_diameter": "20 mm", "wall_thickness": "3 mm", "allowable_stress": "99 MPa"}


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX: ccx is not on the PATH")
@pytest.mark.parametrize(
    ("case", "quantity", "nodes", "component"),
    [
        (undercut(**GROOVE), "equivalent_stress", "P_MIDDLE", None),
        (
            {"check": "tube-pressure", "inputs": TUBE | {"pressure": "9 MPa"}},
            "hoop_stress",
            "P_BORE",
            2,
        ),
        (example("flat-end-cap"), "fillet_peak", "N_FILLET", None),
        (
            example("shoulder-fillet")
            | {"readouts": {"peak": {"stress": "von_mises", "on": "fillet"}}},
            "peak_stress",
            "N_FILLET",
            None,
        ),
        (all_loads(), "x", "P_X", None),
        (example("nafems-le1"), "stress_at_D", "P_D", 1),
        (lug(), "x", "N_HOLE", None),
        (real_supports(), "x", "P_X", None),
    ],
    ids=["undercut", "tube", "cap", "shoulder", "all loads", "plane", "lug", "supports and heat"],
)
def test_calculix_repeats_the_result(case, quantity, nodes, component):
    deck = export_files(read_drafts([case]))["case.inp"].decode()
    listed = deck.split(f"NSET={nodes}\n")[1].split("*")[0]
    stress = CCX["run_ccx"](deck, deck.count("\n"))[0][
        [*map(int, listed.replace(",", " ").split())]
    ]
    theirs = CCX["von_mises"](stress).max() if component is None else stress[0, component]
    assert solve(case).quantities[quantity].fe == approx(theirs, rel=0.003)


def test_the_exported_mesh_serves_as_a_users_own(tmp_path):
    case = reading(ring(), BORE, x={"stress": "hoop", "at": [10, 2]})
    for name, content in export_files(read_drafts([case])).items():
        (tmp_path / name).write_bytes(content)
    assert "edge_bore" in meshio.read(tmp_path / "case.mesh.vtu").point_data
    own = case | {"section": {"mesh": str(tmp_path / "case.msh"), "unit": "mm"}}
    assert femcheck.run(own)[0].quantities["x"].fe == approx(50 * 5 / 3, rel=1e-4)


def test_export_replaces_its_own_files_alone_and_refuses_models_by_name(tmp_path):
    case = write_case(tmp_path / "c.toml", undercut() | {"title": "x\n*INCLUDE"})
    assert [command("export", case, "--out", tmp_path).returncode for _ in range(2)] == [0, 0]
    assert "\n*INCLUDE" not in (tmp_path / "c.inp").read_text()
    (tmp_path / "c.inp").write_text("*HEADING\n")
    assert "not replace it" in command("export", case, "--out", tmp_path).stderr
    for refused, words in (
        (undercut(fe_model="solid"), '"solid"'),
        (example("ram-fixed-free"), "cylinder-buckling"),
    ):
        with pytest.raises(femcheck.InputError, match=f"{words} cannot be exported"):
            export_files(read_drafts([refused]))
    for name in ("fuse-teeth", "bolt-nut"):
        assert b"*CONTACT PAIR" in export_files(read_drafts([example(name)]))["case.inp"]
