"""Uses every dependency once, through the command. .ci/lowest runs this in an empty folder."""

import json
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import ezdxf
import xlsxwriter
from packaging.version import Version

CHECKOUT = Path(__file__).resolve().parents[1]

# The smeared undercut, contact, beams and a custom section.
SHIPPED = ("fuse-proof", "bolt-nut", "ram-pinned-pinned", "thick-sphere")

RING = """
check = "custom"
tolerance = "0.1 %"
inputs = { youngs_modulus = "200 GPa", poisson_ratio = 0.3, p = "50 MPa" }
loads = [{ on = "bore", pressure = "p" }]
supports = [{ on = "base", hold = "axial" }]
readouts = { hoop = { stress = "hoop", at = [10, 2] } }
[[quantities]]
name = "lame"
sense = "demand"
fe = "hoop"
hand = "p * (20^2 + 10^2) / (20^2 - 10^2)"
[section]
unit = "mm"
"""
OUTLINE = """outline = [
    { at = [10, 0], edge = "base" },
    { at = [20, 0] },
    { at = [20, 4] },
    { at = [10, 4], edge = "bore" },
]"""


def femcheck(*arguments):
    print("lowest: femcheck", *arguments, flush=True)
    command = [sys.executable, "-m", "femcheck", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"it stopped with status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def check_the_bounds_are_installed():
    """A bound that cannot be installed along with the others would go untried."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if project["requires-python"] != ">={}.{}".format(*sys.version_info):
        return  # old releases have no wheels for a newer Python
    for line in project["dependencies"]:
        name, bound = line.partition(";")[0].split(">=")
        if Version(installed := metadata.version(name)) != Version(bound):
            sys.exit(
                f"pyproject.toml: the lowest {name} that installs is {installed}; ask for that"
            )


def check_the_shipped_cases():
    baseline = json.loads((CHECKOUT / "tests/shipped-baseline.json").read_bytes())
    baseline["cases"] = {name: baseline["cases"][name] for name in SHIPPED}
    Path("baseline.json").write_text(json.dumps(baseline))
    Path("cases").mkdir()
    for name in SHIPPED:
        shutil.copy(CHECKOUT / f"femcheck/checks/shipped/cases/{name}.toml", "cases")
    femcheck("baseline", "check", "cases", "--file", "baseline.json")
    femcheck(
        "run", "cases/fuse-proof.toml", "cases/ram-pinned-pinned.toml", "--out", "out", "--pdf"
    )
    if "pyvista failed" in Path("out/report.html").read_text(encoding="utf-8"):
        sys.exit("pyvista failed, and the report's pictures were drawn flat")


def check_a_mesh_a_drawing_and_a_workbook():
    Path("drawn.toml").write_text(RING + OUTLINE)
    femcheck("export", "drawn.toml", "--out", ".")
    Path("meshed.toml").write_text(RING + 'mesh = "drawn.msh"')
    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_lwpolyline([(10, 0), (20, 0), (20, 4), (10, 4)], close=True)
    drawing.saveas("ring.dxf")
    edges = "edges = { bore = [10, 2], base = [15, 0] }"
    Path("traced.toml").write_text(f'{RING}drawing = "ring.dxf"\n{edges}')
    with xlsxwriter.Workbook("tubes.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["check", "outer_diameter", "wall_thickness", "allowable_stress"])
        sheet.write_row(1, 0, ["tube-pressure", "0.5 in", "0.05 in", "20 ksi"])
    printed = femcheck("run", "meshed.toml", "traced.toml", "tubes.xlsx", "--json")
    results = json.loads(printed)["results"]
    rings = [abs(result["quantities"]["lame"]["error_percent"]) for result in results[:2]]
    if max(rings) > 0.1 or results[2]["verdict"] != "agrees":
        sys.exit(f"all should agree with their closed forms, and the results are\n{printed}")


def check_a_solid():
    """A spherical cavity, whose factor of concentration has a closed form."""
    case = CHECKOUT / "femcheck/checks/shipped/verification/spherical-cavity.toml"
    printed = femcheck("run", str(case), "--json", "--out", "solid")
    (result,) = json.loads(printed)["results"]
    if abs(result["quantities"]["concentration"]["error_percent"]) > 1:
        sys.exit(f"the cavity should agree with its closed form, and the result is\n{printed}")


check_the_bounds_are_installed()
femcheck("--help")
femcheck("run", "--help")
check_the_shipped_cases()
check_a_mesh_a_drawing_and_a_workbook()
check_a_solid()
print("lowest: all works")
