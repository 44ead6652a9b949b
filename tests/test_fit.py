"""femcheck fit: the factor against closed forms, and the files that it writes."""

import json
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
import tomlkit
from helpers import command, write_case
from pytest import approx

import femcheck
from compare.fit_record import CorrectionFit
from femcheck.runs.fitting.family import read_family
from femcheck.runs.fitting.fitting import FittedFactor
from femcheck.runs.fitting.folder import save_fit
from femcheck.runs.fitting.terms import Targets, rounded, shortest_formula

BEAM = {"L": "60 mm", "h": "20 mm", "t": "5 mm", "force": "10 N", "material": "C45E"}
TUBE = {"outer_diameter": "20 mm", "wall_thickness": "3 mm", "allowable_stress": "99 MPa"}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    case = {"check": "cantilever", "name": "=1+1", "inputs": BEAM}
    arguments = [write_case(folder / "beam.toml", case), "--vary", "L=20:200 mm", "--samples", 12]
    done = command("fit", *arguments, "--out", folder / "out", "--json")
    assert done.returncode == 0, done.stderr
    return folder / "out", json.loads(done.stdout), arguments


def corrected(folder, hand_only=True, **changes):
    case = {"check": str(folder / "corrected.toml"), "inputs": BEAM | changes}
    return femcheck.run(case, hand_only=hand_only)[0]


@pytest.mark.parametrize(("sense", "side"), [("demand", 1), ("capacity", -1)])
def test_a_known_formula_is_found_and_kept_on_the_safe_side(sense, side):
    table = np.random.default_rng(0).uniform(0.2, 5, (80, 3))
    exact = 1 + 0.4 * np.sqrt(table[:, 0]) / table[:, 2]
    targets = Targets(exact, 0.01 * exact, sense)
    formula = rounded(shortest_formula(table, table.min(axis=0), targets), table, targets, 0.002)
    assert formula.terms == ((), ((0, 0.5), (2, -1.0)))
    errors = side * (formula.at(table) / exact - 1)
    assert 0.012 <= errors.min() <= errors.max() < 0.02


def test_a_short_cantilevers_factor_is_timoshenkos_shear_at_any_size(fitted):
    folder, record, _ = fitted
    assert all(x["factor"] >= x["fe_factor"] + x["fe_uncertainty"] for x in record["fresh"])
    assert {20, 200} <= {x["inputs"]["L"] for x in record["fresh"]}
    result = corrected(folder, hand_only=False, L="4 in", h="2 in", t="1 in")
    steps = {step.symbol: step.value for step in result.steps}
    assert steps["C_fit"] == approx(1 + 0.6 * 1.3 / 4, rel=0.015)
    assert all(condition.holds for condition in result.ranges)
    assert 0 < result.quantities["deflection"].error_percent < 2
    assert "FITTED TO THIS SOLVER" in result.verdict_scope


@pytest.mark.parametrize(
    "changes", [{"L": "300 mm"}, {"poisson_ratio": 0.45}, {"theory": "bending-and-shear"}]
)
def test_a_part_unlike_the_fitted_ones_is_out_of_range(fitted, changes):
    assert any("OUTSIDE" in warning for warning in corrected(fitted[0], **changes).warnings)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_the_workbook_gives_the_methods_numbers_in_libreoffice(fitted, tmp_path):
    for length in (37, 300):
        book = openpyxl.load_workbook(fitted[0] / "fit.xlsx")
        {row[0].value: row[1] for row in book.active.rows}["L"].value = length
        book.save(tmp_path / f"{length}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    converting = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done"]
    subprocess.run([*converting, "37.xlsx", "300.xlsx"], cwd=tmp_path, check=True)

    def result_at(length):
        sheet = openpyxl.load_workbook(tmp_path / f"done/{length}.xlsx", data_only=True).active
        return {row[0]: row[1] for row in sheet.values}["corrected"]

    assert result_at(37) == approx(corrected(fitted[0], L="37 mm").quantities["deflection"].hand)
    assert result_at(300) == "OUT OF RANGE"


def test_a_users_name_stays_text_and_an_edited_method_is_not_replaced(fitted, tmp_path):
    folder, _, arguments = fitted
    title = openpyxl.load_workbook(folder / "fit.xlsx").active["A1"]
    assert (title.value[:4], title.data_type) == ("=1+1", "s")
    copy = shutil.copytree(folder, tmp_path / "out")
    with (copy / "corrected.toml").open("a") as file:
        file.write("# checked\n")
    done = command("fit", *arguments, "--out", copy)
    assert (done.returncode, "will not replace it" in done.stderr) == (2, True)


def test_ratios_that_leave_an_input_out_give_no_formula(tmp_path):
    case = write_case(tmp_path / "beam.toml", {"check": "cantilever", "inputs": BEAM})
    spans = ["--vary", "L=20:200 mm", "--vary", "t=3:8 mm", "--ratio", "t/h", "--samples", 18]
    done = command("fit", case, *spans, "--out", tmp_path / "out")
    assert (done.returncode, "also depends on L" in done.stderr) == (1, True)
    assert not (tmp_path / "out").exists()


def test_a_built_in_check_takes_a_correction_and_serves_as_a_method(tmp_path):
    inputs = TUBE | {"pressure": "9 MPa"}
    plain = {"check": "tube-pressure", "inputs": inputs}
    correction = {"quantity": "hoop_stress", "factor": "1 + wall_thickness/outer_diameter"}
    method = tmp_path / "m.toml"
    method.write_text(tomlkit.dumps(plain | {"correction": correction}))
    before, after = femcheck.run(plain, {"check": str(method), "inputs": inputs}, hand_only=True)
    assert after.quantities["hoop_stress"].hand == approx(
        1.15 * before.quantities["hoop_stress"].hand
    )
    with pytest.raises(femcheck.InputError, match="no dimension"):
        femcheck.run(plain | {"correction": correction | {"factor": "pressure"}}, hand_only=True)


def test_the_workbook_has_no_load_that_the_fitted_case_left_out(fitted, tmp_path):
    inputs = {"D": "40 mm", "c": "8 mm", "axial_force": "1 kN", "material": "C45E"}
    case = write_case(tmp_path / "c.toml", {"check": "shaft-cross-hole", "inputs": inputs})
    family = read_family(str(case), ["c=4:12 mm"], "peak_stress")
    of_a_shaft = {"quantity": "peak_stress", "factor": "1.5", "left_out": ["torque"]}
    emptied = {"ratios": [], "valid": [], "choices": {}}
    record = CorrectionFit.model_validate(fitted[1] | of_a_shaft | emptied)
    part = family.work({})
    save_fit(family, FittedFactor(record, part, [part]), "", tmp_path / "out")
    sheet = openpyxl.load_workbook(tmp_path / "out/fit.xlsx", data_only=True).active
    found = {row[0]: row[1] for row in sheet.values}["corrected"]
    assert found == approx(1.5 * part.hand.values["peak_stress"])
