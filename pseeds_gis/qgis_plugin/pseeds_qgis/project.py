"""The plans that are open in the QGIS project."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Iterator

from qgis.core import QgsVectorLayer

from .words import say

PLAN_FILE = "plan.gpkg"
_HIDDEN_LAYERS = ("works",)


def load_layers(file: Path, names: tuple[str, ...], title: str, project: Any) -> None:
    """Add a group of those layers that have features, the first on top."""
    group = project.layerTreeRoot().insertGroup(0, title)
    for name in names:
        layer = QgsVectorLayer(f"{file}|layername={name}", name, "ogr")
        if layer.isValid() and layer.featureCount():
            project.addMapLayer(layer, False)
            entry = group.addLayer(layer)
            entry.setExpanded(False)
            entry.setItemVisibilityChecked(name not in _HIDDEN_LAYERS)


def layers_from(file: Path, project: Any) -> list[Any]:
    """The project's layers that read `file`."""
    layers = project.mapLayers().values() if project and file.is_file() else ()
    return [layer for layer in layers if any(path.samefile(file) for path in _file_of(layer))]


def open_plans(project: Any) -> list[Path]:
    """The folders of the plans in the layer panel, from the top down."""
    entries = project.layerTreeRoot().findLayers() if project else ()
    files = (path for entry in entries for path in _file_of(entry.layer()))
    return list(dict.fromkeys(path.parent for path in files if path.name == PLAN_FILE))


def unsaved_edits(folder: Path, project: Any) -> str:
    """What to say if the plan has edits that its file lacks, or ""."""
    edited = [layer.name() for layer in layers_from(folder / PLAN_FILE, project) if layer.isModified()]
    return (
        say("Save the edits to {layers} first, so that they count.", layers=", ".join(edited))
        if edited
        else ""
    )


def _file_of(layer: Any) -> Iterator[Path]:
    if isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr":
        path = layer.source().split("|")[0]
        if os.path.isfile(path):  # noqa: PTH113 (never raises)
            yield Path(path)
