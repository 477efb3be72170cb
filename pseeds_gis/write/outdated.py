"""Sets aside the exports of a plan that has been replaced, so that they do not pass for the new plan's."""

import shutil
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pseeds_gis.store.data import PlanData
from pseeds_gis.write.export import ExportWarning, exports_in

#: They are moved, not deleted: a planner may have worked on a workbook or a drawing.
_FOLDER = "outdated-exports"


def set_exports_aside(plan: PlanData, folder: Path, inputs: Iterable[Path]) -> None:
    sources = {path.resolve() for path in inputs}
    moved: list[str] = []
    left: list[str] = []
    for name, files in exports_in(plan, folder).items():
        in_use = sources & {path.resolve() for path in (folder / name, *files)}
        (moved if not in_use and _move(folder, name, files) else left).append(name)
    if moved:
        message = f"Exports of the plan that was replaced are now in {folder / _FOLDER}: {', '.join(moved)}."
        warnings.warn(f"{message} Export the new plan to have current ones.", ExportWarning, stacklevel=4)
    if left:
        message = (
            f"Exports of the plan that was replaced are in use, and stay in {folder}: {', '.join(left)}."
        )
        warnings.warn(f"{message} They are out of date.", ExportWarning, stacklevel=4)


def _move(folder: Path, name: str, files: list[Path]) -> bool:
    shutil.rmtree(folder / _FOLDER / name, ignore_errors=True)
    try:
        for file in files:
            target = folder / _FOLDER / file.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
    except OSError:
        return False
    with suppress(OSError):  # it was one file, or the planner keeps more in its folder
        (folder / name).rmdir()
    return True
