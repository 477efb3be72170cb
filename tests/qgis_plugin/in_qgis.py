"""Runs in QGIS's own Python: installs the plugin, uses it, and writes what happened to report.json.

Arguments: the zip, the barrio's folder and a scratch folder.
"""

import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QPushButton

ZIP, BARRIO, SCRATCH = map(Path, sys.argv[1:])
PLUGINS = SCRATCH / "profile" / "python" / "plugins"


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.cancel_at, self.lines, self.shares = cancel_at, [], []
        self.progressChanged.connect(self.shares.append)

    def setProgressText(self, text):
        self.lines.append(text)
        if text == self.cancel_at:
            self.cancel()

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(f"warning: {text}")


def install():
    bundled = Path(QgsApplication.pkgDataPath(), "python")
    sys.path += [str(bundled), str(bundled / "plugins"), str(PLUGINS)]
    from processing.core.Processing import Processing
    from pyplugin_installer.unzip import unzip

    Processing.initialize()
    PLUGINS.mkdir(parents=True, exist_ok=True)
    unzip(str(ZIP), str(PLUGINS))
    qgis.utils.plugin_paths = [str(PLUGINS)]
    qgis.utils.updateAvailablePlugins()
    (name,) = qgis.utils.available_plugins
    assert qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)
    return sorted(a.id() for a in QgsApplication.processingRegistry().providerById("pseeds").algorithms())


def run(algorithm, folder, cancel_at=None, **parameters):
    import processing

    feedback, context = Feedback(cancel_at), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    parameters = {"OUTPUT": str(SCRATCH / folder), "LOAD": False, **parameters}
    try:
        outcome = {"outputs": processing.run(algorithm, parameters, context=context, feedback=feedback)}
    except QgsProcessingException as error:
        outcome = {"error": str(error)}
    return {**outcome, "log": feedback.lines, "progress": feedback.shares}


def memory_layer(definition, rows):
    layer = QgsVectorLayer(definition, "drawn by hand", "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer, False)


def village():
    """Ten houses, of which six are selected. No field has a name that pseeds knows, and `fid` repeats."""
    houses = memory_layer(
        "Point?crs=EPSG:32618&field=fid:string&field=señal:string&field=qq 1:double",
        [(f"POINT({500010 + 20 * n} 600010)", "same", f"casa {n}", 1.0 + n / 4) for n in range(10)],
    )
    houses.selectByExpression('"qq 1" < 2.5')
    street = memory_layer("LineString?crs=EPSG:32618", [("LINESTRING(500000 600000, 500200 600000)",)])
    selected = QgsProcessingFeatureSourceDefinition(houses.id(), True)
    return {"CUSTOMERS": selected, "STREETS": street, "ID_FIELD": "señal", "KVA_FIELD": "qq 1"}


def loaded_layers():
    return [entry.layer() for entry in QgsProject.instance().layerTreeRoot().children()[0].findLayers()]


def render(layers):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setExtent(next(layer for layer in layers if layer.name() == "nodes").extent().buffered(30))
    settings.setOutputSize(QSize(1000, 800))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(SCRATCH / "plan.png"))
    return {layer.name(): [layer.renderer().type(), layer.labelsEnabled()] for layer in layers}


def offered_buttons():
    """The buttons that the plugin puts in the message bar as QGIS starts."""
    bar = QgsMessageBar()
    plugin = qgis.utils.plugins["pseeds_qgis"]
    plugin.iface = SimpleNamespace(messageBar=lambda: bar)
    plugin.initGui()
    return [button.text() for item in bar.items() for button in item.findChildren(QPushButton)]


def without_pseeds(layers):
    from processing.core.ProcessingConfig import ProcessingConfig

    report = {"offered when found": offered_buttons()}
    ProcessingConfig.setSettingValue("PSEEDS_COMMAND", str(ZIP))
    report["misnamed"] = run("pseeds:check", "misnamed", **layers)
    ProcessingConfig.setSettingValue("PSEEDS_COMMAND", "")
    (PLUGINS / "pseeds_qgis" / "installation.json").unlink()
    os.environ["PATH"] = str(SCRATCH)
    sys.modules["pseeds_qgis.places"]._ON_UNIX = ()  # this machine may have a pseeds there
    report["missing"] = run("pseeds:check", "missing", **layers)
    return {**report, "offered": offered_buttons(), "no consent": run("pseeds:setup", "unused")}


def loaded(name):
    return next(layer for layer in loaded_layers() if layer.name() == name)


def mend_within_a_budget():
    project = str(BARRIO.with_name("barrio_expansion") / "project.toml")
    done = run("pseeds:mend", "mended", PROJECT=project, BUDGET=1000, LOAD=True)
    rules = loaded("packages").renderer().rootRule().children()
    return {"mend": done, "package styles": [rule.label() for rule in rules]}


