"""What the geodatabase and PostGIS are given."""

from dataclasses import replace

import pandas as pd

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.gis.handback.changes import changes_of
from pseeds_gis.write.gis.tables import Table
from pseeds_gis.write.layers import GEOMETRY_TYPES
from pseeds_gis.write.renaming import export_layers, output_settings

#: The changes must not be mistaken for the layer that they are to, nor take its place.
CHANGES_SUFFIX = "_changes"


def tables_of(plan: PlanData) -> list[Table]:
    """The plan's layers under the user's schema, or with `output.changes_only` those of changes.gpkg."""
    if output_settings(plan).changes_only:
        return [replace(table, name=table.name + CHANGES_SUFFIX) for table in changes_of(plan)]
    return [
        Table(
            layer.name,
            pd.DataFrame(layer.table.drop(columns=layer.table.geometry.name)),
            shapes_of(layer.table),
            layer.table.crs,
            GEOMETRY_TYPES[layer.layer],
        )
        for layer in export_layers(plan)
    ]
