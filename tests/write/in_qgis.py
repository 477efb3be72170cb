"""Run by QGIS's own Python: opens a GeoPackage and prints what QGIS makes of its styles."""

import json
import sys

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtXml import QDomDocument


def rules_met(layer):
    """Per feature, the labels of the rules that draw it."""
    context = core.QgsExpressionContext(core.QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    rules, met = layer.renderer().rootRule().children(), []
    for feature in layer.getFeatures():
        context.setFeature(feature)
        met.append(
            [r.label() for r in rules if core.QgsExpression(r.filterExpression() or "1").evaluate(context)]
        )
    return met


def themes(layer):
    """Per stored style that is not the default, the rules that draw each feature."""
    count, ids, names, *_ = layer.listStylesInDatabase()
    found = {}
    for id, name in zip(ids[:count], names[:count], strict=True):
        if name != "pseeds":
            document = QDomDocument()
            document.setContent(layer.getStyleFromDatabase(id)[0])
            layer.importNamedStyle(document)
            found[name] = [label for met in rules_met(layer) for label in met]
    return found


def painted(layer, middle, steps_mm):
    """Whether the layer alone, at 1:1000, is drawn at each step east and north of `middle`."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(200, 200))
    settings.setOutputDpi(254)
    settings.setFlag(core.QgsMapSettings.DrawLabeling, False)
    settings.setExtent(core.QgsRectangle.fromCenterAndSize(middle, 20, 20))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return [image.pixelColor(round(100 + 10 * x), round(100 - 10 * y)).lightness() < 200 for x, y in steps_mm]


def built_report(path):
    names = ("nodes", "fuses", "customers", "lv_lines", "transformers", "service_drops")
    layers = {name: core.QgsVectorLayer(f"{path}|layername={name}", name) for name in names}
    first = next(layers["nodes"].getFeatures()).geometry().asPoint()
    return {
        "rules": {name: rules_met(layer) for name, layer in layers.items()},
        "stays": painted(layers["nodes"], first, [(-3, 0.26), (-1.72, 2.46), (3, 0), (0, 3)]),
        "fuse": painted(layers["fuses"], first, [(3.5, 0), (0, 3.5), (-3.5, 0)]),
        "themes": {name: rules for layer in layers.values() for name, rules in themes(layer).items()},
    }


def value_lists(layer):
    widgets = {field.name(): field.editorWidgetSetup() for field in layer.fields()}
    return {
        name: [value for entry in widget.config()["map"] for value in entry.values()]
        for name, widget in widgets.items()
        if widget.type() == "ValueMap"
    }


def is_tick_box(layer, name):
    return (
        name in layer.fields().names() and layer.fields().field(name).editorWidgetSetup().type() == "CheckBox"
    )


def labels_drawn(layers):
    settings, extent = core.QgsMapSettings(), layers["nodes"].extent()
    extent.scale(1.3)
    settings.setLayers([layers["transformers"], layers["lv_lines"]])
    settings.setDestinationCrs(layers["nodes"].crs())
    settings.setOutputSize(QSize(1200, 600))
    settings.setExtent(extent)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    weights = {QFont.Weight.Normal: "normal", QFont.Weight.Bold: "bold"}
    labels = results.labelsWithinRect(settings.visibleExtent())
    return {label.labelText: weights.get(label.labelFont.weight()) for label in labels}


def report(path, names):
    layers = {name: core.QgsVectorLayer(f"{path}|layername={name}", name) for name in names}
    lines, units = layers["lv_lines"], layers["transformers"]
    size = core.QgsValueMapFieldFormatter().representValue(
        units, (index := units.fields().indexOf("kva")), units.editorWidgetSetup(index).config(), None, 100.0
    )
    return {
        "rules": {name: rules_met(layer) for name, layer in layers.items()},
        "lists": {name: value_lists(layer) for name, layer in layers.items()},
        "labels": labels_drawn(layers),
        "tick_boxes": [name for name, layer in layers.items() if is_tick_box(layer, "pinned")],
        "shown_size": size,
        "drawn_action": core.QgsVectorLayerUtils.createFeature(lines)["action"],
        "read_only": [f.name() for i, f in enumerate(lines.fields()) if lines.editFormConfig().readOnly(i)],
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    print(json.dumps({**report(sys.argv[1], sys.argv[3:]), "built": built_report(sys.argv[2])}))
    application.exitQgis()
