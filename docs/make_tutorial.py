"""Follow tutorial.md and take its pictures. Needs Chromium, QGIS and xvfb-run.

Run it as `python docs/make_tutorial.py`. Arguments are added to the command that plans.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pyogrio
from PIL import Image

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent))

from testbed.browser import chromium, open_map, wait_for_paint  # noqa: E402

SIZE = {"width": 1100, "height": 620}
THIN = "ABC 4x25"


def pseeds(command: str, folder: Path, *more: str, status: int = 0) -> None:
    done = subprocess.run([sys.executable, "-m", "pseeds_gis", *shlex.split(command), *more], cwd=folder)
    if done.returncode != status:
        sys.exit(f"The tutorial says that `pseeds {command}` exits {status}, and it exits {done.returncode}.")


def keep(picture: Path, name: str) -> None:
    colours = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=2)
    colours.save(DOCS / "images" / f"tutorial-{name}.png", optimize=True)


def show_map(folder: Path, name: str, *, colour_by: str = "", select: str = "", tab: str = "") -> None:
    with chromium() as browser:
        page = browser.new_page(offline=True, viewport=SIZE)
        open_map(page, folder / "map.html")
        if colour_by:
            page.select_option("#colour-by", colour_by)
        if select:
            page.fill("#search", select)
            page.press("#search", "Enter")
        if tab:
            page.get_by_role("tab", name=tab).click()
        wait_for_paint(page)
        page.screenshot(path=folder / "map.png", animations="disabled")
    keep(folder / "map.png", name)


def edit_in_qgis(folder: Path, line_id: str, conductor: str) -> None:
    """Leaves a picture of the window, before the edit, as qgis.png."""
    own = {"HOME": str(folder), "PATH": os.defpath, "LINE": line_id, "CONDUCTOR": conductor}
    script = DOCS / "tutorial_in_qgis.py"
    command = ["xvfb-run", "-a", "qgis", "--nologo", "--noplugins", "--noversioncheck", "--code", str(script)]
    subprocess.run(command, cwd=folder, env=own, check=True, timeout=300)


def main(folder: Path) -> None:
    page = (DOCS / "tutorial.md").read_text("utf-8")
    init, check, plan, edited, final, export = re.findall(r"^pseeds (.*)$", page, re.MULTILINE)
    shutil.copytree(DOCS.parent / "sample_layers" / "barrio", folder / "sample_layers" / "barrio")
    pseeds(init, folder)
    pseeds(check, folder)
    show_map(folder / "checked", "check")
    pseeds(plan, folder, *sys.argv[1:])
    lines = pyogrio.read_dataframe(folder / "plan" / "plan.gpkg", "lv_lines")
    busiest = lines.loc[lines["current_a"].idxmax()]
    show_map(folder / "plan", "plan", colour_by="risk", select=busiest["trafo_id"])
    edit_in_qgis(folder, busiest["line_id"], THIN)
    keep(folder / "qgis.png", "qgis")
    pseeds(edited, folder, status=3)
    show_map(folder / "edited", "edit", colour_by="loading", tab="Findings")
    edit_in_qgis(folder, busiest["line_id"], busiest["conductor"])
    pseeds(final, folder)
    pseeds(export, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
