"""The output folder: plan.gpkg, map.html and summary.json."""

import os
import shutil
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pseeds_gis.store.data import PlanData
from pseeds_gis.store.locks import writing
from pseeds_gis.store.staging import staged
from pseeds_gis.write.export import ExportWarning, exports_in
from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.jsonfile import write_json
from pseeds_gis.write.target import check_target, named_as_inputs
from pseeds_gis.write.webmap.page import map_html

_OUTPUTS = ("plan.gpkg", "map.html", "summary.json")
#: SQLite would replay these into the new plan.gpkg, so they leave with the file that they belong to.
_SQLITE_SIDECARS = ("plan.gpkg-wal", "plan.gpkg-shm", "plan.gpkg-journal")
#: Exports are moved, not deleted: a planner may have worked on a workbook or a drawing.
_ASIDE = "outdated-exports"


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
            _set_exports_aside(folder, inputs)
    return folder


def _set_exports_aside(folder: Path, inputs: Iterable[Path]) -> None:
    """So that the exports of a plan that has been replaced do not pass for the new plan's."""
    sources = {path.resolve() for path in inputs}
    moved: list[str] = []
    left: list[str] = []
    for name, files in exports_in(folder).items():
        in_use = sources & {path.resolve() for path in (folder / name, *files)}
        (moved if not in_use and _move(folder, name, files) else left).append(name)
    if moved:
        message = f"Exports of the plan that was replaced are now in {folder / _ASIDE}: {', '.join(moved)}."
        warnings.warn(f"{message} Export the new plan to have current ones.", ExportWarning, stacklevel=4)
    if left:
        message = (
            f"Exports of the plan that was replaced are in use, and stay in {folder}: {', '.join(left)}."
        )
        warnings.warn(f"{message} They are out of date.", ExportWarning, stacklevel=4)


def _move(folder: Path, name: str, files: list[Path]) -> bool:
    shutil.rmtree(folder / _ASIDE / name, ignore_errors=True)
    try:
        for file in files:
            target = folder / _ASIDE / file.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
    except OSError:
        return False
    with suppress(OSError):  # it was one file, or the planner keeps more in its folder
        (folder / name).rmdir()
    return True
