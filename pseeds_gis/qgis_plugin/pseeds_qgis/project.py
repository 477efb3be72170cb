"""The plans that are open in the QGIS project."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Iterator

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsProviderRegistry,
    QgsRendererCategory,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .words import say

PLAN_FILE = "plan.gpkg"
#: The colours are those of a comparison.
_CHANGES = {
    "add": (say("Added"), "#0072b2"),
    "modify": (say("Modified"), "#e69f00"),
    "delete": (say("Deleted"), "#d55e00"),
}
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


def load_changes(file: Path, title: str, project: Any) -> None:
    """Add a group of the layers of a hand-back that have any, coloured by their `change`."""
    group = project.layerTreeRoot().insertGroup(0, title)
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file))
    for part in found:
        layer = QgsVectorLayer(part.uri(), part.name(), "ogr")
        if not (layer.isValid() and layer.featureCount()):
            continue
        if layer.isSpatial():
            categories = []
            for change, (label, colour) in _CHANGES.items():
                symbol = QgsSymbol.defaultSymbol(layer.geometryType())
                symbol.setColor(QColor(colour))
                categories.append(QgsRendererCategory(change, symbol, label))
            layer.setRenderer(QgsCategorizedSymbolRenderer("change", categories))
        project.addMapLayer(layer, False)
        group.addLayer(layer)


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
