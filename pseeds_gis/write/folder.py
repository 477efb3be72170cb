"""The output folder: plan.gpkg, map.html and summary.json, and the page that answers a request."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from pseeds_gis.memory import give_back_memory
from pseeds_gis.schema.messages import exports as say
from pseeds_gis.store.data import PlanData
from pseeds_gis.store.locks import writing
from pseeds_gis.store.staging import Shelving, staged
from pseeds_gis.write.export import SQLITE_SIDECARS, ExportWarning, exports_in
from pseeds_gis.write.gis.geopackage import write_geopackage
from pseeds_gis.write.jsonfile import write_json
from pseeds_gis.write.request_page import PAGE, request_html
from pseeds_gis.write.target import check_target, named_as_inputs
from pseeds_gis.write.webmap.page import map_html

_OUTPUTS = ("plan.gpkg", "map.html", "summary.json")
_SQLITE_SIDECARS = tuple(f"plan.gpkg{end}" for end in SQLITE_SIDECARS)
#: Exports are moved, not deleted: a planner may have worked on a workbook or a drawing.
_ASIDE = "outdated-exports"


def check_folder(folder: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Raise InputError now if a plan could not be written into `folder` later."""
    check_target(folder, _OUTPUTS, overwrite=overwrite, inputs=inputs)


def write_folder(plan: PlanData, folder: Path, *, overwrite: bool, inputs: Iterable[Path] = ()) -> Path:
    """Write all the files and set an earlier plan's exports aside, or do neither. Return the folder."""
    with writing(folder):
        earlier_plan = os.path.lexists(folder / "summary.json")
        named = [] if earlier_plan else named_as_inputs(plan.summary, folder, _OUTPUTS)
        check_folder(folder, overwrite=overwrite, inputs=named)
        # Asked again, since the check puts back a plan that a killed run had moved aside.
        exports = exports_in(folder) if os.path.lexists(folder / "summary.json") else {}
        page = (PAGE,) if "request" in plan.summary else ()
        if page:
            check_target(folder, page, overwrite=overwrite, inputs=named)
        elif earlier_plan and (folder / PAGE).is_file():
            exports |= {PAGE: [folder / PAGE]}
        shelving = Shelving(_ASIDE, _not_inputs(exports, folder, inputs))
        with staged(folder, (*_SQLITE_SIDECARS, *page, *_OUTPUTS), shelving) as aside:
            write_geopackage(plan, aside / "plan.gpkg")
            give_back_memory()
            (aside / "map.html").write_bytes(map_html(plan).encode(errors="replace"))
            if page:
                (aside / PAGE).write_bytes(request_html(plan).encode(errors="replace"))
            write_json(plan.summary, aside / "summary.json")
    moved = [name for name in shelving.groups if name not in shelving.stuck]
    _report_exports(folder, moved, [name for name in exports if name not in moved])
    return folder


def _not_inputs(
    exports: dict[str, list[Path]], folder: Path, inputs: Iterable[Path]
) -> dict[str, list[Path]]:
    sources = {path.resolve() for path in inputs}
    return {
        name: files
        for name, files in exports.items()
        if not sources & {path.resolve() for path in (folder / name, *files)}
    }


def _report_exports(folder: Path, moved: list[str], left: list[str]) -> None:
    for message, place, names in ((say.SHELVED, folder / _ASIDE, moved), (say.IN_USE, folder, left)):
        if names:
            warnings.warn(message(folder=place, names=", ".join(names)), ExportWarning, stacklevel=4)
