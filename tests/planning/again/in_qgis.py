"""Run by QGIS's Python: edits the plan.gpkg that is named, as the digitising tools and the forms do."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    edit,
)
from qgis.PyQt.QtCore import QVariant


def layer(name):
    return QgsVectorLayer(f"{sys.argv[1]}|layername={name}", name, "ogr")


def add(to, shape, **values):
    feature = QgsVectorLayerUtils.createFeature(to, shape)
    for name, value in values.items():
        feature[name] = value
    assert to.addFeature(feature)


def main():

    nodes, lines, units, customers = map(layer, ("nodes", "lv_lines", "transformers", "customers"))
    pole = next(nodes.getFeatures("trafo_id = 'T1' AND dist_m > 40 AND dist_m < 90"))
    with edit(units):
        assert units.changeGeometry(next(units.getFeatures("trafo_id = 'T1'")).id(), pole.geometry())
    long = list(lines.getFeatures("trafo_id = 'T2' AND length_m > 25"))
    tapped, split, deleted = long[0], long[len(long) // 2], long[-1]
    tap = tapped.geometry().centroid().asPoint()
    start, end = tapped.geometry().asPolyline()
    across = (end - start).perpVector().normalized()
    with edit(lines):
        assert lines.deleteFeature(deleted.id())
        add(lines, QgsGeometry.fromPolylineXY([tap, tap + across * 14]), line_id="spur")
        middle = split.geometry().centroid().asPoint()
        lines.selectByIds([split.id()])
        lines.splitFeatures(
            [QgsPointXY(middle.x() - 3, middle.y() - 2), QgsPointXY(middle.x() + 3, middle.y() + 2)]
        )
    with edit(customers):
        assert customers.addAttribute(QgsField("meter", QVariant.String))
        add(customers, QgsGeometry.fromPointXY(tap + across * 24), cust_id="late", kva_a=3.0, meter="007")
        single = next(customers.getFeatures("length(phases) = 1"))
        assert customers.changeAttributeValue(single.id(), customers.fields().indexOf("phases"), "ABC")
    done = {"pole": pole["node_id"], "split": split["line_id"], "rephased": single["cust_id"]}
    print(json.dumps(done | {"deleted": deleted.geometry().centroid().asWkt()}))


application = QgsApplication([], False)
application.initQgis()
main()
