"""Run inside QGIS by make_tutorial.py: shows the plan, takes a picture and changes one conductor."""

import os
import traceback

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar
from qgis.utils import iface

BOTTOM_UP = (
    "streets", "buildings", "service_drops", "lv_lines", "customers", "nodes", "fuses", "transformers",
)  # fmt: skip
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mDigitizeToolBar")


def show():
    window = iface.mainWindow()
    window.resize(1100, 680)
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    for bar in window.findChildren(QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in TOOLBARS)
    layers = {name: QgsVectorLayer(f"plan/plan.gpkg|layername={name}", name) for name in BOTTOM_UP}
    project, lines = QgsProject.instance(), layers["lv_lines"]
    project.setCrs(lines.crs())
    for name, layer in layers.items():
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setExpanded(name == "lv_lines")
    lines.selectByIds([line.id() for line in lines.getFeatures() if line["line_id"] == os.environ["LINE"]])
    iface.setActiveLayer(lines)
    lines.startEditing()
    after(1, lambda: zoom(lines))


def zoom(lines):
    canvas = iface.mapCanvas()
    canvas.setCenter(lines.boundingBoxOfSelected().center())
    canvas.zoomScale(900)
    iface.messageBar().clearWidgets()
    after(2, lambda: edit(lines))


def edit(lines):
    iface.mapCanvas().waitWhileRendering()
    iface.mainWindow().grab().save("qgis.png")
    (line,) = lines.selectedFeatureIds()
    lines.changeAttributeValue(line, lines.fields().indexOf("conductor"), os.environ["CONDUCTOR"])
    saved = lines.commitChanges()
    QgsProject.instance().clear()
    os._exit(0 if saved else 1)


def after(seconds, step):
    """QGIS would show a failure in a dialog, and wait."""

    def guarded():
        try:
            step()
        except Exception:
            traceback.print_exc()
            os._exit(1)

    QTimer.singleShot(1000 * seconds, guarded)


after(1, show)
