"""Draws the pictures in these pages from the shipped cases: python docs/remake_pictures.py"""

import re
import shutil
import subprocess
import tempfile
import tomllib
from pathlib import Path

from compare.pictures.fields import draw_pictures
from compare.pictures.plots import draw_plot
from femcheck.cases.sources import SHIPPED
from femcheck.checks import CHECKS
from femcheck.checks.template import template
from femcheck.runs.loading import read_drafts
from femcheck.runs.runner import Plan, run_drafts

IMAGES = Path(__file__).parent / "images"

# For each case file, the names of its pictures and plots that the pages show.
WANTED = {
    SHIPPED / "fuse-proof.toml": ("section", "width_band"),
    SHIPPED / "fuse-teeth.toml": ("section",),
    SHIPPED / "fitting-3-8.toml": ("section",),
    SHIPPED / "flat-end-cap.toml": ("section",),
    SHIPPED / "bolt-nut.toml": ("turns",),
    SHIPPED / "ram-pinned-pinned.toml": ("mode", "rod_stress"),
}


def draw_maps() -> None:
    """Each check's page has the commands that make its map."""
    for page in IMAGES.parent.glob("*.md"):
        if found := re.search(r"(?s)## Validity map.*?```sh\n(.*?)```", page.read_text("utf-8")):
            with tempfile.TemporaryDirectory() as folder:
                subprocess.run(found[1], shell=True, cwd=folder, check=True)
                shutil.copyfile(Path(folder, "map/sweep.png"), IMAGES / f"{page.stem}-map.png")


def draw_solid() -> None:
    case = tomllib.loads(template(CHECKS["thread-undercut"]))
    case["inputs"]["fe_model"] = "solid"
    batch = run_drafts(read_drafts([case]), Plan(out=IMAGES))
    (png,), _ = draw_pictures([batch.results[0].pictures["solid"]], batch.fields.__getitem__)
    (IMAGES / "fuse-solid.png").write_bytes(png)


def draw_cross_bore() -> None:
    """The page on solids has the case."""
    page = (IMAGES.parent / "solids.md").read_text("utf-8")
    (case,) = re.findall(r'(?s)```toml title="cross-bore.toml"\n(.*?)```', page)
    batch = run_drafts(read_drafts([tomllib.loads(case)]), Plan(out=IMAGES))
    (png,), _ = draw_pictures([batch.results[0].pictures["hot_spot"]], batch.fields.__getitem__)
    (IMAGES / "cross-bore-hot-spot.png").write_bytes(png)


def main() -> None:
    draw_maps()
    draw_cross_bore()
    draw_solid()
    for path, names in WANTED.items():
        batch = run_drafts(read_drafts([path]), Plan(out=IMAGES))
        for name in names:
            if name in batch.results[0].plots:
                png = draw_plot(batch.results[0].plots[name])
            else:
                (png,), _ = draw_pictures(
                    [batch.results[0].pictures[name]], batch.fields.__getitem__
                )
            (IMAGES / f"{path.stem}-{name.replace('_', '-')}.png").write_bytes(png)


if __name__ == "__main__":
    main()
