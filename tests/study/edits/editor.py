import geopandas as gpd
import pandas as pd

import pseeds_gis
from tests.planning.assess import village
from tests.planning.assess.checks import assert_sound


class Editor:
    """Changes a plan's file as a desktop GIS would. Shapes are given on the village's grid."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "plan.gpkg"

    def _read(self, layer):
        return gpd.read_file(self.file, layer=layer)

    def _write(self, layer, table):
        table.to_file(self.file, layer=layer)

    @staticmethod
    def _is(table, feature):
        rows = table.iloc[:, 0] == feature
        assert rows.any(), feature
        return rows

    def _placed(self, shape, crs):
        return gpd.GeoSeries([shape], crs=village.GRID).to_crs(crs).iloc[0]

    def set(self, layer, feature, **values):
        table = self._read(layer)
        if "geometry" in values:
            values["geometry"] = self._placed(values["geometry"], table.crs)
        rows = self._is(table, feature)
        for name, value in values.items():
            table.loc[rows, name] = value
        self._write(layer, table)
        return self

    def delete(self, layer, feature):
        table = self._read(layer)
        self._write(layer, table[~self._is(table, feature)])
        return self

    def draw(self, layer, shape, **values):
        """Every field that is not given is NULL."""
        table = self._read(layer)
        row = gpd.GeoDataFrame(
            pd.DataFrame([values]), geometry=[self._placed(shape, table.crs)], crs=table.crs
        )
        # pyogrio 0.12 appends fields by position.
        row.reindex(columns=table.columns).to_file(self.file, layer=layer, mode="a")
        return self

    def evaluate(self, **settings):
        plan = pseeds_gis.evaluate(self.folder, settings=settings)
        assert_sound(plan)
        return plan
