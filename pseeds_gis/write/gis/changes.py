"""changes.gpkg: what the plan adds to the user's layers, modifies in them and deletes from them."""

import re
from pathlib import Path

import pyogrio

from pseeds_gis.store.data import PlanData
from pseeds_gis.write.gis.handback.changes import changes_of
from pseeds_gis.write.gis.names import NameRules
from pseeds_gis.write.gis.tables import check_written, fitted, write_table

#: SQLite and the GeoPackage keep some names of tables, and GDAL lets none start with a sign.
_LAYERS = NameRules(200, lambda name: re.sub(r"(?i)^(?=gpkg|sqlite_|rtree_|\W)", "layer_", name))
_COLUMNS = NameRules(1000, lambda name: name.replace("\0", "_"))


def write(plan: PlanData, path: Path) -> None:
    tables = fitted(changes_of(plan), "GeoPackage", _LAYERS, _COLUMNS)
    for table in tables:
        key, shape = _COLUMNS.fitted(["fid", "geom"], table.cells.columns)
        write_table(
            table,
            path,
            "GPKG",
            dataset_options={} if path.exists() else {"VERSION": "1.2"},
            layer_options={"FID": key, "GEOMETRY_NAME": shape},
            layer_metadata={key: text for key, text in table.notes.items() if text},
        )
    check_written(tables, path)
    for table in tables:  # these two are written last of all
        found = pyogrio.read_info(path, layer=table.name)
        indexed = table.shapes is None or found["capabilities"]["fast_spatial_filter"]
        if not indexed or any(table.notes.values()) != bool(found["layer_metadata"]):
            raise OSError(f"{path.name}: layer {table.name} was written only in part")
