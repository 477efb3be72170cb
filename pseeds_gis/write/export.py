"""Exporting a plan to the formats of other programs."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pseeds_gis.findings import refusal
from pseeds_gis.write.staging import staged
from pseeds_gis.write.target import check_target, recorded_inputs

if TYPE_CHECKING:
    from pseeds_gis.result.plan import Plan

#: Format to the module that writes it, and the subfolder that it gets if it has several files.
_WRITERS = {
    "shp": ("shapefile", "shp"),
    "geojson": ("geojson", "geojson"),
    "kml": ("kml", ""),
    "dxf": ("dxf", "dxf"),
    "xlsx": ("workbook", ""),
    "opendss": ("opendss", "opendss"),
    "pandapower": ("pandapower", ""),
}
FORMATS = tuple(_WRITERS)
#: Files that belong to another, and are not worth listing.
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


class ExportWarning(UserWarning):
    """The export was written, but its format could not hold something as it is."""


def export_plan(plan: "Plan", format: str, folder: Path, *, overwrite: bool) -> list[Path]:
    """Write the whole export under `folder`, or nothing, and return its main files."""
    if format not in _WRITERS:
        raise refusal("export_format", f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    module, subfolder = _WRITERS[format]
    writer = import_module(f"pseeds_gis.write.{module}")
    # Every name that the format may write, so that no file of an earlier export outlives it.
    names: list[str] = writer.file_names(plan)
    write: Callable[[Plan, Path], None] = writer.write
    target = folder / subfolder
    check_target(target, names, overwrite=overwrite, inputs=recorded_inputs(plan.summary))
    with staged(target, names) as aside:
        write(plan, aside)
    return [path for name in names if (path := target / name).exists() and path.suffix not in _SIDECARS]
