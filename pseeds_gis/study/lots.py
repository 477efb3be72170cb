"""The polygons that divide the work into lots."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.read.files.entry import exists
from pseeds_gis.read.files.named import file_and_layer
from pseeds_gis.read.spelling import matching_columns
from pseeds_gis.read.table.cells import texts_of
from pseeds_gis.schema.messages import tender as say
from pseeds_gis.schema.tables import make_table, reprojected
from pseeds_gis.schema.wording import Phrase, listing
from pseeds_gis.study.study import Study

_USUAL_NAMES = ("lot", "lote", "name", "nombre", "nome", "id")
#: Polygons that are all further than this from every customer are in another CRS.
_NEAR_M = 1000.0


def lot_areas(study: Study) -> gpd.GeoDataFrame | None:
    """Polygons with a `lot`. There are none without a file, or if that of a stored plan has gone."""
    name, column, layers = study.settings.lots.file, study.settings.lots.column, study.layers
    if not name:
        return None
    path, layer = file_and_layer(name, None)
    if not exists(path):
        if study.edits and name == study.edits.lots_file:
            return None
        raise say.LOTS_UNREADABLE(cause=Phrase("there is no such file")).refusal(file=name)
    try:
        table = gpd.read_file(path, layer=layer, engine="pyogrio")
        shapes = shapes_of(reprojected(table if table.crs else table.set_crs(layers.output_crs), layers.crs))
    except (RuntimeError, ValueError, OSError, AttributeError) as error:
        raise say.LOTS_UNREADABLE(cause=error).refusal(file=name) from error
    areas = (shapely.get_dimensions(shapes) == 2) & np.isfinite(shapely.area(shapes))
    if not areas.any():
        raise say.NO_LOTS().refusal(file=name)
    columns = [str(heading) for heading in table.columns.drop("geometry")]
    named = [
        c for wanted in ([column] if column else _USUAL_NAMES) for c in matching_columns(wanted, columns)
    ]
    if column and not named:
        raise say.NO_LOT_COLUMN(name=column, columns=listing(columns)).refusal(file=name)
    given = texts_of(table[named[0]] if named else pd.Series("", table.index))
    lots = np.array([text or f"#{row}" if named else str(row) for row, text in enumerate(given, 1)], object)
    shapes = shapely.make_valid(shapes[areas])
    if (nearest_rows(shapes, shapes_of(layers.customers), _NEAR_M) < 0).all():
        raise say.LOTS_ELSEWHERE().refusal(file=name)
    return make_table({"lot": ""}, shapes, layers.crs, lot=lots[areas])
