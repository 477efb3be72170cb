"""Runs in QGIS's own Python: plans from PostGIS layers, and exports. See in_qgis.py for the arguments.

The test's server is named by TEST_HOST, TEST_DATABASE and TEST_SECRET.
"""

import json
import os

from in_qgis import SCRATCH, install, loaded_layers, memory_layer, run
from qgis.core import QgsApplication, QgsDataSourceUri, QgsProject, QgsProviderRegistry, QgsVectorLayer


def saved_connection(name, password):
    uri = QgsDataSourceUri()
    uri.setConnection(os.environ["TEST_HOST"], "5432", os.environ["TEST_DATABASE"], "planner", password)
    postgres = QgsProviderRegistry.instance().providerMetadata("postgres")
    postgres.createConnection(uri.uri(False), {"saveUsername": True, "savePassword": True}).store(name)
    return uri


def main():
    install()
    logged = []
    QgsApplication.messageLog().messageReceived.connect(lambda text, *_: logged.append(text))
    secret = os.environ.pop("TEST_SECRET")
    saved_connection("wrong", "s3cret-wrong")
    uri = saved_connection("gis", secret)
    uri.setDataSource("public", "casas", "forma", "", "id")
    houses = QgsProject.instance().addMapLayer(QgsVectorLayer(uri.uri(False), "casas", "postgres"), False)
    lots = memory_layer(
        "Polygon?crs=EPSG:32618&field=zona:string",
        [("POLYGON((499900 599900, 500300 599900, 500300 600100, 499900 600100, 499900 599900))", "Norte")],
    )
    options = {"CUSTOMERS": houses.id(), "KVA": 1, "EFFORT": 0.05, "SETTINGS": "search.workers=1"}
    report = {"plan": run("pseeds:plan", "plan", LOTS=lots, LOT_FIELD="zona", LOAD=True, **options)}
    database = {"FORMATS": [0, 1, 2, 3], "SCHEMA": "it's new", "TAX": 19}
    report["export"] = run("pseeds:export", "unused", CONNECTION="gis", LOAD=True, **database)
    report["changes"] = {layer.name(): layer.renderer().type() for layer in loaded_layers()}
    categories = loaded_layers()[0].renderer().categories()
    report["colours"] = [category.symbol().color().name() for category in categories]
    plan = {"PLAN": str(SCRATCH / "plan"), "FORMATS": [2]}
    report["wrong"] = run("pseeds:export", "unused", CONNECTION="wrong", **plan)
    report["no connection"] = run("pseeds:export", "unused", **plan)
    report["again"] = run("pseeds:export", "unused", CONNECTION="gis", SCHEMA="it's new", **plan)
    (SCRATCH / "report.json").write_text(json.dumps({**report, "logged": logged}), "utf-8")


if __name__ == "__main__":
    application = QgsApplication([], True, str(SCRATCH / "profile"))
    application.initQgis()
    main()
    os._exit(0)
