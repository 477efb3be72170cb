"""Exporting a plan to the formats of other programs."""

import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pseeds_gis.findings import refusal
from pseeds_gis.store.staging import staged
from pseeds_gis.write.target import check_target, named_as_inputs

if TYPE_CHECKING:
    from pseeds_gis.plans.data import PlanData

#: Format to the module that writes it, and the subfolder that it gets if it has several files.
_WRITERS = {
    "shp": ("gis.shapefile", "shp"),
    "geojson": ("gis.geojson", "geojson"),
    "kml": ("gis.kml", ""),
    "dxf": ("gis.dxf", "dxf"),
    "xlsx": ("workbook.book", ""),
    "opendss": ("models.opendss", "opendss"),
    "pandapower": ("models.pandapower", ""),
}
FORMATS = tuple(_WRITERS)
#: These would pair an edited conductor or size with the price or impedance of the one before it.
_NEED_FRESH_FIGURES = ("xlsx", "opendss", "pandapower")
#: Lists what an export put in its subfolder, which tells its customers.shp from an input of that name.
_MANIFEST = ".pseeds-export"
#: Files that belong to another, and are not worth listing.
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


class ExportWarning(UserWarning):
    """The export was written, but its format could not hold something as it is."""


def export_plan(plan: "PlanData", format: str, folder: Path, *, overwrite: bool) -> list[Path]:
    """Write the whole export under `folder`, or nothing, and return its main files."""
    if format not in _WRITERS:
        raise refusal("export_format", f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    module, subfolder = _WRITERS[format]
    writer = import_module(f"pseeds_gis.write.{module}")
    # Every name that the format may write, so that no file of an earlier export outlives it.
    names: list[str] = writer.file_names(plan)
    write: Callable[[PlanData, Path], None] = writer.write
    target = folder / subfolder
    not_ours = set(names) - _exported_earlier(target)
    check_target(target, names, overwrite=overwrite, inputs=named_as_inputs(plan.summary, target, not_ours))
    _mind_edits(plan, format)
    with staged(target, [_MANIFEST, *names] if subfolder else names) as aside:
        write(plan, aside)
        (aside / _MANIFEST).write_text("\n".join(sorted(path.name for path in aside.iterdir())), "utf-8")
    return [path for name in names if (path := target / name).exists() and path.suffix not in _SIDECARS]


def _exported_earlier(folder: Path) -> set[str]:
    try:
        return set((folder / _MANIFEST).read_text("utf-8", errors="replace").splitlines())
    except OSError:
        return set()


def _mind_edits(plan: "PlanData", format: str) -> None:
    from pseeds_gis.write.edits import REMEDY, edited_layers, stale_plan

    if layers := edited_layers(plan):
        cause = f"The costs and voltages are those from before the edits to {', '.join(layers)}"
        if format in _NEED_FRESH_FIGURES:
            raise stale_plan(cause)
        warnings.warn(f"{cause}. {REMEDY}", ExportWarning, stacklevel=3)