def answer_a_request():
    houses = loaded("customers")
    place = next(houses.getFeatures()).geometry().asPoint()
    crs = [QgsCoordinateReferenceSystem(code) for code in ("EPSG:3857", "EPSG:4326")]
    clicked, degrees = (
        QgsCoordinateTransform(houses.crs(), to, QgsProject.instance()).transform(place) for to in crs
    )
    asked = {"REQUEST_KVA": 2.5, "REQUEST_PHASES": 3, "REQUEST_NAME": "-a name"}
    at = f"{clicked.x()},{clicked.y()} [EPSG:3857]"
    return {
        "request": run("pseeds:connect", "request", PLAN=str(SCRATCH / "barrio"), AT=at, **asked),
        "place of request": [degrees.x(), degrees.y()],
    }


def edit_and_search_again():
    """Enlarge a transformer, pin a line and add a customer, as the attribute forms would."""
    report, plan = {}, str(SCRATCH / "barrio")
    units, lines, customers = loaded("transformers"), loaded("lv_lines"), loaded("customers")
    for layer in (units, lines, customers):
        layer.startEditing()
    unit, line = next(units.getFeatures()), next(lines.getFeatures())
    sizes = units.fields().field("kva").editorWidgetSetup().config()["map"]
    unit["kva"] = max(float(size) for entry in sizes for size in entry.values())
    line["pinned"] = True
    place = next(customers.getFeatures()).geometry()
    place.translate(3, 3)
    late = QgsVectorLayerUtils.createFeature(customers, place)
    late["cust_id"], late["kva_a"] = "late", 2.0
    assert units.updateFeature(unit) and lines.updateFeature(line) and customers.addFeature(late)
    report["edits"] = {"trafo_id": unit["trafo_id"], "kva": unit["kva"], "line": line.geometry().asWkt()}
    report["unsaved"] = run("pseeds:evaluate", "unsaved", PLAN=plan)
    report["unsaved again"] = run("pseeds:searchagain", "unsaved")
    assert all(layer.commitChanges() for layer in (units, lines, customers))
    report["checked"] = run("pseeds:checkedits", "checked")
    report["again"] = run("pseeds:searchagain", "again", NEAR_EDITS=True, EFFORT=0.05, LOAD=True)
    report["compared"] = run("pseeds:compare", "compared", LOAD=True)
    report["changes"] = [layer.name() for layer in loaded_layers()]
    return report


def overwrite_by_command():
    """What the command says to replacing the barrio's plan. Its input is no layer, so it never does."""
    from pseeds_qgis.command import find_command, run_command

    options = [f"--customers={__file__}", f"--output={SCRATCH / 'barrio'}", "--overwrite"]
    try:
        run_command([*find_command(), "check", *options], Feedback())
    except QgsProcessingException as error:
        return str(error)


def main():
    report = {"algorithms": install()}
    layers, project = village(), str(BARRIO / "project.toml")
    # As QGIS does on Windows and macOS. The first alone would stop any other Python from starting.
    os.environ.update(PYTHONHOME=str(SCRATCH), PYTHONPATH=str(SCRATCH), GDAL_DRIVER_PATH=str(SCRATCH))
    preset = QgsApplication.processingRegistry().algorithmById("pseeds:plan").parameterDefinition("PRESET")
    leading, report["presets"] = preset.defaultValueForGui(), preset.options()
    report["barrio"] = run("pseeds:plan", "barrio", PROJECT=project, PRESET=leading, EFFORT=0.05, LOAD=True)
    report["styles"] = render(loaded_layers())
    report["replacing"] = run("pseeds:plan", "barrio", PROJECT=project, OVERWRITE=True)
    report["replacing by command"] = overwrite_by_command()
    report["evaluate"] = run("pseeds:evaluate", "evaluate", PLAN=str(SCRATCH / "barrio"))
    report.update(answer_a_request())
    report.update(edit_and_search_again())
    settings = "# too little\neconomics.budget = 10\n"
    report["village"] = run(
        "pseeds:plan", "mi año", PRESET=1, SEED=3, EFFORT=0.05, SETTINGS=settings, **layers
    )
    report.update(mend_within_a_budget())
    report["check"] = run("pseeds:check", "check", PRESET=leading, **layers)
    report["refused"] = run("pseeds:check", "refused", SETTINGS="graph.max_span=3", **layers)
    report["cancelled"] = run("pseeds:plan", "cancelled", "Building the graph", TIME_LIMIT=300, **layers)
    QgsProject.instance().removeMapLayers(
        [e.layerId() for e in QgsProject.instance().layerTreeRoot().findLayers()]
    )
    report["replacing once closed"] = overwrite_by_command()
    report.update(without_pseeds(layers))
    (SCRATCH / "report.json").write_text(json.dumps(report), "utf-8")


if __name__ == "__main__":
    application = QgsApplication([], True, str(SCRATCH / "profile"))
    application.initQgis()
    main()
    # QGIS may crash while Python tears its objects down, which says nothing about the plugin.
    os._exit(0)
