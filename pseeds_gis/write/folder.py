"""The output folder: plan.gpkg, map.html and summary.json."""

import os
from collections.abc import Iterable
from pathlib import Path

from pseeds_gis.store.data import PlanData
from pseeds_gis.store.locks import writing
from pseeds_gis.store.staging import staged
from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.jsonfile import write_json
from pseeds_gis.write.outdated import set_exports_aside
from pseeds_gis.write.target import check_target, named_as_inputs
from pseeds_gis.write.webmap.page import map_html

_OUTPUTS = ("plan.gpkg", "map.html", "summary.json")
#: SQLite would replay these into the new plan.gpkg, so they leave with the file that they belong to.
_SQLITE_SIDECARS = ("plan.gpkg-wal", "plan.gpkg-shm", "plan.gpkg-journal")


def check_folder(folder: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError now if a plan could not be written into `folder` later."""
    check_target(folder, _OUTPUTS, overwrite=overwrite, inputs=inputs)


def write_folder(plan: PlanData, folder: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> Path:
    """Write all three files or none, set an earlier plan's exports aside, and return the folder."""
    with writing(folder):
        earlier_plan = os.path.lexists(folder / "summary.json")
        named = [] if earlier_plan else named_as_inputs(plan.summary, folder, _OUTPUTS)
        check_folder(folder, overwrite=overwrite, inputs=named)
        with staged(folder, (*_SQLITE_SIDECARS, *_OUTPUTS)) as aside:
            write_geopackage(plan, aside / "plan.gpkg")
            (aside / "map.html").write_bytes(map_html(plan).encode(errors="replace"))
            write_json(plan.summary, aside / "summary.json")
        if earlier_plan:
            set_exports_aside(plan, folder, inputs)
    return folder
